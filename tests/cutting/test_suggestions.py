"""What a suggested split promises is what the edit gives."""

import numpy as np
import pandas as pd
import pytest

from pandas_explain.cutting.suggestions import side_labels, suggest_splits
from tests.checks import OBJECTIVES, fit


def normal(rows=400):
    return pd.DataFrame(np.random.default_rng(0).normal(size=(rows, 3)).round(2), columns=[*"xyz"])


def suggestions(tree, leaf):
    return suggest_splits(tree._model, tree._data("split"), leaf)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_fall_in_cost_counts_the_other_leaves_of_the_cluster(objective):
    df = normal()
    tree = fit(df, 3, max_leaves=8, objective=objective)
    leaf = max(tree._model.tree.clusters.values(), key=len)[0]
    assert len(tree._model.tree.leaves) > 3
    found = suggestions(tree, leaf)
    edits = [tree.split(leaf, option.split.column.name, option.split.threshold) for option in found]
    falls = [tree.cost - edited.cost for edited in edits]
    assert [option.fall for option in found] == pytest.approx(falls, abs=1e-5 * tree.cost)
    assert len(found) == 3 and falls == sorted(falls, reverse=True)


@pytest.mark.parametrize("seed", range(3))
def test_on_an_explained_tree_the_best_gain_in_agreement_comes_first(seed):
    df = normal()
    mixed = df @ np.random.default_rng(seed).normal(size=(3, 3))
    given = pd.Series(np.array(["a", "b", "c"])[mixed.to_numpy().argmax(axis=1)])
    tree = df.explain_cluster.explain(given, effort="fast")
    for leaf, held in tree._model.tree.leaves.items():
        inside, cluster = tree.labels == held.cluster, held.cluster
        rows, labels = df[inside], given[inside].to_numpy()
        hits = max(
            np.count_nonzero(np.where(rows[name] <= value, *pair) == labels)
            for name in df
            for value in np.unique(rows[name])[:-1]
            for other in "abc"
            for pair in ((cluster, other), (other, cluster))
        )
        best = suggestions(tree, leaf)[0]
        assert best.agreement_gain == pytest.approx((hits - (labels == cluster).sum()) / len(df))
        taken = np.where(rows[best.split.column.name] <= best.split.threshold, *best.labels)
        assert (taken == labels).sum() == hits and cluster in best.labels
        assert side_labels(tree._model, tree._data("split"), leaf, best.split) == best.labels
