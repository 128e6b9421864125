"""Weights, means and scatters of groups of rows, in a form that merges without losing digits.

A group's scatter is its weighted sum of squared distances to its mean: its k-means cost.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .points import Points

# Below this share of the sum of squares, a scatter found by subtraction has too few digits.
_TRUSTED_SHARE = 1e-4


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Division in which an empty group gives 0."""
    return numerator / np.where(denominator > 0, denominator, np.inf)


@dataclass(frozen=True)
class Moments:
    weights: Floats
    means: Floats
    scatters: Floats

    @classmethod
    def of(cls, points: Points, weights: Floats, labels: Ints, k: int) -> Moments:
        totals: Floats = np.bincount(labels, weights, k).astype(float)
        means = ratio(points.sums(weights, labels, k), totals[:, None])
        squares = np.bincount(labels, weights * points.squared_norms, k)
        scatters = squares - totals * np.einsum("ij,ij->i", means, means)
        if (scatters < _TRUSTED_SHARE * squares).any():
            p = points.n_numbers
            offsets = Points.of(points.numbers - means[labels, :p])
            means[:, :p] += ratio(offsets.sums(weights, labels, k), totals[:, None])
            shares = ratio(points.indicator_weights(weights, labels, k), totals[:, None])
            means[:, p:] = shares * points.heights
            scatters = np.bincount(labels, weights * points.assigned_distances(means, labels, 2), k)
        return cls(totals, means, scatters)

    def __add__(self, other: Moments) -> Moments:
        """The same groups over the rows of both."""
        weights = self.weights + other.weights
        share = ratio(other.weights, weights)
        shift = other.means - self.means
        between = self.weights * share * np.einsum("ij,ij->i", shift, shift)
        means = self.means + share[:, None] * shift
        return Moments(weights, means, self.scatters + other.scatters + between)

    def pooled(self, groups: Ints) -> tuple[Floats, float]:
        """The mean and scatter of several groups taken as one."""
        weights, means = self.weights[groups], self.means[groups]
        anchor = means[weights.argmax()]
        mean = anchor + ratio(weights, weights.sum()) @ (means - anchor)
        return mean, float(self.scatters[groups].sum() + weights @ ((means - mean) ** 2).sum(1))
