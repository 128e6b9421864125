"""The best of all trees, for a handful of rows.

The local search scores a cut with the centres held still, which misleads when every row moves a
centre a long way.
A set of rows is an integer with a bit for each.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from ..objectives.base import Batch
from .bins import BinCut, Bins
from .drafts import Draft, one_cluster_per_leaf
from .problem import Problem

# The trees multiply quickly; beyond these the local search takes over.
_MOST_ROWS = 24
_MOST_LEVELS = 8
_MOST_SETS = 3000


def best_of_all_trees(problem: Problem, k: int) -> Draft | None:
    """None if there are too many trees to try, or none fits the limits."""
    if len(problem) > _MOST_ROWS or (cuts := _all_cuts(problem.bins)) is None:
        return None
    everyone = 2 ** len(problem) - 1
    sets = _reachable(everyone, list(cuts), k - 1)
    if sets is None:
        return None
    costs = dict(zip(sets, _costs(problem, sets), strict=True))

    @cache
    def best(rows: int, leaves: int, depth: int) -> tuple[float, Draft]:
        if leaves == 1:
            return costs[rows], [0]
        found: tuple[float, Draft] = (math.inf, [])
        parts = {rows & left: cut for left, cut in cuts.items()} if depth else {}
        for left, cut in parts.items():
            right = rows ^ left
            for left_leaves in range(
                max(1, leaves - right.bit_count()), min(leaves - 1, left.bit_count()) + 1
            ):
                first = best(left, left_leaves, min(depth, left_leaves) - 1)
                second = best(right, leaves - left_leaves, min(depth, leaves - left_leaves) - 1)
                if first[0] + second[0] < found[0]:
                    found = first[0] + second[0], [cut, *first[1], *second[1]]
        return found

    cost, tree = best(everyone, k, min(problem.limits.depth, k - 1))
    return one_cluster_per_leaf(tree) if cost < math.inf else None


def _all_cuts(bins: Bins) -> dict[int, BinCut] | None:
    """One cut for each set of rows that a cut can send left."""
    cuts = []
    for column, places in enumerate(bins.by_column):
        present = np.unique(places).tolist()
        if column < bins.n_ordered:
            cuts += [BinCut(column, last) for last in present[:-1]]
            continue
        if len(present) > _MOST_LEVELS:
            return None
        for chosen in range(1, 2 ** (len(present) - 1)):
            levels = [level for place, level in enumerate(present) if chosen >> place & 1]
            cuts.append(BinCut(column, 0, np.isin(np.arange(bins.size), levels)))
    bits = 1 << np.arange(len(bins))
    return {int(bins.goes_left(cut) @ bits): cut for cut in reversed(cuts)}


def _reachable(everyone: int, lefts: list[int], depth: int) -> list[int] | None:
    """The sets of rows that a node down to this depth can hold; None if they are too many."""
    found, newest = {everyone}, {everyone}
    for _ in range(depth):
        parts: set[int] = set()
        for rows in newest:
            parts.update(side for left in lefts for side in (rows & left, rows & ~left))
            if len(parts) > _MOST_SETS:
                return None
        newest = parts - found - {0}
        found |= newest
    return sorted(found) if len(found) <= _MOST_SETS else None


def _costs(problem: Problem, sets: list[int]) -> list[float]:
    """Each set's cost as one cluster; infinite if it is too small."""
    goal = problem.compactness
    owners, rows = np.nonzero(np.array(sets)[:, None] >> np.arange(len(problem)) & 1)
    batch = Batch(goal.points.take(rows), problem.weights[rows], owners)
    losses = goal.objective.assigned_losses(
        batch.points, goal.objective.centers(batch, len(sets)), owners
    )
    large_enough = np.bincount(owners, problem.counts[rows]) >= problem.limits.size
    return np.where(large_enough, np.bincount(owners, batch.weights * losses), np.inf).tolist()
