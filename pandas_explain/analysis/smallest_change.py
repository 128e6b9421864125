"""The nearest value of one column at which a row falls in another cluster."""

from __future__ import annotations

import datetime
import math
from collections.abc import Hashable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model.conditions import Range
from ..model.model import Model
from ..model.splits import ThresholdSplit
from ..model.tree import Label, RuleTree
from ..table.block import Block
from ..table.cells.dtypes import Level, as_level, kind_of
from ..table.cells.values import Number, Values
from ..table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ..table.space import Space


class Change(NamedTuple):
    column: Hashable
    value: Any
    cluster: Label
    distance: float


def smallest_change(model: Model, row: Block, cells: Mapping[Column, pd.Series]) -> Change | None:
    """`cells` holds the row's value in each column on its path; no other column can move it."""
    changes = (_nearest(model, row, column, cell) for column, cell in cells.items())
    return min(filter(None, changes), key=lambda change: change.distance, default=None)


def _nearest(model: Model, row: Block, column: Column, cell: pd.Series) -> Change | None:
    """Each candidate is read and routed as `predict` would do it, so the answer cannot be wrong."""
    tree, objective = model.tree, model.objective
    # A column and its gaps change together.
    space = Space(tuple(cut for cut in tree.columns if cut.name == column.name or cut is column))
    for candidates in _candidates(tree, column, cell, row[column]):
        copies = row.take(np.zeros(len(candidates), np.intp))
        values = {cut.key: cut.read(pd.Series(candidates, dtype=object)) for cut in space.columns}
        changed = Block(copies.values | values, len(candidates))
        places = tree.cluster_places(changed)
        moved = np.flatnonzero(places != tree.cluster_places(row)[0])
        if len(moved):
            losses = objective.assigned_losses(
                space.points(changed), space.points(row).dense(), None
            )
            best = moved[losses[moved].argmin()]
            distance = float(losses[best] ** (1 / objective.degree))
            return Change(column.name, candidates[best], [*tree.clusters][places[best]], distance)
    return None


def _candidates(
    tree: RuleTree, column: Column, cell: pd.Series, values: Values
) -> Iterator[list[Any]]:
    """Lists of values to try in turn, of a type that the row's own column can hold."""
    if isinstance(column, GapColumn):
        yield [None, column.of.value(column.of.median)]
        return
    if isinstance(column, CategoryColumn):
        yield [_held_level(level, cell) for level in column.levels]
        yield [None]
        return
    assert isinstance(column, OrderedColumn)
    splits = (branch.split for branch in tree.branches.values())
    sides = [s.sides[0] for s in splits if isinstance(s, ThresholdSplit) and s.column is column]
    bounds = [None, *sorted({side.stop for side in sides if side.stop}), None]
    missing = values.is_missing()[0]
    present = column.median if missing else values.data[0].item() * values.step
    cells = [Range.between(column, start, stop) for start, stop in pairwise(bounds)]
    numbers = [_entry(within, values, present) for within in cells if not within.holds(present)]
    if missing and any(side.missing is not None for side in sides):
        # A written rule tells a missing value from the median.
        numbers.append(present)
    yield [_held(column, number, cell, values) for number in numbers if number is not None]


def _entry(within: Range, values: Values, present: Number) -> Number | None:
    """The value within the bounds nearest to the present one, if the column can hold any."""
    column = within.column
    edge = within.high if within.high is not None and present >= within.high else within.low
    assert edge is not None
    inside = [
        number
        for number in _around(column, values, edge, within.stop == (edge, False))
        if all(map(within.holds, _as_stored(column, values, number)))
    ]
    # No number is the first above a threshold, so a round one that is very near stands for it.
    slack = 0.0 if edge in inside or _is_stepped(column) else _slack(column, present, edge)
    near = (number for number in inside if abs(number - edge) <= 1.001 * slack)
    return next(near, min(inside, key=lambda number: abs(number - edge), default=None))


def _slack(column: OrderedColumn, present: Number, edge: Number) -> float:
    scale = min(column.spread, abs(edge - column.median) or column.spread)
    # 2801 would read as if 2800.5 were not enough.
    most = 0.01 if isinstance(column, NumberColumn) else math.inf
    return min(abs(present - edge) / 100 or math.inf, scale / 1000, most)


def _is_stepped(column: OrderedColumn) -> bool:
    if isinstance(column, DateColumn):
        return column.whole_days or column.period is not None
    return isinstance(column, RankColumn) or (isinstance(column, NumberColumn) and column.whole)


def _around(column: OrderedColumn, values: Values, edge: Number, below: bool) -> list[Number]:
    """Values on both sides of a threshold, the roundest first."""
    if isinstance(column, RankColumn):
        return [rank for rank in (edge, edge + 1, edge - 1) if 0 <= rank < len(column.levels)]
    if isinstance(column, DateColumn) and column.period:
        return [column.parse(column.value(edge) + step) for step in (0, 1, -1)]
    found = [number for pair in column.neighbours(Fraction(repr(edge))) for number in pair]
    if below:
        # The grid lines about a round threshold are itself and those above it, so mirror them.
        mirrored = (2 * Fraction(repr(edge)) - Fraction(repr(number)) for number in found)
        found = [int(number) if column.integral else float(number) for number in mirrored] + found
    if not isinstance(column, NumberColumn):
        return [number for number in found if number % values.step == 0]
    kind = _float_type(column, values)
    with np.errstate(over="ignore"):
        adjacent = [float(np.nextafter(kind(edge), kind(side))) for side in (-math.inf, math.inf)]
    finite = [number for number in adjacent if math.isfinite(number)]
    return [*found, edge, *(map(math.floor, finite) if column.whole else finite)]


def _float_type(column: NumberColumn, values: Values) -> Any:
    bits = min(column.bits, 8 * values.data.itemsize if values.is_float else 64)
    return np.dtype(f"float{bits}").type


def _as_stored(column: OrderedColumn, values: Values, number: Number) -> list[Number]:
    """A number as it is typed, and as a column of narrower floats would then hold it."""
    if not isinstance(column, NumberColumn) or (column.whole and not values.is_float):
        return [number]
    with np.errstate(over="ignore"):
        return [number, float(_float_type(column, values)(number))]


def _held(column: OrderedColumn, number: Number, cell: pd.Series, values: Values) -> Any:
    value, was = column.value(number), cell.iloc[0]
    if isinstance(column, RankColumn):
        return _held_level(value, cell)
    # A column with a spelling takes real values, and would misread plain text.
    if kind_of(cell) == "text" and not getattr(column, "spelling", None):
        is_number = isinstance(column, NumberColumn)
        return format(Decimal(repr(number)), "f") if is_number else column.text(number)
    if isinstance(column, NumberColumn):
        if isinstance(was, Decimal):
            return Decimal(repr(number))
        narrow = _float_type(column, values)
        return value if column.whole or narrow is np.float64 else narrow(value)
    if type(was) is datetime.date and isinstance(column, DateColumn) and column.whole_days:
        return pd.Timestamp(value).date()
    return value


def _held_level(level: Level, cell: pd.Series) -> Any:
    """Levels such as the intervals of `pd.cut` are kept as text; the column needs the object."""
    if isinstance(cell.dtype, pd.CategoricalDtype):
        return next((name for name in cell.cat.categories if as_level(name) == level), level)
    return level
