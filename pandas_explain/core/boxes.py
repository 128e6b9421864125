"""A union of disjoint boxes, rewritten exactly as fewer boxes with fewer sides.

Each axis is cut into cells, and a box allows a set of cells on each: an integer with a bit for
each cell. A box grows for as long as it stays inside the union, and those that it swallows are
dropped, as in the expand and irredundant steps of the Espresso logic minimiser.

    b ┌───┬───┐        ┌───┬───┐
      │ A │   │        │ A │   │      a ≤ 1 or (a > 1 and b ≤ 2)
    2 │   ├───┤   →    ├───┼───┤      becomes
      │   │ B │        │A,B│ B │      a ≤ 1 or b ≤ 2
      └───┴───┘ a      └───┴───┘
          1
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

#: The allowed cells by axis. An axis that is left out allows all.
Box: TypeAlias = dict[int, int]


class Axis(NamedTuple):
    size: int
    #: The allowed cells of an ordered axis lie in one run.
    ordered: bool
    #: If not 0, there is a further cell after the last, for missing values. A box may allow it
    #: alone, or beside a run that holds this cell.
    beside_missing: int = 0

    @property
    def missing(self) -> int:
        return 1 << self.size if self.beside_missing else 0

    @property
    def everything(self) -> int:
        return (1 << self.size) - 1 | self.missing

    def next_to(self, cells: int) -> int:
        """The cells by which a set can grow first."""
        run = cells & ~self.missing
        near = run << 1 | run >> 1 | self.missing if self.ordered and run else -1
        return near & self.everything & ~cells

    def loosened(self, cells: int) -> Iterator[int]:
        """Larger sets that take fewer comparisons to state, the largest first."""
        yield self.everything
        run, last = cells & ~self.missing, 1 << self.size - 1
        if self.ordered and run and not run & (1 | last):
            yield cells | run - 1
            yield cells | 2 * last - (run & -run)

    def joined(self, first: int, second: int) -> int | None:
        """The least set that a box may allow with both of these, if there is one."""
        cells = first | second
        run = cells & ~self.missing
        if not self.ordered or not run:
            return cells
        cells |= (1 << run.bit_length()) - (run & -run)
        return None if cells & self.missing and not cells & self.beside_missing else cells


def simplified(boxes: Sequence[Box], axes: Mapping[int, Axis]) -> dict[int, Box]:
    """The same union, each box under the index of the one that it grew from."""
    if len(boxes) == 1:
        return {0: boxes[0]}
    union = _Union(boxes, axes)
    grown, holds, covered = {}, {}, 0
    for index in sorted(range(len(boxes)), key=lambda index: len(boxes[index])):
        if not covered >> index & 1:
            grown[index] = union.grown(boxes[index])
            holds[index] = union.inside(grown[index])
            covered |= holds[index]
    holders = Counter(held for contained in holds.values() for held in bits(contained))
    for index in sorted(grown, key=lambda index: -len(grown[index])):
        if all(holders[held] > 1 for held in bits(holds[index])):
            holders.subtract(bits(holds[index]))
            del grown[index]
    return dict(sorted(grown.items()))


class _Union:
    """Disjoint boxes, indexed by their sides. A set of them is an integer with a bit for each."""

    def __init__(self, boxes: Sequence[Box], axes: Mapping[int, Axis]) -> None:
        self._boxes, self._axes, self._all = boxes, axes, (1 << len(boxes)) - 1
        self._everything = {axis: axes[axis].everything for box in boxes for axis in box}
        self._by_cells: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for index, box in enumerate(boxes):
            for axis, cells in box.items():
                self._by_cells[axis][cells] |= 1 << index
        self._known: dict[tuple[int, int], int] = {}

    def grown(self, box: Box) -> Box:
        """Drop what sides the box can spare, then stretch it over whole neighbours."""
        for axis in reversed(box):
            box = self._loosened(box, axis)
        for axis in list(box):
            box = self._stretched(box, axis)
        return {axis: cells for axis, cells in box.items() if cells != self._everything[axis]}

    def inside(self, box: Box) -> int:
        """The boxes that lie wholly inside this one."""
        found = self._all
        for axis, cells in box.items():
            if outside := self._everything[axis] & ~cells:
                found &= ~self._meeting(axis, outside)
        return found

    def _loosened(self, box: Box, axis: int) -> Box:
        for cells in self._axes[axis].loosened(box[axis]):
            if self._may_grow(box, axis, cells):
                kept = box | {axis: cells}
                return {
                    other: kept[other] for other in kept if kept[other] != self._everything[other]
                }
        return box

    def _stretched(self, box: Box, axis: int) -> Box:
        untried = self.inside({other: cells for other, cells in box.items() if other != axis})
        while untried & untried - 1:
            neighbours = untried & self._meeting(axis, self._axes[axis].next_to(box[axis]))
            if not neighbours:
                break
            index = neighbours.bit_length() - 1
            untried ^= 1 << index
            neighbour_cells = self._boxes[index].get(axis, self._everything[axis])
            cells = self._axes[axis].joined(box[axis], neighbour_cells)
            if cells is not None and self._may_grow(box, axis, cells):
                box = box | {axis: cells}
        return box

    def _may_grow(self, box: Box, axis: int, cells: int) -> bool:
        """Whether the union still covers the box if that allows these cells on one axis."""
        # Most growth is refuted by a single cell just outside the box, at one of two corners.
        lowest = highest = self._all
        for other, allowed in box.items():
            if other != axis:
                present = allowed & ~self._axes[other].missing or allowed
                lowest &= self._meeting(other, present & -present)
                highest &= self._meeting(other, 1 << present.bit_length() - 1)
        for cell in bits(cells & self._axes[axis].next_to(box[axis])):
            meeting = self._meeting(axis, 1 << cell)
            if not (lowest & meeting and highest & meeting):
                return False
        return cells == box[axis] or self._covers(box | {axis: cells & ~box[axis]})

    def _covers(self, box: Box) -> bool:
        """Being disjoint, the parts of the union in a box that it covers add up to its volume."""
        meeting = self._all
        for axis, cells in box.items():
            meeting &= self._meeting(axis, cells)
        sides = self._everything | box
        lengths = {axis: cells.bit_count() for axis, cells in sides.items()}
        volume = uncovered = math.prod(lengths.values())
        for index in bits(meeting):
            shared = volume
            for axis, cells in self._boxes[index].items():
                shared = shared // lengths[axis] * (cells & sides[axis]).bit_count()
            uncovered -= shared
        return not uncovered

    def _meeting(self, axis: int, cells: int) -> int:
        """The boxes that allow one of these cells."""
        if (found := self._known.get((axis, cells))) is None:
            by_cells = self._by_cells[axis].items()
            apart = sum(boxes for allowed, boxes in by_cells if not allowed & cells)
            found = self._known[axis, cells] = self._all ^ apart
        return found


def bits(number: int) -> Iterator[int]:
    while number:
        yield (index := number.bit_length() - 1)
        number ^= 1 << index
