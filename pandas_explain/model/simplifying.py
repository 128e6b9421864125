"""Alternatives as boxes and back, so that a rule can be shortened without changing its meaning."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..core.boxes import Axis, Box, simplified
from ..table.cells.values import Number
from ..table.columns import CategoryColumn, GapColumn, OrderedColumn
from .conditions import Among, Condition, Cut, Range


def shortest(terms: Sequence[Sequence[Condition]]) -> list[tuple[Condition, ...]]:
    """Alternatives that any row, with missing or unseen values too, meets just if it meets these.

    No row may meet two of those given. Those that no row can meet are dropped.
    """
    by_name: dict[Hashable, list[Condition]] = {}
    for term in terms:
        for held in term:
            by_name.setdefault(held.column.name, []).append(held)
    places = {name: place for place, name in enumerate(by_name)}
    scales = [scale_of(conditions) for conditions in by_name.values()]
    boxes: list[Box] = []
    for term in terms:
        box: Box = {}
        for held in term:
            place = places[held.column.name]
            box[place] = box.get(place, -1) & scales[place].cells(held)
        if all(box.values()):
            boxes.append(box)
    return [
        tuple(held for place, cells in box.items() for held in scales[place].conditions(cells))
        for box in simplified(boxes, {at: scale.axis for at, scale in enumerate(scales)}).values()
    ]


@dataclass(frozen=True)
class Codes:
    """A cell for each code of a category. Unseen values share the code of the pooled ones."""

    column: CategoryColumn

    @property
    def axis(self) -> Axis:
        return Axis(self.column.size, ordered=False)

    def cells(self, held: Condition) -> int:
        assert isinstance(held, Among)
        listed = sum(1 << code for code in held.codes)
        return self.axis.everything ^ listed if held.negated else listed

    def conditions(self, cells: int) -> Iterator[Condition]:
        negated = bool(cells >> self.column.other_code & 1)
        codes = (code for code in range(self.column.size) if cells >> code & 1 != negated)
        yield Among(self.column, frozenset(codes), negated)


@dataclass(frozen=True)
class Intervals:
    """A cell on either side of each cut.

    Missing values lie in the median's cell, unless a `gap` column or a written rule tells them
    from it.
    """

    column: OrderedColumn
    cuts: list[Cut]
    gap: GapColumn | None
    #: Some range says itself whether it takes missing values, so any range may.
    written: bool

    @cached_property
    def axis(self) -> Axis:
        median = 1 << self.cell_of(self.column.median)
        return Axis(len(self.cuts) + 1, True, -1 if self.written else median if self.gap else 0)

    def cell_of(self, number: Number) -> int:
        return bisect_left(self.cuts, Cut(number))

    def cells(self, held: Condition) -> int:
        size, missing = self.axis.size, self.axis.missing * held.takes_missing
        if isinstance(held, Among):
            takes_present = (0 in held.codes) != held.negated
            return ((1 << size) - 1) * takes_present | missing
        start = 0 if held.start is None else bisect_left(self.cuts, held.start) + 1
        stop = size if held.stop is None else bisect_left(self.cuts, held.stop) + 1
        return max(0, (1 << stop) - (1 << start)) | missing

    def conditions(self, cells: int) -> Iterator[Condition]:
        missing, bounds = bool(cells & self.axis.missing), [None, *self.cuts, None]
        if run := cells & ~self.axis.missing:
            start, stop = bounds[(run & -run).bit_length() - 1], bounds[run.bit_length()]
            if start or stop:
                yield Range.between(self.column, start, stop, missing if self.written else None)
                if self.written:
                    return
        if self.axis.missing and bool(run & self.axis.beside_missing) != missing:
            gap = self.gap or GapColumn.beside(self.column)
            yield Among(gap, frozenset([gap.missing_code]), negated=bool(run))


def scale_of(conditions: Sequence[Condition]) -> Codes | Intervals:
    """The cells into which these conditions cut one column of the frame."""
    ranges = [held for held in conditions if isinstance(held, Range)]
    cuts = {cut for held in ranges for cut in (held.start, held.stop) if cut is not None}
    gap = next((held.column for held in conditions if isinstance(held.column, GapColumn)), None)
    column = ranges[0].column if ranges else gap.of if gap else conditions[0].column
    if isinstance(column, CategoryColumn):
        return Codes(column)
    return Intervals(column, sorted(cuts), gap, any(held.missing is not None for held in ranges))
