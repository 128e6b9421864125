"""The log-like axis on which a long-tailed column is drawn, with round marks in its own units."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ..core.arrays import Floats
from ..table.cells.values import Number, Values
from ..table.columns import DurationColumn, NumberColumn, OrderedColumn
from ..table.columns.bend import Bend
from ..table.survey.auto_scale import fit_bend

# The part of a step by which an edge may move to be round. More makes a histogram ragged.
_SLACK = 0.12
# The axis is cut into this many stretches, and the roundest value of each is a candidate tick.
_STRETCHES = 24
# Once an axis has enough ticks, it gets no more whose `_fineness` is over that of one digit.
_ENOUGH_TICKS, _ONE_DIGIT = 3, 4


@dataclass(frozen=True)
class TailAxis:
    """The column's log-like scale, without the cap that would draw its outliers on one spot."""

    column: OrderedColumn
    bend: Bend

    @classmethod
    def of(cls, column: OrderedColumn) -> TailAxis | None:
        """None for a column that is drawn on a straight axis, as dates always are."""
        if column.bend and column.long_tailed and isinstance(column, NumberColumn | DurationColumn):
            return cls(column, column.bend)
        return None

    def places(self, offsets: Floats) -> Floats:
        """The positions on the axis of values given as `(value − median) / spread`."""
        return self.bend.curved(np.array(offsets, float))

    def offsets(self, places: Floats) -> Floats:
        """The inverse of `places`."""
        return self.bend.straightened(places)

    def place(self, number: Number) -> float:
        offset = (Fraction(number) - Fraction(self.column.median)) / Fraction(self.column.spread)
        return float(self.places(np.array(float(offset))))

    def edges(self, low: Number, high: Number, most: int) -> list[Number]:
        """About `most` round thresholds at even steps, with `low ≤ threshold < high`."""
        start, stop = self.place(low), self.place(high)
        step, edges = (stop - start) / most, list[Number]()
        while step > 0 and start + (1 + _SLACK) * step < stop:
            edge = self._roundest(start + (1 - _SLACK) * step, start + (1 + _SLACK) * step)
            if self.column.integral:
                # Where integers lie more than a step apart, each has a bin of its own.
                edge = max(edge, edges[-1] + 1 if edges else low)
            start = max(self.place(edge), start + step / 2 * (not self.column.integral))
            if low <= edge < high and edge not in edges[-1:]:
                edges.append(edge)
            elif self.column.integral:
                break
        return edges

    def ticks(
        self, low: Number, high: Number, clash: Callable[[Number, Number], bool]
    ) -> list[Number]:
        """The roundest values from `low` to `high` of which no two `clash`, in order."""
        bounds = np.linspace(self.place(low), self.place(high), _STRETCHES + 1).tolist()
        offered = {0, low, high, *(self._roundest(*pair) for pair in pairwise(bounds))}
        ticks: list[Number] = []
        for tick in sorted(offered, key=lambda number: (self._fineness(number), -abs(number))):
            if len(ticks) >= _ENOUGH_TICKS and self._fineness(tick) > _ONE_DIGIT:
                break
            if low <= tick <= high and not any(clash(tick, other) for other in ticks):
                ticks.append(tick)
        return sorted(ticks)

    def _number(self, place: float) -> Fraction:
        offset = Fraction(float(self.offsets(np.array(place))))
        return Fraction(self.column.median) + offset * Fraction(self.column.spread)

    def _roundest(self, start: float, stop: float) -> Number:
        """The roundest threshold between two places, or else the last one before their middle."""
        low, middle, high = map(self._number, (start, (start + stop) / 2, stop))
        for pair in self.column.neighbours(middle):
            if inside := [number for number in pair if low <= number <= high]:
                return min(inside, key=lambda number: abs(Fraction(number) - middle))
        return pair[0]

    def _fineness(self, number: Number) -> int:
        """How far from round a number is: 0 for zero, then rising through 100, 500, 200, 150."""
        if isinstance(self.column, DurationColumn):
            grids: Iterable[tuple[Number, Number]] = self.column.neighbours(Fraction(number))
            return next(at for at, pair in enumerate(grids) if number in pair)
        digits = f"{abs(number):.15e}".partition("e")[0].replace(".", "").rstrip("0")
        by_length = _ONE_DIGIT * len(digits) - digits.endswith("5")
        return {"": 0, "1": 1, "5": 2, "2": 3}.get(digits, by_length)


def with_tail(column: OrderedColumn, values: Values, weights: Floats) -> OrderedColumn:
    """The column with the bend that `scale="auto"` would give it on these rows, if it has none."""
    present = ~values.is_missing() & (weights > 0)
    offsets = values.offsets(column.median, column.spread)[present]
    if column.bend is not None or len(np.unique(offsets)) < 3:
        return column
    zero = -float(column.median) / column.spread
    shares = weights[present] / weights[present].sum()
    return replace(column, bend=fit_bend(offsets, shares, zero if offsets.min() >= zero else None))
