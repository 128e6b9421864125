"""Conditions in plain words. They are true of the table's rows; the exact rule covers new ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...axes.bins import tick_texts, with_commas
from ...messages import in_words
from ...model.conditions import Among, Condition, Range
from ...model.model import Model
from ...model.rule import Term, merged
from ...table.cells.values import Number
from ...table.columns import (
    DateColumn,
    DurationColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ..text import printable
from .tallies import Tallies

# A category is named by the values that it holds, unless they are more than these and than those
# that it lacks.
_FEW_VALUES = 4
_MOST_VALUES = 8
_YEARS = range(1800, 2100)


class Clause(NamedTuple):
    """Reads as "{column} is {values}"."""

    column: str
    values: str


def plain(value: object) -> str:
    return printable(str(value)) if str(value).strip() else "(blank)"


class Wording:
    def __init__(self, model: Model, tallies: Tallies) -> None:
        self._seen, self._tallies = model.distributions, tallies

    def term(self, term: Term) -> list[Clause]:
        [term] = merged([term])
        ranged = {held.column.name for held in term if isinstance(held, Range)}
        return [
            self.clause(held, term)
            for held in term
            if isinstance(held, Range) or held.column.name not in ranged
        ]

    def clause(self, held: Condition, term: Term) -> Clause:
        """`term` is all that holds of these rows, and tells whether any can be missing."""
        name = held.column.name
        missing = all(own.takes_missing for own in term if own.column.name == name)
        if isinstance(held, Among):
            return Clause(plain(name), self._among(held))
        seen = held.column.had_missing or (self._seen and self._seen[name].counts[-1])
        return Clause(plain(name), self._range(held) + ", or missing" * bool(missing and seen))

    def _among(self, held: Among) -> str:
        column = held.column
        if isinstance(column, GapColumn):
            return "missing" if held.takes_missing else "known"
        seen = column.trained_codes()
        if self._seen:
            seen = seen | (self._seen[column.name].counts > 0)
        inside = Among(column, frozenset(np.flatnonzero(seen & held.taken_codes).tolist()))
        few = 0 < len(inside.codes) <= max(_FEW_VALUES, len(held.codes))
        if held.negated and (seen[column.other_code] or not few):
            return f"anything but {_listed(~held)}"
        return _listed(inside if held.negated else held)

    def _range(self, held: Range) -> str:
        column, low, high = held.column, held.low, held.high
        if isinstance(column, RankColumn):
            start, stop = (None if end is None else int(end) + 1 for end in (low, high))
            texts = list(map(plain, column.levels[start:stop]))
            few = len(texts) <= _FEW_VALUES
            return in_words(texts, last="or") if few else f"{texts[0]} to {texts[-1]}"
        if isinstance(column, NumberColumn) and column.flag and {low, high} == {0, None}:
            return "0" if low is None else "1"
        tally = self._tallies.get(column.name)
        if high is not None and tally is not None and high == tally.lowest:
            return _number(column, high)
        is_date = isinstance(column, DateColumn)
        if low is None:
            assert high is not None
            return f"{_number(column, high)} or {'earlier' if is_date else 'less'}"
        over = f"{'after' if is_date else 'over'} {_number(column, low)}"
        counts = isinstance(column, NumberColumn) and column.whole
        if high is None:
            return f"{low + 1} or more" if counts and low in range(10) else over
        last = _number(column, high)
        if counts:
            return last if low + 1 == high else f"{_number(column, low + 1)} to {last}"
        return f"{over} and up to {last}"


def _listed(held: Among) -> str:
    texts = [*map(plain, held.levels), *["missing"] * held.takes_missing]
    return in_words(texts, _MOST_VALUES, "or")


def _number(column: OrderedColumn, threshold: Number) -> str:
    if isinstance(column, DurationColumn):
        return tick_texts(column, [threshold])[0]
    text = column.text(threshold)
    is_amount = isinstance(column, NumberColumn) and threshold not in _YEARS
    return with_commas(text) if is_amount else text
