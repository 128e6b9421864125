"""Statistics of one ordered column that merge across partitions, and ignore the rows' order."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...core.quantiles import quantile
from ..cells.values import EXACT_FLOATS, Number, Values
from .exact_sums import exact_sum, power_sums
from .sketch import KEPT_WHOLE, Sketch, by_rank, in_order, to_merge

_LARGEST = Fraction(sys.float_info.max)


@dataclass(frozen=True)
class Statistics:
    """Of the values that are present. Sums are exact fractions, so no magnitude overflows."""

    count: int
    low: Number
    high: Number
    whole: bool
    weight: Fraction
    total: Fraction
    squares: Fraction
    #: Every value, or those of a sketch where long partitions merge.
    held: Sketch
    #: Exact, unless it comes from a sketch.
    median: Number
    #: The least and the greatest value among rows of positive weight, if there are any.
    weighted_ends: tuple[Number, ...]

    @classmethod
    def of(
        cls, values: Values, weights: Floats | None, *, quartiles: bool, alone: bool = True
    ) -> Statistics | None:
        """None if no value is present. Raises OverflowError at an infinity.

        Statistics that are `alone` will not be merged, which spares sorting the values.
        """
        given = Sketch(values, weights)
        present = given.present()
        values = present.values
        if not len(values):
            return None
        low, high = _ends(values)
        if math.isinf(low) or math.isinf(high):
            raise OverflowError
        weighty = present.weighty()
        own, own_weights = weighty.values, weighty.weights
        ends = (low, high) if len(own) == len(values) else _ends(own)
        median = _median(weighty)
        first, second = power_sums(own, own_weights, median, _length(*ends) or 1.0)
        weight = Fraction(len(own)) if own_weights is None else exact_sum(own_weights)
        if present.weights is not None and not present.weights.any():
            first = second = weight = Fraction(0)
        origin = Fraction(median)
        statistics = cls(
            count=len(values),
            low=low,
            high=high,
            whole=_is_whole(values, max(-low, high)),
            weight=weight,
            total=first + weight * origin,
            squares=second + 2 * origin * first + weight * origin**2,
            held=given if alone else to_merge(present),
            median=median,
            weighted_ends=ends if weight else (),
        )
        if quartiles and alone:
            # The scale will ask for it, and here the columns are worked on in threads.
            _ = statistics.sketch
        return statistics

    def __add__(self, other: Statistics) -> Statistics:
        held, count = self.held + other.held, self.count + other.count
        if count <= KEPT_WHOLE:
            whole = Statistics.of(held.values, held.weights, quartiles=False, alone=False)
            assert whole is not None
            return whole
        held = by_rank(held)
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
            held=held,
            median=_median(held.weighty()),
            weighted_ends=(*ends[:1], *ends[-1:]),
        )

    @cached_property
    def sketch(self) -> Sketch:
        """In order: every value of a short column, and of a long one those at even ranks."""
        return in_order(self.held.present(), float(self.weight))

    @cached_property
    def quartile_range(self) -> Fraction:
        weighty = self.held.present().weighty()
        return _quantile(weighty, Fraction(3, 4)) - _quantile(weighty, Fraction(1, 4))

    @property
    def range(self) -> float:
        return _length(self.low, self.high)

    @property
    def _weighted_range(self) -> float:
        return _length(*self.weighted_ends or (self.low, self.high))

    def deviation(self, total_weight: float | Fraction) -> float:
        """The standard deviation once the missing values count as the median."""
        weight = max(Fraction(total_weight), self.weight)
        filled, median = weight - self.weight, Fraction(self.median)
        mean = (self.total + filled * median) / weight
        variance = (self.squares + filled * median**2) / weight - mean**2
        reach = self._weighted_range or 1.0
        return math.sqrt(max(0.0, float(variance / Fraction(reach) ** 2))) * reach

    def spread(self, scale: str | None, total_weight: float | Fraction) -> float:
        """What the column is divided by. Where that is 0, the next wider measure stands in."""
        if scale is None:
            return 1.0
        if scale == "robust" and self.quartile_range:
            return _bounded(self.quartile_range)
        if scale == "minmax":
            return self._weighted_range or self.range or 1.0
        return self.deviation(total_weight) or self.range or 1.0


def _length(low: Number, high: Number) -> float:
    return _bounded(Fraction(high) - Fraction(low))


def _bounded(length: Fraction) -> float:
    return float(min(length, _LARGEST))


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
