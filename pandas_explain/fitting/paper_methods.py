"""Trees that follow the reference centres: the paper's random ones, and IMM."""

from __future__ import annotations

import math
from heapq import heappop, heappush

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.objectives import Objective
from ..core.objectives.base import Batch
from ..core.paper.imm import imm_tree
from ..core.sampling import priorities, select
from ..core.tree import ThresholdTree
from ..cutting.binning import set_split
from ..cutting.stumps import tightest_splits
from ..model.splits import Split, ThresholdSplit
from ..model.tree import Branch, Leaf, Node, RuleTree
from ..table.space import Space
from .training_sample import TrainingSample

# A tenth of the sample's rows per centre, which makes a trial of IMM cheap beside the search.
_TRIAL_ROWS_PER_CENTER = 20


def paper_tree(
    method: str,
    space: Space,
    objective: Objective,
    sample: TrainingSample,
    centers: Floats,
    rng: np.random.Generator,
) -> RuleTree:
    """A leaf per centre, each with rows. Its thresholds are not yet round."""
    if method == "imm":
        labels = objective.place(sample.points, centers)[0]
        drawn = imm_tree(sample.points.dense(), sample.weights, labels, centers)
    else:
        drawn = objective.random_tree(centers, rng, method == "random_fast")
    tree = _without_empty_leaves(_in_user_units(drawn, space, sample), sample)
    tree = _refilled(tree, space, objective, sample, len(centers))
    return sample.safe_for_unseen_rows(tree, space) if method == "imm" else tree


def imm_may_win(
    tree: RuleTree, objective: Objective, sample: TrainingSample, centers: Floats
) -> bool:
    """Whether IMM is as cheap as the tree on a few rows. It overfits them, so a loss is final."""
    scores, k = sample.scores(objective, centers), len(centers)
    rng = np.random.default_rng(0)
    rows, counts = select(scores, priorities(scores, rng), _TRIAL_ROWS_PER_CENTER * k)
    points, weights = sample.points.take(rows), sample.weights[rows] * counts
    trial = imm_tree(points.dense(), weights, objective.place(points, centers)[0], centers)
    by_imm, by_tree = trial.predict(points.dense()), tree.cluster_places(sample.block.take(rows))
    costs = [objective.cost(Batch(points, weights, labels), k) for labels in (by_imm, by_tree)]
    return costs[0] <= costs[1] * (1 + 1e-9)


def _in_user_units(drawn: ThresholdTree, space: Space, sample: TrainingSample) -> RuleTree:
    nodes: dict[int, Node] = {}
    for at, feature in enumerate(drawn.feature.tolist()):
        if feature < 0:
            nodes[at] = Leaf(at)
        else:
            split, swapped = _split(space, sample, feature, float(drawn.threshold[at]))
            children = [int(drawn.left[at]), int(drawn.right[at])]
            nodes[at] = Branch(split, children[swapped], children[not swapped])
    return RuleTree(nodes)


def _split(
    space: Space, sample: TrainingSample, feature: int, threshold: float
) -> tuple[Split, bool]:
    if feature < len(space.ordered):
        ordered = space.ordered[feature]
        exact = ordered.unscale(threshold)
        value = math.floor(exact) if ordered.integral else ordered.center(threshold)
        # Scaling back rounds, which must not carry a row across the cut.
        values, left = sample.block[ordered], sample.points.numbers[:, feature] <= threshold
        if left.any() and not left.all() and (ordered.at_most(values, value) != left).any():
            low, high = ordered.highest(values[left]), ordered.lowest(values[~left])
            value = value if low <= value < high else low
        return ThresholdSplit(ordered, value), False
    column = next(c for c in space.categories if feature < space.slices[c.key].stop)
    switched_off = np.arange(column.size) != feature - space.slices[column.key].start
    return set_split(column, switched_off, column.trained_codes())


def _without_empty_leaves(tree: RuleTree, sample: TrainingSample) -> RuleTree:
    """A centre need not be near any row, so a leaf may hold none."""
    reached = {at for at, _ in tree.descend(sample.block)}
    nodes = dict(tree.nodes)
    for at, branch in reversed(tree.branches.items()):
        if at in reached and not reached >= {branch.left, branch.right}:
            nodes[at] = nodes[branch.left if branch.left in reached else branch.right]
    return tree.with_nodes(nodes)


def _refilled(
    tree: RuleTree, space: Space, objective: Objective, sample: TrainingSample, k: int
) -> RuleTree:
    """Get back to k leaves after empty ones were dropped, by splitting the costliest in turn."""
    if len(tree.leaves) == k:
        return tree
    nodes = dict(tree.nodes)
    queue: list[tuple[float, int, Ints]] = []

    def offer(at: int, rows: Ints) -> None:
        if len(rows) > 1:
            batch = Batch(sample.points.take(rows), sample.weights[rows], np.zeros_like(rows))
            heappush(queue, (-objective.cost(batch, 1), at, rows))

    for at, rows in tree.descend(sample.block):
        if at in tree.leaves:
            offer(at, rows)
    for _ in range(k - len(tree.leaves)):
        _, at, rows = heappop(queue)
        block, new = sample.block.take(rows), 1 + max(*nodes, 2 * k)
        split = tightest_splits(space, objective, block, sample.weights[rows], 3)[0]
        nodes |= {at: Branch(split, new, new + 1), new: Leaf(new), new + 1: Leaf(new + 1)}
        left = split.goes_left(block[split.column])
        offer(new, rows[left])
        offer(new + 1, rows[~left])
    return RuleTree(nodes)
