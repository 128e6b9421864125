"""Read a printed rule as a person would, and apply it. It shares no code with the package."""

import datetime
import json
import re
from decimal import Decimal
from functools import partialmethod
from operator import eq, ge, gt, le, lt

import numpy as np
import pandas as pd

_LINE = re.compile(r"^.*? \d+ rows? +\([<>]?[\d.]+%\)  (.*)$", re.MULTILINE)
_WORD_ENDS = (" and ", " or ", " < ", " ≤ ", ", ", "}")


def printed_rules(text):
    """The rules in `str(tree)`, in the order of its lines."""
    return _LINE.findall(text)


def rows_meeting(rule, df):
    """A boolean array. A missing value meets only `is missing`."""
    if rule == "all rows":
        return np.ones(len(df), bool)
    parser = _Parser(rule, df)
    mask = parser.alternatives()
    assert not parser.rest, f"cannot read {parser.rest!r} in {rule!r}"
    return mask


class _Parser:
    def __init__(self, text, df):
        self.rest, self.df = text, df
        self.places = {str(name): place for place, name in enumerate(df.columns)}

    def takes(self, token):
        found = self.rest.startswith(token)
        self.rest = self.rest.removeprefix(token)
        return found

    def expect(self, token):
        assert self.takes(token), f"expected {token!r} at {self.rest!r}"

    def alternatives(self):
        mask = self.conjunction()
        while self.takes(" or "):
            mask = mask | self.conjunction()
        return mask

    def conjunction(self):
        mask = self.clause()
        while self.takes(" and "):
            mask = mask & self.clause()
        return mask

    def clause(self):
        column = self.column()
        if column is not None:
            return self.comparison(column)
        if self.takes("("):
            mask = self.alternatives()
            self.expect(")")
            return mask
        low = self.word()
        if not (includes_low := self.takes(" ≤ ")):
            self.expect(" < ")
        column = self.column()
        assert self.rest.startswith((" ≤ ", " < ")), self.rest
        return (column.at_least if includes_low else column.above)(low) & self.comparison(column)

    def comparison(self, column):
        if self.takes(" ≤ "):
            return column.at_most(self.word())
        if self.takes(" > "):
            return column.above(self.word())
        if self.takes(" < "):
            return column.below(self.word())
        if self.takes(" ≥ "):
            return column.at_least(self.word())
        if self.takes(" = "):
            return column.among([self.word()])
        if self.takes(" in {"):
            return column.among(self.words())
        if self.takes(" not in {"):
            return column.present & ~column.among(self.words())
        if self.takes(" is not missing"):
            return column.present
        self.expect(" is missing")
        return ~column.present

    def column(self):
        """The column named next, if a comparison follows it."""
        if self.rest.startswith('"'):
            options = [json.JSONDecoder().raw_decode(self.rest)]
        else:
            options = [(name, len(name)) for name in self.places if self.rest.startswith(name)]
        for name, end in options:
            if name in self.places and re.match(r" ([≤<>≥=]|in|not in|is) ", self.rest[end:]):
                self.rest = self.rest[end:]
                return Cells(self.df.iloc[:, self.places[name]])
        return None

    def word(self):
        if self.rest.startswith('"'):
            word, end = json.JSONDecoder().raw_decode(self.rest)
        else:
            end = depth = 0
            while end < len(self.rest) and not self.rest.startswith(_WORD_ENDS, end):
                depth += {"(": 1, ")": -1}.get(self.rest[end], 0)
                if depth < 0:
                    break
                end += 1
            word = self.rest[:end]
        self.rest = self.rest[end:]
        return word

    def words(self):
        words = [self.word()]
        while self.takes(", "):
            words.append(self.word())
        self.expect("}")
        return words


class Cells:
    """One column, compared cell by cell in Python's exact arithmetic."""

    def __init__(self, series):
        ordered = isinstance(series.dtype, pd.CategoricalDtype) and series.cat.ordered
        self.order = [str(level) for level in series.cat.categories] if ordered else None
        self.cells = [None if pd.isna(cell) else cell for cell in series.astype(object).tolist()]
        texts = [cell.strip(" ") for cell in self.cells if isinstance(cell, str)]
        self.holds_numbers = not isinstance(series.dtype, pd.CategoricalDtype) and all(
            re.fullmatch(r"|(?!0\d)[-+.\d][-+.\deE]*|\d{4}-\d\d-\d\d.*", text) for text in texts
        )
        if self.holds_numbers:
            self.cells = [None if not str(cell).strip(" ") else cell for cell in self.cells]
        self.holds_times = self.holds_numbers and any(map(_is_time, self.cells))
        self.present = np.array([cell is not None for cell in self.cells], bool)

    def where(self, test):
        return np.array([cell is not None and test(cell) for cell in self.cells], bool)

    def among(self, words):
        is_numeric = self.holds_numbers and not self.holds_times
        if is_numeric and all(re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", w) for w in words):
            return self.where(lambda cell: any(_equals(cell, word) for word in words))
        if self.holds_times:
            return self.where(lambda cell: any(eq(*_comparable(cell, word)) for word in words))
        return self.where(lambda cell: str(cell) in words)

    def compared(self, sign, word):
        if self.order:
            return self.where(lambda cell: sign(*map(self.order.index, (str(cell), word))))
        return self.where(lambda cell: sign(*_comparable(cell, word)))

    at_most, below = partialmethod(compared, le), partialmethod(compared, lt)
    at_least, above = partialmethod(compared, ge), partialmethod(compared, gt)


def _equals(cell, word):
    if isinstance(cell, float | np.floating | bool):
        return float(cell) == float(word)
    return Decimal(str(cell)) == Decimal(word)


def _is_time(cell):
    kinds = pd.Period | datetime.timedelta | np.timedelta64 | datetime.date | np.datetime64
    return isinstance(cell, kinds) or bool(re.match(r"\d{4}-\d\d-", str(cell)))


def _comparable(cell, word):
    if isinstance(cell, pd.Period):
        return cell, pd.Period(word, cell.freq)
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return pd.Timedelta(cell), pd.Timedelta(word)
    if _is_time(cell):
        return pd.Timestamp(cell), pd.Timestamp(word)
    if isinstance(cell, float | np.floating):
        return float(cell), float(word)
    return Decimal(str(cell)), Decimal(word)
