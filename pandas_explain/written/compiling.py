"""Rules, of which the first that a row meets takes it, as one tree of splits.

Each column is cut into cells, as in `model.simplifying`, and a set of cells is an integer with a
bit for each. A node stands for a box of cells, and keeps what is left to ask of each rule there.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import reduce
from itertools import islice
from operator import and_, or_
from typing import NamedTuple, TypeAlias

from ..core.boxes import bits
from ..fitting.options import MOST_LEAVES
from ..model.conditions import Among, Condition
from ..model.simplifying import Codes, scale_of
from ..model.splits import SetSplit, Split, ThresholdSplit
from ..model.tree import ROOT, Branch, Leaf, Node, RuleTree
from ..table.columns import GapColumn, RankColumn
from .parsing import Expression, Group

# A cut that divides no rule is sought in so many rules, and so many conditions of each.
_MOST_TRIED = 20
# Beyond this many steps, each of which holds a condition against a box, rules are refused.
_MOST_WORK = 3_000_000


class _Test(NamedTuple):
    """The value in a column lies in one of these cells."""

    column: Hashable
    cells: int


class _Tests(NamedTuple):
    needs_all: bool
    parts: tuple[_Test | _Tests, ...]


_Open: TypeAlias = _Test | _Tests
_Box: TypeAlias = dict[Hashable, int]


class _Alternative(NamedTuple):
    cluster: int
    tests: _Open
    #: By column, cells that hold every row that meets the tests.
    hull: _Box


def compiled(rules: Sequence[Expression]) -> RuleTree:
    """The clusters are the rules' positions, and the next number for rows that meet none."""
    return _Compiler(rules).tree()


def conditions_in(expression: Expression) -> Iterator[Condition]:
    if isinstance(expression, Group):
        for part in expression.parts:
            yield from conditions_in(part)
    else:
        yield expression


class _Compiler:
    def __init__(self, rules: Sequence[Expression]) -> None:
        by_name: dict[Hashable, list[Condition]] = {}
        for held in conditions_in(Group(any, tuple(rules))):
            by_name.setdefault(held.column.name, []).append(held)
        self._scales = {name: scale_of(conditions) for name, conditions in by_name.items()}
        self._gaps: dict[Hashable, GapColumn] = {}
        self._rules, self._work = rules, 0

    def tree(self) -> RuleTree:
        alternatives = []
        for cluster, rule in enumerate(map(self._tests, self._rules)):
            is_choice = isinstance(rule, _Tests) and not rule.needs_all
            parts = rule.parts if isinstance(rule, _Tests) and is_choice else [rule]
            alternatives += [_Alternative(cluster, part, _hull(part)) for part in parts]
        nodes: dict[int, Node] = {}
        whole = {name: self._possible_cells(name) for name in self._scales}
        pending, size = [(ROOT, whole, alternatives, len(self._rules))], 1
        while pending:
            at, box, alternatives, otherwise = pending.pop()
            alternatives, otherwise = self._still_open(alternatives, otherwise, box)
            if not alternatives:
                nodes[at] = Leaf(otherwise)
                continue
            if size + 2 > 2 * MOST_LEAVES or self._work > _MOST_WORK:
                raise ValueError(
                    f"These rules need a tree of over {MOST_LEAVES} leaves, or too long a search "
                    "for one, as they overlap in many ways or list many numbers. Use fewer rules "
                    "or conditions, or give each rule its own range or values of one column."
                )
            name, left, split = self._best_cut(alternatives, box)
            nodes[at] = Branch(split, size, size + 1)
            for child, cells in ((size, left), (size + 1, ~left)):
                pending.append((child, box | {name: box[name] & cells}, alternatives, otherwise))
            size += 2
        return RuleTree(nodes)

    def _tests(self, expression: Expression) -> _Open:
        """With all that a group asks of one column as one test."""
        if not isinstance(expression, Group):
            name = expression.column.name
            return _Test(name, self._scales[name].cells(expression))
        join, parts = and_ if expression.meets is all else or_, dict[object, _Open]()
        for part in map(self._tests, expression.parts):
            if isinstance(part, _Tests):
                parts[object()] = part
            else:
                same = parts.get(part.column, part)
                parts[part.column] = part._replace(cells=join(same[1], part.cells))
        return _joined(expression.meets is all, list(parts.values()))

    def _possible_cells(self, name: Hashable) -> int:
        scale = self._scales[name]
        if isinstance(scale, Codes):
            column = scale.column
            return scale.axis.everything & ~(column.boolean << column.other_code)
        if isinstance(rank := scale.column, RankColumn):
            cells = (1 << scale.cell_of(at) for at in range(len(rank.levels)))
            return reduce(or_, cells, scale.axis.missing)
        return scale.axis.everything

    def _still_open(
        self, alternatives: Sequence[_Alternative], otherwise: int, box: _Box
    ) -> tuple[list[_Alternative], int]:
        """Those that the box leaves undecided, and the cluster of its rows that meet none."""
        found = []
        for alternative in alternatives:
            tests = self._within(alternative.tests, box)
            if tests is True:
                otherwise = alternative.cluster
                break
            if tests is not False:
                found.append(_Alternative(alternative.cluster, tests, alternative.hull))
        while found and found[-1].cluster == otherwise:
            found.pop()
        return found, otherwise

    def _within(self, tests: _Open, box: _Box) -> _Open | bool:
        self._work += 1
        if isinstance(tests, _Test):
            inside = box[tests.column] & tests.cells
            return tests if inside and inside != box[tests.column] else bool(inside)
        undecided = []
        for part in tests.parts:
            left = self._within(part, box)
            if not isinstance(left, bool):
                undecided.append(left)
            elif left != tests.needs_all:
                return left
        return _joined(tests.needs_all, undecided) if undecided else tests.needs_all

    def _best_cut(
        self, alternatives: Sequence[_Alternative], box: _Box
    ) -> tuple[Hashable, int, Split]:
        """The first cut that leaves each rule on one side, or else the first rule's best.

        A rule that is on both sides must be asked twice, which can double the leaves each time.
        """
        best = None
        for place, alternative in enumerate(alternatives[:_MOST_TRIED]):
            for test in islice(_each_test(alternative.tests), _MOST_TRIED):
                name, cells = test.column, box[test.column]
                for left, split in self._cuts(test, cells):
                    hulls = (other.hull.get(name, -1) & cells for other in alternatives)
                    divided = sum(bool(hull & left and hull & ~left) for hull in hulls)
                    self._work += len(alternatives) // 4 + 4
                    if not divided:
                        return name, left, split
                    if best is None or (not place and divided < best[0]):
                        best = divided, name, left, split
        assert best is not None
        return best[1:]

    def _cuts(self, test: _Test, cells: int) -> Iterator[tuple[int, Split]]:
        """Splits that bring a test nearer to being decided, each with the cells on its left."""
        scale = self._scales[test.column]
        if isinstance(scale, Codes):
            [among] = scale.conditions(test.cells)
            assert isinstance(among, Among)
            yield scale.cells(Among(scale.column, among.codes)), SetSplit(scale.column, among.codes)
            return
        missing = scale.axis.missing
        present = cells & ~missing
        if test.cells & present in (0, present):
            gap = self._gaps.setdefault(test.column, scale.gap or GapColumn.beside(scale.column))
            yield missing, SetSplit(gap, frozenset([gap.missing_code]))
            return
        # The cuts at which the test turns, between the first cell that is present and the last.
        first, last = present & -present, 1 << present.bit_length() - 1
        turns = list(bits((test.cells ^ test.cells >> 1) & last - first))
        # A long list of values is halved, to keep the tree shallow.
        for at in turns if len(turns) <= 4 else [turns[len(turns) // 2]]:
            cut = scale.cuts[at]
            missing_left = bool(test.cells >> at & 1) == bool(test.cells & missing)
            split = ThresholdSplit(scale.column, cut.number, not cut.after, missing_left)
            yield (2 << at) - 1 | missing * missing_left, split


def _joined(needs_all: bool, parts: Sequence[_Open]) -> _Open:
    return parts[0] if len(parts) == 1 else _Tests(needs_all, tuple(parts))


def _each_test(tests: _Open) -> Iterator[_Test]:
    if isinstance(tests, _Test):
        yield tests
    else:
        for part in tests.parts:
            yield from _each_test(part)


def _hull(tests: _Open) -> _Box:
    if isinstance(tests, _Test):
        return {tests.column: tests.cells}
    hulls, join = list(map(_hull, tests.parts)), and_ if tests.needs_all else or_
    names = {name for hull in hulls for name in hull}
    return {name: reduce(join, (hull.get(name, -1) for hull in hulls)) for name in names}
