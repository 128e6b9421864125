"""Work out what the marks in a column of numbers as text mean: units, signs and separators."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from ..cells.number_spelling import NumberSpelling
from ..cells.spelling import FULL_WIDTH, MONEY

_EXPONENTS = {"k": "e3", "m": "e6", "b": "e9", "bn": "e9"}
_UNIT = re.compile(rf"{MONEY}|(?![eE][+-]?\d)[^\d\s.,'’()+−-]+")
# With these currencies the point is the decimal mark, and with the others the comma often is.
_POINT_MONEY = r"(?<!R)[$£¥₹₩]|USD|GBP|JPY|INR"
_COMMA_MONEY = r"R\$|[€₽₺]|EUR|kr|zł|Kč"
# If this many values all look like 1,234 or 987, the comma is taken to separate thousands.
_ENOUGH_TO_TELL = 20


class Marks(NamedTuple):
    """What turns the texts into plain numbers."""

    removed: set[str]
    swaps: dict[str, str]
    #: Digits of another script, each with its plain one.
    digits: dict[str, str]
    #: Regular expressions and their replacements, which not every SQL engine could follow.
    rewrites: list[tuple[str, str]]
    #: If the texts are ambiguous, a remark that gives the other reading.
    caveat: str

    @classmethod
    def of(cls, odd: list[str], plain: list[str]) -> Marks:
        """From the texts that are not plain numbers, and those that are."""
        letters = {letter for text in odd for letter in text}
        removed = _marks(odd) | {char for char in letters if char.isspace() or char in "'’)"}
        swaps = {letter: "-" for letter in "(−" if letter in letters}
        if _has_magnitudes(odd):
            swaps |= {m: _EXPONENTS[m.lower()] for m in sorted(removed) if m.lower() in _EXPONENTS}
        rewrites, caveat = _separators([*odd, *plain], removed, swaps)
        if any_match(r"-\s*$", odd):
            rewrites.append((r"^(.+)-$", r"-\1"))
        foreign = sorted(char for char in letters if char.isdecimal() and not char.isascii())
        digits = {digit: str(unicodedata.decimal(digit)) for digit in foreign}
        return cls(removed - swaps.keys(), swaps, digits, rewrites, caveat)

    def spelling(self, typed: Iterable[str], strays: Iterable[str]) -> NumberSpelling | None:
        """The marks as plain replacements, or None if they are ambiguous or need a regex.

        `typed` holds the texts as they were typed, with any full-width characters.
        """
        if self.rewrites or self.caveat:
            return None
        wide = {letter for text in typed for letter in text if normalized(letter) != letter}
        wide = wide if any(map(FULL_WIDTH.match, wide)) else set()
        # Map all ten digits of each script, since later rows may use others than these do.
        zeros = {ord(char) - int(char) for char in (*wide, *self.digits) if char.isdecimal()}
        others = {chr(zero + value): str(value) for zero in zeros for value in range(10)}
        others |= {letter: normalized(letter) for letter in wide}
        removals = [(mark, "") for mark in longest_first(self.removed)]
        swaps = [(old, self.swaps[old]) for old in longest_first(self.swaps)]
        return NumberSpelling((*sorted(others.items()), *removals, *swaps), tuple(sorted(strays)))

    def pandas_steps(self) -> str:
        """The same conversion as pandas code: a chain of `.str` calls."""
        steps = []
        if self.digits:
            foreign, plain = "".join(self.digits), "".join(self.digits.values())
            steps.append(f"translate(str.maketrans({foreign!r}, {plain!r}))")
        if self.removed:
            steps.append(f'replace({_any_of(self.removed)!r}, "", regex=True)')
        steps += [f'replace(r"{old}", r"{new}", regex=True)' for old, new in self.rewrites if old]
        steps += [f"replace({old!r}, {self.swaps[old]!r})" for old in longest_first(self.swaps)]
        return "".join(f".str.{step}" for step in steps)


def longest_first(marks: Iterable[str]) -> list[str]:
    return sorted(marks, key=lambda mark: (-len(mark), mark))


def any_match(pattern: str, texts: Iterable[str]) -> bool:
    return any(map(re.compile(pattern).search, texts))


def normalized(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _marks(texts: Iterable[str]) -> set[str]:
    return {mark for text in texts for mark in _UNIT.findall(text)}


def units_of(texts: Iterable[str]) -> set[str]:
    """The units other than currencies, folded so that `year` and `Years` are one."""
    marks = (mark for mark in _marks(texts) if not re.fullmatch(MONEY, mark))
    return {mark.lower().removesuffix("s") if len(mark) > 2 else mark.lower() for mark in marks}


def _has_magnitudes(texts: list[str]) -> bool:
    """Whether the units are those of 5k and 1.2M. A lone `m` is more likely metres."""
    units = units_of(texts)
    return units <= _EXPONENTS.keys() and ("k" in units or "M" in _marks(texts))


def distinct_units(texts: list[str]) -> list[str]:
    currencies = {mark for mark in _marks(texts) if re.fullmatch(MONEY, mark)}
    units = set() if _has_magnitudes(texts) else units_of(texts)
    return sorted(currencies if len(currencies) > len(units) else units)


def _separators(
    texts: list[str], removed: set[str], swaps: dict[str, str]
) -> tuple[list[tuple[str, str]], str]:
    """Settle what commas and points mean: add to `removed` and `swaps`, or return rewrites."""

    def groups(mark: str) -> bool:
        return any_match(rf"\d[{mark}]\d{{2,3}}[,.]\d", texts)

    def decimals(mark: str) -> bool:
        sure = rf"[{mark}]\d{{1,2}}(?![\d,.])|[{mark}]\d{{4}}|(?:\d{{4}}|(?<![\d,.])0)[{mark}]\d"
        return any_match(sure, texts)

    if not decimals(",") and not groups("."):
        commas = sum("," in text for text in texts)
        point_money = any_match(_POINT_MONEY, texts)
        removed.update("," if commas or point_money else "")
        if groups(",") or decimals(".") or point_money:
            return [], ""
        whole = sum(bool(re.fullmatch(r"\D*[1-9]\d*\D*", text)) for text in texts)
        if commas and not (whole and commas + whole >= _ENOUGH_TO_TELL):
            return [], " (if the comma is a decimal mark, read with decimal=',')"
        if any_match(_COMMA_MONEY, texts) and any_match(r"\d\.\d", texts):
            return [], " (if the point parts thousands, remove it too)"
        return [], ""
    swaps[","] = "."
    if not decimals("."):
        removed.add(".")
        return [], ""
    # Both marks serve as the decimal one, so three digits after one must be thousands.
    grouping = "".join(mark for mark in ",." if groups(mark))
    return [(rf"[{grouping}](\d{{3}})" if grouping else "", r"\1")], ""


def _any_of(marks: set[str]) -> str:
    ordered = longest_first(marks)
    if len(ordered[0]) == 1:
        return f"[{''.join(ordered)}]"
    return "|".join(re.sub(r"[$.)]", r"[\g<0>]", mark) for mark in ordered)
