"""Match the clusters of a new tree to those of an old one."""

from __future__ import annotations

from functools import partial
from operator import add

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ..core.arrays import Floats, Ints
from ..core.moments import ratio
from ..model.model import Model
from ..model.tree import ROOT, Label, RuleTree
from ..table.block import Block
from ..table.columns import CategoryColumn, OrderedColumn
from ..table.columns.categories import positions_among
from ..table.sources import Partition, Source

# A match's score is the Jaccard similarity of its rows plus that of its centres, each from 0 to 1.
_LEAST_SCORE = 0.4


def overlap(old: RuleTree, new: RuleTree, source: Source) -> Ints:
    """(old clusters, new clusters): the rows that the two trees put in each pair."""
    names = [column.name for column in (*old.columns, *new.columns)]
    return source.only(names).reduce(partial(_overlap, old, new), add)


def _overlap(old: RuleTree, new: RuleTree, partition: Partition) -> Ints:
    before, after = (
        tree.cluster_places(Block.read(tree.columns, partition)) for tree in (old, new)
    )
    shape = len(old.clusters), len(new.clusters)
    return np.bincount(before * shape[1] + after, minlength=shape[0] * shape[1]).reshape(shape)


def matched_labels(old: Model, new: Model, shared: Ints) -> dict[Label, Label]:
    """The old label of each new cluster that has one. `shared` is their `overlap`.

    Shared rows alone would mistake a new group for the old one whose rule it happens to meet.
    """
    scores = ratio(shared.astype(float), shared.sum(axis=0) + shared.sum(axis=1)[:, None] - shared)
    # Under rule_columns many clusters have about one centre, and differ only in their rules.
    if old.space.rule_columns is None:
        similarity = max(
            _center_similarities(old, new), key=lambda matrix: matrix.max(axis=0).sum()
        )
        scores = np.where(similarity > 0, scores + similarity, 0)
    before, after = list(old.tree.clusters), list(new.tree.clusters)
    pairs = zip(*linear_sum_assignment(scores, maximize=True), strict=True)
    return {after[j]: before[i] for i, j in pairs if scores[i, j] >= _LEAST_SCORE}


def _center_similarities(old: Model, new: Model) -> list[Floats]:
    """Two matrices of old by new clusters: 1 for equal centres, falling to 0 with their distance.

    It reaches 0 at the old centre's nearest neighbour, or at twice its cluster's spread if that
    is farther. The first compares centres in the table's units. The second compares their offsets
    from the centre of all rows, in case the whole table has moved.
    """
    figures = [old.figures.clusters[label] for label in old.tree.clusters]
    centers = np.array([old.means(figure) for figure in figures])
    apart = cdist(centers, centers) + np.diag(np.full(len(centers), np.inf))
    spreads = [
        (figure.cost / (figure.weight or 1)) ** (1 / old.objective.degree) for figure in figures
    ]
    reach = np.maximum(apart.min(axis=1), 2 * np.array(spreads))[:, None]
    fresh = np.array([new.means(new.figures.clusters[label]) for label in new.tree.clusters])
    root, new_root = (model.means(model.figures.nodes[ROOT]) for model in (old, new))
    absolute, relative = np.zeros((2, len(fresh), old.space.width))
    for then, now in zip(old.space.columns, new.space.columns, strict=True):
        at, source = old.space.slices[then.key], new.space.slices[now.key]
        if isinstance(then, OrderedColumn) and isinstance(now, OrderedColumn):
            coordinates = fresh[:, source.start]
            absolute[:, at.start] = then.scaled([now.unscale(float(x)) for x in coordinates])
            stretch = old.deviation(then) / (new.deviation(now) or np.inf)
            relative[:, at.start] = root[at] + (coordinates - new_root[source]) * stretch
        else:
            assert isinstance(then, CategoryColumn) and isinstance(now, CategoryColumn)
            absolute[:, at] = relative[:, at] = _indicators(then, now, fresh[:, source])
    return [
        np.maximum(1 - ratio(cdist(centers, points), reach), 0) for points in (absolute, relative)
    ]


def _indicators(then: CategoryColumn, now: CategoryColumn, indicators: Floats) -> Floats:
    """Centres on the later column's values, as centres on the earlier one's."""
    codes = [
        *positions_among(then.levels, now.levels, then.other_code),
        then.other_code,
        then.missing_code,
    ]
    shares = [np.bincount(codes, now.shares(center), then.size) for center in indicators]
    return np.array(shares) * then.heights()
