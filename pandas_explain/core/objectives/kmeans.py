"""k-means: squared Euclidean distances about means."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..moments import Moments, ratio
from ..paper.algorithm1 import l1_tree
from ..paper.algorithm1_fast import fast_l1_tree
from ..paper.embedding import embedded_tree
from ..points import Points
from ..tree import ThresholdTree
from .base import Batch, Measure, Objective, Stream


def means(batch: Batch, k: int) -> Floats:
    points, weights, parts = batch
    totals = np.bincount(parts, weights, k).astype(float)
    return ratio(points.sums(weights, parts, k), totals[:, None])


class KMeans(Objective):
    name = "kmeans"
    title = "k-means"
    degree = 2
    slowness = 1
    search_work = 1

    def losses(self, points: Points, centers: Floats) -> Floats:
        return points.squared_distances(centers)

    def assigned_losses(self, points: Points, centers: Floats, labels: Ints | None) -> Floats:
        return points.assigned_distances(centers, labels, 2)

    def place(self, points: Points, centers: Floats) -> tuple[Ints, Floats]:
        return points.nearest(centers)

    def centers(self, batch: Batch, k: int, *, rough: bool = False) -> Floats:
        return means(batch, k)

    def rough_cost(self, batch: Batch, k: int) -> float:
        return float(Moments.of(*batch, k).scatters.sum())

    def measure(self, stream: Stream, groups: Sequence[Ints]) -> list[Measure]:
        return [Measure(*stream.moments.pooled(group)) for group in groups]

    def random_tree(self, centers: Floats, rng: np.random.Generator, fast: bool) -> ThresholdTree:
        return embedded_tree(centers, rng, fast_l1_tree if fast else l1_tree)
