"""Which values the rows hold in the columns that are cut. Plain rules are worded from this."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Ints, Mask
from ..table.cells.values import Number, Values
from ..table.columns import CategoryColumn, Column, NumberColumn, RankColumn


@dataclass(frozen=True)
class Observed:
    """Every row counts, whatever its weight, since every row gets a label."""

    #: By leaf position, whether any row lacks a value.
    missing: Mask
    #: Of a category, the codes that occur.
    codes: frozenset[int] = frozenset()
    #: Of numbers, the least and the greatest. None if there are none, or they are not known.
    extremes: tuple[Number, Number] | None = None
    #: Of numbers, whether all are integers. Later rows may have fractions where training had none.
    whole: bool = False
    #: Of a scale, that all of its missing values are answers such as "Don't know".
    only_off_scale: bool = False

    @classmethod
    def of(cls, column: Column, values: Values, positions: Ints, n_leaves: int) -> Observed:
        missing = np.zeros(n_leaves, bool)
        lacking = column.is_missing(values)
        missing[positions[lacking]] = True
        if isinstance(column, CategoryColumn):
            return cls(missing, frozenset(np.flatnonzero(np.bincount(values.data)).tolist()))
        if isinstance(column, RankColumn) and column.worded_off_scale:
            return cls(missing, only_off_scale=bool(column.is_off_scale(values)[lacking].all()))
        if not isinstance(column, NumberColumn):
            return cls(missing)
        present = values.data if values.missing is None else values.data[~lacking]
        whole = column.whole and (not values.is_float or bool((np.floor(present) == present).all()))
        if not len(present):
            return cls(missing, whole=whole)
        convert = int if whole else float
        return cls(missing, extremes=(convert(present.min()), convert(present.max())), whole=whole)

    def __add__(self, other: Observed) -> Observed:
        ends = [*(self.extremes or ()), *(other.extremes or ())]
        return Observed(
            self.missing | other.missing,
            self.codes | other.codes,
            (min(ends), max(ends)) if ends else None,
            self.whole and other.whole,
            self.only_off_scale and other.only_off_scale,
        )
