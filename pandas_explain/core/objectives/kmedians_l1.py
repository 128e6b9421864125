"""k-medians in ℓ1: Manhattan distances about coordinate-wise medians."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from operator import add

import numpy as np

from ..arrays import Floats, Ints
from ..medians import coordinate_medians, rows_by_label
from ..paper.algorithm1 import l1_tree
from ..paper.algorithm1_fast import fast_l1_tree
from ..points import Points
from ..quantiles import quantile
from ..tree import ThresholdTree
from .base import Batch, InMemory, Measure, Objective, Stream
from .groups import each_group, sampled_centers, spans


class KMediansL1(Objective):
    name = "kmedians_l1"
    title = "k-medians (ℓ1)"
    degree = 1
    slowness = 5
    search_work = 2

    def losses(self, points: Points, centers: Floats) -> Floats:
        return points.l1_distances(centers)

    def assigned_losses(self, points: Points, centers: Floats, labels: Ints | None) -> Floats:
        return points.assigned_distances(centers, labels, 1)

    def centers(self, batch: Batch, k: int, *, rough: bool = False) -> Floats:
        return coordinate_medians(*batch, k)

    def measure(self, stream: Stream, groups: Sequence[Ints]) -> list[Measure]:
        resident = stream.resident()
        if resident is not None:
            return _measure_exactly(stream, resident, groups)
        centers = sampled_centers(self, stream, groups)
        costs: Floats = stream.reduce(partial(_costs, groups, centers), add)
        return [Measure(*pair) for pair in zip(centers, costs.tolist(), strict=True)]

    def random_tree(self, centers: Floats, rng: np.random.Generator, fast: bool) -> ThresholdTree:
        return (fast_l1_tree if fast else l1_tree)(centers, rng)


def _costs(groups: Sequence[Ints], centers: Floats, batch: Batch) -> Floats:
    pairs = zip(each_group(batch, groups), centers, strict=True)
    return np.array(
        [group.weights @ group.points.assigned_distances(c[None], None, 1) for group, c in pairs]
    )


def _measure_exactly(stream: Stream, resident: InMemory, groups: Sequence[Ints]) -> list[Measure]:
    by_part = rows_by_label(resident.parts, len(stream.moments.weights))
    order = np.concatenate(by_part)
    where = list(spans([len(rows) for rows in by_part], groups))
    weights = None if resident.weights is None else resident.weights[order]

    def measure_column(column: Floats) -> Floats:
        values = column.take(order)
        return np.array(
            [_median_and_cost(values[at], None if weights is None else weights[at]) for at in where]
        )

    numbers = np.reshape(resident.map_numbers(measure_column), (-1, len(groups), 2))
    heights, measures = stream.heights, []
    for index, group in enumerate(groups):
        # An indicator's median and cost follow from its mean.
        on = stream.moments.pooled(group)[0][len(numbers) :]
        cost = stream.moments.weights[group].sum() * np.minimum(on, heights - on).sum()
        center = np.concatenate([numbers[:, index, 0], (2 * on > heights) * heights])
        measures.append(Measure(center, float(numbers[:, index, 1].sum() + cost)))
    return measures


def _median_and_cost(values: Floats, weights: Floats | None) -> tuple[float, float]:
    if not len(values) or (weights is not None and not weights.any()):
        return 0.0, 0.0
    median = float(quantile(values, weights, Fraction(1, 2)))
    gaps = values - median
    np.abs(gaps, out=gaps)
    return median, float(gaps.sum() if weights is None else gaps @ weights)
