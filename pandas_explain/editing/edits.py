"""Split a leaf, refine a cluster, move a threshold, or rename clusters."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from operator import add, or_

import numpy as np

from ..cutting.suggestions import side_labels, suggest_splits
from ..fitting.options import MOST_CLUSTERS, MOST_LEAVES
from ..messages import in_words, listed, suggestion, whole_number
from ..model.model import Model
from ..model.splits import SetSplit, Split, ThresholdSplit
from ..model.tree import ROOT, Branch, Label, Leaf, RuleTree
from ..table.block import Block
from ..table.columns import CategoryColumn, Column, GapColumn, NumberColumn, OrderedColumn
from ..table.rows import Rows
from .refining import ClusterRows, grafted, searched_parts


def node_id(model: Model, node: object) -> int:
    is_whole = isinstance(node, int | np.integer) and not isinstance(node, bool)
    if not is_whole or node not in model.tree.nodes:
        raise ValueError(
            f"node={node!r} is not in this tree. Its nodes are {listed(model.tree.nodes, 20)}: "
            f"see tree.nodes.{number_hint(model, node)}"
        )
    return next(at for at in model.tree.nodes if at == node)


def cluster_named(model: Model, node: object) -> Label:
    """The cluster whose name was given in place of a node's id."""
    if node not in model.names.values() and node not in model.names:
        raise ValueError(
            f"node={node!r} is not in this tree. Give a node's id, as an int, or a cluster's name. "
            + suggestion(node, model.names.values())
        )
    return cluster_label(model, node, "node")


def number_hint(model: Model, node: object) -> str:
    """For the error of someone who may have passed a cluster's number as a node's id."""
    if not isinstance(node, int | np.integer) or node not in model.names:
        return " A cluster's name will do too."
    return f" An integer is a node's id: for cluster {node}, pass its name, {model.names[node]!r}."


def cluster_label(model: Model, key: object, asker: str) -> Label:
    """The cluster that the user means by its label, or by its present name."""
    by_name = {name: label for label, name in model.names.items()}
    known = by_name | {label: label for label in model.names}
    if not isinstance(key, Hashable) or key not in known:
        hint = suggestion(key, by_name if isinstance(key, str) else model.names)
        raise ValueError(f"{asker} was given {key!r}, which is not a cluster. {hint}")
    return known[key]


def edited(model: Model, rows: Rows, tree: RuleTree, given: Iterable[Split] = ()) -> Model:
    """The model with an edit of its tree, in which the user has `given` these splits in full.

    A cluster counts as written, or as a part of a named one, only if all that it came from did.
    """
    old, pinned = model.tree, pinned_in(model, tree, given)
    sources: dict[Label, set[Label]] = {label: set() for label in tree.clusters}
    for at, leaf in tree.leaves.items():
        origin = next(node for node in (at, *tree.above(at)) if node in old.nodes)
        sources[leaf.cluster] |= old.clusters_under(origin)
    written, stems = set(), {}
    for label, origins in sources.items():
        if origins <= model.written and tree.cuts_to(label) <= pinned:
            written.add(label)
        stem, *other_stems = {model.stems.get(origin) for origin in origins}
        if stem and not other_stems:
            stems[label] = stem
    after = model.remeasured(rows, tree)
    return replace(after, written=frozenset(written), pinned=pinned, stems=stems)


def pinned_in(model: Model, tree: RuleTree, given: Iterable[Split] = ()) -> frozenset[int]:
    """The nodes of an edited tree that have the user's splits, which may have changed their ids."""
    before = {id(model.tree.branches[at].split) for at in model.pinned}
    before |= set(map(id, given))
    return frozenset(at for at, branch in tree.branches.items() if id(branch.split) in before)


def set_threshold(model: Model, rows: Rows, node: object, value: object) -> Model:
    old, by_name = model.tree, isinstance(node, str)
    at = _last_cut(model, cluster_named(model, node)) if by_name else node
    at = node_id(model, at)
    if at in old.leaves:
        raise ValueError(
            f"Node {at} is a leaf, so it has no threshold. Use split({at}) to cut it."
            + number_hint(model, at)
        )
    moved = clear_of_rows(moved_split(old.branches[at].split, value), rows)
    # One condition of a cluster's rule may stand at several nodes, and is then moved at them all.
    by_rule = by_name or model.settings.from_rules
    copies = _copies(old, at) if by_rule else [at]
    tree = old.with_nodes({copy: replace(old.branches[copy], split=moved) for copy in copies})
    after = edited(model, rows, tree, [moved])
    impossible = set(filter(tree.is_unreachable, tree.leaves))
    for leaves in tree.clusters.values() if by_rule else ([leaf] for leaf in tree.leaves):
        had, has = (any(m.figures.nodes[leaf].rows for leaf in leaves) for m in (model, after))
        # After with_data a leaf may have no rows already, but its rule must stay possible.
        if (had and not has) or impossible.issuperset(leaves):
            raise ValueError(
                f"Cutting node {at} at {value!r} would leave leaf {leaves[0]} "
                f"({model.names[tree.leaves[leaves[0]].cluster]}) empty, with no rows. That node "
                f"cuts {moved.column.name!r}. Choose a value nearer the present one, or prune "
                "first."
            )
    return without_leaves(after, rows, impossible) if impossible else after


def without_leaves(model: Model, rows: Rows, leaves: Iterable[int]) -> Model:
    tree = model.tree.without(leaves)
    return replace(model.remeasured(rows, tree), pinned=pinned_in(model, tree))


def _last_cut(model: Model, label: Label) -> int:
    """The split that parts a cluster from its neighbours."""
    tree, name = model.tree, model.names[label]
    parents = [tree.parents[leaf] for leaf in tree.clusters[label] if leaf in tree.parents]
    if not parents:
        raise ValueError(f"{name!r} holds all rows, so it has no threshold. Use split to cut it.")
    if len({tree.branches[at].split for at in parents}) > 1:
        cuts = (
            f"{at} for {tree.branches[at].split.column.name!r}" for at in dict.fromkeys(parents)
        )
        raise ValueError(
            f"{name!r} ends in several cuts. Pass the id of one: {in_words(cuts, 8, 'or')}."
        )
    return parents[0]


def _copies(tree: RuleTree, at: int) -> list[int]:
    """The nodes that ask the same as this one, on the way to any of the same clusters."""
    split, clusters = tree.branches[at].split, tree.clusters_under(at)
    same = (other for other, branch in tree.branches.items() if branch.split == split)
    return [other for other in same if clusters & tree.clusters_under(other)]


def refine(model: Model, rows: Rows, cluster: object, k: object) -> Model:
    label = cluster_label(model, cluster, "refine")
    k = whole_number("k", k, 2, MOST_CLUSTERS + 1 - len(model.names))
    inside = ClusterRows.of(rows, model.tree, label)
    parts = searched_parts(model, inside, k)
    if label in model.named:
        stems = {**model.stems, label: model.names[label]}
        model = replace(model, stems=stems, named=model.named - {label})
    return _parted(model, inside, parts)


def _parted(model: Model, rows: ClusterRows, parts: RuleTree, given: Iterable[Split] = ()) -> Model:
    """One cluster parted by a tree. The largest part keeps its label."""
    sizes = np.bincount(parts.cluster_indices, rows.reduce(parts.leaf_sizes, add))
    if not sizes.all():
        empty = parts.branches[ROOT].split.sides[int(sizes.argmin())]
        raise ValueError(
            f"No row of {model.names[rows.label]!r} has {empty}, so the split would leave a part "
            "empty. Choose a threshold between the cluster's values."
        )
    labels = [rows.label]
    while len(labels) < len(sizes):
        labels.append(_new_label(model, rows.label, labels))
    found = list(parts.clusters)
    by_size = [found[place] for place in np.argsort(-sizes, kind="stable")]
    parts = parts.with_clusters(dict(zip(by_size, labels, strict=True)))
    tree = grafted(model.tree, rows.label, parts)
    if len(tree.leaves) > 2 * MOST_LEAVES:
        raise ValueError(f"The tree would have over {2 * MOST_LEAVES} leaves. Ask for fewer parts.")
    return edited(model, rows.table, tree, given)


def split(model: Model, rows: Rows, node: object, name: Hashable | None, value: object) -> Model:
    if isinstance(node, str):
        leaves = model.tree.clusters[cluster_named(model, node)]
    else:
        leaves = [node_id(model, node)]
    at = leaves[0]
    if at not in model.tree.leaves:
        raise ValueError(
            f"Node {at} is already split; only a leaf can be. Use set_threshold({at}, ...), or "
            f"prune({at}) first.{number_hint(model, at)}"
        )
    column = None if name is None else model.space.column(name)
    usable = model.space.cuttable.columns + model.space.written_columns * (value is not None)
    if column is not None and not any(column is other for other in usable):
        allowed = model.space.cuttable.names
        raise ValueError(f"column={name!r} is not among rule_columns. {suggestion(name, allowed)}")
    given = [] if value is None else [clear_of_rows(_given_split(model, column, value), rows)]
    if len(leaves) > 1:
        inside = ClusterRows.of(rows, model.tree, model.tree.leaves[at].cluster)
        if given:
            parts = RuleTree({ROOT: Branch(given[0], 1, 2), 1: Leaf(0), 2: Leaf(1)})
        else:
            parts = searched_parts(model, inside, 2, column)
        return _parted(model, inside, parts, given)
    chosen = given[0] if given else clear_of_rows(_best_split(model, rows, at, column), rows)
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
    sides = side_labels(model, rows, at, chosen)
    label = _new_label(model, kept.cluster)
    label = sides[smaller] if sides and sides[smaller] not in model.names else label
    return edited(model, rows, tree.with_nodes({left + smaller: Leaf(label)}), given)


def _given_split(model: Model, column: Column | None, value: object) -> Split:
    if column is None:
        raise ValueError(f"threshold={value!r} needs a column. Pass column=... too.")
    only_missing = isinstance(value, list | tuple | set) and list(value) == [None]
    return _split_at(model.space.gaps.get(column.name, column) if only_missing else column, value)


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


def moved_split(split: Split, value: object) -> Split:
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


def clear_of_rows(split: Split, rows: Rows | None) -> Split:
    """Move a typed threshold just enough that the float32 values that print as it equal it.

    A float32 0.1 is a little above 0.1, but a user who asks for `≤ 0.1` means to include it.
    Without `rows` it is moved even if no row has that value, which parts them just the same.
    """
    column = split.column
    if not isinstance(split, ThresholdSplit) or not isinstance(column, NumberColumn):
        return split
    held, above = column.narrowed(split.threshold)
    misplaced = held < split.threshold if split.strict else held > split.threshold
    if column.whole or not misplaced or math.isinf(above):
        return split
    if rows is not None and not rows.reduce(partial(_holds, column, held), or_):
        return split
    return replace(split, threshold=held if split.strict else column.roundest(held, above))


def _holds(column: Column, value: float, block: Block) -> bool:
    return bool((block[column].data == value).any())


def _new_label(model: Model, parent: Label, also_taken: Iterable[Label] = ()) -> Label:
    """The next number; or, among labels that are no numbers, the parent's with a suffix."""
    taken = {*model.names, *model.settings.given_labels, *also_taken}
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
    stems = {label: stem for label, stem in model.stems.items() if label not in named}
    return replace(model, names=names, named=frozenset(named), notes=notes, stems=stems)
