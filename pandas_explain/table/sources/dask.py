"""A Dask frame as a source: a task for each partition, and a fixed tree of merges."""

from __future__ import annotations

import functools
import uuid
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import dask.dataframe as dd
import pandas as pd
from dask.dataframe.dask_expr._expr import Blockwise
from dask.delayed import delayed

from ...core.arrays import Mask
from ..parallel import one_thread
from .base import EMPTY, Partition, Source, empty_rows, on_index
from .pandas import FrameSource, whole_key

T = TypeVar("T")

# Summaries merged by one task. It is fixed, since the order of sums affects their last digits.
_FAN_IN = 8


@dataclass(frozen=True, eq=False)
class DaskSource(Source):
    collection: Any
    #: Per-row arguments, as Dask Series with the frame's partitions.
    extras: Mapping[str, Any] = field(default_factory=dict)

    @property
    def frame(self) -> Any:
        return self.collection

    def only(self, names: Sequence[Hashable]) -> DaskSource:
        wanted = set(names)
        kept = [name for name in self.names if name in wanted]
        # Some readers find no rows, or no index, when asked for no column.
        kept = kept or self.names[:1]
        # Reversed, so that Dask keeps the selection even if it is every column. Without one, it
        # may read the columns of `ddf[mask]["x"]` and of the mask in partitions that do not pair.
        return replace(self, collection=self.frame[kept[::-1]])

    def reduce(self, step: Callable[[Partition], T], merge: Callable[[T, T], T]) -> T:
        summaries = self._map(step, pd.Series(dtype=object))
        # Pushing columns down can run a shuffle once for the frame and once for its weights,
        # which may then come out in different orders.
        if not self.extras or _keeps_row_order(self.frame):
            summaries = summaries.simplify()
        # Dask's full optimiser joins partitions by its own rules, which would change the sample.
        level = summaries.to_delayed(optimize_graph=False)
        merge_all = delayed(_Merge(merge), name="explain-merge", pure=False)
        while len(level) > 1:
            level = [merge_all(*level[at : at + _FAN_IN]) for at in range(0, len(level), _FAN_IN)]
        merged: T = level[0].compute()
        return merged

    def series(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> Any:
        to_series = functools.partial(_in_pandas, FrameSource.series, (step, dtype, name))
        meta = pd.Series(index=self.frame._meta.index, dtype=dtype, name=name)
        return DaskSource(self.frame)._map(to_series, meta)

    def with_column(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> Any:
        # In one task with its rows, since a shuffle that is run twice may order them differently.
        meta = self.frame._meta.copy()
        meta[whole_key(meta, name)] = pd.Series(dtype=dtype).array
        add = functools.partial(_in_pandas, FrameSource.with_column, (step, dtype, name))
        return DaskSource(self.frame)._map(add, meta)

    def where(self, step: Callable[[Partition], Mask]) -> Any:
        # Dask's optimiser fails on `len(ddf[mask])` when the frame is read from Parquet.
        select = functools.partial(_in_pandas, FrameSource.where, (step,))
        return DaskSource(self.frame)._map(select, self.frame._meta)

    def ignoring_empty_rows(self, names: Sequence[Hashable]) -> DaskSource:
        empty = self.only(names).series(functools.partial(empty_rows, names), bool, EMPTY)
        return replace(self, extras={**self.extras, EMPTY: empty})

    def with_extra(self, argument: str, values: Any) -> DaskSource:
        if self.names_column(values):
            self.require([values], f"{argument} names")
            series = self.frame[values]
        else:
            series = _partitioned_like(self.frame, argument, values)
        return replace(self, extras={**self.extras, argument: series})

    def snapshot(self) -> DaskSource:
        # Assigning a column gives the user's collection a new expression; the copy keeps the old.
        return replace(self, collection=self.frame.copy())

    def _map(self, step: Callable[[Partition], Any], meta: Any) -> Any:
        return self.frame.map_partitions(
            _Visit(step, tuple(self.extras)),
            *self.extras.values(),
            meta=meta,
            enforce_metadata=False,
            token="explain-cluster",
        )


class _Visit:
    """A step as a Dask task. Given a partial, Dask would hash it and unpack its dataclasses."""

    def __init__(self, step: Callable[[Partition], Any], arguments: Sequence[str]) -> None:
        self._step, self._arguments, self._token = step, arguments, uuid.uuid4().hex

    def __dask_tokenize__(self) -> str:
        return self._token

    def __call__(self, frame: pd.DataFrame, *extras: pd.Series) -> Any:
        pairs = zip(self._arguments, extras, strict=True)
        aligned = {argument: _on_rows_of(frame, argument, values) for argument, values in pairs}
        with one_thread():
            return self._step(Partition(frame, aligned, alone=False))


class _Merge:
    def __init__(self, merge: Callable[[Any, Any], Any]) -> None:
        self._merge = merge

    def __call__(self, *summaries: Any) -> Any:
        with one_thread():
            return functools.reduce(self._merge, summaries)


def _keeps_row_order(frame: Any) -> bool:
    """Whether each partition comes from one partition of what was read."""
    return all(
        isinstance(operation, Blockwise) or not operation.dependencies()
        for operation in frame.expr.walk()
    )


def _in_pandas(method: Callable[..., Any], arguments: Sequence[Any], partition: Partition) -> Any:
    """Call a method of `FrameSource` on one partition."""
    return method(FrameSource(partition), *arguments)


def _partitioned_like(frame: Any, argument: str, values: Any) -> Any:
    """A Dask Series whose partitions pair with the frame's. Each task checks its pair's rows."""
    if isinstance(values, pd.Series) and frame.known_divisions and len(values):
        # Sorting would leave rows that share an index value in no certain order.
        if not (values.index.is_monotonic_increasing or values.index.is_unique):
            raise _misaligned(argument, "its index is unsorted and has repeats")
        ordered = values.sort_index(kind="stable")
        values = dd.from_pandas(ordered, npartitions=1)  # type: ignore[no-untyped-call]
    if not isinstance(values, dd.Series):
        raise TypeError(
            f"{argument} must be a column name or a Dask Series, since the rows of this Dask frame "
            f"cannot be matched with those of a {type(values).__name__}. Put the values in a "
            f"column of the frame, and pass its name as {argument}."
        )
    if frame.known_divisions and values.known_divisions and values.divisions != frame.divisions:
        # Indexes of different types cannot be compared.
        with suppress(TypeError):
            low = max(frame.divisions[0], values.divisions[0])
            high = min(frame.divisions[-1], values.divisions[-1])
            if low <= high:
                return values.loc[low:high].repartition(divisions=frame.divisions, force=True)
        raise _misaligned(argument, "its index does not match the frame's")
    if values.npartitions != frame.npartitions:
        raise _misaligned(
            argument,
            f"it has {values.npartitions} partitions and the frame has {frame.npartitions}, and "
            "their divisions are not both known",
        )
    return values.copy()


def _on_rows_of(frame: pd.DataFrame, argument: str, values: pd.Series) -> pd.Series:
    aligned = on_index(values, frame.index)
    if aligned is None:
        raise _misaligned(argument, "in some partition its index does not match the frame's")
    return aligned


def _misaligned(argument: str, cause: str) -> ValueError:
    return ValueError(
        f"{argument} cannot be aligned with the Dask frame: {cause}. Compute it from the frame's "
        f"own columns, or join it to the frame and pass the column's name as {argument}."
    )
