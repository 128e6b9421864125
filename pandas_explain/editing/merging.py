"""One cluster from several, wherever their leaves are."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence

from ..model.model import Model
from ..model.tree import Label, RuleTree
from ..table.rows import Rows
from .edits import cluster_label, edited


def merge(model: Model, rows: Rows, clusters: object) -> Model:
    if not isinstance(clusters, Iterable) or isinstance(clusters, str):
        raise TypeError(
            f"clusters must list clusters or their names, as [0, 3] does, but is {clusters!r}."
        )
    wanted = {cluster_label(model, key, "merge") for key in clusters}
    if len(wanted) < 2:
        raise ValueError(
            f"merge needs at least two different clusters, but was given {len(wanted)}."
        )
    labels = [label for label in model.names if label in wanted]
    return edited(model, rows, joined(model, model.tree, labels))


def joined(model: Model, tree: RuleTree, labels: Sequence[Label]) -> RuleTree:
    """The tree with these clusters as one, less the splits that this makes needless.

    The cluster keeps the label that has most rows in `model`, or the first of those that tie.
    """
    # Only a label that was given to `explain` can agree with any row.
    given = [label for label in labels if label in model.settings.given_labels]
    merged = max(given or labels, key=lambda label: model.figures.clusters[label].rows)
    same = dict.fromkeys(labels, merged)
    return collapsed(
        tree.with_clusters({label: same.get(label, label) for label in tree.clusters}), [merged]
    )


def collapsed(tree: RuleTree, labels: Container[Label]) -> RuleTree:
    """The tree less the splits that have only one of these clusters under them."""
    nodes = {at: leaf for at, leaf in tree.leaves.items() if leaf.cluster in labels}
    for at, branch in reversed(tree.branches.items()):
        if branch.left in nodes and nodes[branch.left] == nodes.get(branch.right):
            nodes[at] = nodes[branch.left]
    return tree.with_nodes(nodes)
