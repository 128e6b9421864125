"""Exact quartiles and medians of a long array, without sorting it and whatever its order."""

import math
from fractions import Fraction

import numpy as np

from .arrays import Array, Floats

# A random sample of this many values brackets the quantile. The margin on each side is at least
# three standard errors.
_PROBES, _MARGIN = 4096, 0.025


def integer_weights(weights: Floats) -> Floats:
    """The weights in a unit in which they are whole, and add up exactly in any order."""
    shift = 52 - math.frexp(weights.max())[1] - len(weights).bit_length()
    return np.rint(np.ldexp(weights, shift))


def quantile(data: Array, weights: Floats | None, share: Fraction) -> Fraction:
    """A quartile or the median. Some weight must be positive."""
    if weights is None:
        masses, total = None, len(data)
    else:
        counts = (np.rint(weights) == weights).all() and weights.sum() < 2**53
        masses = weights if counts else integer_weights(weights)
        total = int(masses.sum())
    if masses is weights:
        # Whole weights are counts, so give what the repeated rows would give.
        rank, between = divmod(share * (total - 1), 1)
        ranks = rank, rank + bool(between)
    else:
        ranks, between = (math.ceil(share * total) - 1, math.floor(share * total)), Fraction(1, 2)
    if len(data) > 4 * _PROBES:
        data, masses, ranks = _narrowed(data, masses, ranks, float(share))
    lower, upper = (Fraction(item) for item in _at_ranks(data, masses, ranks).tolist())
    return lower + between * (upper - lower)


def _at_ranks(data: Array, masses: Floats | None, ranks: tuple[int, int]) -> Array:
    """The values at two ranks, which are equal or neighbours if there are no masses."""
    if masses is None:
        # One pivot and a minimum are several times faster than two pivots.
        partitioned = np.partition(data, ranks[0])
        return np.array([partitioned[ranks[0]], partitioned[ranks[1] :].min()])
    order = data.argsort()
    return data[order[masses[order].cumsum().searchsorted(ranks, side="right")]]


def _narrowed(
    data: Array, masses: Floats | None, ranks: tuple[int, int], share: float
) -> tuple[Array, Floats | None, tuple[int, int]]:
    """Only the values near the ranks, and the ranks among those; or all, if the bracket misses."""
    probes = np.random.default_rng(0).integers(len(data), size=_PROBES)
    shares = np.array([share - _MARGIN, share + _MARGIN])
    if masses is None:
        ends = (shares * _PROBES).astype(np.intp)
        low, high = np.partition(data[probes], ends)[ends]
    else:
        probes = probes[data[probes].argsort()]
        below = masses[probes].cumsum()
        low, high = data[probes[below.searchsorted(shares * below[-1])]]
    before = data < low
    near = np.flatnonzero((data <= high) ^ before)
    near_masses = None if masses is None else masses[near]
    skipped = int(np.count_nonzero(before) if masses is None else masses @ before)
    if (
        not skipped
        <= ranks[0]
        <= ranks[1]
        < skipped + (len(near) if near_masses is None else near_masses.sum())
    ):
        return data, masses, ranks
    return data[near], near_masses, (ranks[0] - skipped, ranks[1] - skipped)
