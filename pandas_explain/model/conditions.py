"""What a rule says about one column."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..core.arrays import Mask
from ..table.cells.dtypes import Level
from ..table.cells.quoting import level_text, name_text
from ..table.cells.values import Number, Values
from ..table.columns import CategoryColumn, GapColumn, NumberColumn, OrderedColumn


@dataclass(frozen=True)
class Range:
    """`low < value ≤ high`, where None is no bound."""

    column: OrderedColumn
    low: Number | None = None
    high: Number | None = None

    @property
    def takes_missing(self) -> bool:
        median = self.column.median
        return (self.low is None or self.low < median) and (
            self.high is None or median <= self.high
        )

    @property
    def takes_all(self) -> bool:
        return self.low is None and self.high is None

    @property
    def takes_none(self) -> bool:
        return self.low is not None and self.high is not None and self.low >= self.high

    def mask(self, values: Values) -> Mask:
        mask = np.ones(len(values), bool)
        if self.low is not None:
            mask &= ~self.column.at_most(values, self.low)
        if self.high is not None:
            mask &= self.column.at_most(values, self.high)
        return mask

    def both(self, other: Condition) -> Range:
        assert isinstance(other, Range)
        lows = [bound for bound in (self.low, other.low) if bound is not None]
        highs = [bound for bound in (self.high, other.high) if bound is not None]
        return Range(self.column, max(lows, default=None), min(highs, default=None))

    def __str__(self) -> str:
        column, name = self.column, name_text(self.column.name)
        if isinstance(column, NumberColumn) and column.flag and {self.low, self.high} == {0, None}:
            comparison = f"{name} = {int(self.low is not None)}"
        else:
            comparison = self.comparison(name)
        if column.had_missing and self.takes_missing:
            return f"({comparison} or {name} is missing)"
        return comparison

    def comparison(self, name: str) -> str:
        column, low, high = self.column, self.low, self.high
        if high is None:
            assert low is not None
            return f"{name} > {column.text(low)}"
        at_most = f"{name} ≤ {column.text(high)}"
        return at_most if low is None else f"{column.text(low)} < {at_most}"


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
