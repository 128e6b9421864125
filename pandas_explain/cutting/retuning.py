"""Adapt a tree's splits to other rows, keeping its shape and its columns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..model.splits import SetSplit, ThresholdSplit
from ..model.tree import Branch, RuleTree
from ..table.block import Block
from .thresholds import RowLosses, leaf_outcomes


def with_enough_rows(tree: RuleTree, block: Block, counts: Floats, least: float) -> RuleTree | None:
    """The tree with rows in every leaf and `least` of them in every cluster, or else None.

    A threshold that leaves one side too few rows is moved to the quantile that gives each side
    rows in proportion to its leaves.
    """
    needs = np.where(np.bincount(tree.cluster_indices)[tree.cluster_indices] == 1, least, 0)
    nodes = dict(tree.nodes)
    # The walk reads each node after yielding it, so it follows the new thresholds.
    for at, rows in RuleTree(nodes).descend(block):
        branch = nodes[at]
        if not isinstance(branch, Branch) or not isinstance(split := branch.split, ThresholdSplit):
            continue
        values, node_counts = block[split.column][rows], counts[rows]
        left, spans = split.goes_left(values), [tree.spans[branch.left], tree.spans[branch.right]]
        if all(
            side.sum() >= len(span) and node_counts[side].sum() >= needs[span].sum()
            for side, span in zip((left, ~left), spans, strict=True)
        ):
            continue
        keys, places = np.unique(split.column.keys(values), return_inverse=True)
        if len(keys) > 1:
            shares = np.bincount(places, node_counts).cumsum()[:-1] / node_counts.sum()
            key = keys[np.abs(shares - len(spans[0]) / len(tree.spans[at])).argmin()]
            moved = ThresholdSplit(split.column, split.column.threshold_at(key, values))
            nodes[at] = replace(branch, split=moved)
    tree = RuleTree(nodes)
    limits = RowLosses(block, np.empty((0, 0)), counts, least)
    return tree if limits.allows(tree, tree.route(block)) else None


def with_best_sets(tree: RuleTree, row_losses: RowLosses, least_gain: float) -> RuleTree:
    """Move each category value to the other side of its split, where that gains `least_gain`."""
    nodes, block = dict(tree.nodes), row_losses.block
    outcomes = leaf_outcomes(tree, block)
    leaves = outcomes[0].astype(np.intp)
    for at, rows in RuleTree(nodes).descend(block):
        branch = nodes[at]
        if not isinstance(branch, Branch) or not isinstance(split := branch.split, SetSplit):
            continue
        left, right = outcomes[branch.left][rows], outcomes[branch.right][rows]
        values = block[split.column][rows]
        rises = np.bincount(values.data, row_losses.change(tree, left, right, rows))
        for code in np.argsort(-np.abs(rises)).tolist():
            gain = rises[code] if code in split.codes else -rises[code]
            if gain > least_gain and code != split.column.other_code:
                other, moved = replace(split, codes=split.codes ^ {code}), leaves.copy()
                moved[rows] = np.where(other.goes_left(values), left, right)
                if row_losses.allows(tree, moved):
                    split, leaves = other, moved
        nodes[at] = replace(branch, split=split)
    return RuleTree(nodes)


def with_old_splits(tree: RuleTree, old: RuleTree, block: Block) -> RuleTree:
    """Restore each split of `old`, a tree of the same shape, that sends every row the same way."""
    nodes = dict(tree.nodes)
    for at, rows in tree.descend(block):
        if (branch := old.branches.get(at)) is not None:
            values = block[branch.split.column][rows]
            if (branch.split.goes_left(values) == tree.branches[at].split.goes_left(values)).all():
                nodes[at] = branch
    return RuleTree(nodes)
