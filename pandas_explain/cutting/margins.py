"""Keep cuts that were found on a sample away from the rows that it left out."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ..core.arrays import Ints
from ..core.moments import ratio
from ..core.points import Points
from ..model.splits import ThresholdSplit
from ..model.tree import ROOT, Branch, Node, RuleTree
from ..table.block import Block
from ..table.cells.values import Number
from ..table.columns import OrderedColumn
from ..table.space import Space
from .extents import Extents

# A gap of this share of the node's range lies between groups, not between neighbouring rows.
CLEAR_GAP = 0.02
# Changing column may lengthen a rule, so another column's gap must be this much wider.
_WIDER = 1.25
# A gap of this share is safe enough, and keeps its column.
_AMPLE_GAP = 0.15


def with_widest_gaps(tree: RuleTree, space: Space, block: Block, points: Points) -> RuleTree:
    """A tree with the same sampled rows in each leaf, and each cut through a gap in its middle.

    Where several columns divide a node's rows in the same way, the one with the widest gap is
    taken, since it is the least likely to misplace rows outside the sample.
    """
    extents = Extents.of(tree, space, block, points)
    space, nodes, reached = extents.space, dict(tree.nodes), extents.rows
    for at, branch in tree.branches.items():
        if not isinstance(branch.split, ThresholdSplit):
            continue
        children = [branch.left, branch.right]
        gaps = extents.gaps(*children)
        present = space.ordered.index(branch.split.column)
        gaps[0, present] *= np.inf if gaps[0, present] > _AMPLE_GAP else _WIDER
        swapped, index = np.unravel_index(gaps.argmax(), gaps.shape)
        if gaps[swapped, index] > CLEAR_GAP:
            left, right = children[::-1] if swapped else children
            column = space.ordered[index]
            threshold = _central(column, block, reached[left], reached[right])
            if threshold is not None:
                nodes[at] = Branch(ThresholdSplit(column, threshold), left, right)
    return RuleTree(nodes)


def along_clear_gaps(tree: RuleTree, space: Space, block: Block, points: Points) -> RuleTree:
    """Rebuild the tree over the same leaves so that every cut lies in a clear gap, if possible.

    A cut that passes close to two groups in the sample will misplace some of their other rows.
    """
    extents = Extents.of(tree, space, block, points)
    space, reached = extents.space, extents.rows
    cuts = [b for b in tree.branches.values() if isinstance(b.split, ThresholdSplit)]
    gaps = (extents.gaps(cut.left, cut.right).max() for cut in cuts)
    if len(tree.leaves) > len(tree.clusters) or all(gap > CLEAR_GAP for gap in gaps):
        return tree
    leaves, rows = list(tree.leaves.values()), [reached[at] for at in tree.leaves]
    lows, highs = extents.bounds(list(tree.leaves))
    nodes: dict[int, Node] = {}
    pending, size = [(ROOT, np.arange(len(leaves)))], 1
    while pending:
        at, members = pending.pop()
        if len(members) == 1:
            nodes[at] = leaves[members[0]]
            continue
        order = members[lows[members].argsort(axis=0)]
        starts = np.take_along_axis(lows, order, 0)
        reach = np.maximum.accumulate(np.take_along_axis(highs, order, 0), axis=0)
        widths = ratio(starts[1:] - reach[:-1], reach[-1] - starts[0])
        last, index = np.unravel_index(widths.argmax(), widths.shape)
        sides, column = np.split(order[:, index], [last + 1]), space.ordered[index]
        left, right = (np.concatenate([rows[leaf] for leaf in side]) for side in sides)
        clear = widths[last, index] > CLEAR_GAP
        if not clear or (threshold := _central(column, block, left, right)) is None:
            return tree
        nodes[at] = Branch(ThresholdSplit(column, threshold), size, size + 1)
        pending += [(size, sides[0]), (size + 1, sides[1])]
        size += 2
    return RuleTree(nodes)


def _central(column: OrderedColumn, block: Block, left: Ints, right: Ints) -> Number | None:
    """The roundest threshold in the middle two fifths of the gap; None if there is no gap."""
    values = block[column]
    low, high = column.highest(values[left]), column.lowest(values[right])
    if low >= high:
        return None
    middle, reach = (Fraction(low) + Fraction(high)) / 2, (Fraction(high) - Fraction(low)) / 5
    central = (
        value
        for pair in column.neighbours(middle)
        for value in pair
        if abs(Fraction(value) - middle) <= reach and column.fits_between(value, low, high)
    )
    return next(central, column.roundest(low, high))
