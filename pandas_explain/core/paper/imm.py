"""Iterative Mistake Minimization (Dasgupta, Frost, Moshkovitz and Rashtchian, 2020)."""

import numpy as np

from ..arrays import Floats, Ints
from ..tree import GrowingTree, ThresholdTree, first_equal, threshold_between

_TIE = 1e-12  # as a share of a node's weight: running sums are not exact


def imm_tree(points: Floats, weights: Floats, labels: Ints, centers: Floats) -> ThresholdTree:
    """Take at each node the cut between centres with the least weight of mistakes.

    A mistake is a row that the cut separates from its centre, and is ignored below that cut. Among
    cuts that tie, the one that splits the centres most evenly wins, which keeps the rules short.
    """
    tree = GrowingTree(centers)
    sweep = _Sweep(points, weights, first_equal(centers)[labels], centers)
    pending = [(0, sweep.sort(tree.distinct))]
    while pending:
        node, order = pending.pop()
        members = order[0][order[0] < len(centers)]
        if len(members) == 1:
            tree.settle(node, members[0])
            continue
        feature, threshold = sweep.best_cut(order)
        children = tree.split(node, feature, threshold)
        pending += zip(children, sweep.partition(order, feature, threshold), strict=True)
    return tree.finish()


class _Sweep:
    """Counts the mistakes of every cut at a node with one running sum per column.

    Items are the centres followed by the rows. A node is its `order`: its items, sorted along each
    column. A row is a mistake while the threshold lies between it and its centre, so its weight
    joins the sum at the lower of the two and leaves at the higher: those are the items' steps.
    """

    def __init__(self, points: Floats, weights: Floats, labels: Ints, centers: Floats) -> None:
        self._k = len(centers)
        self._values = np.ascontiguousarray(np.concatenate([centers, points]).T)
        self._center_of = np.concatenate([np.arange(self._k), labels])
        self._weights = np.concatenate([np.zeros(self._k), weights])
        is_below = self._values < self._values[:, self._center_of]
        self._steps = np.where(is_below, self._weights, -self._weights)
        for steps in self._steps:
            steps[: self._k] = -np.bincount(self._center_of, steps)

    def sort(self, members: Ints) -> Ints:
        """Return the order of the root, which holds the given centres and every row."""
        items = np.concatenate([members, np.arange(self._k, len(self._weights))])
        return items[np.argsort(self._values[:, items], axis=1, kind="stable")]

    def best_cut(self, order: Ints) -> tuple[int, float]:
        flat = order + len(self._weights) * np.arange(len(order))[:, None]
        values = self._values.take(flat)
        mistakes = self._steps.take(flat[:, :-1]).cumsum(axis=1)  # of the cut after each item
        mistakes[values[:, :-1] == values[:, 1:]] = np.inf
        center_slots = np.flatnonzero(order < self._k).reshape(len(order), -1) % order.shape[1]
        for column, slots in zip(mistakes, center_slots, strict=True):
            column[: slots[0]] = column[slots[-1] :] = np.inf  # all centres on one side

        tied = np.flatnonzero(mistakes <= mistakes.min() + _TIE * self._weights[order[0]].sum())
        features, slots = np.divmod(tied, mistakes.shape[1])
        best = _most_even(features, slots, center_slots, order.shape[1])
        feature, slot = int(features[best]), slots[best]
        return feature, threshold_between(values[feature, slot], values[feature, slot + 1], 0.5)

    def partition(self, order: Ints, feature: int, threshold: float) -> tuple[Ints, Ints]:
        """Return the orders of the two children, without the rows that the cut gets wrong."""
        goes_left = self._values[feature] <= threshold
        is_mistake = goes_left != goes_left[self._center_of]
        dropped = order[0][is_mistake[order[0]]]
        np.add.at(self._steps.T, self._center_of[dropped], self._steps.T[dropped])
        left, right = (
            order[(side & ~is_mistake).take(order)].reshape(len(order), -1)
            for side in (goes_left, ~goes_left)
        )
        return left, right


def _most_even(features: Ints, slots: Ints, center_slots: Ints, size: int) -> int:
    """Return which of the cuts leaves the nearest to half of the centres on each side."""
    width, k = center_slots.shape
    end_to_end = (center_slots + size * np.arange(width)[:, None]).ravel()
    on_left = np.searchsorted(end_to_end, slots + size * features, side="right") - k * features
    return int(np.abs(2 * on_left - k).argmin())
