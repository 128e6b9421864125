"""`refit(df, **changes)`: other columns, weights, outcomes or k, under the same names."""

import pickle

import dask.dataframe as dd
import numpy as np
import polars as pl
import pytest

import pandas_explain.dask  # noqa: F401
from tests.checks import NO_WARNINGS, assert_agrees
from tests.monitoring.frames import fitted, month

pytestmark = NO_WARNINGS

NAMES = {0: "Young", 1: "Old", 2: "Lavish"}
ROWS = month(0).assign(w=lambda d: 1.0 + 9 * (d.index == 2), tenure=np.arange(1200) % 7)
USED = ["age", "spend", "height", "plan"]


@pytest.fixture(scope="module")
def tree():
    return pickle.loads(pickle.dumps(fitted(ROWS, exclude=["w", "tenure"]).rename(NAMES)))


@pytest.mark.parametrize(
    ("changes", "columns"),
    [
        ({"exclude": "plan"}, USED[:3]),
        ({"columns": ["spend", "age"]}, ["spend", "age"]),
        (
            {
                "columns": [*USED, "tenure"],
                "column_weights": dict.fromkeys(["height", "plan", "tenure"], 0.1),
            },
            [*USED, "tenure"],
        ),
        ({"column_weights": {"height": 0, "plan": 0.2}}, ["age", "spend", "plan"]),
        ({"outcomes": ["plan", "tenure"]}, USED[:3]),
        ({"sample_weight": "w"}, USED),
        ({"sample_weight": ROWS["w"].to_numpy(), "k": 3}, USED),
    ],
)
def test_a_change_costs_what_a_fit_with_it_would(tree, changes, columns):
    new = tree.refit(ROWS, **changes)
    assert new.columns == columns and new.names == NAMES
    assert set(USED) - set(columns) <= new.skipped.keys() and new.skipped.keys().isdisjoint(columns)
    factors = changes.get("column_weights", {"height": 0.1, "plan": 0.1})
    fresh = ROWS.explain_cluster.fit(
        3,
        columns=columns,
        column_weights={name: factors[name] for name in factors if name in columns},
        sample_weight=changes.get("sample_weight"),
        outcomes=changes.get("outcomes", ["churn"]),
        effort="fast",
    )
    assert new.cost == pytest.approx(fresh.cost)
    assert new.compare()["overall"].to_dict() == pytest.approx(
        {(c, f): fresh.compare()["overall"][0, f] for c, f in new.compare().index}
    )
    assert_agrees(pickle.loads(pickle.dumps(new)).with_data(ROWS), ROWS, engines=())


def test_another_k_keeps_the_clusters_that_carry_on(tree):
    more, fewer = tree.refit(ROWS, k=4), tree.refit(ROWS, k=2)
    assert more.names == NAMES | {3: "Cluster 3"} and "Cluster 3 is new" in " ".join(more.notes)
    assert len(fewer.names) == 2 and fewer.names.items() <= NAMES.items()
    for new in (more, fewer):
        for label in new.names.keys() & NAMES.keys():
            assert (ROWS.index[new.labels == label] == label).mean() > 0.5


@pytest.mark.parametrize("edited", [False, True])
def test_a_column_of_the_rules_can_be_dropped(edited):
    tree = ROWS[["age", "spend", "plan"]].explain_cluster.fit(6, effort="fast")
    tree = tree.split(int(tree.nodes.query("is_leaf").index[0])) if edited else tree
    assert "plan" in str(tree.rules)
    new = tree.refit(ROWS, exclude=["plan"], k=4)
    assert "plan" not in str(new.rules) and len(new.names) == 4
    with pytest.raises(ValueError, match="refit needs the column 'plan'"):
        tree.refit(ROWS.drop(columns="plan"), exclude=["plan"])


def test_a_column_that_no_rule_uses_may_be_gone(tree):
    assert tree.refit(ROWS.drop(columns="plan"), exclude=["plan"]).names == NAMES


def test_a_given_split_outlasts_its_column():
    tree = fitted(month(0), 1).split(0, "height", 181)
    new = tree.refit(month(0), exclude="height").refit(month(1), k=4)
    assert new.nodes.query("parent == 0")["rule"].tolist() == ["height ≤ 181", "height > 181"]
    assert "height" not in new.columns and len(new.names) == 4


@pytest.mark.parametrize("weights", ["w", ROWS["w"].to_numpy()], ids=["column", "array"])
@pytest.mark.parametrize("later", [ROWS, month(1)], ids=["same", "other"])
def test_weights_are_never_dropped_in_silence(weights, later):
    tree, later = fitted(ROWS, columns=USED, sample_weight=weights), later[[*USED, "churn"]]
    with pytest.warns(UserWarning, match="had sample weights"):
        assert "had sample weights" in tree.refit(later).notes[0]
    new = tree.refit(later, sample_weight=None).refit(later)
    assert new.compare()["overall"].iloc[0] == pytest.approx(later["churn"].mean())


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"scale": "auto"}, TypeError, "cannot change 'scale'. It takes k, columns"),
        ({"outcome": "churn"}, TypeError, "Did you mean 'outcomes'"),
        ({"k": 0}, ValueError, "k must be a whole number"),
        ({"k": 2000}, ValueError, "k must be a whole number"),
        ({"exclude": ["agee"]}, ValueError, "Did you mean 'age'"),
        ({"exclude": USED}, ValueError, "no column to cluster on"),
        ({"columns": ["age"], "exclude": ["age"]}, ValueError, "in both exclude and columns"),
        ({"column_weights": {"tenure": 2}}, ValueError, "'tenure', which is not clustered on"),
        ({"outcomes": ["profit"]}, ValueError, "outcomes names 'profit'"),
        ({"sample_weight": [1, 2]}, ValueError, "sample_weight"),
    ],
)
def test_bad_changes(tree, changes, error, message):
    with pytest.raises(error, match=message):
        tree.refit(ROWS, **changes)


def test_an_explained_tree_takes_columns_but_no_k():
    df = ROWS[USED].assign(group=ROWS.index)
    tree = df.explain_cluster.explain("group", effort="fast")
    assert "spend" not in str(tree.refit(df, exclude="spend").rules)
    with pytest.raises(ValueError, match="Leave k out"):
        tree.refit(df, k=2)


def test_other_engines(tree):
    df, changes = ROWS.reset_index(drop=True), {"k": 4, "exclude": "plan", "sample_weight": "w"}
    edited = tree.with_data(df).merge([0, 2])
    for frame in (dd.from_pandas(df, npartitions=2), pl.from_pandas(df).lazy()):
        assert str(edited.refit(frame, **changes)) == str(edited.refit(df, **changes))


def test_written_rules_outlast_any_k():
    df = ROWS[USED].assign(customer_id=np.arange(1200))
    rules = {"Chosen": f"customer_id in {list(range(0, 600, 10))}", "Old": "age >= 55"}
    tree = df.explain_cluster.from_rules(rules).with_wording(rows="customers")
    later = df.assign(customer_id=df["customer_id"] + 20, age=df["age"] + 3)
    more = tree.refit(later, k=5, exclude="age")
    for new in (more, more.refit(later, k=3)):
        assert [str(new.rules[c]) for c in (0, 1)] == [str(tree.rules[c]) for c in (0, 1)]
        assert (new.names[0], new.names[1]) == ("Chosen", "Old")
        assert "identifier" not in " ".join(new.notes) and "customers" in new.report()
    with pytest.raises(ValueError, match="too few for the 2 rules that you wrote"):
        tree.refit(later, k=2)
