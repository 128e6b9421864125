"""How far the clusters and the columns have moved between two sets of rows.

A change counts only if it is beyond chance, as small tables differ a lot by chance alone.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import partial
from operator import add
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from ..core.arrays import Floats
from ..model.distributions import Distribution, watched
from ..model.model import Model
from ..model.tree import ROOT
from ..table.block import Block
from ..table.cells.dtypes import Level
from ..table.columns import CategoryColumn, Column, OrderedColumn, RankColumn
from ..table.columns.categories import positions_among
from ..table.rows import Rows
from ..table.survey.survey import survey_of

#: In rising order. A level is an index into these.
VERDICTS = ("stable", "watch", "refit")
#: The usual limits of the population stability index, for the second and the third verdict.
PSI_LIMITS = (0.10, 0.25)
# Likewise for the mean squared distance to the centres, as a multiple of what it was.
_LOSS_RATIO_LIMITS = (1.3, 2.0)
# Likewise for the share of the rows that hold new categories.
_NEW_LIMITS = (0.005, 0.10)
# On many rows even a trifling change is beyond chance. A refit follows one above either of these.
_NOTABLE_SHIFT, _NOTABLE_PSI = 0.1, 0.03
# The chance of a false alarm from the shares, and again from all columns together.
_FALSE_ALARMS = 0.004
# A fit's distributions come from a sample that is worth about this many rows at most.
_MOST_ROWS = 10_000


class ColumnShift(NamedTuple):
    column: Column
    #: NaN where a file of version 1 does not hold the figure.
    psi: float
    #: The change of the mean in the earlier standard deviations. For a category, the share of
    #: rows that changed value (the total variation distance).
    shift: float
    missing_then: float
    missing_now: float
    #: The values that training did not have, with their shares of the rows.
    unseen: dict[Level, float]
    #: The share of rows with an unseen value that is too common to have been missed by chance.
    new_share: float
    #: It has changed beyond chance and notably, though perhaps too little for a verdict.
    moved: bool
    level: int


class Shifts(NamedTuple):
    then: Model
    now: Model
    psi: float
    psi_level: int
    #: The mean squared distance to the centres, as a multiple of what it was.
    loss_ratio: float
    loss_level: int
    columns: dict[Hashable, ColumnShift]

    @property
    def level(self) -> int:
        return max(self.psi_level, self.loss_level, *(c.level for c in self.columns.values()))


def shifts(then: Model, now: Model, rows: Rows) -> Shifts:
    """`now` is the same tree measured on `rows`."""
    sizes = [
        np.array([model.figures.clusters[label].rows for label in then.names], float)
        for model in (then, now)
    ]
    psi, beyond_chance = stability_index(sizes[0], sizes[1], _FALSE_ALARMS)
    unseen = _unseen_values(now, rows)
    columns = {
        column.name: _column_shift(column, then, now, unseen.get(column.name, {}))
        for column in watched(then.space)
    }
    level = _level(psi, PSI_LIMITS) * beyond_chance
    return Shifts(then, now, psi, level, *_loss_ratio(then, now, rows), columns)


def stability_index(then: Floats, now: Floats, false_alarms: float) -> tuple[float, bool]:
    """The index between two sets of counts, and whether chance could not give one so high."""
    held = (then > 0) | (now > 0)
    # Half a row stands in for none, which would make the index infinite.
    before, after = (
        np.where(counts > 0, counts, 0.5)[held] / (counts.sum() or 1) for counts in (then, now)
    )
    psi = float((after - before) @ np.log(after / before))
    variance = _sampling_variance(then.sum(), now.sum())
    return psi, bool(held.sum() > 1 and psi > variance * chdtri(held.sum() - 1, false_alarms))


def _sampling_variance(rows_then: float, rows_now: float) -> float:
    return 1 / min(max(rows_then, 1), _MOST_ROWS) + 1 / max(rows_now, 1)


def _level(figure: float, limits: tuple[float, float]) -> int:
    return sum(figure >= limit for limit in limits)


def _column_shift(column: Column, then: Model, now: Model, unseen: dict[Level, int]) -> ColumnShift:
    assert now.distributions is not None
    after, before = now.distributions[column.name], _distribution_then(then, column)
    rows_then, rows_now = then.figures.rows, float(after.counts.sum()) or 1
    false_alarms = _FALSE_ALARMS / len(now.distributions)
    missing_now = float(after.counts[-1]) / rows_now
    if before is None:
        psi, moved = math.nan, missing_now == 1 or (missing_now > 0.05 and not column.had_missing)
        missing_then = math.nan if column.had_missing else 0.0
        level = _level(missing_now, (0.05, 0.2)) * moved
    else:
        psi, moved = stability_index(before.counts, after.counts, false_alarms)
        missing_then = float(before.counts[-1] / (before.counts.sum() or 1))
        level = _level(psi, PSI_LIMITS) * moved
    if isinstance(column, OrderedColumn):
        shift, error = _mean_shift(column, then, now)
        if abs(shift) > error * ndtri(1 - false_alarms / 2):
            # For a normal distribution, the index is about the square of the shift.
            moved, level = True, max(level, 0 if before else _level(shift**2, PSI_LIMITS))
    elif before is not None:
        shift = float(
            np.abs(after.counts / rows_now - before.counts / before.counts.sum()).sum() / 2
        )
    else:
        shift = math.nan
    # A value with more rows than this is unlikely to have been absent from training by chance.
    most_by_chance = math.log(false_alarms / 10) / math.log(rows_now / (rows_now + rows_then))
    new_share = sum(count for count in unseen.values() if count > most_by_chance) / rows_now
    level = max(level, _level(new_share, _NEW_LIMITS))
    shares = {value: count / rows_now for value, count in unseen.items()}
    moved = bool(level) or (moved and (abs(shift) > _NOTABLE_SHIFT or psi > _NOTABLE_PSI))
    return ColumnShift(
        column, psi, shift, missing_then, missing_now, shares, new_share, moved, level
    )


def _distribution_then(model: Model, column: Column) -> Distribution | None:
    if model.distributions is not None:
        return model.distributions[column.name]
    # In version 1, only the centre of k-means tells the shares of a category's values.
    root = model.figures.nodes[ROOT]
    if (
        isinstance(column, CategoryColumn)
        and model.objective.degree == 2
        and root.weight == root.rows
    ):
        shares = column.shares(root.center[model.space.slices[column.key]])
        return Distribution(np.empty(0), (shares * root.rows).round())
    return None


def _mean_shift(column: OrderedColumn, then: Model, now: Model) -> tuple[float, float]:
    """The change of the mean in the earlier standard deviations, and its standard error."""
    assert now.distributions is not None
    after = now.distributions[column.name]
    if then.distributions is not None:
        before = then.distributions[column.name]
        change, deviation, rows = after.mean - before.mean, before.deviation, before.present
    else:
        at = then.space.slices[column.key].start
        change = now.figures.nodes[ROOT].center[at] - then.figures.nodes[ROOT].center[at]
        deviation = column.weight if then.settings.scale == "standard" else after.deviation
        rows = then.figures.rows
    if not deviation:
        return math.nan, math.nan
    error = math.sqrt(_sampling_variance(rows, after.present)) * max(1, after.deviation / deviation)
    # A median is less precise than a mean where the rows lie in separate groups.
    error *= 1 if then.distributions or then.objective.degree == 2 else 3
    return float(change / deviation), error


def _unseen_values(now: Model, rows: Rows) -> dict[Hashable, dict[Level, int]]:
    """By column, the rows of each value that training did not have, the commonest first."""
    assert now.distributions is not None
    columns = [
        column
        for column in watched(now.space)
        if isinstance(column, CategoryColumn | RankColumn)
        and now.distributions[column.name].counts[-1 - isinstance(column, CategoryColumn)]
    ]
    surveys = survey_of(rows.source, [c.name for c in columns]).columns if columns else {}
    found = {}
    for column in columns:
        tally = surveys[column.name].tally
        if tally is None:
            continue
        known, least = list(column.levels), 0.0
        if isinstance(column, CategoryColumn):
            known += [spelling for spelling, _ in column.variants]
            # A pooled value was rarer than every level. Only one far above that is surely new.
            least = 3 * now.figures.rows / len(column.levels) if column.pooled else 0
        values = tally.commonest(len(tally.counts))
        places = positions_among(known, values, -1)
        counts = {
            value: tally.counts[value] for value, at in zip(values, places, strict=True) if at < 0
        }
        found[column.name] = {value: count for value, count in counts.items() if count > least}
    return found


def _loss_ratio(then: Model, now: Model, rows: Rows) -> tuple[float, int]:
    before, after = (
        model.figures.cost / (model.figures.nodes[ROOT].weight or 1) for model in (then, now)
    )
    if not before > 0 or not now.figures.nodes[ROOT].weight:
        return math.nan, 0
    loss_ratio = (after / before) ** (2 / then.objective.degree)
    if loss_ratio < _LOSS_RATIO_LIMITS[0]:
        return loss_ratio, 0
    # A few outliers can do that too, but then the rise is within its own standard error.
    squares = rows.reduce(partial(_squared_deviations, now, after), add)
    error = math.sqrt(squares * (1 + now.figures.rows / then.figures.rows))
    beyond_chance = after - before > 4 * error / now.figures.nodes[ROOT].weight
    return loss_ratio, _level(loss_ratio, _LOSS_RATIO_LIMITS) * beyond_chance


def _squared_deviations(model: Model, mean_loss: float, block: Block) -> float:
    return float(np.nansum((block.weights * (model.losses(block) - mean_loss)) ** 2))
