"""The conditions of a rule as SQL that is true on just the same rows.

A comparison with NULL is never true, so only the side that takes missing values mentions them.
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping, Sequence

from ...model.conditions import Among, Range
from ...model.rule import Term
from ...table.cells.date_digits import digits_at_most
from ...table.cells.dtypes import Level
from ...table.cells.values import EXACT_FLOATS, Number
from ...table.columns import (
    DateColumn,
    DurationColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from . import literals, times
from .chains import shallow
from .dialect import Dialect

ALWAYS = "1 = 1"
NEVER = "1 = 0"


def clauses(
    term: Term, values: Mapping[Hashable, str], dialect: Dialect, missing_later: Container[Hashable]
) -> list[str]:
    """Clauses that must all hold, given the SQL for each column by its name.

    A later WHEN takes the missing values of the columns in `missing_later`, so NaN in those must
    not pass these clauses.
    """
    if any(condition.takes_none for condition in term):
        return [NEVER]
    term = tuple(condition for condition in term if not condition.takes_all)
    gaps = {
        condition.column.name: condition
        for condition in term
        if isinstance(condition.column, GapColumn)
    }
    ranges = {condition.column.name for condition in term if isinstance(condition, Range)}
    written = []
    for condition in term:
        column, name = condition.column, condition.column.name
        if isinstance(column, GapColumn):
            # A range beside it will rule out the missing values.
            if condition.takes_missing or name not in ranges:
                written += _gap(column.of, values[name], dialect, condition.takes_missing)
        elif isinstance(condition, Among):
            written += _among(condition, values[name], dialect)
        elif name not in gaps:
            written += _range(
                condition, values[name], dialect, condition.takes_missing, name in missing_later
            )
        elif not (condition.takes_missing and gaps[name].takes_missing):
            written += _range(condition, values[name], dialect, missing=False, exclude_nan=True)
    return written


def _value(column: OrderedColumn, sql: str, dialect: Dialect) -> tuple[str, tuple[str, str] | None]:
    """SQL that is NULL for a missing value, and the tests for NaN if that is missing too."""
    if not isinstance(column, NumberColumn | DateColumn) or column.spelling:
        return sql, None
    if column.limits:
        low, high = (literals.number(limit, dialect) for limit in column.limits)
        return f"CASE WHEN {sql} BETWEEN {low} AND {high} THEN {sql} END", None
    if column.from_text:
        return f"NULLIF(TRIM({sql}), '')", None
    return sql, dialect.nan if isinstance(column, NumberColumn) else None


def _gap(column: OrderedColumn, sql: str, dialect: Dialect, missing: bool) -> list[str]:
    if isinstance(column, RankColumn):
        return _levels(column, column.levels, sql, dialect, unlisted=missing)
    value, nan = _value(column, sql, dialect)
    if missing:
        return _any([f"{value} IS NULL", *([nan[0].format(sql)] if nan else [])])
    return [f"{value} IS NOT NULL", *([nan[1].format(sql)] if nan else [])]


def _range(
    condition: Range, sql: str, dialect: Dialect, missing: bool, exclude_nan: bool
) -> list[str]:
    column = condition.column
    if isinstance(column, RankColumn):
        # Unseen values go with the missing ones, so that side is written by the other levels.
        listed = [level for at, level in enumerate(column.levels) if condition.holds(at) != missing]
        return _levels(column, listed, sql, dialect, unlisted=missing)
    value, nan = _value(column, sql, dialect)
    tests = _tests(condition, value, dialect)
    nan_passes = dialect.nan_is_greatest and condition.high is None
    if nan and condition.low is None and condition.high is None:
        # NaN differs from every number, or compares as NULL, depending on the engine.
        nan_passes = not missing
    if not missing:
        return [*tests, nan[1].format(sql)] if nan and nan_passes and exclude_nan else tests
    parsed = getattr(column, "spelling", None) or getattr(column, "drops_iso_strays", False)
    if parsed and not dialect.parsing.subquery:
        # The SQL that parses the text is too long to repeat in an IS NULL.
        return [f"COALESCE({test}, TRUE)" for test in tests]
    is_nan = [nan[0].format(sql)] if nan and not nan_passes else []
    return _any([_all(tests), f"{value} IS NULL", *is_nan])


def _tests(condition: Range, value: str, dialect: Dialect) -> list[str]:
    column = condition.column
    if condition.points:
        return [_equality(column, value, condition.points, False, dialect)]
    ends = {">=" if condition.includes_low else ">": condition.low}
    ends["<=" if condition.includes_high else "<"] = condition.high
    tests = [
        _comparison(column, value, operator, bound, dialect)
        for operator, bound in ends.items()
        if bound is not None
    ]
    if condition.excluded:
        tests.append(_equality(column, value, condition.excluded, True, dialect))
    return tests


def _equality(
    column: OrderedColumn, value: str, numbers: Sequence[Number], negated: bool, dialect: Dialect
) -> str:
    if isinstance(column, NumberColumn):
        value, written = _as_numbers(column, value, numbers, dialect)
        return _in(value, written, negated)
    # A period is a span of time, and a moment may have several spellings.
    each = [
        _all([_comparison(column, value, operator, number, dialect) for operator in (">=", "<=")])
        for number in numbers
    ]
    [test] = _any(shallow(each, "OR"))
    return f"(NOT {test})" if negated else test


def _comparison(
    column: OrderedColumn, value: str, operator: str, bound: Number, dialect: Dialect
) -> str:
    if isinstance(column, DateColumn) and column.digits:
        last = digits_at_most(int(bound) - (operator in ("<", ">=")), column.digits)
        return f"{value} {'<=' if '<' in operator else '>'} {last}"
    if isinstance(column, DateColumn):
        return times.comparison(column, value, operator, int(bound), dialect)
    if isinstance(column, DurationColumn):
        return times.duration_comparison(column, value, operator, int(bound), dialect)
    assert isinstance(column, NumberColumn)
    value, [literal] = _as_numbers(column, value, [bound], dialect)
    return f"{value} {operator} {literal}"


def _as_numbers(
    column: NumberColumn, value: str, numbers: Sequence[Number], dialect: Dialect
) -> tuple[str, list[str]]:
    """The column's value and some literals, in types that compare exactly."""
    if column.from_text:
        wide = column.whole and max(map(abs, numbers)) >= EXACT_FLOATS
        value = f"CAST({value} AS {dialect.wide if wide else dialect.double})"
    return value, [
        literals.number(number, dialect, bits=column.bits, parsed=column.from_text)
        for number in numbers
    ]


def _levels(
    column: RankColumn, levels: Sequence[Level], name: str, dialect: Dialect, unlisted: bool
) -> list[str]:
    """The value is one of these levels, or with `unlisted` it is anything else or missing."""
    if not levels:
        return [ALWAYS if unlisted else NEVER]
    listed = [spelling for level in levels for spelling in column.spellings_of(level)]
    test = _membership(name, listed, unlisted, literals.are_text(column.levels), dialect)
    return _any([test, f"{name} IS NULL"]) if unlisted else [test]


def _among(condition: Among, name: str, dialect: Dialect) -> list[str]:
    column, listed, negated = condition.column, condition.levels, condition.negated
    if column.boolean and negated and listed:
        listed, negated = [value for value in (False, True) if value not in listed], False
    listed = [spelling for level in listed for spelling in column.spellings_of(level)]
    as_text = literals.are_text(column.levels)
    nan = None if as_text or column.boolean else dialect.nan
    tests = [_membership(name, listed, negated, as_text, dialect)] if listed else []
    # NaN is in no list, so it passes NOT IN and fails IN.
    if not negated:
        if condition.takes_missing:
            tests += [f"{name} IS NULL", *([nan[0].format(name)] if nan else [])]
        return _any(tests)
    if condition.takes_missing:
        return _any([_all(tests), f"{name} IS NULL"])
    return [*(tests or [f"{name} IS NOT NULL"]), *([nan[1].format(name)] if nan else [])]


def _membership(
    name: str, levels: Sequence[Level], negated: bool, as_text: bool, dialect: Dialect
) -> str:
    if as_text:
        name = dialect.exact_text.format(name)
        levels = [f"{level}{dialect.text_end}" for level in levels]
    return _in(name, [literals.scalar(level, dialect) for level in levels], negated)


def _in(name: str, values: Sequence[str], negated: bool) -> str:
    if len(values) == 1:
        return f"{name} {'<>' if negated else '='} {values[0]}"
    return f"{name} {'NOT IN' if negated else 'IN'} ({', '.join(values)})"


def _all(tests: Sequence[str]) -> str:
    return f"({' AND '.join(tests)})" if len(tests) > 1 else tests[0] if tests else ALWAYS


def _any(tests: Sequence[str]) -> list[str]:
    return [f"({' OR '.join(tests)})" if len(tests) > 1 else tests[0] if tests else NEVER]
