"""For a refit: let the thresholds of an edited tree follow the rows, without undoing the edits."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..core.objectives.base import Batch
from ..fitting.searching import retuned
from ..fitting.training_sample import TrainingSample
from ..model.model import Model
from ..model.settings import Settings
from ..model.splits import Split, ThresholdSplit
from ..model.tree import ROOT, Branch, Leaf, RuleTree
from ..table.space import Space

# A tree fits as well as another if its cost is at most this multiple of the other's.
_AS_GOOD = 1.1
# A round threshold may miss its share of the rows by this much.
_SHARE_SLACK = 0.005


def followed(
    old: Model,
    tree: RuleTree,
    free: Collection[int],
    space: Space,
    sample: TrainingSample,
    settings: Settings,
) -> RuleTree:
    """The first that fits as well as the tree once did: itself, its old shares, or the best cuts.

    Only the splits at the `free` nodes may move. Leaves are judged apart, since a merged cluster
    would otherwise shed one of them.
    """
    if not free:
        return tree
    apart = tree if old.explained else tree.with_nodes({at: Leaf(at) for at in tree.leaves})
    tuned = retuned(apart, space, replace(settings, k=len(apart.clusters)), sample, 0) or apart
    tuned = tree.with_nodes({at: tuned.nodes[at] for at in free})
    if old.explained:
        return tuned
    options, costs = [tree, at_old_shares(old, tree, free, sample), tuned], []
    for option in (*options, RuleTree({ROOT: Leaf(0)})):
        reached, leaves = np.unique(option.route(sample.block), return_inverse=True)
        batch = Batch(sample.points, sample.weights, leaves)
        costs.append((len(option.leaves) - len(reached), old.objective.cost(batch, len(reached))))
    whole, nodes = costs.pop()[1], old.figures.nodes
    once = whole * sum(nodes[at].cost for at in old.tree.leaves) / (nodes[ROOT].cost or 1)
    empty_leaves, best = min(costs)
    bar = empty_leaves, max(once, best) * _AS_GOOD
    return next(option for option, cost in zip(options, costs, strict=True) if cost <= bar)


def at_old_shares(
    old: Model, tree: RuleTree, free: Collection[int], sample: TrainingSample
) -> RuleTree:
    """The tree with each free threshold where it parts the rows in the shares that it once did."""
    nodes = dict(tree.nodes)
    # The walk reads each node after yielding it, so it follows the new thresholds.
    for at, rows in RuleTree(nodes).descend(sample.block):
        branch = nodes[at]
        if at not in free or not isinstance(branch, Branch):
            continue
        if not isinstance(split := branch.split, ThresholdSplit):
            continue
        sides = [old.figures.nodes[side] for side in (branch.left, branch.right)]
        # Without sample weights, a weight counts the rows that are not empty.
        left, right = (side.rows if old.figures.weighted else side.weight for side in sides)
        values, counts = sample.block[split.column][rows], sample.counts[rows]
        keys, places = np.unique(split.column.keys(values), return_inverse=True)
        if len(keys) > 1:
            shares = np.bincount(places, counts).cumsum()[:-1] / counts.sum()
            misses = np.abs(shares - left / (left + right or 1))
            near = np.flatnonzero(misses <= misses.min() + _SHARE_SLACK)
            low, high = (
                split.column.threshold_at(keys[i], values) for i in (near[0], near[-1] + 1)
            )
            moved = replace(split, threshold=split.column.roundest(low, high))
            nodes[at] = replace(branch, split=moved)
    return RuleTree(nodes)


def with_equal_copies(old: Model, tree: RuleTree, free: Collection[int]) -> RuleTree:
    """Refining a cluster of several leaves puts one split under each. They move as the largest."""
    earlier, leaders, nodes = old.tree.branches, dict[Split, int](), {}
    for at in sorted(free, key=lambda at: -old.figures.nodes[at].rows):
        branch = tree.branches[at]
        if at in earlier and earlier[at].left == branch.left:
            leader = leaders.setdefault(earlier[at].split, at)
            if tree.clusters_under(at) & tree.clusters_under(leader):
                nodes[at] = replace(branch, split=tree.branches[leader].split)
    return tree.with_nodes(nodes)
