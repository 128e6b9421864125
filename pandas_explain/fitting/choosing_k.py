"""Choose k for `segment`: the number of clearly separate groups if any, and else a useful k.

Only the chosen k gets a tree. The choice compares k-means clusterings of a small subsample.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from ..core.arrays import Floats, Ints, Mask
from ..core.centers import lloyd
from ..core.objectives import OBJECTIVES
from ..core.objectives.base import Batch
from ..table.block import Block
from ..table.cells.values import Values
from ..table.columns import OrderedColumn
from ..table.space import Space
from .silhouette import silhouettes
from .training_sample import TrainingSample

MOST_GROUPS, PREFERRED_K = 20, 5
_USEFUL_KS = range(3, 9)
# Separation is the distance between two centres, over the sum of their groups' standard deviations
# along that line. The two halves of a normal distribution score 1.3, those of a uniform one 1.7,
# and groups that are 5 standard deviations apart 2.5.
_CLEAR_SEPARATION, _NEAR_SEPARATION = 2.2, 1.5
# A few rows can stand apart by chance, so a pair of groups needs a further separation of this
# number divided by the rows of the smaller one.
_SMALL_GROUP_MARGIN = 5
# Limits on the silhouette of the worst group. Any category separates the rows perfectly, so
# categories count towards separation only above the first. Below the second, nothing is clear.
_HIGH_SILHOUETTE, _LEAST_SILHOUETTE = 0.55, 0.15
# A numeric column that has one value in this share of the rows is treated like a category. A rating
# has few values, so one of them may hold the second share.
_MOST_TIED_SHARE, _MOST_TIED_IN_A_RATING, _MOST_RATING_VALUES = 0.3, 0.5, 11
# Values that span at least this many of their smallest steps are taken to be rounded.
_LEAST_STEPS = 3.5
# One group and a few odd rows are no segments.
_LEAST_SHARE, _MOST_SHARE = 0.003, 0.92
# Among overlapping groups the silhouette is nearly flat, and five segments are the easiest to use.
# A k's silhouette is marked down by this share for each step away from five.
_PENALTY_PER_STEP = 0.12
# No segment should be tiny or hold most rows.
_USEFUL_SHARES = (0.04, 0.55)
# From this many coordinates on, a matrix product is the quicker way to all distances.
_WIDE = 24


@dataclass(frozen=True)
class Clusterings:
    """A clustering of a small sample for each k from 2 to `most`."""

    space: Space
    sample: TrainingSample
    most: int

    @cached_property
    def _distances(self) -> Floats:
        rows = self.sample.points.dense()
        if rows.shape[1] < _WIDE:
            return np.asarray(squareform(pdist(rows)))
        norms = self.sample.points.squared_norms
        squares = np.maximum(norms + norms[:, None] - 2 * (rows @ rows.T), 0)
        np.fill_diagonal(squares, 0)
        return np.asarray(np.sqrt(squares))

    @cached_property
    def labels(self) -> dict[int, Ints]:
        """Ward's linkage, which finds small groups too, refined by k-means.

        A k beyond the useful ones is left out unless its groups come near to being separate.
        """
        kmeans, points, weights = OBJECTIVES["kmeans"], self.sample.points, self.sample.weights
        if self.most < 2 or not self._distances.any():
            return {}
        merges, found = linkage(squareform(self._distances, checks=False), "ward"), {}
        for k in range(2, min(self.most, len(points)) + 1):
            labels = fcluster(merges, k, "maxclust") - 1
            if k > _USEFUL_KS[-1] and max(self._separations(labels)) < _NEAR_SEPARATION:
                continue
            centers = kmeans.centers(Batch(points, weights, labels), labels.max() + 1)
            labels = lloyd(kmeans, points, weights, centers, 10, 1e-3)[1]
            if np.bincount(labels, weights, k).all():
                found[k] = labels
        return found

    @cached_property
    def clear_k(self) -> int | None:
        """The largest number of groups that are all clearly separate."""
        return next((k for k in reversed(self.labels) if self._is_clear(k)), None)

    def useful_k(self) -> int:
        useful = {k: self._shares(k) for k in _USEFUL_KS if k in self.labels}
        least, most = _USEFUL_SHARES
        balanced = [
            k for k, shares in useful.items() if least <= min(shares) <= max(shares) <= most
        ]
        scores = {
            k: self._silhouettes(k)[0] * (1 - _PENALTY_PER_STEP * abs(k - PREFERRED_K))
            for k in balanced or useful
        }
        return max(scores, key=scores.__getitem__, default=PREFERRED_K)

    def placed(self, k: int, block: Block) -> Ints:
        """The group of each of some other rows."""
        kmeans, sample = OBJECTIVES["kmeans"], self.sample
        centers = kmeans.centers(Batch(sample.points, sample.weights, self.labels[k]), k)
        return kmeans.place(self.space.points(block), centers)[0]

    def _shares(self, k: int) -> Floats:
        return np.bincount(self.labels[k], self.sample.weights) / self.sample.weights.sum()

    def _silhouettes(self, k: int) -> tuple[float, float]:
        # A sample row merges its duplicates, which count as neighbours at distance 0. One copy's
        # weight, with the undrawn rows that it represents, is the row itself and does not count.
        weights = self.sample.weights
        self_weights = weights / np.maximum(self.sample.drawn, 1)
        return silhouettes(self._distances, self.labels[k], weights, self_weights)

    def _is_clear(self, k: int) -> bool:
        points, shares = self.sample.points, self._shares(k)
        if shares.min() < _LEAST_SHARE or shares.max() > _MOST_SHARE:
            return False
        if k > _USEFUL_KS[-1] and self._lumps_a_category(k):
            return False
        # One group for each combination of a few categories is separate, but is no finding.
        one_per_row = k == len(points) > _USEFUL_KS[-1]
        in_all_columns, in_continuous = (
            s >= _CLEAR_SEPARATION for s in self._separations(self.labels[k])
        )
        in_all_columns &= not one_per_row
        if not in_all_columns and not in_continuous:
            return False
        worst = self._silhouettes(k)[1]
        if worst >= _HIGH_SILHOUETTE:
            return in_all_columns
        return worst >= _LEAST_SILHOUETTE and in_continuous

    def _lumps_a_category(self, k: int) -> bool:
        """Whether the groups only sort more than k values of a category, as a panel's countries."""
        for codes in self.sample.points.codes.T:
            pairs = np.unique(codes.astype(int) * k + self.labels[k])
            if k < len(np.unique(codes)) == len(pairs):
                return True
        return False

    @cached_property
    def _continuous(self) -> Mask:
        points = self.sample.points
        continuous = np.zeros(points.n_numbers + len(points.heights), bool)
        for at, column in enumerate(self.space.ordered):
            values = self.sample.block[column]
            keys, ties = np.unique(column.keys(values).astype(float), return_counts=True)
            is_rating = np.ptp(keys) < _MOST_RATING_VALUES * rounding_step(column, values)
            most = _MOST_TIED_IN_A_RATING if is_rating else _MOST_TIED_SHARE
            continuous[at] = ties.max() < most * len(points)
        return continuous

    @cached_property
    def _rounding(self) -> Floats:
        """For each number, the variance that rounding hides.

        Without it, each value of a rating or a whole number would be a separate group.
        """
        numbers = self.sample.points.numbers
        variances = np.zeros(numbers.shape)
        for at, column in enumerate(self.space.ordered):
            values = self.sample.block[column]
            if step := rounding_step(column, values):
                above = Values(column.keys(values).astype(float) + step, None, values.step)
                variances[:, at] = (column.coordinates(above) - numbers[:, at]) ** 2 / 12
        return variances

    def _separations(self, labels: Ints) -> Iterator[float]:
        """The least separation of any two groups: in all columns, and in the continuous ones."""
        points, weights, sizes = self.sample.points, self.sample.weights, np.bincount(labels)
        members = (labels == np.arange(len(sizes))[:, None]) * weights
        members /= members.sum(axis=1, keepdims=True)
        means, rounding = (
            points.sums(members.sum(axis=0), labels, len(sizes)),
            members @ self._rounding,
        )
        margin = _SMALL_GROUP_MARGIN / squareform(np.minimum.outer(sizes, sizes), checks=False)
        for centers in (means, means * self._continuous):
            # Each group's standard deviation along the line to each other centre, times its length.
            along = points.products(centers).T - (means @ centers.T)[labels]
            along -= along[np.arange(len(labels)), labels, None]
            lines = (centers - centers[:, None])[..., : points.n_numbers]
            deviations = np.sqrt(members @ along**2 + np.einsum("gc,ghc->gh", rounding, lines**2))
            spreads = np.maximum(squareform(deviations + deviations.T, checks=False), 1e-12)
            yield float((pdist(centers, "sqeuclidean") / spreads - margin).min())


def rounding_step(column: OrderedColumn, values: Values) -> float:
    """The unit to which the column's keys are rounded, or 0 if they are only a few far values."""
    gaps = np.diff(np.unique(column.keys(values).astype(float)))
    return float(gaps.min()) if len(gaps) and gaps.sum() > _LEAST_STEPS * gaps.min() else 0
