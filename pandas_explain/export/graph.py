"""The tree as a networkx graph. Each attribute has one plain type, as GraphML and GEXF ask."""

from typing import Any

import networkx as nx

from ..model.model import Model
from ..model.rule import term_text
from ..model.splits import ThresholdSplit
from ..model.tree import ROOT, Branch
from ..summary.colors import cluster_colors
from ..summary.formats import printable


def to_networkx(model: Model) -> Any:
    tree, figures, colors = model.tree, model.figures, cluster_colors(model)
    numbered = all(type(label) is int for label in model.names)
    graph = nx.DiGraph(
        root=ROOT,
        objective=model.objective.name,
        cost=float(figures.cost),
        reference_cost=float(figures.reference_cost),
        price=float(figures.price),
    )
    for at, node in sorted(tree.nodes.items()):
        if isinstance(node, Branch):
            attributes = _split_attributes(node)
        else:
            # Not "name", which Graphviz's writers keep for the node's id.
            name = printable(model.names[node.cluster])
            cluster = node.cluster if numbered else printable(str(node.cluster))
            attributes = {"cluster": cluster, "cluster_name": name, "color": colors[node.cluster]}
        graph.add_node(
            at,
            label=attributes["column" if isinstance(node, Branch) else "cluster_name"],
            depth=tree.depths[at],
            is_leaf=at in tree.leaves,
            rule=term_text(tree.paths[at]),
            rows=figures.nodes[at].rows,
            share=figures.nodes[at].rows / figures.nodes[ROOT].rows,
            cost=float(figures.nodes[at].cost),
            **attributes,
        )
    for at, branch in tree.branches.items():
        for side, child in (("left", branch.left), ("right", branch.right)):
            step, rows = str(tree.step(child)), figures.nodes[child].rows
            graph.add_edge(at, child, label=step, condition=step, side=side, rows=rows)
    return graph


def _split_attributes(branch: Branch) -> dict[str, Any]:
    split = branch.split
    attributes = {"column": printable(str(split.column.name))}
    if isinstance(split, ThresholdSplit):
        attributes["threshold"] = split.column.text(split.threshold)
    return attributes
