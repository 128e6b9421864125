"""Columns of dates and durations. Their thresholds are whole nanoseconds."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ..cells.date_digits import LIMITS, read_digits
from ..cells.date_spelling import DateSpelling, has_real_dates, without_strays
from ..cells.dtypes import NANOSECONDS, Kind, as_durations, as_times, read_numbers, read_ticks
from ..cells.roundness import DAY, MINUTE, calendar_neighbours, duration_neighbours
from ..cells.spelling import spelling_of
from ..cells.values import Number, Values
from .base import OrderedColumn


def nanoseconds_of(moment: pd.Timestamp | pd.Timedelta) -> int:
    return int(moment.asm8.view(np.int64)) * NANOSECONDS[moment.unit]


def _ticks(nanoseconds: Number) -> tuple[int, Any]:
    """A count and a unit for NumPy. Microseconds where exact, as they span more years than ns."""
    whole = int(nanoseconds)
    if whole % 1000 and abs(whole) < 2**63:
        return whole, "ns"
    return (whole // 1000, "us") if abs(whole) < 1000 * 2**63 else (whole // 10**9, "s")


@dataclass(frozen=True, kw_only=True)
class _TimeColumn(OrderedColumn):
    def roundest(self, low: Number, high: Number) -> Number:
        # Between one whole day or second and the next, a finer threshold would only add digits.
        middle = (Fraction(low) + Fraction(high)) / 2
        return low if (low, high) in self.neighbours(middle) else super().roundest(low, high)

    def _all_missing(self, length: int) -> Values:
        return Values(np.zeros(length, np.int64), np.ones(length, bool), NANOSECONDS["s"])


@dataclass(frozen=True, kw_only=True)
class DateColumn(_TimeColumn):
    """Counted from 1970 in UTC if there is a zone, and on the wall clock otherwise."""

    holds = "dates"

    zone: str | None = None
    #: No training value had a time of day.
    whole_days: bool = False
    #: The frequency, if the column held periods. Each period counts as its start.
    period: str | None = None
    from_text: bool = False
    #: How that text is read, if it is not just ISO 8601.
    spelling: DateSpelling | None = None
    #: Among ISO 8601 text or real dates, a cell such as "n/a" is missing rather than an error.
    lenient: bool = False
    #: 8 or 6 if the column held integers such as 20230115 or 202301.
    digits: int | None = None

    @property
    def limits(self) -> tuple[Number, Number] | None:
        """A stored number outside these counts as missing."""
        return LIMITS[self.digits] if self.digits else None

    @property
    def drops_iso_strays(self) -> bool:
        return self.lenient and self.from_text and self.spelling is None

    def moment(self, nanoseconds: Number) -> pd.Timestamp:
        moment = pd.Timestamp(np.datetime64(*_ticks(nanoseconds)))
        return moment.tz_localize("UTC").tz_convert(self.zone) if self.zone else moment

    def value(self, number: Number) -> pd.Timestamp | pd.Period:
        moment = self.moment(number)
        return moment.to_period(self.period) if self.period else moment

    def period_end(self, nanoseconds: Number) -> int:
        """Where the next period starts. Every moment before that counts as this period's start."""
        base = pd.PeriodDtype(self.period).freq.base
        return nanoseconds_of((self.moment(nanoseconds).to_period(base) + 1).start_time)

    def center(self, coordinate: float) -> pd.Timestamp | pd.Period:
        return self.value(round(self.unscale(coordinate) / 1000) * 1000)

    def text(self, threshold: Number) -> str:
        if self.period:
            return str(self.value(threshold))
        moment = self.moment(threshold)
        if self.whole_days and not self.zone and threshold % DAY == 0:
            return str(moment.isoformat().partition("T")[0])
        return str(moment.isoformat(" ", "auto" if threshold % MINUTE else "minutes"))

    def parse(self, value: object) -> int:
        moment = pd.NaT
        value = str(value) if self.digits and isinstance(value, int | np.integer) else value
        with suppress(ValueError, OverflowError):
            if isinstance(value, pd.Period):
                moment = value.start_time
            elif isinstance(value, str) and self.period:
                moment = pd.Period(value, self.period).start_time
            elif isinstance(value, datetime.date | np.datetime64):
                moment = pd.Timestamp(value)
            elif isinstance(value, str) and re.search(r"[+-]\d\d:\d\d:\d\d$", value):
                # Before standard time, offsets had seconds, which pandas prints but cannot read.
                exact = datetime.datetime.fromisoformat(value)
                moment = pd.Timestamp(exact.astimezone(datetime.timezone.utc))
            elif isinstance(value, str) and spelling_of(value.strip()) in ("date", "zoned_date"):
                # On pandas 2, to_datetime reaches only from 1677 to 2262.
                moment = pd.Timestamp(value.strip())
            elif isinstance(value, str):
                # Other spellings could be day-first or month-first.
                moment = pd.to_datetime(value.strip(), format="ISO8601")
        if moment is pd.NaT:
            raise self._not_a_threshold(value, f"a date such as {self.text(self.median)!r}")
        if moment.tz is None:
            return self._from_wall_clock(nanoseconds_of(moment))
        if not self.zone:
            raise self._not_a_threshold(value, "a date without a time zone")
        return nanoseconds_of(moment)

    def neighbours(self, number: Fraction) -> Iterator[tuple[Number, Number]]:
        wall_clock = nanoseconds_of(self.moment(math.floor(number)).tz_localize(None))
        for below, above in calendar_neighbours(wall_clock, whole_days=self.whole_days):
            # A grid line beyond the years that pandas can hold is no candidate.
            with suppress(ValueError, OverflowError, NotImplementedError):
                yield self._from_wall_clock(below), self._from_wall_clock(above)

    def day_start(self, nanoseconds: Number) -> int:
        """The start of the day, or of the period, that holds this moment."""
        wall_clock = nanoseconds_of(self.moment(nanoseconds).tz_localize(None))
        return self._from_wall_clock(wall_clock // DAY * DAY)

    def _from_wall_clock(self, nanoseconds: int) -> int:
        moment = pd.Timestamp(np.datetime64(*_ticks(nanoseconds)))
        if self.period:
            moment = moment.to_period(self.period).start_time
        elif self.zone:
            moment = moment.tz_localize(self.zone, ambiguous=True, nonexistent="shift_forward")
        return nanoseconds_of(moment)

    def _read(self, series: pd.Series, kind: Kind) -> Values | None:
        if kind == "category":
            return self.read(series.astype(object))
        if kind == "number" and self.digits:
            return read_digits(read_numbers(series), self.digits)
        if kind == "text" and (self.from_text or (self.lenient and has_real_dates(series))):
            with self._reading_text():
                if self.spelling is not None:
                    return self.spelling.read(series)
                return self._read_iso(series)
        if kind not in ("date", "period") or series.isna().all():
            return None
        times = as_times(series)
        if (times.dt.tz is None) != (self.zone is None):
            then = f"the time zone {self.zone}" if self.zone else "no time zone"
            raise TypeError(
                f"Column {self.name!r} had {then} in training, but now has "
                f"{times.dt.tz or 'none'}. Use df[{self.name!r}].dt.tz_localize({self.zone!r})."
            )
        if self.period and series.dtype != pd.PeriodDtype(self.period):
            # The rule names a period, so any moment within it must count as its start.
            times = as_times(times.dt.to_period(self.period))
        return read_ticks(times)

    def _read_iso(self, series: pd.Series) -> Values:
        spelling = "zoned_date" if self.zone else "date"
        # Looking for strays takes as long as reading, and most columns have none.
        try:
            return self._read_text(series, spelling)
        except ValueError:
            if not self.lenient:
                raise
        return self._read_text(without_strays(series), spelling)

    def _fix(self) -> str:
        return f"Convert it with pd.to_datetime(df[{self.name!r}])."


@dataclass(frozen=True, kw_only=True)
class DurationColumn(_TimeColumn):
    holds = "durations"

    #: The unit of the training dtype, in which a database without intervals holds the column.
    unit: str = "ns"

    def value(self, number: Number) -> pd.Timedelta:
        return pd.Timedelta(np.timedelta64(*_ticks(number)))

    def text(self, threshold: Number) -> str:
        return str(self.value(threshold)) if threshold % DAY else f"{threshold // DAY} days"

    def parse(self, value: object) -> int:
        length = pd.NaT
        has_unit = isinstance(value, str) and not value.strip(" +-.").replace(".", "").isdigit()
        if has_unit or isinstance(value, datetime.timedelta | np.timedelta64):
            with suppress(ValueError, OverflowError):
                length = pd.Timedelta(value)
        if length is pd.NaT:
            raise self._not_a_threshold(value, "a duration such as '2 days' or '90 min'")
        return nanoseconds_of(length)

    def neighbours(self, number: Fraction) -> Iterator[tuple[Number, Number]]:
        return duration_neighbours(math.floor(number))

    def _read(self, series: pd.Series, kind: Kind) -> Values | None:
        return read_ticks(as_durations(series)) if kind == "duration" else None

    def _fix(self) -> str:
        return f"Convert it with pd.to_timedelta(df[{self.name!r}])."
