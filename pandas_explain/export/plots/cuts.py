"""The tree's cuts and regions, in the plane of two columns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ...model.model import Model
from ...model.rule import Term
from ...model.splits import Split, ThresholdSplit
from ...model.tree import Label, RuleTree
from ...summary.formats import amount_text
from ...table.columns import NumberColumn, RankColumn
from .scales import Scale, Span


class DrawnCut(NamedTuple):
    #: 0 if it cuts the horizontal axis, and 1 if the vertical.
    axis: int
    at: float
    across: Span
    #: False if a split on a third column comes first, so that it divides only some rows here.
    for_all: bool
    #: The condition above it, unless the ticks already tell it.
    text: str

    @property
    def ends(self) -> list[tuple[float, float]]:
        return [(end, self.at) if self.axis else (self.at, end) for end in self.across]


def cuts_of(model: Model, scales: tuple[Scale, Scale]) -> list[DrawnCut]:
    """The nearest to the root first. Dashed lines that overlap are joined, or they look solid."""
    lines: dict[DrawnCut, list[Span]] = {}
    for cut in _each_cut(model, scales):
        lines.setdefault(cut._replace(across=(0, 0)), []).append(cut.across)
    return [line._replace(across=span) for line, spans in lines.items() for span in _joined(spans)]


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low < joined[-1][1]:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


def _each_cut(model: Model, scales: tuple[Scale, Scale]) -> Iterator[DrawnCut]:
    tree = model.tree
    for at, branch in sorted(tree.branches.items(), key=lambda item: tree.depths[item[0]]):
        split, path = branch.split, tree.paths[at]
        for axis, scale in enumerate(scales):
            if not scale.shows(split.column):
                continue
            left, right = (
                {end for span in scale.spans_under(tree.paths[child]) for end in span}
                for child in (branch.left, branch.right)
            )
            for place, across in product(sorted(left & right), scales[1 - axis].spans_under(path)):
                beside_lane = scale.lane and place in scale.lane
                text = "" if beside_lane else _text(model, split)
                yield DrawnCut(axis, place, across, _in_plane(path, scales), text)


def _text(model: Model, split: Split) -> str:
    column = split.column
    ticked = isinstance(column, RankColumn) or (isinstance(column, NumberColumn) and column.flag)
    if ticked or not isinstance(split, ThresholdSplit):
        return ""
    return amount_text(model.wording, column.name, split.sides[1].tests[0])


def regions_of(tree: RuleTree, scales: tuple[Scale, Scale]) -> Iterator[tuple[Label, Span, Span]]:
    """The rectangles in which the two columns alone settle the cluster."""
    for label, leaves in tree.clusters.items():
        # Paths never overlap. A rule's alternatives may, but can do without a third column.
        terms = tuple(tree.paths[at] for at in leaves)
        if not all(_in_plane(term, scales) for term in terms):
            terms = tree.terms[label]
        for term in terms:
            if _in_plane(term, scales):
                for wide, tall in product(*(scale.spans_under(term) for scale in scales)):
                    yield label, wide, tall


def _in_plane(term: Term, scales: tuple[Scale, Scale]) -> bool:
    return all(any(scale.shows(held.column) for scale in scales) for held in term)
