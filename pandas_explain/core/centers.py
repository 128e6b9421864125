"""Unconstrained reference centres: k-means, or real k-medians."""

from __future__ import annotations

import math

import numpy as np

from .arrays import Floats, Ints
from .objectives import OBJECTIVES, Objective
from .objectives.base import Batch
from .points import Points
from .sampling import priorities, select

# Every restart runs until a step lowers its cost by less than the rough share. That is enough to
# rank them, so only the best few run on until the gain is below the fine share.
_ROUGH_GAIN, _FINE_GAIN = 2e-3, 1e-4
_FINALISTS = 3
_STEPS_PER_START = 40
# With this many centres, it pays to skip the distances to those that did not move.
_MANY_CENTERS = 32
# Once so many restarts have ended on the very same best cost, more will not find a better one.
_AGREEING_RUNS = 4


def seed_centers(
    objective: Objective,
    points: Points,
    weights: Floats,
    k: int,
    rng: np.random.Generator,
    trials: int = 1,
) -> Floats:
    """Rows drawn by their loss, as in k-means++. Fewer than k if the rows run out.

    Each is the best of `trials` draws.
    """
    centers: list[Floats] = []
    losses = np.ones(len(points))
    while len(centers) < k:
        cumulative = (weights * losses).cumsum()
        if not cumulative[-1] > 0:
            break
        rows = cumulative.searchsorted(
            rng.random(trials if centers else 1) * cumulative[-1], "right"
        )
        drawn = points.take(rows).dense()
        each = objective.losses(points, drawn)
        best = int((np.minimum(each, losses) @ weights).argmin()) if len(rows) > 1 else 0
        center, new = drawn[best : best + 1], each[best]
        imprecise = points.imprecise_rows(new ** (2 // objective.degree))
        new[imprecise] = objective.assigned_losses(points.take(imprecise), center, None)
        losses = np.minimum(losses, new) if centers else new
        centers.append(center)
    return np.vstack(centers)


def padded(centers: Floats, k: int) -> Floats:
    """Exactly k centres, with repeats if there were fewer than k distinct points."""
    return centers[np.arange(k) % len(centers)]


def lloyd(
    objective: Objective,
    points: Points,
    weights: Floats,
    centers: Floats,
    steps: int,
    tolerance: float = _FINE_GAIN,
) -> tuple[Floats, Ints, float]:
    """Place the rows and move the centres in turn. Returns centres, labels and cost."""
    k = len(centers)
    labels, losses = objective.place(points, centers)
    cost = float(weights @ losses)
    for _ in range(steps):
        moved = objective.centers(Batch(points, weights, labels), k, rough=True)
        empty = np.flatnonzero(np.bincount(labels, minlength=k) == 0)
        if len(empty):
            worst = np.argsort(-weights * losses)[: len(empty)]
            moved[empty[: len(worst)]] = points.take(worst).dense()
        placed, losses = _placed_again(objective, points, centers, moved, labels, losses)
        fall = cost - float(weights @ losses)
        if fall > 0:
            centers, labels, cost = moved, placed, cost - fall
        if fall <= tolerance * cost:
            break
    return centers, labels, cost


def _placed_again(
    objective: Objective, points: Points, old: Floats, new: Floats, labels: Ints, losses: Floats
) -> tuple[Ints, Floats]:
    """Each row's nearest centre and its loss there, after the centres move from `old` to `new`.

    A row whose centre did not move need only be compared with those that did, which soon are few.
    """
    has_moved = (new != old).any(axis=1)
    movers = np.flatnonzero(has_moved)
    if not len(movers):
        return labels, losses
    if len(new) < _MANY_CENTERS or 3 * len(movers) > len(new):
        return objective.place(points, new)
    rivals, rival_losses = objective.place(points, new[movers])
    placed = np.where(rival_losses < losses, movers[rivals], labels)
    losses = np.minimum(rival_losses, losses)
    rows = np.flatnonzero(has_moved[labels])
    placed[rows], losses[rows] = objective.place(points.take(rows), new)
    return placed, losses


def polish(
    objective: Objective, points: Points, weights: Floats, centers: Floats
) -> tuple[Floats, float]:
    """Lloyd's steps, ending on exact centres. Returns them and their cost."""
    steps = min(30, 4 + 2000 // len(centers))
    centers, labels, cost = lloyd(objective, points, weights, centers, steps)
    exact = objective.centers(Batch(points, weights, labels), len(centers))
    exact_cost = float(weights @ objective.place(points, exact)[1])
    filled = np.bincount(labels, minlength=len(centers)).all()
    return (exact, exact_cost) if filled and exact_cost <= cost else (centers, cost)


def reference_centers(
    objective: Objective,
    points: Points,
    weights: Floats,
    scores: Floats,
    k: int,
    restarts: int,
    rng: np.random.Generator,
) -> Floats:
    """The best of several restarts on rows drawn by `scores`, polished on all the points."""
    rows, counts = select(scores, priorities(scores, rng), max(3000, min(250 * k, 8000), 40 * k))
    few, few_weights = points.take(rows), weights[rows] * counts
    dense = Points.of(few.dense())
    runs = []
    for _ in range(restarts):
        runs.append(_kmeans(dense, few_weights, k, rng))
        costs = np.array([run[2] for run in runs])
        if np.count_nonzero(costs <= costs.min() * (1 + 1e-9)) >= _AGREEING_RUNS:
            break
    if objective.degree == 2:
        leaders = sorted(runs, key=lambda run: run[2])[:_FINALISTS]
        starts = [
            lloyd(objective, dense, few_weights, run[0], _STEPS_PER_START)[0] for run in leaders
        ]
    else:
        starts = [run[0] for run in runs]
        # Means chase outliers that medians ignore, so half the starts are seeded without k-means.
        starts[1::2] = [
            padded(seed_centers(objective, few, few_weights, k, rng), k) for _ in starts[1::2]
        ]
        starts = [lloyd(objective, few, few_weights, start, 10, 1e-3)[0] for start in starts]
    best = min(starts, key=lambda centers: weights @ objective.place(points, centers)[1])
    return polish(objective, points, weights, best)[0]


def _kmeans(
    points: Points, weights: Floats, k: int, rng: np.random.Generator
) -> tuple[Floats, Ints, float]:
    """Not scikit-learn's, which changes the process's warning filters and thread counts."""
    means = OBJECTIVES["kmeans"]
    # The number of trials that Arthur and Vassilvitskii suggest.
    seeds = seed_centers(means, points, weights, k, rng, trials=2 + int(math.log(k)))
    return lloyd(means, points, weights, padded(seeds, k), _STEPS_PER_START, _ROUGH_GAIN)
