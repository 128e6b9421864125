"""Split a leaf, move a threshold, or rename clusters."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from operator import add, or_

import numpy as np

from ..cutting.suggestions import side_labels, suggest_splits
from ..messages import listed, suggestion
from ..model.model import Model
from ..model.splits import SetSplit, Split, ThresholdSplit
from ..model.tree import Branch, Label, Leaf
from ..table.block import Block
from ..table.columns import CategoryColumn, Column, GapColumn, NumberColumn, OrderedColumn
from ..table.rows import Rows


def node_id(model: Model, node: object) -> int:
    is_whole = isinstance(node, int | np.integer) and not isinstance(node, bool)
    if not is_whole or node not in model.tree.nodes:
        raise ValueError(
            f"node={node!r} is not in this tree. Its nodes are {listed(model.tree.nodes, 20)}: "
            "see tree.nodes."
        )
    return next(at for at in model.tree.nodes if at == node)


def cluster_label(model: Model, key: object, asker: str) -> Label:
    """The cluster that the user means by its label, or by its present name."""
    by_name = {name: label for label, name in model.names.items()}
    known = by_name | {label: label for label in model.names}
    if not isinstance(key, Hashable) or key not in known:
        hint = suggestion(key, by_name if isinstance(key, str) else model.names)
        raise ValueError(f"{asker} was given {key!r}, which is not a cluster. {hint}")
    return known[key]


def set_threshold(model: Model, rows: Rows, node: object, value: object) -> Model:
    at = node_id(model, node)
    branch = model.tree.branches.get(at)
    if branch is None:
        raise ValueError(f"Node {at} is a leaf, so it has no threshold. Use split({at}) to cut it.")
    moved = clear_of_rows(_moved(branch.split, value), rows)
    tree = model.tree.with_nodes({at: replace(branch, split=moved)})
    edited = replace(model, pinned=model.pinned | {at}).remeasured(rows, tree)
    for leaf, held in tree.leaves.items():
        emptied = model.figures.nodes[leaf].rows and not edited.figures.nodes[leaf].rows
        # After with_data a leaf may have no rows already, but its rule must stay possible.
        if emptied or tree.is_unreachable(leaf):
            raise ValueError(
                f"Cutting node {at} at {value!r} would leave leaf {leaf} "
                f"({model.names[held.cluster]}) empty, with no rows. Choose a value nearer the "
                "present one, or prune first."
            )
    return edited


def split(model: Model, rows: Rows, node: object, name: Hashable | None, value: object) -> Model:
    at = node_id(model, node)
    if at not in model.tree.leaves:
        raise ValueError(
            f"Node {at} is already split; only a leaf can be. Use set_threshold({at}, ...), or "
            f"prune({at}) first."
        )
    column = None if name is None else model.space.column(name)
    if column is not None and not any(column is other for other in model.space.cuttable.columns):
        allowed = model.space.cuttable.names
        raise ValueError(f"column={name!r} is not among rule_columns. {suggestion(name, allowed)}")
    if value is None:
        chosen = _best_split(model, rows, at, column)
    elif column is None:
        raise ValueError(f"threshold={value!r} needs a column. Pass column=... too.")
    else:
        only_missing = isinstance(value, list | tuple | set) and list(value) == [None]
        model = replace(model, pinned=model.pinned | {at})
        chosen = _split_at(model.space.gaps.get(name, column) if only_missing else column, value)
    chosen = clear_of_rows(chosen, rows)
    left = max(model.tree.nodes) + 1
    kept = model.tree.leaves[at]
    tree = model.tree.with_nodes({at: Branch(chosen, left, left + 1), left: kept, left + 1: kept})
    sizes = rows.reduce(tree.leaf_sizes, add)[list(tree.spans[at])]
    if not sizes.all():
        raise ValueError(
            f"No row of leaf {at} has {chosen.sides[int(sizes.argmin())]}, so the split would "
            "leave a leaf empty. Choose a threshold between the leaf's values."
        )
    smaller = int(sizes[1] <= sizes[0])
    # In an explained clustering, the new leaf takes its rows' given label if no cluster has it.
    given = side_labels(model, rows, at, chosen)
    label = _new_label(model, kept.cluster)
    label = given[smaller] if given and given[smaller] not in model.names else label
    return model.remeasured(rows, tree.with_nodes({left + smaller: Leaf(label)}))


def _best_split(model: Model, rows: Rows, leaf: int, column: Column | None) -> Split:
    found = suggest_splits(model, rows, leaf, 3, column)
    if not model.figures.nodes[leaf].weight:
        raise ValueError(
            f"Leaf {leaf} is empty, or its rows have no weight, so no split is best. Choose "
            "another leaf."
        )
    if not found:
        where = "any column" if column is None else f"column {column.name!r}"
        raise ValueError(
            f"The rows of leaf {leaf} do not differ in {where}, so a split would leave a leaf "
            "empty. Choose another leaf or column."
        )
    return found[0].split


def _moved(split: Split, value: object) -> Split:
    if isinstance(split, ThresholdSplit) and split.missing_left is not None:
        # A written comparison keeps its sign and its side for missing values.
        return replace(split, threshold=split.column.parse_exactly(value))
    return _split_at(split.column, value)


def _split_at(column: Column, value: object) -> Split:
    if isinstance(column, OrderedColumn):
        return ThresholdSplit(column, column.parse(value))
    assert isinstance(column, CategoryColumn)
    values = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    codes = column.codes_of(values)
    if not codes:
        raise ValueError(f"A split of column {column.name!r} needs at least one of its values.")
    if isinstance(column, GapColumn) and codes != {column.missing_code}:
        raise ValueError(
            f"This split asks only whether {column.name!r} is missing, so it has no threshold. "
            "Prune it, and split on the column's values instead."
        )
    return SetSplit(column, codes)


def clear_of_rows(split: Split, rows: Rows) -> Split:
    """Move a typed threshold just enough that the float32 values that print as it equal it.

    A float32 0.1 is a little above 0.1, but a user who asks for `≤ 0.1` means to include it.
    """
    column = split.column
    if not isinstance(split, ThresholdSplit) or not isinstance(column, NumberColumn):
        return split
    held, above = column.narrowed(split.threshold)
    misplaced = held < split.threshold if split.strict else held > split.threshold
    if column.whole or not misplaced or math.isinf(above):
        return split
    if not rows.reduce(partial(_holds, column, held), or_):
        return split
    return replace(split, threshold=held if split.strict else column.roundest(held, above))


def _holds(column: Column, value: float, block: Block) -> bool:
    return bool((block[column].data == value).any())


def _new_label(model: Model, parent: Label) -> Label:
    """The next number; or, among labels that are no numbers, the parent's with a suffix."""
    taken = {*model.names, *model.settings.given_labels}
    if all(isinstance(label, int | float) for label in taken):
        return max(model.first_free_number, *(int(label) + 1 for label in taken))
    options = (f"{parent} {number}" for number in range(2, len(taken) + 3))
    return next(option for option in options if option not in taken)


def rename(model: Model, mapping: object) -> Model:
    """Keys are clusters, or their present names."""
    if not isinstance(mapping, Mapping):
        raise TypeError(
            f"rename needs a mapping such as {{0: 'Savers'}}, but got {type(mapping).__name__}."
        )
    names, named = dict(model.names), set(model.named)
    for key, name in mapping.items():
        label = cluster_label(model, key, "rename")
        if not isinstance(name, str) or not name.strip():
            raise ValueError(f"The name for cluster {key!r} must be some text, but is {name!r}.")
        names[label] = str(name)
        named.add(label)
    seen: dict[str, Label] = {}
    for label, name in names.items():
        if seen.setdefault(name, label) != label:
            raise ValueError(
                f"Clusters {seen[name]!r} and {label!r} would both be named {name!r}, so names "
                "could not tell them apart. Give each its own."
            )
    renamed = {label for label, name in names.items() if name != model.names[label]}
    notes = tuple(note for note in model.notes if renamed.isdisjoint(note.clusters))
    return replace(model, names=names, named=frozenset(named), notes=notes)
