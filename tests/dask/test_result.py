"""A tree from a Dask frame does all that one from pandas does."""

import pickle

import dask.dataframe as dd
import pandas as pd
import pytest
from dask.dataframe.utils import assert_eq

import pandas_explain
from tests.dask.frames import OBJECTIVES, Store, assert_same_fit, customers, cut, from_parts

FRAME = customers(900).assign(churn=lambda df: df["age"] % 3 == 0)
COLUMNS = ["income", "age", "joined", "plan", "active"]


def fit(frame, k=4, **options):
    return frame.explain_cluster.fit(k, **{"columns": COLUMNS, "effort": "fast", **options})


@pytest.fixture(scope="module")
def tree():
    return fit(from_parts(cut(FRAME, 0, 10, 400, 400)))


@pytest.fixture(scope="module")
def twin(tree):
    return tree.with_data(FRAME)


def test_labels_predictions_and_masks_have_the_right_meta_and_divisions(twin):
    frame = FRAME.set_axis(pd.date_range("2024-01-01", periods=len(FRAME), name="day"))
    ddf = dd.from_pandas(frame, npartitions=4)
    pairs = [
        (twin.with_data(ddf).labels, twin.predict(frame)),
        (twin.predict(ddf), twin.predict(frame)),
        (twin.predict(ddf, names=True), twin.predict(frame, names=True)),
        (twin.rules[1].mask(ddf), twin.rules[1].mask(frame)),
    ]
    for lazy, expected in pairs:
        assert isinstance(lazy, dd.Series)
        assert lazy.divisions == ddf.divisions
        assert (lazy.dtype, lazy.name) == (expected.dtype, expected.name)
        assert_eq(lazy, expected, check_freq=False)


def test_labelling_is_lazy_and_reads_only_the_columns_of_the_rules():
    store = Store(cut(FRAME, 300))
    tree = fit(store.frame, 2)
    store.reads.clear()
    lazies = [tree.labels, tree.predict(store.frame), tree.rules[0].mask(store.frame)]
    assert not store.reads
    for lazy in lazies:
        lazy.compute()
    assert store.columns == {name for name in FRAME if name in str(tree.rules[0])}
    assert store.passes == 3


def test_trees_do_not_share_their_tasks(twin):
    ddf, small = dd.from_pandas(FRAME, npartitions=3), twin.prune_to(2)
    both = ddf.assign(a=twin.predict(ddf), b=small.predict(ddf)).compute()
    assert (both["a"].tolist(), both["b"].tolist()) == (twin.labels.tolist(), small.labels.tolist())


@pytest.mark.parametrize("filesystem", ["fsspec", "arrow"])
@pytest.mark.parametrize("k", [1, 3])
def test_parquet_in_and_out(tmp_path, k, filesystem):
    dd.from_pandas(FRAME, npartitions=9).to_parquet(tmp_path / "in")
    ddf = dd.read_parquet(tmp_path / "in", filesystem=filesystem)
    ddf, frame = ddf[ddf["age"] > 22], FRAME[FRAME["age"] > 22]
    options = {"columns": ["age", "income"], "sample_weight": "active"}
    tree, expected = fit(ddf, k, **options), fit(frame, k, **options)
    assert_same_fit(tree, expected)
    ddf.assign(segment=tree.labels).to_parquet(tmp_path / "out")
    written = pd.read_parquet(tmp_path / "out").sort_index()
    assert written["segment"].tolist() == expected.labels.tolist()
    first = ddf[tree.rules[0].mask(ddf)]["churn"].compute().sort_index()
    assert first.tolist() == frame.loc[expected.labels == 0, "churn"].tolist()


def test_rules_on_every_column_of_a_parquet_table_combine_with_one_of_them(tmp_path):
    frame = FRAME[["income", "age"]]
    dd.from_pandas(frame, npartitions=9).to_parquet(tmp_path)
    ddf = dd.read_parquet(tmp_path)
    tree = ddf.explain_cluster.fit(4, effort="fast")
    labels = tree.predict(frame)
    means = frame.groupby(labels)["age"].mean()
    for lazy_labels in (tree.labels, tree.predict(ddf)):
        found = ddf.groupby(lazy_labels)["age"].mean().compute().sort_index()
        pd.testing.assert_series_equal(found, means)
        labelled = ddf.assign(label=lazy_labels)[["label", "age"]].compute()
        assert labelled["label"].tolist() == labels.tolist()
    assert ddf[tree.rules[0].mask(ddf)]["age"].mean().compute() == pytest.approx(means[0])


def test_a_shuffled_frame():
    ddf = dd.from_pandas(FRAME, npartitions=5).set_index("joined", drop=False)
    tree = fit(ddf, sample_weight=ddf["age"] + 1)
    both = ddf.assign(segment=tree.labels).compute()
    assert both["segment"].tolist() == tree.predict(both).tolist()
    assert both["segment"].value_counts().tolist() == tree.summary()["rows"].tolist()


def test_predict_checks_names_at_once_and_values_when_computed(twin):
    ddf = dd.from_pandas(FRAME, npartitions=2)
    with pytest.raises(ValueError, match="The rules need the column"):
        twin.predict(ddf[["churn"]])
    with pytest.raises(TypeError, match="but got a Dask Series"):
        twin.predict(ddf["age"])
    lazy = twin.predict(ddf.assign(age="old", income="high", joined="then"))
    with pytest.raises(TypeError, match="in training, but now holds values such as"):
        lazy.compute()


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_edits(objective):
    tree = fit(from_parts(cut(FRAME, 0, 10, 400, 400)), objective=objective)

    def edited(start):
        yield start.prune_to(2)
        yield start.split(start.nodes.query("is_leaf").index[0])
        start = start.prune(0).split(0, "age", 40)
        yield start
        yield start.set_threshold(0, 27).rename({0: "first"})
        yield start.prune(0).split(0, "plan", "Basic")

    for lazy, expected in zip(edited(tree), edited(tree.with_data(FRAME)), strict=True):
        assert_same_fit(lazy, expected)


def test_with_data_scores_other_rows(twin):
    other = customers(500, seed=1)
    assert_same_fit(twin.with_data(from_parts(cut(other, 0, 77))), twin.with_data(other))
    with pytest.raises(ValueError, match="no rows"):
        twin.with_data(from_parts([other.iloc[:0]] * 2))


def test_tables(tree, twin):
    pd.testing.assert_frame_equal(tree.summary(), twin.summary())
    pd.testing.assert_frame_equal(tree.centers, twin.centers)
    pd.testing.assert_series_equal(tree.importance(), twin.importance())
    for columns in (None, ["churn", "age"]):
        pd.testing.assert_frame_equal(tree.profile(columns), twin.profile(columns))


def test_why(tree, twin):
    assert str(tree.why(500)) == str(twin.why(500)) != str(twin.why(501))
    with pytest.raises(KeyError, match="not a label"):
        tree.why(5000)


def test_stability(tree, twin):
    pd.testing.assert_series_equal(tree.stability(2), twin.stability(2), atol=0.1)


def test_sweep():
    ddf, options = dd.from_pandas(FRAME, npartitions=3), {"columns": COLUMNS, "effort": "fast"}
    sweep, expected = (table.explain_cluster.sweep([2, 3, 4], **options) for table in (ddf, FRAME))
    assert sweep.best_k == expected.best_k
    assert_same_fit(sweep[3], expected[3])


@pytest.mark.parametrize("kind", ["tree", "regions", "profile"])
def test_plots(tree, twin, kind):
    from matplotlib.figure import Figure

    def drawn(fitted):
        ax = fitted.plot(kind, ax=Figure().subplots())
        return [text.get_text() for text in ax.texts], len(ax.get_children())

    assert drawn(tree) == drawn(twin)


def test_saved_and_pickled_trees_take_dask_frames(tree, twin, tmp_path):
    tree.save(tmp_path / "tree.json")
    ddf = dd.from_pandas(FRAME, npartitions=3)
    for loaded in (pandas_explain.load(tmp_path / "tree.json"), pickle.loads(pickle.dumps(tree))):
        assert_same_fit(loaded.with_data(ddf), twin)


def test_the_widget_leaves_the_selected_rows_lazy(tree, twin):
    widget = tree.widget()
    widget.selected_node = node = int(tree.nodes.query("is_leaf").index[0])
    assert isinstance(widget.selected_rows, dd.DataFrame)
    expected = FRAME[twin.labels == tree.nodes.loc[node, "cluster"]]
    assert widget.selected_rows.compute().index.tolist() == expected.index.tolist()
    widget.tree = tree.prune_to(2)
    assert widget.tree.labels.nunique().compute() == 2
    assert tree.to_html().startswith("<!")
