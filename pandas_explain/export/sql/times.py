"""Literals for dates and durations.

A threshold finer than the engine's clock is rounded down, which changes the side of no value
that the engine can hold.
"""

from __future__ import annotations

import datetime
from dataclasses import replace

from ...table.cells.dtypes import NANOSECONDS
from ...table.cells.roundness import DAY, HOUR, MINUTE, SECOND
from ...table.columns import DateColumn, DurationColumn
from .dialect import Dialect, Times

_EPOCH = datetime.datetime(1970, 1, 1)
_UNITS = {"day": DAY, "hour": HOUR, "minute": MINUTE, "second": SECOND, "microsecond": 1000}
# For each operator that cuts before its bound, the one that cuts after it.
_AT_MOST = {"<": "<=", ">=": ">"}


def comparison(column: DateColumn, value: str, operator: str, bound: int, dialect: Dialect) -> str:
    if column.spelling and dialect.parsing.in_utc:
        column = replace(column, zone="UTC")
    times = dialect.zoned if column.zone else dialect.naive
    if not column.spelling:
        value = (times.from_text if column.from_text else times.stored).format(value)
    ends_before = operator in _AT_MOST
    last_left = bound - ends_before
    if times.without_ticks and not column.from_text and last_left // 10**6 % 10 in (3, 6):
        # A time that reads as .003 or .007 is compared as .00333 or .00667.
        value = times.without_ticks.format(value)
    if column.period and not ends_before:
        bound, operator = column.period_end(bound), {"<=": "<", ">": ">="}[operator]
    tick = MINUTE if times.as_text or column.period else 10 ** (9 - times.digits)
    operator, bound = _on_clock(operator, bound, tick)
    literal = _date(column, bound, dialect, times, shortest=operator in _AT_MOST)
    return f"{value} {operator} {literal}"


def _on_clock(operator: str, bound: int, tick: int) -> tuple[str, int]:
    """A cut before a bound cannot be rounded down, so it becomes one after the moment before."""
    if operator in _AT_MOST and bound % tick:
        return _AT_MOST[operator], bound - 1
    return operator, bound


def _date(
    column: DateColumn, nanoseconds: int, dialect: Dialect, times: Times, *, shortest: bool
) -> str:
    offset = _offset(column, nanoseconds) if column.zone and times.offsets else None
    seconds, rest = divmod(nanoseconds + (offset or 0) * MINUTE, SECOND)
    try:
        moment = _EPOCH + datetime.timedelta(seconds=seconds)
    except OverflowError:
        raise ValueError(
            f"Column {column.name!r} is cut at a date outside the years 1 to 9999, which SQL "
            "cannot write. Move it with set_threshold, or make such dates missing."
        ) from None
    clock, fraction = moment.isoformat(" "), f"{rest:09d}"[: times.digits]
    if times.as_text:
        # As text, the spellings of one moment sort from the shortest to the longest.
        brief = moment.isoformat(" ", "minutes").removesuffix(" 00:00")
        return times.literal.format(brief if shortest else f"{clock}.{fraction}")
    if not column.zone and nanoseconds % DAY == 0:
        return dialect.date.format(moment.date().isoformat())
    fraction = fraction.rstrip("0")
    template = times.fine_literal if times.fine_literal and len(fraction) > 6 else times.literal
    return template.format(f"{clock}.{fraction}".removesuffix(".") + _offset_text(offset))


def _offset(column: DateColumn, nanoseconds: int) -> int:
    """Minutes east of UTC, as the rule prints them; 0 for an offset that engines refuse."""
    minutes = column.moment(nanoseconds).utcoffset().total_seconds() / 60
    return int(minutes) if minutes.is_integer() and abs(minutes) <= 14 * 60 else 0


def _offset_text(minutes: int | None) -> str:
    if minutes is None:
        return ""
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02d}:{abs(minutes) % 60:02d}"


def duration_comparison(
    column: DurationColumn, value: str, operator: str, bound: int, dialect: Dialect
) -> str:
    tick = NANOSECONDS[column.unit] if dialect.intervals is None else 1000
    operator, bound = _on_clock(operator, bound, tick)
    return f"{value} {operator} {duration(column, bound, dialect)}"


def duration(column: DurationColumn, nanoseconds: int, dialect: Dialect) -> str:
    if dialect.intervals is None:
        return str(nanoseconds // NANOSECONDS[column.unit])
    sign, rest = "-" if nanoseconds < 0 else "", abs(nanoseconds // 1000) * 1000
    counts = {}
    for unit, size in _UNITS.items():
        counts[unit], rest = divmod(rest, size)
    if dialect.intervals == "words":
        words = [f"{sign}{n} {unit}{'s' * (n != 1)}" for unit, n in counts.items() if n]
        return f"INTERVAL '{' '.join(words) or '0 seconds'}'"
    # Engines disagree on whether the sign of the days covers the hours, so there are no days.
    days, hours, minutes, seconds, microseconds = counts.values()
    fraction = f".{microseconds:06d}".rstrip("0").removesuffix(".")
    clock = f"{24 * days + hours}:{minutes:02d}:{seconds:02d}{fraction}"
    return f"INTERVAL '{sign}{clock}' HOUR TO SECOND"
