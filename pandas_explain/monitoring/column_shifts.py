"""How far one column has moved between two sets of rows.

A change counts only if it is beyond chance, as small tables differ a lot by chance alone.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from ..core.arrays import Floats
from ..model.distributions import Distribution, watched
from ..model.model import Model
from ..model.tree import ROOT
from ..table.cells.dtypes import Level
from ..table.columns import CategoryColumn, Column, OrderedColumn, RankColumn
from ..table.columns.categories import positions_among
from ..table.rows import Rows
from ..table.survey.survey import ColumnSurvey, survey_of

#: The usual limits of the population stability index, for the second and the third verdict.
PSI_LIMITS = (0.10, 0.25)
#: The chance of a false alarm from each kind of finding, such as from all columns together.
FALSE_ALARMS = 0.004
# The limits for the share of the rows that hold new categories.
_NEW_LIMITS = (0.005, 0.10)
# On many rows even a trifling change is beyond chance. A refit follows one above either of these.
_NOTABLE_SHIFT, _NOTABLE_PSI = 0.1, 0.03
# A fit's distributions come from a sample that is worth about this many rows at most.
_MOST_ROWS = 10_000
# A value with fewer rows than this in the two tables together cannot be judged alone.
_FEW_ROWS = 10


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
    #: If the change lies in the few rows that hold neither the median nor a gap: their mean
    #: coordinates then and now.
    minority: tuple[float, float] | None = None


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


def level_of(figure: float, limits: tuple[float, float]) -> int:
    return sum(figure >= limit for limit in limits)


def column_shifts(then: Model, now: Model, rows: Rows) -> dict[Hashable, ColumnShift]:
    unseen = _unseen_values(now, rows)
    return {
        column.name: _column_shift(column, then, now, unseen.get(column.name, {}))
        for column in watched(then.space)
    }


def _column_shift(column: Column, then: Model, now: Model, unseen: dict[Level, int]) -> ColumnShift:
    assert now.distributions is not None
    after, before = now.distributions[column.name], _distribution_then(then, column)
    rows_then, rows_now = then.figures.rows, float(after.counts.sum()) or 1
    false_alarms = FALSE_ALARMS / len(now.distributions)
    missing_now = float(after.counts[-1]) / rows_now
    if before is None:
        psi, moved = math.nan, missing_now == 1 or (missing_now > 0.05 and not column.had_missing)
        missing_then = math.nan if column.had_missing else 0.0
        level = level_of(missing_now, (0.05, 0.2)) * moved
    else:
        psi, moved = stability_index(before.counts, after.counts, false_alarms)
        missing_then = float(before.counts[-1] / (before.counts.sum() or 1))
        judged = psi
        if isinstance(column, CategoryColumn):
            judged, moved = stability_index(*_comparable(column, before, after), false_alarms)
        level = level_of(judged, PSI_LIMITS) * moved
    if isinstance(column, OrderedColumn):
        shift, error = _mean_shift(column, then, now)
        if abs(shift) > error * ndtri(1 - false_alarms / 2):
            # For a normal distribution, the index is about the square of the shift.
            moved, level = True, max(level, 0 if before else level_of(shift**2, PSI_LIMITS))
    elif before is not None:
        shift = float(
            np.abs(after.counts / rows_now - before.counts / before.counts.sum()).sum() / 2
        )
    else:
        shift = math.nan
    # A value with more rows than this is unlikely to have been absent from training by chance.
    most_by_chance = math.log(false_alarms / 10) / math.log(rows_now / (rows_now + rows_then))
    new_share = sum(count for count in unseen.values() if count > most_by_chance) / rows_now
    level = max(level, level_of(new_share, _NEW_LIMITS))
    minority = None
    if before is not None and isinstance(column, OrderedColumn):
        minority = _minority_shift(before, after, false_alarms)
        level = max(level, int(minority is not None))
    shares = {value: count / rows_now for value, count in unseen.items()}
    moved = bool(level) or (moved and (abs(shift) > _NOTABLE_SHIFT or psi > _NOTABLE_PSI))
    return ColumnShift(
        column, psi, shift, missing_then, missing_now, shares, new_share, moved, level, minority
    )


def _comparable(
    column: CategoryColumn, before: Distribution, after: Distribution
) -> tuple[Floats, Floats]:
    """A category's counts then and now, less what comes of choosing its levels on the earlier rows.

    Those rows have every rare level and no unseen value, so the two kinds are counted as one.
    """
    then, now, other = before.counts.copy(), after.counts.copy(), column.other_code
    if column.pooled:
        # A level may have been among the commonest by luck, and so be rarer now.
        surplus = then - now * then.sum() / (now.sum() or 1)
        luck = np.clip(surplus[:other], 0, 2 * np.sqrt(then[:other]))
        luck *= np.clip(-surplus[other] / (luck.sum() or 1), 0, 1)
        then[:other] -= luck
        then[other] += luck.sum()
    places = np.where(then + now < _FEW_ROWS, other, np.arange(column.size))
    return np.bincount(places, then).astype(float), np.bincount(places, now).astype(float)


def _minority_shift(
    before: Distribution, after: Distribution, false_alarms: float
) -> tuple[float, float] | None:
    """In a column that is mostly one value or missing, the means of the others if they changed.

    However much they change, they are too few to move the index of the whole column.
    """
    sampled = min(1, _MOST_ROWS / (before.counts.sum() or 1))
    # The median has the coordinate 0, so its rows add nothing to the sums.
    usual, parts = int(before.edges.searchsorted(0)), []
    for whole in (before, after):
        counts = whole.counts.copy()
        counts[usual] *= before.counts[usual] < before.present / 2
        parts.append(replace(whole, counts=counts))
    then, now = parts
    if min(then.present, now.present) < _FEW_ROWS or then.present > before.counts.sum() / 2:
        return None
    psi, clear = stability_index(then.counts[:-1] * sampled, now.counts[:-1], false_alarms)
    # Older files have one bin for all of these rows, so only their mean can tell.
    variance = then.deviation**2 / (then.present * sampled) + now.deviation**2 / now.present
    error = max(math.sqrt(variance), then.deviation / math.sqrt(now.present))
    limit = max(
        then.deviation / 2,
        error * stdtrit(min(then.present, now.present) - 1, 1 - false_alarms / 2),
        1e-9,
    )
    changed = (clear and psi >= PSI_LIMITS[1]) or abs(now.mean - then.mean) > limit
    return (then.mean, now.mean) if changed else None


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
        rows_of = _value_counts(surveys[column.name])
        known, least = [*column.levels, *(spelling for spelling, _ in column.variants)], 0.0
        if isinstance(column, RankColumn):
            known += column.off_scale
        else:
            # A pooled value was rarer than every level. Only one far above that is surely new.
            least = 3 * now.figures.rows / len(column.levels) if column.pooled else 0
        places = positions_among(known, rows_of, -1)
        pairs = zip(rows_of.items(), places, strict=True)
        found[column.name] = {value: n for (value, n), at in pairs if at < 0 and n > least}
    return found


def _value_counts(surveyed: ColumnSurvey) -> dict[Level, int]:
    """The commonest first. Codes are surveyed as numbers, so their counts come from the sketch."""
    if (tally := surveyed.tally) is not None:
        return {value: tally.counts[value] for value in tally.commonest(len(tally.counts))}
    if (statistics := surveyed.statistics) is None or not statistics.whole:
        return {}
    codes, places = np.unique(statistics.sketch.values.data, return_inverse=True)
    masses = np.bincount(places, statistics.sketch.masses)
    counts = masses / masses.sum() * statistics.count
    return {int(codes[at]): round(counts[at]) for at in np.argsort(-counts, kind="stable")}
