"""Numbers as people write them, such as `$1,200.50`: one description for the reader and the SQL."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

import pandas as pd

from .dtypes import distinct_texts
from .spelling import read_text, spelling_of
from .values import Values

#: A text must match this after the replacements, or it counts as missing.
PLAIN_NUMBER = r"[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]{1,2})?"
_PLAIN = re.compile(PLAIN_NUMBER)
_DIGIT_RUN = re.compile(r"(?:(?<![^\W\d])[.,])?\d(?:[\d.,'’\s]*\d)?")
_GROUPED = r"(?:\d{{1,3}}(?:[{0}'’\s]\d{{2,3}})*[{0}'’\s]\d{{3}}|\d*)(?:[{1}]\d+)?"
_WELL_GROUPED = {mark: re.compile(_GROUPED.format(other, mark)) for mark, other in (".,", ",.")}


@dataclass(frozen=True)
class NumberSpelling:
    #: Applied in order, as every SQL engine's REPLACE does; then outer spaces are trimmed.
    replacements: tuple[tuple[str, str], ...] = ()
    #: Training cells that look like numbers in another spelling, and count as missing.
    strays: tuple[str, ...] = ()

    @property
    def decimal_mark(self) -> str:
        return "," if (",", ".") in self.replacements else "."

    def replaced(self, text: str) -> str:
        for old, new in self.replacements:
            text = text.replace(old, new)
        return text

    def plain(self, text: str) -> str:
        """The text as a plain number, or "" if it holds none.

        Raises ValueError for a number in another spelling, which would be lost or misread.
        """
        if _PLAIN.fullmatch(plain := self.replaced(text).strip(" ")):
            digits = _DIGIT_RUN.search(unicodedata.normalize("NFKC", text))
            if digits and _WELL_GROUPED[self.decimal_mark].fullmatch(digits[0]):
                return plain
        elif text in self.strays or spelling_of(text) not in ("number", "odd_number", "quantity"):
            return ""
        raise ValueError(f"{text!r} is not spelt that way")

    def spelt(self, number: object) -> str:
        """A real number as text that reads back as itself."""
        return str(number).replace(".", self.decimal_mark)

    def read(self, series: pd.Series, whole: bool | None = None) -> Values:
        codes, texts = distinct_texts(series, "number", self.spelt)
        return read_text(codes, [self.plain(text) for text in texts], "number", whole)
