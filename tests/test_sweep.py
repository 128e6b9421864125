from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs
from sklearn.metrics import silhouette_samples

import pandas_explain
from pandas_explain.fitting import preparing, sweeping


def blobs(centers, rows=240):
    return pd.DataFrame(make_blobs(rows, centers=centers, random_state=0)[0], columns=["x", "y"])


@pytest.fixture(scope="module")
def df():
    df = blobs([[0, 0], [12, 0], [0, 12]])
    return df.assign(plan=np.random.default_rng(0).choice(["a", "b"], len(df), p=[0.9, 0.1]))


@pytest.fixture(scope="module")
def sweep(df):
    return df.explain_cluster.sweep([4, 1, 2, 3], columns=["x", "y"], effort="fast")


@pytest.mark.parametrize(
    ("rows", "ks", "options"),
    [
        (300, [2, 5], {"objective": "kmedians_l1", "max_leaves": 6, "random_state": 3}),
        (9000, [2, 5], {}),
        (9000, [2, 32, 34, 42], {"method": "imm"}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*outlier")
def test_each_tree_is_that_of_fit(rows, ks, options):
    df = pd.DataFrame(np.random.default_rng(0).normal(size=(rows, 3)))
    sweep = df.explain_cluster.sweep(ks, effort="fast", **options)
    for k in ks:
        tree = df.explain_cluster.fit(k, effort="fast", **options)
        assert (str(sweep[k]), sweep[k].price) == (str(tree), tree.price)


def test_the_frame_is_surveyed_and_sampled_once(df, monkeypatch):
    monkeypatch.setattr(preparing, "survey_of", survey := Mock(wraps=preparing.survey_of))
    monkeypatch.setattr(sweeping, "sample_for", sample := Mock(wraps=sweeping.sample_for))
    assert len(df.explain_cluster.sweep(method="imm")) == 9
    assert (survey.call_count, sample.call_count) == (1, 1)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("objective", "metric"), [("kmeans", "l2"), ("kmedians_l1", "l1")])
def test_table_against_scikit_learn(df, objective, metric, weighted):
    weights = np.random.default_rng(0).integers(4, size=len(df)) if weighted else None
    sweep = df.explain_cluster.sweep(
        [2, 5], objective=objective, scale=None, sample_weight=weights, effort="fast"
    )
    rows = df.loc[df.index.repeat(weights if weighted else 1)].reset_index(drop=True)
    for k, found in sweep.table.iterrows():
        tree = sweep[k]
        labels = tree.predict(rows)
        scores = pd.Series(silhouette_samples(pd.get_dummies(rows), labels, metric=metric))
        clauses = {label: str(rule).count(" and ") + 1 for label, rule in tree.rules.items()}
        assert found.to_dict() == pytest.approx(
            {
                "cost": tree.cost,
                "price": tree.price,
                "silhouette": scores.mean(),
                "min_silhouette": scores.groupby(labels).mean().min(),
                "smallest_cluster": tree.labels.value_counts().min(),
                "conditions_per_row": labels.map(clauses).mean(),
            }
        )


@pytest.mark.parametrize("k", [2, 3, 6, 9])
def test_auto_finds_well_separated_groups(k):
    df = blobs([[15 * (at % 3), 15 * ((at + at // 3) % 3)] for at in range(k)])
    assert len(df.explain_cluster.fit("auto", effort="fast").rules) == k


def test_clear_groups_within_larger_ones():
    df = blobs([[0, 0], [10, 0], [200, 0], [210, 0]])
    sweep = df.explain_cluster.sweep(range(2, 7), scale=None, effort="fast")
    assert sweep.table["silhouette"].idxmax() == 2
    assert sweep.best_k == 4


@pytest.mark.parametrize(
    ("options", "ks"),
    [
        ({}, [2, 3, 4, 5]),
        ({"max_depth": 2}, [2, 3, 4]),
        ({"max_leaves": 3}, [2, 3]),
        ({"min_cluster_size": 30}, [2]),
        ({"min_cluster_size": 0.6}, [1]),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("error")
def test_the_default_range_stops_where_it_must(options, ks):
    df = pd.DataFrame({"x": [1, 2, 4, 8, 16] * 20})
    sweep = df.explain_cluster.sweep(**options)
    assert list(sweep) == ks
    assert "Left out k" in str(sweep)
    assert df.explain_cluster.fit("auto", **options).rules == sweep[sweep.best_k].rules


def test_a_k_that_was_asked_for_is_not_dropped_in_silence():
    df = pd.DataFrame({"x": [1, 2, 4] * 5})
    with pytest.warns(UserWarning, match="Left out k = 4, 5: k=4 needs at least 4 distinct rows"):
        sweep = df.explain_cluster.sweep(range(2, 6))
    with pytest.raises(KeyError, match="distinct rows"):
        sweep[5]
    with pytest.raises(ValueError, match="k=4 needs"):
        df.explain_cluster.sweep([4, 5])


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({"ks": 5}, TypeError, "ks must list"),
        ({"ks": []}, ValueError, "ks is empty"),
        ({"ks": [0, 2]}, ValueError, "from 1 to 1000"),
        ({"k": 3}, TypeError, "Pass ks"),
        ({"efort": "fast"}, TypeError, "Did you mean 'effort'"),
        ({"effort": "max"}, ValueError, "effort='max'"),
        ({"centers": [[0, 0]]}, ValueError, "centers fixes k"),
    ],
)
def test_bad_arguments(df, arguments, error, text):
    with pytest.raises(error, match=text):
        df.explain_cluster.sweep(**arguments)


def test_bad_k(df):
    with pytest.raises(ValueError, match="whole number or 'auto'"):
        df.explain_cluster.fit("best")
    with pytest.raises(ValueError, match="Leave k out"):
        df.explain_cluster.fit("auto", centers=df.head(2))


def test_it_is_a_container_that_cannot_be_changed(sweep):
    assert isinstance(sweep, pandas_explain.Sweep)
    assert (list(sweep), len(sweep), 3 in sweep, 7 in sweep) == ([1, 2, 3, 4], 4, True, False)
    table = sweep.table
    table["silhouette"] = [0, 0, 0, 1]
    assert sweep.best_k == 3
    with pytest.raises(KeyError, match="has k = 1, 2, 3, 4"):
        sweep[7]


def test_html_marks_the_best_k_and_keeps_names_as_text():
    html = pd.DataFrame({"<i>x": [1, 2, 9] * 5}).explain_cluster.sweep()._repr_html_()
    assert "<tr><td><b>3</b>" in html and "<tr><td>2</td>" in html
    assert "&lt;i&gt;x" in html and "<i>" not in html


def test_plot_draws_the_table(sweep):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    ax = figure.subplots()
    assert sweep.plot(ax=ax) is ax
    (variation, best), [silhouette] = (axes.lines for axes in figure.axes)
    whole = sweep[3].nodes["cost"][0]
    np.testing.assert_allclose(
        variation.get_xydata(), (1 - sweep.table["cost"] / whole).reset_index(), atol=1e-12
    )
    np.testing.assert_array_equal(silhouette.get_ydata(), sweep.table["silhouette"])
    assert list(best.get_xdata()) == [3, 3]
