"""The tree as formulas, in functions that Excel 2016, LibreOffice and Google Sheets all have.

Each column's reading and each split has a cell, and the user's text lies in cells too. So no
formula nests deeper as the tree grows, and none holds a name or a value as a literal.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...model.splits import Split, ThresholdSplit
from ...model.tree import ROOT, RuleTree
from ...summary.formats import threshold_text
from ...table.cells.dtypes import Level
from ...table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    DurationColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ...table.columns.times import nanoseconds_of
from .sheet import FIRST_DAY, Formula, date_format

#: A reading is a number, a category's code, or one of these.
MISSING, UNSEEN, WRONG = '"missing"', '"unseen"', '"wrong"'


class Workings:
    """Lines of two cells in the columns E and F."""

    def __init__(self, first_row: int) -> None:
        self.first_row = first_row
        self.lines: list[tuple[object, object]] = []

    def next_addresses(self, lines: int) -> tuple[str, str]:
        """Those of the next lines' cells, in each column."""
        first = self.first_row + len(self.lines) + 1
        ends = dict.fromkeys([first, first + lines - 1])
        return ":".join(f"$E${end}" for end in ends), ":".join(f"$F${end}" for end in ends)

    def add(self, lines: Sequence[tuple[object, object]]) -> tuple[str, str]:
        addresses = self.next_addresses(len(lines))
        self.lines += lines
        return addresses

    def cell(self, label: str, formula: str) -> str:
        return self.add([(label, Formula(formula))])[1]


class Question(NamedTuple):
    #: What the reader should give, such as "a date".
    wanted: str
    #: The cell that reads the answer.
    reading: str
    number_format: str
    #: The cells of the values to pick from.
    choices: str | None = None


def question(column: Column, answer: str, workings: Workings) -> Question:
    """`answer` is the cell that the reader types in."""
    if isinstance(column, CategoryColumn | RankColumn):
        return _choice(column, answer, workings)
    assert isinstance(column, OrderedColumn)
    # LibreOffice counts TRUE as a number, and Excel does not.
    is_valid, value = f"AND(ISNUMBER({answer}),NOT(ISLOGICAL({answer})))", answer
    wanted, number_format = "a number", "General"
    if isinstance(column, DateColumn):
        # A time is a fraction of a day. As rounded seconds, one that equals a threshold ties.
        value = f"ROUND(({answer}-DATE(1970,1,1))*86400,3)"
        # Typed as 20230115, a date would lie beyond the calendar.
        is_valid = f"AND({is_valid},{answer}<DATE(9999,12,31)+1)"
        has_clock = not (column.whole_days or column.period)
        wanted = "a date" + " and time" * has_clock + f" in {column.zone}" * bool(column.zone)
        number_format = date_format(has_clock)
    elif isinstance(column, DurationColumn):
        value = f"ROUND({answer}*86400,9)"
        wanted = "a number of days, or hours as in 1:30:00"
    elif isinstance(column, NumberColumn) and column.flag:
        is_valid, value = f"OR(ISNUMBER({answer}),ISLOGICAL({answer}))", f"N({answer})"
        wanted = "0 or 1"
    elif _is_percentage(column):
        # Unless the cell is text, Excel turns 45% into 0.45, where the tree read 45.
        is_valid, value = f"NOT(ISLOGICAL({answer}))", f'VALUE(SUBSTITUTE({answer},"%",""))'
        wanted, number_format = "a percentage, such as 45 or 45%", "@"
    formula = f'IF(TRIM({answer})="",{MISSING},IF({is_valid},{value},{WRONG}))'
    reading = workings.cell(f"Reading of {answer}", f"IFERROR({formula},{WRONG})")
    return Question(wanted, reading, number_format)


def _is_percentage(column: Column) -> bool:
    spelling = column.spelling if isinstance(column, NumberColumn) else None
    return spelling is not None and "%" in dict(spelling.replacements)


def _choice(column: CategoryColumn | RankColumn, answer: str, workings: Workings) -> Question:
    # From 1, so that 0 is no match.
    numbers = {level: number for number, level in enumerate(column.levels, 1)}
    is_boolean = all(isinstance(level, bool) for level in numbers)
    is_text = any(isinstance(level, str) for level in numbers)
    choices: list[tuple[Level, int]] = list(numbers.items())
    if isinstance(column, RankColumn):
        choices += [(value, len(numbers) + 1) for value in column.off_scale]
    else:
        choices.sort(key=lambda pair: str(pair[0]).casefold() if is_text else pair[0])
    # Other spellings are understood, but not offered.
    others: list[tuple[Level, int]] = [(text, numbers[level]) for text, level in column.variants]
    others += [(str(level), at) for level, at in numbers.items() if not isinstance(level, str)]
    others += [(int(level), at) for level, at in numbers.items() if is_boolean]
    offered, _ = workings.next_addresses(len(choices))
    values, places = workings.add([*choices, *others])
    # `=` would ignore case, and MATCH would read * and ? as wildcards.
    text = f'IF(ISLOGICAL({answer}),IF({answer},"True","False"),{answer})'
    search = f"SUMPRODUCT(MAX(EXACT({values},{workings.cell(f'Text of {answer}', text)})*{places}))"
    match = workings.cell(f"Match of {answer}", search)
    # As in `predict`, a value of another type is a mistake, and no new value.
    is_new = "FALSE" if is_boolean else f"IS{'TEXT' if is_text else 'NUMBER'}({answer})"
    found = f"IF({match}>0,{match}-1,IF({is_new},{UNSEEN},{WRONG}))"
    formula = f"IF(OR(ISBLANK({answer}),{match}>{len(numbers)}),{MISSING},{found})"
    reading = workings.cell(f"Reading of {answer}", f"IFERROR({formula},{WRONG})")
    # Unless the cell is text, Excel turns 02134 into a number and 1-5 into a date.
    return Question("a value from the list", reading, "@" if is_text else "General", offered)


def cluster_number(
    tree: RuleTree, questions: Mapping[Hashable, Question], workings: Workings
) -> str:
    """The cell that gives the place of the answers' cluster, counted from 1."""
    numbers = {label: str(number) for number, label in enumerate(tree.clusters, 1)}
    results = {at: numbers[leaf.cluster] for at, leaf in tree.leaves.items()}
    for at, branch in reversed(tree.branches.items()):
        test = _goes_left(branch.split, questions[branch.split.column.name].reading)
        step = f"IF({test},{results[branch.left]},{results[branch.right]})"
        results[at] = workings.cell(f"Node {at}", step)
    return workings.cell("Segment number", results[ROOT])


def _goes_left(split: Split, reading: str) -> str:
    if isinstance(split, ThresholdSplit):
        otherwise = str(split.sides[0].takes_missing).upper()
        return f"IF(ISNUMBER({reading}),{reading}{_comparison(split)},{otherwise})"
    column, takes_missing = split.column, split.sides[0].takes_missing
    if isinstance(column, GapColumn):
        return f"{'ISTEXT' if takes_missing else 'ISNUMBER'}({reading})"
    codes = (MISSING if code == column.missing_code else str(code) for code in sorted(split.codes))
    return f"ISNUMBER(MATCH({reading},{{{','.join(codes)}}},0))"


def _comparison(split: ThresholdSplit) -> str:
    column, threshold = split.column, split.threshold
    sign = "<" if split.strict else "<="
    if isinstance(column, DateColumn):
        if column.period:
            # Any moment of a period counts as its start.
            sign, threshold = "<", threshold if split.strict else column.period_end(threshold)
        wall_clock = column.moment(threshold).tz_localize(None)
        if wall_clock < FIRST_DAY:
            raise _beyond_excel(split, "dates from March 1900 on")
        threshold = nanoseconds_of(wall_clock)
    if isinstance(column, DateColumn | DurationColumn):
        return f"{sign}{Decimal(threshold).scaleb(-9).normalize():f}"
    if isinstance(threshold, int) and int(float(f"{threshold:.15g}")) != threshold:
        raise _beyond_excel(split, "15 digits of a number")
    return f"{sign}{threshold!r}".upper()


def _beyond_excel(split: ThresholdSplit, limit: str) -> ValueError:
    return ValueError(
        f"The rules cut {split.column.name!r} at {threshold_text(split.column, split.threshold)}, "
        f"and Excel holds only {limit}. Move that threshold with set_threshold, or fit without "
        "the column."
    )
