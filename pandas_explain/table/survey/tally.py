"""Counts of a column's values that stay small on any table, and merge across partitions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from heapq import nsmallest

import numpy as np
import pandas as pd

from ...core.arrays import Array, Ints
from ..cells.dtypes import Level, level_key

# Only this many of the commonest values keep their counts.
_MOST_COUNTED = 2000
_MOST_HASHES = 4096


@dataclass(frozen=True)
class Tally:
    """The commonest values of a column."""

    counts: Counter[Level]
    #: The number of distinct values. After a merge it is an estimate if there are thousands.
    distinct: int
    #: The lowest hashes of the distinct values, for a k-minimum-values estimate of their number.
    hashes: Array = field(compare=False)

    @classmethod
    def of(cls, codes: Ints, levels: Sequence[Level], *, alone: bool = True) -> tuple[Tally, Ints]:
        """The tally, and each level's number of rows. If `alone`, the tally cannot be merged."""
        rows = np.bincount(codes.astype(np.intp) + 1, minlength=len(levels) + 1)[1:]
        counts: Counter[Level] = Counter()
        for index in _commonest(rows, levels):
            counts[levels[index]] += int(rows[index])
        hashed = [] if alone else np.flatnonzero(rows).tolist()
        hashes = _lowest_hashes(levels[index] for index in hashed)
        return cls(+counts, int(np.count_nonzero(rows)), hashes), rows

    def __add__(self, other: Tally) -> Tally:
        both = replace(self, counts=self.counts + other.counts)
        counts = Counter({level: both.counts[level] for level in both.commonest(_MOST_COUNTED)})
        hashes = np.union1d(self.hashes, other.hashes)[:_MOST_HASHES]
        distinct = len(hashes)
        if distinct == _MOST_HASHES:
            distinct = (_MOST_HASHES - 1) * 2**64 // int(hashes[-1])
        return Tally(counts, distinct, hashes)

    def commonest(self, size: int) -> tuple[Level, ...]:
        ranked = sorted(self.counts, key=lambda level: (-self.counts[level], str(level)))
        return tuple(ranked[:size])


def _commonest(rows: Ints, levels: Sequence[Level]) -> list[int]:
    """Indices of the commonest levels. Ties go by text, so that row order does not matter."""
    if len(rows) <= _MOST_COUNTED:
        return list(range(len(rows)))
    least = np.partition(rows, -_MOST_COUNTED)[-_MOST_COUNTED]
    above, tied = np.flatnonzero(rows > least).tolist(), np.flatnonzero(rows == least).tolist()
    return [*above, *nsmallest(_MOST_COUNTED - len(above), tied, key=lambda at: str(levels[at]))]


def _lowest_hashes(levels: Iterable[Level]) -> Array:
    texts = [level_key(level) for level in levels]
    hashes = pd.util.hash_array(np.array(texts, object), categorize=False)
    return np.sort(hashes)[:_MOST_HASHES].copy()
