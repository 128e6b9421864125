"""`scale="auto"`: no column takes over through a long tail, a few outliers or a rare value.

Everything is chosen from the survey's sketch, so it is the same on any engine.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ..columns import CategoryColumn, Column, DateColumn, OrderedColumn, RankColumn
from ..columns.bend import LIMIT, Bend, Step
from .statistics import Statistics

# The scaled distance between two categories, chosen so that cutting a balanced yes/no column saves
# about as much cost as cutting a standard normal one. The latter saves less under k-medians.
_CATEGORY_DISTANCE = {"kmeans": 1.6, "kmedians_l1": 0.7, "kmedians_l2": 1.3}
# Above this skewness or kurtosis a column gets a log-like transform, a `Bend`. Other columns stay
# linear, since the transform would also shrink real gaps between groups.
_SKEWED, _HEAVY_TAILED = 0.6, 3.3
_ACCEPTABLE_SKEW = 0.2
# Above these a reader would call the tail long, so a note mentions the transform.
_LONG_SKEW, _LONG_KURTOSIS = 1.0, 4.0
# Widths of the transform's linear part, mildest first. For skew they are multiples of the median
# distance from the end that has no tail, and for heavy tails, of the standard deviation.
_SKEW_WIDTHS = (4, 2, 1, 0.5, 0.25, 0.1, 0.03, 0.01)
_TAIL_WIDTHS = (4, 2, 1, 0.5, 0.25)
# The end that has no tail is taken at this quantile, so that no outlier can set it.
_TRIMMED_SHARE = 0.01
_SHARE_WITHIN_LIMIT = 0.995
_MOST_RATING_STEPS = 10


def auto_scaled(column: Column, stats: Statistics | None, objective: str) -> Column:
    distance = _CATEGORY_DISTANCE[objective]
    if isinstance(column, CategoryColumn):
        # Two rows differ in two indicators, unless the column has only one.
        indicators = min(2, int(np.count_nonzero(column.heights()[column.trained_codes()])))
        norm = 1 if objective == "kmedians_l1" else 2
        return replace(column, height=float(distance / indicators ** (1 / norm)))
    assert isinstance(column, OrderedColumn) and stats is not None
    masses = stats.sketch.masses
    values = stats.sketch.values[masses > 0] if masses.any() else stats.sketch.values
    shares = (
        masses[masses > 0] / masses.sum() if masses.any() else np.full(len(values), 1 / len(values))
    )
    offsets = values.offsets(column.median, column.spread)
    # A column of two values is scaled like a yes/no one. The sketch can miss a lone outlier, so
    # its span is checked against the true range.
    ends = (np.abs(offsets - offsets.min()) < 1e-9) | (np.abs(offsets - offsets.max()) < 1e-9)
    span = np.ptp(offsets) * column.spread
    if not span or (ends.all() and span > 0.999 * stats.range):
        return replace(column, spread=stats.range / distance)
    never_negative = stats.low >= 0 and not isinstance(column, DateColumn)
    zero = -float(column.median) / column.spread if never_negative else None
    bend = Bend() if isinstance(column, RankColumn) else fit_bend(offsets, shares, zero)
    if bend.long_tail and _is_a_rating(offsets, stats.range / column.spread):
        bend = replace(bend, long_tail=False)
    curved = bend.curved(offsets)
    reach = _quantile(np.abs(curved), shares, _SHARE_WITHIN_LIMIT) or np.abs(curved).max()
    gain = 1 / max(_deviation(curved, shares), reach / LIMIT)
    return replace(column, bend=replace(bend, gain=float(gain)))


def _is_a_rating(offsets: Floats, extent: float) -> bool:
    """However skewed, a scale such as 1 to 5 or 0 to 10 has no long tail."""
    steps = np.diff(np.unique(offsets))
    return len(steps) > 0 and bool(extent / steps.min() < _MOST_RATING_STEPS + 0.5)


def fit_bend(offsets: Floats, shares: Floats, zero: float | None) -> Bend:
    """The mildest transform that removes a strong skew, and then any heavy tails.

    `zero` is the offset of 0, in a column that is never negative.
    """
    skew, kurtosis = _skew_kurtosis(offsets, shares)
    steps: tuple[Step, ...] = ()
    if zero is not None and skew > _SKEWED:
        steps = (_skew_step(offsets, shares, zero, 1),)
    elif abs(skew) > _SKEWED:
        side = 1 if skew > 0 else -1
        end = side * _quantile(side * offsets, shares, _TRIMMED_SHARE)
        step = _skew_step(offsets, shares, end, side)
        # If heavy tails remain, there is one on each side and the skew was chance: drop the step.
        steps = (step,) if _skew_kurtosis(offsets, shares, step)[1] <= _HEAVY_TAILED else ()
    curved = Bend(steps).curved(offsets.copy())
    if _skew_kurtosis(curved, shares)[1] > _HEAVY_TAILED:
        steps = (*steps, _tail_step(curved, shares))
    long = kurtosis > _LONG_KURTOSIS or (zero is not None and skew > _LONG_SKEW)
    return Bend(steps, long_tail=long)


def _skew_step(offsets: Floats, shares: Floats, end: float, side: int) -> Step:
    """Like the logarithm of the distance from `end`. `side` is the sign of the skew."""
    distances = side * (offsets - end)
    beyond = distances > 1e-12 * abs(end)
    usual = _quantile(distances[beyond], shares[beyond], 0.5)
    steps = [(end, width * usual) for width in _SKEW_WIDTHS]
    enough = (
        step for step in steps if side * _skew_kurtosis(offsets, shares, step)[0] < _ACCEPTABLE_SKEW
    )
    return next(enough, steps[-1])


def _tail_step(offsets: Floats, shares: Floats) -> Step:
    deviation = _deviation(offsets, shares)
    # Outliers inflate the deviation, and the middle half of the rows does not show them.
    quartile_range = _quantile(offsets, shares, 0.75) - _quantile(offsets, shares, 0.25)
    steps = [(0.0, width * min(deviation, quartile_range or deviation)) for width in _TAIL_WIDTHS]
    enough = (step for step in steps if _skew_kurtosis(offsets, shares, step)[1] <= _HEAVY_TAILED)
    return next(enough, steps[-1])


def _deviation(values: Floats, shares: Floats) -> float:
    return float(np.sqrt(shares @ (values - shares @ values) ** 2))


def _skew_kurtosis(values: Floats, shares: Floats, *steps: Step) -> tuple[float, float]:
    """The skew and the kurtosis, after any steps."""
    values = Bend(steps).curved(values.copy())
    scores = (values - shares @ values) / (_deviation(values, shares) or 1)
    squares = scores**2
    return float(shares @ (squares * scores)), float(shares @ squares**2)


def _quantile(values: Floats, shares: Floats, share: float) -> float:
    order = values.argsort()
    below = shares[order].cumsum()
    return float(values[order[below.searchsorted(share * below[-1])]])
