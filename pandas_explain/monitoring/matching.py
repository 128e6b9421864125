"""Match the clusters of a new tree to those of an old one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from operator import add

import numpy as np
from scipy.spatial.distance import cdist

from ..core.arrays import Floats, Ints, Mask
from ..model.model import Model
from ..model.tree import ROOT, Label, RuleTree
from ..table.block import Block
from ..table.columns import CategoryColumn, OrderedColumn
from ..table.columns.categories import positions_among
from ..table.sources import Partition, Source


def overlaps(trees: Sequence[RuleTree], new: RuleTree, source: Source) -> Ints:
    """(trees, old clusters, new clusters): the rows that each tree and the new one put in a pair.

    The trees have the same clusters. Rows without weight are counted in the first tree alone.
    """
    names = [column.name for tree in (*trees, new) for column in tree.columns]
    return source.only(names).reduce(partial(_overlaps, trees, new), add)


def _overlaps(trees: Sequence[RuleTree], new: RuleTree, partition: Partition) -> Ints:
    block = Block.read(new.columns, partition)
    after, shape = new.cluster_places(block), (len(trees[0].clusters), len(new.clusters))
    pairs = [t.cluster_places(Block.read(t.columns, partition)) * shape[1] + after for t in trees]
    pairs[1:] = [codes[block.weights > 0] for codes in pairs[1:]]
    counts = [np.bincount(codes, minlength=shape[0] * shape[1]) for codes in pairs]
    return np.array(counts).reshape(-1, *shape)


def matched_labels(old: Model, new: Model, shared: Ints, drifted: bool) -> dict[Label, Label]:
    """The old label of each new cluster that has one: each holds most of the other's rows.

    `shared` holds the `overlaps` for each way to read the old rules, of which the best is taken.
    """
    sizes = np.maximum(shared.sum(axis=1, keepdims=True), shared.sum(axis=2, keepdims=True))
    matches = 2 * shared > sizes
    # A new group may happen to meet the rule of an old one. Under rule_columns the centres cannot
    # tell, as clusters there are defined by their rules.
    if drifted and old.space.rule_columns is None:
        matches &= _centers_are_near(old, new)
    best = (matches * shared / np.maximum(sizes, 1)).sum(axis=(1, 2)).argmax()
    before, after = list(old.tree.clusters), list(new.tree.clusters)
    return {after[j]: before[i] for i, j in np.argwhere(matches[best])}


def _centers_are_near(old: Model, new: Model) -> Mask:
    """(old clusters, new clusters), by the columns that both are clustered on.

    Near is nearer than the old centre's nearest neighbour, or within twice its cluster's spread.
    Centres are compared in the table's units, and also by their offsets from the centre of all
    rows, in case the whole table has moved.
    """
    figures = [old.figures.clusters[label] for label in old.tree.clusters]
    centers = np.array([old.means(figure) for figure in figures])
    apart = cdist(centers, centers) + np.diag(np.full(len(centers), np.inf))
    spreads = [figure.mean_loss ** (1 / old.objective.degree) for figure in figures]
    reach = np.maximum(apart.min(axis=1), 2 * np.array(spreads))[:, None]
    fresh = np.array([new.means(new.figures.clusters[label]) for label in new.tree.clusters])
    root, new_root = (model.means(model.figures.nodes[ROOT]) for model in (old, new))
    absolute, relative = np.zeros((2, len(fresh), old.space.width))
    later = {column.key: column for column in new.space.columns}
    for then in old.space.columns:
        at, now = old.space.slices[then.key], later.get(then.key)
        if now is None:
            centers[:, at] = 0
            continue
        source = new.space.slices[now.key]
        if isinstance(then, OrderedColumn) and isinstance(now, OrderedColumn):
            coordinates = fresh[:, source.start]
            absolute[:, at.start] = then.scaled([now.unscale(float(x)) for x in coordinates])
            stretch = old.deviation(then) / (new.deviation(now) or np.inf)
            relative[:, at.start] = root[at] + (coordinates - new_root[source]) * stretch
        else:
            assert isinstance(then, CategoryColumn) and isinstance(now, CategoryColumn)
            absolute[:, at] = relative[:, at] = _indicators(then, now, fresh[:, source])
    return np.asarray(np.minimum(cdist(centers, absolute), cdist(centers, relative)) <= reach)


def _indicators(then: CategoryColumn, now: CategoryColumn, indicators: Floats) -> Floats:
    """Centres on the later column's values, as centres on the earlier one's."""
    codes = [
        *positions_among(then.levels, now.levels, then.other_code),
        then.other_code,
        then.missing_code,
    ]
    shares = [np.bincount(codes, now.shares(center), then.size) for center in indicators]
    return np.array(shares) * then.heights()
