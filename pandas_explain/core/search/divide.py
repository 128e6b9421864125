"""Grow a tree without centres: split leaves, best first, by the fall in their sum of squares."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..moments import ratio
from ..points import Points
from . import drafts
from .bins import BinCut, Bins
from .drafts import Draft
from .problem import Problem, most_leaves

# Wider rows are projected, which keeps the work linear in the number of columns.
_MOST_DIRECTIONS = 8
# Steps of subspace iteration. The directions only rank cuts, so rough ones do.
_POWER_STEPS = 2


class Scan(NamedTuple):
    """What every cut of a node sends left. The last bin of any column holds the node's totals."""

    #: Each (columns, bins): sample rows, the table rows that they count for, and their weight.
    rows: Floats
    counts: Floats
    weights: Floats
    #: (columns, bins, m): the weighted sum of the rows' vectors.
    sums: Floats
    #: (categories, bins): the order in which each category's bins were taken.
    order: Ints

    @classmethod
    def of(cls, bins: Bins, rows: Ints, counts: Floats, weights: Floats, vectors: Floats) -> Scan:
        values = np.column_stack([np.ones(len(rows)), counts, weights, vectors * weights[:, None]])
        sums = bins.histograms(rows, values)
        left, order = bins.running_sums(sums, _level_keys(sums[bins.n_ordered :]))
        return cls(left[..., 0], left[..., 1], left[..., 2], left[..., 3:], order)

    @property
    def two_sided(self) -> Mask:
        return (self.rows > 0) & (self.rows < self.rows[:, -1:])

    def less_set_penalties(self, merits: Floats, problem: Problem) -> Floats:
        """`merits` (columns, bins), lowered in place for cuts that list many values."""
        if problem.value_penalty:
            first = problem.bins.n_ordered
            filled = np.empty(self.order.shape, bool)
            np.put_along_axis(filled, self.order, np.diff(self.rows[first:], prepend=0) > 0, axis=1)
            listed = problem.bins.listed(filled, self.order)
            merits[first:] -= problem.set_penalty(listed, self.weights[0, -1])
        return merits

    def scatter_falls(self) -> Floats:
        """The fall in the sum of squares (columns, bins), or −∞ if a cut splits nothing.

        The vectors must have a weighted mean of zero.
        """
        total = self.weights[0, -1]
        squares = np.einsum("ijk,ijk->ij", self.sums, self.sums)
        falls = ratio(squares, self.weights * (1 - self.weights / total))
        return np.where(self.two_sided, falls, -np.inf)


def _level_keys(sums: Floats) -> Floats:
    """Order a category's levels along the direction of the one that stands out most."""
    weights, vectors = sums[..., 2:3], sums[..., 3:]
    if not len(sums):
        return weights[..., 0]
    overall = vectors.sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    means = (ratio(vectors, weights) - overall) * (weights > 0)
    means /= np.abs(means).max() or 1  # Huge losses would overflow when squared.
    standout = (weights * means**2).sum(axis=2).argmax(axis=1)
    return np.asarray(np.einsum("ijk,ik->ij", means, means[np.arange(len(sums)), standout]))


def principal_offsets(points: Points, weights: Floats, rng: np.random.Generator) -> Floats:
    """The rows (n, m) about their mean, along the directions in which they vary most."""
    offsets = points.dense()
    offsets = offsets - weights @ offsets / weights.sum()
    if offsets.shape[1] <= 2 * _MOST_DIRECTIONS:
        return np.asarray(offsets)
    directions = rng.standard_normal((offsets.shape[1], _MOST_DIRECTIONS))
    for _ in range(_POWER_STEPS):
        directions = np.linalg.qr(offsets.T @ (offsets @ directions * weights[:, None]))[0]
    return np.asarray(offsets @ directions)


class Division(NamedTuple):
    """The best cut of a leaf, and the fall in scatter that it brings."""

    fall: float
    cut: BinCut
    #: How many fewer leaves the limits allow under the leaf once it is cut here.
    wasted_room: float


def room(problem: Problem, rows: Floats, counts: Floats, depth: int) -> Floats:
    """The most leaves that the limits allow under a node."""
    most = np.minimum(rows, most_leaves(problem.limits.depth - depth))
    return np.minimum(most, counts // problem.limits.size) if problem.limits.size else most


def best_division(
    problem: Problem, rows: Ints, depth: int, spare_room: float, noise: float
) -> Division | None:
    """None if no cut of these rows leaves room for enough leaves."""
    if len(rows) < 2 or depth >= problem.limits.depth:
        return None
    bins, weights, points = problem.bins, problem.weights[rows], problem.compactness.points
    offsets = principal_offsets(points.take(rows), weights, problem.rng)
    scan = Scan.of(bins, rows, problem.counts[rows], weights, offsets)
    per_row = 12 * points.width + bins.width * (6 + offsets.shape[1] * 0.7)
    problem.budget.spend(90, len(rows) * per_row + 5 * scan.sums.size)
    all_rows, all_counts = scan.rows[0, -1], scan.counts[0, -1]
    left = room(problem, scan.rows, scan.counts, depth + 1)
    right = room(problem, all_rows - scan.rows, all_counts - scan.counts, depth + 1)
    wasted = room(problem, all_rows, all_counts, depth) - left - right
    falls = scan.less_set_penalties(scan.scatter_falls(), problem)
    if noise:
        falls *= problem.column_noise(noise)
    falls[(left < 1) | (right < 1) | (wasted > spare_room)] = -np.inf
    column, last = divmod(int(falls.argmax()), bins.size)
    if falls[column, last] == -np.inf:
        return None
    return Division(falls[column, last], bins.cut(column, last, scan.order), wasted[column, last])


def divide(problem: Problem, tree: Draft, k: int, noise: float = 0) -> Draft | None:
    """Grow the tree to k leaves, a cluster each; None if the limits leave no way."""
    tree = drafts.tidied(drafts.one_cluster_per_leaf(tree), problem.bins)
    if len(tree) == 2 * k - 1:
        return tree
    depths = drafts.depths(tree)
    leaves = [
        (rows, depths[at])
        for at, rows in drafts.descend(tree, problem.bins)
        if not isinstance(tree[at], BinCut)
    ]
    tree = drafts.one_cluster_per_leaf(tree)
    spare = -k + sum(
        float(room(problem, np.array(len(rows)), problem.counts[rows].sum(), depth))
        for rows, depth in leaves
    )
    best: dict[int, Division | None] = {}
    while len(leaves) < k:
        for leaf, (rows, depth) in enumerate(leaves):
            if leaf not in best or ((known := best[leaf]) and known.wasted_room > spare):
                best[leaf] = best_division(problem, rows, depth, spare, noise)
        possible = {leaf: division for leaf, division in best.items() if division}
        if not possible:
            return None
        leaf = max(possible, key=lambda leaf: possible[leaf].fall)
        _, cut, wasted = possible[leaf]
        rows, depth = leaves[leaf]
        left = problem.bins.goes_left(cut, rows)
        at = tree.index(leaf)
        tree[at : at + 1] = [cut, leaf, len(leaves)]
        leaves[leaf] = (rows[left], depth + 1)
        leaves.append((rows[~left], depth + 1))
        spare -= wasted
        del best[leaf]
    return drafts.one_cluster_per_leaf(tree)
