"""The unconstrained clustering that a tree's cost is compared with.

A poor one would understate the price of explainability, so it is improved where it can be.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.centers import padded, polish, reference_centers, seed_centers
from ..core.objectives import OBJECTIVES, Objective
from ..core.objectives.base import Batch
from ..model.settings import Settings
from ..model.stream import PartStream
from ..model.tree import RuleTree
from ..table.block import Block
from ..table.space import Space
from .effort import EFFORTS
from .growing import CENTERS_STREAM, stream
from .preparing import Prepared
from .training_sample import TrainingSample, given_parts

# Centres of m sampled rows each cost about 1/m too much on all rows.
_ENOUGH_ROWS_PER_CENTER = 400
# Enough k-means++ seeds to score the rows' importance: a group without one scores by its distance.
_MOST_SEEDS = 50


def first_centers(sample: TrainingSample, settings: Settings) -> Floats:
    objective, rng = OBJECTIVES[settings.objective], stream(settings, CENTERS_STREAM)
    points, weights, k = sample.points, sample.weights, settings.k
    seeds = seed_centers(objective, points, weights, min(k, _MOST_SEEDS), rng)
    if len(seeds) < min(k, _MOST_SEEDS):
        # The rows differ only in the columns for rules, or beyond a float's digits once scaled.
        return padded(seeds, k)
    restarts = EFFORTS[settings.effort].for_table(sample.counts.sum()).restarts_for(k, len(sample))
    scores = sample.scores(objective, seeds)
    return reference_centers(objective, points, weights, scores, k, restarts, rng)


def improved_centers(
    prepared: Prepared,
    sample: TrainingSample,
    objective: Objective,
    tree: RuleTree,
    centers: Floats,
) -> Floats:
    """The better of these centres and those that Lloyd's algorithm reaches from the tree's."""
    points, weights, k = sample.points, sample.weights, len(centers)
    start = objective.centers(
        Batch(points, weights, tree.cluster_places(sample.block)), k, rough=True
    )
    rival, cost = polish(objective, points, weights, start)
    if cost < weights @ objective.place(points, centers)[1]:
        centers = rival
    if not sample.complete and len(sample) < _ENOUGH_ROWS_PER_CENTER * k:
        for _ in range(2):
            nearest = partial(_nearest, prepared.space, objective, centers)
            centers = _centers_of_parts(prepared, objective, nearest, k, k)
    return centers


def given_centers(prepared: Prepared, objective: Objective, k: int) -> Floats:
    return _centers_of_parts(prepared, objective, partial(given_parts, k), k + 1, k)


def _nearest(space: Space, objective: Objective, centers: Floats, block: Block) -> Ints:
    return objective.place(space.points(block), centers)[0]


def _centers_of_parts(
    prepared: Prepared, objective: Objective, parts_of: Callable[[Block], Ints], parts: int, k: int
) -> Floats:
    rows = PartStream.of(prepared.rows, prepared.space, parts_of, parts)
    return np.array([center for center, _ in objective.measure(rows, list(np.arange(k)[:, None]))])
