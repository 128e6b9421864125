"""Choose k for `segment`: the number of clearly separate groups if any, and else a useful k.

Only the chosen k gets a tree. The choice compares k-means clusterings of a small subsample.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from ..core.arrays import Floats, Ints
from ..core.centers import lloyd
from ..core.objectives import OBJECTIVES
from ..core.objectives.base import Batch
from ..core.points import Points
from ..core.sampling import priorities, select
from ..model.notes import Note, Subject
from ..model.settings import Settings
from ..table.space import Space
from .searching import least_rows
from .silhouette import silhouettes
from .training_sample import TrainingSample

MOST_GROUPS = 20
_USEFUL_KS = range(3, 9)
_ROWS = 1500
# Separation is the distance between two centres, over the sum of their groups' standard deviations
# along that line. The two halves of a normal distribution score 1.3, those of a uniform one 1.7,
# and groups that are 5 standard deviations apart 2.5.
_CLEAR_SEPARATION = 2.2
# A few rows can stand apart by chance, so a pair of groups needs a further separation of this
# number divided by the rows of the smaller one.
_SMALL_GROUP_MARGIN = 5
# Limits on the silhouette of the worst group. Any category separates the rows perfectly, so
# categories count towards separation only above the first. Below the second, nothing is clear.
_HIGH_SILHOUETTE, _LEAST_SILHOUETTE = 0.55, 0.15
# A numeric column that has one value in this share of the rows is treated like a category.
_MOST_TIED_SHARE = 0.3
# One group and a few odd rows are no segments.
_LEAST_SHARE, _MOST_SHARE = 0.003, 0.92
# Among overlapping groups the silhouette is nearly flat, and five segments are the easiest to use.
# A k's silhouette is marked down by this share for each step away from five.
_PREFERRED_K, _PENALTY_PER_STEP = 5, 0.12
# No segment should be tiny or hold most rows.
_USEFUL_SHARES = (0.04, 0.55)

_OVERLAP = "The groups overlap, so the number of segments is a choice: another k may serve as well."


class Choice(NamedTuple):
    k: int
    note: Note


class _Clustering(NamedTuple):
    labels: Ints
    shares: Floats
    silhouette: float
    worst_silhouette: float


def choices_of_k(
    sample: TrainingSample, space: Space, settings: Settings, n_rows: int
) -> Iterator[Choice]:
    """The best first, then those to fall back on where the limits allow no such tree."""
    most = min(
        MOST_GROUPS,
        len(sample),
        settings.max_leaves or MOST_GROUPS,
        2 ** min(MOST_GROUPS if settings.max_depth is None else settings.max_depth, 5),
        n_rows // max(1, least_rows(settings, n_rows)),
    )
    rng = np.random.default_rng([settings.seed, 3])
    scores = sample.weights / sample.weights.max()
    rows, counts = select(scores, priorities(scores, rng), _ROWS)
    points, weights = sample.points.take(rows), sample.weights[rows] * counts
    # A sample row merges its duplicates, which count as neighbours at distance 0. One copy's
    # weight, with the undrawn rows that it represents, is the row itself and does not count.
    self_weights = weights / np.maximum(sample.drawn[rows], 1)
    clusterings = _clusterings(points, weights, self_weights, most) if most > 1 else {}
    # With rule_columns, the rules may be unable to separate the groups, however clear they are.
    clear = [
        k
        for k, clustering in clusterings.items()
        if space.rule_columns is None and _is_clear(points, weights, clustering)
    ]
    if clear:
        k = max(clear)
        yield Choice(k, Note(f"The rows fall into {k} clearly separate groups.", Subject.TREE))
    useful = (
        _useful_k(clusterings)
        if space.rule_columns is None or len(clusterings) >= _PREFERRED_K
        else _PREFERRED_K
    )
    for k in range(min(useful, most), 0, -1):
        yield Choice(k, Note(_OVERLAP, Subject.TREE))


def _clusterings(
    points: Points, weights: Floats, self_weights: Floats, most: int
) -> dict[int, _Clustering]:
    """A clustering for each k: Ward's linkage, which finds small groups too, refined by k-means."""
    kmeans, condensed = OBJECTIVES["kmeans"], pdist(points.dense())
    if not condensed.any():
        return {}
    merges, distances = linkage(condensed, "ward"), squareform(condensed)
    found = {}
    for k in range(2, most + 1):
        labels = fcluster(merges, k, "maxclust") - 1
        centers = kmeans.centers(Batch(points, weights, labels), labels.max() + 1)
        labels = kmeans.place(points, lloyd(kmeans, points, weights, centers, 10, 1e-3)[0])[0]
        shares = np.bincount(labels, weights, k) / weights.sum()
        if shares.all():
            found[k] = _Clustering(
                labels, shares, *silhouettes(distances, labels, weights, self_weights)
            )
    return found


def _is_clear(points: Points, weights: Floats, clustering: _Clustering) -> bool:
    labels, shares, _, worst = clustering
    if worst < _LEAST_SILHOUETTE or shares.min() < _LEAST_SHARE or shares.max() > _MOST_SHARE:
        return False
    if worst >= _HIGH_SILHOUETTE:
        # One group for each combination of a few categories is separate, but is no finding.
        one_per_row = len(shares) == len(points) > _USEFUL_KS[-1]
        return not one_per_row and _separation(points.dense(), weights, labels) >= _CLEAR_SEPARATION
    continuous = [
        np.unique(values, return_counts=True)[1].max() < _MOST_TIED_SHARE * len(values)
        for values in points.numbers.T
    ]
    return _separation(points.numbers[:, continuous], weights, labels) >= _CLEAR_SEPARATION


def _separation(rows: Floats, weights: Floats, labels: Ints) -> float:
    """The least separation of any two groups, after subtracting the margin for small groups."""
    groups = [
        (rows[labels == label], weights[labels == label]) for label in range(labels.max() + 1)
    ]
    centers = np.array([np.average(members, 0, masses) for members, masses in groups])
    # Each group's standard deviation along the line to each other centre, times that line's length.
    deviations = np.array(
        [
            np.sqrt(np.average(((members - center) @ (centers - center).T) ** 2, 0, masses))
            for (members, masses), center in zip(groups, centers, strict=True)
        ]
    )
    spreads = squareform(deviations + deviations.T, checks=False)
    sizes = np.bincount(labels)
    margin = _SMALL_GROUP_MARGIN / squareform(np.minimum.outer(sizes, sizes), checks=False)
    return float((pdist(centers, "sqeuclidean") / np.maximum(spreads, 1e-12) - margin).min())


def _useful_k(clusterings: dict[int, _Clustering]) -> int:
    useful = {k: clusterings[k] for k in _USEFUL_KS if k in clusterings}
    least, most = _USEFUL_SHARES
    balanced = {
        k: found
        for k, found in useful.items()
        if least <= found.shares.min() <= found.shares.max() <= most
    }
    scores = {
        k: found.silhouette * (1 - _PENALTY_PER_STEP * abs(k - _PREFERRED_K))
        for k, found in (balanced or useful).items()
    }
    return max(scores, key=scores.__getitem__, default=_PREFERRED_K)
