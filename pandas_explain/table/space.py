"""The scaled space in which distances are measured."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.points import Points
from ..messages import suggestion
from .block import Block
from .column_names import as_column_name
from .columns import CategoryColumn, Column, GapColumn, OrderedColumn


@dataclass(frozen=True)
class Space:
    """A coordinate for each ordered column, then the indicators of each category column."""

    columns: tuple[Column, ...]
    #: The columns that rules may use, if they are not `columns`. Those in both are one object.
    rule_columns: tuple[Column, ...] | None = None
    #: Further columns that the user's own rules name, such as IDs. No search cuts them.
    written_columns: tuple[Column, ...] = ()

    @cached_property
    def cuttable(self) -> Space:
        """The space of the columns that rules may use."""
        is_whole = self.rule_columns is None and not self.written_columns
        return self if is_whole else Space(self.rule_columns or self.columns)

    @cached_property
    def all_columns(self) -> tuple[Column, ...]:
        return tuple(dict.fromkeys([*self.columns, *self.cuttable.columns, *self.written_columns]))

    @cached_property
    def names(self) -> list[Hashable]:
        """The frame's columns that are clustered on."""
        return list(dict.fromkeys(column.name for column in self.columns))

    @cached_property
    def gaps(self) -> dict[Hashable, GapColumn]:
        return {column.name: column for column in self.all_columns if isinstance(column, GapColumn)}

    @cached_property
    def ordered(self) -> tuple[OrderedColumn, ...]:
        return tuple(column for column in self.columns if isinstance(column, OrderedColumn))

    @cached_property
    def categories(self) -> tuple[CategoryColumn, ...]:
        return tuple(column for column in self.columns if isinstance(column, CategoryColumn))

    @cached_property
    def heights(self) -> Floats:
        """For each one-hot indicator, the coordinate that it has when it is on."""
        return np.concatenate([np.empty(0), *(column.heights() for column in self.categories)])

    @property
    def width(self) -> int:
        return len(self.ordered) + len(self.heights)

    @cached_property
    def slices(self) -> dict[Hashable, slice]:
        """Where each column's coordinates lie in a centre, by the column's key."""
        slices = {column.key: slice(at, at + 1) for at, column in enumerate(self.ordered)}
        start = len(self.ordered)
        for column in self.categories:
            slices[column.key] = slice(start, start + column.size)
            start += column.size
        return slices

    def column(self, name: Hashable) -> Column:
        known = {c.name: c for c in self.all_columns if not isinstance(c, GapColumn)}
        if isinstance(name, Hashable) and as_column_name(name) in known:
            return known[as_column_name(name)]
        raise ValueError(
            f"column={name!r} is not one that the tree was fitted on. {suggestion(name, known)}"
        )

    def points(self, block: Block) -> Points:
        numbers = np.empty((len(self.ordered), len(block)))
        for row, ordered in zip(numbers, self.ordered, strict=True):
            ordered.coordinates(block[ordered], out=row)
        codes = np.empty((len(self.categories), len(block)), np.intp)
        for indicator_indices, column in zip(codes, self.categories, strict=True):
            indicator_indices[:] = block[column].data
            indicator_indices += self.slices[column.key].start - len(self.ordered)
        return Points(numbers.T, codes.T, self.heights)

    def in_user_units(self, center: Floats) -> list[Any]:
        """A scaled centre in the frame's units: one value for each of `names`."""
        values = {c.name: c.center(float(x)) for c, x in zip(self.ordered, center, strict=False)}
        for column in self.categories:
            indicators = center[self.slices[column.key]]
            if not isinstance(column, GapColumn):
                values[column.name] = column.center(indicators)
            elif column.shares(indicators)[column.missing_code] > 1 - 1e-9:
                values[column.name] = None
        return [values[name] for name in self.names]
