"""A column of any kind as an axis of a scatter: where its rows, and its conditions, lie."""

from __future__ import annotations

import datetime
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import matplotlib.dates
import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis

from ...axes.bins import tick_texts
from ...axes.log_axis import TailAxis
from ...core.arrays import Floats, Mask
from ...model.conditions import Among, Condition, Cut
from ...model.model import Model
from ...model.splits import SetSplit
from ...model.tree import RuleTree
from ...table.cells.roundness import DAY, SECOND, TIME_UNITS
from ...table.cells.values import Number, Values, whole_at_most
from ...table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    DurationColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ..text import display_width
from .lettering import LINE, elided, wrapped
from .sheet import room_in

# The module has no type hints.
dates: Any = matplotlib.dates

Span: TypeAlias = tuple[float, float]

# Integers over a shorter range than this are spread out, or they would hide each other.
_FEW_STEPS = 15
_JITTER = 0.32
# The width of the lane for missing values, as a part of the rest of the axis.
_LANE = 0.16


class Scale(ABC):
    column: Column | None = None
    title = ""
    limits: Span
    positions: Floats
    #: Rows that are drawn at the median, as that is where the rules put them.
    filled: Mask
    #: A strip beside the axis for the missing values instead, if being missing is itself a feature.
    lane: Span | None = None
    tick_labels: Sequence[str] = ()

    @abstractmethod
    def spans(self, conditions: Sequence[Condition]) -> list[Span]:
        """The stretches of the axis that meet all of some conditions on its column."""

    def shows(self, column: Column) -> bool:
        return self.column is not None and column.name == self.column.name

    def spans_under(self, path: Sequence[Condition]) -> list[Span]:
        shown = [held for held in path if self.shows(held.column)]
        return self.spans(shown) if shown else [self.limits]

    def mark(self, axis: Axis, style: dict[str, Any]) -> None:
        """Set the ticks."""
        labels, horizontal = self.tick_labels, axis is axis.axes.xaxis
        each = 0.8 * room_in(axis.axes)[0 if horizontal else 1] / max(1, len(labels))
        size = float(np.clip(each / LINE, 6, 9))
        lines = [line for label in labels for line in label.split("\n")]
        if horizontal and 0.62 * size * max(map(display_width, lines), default=0) > each:
            slant = 40 if each > 4 * size else 90
            style = style | {"rotation": slant, "rotation_mode": "anchor", "ha": "right"}
            style["va"] = "top" if slant < 90 else "center"
        # Where even small letters would meet, only some values are named.
        places = range(0, len(labels), math.ceil(size / each))
        axis.set_ticks(places, [labels[at] for at in places], fontsize=size, **style)


def _tick_labels(texts: Sequence[object]) -> list[str]:
    if len(texts) <= 10:
        return [wrapped(str(text), 18, 2) for text in texts]
    return [elided(str(text), 24) for text in texts]


class Strip(Scale):
    """Stands in for a second column, by spreading the rows at random."""

    def __init__(self, length: int, rng: np.random.Generator) -> None:
        self.limits, self.positions = (-0.1, 1.1), rng.random(length)
        self.filled = np.zeros(length, bool)

    def spans(self, conditions: Sequence[Condition]) -> list[Span]:
        return [self.limits]


class CategoryScale(Scale):
    def __init__(
        self, column: CategoryColumn, values: Values, tree: RuleTree, rng: np.random.Generator
    ) -> None:
        splits = [branch.split for branch in tree.branches.values()]
        sets = [s.codes for s in splits if isinstance(s, SetSplit) and s.column is column]
        codes = {*np.unique(values.data).tolist(), *(code for listed in sets for code in listed)}
        # Values that the splits keep together lie side by side.
        self._codes = sorted(codes, key=lambda code: ([code not in s for s in sets], code))
        places = np.zeros(column.size)
        places[self._codes] = range(len(codes))
        texts = [*column.levels, "(other)", "(missing)"]
        self.column = column
        self.limits = -0.5, len(codes) - 0.5
        self.positions = places[values.data] + rng.uniform(-_JITTER, _JITTER, len(values))
        self.filled = np.zeros(len(values), bool)
        self.tick_labels = _tick_labels([texts[code] for code in self._codes])

    def spans(self, conditions: Sequence[Condition]) -> list[Span]:
        [condition] = conditions
        meets = condition.mask(Values(np.array(self._codes)))
        edges = (np.flatnonzero(np.diff(meets, prepend=False, append=False)) - 0.5).tolist()
        return list(zip(edges[::2], edges[1::2], strict=True))


class OrderedScale(Scale):
    column: OrderedColumn

    def __init__(
        self, column: OrderedColumn, values: Values, rng: np.random.Generator, *, with_lane: bool
    ) -> None:
        self.column, self.filled = column, values.is_missing()
        self._origin: Number = 0
        self._unit = 1.0
        with np.errstate(over="ignore"):
            self._choose_units(float(np.abs(values.offsets(column.median, 1.0)).max()))
        at = values.offsets(self._origin, self._unit)
        at[self.filled] = self._position(column.median)
        low, high = float(at.min()), float(at.max())
        if isinstance(column, RankColumn):
            low, high = 0, len(column.levels) - 1
            self.tick_labels = _tick_labels(column.levels)
        few = column.integral and (high - low) * self._unit < _FEW_STEPS
        self._tail = None if few or low == high else TailAxis.of(column)
        self._stepped = isinstance(column, RankColumn) or (
            isinstance(column, NumberColumn)
            and column.whole
            # On a log-like axis the small integers lie far apart too, so they need jitter.
            and (few or (self._tail is not None and self._unit == 1))
            and bool((at == at.round())[~self.filled].all())
        )
        self._values = low, high
        margin = 0.5 if self._stepped else (high - low) / 25 or abs(high) / 25 or 1
        if self._stepped:
            # A median between two steps is above the lower one, and so goes with the upper.
            at = np.ceil(at) + rng.uniform(-_JITTER, _JITTER, len(at))
        self.positions, self.limits = at, (low - margin, high + margin)
        if self._tail:
            first, last = self._along(low, high, np.array([-1 / 25, 1 + 1 / 25]))
            self.limits = min(first, low - self._stepped / 2), last
            self.title = " (log-like scale)"
        if with_lane and self.filled.any():
            self._add_lane(rng)
        if isinstance(column, DateColumn):
            # matplotlib knows no other years.
            first, last = dates.date2num([datetime.date(1, 1, 2), datetime.date(9999, 12, 31)])
            self.limits = max(self.limits[0], first), min(self.limits[1], last)

    def _add_lane(self, rng: np.random.Generator) -> None:
        low, high = self.limits
        spread = rng.uniform(0.5 - _JITTER, 0.5 + _JITTER, self.filled.sum())
        self.positions[self.filled] = self._along(low, high, -_LANE * spread)
        self.lane = float(self._along(low, high, np.array(-_LANE))), low
        self.limits, self.filled = (self.lane[0], high), np.zeros_like(self.filled)

    def _along(self, low: float, high: float, parts: Floats) -> Floats:
        """The positions at these parts of the way from `low` to `high`, as it is drawn."""
        first, last = self._bent(np.array([low, high]))
        return self._unbent(first + parts * (last - first))

    def _bent(self, positions: Floats) -> Floats:
        if self._tail is None:
            return positions
        middle = self._position(self.column.median)
        return self._tail.places((positions - middle) * (self._unit / self.column.spread))

    def _unbent(self, places: Floats) -> Floats:
        if self._tail is None:
            return places
        middle = self._position(self.column.median)
        return middle + self._tail.offsets(places) * (self.column.spread / self._unit)

    def _choose_units(self, reach: float) -> None:
        column = self.column
        if isinstance(column, DateColumn):
            self._origin = int(np.datetime64(dates.get_epoch(), "s").astype(int)) * SECOND
            self._unit = DAY
        elif isinstance(column, DurationColumn):
            longest = reach + abs(column.median)
            unit = next((name for name, size in TIME_UNITS.items() if longest >= 3 * size), "ns")
            self._unit, self.title = TIME_UNITS[unit], f"{self.title} ({unit})"
        elif reach > 1e300:
            # The length of the axis would overflow.
            self._unit, self.title = 1e300, f"{self.title} / 1e300"
        elif 0 < reach * 1e11 < abs(column.median):
            # As floats, such values would all be one.
            self._origin = column.median
            sign = "−" if column.median > 0 else "+"
            self.title = f"{self.title} {sign} {column.text(abs(column.median))}"

    def _position(self, amount: Number) -> float:
        return float(Fraction(amount) - Fraction(self._origin)) / self._unit

    def _place_of(self, cut: Cut) -> float:
        """Among whole steps, a cut is drawn midway between the two that it parts."""
        if self._stepped:
            return self._position(whole_at_most(cut.number, not cut.after)) + 0.5
        return self._position(cut.number)

    def spans(self, conditions: Sequence[Condition]) -> list[Span]:
        low, high = self.lane[1] if self.lane else self.limits[0], self.limits[1]
        for held in conditions:
            if isinstance(held, Among):
                high = low if held.takes_missing else high
                continue
            if held.start is not None:
                low = max(low, self._place_of(held.start))
            if held.stop is not None:
                high = min(high, self._place_of(held.stop))
        lanes = [self.lane] if self.lane and all(held.takes_missing for held in conditions) else []
        return [*lanes, (low, high)] if low < high else lanes

    def mark(self, axis: Axis, style: dict[str, Any]) -> None:
        if isinstance(self.column, RankColumn):
            super().mark(axis, style)
        elif isinstance(self.column, DateColumn):
            zone = self.column.moment(0).tzinfo or datetime.timezone.utc
            locator = dates.AutoDateLocator(zone, minticks=3, maxticks=8)
            axis.axis_date(zone)
            axis.set_major_locator(locator)
            axis.set_major_formatter(dates.ConciseDateFormatter(locator, zone))
        elif self._tail:
            self._mark_tail(axis, self._tail)
        elif self._stepped:
            axis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
        if self.lane and not self._tail:
            ticks = axis.get_major_locator()()
            axis.set_ticks([tick for tick in ticks if self.lane[1] < tick <= self.limits[1]])

    def _mark_tail(self, axis: Axis, tail: TailAxis) -> None:
        """The data keep the user's units, and so does whatever the user adds to the plot."""
        horizontal = axis is axis.axes.xaxis
        set_scale = axis.axes.set_xscale if horizontal else axis.axes.set_yscale
        set_scale("function", functions=(self._bent, self._unbent))
        size = float(axis.get_major_ticks(1)[0].label1.get_fontsize())
        per_place = room_in(axis.axes)[0 if horizontal else 1] / np.ptp(
            self._bent(np.array(self.limits))
        )

        def clash(*pair: Number) -> bool:
            letters = sum(map(len, tick_texts(self.column, list(pair)))) / 2
            needed = size * (0.7 * letters + 2.5 if horizontal else 3)
            return bool(abs(tail.place(pair[0]) - tail.place(pair[1])) * per_place < needed)

        low, high = (end * self._unit + self._origin for end in self._values)
        if self.column.integral:
            low, high = round(low), round(high)
        ticks = tail.ticks(low, high, clash)
        axis.set_ticks(list(map(self._position, ticks)), tick_texts(self.column, ticks))


def scale_of(column: Column, values: Values, model: Model, rng: np.random.Generator) -> Scale:
    if isinstance(column, CategoryColumn):
        scale: Scale = CategoryScale(column, values, model.tree, rng)
    else:
        assert isinstance(column, OrderedColumn)
        scale = OrderedScale(column, values, rng, with_lane=column.name in model.space.gaps)
    # So far the title says only how the axis is scaled.
    scale.title = model.wording.axis_title(column.name) + scale.title
    return scale
