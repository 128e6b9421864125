"""Statistics of one ordered column that merge across partitions, and ignore the rows' order."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...core.quantiles import quantile
from ..cells.values import EXACT_FLOATS, Number, Values, finite_float
from .exact_sums import exact_sum, power_sums
from .sketch import MOST_EXACT_VALUES, Sketch, at_even_ranks, mergeable, sorted_sketch


@dataclass(frozen=True)
class Statistics:
    """Statistics of the non-missing values. Sums are fractions, so they cannot overflow."""

    count: int
    low: Number
    high: Number
    whole: bool
    weight: Fraction
    total: Fraction
    squares: Fraction
    #: Every value, unsorted, or a compressed sketch once a partitioned column has too many.
    retained: Sketch
    #: Exact, unless it comes from a sketch.
    median: Number
    #: The least and the greatest value among rows of positive weight, if there are any.
    weighted_ends: tuple[Number, ...]

    @classmethod
    def of(
        cls, values: Values, weights: Floats | None, *, quartiles: bool, alone: bool = True
    ) -> Statistics | None:
        """None if no value is present. Raises OverflowError at an infinity.

        `alone` promises that the result will not be merged, which saves sorting the values.
        """
        given = Sketch(values, weights)
        present = given.present()
        values = present.values
        if not len(values):
            return None
        low, high = _ends(values)
        if math.isinf(low) or math.isinf(high):
            raise OverflowError
        positive = present.with_positive_weight()
        counted, weights = positive.values, positive.weights
        ends = (low, high) if len(counted) == len(values) else _ends(counted)
        median = _median(positive)
        offset_sum, square_sum = power_sums(counted, weights, median, _length(*ends) or 1.0)
        weight = Fraction(len(counted)) if weights is None else exact_sum(weights)
        if present.weights is not None and not present.weights.any():
            offset_sum = square_sum = weight = Fraction(0)
        origin = Fraction(median)
        statistics = cls(
            count=len(values),
            low=low,
            high=high,
            whole=_is_whole(values, max(-low, high)),
            weight=weight,
            total=offset_sum + weight * origin,
            squares=square_sum + 2 * origin * offset_sum + weight * origin**2,
            retained=given if alone else mergeable(present),
            median=median,
            weighted_ends=ends if weight else (),
        )
        if quartiles and alone:
            # Scaling will need the sketch. Compute it now, while columns run in parallel threads.
            _ = statistics.sketch
        return statistics

    def __add__(self, other: Statistics) -> Statistics:
        retained, count = self.retained + other.retained, self.count + other.count
        if count <= MOST_EXACT_VALUES:
            exact = Statistics.of(retained.values, retained.weights, quartiles=False, alone=False)
            assert exact is not None
            return exact
        retained = at_even_ranks(retained)
        ends = sorted(self.weighted_ends + other.weighted_ends)
        return replace(
            self,
            count=count,
            low=min(self.low, other.low),
            high=max(self.high, other.high),
            whole=self.whole and other.whole,
            weight=self.weight + other.weight,
            total=self.total + other.total,
            squares=self.squares + other.squares,
            retained=retained,
            median=_median(retained.with_positive_weight()),
            weighted_ends=(*ends[:1], *ends[-1:]),
        )

    @cached_property
    def sketch(self) -> Sketch:
        """Sorted values: all those of a short column, or evenly spaced ones of a long column."""
        return sorted_sketch(self.retained.present(), float(self.weight))

    @cached_property
    def quartile_range(self) -> Fraction:
        positive = self.retained.present().with_positive_weight()
        return _quantile(positive, Fraction(3, 4)) - _quantile(positive, Fraction(1, 4))

    @property
    def range(self) -> float:
        return _length(self.low, self.high)

    @property
    def _weighted_range(self) -> float:
        return _length(*self.weighted_ends or (self.low, self.high))

    def deviation(self, total_weight: float | Fraction) -> float:
        """The standard deviation once the missing values count as the median."""
        weight = max(Fraction(total_weight), self.weight)
        missing_weight, median = weight - self.weight, Fraction(self.median)
        mean = (self.total + missing_weight * median) / weight
        variance = (self.squares + missing_weight * median**2) / weight - mean**2
        span = self._weighted_range or 1.0
        return math.sqrt(max(0.0, float(variance / Fraction(span) ** 2))) * span

    def spread(self, scale: str | None, total_weight: float | Fraction) -> float:
        """What the column is divided by. If that would be 0, a wider measure of spread is used."""
        if scale is None:
            return 1.0
        if scale == "robust" and self.quartile_range:
            return finite_float(self.quartile_range)
        if scale == "minmax":
            return self._weighted_range or self.range or 1.0
        return self.deviation(total_weight) or self.range or 1.0


def _length(low: Number, high: Number) -> float:
    return finite_float(Fraction(high) - Fraction(low))


def _ends(values: Values) -> tuple[Number, Number]:
    return values.data.min().item() * values.step, values.data.max().item() * values.step


def _is_whole(values: Values, magnitude: Number) -> bool:
    if not values.is_float:
        return True
    stages = (values.data[:64], values.data)
    return magnitude < EXACT_FLOATS and all((np.rint(data) == data).all() for data in stages)


def _quantile(sketch: Sketch, share: Fraction) -> Fraction:
    return quantile(sketch.values.data, sketch.weights, share) * sketch.values.step


def _median(sketch: Sketch) -> Number:
    values, median = sketch.values, _quantile(sketch, Fraction(1, 2))
    if values.step > 1:
        return median // values.step * values.step
    if values.is_float or (median.denominator > 1 and abs(median) < EXACT_FLOATS // 2):
        return float(median)
    return math.floor(median)
