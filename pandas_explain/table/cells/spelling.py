"""Recognise numbers, dates and durations held as text, and read the plain ones."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Decimal

import numpy as np
import pandas as pd

from ...core.arrays import Array, Ints
from .dtypes import exact_numbers, read_ticks
from .values import EXACT_FLOATS, Values, any_of

_DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_CLOCK = r"[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?"
_DIGITS = r"(?:\d{1,3}(?:[,.'’\s]\d{2,3})*[,.'’\s]\d{3}(?:[.,]\d+)?|\d+(?:[.,]\d*)?|[.,]\d+)"
MONEY = r"(?:[A-Z]{0,2}[$€£¥￥₹₩₽₺₪¢]|USD|EUR|GBP|CHF|JPY|INR|CAD|AUD|Rs\.?|kr\.?|zł|Kč|元|円)"
MONTH = (
    r"(?i:(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?)"
)
_ANY_DAY = (
    r"\d{1,2}[/.-] ?\d{1,2}[/.-] ?\d{4}|\d{1,2}[/-]\d{1,2}[/-]\d{2}|\d{2}\.\d{2}\.\d{2}"
    r"|\d{4}[/.-]\d{1,2}[/.-]\d{1,2}|(?:19|20)\d\d(?:[/-](?:0[1-9]|1[0-2])|-?Q[1-4])"
    r"|(?:0[1-9]|1[0-2])/(?:19|20)\d\d|\d{4}年\d+月\d+日|\d{8}T\d{6}Z?"
    rf"|(?:[A-Za-z]+,? )?(?:\d{{1,2}}\w{{0,2}}[ /-]?{MONTH}|{MONTH} +\d{{1,2}}\w{{0,2}}\b)"
    rf",?[ /-]?\d{{2,4}}(?::\d\d:\d\d .{{4,10}})?|{MONTH}[ -]\d{{4}}|{MONTH}-\d\d"
)
#: The words and signs of an open end, as in `Less than 20` and `65+`.
AT_MOST = (
    r"<=?|≤|\b(?:(?:less|fewer|younger|lower) than|under|below|up ?to|within|at most"
    r"|(?:or|and) (?:less|fewer|younger|lower|under|below))\b"
)
AT_LEAST = (
    r">=?|≥|\+|\b(?:(?:more|greater|older|higher) than|over|above|at least|plus"
    r"|(?:or|and) (?:more|older|higher|greater|over|above|up))\b"
)
OPEN_END = rf"(?i:{AT_MOST}|{AT_LEAST})"
_AMOUNT = rf"{MONEY}?{_DIGITS}\s?(?:[A-Za-z%]{{1,8}})?"
_NO_ANSWER = (
    r"(?:i )?(?:do ?n[o'’]?t|can ?n?[o'’]?t) (?:know|say|remember|recall)|not sure|unsure|dk"
    r"|(?:i )?(?:prefer|would rather|rather) not(?: to)? \w+|no (?:opinion|answer|response|idea)"
    r"|not (?:applicable|stated|specified|answered|known)|does ?n[o'’]?t apply|refused|declined"
    r"|unknown|undisclosed|unspecified|n/?a"
)
# The first pattern that matches the whole text names its spelling. An "odd" date or number is one
# in a local format, such as 04/09/2012 or $1,200, which only `clean` reads.
_SPELLINGS = {
    "blank": r" *",
    "number": r" *[+-]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})? *",
    "date": rf"{_DAY}(?:{_CLOCK})?",
    "zoned_date": rf"{_DAY}{_CLOCK}(?:Z|[+-][0-9]{{2}}:[0-9]{{2}})",
    "code": r" *0[0-9]+ *",
    "odd_date": rf"\s*(?:{_ANY_DAY})(?:[T ,]+\d{{1,2}}:\d{{2}}.{{0,24}})?\s*",
    "odd_number": rf"\s*[(+−'-]?\s?{MONEY}?\s?[(+−-]?{_DIGITS}(?:[eE][+-]?\d+)?"
    rf"\s?(?:{MONEY}|%)?[)-]?\s*",
    "duration": r"\s*(?:-?\d+ days?,? \+?)?\d{1,4}:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?\s*",
    "quantity": rf"\s*[+-]?{MONEY}?{_DIGITS}\s?[A-Za-zµ°/²³]{{1,8}}\s*",
    "placeholder": r"(?i:\s*(?:[?.*–—-]*|n/?a|n\.a\.?|n/?d|nan|nat|<na>|null|none|nil|missing"
    r"|unknown|[+-]?inf(?:inity)?|\\n|#[a-z/0]+[!?]?)\s*)",
    "email": r"\s*[^@\s]+@[^@\s.]+\.[^@\s]+\s*",
    "no_answer": rf"(?i:\s*(?:-?\d+ ?[-.:=] ?)?(?:{_NO_ANSWER})"
    rf"(?: ?(?:[/,-]|or) ?(?:{_NO_ANSWER}))?\.?\s*)",
    "open_ended": rf"\s*(?:{OPEN_END}\s?{_AMOUNT}|{_AMOUNT}\s?{OPEN_END}(?: [a-z]{{1,8}})?)\s*",
    "prose": r"(?s:\s*(?:\S+\s+){5}.*)",
}
_SPELLING = re.compile("|".join(f"(?P<{name}>{body})" for name, body in _SPELLINGS.items()))
READABLE = ("number", "date", "zoned_date")
_CONVERTIBLE = (*READABLE, "odd_date", "odd_number", "duration", "quantity")
#: The full-width digits and punctuation of East Asian keyboards.
FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_IF_WIDE = {name: f"odd_{kind}" for kind in ("number", "date") for name in (kind, f"odd_{kind}")}
# This many distinct texts are classified first, and the rest only if these are all readable.
_SAMPLE = 2000
_SHAPE = str.maketrans("012345678", "9" * 9)


def spelling_of(text: str) -> str:
    match = _SPELLING.fullmatch(text)
    if match:
        return str(match.lastgroup)
    if FULL_WIDTH.search(text):
        return _IF_WIDE.get(spelling_of(unicodedata.normalize("NFKC", text)), "words")
    return "words"


@dataclass(frozen=True)
class Spellings:
    """How many rows of a text column are spelt each way, blanks aside."""

    rows: Counter[str]
    #: Some distinct texts, each with its spelling. Advice on converting the column rests on them.
    examples: dict[str, str]
    #: Some cells are not text, as when a spreadsheet mixes numbers and notes.
    mixed: bool = False

    @classmethod
    def of(cls, texts: Sequence[str], counts: Ints, *, mixed: bool = False) -> Spellings:
        spellings = [spelling_of(text) for text in texts[:_SAMPLE]]
        examples = dict(zip(texts, spellings, strict=False))
        if len(texts) > _SAMPLE:
            if all(name in READABLE or name == "blank" for name in spellings):
                spellings += map(spelling_of, texts[_SAMPLE:])
            else:
                counts = counts[:_SAMPLE] * int(counts.sum()) // counts[:_SAMPLE].sum()
            kinds = set(spellings) - {"blank"}
            readable = len(kinds) == 1 and kinds <= set(READABLE)
            convertible = sum(name in _CONVERTIBLE for name in spellings)
            if not readable and convertible > len(spellings) // 2:
                examples |= {text: spelling_of(text) for text in _varied(texts)}
        rows: Counter[str] = Counter()
        for name, count in zip(spellings, counts.tolist(), strict=False):
            rows[name] += count
        del rows["blank"]
        return cls(rows, examples, mixed)

    def __add__(self, other: Spellings) -> Spellings:
        examples = self.examples | other.examples
        if len(examples) > 4 * _SAMPLE:
            texts = list(examples)
            examples = {text: examples[text] for text in (*texts[:_SAMPLE], *_varied(texts))}
        return Spellings(self.rows + other.rows, examples, self.mixed or other.mixed)

    def with_impossible_dates(self, texts: Sequence[str], counts: Ints) -> Spellings:
        """Count values such as 2021-02-30, which only look like dates, as words."""
        parsed = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
        unread = [at for at in np.flatnonzero(parsed.isna()).tolist() if texts[at].strip()] or [0]
        moved = int(counts[unread].sum())
        rows = self.rows - Counter({str(self.readable_as): moved}) + Counter(words=moved)
        words = {texts[at]: "words" for at in unread[:_SAMPLE]}
        return replace(self, rows=rows, examples=self.examples | words)

    def share(self, *names: str) -> float:
        return sum(self.rows[name] for name in names) / max(1, self.rows.total())

    def texts(self, *names: str) -> list[str]:
        return [text for text, name in self.examples.items() if name in names]

    @property
    def readable_as(self) -> str | None:
        """The one plain spelling that every value has, blanks aside."""
        return next((name for name in READABLE if set(self.rows) == {name}), None)


def _varied(texts: Sequence[str]) -> list[str]:
    """Evenly spaced texts, and one for each pattern of digits and marks, however rare."""
    by_shape = {text.translate(_SHAPE): text for text in texts}
    return [*texts[:: len(texts) // _SAMPLE + 1], *list(by_shape.values())[: _SAMPLE // 2]]


def read_text(
    codes: Ints, texts: Sequence[str], spelling: str, whole: bool | None = None
) -> Values:
    """Rows whose distinct texts are all blank or have this plain spelling.

    `whole` says whether the column's thresholds are integers, once that is known. Raises
    ValueError for a date that no calendar has.
    """
    texts = [text.strip(" ") for text in texts]
    blank = np.array([not text for text in texts] + [True])
    if spelling == "number":
        distinct = Values(_numbers([text or "0" for text in texts] + ["0"], whole))
    elif spelling == "date":
        distinct = read_ticks(pd.Series(np.array([*texts, ""], "datetime64[us]")))
    else:
        distinct = read_ticks(pd.Series(_in_utc([*texts, ""])))
    return Values(distinct.data[codes], any_of(blank[codes]), distinct.step)


def _in_utc(texts: list[str]) -> Array:
    """Parsed by NumPy, since pandas 2 cannot hold a far date such as 9999-12-31T00:00Z."""
    texts = [text.replace("Z", "+00:00") for text in texts]
    offsets = {"": 0}
    for offset in {text[-6:] for text in texts if text}:
        hours, minutes = int(offset[1:3]), int(offset[4:])
        if hours > 23 or minutes > 59:
            raise ValueError(f"{offset} is no offset from UTC")
        offsets[offset] = (60 * hours + minutes) * (-1 if offset[0] == "-" else 1)
    clocks = np.array([text[:-6] for text in texts], "datetime64[us]")
    return clocks - np.array([offsets[text[-6:]] for text in texts], "timedelta64[m]")


def _numbers(texts: list[str], whole: bool | None) -> Array:
    """Parse as the SQL does: exactly if thresholds are integers, else to the nearest float."""
    if whole is False or not all(text.lstrip("+-").isdigit() for text in texts):
        floats = np.array([float(text) for text in texts])
        if not whole or np.abs(floats).max() < EXACT_FLOATS:
            return floats
    elif max(map(len, texts)) <= 18:
        return np.array([int(text) for text in texts], np.int64)
    # Rounding a fraction up keeps it on the same side of every integer threshold, and lets the
    # column stay integer, so that its large values lose no digits.
    integers = [Decimal(text).to_integral_value(ROUND_CEILING) for text in texts]
    return exact_numbers(np.array(integers, object))
