"""A cluster's plain conditions as one rule, in which what all alternatives share is said once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..messages import in_words
from .conditions import Clause


class PlainRule(NamedTuple):
    #: Every row meets all of these.
    shared: list[Clause]
    #: Every row also meets all of one of these lists. There are none, or at least two.
    alternatives: list[list[Clause]]

    @classmethod
    def of(cls, terms: Sequence[Sequence[Clause]]) -> PlainRule:
        common = set.intersection(*({clause.text for clause in term} for term in terms))
        shared = [clause for clause in terms[0] if clause.text in common]
        rests = [[clause for clause in term if clause.text not in common] for term in terms]
        return cls(shared, rests if all(rests) else [])

    @property
    def text(self) -> str:
        either = " or ".join(
            f"({_text(term)})" if len(term) > 1 else _text(term) for term in self.alternatives
        )
        if self.shared and either:
            return f"{_text(self.shared)} and ({either})"
        return _text(self.shared) or either or "all rows"

    @property
    def words(self) -> str:
        """A sentence without its full stop, or nothing if every row meets the rule."""
        either = "; or ".join(map(_words, self.alternatives))
        if self.shared and either:
            return f"{_words(self.shared)}, and either {either}"
        return _words(self.shared) or either


def _text(clauses: Sequence[Clause]) -> str:
    return " and ".join(clause.text for clause in clauses)


def _words(clauses: Sequence[Clause]) -> str:
    return in_words((f"{clause.name} is {clause.words}" for clause in clauses), len(clauses))
