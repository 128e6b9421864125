"""The same tree, restated for the types in which a lazy frame stores its columns.

`predict` takes a column in any form that suits it: 1 or "1" for a category, True for a flag, real
numbers where training had text. An expression has to be written for the one form that is there.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from ...model.splits import SetSplit, Split
from ...model.tree import Branch, RuleTree
from ...table.cells.dtypes import Level
from ...table.cells.spelling import spelling_of
from ...table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    DurationColumn,
    GapColumn,
    NumberColumn,
    RankColumn,
)
from ...table.sources.arrow_types import kind_of_type, value_type

# The levels of a column that holds only nulls. With none at all, it would pass for a boolean.
_NO_VALUES = ("",)


def retyped(
    tree: RuleTree, types: Mapping[Hashable, pa.DataType], *, session_clock: bool
) -> RuleTree:
    """Every split is then on numbers, times, their gaps, or categories of the stored type.

    Raises TypeError for a column that no values of its type could suit.
    """
    columns = {
        column: _retyped(column, types[column.name], session_clock) for column in tree.columns
    }
    branches = {
        at: _restated(branch, columns[branch.split.column]) for at, branch in tree.branches.items()
    }
    return tree.with_nodes(branches)


def _retyped(column: Column, stored: pa.DataType, session_clock: bool) -> Column:
    kind, stored = kind_of_type(stored), value_type(stored)
    if kind == "empty":
        return CategoryColumn(name=column.name, levels=_NO_VALUES)
    if isinstance(column, GapColumn) and isinstance(column.of, RankColumn):
        return _as_categories(column.of, stored)
    if isinstance(column, GapColumn) and kind != "boolean":
        return replace(column, of=_retyped(column.of, stored, session_clock))  # type: ignore[arg-type]
    if kind == "boolean" or isinstance(column, CategoryColumn | RankColumn):
        return _as_categories(column, stored)
    if kind == "text" and isinstance(column, NumberColumn | DateColumn) and column.from_text:
        return column
    if kind == "number" and isinstance(column, NumberColumn):
        bits = stored.bit_width if pa.types.is_floating(stored) else 64
        drops = column.drops_infinities and pa.types.is_floating(stored)
        return replace(column, bits=bits, from_text=False, spelling=None, drops_infinities=drops)
    if kind == "number" and isinstance(column, DateColumn) and column.digits:
        return column
    if kind == "date" and isinstance(column, DateColumn):
        zone = getattr(stored, "tz", None)
        if (zone is None) == (column.zone is None) or (zone and session_clock):
            return replace(column, from_text=False, spelling=None, digits=None)
        then = f"the time zone {column.zone}" if column.zone else "no time zone"
        raise TypeError(
            f"Column {column.name!r} had {then} in training, but now has {zone or 'none'}. "
            f"Convert it to times with {then}."
        )
    if kind == "duration" and isinstance(column, DurationColumn):
        return column
    raise _unsuited(column, stored)


def _as_categories(column: Column, stored: pa.DataType) -> CategoryColumn:
    """A column with a level for each stored value that `column` knows."""
    known = tuple(dict.fromkeys(_known_values(column, stored)))
    try:
        column.read(pd.Series(known, dtype=object))
    except TypeError:
        known = ()
    if not known:
        raise _unsuited(column, stored)
    return CategoryColumn(name=column.name, levels=known)


def _known_values(column: Column, stored: pa.DataType) -> Iterator[Level]:
    kind = kind_of_type(stored)
    if kind == "boolean":
        yield from (False, True)
        return
    assert isinstance(column, CategoryColumn | RankColumn)
    holdable = int if pa.types.is_integer(stored) else (int, float)
    for level in column.levels:
        for value in column.spellings_of(level):
            if kind == "text":
                yield str(value)
            elif kind == "number" and isinstance(number := _as_number(value), holdable):
                yield number


def _as_number(level: Level) -> int | float | None:
    if isinstance(level, str):
        if spelling_of(level) != "number":
            return None
        level = int(level) if level.lstrip("-").isdigit() else float(level)
    return level if isinstance(level, float) and not level.is_integer() else int(level)


def _restated(branch: Branch, column: Column) -> Branch:
    split: Split = branch.split
    if not isinstance(column, CategoryColumn) or isinstance(column, GapColumn):
        return replace(branch, split=replace(split, column=column))  # type: ignore[arg-type]
    # The split itself says where each value goes, and then where a missing one does.
    cells = [None] if column.levels is _NO_VALUES else [*column.levels, None]
    left = split.goes_left(split.column.read(pd.Series(cells, dtype=object))).tolist()
    codes = [*range(len(cells) - 1), column.missing_code]
    # Unlisted values take the right branch. Of an ordered category, they go with the missing.
    swapped = isinstance(split.column, RankColumn | GapColumn) and left[-1]
    listed = frozenset(code for code, goes in zip(codes, left, strict=True) if goes != swapped)
    children = (branch.right, branch.left) if swapped else (branch.left, branch.right)
    return Branch(SetSplit(column, listed), *children)


def _unsuited(column: Column, stored: pa.DataType) -> TypeError:
    example = ""
    if isinstance(column, CategoryColumn | RankColumn):
        example = f" such as {column.levels[0]!r}"
    return TypeError(
        f"Column {column.name!r} held {column.holds}{example} in training, but now has the type "
        f"{stored}. Cast it to the type that it had."
    )
