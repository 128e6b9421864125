"""The tree as boxes on a grid: a column for each depth, and a line for each end of a path."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...model.tree import ROOT, RuleTree
from ...summary import Summary
from ...summary.conditions import Clause

# The width of a branch in pixels: with no rows, and what all rows add to it.
_THINNEST, _ALL_ROWS = 1.5, 16


class Link(NamedTuple):
    #: Where it ends, in lines from the top of the box that it leaves.
    end: float
    thickness: float


class Box(NamedTuple):
    #: None for all rows.
    clause: Clause | None
    depth: int
    lines: range
    share: float
    #: To the two boxes that it is split into.
    links: list[Link]
    #: The place of the segment, where the path ends.
    place: int | None


def diagram(summary: Summary) -> list[Box]:
    """Each box before those that it is split into."""
    tree, figures = summary.model.tree, summary.model.figures
    spans = tree.spans
    shares = {at: figure.rows / figures.rows for at, figure in figures.nodes.items()}

    def links(at: int) -> list[Link]:
        branch = tree.branches.get(at)
        return [
            Link(
                spans[child].start + len(spans[child]) / 2 - spans[at].start,
                round(_THINNEST + _ALL_ROWS * shares[child], 1),
            )
            for child in ((branch.left, branch.right) if branch else ())
        ]

    return [
        Box(
            None if at == ROOT else summary.step_clause(at),
            tree.depths[at],
            spans[at],
            shares[at],
            links(at),
            int(tree.cluster_indices[spans[at].start]) if at in tree.leaves else None,
        )
        for at in _short_side_first(tree)
    ]


def _short_side_first(tree: RuleTree) -> Iterator[int]:
    """In a list, the two sides of a split then lie close together."""
    pending = [ROOT]
    while pending:
        yield (at := pending.pop())
        if branch := tree.branches.get(at):
            pending += sorted((branch.right, branch.left), key=lambda side: -len(tree.spans[side]))
