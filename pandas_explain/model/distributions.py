"""How the rows spread over each column, kept so that later rows can be held against it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from ..core.arrays import Floats, Ints
from ..table.block import Block
from ..table.columns import CategoryColumn, Column, GapColumn, OrderedColumn
from ..table.rows import Rows
from ..table.sampling import draw
from ..table.space import Space

# Deciles, as the stability index usually has, found among about this many rows.
_BINS, _ROWS_FOR_EDGES = 10, 2000


@dataclass(frozen=True)
class Distribution:
    """Rows count alike, whatever their weights. Edges and sums are in scaled coordinates."""

    edges: Floats
    #: Rows by bin, or for a category by code. The missing come last.
    counts: Floats
    total: float = 0
    squares: float = 0

    @classmethod
    def of(cls, column: Column, block: Block, counts: Floats, edges: Floats | None) -> Distribution:
        """Each row stands for `counts` rows. Edges that are not given are chosen."""
        values = block[column]
        if isinstance(column, CategoryColumn):
            return cls(np.empty(0), np.bincount(values.data, counts, column.size).astype(float))
        assert isinstance(column, OrderedColumn)
        present = slice(None) if values.missing is None else ~values.missing
        places, kept = column.coordinates(values)[present], counts[present]
        edges = _edges(places) if edges is None else edges
        bins = np.bincount(edges.searchsorted(places), kept, len(edges) + 1)
        missing = 0 if values.missing is None else counts[values.missing].sum()
        sums = float(kept @ places), float(kept @ places**2)
        return cls(edges, np.append(bins, missing).astype(float), *sums)

    def __add__(self, other: Distribution) -> Distribution:
        total, squares = self.total + other.total, self.squares + other.squares
        return replace(self, counts=self.counts + other.counts, total=total, squares=squares)

    @property
    def present(self) -> float:
        return float(self.counts[:-1].sum())

    @property
    def mean(self) -> float:
        return self.total / self.present if self.present else math.nan

    @property
    def deviation(self) -> float:
        return math.sqrt(max(0, self.squares / self.present - self.mean**2)) if self.present else 0


Distributions: TypeAlias = Mapping[Hashable, Distribution]


def _edges(places: Floats) -> Floats:
    """Midway between two values, so that rounding cannot move a row across."""
    # The median has the coordinate 0. Where most rows hold it, deciles would lump all the other
    # values together, so these get quintiles of their own.
    if 0 < 2 * np.count_nonzero(places) < len(places):
        others = np.sort(places[places != 0])
        quintiles = others[np.arange(1, 5) * len(others) // 5]
        ordered = np.insert(others, zero := others.searchsorted(0), 0)
        ranks = np.union1d(ordered.searchsorted(quintiles), [zero, zero + 1])
        edges = _midpoints(ordered, ranks)
        # The median's bin is kept narrow, or values that shrink toward it would be lost in it.
        return np.where(
            np.isin(edges, ordered[max(zero - 1, 0) : zero + 2] / 2), edges / 1000, edges
        )
    ordered = np.sort(places[:: 1 + len(places) // _ROWS_FOR_EDGES])
    deciles = ordered[np.arange(1, _BINS if len(ordered) else 1) * len(ordered) // _BINS]
    # Both sides of a value that fills a whole bin get an edge.
    above = ordered.searchsorted(deciles, "right")
    tied = ordered.searchsorted(deciles, "left")
    ranks = np.union1d(above, tied[(above - tied) * _BINS > len(ordered)])
    return _midpoints(ordered, ranks)


def _midpoints(ordered: Floats, ranks: Ints) -> Floats:
    ranks = ranks[(ranks > 0) & (ranks < len(ordered))]
    return np.asarray(ordered[ranks - 1] / 2 + ordered[ranks] / 2)


def watched(space: Space) -> list[Column]:
    return [column for column in space.all_columns if not isinstance(column, GapColumn)]


def of_sample(space: Space, block: Block, counts: Floats) -> Distributions:
    counts = counts * (block.weights > 0)
    return {column.name: Distribution.of(column, block, counts, None) for column in watched(space)}


def of_rows(space: Space, rows: Rows, like: Distributions | None) -> Distributions:
    """With the bins of `like`, or else with those of a sample."""
    return rows.reduce(partial(of_block, space, like or of_draw(space, rows)), added)


def of_draw(space: Space, rows: Rows) -> Distributions:
    drawn = draw(rows, _ROWS_FOR_EDGES, 0)
    return of_sample(space, drawn.block, drawn.counts)


def of_block(space: Space, like: Distributions, block: Block) -> Distributions:
    counts = (block.weights > 0).astype(float)
    return {c.name: Distribution.of(c, block, counts, like[c.name].edges) for c in watched(space)}


def added(first: Distributions, second: Distributions) -> Distributions:
    return {name: first[name] + second[name] for name in first}
