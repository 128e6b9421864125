"""The plain wording of a condition: what a person would write to pick out the same rows.

It is true of the table's rows, where a missing value meets no comparison. The exact wording in
`model.conditions` also places values that the table does not have.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..messages import in_words
from ..model.conditions import Among, Condition, Range
from ..model.model import Model
from ..model.observed import Observed
from ..model.rule import Term, merged
from ..model.wording import NO_WORDING, Wording
from ..table.cells.dtypes import Level
from ..table.cells.quoting import level_text, name_text
from ..table.cells.values import Number
from ..table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from .formats import amount_text, threshold_text, visible

# So many values are always listed. More are listed only if they are fewer than the others.
_FEW_VALUES = 3
_MOST_VALUES_IN_WORDS = 8


@dataclass(frozen=True)
class Listing:
    """The value is one of `levels`, or with `negated` it is present and none of them."""

    column: Column
    levels: Sequence[Level] = ()
    negated: bool = False
    or_missing: bool = False
    #: The table has missing values that a reader might take a negation to include.
    but_missing: bool = False
    wording: Wording = NO_WORDING

    @property
    def name(self) -> str:
        return self.wording.name(self.column.name)

    @property
    def comparison(self) -> str:
        texts = ", ".join(map(level_text, self.levels))
        if not self.levels:
            return "is not missing" if self.negated else "is missing"
        if self.negated:
            return f"not in {{{texts}}}"
        return f"= {texts}" if len(self.levels) == 1 else f"in {{{texts}}}"

    @property
    def test(self) -> str:
        """The text without the column's name, for a label that gives the name apart."""
        if self.levels and self.or_missing:
            return f"{self.comparison} or missing"
        if self.levels and self.but_missing:
            return f"{self.comparison}, not missing"
        return self.comparison

    @property
    def text(self) -> str:
        name = name_text(self.column.name)
        if self.levels and self.or_missing:
            return f"({name} {self.comparison} or {name} is missing)"
        if self.levels and self.but_missing:
            return f"({name} {self.comparison} and {name} is not missing)"
        return f"{name} {self.comparison}"

    @property
    def words(self) -> str:
        """What follows "{column} is" in a sentence."""
        if not self.levels:
            return "known" if self.negated else "missing"
        names_missing = self.but_missing if self.negated else self.or_missing
        texts = [*map(visible, self.levels), *["missing"] * names_missing]
        listed = in_words(texts, _MOST_VALUES_IN_WORDS, "or")
        return f"anything but {listed}" if self.negated else listed


@dataclass(frozen=True)
class Span:
    """The value lies within `bounds`."""

    bounds: Range
    or_missing: bool
    #: All of the table's values are integers.
    whole: bool
    #: The table's one value within the bounds, if it is plain that there is only one.
    only: Number | None
    wording: Wording = NO_WORDING

    @property
    def name(self) -> str:
        return self.wording.name(self.column.name)

    @property
    def column(self) -> OrderedColumn:
        return self.bounds.column

    @property
    def test(self) -> str:
        """The text without the column's name, for a label that gives the name apart."""
        tests = self.bounds.tests if self.only is None else [f"= {self.column.text(self.only)}"]
        text = amount_text(self.wording, self.column.name, " and ".join(tests))
        return text + " or missing" * self.or_missing

    @property
    def text(self) -> str:
        name = name_text(self.column.name)
        if self.only is None:
            comparison = self.bounds.comparison(name)
        else:
            comparison = f"{name} = {self.column.text(self.only)}"
        return f"({comparison} or {name} is missing)" if self.or_missing else comparison

    @property
    def words(self) -> str:
        """What follows "{column} is" in a sentence."""
        return self._bounds_in_words() + ", or missing" * self.or_missing

    def _bounds_in_words(self) -> str:
        column, bounds = self.column, self.bounds
        if points := bounds.points if self.only is None else (self.only,):
            return self._listed(points)
        if isinstance(column, RankColumn):
            levels = _levels_within(bounds)
            within = f"{visible(levels[0])} to {visible(levels[-1])}"
        elif bounds.low is None and bounds.high is None:
            return f"anything but {self._listed(bounds.excluded)}"
        else:
            within = self._ends_in_words()
        return f"{within}, but not {self._listed(bounds.excluded)}" if bounds.excluded else within

    def _listed(self, numbers: Sequence[Number]) -> str:
        return in_words(map(self._amount, numbers), _MOST_VALUES_IN_WORDS, "or")

    def _amount(self, number: Number) -> str:
        return amount_text(self.wording, self.column.name, threshold_text(self.column, number))

    def _ends_in_words(self) -> str:
        bounds, low, high = self.bounds, self.bounds.low, self.bounds.high
        is_date, text = isinstance(self.column, DateColumn), self._amount
        over, under = ("after", "before") if is_date else ("over", "under")
        if low is None:
            assert high is not None
            at_most = f"{text(high)} or {'earlier' if is_date else 'less'}"
            return at_most if bounds.includes_high else f"{under} {text(high)}"
        includes_low = bounds.includes_low
        if self.whole and not includes_low and (high is not None or low in range(10)):
            low, includes_low = math.floor(low) + 1, True
        at_least = f"{text(low)} or {'later' if is_date else 'more'}"
        start = at_least if includes_low else f"{over} {text(low)}"
        if high is None:
            return start
        if not bounds.includes_high:
            return f"{start} and {under} {text(high)}"
        if not includes_low:
            return f"{start} and up to {text(high)}"
        # As in "13 to 24 months" and "$5 to $9".
        before, _ = self.wording.affixes(self.column.name)
        return f"{text(low) if before else threshold_text(self.column, low)} to {text(high)}"


Clause = Listing | Span


def plain_term(model: Model, term: Term, positions: Iterable[int]) -> list[Clause]:
    """A clause for each column of a term that holds of the leaves at these positions."""
    [term] = merged([term])
    ranged = {held.column.name for held in term if isinstance(held, Range)}
    positions = list(positions)
    return [
        plain_clause(model, held, term, positions)
        for held in term
        if isinstance(held, Range) or held.column.name not in ranged
    ]


def plain_clause(model: Model, held: Condition, term: Term, positions: Sequence[int]) -> Clause:
    """`term` is all that holds of these rows, and tells whether any can be missing."""
    return replace(_clause(model, held, term, positions), wording=model.wording)


def _clause(model: Model, held: Condition, term: Term, positions: Sequence[int]) -> Clause:
    name, column = held.column.name, held.column.underlying
    observed = model.figures.observed.get(name) or _vouched_for(model, column)
    # Answers such as "Don't know" go with the missing values, but no reader calls them missing.
    off_scale = column.worded_off_scale if isinstance(column, RankColumn) else []
    has_blanks = not observed.only_off_scale
    if isinstance(held.column, GapColumn):
        lacks = held.takes_missing
        return Listing(column, off_scale, not lacks, lacks and has_blanks, not lacks and has_blanks)
    takes_missing = all(other.takes_missing for other in term if other.column.name == name)
    or_missing = takes_missing and bool(observed.missing[positions].any())
    if isinstance(held, Among):
        return _listing(held, observed, or_missing)
    if isinstance(column, RankColumn):
        levels = _levels_within(held)
        if off_scale and held.missing is None:
            listed = [*levels, *off_scale * or_missing]
            return Listing(column, listed, or_missing=or_missing and has_blanks)
        # A written comparison stays as it is.
        if len(levels) <= (_FEW_VALUES if held.missing is None else 0):
            return Listing(column, levels, or_missing=or_missing)
    return Span(held, or_missing, observed.whole, _only_value(held, observed))


def _vouched_for(model: Model, column: Column) -> Observed:
    """For a tree from a file of version 1 or 2, which tells only what the whole table had."""
    counts = model.distributions[column.name].counts if model.distributions else np.zeros(1)
    missing = np.full(len(model.tree.leaves), column.had_missing or counts[-1] > 0)
    if isinstance(column, CategoryColumn):
        codes = np.flatnonzero(column.trained_codes() | (counts > 0))
        return Observed(missing, frozenset(codes.tolist()))
    is_flag = isinstance(column, NumberColumn) and column.flag
    return Observed(missing, extremes=(0, 1) if is_flag else None, whole=is_flag)


def _listing(held: Among, observed: Observed, or_missing: bool) -> Listing:
    column = held.column
    present = observed.codes - {column.missing_code}
    inside = present - held.codes if held.negated else present & held.codes
    outside = present - inside
    # Pooled and unseen values have no names, so their side cannot be listed.
    can_list, can_negate = column.other_code not in inside, column.other_code not in outside
    is_short = len(inside) <= _FEW_VALUES or len(inside) < len(outside)
    if not inside and or_missing:
        return Listing(column)
    if held.negated and held.codes == {column.missing_code} and not is_short:
        return Listing(column, negated=True)
    if inside and can_list and (is_short or not can_negate or not outside):
        listed = Among(column, inside)
    else:
        listed = Among(column, outside, negated=True) if inside and outside else held
    listing = Listing(column, listed.levels, listed.negated, or_missing)
    others_missing = not held.takes_missing and bool(observed.missing.any())
    return replace(listing, but_missing=listed.negated and others_missing)


def _levels_within(bounds: Range) -> Sequence[Level]:
    assert isinstance(bounds.column, RankColumn)
    return [level for rank, level in enumerate(bounds.column.levels) if bounds.holds(rank)]


def _only_value(bounds: Range, observed: Observed) -> Number | None:
    low, high = bounds.low, bounds.high
    least, greatest = observed.extremes or (None, None)
    is_one_step = observed.whole and high is not None and high % 1 == 0 and low == high - 1
    if is_one_step and bounds.includes_high and not bounds.includes_low:
        return high
    if bounds.missing is not None:
        # A written comparison stays as it is, unless it leaves one of just two values.
        has_two = observed.whole and least is not None and greatest == least + 1
        inside = [end for end in observed.extremes or () if has_two and bounds.holds(end)]
        return inside[0] if len(inside) == 1 and bounds.excluded else None
    if high is not None and high == least:
        return high
    is_greater_of_two = observed.whole and low is not None and (least, greatest) == (low, low + 1)
    return greatest if is_greater_of_two else None
