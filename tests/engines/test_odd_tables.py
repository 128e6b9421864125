"""Columns that an engine cannot hand over, and frames that are not quite what they seem."""

import sqlite3
import warnings
from types import SimpleNamespace

import dask.dataframe as dd
import duckdb
import pandas as pd
import pyarrow as pa
import pytest

from pandas_explain import explain_cluster
from pandas_explain.export.assign import rows_under
from pandas_explain.table.sources import source_of
from tests.engines.frames import fit, in_engine, pl

X = [1, 2, 4, 30, 31, 35]


def beside_x(cell):
    return duckdb.connect().sql(f"SELECT x, {cell} AS odd FROM unnest({X}) AS t(x)")


def wide_integers():
    return pl.DataFrame({"x": X, "odd": pl.Series([2**127 - x for x in X], dtype=pl.Int128)})


def blanks_in_sqlite():
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE t (x INTEGER, odd REAL)")
    connection.executemany("INSERT INTO t VALUES (?, ?)", [(x, x % 2 or "") for x in X])
    return pytest.importorskip("ibis").sqlite.from_connection(connection).table("t")


ODD = {
    "union": lambda: beside_x("union_value(a := x)"),
    "infinite date": lambda: beside_x("if(x = 4, 'infinity', '2020-01-01')::DATE"),
    "infinite time": lambda: beside_x("if(x = 4, '-infinity', '2020-01-01')::TIMESTAMPTZ"),
    "Int128": wide_integers,
    "lazy Int128": lambda: wide_integers().lazy(),
    "blanks in a REAL": blanks_in_sqlite,
}


@pytest.mark.parametrize("kind", ODD)
def test_a_column_that_cannot_be_read_is_skipped_or_named(kind):
    frame = ODD[kind]()
    with pytest.warns(UserWarning, match="'odd' was left out: unreadable"):
        tree = fit(frame, 2)
    assert (tree.columns, tree.summary()["rows"].tolist()) == (["x"], [3, 3])
    with pytest.raises(ValueError, match="Column 'odd' cannot be used: unreadable"):
        fit(frame, 2, columns=["x", "odd"])
    with pytest.raises(ValueError, match="Column 'odd' is unreadable"):
        fit(frame.select("odd"), 2)


def test_an_error_of_the_whole_query_is_blamed_on_no_column():
    with pytest.raises(duckdb.Error, match="broken"):
        fit(beside_x("x").filter("if(x = 4, error('broken'), true)"), 2)


@pytest.mark.parametrize("engine", ["polars", "dataset", "duckdb"])
@pytest.mark.parametrize("index", [[3, 9, 20, 21, 50, 70], pd.date_range("2020", periods=6)])
def test_the_index_that_pandas_stored_is_an_identifier(engine, index):
    table = pa.Table.from_pandas(pd.DataFrame({"x": X}, index=index)).replace_schema_metadata()
    tree = fit(in_engine(engine, table), 2)
    assert tree.columns == ["x"]
    assert tree.skipped["__index_level_0__"].startswith("identifier")


def test_rows_are_selected_beside_string_views():
    table = pa.table({"x": X, "tag": pa.array(list("abcdef"), pa.string_view())})
    rows = rows_under(fit(table, 2, columns=["x"])._model, source_of(table), [2])
    assert (rows.schema, rows["tag"].to_pylist()) == (table.schema, list("def"))


@pytest.mark.parametrize("load", [pd.DataFrame, lambda df: dd.from_pandas(df, npartitions=2)])
def test_assign_gives_a_key_for_every_level_of_the_columns(load):
    df = pd.DataFrame({("x", "mean"): X})
    tree = fit(df, 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(tree.assign(load(df)).columns) == [("x", "mean"), ("cluster", "")]


def test_an_unbound_ibis_table_is_pointed_to_sql():
    table = pytest.importorskip("ibis").table({"x": "int64"}, name="t")
    with pytest.raises(TypeError, match=r"no database.*to_sql"):
        fit(pd.DataFrame({"x": X}), 2).assign(table)


def test_names_for_sql_server_stay_unicode(monkeypatch):
    """The query is only compiled."""
    ibis = pytest.importorskip("ibis")
    from ibis.backends.sql.compilers.mssql import compiler

    server = SimpleNamespace(name="mssql", compiler=compiler, dialect=compiler.dialect)
    monkeypatch.setattr(ibis, "get_backend", lambda table: server)
    tree = fit(pd.DataFrame({"x": X}), 2).rename({0: "Żółw"})
    sql = ibis.to_sql(tree.assign(ibis.table({"x": "int64"}, "t"), names=True), dialect="mssql")
    assert "N'Żółw'" in sql
    assert "VARCHAR" not in sql


def test_pandas_on_spark_and_an_old_pyarrow_get_their_fix(monkeypatch):
    look_alike = type("DataFrame", (), {"__module__": "pyspark.pandas.frame"})
    with pytest.raises(TypeError, match=r"df\.to_spark\(\)"):
        explain_cluster(look_alike())
    monkeypatch.setattr(pa, "__version__", "15.0.2")
    with pytest.raises(ImportError, match=r"needs pyarrow 18 or later, but 15\.0\.2"):
        explain_cluster(pa.table({"x": X}))
