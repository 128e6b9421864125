"""Which of many features separate the clusters best, for views that have room for a few."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ..core.arrays import Floats
from .features import Feature
from .summary import Summary


def by_column(features: Sequence[Feature]) -> dict[Hashable, list[Feature]]:
    grouped: dict[Hashable, list[Feature]] = {}
    for feature in features:
        grouped.setdefault(feature.column.name, []).append(feature)
    return grouped


def without_complements(features: Sequence[Feature]) -> list[Feature]:
    """Of two shares that add up to 1, one says it all: that of "yes" if there is one."""
    kept = []
    for group in by_column(features).values():
        if len(group) == 2 and all(feature.code is not None for feature in group):
            group = [max(group, key=lambda feature: feature.is_yes)]
        kept += group
    return kept


def distances(feature: Feature) -> Floats:
    """How far each cluster lies from all rows. Features that repeat each other have the same."""
    return np.abs(np.nan_to_num(feature.differences[: feature.groups.n_clusters])).round(9)


def without_repeats(summary: Summary, features: Sequence[Feature]) -> list[Feature]:
    """Of features that say the same, such as "no phone" in five columns, the one in the rules."""
    in_rules = {column.name for column in summary.model.tree.columns}
    first: dict[bytes, Feature] = {}
    for feature in sorted(features, key=lambda feature: feature.column.name not in in_rules):
        first.setdefault(distances(feature).tobytes(), feature)
    return [f for f in features if first[distances(f).tobytes()] is f or not distances(f).any()]


def variance_between(summary: Summary, feature: Feature) -> float:
    """The part of the feature's variance that lies between the clusters."""
    shares = np.array([cluster.weight_share for cluster in summary.clusters])
    return round(float(distances(feature) ** 2 @ shares), 7)


def best_of_each_column(summary: Summary, features: Sequence[Feature]) -> list[Feature]:
    return [
        max(group, key=lambda feature: variance_between(summary, feature))
        for group in by_column(features).values()
    ]


def ranked(summary: Summary, features: Sequence[Feature]) -> list[Feature]:
    """Each cluster's largest difference first, then those that vary most between clusters."""
    if not features:
        return []
    table = np.array([distances(feature) for feature in features])
    largest = {features[at] for at in table.argmax(axis=0)[table.any(axis=0)]}
    return sorted(features, key=lambda f: (f not in largest, -variance_between(summary, f)))
