"""How every view writes counts, shares, means and the user's own text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeAlias

import pandas as pd

from ..axes.bins import tick_texts, with_commas
from ..model.wording import Wording
from ..table.cells.quoting import printable as printable
from ..table.cells.quoting import visible as visible
from ..table.cells.roundness import TIME_UNITS
from ..table.cells.values import Number
from ..table.columns import DurationColumn, NumberColumn, OrderedColumn

#: Writes one value, with so many digits more than usual.
Format: TypeAlias = Callable[[Any, int], str]

NO_VALUE = "–"
_NUMBER = re.compile(r"-?\d(?:,?\d|\.\d|e[+-]?\d)*")
# Numbers in this range are likely to be years, which take no comma.
_YEARS = (1800, 2100)


def count_text(number: int, noun: str = "") -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}" if noun else f"{number:,}"


def share_text(share: float, more_digits: int = 0) -> str:
    """A whole percentage, with more digits where that would read as none or all."""
    if math.isnan(share):
        return NO_VALUE
    share = min(max(round(share, 12), 0.0), 1.0)
    if share in (0, 1):
        return f"{share:.0%}"
    for digits in range(more_digits, 3):
        text = f"{share:.{digits}%}"
        if 1 <= round(float(text[:-1]) * 10**digits) < 100 * 10**digits:
            return text
    return "<0.01%" if share < 0.5 else ">99.99%"


def points_text(rise: float) -> str:
    """A change in a share, in percentage points."""
    size = abs(rise) * 100
    decimals = 2 if size < 0.095 else 1 if size < 9.95 else 0
    return f"{'−' if rise < 0 else '+'}{size:.{decimals}f} pts"


def change_text(before: float, after: float) -> str | None:
    """The relative change, or None if there is none or it cannot be told."""
    change = after / before - 1 if before else math.nan
    if not math.isfinite(change) or abs(change) < 1e-9:
        return None
    size = share_text(abs(change)) if abs(change) < 0.99 else f"{abs(change):,.0%}"
    return f"{'−' if change < 0 else '+'}{size}"


def cost_text(cost: float) -> str:
    if not math.isfinite(cost):
        return NO_VALUE
    return f"{cost:,.0f}" if 1000 <= cost < 1e10 else f"{cost:.4g}"


def multiple_text(multiple: float) -> str:
    return f"{multiple:,.{int(multiple < 10)}f}"


def marked(text: str, side: int) -> str:
    """A figure with an arrow if it differs from that of all rows beyond chance."""
    return f"{text} {'▲' if side > 0 else '▼'}" if side else text


def size_text(rows: int, total: int, wording: Wording) -> str:
    return f"{wording.count(rows)} ({share_text(rows / total)})"


def threshold_text(column: OrderedColumn, threshold: Number) -> str:
    """A threshold in a sentence. As in a rule, nothing is rounded away."""
    if isinstance(column, DurationColumn):
        return tick_texts(column, [threshold])[0]
    text = column.text(threshold)
    is_amount = isinstance(column, NumberColumn) and threshold not in range(*_YEARS)
    return with_commas(text) if is_amount else text


def mean_format(means: Sequence[Any]) -> Format:
    """The format with just the digits that tell these means apart."""
    known = [mean for mean in means if not pd.isna(mean)]
    write = _format_of_known(known or [1.0])
    return lambda value, more_digits: NO_VALUE if pd.isna(value) else write(value, more_digits)


def amount_text(wording: Wording, name: Hashable, text: str) -> str:
    """A number, or a test such as "> 2000", with its unit. It is then no year, and takes commas."""
    if name not in wording.units:
        return text
    return _NUMBER.sub(lambda number: wording.amount(name, with_commas(number[0])), text)


def with_unit(write: Format, wording: Wording, name: Hashable) -> Format:
    def write_amount(value: Any, more_digits: int) -> str:
        text = write(value, more_digits)
        if wording.lacks_a_cent(name, text):
            text = write(value, more_digits + 1)
        return amount_text(wording, name, text)

    return write_amount if name in wording.units else write


def _format_of_known(means: list[Any]) -> Format:
    if isinstance(means[0], pd.Timestamp):
        days = (max(means).as_unit("us") - min(means).as_unit("us")).days
        return partial(_date_text, days < 3)
    if isinstance(means[0], pd.Timedelta):
        longest = max(abs(_nanoseconds(mean)) for mean in means)
        unit = next((name for name, size in TIME_UNITS.items() if longest >= 2 * size), "ns")
        write = _number_format([_nanoseconds(mean) / TIME_UNITS[unit] for mean in means])
        return lambda value, more: f"{write(_nanoseconds(value) / TIME_UNITS[unit], more)} {unit}"
    if isinstance(means[0], float):
        return _number_format(means)
    # Periods, and integers too large for a float.
    return lambda value, _: str(value)


def _date_text(with_clock: bool, moment: pd.Timestamp, more_digits: int) -> str:
    day, clock = moment.isoformat(" ", "seconds").split(" ")
    return f"{day} {clock[:8]}" if with_clock or more_digits else day


def _nanoseconds(duration: pd.Timedelta) -> float:
    return duration / pd.Timedelta(seconds=1) * 1e9


def _number_format(means: list[float]) -> Format:
    largest = max(map(abs, means)) or 1.0
    span = max(min(max(means) - min(means), largest), largest * 1e-6)
    span = span if len(set(means)) > 1 else largest / 10
    decimals = max(0, 1 - math.floor(math.log10(span / 2)))
    if decimals > 5 or largest >= 1e12:
        digits = 2 + math.ceil(math.log10(largest / span))
        return lambda value, more: f"{value:.{digits + more}g}"
    comma = "" if _YEARS[0] <= min(means) and largest < _YEARS[1] else ","
    # Adding 0.0 turns a negative zero into zero.
    return lambda value, more: f"{round(value, decimals + more) + 0.0:{comma}.{decimals + more}f}"
