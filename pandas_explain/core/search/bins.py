"""Columns cut into bins, so that every cut of a node is scored by one histogram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ..arrays import Array, Floats, Ints, Mask

# A quarter of a column's bin edges are evenly spaced, and an eighth lie in its widest gaps. The
# rest are quantiles.
_EDGES_PER_STEP, _EDGES_PER_GAP = 4, 8


class BinCut(NamedTuple):
    """Bins up to `last` go left; for a category, the bins marked in `members` do."""

    column: int
    last: int
    #: (bins,)
    members: Mask | None = None


def binned_column(
    keys: Array, coordinates: Floats, size: int, groups: Sequence[Ints]
) -> tuple[Array, Ints]:
    """The largest key of each bin and each row's bin, from sort keys and scaled values (n,).

    Quantiles alone miss cuts in the tails, and neither they nor even steps find clean gaps.
    Each of `groups`, a set of rows, also gets edges at its two ends.
    """
    order = keys.argsort()
    ordered = keys[order]
    edges = ordered[np.append(ordered[1:] != ordered[:-1], True)]
    if len(edges) > size:
        positions, n_gaps = np.maximum.accumulate(coordinates[order]), size // _EDGES_PER_GAP
        steps = np.linspace(positions[0], positions[-1], size // _EDGES_PER_STEP, endpoint=False)
        gaps = np.argpartition(-np.diff(positions), n_gaps)[:n_gaps]
        quantiles = np.linspace(0, len(keys) - 1, size - len(steps) - n_gaps).astype(np.intp)
        ends = [ordered.searchsorted(keys[rows].min()) - 1 for rows in groups]
        ends += [ordered.searchsorted(keys[rows].max()) for rows in groups]
        ranks = [
            positions.searchsorted(steps, "right") - 1,
            gaps,
            quantiles,
            np.array(ends, np.intp),
        ]
        edges = np.unique(ordered[np.concatenate(ranks)])
    bins = np.empty(len(keys), np.int32)
    sizes = np.diff(ordered.searchsorted(edges, "right"), prepend=0)
    bins[order] = np.arange(len(edges), dtype=np.int32).repeat(sizes)
    return edges, bins


@dataclass(frozen=True)
class Bins:
    """The bin of every row in every column. Ordered columns come first, then categories.

    A cell is a bin numbered across all columns, so one `bincount` makes every column's histogram.
    With `size` = 4, a row in bins 2, 0 and 3 has the cells 2, 4 and 11:

        column     0         1          2
        cell    0 1 2 3 | 4 5 6 7 | 8 9 10 11
                    ^     ^                ^
    """

    #: (n, columns)
    cells: Ints
    #: Bins per column; a column with fewer leaves its last ones empty.
    size: int
    n_ordered: int
    #: (categories,): the bin in which each one pools its rare values, which a rule cannot list.
    pooled: Ints
    #: The most bins that a category fills.
    n_levels: int

    @classmethod
    def of(cls, ordered: Sequence[Ints], categories: Sequence[Ints], pooled: Sequence[int]) -> Bins:
        columns = [*ordered, *categories]
        size = 1 + max(int(column.max()) for column in columns)
        cells = np.empty((len(columns[0]), len(columns)), np.int32)
        for index, column in enumerate(columns):
            cells[:, index] = column.astype(np.int32) + index * size
        n_levels = 1 + max((int(column.max()) for column in categories), default=-1)
        return cls(cells, size, len(ordered), np.array(pooled, np.intp), n_levels)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    @cached_property
    def by_column(self) -> Ints:
        """(columns, n): the plain bin numbers, laid out for reading one column."""
        bins = self.cells - np.arange(self.width, dtype=np.int32) * self.size
        return bins.T.astype(np.min_scalar_type(self.size), order="C")

    def take(self, rows: Ints) -> Bins:
        return replace(self, cells=self.cells.take(rows, axis=0))

    def goes_left(self, cut: BinCut, rows: Ints | None = None) -> Mask:
        bins = self.by_column[cut.column]
        bins = bins if rows is None else bins.take(rows)
        return bins <= cut.last if cut.members is None else cut.members.take(bins)

    def histogram(self, rows: Ints, values: Floats) -> Floats:
        """Sums (columns, bins) of one value for each of `rows`."""
        cells = self.cells.take(rows, axis=0).ravel()
        sums = np.bincount(cells, values.repeat(self.width), self.width * self.size)
        return sums.astype(float, copy=False).reshape(self.width, self.size)

    def histograms(self, rows: Ints, values: Floats) -> Floats:
        """Sums (columns, bins, m) of a vector (m,) for each of `rows`."""
        sums: Floats = self._sparse(self.cells.take(rows, axis=0), float) @ values
        return sums.reshape(self.width, self.size, -1)

    def histograms_of_all(self, values: Array) -> Array:
        """Sums (m, columns, bins) of each of m values (m, n) over all rows, in float32."""
        sums = np.ascontiguousarray((self._indicators @ values.T).T)
        return sums.reshape(len(values), self.width, self.size)

    def histograms_by_label(self, rows: Ints, values: Floats, labels: Ints, k: int) -> Floats:
        """Sums (k, columns, bins) of one value for each of `rows`, apart for each label."""
        n_cells = self.width * self.size
        cells = (self.cells.take(rows, axis=0) + (labels * n_cells)[:, None]).ravel()
        sums = np.bincount(cells, values.repeat(self.width), k * n_cells)
        return sums.astype(float, copy=False).reshape(k, self.width, self.size)

    @cached_property
    def _indicators(self) -> csc_array:
        return self._sparse(self.cells, np.float32)

    def _sparse(self, cells: Ints, dtype: type) -> csc_array:
        """(columns × bins, rows): 1 in each cell of each row."""
        starts = np.arange(0, cells.size + 1, self.width, dtype=np.int32)
        shape = (self.width * self.size, len(cells))
        return csc_array((np.ones(cells.size, dtype), cells.ravel(), starts), shape=shape)

    def running_sums(self, sums: Floats, category_keys: Floats) -> tuple[Floats, Ints]:
        """What each cut sends left, with each category's bins taken in the order of their keys.

        Overwrites `sums` (columns, bins, ...). `category_keys` is (categories, bins), and so is
        the order that is returned for `cut`.
        """
        order = category_keys.argsort(axis=1, kind="stable")
        if len(order):
            sums[self.n_ordered :] = sums[np.arange(self.n_ordered, self.width)[:, None], order]
        return sums.cumsum(axis=1, out=sums), order

    def listed(self, present: Mask, order: Ints) -> Ints:
        """(..., categories, bins): how many values a rule lists at each cut of `running_sums`.

        `present` marks the bins that have rows. The side with fewer is listed, unless it has the
        pooled values.
        """
        present = np.take_along_axis(present, order, axis=-1)
        left = present.cumsum(axis=-1)
        right = left[..., -1:] - left
        pooled = (present & (order == self.pooled[:, None])).cumsum(axis=-1)
        return np.where(pooled[..., -1:], np.where(pooled, right, left), np.minimum(left, right))

    def listed_by(self, cut: BinCut, present: Mask) -> int:
        """The same for one cut on a category, with `present` (bins,)."""
        assert cut.members is not None
        left = int(np.count_nonzero(present & cut.members[: len(present)]))
        right = int(np.count_nonzero(present)) - left
        pooled = self.pooled[cut.column - self.n_ordered]
        if pooled < len(present) and present[pooled]:
            return right if cut.members[pooled] else left
        return min(left, right)

    def cut(self, column: int, last: int, order: Ints | None = None) -> BinCut:
        """The cut at [column, last] of `running_sums`."""
        if column < self.n_ordered:
            return BinCut(column, last)
        members = np.zeros(self.size, bool)
        listed = slice(last + 1) if order is None else order[column - self.n_ordered, : last + 1]
        members[listed] = True
        return BinCut(column, last, members)
