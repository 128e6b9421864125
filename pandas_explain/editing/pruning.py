"""Undo splits: all those under one node, or the cheapest until k clusters are left."""

from __future__ import annotations

import numbers
from typing import TypeAlias

from ..model.figures import measure_groups
from ..model.model import Model
from ..model.tree import Label, Leaf, RuleTree
from ..table.rows import Rows
from .edits import cluster_named, edited, node_id, number_hint, without_leaves
from .merging import joined, merge

#: For each cluster that an edit touches, the nodes that hold its rows before and after.
_Changes: TypeAlias = list[tuple[frozenset[int], frozenset[int]]]


def prune(model: Model, rows: Rows, node: object) -> Model:
    if isinstance(node, str):
        return _without_cluster(model, rows, cluster_named(model, node))
    at = node_id(model, node)
    if at in model.tree.leaves:
        parent = model.tree.parents.get(at)
        hint = "" if parent is None else f" To merge it with its neighbour, use prune({parent})."
        raise ValueError(
            f"Node {at} is a leaf, so there is nothing under it to prune.{hint}"
            + number_hint(model, at)
        )
    return edited(model, rows, model.tree.with_nodes({at: Leaf(_largest_part(model, at))}))


def _without_cluster(model: Model, rows: Rows, label: Label) -> Model:
    """Undo the cuts that part a cluster off, so that its rows join its neighbours."""
    tree, leaves = model.tree, model.tree.clusters[label]
    if len(tree.clusters) == 1:
        raise ValueError(f"{model.names[label]!r} holds all rows, so there is nothing to prune.")
    beside = {other for leaf in leaves for other in tree.clusters_under(tree.parents[leaf])}
    if len(beside) == 2:
        return merge(model, rows, beside)
    return without_leaves(model, rows, leaves)


def prune_to(model: Model, rows: Rows, k: object) -> Model:
    """Clusters are joined whole, so rows that share one, by a merge or by the fit, still do."""
    present = len(model.names)
    if isinstance(k, bool) or not isinstance(k, numbers.Integral) or not 1 <= int(k) <= present:
        raise ValueError(
            f"k must be a whole number from 1 to {present}, the present number of clusters, but "
            f"is {k!r}. For more clusters, use split or fit again."
        )
    if k == present:
        return model
    tree, costs = model.tree, _Costs(model, rows)
    while len(tree.clusters) > int(k):
        pairs = _sibling_clusters(tree)
        rises = costs.rises({at: _joining(tree, at, *pair) for at, pair in pairs.items()})
        tree = joined(model, tree, pairs[min(rises, key=rises.__getitem__)])
    return edited(model, rows, tree)


def pruning_rises(model: Model, rows: Rows) -> dict[int, float]:
    """What pruning each inner node would add to the cost."""
    return _Costs(model, rows).rises({at: _pruning(model, at) for at in model.tree.branches})


def _sibling_clusters(tree: RuleTree) -> dict[int, tuple[Label, Label]]:
    """The splits that have one cluster on the left and another on the right, with those two."""
    only = {at: leaf.cluster for at, leaf in tree.leaves.items()}
    pairs = {}
    for at, branch in reversed(tree.branches.items()):
        if branch.left in only and branch.right in only:
            if only[branch.left] == only[branch.right]:
                only[at] = only[branch.left]
            else:
                pairs[at] = only[branch.left], only[branch.right]
    return dict(reversed(pairs.items()))


def _joining(tree: RuleTree, at: int, left: Label, right: Label) -> _Changes:
    """What changes when two clusters that meet at a node become one, with all their leaves."""
    first, second = frozenset(tree.clusters[left]), frozenset(tree.clusters[right])
    return [(first, (first | second).difference(tree.below(at)) | {at}), (second, frozenset())]


def _pruning(model: Model, at: int) -> _Changes:
    """What changes when a node becomes a leaf. Leaves elsewhere keep their clusters."""
    keeper, changes = _largest_part(model, at), []
    for label, lost in _leaves_under(model.tree, at).items():
        before = frozenset(model.tree.clusters[label])
        changes.append((before, before.difference(lost) | ({at} if label == keeper else set())))
    return changes


def _leaves_under(tree: RuleTree, at: int) -> dict[Label, list[int]]:
    leaves: dict[Label, list[int]] = {}
    for below in tree.below(at):
        if isinstance(node := tree.nodes[below], Leaf):
            leaves.setdefault(node.cluster, []).append(below)
    return leaves


def _largest_part(model: Model, at: int) -> Label:
    """The cluster with the most rows under a node."""
    leaves, figures = _leaves_under(model.tree, at), model.figures.nodes
    return max(leaves, key=lambda label: sum(figures[leaf].rows for leaf in leaves[label]))


class _Costs:
    """The costs of sets of the model's nodes. Only sets not met before need a pass over rows."""

    def __init__(self, model: Model, rows: Rows) -> None:
        self._model, self._rows = model, rows
        figures = model.figures
        self._known = {frozenset([at]): figure.cost for at, figure in figures.nodes.items()}
        for label, leaves in model.tree.clusters.items():
            self._known[frozenset(leaves)] = figures.clusters[label].cost
        self._known[frozenset()] = 0.0

    def rises(self, edits: dict[int, _Changes]) -> dict[int, float]:
        """What the edit at each node would add to the cost."""
        sets = dict.fromkeys(nodes for pairs in edits.values() for pair in pairs for nodes in pair)
        if unknown := [nodes for nodes in sets if nodes not in self._known]:
            model, groups = self._model, [sorted(nodes) for nodes in unknown]
            costs = measure_groups(self._rows, model.space, model.objective, model.tree, groups)
            self._known |= zip(unknown, costs, strict=True)
        return {
            at: sum(self._known[after] - self._known[before] for before, after in pairs)
            for at, pairs in edits.items()
        }
