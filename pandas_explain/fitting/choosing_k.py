"""The k of `segment`: that of clearly separate groups if there are any, and else a useful one.

Only the chosen k gets a tree. The choice is made on centres alone, for a few of the sample's rows.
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
_USEFUL = range(3, 9)
_ROWS = 1500
# The distance between two centres, over the sum of their groups' deviations along that line. The
# halves of a bell score 1.3, those of a flat spread 1.7, and groups 5 deviations apart 2.5.
_CLEAR_SEPARATION = 2.2
# A handful of rows can stand apart by chance, so a pair needs this more, over its smaller's rows.
_HANDFUL = 5
# Any category parts the rows cleanly. Its groups count only if they are this tight as well.
_TIGHT, _LOOSE = 0.55, 0.15
# A number that has one value in this share of the rows parts them as cleanly as a category.
_LUMPY = 0.3
# One group and a few odd rows are no segments.
_LEAST_SHARE, _MOST_SHARE = 0.003, 0.92
# Among overlapping groups the silhouette is nearly flat, and five segments are the easiest to use.
# Each one more or fewer must gain this share of it, and none should be tiny or hold most rows.
_HANDIEST, _HANDICAP = 5, 0.12
_USEFUL_SHARES = (0.04, 0.55)

_OVERLAP = "The groups overlap, so the number of segments is a choice: another k may serve as well."


class Choice(NamedTuple):
    k: int
    note: Note


class _Parting(NamedTuple):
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
    # Equal rows are each other's neighbours. The others that a drawn row stands for are not.
    itself = weights / np.maximum(sample.drawn[rows], 1)
    partings = _partings(points, weights, itself, most) if most > 1 else {}
    # Rules on other columns need not be able to follow the groups.
    clear = [
        k
        for k, own in partings.items()
        if space.rule_columns is None and _is_clear(points, weights, own)
    ]
    if clear:
        k = max(clear)
        yield Choice(k, Note(f"The rows fall into {k} clearly separate groups.", Subject.TREE))
    useful = (
        _useful_k(partings)
        if space.rule_columns is None or len(partings) >= _HANDIEST
        else _HANDIEST
    )
    for k in range(min(useful, most), 0, -1):
        yield Choice(k, Note(_OVERLAP, Subject.TREE))


def _partings(points: Points, weights: Floats, itself: Floats, most: int) -> dict[int, _Parting]:
    """Ward's merges find groups of any size, and Lloyd's steps then place the rows between."""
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
            found[k] = _Parting(labels, shares, *silhouettes(distances, labels, weights, itself))
    return found


def _is_clear(points: Points, weights: Floats, parting: _Parting) -> bool:
    labels, shares, _, worst = parting
    if worst < _LOOSE or shares.min() < _LEAST_SHARE or shares.max() > _MOST_SHARE:
        return False
    if worst >= _TIGHT:
        # Every mixture of a few values is apart from every other.
        mixtures = len(shares) == len(points) > _USEFUL[-1]
        return not mixtures and _separation(points.dense(), weights, labels) >= _CLEAR_SEPARATION
    measured = [
        np.unique(own, return_counts=True)[1].max() < _LUMPY * len(own) for own in points.numbers.T
    ]
    return _separation(points.numbers[:, measured], weights, labels) >= _CLEAR_SEPARATION


def _separation(rows: Floats, weights: Floats, labels: Ints) -> float:
    """That of the two groups that are least apart, less the allowance for a small one."""
    groups = [(rows[labels == own], weights[labels == own]) for own in range(labels.max() + 1)]
    centers = np.array([np.average(own, 0, masses) for own, masses in groups])
    # Along the line to each other centre, times the length of that line.
    deviations = np.array(
        [
            np.sqrt(np.average(((own - center) @ (centers - center).T) ** 2, 0, masses))
            for (own, masses), center in zip(groups, centers, strict=True)
        ]
    )
    reach = squareform(deviations + deviations.T, checks=False)
    sizes = np.bincount(labels)
    allowance = _HANDFUL / squareform(np.minimum.outer(sizes, sizes), checks=False)
    return float((pdist(centers, "sqeuclidean") / np.maximum(reach, 1e-12) - allowance).min())


def _useful_k(partings: dict[int, _Parting]) -> int:
    useful = {k: partings[k] for k in _USEFUL if k in partings}
    least, most = _USEFUL_SHARES
    even = {
        k: own for k, own in useful.items() if least <= own.shares.min() <= own.shares.max() <= most
    }
    scores = {
        k: own.silhouette * (1 - _HANDICAP * abs(k - _HANDIEST))
        for k, own in (even or useful).items()
    }
    return max(scores, key=scores.__getitem__, default=_HANDIEST)
