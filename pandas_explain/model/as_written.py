"""Bring a written rule's plain wording as near to its text as the rows allow.

A rule's exact terms also rule out every earlier rule, and cover values that no row has.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import add

import numpy as np

from ..core.arrays import Ints
from ..table.block import Block
from ..table.rows import Rows
from .figures import Figures
from .rule import Term, gathered, meeting, merged
from .tree import Label, RuleTree


def plain_terms(
    tree: RuleTree, figures: Figures, label: Label, order: Sequence[Hashable] = ()
) -> list[Term]:
    """The shortest alternatives that are known to pick out just the cluster's rows.

    The columns in `order` come first.
    """
    terms = _terms(tree, figures, label, figures.unsaid.get(label, frozenset()))
    shortest = min(map(gathered, terms), key=lambda alternatives: sum(map(len, alternatives)))
    places = {name: place for place, name in enumerate(order)}
    return [
        tuple(sorted(term, key=lambda held: places.get(held.column.name, len(places))))
        for term in shortest
    ]


def with_unsaid(
    figures: Figures, rows: Rows, tree: RuleTree, unsaid: Mapping[Label, frozenset[Hashable]]
) -> Figures:
    """The figures with those of `unsaid` that bring no other cluster's rows into a rule."""
    labels = [label for label, names in unsaid.items() if names and label in tree.clusters]
    if not labels:
        return figures
    rules = [plain_terms(tree, replace(figures, unsaid=unsaid), label) for label in labels]
    counts = zip(labels, rows.reduce(partial(_counts, rules), add), strict=True)
    holding = (label for label, count in counts if count == figures.clusters[label].rows)
    return replace(figures, unsaid={label: unsaid[label] for label in holding})


def _terms(
    tree: RuleTree, figures: Figures, label: Label, unsaid: frozenset[Hashable]
) -> list[list[Term]]:
    """From all of the cluster's leaves, and from those that have rows."""
    filled = [tree.paths[leaf] for leaf in tree.clusters[label] if figures.nodes[leaf].rows]
    has_empty = 0 < len(filled) < len(tree.clusters[label])
    return [
        list(dict.fromkeys(tuple(h for h in term if h.column.name not in unsaid) for term in terms))
        for terms in ([tree.terms[label], merged(filled)] if has_empty else [tree.terms[label]])
    ]


def _counts(rules: Sequence[Sequence[Term]], block: Block) -> Ints:
    return np.array([meeting(terms, block).sum() for terms in rules])
