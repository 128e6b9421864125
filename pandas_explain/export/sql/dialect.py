"""What differs between SQL engines. In a template, `{0}` stands for the SQL put into it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from .reserved import RESERVED


@dataclass(frozen=True, kw_only=True)
class Times:
    """Templates for dates with a time zone, or for those without."""

    literal: str
    #: Reads ISO 8601 text.
    from_text: str
    #: Makes a stored value comparable.
    stored: str = "{0}"
    #: The decimal places of a second that the engine keeps.
    digits: int = 6
    #: For a threshold finer than microseconds, if that takes another type.
    fine_literal: str | None = None
    #: Literals carry an offset. Otherwise they are in UTC.
    offsets: bool = True
    #: Times are compared as ISO 8601 text.
    as_text: bool = False
    #: Rounds a value that is stored in 300ths of a second as the engine's drivers do.
    without_ticks: str | None = None


@dataclass(frozen=True, kw_only=True)
class Parsing:
    """How the engine reads numbers and dates as people write them."""

    #: The kind of subquery in which each column is read once. Without one, every comparison
    #: reads it again.
    subquery: Literal["from", "with"] | None = None
    #: Ends each subquery, so that the planner does not inline it at every place that uses it.
    fence: str | None = None
    #: Makes a column fit for REPLACE and patterns, whatever its character set or collation.
    text: str = "{0}"
    #: The text less its outer spaces if that matches the pattern `{1}`, and otherwise NULL.
    #: None without regular expressions.
    matching: str | None = None
    #: In a pattern: the very end of the text, and what opens a group.
    end: str = "$"
    group: str = "("

    #: Reads a date in the format `{1}`, or gives NULL. None if the engine would raise.
    date: str | None = None
    #: The format's code for each of strftime's, where they differ.
    fields: Mapping[str, str] = field(default_factory=dict)
    #: Replacements that complete a two-digit year, which the pattern `{0}` follows. None are
    #: needed if the engine's own years run from 1969 to 2068.
    century: tuple[tuple[str, str], ...] = ()
    #: Quotes letters that stand for themselves, and wraps the whole format.
    letters: str = "{0}"
    layout: str = "{0}"
    #: `date` gives a time with a zone, whose clock in UTC is that of the text.
    in_utc: bool = False
    #: `date` would read the names of months, AM and PM in the client's language.
    by_locale: bool = False


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """The defaults are standard SQL."""

    name: str
    #: The bytes of the longest query that the engine takes by default, if a tree can reach it.
    longest_query: int | None = None

    #: What opens and closes an identifier.
    quotes: str = '""'
    #: What the engine does to a bare identifier, if quoted ones keep their case.
    fold: Callable[[str], str] | None = None
    reserved: frozenset[str] = RESERVED

    string: str = "'{0}'"
    #: Where a backslash starts an escape. "doubled" is in strings, but not to escape a quote.
    backslashes: Literal["nowhere", "doubled", "strings", "everywhere", "by setting"] = "nowhere"
    #: The escape for a character's code, and a pattern for what a client takes for a variable.
    escape: str = r"\u{0:04x}"
    variable: str = r"\$(?=\{)"
    #: The character with a given code, and the operator that joins it on (None for CONCAT).
    character: str | None = None
    join: str | None = "||"
    #: Makes `=` heed case and trailing spaces, given that literals end in `text_end`.
    exact_text: str = "{0}"
    text_end: str = ""
    booleans: tuple[str, str] = ("FALSE", "TRUE")

    double: str = "DOUBLE PRECISION"
    #: A type that holds integers beyond 2^53, and the literal for one beyond 64 bits.
    wide: str = "DECIMAL(38, 0)"
    wide_literal: str = "{0}"
    #: Makes a number with an exponent a double.
    double_literal: str = "{0}"
    #: The longest plain decimal that is sure to become the right double. Up to 15 digits, even
    #: a conversion by dividing gets it right.
    plain_digits: int = 15
    #: Whether the engine's parser finds the nearest double to every number.
    rounds_correctly: bool = True
    #: The test for NaN and its opposite; None if the engine has no NaN.
    nan: tuple[str, str] | None = None
    #: NaN passes `>`. Otherwise it fails every comparison.
    nan_is_greatest: bool = True

    date: str = "DATE '{0}'"
    naive: Times = Times(literal="TIMESTAMP '{0}'", from_text="CAST({0} AS TIMESTAMP)")
    zoned: Times = Times(
        literal="TIMESTAMP WITH TIME ZONE '{0}'", from_text="CAST({0} AS TIMESTAMP WITH TIME ZONE)"
    )
    #: Intervals as '1 day 2 hours' or as '26:00:00'; None if a duration is a plain count.
    intervals: Literal["words", "clock"] | None = "clock"

    parsing: Parsing = Parsing()
