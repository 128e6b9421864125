"""Weighted silhouettes, estimated on a sample."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.objectives import Objective
from ..model.tree import RuleTree
from ..table.rows import Rows
from ..table.sampling import Sample, draw
from ..table.space import Space

_SAMPLED_ROWS = 2000
# Rows that are one-hot encoded at a time, which bounds the memory.
_DENSE_ROWS = 250


@dataclass(frozen=True)
class Silhouettes:
    """One sample and its distances, so that every tree is judged on the same rows."""

    sample: Sample
    distances: Floats

    @classmethod
    def of(cls, rows: Rows, space: Space, objective: Objective, seed: int) -> Silhouettes:
        sample = draw(rows, _SAMPLED_ROWS, seed)
        points = space.points(sample.block)
        losses = [
            objective.losses(points, points.take(slice(start, start + _DENSE_ROWS)).dense())
            for start in range(0, len(points), _DENSE_ROWS)
        ]
        distances = np.vstack(losses) ** (1 / objective.degree)
        np.fill_diagonal(distances, 0)
        return cls(sample, distances)

    def score(self, tree: RuleTree) -> tuple[float, float]:
        """The mean over all rows, and over those of the worst cluster. NaN for one cluster."""
        weights = self.sample.weights
        # A sample weight of 3 means the row and two duplicates, its neighbours at distance 0. But
        # a drawn row's weight stands for undrawn rows, which are no duplicates of it.
        self_weights = np.where(self.sample.counts > 1, weights, np.minimum(weights, 1))
        return silhouettes(
            self.distances, tree.cluster_places(self.sample.block), weights, self_weights
        )


def silhouettes(
    distances: Floats, labels: Ints, weights: Floats, self_weights: Floats
) -> tuple[float, float]:
    """The mean silhouette of all rows, and that of the worst cluster.

    `self_weights` is the part of each row's weight that is left out of its distance to its cluster.
    """
    found, places = np.unique(labels, return_inverse=True)
    if len(found) < 2:
        return math.nan, math.nan
    rows = np.arange(len(places))
    members = np.zeros((len(places), len(found)))
    members[rows, places] = weights
    sums, totals = distances @ members, members.sum(axis=0)
    others = totals[places] - self_weights
    inside = sums[rows, places] / np.where(others > 0, others, 1)
    sums[rows, places] = np.inf
    nearest = (sums / totals).min(axis=1)
    larger = np.maximum(inside, nearest)
    scores = (nearest - inside) / np.where((others > 0) & (larger > 0), larger, np.inf)
    by_cluster = scores @ members / totals
    return float(by_cluster @ totals / totals.sum()), float(by_cluster.min())
