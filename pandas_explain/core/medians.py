"""Weighted coordinate-wise medians and geometric medians."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints
from .moments import ratio
from .points import Points


def weighted_medians(values: Floats, weights: Floats | None) -> Floats:
    """The median along the last axis; the midpoint where the weight splits exactly in two."""
    n = values.shape[-1]
    if weights is None or weights.min() == weights.max():
        # One pivot and a maximum are several times faster than np.median's two pivots.
        partitioned = np.partition(values, n // 2, axis=-1)
        upper = partitioned[..., n // 2]
        lower = upper if n % 2 else partitioned[..., : n // 2].max(axis=-1)
    else:
        order = values.argsort(axis=-1)
        below = weights[order].cumsum(axis=-1)
        half = below[..., -1:] / 2
        ranks = np.stack([(below >= half).argmax(axis=-1), (below > half).argmax(axis=-1)], -1)
        pair = np.take_along_axis(values, np.take_along_axis(order, ranks, -1), -1)
        lower, upper = pair[..., 0], pair[..., 1]
    return np.asarray(np.where(lower == upper, lower, lower / 2 + upper / 2))


def coordinate_medians(points: Points, weights: Floats, labels: Ints, k: int) -> Floats:
    centers = np.zeros((k, points.width))
    p = points.n_numbers
    for label, rows in enumerate(rows_by_label(labels, k)):
        if len(rows) and p:
            values = np.ascontiguousarray(points.numbers.take(rows, axis=0).T)
            centers[label, :p] = weighted_medians(values, weights[rows])
    if points.heights.size:
        halves = np.bincount(labels, weights, k)[:, None] / 2
        centers[:, p:] = (points.indicator_weights(weights, labels, k) > halves) * points.heights
    return centers


def rows_by_label(labels: Ints, k: int) -> list[Ints]:
    # NumPy sorts 16-bit integers by radix.
    order = labels.astype(np.uint16 if k < 2**16 else np.intp).argsort(kind="stable")
    ends = np.bincount(labels, minlength=k).cumsum().tolist()
    return [order[start:end] for start, end in zip([0, *ends], ends, strict=False)]


class WeiszfeldSums(NamedTuple):
    """Each group's sums for one step of Weiszfeld's algorithm. Those of two batches add up."""

    #: Σ weight × distance to the centre.
    costs: Floats
    #: Σ weight / distance, and the sum of the rows weighted by that.
    strengths: Floats
    sums: Floats
    #: The weight of the rows that lie exactly on the centre.
    on_center: Floats

    @classmethod
    def of(cls, points: Points, weights: Floats, labels: Ints, centers: Floats) -> WeiszfeldSums:
        k = len(centers)
        distances = np.sqrt(points.assigned_squares(centers, labels))
        strengths = ratio(weights, distances)
        costs, totals, on_center = (
            np.bincount(labels, values, k).astype(float) if k > 1 else values.sum(keepdims=True)
            for values in (weights * distances, strengths, weights * (distances == 0))
        )
        return cls(costs, totals, points.sums(strengths, labels, k), on_center)

    def step(self, centers: Floats) -> tuple[Floats, Floats]:
        """The next centres, and a fall in each group's cost that the move guarantees.

        Rows that lie on a centre hold it back by their weight (Vardi and Zhang), where
        the plain step would divide by zero.
        """
        force = self.sums - self.strengths[:, None] * centers
        size = np.linalg.norm(force, axis=1)
        excess = np.maximum(size - self.on_center, 0)
        length = ratio(excess, self.strengths)
        return centers + force * ratio(length, size)[:, None], length * excess / 2


def geometric_medians(
    points: Points, weights: Floats, labels: Ints, start: Floats, steps: int, tolerance: float
) -> Floats:
    centers = start
    for _ in range(steps):
        sums = WeiszfeldSums.of(points, weights, labels, centers)
        centers, fall = sums.step(centers)
        if (fall <= tolerance * sums.costs).all():
            break
    return centers
