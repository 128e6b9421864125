"""Dates as people write them, such as `04/09/2012`: one description for the reader and the SQL."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .dtypes import distinct_texts, read_ticks
from .spelling import spelling_of
from .values import Values, any_of

#: In English, whatever the locale.
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
#: A two-digit year below this is in the 2000s, as in POSIX.
CENTURY_PIVOT = 69
_MONTH_NUMBERS = {
    name[:length].lower(): number for number, name in enumerate(MONTHS, 1) for length in (3, None)
}
_FIELDS = {
    **dict.fromkeys(("%d", "%m", "%H", "%I"), "[0-9]{1,2}"),
    **dict.fromkeys(("%y", "%M", "%S"), "[0-9]{2}"),
    "%Y": "[0-9]{4}",
    "%b": "[A-Za-z]{3}",
    "%B": "[A-Za-z]{3,9}",
    "%p": "[AaPp][Mm]",
}
_DAYS = (
    *(f"%Y{mark}%m{mark}%d" for mark in "-/."),
    *(f"%d{mark}%m{mark}{year}" for mark in "/-." for year in ("%Y", "%y")),
    *(f"%m{mark}%d{mark}{year}" for mark in "/-" for year in ("%Y", "%y")),
    *(f"%d{mark}%b{mark}{year}" for mark in ("-", " ", "/", "") for year in ("%Y", "%y")),
    *("%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y", "%Y年%m月%d日"),
)
_MONTHS_ALONE = ("%b-%Y", "%b %Y", "%B %Y", "%B-%Y", "%b-%y", "%Y-%m", "%Y/%m", "%m/%Y")
_CLOCKS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p", "T%H:%M", "T%H:%M:%S")
LAYOUTS = (*(day + clock for day in _DAYS for clock in _CLOCKS), *_MONTHS_ALONE)

# Engines raise on a day that no calendar has, or roll it over, so the pattern rules it out.
_MULTIPLES_OF_FOUR = "0[48]|[2468][048]|[13579][26]"
_REAL_DAY = (
    "([0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])"
    "|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
    f"|([0-9]{{2}}({_MULTIPLES_OF_FOUR})|({_MULTIPLES_OF_FOUR})00)-02-29)"
)
_REAL_CLOCK = "([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]+)?)?"
ISO_DATE = f"{_REAL_DAY}([T ]{_REAL_CLOCK}(Z|[+-][0-9:]+)?)?"


@dataclass(frozen=True)
class DateSpelling:
    #: One of LAYOUTS, in strftime's codes. A month without a day counts as its first.
    layout: str

    @cached_property
    def parts(self) -> list[str]:
        """The layout as its fields, such as "%d", and the text between them."""
        return [part for part in re.split("(%.)", self.layout) if part]

    @cached_property
    def fields(self) -> list[str]:
        return [part for part in self.parts if part in _FIELDS]

    @cached_property
    def pattern(self) -> str:
        """A regular expression for the whole trimmed text, with a group for each field."""
        return "".join(
            f"({_FIELDS[part]})" if part in _FIELDS else part.replace(".", "[.]")
            for part in self.parts
        )

    @property
    def in_words(self) -> str:
        words = {"d": "day", "m": "month", "b": "month", "B": "month", "Y": "year"}
        words["y"] = f"year from {1900 + CENTURY_PIVOT} to {1999 + CENTURY_PIVOT}"
        return "/".join(words[field[1]] for field in self.fields if field[1] in words)

    def moment(self, text: str) -> datetime.datetime | None:
        """None if the text is not in this spelling, or names no real day or time."""
        match = re.fullmatch(self.pattern, text.strip(" "))
        if match is None:
            return None
        fields = dict(zip(self.fields, match.groups(), strict=True))
        year = int(fields.get("%Y") or fields["%y"])
        if "%y" in fields:
            year += 2000 if year < CENTURY_PIVOT else 1900
        name = (fields.get("%b") or fields.get("%B", "")).lower()
        month = int(fields.get("%m") or _MONTH_NUMBERS.get(name, 0))
        if "%B" in fields and name != MONTHS[month - 1].lower():
            return None
        hour = int(fields.get("%H") or fields.get("%I", 0))
        if "%p" in fields:
            if not 1 <= hour <= 12:
                return None
            hour = hour % 12 + 12 * (fields["%p"].lower() == "pm")
        minute, second = (int(fields.get(field, 0)) for field in ("%M", "%S"))
        try:
            return datetime.datetime(year, month, int(fields.get("%d", 1)), hour, minute, second)
        except ValueError:
            return None

    def spelt(self, date: object) -> str:
        """A real date as text in this layout."""
        moment = pd.Timestamp(date)
        return moment.strftime(
            self.layout.replace("%b", MONTHS[moment.month - 1][:3])
            .replace("%B", MONTHS[moment.month - 1])
            .replace("%p", "AM" if moment.hour < 12 else "PM")
        )

    def read(self, series: pd.Series) -> Values:
        """Raises ValueError for a date in another spelling, since the rest may be misread too."""
        codes, texts = distinct_texts(series, "date", self.spelt)
        moments = [self.moment(text) for text in texts]
        for text, moment in zip(texts, moments, strict=True):
            if moment is None and _is_a_date(text):
                raise ValueError(f"{text!r} is not spelt that way")
        distinct = read_ticks(pd.Series(np.array([*moments, None], "datetime64[us]")))
        return Values(distinct.data[codes], any_of(distinct.is_missing()[codes]), distinct.step)


def without_strays(series: pd.Series) -> pd.Series:
    """As text, with blanks for the cells that are no dates.

    A date in another spelling stays, to be refused, unless it stands among real dates.
    """
    codes, texts = distinct_texts(series, "date", str)
    among_dates = has_real_dates(series)
    kept = [
        text if re.fullmatch(ISO_DATE, text) or (not among_dates and _is_a_date(text)) else ""
        for text in (text.strip(" ") for text in texts)
    ]
    return pd.Series(np.array([*kept, ""], object)[codes])


def has_real_dates(series: pd.Series) -> bool:
    return series.dtype == object and any(isinstance(cell, datetime.date) for cell in series)


def _is_a_date(text: str) -> bool:
    if spelling_of(text) not in ("date", "zoned_date", "odd_date"):
        return False
    return pd.to_datetime(text, format="mixed", errors="coerce") is not pd.NaT


def spellings_of_dates(texts: Sequence[str]) -> Iterator[DateSpelling]:
    """Each spelling that reads every real date among the texts."""
    for spelling in map(DateSpelling, LAYOUTS):
        unread = (text for text in texts if spelling.moment(text) is None)
        if any(map(spelling.moment, texts[:20])) and not any(map(_is_a_date, unread)):
            yield spelling
