"""A cluster's rule: alternatives joined by `or`, each with one condition per column."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..core.arrays import Mask
from ..table.block import Block
from ..table.columns import Column, GapColumn
from ..table.sources import Partition, Source, source_of
from .conditions import Condition, Range
from .simplifying import shortest

#: Conditions that must all hold, in the order that the path first meets their columns.
Term: TypeAlias = tuple[Condition, ...]


def narrowed(term: Term, condition: Condition) -> Term:
    for index, held in enumerate(term):
        if held.column is condition.column:
            return (*term[:index], held.both(condition), *term[index + 1 :])
    return (*term, condition)


def clauses(term: Term) -> list[str]:
    """What a term says about each column. A range and a test for being missing make one clause."""
    if not _tests_gaps(term):
        return [str(held) for held in term]
    [term] = merged([term])
    ranged = {held.column.name for held in term if isinstance(held, Range)}
    present = {
        held.column.name
        for held in term
        if isinstance(held.column, GapColumn) and not held.takes_missing
    }
    # A bare range says "is not missing" already, once it loses its "or is missing".
    return [
        str(held.without_missing())
        if isinstance(held, Range) and held.column.name in present
        else str(held)
        for held in term
        if isinstance(held, Range) or held.column.name not in ranged & present
    ]


def _tests_gaps(term: Term) -> bool:
    """Whether `shortest` could change the term. A `gathered` one has been through it."""
    ranges = [held for held in term if isinstance(held, Range)]
    if any(held.listed or held.excluded for held in ranges):
        return False
    only_missing = any(held.is_empty and held.missing for held in ranges)
    return only_missing or any(isinstance(held.column, GapColumn) for held in term)


def term_text(term: Term) -> str:
    return " and ".join(clauses(term)) or "all rows"


def merged(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Disjoint alternatives as fewer and shorter ones, which may overlap, for the same rows."""
    terms = tuple(terms)
    if len(terms) == 1 and not _tests_gaps(terms[0]):
        return terms
    return tuple(shortest(terms)) or terms[:1]


def gathered(terms: Sequence[Term]) -> list[Term]:
    """For writing out: `x = 1 or x = 2` as `x in {1, 2}`, `x < 5 or x > 5` as `x not in {5}`."""
    ranges = (held for term in terms for held in term if isinstance(held, Range))
    for column in dict.fromkeys(held.column for held in ranges if held.missing is not None):
        # Terms that say the same of every other column.
        alike: dict[frozenset[Condition], list[Term]] = {}
        for term in terms:
            alike.setdefault(frozenset(h for h in term if h.column is not column), []).append(term)
        terms = []
        for group in alike.values():
            found = [h for term in group for h in term if h.column is column]
            joined = _joined([held for held in found if isinstance(held, Range)])
            terms += [
                tuple(new if held.column is column else held for held in group[0]) for new in joined
            ] or group
    return list(terms)


def _joined(ranges: Sequence[Range]) -> list[Range]:
    """The single values among them as one list, and ranges that only a value parts as one."""
    joined: list[Range] = []
    for held in sorted(ranges, key=lambda held: (bool(held.points), held.start or (-math.inf,))):
        last = joined[-1] if joined else None
        if last and last.points:
            last = replace(last, listed=last.points + held.points)
        elif last and last.high is not None and not held.points and _one_value_apart(last, held):
            last = replace(last, excluded=(*last.excluded, last.high))
        else:
            joined.append(held)
            continue
        missing = last.takes_missing or held.takes_missing
        joined[-1] = replace(
            last, high=held.high, includes_high=held.includes_high, missing=missing
        )
    return joined


def _one_value_apart(first: Range, second: Range) -> bool:
    return first.high == second.low and not first.includes_high and not second.includes_low


def source_with(frame: object, columns: Sequence[Column]) -> Source:
    source = source_of(frame)
    source.require([column.name for column in columns], "The rules need", chosen=False)
    return source


class Rule:
    """The condition that puts a row in a cluster. ``str(rule)`` is its sentence."""

    def __init__(self, terms: tuple[Term, ...]) -> None:
        self._terms = terms

    def mask(self, df: Any) -> Any:
        """Return a boolean Series on the index of `df`: which rows meet the rule.

        Only the columns that the rule names are needed.
        """
        columns = list(dict.fromkeys(held.column for term in self._terms for held in term))
        source = source_with(df, columns).only([column.name for column in columns])
        return source.series(partial(_mask, self._terms, columns), bool, None)

    def __str__(self) -> str:
        terms = gathered(self._terms)
        if len(terms) == 1:
            return term_text(terms[0])
        return " or ".join(
            f"({term_text(term)})" if len(clauses(term)) > 1 else term_text(term) for term in terms
        )

    def __repr__(self) -> str:
        return str(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self._terms == other._terms

    def __hash__(self) -> int:
        return hash(self._terms)


def _mask(terms: Sequence[Term], columns: Sequence[Column], partition: Partition) -> Mask:
    return meeting(terms, Block.read(columns, partition))


def meeting(terms: Sequence[Term], block: Block) -> Mask:
    meets_any = np.zeros(len(block), bool)
    for term in terms:
        meets = np.ones(len(block), bool)
        for condition in term:
            meets &= condition.mask(block[condition.column])
        meets_any |= meets
    return meets_any
