"""One column's values as an array that compares exactly with a printed threshold."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from ...core.arrays import Array, Floats, Ints, Mask

#: A threshold or a median. Dates and durations are whole nanoseconds, of any size.
Number: TypeAlias = int | float

#: A float holds every integer up to this exactly.
EXACT_FLOATS = 2**53
_LARGEST_FLOAT = Fraction(sys.float_info.max)


@dataclass(frozen=True)
class Values:
    """Each value is `data × step`. Where `missing` is set, `data` means nothing.

    Times keep the unit of their dtype, with `step` nanoseconds to it: converting could overflow.
    """

    data: Array
    missing: Mask | None = None
    step: int = 1

    @classmethod
    def concat(cls, parts: Sequence[Values]) -> Values:
        parts = [part for part in parts if len(part)] or parts[:1]
        step = min(part.step for part in parts)
        data = np.concatenate([part.data * (part.step // step) for part in parts])
        return cls(data, any_of(np.concatenate([part.is_missing() for part in parts])), step)

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, rows: Ints | Mask | slice) -> Values:
        missing = None if self.missing is None else self.missing[rows]
        return Values(self.data[rows], missing, self.step)

    @property
    def is_float(self) -> bool:
        return self.data.dtype.kind == "f"

    def is_missing(self) -> Mask:
        return np.zeros(len(self), bool) if self.missing is None else self.missing

    def at_most(self, threshold: Number, strict: bool = False) -> Mask:
        """With `strict`, the threshold itself is left out."""
        if self.is_float:
            data = self.data.astype(float, copy=False)
            return data < -float_at_most(-threshold) if strict else data <= float_at_most(threshold)
        limit = whole_at_most(Decimal(repr(threshold)), strict) // self.step
        bounds = np.iinfo(self.data.dtype)
        if not bounds.min <= limit <= bounds.max:
            return np.full(len(self), limit > bounds.max)
        return np.less_equal(self.data, self.data.dtype.type(limit))

    def offsets(self, origin: Number, unit: float, out: Floats | None = None) -> Floats:
        """`(value − origin) / unit`, keeping the digits of large values that lie close together."""
        out = np.empty(len(self)) if out is None else out
        if self.is_float and unit > 1e290:
            np.subtract(self.data / 2, origin / 2, out=out, dtype=float)
            unit /= 2
        elif self.is_float or self.data.itemsize < 8 or abs(origin) < 2**40 * self.step:
            np.subtract(self.data, origin / self.step, out=out, dtype=float)
        else:
            ticks = int(origin // self.step)
            high, low = (self.data >> 32).astype(float), (self.data & 0xFFFFFFFF).astype(float)
            np.add((high - (ticks >> 32)) * 2**32, low - (ticks & 0xFFFFFFFF), out=out)
            out -= origin % self.step / self.step
        if self.missing is not None:
            out[self.missing] = 0
        unit /= self.step
        # Multiplying is several times quicker, but the reciprocal of an extreme unit loses digits.
        return (
            np.multiply(out, 1 / unit, out=out)
            if 1e-290 < unit < 1e290
            else np.divide(out, unit, out=out)
        )


def any_of(mask: Mask) -> Mask | None:
    return mask if mask.any() else None


def finite_float(number: Fraction) -> float:
    return float(max(-_LARGEST_FLOAT, min(number, _LARGEST_FLOAT)))


def whole_at_most(threshold: Number | Decimal | Fraction, strict: bool = False) -> int:
    return math.ceil(threshold) - 1 if strict else math.floor(threshold)


def float_at_most(threshold: Number) -> float:
    nearest = float(threshold)
    return math.nextafter(nearest, -math.inf) if nearest > threshold else nearest


def float_at_least(number: Decimal | int | float) -> float:
    """The float that falls on the same side of every printed threshold as the exact number."""
    if isinstance(number, float):
        return number
    nearest = float(Decimal(number))
    return math.nextafter(nearest, math.inf) if Decimal(repr(nearest)) < number else nearest
