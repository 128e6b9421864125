"""Each column's share of the cost that the splits remove."""

import pandas as pd

from ..model.model import Model


def importance(model: Model) -> pd.Series:
    """Largest first. All zero if no split removes anything."""
    tree, figures = model.tree, model.figures.nodes
    removed = dict.fromkeys([*model.space.cuttable.names, *(c.name for c in tree.columns)], 0.0)
    for at, branch in tree.branches.items():
        # Pruning can leave a split whose sides are all one cluster: it decides nothing.
        if len(set(tree.cluster_indices[list(tree.spans[at])].tolist())) > 1:
            fall = figures[at].cost - figures[branch.left].cost - figures[branch.right].cost
            removed[branch.split.column.name] += max(fall, 0.0)
    index = pd.Index(list(removed), name="column", tupleize_cols=False)
    falls = pd.Series(list(removed.values()), index=index, name="importance")
    return (falls / (falls.sum() or 1)).sort_values(ascending=False, kind="stable")
