"""Base classes for engines that hand over Arrow data, and for those that hold it in memory."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from ...core.arrays import Mask
from ..cells.dtypes import Unreadable
from ..parallel import serial_blas
from .arrow_types import as_frame, as_series
from .base import EMPTY, Partition, Source, empty_rows
from .pandas import aligned
from .unreadable import is_conversion_error, unreadable_columns

T = TypeVar("T")
S = TypeVar("S", bound="ColumnarSource")


@dataclass(frozen=True)
class Reading:
    """Which columns a pass reads. It holds no frame, so it can be sent to other processes."""

    #: The columns that steps read; None for all.
    kept: frozenset[Hashable] | None = None
    #: The column that holds each per-row argument.
    extras: Mapping[str, Hashable] = field(default_factory=dict)
    #: A row is empty if all of these are.
    empty_among: tuple[Hashable, ...] = ()
    #: What stands for each cell of a column that the engine failed on. Copies share it.
    unreadable: dict[Hashable, Unreadable] = field(default_factory=dict)

    def positions(self, names: Sequence[Hashable]) -> list[int]:
        """Where the needed columns lie among all those of the frame."""
        kept = names if self.kept is None else self.kept
        needed = {*kept, *self.extras.values(), *self.empty_among}
        readable = [at for at, name in enumerate(names) if name not in self.unreadable]
        # Some engines find no rows when asked for no column.
        return [at for at in readable if names[at] in needed] or readable[:1]

    def partition(self, frame: pd.DataFrame, alone: bool = True) -> Partition:
        frame = frame.copy(deep=False)
        for name, cell in self.unreadable.items():
            frame[name] = pd.Series([cell] * len(frame), dtype=object)
        bare = Partition(frame, alone=alone)
        extras = dict(zip(self.extras, bare.columns(list(self.extras.values())), strict=True))
        if self.empty_among and ((empty := empty_rows(self.empty_among, bare)).any() or not alone):
            extras[EMPTY] = pd.Series(empty)
        return replace(bare, extras=extras)


@dataclass(frozen=True, eq=False)
class ColumnarSource(Source):
    """A frame whose columns are named by text, and are converted only when a step reads them."""

    native: Any
    reading: Reading = field(default_factory=Reading)

    @property
    def frame(self) -> Any:
        return self.native

    @property
    def names(self) -> list[Any]:
        return list(self.native.columns)

    def only(self: S, names: Sequence[Hashable]) -> S:
        return replace(self, reading=replace(self.reading, kept=frozenset(names)))

    def ignoring_empty_rows(self: S, names: Sequence[Hashable]) -> S:
        return replace(self, reading=replace(self.reading, empty_among=tuple(names)))

    def with_extra(self: S, argument: str, values: Any) -> S:
        if not self.names_column(values):
            return self._with_values(argument, values)
        self.require([values], f"{argument} names")
        extras = {**self.reading.extras, argument: values}
        return replace(self, reading=replace(self.reading, extras=extras))

    def _with_values(self: S, argument: str, values: Any) -> S:
        raise TypeError(
            f"{argument} must be a column's name, since this {type(values).__name__} cannot "
            "be matched with the rows of the frame. Put the values in a column of the frame, and "
            f"pass its name as {argument}."
        )

    def snapshot(self: S) -> S:
        """The source itself, since most of these frames are immutable."""
        return self

    @abstractmethod
    def _try_reading(self, positions: list[int]) -> object:
        """Convert every row of these columns, only to see whether that fails."""

    def _read(self, read: Callable[[list[int]], T]) -> T:
        """Read the needed columns. If that fails, find those at fault and go on without them."""
        names = self.names
        positions = self.reading.positions(names)
        try:
            return read(positions)
        except Exception as error:
            if not is_conversion_error(error):
                raise
            suspects = self._asked_for(positions)
            found = unreadable_columns(self._try_reading, suspects, error)
            if not found or len(found) == len(suspects) > 1:
                raise
            if len(found) + len(self.reading.unreadable) == len(names):
                at, message = found.popitem()
                raise ValueError(f"Column {names[at]!r} is {Unreadable(message)}") from error
        self.reading.unreadable.update({names[at]: Unreadable(why) for at, why in found.items()})
        return self._read(read)

    def _asked_for(self, positions: list[int]) -> list[int]:
        """The columns that the engine is asked for when a pass needs these."""
        return positions


@dataclass(frozen=True, eq=False)
class EagerSource(ColumnarSource):
    """A frame in memory. It is one partition, so it gives the tree that pandas would."""

    #: Per-row arguments that were given by position.
    values: Mapping[str, pd.Series] = field(default_factory=dict)
    in_memory = True

    @abstractmethod
    def _table(self, positions: list[int]) -> pa.Table: ...

    @abstractmethod
    def _native_series(self, array: pa.Array, name: str) -> Any: ...

    @abstractmethod
    def _with_array(self, name: str, array: pa.Array) -> Any: ...

    def _try_reading(self, positions: list[int]) -> pd.DataFrame:
        names = self.names
        return as_frame(self._table(positions), [names[at] for at in positions])

    def partition(self) -> Partition:
        read = self.reading.partition(self._read(self._try_reading))
        return replace(read, extras={**read.extras, **self.values})

    def reduce(self, step: Callable[[Partition], T], merge: Callable[[T, T], T]) -> T:
        with serial_blas():
            return step(self.partition())

    def series(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> Any:
        return self._native_series(self._array(step, dtype), str(name or ""))

    def with_column(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> Any:
        return self._with_array(str(name), self._array(step, dtype))

    def where(self, step: Callable[[Partition], Mask]) -> Any:
        return self._filtered(self.series(step, bool, None))

    def _filtered(self, mask: Any) -> Any:
        return self.native.filter(mask)

    def _array(self, step: Callable[[Partition], Any], dtype: Any) -> pa.Array:
        values = pd.Series(step(self.partition()), dtype=dtype, copy=False)
        if values.dtype.kind == "O":
            # Arrow has no type for a mixture of labels such as "a" and 1, nor for intervals.
            return pa.array(values.astype(str), pa.large_string())
        return pa.array(values)

    def _with_values(self, argument: str, values: Any) -> EagerSource:
        if hasattr(values, "to_arrow") and np.ndim(values) == 1:
            values = values.to_arrow()
        if isinstance(values, pa.Array | pa.ChunkedArray):
            values = as_series(pa.chunked_array(getattr(values, "chunks", [values]), values.type))
        if not hasattr(values, "__len__"):
            return super()._with_values(argument, values)
        # There is no index to match, so a Series counts by position too.
        by_position = values.array if isinstance(values, pd.Series) else values
        series = aligned(argument, by_position, pd.RangeIndex(len(self.native)))
        return replace(self, values={**self.values, argument: series.copy()})
