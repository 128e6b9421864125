"""Tune each threshold on the real values, and make it a number that a person would choose."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from ..core.arrays import Array, Floats, Ints
from ..model.splits import ThresholdSplit
from ..model.tree import Branch, RuleTree
from ..table.block import Block
from ..table.cells.values import Number, Values
from ..table.columns import OrderedColumn
from ..table.rows import Rows

#: The share of the cost that rounder thresholds may add, in all.
ROUNDING_SHARE = 1e-3


@dataclass(frozen=True)
class RowLosses:
    """The loss of each row of a sample in each cluster, with the centres held still."""

    block: Block
    #: (clusters, rows), weighted, with the clusters in the tree's order.
    losses: Floats
    #: (rows,): the table rows that each counts for, and how many of those a cluster needs.
    counts: Floats
    least_count: float = 0

    def change(self, tree: RuleTree, left: Ints, right: Ints, rows: Ints) -> Floats:
        """For each of `rows`, its loss at the leaf position in `left` less that in `right`."""
        clusters = tree.cluster_indices
        return np.asarray(self.losses[clusters[left], rows] - self.losses[clusters[right], rows])

    def allows(self, tree: RuleTree, leaves: Ints) -> bool:
        """Whether, with the rows at these leaf positions, no leaf is empty and no cluster small."""
        counts = np.bincount(leaves, self.counts, len(tree.leaves))
        sizes = np.bincount(tree.cluster_indices, counts)
        return bool(counts.all() and sizes.min() >= self.least_count)


@dataclass(frozen=True)
class _SortedRows:
    """A node's rows in the order of its column. Position p sends the first p of them left."""

    column: OrderedColumn
    rows: Ints
    values: Values
    keys: Array

    def position(self, threshold: Number) -> int:
        return int(np.count_nonzero(self.column.at_most(self.values, threshold)))

    def gap(self, position: int) -> tuple[Number, Number]:
        low, high = self.keys[position - 1 : position + 1]
        return self.column.threshold_at(low, self.values), self.column.threshold_at(
            high, self.values
        )

    def round_positions(self, position: int) -> Iterator[list[int]]:
        """Where the round thresholds near this position cut, the roundest first."""
        for pair in self.column.neighbours(sum(map(Fraction, self.gap(position))) / Fraction(2)):
            yield [self.position(threshold) for threshold in pair]


def with_tuned_thresholds(
    tree: RuleTree, row_losses: RowLosses, allowance: float | None
) -> RuleTree:
    """Move each threshold to its best value, or with an `allowance`, to a round one.

    The round thresholds together add at most `allowance` to the loss.
    No leaf is emptied and no cluster falls below its least count.
    """
    nodes = dict(tree.nodes)
    outcomes = leaf_outcomes(tree, row_losses.block)
    leaves = outcomes[0].astype(np.intp)
    remaining = sum(isinstance(b.split, ThresholdSplit) for b in tree.branches.values())
    # The walk reads each node after yielding it, so it follows the new thresholds.
    for at, rows in RuleTree(nodes).descend(row_losses.block):
        branch = nodes[at]
        if not isinstance(branch, Branch) or not isinstance(branch.split, ThresholdSplit):
            continue
        ordered = _sorted_rows(branch.split.column, row_losses.block, rows)
        left, right = outcomes[branch.left][ordered.rows], outcomes[branch.right][ordered.rows]
        change = row_losses.change(tree, left, right, ordered.rows)
        position = ordered.position(branch.split.threshold)
        # The rise in loss at each position; infinite where a cut cannot fall.
        rises = np.concatenate([[0], change.cumsum()])
        rises -= rises[position]
        rises[np.concatenate([[True], ordered.keys[1:] == ordered.keys[:-1], [True]])] = np.inf
        if allowance is None:
            options = _gainful_positions(rises, position)
        else:
            # A cut may take twice its even share, as most need far less.
            share = allowance * min(1, 2 / remaining)
            ranked = (
                sorted(pair, key=rises.__getitem__) for pair in ordered.round_positions(position)
            )
            options = (option for pair in ranked for option in pair if rises[option] <= share)
        for option in options:
            moved = leaves.copy()
            moved[ordered.rows] = np.concatenate([left[:option], right[option:]])
            if row_losses.allows(tree, moved):
                position, leaves = option, moved
                break
        if allowance is not None:
            allowance -= max(0, rises[position])
        remaining -= 1
        low, high = ordered.gap(position)
        threshold = low if allowance is None else ordered.column.roundest(low, high)
        nodes[at] = replace(branch, split=ThresholdSplit(ordered.column, threshold))
    return RuleTree(nodes)


def _gainful_positions(rises: Floats, position: int) -> Iterator[int]:
    """Positions that lower the loss: the best, then fallbacks in case a size limit forbids it.

    Each fallback is the best within half the last one's distance from `position`.
    """
    start, stop = 0, len(rises)
    while rises[best := start + int(rises[start:stop].argmin())] < 0:
        yield best
        reach = abs(best - position) // 2
        start, stop = max(0, position - reach), position + reach + 1


def _sorted_rows(column: OrderedColumn, block: Block, rows: Ints) -> _SortedRows:
    keys = column.keys(block[column][rows])
    order = keys.argsort()
    return _SortedRows(column, rows[order], block[column][rows[order]], keys[order])


def leaf_outcomes(tree: RuleTree, block: Block) -> dict[int, Ints]:
    """For each node, the leaf position that every row would reach from there."""
    outcomes: dict[int, Ints] = {
        at: np.broadcast_to(np.int16(tree.spans[at].start), len(block)) for at in tree.leaves
    }
    for at, branch in reversed(tree.branches.items()):
        left, right = outcomes[branch.left], outcomes[branch.right]
        outcomes[at] = right + branch.split.goes_left(block[branch.split.column]) * (left - right)
    return outcomes


_Gaps = dict[int, tuple[list[Number], list[Number]]]


def rounded_in_place(tree: RuleTree, rows: Rows) -> RuleTree:
    """Each threshold as round as it can be while no row of the table changes side."""
    nodes = dict(tree.nodes)
    for at, (lows, highs) in rows.reduce(partial(_gaps, tree), _narrowest).items():
        branch = tree.branches[at]
        if lows and highs and isinstance(column := branch.split.column, OrderedColumn):
            threshold = column.roundest(max(lows), min(highs))
            nodes[at] = replace(branch, split=ThresholdSplit(column, threshold))
    return RuleTree(nodes)


def _gaps(tree: RuleTree, block: Block) -> _Gaps:
    """The nearest value on each side of each threshold, where the block has one."""
    gaps: _Gaps = {}
    for at, rows in tree.descend(block):
        branch = tree.branches.get(at)
        if branch and isinstance(split := branch.split, ThresholdSplit):
            values = block[split.column][rows]
            left = split.goes_left(values)
            low = [split.column.highest(values[left])] if left.any() else []
            high = [] if left.all() else [split.column.lowest(values[~left])]
            gaps[at] = low, high
    return gaps


def _narrowest(first: _Gaps, second: _Gaps) -> _Gaps:
    gaps = first | second
    for at in first.keys() & second.keys():
        lows, highs = (sorted(first[at][side] + second[at][side]) for side in (0, 1))
        gaps[at] = lows[-1:], highs[:1]
    return gaps
