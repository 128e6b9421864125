"""All that the report says about a tree, as plain values for the templates to word and draw."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...analysis.feature_ranking import (
    best_of_each_column,
    by_column,
    most_telling,
    without_echoes,
    without_mirrors,
)
from ...analysis.features import Feature, features
from ...analysis.importance import importance, variation_accounted_for
from ...analysis.notes import notes
from ...analysis.outcomes import shown_outcomes
from ...analysis.traits import Trait, traits
from ...model.figures import Match
from ...model.model import Model, default_name
from ...model.tree import ROOT
from ...table.rows import Rows
from ..palette import cluster_colors
from ..text import price_sentence, printable
from .charts import Chart, charts
from .diagram import diagram
from .measures import Measure, beyond_chance, measure
from .tallies import Tallies, tallies
from .words import Clause, Wording, plain

# Two lines of charts for each segment, or one where there are many segments.
_MOST_CHARTS, _MANY_SEGMENTS = 6, 12
# What fits across a printed page.
_MOST_COMPARED = 6
_MOST_TRAITS = 3
# Weights are worth a word where they move a segment's share by this much.
_VISIBLE_SHARE = 0.005


class Segment(NamedTuple):
    place: int
    name: str
    #: Its number or label in the data, unless the name tells it.
    label: str | None
    color: str
    rows: int
    share: float
    weight_share: float
    alternatives: list[list[Clause]]
    rule: str
    traits: list[str]
    match: Match | None
    charts: list[Chart]


def content(model: Model, rows: Rows | None) -> dict[str, Any]:
    counted: Tallies = {} if rows is None else tallies(model, rows)
    outcome_names = [own.column.name for own in model.outcomes]
    only_outcomes = set(outcome_names) - {column.name for column in model.tree.columns}
    described = [name for name in counted if name not in only_outcomes]
    found = features(model, rows, described) if rows is not None and described else []
    wording = Wording(model, counted)
    segments = _segments(model, wording, counted, found)
    outcomes = [measure(model, own) for own in shown_outcomes(model) if own.overall == own.overall]
    leading = next((own for own in outcomes if own.differs), None)
    distinct = without_echoes(
        model, without_mirrors([f for f in found if f.column not in outcome_names])
    )
    telling = most_telling(model, best_of_each_column(model, distinct))
    compared = (measure(model, feature) for feature in telling)
    return {
        "rows": model.figures.rows,
        "has_rows": rows is not None,
        "segments": segments,
        "ranked": _ranked(segments, leading),
        "leading": leading,
        "outcomes": outcomes,
        "compared": list(islice((m for m in compared if m.differs), _MOST_COMPARED)),
        "diagram": diagram(model, wording),
        "weighted": model.settings.weight_column is not None
        or any(abs(own.share - own.weight_share) >= _VISIBLE_SHARE for own in segments),
        **_method(model, outcome_names),
    }


def _segments(
    model: Model, wording: Wording, counted: Tallies, found: Sequence[Feature]
) -> list[Segment]:
    figures, colors, typical = model.figures, cluster_colors(model), traits(model)
    measured = {
        name: [(feature, measure(model, feature)) for feature in own]
        for name, own in by_column(found).items()
    }
    most = _MOST_CHARTS if len(model.names) <= _MANY_SEGMENTS else _MOST_CHARTS // 2
    return [
        Segment(
            place,
            plain(name),
            None if name == default_name(label) else plain(label),
            colors[label],
            figures.clusters[label].rows,
            figures.clusters[label].rows / figures.rows,
            figures.clusters[label].weight / figures.nodes[ROOT].weight,
            [wording.term(term) for term in model.tree.terms[label]],
            str(model.rules[label]),
            _further_traits(model, place, typical[label]),
            figures.matches.get(label),
            list(islice(charts(model, place, counted, measured), most)),
        )
        for place, (label, name) in enumerate(model.names.items())
    ]


def _further_traits(model: Model, place: int, own: Sequence[Trait]) -> list[str]:
    """Beyond the rule and the outcomes. Columns that echo each other are equally strong."""
    label = list(model.names)[place]
    told = model.tree.named_by([label])
    told |= {outcome.column.name for outcome in model.outcomes}
    strengths, words = set(), []
    for trait in own:
        strength = round(trait.strength, 6)
        is_new = trait.column.name not in told and strength not in strengths
        if is_new and beyond_chance(model, np.array(strength))[place]:
            words.append(printable(trait.words))
        strengths.add(strength)
    return words[:_MOST_TRAITS]


def _ranked(segments: list[Segment], leading: Measure | None) -> list[Segment]:
    """By the first outcome that differs, the highest first, or else by size."""
    if leading is None:
        return sorted(segments, key=lambda own: -own.rows)
    return sorted(segments, key=lambda own: (not own.rows, -leading.cells[own.place].difference))


def _method(model: Model, outcome_names: Sequence[Hashable]) -> dict[str, Any]:
    space, tree = model.space, model.tree
    ruled = tree.named_by(tree.clusters)
    allowed = dict.fromkeys(column.name for column in space.rule_columns or ())
    return {
        "explained": model.explained,
        "agreement": None if np.isnan(model.figures.agreement) else model.figures.agreement,
        "objective": model.objective.title,
        "scaled": model.settings.scale is not None,
        "columns": list(map(plain, space.names)),
        "rule_columns": list(map(plain, allowed)),
        "deciding": [plain(name) for name in importance(model).index if name in ruled],
        "outcomes_used": [plain(name) for name in outcome_names if name in {*space.names, *ruled}],
        "outcomes_absent": [plain(own.column.name) for own in model.outcomes if own.sums is None],
        "variation": variation_accounted_for(model),
        "price": price_sentence(model),
        "notes": list(map(printable, notes(model))),
        "skipped": [(plain(name), printable(reason)) for name, reason in model.skipped.items()],
    }
