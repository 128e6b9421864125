"""A program written against the releases: each call of their API, with its defaults.

Add to it for a later release, but never change what it asks. `segment`, `clean` and
`scale="auto"` choose for the user, so it does not ask for their wording, names or notes.
"""

import inspect
import sqlite3
from contextlib import closing

import dask.dataframe as dd
import duckdb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest

import pandas_explain
import pandas_explain.dask
from pandas_explain import ClusterTree, Drift, ExplainableClustering, Rule, Sweep, TreeWidget, core

SHARED = {"columns": None, "objective": "kmeans", "scale": "standard", "column_weights": None}
SHARED |= {"max_leaves": None, "max_depth": None, "min_cluster_size": None, "effort": "normal"}
SHARED |= {"random_state": 0}
ROWS = {"sample_weight": None, "progress": None}
SQL = {"dialect": "ansi", "table": None, "alias": "cluster", "names": False, "quote": "always"}
GROUPS = [0] * 30 + [1] * 20 + [2] * 10


@pytest.fixture(scope="module")
def df():
    noise = np.random.default_rng(0).integers(-2, 3, (2, 60))
    age, spend = np.array([[20, 50, 50], [100, 100, 900]])[:, GROUPS] + noise
    return pd.DataFrame({"customer_id": range(60), "age": age, "spend": spend})


@pytest.fixture(scope="module")
def tree(df):
    return df.explain_cluster.fit(3)


def test_defaults(df, tree):
    accessor = df.explain_cluster
    for call, released in [
        (accessor.fit, {"k": 5, "method": "search", "centers": None, **SHARED, **ROWS}),
        (accessor.explain, SHARED | ROWS),
        (accessor.sweep, {"ks": range(2, 11)}),
        (ExplainableClustering, {"n_clusters": 5, "method": "search", **SHARED}),
        (tree.predict, {"names": False}),
        (tree.profile, {"columns": None}),
        (tree.stability, {"n": 20}),
        (tree.split, {"column": None, "threshold": None}),
        (tree.to_sql, SQL),
        (tree.to_html, {"path": None}),
        (tree.plot, {"kind": "tree", "ax": None, "columns": None}),
    ]:
        parameters = inspect.signature(call).parameters
        assert {name: parameters[name].default for name in released} == released


@pytest.mark.parametrize(
    "options",
    [
        *({"objective": name} for name in ("kmeans", "kmedians_l1", "kmedians_l2")),
        *({"method": name} for name in ("random", "random_fast", "imm")),
        *({"scale": name} for name in ("robust", "minmax", None)),
        *({"effort": name} for name in ("fast", "thorough")),
        {"columns": ["age", "spend"], "column_weights": {"age": 2}, "sample_weight": np.ones(60)},
        {"max_leaves": 5, "max_depth": 3, "min_cluster_size": 0.1, "progress": False},
        {"centers": pd.DataFrame({"age": [20, 50, 50], "spend": [100, 100, 900]})},
        {"random_state": np.random.default_rng(1)},
    ],
)
def test_options(df, options):
    assert df.explain_cluster.fit(3, **options).labels.tolist() == GROUPS


def test_entry_points(df):
    assert list(df.explain_cluster.fit().names.values()) == [f"Cluster {n}" for n in range(5)]
    assert df.explain_cluster.fit("auto").labels.tolist() == GROUPS
    explained = df.explain_cluster.explain(np.array(list("abc"))[GROUPS])
    assert explained.summary()[["precision", "recall"]].to_numpy().min() == 1
    lazy = dd.from_pandas(df, npartitions=2).explain_cluster.fit(3)
    assert lazy.labels.compute().tolist() == GROUPS


def test_figures(df, tree):
    assert isinstance(tree, ClusterTree) and isinstance(tree.rules[0], Rule)
    assert tree.labels.tolist() == tree.predict(df).tolist() == GROUPS
    assert tree.predict(df, names=True).iloc[-1] == "Cluster 2"
    assert tree.rules[2].mask(df).sum() == 10
    assert (tree.columns, list(tree.skipped)) == (["age", "spend"], ["customer_id"])
    values = df[tree.columns]
    np.testing.assert_allclose(tree.centers, values.groupby(GROUPS).mean())
    scaled = values / values.std(ddof=0)
    cost = ((scaled - scaled.groupby(GROUPS).transform("mean")) ** 2).to_numpy().sum()
    assert [tree.cost, tree.reference_cost] == pytest.approx([cost, cost])
    assert tree.price == tree.agreement == 1
    assert list(tree.nodes) == ["parent", "depth", "is_leaf", "cluster", "rule", "rows", "cost"]
    assert list(tree.summary()) == ["name", "rows", "share", "cost", "rule"]


def test_questions(df, tree):
    assert tree.profile().loc[(2, "spend"), "mean"] == pytest.approx(df["spend"][50:].mean())
    assert tree.importance().sum() == pytest.approx(1)
    why = tree.why(59)
    assert (why.cluster, why.name) == (2, "Cluster 2") and why.change.cluster != 2
    assert list(why.path) == ["column", "value", "threshold", "condition"]
    assert tree.stability().tolist() == [1, 1, 1]


def test_edits(df, tree):
    one = tree.prune(0)
    assert one.names == tree.prune_to(1).names == {0: "Cluster 0"}
    assert len(one.split(0).rules) == 2
    moved = one.split(0, "age", 30).set_threshold(0, 40).rename({0: "Young"})
    assert (moved.names[0], str(moved.rules[0])) == ("Young", "age ≤ 40")
    assert tree.with_data(df[:35]).summary()["rows"].tolist() == [30, 5, 0]


def test_exports(df, tree, tmp_path):
    rule = str(tree.rules[2])
    assert rule in tree.to_text() and rule in tree.to_markdown() and str(tree) == tree.to_text()
    with closing(sqlite3.connect(":memory:")) as connection:
        df.to_sql("t", connection)
        assert pd.read_sql(tree.to_sql(table="t"), connection)["cluster"].tolist() == GROUPS
    assert len(tree.to_networkx()) == 5
    assert tree.to_html(tmp_path / "tree.html") == (tmp_path / "tree.html").read_text("utf-8")
    for kind in ("tree", "regions", "profile"):
        assert isinstance(tree.plot(kind), plt.Axes)
    plt.close("all")
    tree.save(tmp_path / "tree.json")
    assert pandas_explain.load(tmp_path / "tree.json").predict(df).tolist() == GROUPS


def test_sweep(df):
    sweep = df.explain_cluster.sweep()
    assert isinstance(sweep, Sweep) and sweep.table.index.tolist() == list(range(2, 11))
    assert sweep[sweep.best_k].labels.tolist() == GROUPS
    assert isinstance(sweep.plot(), plt.Axes)
    plt.close("all")


def test_widget(df, tree):
    widget = tree.widget()
    assert isinstance(widget, TreeWidget) and widget.tree is tree
    widget.selected_node = int(tree.nodes.index[tree.nodes["cluster"].eq(2).fillna(False)][0])
    pd.testing.assert_frame_equal(widget.selected_rows, df[50:])


def test_estimator(df):
    model = ExplainableClustering(3).fit(values := df[["age", "spend"]].to_numpy())
    assert model.labels_.tolist() == model.predict(values).tolist() == GROUPS
    assert model.cluster_centers_.shape == (3, 2)
    assert model.score(values) == pytest.approx(-model.tree_.cost)


def test_core():
    centers = np.array([[0.0, 0], [1, 5], [4, 2]])
    assert core.random_tree(centers, objective="kmeans").predict(centers).tolist() == [0, 1, 2]
    assert core.TerminalEmbedding([[1], [3], [5]])([[2]]).tolist() == [[1]]
    for instance in (core.kmeans_lower_bound(4, d=6, eps=0.1), core.kmedians_l2_lower_bound(4)):
        assert (len(instance.centers), len(instance.points)) == (4, 12)


# The calls that the release fb69dac added.

ADDED = {"clean": False, "exclude": None, "outcomes": None, "rule_columns": None}
CHURN = [1] * 15 + [0] * 15 + [1] * 5 + [0] * 15 + [1] * 10


@pytest.fixture(scope="module")
def customers(df):
    return df.assign(churn=CHURN, plan=np.array(["Basic", "Basic", "Pro"])[GROUPS])


@pytest.fixture(scope="module")
def with_outcomes(customers):
    return customers.explain_cluster.fit(3, outcomes=["churn", "plan"])


def test_added_defaults(df, tree):
    accessor = df.explain_cluster
    for call, released in [
        (accessor.fit, ADDED),
        (accessor.explain, ADDED),
        (ExplainableClustering, ADDED),
        (accessor.segment, {"k": "auto"}),
        (tree.assign, {"column": "cluster", "names": False}),
        (tree.compare, {"columns": None}),
        (tree.report, {"path": None, "title": None, "intro": None}),
    ]:
        parameters = inspect.signature(call).parameters
        assert {name: parameters[name].default for name in released} == released


def test_arguments_by_name(df, tree, tmp_path):
    accessor, path = df.explain_cluster, tmp_path / "tree.json"
    assert accessor.explain(labels=GROUPS).labels.tolist() == GROUPS
    assert list(accessor.sweep(ks=[2, 3], exclude=["age"], clean=True)) == [2, 3]
    assert tree.with_data(df=df).labels.equals(tree.predict(df=df))
    assert tree.refit(df=df).labels.equals(tree.assign(frame=df)["cluster"])
    assert tree.drift(df=df).psi == 0 and len(tree.distance(df=df)) == 60
    assert tree.why(row=0).cluster == 0 and tree.rules[0].mask(df=df).sum() == 30
    halves = tree.prune(node=0).split(node=0, column="age", threshold=30)
    halves = halves.set_threshold(node=0, value=40).rename(mapping={"Cluster 0": "Young"})
    assert (halves.names[0], str(halves.rules[0])) == ("Young", "age ≤ 40")
    assert len(tree.prune_to(k=2).names) == len(tree.merge(clusters=[1, 2]).names) == 2
    tree.save(path=path)
    assert pandas_explain.load(path=path).names == tree.names
    assert pandas_explain.explain_cluster(frame=df).fit(k=3).labels.tolist() == GROUPS


def test_added_options(df):
    assert df.explain_cluster.fit(3, scale="auto").labels.tolist() == GROUPS
    assert df.explain_cluster.fit(2, exclude=["spend"]).columns == ["age"]
    by_proxy = df.assign(band=GROUPS).explain_cluster.fit(
        3, columns=["age", "spend"], rule_columns=["band"]
    )
    assert by_proxy.predict(pd.DataFrame({"band": GROUPS})).tolist() == GROUPS
    as_text = df.assign(spend=[f"${amount}" for amount in df["spend"]])
    cleaned = as_text.explain_cluster.fit(3, clean=True)
    assert cleaned.predict(as_text).tolist() == cleaned.predict(df).tolist() == GROUPS
    assert isinstance(cleaned.notes, list) and any("spend" in note for note in cleaned.notes)
    model = ExplainableClustering(3, clean=True, exclude=["customer_id"]).fit(as_text)
    assert model.labels_.tolist() == GROUPS


def test_segment(customers):
    accessor = customers.explain_cluster
    segments = accessor.segment(exclude=["plan"], outcomes=["churn"])
    assert isinstance(segments, ClusterTree) and segments.columns == ["age", "spend"]
    assert segments.predict(customers).equals(segments.labels)
    assert segments.names == segments.suggest_names()
    assert len(set(segments.names.values())) == segments.labels.nunique() > 1
    assert all(name in str(segments) for name in segments.names.values())
    assert accessor.segment(3).labels.tolist() == GROUPS


def test_the_text_of_a_fit(tree, with_outcomes):
    assert str(tree).splitlines() == [
        "Cluster 0  30 rows (50%)  spend ≤ 500 and age ≤ 30",
        "Cluster 1  20 rows (33%)  spend ≤ 500 and age > 30",
        "Cluster 2  10 rows (17%)  spend > 500",
        "",
        "Price of explainability: 1.000 times the cost of unconstrained k-means; "
        "100% of rows agree.",
        "Skipped customer_id: identifier, by its name",
    ]
    assert str(with_outcomes).splitlines() == [
        "Cluster 0  30 rows (50%)  spend ≤ 500 and age ≤ 30",
        "Cluster 1  20 rows (33%)  spend ≤ 500 and age > 30",
        "Cluster 2  10 rows (17%)  spend > 500",
        "",
        "           churn  plan = Pro",
        "Cluster 0    50%          0%",
        "Cluster 1    25%          0%",
        "Cluster 2   100%        100%",
        "All rows     50%         17%",
        "",
        "Price of explainability: 1.000 times the cost of unconstrained k-means; "
        "100% of rows agree.",
        "Skipped customer_id: identifier, by its name",
    ]


def test_outcomes(with_outcomes):
    assert with_outcomes.columns == ["age", "spend"]
    summary = with_outcomes.summary()
    assert list(summary) == ["name", "rows", "share", "cost", "churn", "plan = Pro", "rule"]
    assert summary["churn"].tolist() == pytest.approx([0.5, 0.25, 1])
    compared = with_outcomes.compare()
    assert list(compared) == ["name", "mean", "low", "high", "overall", "lift", "share_of_total"]
    assert compared.index.names == ["cluster", "feature"]
    assert compared.loc[(2, "plan = Pro"), "mean"] == 1
    # Wilson's interval for 15 of 30.
    figures = compared.loc[(0, "churn")].drop("name").tolist()
    assert figures == pytest.approx([0.5, 0.3315, 0.6685, 0.5, 1, 0.5], abs=1e-4)
    assert with_outcomes.compare(["age"]).index.tolist() == [(0, "age"), (1, "age"), (2, "age")]


def test_the_form_of_each_table(df, tree):
    assert tree.summary().index.name == tree.centers.index.name == "cluster"
    assert (tree.labels.name, tree.nodes.index.name) == ("cluster", "node")
    assert list(tree.profile(["age"])) == ["mean", "overall", "difference"]
    assert tree.profile().index.names == ["cluster", "feature"]
    assert (tree.importance().name, tree.importance().index.name) == ("importance", "column")
    stability = tree.stability(n=1)
    assert (stability.name, stability.index.name) == ("stability", "cluster")
    assert list(df.explain_cluster.explain(GROUPS).summary()) == [
        "name",
        "rows",
        "share",
        "cost",
        "precision",
        "recall",
        "rule",
    ]
    assert list(df.explain_cluster.sweep([2, 3]).table) == [
        *("cost", "price", "silhouette", "min_silhouette", "smallest_cluster"),
        "conditions_per_row",
    ]


def test_distance_and_why(df, tree):
    distance = tree.distance(df)
    assert distance.name == "distance" and distance.index.equals(df.index)
    assert (distance**2).sum() == pytest.approx(tree.cost)
    change = tree.why({"age": 50, "spend": 900}).change
    moved = df.loc[[59]].assign(**{change.column: change.value})
    assert tree.predict(moved).item() == change.cluster != 2 and change.distance > 0
    assert tree.why(df.loc[59]).cluster == tree.why(df.loc[[59]]).cluster == 2


def test_assign_on_other_engines(df, tree):
    named = tree.assign(df, "segment", names=True)
    assert list(named) == [*df, "segment"] and named["segment"].iloc[-1] == "Cluster 2"
    polars = pl.DataFrame(df.to_dict("list"))
    assert pandas_explain.explain_cluster(polars).fit(3).labels.to_list() == GROUPS
    assert tree.assign(polars.lazy()).collect()["cluster"].to_list() == GROUPS
    assert tree.assign(polars.to_arrow())["cluster"].to_pylist() == GROUPS
    with duckdb.connect() as connection:
        relation = connection.from_df(df)
        fitted = pandas_explain.explain_cluster(relation).fit(3)
        assert fitted.assign(relation).df()["cluster"].tolist() == GROUPS


def test_added_edits(customers, tree):
    assert tree.merge([1, 2]).labels.tolist() == [0] * 30 + [1] * 30
    suggested = tree.suggest_names()
    assert tree.rename(suggested).names == suggested != tree.names
    plans = customers.assign(plan=["Basic"] * 30 + ["Pro"] * 20 + [None] * 10)
    one = plans.explain_cluster.fit(1)
    gaps = one.split(0, "plan", [None])
    assert gaps.labels.tolist() == [0] * 50 + [1] * 10
    assert str(gaps.rules[1]) == "plan is missing"
    assert gaps.set_threshold(0, ["Pro"]).nodes["rows"].tolist() == [60, 20, 40]


def test_drift_and_refit(customers, with_outcomes):
    assert with_outcomes.drift(customers).verdict == "stable"
    later = customers.assign(age=customers["age"] + 100)
    drift = with_outcomes.drift(later)
    assert isinstance(drift, Drift) and drift.verdict == "refit" and drift.psi > 0.25
    paired = ["rows", "share", "spread", "churn", "plan = Pro"]
    then_and_now = [f"{figure}_{when}" for figure in paired for when in ("then", "now")]
    assert list(drift.clusters) == ["name", *then_and_now]
    assert drift.clusters["rows_now"].tolist() == [0, 50, 10]
    assert list(drift.columns) == [
        *("verdict", "psi", "shift", "missing_then", "missing_now", "unseen", "unseen_values")
    ]
    assert drift.columns["verdict"].to_dict() == {"age": "refit", "spend": "stable"}
    assert isinstance(drift.plot(), plt.Axes)
    plt.close("all")
    refitted = with_outcomes.refit(later)
    assert refitted.labels.tolist() == GROUPS and refitted.names == with_outcomes.names


def test_added_exports(df, with_outcomes, tmp_path):
    page = with_outcomes.report(tmp_path / "report.html", title="Our title", intro="Our intro")
    assert page == (tmp_path / "report.html").read_text("utf-8")
    assert "Our title" in page and "Our intro" in page
    query = with_outcomes.to_sql("sqlite", table="t", alias="segment", names=True, quote="always")
    with closing(sqlite3.connect(":memory:")) as connection:
        df.to_sql("t", connection)
        assert pd.read_sql(query, connection)["segment"].iloc[-1] == "Cluster 2"
    _, ax = plt.subplots()
    assert with_outcomes.plot("regions", ax=ax, columns=["age", "spend"]) is ax
    plt.close("all")
