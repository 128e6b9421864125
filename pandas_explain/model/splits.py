"""The question that an inner node asks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from ..core.arrays import Mask
from ..table.cells.values import Number, Values
from ..table.columns import CategoryColumn, OrderedColumn
from .conditions import Among, Cut, Range


@dataclass(frozen=True)
class ThresholdSplit:
    """Values up to the threshold go left. Only a written rule sets `strict` or `missing_left`."""

    column: OrderedColumn
    threshold: Number
    #: The threshold itself goes right: `<` against `≥`.
    strict: bool = False
    #: Where missing values go. If None, they follow the column's median.
    missing_left: bool | None = None

    def goes_left(self, values: Values) -> Mask:
        left = values.at_most(self.threshold, self.strict)
        if values.missing is not None:
            left[values.missing] = self.sides[0].takes_missing
        return left

    @property
    def sides(self) -> tuple[Range, Range]:
        cut = Cut(self.threshold, not self.strict)
        missing_right = None if self.missing_left is None else not self.missing_left
        return (
            Range.between(self.column, None, cut, self.missing_left),
            Range.between(self.column, cut, None, missing_right),
        )


@dataclass(frozen=True)
class SetSplit:
    """Listed values go left; all others, unseen ones too, go right."""

    column: CategoryColumn
    codes: frozenset[int]

    def goes_left(self, values: Values) -> Mask:
        return self.sides[0].mask(values)

    @property
    def sides(self) -> tuple[Among, Among]:
        listed = Among(self.column, self.codes)
        return listed, ~listed


Split: TypeAlias = ThresholdSplit | SetSplit
