"""Which of many features tell the clusters apart best, for views that have room for a few."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ..core.arrays import Floats
from ..model.model import Model
from .features import Feature


def by_column(found: Sequence[Feature]) -> dict[Hashable, list[Feature]]:
    grouped: dict[Hashable, list[Feature]] = {}
    for feature in found:
        grouped.setdefault(feature.column, []).append(feature)
    return grouped


def without_mirrors(found: Sequence[Feature]) -> list[Feature]:
    """Of a column with two values, one share says it all: "Yes" if there is one."""
    kept = []
    for own in by_column(found).values():
        if len(own) == 2 and all(feature.text != str(feature.column) for feature in own):
            own = [max(own, key=lambda feature: feature.text.lower().endswith("= yes"))]
        kept += own
    return kept


def distances(feature: Feature) -> Floats:
    """How far each cluster lies from all rows. Features that echo each other have the same."""
    return np.abs(np.nan_to_num(feature.differences)).round(9)


def without_echoes(model: Model, found: Sequence[Feature]) -> list[Feature]:
    """Of features that say the same, such as "no phone" in five columns, the one in the rules."""
    ruled = {column.name for column in model.tree.columns}
    first: dict[bytes, Feature] = {}
    for feature in sorted(found, key=lambda feature: feature.column not in ruled):
        first.setdefault(distances(feature).tobytes(), feature)
    return [
        own for own in found if first[distances(own).tobytes()] is own or not distances(own).any()
    ]


def strength(model: Model, feature: Feature) -> float:
    """In proportion to the part of the feature's variance that lies between the clusters."""
    weights = np.array([model.figures.clusters[label].weight for label in model.names])
    return round(float(distances(feature) ** 2 @ weights / weights.sum()), 7)


def best_of_each_column(model: Model, found: Sequence[Feature]) -> list[Feature]:
    return [max(own, key=lambda f: strength(model, f)) for own in by_column(found).values()]


def most_telling(model: Model, found: Sequence[Feature]) -> list[Feature]:
    """Each cluster's largest difference first, then the strongest."""
    if not found:
        return []
    table = np.array([distances(feature) for feature in found])
    largest = set(table.argmax(axis=0)[table.any(axis=0)])
    ranks = [(at not in largest, -strength(model, own), at) for at, own in enumerate(found)]
    return [found[at] for *_, at in sorted(ranks)]
