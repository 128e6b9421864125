"""The size and the outcomes of each side of splits that a node does not have yet."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.arrays import Ints
from ..model.splits import Split
from ..model.sums import Sums, partition_sums
from ..model.tree import RuleTree
from ..table.block import Block
from ..table.columns import Column
from ..table.rows import Rows
from .features import Feature, features_of
from .intervals import Groups
from .summary import Summary

#: Splits of which each sends left every row that the one before does, such as rising thresholds.
Nested: TypeAlias = Sequence[Split]
#: The rows and the outcomes' sums in each slice between nested splits, then in the other nodes.
_Slices: TypeAlias = tuple[Ints, list[Sums]]


class Side(NamedTuple):
    rows: int
    #: Of the node's rows.
    share: float
    #: For each of `Summary.outcomes`: its estimate, and its figure as the views write it.
    estimates: list[float]
    texts: list[str]


def sides_of(
    summary: Summary, rows: Rows, node: int, series: Sequence[Nested]
) -> list[tuple[Side, Side]]:
    """For every split of every series, in one pass over all rows."""
    model, outcomes = summary.model, list(summary.outcome_features)
    rows = model.rows_with(rows, [*outcomes, *(nested[0].column for nested in series)])
    found = rows.reduce_partitions(partial(_slices, model.tree, node, series, outcomes), _merge)
    return [pair for slices in found for pair in _pairs(summary, *slices)]


def outcome_gap(sides: tuple[Side, Side], outcome: int) -> float:
    """The variance of an outcome between two sides, so a wide gap counts less for a tiny side."""
    left, right = sides
    gap = np.nan_to_num(left.estimates[outcome] - right.estimates[outcome])
    return float(left.share * right.share * gap**2)


def _slices(
    tree: RuleTree, node: int, series: Sequence[Nested], outcomes: Sequence[Column], block: Block
) -> list[_Slices]:
    inside = np.isin(tree.route(block), tree.spans[node])
    found: list[_Slices] = []
    for nested in series:
        values, size = block[nested[0].column], len(nested) + 2
        places = np.where(inside, sum(~split.goes_left(values) for split in nested), size - 1)
        sums = partition_sums(outcomes, places, size, block) if outcomes else []
        found.append((np.bincount(places, minlength=size), sums))
    return found


def _merge(first: list[_Slices], second: list[_Slices]) -> list[_Slices]:
    return [
        (counts + more_counts, [a + b for a, b in zip(sums, more_sums, strict=True)])
        for (counts, sums), (more_counts, more_sums) in zip(first, second, strict=True)
    ]


def _pairs(summary: Summary, counts: Ints, sums: list[Sums]) -> list[tuple[Side, Side]]:
    end = len(counts) - 1
    members = [slices for cut in range(1, end) for slices in (range(cut), range(cut, end))]
    groups = Groups(members, np.array([counts[slices].sum() for slices in members]), 2)
    measured: dict[tuple[Column, int | None], Feature] = {
        (column, feature.code): feature
        for column, by_slice in zip(summary.outcome_features, sums, strict=True)
        for feature in features_of(column, by_slice, groups, among_present=True)
    }
    sides = []
    for place, size in enumerate(groups.rows.tolist()):
        estimates = [float(measured[f.column, f.code].estimates[place]) for f in summary.outcomes]
        texts = [f.text_of(mean) for f, mean in zip(summary.outcomes, estimates, strict=True)]
        sides.append(Side(size, size / max(counts[:end].sum(), 1), estimates, texts))
    return list(zip(sides[::2], sides[1::2], strict=True))
