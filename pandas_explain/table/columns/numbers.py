"""Columns of numbers."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction

import numpy as np
import pandas as pd

from ..cells.dtypes import Kind, read_numbers
from ..cells.number_spelling import NumberSpelling
from ..cells.roundness import decimal_neighbours
from ..cells.values import EXACT_FLOATS, Number, Values, finite_float, float_at_least
from .base import OrderedColumn

#: SQL has no common word for infinity, so there and here it is whatever lies beyond this.
NEARLY_INFINITE = 1e308


@dataclass(frozen=True, kw_only=True)
class NumberColumn(OrderedColumn):
    holds = "numbers"

    #: Every training value was an integer, whatever the dtype.
    whole: bool = False
    #: The training values were 0 and 1, so rules read as equalities.
    flag: bool = False
    #: Bits of the training floats. Below 64, a threshold must also hold at that precision.
    bits: int = 64
    from_text: bool = False
    #: How that text is read, if it is not just plain numbers.
    spelling: NumberSpelling | None = None
    #: Training had infinities, which `clean` made missing. Later ones are missing too.
    drops_infinities: bool = False

    @property
    def limits(self) -> tuple[Number, Number] | None:
        """A stored number outside these counts as missing."""
        return (-NEARLY_INFINITE, NEARLY_INFINITE) if self.drops_infinities else None

    @property
    def integral(self) -> bool:
        return self.whole

    def text(self, threshold: Number) -> str:
        if isinstance(threshold, float) and not 1e-7 <= abs(threshold) < 1e15:
            return repr(threshold).removesuffix(".0") if threshold else "0"
        return format(Decimal(repr(threshold)), "f").removesuffix(".0")

    def value(self, number: Number) -> Number:
        return number

    def center(self, coordinate: float) -> Number:
        exact = self.unscale(coordinate)
        return round(exact) if self.whole and abs(exact) >= EXACT_FLOATS else finite_float(exact)

    def parse(self, value: object) -> Number:
        exact = self._decimal(value)
        return math.floor(exact) if self.whole else float(exact)

    def parse_exactly(self, value: object) -> Number:
        exact = self._decimal(value)
        return int(exact) if self.whole and exact == exact.to_integral_value() else float(exact)

    def _decimal(self, value: object) -> Decimal:
        exact = Decimal("nan")
        if isinstance(value, str | Decimal | numbers.Real):
            with suppress(InvalidOperation):
                exact = Decimal(str(value).strip())
        if not exact.is_finite() or not math.isfinite(float(exact)):
            raise self._not_a_threshold(value, "a finite number")
        return exact

    def neighbours(self, number: Fraction) -> Iterator[tuple[Number, Number]]:
        convert = int if self.whole else finite_float
        for below, above in decimal_neighbours(number, whole=self.whole):
            yield convert(below), convert(above)

    def fits_between(self, threshold: Number, low: Number, high: Number) -> bool:
        if not low <= threshold < high:
            return False
        # pandas and some engines narrow the threshold to the column's precision first.
        return self.bits == 64 or self.narrowed(threshold)[0] < high

    def narrowed(self, threshold: Number) -> tuple[float, float]:
        """The nearest value of the training precision, and the next one above it."""
        narrow = np.dtype(f"float{self.bits}").type
        with np.errstate(over="ignore"):
            nearest = narrow(threshold)
            return float(nearest), float(np.nextafter(nearest, narrow(np.inf)))

    def _read(self, series: pd.Series, kind: Kind) -> Values | None:
        if kind == "category":
            return self.read(series.astype(object))
        if kind == "text" and self.from_text:
            with self._reading_text():
                if self.spelling is None:
                    values = self._read_text(series, "number", self.whole)
                else:
                    values = self.spelling.read(series, self.whole)
        elif kind == "number" or (kind == "boolean" and self.flag):
            values = read_numbers(series)
            values = without_infinities(values) if self.drops_infinities else values
        else:
            return None
        return values if self.whole or values.is_float else _as_floats(values)

    def _all_missing(self, length: int) -> Values:
        return Values(np.zeros(length, np.int64 if self.whole else float), np.ones(length, bool))

    def _fix(self) -> str:
        return f"Convert it with pd.to_numeric(df[{self.name!r}])."


def without_infinities(values: Values) -> Values:
    infinite = np.abs(values.data, dtype=float) > NEARLY_INFINITE
    if not infinite.any():
        return values
    return Values(np.where(infinite, np.nan, values.data), values.is_missing() | infinite)


def _as_floats(integers: Values) -> Values:
    data = integers.data.astype(float)
    large = np.abs(data) >= EXACT_FLOATS
    data[large] = [float_at_least(number) for number in integers.data[large].tolist()]
    return Values(data, integers.missing)
