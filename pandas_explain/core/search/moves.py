"""Ways to propose another tree of the same size. Each may fail, and then gives None."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from ..arrays import Floats
from ..centers import lloyd, seed_centers
from ..objectives.base import Batch
from . import drafts
from .bins import BinCut
from .divide import divide
from .drafts import Draft
from .problem import Problem
from .refine import refine
from .separate import separate

T = TypeVar("T")
Move: TypeAlias = Callable[[Problem, Draft, int], Draft | None]

# A move draws its settings from these. No one value is best on every table, and the search needs
# varied proposals.
_BALANCES = (0.3, 0.5, 0.8, 1.1)
_SEPARATING_NOISES = (0, 0.15, 0.35)
_DIVIDING_NOISES = (0.05, 0.2, 0.5)
_LLOYD_STEPS_FROM_PRESENT = (0, 2, 4)
# The tree moves the centres again, so Lloyd's algorithm need not converge.
_LLOYD_STEPS_FROM_MOVED, _LLOYD_STEPS_FROM_NEW, _LLOYD_TOLERANCE = 3, 6, 2e-3
# The spread of the log-normal factors on which leaf is split or dropped, and on the column.
_SPLIT_NOISE, _DROP_NOISE, _COLUMN_NOISE = 0.5, 0.4, 0.1
_MOST_EXTRA_LEAVES = 4
# Beyond this many leaves, a random first cut hardly ever leads to a better tree.
_SMALL_TREE = 4
# Each new centre is the best of so many draws, as in greedy k-means++.
_SEED_TRIALS = 3


def from_centers(
    problem: Problem, centers: Floats, k: int, balance: float, noise: float
) -> Draft | None:
    """A tree that separates the centres, grown on to k leaves if they are fewer."""
    goal = problem.compactness
    losses = goal.objective.losses(goal.points, centers)
    goal.charge(k, problem.budget)
    tree = separate(problem, losses, balance, noise)
    return drafts.one_cluster_per_leaf(tree) if len(tree) == 2 * k - 1 else divide(problem, tree, k)


def _regrow(problem: Problem, centers: Floats, k: int, steps: int) -> Draft | None:
    goal, rng = problem.compactness, problem.rng
    if steps:
        centers = lloyd(
            goal.objective, goal.points, problem.weights, centers, steps, _LLOYD_TOLERANCE
        )[0]
        goal.charge(len(centers), problem.budget, steps)
    return from_centers(problem, centers, k, _any(rng, _BALANCES), _any(rng, _SEPARATING_NOISES))


def regrow_from_present_centers(problem: Problem, tree: Draft, k: int) -> Draft | None:
    goal = problem.compactness
    batch = Batch(goal.points, problem.weights, problem.route(tree))
    centers = goal.objective.centers(batch, k, rough=True)
    return _regrow(problem, centers, k, _any(problem.rng, _LLOYD_STEPS_FROM_PRESENT))


def regrow_with_a_center_moved(problem: Problem, tree: Draft, k: int) -> Draft | None:
    """Move a random centre to a badly fitted row, a jump that Lloyd's steps would never make."""
    goal, rng, labels = problem.compactness, problem.rng, problem.route(tree)
    centers = goal.objective.centers(Batch(goal.points, problem.weights, labels), k, rough=True)
    cumulative = (
        problem.weights * goal.objective.assigned_losses(goal.points, centers, labels)
    ).cumsum()
    goal.charge(k, problem.budget)
    row = cumulative.searchsorted(rng.random(1) * cumulative[-1])
    centers[rng.integers(k)] = goal.points.take(row).dense()[0]
    return _regrow(problem, centers, k, _LLOYD_STEPS_FROM_MOVED)


def regrow_from_new_centers(problem: Problem, tree: Draft, k: int) -> Draft | None:
    goal = problem.compactness
    centers = seed_centers(
        goal.objective, goal.points, problem.weights, k, problem.rng, _SEED_TRIALS
    )
    problem.budget.spend(20 * k, 2 * k * goal.points.numbers.size)
    return _regrow(problem, centers, k, _LLOYD_STEPS_FROM_NEW)


def regrow_without_centers(problem: Problem, tree: Draft, k: int) -> Draft | None:
    return divide(problem, [0], k, _any(problem.rng, _DIVIDING_NOISES))


def regrow_under_a_random_cut(problem: Problem, tree: Draft, k: int) -> Draft | None:
    """Reaches small trees whose first cut is poor by itself, which no greedy step would take."""
    bins, rng = problem.bins, problem.rng
    column = int(rng.integers(bins.width))
    cut = bins.cut(column, int(bins.by_column[column, rng.integers(len(bins))]))
    return divide(problem, [cut, 0, 1], k)


def _split_costly_leaves(problem: Problem, tree: Draft, k: int, count: int) -> Draft | None:
    labels = problem.route(tree)
    losses = problem.losses(labels, k)[labels, np.arange(len(labels))]
    noise = problem.rng.lognormal(0, _SPLIT_NOISE, k)
    costs = np.bincount(labels, losses * problem.weights, k) * noise
    for new, cluster in enumerate(np.argsort(-costs)[:count].tolist(), k):
        at = tree.index(cluster)
        rows = np.flatnonzero(labels == cluster)
        pair = divide(problem.below(tree, at, rows), [0], 2, _COLUMN_NOISE) if len(rows) else None
        if pair is None:
            return None
        tree = [*tree[:at], pair[0], cluster, new, *tree[at + 1 :]]
    return tree


def _drop_a_cheap_leaf(problem: Problem, tree: Draft, k: int) -> Draft:
    """Remove a leaf whose rows lose little by going down its sibling instead."""
    labels, rows = problem.route(tree), np.arange(len(problem))
    losses = problem.losses(labels, k)
    outcomes, ends = drafts.outcomes(tree, problem.bins), drafts.ends(tree)
    instead = np.empty_like(labels)
    for at in (at for at, node in enumerate(tree) if isinstance(node, BinCut)):
        for leaf, sibling in ((at + 1, ends[at + 1]), (ends[at + 1], at + 1)):
            if not isinstance(tree[leaf], BinCut):
                np.copyto(instead, outcomes[sibling], where=labels == tree[leaf])
    problem.budget.spend(10 * k, (20 + k) * len(labels))
    rises = np.bincount(labels, (losses[instead, rows] - losses[labels, rows]) * problem.weights, k)
    dropped = int((rises * problem.rng.lognormal(0, _DROP_NOISE, k)).argmin())
    return drafts.one_cluster_per_leaf(drafts.without_leaf(tree, tree.index(dropped)))


def move_a_leaf(problem: Problem, tree: Draft, k: int) -> Draft | None:
    """Drop a leaf whose removal costs little, and split a costly one."""
    return _split_costly_leaves(problem, _drop_a_cheap_leaf(problem, tree, k), k - 1, 1)


def overgrow_and_trim(problem: Problem, tree: Draft, k: int) -> Draft | None:
    """Add a few leaves, refine the cuts, and drop as many of those that cost least to remove."""
    extra = int(problem.rng.integers(1, 1 + min(_MOST_EXTRA_LEAVES, 1 + k // 3)))
    larger = _split_costly_leaves(problem, tree, k, extra)
    if larger is None:
        return None
    tree = refine(problem, larger, k + extra, 1).tree
    for size in range(k + extra, k, -1):
        tree = _drop_a_cheap_leaf(problem, tree, size)
    return tree


def lift_a_cut(problem: Problem, tree: Draft, k: int) -> Draft | None:
    """A tree rotation: a child's cut becomes the root, and the root's moves to one side of it."""
    ends = drafts.ends(tree)
    children = [at for at in (1, ends[1]) if isinstance(tree[at], BinCut)]
    at = children[problem.rng.integers(len(children))]
    left, right = tree[at + 1 : ends[at + 1]], tree[ends[at + 1] : ends[at]]

    def under_root(part: Draft) -> Draft:
        return [*tree[:at], *part, *tree[ends[at] :]]

    options = [[tree[at], *under_root(left), *right], [tree[at], *left, *under_root(right)]]
    shallow = [option for option in options if max(drafts.depths(option)) <= problem.limits.depth]
    return min(shallow, key=lambda option: refine(problem, option, k, 0).score, default=None)


# A move is listed in proportion to how often it should be drawn.
_REGROWING: list[Move] = [
    *[regrow_from_present_centers] * 6,
    *[regrow_with_a_center_moved] * 3,
    *[regrow_from_new_centers] * 2,
]
_RESHAPING: list[Move] = [*[move_a_leaf] * 4, *[overgrow_and_trim] * 2, *[lift_a_cut] * 2]
_GREEDY: list[Move] = [
    *[regrow_without_centers] * 3,
    regrow_from_present_centers,
    regrow_from_new_centers,
]


def random_move(problem: Problem, k: int) -> Move:
    """Draw a move that suits a subtree of k leaves.

    Greedy growth is favoured for one cut, where it is exact, and where the rules use other columns
    than the cost does, since their cuts may be unable to separate the centres.
    """
    moves = _GREEDY if k == 2 or problem.indirect else _REGROWING
    if k > 2:
        moves = moves + _RESHAPING + [regrow_under_a_random_cut] * (6 if k <= _SMALL_TREE else 0)
    return _any(problem.rng, moves)


def _any(rng: np.random.Generator, options: Sequence[T]) -> T:
    return options[int(rng.random() * len(options))]
