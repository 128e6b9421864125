"""A quantile sketch: a few thousand weighted values that stand for a column, in any row order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.arrays import Array, Floats, Mask
from ...core.quantiles import integer_weights
from ...core.sampling import priorities, select
from ..cells.values import Values
from ..hashing import hash_values, leading_bits
from .exact_sums import chunks, exact_sum

_SKETCH_SIZE = 4096
# Up to this many rows, the size that the search takes without sampling, every value is kept. The
# scaling of such a table, and so its tree, then do not depend on how it is partitioned.
MOST_EXACT_VALUES = 24_000
# Values are hashed into buckets, and whole buckets are sampled: enough for _SAMPLED_VALUES rows.
# The minimum lets a column with many repeats still show most of its range.
_BUCKET_BITS, _SAMPLED_VALUES, _LEAST_BUCKETS = 16, 12_000, 1024


@dataclass(frozen=True)
class Sketch:
    """Weighted values that stand for a column."""

    values: Values
    #: None if each value stands for one row.
    weights: Floats | None

    @property
    def masses(self) -> Floats:
        return np.ones(len(self.values)) if self.weights is None else self.weights

    def __add__(self, other: Sketch) -> Sketch:
        unweighted = self.weights is None and other.weights is None
        weights = None if unweighted else np.concatenate([self.masses, other.masses])
        return Sketch(Values.concat([self.values, other.values]), weights)

    def present(self) -> Sketch:
        if self.values.missing is None:
            return self
        return self._of(~self.values.missing)

    def with_positive_weight(self) -> Sketch:
        """Without the values of weight 0, unless all are."""
        if self.weights is None or not self.weights.any():
            return Sketch(self.values, None)
        kept = self if self.weights.all() else self._of(self.weights > 0)
        return Sketch(kept.values, None) if (kept.masses == 1).all() else kept

    def _of(self, rows: Mask) -> Sketch:
        values = Values(self.values.data[rows], None, self.values.step)
        return Sketch(values, None if self.weights is None else self.weights[rows])


def sorted_sketch(present: Sketch, weight: float) -> Sketch:
    """The values sorted, or a sample of them if sorting would take much of a fit's time."""
    if len(present.values) > MOST_EXACT_VALUES and weight:
        present = present.with_positive_weight()
    if len(present.values) > MOST_EXACT_VALUES:
        return _by_sampled_rank(present, weight)
    if present.weights is None:
        return Sketch(replace(present.values, data=np.sort(present.values.data)), None)
    order = np.lexsort([present.weights, present.values.data])
    return Sketch(present.values[order], present.weights[order])


def mergeable(present: Sketch) -> Sketch:
    """What a partition keeps for merging: a copy of its values, or a sketch if they are many."""
    if len(present.values) > MOST_EXACT_VALUES:
        return at_even_ranks(present)
    # A view would keep the whole partition in memory.
    weights = None if present.weights is None else present.weights.copy()
    return Sketch(present.values[np.arange(len(present.values))], weights)


def at_even_ranks(sketch: Sketch) -> Sketch:
    """Compress to the values at evenly spaced ranks. No rank is off by over half a spacing."""
    total = len(sketch.values) if sketch.weights is None else float(exact_sum(sketch.weights))
    positive = sketch.with_positive_weight()
    data = positive.values.data
    shares = (np.arange(_SKETCH_SIZE) + 0.5) / _SKETCH_SIZE
    if positive.weights is None:
        data = np.sort(data)[(shares * len(data)).astype(np.intp)]
    else:
        order = data.argsort(kind="stable")
        below = integer_weights(positive.weights)[order].cumsum()
        data = data[order[below.searchsorted(shares * below[-1])]]
    values = Values(data, None, sketch.values.step)
    return Sketch(values, np.full(_SKETCH_SIZE, total / _SKETCH_SIZE))


def _by_sampled_rank(sketch: Sketch, weight: float) -> Sketch:
    """Like `at_even_ranks`, but from a sample of the distinct values, which avoids a full sort."""
    distinct, rows, masses = _sampled_counts(sketch.values.data, sketch.weights if weight else None)
    rows, masses = (np.append(0, amounts.cumsum()) / amounts.sum() for amounts in (rows, masses))
    edges = np.linspace(0, 1, _SKETCH_SIZE + 1)
    data = distinct[rows.searchsorted((edges[:-1] + edges[1:]) / 2) - 1]
    values = Values(data, None, sketch.values.step)
    return Sketch(values, weight * np.diff(np.interp(edges, rows, masses)))


def _sampled_counts(data: Array, weights: Floats | None) -> tuple[Array, Floats, Floats]:
    """Some of the distinct values in order, with the rows and the weight that each stands for.

    A bucket's chance follows its share of the rows and of the weight, so a common value is sure
    to be drawn, and is counted exactly.
    """
    buckets = _buckets(data)
    scores = np.bincount(buckets, minlength=2**_BUCKET_BITS) / len(data)
    masses = None if weights is None else integer_weights(weights)
    if masses is not None:
        scores += np.bincount(buckets, masses, 2**_BUCKET_BITS) / masses.sum()
    wanted = max(_LEAST_BUCKETS, _SAMPLED_VALUES * 2**_BUCKET_BITS // len(data))
    chosen, stands_for = select(scores, priorities(scores, np.random.default_rng(0)), wanted)
    factors = np.zeros(len(scores))
    factors[chosen] = stands_for
    kept = np.flatnonzero((factors > 0).take(buckets))
    codes, distinct = pd.factorize(data[kept], sort=True)
    distinct = distinct.astype(data.dtype)
    factors = factors[_buckets(distinct)]
    rows = np.bincount(codes) * factors
    return distinct, rows, rows if masses is None else np.bincount(codes, masses[kept]) * factors


def _buckets(data: Array) -> Array:
    buckets = np.empty(len(data), np.intp)
    for rows in chunks(len(data)):
        buckets[rows] = leading_bits(hash_values(Values(data[rows])), _BUCKET_BITS)
    return buckets
