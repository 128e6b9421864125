"""Evenly spaced, round thresholds: the edges of a histogram, and the stops of a drag."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count

import pandas as pd

from ..table.cells.roundness import DAY, HOUR, MINUTE, SECOND
from ..table.cells.values import Number
from ..table.columns import DateColumn, DurationColumn, OrderedColumn
from ..table.columns.times import nanoseconds_of

_CLOCK_STEPS = (
    *(SECOND * n for n in (1, 2, 5, 10, 15, 30)),
    *(MINUTE * n for n in (1, 2, 5, 10, 15, 30)),
    *(HOUR * n for n in (1, 2, 3, 6, 12)),
)
_MONTH = 30 * DAY


def grid(column: OrderedColumn, low: Number, high: Number, most: int) -> dict[Number, int]:
    """At most about `most` thresholds with `low ≤ threshold < high`, in order.

    Each maps to its count of steps from zero, which tells the rounder ones apart.
    """
    if low >= high:
        return {}
    finest = (Fraction(high) - Fraction(low)) / most
    if isinstance(column, DateColumn):
        lines = _date_lines(column, low, high, finest)
    elif isinstance(column, DurationColumn):
        lines = _multiples(low, high, _time_step(finest), int)
    elif column.integral:
        lines = _multiples(low, high, _decimal_step(max(finest, Fraction(1))), int)
    else:
        lines = _multiples(low, high, _decimal_step(finest), float)
    return {threshold: steps for threshold, steps in lines if low <= threshold < high}


def _decimal_step(finest: Fraction) -> Fraction:
    """The smallest of …, 0.5, 1, 2, 5, 10, … that is at least `finest`."""
    start = len(str(finest.numerator)) - len(str(finest.denominator)) - 1
    steps = (lead * Fraction(10) ** power for power in count(start) for lead in (1, 2, 5))
    return next(step for step in steps if step >= finest)


def _time_step(finest: Fraction) -> Fraction:
    if finest < SECOND:
        return _decimal_step(max(finest, Fraction(1)))
    within_a_day = (Fraction(step) for step in _CLOCK_STEPS if step >= finest)
    return next(within_a_day, None) or DAY * _decimal_step(finest / DAY)


def _multiples(
    low: Number, high: Number, step: Fraction, kind: type[Number]
) -> Iterator[tuple[Number, int]]:
    for steps in range(math.ceil(Fraction(low) / step), math.ceil(Fraction(high) / step)):
        yield kind(steps * step), steps


def _date_lines(
    column: DateColumn, low: Number, high: Number, finest: Fraction
) -> Iterator[tuple[Number, int]]:
    """Round on the wall clock, whatever the column's zone."""
    first, last = (column.moment(end).tz_localize(None) for end in (low, high))
    if finest > 10 * DAY:
        months = finest / _MONTH
        step = next((n for n in (1, 2, 3, 6) if n >= months), 12 * int(_decimal_step(months / 12)))
        start, stop = ((end.year * 12 + end.month - 1) // step for end in (first, last))
        for steps in range(start, stop + 1):
            year, month = divmod(steps * step, 12)
            # The first line may come before the earliest date that pandas can hold.
            with suppress(ValueError):
                yield column.parse(pd.Timestamp(year=year, month=month + 1, day=1)), steps
        return
    length = _time_step(max(finest, Fraction(DAY if column.whole_days else 1)))
    clock = DateColumn(name=column.name, median=0)
    for wall, steps in _multiples(nanoseconds_of(first), nanoseconds_of(last), length, int):
        yield column.parse(clock.moment(wall)), steps
