"""Numbers that are no measurements: codes for "no answer", impossible values and totals."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable, Mapping
from fractions import Fraction

import numpy as np

from ...core.arrays import Floats
from .identifiers import name_words
from .statistics import Statistics

_CODE = re.compile(r"-?(?:9+[789]|9{2,}\.9+|8{2,}|7{2,})|-(?:[1-9]|[1-9]00+)|9")
# With fewer other values than this, an apparent code may just be a point on a short scale.
_FEWEST_OTHERS = 3
# Signs of a code: it lies this many typical steps from the other values, and is this many times as
# frequent as its neighbours.
_STEPS_APART, _PILE = 4, 2.5
_AGE = re.compile(r"^(?:(?:cust|customer|client|user|patient|respondent) ?)?age(?: years)?$")
_BIRTH_YEAR = re.compile(r"birth|born|\byob\b")
# Errors are few: no more than this share of the values at either end, or else two.
_MOST_ERRORS = 0.01
# An error lies this many times the range of the other values beyond them. If those have a long
# tail, reaching over so many interquartile ranges, it must lie much farther out.
_FAR, _VERY_FAR, _LONG_TAIL = 3, 100, 10


def codes_for_no_answer(stats: Statistics) -> list[float]:
    """Values such as −999 or 99 at either end of the column, apart from the rest."""
    ends = (float(stats.low), float(stats.high))
    if not any(map(_looks_like_a_code, ends)):
        return []
    sketch = stats.sketch
    with_ends = np.append(sketch.values.data.astype(float), [stats.low, stats.high])
    values, positions = np.unique(with_ends, return_inverse=True)
    masses = np.bincount(positions, np.append(sketch.masses, [0, 0])).astype(float)
    return [*_leading_codes(values, masses), *_leading_codes(values[::-1], masses[::-1])]


def _looks_like_a_code(value: float) -> bool:
    return bool(_CODE.fullmatch(f"{value:.10g}"))


def _leading_codes(values: Floats, masses: Floats) -> list[float]:
    """The codes among the first of these sorted values: up to three, as in 97, 98 and 99."""
    alike = [*map(_looks_like_a_code, values[:8].tolist()), False].index(False)
    for count in range(min(alike, 3, len(values) - _FEWEST_OTHERS), 0, -1):
        rest, gap = values[count:], abs(values[count] - values[count - 1])
        # Prices such as 199, 499 and 999 are no codes.
        if np.mean(np.abs(rest) % 10 == 9) > 0.4:
            break
        step, span = np.median(np.abs(np.diff(rest[:20]))), np.ptp(rest)
        piled = masses[:count].max() > _PILE * masses[count : count + 20].mean()
        only_negative = values[0] < 0 <= rest.min()
        if gap > 3 * span or (only_negative and piled):
            return list(values[:count].tolist())
        if gap >= _STEPS_APART * step and (gap >= span or (piled and gap > span / 10)):
            return list(values[:count].tolist())
    return []


def plausible_range(name: Hashable, stats: Statistics) -> tuple[float, float] | None:
    """Where nearly all values lie, if a few are impossible or very far from the rest."""
    values = np.concatenate([[stats.low], stats.sketch.values.data, [stats.high]]).astype(float)
    few = 1 + max(2, int(_MOST_ERRORS * len(values)))
    if len(values) < 10 * few:
        return None
    low, high = values[few], values[-1 - few]
    words = name_words(str(name))
    # 1900 is what forms and spreadsheets put for no date.
    for pattern, least, most in ((_AGE, 0, 115), (_BIRTH_YEAR, 1901, datetime.date.today().year)):
        usual = pattern.search(words) and least <= low and high <= most
        if usual and (stats.low < least or stats.high > most):
            return least, most
    quartile_range = values[len(values) * 3 // 4] - values[len(values) // 4]
    low = _last_before_a_gap(values[few::-1], high, quartile_range)
    high = _last_before_a_gap(values[-1 - few :], low, quartile_range)
    if (low, high) == (values[0], values[-1]) or low == high:
        return None
    # A long column's sketch lacks the last few plausible values.
    margin = 0 if len(values) - 2 == stats.count else high - low
    return float(max(low - margin, values[0])), float(min(high + margin, values[-1]))


def _last_before_a_gap(tail: Floats, other_end: float, quartile_range: float) -> float:
    """`tail` runs outwards from the bulk of the values."""
    spans = np.abs(tail[:-1] - other_end)
    factors = np.where(spans > _LONG_TAIL * quartile_range, _VERY_FAR, _FAR)
    gaps = np.flatnonzero((np.abs(np.diff(tail)) / factors > spans) & (spans > 0))
    return float(tail[gaps[0] if len(gaps) else -1])


def columns_with_a_total(columns: Mapping[Hashable, Statistics]) -> list[Hashable]:
    """Those whose largest value is the sum of the others, unless that could be chance."""

    def has_total(stats: Statistics) -> bool:
        high = Fraction(stats.high)
        if stats.weight != stats.count or abs(stats.total - 2 * high) >= high / 10_000:
            return False
        return len(np.unique(stats.sketch.values.data)) > _FEWEST_OTHERS + 1

    names = [name for name, stats in columns.items() if has_total(stats)]
    return names if len(names) > 1 or any(columns[name].count >= 10 for name in names) else []
