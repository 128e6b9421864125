"""The one pipeline, on each engine: its options, edits and views, and what it refuses."""

import itertools
import subprocess
import sys
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from pandas_explain import explain_cluster
from pandas_explain.table.sources import lazy, source_of
from pandas_explain.table.sources.arrow_types import as_series
from tests.engines.frames import EAGER, LAZY, NO_WARNINGS, fit, in_engine, pl
from tests.samples import customers

pytestmark = NO_WARNINGS


@pytest.fixture
def df():
    rng = np.random.default_rng(0)
    return customers().assign(weight=rng.integers(4, size=200), tier=rng.choice(list("AB"), 200))


@pytest.fixture
def small_partitions(monkeypatch):
    monkeypatch.setattr(lazy, "MOST_ROWS", 70)


@pytest.mark.parametrize("engine", EAGER + LAZY)
def test_options_edits_and_views_give_what_they_give_on_pandas(engine, df):
    def results(frame):
        tree = fit(frame, sample_weight="weight", scale="robust", column_weights={"age": 2})
        edited = tree.prune_to(2).split(1, "age").set_threshold(1, 30)
        return [
            *map(str, (tree, edited, tree.with_data(frame), tree.to_sql())),
            str(explain_cluster(frame).explain("tier", effort="fast")),
            str(explain_cluster(frame).sweep([2, 3], effort="fast").table.round(9)),
            str(tree.profile(["weight", "plan"]).round(9)),
            str(tree.stability(2).round(9)),
            str(tree.why(df.iloc[3])),
        ]

    assert results(in_engine(engine, df)) == results(df)


@pytest.mark.parametrize("engine", EAGER + LAZY)
def test_segments_are_made_and_followed_as_on_pandas(engine, df, small_partitions):
    def results(frame, later):
        options = {"outcomes": ["tier"], "exclude": ["weight"], "rule_columns": ["age", "plan"]}
        tree = explain_cluster(frame).segment(3, effort="fast", **options)
        views = [tree, tree.compare().round(9), tree.drift(later), tree.refit(later)]
        return [str(view) for view in (*views, tree.merge([0, 1]))]

    later = customers(seed=1).assign(tier=df["tier"])
    assert results(in_engine(engine, df), in_engine(engine, later)) == results(df, later)


@pytest.mark.parametrize("objective", ["kmeans", "kmedians_l1"])
@pytest.mark.parametrize("engine", LAZY)
def test_figures_from_many_partitions_are_those_of_all_rows(
    engine, objective, df, small_partitions
):
    tree = fit(in_engine(engine, df), objective=objective, sample_weight="weight")
    whole = tree.with_data(df)
    assert tree.summary()["rows"].tolist() == whole.labels.value_counts().sort_index().tolist()
    assert tree.cost == pytest.approx(whole.cost)


@pytest.mark.parametrize("engine", LAZY)
def test_a_step_meets_few_rows_and_only_its_columns(engine, df, small_partitions):
    source = source_of(in_engine(engine, df)).with_extra("sample_weight", "weight")
    seen = source.only(["age"]).reduce(lambda part: [part.frame], list.__add__)
    assert [frame.shape for frame in seen] == [(70, 2), (70, 2), (60, 2)]
    assert pd.concat(seen)["age"].tolist() == df["age"].tolist()


@pytest.mark.parametrize("engine", ["pandas", "dask", *EAGER, *LAZY])
def test_empty_rows_can_be_left_without_a_say(engine, small_partitions):
    df = pd.DataFrame({"a": [1, None, None, None], "b": [None, " ", "x", None], "w": [2, 3, 4, 5]})
    df = pd.concat([df, df.iloc[[0] * 200]], ignore_index=True)
    if engine == "dask":
        frame = pytest.importorskip("dask.dataframe").from_pandas(df, npartitions=3)
    else:
        frame = df if engine == "pandas" else in_engine(engine, df)
    source = source_of(frame).ignoring_empty_rows(["a", "b"])
    for weighted, expected in [(source, 1), (source.with_extra("sample_weight", "w"), df["w"])]:
        weights = weighted.only(["w"]).reduce(lambda part: part.weights().tolist(), list.__add__)
        assert weights == (expected * ~df.index.isin([1, 3])).tolist()


@pytest.mark.parametrize("engine", EAGER)
def test_a_frame_in_memory_gives_its_own_series(engine, df):
    frame = in_engine(engine, df)
    tree, twin = fit(frame).rename({0: "Most"}), fit(df).rename({0: "Most"})
    for from_engine, theirs in [
        (tree.labels, twin.labels),
        (tree.predict(frame, names=True), twin.predict(df, names=True)),
        (tree.distance(frame), twin.distance(df)),
        (tree.rules[1].mask(frame), twin.rules[1].mask(df)),
    ]:
        assert type(from_engine) is type(frame["age"])
        assert pa.array(from_engine).to_pylist() == theirs.tolist()
    assert str(tree.why(3)) == str(tree.why(frame[3:4])) == str(twin.why(3))


@pytest.mark.parametrize("engine", EAGER)
def test_a_frame_in_memory_takes_values_by_position(engine, df):
    frame, columns = in_engine(engine, df), ["age", "income"]
    expected = str(fit(df, columns=columns, sample_weight=df["weight"]))
    for weights in (frame["weight"], df["weight"].to_numpy(), df["weight"].set_axis(df["age"])):
        assert str(fit(frame, columns=columns, sample_weight=weights)) == expected
    with pytest.raises(ValueError, match="sample_weight has 2 values, but the frame has 200"):
        fit(frame, sample_weight=[1, 2])
    explained = explain_cluster(frame).explain(frame["tier"], effort="fast")
    assert list(explained.rules) == ["A", "B"]
    # Only a Series of Polars knows the name of its column.
    assert ("tier" in explained.skipped) == (engine == "polars")


@pytest.mark.parametrize("engine", EAGER)
def test_centres_of_any_engine_are_matched_by_name(engine, df):
    centers = pd.DataFrame({"income": [20_000.0, 40_000.0], "age": [30, 60]})
    options = {"k": 2, "columns": ["age", "income"]}
    tree = fit(in_engine(engine, df), centers=in_engine(engine, centers), **options)
    assert str(tree) == str(fit(df, centers=centers, **options))


@pytest.mark.parametrize("engine", LAZY)
def test_a_lazy_frame_points_to_assign_and_to_column_names(engine, df):
    frame = in_engine(engine, df)
    tree = fit(frame)
    for call in (
        lambda: tree.labels,
        lambda: tree.predict(frame),
        lambda: tree.rules[0].mask(frame),
    ):
        with pytest.raises(ValueError, match=r"no order of its rows.*tree\.assign\(frame\)"):
            call()
    with pytest.raises(ValueError, match="Pass the row itself"):
        tree.why(3)
    with pytest.raises(TypeError, match="sample_weight must be a column's name"):
        fit(frame, sample_weight=np.ones(200))
    assert tree.predict(df).nunique() == 3


@pytest.mark.parametrize("engine", EAGER + LAZY)
def test_bad_tables_get_the_usual_errors_and_leave_the_engine_usable(engine, df, small_partitions):
    with pytest.raises(ValueError, match="no rows"):
        fit(in_engine(engine, pa.Table.from_pandas(df).slice(0, 0)))
    frame = in_engine(engine, df.assign(age=np.where(df.index == 5, np.inf, df["age"])))
    with pytest.raises(ValueError, match="'age' holds infinite values"):
        fit(frame)
    with pytest.raises(ValueError, match="Did you mean 'income'"):
        fit(frame, columns=["incom"])
    assert fit(frame, columns=["income"]).columns == ["income"]


def test_polars_frames_get_the_accessor_and_later_changes_do_not_reach_the_tree(df):
    import pandas_explain.polars  # noqa: F401

    frame = in_engine("polars", df)
    tree, lazy_tree = (
        table.explain_cluster.fit(3, effort="fast") for table in (frame, frame.lazy())
    )
    frame[0, "age"] = 1000
    frame.drop_in_place("income")
    assert str(tree) == str(lazy_tree)
    assert tree.labels.to_list() == tree.predict(df).tolist()


def test_duckdb_s_own_types_are_read_as_its_dataframe_holds_them():
    relation = duckdb.sql(
        """SELECT (['low', 'mid', 'high'][i % 3 + 1])::ENUM('low', 'mid', 'high') AS "rank",
        to_months(i % 4) + to_hours(i % 7) AS wait, (i % 5)::HUGEINT AS total, [i] AS list,
        md5(i::TEXT)::UUID AS id, NULL AS nothing, {'a': i} AS struct, 'x'::BLOB AS blob
        FROM (SELECT range::INT AS i FROM range(90))"""
    )
    tree, df = fit(relation, 12, method="random"), relation.df()
    assert tree.columns == ["rank", "wait", "total"]
    assert str(tree.rules) == str(fit(df, 12, method="random", columns=tree.columns).rules)
    assert tree.assign(relation).df()["cluster"].tolist() == tree.predict(df).tolist()


def test_polars_own_types_are_read_or_skipped():
    steps = pl.Series(np.arange(60) % 6)
    frame = pl.DataFrame(
        {
            "wide": steps.cast(pl.Int128),
            "kind": steps.cast(pl.String).cast(pl.Categorical),
            "objects": pl.Series([object()] * 60, dtype=pl.Object),
            "clock": steps.cast(pl.Time),
            "nothing": [None] * 60,
        }
    )
    for table in (frame, frame.lazy()):
        tree = fit(table, 6)
        assert tree.columns == ["wide", "kind"]
        assert tree.assign(table).lazy().collect()["cluster"].n_unique() == 6


@pytest.mark.parametrize("scale", [0, 2, 7, 18])
def test_decimals_become_the_nearest_floats(scale):
    rng = np.random.default_rng(scale)
    places = min(scale, 6) if scale > 15 else scale
    amounts = [Decimal(f"{n}e-{places}") for n in rng.integers(-(10**15) + 1, 10**15, 500)]
    series = as_series(pa.chunked_array([pa.array(amounts, pa.decimal128(38, scale))]))
    assert series.dtype.kind in "if"
    assert series.tolist() == [float(amount) for amount in amounts]


@pytest.mark.parametrize(
    "column",
    [
        pa.array(["a", None, "b"], pa.string_view()),
        pa.RunEndEncodedArray.from_arrays([1, 2, 3], ["a", None, "b"]),
        pa.DictionaryArray.from_arrays(pa.array([0, 1, 2], pa.uint8()), ["a", None, "b"]),
        pa.DictionaryArray.from_arrays([2, None, 1], ["a", "b", "a"]),
    ],
)
def test_text_is_read_however_arrow_encodes_it(column):
    series = as_series(pa.chunked_array([column]))
    assert series.isna().tolist() == [False, True, False]
    assert series.dropna().tolist() == ["a", "b"]


def test_times_in_a_zone_that_python_lacks_keep_their_moments():
    series = as_series(pa.chunked_array([[0]], pa.timestamp("s", "GMT+8")))
    assert series.tolist() == [pd.Timestamp("1970-01-01T00:00Z")]


def test_a_stream_is_refused(df):
    table = pa.Table.from_pandas(df)
    for stream in (table.to_reader(), ds.Scanner.from_batches(table.to_reader()), iter([df])):
        with pytest.raises(TypeError, match="read only once"):
            explain_cluster(stream)
    with pytest.raises((ValueError, duckdb.Error), match="read only once"):
        fit(duckdb.from_arrow(table.to_reader()))


CHANGES = {
    "can be read only once": lambda frame: frame.clear(),
    "it had 200 rows, and now has 199": lambda frame: frame[1:],
    "in 'age',": lambda frame: frame.with_columns(frame["age"].clone().scatter(7, 17)),
    "in 'income',": lambda frame: frame.with_columns(pl.col("income") + 0.01),
    "in 'plan',": lambda frame: frame.with_columns(pl.col("plan").fill_null("Pro")),
    "in 'age', 'income'": lambda frame: frame.with_columns(pl.col("income").reverse()),
}


def changing(df, change):
    """A LazyFrame that holds `df` in its first pass, and what `change` makes of it after."""
    frame, passes = pl.DataFrame(df), itertools.count()
    return pl.defer(lambda: change(frame) if next(passes) else frame, schema=frame.schema)


@pytest.mark.parametrize("message", CHANGES)
def test_a_frame_that_changes_between_passes_is_refused(message, df):
    with pytest.raises(ValueError, match=f"The frame changed.*{message}"):
        fit(changing(df, CHANGES[message]))


def test_another_order_and_rounding_in_the_last_digit_are_no_change(df, small_partitions):
    def change(frame):
        return frame.sort("plan", "active", "age").with_columns(pl.col("income") * (1 + 2**-50))

    df["age"] = df["age"].astype("Int64").mask(df.index < 3)
    df["active"] = df["active"].astype("boolean").mask(df.index < 3)
    tree = fit(changing(df, change))
    assert tree.summary()["rows"].tolist() == tree.predict(df).value_counts().sort_index().tolist()


def test_a_random_query_is_refused():
    with pytest.raises(ValueError, match="changed between passes, in 'x'"):
        fit(duckdb.sql("SELECT random() AS x, range % 3 AS y FROM range(99)"))


def test_files_rewritten_after_the_fit_need_with_data(df, tmp_path):
    path = tmp_path / "rows.parquet"
    pq.write_table(pa.Table.from_pandas(df), path)
    tree = fit(duckdb.read_parquet(str(path)))
    pq.write_table(pa.Table.from_pandas(df.assign(age=df["age"] + 1)), path)
    with pytest.raises(ValueError, match=r"with_data\(frame\)"):
        tree.prune_to(2)
    assert len(tree.with_data(ds.dataset(path)).prune_to(2).rules) == 2


def test_other_objects_are_told_what_is_taken():
    with pytest.raises(TypeError, match=r"got polars's Series\. Pass a table of pandas, Dask"):
        explain_cluster(pl.Series([1]))


def test_a_pandas_fit_imports_no_engine():
    code = """
import sys, pandas as pd, pandas_explain
df = pd.DataFrame({"x": [1, 2, 8, 9]})
pandas_explain.explain_cluster(df).fit(2).assign(df)
print(*{"dask", "duckdb", "ibis", "polars", "pyspark"} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == []
