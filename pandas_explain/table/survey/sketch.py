"""A few thousand weighted values that stand for a column, whatever the order of its rows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.arrays import Array, Floats, Mask
from ...core.quantiles import whole_masses
from ...core.sampling import priorities, select
from ..cells.values import Values
from ..hashing import hash_values, leading_bits
from .exact_sums import chunks, exact_sum

_SKETCH_SIZE = 4096
# Up to the size of a table that is searched whole, partitions keep every value. Its scale, and
# so its tree, are then the same however it is partitioned.
KEPT_WHOLE = 24_000
# Values fall in buckets by their hash, and a sample takes whole buckets: enough for so many
# values, and never so few that a column of repeated values shows little of its range.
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

    def weighty(self) -> Sketch:
        """Without the values of weight 0, unless all are."""
        if self.weights is None or not self.weights.any():
            return Sketch(self.values, None)
        own = self if self.weights.all() else self._of(self.weights > 0)
        return Sketch(own.values, None) if (own.masses == 1).all() else own

    def _of(self, rows: Mask) -> Sketch:
        values = Values(self.values.data[rows], None, self.values.step)
        return Sketch(values, None if self.weights is None else self.weights[rows])


def in_order(present: Sketch, weight: float) -> Sketch:
    """The values sorted, or a sample of them if sorting would take much of a fit's time."""
    if len(present.values) > KEPT_WHOLE and weight:
        present = present.weighty()
    if len(present.values) > KEPT_WHOLE:
        return _by_sampled_rank(present, weight)
    if present.weights is None:
        return Sketch(replace(present.values, data=np.sort(present.values.data)), None)
    order = np.lexsort([present.weights, present.values.data])
    return Sketch(present.values[order], present.weights[order])


def to_merge(present: Sketch) -> Sketch:
    if len(present.values) > KEPT_WHOLE:
        return by_rank(present)
    # A view would keep the whole partition in memory.
    weights = None if present.weights is None else present.weights.copy()
    return Sketch(present.values[np.arange(len(present.values))], weights)


def by_rank(sketch: Sketch) -> Sketch:
    """The values at evenly spaced ranks, which misplaces no rank by more than half a space."""
    total = len(sketch.values) if sketch.weights is None else float(exact_sum(sketch.weights))
    weighty = sketch.weighty()
    data = weighty.values.data
    shares = (np.arange(_SKETCH_SIZE) + 0.5) / _SKETCH_SIZE
    if weighty.weights is None:
        data = np.sort(data)[(shares * len(data)).astype(np.intp)]
    else:
        order = data.argsort(kind="stable")
        below = whole_masses(weighty.weights)[order].cumsum()
        data = data[order[below.searchsorted(shares * below[-1])]]
    values = Values(data, None, sketch.values.step)
    return Sketch(values, np.full(_SKETCH_SIZE, total / _SKETCH_SIZE))


def _by_sampled_rank(sketch: Sketch, weight: float) -> Sketch:
    """The values at evenly spaced ranks among the rows, each with the weight of those near it."""
    distinct, rows, masses = _sampled_counts(sketch.values.data, sketch.weights if weight else None)
    rows, masses = (np.append(0, own.cumsum()) / own.sum() for own in (rows, masses))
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
    masses = None if weights is None else whole_masses(weights)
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
