"""`refine`, and edits that name a cluster."""

import pickle

import numpy as np
import pandas as pd
import pytest

from tests.checks import NO_WARNINGS, fit

pytestmark = NO_WARNINGS

N = np.arange(180)
# Three clear groups in `age`, of 90, 60 and 30 rows, across every value of the other columns.
GROUP = np.array([0, 0, 0, 1, 1, 2])[N % 6]
DF = pd.DataFrame({"age": 20 + 25 * GROUP + N % 5, "spend": N // 6 * 100, "orders": N % 7})
VIP = (DF["spend"] >= 2000) & (DF["orders"] > 3)
RULES = {"VIP": "spend >= 2000 and orders > 3", "Old": "age >= 72"}


@pytest.fixture(scope="module")
def tree():
    return DF.explain_cluster.from_rules(RULES, rest="Others", columns=["age"])


def test_a_cluster_of_several_leaves_is_parted_as_a_whole(tree):
    refined, inside = tree.refine("Others", k=3), tree.labels == 2
    assert refined.labels[~inside].equals(tree.labels[~inside])
    assert refined.labels[inside].tolist() == (2 + GROUP[inside]).tolist()
    assert refined.plain_rules[0] == "spend ≥ 2000 and orders > 3"


def test_the_parts_of_a_named_cluster_keep_its_name_through_edits(tree):
    def parts(tree):
        return sum(name.startswith("Others: ") for name in tree.names.values())

    refined = pickle.loads(pickle.dumps(tree.refine("Others", 3))).with_data(DF)
    assert (parts(refined), len(set(refined.names.values()))) == (3, 5)
    assert parts(refined.split(refined.names[2])) == parts(refined.refine(2)) == 4
    assert parts(refined.rename({2: "Young"}).set_threshold("Old", 73)) == 2
    assert parts(refined.merge([0, 2])) == 2
    assert refined.merge([2, 3, 4]).names == tree.names


def test_a_fit_keeps_its_other_names_and_explained_labels_get_new_ones():
    fitted = fit(DF, 2, columns=["age"])
    assert fitted.refine(1).names == {at: f"Cluster {at}" for at in range(3)}
    named = fitted.rename({1: "Rest"}).refine("Rest").names
    assert [name[:6] for name in named.values()] == ["Cluste", "Rest: ", "Rest: "]
    explained = DF.explain_cluster.explain(np.where(GROUP, "b", "a"), columns=["age"])
    assert explained.refine("b").labels.tolist() == np.array(["a", "b", "b 2"])[GROUP].tolist()


def test_split_by_name_cuts_every_leaf(tree):
    young = (tree.labels == 2) & (DF["age"] <= 21)
    assert (tree.split("Others", "age", 21).labels == 3).equals(young)
    assert tree.split("VIP", "age").labels.equals(
        tree.split(int(tree.nodes.query("cluster == 0").index[0]), "age").labels
    )


def test_a_written_threshold_keeps_its_sign_and_moves_wherever_it_is_asked(tree):
    graph = tree.to_networkx()
    nodes = [at for at, column in graph.nodes(data="column") if column == "age"]
    assert len(nodes) == 2
    for node in ("Old", *nodes):
        moved = tree.set_threshold(node, 70.5)
        assert (moved.labels == 1).equals((DF["age"] >= 70.5) & ~VIP)
        assert "age ≥ 70.5" in moved.plain_rules[1] and '"age" >= 70.5' in moved.to_sql()
    assert (tree.set_threshold(0, 2100).labels == 0).equals(VIP & (DF["spend"] >= 2100))


def test_pruning_a_name_undoes_its_rule(tree):
    without = DF.explain_cluster.from_rules({"Old": RULES["Old"]}, rest="Others")
    assert tree.prune("VIP").predict(DF, names=True).equals(without.predict(DF, names=True))
    assert tree.prune("Old").names == {0: "VIP", 2: "Others"}


def test_a_refit_moves_no_split_that_the_user_gave(tree):
    later = DF.assign(age=DF["age"] + 3, spend=DF["spend"] + 500)
    edited = tree.refine("Others").set_threshold("Old", 73)
    refitted, kept = edited.refit(later), edited.predict(later)
    assert refitted.labels.clip(upper=2).equals(kept.clip(upper=2))
    assert [refitted.names[0], refitted.names[2][:8]] == ["VIP", "Others: "]


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        ("refine", ("Other",), "Did you mean 'Others'"),
        ("refine", ("Old", 1), "from 2 to"),
        ("refine", ("Old", 4), "'Old' cannot be parted.* 3 distinct rows"),
        ("split", (0,), "for cluster 0, pass its name, 'VIP'"),
        ("prune", (2,), "for cluster 2, pass its name, 'Others'"),
        ("split", ("Old", "age", 50), "No row of 'Old' has age ≤ 50"),
        ("set_threshold", ("Old", 99), r"\(Old\) empty"),
        ("prune", ("vip",), "Did you mean 'VIP'"),
    ],
)
def test_refusals_give_the_reason(tree, edit, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(tree, edit)(*arguments)
