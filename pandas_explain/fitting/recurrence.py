"""A quick test of whether other rows of the same kind would give the same segments."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.centers import lloyd, seed_centers
from ..core.objectives import OBJECTIVES
from ..core.search import drafts
from ..core.search.budget import Budget
from ..core.search.divide import divide
from ..core.search.moves import from_centers
from ..core.search.problem import Compactness, Problem
from ..core.search.refine import ROUNDS, refine
from ..cutting.binning import Binned
from ..model.model import Model
from ..model.notes import Note, Subject
from ..table.space import Space
from .associations import effective_rows
from .choosing_k import MOST_GROUPS
from .training_sample import TrainingSample

_ROWS, _BINS, _LLOYD_STEPS = 4000, 32, 10
# Below this adjusted Rand index, two trees give unlike segments. A smaller k is suggested only if
# it scores above the second.
_RECURS, _RECURS_WELL = 0.5, 0.6
# One pair of halves varies much, so more are tried until their mean is this far from the line.
_MARGINS = (0.4, 0.25, 0.15, 0.12, 0.1, 0.08, 0.06, 0)


def recurrence_notes(model: Model, sample: TrainingSample, set_apart: int) -> Iterator[Note]:
    """`set_apart` counts the segments whose rows are not in the sample."""
    k, seed = len(model.names) - set_apart, model.settings.seed
    if not 1 < k <= MOST_GROUPS or len(sample) < 2 * k:
        return
    rng = np.random.default_rng([seed, 4])
    few = sample.subsample(_ROWS, rng)
    whole, copies = _problem(model.space, few, rng), np.maximum(few.drawn, 1).astype(int)
    if not _halves_agree(whole, copies, k, _RECURS):
        smaller, fewer = max(2, k - 2), ""
        if k > 2 and _halves_agree(whole, copies, smaller, _RECURS_WELL):
            fewer = f", and so can fewer segments: try k={smaller + set_apart}"
        # A fit looks at only a sample of a large table, so more rows would not help there.
        remedy = "More rows or fewer columns" if sample.complete else "Fewer columns"
        yield Note(
            "These segments may not recur on other rows of the same kind, as two samples of these "
            f"rows give different ones. {remedy} can help{fewer}.",
            Subject.TREE,
            action=True,
        )


def _halves_agree(whole: Problem, copies: Ints, k: int, line: float) -> bool:
    """Whether small trees on two halves of the rows agree by a mean adjusted Rand index of `line`.

    `copies` counts the equal rows that were merged into each of the problem's.
    """
    scores = []
    for margin in _MARGINS:
        # Each copy takes its own side.
        share = whole.rng.binomial(copies, 0.5) / copies
        first, second = (
            drafts.route(_small_tree(whole.take(np.flatnonzero(s), s[s > 0]), k), whole.bins)
            for s in (share, 1 - share)
        )
        scores.append(_adjusted_rand(first, second, whole.weights, copies))
        if abs(np.mean(scores) - line) > margin:
            break
    return bool(np.mean(scores) >= line)


def _problem(space: Space, sample: TrainingSample, rng: np.random.Generator) -> Problem:
    bins = Binned.of(space.cuttable, sample.block, _BINS).bins
    goal, weights = Compactness(sample.points, OBJECTIVES["kmeans"]), sample.weights
    budget = Budget(math.inf, lambda share: None)
    return Problem(bins, goal, weights, sample.counts, weights, budget, rng)


def _small_tree(half: Problem, k: int) -> drafts.Draft:
    """The better of the two greedy trees, refined."""
    goal, weights = half.compactness, half.weights
    seeds = seed_centers(goal.objective, goal.points, weights, k, half.rng, trials=3)
    centers = lloyd(goal.objective, goal.points, weights, seeds, _LLOYD_STEPS, 1e-3)[0]
    starts = from_centers(half, centers, k, 0.7, 0), divide(half, [0], k)
    trees = [refine(half, start, k, ROUNDS) for start in starts if start is not None]
    return min(trees, key=lambda tree: tree.score).tree if trees else [0]


def _adjusted_rand(first: Ints, second: Ints, weights: Floats, copies: Ints) -> float:
    """From the shares of the pairs of rows that are in one cluster. No row pairs with itself."""
    shares, alone = weights / weights.sum(), 1 / effective_rows(weights, copies.astype(float))
    together, in_first, in_second = (
        ((np.bincount(labels, shares) ** 2).sum() - alone) / (1 - alone)
        for labels in (first.astype(int) * (int(second.max()) + 1) + second, first, second)
    )
    chance = in_first * in_second
    return float((together - chance) / max((in_first + in_second) / 2 - chance, 1e-12))
