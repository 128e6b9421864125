"""Pruning against trying every merge."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pandas_explain import ClusterTree
from tests.checks import NO_WARNINGS, OBJECTIVES, assert_agrees, cut, fit
from tests.oracle import cost_of, scaled
from tests.samples import customers

pytestmark = NO_WARNINGS

DF = customers()


def sibling_clusters(tree):
    pairs = tree.nodes.query("is_leaf").groupby("parent")["cluster"].agg(list)
    return [pair for pair in pairs if len(pair) == 2]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_prune_to_gives_up_the_least_cost_at_each_step(objective):
    tree, matrix = fit(DF, 8, objective=objective, method="imm"), scaled(DF)
    previous = tree
    for k in range(7, 0, -1):
        merges = (previous.labels.replace(*pair).to_numpy() for pair in sibling_clusters(previous))
        least = min(cost_of(matrix, labels, objective) for labels in merges)
        previous = tree.prune_to(k)
        assert len(previous.rules) == k
        assert previous.cost == pytest.approx(least, rel=1e-4)
        assert set(previous.nodes.index) <= set(tree.nodes.index)
    assert str(tree.prune_to(8)) == str(tree)


def test_a_merged_cluster_takes_the_number_and_name_of_its_largest_part():
    tree = cut(DF, "age", 30).split(2, "age", 40).set_threshold(2, 75)
    tree = tree.rename({0: "Oldest", 1: "Young", 2: "Middle"})
    assert tree.prune(2).names == {1: "Young", 2: "Middle"}
    assert tree.prune(2).nodes.index.tolist() == [0, 1, 2]
    assert tree.prune(0).names == {2: "Middle"}


def test_small_clusters_that_merge_first_do_not_take_the_name_of_the_largest():
    df = pd.DataFrame({"x": np.repeat([0, 50, 60], [5, 4, 3])})
    tree = cut(df, "x", 20).split(2, "x", 55)
    largest = tree.labels[0]
    assert list(tree.prune_to(1).names) == list(tree.prune(0).names) == [largest]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_trees_with_several_leaves_per_cluster(objective):
    labels = (DF["age"] // 10 + 2 * DF["active"]) % 4
    tree = DF.explain_cluster.explain(labels.to_numpy(), max_leaves=12, objective=objective)
    assert tree.nodes["is_leaf"].sum() > 6
    inner = tree.nodes.index[~tree.nodes["is_leaf"]]
    assert [len(tree.prune_to(k).rules) for k in (3, 2, 1)] == [3, 2, 1]
    for pruned in [*map(tree.prune, inner[:4]), tree.prune_to(3), tree.prune_to(2)]:
        expected = cost_of(scaled(DF), pruned.labels.to_numpy(), objective)
        assert pruned.cost == pytest.approx(expected, rel=1e-4)
        assert_agrees(pruned, DF, engines=["sqlite"])


def test_prune_to_keeps_extra_leaves_that_are_not_in_its_way():
    df = pd.DataFrame({"x": np.repeat([0, 9, 10, 50, 56], [9, 1, 9, 8, 7])})
    model = cut(df, "x", 30).split(1, "x", 9).split(2, "x", 50).split(3, "x", 0)._model
    # The lone 9 joins the cluster of the 10s. Its leaf is the cheapest to give up, to no purpose.
    joined = model.tree.with_nodes({8: model.tree.nodes[4]})
    tree = ClusterTree(replace(model, tree=joined)).with_data(df)
    rules = {str(rule) for rule in tree.prune_to(3).rules.values()}
    assert rules == {"x ≤ 0", "0 < x ≤ 30", "x > 30"}


@pytest.mark.parametrize("seed", range(8))
def test_prune_to_joins_whole_clusters_at_the_least_cost(seed):
    rng, matrix = np.random.default_rng(seed), scaled(DF)
    if seed % 4 == 0:
        labels = (DF["age"] // 8 + 2 * DF["active"]) % 5
        tree = DF.explain_cluster.explain(labels.to_numpy(), max_leaves=10 + seed)
    elif seed % 4 == 1:
        tree = fit(DF, 5, max_leaves=9 + seed)
    else:
        tree = fit(DF, 8, method="random", random_state=seed)
        for _ in range(2):
            tree = tree.merge(rng.choice(list(tree.names), 2, replace=False).tolist())
    previous = tree
    for k in range(len(tree.names) - 1, 0, -1):
        pruned = tree.prune_to(k)
        assert len(pruned.names) == k
        assert (pruned.labels.groupby(previous.labels).nunique() == 1).all()
        assert len(pruned.nodes) < len(previous.nodes)
        merges = (previous.labels.replace(*pair).to_numpy() for pair in sibling_clusters(previous))
        least = min(cost_of(matrix, labels, "kmeans") for labels in merges)
        assert pruned.cost == pytest.approx(least, rel=1e-4)
        previous = pruned


def test_prune_to_sees_past_a_split_with_one_cluster_on_both_sides():
    df = pd.DataFrame({"x": np.repeat([0, 10, 20, 50], [5, 2, 4, 3])})
    tree = cut(df, "x", 30).split(1, "x", 5).split(4, "x", 15)
    tree = tree.merge([tree.labels[0], tree.labels[7]]).prune(4)
    assert tree.nodes["is_leaf"].sum() == 3
    assert len(tree.names) == 2
    assert tree.prune_to(1).nodes.index.tolist() == [0]


@pytest.mark.parametrize("k", [0, 3, 1.5, "1", True])
def test_prune_to_refuses_a_k_that_it_cannot_reach(k):
    with pytest.raises(ValueError, match="from 1 to 2"):
        cut(DF, "age", 30).prune_to(k)


def test_pruning_a_leaf_points_to_its_parent():
    with pytest.raises(ValueError, match=r"is a leaf.*prune\(0\)"):
        cut(DF, "age", 30).prune(1)
    with pytest.raises(ValueError, match="node=1 is not in this tree"):
        cut(DF, "age", 30).prune(0).prune(1)
