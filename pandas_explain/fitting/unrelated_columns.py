"""Find the columns that are unrelated to the rest, and so could hide or multiply clear groups."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtri

from ..core.arrays import Floats, Ints, Mask
from ..table.columns import Column, GapColumn, OrderedColumn
from ..table.space import Space
from .associations import binned, effective_rows
from .choosing_k import rounding_step
from .training_sample import TrainingSample

# Among more columns than this, no single one has the weight to split a group.
_MOST_COLUMNS = 40
_RANGES, _CHANCE = 8, 1e-4
# The least mean square contingency (φ², which is like r²) of two related columns. A column of few
# values splits every group cleanly, so it needs more than a slight relation to have a say.
_RELATED, _RELATED_IF_DISCRETE = 0.02, 0.1
_FEW_STEPS = 12
# A histogram of so many bars has a valley where the root of a count lies this far below those of
# the peaks on either side, which is four standard errors, and the count is below this share.
_BARS, _VALLEY_DEPTH, _VALLEY_SHARE = 32, 2.8, 0.3


def unrelated_columns(space: Space, sample: TrainingSample) -> list[Hashable]:
    """Those that can hold no groups of their own, provided that some other column can.

    Groups can lie in a number with several peaks, in related columns of which one is continuous,
    or in three related columns of any kind.
    """
    columns = [column for column in space.columns if not isinstance(column, GapColumn)]
    if not 1 < len(columns) <= _MOST_COLUMNS:
        return []
    histograms = [_histogram(column, sample) for column in columns]
    discrete = np.array([counts is None for counts in histograms])
    bins = [binned(column, sample.block, sample.weights, _RANGES) for column in columns]
    least = np.where(discrete | discrete[:, None], _RELATED_IF_DISCRETE, _RELATED)
    families = connected_components(_related(bins, sample, least))[1]
    sizes = np.bincount(families)[families]
    peaked = np.array([counts is not None and _has_valley(counts) for counts in histograms])
    may_hold_groups = np.isin(families, families[peaked | (sizes > 1 + discrete)])
    # One column with a gap, or a few categories, must not silence the most of a table.
    firm = (may_hold_groups & ~discrete).sum() > 1
    silences_few = (~may_hold_groups).sum() <= 1 + may_hold_groups.sum()
    if not may_hold_groups.any() or not (firm or silences_few):
        return []
    return [column.name for column, kept in zip(columns, may_hold_groups, strict=True) if not kept]


def _histogram(column: Column, sample: TrainingSample) -> Floats | None:
    """None for a column of few values. Each bar spans a whole number of the column's steps."""
    if not isinstance(column, OrderedColumn):
        return None
    values = sample.block[column]
    keys, step = column.keys(values).astype(float), rounding_step(column, values)
    if not step or np.ptp(keys) < _FEW_STEPS * step:
        return None
    width = step * np.ceil(np.ptp(keys) / step / min(_BARS, np.sqrt(sample.drawn.sum())))
    counts = np.bincount(((keys - keys.min() + step / 2) / width).astype(int), sample.weights)
    return counts / counts.sum() * effective_rows(sample.weights, sample.drawn)


def _has_valley(counts: Floats) -> bool:
    peaks = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    deep = np.sqrt(peaks) - np.sqrt(counts) > _VALLEY_DEPTH
    return bool((deep & (counts < _VALLEY_SHARE * peaks)).any())


def _related(bins: list[Ints], sample: TrainingSample, least: Floats) -> Mask:
    """Pearson's χ² test for every two columns."""
    shares = sample.weights / sample.weights.sum()
    rows = effective_rows(sample.weights, sample.drawn)
    sizes = np.array([codes.max() + 1 for codes in bins])
    starts = sizes.cumsum() - sizes
    indicators = np.zeros((len(shares), sizes.sum()))
    np.put_along_axis(indicators, np.column_stack(bins) + starts, np.sqrt(shares)[:, None], axis=1)
    joint = indicators.T @ indicators
    cells = joint**2 / np.outer(joint.diagonal(), joint.diagonal())
    contingency = np.add.reduceat(np.add.reduceat(cells, starts), starts, axis=1) - 1
    freedom = np.maximum(np.outer(sizes - 1, sizes - 1), 1)
    beyond_chance = contingency * rows > chdtri(freedom, _CHANCE)
    return np.asarray(beyond_chance & (contingency - freedom / rows > least))
