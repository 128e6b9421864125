"""The last step of `scale="auto"`: columns that go with others count somewhat more.

A cut on such a column tells of the others too, and one on a column like the day of the month tells
of nothing else.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.moments import ratio
from ..table.columns import Column, GapColumn, OrderedColumn
from ..table.sampling import Sample
from ..table.space import Space

# A factor is (floor + the column's squared correlations with the others) to this power. On two sets
# of public tables, a stronger pull let one family of columns make all the cuts.
_FLOOR, _POWER = 0.2, 0.25
# A column that restates another, as a logarithm or in other words, is little more to go by. So one
# squared correlation counts for this much at most, and n copies each get n to this power.
_MOST_FROM_ONE, _COPIES_POWER = 0.5, -0.35
# A squared correlation to this power is the part of a copy that it makes: 0.06 at r = 0.7.
_SHARPNESS = 4
# On a very wide table, fewer rows and fewer of the other columns will do.
_MOST_CELLS, _MOST_OTHERS = 4_000_000, 1000


def related(space: Space, pilot: Sample) -> Space:
    """The space with each column's weight times its factor. Their mean square is 1."""
    some = slice(None, None, 1 + len(pilot.block) * space.width // _MOST_CELLS)
    shares = pilot.weights[some] / pilot.weights[some].sum()
    points = space.points(pilot.block.take(some)).dense()
    offsets = (points - shares @ points) * np.sqrt(shares)[:, None]
    sums, copies = _kinship(space, offsets, rows=1 / (shares @ shares)).T
    factors = (_FLOOR + sums) ** _POWER * copies**_COPIES_POWER
    # Rounded, so that the last digits of a sum cannot change the tree.
    factors = (factors / np.sqrt(np.mean(factors**2))).round(2)
    by_key = dict(zip((column.key for column in space.columns), factors.tolist(), strict=True))
    gaps = [own for own in space.columns if isinstance(own, GapColumn)]
    patterns = {own.key: pilot.block[own].data.tobytes() for own in gaps}
    alike = Counter(patterns.values())
    new: dict[Hashable, Column] = {}
    for column in space.columns:
        if isinstance(column, GapColumn):
            of = new[column.name]
            assert isinstance(of, OrderedColumn)
            # Columns that are missing together make one trait between them.
            factor = by_key[column.key] / by_key[of.key] / alike[patterns[column.key]] ** 0.5
            new[column.key] = GapColumn.beside(of, column.height * factor)
        else:
            new[column.key] = replace(column, weight=column.weight * by_key[column.key])
    cuttable = space.rule_columns and tuple(new.get(own.key, own) for own in space.rule_columns)
    return Space(tuple(new.values()), cuttable)


def _kinship(space: Space, offsets: Floats, rows: float) -> Floats:
    """A row for each column: the sum of its squared correlations, and its number of copies.

    Each is the share of its variance that one other column accounts for, less what chance gives.
    """
    step = 1 + space.width // _MOST_OTHERS
    others = [own for own in space.columns if not isinstance(own, GapColumn)][::step]
    bases = [_basis(offsets[:, space.slices[own.key]]) for own in others]
    directions = np.array([basis.shape[1] for basis in bases])
    owners = np.repeat(np.arange(len(others)), directions)
    # (coordinates, directions of the others)
    explained = (offsets.T @ np.hstack(bases)) ** 2
    variances = np.einsum("ij,ij->j", offsets, offsets)
    places = {own.name: place for place, own in enumerate(others)}
    found = []
    for column in space.columns:
        own, foreign = space.slices[column.key], np.arange(len(others)) != places.get(column.name)
        by_other = np.bincount(owners, explained[own].sum(axis=0), len(others)).astype(float)
        shares = (ratio(by_other, variances[own].sum()) - directions / rows)[foreign]
        # A category of many values can account for a number without being a copy of it.
        mutual = np.minimum(1, np.count_nonzero(variances[own]) / np.maximum(directions, 1))
        copies = (np.maximum(shares, 0) * mutual[foreign]) ** _SHARPNESS
        found.append((max(0, np.minimum(shares, _MOST_FROM_ONE).sum()), copies.sum()))
    return step * np.array(found) + [0, 1]


def _basis(offsets: Floats) -> Floats:
    """Orthonormal directions that span a column's coordinates."""
    variances, axes = np.linalg.eigh(offsets.T @ offsets)
    kept = variances > 1e-9 * variances.max()
    return np.asarray(offsets @ axes[:, kept] / np.sqrt(variances[kept]))
