"""Measure a tree on later rows, and judge its clusters' shares, centres and tightness."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..core.arrays import Floats, Ints
from ..fitting.preparing import no_rows
from ..model.distributions import Distributions, added, of_block, of_draw
from ..model.figures import measure
from ..model.model import Model
from ..model.tree import ROOT, Label
from ..table.block import Block
from ..table.columns import CategoryColumn, Column, OrderedColumn
from ..table.rows import Rows
from .column_shifts import (
    FALSE_ALARMS,
    PSI_LIMITS,
    ColumnShift,
    column_shifts,
    level_of,
    stability_index,
)

#: In rising order. A level is an index into these.
VERDICTS = ("stable", "watch", "refit")
# The limits for the mean squared distance to the centres, as a multiple of what it was.
_LOSS_RATIO_LIMITS = (1.3, 2.0)


class CenterShift(NamedTuple):
    """The column in which the clusters' centres moved most, and the cluster that moved most."""

    column: Column
    cluster: Label
    level: int


class Shifts(NamedTuple):
    then: Model
    #: The same tree, measured on the later rows.
    now: Model
    #: The rows of each cluster then and now, less empty rows that have no say.
    sizes: tuple[Ints, Ints]
    psi: float
    psi_level: int
    #: The mean loss of each cluster's later rows at its earlier centre.
    losses: Floats
    #: The mean squared distance to the earlier centres, as a multiple of what it was.
    loss_ratio: float
    loss_level: int
    centers: CenterShift | None
    columns: dict[Hashable, ColumnShift]

    @property
    def level(self) -> int:
        levels = self.psi_level, self.loss_level, self.centers.level if self.centers else 0
        return max(*levels, *(change.level for change in self.columns.values()))


def shifts(then: Model, rows: Rows) -> Shifts:
    figures = measure(rows, then.space, then.objective, then.tree, then.reference)
    if not figures.rows:
        raise no_rows()
    like = then.distributions or of_draw(then.space, rows)
    distributions, sums = rows.reduce(partial(_measured, then, like), _merged)
    now = replace(then, figures=figures, distributions=distributions).with_outcomes_of(rows)
    sizes = _sizes(then), _sizes(now)
    psi, beyond_chance = stability_index(
        sizes[0].astype(float), sizes[1].astype(float), FALSE_ALARMS
    )
    psi_level = level_of(psi, PSI_LIMITS) * beyond_chance
    losses = sums[1] / np.where(sums[0] > 0, sums[0], np.nan)
    loss_ratio, loss_level = _loss_ratio(then, sums, sizes)
    centers, columns = _center_shift(then, now, sizes), column_shifts(then, now, rows)
    return Shifts(
        then, now, sizes, psi, psi_level, losses, loss_ratio, loss_level, centers, columns
    )


def _measured(then: Model, like: Distributions, block: Block) -> tuple[Distributions, Floats]:
    """The columns' distributions, and by cluster the sums of w, wL, w², w²L and w²L².

    Here w is a row's weight and L its loss at the earlier centre, if its cluster had one.
    """
    losses, places = then.losses(block), then.tree.cluster_places(block)
    weights = block.weights * ~np.isnan(losses)
    weighted = weights * np.nan_to_num(losses)
    terms = weights, weighted, weights**2, weights * weighted, weighted**2
    sums = np.array([np.bincount(places, term, len(then.names)) for term in terms], float)
    return of_block(then.space, like, block), sums


def _merged(
    first: tuple[Distributions, Floats], second: tuple[Distributions, Floats]
) -> tuple[Distributions, Floats]:
    return added(first[0], second[0]), first[1] + second[1]


def _sizes(model: Model) -> Ints:
    """Under `clean`, empty rows are those without weight, in the cluster that takes such a row."""
    figures = [model.figures.clusters[label] for label in model.names]
    sizes = np.array([figure.rows for figure in figures])
    # A row with a weight in a column of the frame is not empty.
    if not model.settings.clean or model.settings.weight_column is not None:
        return sizes
    blank = {column.key: column.read(pd.Series([None])) for column in model.tree.columns}
    [place] = model.tree.cluster_places(Block(blank, 1))
    weightless = sizes - np.array([figure.weight for figure in figures])
    if not model.figures.weighted and not np.delete(weightless, place).any():
        sizes[place] -= max(0, round(weightless[place]))
    elif model.distributions and all(column.had_missing for column in model.space.all_columns):
        counted = next(iter(model.distributions.values())).counts.sum()
        sizes[place] -= np.clip(round(sizes.sum() - counted), 0, sizes[place])
    return sizes


def _loss_ratio(then: Model, sums: Floats, sizes: tuple[Ints, Ints]) -> tuple[float, int]:
    weight, loss, squared_weight, product, square = sums.sum(axis=1)
    before = then.figures.cost / (then.figures.nodes[ROOT].weight or 1)
    if not before > 0 or not weight:
        return math.nan, 0
    after = loss / weight
    loss_ratio = float((after / before) ** (2 / then.objective.degree))
    # More rows in the looser clusters is a change of shares, and is judged there.
    means = [figure.mean_loss for figure in then.figures.clusters.values()]
    expected = max(before, float(sums[0] @ means / weight))
    # Centres lie nearer to the rows that they were taken from than to any others.
    rows_then, rows_now, k = sizes[0].sum(), sizes[1].sum(), len(then.names)
    expected *= (rows_then + k) / max(rows_then - k, 1)
    # A few outliers can raise the mean too, but then by no more than its own standard error.
    scatter = max(0, square - 2 * after * product + after**2 * squared_weight)
    error = math.sqrt(scatter * (1 + rows_now / rows_then)) / weight
    return loss_ratio, level_of(loss_ratio, _LOSS_RATIO_LIMITS) * int(after - expected > 4 * error)


def _center_shift(then: Model, now: Model, sizes: tuple[Ints, Ints]) -> CenterShift | None:
    """Two clusters can swap their values of a column while the column as a whole stays the same.

    The figure is the clusters' mean squared shift in that column's standard deviations, so the
    limits of the stability index suit it.
    """
    space, labels = then.space, list(then.names)
    before, after = ([model.figures.clusters[label] for label in labels] for model in (then, now))
    moves = np.array([now.means(b) - then.means(a) for a, b in zip(before, after, strict=True)])
    moves[[not (a.weight and b.weight) for a, b in zip(before, after, strict=True)]] = 0
    rows_then, rows_now = np.maximum(sizes, 1)
    # No cluster's variance can exceed that of all rows divided by its share of them.
    variances = rows_then.sum() / rows_then**2 + rows_now.sum() / rows_now**2
    chance = variances * ndtri(1 - FALSE_ALARMS / (2 * len(labels) * len(space.columns))) ** 2
    whole, found = then.means(then.figures.nodes[ROOT]), []
    for column in space.columns:
        at = space.slices[column.key]
        if isinstance(column, OrderedColumn):
            variance = max(then.deviation(column), now.deviation(column)) ** 2
        else:
            assert isinstance(column, CategoryColumn)
            variance = float(whole[at] @ (column.weight * column.height - whole[at]))
        squares = (moves[:, at] ** 2).sum(axis=1) / (variance if variance > 1e-12 else np.inf)
        found.append((column, (squares > chance) * squares * rows_now / rows_now.sum()))
    column, parts = max(found, key=lambda pair: pair[1].sum())
    # A median can jump from one value to another by chance, so it has no vote.
    level = level_of(parts.sum(), PSI_LIMITS) * (then.objective.degree == 2)
    return CenterShift(column, labels[parts.argmax()], level) if parts.any() else None
