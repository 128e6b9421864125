"""Outcomes against pandas and SciPy, in every view and through edits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.checks import NO_WARNINGS, OBJECTIVES, assert_agrees, fit

pytestmark = NO_WARNINGS

OUTCOMES = ["churn", "revenue", "replied"]


@pytest.fixture(scope="module")
def df():
    rng = np.random.default_rng(0)
    age, visits = rng.integers(18, 80, 500), rng.poisson(5, 500)
    return pd.DataFrame(
        {
            "age": age,
            "visits": visits,
            "churn": np.where(rng.random(500) < age / 150, "Yes", "No"),
            "revenue": np.where(rng.random(500) < 0.1, np.nan, rng.lognormal(visits / 5)),
            "replied": (rng.random(500) < 0.1) * 1,
        }
    )


@pytest.fixture(scope="module")
def tree(df):
    return fit(df, 4, outcomes=OUTCOMES, scale="auto")


def assert_compares(tree, df):
    table = tree.compare()
    assert list(table) == ["name", "mean", "low", "high", "overall", "lift", "share_of_total"]
    columns = {
        "churn = Yes": df["churn"] == "Yes",
        "replied": df["replied"],
        "revenue": df["revenue"],
    }
    for cluster, rule in tree.rules.items():
        for feature, column in columns.items():
            own = column[rule.mask(df)].dropna()
            if feature == "revenue":
                ends = stats.ttest_1samp(own, 0).confidence_interval()
            else:
                ends = stats.binomtest(int(own.sum()), len(own)).proportion_ci(method="wilson")
            expected = [
                own.mean(),
                *ends,
                column.mean(),
                own.mean() / column.mean(),
                own.sum() / column.sum(),
            ]
            assert table.loc[(cluster, feature)].tolist()[1:] == pytest.approx(expected, abs=1e-9)


def test_outcomes_have_no_say_and_match_scipy(tree, df):
    assert str(tree.rules) == str(fit(df[["age", "visits"]], 4, scale="auto").rules)
    assert tree.columns == ["age", "visits"] and not tree.skipped
    assert_compares(tree, df)
    pd.testing.assert_frame_equal(tree.compare(OUTCOMES), tree.compare())
    assert set(tree.compare().index) == set(tree.profile(OUTCOMES).index)


def test_they_follow_edits_other_rows_and_saving(tree, df):
    for edited in (tree.prune_to(2), tree.merge([0, 3]), tree.split(int(tree.nodes.index[-1]))):
        assert_compares(pickle.loads(pickle.dumps(edited)), df)
    assert_compares(tree.with_data(df[:300]), df[:300])
    later = tree.with_data(df[["age", "visits"]])
    assert "churn" not in str(later)
    with pytest.raises(ValueError, match="came without the outcomes 'churn'"):
        later.compare()


def test_they_show_in_every_view(tree, df):
    churn = (df["churn"] == "Yes").groupby(tree.labels).mean()
    np.testing.assert_allclose(tree.summary()["churn = Yes"], churn)
    for view in (str(tree), tree.to_markdown(), tree._repr_html_()):
        assert all(
            text in view for text in ("churn = Yes", "All rows", *churn.map("{:.0%}".format))
        )


def test_weights_count_in_the_mean_and_their_size_does_not_in_the_interval(df):
    weights = np.random.default_rng(1).uniform(0.2, 5, len(df))
    one, large = (fit(df, 1, outcomes=OUTCOMES, sample_weight=w) for w in (weights, 1000 * weights))
    pd.testing.assert_frame_equal(one.compare(), large.compare())
    share, n = np.average(df["replied"], weights=weights), weights.sum() ** 2 / (weights**2).sum()
    ends = np.sort(np.roots([n + 1.959964**2, -(2 * n * share + 1.959964**2), n * share**2]))
    assert one.compare().loc[(0, "replied"), ["mean", "low", "high"]].tolist() == pytest.approx(
        [share, *ends]
    )


def test_an_outcome_may_be_clustered_on_and_cut_by_other_columns(df):
    tree = fit(df, 3, columns=["churn"], outcomes=["churn"], rule_columns=["age", "visits"])
    assert tree.columns == ["churn"] and "churn" not in str(tree.rules)
    assert "of the variation in churn" in str(tree)
    assert_agrees(pickle.loads(pickle.dumps(tree)).with_data(df), df, engines=())
    with pytest.raises(ValueError, match="not among rule_columns"):
        tree.split(int(tree.nodes.index[-1]), "churn")
    with pytest.raises(ValueError, match="cannot honour rule_columns"):
        fit(df, rule_columns=["age"], method="imm")


def test_a_tree_without_outcomes_says_how_to_get_some(df):
    with pytest.raises(ValueError, match=r"no outcomes.*outcomes=\["):
        fit(df).compare()


def test_merge(tree, df):
    merged = tree.rename({1: "Regulars"}).merge([3, "Regulars"])
    assert merged.names == {0: "Cluster 0", 1: "Regulars", 2: "Cluster 2"}
    assert merged.labels.equals(tree.labels.replace(3, 1))
    assert_agrees(merged, df)
    assert (
        str(tree.merge(tree.names).rules[0]) == "all rows" and len(tree.merge(range(4)).nodes) == 1
    )
    for clusters, message in (
        ([1, 1], "two different"),
        ([1, 9], "9, which is not"),
        (1, "must list"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            tree.merge(clusters)


def test_predict_needs_no_column_that_a_merge_took_out_of_the_rules(df):
    tree = (
        fit(df[["age", "visits"]], 1)
        .split(0, "age", 40)
        .split(1, "visits", 4)
        .split(2, "visits", 4)
    )
    few = set(tree.labels[df["visits"] <= 4])
    tree = tree.merge(few).merge(set(tree.names) - few)
    assert {str(rule) for rule in tree.rules.values()} == {"visits ≤ 4", "visits > 4"}
    assert tree.predict(df[["visits"]]).equals(tree.labels)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_distance(df, objective):
    rows = df[["age", "visits"]]
    tree = fit(rows, 3, objective=objective)
    offsets = (rows - tree.centers.loc[tree.labels].to_numpy()) / rows.std(ddof=0)
    expected = np.linalg.norm(offsets, 1 if objective == "kmedians_l1" else 2, axis=1)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(tree)).distance(rows), expected, atol=1e-9)


def test_a_notebook_shows_whole_rules(df):
    tree = fit(df.add_prefix("a rather long name for "), 6)
    assert type(tree.summary()) is pd.DataFrame and "..." not in tree.summary()._repr_html_()


def test_a_centre_names_the_commonest_value_under_medians():
    df = pd.DataFrame(
        {"x": [0] * 40 + [100] * 30, "at": list("N" * 40 + "E" * 9 + "S" * 12 + "W" * 9)}
    )
    tree = pickle.loads(pickle.dumps(fit(df, objective="kmedians_l1")))
    assert tree.centers["at"].tolist() == ["N", "S"]


@pytest.mark.parametrize(
    "given",
    [
        pd.Series(pd.cut(range(9), 3)),
        pd.Series(pd.to_datetime(["2024-01-01", "2023-01-01", "2025-01-01"]).repeat(3)),
        pd.Series(pd.period_range("2024Q1", periods=3, freq="Q").repeat(3)),
    ],
)
def test_explain_keeps_the_users_own_labels(given):
    df = pd.DataFrame({"x": range(5, 14)})
    tree = df.explain_cluster.explain(given)
    assert (
        tree.labels.tolist()
        == pickle.loads(pickle.dumps(tree)).predict(df).tolist()
        == given.tolist()
    )
    assert tree.agreement == 1 and len(tree.split(int(tree.nodes.index[-1])).names) == 4
    assert f"'{given[0]}'" in tree.to_sql()


def test_weights_given_as_the_column_itself_are_that_column(df):
    tree = fit(df[["age", "visits"]], sample_weight=df["visits"])
    assert tree.columns == ["age"] and tree.with_data(df).cost == pytest.approx(tree.cost)


def test_an_interval_that_ends_beyond_the_calendar_is_left_out():
    """One row holds nearly all of its cluster's weight, so Student's interval is vast."""
    ends = pd.to_datetime(["2021-05-01"] * 4 + ["2001-01-01", "2030-01-01"])
    df = pd.DataFrame({"size": [1, 2, 3, 4, 90, 91], "ends": ends, "weight": [1] * 5 + [50]})
    tree = fit(df, columns=["size"], outcomes=["ends"], sample_weight="weight")
    small = tree.compare().loc[(tree.labels.iloc[-1], "ends")]
    assert small["mean"].year == 2029 and small[["low", "high"]].isna().all()
    for page in (str(tree), tree.report(), tree.to_html()):
        assert f"{small['mean']:%Y-%m-%d}" in page


def test_each_view_counts_the_values_of_an_outcome_that_it_leaves_out():
    df = pd.DataFrame({"age": np.arange(60), "shop": list("aaaabbbccdef") * 5})
    tree = fit(df, columns=["age"], outcomes=["shop"])
    for page in (str(tree), tree.to_markdown(), tree._repr_html_(), tree.report()):
        assert "shop has 3 more values" in page
    assert len(tree.compare().loc[0]) == 6
