"""Columns of named values: unordered ones are cut by sets, ordered ones by their order."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats, Ints, Mask
from ...messages import listed, suggestion
from ..cells.dtypes import Kind, Level, as_level, distinct_values, level_key
from ..cells.quoting import level_text
from ..cells.spelling import spelling_of
from ..cells.values import Number, Values, any_of
from .base import Column, OrderedColumn

# The position of an answer that is off a scale. Other missing values have −1.
_OFF_SCALE = -2


def positions_among(levels: Sequence[Level], values: Iterable[Level], absent: int) -> list[int]:
    """Each value's index among the levels. 1, 1.0 and "1" all find the level 1."""
    known: dict[Level, int] = {str(level): index for index, level in enumerate(levels)}
    known |= {level: index for index, level in enumerate(levels)}

    def find(value: Level) -> int:
        return known.get(value, known.get(str(value), known.get(level_key(value), absent)))

    return [find(value) for value in values]


def _read_codes(
    levels: Sequence[Level],
    series: pd.Series,
    kind: Kind,
    unseen: int,
    missing: int,
    variants: Mapping[Any, Level],
) -> Ints | None:
    if kind == "other":
        return None
    codes, distinct = distinct_values(series)
    if kind == "number" and distinct and any(spelling_of(str(level)) == "code" for level in levels):
        # Read as a number, a code such as 02134 has lost its zero and would match no level.
        return None
    positions = positions_among(levels, (variants.get(value, value) for value in distinct), unseen)
    if distinct and all(position == unseen for position in positions):
        # Values of another type altogether would all pass for unseen ones.
        is_text = {isinstance(level, str) for level in levels}
        if kind in ("date", "period", "duration") or isinstance(distinct[0], str) not in is_text:
            return None
    return np.array([*positions, missing], np.min_scalar_type(-2 - len(levels))).take(codes)


@dataclass(frozen=True, kw_only=True)
class _WithVariants:
    #: Other spellings that training had, each with its level.
    variants: tuple[tuple[str, str], ...] = ()

    def spellings_of(self, level: Level) -> list[Level]:
        return [level, *(spelling for spelling, meant in self.variants if meant == level)]


@dataclass(frozen=True, kw_only=True)
class CategoryColumn(Column, _WithVariants):
    """One indicator per level, then one for all other values and one for missing ones."""

    holds = "categories"

    #: Most frequent first.
    levels: tuple[Level, ...]
    #: Training had more values than `levels` holds.
    pooled: bool = False
    #: The values beyond `levels` share one indicator in distances. Only in files of version 1.
    pooled_alike: bool = True
    #: The value of an indicator that is on, before `weight`.
    height: float = 1.0

    @property
    def boolean(self) -> bool:
        return all(isinstance(level, bool) for level in self.levels)

    @property
    def other_code(self) -> int:
        return len(self.levels)

    @property
    def missing_code(self) -> int:
        return len(self.levels) + 1

    @property
    def size(self) -> int:
        return len(self.levels) + 2

    def is_missing(self, values: Values) -> Mask:
        """A missing category is a code like any other, so `values` do not mark it."""
        return np.asarray(values.data == self.missing_code)

    def trained_codes(self) -> Mask:
        """Which codes occurred in training."""
        return np.array([True] * len(self.levels) + [self.pooled, self.had_missing])

    def heights(self) -> Floats:
        heights = np.full(self.size, self.weight * self.height)
        if self.boolean and not self.had_missing:
            # A boolean without missing values needs only the indicator for True.
            heights[self.levels.index(False)] = 0
        elif self.pooled and not self.pooled_alike:
            # An indicator for each rare value would add next to nothing to any centre.
            heights[self.other_code] = 0
        return heights

    def shares(self, indicators: Floats) -> Floats:
        """The share of each code, from the mean of some rows' indicators."""
        shares = indicators / (self.weight * self.height)
        shares[(self.heights() == 0) & self.trained_codes()] = max(0, 1 - shares.sum())
        return shares

    def center(self, indicators: Floats) -> Level | None:
        """The commonest level, from mean indicators. None if missing or pooled values lead."""
        shares = self.shares(indicators)
        best = int(shares.argmax())
        return self.levels[best] if best < len(self.levels) and shares[best] else None

    def codes_of(self, values: Iterable[object]) -> frozenset[int]:
        """The codes of the user's values, where None means missing. Raises ValueError."""
        codes = set()
        for value in values:
            if pd.api.types.is_scalar(value) and pd.isna(value):
                codes.add(self.missing_code)
                continue
            level = dict(self.variants).get(str(value), as_level(value))
            [code] = positions_among(self.levels, [level], self.other_code)
            if code == self.other_code:
                among = "one of the most frequent values" if self.pooled else "a value"
                raise ValueError(
                    f"{value!r} is not {among} of column {self.name!r}. "
                    + suggestion(value, self.levels)
                )
            codes.add(code)
        return frozenset(codes)

    def _read(self, series: pd.Series, kind: Kind) -> Values | None:
        codes = _read_codes(
            self.levels, series, kind, self.other_code, self.missing_code, dict(self.variants)
        )
        if codes is None or (self.boolean and len(self.levels) > 1 and self.other_code in codes):
            return None
        return Values(codes)

    def _all_missing(self, length: int) -> Values:
        return Values(np.full(length, self.missing_code, np.int16))

    def _fix(self) -> str:
        return f"Give it values such as {listed(self.levels[:3])}."


@dataclass(frozen=True, kw_only=True)
class RankColumn(OrderedColumn, _WithVariants):
    """An ordered category, counted by position. An unseen value counts as missing."""

    holds = "ordered categories"

    levels: tuple[Level, ...]
    #: `clean` found the order, from the words or numbers of the levels.
    from_text: bool = False
    #: Training values such as "Don't know" that have no place in the order, and count as missing.
    off_scale: tuple[str, ...] = ()

    @property
    def worded_off_scale(self) -> list[str]:
        """Those that are not blank, and that no reader would call missing."""
        return [text for text in self.off_scale if text.strip()]

    def text(self, threshold: Number) -> str:
        return level_text(self.value(threshold))

    def value(self, number: Number) -> Level:
        return self.levels[min(max(int(number), 0), len(self.levels) - 1)]

    def parse(self, value: object) -> int:
        level = dict(self.variants).get(str(value), as_level(value))
        [position] = positions_among(self.levels, [level], -1)
        if position < 0:
            raise self._not_a_threshold(value, f"one of {listed(self.levels)}")
        return position

    def neighbours(self, number: Fraction) -> Iterator[tuple[Number, Number]]:
        yield math.floor(number), math.floor(number)

    def roundest(self, low: Number, high: Number) -> Number:
        return low

    def _read(self, series: pd.Series, kind: Kind) -> Values | None:
        known = (*self.levels, *self.worded_off_scale)
        codes = _read_codes(known, series, kind, -1, -1, dict(self.variants))
        if codes is None:
            return None
        codes[codes >= len(self.levels)] = _OFF_SCALE
        return Values(codes, any_of(codes < 0))

    def is_off_scale(self, values: Values) -> Mask:
        """Which of the missing values are answers such as "Don't know"."""
        return np.asarray(values.data == _OFF_SCALE)

    def _all_missing(self, length: int) -> Values:
        return Values(np.zeros(length, np.int16), np.ones(length, bool))

    def _fix(self) -> str:
        return f"Give it values such as {listed(self.levels[:3])}."
