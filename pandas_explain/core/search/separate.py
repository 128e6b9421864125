"""Grow a tree top down that keeps the rows of given clusters together, as ExGreedy does.

Each cut sends every cluster to one side, and a row that lands on the other must make do with a
cluster there. What that adds to the cost is the cut's regret. An estimate from histograms picks
each column's best cut, and the regret of the best few is then worked out exactly.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Floats, Ints
from ..points import first_match
from .bins import BinCut
from .drafts import Draft
from .problem import Problem, most_leaves

# This share of the rows' possible regret is added to every cut's, so that balance and noise can
# choose among cuts that misplace nothing.
_REGRET_FLOOR = 4e-3
# The columns whose best cut is costed exactly. It makes trees 1% cheaper than the estimate alone.
_FINALISTS = 5
# A node inherits its parent's estimates until it has only this share of the clusters that they were
# made for. With few clusters they are never remade, as that gives no better trees.
_REFRESH_SHARE, _FEW_CLUSTERS = 0.5, 12
# Regrets are scaled to stay below this, which stands for a cluster that is out of reach.
_OUT_OF_REACH = np.float32(2)


class _Estimates(NamedTuple):
    """What each cut does to each cluster, if its misplaced rows all get their second best."""

    #: (2, clusters, columns × bins): the regret, and 1 if the cluster goes left, where most of
    #: its regret lies.
    table: Array
    #: (clusters,): the regret of misplacing all of its rows.
    totals: Floats
    #: The number of clusters that the estimates were made for.
    made_for: int


class _Node(NamedTuple):
    rows: Ints
    clusters: Ints
    #: (clusters, rows): the weighted loss over the row's best, in float32.
    regrets: Array
    estimates: _Estimates | None
    #: The levels that the depth limit leaves.
    depth: int


def separate(problem: Problem, losses: Floats, balance: float, noise: float = 0) -> Draft:
    """At each node, take the cut with the least regret by `losses` (k, n).

    Regret is divided by (clusters on the smaller side)^balance, for shallower trees, and varied
    at random by `noise`. Clusters that no cut can separate share a leaf.
    """
    regrets = (losses - losses.min(axis=0)) * problem.weights
    regrets = (regrets / (regrets.max() or 1)).astype(np.float32)
    tree: Draft = []
    rows, clusters = np.arange(len(problem)), np.arange(len(losses))
    pending = [_Node(rows, clusters, regrets, None, problem.limits.depth)]
    while pending:
        node = pending.pop()
        cell, k, estimates = None, len(node.clusters), node.estimates
        if k > 1 and len(node.rows) and node.depth > 0:
            if estimates is None or _FEW_CLUSTERS < k <= _REFRESH_SHARE * estimates.made_for:
                estimates = _estimate(problem, node)
            cell = _best_cell(problem, node, estimates, balance, noise)
        if cell is None or estimates is None:
            tree.append(int(node.clusters[0]))
            continue
        tree.append(cut := _cut_at(problem, cell))
        left, sent_left = problem.bins.goes_left(cut, node.rows), estimates.table[1, :, cell] > 0
        pending += [_child(node, estimates, ~left, ~sent_left)]
        pending += [_child(node, estimates, left, sent_left)]
    return tree


def _child(node: _Node, estimates: _Estimates, rows: Array, clusters: Array) -> _Node:
    if len(remaining := node.clusters[clusters]) == 1:
        return node._replace(clusters=remaining)
    regrets = node.regrets[clusters].compress(rows, axis=1)
    regrets -= regrets.min(axis=0)
    table, totals, made_for = estimates
    kept = _Estimates(table.compress(clusters, axis=1), totals[clusters], made_for)
    return _Node(node.rows.compress(rows), remaining, regrets, kept, node.depth - 1)


def _cut_at(problem: Problem, cell: int) -> BinCut:
    """On a category, a cut parts one value from the rest; `refine` finds the sets."""
    bins = problem.bins
    column, last = divmod(cell, bins.size)
    return BinCut(column, last, None if column < bins.n_ordered else np.arange(bins.size) == last)


def _left_sums(problem: Problem, sums: Floats) -> Floats:
    """Turn histograms (..., columns, bins) into what each `_cut_at` sends left, in place."""
    ordered = sums[..., : problem.bins.n_ordered, :]
    ordered.cumsum(axis=-1, out=ordered)
    return sums.reshape(*sums.shape[:-2], -1)


def _estimate(problem: Problem, node: _Node) -> _Estimates:
    bins, (k, n) = problem.bins, node.regrets.shape
    labels, others = first_match(node.regrets, np.zeros(1)), node.regrets.copy()
    others.put(labels * n + np.arange(n), _OUT_OF_REACH)
    regrets = others.min(axis=0).astype(float)
    totals = np.bincount(labels, regrets, k).astype(float)
    left = _left_sums(problem, bins.histograms_by_label(node.rows, regrets, labels, k))
    right, table = totals[:, None] - left, np.empty((2, *left.shape), np.float32)
    np.minimum(left, right, out=table[0])
    np.greater(left, right, out=table[1])
    problem.budget.spend(22, n * (15 + 3 * bins.width + 3 * k) + 6 * left.size)
    return _Estimates(table, totals, k)


def _best_cell(
    problem: Problem, node: _Node, estimates: _Estimates, balance: float, noise: float
) -> int | None:
    """The best cut that has clusters on both sides, and room for them within the limits."""
    bins, rows, k = problem.bins, node.rows, len(node.clusters)
    regrets, on_left = np.ones(k, np.float32) @ estimates.table
    floor = _REGRET_FLOOR * float(estimates.totals.sum()) + 1e-30
    smaller = np.minimum(on_left, k - on_left)
    forbidden = smaller < max(1, k - most_leaves(node.depth - 1))
    if least := problem.limits.size:
        row_counts = problem.counts[rows]
        counts = _left_sums(problem, bins.histogram(rows, row_counts))
        forbidden |= (counts < least * on_left) | (
            row_counts.sum() - counts < least * (k - on_left)
        )
        problem.budget.spend(10, 4 * len(rows) * bins.width)
    scales = np.maximum(np.arange(k, dtype=np.float32), 1) ** -float(balance)
    scale = scales.take(smaller.astype(np.intp))
    regrets = (regrets + floor) * scale
    np.putmask(regrets, forbidden, np.inf)
    cells = regrets.reshape(bins.width, -1).argmin(axis=1) + np.arange(0, len(regrets), bins.size)
    cells = cells[regrets[cells].argsort(kind="stable")[:_FINALISTS]]
    cells = cells[~forbidden[cells]]
    problem.budget.spend(35, (6 + k / 2) * len(regrets) + (10 + 0.7 * _FINALISTS * k) * len(rows))
    if len(cells) <= 1:
        return int(cells[0]) if len(cells) else None
    left = np.array([bins.goes_left(_cut_at(problem, cell), rows) for cell in cells.tolist()])
    # (finalists, clusters, rows). No regret exceeds 1, so adding 1 puts a cluster out of reach.
    apart = (estimates.table[1, :, cells] > 0)[:, :, None] != left[:, None, :]
    exact = (node.regrets + apart).min(axis=1).sum(axis=1)
    jitter = problem.rng.lognormal(0, noise, len(cells))
    return int(cells[((exact + floor) * scale[cells] * jitter).argmin()])
