"""Algorithm 2 of Makarychev and Shan (2021): a random threshold tree for k-medians in ℓ2."""

import math
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..tree import GrowingTree, ThresholdTree, grown, threshold_between
from .algorithm1 import Cut, log_widths, weighted_choice


def l2_tree(centers: Floats, rng: np.random.Generator) -> ThresholdTree:
    """Partition each leaf around its centres' median until every centre is alone."""
    return grown(centers, partial(_partition_leaf, centers, rng))


def _partition_leaf(
    centers: Floats, rng: np.random.Generator, tree: GrowingTree, node: int, members: Ints
) -> list[tuple[int, Ints]]:
    """Cut pieces off the main part, where the median is, until it holds at most half."""
    median = _median(centers[members])
    pieces = []
    main = members
    while 2 * len(main) > len(members):
        cut = _draw_separating_cut(centers[main], median, rng)
        goes_left = centers[main, cut.feature] <= cut.threshold
        left, right = tree.split(node, *cut)
        if median[cut.feature] <= cut.threshold:
            pieces.append((right, main[~goes_left]))
            node, main = left, main[goes_left]
        else:
            pieces.append((left, main[goes_left]))
            node, main = right, main[~goes_left]
    return [*pieces, (node, main)]


def _draw_separating_cut(main: Floats, median: Floats, rng: np.random.Generator) -> Cut:
    """Draw the cut m + σ√θ, for uniform θ, given that it separates two centres of the main part.

    The main part holds over half of the centres, so its box contains the median, if only on a
    face. A cut then separates when √θ is less than the box's reach from the median on side σ.
    No reach exceeds the radius R that bounds √θ, so R cancels and no draw is rejected.
    """
    low, high = main.min(axis=0), main.max(axis=0)
    log_reach = np.concatenate([log_widths(low, median), log_widths(median, high)])
    upwards, feature = divmod(weighted_choice(2 * log_reach, rng), len(median))
    distance = math.sqrt(rng.random())  # as a share of the reach
    if upwards:
        return Cut(feature, threshold_between(median[feature], high[feature], distance))
    return Cut(feature, threshold_between(low[feature], median[feature], 1 - distance))


def _median(centers: Floats) -> Floats:
    """Return the median of each column; np.median overflows near the largest float."""
    ordered = np.sort(centers, axis=0)
    below, above = ordered[(len(centers) - 1) // 2], ordered[len(centers) // 2]
    median: Floats = np.clip(below / 2 + above / 2, below, above)
    return median
