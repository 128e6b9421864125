"""The fast variant of Algorithm 1, in which every leaf draws a cut of its own."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..tree import GrowingTree, ThresholdTree, grown
from .algorithm1 import Cut, cut_through_box


def fast_l1_tree(centers: Floats, rng: np.random.Generator) -> ThresholdTree:
    """Cut each leaf uniformly within its centres' bounding box, in O(kd log² k) time in all."""

    def divide(tree: GrowingTree, node: int, members: Ints) -> Iterator[tuple[int, Ints]]:
        leaf = _SortedCenters(centers[members])
        while leaf.size > 1:
            cut = cut_through_box(*leaf.box(), rng)
            left, right = tree.split(node, *cut)
            removed, went_left = leaf.remove_shorter_side(cut)
            yield left if went_left else right, members[removed]
            node = right if went_left else left
        yield node, members[leaf.present]

    return grown(centers, divide)


class _SortedCenters:
    """Centres sorted once along each column, which then shrink from the ends.

    This does the work of the paper's red-black trees. A removed centre keeps its slots, and two
    pointers per column move inwards past them. The side that leaves spans at most half of the
    slots, so no centre is sorted more than log₂ k times, however lopsided the cuts are.
    """

    def __init__(self, centers: Floats) -> None:
        self.size, width = centers.shape
        self.present = np.ones(self.size, dtype=bool)
        # Stable, so that a seed gives the same tree whichever sort the processor runs.
        self._order = np.argsort(centers.T, axis=1, kind="stable")
        self._columns = np.arange(width)
        self._values = np.ascontiguousarray(centers[self._order, self._columns[:, None]])
        self._first = np.zeros(width, dtype=np.intp)
        self._last = np.full(width, self.size - 1)

    def box(self) -> tuple[Floats, Floats]:
        self._skip_removed(self._first, step=1)
        self._skip_removed(self._last, step=-1)
        return self._values[self._columns, self._first], self._values[self._columns, self._last]

    def remove_shorter_side(self, cut: Cut) -> tuple[Ints, bool]:
        """Remove the side with fewer slots; return its centres and whether it is the left."""
        start, stop = self._first[cut.feature], self._last[cut.feature] + 1
        middle = self._values[cut.feature].searchsorted(cut.threshold, side="right")
        is_left = bool(middle - start <= stop - middle)
        side = self._order[cut.feature, slice(start, middle) if is_left else slice(middle, stop)]
        removed = side[self.present[side]]
        self.present[removed] = False
        self.size -= len(removed)
        return removed, is_left

    def _skip_removed(self, pointers: Ints, step: int) -> None:
        stale = np.flatnonzero(~self.present[self._order[self._columns, pointers]])
        reach = 8  # doubles, so that a long run of removed centres takes few passes
        while len(stale):
            ahead = pointers[stale, None] + step * np.arange(1, reach + 1)
            ahead %= len(self.present)  # a present centre always comes before the wrap
            present = self.present[self._order[stale[:, None], ahead]]
            found = present.any(axis=1)
            pointers[stale] += step * np.where(found, present.argmax(axis=1) + 1, reach)
            stale = stale[~found]
            reach *= 2
