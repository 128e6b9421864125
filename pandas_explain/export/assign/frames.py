"""A frame with its clusters added, or with only the rows under some nodes."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from ...model.labelling import rows_labelled, with_labels
from ...model.model import Model
from ...model.rule import source_with
from ...model.tree import Leaf, RuleTree
from ...table.sources import Source

if TYPE_CHECKING:
    from ...table.sources.lazy import LazySource


def assign(model: Model, frame: object, column: Hashable = "cluster", names: bool = False) -> Any:
    source = source_with(frame, model.tree.columns)
    _check_column(model, source, column)
    if not source.has_row_order:
        from .lazy import with_clusters

        return with_clusters(model, cast("LazySource", source), str(column), names)
    outputs = [model.names[label] if names else label for label in model.tree.clusters]
    return with_labels(model.tree, source, outputs, column)


def rows_under(model: Model, source: Source, nodes: Collection[int]) -> Any:
    """The source's frame, with only the rows that reach one of these nodes."""
    tree = _marking(model.tree, nodes)
    if not source.has_row_order:
        from .lazy import rows_labelled_one

        return rows_labelled_one(replace(model, tree=tree), cast("LazySource", source))
    return rows_labelled(tree, source, 1)


def _check_column(model: Model, source: Source, column: object) -> None:
    # Only pandas and Dask take labels other than text.
    label = Hashable if hasattr(type(source.frame), "iloc") else str
    if column is None or not isinstance(column, label):
        raise TypeError(f"column={column!r} is not a name. Give text such as 'segment'.")
    if column in {used.name for used in model.tree.columns}:
        raise ValueError(
            f"column={column!r} would replace a column that the rules read. Give another name, "
            "such as column='segment'."
        )
    if column in set(source.names):
        source.require([column], "column names")


def _marking(tree: RuleTree, nodes: Collection[int]) -> RuleTree:
    """A tree that labels the rows under these nodes 1 and the others 0, with no needless split."""
    chosen = {position for node in nodes for position in tree.spans[node]}
    marks = {at: {position in chosen for position in span} for at, span in tree.spans.items()}
    return tree.with_nodes({at: Leaf(int(*mark)) for at, mark in marks.items() if len(mark) == 1})
