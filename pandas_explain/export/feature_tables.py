"""`profile` and `compare`: DataFrames with a row for each cluster and feature."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..messages import listed, needs_rows
from ..model.labelling import label_array
from ..model.model import Model
from ..summary import Summary
from ..summary.features import Feature
from ..table.rows import Rows


def profile(model: Model, rows: Rows, columns: object = None) -> pd.DataFrame:
    """Each cluster's largest differences come first."""
    features = Summary(model).features(rows, columns)
    cells = []
    for place in range(len(model.names)):
        sizes = np.array([abs(feature.differences[place]) for feature in features])
        # Rounded, so that the two sides of a yes or no keep their order on every machine.
        cells += [(features[at], place) for at in np.argsort(-sizes.round(9), kind="stable")]
    return pd.DataFrame(
        {
            "mean": [feature.means[place] for feature, place in cells],
            "overall": [feature.overall for feature, _ in cells],
            "difference": [feature.differences[place] for feature, place in cells],
        },
        index=_index(model, cells),
    )


def compare(model: Model, rows: Rows | None, columns: object) -> pd.DataFrame:
    features = _compared(model, rows, columns)
    names = list(model.names.values())
    cells = [(feature, place) for place in range(len(names)) for feature in features]
    return pd.DataFrame(
        {
            "name": [names[place] for _, place in cells],
            "mean": [feature.means[place] for feature, place in cells],
            "low": [feature.in_units(feature.lower[place]) for feature, place in cells],
            "high": [feature.in_units(feature.upper[place]) for feature, place in cells],
            "overall": [feature.overall for feature, _ in cells],
            "lift": [feature.lift(place) for feature, place in cells],
            "share_of_total": [feature.parts[place] for feature, place in cells],
        },
        index=_index(model, cells),
    )


def _compared(model: Model, rows: Rows | None, columns: object) -> list[Feature]:
    summary = Summary(model)
    if columns is not None:
        if rows is None:
            raise ValueError(needs_rows("compare(columns)"))
        return summary.features(rows, columns, among_present=True)
    if not model.outcomes:
        raise ValueError(
            "The tree has no outcomes to compare. Name the columns, as in compare(['churn']), or "
            "fit with outcomes=[...]."
        )
    if features := [f for group in summary.outcome_features.values() for f in group]:
        return features
    names = listed(outcome.column.name for outcome in model.outcomes)
    raise ValueError(
        f"These rows came without the outcomes {names}. Give with_data a frame that has them, or "
        "name other columns."
    )


def _index(model: Model, cells: Sequence[tuple[Feature, int]]) -> pd.MultiIndex:
    labels = list(model.names)
    clusters = label_array([labels[place] for _, place in cells])
    texts = [feature.text for feature, _ in cells]
    return pd.MultiIndex.from_arrays([clusters, texts], names=["cluster", "feature"])
