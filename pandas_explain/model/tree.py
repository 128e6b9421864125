"""The one tree from which labels, rules and every export come. Nothing recurses on its depth."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..core.arrays import Ints
from ..table.block import Block
from ..table.columns import Column, GapColumn
from .conditions import Condition, Range
from .rule import Term, merged, narrowed
from .splits import Split

#: A cluster's number, or the user's own label in an explained clustering.
Label: TypeAlias = Any
ROOT = 0


@dataclass(frozen=True)
class Leaf:
    cluster: Label


@dataclass(frozen=True)
class Branch:
    split: Split
    left: int
    right: int


Node: TypeAlias = Leaf | Branch


def label_order(label: Label) -> tuple[bool, Label]:
    return isinstance(label, str), label


@dataclass(frozen=True)
class RuleTree:
    """Nodes by id. Ids survive edits, so they may have gaps."""

    nodes: Mapping[int, Node]

    def below(self, top: int = ROOT) -> Iterator[int]:
        """A node and all under it: each before its children, the left side first."""
        pending = [top]
        while pending:
            node = self.nodes[at := pending.pop()]
            yield at
            if isinstance(node, Branch):
                pending += [node.right, node.left]

    @cached_property
    def leaves(self) -> dict[int, Leaf]:
        """From left to right. A leaf's place in this order is its position."""
        return {at: node for at in self.below() if isinstance(node := self.nodes[at], Leaf)}

    @cached_property
    def branches(self) -> dict[int, Branch]:
        """Each before its children."""
        return {at: node for at in self.below() if isinstance(node := self.nodes[at], Branch)}

    @cached_property
    def parents(self) -> dict[int, int]:
        return {child: at for at, b in self.branches.items() for child in (b.left, b.right)}

    @cached_property
    def depths(self) -> dict[int, int]:
        depths = {ROOT: 0}
        for child, parent in self.parents.items():
            depths[child] = depths[parent] + 1
        return depths

    @cached_property
    def paths(self) -> dict[int, Term]:
        """What a row must meet to reach each node."""
        paths: dict[int, Term] = {ROOT: ()}
        for at, branch in self.branches.items():
            left, right = branch.split.sides
            paths[branch.left] = narrowed(paths[at], left)
            paths[branch.right] = narrowed(paths[at], right)
        return paths

    @cached_property
    def spans(self) -> dict[int, range]:
        """The positions of the leaves under each node."""
        spans = {at: range(position, position + 1) for position, at in enumerate(self.leaves)}
        for at, branch in reversed(self.branches.items()):
            spans[at] = range(spans[branch.left].start, spans[branch.right].stop)
        return spans

    @cached_property
    def clusters(self) -> dict[Label, list[int]]:
        """The leaves of each cluster, with the clusters in order."""
        clusters: dict[Label, list[int]] = {}
        for at, leaf in self.leaves.items():
            clusters.setdefault(leaf.cluster, []).append(at)
        return {label: clusters[label] for label in sorted(clusters, key=label_order)}

    @cached_property
    def cluster_indices(self) -> Ints:
        """For each leaf position, its cluster's place in `clusters`."""
        places = {label: place for place, label in enumerate(self.clusters)}
        return np.array([places[leaf.cluster] for leaf in self.leaves.values()])

    @cached_property
    def terms(self) -> dict[Label, tuple[Term, ...]]:
        """Each cluster's alternatives, as few and short as they can be. They may overlap."""
        return {
            label: merged(self.paths[at] for at in leaves)
            for label, leaves in self.clusters.items()
        }

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The columns that the splits use."""
        return tuple(dict.fromkeys(branch.split.column for branch in self.branches.values()))

    def named_by(self, labels: Iterable[Label]) -> set[Hashable]:
        """The columns that the rules of these clusters name, which may be fewer than they cut."""
        terms = (term for label in labels for term in self.terms[label])
        return {held.column.name for term in terms for held in term}

    @cached_property
    def essential(self) -> RuleTree:
        """A tree that labels every row alike, without the splits on columns that no rule names."""
        named = self.named_by(self.clusters)
        nodes = dict(self.nodes)
        for at, branch in reversed(self.branches.items()):
            if branch.split.column.name not in named:
                # Any one value of the column will do, and every column can be missing.
                goes_left = branch.split.sides[0].takes_missing
                nodes[at] = nodes[branch.left if goes_left else branch.right]
        return self if nodes == self.nodes else self.with_nodes(nodes)

    def is_unreachable(self, at: int) -> bool:
        """Whether the splits above a node contradict each other."""
        path = self.paths[at]
        absent = {
            h.column.name for h in path if isinstance(h.column, GapColumn) and h.takes_missing
        }
        return any(h.takes_none or (h.column.name in absent and not h.takes_missing) for h in path)

    def step(self, child: int) -> Condition:
        """The condition that leads to a node from its parent, for printing."""
        branch = self.branches[self.parents[child]]
        side = branch.split.sides[child == branch.right]
        on_column = (held for held in self.paths[child] if held.column.name is side.column.name)
        if isinstance(side, Range) and not all(held.takes_missing for held in on_column):
            # An earlier split on the column sent the missing values elsewhere.
            return side.without_missing()
        return side

    def descend(self, block: Block) -> Iterator[tuple[int, Ints]]:
        """Each node that rows of the block reach, with those rows."""
        pending: list[tuple[int, Ints]] = [(ROOT, np.arange(len(block)))]
        while pending:
            at, rows = pending.pop()
            if not len(rows):
                continue
            yield at, rows
            if isinstance(node := self.nodes[at], Branch):
                values = block[node.split.column]
                left = node.split.goes_left(values if at == ROOT else values[rows])
                pending += [(node.right, rows.compress(~left)), (node.left, rows.compress(left))]

    def route(self, block: Block) -> Ints:
        """The position of each row's leaf."""
        positions = np.empty(len(block), np.intp)
        for at, rows in self.descend(block):
            if at in self.leaves:
                positions[rows] = self.spans[at].start
        return positions

    def leaf_sizes(self, block: Block) -> Ints:
        return np.bincount(self.route(block), minlength=len(self.leaves))

    def cluster_places(self, block: Block) -> Ints:
        """The place in `clusters` of each row's cluster."""
        return self.cluster_indices.take(self.route(block))

    def with_clusters(self, labels: Mapping[Label, Label]) -> RuleTree:
        leaves = {at: Leaf(labels[leaf.cluster]) for at, leaf in self.leaves.items()}
        return RuleTree({**self.nodes, **leaves})

    def without(self, leaves: Iterable[int]) -> RuleTree:
        """The tree less some leaves. Where one side of a split is gone, the other takes its id."""
        nodes, gone = dict(self.nodes), set(leaves)
        for at, branch in reversed(self.branches.items()):
            kept = [child for child in (branch.left, branch.right) if child not in gone]
            if not kept:
                gone.add(at)
            elif len(kept) == 1:
                nodes[at] = nodes[kept[0]]
        return self.with_nodes(nodes)

    def above(self, at: int) -> Iterator[int]:
        """The splits on the way to a node, the nearest first."""
        while at != ROOT:
            yield (at := self.parents[at])

    def cuts_to(self, label: Label) -> set[int]:
        """The splits on the way to any leaf of a cluster."""
        return {at for leaf in self.clusters[label] for at in self.above(leaf)}

    def renumbered(self, ids: Mapping[int, int]) -> dict[int, Node]:
        """The nodes in `ids`, under the new ids that it gives them."""
        nodes = {new: self.nodes[old] for old, new in ids.items()}
        for at, branch in self.branches.items():
            nodes[ids[at]] = Branch(branch.split, ids[branch.left], ids[branch.right])
        return nodes

    def clusters_under(self, top: int) -> set[Label]:
        return {self.leaves[at].cluster for at in self.below(top) if at in self.leaves}

    def with_nodes(self, changed: Mapping[int, Node]) -> RuleTree:
        """A tree with these nodes replaced or added, less those that are cut off."""
        whole = RuleTree({**self.nodes, **changed})
        return RuleTree({at: whole.nodes[at] for at in sorted(whole.below())})
