"""The bins and the ticks of a histogram of one column."""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..core.arrays import Floats, Ints
from ..table.cells.roundness import TIME_UNITS
from ..table.cells.values import Number, Values
from ..table.columns import DateColumn, DurationColumn, NumberColumn, OrderedColumn, RankColumn
from .grid import grid
from .log_axis import TailAxis

# Outliers must not squash a histogram. The outer _TAIL_SHARE of the rows at each end join the end
# bins if the other rows would span less than _LEAST_FILLED of the axis: (straight, log-like).
_TAIL_SHARE, _LEAST_FILLED = 0.005, (0.5, 0.8)
_LONGEST_LEVEL = 12
# Between two tick labels, in characters.
_TICK_GAP = 3


@dataclass(frozen=True)
class Bins:
    """Bins, all drawn equally wide. A bin holds the values above one edge and up to the next."""

    column: OrderedColumn
    low: Number
    high: Number
    #: The inner edges in order. On a straight axis each has its count of steps from zero.
    steps: dict[Number, int]
    #: The end bins also hold values beyond `low` and `high`, which would squash all else.
    clipped: bool

    @classmethod
    def over(
        cls,
        column: OrderedColumn,
        values: Values,
        counts: Floats,
        most: int,
        showing: Number | None = None,
    ) -> Bins:
        """About `most` bins or fewer, for rows that stand for `counts`. `showing` stays in view."""
        tail, keys = TailAxis.of(column), column.keys(values)
        order = keys.argsort()
        below = counts[order].cumsum()
        inner = below.searchsorted([below[-1] * _TAIL_SHARE, below[-1] * (1 - _TAIL_SHARE)])
        ends = [column.threshold_at(key, values) for key in keys[order[[0, *inner, -1]]]]
        least, first, last, greatest = (Fraction(tail.place(end) if tail else end) for end in ends)
        in_view = ends[1] < ends[2] and (showing is None or ends[1] < showing < ends[2])
        clipped = in_view and last - first < (greatest - least) * Fraction(
            _LEAST_FILLED[bool(tail)]
        )
        low, high = ends[1:3] if clipped else ends[::3]
        if tail and not (column.integral and high - low <= most):
            return cls(column, low, high, dict.fromkeys(tail.edges(low, high, most), 0), clipped)
        return cls(column.straight, low, high, grid(column, low, high, most), clipped)

    @property
    def edges(self) -> list[Number]:
        return list(self.steps)

    @property
    def bent(self) -> bool:
        """Whether the axis is log-like."""
        return self.column.long_tailed

    def __len__(self) -> int:
        return len(self.steps) + 1

    def of(self, values: Values) -> Ints:
        """Each row's bin. A missing value goes with the median, as it does in the rules."""
        keys, integral = self.column.keys(values), self.column.integral
        edges = [edge // values.step if integral else edge for edge in self.steps]
        return np.array(edges, keys.dtype).searchsorted(keys)

    def position(self, threshold: Number) -> float:
        """Where a threshold lies, in bins from the left."""
        edges = [self.low, *self.steps, self.high]
        at = bisect_left(edges, threshold, 1, len(edges) - 1) - 1
        start, stop = Fraction(edges[at]), Fraction(edges[at + 1])
        if stop == start:
            return at + float(threshold >= stop)
        return at + float((min(max(Fraction(threshold), start), stop) - start) / (stop - start))

    def ticks(self, characters: int) -> list[tuple[float, str]]:
        """Positions and labels, for an axis as long as so many characters."""
        column, each = self.column, len(self) / characters
        if tail := TailAxis.of(column):

            def clash(*pair: Number) -> bool:
                needed = sum(map(len, tick_texts(column, list(pair)))) / 2 + _TICK_GAP
                return abs(self._middle(pair[0]) - self._middle(pair[1])) < needed * each

            ticks = tail.ticks(self.low, self.high, clash)
            return list(zip(map(self._middle, ticks), tick_texts(column, ticks), strict=True))
        marks = [(at + 1.0, edge, steps) for at, (edge, steps) in enumerate(self.steps.items())]
        if column.integral and self.high - self.low == len(self.steps):
            marks = [(at + 0.5, int(self.low) + at, int(self.low) + at) for at in range(len(self))]
        texts = tick_texts(column, [edge for _, edge, _ in marks])
        room = (max(map(len, texts), default=0) + _TICK_GAP) * each
        strides = (1, 2, 4, 6, 12, 24) if isinstance(column, DateColumn) else (1, 2, 5, 10, 20)
        stride = next((n for n in strides if n >= room), len(self))
        return [
            (position, text)
            for (position, _, steps), text in zip(marks, texts, strict=True)
            if steps % stride == 0
        ]

    def _middle(self, value: Number) -> float:
        """The label of an integer that has a bin to itself goes under that bin."""
        if not self.column.integral:
            return self.position(value)
        return ((value > self.low and self.position(value - 1)) + self.position(value)) / 2


def tick_texts(column: OrderedColumn, thresholds: list[Number]) -> list[str]:
    """Axis labels, without the parts of dates and durations that are all zero."""
    if isinstance(column, DurationColumn):
        units = [
            next(u for u, size in TIME_UNITS.items() if not tick % size) for tick in thresholds
        ]
        if not column.long_tailed:
            units = [min(units, key=TIME_UNITS.__getitem__) for _ in units]
        return [f"{tick // TIME_UNITS[u]} {u}" for tick, u in zip(thresholds, units, strict=True)]
    if isinstance(column, RankColumn):
        texts = [str(column.value(threshold)) for threshold in thresholds]
        return [t if len(t) <= _LONGEST_LEVEL else f"{t[: _LONGEST_LEVEL - 1]}…" for t in texts]
    texts = [column.text(threshold) for threshold in thresholds]
    if isinstance(column, NumberColumn) and any(abs(tick) >= 10_000 for tick in thresholds):
        return list(map(with_commas, texts))
    if isinstance(column, DateColumn) and not column.period:
        texts = [re.sub(r"[+-]\d\d:\d\d$", "", text) for text in texts]
        for ending in (" 00:00", "-01", "-01"):
            if all(text.endswith(ending) for text in texts):
                texts = [text.removesuffix(ending) for text in texts]
    return texts


def with_commas(number: str) -> str:
    return re.sub(r"(?<![\d.])\d{4,}", lambda digits: f"{int(digits[0]):,}", number, count=1)
