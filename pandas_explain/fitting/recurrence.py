"""A quick test of whether other rows of the same kind would give the same segments."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.centers import reference_centers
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
from .choosing_k import MOST_GROUPS
from .training_sample import TrainingSample

ROWS, PAIRS, BINS, RESTARTS = 4000, 2, 32, 1
_RECURS = 0.45


def recurrence_notes(model: Model, sample: TrainingSample, k: int) -> Iterator[Note]:
    if not 1 < k <= MOST_GROUPS or len(sample) < 2 * k:
        return
    if agreement_of_halves(model.space, sample, k, model.settings.seed) < _RECURS:
        fewer = f", and so may fewer segments: try k={max(2, k - 2)}" if k > 2 else ""
        yield Note(
            "These segments may not recur on other rows of the same kind, as two samples of these "
            f"rows give unlike ones. More rows or fewer columns can help{fewer}.",
            Subject.TREE,
            action=True,
        )


def agreement_of_halves(space: Space, sample: TrainingSample, k: int, seed: int) -> float:
    """The mean adjusted Rand index between small trees that are grown on two halves of the rows."""
    rng = np.random.default_rng([seed, 4])
    sample = sample.subsample(ROWS, rng)
    bins = Binned.of(space.cuttable, sample.block, BINS).bins
    goal, weights = Compactness(sample.points, OBJECTIVES["kmeans"]), sample.weights
    budget = Budget(math.inf, lambda share: None)
    whole = Problem(bins, goal, weights, sample.counts, weights, budget, rng)
    copies, scores = np.maximum(sample.drawn, 1).astype(int), []
    for _ in range(PAIRS):
        # Equal rows are merged in the sample, and each copy takes its own side.
        share = rng.binomial(copies, 0.5) / copies
        first, second = (
            drafts.route(_small_tree(whole.take(np.flatnonzero(s), s[s > 0]), k), bins)
            for s in (share, 1 - share)
        )
        scores.append(_adjusted_rand(first, second, weights))
    return float(np.mean(scores))


def _small_tree(half: Problem, k: int) -> drafts.Draft:
    """The better of the two greedy trees, refined."""
    goal, weights = half.compactness, half.weights
    centers = reference_centers(
        goal.objective, goal.points, weights, weights, k, RESTARTS, half.rng
    )
    starts = from_centers(half, np.unique(centers, axis=0), k, 0.7, 0), divide(half, [0], k)
    trees = [refine(half, start, k, ROUNDS) for start in starts if start is not None]
    return min(trees, key=lambda tree: tree.score).tree if trees else [0]


def _adjusted_rand(first: Ints, second: Ints, weights: Floats) -> float:
    """By the shares of pairs that are together, as they would be among very many rows."""
    together, in_first, in_second = (
        ((np.bincount(labels, weights) / weights.sum()) ** 2).sum()
        for labels in (first.astype(int) * (int(second.max()) + 1) + second, first, second)
    )
    chance = in_first * in_second
    return float((together - chance) / max((in_first + in_second) / 2 - chance, 1e-12))
