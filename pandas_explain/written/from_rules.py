"""Texts → conditions → tree → model. The rows are prepared and measured as in any fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import add
from typing import Any

import numpy as np

from ..core.arrays import Ints
from ..editing.merging import collapsed
from ..fitting.options import MOST_CLUSTERS, checked_settings, options_from
from ..fitting.pipeline import model_of, numbered_depth_first, sample_for
from ..fitting.preparing import Prepared, prepare, rows_for
from ..fitting.progress import progress_bar
from ..fitting.reference import first_centers
from ..messages import counted, in_words
from ..model.as_written import with_unsaid
from ..model.model import Model
from ..model.settings import Settings
from ..model.tree import RuleTree
from ..table.block import Block
from ..table.columns import CategoryColumn
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sources import source_of
from ..table.space import Space
from ..table.survey.choosing import check_width
from .comparisons import Comparisons
from .compiling import compiled, conditions_in
from .parsing import MOST_CHARACTERS, Expression, Parser

_SEARCH_ONLY = (
    *("k", "method", "centers", "max_leaves", "max_depth", "min_cluster_size", "effort"),
    "rule_columns",
)


def from_rules(
    frame: object, rules: object, rest: object, keywords: Mapping[str, Any]
) -> tuple[Model, Rows]:
    texts = _checked_texts(rules, rest)
    if refused := [name for name in _SEARCH_ONLY if name in keywords]:
        raise TypeError(
            f"from_rules has no argument {refused[0]!r}, which steers a search. Leave it out."
        )
    options = options_from({"scale": "auto", "clean": True, **keywords}, "from_rules")
    settings = replace(checked_settings(options, 1), suggests_names=True, from_rules=True)
    with progress_bar(options.progress) as report:
        source, text = source_of(frame).snapshot(), " ".join(texts.values())
        # Rules may name columns that the options leave out.
        source = source.fetching([name for name in source.names if str(name) in text])
        prepared = prepare(source, options, settings)
        report(0.3)
        comparisons = Comparisons(prepared, settings, text)
        parsed = _parsed(texts, comparisons)
        tree = compiled(parsed)
        prepared = _with_columns_of(tree, comparisons, prepared, settings)
        tree = _with_rows_in_each(tree, parsed, list(texts), prepared.rows)
        names = dict(zip(tree.clusters, [*texts, str(rest)], strict=False))
        if len(set(names.values())) < len(names):
            raise ValueError(
                f"Some rows meet no rule, and rest={rest!r} names a rule too. Pass another rest."
            )
        report(0.5)
        settings = replace(settings, k=len(names))
        sample = sample_for(prepared, settings)
        with serial_blas():
            # No search follows these centres, which only give the price, so few restarts will do.
            centers = first_centers(sample, replace(settings, effort="fast"))
            model = model_of(prepared, sample, settings, tree, centers)
    orders = {
        label: tuple(dict.fromkeys(held.column.name for held in conditions_in(rule)))
        for label, rule in enumerate(parsed)
    }
    model = replace(
        model,
        names=names,
        named=frozenset(names),
        written=frozenset(orders),
        written_order=orders,
        pinned=frozenset(tree.branches),
    )
    inherited = {label: frozenset(tree.named_by([label]) - {*orders[label]}) for label in orders}
    figures = with_unsaid(model.figures, prepared.rows, tree, inherited)
    return replace(model, figures=figures), prepared.rows


def _checked_texts(rules: object, rest: object) -> dict[str, str]:
    example = "{'VIP': 'spend >= 5000'}"
    if not isinstance(rules, Mapping):
        raise TypeError(f"rules must map names to rules, as {example} does, but is {rules!r:.80}.")
    if not 0 < len(rules) < MOST_CLUSTERS:
        raise ValueError(
            f"rules has {len(rules)} rules. Give from 1 to {MOST_CLUSTERS - 1}, such as {example}."
        )
    for name in (*rules, rest):
        if not isinstance(name, str) or not name.strip():
            raise ValueError(f"Each rule's name, and rest, must be some text, but one is {name!r}.")
    for name, text in rules.items():
        if not isinstance(text, str):
            raise TypeError(
                f"Rule {name!r} must be text, as in {example}, but is a {type(text).__name__}."
            )
    if (length := sum(map(len, rules.values()))) > MOST_CHARACTERS:
        raise ValueError(
            f"The rules are {length:,} characters long, above the limit of {MOST_CHARACTERS:,}. "
            "Put long lists of values into a column of the frame, and name that."
        )
    return {str(name): text for name, text in rules.items()}


def _parsed(texts: Mapping[str, str], comparisons: Comparisons) -> list[Expression]:
    def read() -> list[Expression]:
        return [Parser(name, text, comparisons).rule() for name, text in texts.items()]

    parsed = read()
    return read() if any(subject.changed for subject in comparisons.subjects.values()) else parsed


def _with_columns_of(
    tree: RuleTree, comparisons: Comparisons, prepared: Prepared, settings: Settings
) -> Prepared:
    """With the columns as the rules need them, and those that only the rules name."""
    changed = {s.column.key: s.column for s in comparisons.subjects.values() if s.changed}
    # Categories have a code for missing values, and so need no indicator beside them.
    gaps = [prepared.space.gaps.get(n) for n, c in changed.items() if isinstance(c, CategoryColumn)]
    columns = tuple(changed.get(c.key, c) for c in prepared.space.columns if c not in gaps)
    outcomes = tuple(changed.get(column.key, column) for column in prepared.outcomes)
    named = [*(subject.column for subject in comparisons.subjects.values()), *tree.columns]
    space = Space(columns, None, tuple(c for c in dict.fromkeys(named) if c not in columns))
    if space == prepared.space:
        return prepared
    check_width(sum(len(getattr(column, "levels", [0])) for column in space.all_columns))
    rows = rows_for(prepared.rows.source, space, settings)
    return replace(prepared, rows=rows, space=space, outcomes=outcomes)


def _with_rows_in_each(
    tree: RuleTree, rules: Sequence[Expression], names: Sequence[str], rows: Rows
) -> RuleTree:
    """Refuse a rule that takes no row. If no row is left over, the last rule takes the rest."""
    rest = len(rules)
    sizes = rows.reduce(partial(_counts, tree, None, rest + 1), add)
    for empty in np.flatnonzero(sizes[:rest] == 0).tolist():
        takers = rows.reduce(partial(_counts, tree, compiled([rules[empty]]), rest + 1), add)
        if not takers.any():
            raise ValueError(
                f"Rule {names[empty]!r} takes no row, as none meets it. Change it, or take it out."
            )
        earlier = in_words(repr(names[at]) for at in np.flatnonzero(takers).tolist())
        raise ValueError(
            f"Rule {names[empty]!r} takes no row: {earlier} took the "
            f"{counted(int(takers.sum()), 'row')} that it would, and the first rule that a row "
            "meets takes it. Put it earlier, or take it out."
        )
    last = rest if sizes[rest] else rest - 1
    labels = {label: min(label, last) for label in tree.clusters}
    return numbered_depth_first(collapsed(tree.with_clusters(labels), range(last + 1)))


def _counts(tree: RuleTree, rule: RuleTree | None, size: int, block: Block) -> Ints:
    """Rows by cluster, of those that meet the one rule of another tree if it is given."""
    if rule is not None:
        block = block.take(_labels(rule, block) == 0)
    return np.bincount(_labels(tree, block), minlength=size)


def _labels(tree: RuleTree, block: Block) -> Ints:
    return np.array(list(tree.clusters)).take(tree.cluster_places(block))
