"""The sweep of `refine` for all nodes of a small tree at once, as a few matrix products.

Count, for each leaf and row, the cuts on the leaf's path that turn the row the wrong way. The row
is in the leaf with none. Where there is just one, the row reaches that cut, and would end in that
leaf if the cut sent it the other way. So one product gives what every row stands to lose at every
node, and one more the histograms of all nodes. The work grows with the square of the leaves, but
takes a fixed number of NumPy calls, which is what counts on a few thousand rows.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Floats, Ints
from . import drafts
from .bins import BinCut
from .drafts import Draft
from .problem import Problem

# The sums are in float32, so a gain below this share of them may be rounding error.
_NEGLIGIBLE = 2e-6


class JointSweep:
    """A tree of at least one cut, with the way that each cut sends each row."""

    def __init__(self, problem: Problem, tree: Draft) -> None:
        self._problem, self.tree = problem, tree
        self._places = [at for at, node in enumerate(tree) if isinstance(node, BinCut)]
        self._clusters = np.array(drafts.clusters(tree))
        #: (2, cuts, leaves): 1 where the leaf is under the cut's left side, and its right.
        self._under = drafts.leaves_under(tree)
        self._turns = (self._under[1] - self._under[0]).T
        self._left_turns = self._under[0].sum(axis=0)[:, None]
        #: (cuts, n)
        self._goes_left = np.empty((len(self._places), len(problem)), np.float32)
        self._apply({index: self._cut(index) for index in range(len(self._places))})

    def improve(self, losses: Floats, cost: float) -> bool:
        """Give every node its best cut for these losses (k, n), if that lowers their `cost`."""
        problem, n = self._problem, len(self.labels)
        rises = losses.take(self._clusters, axis=0)
        rises -= losses.take(self.labels * n + np.arange(n))
        rises *= problem.weights / cost
        # No move can gain more than the whole cost, so a cap loses nothing and fits a float32.
        rises = np.minimum(rises, 2, out=np.empty(rises.shape, np.float32))
        rises *= self._wrong_turns == 1
        if_left, if_right = self._under @ rises
        gains, cuts = self._best_cuts(if_left - self._goes_left * (if_left + if_right), cost)
        if not cuts:
            return False
        old, best = {index: self._cut(index) for index in cuts}, int(gains.argmax())
        self._apply(cuts)
        # Each cut was chosen with the others held still. Where they clash, the best goes alone.
        if len(cuts) > 1 and problem.cost(losses, self.labels) > cost * (1 - float(gains[best])):
            self._apply(old | {best: cuts[best]})
        return True

    def _best_cuts(self, changes: Array, cost: float) -> tuple[Array, dict[int, BinCut]]:
        """Each node's gain and any better cut, from the change (cuts, n) if a row goes left."""
        problem, bins, first = self._problem, self._problem.bins, self._problem.bins.n_ordered
        present = np.einsum("ij,ij->i", changes, self._goes_left)
        sums = bins.histograms_of_all(changes)
        problem.budget.spend(18, changes.size * (5 + 0.3 * bins.width) + 4 * sums.size)
        order = np.empty((len(sums), 0, 0), np.intp)
        if first < bins.width:
            levels = sums[:, first:, : bins.n_levels]
            filled, order = levels != 0, levels.argsort(axis=2, kind="stable")
            levels.sort(axis=2)
            problem.budget.spend(4 + 20 * bool(problem.value_penalty), 30 * levels.size)
        sums.cumsum(axis=2, out=sums)
        if problem.value_penalty:
            leaf_weights = (self._wrong_turns == 0) @ problem.weights
            shares = self._under.sum(axis=0) @ leaf_weights / cost
            levels += problem.set_penalty(bins.listed(filled, order), shares[:, None, None])
            for index, share in enumerate(shares):
                if (cut := self._cut(index)).members is not None:
                    listed = bins.listed_by(cut, filled[index, cut.column - first])
                    present[index] += problem.set_penalty(listed, share)
        if problem.penalty:
            sums += self._length_changes(cost)[:, :, None]
        flat = sums.reshape(len(sums), -1)
        cells = flat.argmin(axis=1)
        gains = present - flat[np.arange(len(flat)), cells]
        gains[gains <= _NEGLIGIBLE * (1 + np.abs(present))] = 0
        return gains, {
            index: bins.cut(*divmod(int(cells[index]), bins.size), order[index])
            for index in np.flatnonzero(gains).tolist()
        }

    def _length_changes(self, cost: float) -> Array:
        """(cuts, columns): the change in the penalty for length, if a cut moves to that column."""
        problem, cuts, first = (
            self._problem,
            np.arange(len(self._places)),
            self._problem.bins.n_ordered,
        )
        columns = [self._cut(index).column for index in cuts.tolist()]
        on_column = np.zeros((len(cuts), problem.bins.width), np.float32)
        on_column[cuts, columns] = 1
        # (2, leaves, columns): the cuts that bound each leaf from above, and from below.
        bounds = self._under.transpose(0, 2, 1) @ on_column
        for column, right in problem.above:
            bounds[int(right), :, column] += 1
        bounds[:, :, first:] = bounds[:, :, first:].sum(axis=0)
        weights = np.bincount(self.labels, problem.weights).take(self._clusters)
        paying = self._under * (weights * (problem.penalty / cost)).astype(np.float32)
        added = (paying @ (bounds == 0)).sum(axis=0)
        changes = added - (paying @ (bounds == 1)).sum(axis=0)[cuts, columns, None]
        changes[cuts, columns] = 0
        problem.budget.spend(16, len(self.labels) * 3 + bounds.size * (4 + len(cuts) / 4))
        return np.asarray(changes)

    def _cut(self, index: int) -> BinCut:
        cut = self.tree[self._places[index]]
        assert isinstance(cut, BinCut)
        return cut

    def _apply(self, cuts: dict[int, BinCut]) -> None:
        self.tree = list(self.tree)
        for index, cut in cuts.items():
            self.tree[self._places[index]] = cut
            self._goes_left[index] = self._problem.bins.goes_left(cut)
        #: (leaves, n)
        self._wrong_turns = self._turns @ self._goes_left
        self._wrong_turns += self._left_turns
        reached = (self._wrong_turns == 0).astype(np.float32)
        #: (n,): each row's cluster.
        self.labels: Ints = (self._clusters.astype(np.float32) @ reached).astype(np.intp)
        self._problem.budget.spend(4 + len(cuts), 1.5 * reached.size)
