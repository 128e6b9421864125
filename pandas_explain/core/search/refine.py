"""Improve a tree of a fixed shape: move the centres, then give each node its best cut."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from . import drafts
from .bins import BinCut
from .drafts import Draft
from .joint_sweep import JointSweep
from .problem import Problem

# Up to this many leaves, sweeping all nodes at once is quicker than one after another.
_JOINT_LEAVES = 64
# Under a size limit, this many of the best columns are checked against it.
_CHECKED_COLUMNS = 3
# A gain below this share of the cost is rounding error.
_NEGLIGIBLE = 1e-9
#: Rounds of refinement. Nearly all of the gain comes in the first few.
ROUNDS = 3
# Once a round gains less than this share of the cost, further ones are seldom worth their time.
TOLERANCE = 1e-3
#: The same for a proposal, most of which are thrown away, and for the final tree.
ROUGH_TOLERANCE, FINE_TOLERANCE = 3e-3, 2e-4


class Candidate(NamedTuple):
    """A tree with its score on some problem's rows."""

    #: The cost plus the penalty for long rules; infinite if a limit is broken.
    score: float
    tree: Draft
    cost: float


def refine(
    problem: Problem, tree: Draft, k: int, rounds: int, tolerance: float = TOLERANCE
) -> Candidate:
    """Stop once a round gains less than `tolerance` of the cost. With no rounds, only score."""
    joint = JointSweep(problem, tree) if rounds and 1 < len(tree) < 2 * _JOINT_LEAVES else None
    labels = problem.route(tree) if joint is None else joint.labels
    if not problem.allows(labels, k):
        return Candidate(math.inf, tree, math.inf)
    if not rounds:
        cost = problem.goal.cost(problem.weights, labels, k, problem.budget)
        return Candidate(cost + problem.length_penalty(tree, labels), tree, cost)
    losses = problem.losses(labels, k)
    cost = problem.cost(losses, labels)
    for _ in range(rounds if cost else 0):
        if joint is not None:
            if not joint.improve(losses, cost):
                break
            recut, moved = joint.tree, joint.labels
            joint = joint if problem.allows(moved, k) else None
        if joint is None:
            recut, moved, gain = sweep(problem, tree, losses, labels, _NEGLIGIBLE * cost)
            if gain and not problem.limits.size and not problem.allows(moved, k):
                # Checking sizes is slow, so it waits until a cluster has been emptied.
                problem = replace(problem, limits=problem.limits._replace(size=0.5))
                recut, moved, gain = sweep(problem, tree, losses, labels, _NEGLIGIBLE * cost)
            if not gain or not problem.allows(moved, k):
                break
        tree, labels = recut, moved
        losses = problem.losses(labels, k)
        cost, before = problem.cost(losses, labels), cost
        if not 0 < tolerance * cost <= before - cost:
            break
    return Candidate(cost + problem.length_penalty(tree, labels), tree, cost)


def sweep(
    problem: Problem, tree: Draft, losses: Floats, labels: Ints, least_gain: float
) -> tuple[Draft, Ints, float]:
    """Give each node in turn, top down, its best cut. Returns the tree, its labels and the gain.

    With the centres and the other nodes held still, a row has one loss if it is sent left and
    another if it is sent right. A histogram of the difference therefore scores every cut exactly.
    This is a pass of tree alternating optimisation (Carreira-Perpiñán and Tavallali, 2018).
    """
    bins, tree, labels = problem.bins, list(tree), labels.copy()
    outcomes, stops = drafts.outcomes(tree, bins), drafts.ends(tree)
    problem.budget.spend(2 * len(tree), len(tree) * len(problem) / 4)
    total = 0.0
    for at, rows in drafts.descend(tree, bins):
        cut = tree[at]
        if not isinstance(cut, BinCut) or not len(rows):
            continue
        left, right = (
            side.take(rows) if side.ndim else side
            for side in (outcomes[at + 1], outcomes[stops[at + 1]])
        )
        change = (losses[left, rows] - losses[right, rows]) * problem.weights.take(rows)
        sums = bins.histogram(rows, change)
        problem.budget.spend(25, len(rows) * (30 + 3.5 * bins.width) + 4 * sums.size)
        column_sums = sums[cut.column]
        present = (
            column_sums[: cut.last + 1].sum() if cut.members is None else column_sums @ cut.members
        )
        filled = sums[bins.n_ordered :] != 0
        changes, order = bins.running_sums(sums, sums[bins.n_ordered :])
        if problem.value_penalty:
            weight = problem.weights.take(rows).sum()
            changes[bins.n_ordered :] += problem.set_penalty(bins.listed(filled, order), weight)
            if cut.members is not None:
                listed = bins.listed_by(cut, filled[cut.column - bins.n_ordered])
                present += problem.set_penalty(listed, weight)
        if problem.limits.size and changes.min() < present - least_gain:
            _forbid_small_clusters(problem, changes, order, cut, rows, labels, left, right)
        column, last = divmod(int(changes.argmin()), bins.size)
        if changes[column, last] < present - least_gain:
            total += present - changes[column, last]
            tree[at] = cut = bins.cut(column, last, order)
            labels[rows] = right + bins.goes_left(cut, rows) * (left - right)
    return tree, labels, total


def _forbid_small_clusters(
    problem: Problem,
    changes: Floats,
    order: Ints,
    present: BinCut,
    rows: Ints,
    labels: Ints,
    left: Ints | np.int16,
    right: Ints | np.int16,
) -> None:
    """Make `changes` infinite at each cut that leaves a cluster too small, or is not checked.

    `changes` is (columns, bins). `left` and `right` hold the cluster of each of `rows` on that
    side of the node.
    """
    bins, counts = problem.bins, problem.counts[rows]
    sizes = np.bincount(labels, problem.counts)
    sizes -= np.bincount(labels[rows], counts, len(sizes))
    # Only the clusters under this node can change, so number them from 0.
    touched = np.zeros(len(sizes), bool)
    touched[left] = touched[right] = True
    numbers, k = touched.cumsum() - 1, int(touched.sum())
    left, right = numbers[left], numbers[right]
    all_right = sizes[touched] + np.bincount(np.broadcast_to(right, len(rows)), counts, k)
    allowed = np.zeros(changes.shape, bool)
    for column in {present.column, *changes.min(axis=1).argsort()[:_CHECKED_COLUMNS].tolist()}:
        places = bins.by_column[column].take(rows).astype(np.intp)
        if column >= bins.n_ordered:
            places = order[column - bins.n_ordered].argsort()[places]
        moved = np.bincount(places * k + left, counts, bins.size * k)
        moved -= np.bincount(places * k + right, counts, bins.size * k)
        after = all_right + moved.reshape(bins.size, k).cumsum(axis=0)
        allowed[column] = after.min(axis=1) >= problem.limits.size
        problem.budget.spend(15, 20 * len(rows) + 6 * after.size)
    changes[~allowed] = np.inf
