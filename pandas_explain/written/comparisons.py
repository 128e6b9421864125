"""What a written comparison means for the column that it names."""

from __future__ import annotations

import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import or_

from ..editing.edits import clear_of_rows
from ..fitting.preparing import Prepared
from ..messages import suggestion
from ..model.conditions import Among, Condition, Cut, Range
from ..model.settings import Settings
from ..model.splits import ThresholdSplit
from ..table.cells.dtypes import Level, distinct_values, level_key, plain
from ..table.cells.values import Number
from ..table.columns import (
    CategoryColumn,
    Column,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ..table.columns.yes_no import answers
from ..table.rows import Rows
from ..table.sources import Partition, Source
from ..table.survey.advice import folded
from ..table.survey.choosing import columns_named

_WORDS_FOR_MISSING = ("null", "none", "nan", "na", "nat", "missing")
# The nearest value is sought among so many, which takes about a tenth of a second.
_MOST_SUGGESTED = 5000


class Comparisons:
    """The frame's columns by their names as text. Each is surveyed when a rule first names it."""

    def __init__(self, prepared: Prepared, settings: Settings, all_rules: str) -> None:
        self._source, self._clean = prepared.rows.source, settings.clean
        self._fitted = [*prepared.outcomes, *prepared.space.columns]
        self._gaps = prepared.space.gaps
        self._words = _words(all_rules) | _words(re.sub(r"\\(u....|.)", " ", all_rules))
        self.names = {str(name): name for name in self._source.names}
        self.subjects: dict[Hashable, Subject] = {}

    def subject(self, text: str) -> Subject:
        name = self.names[text]
        if name not in self.subjects:
            self._source.require([name], "The rule names")
            [column] = columns_named(self._source, [name], "the rule", self._fitted, self._clean)
            self.subjects[name] = Subject(
                column, self._gaps.get(name), self._source, self._clean, self._words
            )
        return self.subjects[name]


@dataclass
class Subject:
    """A column that rules name. It changes if they need more of it than clustering does.

    So conditions are made again once all rules have been read, if `changed` is set.
    """

    column: Column
    gap: GapColumn | None
    _source: Source
    _clean: bool
    #: The words of all rules. Of a column with very many values, only those made of them are kept.
    _words: set[str]
    changed: bool = False
    #: Some rule has compared the column by its order.
    _is_ordered: bool = False
    #: The column as a scale of answers, if it was ever read as categories instead.
    _scale: RankColumn | None = None

    @cached_property
    def values(self) -> dict[str, Level]:
        """A category's values by their text, the rare ones too."""
        column = self.column
        if not isinstance(column, CategoryColumn | RankColumn):
            return {}
        values = [value for level in column.levels for value in column.spellings_of(level)]
        if isinstance(column, CategoryColumn) and column.pooled:
            source = self._source.only([column.name])
            values += sorted(
                source.reduce(partial(_distinct, column.name, self._words), or_), key=str
            )
        return {str(value): value for value in reversed(values)}

    def takes(self, text: str) -> bool:
        if not isinstance(self.column, OrderedColumn):
            return text in self.values or _is_number(text)
        with suppress(ValueError):
            return self._number(self.column, text) is not None
        return False

    def yes(self) -> str:
        """The value that a bare name stands for."""
        column = self.column
        if codes := [code for code, is_yes in answers(column).items() if is_yes]:
            if isinstance(column, CategoryColumn | RankColumn):
                return str(column.levels[codes[0]])
            return "1"
        raise ValueError(
            "A comparison such as > 5, = Pro, in [1, 2] or is missing should come here."
        )

    def missing(self, negated: bool) -> Condition:
        column = self.column
        if isinstance(column, OrderedColumn):
            column = self.gap = self.gap or GapColumn.beside(column)
        assert isinstance(column, CategoryColumn)
        return Among(column, frozenset([column.missing_code]), negated)

    def compared(self, sign: str, text: str) -> list[Condition]:
        """Conditions of which a row must meet one."""
        if text.lower() in _WORDS_FOR_MISSING and text not in self.values:
            raise ValueError("A missing value meets no comparison. Write 'is missing' instead.")
        if sign not in ("=", "!="):
            self.column, self._is_ordered = self._scale or self.column, True
            if isinstance(self.column, CategoryColumn):
                self._read_as_numbers()
        elif isinstance(scale := self.column, RankColumn) and not self._is_ordered:
            is_needed = bool(scale.off_scale) if sign == "!=" else text in scale.off_scale
            if is_needed:
                self._read_as_categories(scale)
        column = self.column
        if isinstance(column, CategoryColumn):
            equal = self._equal(column, text)
            return [equal if sign == "=" else (~equal).both(self.missing(negated=True))]
        assert isinstance(column, OrderedColumn)
        number = self._number(column, text)
        before, after = self._cut(column, number, True), self._cut(column, number, False)
        spans: dict[str, list[tuple[Cut | None, Cut | None]]] = {
            "<": [(None, before)],
            "<=": [(None, after)],
            ">": [(after, None)],
            ">=": [(before, None)],
            "=": [(before, after)],
            "!=": [(None, before), (after, None)],
        }
        return [Range.between(column, start, stop, missing=False) for start, stop in spans[sign]]

    def _number(self, column: OrderedColumn, text: str) -> Number:
        if isinstance(column, RankColumn) and text in column.off_scale:
            raise ValueError(
                f"{text!r} has no place in the order of {column.name!r}, and counts as missing. "
                "Write 'is missing', or pass clean=False."
            )
        if isinstance(column, NumberColumn) and not _is_number(text):
            if column.flag and text.lower() in ("false", "true"):
                return int(text.lower() == "true")
            if column.spelling:
                with suppress(ValueError):
                    text = column.spelling.plain(text) or text
        return column.parse_exactly(text)

    def _cut(self, column: OrderedColumn, number: Number, strict: bool) -> Cut:
        split = clear_of_rows(ThresholdSplit(column, number, strict), self._rows)
        assert isinstance(split, ThresholdSplit)
        return Cut(split.threshold, not strict)

    @cached_property
    def _rows(self) -> Rows:
        return Rows(self._source, [self.column])

    def _read_as_categories(self, scale: RankColumn) -> None:
        """On a scale, an answer such as "Don't know" counts as missing, but this rule needs it."""
        self._scale, self.changed = scale, True
        self.column = CategoryColumn(
            name=scale.name,
            levels=(*scale.levels, *scale.off_scale),
            variants=scale.variants,
            weight=scale.weight,
            had_missing=scale.had_missing,
        )

    def _read_as_numbers(self) -> None:
        """`clean` takes numbers for codes by their column's name, but this rule orders them."""
        [column] = columns_named(self._source, [self.column.name], "the rule", (), clean=False)
        if not isinstance(column, NumberColumn):
            raise ValueError(
                f"Column {column.name!r} holds categories, which have no order. Use =, != or in."
            )
        self.column, self.changed = replace(column, weight=self.column.weight), True

    def _equal(self, column: CategoryColumn, text: str) -> Among:
        """A value beyond the commonest becomes a level, with its other spellings under `clean`."""
        if column.boolean:
            text = {"0": "False", "1": "True"}.get(text, text.capitalize())
        with suppress(ValueError):
            return Among(column, column.codes_of([text]))
        level = self.values.get(text, self.values.get(str(level_key(text))))
        if level is None:
            hint = suggestion(text, list(self.values.values())[: -_MOST_SUGGESTED - 1 : -1])
            raise ValueError(f"{text!r} is not a value of column {column.name!r}. {hint}")
        alike = self._lookalikes.get(folded(text), []) if isinstance(level, str) else []
        variants = [(other, text) for other in alike if other != text]
        self.column = extended = replace(
            column, levels=(*column.levels, level), variants=(*column.variants, *variants)
        )
        self.changed = True
        return Among(extended, frozenset([len(column.levels)]))

    @cached_property
    def _lookalikes(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for text in self.values if self._clean else ():
            found.setdefault(folded(text), []).append(text)
        return found


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", folded(text)))


def _distinct(name: Hashable, words: set[str], partition: Partition) -> set[Level]:
    values = distinct_values(plain(partition.columns([name])[0]))[1]
    is_few = len(values) <= _MOST_SUGGESTED
    return {value for value in values if is_few or _words(level_key(value)) <= words}
