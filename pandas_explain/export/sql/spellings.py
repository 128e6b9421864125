"""SQL that reads numbers and dates from text as `clean=True` does.

A reading is a list of steps. Each is an expression in the column's name, which after the first
step stands for the result of the one before. The last gives a number as plain text, or a date that
compares with the dialect's literals, or NULL for any other text. No step can fail.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TypeAlias

from ...table.cells.date_spelling import ISO_DATE, MONTHS, DateSpelling
from ...table.cells.number_spelling import PLAIN_NUMBER, NumberSpelling
from ...table.columns import Column, DateColumn, NumberColumn
from . import sqlite_dates
from .chains import batches
from .dialect import Dialect, Parsing
from .literals import string

#: The lines of one expression.
Step: TypeAlias = list[str]

#: Older SQLite parsers hold only about 30 nested calls.
_NESTED_CALLS = 12
_NUMBER_WITHOUT_PATTERNS = {
    # The comparison turns the text into a number only if all of it is one.
    "sqlite": [
        "CASE WHEN CAST({0} AS REAL) = {0} AND {0} NOT GLOB '*[^0-9.eE+-]*'",
        "  AND {0} NOT GLOB '*[eE]*[0-9][0-9][0-9]' THEN {0} END",
    ],
    "tsql": [
        "CASE WHEN TRY_CAST({0} AS FLOAT) IS NOT NULL AND {0} LIKE '%[0-9]%'",
        "  AND {0} NOT LIKE '%[^-+0-9.eE]%' AND {0} NOT LIKE '%[eE]%[0-9][0-9][0-9]' THEN {0} END",
    ],
}
_ISO_WITHOUT_PATTERNS = {
    # The modifier carries 30 February over into March, so that it differs.
    "sqlite": [
        "CASE WHEN date(substr({0}, 1, 10), '+0 days') = substr({0}, 1, 10)",
        "  AND datetime({0}) IS NOT NULL AND substr({0}, 12, 2) < '24' THEN {0} END",
    ],
    "tsql": [
        "CASE WHEN {0} LIKE '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]%'",
        "  AND TRY_CAST(REPLACE({0}, 'T', ' ') AS DATETIMEOFFSET) IS NOT NULL THEN {0} END",
    ],
}
# Each field is held to its range, since some parsers take a day 0 or a 60th second.
_FIELDS = {
    "%Y": "[0-9]{4}",
    "%y": "[0-9]{2}",
    "%m": "(0?[1-9]|1[0-2])",
    "%d": "(0?[1-9]|[12][0-9]|3[01])",
    "%b": "[A-Za-z]{3}",
    "%B": "[A-Za-z]{3,9}",
    "%H": "([01]?[0-9]|2[0-3])",
    "%I": "(0?[1-9]|1[0-2])",
    "%M": "[0-5][0-9]",
    "%S": "[0-5][0-9]",
    "%p": "[AaPp][Mm]",
    ".": "[.]",
}


def steps(column: Column, name: str, dialect: Dialect) -> list[Step]:
    """Empty for a column without a spelling. A dialect with no subquery gets a single line."""
    if isinstance(column, NumberColumn) and column.spelling:
        return _number(column.spelling, name, dialect)
    if isinstance(column, DateColumn) and column.drops_iso_strays:
        return _iso_date(name, dialect)
    if not isinstance(column, DateColumn) or not column.spelling:
        return []
    if dialect.name == "sqlite":
        return sqlite_dates.steps(column.spelling, name)
    if dialect.parsing.date is None:
        other = " Or name your engine, as in to_sql('duckdb')." if dialect.name == "ansi" else ""
        raise ValueError(
            f"Column {column.name!r} holds dates as text, such as "
            f"{column.spelling.spelt(column.moment(column.median))!r}, which "
            f"dialect={dialect.name!r} cannot read safely. Store the column as dates, and fit on "
            f"pd.to_datetime(df[{column.name!r}], format={column.spelling.layout!r}, "
            f"errors='coerce').{other}"
        )
    return [[_date(column.spelling, name, dialect, dialect.parsing.date)]]


def _number(spelling: NumberSpelling, name: str, dialect: Dialect) -> list[Step]:
    text = dialect.parsing.text.format(name)
    if dialect.parsing.matching:
        return [[_matching(_replaced(text, spelling.replacements, dialect), PLAIN_NUMBER, dialect)]]
    if dialect.name == "ansi":
        text = f"TRIM({_replaced(text, spelling.replacements, dialect)})"
        return [[f"CASE WHEN {text} SIMILAR TO '{PLAIN_NUMBER}' THEN {text} END"]]
    parts = batches(spelling.replacements, _NESTED_CALLS) or [()]
    *earlier, last = (_replaced(text, part, dialect) for part in parts)
    check = [line.format(name) for line in _NUMBER_WITHOUT_PATTERNS[dialect.name]]
    return [*([step] for step in earlier), [f"TRIM({last})"], check]


def _iso_date(name: str, dialect: Dialect) -> list[Step]:
    """The text itself if it is a date in ISO 8601, which the comparison then casts."""
    if dialect.name == "ansi":
        return [[f"CASE WHEN TRIM({name}) SIMILAR TO '{ISO_DATE}' THEN TRIM({name}) END"]]
    if not dialect.parsing.matching:
        check = [line.format(name) for line in _ISO_WITHOUT_PATTERNS[dialect.name]]
        return [[f"TRIM({name})"], check]
    # These engines may have stored such text as dates, and do not turn those into text unasked.
    text = f"CAST({name} AS VARCHAR)" if dialect.name in ("duckdb", "postgres") else name
    return [[_matching(dialect.parsing.text.format(text), ISO_DATE, dialect)]]


def _replaced(text: str, replacements: Iterable[tuple[str, str]], dialect: Dialect) -> str:
    for old, new in replacements:
        text = f"REPLACE({text}, {string(old, dialect)}, {string(new, dialect)})"
    return text


def _matching(text: str, pattern: str, dialect: Dialect) -> str:
    parsing = dialect.parsing
    assert parsing.matching
    whole = f"^{pattern.replace('(', parsing.group)}{parsing.end}"
    return parsing.matching.format(text, string(whole, dialect))


def _date(spelling: DateSpelling, name: str, dialect: Dialect, parse: str) -> str:
    parsing, parts = dialect.parsing, spelling.parts
    # Most parsers take a year 0, which a pattern could rule out only at length.
    no_year_zero = [("0000", "?")] if "%Y" in parts else []
    text = _replaced(parsing.text.format(name), no_year_zero, dialect)
    # MySQL's parser would take the start of a name, such as Januar. Its patterns ignore case.
    fields = _FIELDS | ({"%B": f"({'|'.join(MONTHS)})"} if dialect.name == "mysql" else {})
    text = _matching(text, "".join(fields.get(part, part) for part in parts), dialect)
    if "%y" in parts and parsing.century:
        year = parts.index("%y")
        # Only a clock can follow the year.
        rest = f"{parts[year + 1]}[0-9]+:" if "%M" in parts else parsing.end
        for old, new in parsing.century:
            old = string(old.format(rest), dialect)
            text = f"REGEXP_REPLACE({text}, {old}, {string(new, dialect)})"
        parts = [*parts[:year], "%Y", *parts[year + 1 :]]
    if "%d" not in parts and dialect.name == "mysql":
        # The day would be 0.
        text, parts = f"CONCAT('1 ', {text})", ["%d", " ", *parts]
    afternoon = ""
    if parsing.by_locale:
        text, parts = _without_words(text, parts, dialect)
        if "%p" in spelling.parts:
            afternoon = f" + INTERVAL '12' HOUR * IF(upper({name}) LIKE '%PM%', 1, 0)"
    layout = parsing.layout.format("".join(_code(part, parsing) for part in parts))
    return parse.format(text, string(layout, dialect)) + afternoon


def _without_words(text: str, parts: list[str], dialect: Dialect) -> tuple[str, list[str]]:
    """The text and its layout with `<9>` for September, and with neither AM nor PM."""
    replacements: list[tuple[str, str]] = []
    for field, length in (("%b", 3), ("%B", None)):
        if field in parts:
            replacements += [(m[:length].upper(), f"<{n}>") for n, m in enumerate(MONTHS, 1)]
            at = parts.index(field)
            parts = [*parts[:at], "<", "%m", ">", *parts[at + 1 :]]
    if "%p" in parts:
        # It comes last, after a space.
        replacements, parts = [*replacements, (" AM", ""), (" PM", "")], parts[:-2]
    return _replaced(f"upper({text})", replacements, dialect), parts


def _code(part: str, parsing: Parsing) -> str:
    if part.startswith("%"):
        return parsing.fields.get(part, part)
    return re.sub(r"\w+", lambda letters: parsing.letters.format(letters[0]), part)
