"""Each edit against figures computed afresh."""

import numpy as np
import pandas as pd
import pytest

from tests.checks import NO_WARNINGS, OBJECTIVES, assert_agrees, cut, fit, leaf_rules
from tests.oracle import cost_of, scaled
from tests.rule_parser import rows_meeting
from tests.samples import MAKERS, column, customers

pytestmark = NO_WARNINGS

DF = customers()


def three_leaves(**options):
    """Nodes 0 (age), 1 (plan), and the leaves 2, 3 and 4."""
    tree = cut(DF, "age", 60, **options).split(1, "plan", "Pro")
    return tree.rename({0: "Most", 1: "Older", 2: "Pros"})


def assert_figures(tree, df, objective="kmeans"):
    matrix = scaled(df, training=DF)
    assert tree.cost == pytest.approx(cost_of(matrix, tree.labels.to_numpy(), objective), rel=1e-5)
    for node in tree.nodes.itertuples():
        points = matrix[rows_meeting(node.rule, df)]
        assert node.rows == len(points)
        assert node.cost == pytest.approx(
            cost_of(points, np.zeros(len(points)), objective), rel=1e-5
        )
    assert_agrees(tree, df)


EDITS = {
    "prune": lambda tree: tree.prune(1),
    "prune_to": lambda tree: tree.prune_to(2),
    "best split": lambda tree: tree.split(4),
    "split on a column": lambda tree: tree.split(2, "income"),
    "split at a value": lambda tree: tree.split(4, "plan", ["Basic", None]),
    "threshold": lambda tree: tree.set_threshold(0, 35),
    "set": lambda tree: tree.set_threshold(1, ["Plus", "Pro"]),
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("edit", EDITS)
def test_figures_rules_and_exports_follow_an_edit(edit, objective):
    tree = three_leaves(objective=objective)
    before = str(tree)
    edited = EDITS[edit](tree)
    assert str(tree) == before != str(edited)
    assert_figures(edited, DF, objective)
    assert edited.reference_cost == pytest.approx(tree.reference_cost)
    kept = tree.names.keys() & edited.names.keys()
    assert len(kept) >= 2
    assert all(edited.names[cluster] == tree.names[cluster] for cluster in kept)
    nodes = tree.nodes.index.intersection(edited.nodes.index)
    assert edited.nodes["parent"][nodes].equals(tree.nodes["parent"][nodes])


def test_the_larger_part_of_a_split_keeps_the_cluster():
    for threshold, left, right in [(65, 3, 1), (75, 1, 3)]:
        tree = three_leaves().split(2, "age", threshold)
        assert tree.nodes["cluster"][[5, 6]].tolist() == [left, right]
        assert tree.names == {0: "Most", 1: "Older", 2: "Pros", 3: "Cluster 3"}


def test_a_new_cluster_does_not_take_a_name_in_use():
    tree = three_leaves().rename({0: "Cluster 3"}).split(2)
    assert len(set(tree.names.values())) == 4


def test_the_best_split_is_as_good_as_any_threshold():
    df = DF[["age", "income"]].dropna()
    matrix = scaled(df)
    costs = {
        name: min(cost_of(matrix, (df[name] <= at).to_numpy()) for at in df[name]) for name in df
    }
    assert fit(df, 1).split(0).cost <= min(costs.values()) * 1.001
    for name, cost in costs.items():
        tree = fit(df, 1).split(0, name)
        assert leaf_rules(tree)[0].startswith(name)
        assert tree.cost <= cost * 1.001


def test_a_split_finds_the_one_row_that_differs_in_a_large_leaf():
    df = pd.DataFrame(np.random.default_rng(0).normal(size=(60_000, 2)), columns=["a", "b"])
    df["plan"] = np.where(df.index == 777, "rare", "usual")
    assert fit(df, 1).split(0, "plan").labels[777] == 1


@pytest.mark.parametrize("kind", MAKERS)
def test_a_threshold_may_be_a_value_of_the_column(kind):
    steps = np.arange(12) % 3 * 9
    df = column(kind, steps).to_frame("x")
    tree = fit(df, 1).split(0).set_threshold(0, df["x"][0])
    assert tree.labels[0] != tree.labels[1]
    assert_agrees(tree, df, engines=["sqlite"])


@pytest.mark.parametrize(
    ("kind", "typed", "rule"),
    [
        ("uint8", 5.9, "x ≤ 5"),
        ("float64", " 0.25", "x ≤ 0.25"),
        ("days", "2021-05-01", "x ≤ 2021-05-01"),
        ("days", "2021-05-01 12:30", "x ≤ 2021-05-01 12:30"),
        ("zoned", "2021-03-21", "x ≤ 2021-03-21 00:00+01:00"),
        ("period[Q]", "2022Q1", "x ≤ 2022Q1"),
        ("timedelta64[s]", "90 min", "x ≤ 0 days 01:30:00"),
    ],
)
def test_a_threshold_may_be_typed(kind, typed, rule):
    df = column(kind, np.arange(12)).to_frame("x")
    tree = cut(df, "x", typed)
    assert leaf_rules(tree)[0] == rule
    assert_agrees(tree, df)


@pytest.mark.parametrize(
    ("kind", "typed"),
    [
        *(("float64", value) for value in ("abc", np.nan, np.inf, True, [1])),
        *(("days", value) for value in (5, "01/05/2021", pd.NaT, "2021-05-01T00:00Z")),
        *(("timedelta64[s]", value) for value in (5, "5", "soon")),
        ("ordered", "gigantic"),
    ],
)
def test_a_threshold_of_the_wrong_kind_is_refused(kind, typed):
    with pytest.raises(ValueError, match="is not a threshold for column 'x'"):
        cut(column(kind, np.arange(12)).to_frame("x"), "x", typed)


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        *(("split", (node,), "not in this tree") for node in (9, -1, "2", 2.0, True)),
        ("split", (0,), r"already split.*prune\(0\)"),
        ("split", (2, "agee"), "Did you mean 'age'"),
        ("split", (2, None, 70), "needs a column"),
        ("split", (2, "age", 30), "No row of leaf 2 has age ≤ 30"),
        ("split", (2, "age", 99), "No row of leaf 2 has age > 99"),
        ("split", (3, "plan"), "do not differ in column 'plan'"),
        ("split", (2, "plan", "pro"), "Did you mean 'Pro'"),
        ("split", (2, "plan", []), "at least one"),
        ("set_threshold", (2, 70), r"is a leaf.*split\(2\)"),
        ("set_threshold", (0, 99), r"leave leaf 2 \(Older\) empty"),
        ("set_threshold", (0, 0), r"leave leaf 3 \(Pros\) empty"),
        ("rename", ({7: "x"},), "7, which is not a cluster"),
        ("rename", ({"Pro": "x"},), "Did you mean 'Pros'"),
        ("rename", ({0: " "},), "must be some text"),
        ("rename", ({0: "Pros"},), "both be named 'Pros'"),
        ("with_data", (DF.drop(columns="active"),), "needs the column 'active'"),
        ("with_data", (DF.iloc[:0],), "no rows"),
        ("with_data", (DF.assign(income=np.inf),), "infinite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_give_the_reason(edit, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(three_leaves(), edit)(*arguments)


def test_renaming_changes_only_names():
    tree = three_leaves()
    renamed = tree.rename({"Most": "Older", 1: "Most"})
    assert renamed.names == {0: "Older", 1: "Most", 2: "Pros"}
    assert renamed.predict(DF, names=True).tolist() == tree.labels.map(renamed.names).tolist()
    pd.testing.assert_frame_equal(renamed.nodes, tree.nodes)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_with_data_keeps_the_rules_and_scaling_and_measures_the_new_rows(objective):
    tree, new = three_leaves(objective=objective), customers(90, seed=5)
    moved = tree.with_data(new)
    assert (moved.rules, moved.names) == (tree.rules, tree.names)
    assert_figures(moved, new, objective)
    assert_figures(moved.split(4), new, objective)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_new_data_may_leave_a_cluster_empty(objective):
    young = DF.query("age <= 60")
    tree = three_leaves(objective=objective).with_data(young)
    assert tree.summary()["rows"][1] == 0
    assert tree.centers.loc[1].isna().all()
    assert_agrees(tree, young)
    assert tree.prune(0).names == {0: "Most"}
    with pytest.raises(ValueError, match="Leaf 2 is empty"):
        tree.split(2)


def test_an_edit_cannot_make_the_rule_of_an_empty_leaf_impossible():
    tree = cut(DF, "plan", ["Pro", "Plus"]).split(1, "plan", "Pro")
    tree = tree.with_data(DF[DF["plan"] != "Pro"])
    with pytest.raises(ValueError, match="empty"):
        tree.set_threshold(0, "Plus")


def test_with_data_takes_weights_from_the_column_of_the_same_name():
    tree = fit(DF.assign(w=1), sample_weight="w")
    assert tree.with_data(DF.assign(w=3)).cost == pytest.approx(3 * tree.cost)


def test_edits_of_an_explained_tree_keep_its_labels_and_rescore_agreement():
    df = DF.assign(tier=np.where(DF["age"] > 50, "gold", "blue"))
    tree = df.explain_cluster.explain("tier", effort="fast")
    assert tree.agreement == 1
    for edited in (tree.set_threshold(0, 40), tree.split(1, "active"), tree.prune(0)):
        assert edited.agreement == pytest.approx((edited.labels == df["tier"]).mean())
        assert_figures(edited, DF)
    assert list(tree.split(1, "active").rules) == ["blue", "blue 2", "gold"]
    assert tree.with_data(df.assign(tier="gold")).agreement == (DF["age"] > 50).mean()
    assert np.isnan(tree.with_data(DF).agreement)
