"""The model's figures as DataFrames."""

from collections.abc import Hashable, Sequence

import pandas as pd

from ..model.model import Model
from ..model.rule import term_text
from ..summary import Summary


def column_index(names: Sequence[Hashable]) -> pd.Index:
    """An index of the frame's labels: a MultiIndex only if all are tuples of one length."""
    lengths = {len(name) if isinstance(name, tuple) else 0 for name in names}
    return pd.Index(list(names), tupleize_cols=len(lengths) == 1)


def summary_table(model: Model) -> pd.DataFrame:
    summary = Summary(model)
    table = pd.DataFrame(
        {
            "name": [cluster.name for cluster in summary.clusters],
            "rows": [cluster.rows for cluster in summary.clusters],
            "share": [cluster.share for cluster in summary.clusters],
            "cost": [model.figures.clusters[label].cost for label in model.names],
        },
        index=model.cluster_index,
    )
    if model.explained:
        table[["precision", "recall"]] = [model.figures.matches[label] for label in model.names]
    for outcome in summary.outcomes:
        taken = outcome.text in (*table.columns, "rule")
        table[f"{outcome.text} (outcome)" if taken else outcome.text] = outcome.means
    return _shown_whole(table.assign(rule=[str(rule) for rule in model.rules.values()]))


def _shown_whole(table: pd.DataFrame) -> pd.DataFrame:
    """Still a plain DataFrame, but one whose rules a notebook does not cut short."""

    def as_html() -> str | None:
        with pd.option_context("display.max_colwidth", None):
            html = pd.DataFrame._repr_html_(table)
        return html and f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'

    object.__setattr__(table, "_repr_html_", as_html)
    return table


def node_table(model: Model) -> pd.DataFrame:
    tree, figures = model.tree, model.figures.nodes
    ids = sorted(tree.nodes)
    clusters = [tree.leaves[at].cluster if at in tree.leaves else None for at in ids]
    numbered = all(type(label) is int and abs(label) < 2**63 for label in model.names)
    table = pd.DataFrame(
        {
            "parent": pd.array([tree.parents.get(at) for at in ids], "Int64"),
            "depth": [tree.depths[at] for at in ids],
            "is_leaf": [at in tree.leaves for at in ids],
            "cluster": pd.array(clusters, "Int64" if numbered else object),
            "rule": [term_text(tree.paths[at]) for at in ids],
            "rows": [figures[at].rows for at in ids],
            "cost": [figures[at].cost for at in ids],
        },
        index=pd.Index(ids, name="node"),
    )
    return _shown_whole(table)


def center_table(model: Model) -> pd.DataFrame:
    space, figures = model.space, [model.figures.clusters[label] for label in model.names]
    rows = [
        space.in_user_units(model.means(figure)) if figure.weight else [None] * len(space.names)
        for figure in figures
    ]
    return pd.DataFrame(rows, index=model.cluster_index, columns=column_index(space.names))
