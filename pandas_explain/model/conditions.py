"""What a rule says about one column."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.arrays import Mask
from ..table.cells.dtypes import Level
from ..table.cells.quoting import level_text, name_text
from ..table.cells.values import Number, Values
from ..table.columns import CategoryColumn, GapColumn, NumberColumn, OrderedColumn


class Cut(NamedTuple):
    """The place just before a number, or just after it. Cuts sort as their places do."""

    number: Number
    after: bool = True


@dataclass(frozen=True)
class Range:
    """`low < value ≤ high`, where None is no bound. Only written rules set the other fields."""

    column: OrderedColumn
    low: Number | None = None
    high: Number | None = None
    includes_low: bool = False
    includes_high: bool = True
    #: Whether a missing value meets the condition. If None, it counts as the column's median.
    missing: bool | None = None
    #: Several ranges as one, from `rule.gathered`: the only values within the bounds that meet
    #: the condition, or the only ones that do not.
    listed: tuple[Number, ...] = ()
    excluded: tuple[Number, ...] = ()

    @classmethod
    def between(
        cls, column: OrderedColumn, start: Cut | None, stop: Cut | None, missing: bool | None = None
    ) -> Range:
        (low, after_low), (high, after_high) = start or (None, True), stop or (None, True)
        return cls(column, low, high, not after_low, after_high, missing)

    @property
    def start(self) -> Cut | None:
        return None if self.low is None else Cut(self.low, not self.includes_low)

    @property
    def stop(self) -> Cut | None:
        return None if self.high is None else Cut(self.high, self.includes_high)

    @property
    def points(self) -> tuple[Number, ...]:
        """The values that meet the condition, if it asks for equality."""
        if self.low is not None and self.low == self.high and not self.is_empty:
            return (self.low,)
        return self.listed

    def holds(self, number: Number) -> bool:
        if number in self.excluded or (self.listed and number not in self.listed):
            return False
        low, high = self.low, self.high
        return (low is None or low < number or (self.includes_low and low == number)) and (
            high is None or number < high or (self.includes_high and number == high)
        )

    @property
    def takes_missing(self) -> bool:
        return self.holds(self.column.median) if self.missing is None else self.missing

    @property
    def takes_all(self) -> bool:
        return self.low is None and self.high is None and self.takes_missing and not self.excluded

    @property
    def is_empty(self) -> bool:
        """Whether no value lies within the bounds. Missing values may still meet the condition."""
        start, stop = self.start, self.stop
        return start is not None and stop is not None and start >= stop

    @property
    def takes_none(self) -> bool:
        return self.is_empty and not self.missing

    def mask(self, values: Values) -> Mask:
        mask = np.ones(len(values), bool)
        if self.low is not None:
            mask &= ~values.at_most(self.low, self.includes_low)
        if self.high is not None:
            mask &= values.at_most(self.high, not self.includes_high)
        if numbers := self.listed or self.excluded:
            equal = (values.at_most(number) & ~values.at_most(number, True) for number in numbers)
            mask &= reduce(or_, equal) == bool(self.listed)
        if values.missing is not None:
            mask[values.missing] = self.takes_missing
        return mask

    def both(self, other: Condition) -> Range:
        assert isinstance(other, Range)
        start = max(filter(None, (self.start, other.start)), default=None)
        stop = min(filter(None, (self.stop, other.stop)), default=None)
        by_median = self.missing is None and other.missing is None
        missing = None if by_median else self.takes_missing and other.takes_missing
        return Range.between(self.column, start, stop, missing)

    def without_missing(self) -> Range:
        """For printing, where another condition has ruled the missing values out."""
        column = replace(self.column, had_missing=False)
        return replace(self, column=column, missing=self.missing and False)

    def __str__(self) -> str:
        column, name = self.column, name_text(self.column.name)
        is_flag = isinstance(column, NumberColumn) and column.flag and self.missing is None
        if is_flag and {self.low, self.high} == {0, None}:
            comparison = f"{name} = {int(self.low is not None)}"
        else:
            comparison = self.comparison(name)
        if self.missing or (column.had_missing and self.takes_missing):
            return f"({comparison} or {name} is missing)"
        return comparison

    @property
    def tests(self) -> list[str]:
        """What must all hold of a value that is present, each without the column's name."""
        text = self.column.text
        if points := self.points:
            texts = ", ".join(map(text, points))
            return [f"= {texts}" if len(points) == 1 else f"in {{{texts}}}"]
        ends = {"≥" if self.includes_low else ">": self.low}
        ends["≤" if self.includes_high else "<"] = self.high
        tests = [f"{sign} {text(end)}" for sign, end in ends.items() if end is not None]
        return tests + [f"not in {{{', '.join(map(text, self.excluded))}}}"] * bool(self.excluded)

    def comparison(self, name: str) -> str:
        texts = [f"{name} {test}" for test in self.tests]
        if self.low is not None and self.high is not None and not self.points:
            sign = "≤" if self.includes_low else "<"
            texts[:2] = [f"{self.column.text(self.low)} {sign} {texts[1]}"]
        return texts[0] if len(texts) == 1 else f"({' and '.join(texts)})"


@dataclass(frozen=True)
class Among:
    """The value is one of `codes`, or with `negated` is not. Unseen values are never listed."""

    column: CategoryColumn
    codes: frozenset[int]
    negated: bool = False

    @property
    def levels(self) -> list[Level]:
        """The listed values other than missing, sorted."""
        known = self.column.levels
        levels = [known[code] for code in self.codes if code < len(known)]
        return sorted(levels, key=lambda level: (isinstance(level, str), level))

    @property
    def takes_missing(self) -> bool:
        return (self.column.missing_code in self.codes) != self.negated

    @property
    def takes_all(self) -> bool:
        return self.negated and not self.codes

    @property
    def takes_none(self) -> bool:
        if self.negated:
            return self.column.boolean and len(self.levels) == 2 and not self.takes_missing
        return not self.codes

    @property
    def taken_codes(self) -> Mask:
        """For each code of the column, whether it meets the condition."""
        taken = np.full(self.column.size, self.negated)
        taken[list(self.codes)] = not self.negated
        return taken

    def mask(self, values: Values) -> Mask:
        return self.taken_codes.take(values.data)

    def __invert__(self) -> Among:
        return Among(self.column, self.codes, not self.negated)

    def both(self, other: Condition) -> Among:
        assert isinstance(other, Among)
        if self.negated and other.negated:
            return Among(self.column, self.codes | other.codes, negated=True)
        kept, against = (other, self) if self.negated else (self, other)
        codes = kept.codes - against.codes if against.negated else kept.codes & against.codes
        return Among(self.column, codes)

    def either(self, other: Condition) -> Among:
        assert isinstance(other, Among)
        return ~(~self).both(~other)

    def __str__(self) -> str:
        name, levels, negated = name_text(self.column.name), self.levels, self.negated
        if self.column.boolean and negated and levels:
            levels, negated = [value for value in (False, True) if value not in levels], False
        if not levels or isinstance(self.column, GapColumn):
            return f"{name} is missing" if self.takes_missing else f"{name} is not missing"
        texts = ", ".join(map(level_text, levels))
        if negated:
            clause = f"{name} not in {{{texts}}}"
        else:
            clause = f"{name} = {texts}" if len(levels) == 1 else f"{name} in {{{texts}}}"
        if self.takes_missing and (self.column.had_missing or not self.negated):
            return f"({clause} or {name} is missing)"
        if negated and not self.takes_missing:
            return f"({clause} and {name} is not missing)"
        return clause


Condition: TypeAlias = Range | Among
