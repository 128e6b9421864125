"""A column's mean, or one value's share, in each group of rows beside that of all rows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..model.sums import Sums
from ..model.wording import NO_WORDING, Wording
from ..table.cells.quoting import level_text, name_text
from ..table.cells.values import EXACT_FLOATS
from ..table.columns import CategoryColumn, Column, NumberColumn, OrderedColumn, RankColumn
from ..table.columns.yes_no import answers
from .formats import NO_VALUE, Format, mean_format, share_text, visible, with_unit
from .intervals import Groups, divide, student_interval, wilson_interval

#: The code of the feature that is the share of missing values.
MISSING = -1
_MOST_ADDED_DIGITS = 2


class Reading(NamedTuple):
    """A feature among the rows of one group, as every view shows it."""

    text: str
    #: The ends of its 95% interval. None if the group has too few values, or they are all equal.
    interval: tuple[str, str] | None
    #: 1 if it is higher than all rows, −1 if lower, and 0 if that could be chance.
    side: int
    #: From all rows, in standard deviations; 0 if the group has no value.
    difference: float


@dataclass(frozen=True, eq=False)
class Feature:
    """Arrays and lists run over `groups`, and hold NaN where a group has no value."""

    column: Column
    #: The code of the value whose share this is, or None for the column's mean.
    code: int | None
    groups: Groups
    #: The estimates and the ends of their intervals: shares, or else straight coordinates.
    estimates: Floats
    lower: Floats
    upper: Floats
    #: The estimate and the variance among all rows, in the same units.
    whole: float
    variance: float
    #: Each group's part of the whole table's total. NaN for dates.
    parts: Floats
    #: It is the share of rows with one value, or the mean of a column of 0 and 1.
    is_share: bool = True
    wording: Wording = NO_WORDING

    @property
    def text(self) -> str:
        """Its key in DataFrames and its heading in text, in the grammar of rules."""
        if self.code is None:
            return str(self.column.name)
        name = name_text(self.column.name)
        if self.is_level:
            return f"{name} = {level_text(self._levels[self.code])}"
        return f"{name} is {self.value}"

    @property
    def is_level(self) -> bool:
        """Whether it is the share of one of the column's named values."""
        return self.code is not None and 0 <= self.code < len(self._levels)

    @property
    def is_yes(self) -> bool:
        return self.code is not None and answers(self.column).get(self.code, False)

    @property
    def value(self) -> str | None:
        """The value whose share this is, in words. None for a mean, and for a plain "yes"."""
        if self.code is None or self.is_yes:
            return None
        if self.is_level:
            return visible(self._levels[self.code])
        return "missing" if self.code == MISSING else "another value"

    @property
    def label(self) -> str:
        """Its heading for readers."""
        name = self.wording.name(self.column.name)
        return name if self.value is None else f"{name}: {self.value}"

    @property
    def title(self) -> str:
        """`label` with a capital, if it is in the user's words."""
        return self.wording.opening(self.column.name, self.label)

    @property
    def heading(self) -> str:
        """For plots and the widget: `label` if the user gave words for the column, else `text`."""
        return self.label if self.column.name in self.wording.columns else self.text

    @property
    def subject(self) -> str:
        """What the figure is, at the start of a sentence."""
        return self.title if self.is_share else f"Average {self.label}"

    @property
    def is_date(self) -> bool:
        return self.code is None and self.column.holds == "dates"

    @property
    def zero(self) -> float:
        """Where the value 0 lies among the estimates. NaN for dates, which have none."""
        return 0.0 if self.code is not None else _zero(self.column)

    @property
    def _levels(self) -> tuple[Any, ...]:
        return self.column.levels if isinstance(self.column, CategoryColumn | RankColumn) else ()

    def in_units(self, estimate: float) -> Any:
        """A share, or a number, date or duration as the user's column holds it."""
        if self.code is not None:
            return float(estimate)
        column = self.column
        assert isinstance(column, OrderedColumn)
        # Exact fractions are slow, and only times and huge numbers need them.
        number = column.median + float(estimate) / column.weight * column.spread
        if isinstance(column, NumberColumn) and abs(number) < EXACT_FLOATS:
            return number
        try:
            return column.straight.center(float(estimate))
        except (OverflowError, ValueError):
            # There is no value, or the interval of a handful of dates ends beyond the calendar.
            return math.nan

    @cached_property
    def means(self) -> list[Any]:
        """By cluster, in the column's units."""
        return [self.in_units(mean) for mean in self.estimates[: self.groups.n_clusters]]

    @cached_property
    def overall(self) -> Any:
        return self.in_units(self.whole)

    @cached_property
    def differences(self) -> Floats:
        """From all rows, in standard deviations of all rows."""
        gaps = self.estimates - self.whole
        return gaps / math.sqrt(self.variance) if self.variance > 0 else 0 * gaps

    @cached_property
    def sides(self) -> Ints:
        """1 where a group is higher than all rows beyond chance, −1 where lower, and else 0."""
        gaps = self.estimates - self.whole
        margins = np.where(gaps > 0, self.estimates - self.lower, self.upper - self.estimates)
        clear = self.groups.beyond_chance(self.differences) & self.groups.beyond_margin(
            gaps, margins
        )
        return np.where(clear, np.sign(gaps), 0).astype(int)

    def lift(self, place: int) -> float:
        """A cluster's mean as a multiple of that of all rows. NaN for dates, and if that is 0."""
        mean = self.means[place]
        if self.is_date or math.isnan(self.estimates[place]) or not self.overall:
            return math.nan
        return float(mean / self.overall)

    def text_at(self, place: int) -> str:
        return self.text_of(self.estimates[place])

    def text_of(self, estimate: float) -> str:
        return self._format(self.in_units(estimate), self._added_digits)

    def reading(self, place: int) -> Reading:
        ends = [self.in_units(end[place]) for end in (self.lower, self.upper)]
        intervals = (
            (self._format(ends[0], more), self._format(ends[1], more))
            for more in range(self._added_digits, _MOST_ADDED_DIGITS + 1)
        )
        return Reading(
            self.text_at(place),
            next((pair for pair in intervals if pair[0] != pair[1] and NO_VALUE not in pair), None),
            int(self.sides[place]),
            float(np.nan_to_num(self.differences[place])),
        )

    @cached_property
    def texts(self) -> list[str]:
        """The text of each cluster's reading."""
        return [self._format(mean, self._added_digits) for mean in self.means]

    @cached_property
    def overall_text(self) -> str:
        return self._format(self.overall, self._added_digits)

    @cached_property
    def _format(self) -> Format:
        """It depends on the clusters alone, so that a view with other groups writes the same."""
        if self.is_share:
            return share_text
        return with_unit(mean_format([*self.means, self.overall]), self.wording, self.column.name)

    @cached_property
    def _added_digits(self) -> int:
        """1.4% against 0.6% is a finding, and "1% against 1%" is not."""
        marked = [mean for mean, side in zip(self.means, self.sides, strict=False) if side]
        for more in range(_MOST_ADDED_DIGITS):
            if self._format(self.overall, more) not in [self._format(m, more) for m in marked]:
                return more
        return _MOST_ADDED_DIGITS


def features_of(
    column: Column, by_leaf: Sums, groups: Groups, *, among_present: bool
) -> Iterator[Feature]:
    """A value's share is of all rows, or with `among_present` of those that have a value."""
    sums, whole = by_leaf.pooled(groups.leaves), by_leaf.pooled([range(len(by_leaf.weights))])
    occurs = whole.weights[0] > 0
    if isinstance(column, CategoryColumn | RankColumn):
        # A column of two values keeps both, so that a month without a "yes" reads 0%.
        always = 2 if among_present and len(column.levels) == 2 else 0
        codes = [code for code in range(len(occurs) - 1) if occurs[code] or code < always]
        if isinstance(column, CategoryColumn) and column.boolean and not occurs[MISSING]:
            codes = [column.levels.index(True)]
        for code in codes:
            yield _share(column, code, groups, sums, whole, among_present)
    else:
        assert isinstance(column, OrderedColumn)
        yield _mean(column, groups, sums, whole)
    if occurs[MISSING]:
        yield _share(column, MISSING, groups, sums, whole, among_present=False)


def _zero(column: Column) -> float:
    assert isinstance(column, OrderedColumn)
    if column.holds == "dates":
        return math.nan
    return -float(column.median) / column.spread * column.weight


def _mean(column: OrderedColumn, groups: Groups, sums: Sums, whole: Sums) -> Feature:
    assert sums.moments is not None and whole.moments is not None
    weights, total = sums.moments.weights, whole.moments.weights
    means = np.where(weights > 0, sums.moments.means[:, 0], np.nan)
    overall = float(whole.moments.means[0, 0]) if total[0] > 0 else math.nan
    variance = float(divide(whole.moments.scatters, total)[0])
    sizes = divide(weights**2, sums.squares[:, 0])
    # The coordinates of the values 0 and 1 are `zero` and `zero + unit`.
    unit = column.weight / column.spread
    zero = _zero(column)
    is_share = isinstance(column, NumberColumn) and column.flag
    if is_share:
        # Later rows may hold other numbers. Rows of 0 and 1 with mean p have the variance p(1 − p).
        shares = (means - zero) / unit
        excess = divide(sums.moments.scatters, weights) / unit**2 - shares * (1 - shares)
        is_share = not (np.abs(excess[: groups.n_clusters]) > 1e-9).any()
    if is_share:
        ends = wilson_interval(np.clip(shares, 0, 1), sizes)
        lower, upper = (zero + unit * end for end in ends)
    else:
        lower, upper = student_interval(means, divide(sums.moments.scatters, weights), sizes)
    parts = divide((means - zero) * weights, (overall - zero) * total)
    return Feature(column, None, groups, means, lower, upper, overall, variance, parts, is_share)


def _share(
    column: Column, code: int, groups: Groups, sums: Sums, whole: Sums, among_present: bool
) -> Feature:
    counted = slice(MISSING if among_present else None)
    totals = sums.weights[:, counted].sum(axis=1)
    shares = divide(sums.weights[:, code], totals)
    overall = float(divide(whole.weights[:, code], whole.weights[:, counted].sum(axis=1))[0])
    lower, upper = wilson_interval(shares, divide(totals**2, sums.squares[:, counted].sum(axis=1)))
    parts = divide(sums.weights[:, code], whole.weights[:, code])
    variance = overall * (1 - overall)
    return Feature(column, code, groups, shares, lower, upper, overall, variance, parts)
