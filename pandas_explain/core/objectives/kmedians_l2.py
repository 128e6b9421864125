"""k-medians in ℓ2: Euclidean distances about geometric medians."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..medians import WeiszfeldSums, coordinate_medians, geometric_medians
from ..paper.algorithm2 import l2_tree
from ..points import Points
from ..tree import ThresholdTree
from .base import Batch, Measure, Objective, Stream
from .groups import each_group, sampled_centers
from .kmeans import means

# Weiszfeld steps over all rows, from the medians of a sample.
_MOST_PASSES = 3


class KMediansL2(Objective):
    name = "kmedians_l2"
    title = "k-medians (ℓ2)"
    degree = 1
    slowness = 3
    search_work = 4
    has_fast_variant = False

    def losses(self, points: Points, centers: Floats) -> Floats:
        squares = points.squared_distances(centers)
        return np.sqrt(squares, out=squares)

    def assigned_losses(self, points: Points, centers: Floats, labels: Ints | None) -> Floats:
        return np.sqrt(points.assigned_distances(centers, labels, 2))

    def place(self, points: Points, centers: Floats) -> tuple[Ints, Floats]:
        labels, squares = points.nearest(centers)
        return labels, np.sqrt(squares)

    def centers(self, batch: Batch, k: int, *, rough: bool = False) -> Floats:
        # Steps are cheap on few rows, where each row also matters more.
        rows = max(1, len(batch.points))
        if rough:
            return geometric_medians(*batch, means(batch, k), 12, tolerance=min(2e-3, rows * 1e-5))
        # Coordinate-wise medians are already the answer on a line, or where most rows coincide.
        start = coordinate_medians(*batch, k)
        return geometric_medians(*batch, start, min(500, 30 + 10**6 // rows), tolerance=1e-11)

    def rough_cost(self, batch: Batch, k: int) -> float:
        squares = batch.points.assigned_squares(self.centers(batch, k, rough=True), batch.parts)
        return float(batch.weights @ np.sqrt(squares))

    def measure(self, stream: Stream, groups: Sequence[Ints]) -> list[Measure]:
        centers = sampled_centers(self, stream, groups)
        costs, moving = np.zeros(len(groups)), np.arange(len(groups))
        for remaining in reversed(range(_MOST_PASSES)):
            sums = stream.reduce(
                partial(_weiszfeld_sums, [groups[g] for g in moving.tolist()], centers[moving]),
                _add,
            )
            moved, fall = sums.step(centers[moving])
            costs[moving], unsettled = sums.costs, fall > 2e-6 * sums.costs
            if not remaining or not unsettled.any():
                break
            moving = moving[unsettled]
            centers[moving] = moved[unsettled]
        return [Measure(*pair) for pair in zip(centers, costs.tolist(), strict=True)]

    def random_tree(self, centers: Floats, rng: np.random.Generator, fast: bool) -> ThresholdTree:
        if fast:
            self.check_has_fast_variant()
        return l2_tree(centers, rng)


def _weiszfeld_sums(groups: Sequence[Ints], centers: Floats, batch: Batch) -> WeiszfeldSums:
    pairs = zip(each_group(batch, groups), centers, strict=True)
    each = [WeiszfeldSums.of(*group, center[None]) for group, center in pairs]
    return WeiszfeldSums(*map(np.concatenate, zip(*each, strict=True)))


def _add(first: WeiszfeldSums, second: WeiszfeldSums) -> WeiszfeldSums:
    return WeiszfeldSums(*map(np.add, first, second))
