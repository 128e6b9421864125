"""All that the report says about a tree, as plain values for the templates to word and draw."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...analysis.importance import importance
from ...analysis.notes import is_from_rules, notes
from ...analysis.traits import Trait, traits
from ...model.figures import Match
from ...model.model import Model, default_name
from ...model.tree import ROOT
from ...summary import Cluster, Summary
from ...summary.feature_ranking import (
    best_of_each_column,
    by_column,
    ranked,
    without_complements,
    without_repeats,
)
from ...summary.findings import in_reading_order, leading_outcome
from ...summary.formats import printable, visible
from ...summary.plain_rule import PlainRule
from ...summary.sentences import price_sentence, reworded
from ...summary.stakes import stakes
from ...table.rows import Rows
from ..measures import measure
from ..text import skipped_groups
from .charts import Chart, charts
from .diagram import diagram
from .tallies import tallies

# Two lines of charts for each segment, or one where there are many segments.
_MOST_CHARTS, _MANY_SEGMENTS = 6, 12
# What fits across a printed page.
_MOST_COMPARED = 6
_MOST_TRAITS = 3


class Segment(NamedTuple):
    place: int
    name: str
    #: Its number or label in the data, unless the name tells it.
    label: str | None
    color: str
    rows: int
    share: float
    weight_share: float
    plain: PlainRule
    rule: str
    traits: list[str]
    match: Match | None
    charts: list[Chart]


def content(model: Model, rows: Rows | None) -> dict[str, Any]:
    if not model.figures.nodes[ROOT].weight:
        raise ValueError(
            "Every one of these rows is empty or has the weight 0, so there is nothing to report. "
            "Give with_data a frame that has values."
        )
    summary = Summary(model, rows)
    segments = _segments(summary)
    outcomes = [measure(outcome) for outcome in summary.outcomes if not np.isnan(outcome.whole)]
    leading = leading_outcome(summary)
    distinct = without_repeats(summary, without_complements(summary.described_without_outcomes))
    best = ranked(summary, best_of_each_column(summary, distinct))
    differing = [feature for feature in best if feature.sides.any()]
    return {
        "rows": model.figures.rows,
        "wording": model.wording,
        "has_rows": rows is not None,
        "segments": segments,
        "ranked": [segments[cluster.place] for cluster in in_reading_order(summary)],
        "leading": leading and measure(leading),
        "stakes": list(stakes(summary)),
        "outcomes": outcomes,
        "omissions": list(map(printable, summary.omissions)),
        "compared": list(map(measure, differing[:_MOST_COMPARED])),
        "not_compared": [
            model.wording.name(feature.column.name) for feature in differing[_MOST_COMPARED:]
        ],
        "diagram": diagram(summary),
        "weighted": summary.weighted,
        **_method(model),
    }


def _segments(summary: Summary) -> list[Segment]:
    model, typical = summary.model, traits(summary.model)
    counted = {} if summary.rows is None else tallies(model, summary.rows)
    # An outcome has a chart only if a rule uses it.
    uncharted = {outcome.column.name for outcome in model.outcomes}
    uncharted -= {column.name for column in model.tree.columns}
    measured = {
        name: list(map(measure, features))
        for name, features in by_column(summary.described).items()
        if name not in uncharted
    }
    most = _MOST_CHARTS if len(model.names) <= _MANY_SEGMENTS else _MOST_CHARTS // 2
    return [
        Segment(
            cluster.place,
            visible(cluster.name),
            None if cluster.name == default_name(cluster.label) else visible(cluster.label),
            cluster.color,
            cluster.rows,
            cluster.share,
            cluster.weight_share,
            summary.plain_rules[cluster.label],
            str(model.rules[cluster.label]),
            _further_traits(summary, cluster, typical[cluster.label]),
            model.figures.matches.get(cluster.label),
            list(islice(charts(model, cluster.place, counted, measured), most)),
        )
        for cluster in summary.clusters
    ]


def _further_traits(summary: Summary, cluster: Cluster, typical: Sequence[Trait]) -> list[str]:
    """Traits beyond the rule and the outcomes that could not be chance."""
    model = summary.model
    omitted = model.tree.named_by([cluster.label]) | {column.name for column, _ in model.outcomes}
    omitted |= {
        name
        for name, features in by_column(summary.described).items()
        if not any(feature.sides[cluster.place] for feature in features)
    }
    # Columns that repeat each other are equally strong, and only the first is said.
    strengths, words = set(), []
    for trait in typical:
        strength = round(trait.strength, 6)
        is_new = trait.column.name not in omitted and strength not in strengths
        if is_new and summary.groups.beyond_chance(np.array(strength))[cluster.place]:
            words.append(printable(trait.words))
        strengths.add(strength)
    return words[:_MOST_TRAITS]


def _origins(model: Model) -> dict[str, list[str]]:
    """The names of the segments that were written, that the written ones left, and the others."""
    origins: dict[str, list[str]] = {"written": [], "left": [], "found": []}
    for label, name in model.names.items():
        unwritten = "left" if is_from_rules(model, label) else "found"
        origins["written" if label in model.written else unwritten].append(f"“{visible(name)}”")
    return origins


def _method(model: Model) -> dict[str, Any]:
    space, tree, named = model.space, model.tree, model.wording.name
    in_rules = tree.named_by(tree.clusters)
    allowed = dict.fromkeys(column.name for column in space.rule_columns or ())
    used = {*space.names, *in_rules}
    return {
        "explained": model.explained,
        "agreement": None if np.isnan(model.figures.agreement) else model.figures.agreement,
        "objective": model.objective.title,
        "scaled": model.settings.scale is not None,
        "weighted_by_correlation": model.settings.scale == "auto" and len(space.names) > 2,
        "column_weights": [
            (named(name), f"{factor:g}")
            for name, factor in model.settings.column_weights
            if factor not in (0, 1)
        ],
        "edited": model.edited,
        "origins": _origins(model) if model.settings.from_rules else None,
        "columns": list(map(named, space.names)),
        "rule_columns": list(map(named, allowed)),
        "deciding": [named(name) for name in importance(model).index if name in in_rules],
        "outcomes_used": [
            named(column.name) for column, _ in model.outcomes if column.name in used
        ],
        "outcomes_absent": [named(column.name) for column, sums in model.outcomes if sums is None],
        "variation": model.figures.variation_accounted_for,
        "price": reworded(price_sentence(model), model),
        "notes": [printable(reworded(note, model)) for note in notes(model)],
        "skipped": [
            (list(map(named, names)), printable(reworded(reason, model)))
            for names, reason in skipped_groups(model)
        ],
    }
