"""Among splits that divide a node's rows in the same way, take the one that reads best."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np

from ..core.points import Points
from ..model.splits import ThresholdSplit
from ..model.tree import ROOT, Branch, Node, RuleTree
from ..table.block import Block
from ..table.space import Space
from .binning import set_split
from .extents import Extents


def with_simplest_splits(
    tree: RuleTree, space: Space, block: Block, points: Points, gap: float
) -> RuleTree:
    """A tree with the same rows in each leaf, whose rules name fewer columns, or else are shorter.

    A threshold moves to another column only if the two sides lie over `gap` of its range apart.
    """
    extents = Extents.of(tree, space, block, points)
    # The columns that every rule through a node uses on the way to it, and from it on.
    above: dict[int, set[Hashable]] = {ROOT: set()}
    below: dict[int, set[Hashable]] = {at: set() for at in tree.leaves}
    for at, branch in reversed(tree.branches.items()):
        below[at] = below[branch.left] & below[branch.right] | {branch.split.column.name}

    def burden(at: int, branch: Branch) -> tuple[int, int]:
        """On how many sides the split adds a column to the rules, and the length of its text."""
        name = branch.split.column.name
        new = sum(name not in above[at] | below[side] for side in (branch.left, branch.right))
        return new, sum(len(str(side)) for side in branch.split.sides)

    nodes: dict[int, Node] = dict(tree.nodes)
    for at, branch in tree.branches.items():
        if alike := list(_equivalent_branches(branch, extents, gap)):
            nodes[at] = branch = min([branch, *alike], key=lambda option: burden(at, option))
        above[branch.left] = above[branch.right] = above[at] | {branch.split.column.name}
    return RuleTree(nodes)


def _equivalent_branches(branch: Branch, extents: Extents, gap: float) -> Iterator[Branch]:
    """The branch, as a split on each other column that divides its rows in the same way."""
    space, block, children = extents.space, extents.block, (branch.left, branch.right)
    for swapped, index in np.argwhere(extents.gaps(*children) > gap).tolist():
        ordered, (left, right) = space.ordered[index], children[::-1] if swapped else children
        if ordered is not branch.split.column:
            low = ordered.highest(block[ordered][extents.rows[left]])
            high = ordered.lowest(block[ordered][extents.rows[right]])
            if low < high:
                yield Branch(ThresholdSplit(ordered, ordered.roundest(low, high)), left, right)
    for column in space.categories:
        indicators = space.slices[column.key]
        on_left, on_right = (extents.highs[side][indicators] > 0 for side in children)
        if column is not branch.split.column and not (on_left & on_right).any():
            split, swapped = set_split(column, on_left, on_left | on_right)
            yield Branch(split, children[swapped], children[not swapped])
