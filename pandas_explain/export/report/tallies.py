"""How each cluster's rows spread over the values of each column, from a pass over all rows."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ...axes.bins import Bins
from ...axes.log_axis import with_tail
from ...core.arrays import Floats
from ...model.distributions import watched
from ...model.model import Model
from ...model.splits import ThresholdSplit
from ...model.sums import code_count
from ...model.tree import RuleTree
from ...table.block import Block
from ...table.columns import Column, OrderedColumn, RankColumn
from ...table.rows import Rows
from ...table.sampling import Sample, draw

# The bins are chosen on a sample, whose tails are cut at one row in 200.
_SAMPLED = 10_000
# About 10 pixels a bar, and fewer where that would leave a bar only a handful of rows.
_MOST_BINS, _LEAST_BINS, _ROWS_PER_BIN = 26, 12, 25
#: The most values of a category that a chart lists.
MOST_VALUES = 5


class Tally(NamedTuple):
    column: Column
    #: None for a column that is counted by value.
    bins: Bins | None
    #: (clusters, bins or codes), with the missing last.
    weights: Floats

    def shares(self, place: int) -> tuple[Floats, Floats]:
        """Of one cluster, and of all rows."""
        segment, whole = self.weights[place], self.weights.sum(axis=0)
        return segment / (segment.sum() or 1), whole / whole.sum()

    def gap(self, place: int) -> float:
        """The most by which a cluster's share of one value, or up to one value, is unusual."""
        differences = np.subtract(*self.shares(place))
        return float(np.abs(differences if self.bins is None else differences.cumsum()).max())


Tallies: TypeAlias = Mapping[Hashable, Tally]


def tallies(model: Model, rows: Rows) -> Tallies:
    sample = draw(rows, _SAMPLED, 0)
    plan = [(column, _bins(column, sample, model.tree)) for column in watched(model.space)]
    counted = rows.reduce(partial(_count, model.tree, plan), _merge)
    return {tally.column.name: tally for tally in counted}


def _bins(column: Column, sample: Sample, tree: RuleTree) -> Bins | None:
    if not isinstance(column, OrderedColumn):
        return None
    if isinstance(column, RankColumn) and len(column.levels) <= MOST_VALUES:
        return None
    values, weights = sample.block[column], sample.weights
    if (present := ~values.is_missing()).any():
        values, weights = values[present], weights[present]
    most = int(np.clip(len(values) // _ROWS_PER_BIN, _LEAST_BINS, _MOST_BINS))
    # A segment of outliers must not vanish into an end bar.
    splits = (branch.split for branch in tree.branches.values())
    cuts = [s.threshold for s in splits if isinstance(s, ThresholdSplit) and s.column is column]
    farthest = max(cuts, key=lambda cut: abs(cut - column.median), default=None)
    return Bins.over(with_tail(column, values, weights), values, weights, most, farthest)


def _count(tree: RuleTree, plan: Sequence[tuple[Column, Bins | None]], block: Block) -> list[Tally]:
    places, clusters = tree.cluster_places(block), len(tree.clusters)
    found = []
    for column, bins in plan:
        values, size = block[column], code_count(column) if bins is None else len(bins) + 1
        missing = values.is_missing()
        codes = values.data.astype(np.intp) if bins is None else bins.of(values)
        cells = places * size + np.where(missing, size - 1, codes)
        weights = np.bincount(cells, block.weights, clusters * size).astype(float)
        found.append(Tally(column, bins, weights.reshape(clusters, size)))
    return found


def _merge(first: list[Tally], second: list[Tally]) -> list[Tally]:
    return [a._replace(weights=a.weights + b.weights) for a, b in zip(first, second, strict=True)]
