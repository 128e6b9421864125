"""Which differences lead: the highest and lowest cluster in a feature, and a tree's headline."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .features import Feature
from .formats import count_text, share_text, visible
from .summary import Cluster, Summary

# For a cluster that is the highest, the lowest, and the clearest without being the extreme.
_OF_SHARES = ("most common", "least common", "unusually common", "unusually rare")
_OF_DATES = ("latest", "earliest", "unusually late", "unusually early")
_OF_MEANS = ("highest", "lowest", "unusually high", "unusually low")


class Finding(NamedTuple):
    place: int
    #: As in "churn is {degree} in this segment".
    degree: str
    #: How many other clusters have the same finding, to the digits shown.
    ties: int


def finding(feature: Feature, side: int) -> Finding | None:
    """The cluster furthest above (1) or below (−1) all rows, of those that are so beyond chance."""
    sides = feature.sides[: feature.groups.n_clusters]
    distances = side * np.nan_to_num(feature.differences[: len(sides)])
    if side not in sides:
        return None
    place = int(np.where(sides == side, distances, -np.inf).argmax())
    words = _OF_SHARES if feature.is_share else _OF_DATES if feature.is_date else _OF_MEANS
    # A cluster whose figure could be chance may lie further out.
    degree = words[int(side < 0) + 2 * bool(distances.max() > distances[place])]
    same = (np.array(feature.texts) == feature.texts[place]) & (sides == side)
    return Finding(place, degree, int(same.sum()) - 1)


def leading_outcome(summary: Summary) -> Feature | None:
    return next((outcome for outcome in summary.outcomes if outcome.sides.any()), None)


def in_reading_order(summary: Summary) -> list[Cluster]:
    """By the first outcome that differs, the highest first, or else by size."""
    if (leading := leading_outcome(summary)) is None:
        return sorted(summary.clusters, key=lambda cluster: -cluster.rows)
    differences = np.nan_to_num(leading.differences)
    return sorted(summary.clusters, key=lambda c: (not c.rows, -differences[c.place]))


def headline(summary: Summary) -> str:
    """The main finding, as the title of a chart."""
    leading, clusters = leading_outcome(summary), summary.clusters
    if found := leading and (finding(leading, 1) or finding(leading, -1)):
        name = visible(clusters[found.place].name)
        others = f" and {count_text(found.ties, 'other segment')}" if found.ties else ""
        return (
            f"{leading.subject} is {found.degree} in “{name}”{others}: "
            f"{leading.texts[found.place]}, against {leading.overall_text} overall"
        )
    if len(clusters) == 1:
        return f"All {summary.wording.rows} form one segment"
    largest = max(clusters, key=lambda cluster: cluster.rows)
    tied = sum(cluster.rows == largest.rows for cluster in clusters) > 1
    return (
        f"“{visible(largest.name)}” is {'among ' * tied}the largest of {len(clusters)} segments, "
        f"with {share_text(largest.share)} of the {summary.wording.rows}"
    )
