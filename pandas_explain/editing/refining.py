"""Search for the parts of one cluster, and put their splits under each of its leaves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count
from typing import TypeVar

from ..fitting.growing import Grower
from ..fitting.pipeline import sample_for
from ..fitting.preparing import Prepared
from ..fitting.reference import first_centers
from ..fitting.searching import least_rows
from ..fitting.training_sample import check_distinct_rows
from ..model.model import Model
from ..model.tree import ROOT, Label, Node, RuleTree
from ..table.block import Block
from ..table.columns import Column
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.space import Space

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class ClusterRows(Rows):
    """The rows of one cluster, without the labels given to `explain`."""

    table: Rows
    tree: RuleTree
    label: Label

    @classmethod
    def of(cls, table: Rows, tree: RuleTree, label: Label) -> ClusterRows:
        return cls(table.source, table.columns, table=table, tree=tree, label=label)

    @cached_property
    def resident(self) -> Block | None:
        block = self.table.resident
        return None if block is None else _within(self.tree, self.label, block)

    def reduce_partitions(self, step: Callable[[Block], T], merge: Callable[[T, T], T]) -> T:
        if self.resident is not None:
            return super().reduce_partitions(step, merge)
        return self.table.reduce_partitions(partial(_visit, self.tree, self.label, step), merge)


def _within(tree: RuleTree, label: Label, block: Block) -> Block:
    inside = tree.cluster_places(block) == list(tree.clusters).index(label)
    return replace(block, given=None).take(inside)


def _visit(tree: RuleTree, label: Label, step: Callable[[Block], T], block: Block) -> T:
    return step(_within(tree, label, block))


def searched_parts(
    model: Model, rows: ClusterRows, k: int, column: Column | None = None
) -> RuleTree:
    """A tree of k clusters for these rows, which cuts only `column` if that is given."""
    figure, name = model.figures.clusters[rows.label], model.names[rows.label]
    if not figure.weight:
        raise ValueError(f"{name!r} is empty, or its rows have no weight. Choose another cluster.")
    space = Space(model.space.columns, (column,) if column else model.space.rule_columns)
    prepared = Prepared(rows, space, {}, figure.rows, None)
    unlimited = replace(
        model.settings, k=k, method="search", max_leaves=None, max_depth=None, min_cluster_size=None
    )
    sample = sample_for(prepared, unlimited)
    try:
        check_distinct_rows(sample, space, k)
    except ValueError as error:
        raise ValueError(f"{name!r} cannot be parted: {error}") from None
    with serial_blas():
        centers = first_centers(sample, unlimited)
        grow = partial(Grower, sample=sample, centers=centers, report=lambda share: None)
        try:
            least = least_rows(replace(model.settings, k=1), model.figures.rows)
            return grow(prepared, replace(unlimited, min_cluster_size=least or None)).tree()
        except ValueError:
            # The fit's size limit is kept where it can be, but no edit is bound by it.
            return grow(prepared, unlimited).tree()


def grafted(tree: RuleTree, label: Label, parts: RuleTree) -> RuleTree:
    """The tree with a copy of `parts` in place of each leaf of one cluster."""
    nodes: dict[int, Node] = {}
    free = count(max(tree.nodes) + 1)
    for leaf in tree.clusters[label]:
        nodes |= parts.renumbered({at: leaf if at == ROOT else next(free) for at in parts.below()})
    whole = tree.with_nodes(nodes)
    return whole.without(filter(whole.is_unreachable, whole.leaves))
