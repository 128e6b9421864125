"""How the columns of a sample relate to each other, without assuming a straight line."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ..core.arrays import Floats, Ints
from ..table.block import Block
from ..table.columns import Column, OrderedColumn
from ..table.sampling import Sample
from ..table.space import Space


def thinned(sample: Sample, space: Space, most_cells: int) -> Sample:
    """Every so many rows, in the order of their hashes, if a matrix of all would be large."""
    return sample.take(slice(None, None, 1 + len(sample.block) * space.width // most_cells))


def effective_rows(weights: Floats, copies: Floats) -> float:
    """The number of equally weighted rows that would be as precise (Kish's formula)."""
    shares = weights / weights.sum()
    return float(1 / (shares**2 / np.maximum(copies, 1)).sum())


def value_codes(column: Column, block: Block) -> Ints:
    """Numbers from 0 for the distinct values, in their order. Missing ones count as in a split."""
    values = block[column]
    keys = column.keys(values) if isinstance(column, OrderedColumn) else values.data
    return np.unique(keys, return_inverse=True)[1]


def midranks(codes: Ints, weights: Floats) -> Floats:
    """For each row, the share of the weight below it, with half of that of its ties."""
    shares = np.bincount(codes, weights) / weights.sum()
    return np.asarray(shares.cumsum() - shares / 2)[codes]


def binned(column: Column, block: Block, weights: Floats, most: int) -> Ints:
    """Numbers from 0 for a category's values, or for up to `most` ranges of about equal weight."""
    codes = value_codes(column, block)
    if not isinstance(column, OrderedColumn) or codes.max() < most:
        return codes
    return np.unique((midranks(codes, weights) * most).astype(int), return_inverse=True)[1]


def group_means(values: Floats, groups: Ints, weights: Floats) -> tuple[Floats, Floats]:
    """Each group's mean of the (rows, m) values, and its share of the weight."""
    shares = np.bincount(groups, weights) / weights.sum()
    parts = weights / weights.sum() / shares[groups]
    return csr_array((parts, (groups, np.arange(len(groups))))) @ values, shares


def explained_share(values: Floats, groups: Ints, weights: Floats, rows: float) -> float:
    """The share of the values' variance that lies between the groups: the adjusted R²."""
    offsets = values - np.average(values, 0, weights)
    means, shares = group_means(offsets, groups, weights)
    variance, count = np.average(offsets**2, 0, weights).sum(), np.count_nonzero(shares)
    if variance < 1e-12 or rows < 2 * count:
        return 0
    return float(1 - (1 - shares @ (means**2).sum(axis=1) / variance) * (rows - 1) / (rows - count))


def best_jaccard(places: Ints, others: Ints, weights: Floats, k: int) -> Floats:
    """Each of k clusters' Jaccard similarity to the most like it of the others. NaN if empty."""
    width = int(others.max()) + 1
    both = np.bincount(places * width + others, weights, k * width).reshape(k, width)
    sizes = both.sum(axis=1, keepdims=True)
    either = sizes + both.sum(axis=0) - both
    return (both / np.where(sizes > 0, either, np.nan)).max(axis=1)
