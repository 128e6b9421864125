"""The last step of `scale="auto"`: columns that correlate with others count somewhat more.

A cut on such a column separates the rows in the other columns too. A cut on an unrelated one, such
as the day of the month, does not.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.moments import ratio
from ..table.columns import Column, GapColumn, OrderedColumn
from ..table.sampling import Sample
from ..table.space import Space
from .associations import thinned

# A factor is (floor + the column's squared correlations with the others) to this power. On two sets
# of public tables, a higher power let one family of columns make all the cuts.
_FLOOR, _POWER = 0.2, 0.25
# A near copy of a column, such as its logarithm, adds little information. So one squared
# correlation counts for this much at most, and each of n copies is multiplied by n to this power.
_MOST_FROM_ONE, _COPIES_POWER = 0.5, -0.35
# A correlated column counts as a fraction of a copy: r² to this power, which is 0.06 at r = 0.7.
_SHARPNESS = 4
# On a very wide table, fewer rows and fewer of the other columns will do.
_MOST_CELLS, _MOST_OTHERS = 4_000_000, 1000


def weighted_by_correlation(space: Space, pilot: Sample) -> Space:
    """The space with each column's weight times its factor. The factors' mean square is 1."""
    few = thinned(pilot, space, _MOST_CELLS)
    shares, points = few.weights / few.weights.sum(), space.points(few.block).dense()
    offsets = (points - shares @ points) * np.sqrt(shares)[:, None]
    sums, copies = _correlations(space, offsets, rows=1 / (shares @ shares)).T
    factors = (_FLOOR + sums) ** _POWER * copies**_COPIES_POWER
    # Rounded, so that the last digits of a sum cannot change the tree.
    factors = (factors / np.sqrt(np.mean(factors**2))).round(2)
    by_key = dict(zip((column.key for column in space.columns), factors.tolist(), strict=True))
    gaps = [column for column in space.columns if isinstance(column, GapColumn)]
    patterns = {column.key: pilot.block[column].data.tobytes() for column in gaps}
    pattern_counts = Counter(patterns.values())
    for gap in gaps:
        # Columns that are missing in the same rows share the weight of one indicator.
        by_key[gap.key] = (
            by_key[gap.key] / by_key[gap.name] / pattern_counts[patterns[gap.key]] ** 0.5
        )
    return reweighted(space, by_key)


def reweighted(space: Space, factors: Mapping[Hashable, float]) -> Space:
    """With factors by column key. A missing-value indicator also takes that of its column."""
    new: dict[Hashable, Column] = {}
    for column in space.columns:
        factor = factors.get(column.key, 1)
        if isinstance(column, GapColumn):
            base = new[column.name]
            assert isinstance(base, OrderedColumn)
            new[column.key] = GapColumn.beside(base, column.height * factor)
        else:
            new[column.key] = replace(column, weight=column.weight * factor)
    cuttable = space.rule_columns and tuple(new.get(c.key, c) for c in space.rule_columns)
    return Space(tuple(new.values()), cuttable)


def _correlations(space: Space, offsets: Floats, rows: float) -> Floats:
    """A row for each column: the sum of its squared correlations, and its number of copies.

    A squared correlation is here the share of the column's variance that another column explains
    (R²), less the share expected by chance. `offsets` are the centred, weighted coordinates, and
    `rows` is their effective number.
    """
    step = 1 + space.width // _MOST_OTHERS
    others = [column for column in space.columns if not isinstance(column, GapColumn)][::step]
    bases = [_basis(offsets[:, space.slices[column.key]]) for column in others]
    directions = np.array([basis.shape[1] for basis in bases])
    owners = np.repeat(np.arange(len(others)), directions)
    # The variance of each coordinate that each direction of the other columns explains.
    explained = (offsets.T @ np.hstack(bases)) ** 2
    variances = np.einsum("ij,ij->j", offsets, offsets)
    places = {column.name: place for place, column in enumerate(others)}
    found = []
    for column in space.columns:
        span, is_other = space.slices[column.key], np.arange(len(others)) != places.get(column.name)
        by_other = np.bincount(owners, explained[span].sum(axis=0), len(others)).astype(float)
        shares = (ratio(by_other, variances[span].sum()) - directions / rows)[is_other]
        # A category of many values can account for a number without being a copy of it.
        mutual = np.minimum(1, np.count_nonzero(variances[span]) / np.maximum(directions, 1))
        copies = (np.maximum(shares, 0) * mutual[is_other]) ** _SHARPNESS
        found.append((max(0, np.minimum(shares, _MOST_FROM_ONE).sum()), copies.sum()))
    return step * np.array(found) + [0, 1]


def _basis(offsets: Floats) -> Floats:
    """Orthonormal directions that span a column's coordinates."""
    variances, axes = np.linalg.eigh(offsets.T @ offsets)
    kept = variances > 1e-9 * variances.max()
    return np.asarray(offsets @ axes[:, kept] / np.sqrt(variances[kept]))
