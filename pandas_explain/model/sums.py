"""What a column adds up to in each part of the rows, such as each leaf."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ..core.arrays import Floats, Ints
from ..core.moments import Moments, ratio
from ..core.points import Points
from ..table.block import Block
from ..table.columns import CategoryColumn, Column, OrderedColumn, RankColumn
from ..table.rows import Rows

# Below this share of the sum of squares, a scatter found by subtraction has too few digits.
_TRUSTED_SHARE = 1e-4


@dataclass(frozen=True)
class Sums:
    #: (parts, codes): the weight of each value, with the missing last. Numbers have one value.
    weights: Floats
    #: (parts, 2): the squared weights of the rows that have a value, and of those that have none.
    squares: Floats
    #: Of the straight coordinates of the values present. None for categories.
    moments: Moments | None

    def __add__(self, other: Sums) -> Sums:
        moments = self.moments and other.moments and self.moments + other.moments
        return Sums(self.weights + other.weights, self.squares + other.squares, moments)

    def pooled(self, groups: Sequence[Sequence[int]]) -> Sums:
        """With each group of parts as one."""
        parts = np.concatenate([np.asarray(group, np.intp) for group in groups])
        sizes = [len(group) for group in groups]
        starts = np.cumsum([0, *sizes[:-1]])
        weights = np.add.reduceat(self.weights[parts], starts)
        squares = np.add.reduceat(self.squares[parts], starts)
        if self.moments is None:
            return Sums(weights, squares, None)
        # The parts' means are pooled as if they were weighted rows.
        members = np.repeat(np.arange(len(groups)), sizes)
        between = _moments(
            self.moments.means[parts, 0], self.weights[parts, 0], members, len(sizes)
        )
        scatters = between.scatters + np.add.reduceat(self.moments.scatters[parts], starts)
        return Sums(weights, squares, replace(between, scatters=scatters))


class Outcome(NamedTuple):
    column: Column
    #: By leaf position. None if the rows came without the column.
    sums: Sums | None = None


def code_count(column: Column) -> int:
    if isinstance(column, CategoryColumn):
        return column.size
    return len(column.levels) + 1 if isinstance(column, RankColumn) else 2


def sums_by(
    rows: Rows, columns: Sequence[Column], parts_of: Callable[[Block], Ints], parts: int
) -> list[Sums]:
    step = partial(_routed_sums, columns, parts_of, parts)
    return rows.reduce_partitions(step, _merge) if columns else []


def _routed_sums(
    columns: Sequence[Column], parts_of: Callable[[Block], Ints], parts: int, block: Block
) -> list[Sums]:
    # Routing chunk by chunk takes many small steps in a large tree, and threads only slow those.
    return partition_sums(columns, parts_of(block), parts, block)


def partition_sums(columns: Sequence[Column], places: Ints, parts: int, block: Block) -> list[Sums]:
    """`places` gives the part of each row of the block."""
    return reduce(_merge, block.map_chunks(partial(_sums, columns, places, parts)))


def _moments(values: Floats, weights: Floats, places: Ints, parts: int) -> Moments:
    return Moments.of(Points.of(values[:, None]), weights, places, parts)


def _sums(columns: Sequence[Column], all_places: Ints, parts: int, block: Block) -> list[Sums]:
    places, weights = all_places[block.start : block.start + len(block)], block.weights

    def totals(missing: Ints | int) -> tuple[Floats, Floats]:
        """The weights and their squares, of the rows that have a value and of those without."""
        return tally(missing, 2, weights), tally(missing, 2, weights**2)

    def tally(codes: Ints | int, size: int, amounts: Floats) -> Floats:
        cells = np.bincount(places * size + codes, amounts, parts * size)
        return cells.reshape(parts, size).astype(float)

    complete = totals(0)
    # One sparse matrix adds up every column by part, several times faster than `_moments`.
    members = csc_array((weights, places, np.arange(len(places) + 1)), (parts, len(places))).tocsr()

    def sums_of(column: Column) -> Sums:
        values, size = block[column], code_count(column)
        if isinstance(column, CategoryColumn | RankColumn):
            codes = np.where(values.is_missing(), size - 1, values.data.astype(np.intp))
            missing = (codes == size - 1).astype(np.intp)
            _, squares = totals(missing) if missing.any() else complete
            return Sums(tally(codes, size, weights), squares, None)
        assert isinstance(column, OrderedColumn)
        coordinates = column.straight.coordinates(values)
        # A missing value has the coordinate 0, so it adds nothing to the sums below.
        tallies = complete
        if values.missing is not None:
            tallies = totals(values.missing.astype(np.intp))
        present = tallies[0][:, 0]
        means, squares = ratio(members @ coordinates, present), members @ coordinates**2
        scatters = squares - present * means**2
        if (scatters < _TRUSTED_SHARE * squares).any():
            counted = weights * ~values.is_missing()
            return Sums(*tallies, _moments(coordinates, counted, places, parts))
        return Sums(*tallies, Moments(present, means[:, None], scatters))

    return [sums_of(column) for column in columns]


def _merge(first: list[Sums], second: list[Sums]) -> list[Sums]:
    return [a + b for a, b in zip(first, second, strict=True)]
