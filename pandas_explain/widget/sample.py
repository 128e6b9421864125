"""The rows that charts are drawn from: all of a small table, a bounded sample of a large one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..core.arrays import Floats, Ints
from ..model.model import Model
from ..model.tree import RuleTree
from ..table.block import Block
from ..table.rows import Rows
from ..table.sampling import Sample, draw

MOST_ROWS = 40_000
_MOST_CELLS = 2_000_000
_ENOUGH_PER_LEAF = 10


@dataclass(frozen=True)
class Routed:
    """A sample sent down a tree."""

    model: Model
    sample: Sample

    @cached_property
    def reaching(self) -> dict[int, Ints]:
        """The sampled rows under each node that has any."""
        return dict(self.model.tree.descend(self.sample.block))

    @cached_property
    def positions(self) -> Ints:
        """Each row's leaf, counted from the left."""
        return self.model.tree.route(self.sample.block)

    def size(self, node: int) -> int:
        return len(self.reaching.get(node, ()))

    def covers_every_leaf(self) -> bool:
        figures = self.model.figures.nodes
        return all(
            self.size(leaf) >= min(figures[leaf].rows, _ENOUGH_PER_LEAF)
            for leaf in self.model.tree.leaves
        )


class Sampler:
    """Keeps one sample from edit to edit, so that the charts need no pass over the rows."""

    def __init__(self) -> None:
        self._drawn: tuple[Rows, Sample] | None = None

    def routed(self, model: Model, rows: Rows) -> Routed:
        if self._drawn is not None and self._drawn[0] is rows:
            routed = Routed(model, self._drawn[1])
            if routed.covers_every_leaf():
                return routed
        leaves = model.tree.leaves
        size = min(MOST_ROWS, _MOST_CELLS // len(model.space.all_columns))
        # Every leaf gets an equal part, or a small cluster would have no chart.
        scores = 1 / np.array([max(model.figures.nodes[leaf].rows, 1) for leaf in leaves])
        size = max(size, 3 * _ENOUGH_PER_LEAF * len(leaves))
        sample = draw(rows, size, 0, partial(_score, model.tree, scores))
        self._drawn = rows, sample
        return Routed(model, sample)


def _score(tree: RuleTree, by_leaf: Floats, block: Block) -> Floats:
    return by_leaf.take(tree.route(block))
