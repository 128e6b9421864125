"""A missing-value indicator, which `clean` adds beside a column of numbers or times."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ..cells.dtypes import Level
from ..cells.values import Values
from .base import OrderedColumn
from .categories import CategoryColumn


@dataclass(frozen=True, kw_only=True)
class GapColumn(CategoryColumn):
    """One indicator, on where the column `of` is missing. It has the same name as that column.

    A split on it lists the missing code, so a rule says "is missing" or "is not missing".
    """

    of: OrderedColumn
    levels: tuple[Level, ...] = ("present",)
    had_missing: bool = True

    @classmethod
    def beside(cls, column: OrderedColumn, height: float = 1.0) -> GapColumn:
        return cls(name=column.name, of=column, weight=column.weight, height=height)

    @property
    def key(self) -> Hashable:
        return GapColumn, self.name

    @property
    def underlying(self) -> OrderedColumn:
        return self.of

    def heights(self) -> Floats:
        return np.array([0, 0, self.weight * self.height])

    def read(self, series: pd.Series) -> Values:
        return Values(self.of.read(series).is_missing() * np.int8(self.missing_code))
