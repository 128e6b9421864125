"""A table as partitions that are visited and merged. A pandas frame is one partition."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...core.arrays import Floats, Mask
from ...messages import listed, suggestion
from ..cells.dtypes import distinct_values, kind_of, plain, read_numbers
from ..column_names import column_names

T = TypeVar("T")

#: The names of the per-row arguments that are carried beside a frame.
WEIGHTS, LABELS = "sample_weight", "labels"
#: The name of a per-row flag that marks empty rows, which get weight 0.
EMPTY = "empty rows"
_LEAST_WEIGHT = 1e-50


class NoRowOrderError(ValueError, AttributeError):
    """Also an AttributeError, so that tools which inspect every attribute skip `labels`."""


@dataclass(frozen=True)
class Partition:
    frame: pd.DataFrame
    #: Per-row arguments, in the frame's order.
    extras: Mapping[str, pd.Series] = field(default_factory=dict)
    #: This is the only partition, so its summaries need not be mergeable.
    alone: bool = True

    def columns(self, names: Sequence[Hashable]) -> list[pd.Series]:
        # By position, since frame[name] reads tuples, booleans and slices in other ways.
        positions = {name: index for index, name in enumerate(column_names(self.frame))}
        return [self.frame.iloc[:, positions[name]] for name in names]

    def weights(self) -> Floats | None:
        """The rows' weights. If they are None, they are so in every partition of the source."""
        given = self._given_weights()
        if EMPTY not in self.extras:
            return given
        return np.where(self.extras[EMPTY].to_numpy(bool), 0.0, 1.0 if given is None else given)

    def _given_weights(self) -> Floats | None:
        if WEIGHTS not in self.extras:
            return None
        series = plain(self.extras[WEIGHTS])
        if len(series) and kind_of(series) not in ("number", "boolean"):
            raise TypeError(
                f"sample_weight must hold numbers, but has dtype {series.dtype}. Convert it with "
                "pd.to_numeric."
            )
        values = read_numbers(series)
        weights = values.data.astype(float, copy=False)
        wrong = values.is_missing() | ~np.isfinite(weights) | (weights < 0)
        if wrong.any():
            raise ValueError(
                "sample_weight must be finite and not negative, but holds "
                f"{series.iloc[wrong.argmax()]}. Fill or drop those rows."
            )
        # Tiny weights in one partition do no harm beside larger ones in another.
        check_largest_weight(weights.max(initial=0 if self.alone else 1))
        return weights


def empty_rows(names: Sequence[Hashable], partition: Partition) -> Mask:
    """The rows in which all of these columns are missing or blank text."""
    empty = np.ones(len(partition.frame), bool)
    for series in partition.columns(names):
        if not empty.any():
            break
        cells = plain(series if empty.all() else series[empty])
        if kind_of(cells) in ("text", "category"):
            codes, distinct = distinct_values(cells)
            blank = [isinstance(value, str) and not value.strip() for value in distinct]
            empty[empty] = np.array([*blank, True])[codes]
        else:
            empty[empty] = cells.isna().to_numpy()
    return empty


def check_largest_weight(weight: float) -> None:
    if not _LEAST_WEIGHT < (weight or 1) < 1 / _LEAST_WEIGHT:
        raise ValueError(
            f"sample_weight reaches {weight:.1e}, too extreme to multiply by. Only the ratios "
            "matter, so divide the weights by their largest."
        )


class Source(ABC):
    """The rows of a table. Steps and merges must be picklable, and merges associative."""

    #: Whether all rows are at hand in one partition.
    in_memory = False
    #: Whether a row has a position or an index label, by which a Series can be matched with it.
    has_row_order = True

    @property
    @abstractmethod
    def frame(self) -> Any:
        """The engine's own frame of all rows."""

    @property
    def names(self) -> list[Hashable]:
        """The column labels."""
        return column_names(self.frame)

    @abstractmethod
    def reduce(self, step: Callable[[Partition], T], merge: Callable[[T, T], T]) -> T:
        """One pass over the rows. Where they have an order, partitions are merged in it."""

    @abstractmethod
    def series(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> Any:
        """The engine's Series of one value per row, on the frame's index."""

    @abstractmethod
    def with_column(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> Any:
        """The engine's frame with such a Series added, or in place of the column of that name."""

    @abstractmethod
    def where(self, step: Callable[[Partition], Mask]) -> Any:
        """The engine's frame of the rows that the step marks."""

    @abstractmethod
    def ignoring_empty_rows(self, names: Sequence[Hashable]) -> Source:
        """The same rows, with weight 0 where all of these columns are missing or blank text."""

    @abstractmethod
    def with_extra(self, argument: str, values: Any) -> Source:
        """Carry a per-row argument, given as a column name, a Series or an array."""

    @abstractmethod
    def snapshot(self) -> Source:
        """The same rows, out of reach of later changes to the user's frame."""

    def only(self, names: Sequence[Hashable]) -> Source:
        """The same rows, for steps that read no other columns. Per-row arguments stay."""
        return self

    def fetching(self, names: Collection[Hashable]) -> Source:
        """The same rows. If one query serves all passes, it fetches these columns too."""
        return self

    @property
    def has_whole_rows(self) -> bool:
        """Whether every column can be read without fetching the table again."""
        return True

    def names_column(self, value: object) -> bool:
        """Whether a per-row argument is a column's name, not the values themselves."""
        return pd.api.types.is_scalar(value) or (isinstance(value, tuple) and value in self.names)

    def require(self, names: Sequence[Hashable], asker: str, *, chosen: bool = True) -> None:
        """Check that each name picks out exactly one column.

        `asker` starts the error message. If the user has `chosen` the names, it offers others.
        """
        counts = Counter(self.names)
        absent = [name for name in names if not counts[name]]
        if absent:
            lead = "Choose from" if chosen else "It has"
            hint = suggestion(absent[0], counts, lead) if counts else "It has no columns."
            if not chosen:
                asker += " the column" if len(absent) == 1 else " the columns"
            raise ValueError(f"{asker} {listed(absent)}, which the frame does not have. {hint}")
        repeated = dict.fromkeys(name for name in names if counts[name] > 1)
        if repeated:
            raise ValueError(
                f"The frame has duplicate column names: {listed(repeated)}. Rename them, or keep "
                "the first of each with df.loc[:, ~df.columns.duplicated()]."
            )


def on_index(values: pd.Series, index: pd.Index) -> pd.Series | None:
    """The value for each row of the index; None if some row has none, or several."""
    if values.index.equals(index):
        return values
    if values.index.is_unique and index.isin(values.index).all():
        return values.reindex(index)
    return None


def is_dask(value: object) -> bool:
    return type(value).__module__.startswith("dask")
