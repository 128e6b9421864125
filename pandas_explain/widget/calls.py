"""Edits together with the Python that repeats them, which gives clusters by their names."""

from __future__ import annotations

from ..model.model import Model
from ..model.splits import SetSplit, Split
from ..model.tree import Label
from ..table.columns import DateColumn, DurationColumn
from .history import Step
from .view import node_words


def node_call(model: Model, method: str, node: int, **arguments: object) -> str:
    """A node is given by its cluster's name if it is the whole cluster, and else as `node=`."""
    tree = model.tree
    listed = "".join(f", {name}={value!r}" for name, value in arguments.items())
    if node in tree.branches:
        column = tree.branches[node].split.column.name
        return f"{method}(node={node}{listed})  # the split on {column!r}"
    label = tree.leaves[node].cluster
    if len(tree.clusters[label]) > 1:
        return f"{method}(node={node}{listed})  # a part of {model.names[label]!r}"
    return f"{method}({model.names[label]!r}{listed})"


def divided(step: Step, node: int, split: Split | None) -> Step:
    """With a leaf split as given, or else as is best."""
    tree = step.tree
    edited = tree.split(node, split.column.name, argument(split)) if split else tree.split(node)
    split = edited._model.tree.branches[node].split
    call = node_call(
        tree._model, "split", node, column=split.column.name, threshold=argument(split)
    )
    return step.then(edited, call, f"splitting {node_words(tree._model, node)}")


def merged(step: Step, *labels: Label) -> Step:
    names = [step.tree._model.names[label] for label in labels]
    return step.then(step.tree.merge(labels), f"merge({names!r})", "the merge")


def argument(split: Split) -> object:
    """The value that makes this split, in a form whose repr needs no import."""
    if isinstance(split, SetSplit):
        listed = split.sides[0]
        return [*listed.levels, *[None] * listed.takes_missing]
    if isinstance(split.column, DateColumn | DurationColumn):
        return split.column.text(split.threshold)
    return split.column.value(split.threshold)
