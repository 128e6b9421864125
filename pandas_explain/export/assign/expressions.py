"""A tree as one expression, for the lazy engines that take no SQL."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from ...model.splits import SetSplit, ThresholdSplit
from ...model.tree import ROOT, Label, RuleTree
from ...table.cells.date_digits import digits_at_most
from ...table.cells.dtypes import NANOSECONDS
from ...table.cells.roundness import DAY
from ...table.cells.values import EXACT_FLOATS, Number, float_at_most, whole_at_most
from ...table.columns import Column, DateColumn, GapColumn, NumberColumn
from ...table.sources.arrow_types import kind_of_type, value_type
from .functions import Functions
from .texts import TEXT, plain_text

# For whole numbers in text that a float cannot hold.
_WIDE = pa.decimal128(38, 6)


@dataclass(frozen=True)
class Writer:
    """For a tree that has been `retyped` to these types."""

    do: Functions
    types: Mapping[Hashable, pa.DataType]

    def tree(self, tree: RuleTree, outputs: Mapping[Label, object], stored: pa.DataType) -> Any:
        written = {
            at: self.do.literal(outputs[leaf.cluster], stored) for at, leaf in tree.leaves.items()
        }
        for at, branch in reversed(tree.branches.items()):
            split = branch.split
            left = self._listed(split) if isinstance(split, SetSplit) else self._at_most(split)
            written[at] = self.do.if_else(left, written[branch.left], written[branch.right])
        return written[ROOT]

    def _listed(self, split: SetSplit) -> Any:
        column, left = split.column, split.sides[0]
        values, stored = self._values(column.underlying)
        if isinstance(column, GapColumn):
            return values.is_null() if left.takes_missing else ~values.is_null()
        if kind_of_type(stored) == "number":
            stored = pa.int64() if pa.types.is_integer(stored) else pa.float64()
            values = self.do.cast(values, stored)
        if not left.levels:
            return values.is_null() if left.takes_missing else self.do.literal(False, pa.bool_())
        listed = self.do.is_in(values, left.levels, stored)
        return listed | values.is_null() if left.takes_missing else listed

    def _at_most(self, split: ThresholdSplit) -> Any:
        column, threshold = split.column, split.threshold
        is_wide = column.integral and abs(threshold) >= EXACT_FLOATS
        values, stored = self._values(column, _WIDE if is_wide else pa.float64())
        limit, strict = threshold, split.strict
        if isinstance(column, DateColumn) and column.digits:
            limit, strict = digits_at_most(int(threshold) - strict, column.digits), False
        elif isinstance(column, DateColumn) and column.period and not strict:
            limit, strict = column.period_end(threshold), True
        if pa.types.is_temporal(stored):
            tick = DAY if pa.types.is_date32(stored) else NANOSECONDS[getattr(stored, "unit", "ms")]
            stored = pa.int32() if stored.bit_width == 32 else pa.int64()
            values, limit, strict = self.do.cast(values, stored), (limit - strict) // tick, False
        left = self._compared(values, stored, limit, strict)
        return self.do.fill_null(left, split.sides[0].takes_missing)

    def _compared(self, values: Any, stored: pa.DataType, limit: Number, strict: bool) -> Any:
        """`values <= limit`, or `<`, by a literal of their own type, so that neither is rounded."""
        if pa.types.is_floating(stored) and strict:
            return values < self.do.literal(-float_at_most(-limit), stored)
        if pa.types.is_floating(stored):
            return values <= self.do.literal(float_at_most(limit), stored)
        if pa.types.is_decimal(stored):
            scale, most = stored.scale, 10**stored.precision - 1
            least = -most
        else:
            bounds = np.iinfo(stored.to_pandas_dtype())
            scale, least, most = 0, int(bounds.min), int(bounds.max)
        digits = whole_at_most(Fraction(repr(limit)) * Fraction(10) ** scale, strict)
        held = min(max(digits, least), most)
        exact = Decimal(f"{held}e{-scale}") if pa.types.is_decimal(stored) else held
        literal = self.do.literal(exact, stored)
        return values < literal if digits < least else values <= literal

    def _values(self, column: Column, number: pa.DataType | None = None) -> tuple[Any, pa.DataType]:
        """The cells, null where they are missing, and their type. Text may be read as `number`."""
        do, stored = self.do, value_type(self.types[column.name])
        limits = column.limits if isinstance(column, NumberColumn | DateColumn) else None
        if kind_of_type(stored) in ("text", "empty"):
            stored = TEXT
        elif pa.types.is_floating(stored) or limits:
            stored = pa.float64()
        values = do.column(str(column.name))
        if not pa.types.is_temporal(self.types[column.name]):
            values = do.cast(values, stored)
        if pa.types.is_floating(stored):
            missing = values.is_nan()
            if limits:
                missing = missing | (values < float(limits[0])) | (values > float(limits[1]))
            return do.if_else(missing, do.literal(None, stored), values), stored
        if not (isinstance(column, NumberColumn | DateColumn) and column.from_text):
            return values, stored
        text = plain_text(column, values, do)
        if isinstance(column, DateColumn):
            stored = pa.timestamp("us", "UTC" if column.zone else None)
            return do.parse_time(text, stored), stored
        return (text, stored) if number is None else (do.cast(text, number), number)
