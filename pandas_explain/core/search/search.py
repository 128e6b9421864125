"""The search for a tree of k leaves: start from several trees, then improve the best."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..tree import first_equal
from .divide import divide
from .drafts import Draft
from .exhaustive import best_of_all_trees
from .lengths import comparison_penalty
from .local_search import LocalSearch
from .moves import from_centers, regrow_from_new_centers
from .problem import Problem
from .refine import FINE_TOLERANCE, ROUGH_TOLERANCE, ROUNDS, Candidate, refine

# With this many clusters or fewer no rule can be long, so length is not penalised.
_FEW_CLUSTERS = 4
# Starting trees drawn for each local search, and the share of the budget that drawing may take.
_STARTS_PER_RUN, _SHARE_FOR_STARTS = 2, 0.2
# Under tight limits most starts fail. Until one fits, they may take this many whole budgets.
_SHARE_FOR_FAILURES = 2
# With fewer rows for each cluster, a tree fits the sample and not the table.
_LEAST_ROWS_PER_CLUSTER = 50
# A tree whose cost is below this multiple of the centres' has found well-separated groups.
_CLEAN_PRICE = 1.02
# Runs agree if this share of them have scores within this factor of the best.
_AGREEING_SHARE, _SAME_SCORE = 0.75, 1.0005


class Plan(NamedTuple):
    """How a search spends its budget."""

    #: Local searches to begin with, and the rows that they then work on.
    runs: int
    rows: int
    #: A local search rests after so many steps without a gain.
    patience: float


def search(problem: Problem, centers: Floats, k: int, plan: Plan) -> Candidate | None:
    """The best tree found with k leaves, or None if none fits the limits.

    A start's score says little about where a local search from it will end, so several run.
    After each equal share of the budget, the worse half of them stop and the others go on with
    twice the rows (successive halving). Once they agree, one is left to finish.
    """
    if k == 1:
        return refine(problem, [0], 1, 0)
    if (optimal := best_of_all_trees(problem, k)) is not None:
        return refine(problem, optimal, k, 0)
    centers = centers[np.unique(first_equal(centers))]
    working = problem.subsample(max(plan.rows, _LEAST_ROWS_PER_CLUSTER * k))
    starts = _best_starts(working, centers, k, plan.runs)
    if not starts and working is not problem:
        working, starts = problem, _best_starts(problem, centers, k, plan.runs)
    if not starts:
        return None
    penalty = comparison_penalty(working, centers, starts[0].cost) if k > _FEW_CLUSTERS else 0
    problem, working = replace(problem, penalty=penalty), replace(working, penalty=penalty)
    starts.sort(key=lambda s: s.cost + working.length_penalty(s.tree, working.route(s.tree)))
    trees = [start.tree for start in starts[: plan.runs]]
    while len(trees) > 1:
        trees = _survivors(working, trees, k, plan.patience)
        working = problem.subsample(2 * len(working))
    [tree] = _survivors(working, trees, k, plan.patience)
    best = refine(problem, tree, k, ROUNDS, FINE_TOLERANCE)
    if len(working) < len(problem) and best.cost < _CLEAN_PRICE * problem.cost_at(centers):
        # A cut may clip rows of a group that the sample left out. Another order of cuts may not.
        clean = from_centers(problem, centers, k, balance=0, noise=0)
        best = min(
            best, refine(problem, clean or tree, k, ROUNDS), key=lambda candidate: candidate.score
        )
    if best.score < math.inf:
        return best
    # The working rows overstated a cluster's size.
    return next(iter(_best_starts(problem, centers, k, plan.runs)), None)


def _survivors(problem: Problem, trees: list[Draft], k: int, patience: float) -> list[Draft]:
    """One round: improve each tree, and keep the better half, or the best if they agree."""
    budget, rounds_left = problem.budget, 1 + (len(trees) - 1).bit_length()
    spent = budget.spent / budget.limit
    starts = (refine(problem, tree, k, ROUNDS) for tree in trees)
    runs = [LocalSearch(problem, start, k) for start in starts if start.score < math.inf]
    active = runs
    while active and not _agree(runs) and budget.below(spent + (1 - spent) / rounds_left):
        for run in active:
            run.step()
        active = [run for run in runs if run.idle < patience]
    kept = 1 if _agree(runs) else (len(runs) + 1) // 2
    runs.sort(key=lambda run: run.best.score)
    return [run.best.tree for run in runs[:kept]] or trees[:1]


def _agree(runs: list[LocalSearch]) -> bool:
    """Whether the runs leave nothing to choose between: one is perfect, or most are as good."""
    best = min((run.best.score for run in runs), default=0)
    alike = sum(run.best.score <= best * _SAME_SCORE for run in runs)
    return best <= 0 or alike >= max(2, _AGREEING_SHARE * len(runs))


def _best_starts(problem: Problem, centers: Floats, k: int, runs: int) -> list[Candidate]:
    """Refined starts that fit the limits, the best first.

    They see all the working rows: on fewer, chance picks a poor root that no later move mends.
    """
    found: dict[float, Candidate] = {}
    budget, fitting = problem.budget, 0
    spent = budget.spent / budget.limit
    for tried, draft in enumerate(_starts(problem, centers, k), 1):
        if draft is not None:
            start = refine(problem, draft, k, ROUNDS, ROUGH_TOLERANCE)
            if start.score < math.inf:
                found[start.score], fitting = start, fitting + 1
        share = _SHARE_FOR_STARTS if found else _SHARE_FOR_FAILURES
        enough = 0 in found or fitting > _STARTS_PER_RUN * runs
        if enough or (tried >= (1 if found else 3) and not budget.below(spent + share)):
            break
    return sorted(found.values(), key=lambda start: start.score)


def _starts(problem: Problem, centers: Floats, k: int) -> Iterator[Draft | None]:
    """The greedy trees first, then randomised ones without end, most from other centres."""
    yield from_centers(problem, centers, k, balance=0.7, noise=0)
    yield divide(problem, [0], k)
    yield from_centers(problem, centers, k, balance=0.2, noise=0)
    while True:
        for _ in range(4):
            yield regrow_from_new_centers(problem, [0], k)
        yield from_centers(problem, centers, k, balance=problem.rng.uniform(0, 2), noise=0.3)
        yield divide(problem, [0], k, noise=0.3)
