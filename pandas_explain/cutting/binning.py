"""Put a sample's rows in bins for the search, and read its cuts back as splits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, Ints, Mask
from ..core.search import drafts
from ..core.search.bins import BinCut, Bins, binned_column
from ..core.search.drafts import Draft
from ..model.splits import SetSplit, Split, ThresholdSplit
from ..model.tree import Branch, Leaf, Node, RuleTree
from ..table.block import Block
from ..table.columns import CategoryColumn
from ..table.space import Space

# This many of the smallest given clusters get bin edges at their ends, so that a cut can isolate
# even one that is narrower than a bin.
_SMALL_CLUSTERS = 16


def set_split(column: CategoryColumn, left: Mask, present: Mask) -> tuple[SetSplit, bool]:
    """The split that divides the codes present as `left` does, and whether its sides are swapped.

    The side with fewer values is listed, or else the rarer; never the one with pooled values.
    """
    sides = [np.flatnonzero(present & side).tolist() for side in (left, ~left)]
    listed = min(
        sides, key=lambda codes: (column.other_code in codes, len(codes), -min(codes, default=0))
    )
    return SetSplit(column, frozenset(listed)), listed is not sides[0]


def _smallest_given_clusters(block: Block) -> list[Ints]:
    if block.given is None:
        return []
    labels, sizes = np.unique(block.given[block.given >= 0], return_counts=True)
    return [
        np.flatnonzero(block.given == label) for label in labels[sizes.argsort()[:_SMALL_CLUSTERS]]
    ]


@dataclass(frozen=True)
class Binned:
    """A block's rows in bins, and the way back from cuts on bins to splits on values."""

    space: Space
    block: Block
    bins: Bins
    #: For each ordered column, the largest key of each bin.
    edges: list[Array]

    @classmethod
    def of(cls, space: Space, block: Block, size: int) -> Binned:
        """`space` holds the columns that may be cut."""
        groups = _smallest_given_clusters(block)
        found = [
            binned_column(
                column.keys(block[column]), column.coordinates(block[column]), size, groups
            )
            for column in space.ordered
        ]
        edges, places = [keys for keys, _ in found], [bins for _, bins in found]
        codes = [block[column].data for column in space.categories]
        pooled = [column.other_code for column in space.categories]
        return cls(space, block, Bins.of(places, codes, pooled), edges)

    def split(self, cut: BinCut, rows: Ints) -> tuple[Split, bool]:
        """The cut at a node with these rows, and whether the split's sides are swapped."""
        if cut.members is None:
            ordered = self.space.ordered[cut.column]
            edge = ordered.threshold_at(self.edges[cut.column][cut.last], self.block[ordered])
            return ThresholdSplit(ordered, edge), False
        column = self.space.categories[cut.column - len(self.edges)]
        present = np.bincount(self.block[column].data[rows], minlength=column.size) > 0
        left = np.isin(np.arange(column.size), np.flatnonzero(cut.members))
        return set_split(column, left, present)

    def rule_tree(self, draft: Draft) -> RuleTree:
        """Every leaf of the draft must have rows."""
        nodes: dict[int, Node] = {}
        ends = drafts.ends(draft)
        for at, rows in drafts.descend(draft, self.bins):
            if isinstance(node := draft[at], BinCut):
                split, swapped = self.split(node, rows)
                children = [at + 1, ends[at + 1]]
                nodes[at] = Branch(split, children[swapped], children[not swapped])
            else:
                nodes[at] = Leaf(node)
        return RuleTree(nodes)
