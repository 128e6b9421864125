"""For a refit: let the thresholds of an edited tree follow the rows, without undoing the edits."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np

from ..core.objectives.base import Batch
from ..cutting.thresholds import rounded_in_place
from ..fitting.searching import retuned
from ..fitting.training_sample import TrainingSample
from ..model.model import Model
from ..model.settings import Settings
from ..model.splits import Split, ThresholdSplit
from ..model.tree import ROOT, Branch, Leaf, RuleTree
from ..table.columns import OrderedColumn
from ..table.rows import Rows
from ..table.space import Space
from .shifts import Shifts

# A tree fits as well as another if its cost is at most this multiple of the other's.
_AS_GOOD = 1.1
# A centre is where it was if it has moved by fewer standard deviations than this.
_IN_PLACE = 0.05
# A centre has come towards a cut if it has moved that way by more standard deviations than this.
_APPROACH = 0.25
# A round threshold may miss its share of the rows by this much.
_SHARE_SLACK = 0.005


def is_displaced(found: Shifts, name: Hashable) -> bool:
    """Whether a column's values have moved, and not only the numbers of rows that hold them.

    If one side of its main cut is centred where it was, then the cut is still in its place,
    unless the other side has come towards it: rows that cross a cut can leave a centre unchanged.
    """
    then, now, change = found.then, found.now, found.columns[name]
    place = then.space.slices.get(name)
    if (
        not change.moved
        or change.unseen
        or place is None
        or not isinstance(change.column, OrderedColumn)
    ):
        return change.moved
    cuts = (at for at, branch in then.tree.branches.items() if branch.split.column.name == name)
    main = then.tree.branches[max(cuts, key=lambda at: then.figures.nodes[at].rows)]
    sides = [(then.figures.nodes[at], now.figures.nodes[at]) for at in (main.left, main.right)]
    if not all(after.weight for _, after in sides):
        return True
    lower, upper = (after.center[place.start] - old.center[place.start] for old, after in sides)
    deviation = then.deviation(change.column)
    both_moved = min(abs(lower), abs(upper)) > _IN_PLACE * deviation
    return bool(both_moved or max(lower, -upper) > _APPROACH * deviation)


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
    if old.explained:
        return _moved(old, tree, tuned, free)
    moved = at_old_shares(old, tree, free, sample), tuned
    options, costs = [tree, *(_moved(old, tree, option, free) for option in moved)], []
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


def centred(old: Model, tree: RuleTree, free: Collection[int], rows: Rows) -> RuleTree:
    """An old threshold may still separate groups that have moved, but lie close to one of them."""
    return _moved(old, tree, rounded_in_place(tree, rows), free)


def _moved(old: Model, tree: RuleTree, to: RuleTree, free: Collection[int]) -> RuleTree:
    """The tree with its free splits as they are in another, unless that makes a rule impossible."""
    leaders: dict[Split, int] = {}
    nodes = {}
    for at in sorted(free, key=lambda at: -old.figures.nodes[at].rows):
        # Refining a cluster of several leaves puts one split under each. They follow the largest.
        leader = leaders.setdefault(tree.branches[at].split, at)
        is_copy = tree.clusters_under(at) & tree.clusters_under(leader)
        nodes[at] = replace(tree.branches[at], split=to.branches[leader if is_copy else at].split)
    moved = tree.with_nodes(nodes)
    return tree if any(map(moved.is_unreachable, moved.leaves)) else moved
