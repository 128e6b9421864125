"""The box that each node's rows fill, in the columns that rules may use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.moments import ratio
from ..core.points import Points
from ..model.tree import RuleTree
from ..table.block import Block
from ..table.space import Space


@dataclass(frozen=True)
class Extents:
    """Each mapping is by node. Every leaf must have rows."""

    space: Space
    block: Block
    rows: dict[int, Ints]
    #: (ordered columns,): the least scaled values.
    lows: dict[int, Floats]
    #: (space.width,): the greatest, and then for each code of each category, 1 if a row has it.
    highs: dict[int, Floats]

    @classmethod
    def of(cls, tree: RuleTree, space: Space, block: Block, points: Points) -> Extents:
        """`points` are the rows in `space`, of which the result keeps the cuttable part."""
        if space.cuttable is not space:
            space, points = space.cuttable, space.cuttable.points(block)
        rows, lows, highs = dict(tree.descend(block)), {}, {}
        for at in tree.leaves:
            leaf = points.take(rows[at])
            present = np.bincount(leaf.codes.ravel(), minlength=len(leaf.heights)) > 0
            lows[at] = leaf.numbers.min(axis=0)
            highs[at] = np.append(leaf.numbers.max(axis=0), present)
        for at, branch in reversed(tree.branches.items()):
            lows[at] = np.minimum(lows[branch.left], lows[branch.right])
            highs[at] = np.maximum(highs[branch.left], highs[branch.right])
        return cls(space, block, rows, lows, highs)

    def bounds(self, nodes: list[int]) -> tuple[Floats, Floats]:
        """The least and the greatest values, each (nodes, ordered columns)."""
        highs = np.array([self.highs[at][: len(self.space.ordered)] for at in nodes])
        return np.array([self.lows[at] for at in nodes]), highs

    def gaps(self, left: int, right: int) -> Floats:
        """The gap between two nodes' rows on each ordered column, as a share of their joint range.

        Row 0 supposes that `left` lies below `right`, and row 1 the reverse. Overlap is negative.
        """
        lows, highs = self.bounds([left, right])
        return ratio(lows[::-1] - highs, highs.max(axis=0) - lows.min(axis=0))
