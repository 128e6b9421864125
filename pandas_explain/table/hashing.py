"""Hashes of rows. Sampling uses them as its random numbers, so row order cannot matter."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core.arrays import Array, Floats, Ints
from .cells.values import EXACT_FLOATS, Values

Hashes: TypeAlias = NDArray[np.uint64]

# The odd multipliers of SplitMix64.
_STEP, _FINISH = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_HALF = np.uint64(32)
# Stands for a missing value. It is the bit pattern of a NaN, so no real value has it.
_MISSING = np.uint64(0x7FF8_5A5A_5A5A_5A5A)


def hash_rows(columns: Iterable[Values], size: int) -> Hashes:
    """Equal for equal rows, whatever dtype a partition holds them in."""
    hashes = np.full(size, _FINISH)
    for values in columns:
        hashes ^= _words(values)
        _mix(hashes, _STEP)
    return _mix(hashes, _FINISH)


def hash_values(values: Values) -> Hashes:
    """Quicker than `hash_rows`, but only the leading bits are well mixed."""
    words = _words(values)
    words *= _STEP
    return words


def with_weights(hashes: Hashes, weights: Floats) -> Hashes:
    """Mix each row's weight into its hash. A weight of 1 leaves the hash as it is."""
    words = (weights + 0.0).view(np.uint64) ^ np.float64(1).view(np.uint64)
    return hashes ^ _mix(_mix(words, _STEP), _FINISH)


def uniforms(hashes: Hashes, seed: int) -> Floats:
    """A number in (0, 1] for each hash, as if drawn at random with this seed."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    words = _mix(_mix(hashes ^ key, _STEP), _FINISH)
    return np.multiply(leading_bits(words, 53) + 1, 2.0**-53, dtype=float)


def leading_bits(hashes: Hashes, bits: int) -> Ints:
    return (hashes >> np.uint64(64 - bits)).view(np.int64)


def equal_rows(
    columns: Sequence[Values], hashes: Hashes, rows: Ints | None = None
) -> tuple[Ints, Ints]:
    """Each row's group of equal rows, and the first row of each group.

    If `rows` is given, `hashes` and the results refer to that selection. Rows with equal hashes are
    also compared by value, so a hash collision cannot join different rows.
    """
    rows = np.arange(len(hashes)) if rows is None else rows
    groups, first = _groups(hashes)
    later = np.flatnonzero(first[groups] != np.arange(len(groups)))
    copies, originals = rows[later], rows[first[groups[later]]]
    for values in columns if len(later) else ():
        if not _same(values[copies], values[originals]):
            cells = values[rows]
            codes = np.where(cells.is_missing(), len(rows), pd.factorize(cells.data)[0])
            groups, first = _groups(groups * (len(rows) + 1) + codes)
            originals = rows[first[groups[later]]]
    return groups, first


def _groups(keys: Array) -> tuple[Ints, Ints]:
    groups, _ = pd.factorize(keys)
    # Groups are numbered as they appear, so the running maximum rises at each first row.
    return groups, np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))


def _same(first: Values, second: Values) -> bool:
    if first.missing is None:
        return np.array_equal(first.data, second.data)
    alike = first.missing | (first.data == second.data)
    return bool(alike.all()) and np.array_equal(first.missing, second.is_missing())


def _words(values: Values) -> Hashes:
    """64 bits for each value. An integer gets the bits of the equal float, so 1 hashes as 1.0."""
    words: Hashes
    if values.is_float:
        # Adding zero turns −0 into 0.
        words = np.add(values.data, 0.0, dtype=float).view(np.uint64)
    else:
        ticks = values.data.astype(np.int64, copy=False)
        ticks = ticks * values.step if values.step > 1 else ticks
        floats = ticks.astype(float)
        words = floats.view(np.uint64)
        if max(-floats.min(initial=0), floats.max(initial=0)) >= EXACT_FLOATS:
            large = np.abs(floats) >= EXACT_FLOATS
            words[large] = _mix(ticks[large].view(np.uint64), _STEP)
    if values.missing is not None:
        words[values.missing] = _MISSING
    return words


def _mix(words: Hashes, multiplier: np.uint64) -> Hashes:
    """Spread each bit over the others, in place and without making two words equal."""
    words *= multiplier
    words ^= words >> _HALF
    return words
