"""The summary's means and shares for the page: outcomes, and what sets a node apart."""

from __future__ import annotations

import numpy as np

from ..messages import counted
from ..model.tree import ROOT
from ..summary import Summary
from ..summary.feature_ranking import by_column, without_complements
from ..summary.features import Feature
from ..summary.formats import count_text, share_text
from ..summary.sides import Side
from . import Json

# Each is a line of every card. The panel has them all.
_MOST_OUTCOMES_ON_CARDS = 3
_MOST_DIFFERENCES = 5


def reading(feature: Feature, place: int) -> Json:
    """`place` is that of a cluster or a node in the summary."""
    text, interval, side, difference = feature.reading(place)
    return {
        "here": text,
        "interval": interval and list(interval),
        "score": round(difference, 3),
        "sure": bool(side),
    }


def side_figures(sides: tuple[Side, Side]) -> list[Json]:
    return [
        {"count": count_text(side.rows), "share": share_text(side.share), "outcomes": side.texts}
        for side in sides
    ]


def outcome_headings(summary: Summary) -> list[Json]:
    # The cards show one value of every outcome before a second value of any.
    columns = [feature.column for feature in summary.outcomes]
    order = sorted(range(len(columns)), key=lambda at: columns[:at].count(columns[at]))
    on_cards = order[:_MOST_OUTCOMES_ON_CARDS]
    return [
        {"label": feature.heading, "whole": feature.overall_text, "on_cards": at in on_cards}
        for at, feature in enumerate(summary.outcomes)
    ]


def differences(summary: Summary) -> dict[int, Json]:
    """For each node, the columns that differ most from all rows, and a note on the others."""
    columns = list(by_column(without_complements(summary.described_without_outcomes)).values())
    if not columns:
        return {}
    # For each column, an array of (features, places) that is 0 where a gap could be chance.
    gaps = [
        np.array([np.where(feature.sides, np.abs(feature.differences), 0) for feature in features])
        for features in columns
    ]
    widest = np.array([gap.max(axis=0) for gap in gaps])
    found = {}
    for node, place in summary.place_of_node.items():
        differing = int(np.count_nonzero(widest[:, place]))
        order = np.argsort(-widest[:, place], kind="stable")[: min(differing, _MOST_DIFFERENCES)]
        shown = [columns[at][gaps[at][:, place].argmax()] for at in order]
        found[node] = {
            "differences": [_difference(feature, place) for feature in shown],
            "differences_note": None
            if node == ROOT
            else _note(differing, len(columns), summary.wording.rows),
        }
    return found


def _difference(feature: Feature, place: int) -> Json:
    return {
        "label": feature.label,
        "here": feature.text_at(place),
        "whole": feature.overall_text,
        "score": round(float(feature.differences[place]), 2),
    }


def _note(differing: int, columns: int, rows: str) -> str | None:
    if not differing:
        return f"No column differs from all {rows} beyond chance."
    if differing > _MOST_DIFFERENCES:
        return f"The {_MOST_DIFFERENCES} largest of {differing} differences beyond chance."
    if differing < columns:
        return f"Not shown: {counted(columns - differing, 'column')} whose gap could be chance."
    return None
