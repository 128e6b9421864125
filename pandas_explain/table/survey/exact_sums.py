"""Sums that are the same to the last digit in any order of the rows."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...core.arrays import Floats
from ..cells.values import Number, Values

# Values are summed in chunks of this size, which fit in the processor's cache.
_CHUNK = 2**15


def exact_sum(terms: Floats) -> Fraction:
    """Sum in fixed point, where order cannot matter. It keeps 14 digits of the largest term."""
    shift = -math.frexp(max(-terms.min(initial=0), terms.max(initial=0)))[1]
    parts = (np.ldexp(terms[rows], shift) for rows in chunks(len(terms)))
    ticks = sum(_fixed_point_sum(part, len(terms)) for part in parts)
    return ticks / Fraction(2) ** (_fraction_bits(len(terms)) + shift)


def power_sums(
    values: Values, weights: Floats | None, origin: Number, span: float
) -> tuple[Fraction, Fraction]:
    """The weighted sums of `value − origin` and of its square. No offset exceeds `span`."""
    if weights is not None:
        offsets = values.offsets(origin, span)
        terms = offsets * weights
        first, second = exact_sum(terms), exact_sum(np.multiply(terms, offsets, out=terms))
    else:
        firsts = seconds = 0
        for rows in chunks(size := len(values)):
            offsets = values[rows].offsets(origin, span)
            seconds += _fixed_point_sum(np.square(offsets), size)
            firsts += _fixed_point_sum(offsets, size)
        first, second = (Fraction(ticks, 2 ** _fraction_bits(size)) for ticks in (firsts, seconds))
    return first * Fraction(span), second * Fraction(span) ** 2


def chunks(size: int) -> Iterator[slice]:
    return (slice(start, start + _CHUNK) for start in range(0, size, _CHUNK))


def _fraction_bits(size: int) -> int:
    """The binary places of a term: as many as leave room in 64 bits for the sum of a chunk."""
    return min(49, 61 - min(size, _CHUNK - 1).bit_length())


def _fixed_point_sum(terms: Floats, size: int) -> int:
    """The sum of terms from −2 to 2, in units of their last binary place. It overwrites them."""
    # Adding a large number rounds each term, and leaves it as an integer in the float's last bits.
    large = np.float64(1.5 * 2 ** (52 - _fraction_bits(size)))
    terms += large
    total = int(terms.view(np.int64).sum()) - len(terms) * int(large.view(np.int64))
    return (total + 2**63) % 2**64 - 2**63
