"""Dates held as integers: days such as 20230115, and months such as 202301."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...core.arrays import Array, Floats, Ints
from .dtypes import NANOSECONDS
from .values import Values, any_of

#: By the number of digits, the least and the greatest integer that is a date. Any other, such as
#: 0 or 99991231, counts as missing.
LIMITS = {8: (18000101, 21991231), 6: (180001, 219912)}
# With fewer distinct values, amounts or codes could all be dates by chance.
_FEWEST_DATES = 5


@cache
def _calendar(digits: int) -> tuple[Floats, Ints]:
    """Every date within the limits, as its integer and in seconds since 1970."""
    dates = np.arange("1800", "2200", dtype="datetime64[D]" if digits == 8 else "datetime64[M]")
    months = dates.astype("datetime64[M]")
    years, in_year = np.divmod(months.astype(np.int64), 12)
    numbers = (years + 1970) * 100 + in_year + 1
    if digits == 8:
        numbers = numbers * 100 + (dates - months).astype(np.int64) + 1
    return numbers.astype(float), dates.astype("datetime64[s]").astype(np.int64)


def digits_of_dates(numbers: Array) -> int | None:
    """8 or 6 if these integers are dates, apart from a code or two for no date."""
    for digits, (low, high) in LIMITS.items():
        within = (numbers >= low) & (numbers <= high)
        dates = np.unique(numbers[within])
        if len(dates) < _FEWEST_DATES or len(np.unique(numbers[~within])) > 2:
            continue
        if np.isin(dates, _calendar(digits)[0]).all():
            return digits
    return None


def read_digits(numbers: Values, digits: int) -> Values:
    """A number between two dates, as 20230230 is, counts as the later, so that order is kept."""
    (low, high), (calendar, seconds) = LIMITS[digits], _calendar(digits)
    data = numbers.data.astype(float)
    missing = numbers.is_missing() | (data < low) | (data > high)
    places = calendar.searchsorted(np.where(missing, low, data))
    return Values(seconds[places], any_of(missing), NANOSECONDS["s"])


def digits_at_most(nanoseconds: int, digits: int) -> int:
    """The integer of the last date that is not after this moment."""
    calendar, seconds = _calendar(digits)
    count = int(seconds.searchsorted(nanoseconds // NANOSECONDS["s"], "right"))
    return int(calendar[count - 1]) if count else 0
