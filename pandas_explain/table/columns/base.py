"""The base classes of columns: any column, and one that is cut by thresholds."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ...core.arrays import Array, Floats, Mask
from ..cells.dtypes import Kind, distinct_values, kind_of, plain
from ..cells.spelling import read_text, spelling_of
from ..cells.values import Number, Values
from .bend import Bend

# A gap between two values is narrow if it is below this share of the column's spread.
_NARROW_GAP = 0.1


@dataclass(frozen=True, kw_only=True)
class Column(ABC):
    """What was learnt about a column in training. It holds no rows."""

    #: What the column holds, for messages.
    holds: ClassVar[str]

    name: Hashable
    had_missing: bool = False
    weight: float = 1.0

    @property
    def key(self) -> Hashable:
        """Unique within a tree, unlike `name`, which a `GapColumn` shares with its source."""
        return self.name

    @property
    def underlying(self) -> Column:
        """The column that reads the frame's cells: this one, unless it is a `GapColumn`."""
        return self

    def read(self, series: pd.Series) -> Values:
        """Read training rows or new ones, of any compatible dtype."""
        series = plain(series)
        kind = kind_of(series)
        values = self._read(series, kind) if kind != "empty" else None
        if values is not None:
            return values
        if series.isna().all():
            return self._all_missing(len(series))
        raise TypeError(
            f"Column {self.name!r} held {self.holds} in training, but now holds values such as "
            f"{series.dropna().iloc[:1].tolist()[0]!r} (dtype {series.dtype}). {self._fix()}"
        )

    def is_missing(self, values: Values) -> Mask:
        return values.is_missing()

    @abstractmethod
    def _read(self, series: pd.Series, kind: Kind) -> Values | None:
        """None if the Series is of the wrong kind."""

    @abstractmethod
    def _all_missing(self, length: int) -> Values: ...

    @abstractmethod
    def _fix(self) -> str:
        """The sentence of an error that tells the user how to convert the column."""


@dataclass(frozen=True, kw_only=True)
class OrderedColumn(Column):
    """One scaled coordinate, `bend((value − median) / spread) × weight`, cut by thresholds."""

    median: Number
    spread: float = 1.0
    bend: Bend | None = None

    @property
    def straight(self) -> OrderedColumn:
        """The column scaled linearly, without `bend`. Its mean coordinate is its mean value."""
        return self if self.bend is None else replace(self, bend=None)

    @property
    def long_tailed(self) -> bool:
        return self.bend is not None and self.bend.long_tail

    @property
    def integral(self) -> bool:
        """Whether thresholds are Python integers."""
        return True

    @abstractmethod
    def text(self, threshold: Number) -> str:
        """The threshold as a rule prints it, with nothing rounded away."""

    @abstractmethod
    def value(self, number: Number) -> Any:
        """A number of this column as the user would hold it: a Timestamp, a level and so on."""

    @abstractmethod
    def parse(self, value: object) -> Number:
        """A threshold from the user's value, or from its text. Raises ValueError."""

    def parse_exactly(self, value: object) -> Number:
        """As `parse`, but a fraction stays one where the training values were integers."""
        return self.parse(value)

    @abstractmethod
    def neighbours(self, number: Fraction) -> Iterator[tuple[Number, Number]]:
        """The thresholds just below and above a number, on ever finer round grids."""

    def at_most(self, values: Values, threshold: Number) -> Mask:
        left = values.at_most(threshold)
        if values.missing is not None:
            left[values.missing] = self.median <= threshold
        return left

    def coordinates(self, values: Values, out: Floats | None = None) -> Floats:
        if self.bend is not None:
            out = self.bend.apply(values.offsets(self.median, self.spread, out))
            return out if self.weight == 1 else np.multiply(out, self.weight, out=out)
        unit = min(self.spread / self.weight, float(np.finfo(float).max))
        return values.offsets(self.median, unit, out)

    def scaled(self, numbers: Iterable[Fraction]) -> Floats:
        """The opposite of `unscale`."""
        offsets = (
            np.array([float(number - Fraction(self.median)) for number in numbers]) / self.spread
        )
        return (offsets if self.bend is None else self.bend.apply(offsets)) * self.weight

    def unscale(self, coordinate: float) -> Fraction:
        offset = Fraction(coordinate) / Fraction(self.weight)
        if self.bend is not None:
            offset = Fraction(self.bend.undo(float(offset)))
        return Fraction(self.median) + offset * Fraction(self.spread)

    def center(self, coordinate: float) -> Any:
        """A scaled coordinate in the user's units."""
        return self.value(round(self.unscale(coordinate)))

    def keys(self, values: Values) -> Array:
        """Sort keys in the order that thresholds use. A missing value sorts as the median."""
        data = values.data
        if values.is_float:
            data = np.ceil(data, dtype=float) if self.integral else data.astype(float, copy=False)
        if values.missing is None:
            return data
        fill = math.ceil(Fraction(self.median) / values.step) if self.integral else self.median
        wide = data if data.itemsize == 8 else data.astype(np.int64)
        return np.where(values.missing, fill, wide)

    def threshold_at(self, key: Any, values: Values) -> Number:
        """The threshold that equals one of `keys(values)`."""
        return int(key) * values.step if self.integral else float(key)

    def highest(self, values: Values) -> Number:
        """The threshold at the last of these rows in the order of `keys`."""
        return self.threshold_at(self.keys(values).max(), values)

    def lowest(self, values: Values) -> Number:
        return self.threshold_at(self.keys(values).min(), values)

    def fits_between(self, threshold: Number, low: Number, high: Number) -> bool:
        return low <= threshold < high

    def roundest(self, low: Number, high: Number) -> Number:
        """A round threshold with `low` on its left and `high` on its right.

        New rows may fall between the two, so a threshold near either end loses to a central one
        that is only one step less round. In a narrow gap that hardly matters, and 0 always wins.
        """
        if high - low < _NARROW_GAP * self.spread and self.fits_between(0, low, high):
            return type(low)(0)
        middle = (Fraction(low) + Fraction(high)) / 2
        central = (Fraction(high) - Fraction(low)) * 3 / 10
        off_center = None
        for pair in self.neighbours(middle):
            inside = [value for value in pair if self.fits_between(value, low, high)]
            best = min(inside, key=lambda value: abs(Fraction(value) - middle), default=None)
            if best is not None and abs(Fraction(best) - middle) <= central:
                return best
            if off_center is not None:
                break
            off_center = best
        return low if off_center is None else off_center

    @contextmanager
    def _reading_text(self) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise ValueError(
                f"Column {self.name!r} held {self.holds} as text in training, but {error}. "
                f"{self._fix()}"
            ) from None

    def _read_text(self, series: pd.Series, spelling: str, whole: bool | None = None) -> Values:
        codes, distinct = distinct_values(series)
        texts = [str(text) for text in distinct]
        for text in texts:
            if spelling_of(text) not in (spelling, "blank"):
                raise ValueError(f"{text!r} is not spelt that way")
        return read_text(codes, texts, spelling, whole)

    def _not_a_threshold(self, value: object, example: str) -> ValueError:
        return ValueError(
            f"{value!r} is not a threshold for column {self.name!r}, which holds {self.holds}. "
            f"Give {example}."
        )
