"""Read a rule's text. Nothing in it is evaluated.

    rule        all rows | conjunction {or conjunction}
    conjunction factor {and factor}
    factor      not factor | ( rule ) | comparison
    comparison  name | name sign value | value sign name [sign value] | name [not] in list
                | name [not] between value and value | name is [not] missing

Bare names and values may hold spaces, brackets and keywords, so there are no tokens as such: the
longest text that is one of the frame's own names, or of the column's values, is taken first.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from ..messages import suggestion
from ..model.conditions import Condition
from .comparisons import Comparisons, Subject

MOST_CHARACTERS, MOST_NESTING = 100_000, 30
# Bare text is sought no further than this, which keeps reading linear in a rule's length.
_LONGEST_UNKNOWN, _LONGEST_FOLLOWER = 200, 12
_SHOWN_AROUND = 40


class Group(NamedTuple):
    #: `all` or `any`.
    meets: Callable[[Iterable[object]], bool]
    parts: tuple[Expression, ...]


Expression: TypeAlias = Group | Condition


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_SIGNS = {"≤": "<=", "≥": ">=", "==": "=", "≠": "!=", "<>": "!="}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}
_SIGN = _pattern(r"<>|[<>=!]=|[<>=≤≥≠]")
_AND, _OR, _NOT = _pattern(r"and\b|&&?"), _pattern(r"or\b|\|\|?"), _pattern(r"not\b|~")
_OPEN, _CLOSE, _COMMA = _pattern(r"\("), _pattern(r"\)"), _pattern(",")
_BRACKET, _CLOSING = _pattern(r"[(\[{]"), {"(": ")", "[": "]", "{": "}"}
_IS_MISSING = _pattern(r"is\s+(not\s+)?(?:missing|null)\b")
_IN, _BETWEEN = _pattern(r"(not\s+)?in\b"), _pattern(r"(not\s+)?between\b")
_ALL_ROWS = _pattern(r"all rows\s*$")
_QUOTED = _pattern(r""""(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|`(?:[^`]|``)*`""")
# What may follow a value, a value in a list, and a name.
_AFTER_VALUE = _pattern(r"\s(?:and|or)\b|[&|)]|$")
_AFTER_ITEM = _pattern(r"[,)\]}]|$")
_AFTER_NAME = _pattern(r"\s(?:and|or|in|is|not|between)\b|!=|[&|)<>=≤≥≠]|$")
_LEADING_VALUE = _pattern(rf"({_QUOTED.pattern}|[^<>=≤≥&|]{{1,100}}?) *({_SIGN.pattern})\s*")


class Parser:
    """Negation is pushed down to the comparisons, so a missing value meets neither side of it."""

    def __init__(self, name: str, text: str, comparisons: Comparisons) -> None:
        self._name, self._comparisons, self._at = name, comparisons, 0
        self._text = text.strip()
        self._longest: dict[int, int] = {}

    def rule(self) -> Expression:
        if self._take(_ALL_ROWS):
            return Group(all, ())
        rule = self._alternatives(False, 0)
        if self._at < len(self._text):
            raise self._error("'and', 'or' or the rule's end should come here.")
        return rule

    def _alternatives(self, negated: bool, depth: int) -> Expression:
        alternatives: list[Expression] = []
        while not alternatives or self._take(_OR):
            factors = [self._factor(negated, depth)]
            while self._take(_AND):
                factors.append(self._factor(negated, depth))
            alternatives.append(_group(not negated, factors))
        return _group(negated, alternatives)

    def _factor(self, negated: bool, depth: int) -> Expression:
        if depth > MOST_NESTING:
            raise self._error(f"Brackets and 'not' nest more than {MOST_NESTING} deep.")
        if (mirrored := self._value_first(negated)) is not None:
            return mirrored
        if self._known(self._comparisons.names, _AFTER_NAME) is None:
            if self._take(_NOT):
                return self._factor(not negated, depth + 1)
            if self._take(_OPEN):
                inside = self._alternatives(negated, depth + 1)
                self._expect(_CLOSE, "'and', 'or' or ')'")
                return inside
        return self._comparison(self._subject(), negated)

    def _value_first(self, negated: bool) -> Expression | None:
        """As in `5 < x` and `5 < x ≤ 9`. None, with nothing read, if the text is not like that."""
        start, names = self._at, self._comparisons.names
        if not (found := _LEADING_VALUE.match(self._text, start)):
            return None
        self._at, value = found.end(), _unquoted(found[1])
        name = self._word(names, _AFTER_NAME, needed=False)
        second = self._take(_SIGN)
        if name in names and (second or value not in names):
            with self._pointing_at(found.end()):
                subject = self._comparisons.subject(name)
            if subject.takes(value):
                sign = _SIGNS.get(found[2], found[2])
                with self._pointing_at(start):
                    first = _compared(subject, _MIRRORED.get(sign, sign), value, negated)
                ends = (
                    [first, self._against_value(subject, second[0], negated)] if second else [first]
                )
                return _group(not negated, ends)
        self._at = start
        return None

    def _subject(self) -> Subject:
        start, names = self._at, self._comparisons.names
        name = self._word(names, _AFTER_NAME)
        with self._pointing_at(start):
            if name not in names:
                raise ValueError(f"{name!r} is not a column. {suggestion(name, names)}")
            return self._comparisons.subject(name)

    def _comparison(self, subject: Subject, negated: bool) -> Expression:
        start = self._at
        if sign := self._take(_SIGN):
            return self._against_value(subject, sign[0], negated)
        if found := self._take(_IS_MISSING):
            return subject.missing(negated != bool(found[1]))
        if found := self._take(_BETWEEN):
            negated ^= bool(found[1])
            low = self._against_value(subject, ">=", negated)
            self._expect(_AND, "'and'")
            return _group(not negated, [low, self._against_value(subject, "<=", negated)])
        if found := self._take(_IN):
            negated ^= bool(found[1])
            closing = _CLOSING[self._expect(_BRACKET, "A list in brackets")]
            items = [self._against_value(subject, "=", negated, _AFTER_ITEM)]
            while self._take(_COMMA) and not self._text.startswith(closing, self._at):
                items.append(self._against_value(subject, "=", negated, _AFTER_ITEM))
            self._expect(_pattern(re.escape(closing)), f"',' or {closing!r}")
            return _group(negated, items)
        with self._pointing_at(start):
            return _compared(subject, "=", subject.yes(), negated)

    def _against_value(
        self, subject: Subject, sign: str, negated: bool, follower: re.Pattern[str] = _AFTER_VALUE
    ) -> Expression:
        start, value = self._at, self._word(subject.values, follower)
        with self._pointing_at(start):
            return _compared(subject, _SIGNS.get(sign, sign), value, negated)

    def _word(self, known: Collection[str], follower: re.Pattern[str], needed: bool = True) -> str:
        """Known text, quoted text, or else all up to the first follower outside brackets."""
        word = self._known(known, follower)
        if word is None and (quoted := self._take(_QUOTED)):
            return _unquoted(quoted[0])
        if word is None:
            words = self._bare_words(follower, _LONGEST_UNKNOWN)
            word = next((w for w in words if w.count("(") == w.count(")")), "")
            if needed and (not word or word[0] in "\"'`"):
                kind = "A column's name" if follower is _AFTER_NAME else "A value"
                raise self._error(
                    "This quote is not closed." if word else f"{kind} should come here."
                )
        self._move_to(self._at + len(word))
        return word

    def _known(self, known: Collection[str], follower: re.Pattern[str]) -> str | None:
        if not known or self._text.startswith('"', self._at):
            return None
        if id(known) not in self._longest:
            self._longest[id(known)] = max(map(len, known))
        words = self._bare_words(follower, self._longest[id(known)] + _LONGEST_FOLLOWER)
        return max((word for word in words if word in known), key=len, default=None)

    def _bare_words(self, follower: re.Pattern[str], longest: int) -> Iterator[str]:
        for end in follower.finditer(self._text, self._at, self._at + longest):
            yield self._text[self._at : end.start()].rstrip()

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._move_to(found.end())
        return found

    def _expect(self, pattern: re.Pattern[str], what: str) -> str:
        if not (found := self._take(pattern)):
            raise self._error(f"{what} should come here.")
        return found[0]

    def _move_to(self, at: int) -> None:
        while self._text[at : at + 1].isspace():
            at += 1
        self._at = at

    @contextmanager
    def _pointing_at(self, at: int) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self._at = at
            raise self._error(str(error)) from None

    def _error(self, problem: str) -> ValueError:
        start, stop = max(0, self._at - _SHOWN_AROUND), self._at + _SHOWN_AROUND
        before = "…" * (start > 0) + self._text[start : self._at]
        line = before + self._text[self._at : stop] + "…" * (stop < len(self._text))
        line = "".join(letter if letter.isprintable() else " " for letter in line)
        return ValueError(
            f"Rule {self._name!r} cannot be read at character {self._at + 1}: {problem}\n"
            f"  {line}\n  {' ' * len(before)}^"
        )


def _unquoted(text: str) -> str:
    if not _QUOTED.fullmatch(text):
        return text
    if text[0] != '"':
        return text[1:-1].replace(2 * text[0], text[0])
    try:
        return str(json.loads(text, strict=False))
    except ValueError:  # a backslash that starts no escape, as in a Windows path
        return text[1:-1]


def _compared(subject: Subject, sign: str, value: str, negated: bool) -> Expression:
    return _group(False, subject.compared(_OPPOSITE[sign] if negated else sign, value))


def _group(needs_all: bool, parts: Iterable[Expression]) -> Expression:
    meets, flat = all if needs_all else any, list[Expression]()
    for part in parts:
        flat += part.parts if isinstance(part, Group) and part.meets is meets else [part]
    return flat[0] if len(flat) == 1 else Group(meets, tuple(flat))
