"""Spark, also through Connect, and Ibis on PostgreSQL. Each skips where it cannot be started."""

import os

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from pandas_explain import explain_cluster
from pandas_explain.export.assign import rows_under
from pandas_explain.table.sources import lazy, source_of
from tests.engines.frames import (
    MAKERS,
    ROW,
    assert_labels_alike,
    assigned,
    fit,
    in_pandas,
    messy_table,
    mixed_table,
    splitting_each,
)
from tests.engines.order_lines import CALLS, assert_as_by_hand, order_lines
from tests.export.sql_servers import connect_session, postgres_server, spark_session
from tests.samples import customers

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = ["x.y", "b c", "a`b", 'say "hi"', "Größe", "it's", "in", *(f"c{at}" for at in range(17))]


def every_type(seed):
    """Neither engine has dictionaries."""
    table = mixed_table(seed, 120, len(MAKERS), NAMES)
    types = [getattr(stored, "value_type", stored) for stored in table.schema.types]
    return table.cast(pa.schema(zip(table.column_names, types, strict=True)))


def assert_each_type_is_labelled_alike(frame, table):
    assert_labels_alike(frame, table)
    df = in_pandas(table)
    for start in range(0, len(MAKERS), 6):
        tree = splitting_each(df, table.column_names[start : start + 6])
        assert assigned(tree, frame) == tree.labels.tolist(), tree


def assert_cleaned_text_is_labelled_alike(load):
    table = messy_table()
    tree = fit(table, 30, columns=table.column_names[:-1], method="random", clean=True)
    assert assigned(tree, load(table)) == tree.labels.to_pylist()


@pytest.fixture(scope="module")
def spark():
    with spark_session("Europe/Paris", connect=True) as session:
        yield session


def in_spark(spark, table):
    from pyspark.sql.pandas.types import from_arrow_schema

    return spark.createDataFrame(table, from_arrow_schema(table.schema, prefer_timestamp_ntz=True))


def test_spark_labels_every_type_alike(spark):
    table = every_type(0)
    assert_each_type_is_labelled_alike(in_spark(spark, table), table)
    assert_cleaned_text_is_labelled_alike(lambda table: in_spark(spark, table))


def test_spark_reads_on_its_executors_and_merges_every_partition(spark):
    frame = spark.range(0, 900, numPartitions=10).selectExpr("id", "id % 4 AS w", "'unread' AS x")
    source = source_of(frame).with_extra("sample_weight", "w").only(["id"])
    seen = source.reduce(
        lambda part: [(os.getpid(), *part.frame.shape, part.frame["id"] @ part.weights())],
        list.__add__,
    )
    processes, rows, widths, sums = zip(*seen, strict=True)
    assert os.getpid() not in processes
    assert (rows, widths) == ((90,) * 10, (2,) * 10)
    assert sum(sums) == sum(n * (n % 4) for n in range(900))


def test_spark_segments_drifts_and_refits_as_pandas_does(spark):
    df = customers()[["age", "income", "plan", "active"]]
    later = df.assign(age=df["age"] + 15)
    frame, moved = (in_spark(spark, pa.Table.from_pandas(rows)).coalesce(2) for rows in (df, later))
    options = {"outcomes": ["active"], "effort": "fast"}
    tree, expected = (explain_cluster(rows).segment(**options) for rows in (frame, df))
    assert str(tree) == str(expected)
    assert str(tree.drift(moved)) == str(expected.drift(later))
    assert str(tree.refit(moved)) == str(expected.refit(later)) != str(expected)


def test_spark_raises_the_usual_errors(spark):
    with pytest.raises(ValueError, match="'x' holds infinite values"):
        fit(spark.range(9).selectExpr("IF(id = 4, double('inf'), id) AS x"))
    with pytest.raises(ValueError, match="no rows"):
        fit(spark.range(9).where("false"))
    with pytest.raises(TypeError, match="read only once"):
        fit(spark.readStream.format("rate").load())


def test_spark_labels_lazily_and_on_the_session_s_clock(spark):
    df = pd.DataFrame({"at": pd.date_range("2024-01-01", periods=48, freq="h"), ROW: range(48)})
    tree, frame = fit(df, 3, columns=["at"]), spark.createDataFrame(df)
    assert assigned(tree, frame) == tree.labels.tolist()
    assert rows_under(tree._model, source_of(frame), [1]).count() == tree.nodes["rows"][1]
    frame.createOrReplaceTempView("hours")
    table = pytest.importorskip("ibis").pyspark.connect(spark).table("hours")
    zoned = fit(df.assign(at=df["at"].dt.tz_localize("Europe/Paris")), 3, columns=["at"])
    assert assigned(zoned, table) == zoned.labels.tolist()
    stream = spark.readStream.format("rate").load().withColumnRenamed("timestamp", "at")
    assert tree.assign(stream).isStreaming


def test_spark_connect_rolls_up_fits_and_labels(spark):
    df = order_lines()
    with connect_session(spark) as session:
        assert session.conf.get("spark.sql.ansi.enabled") == "true"
        lines = session.createDataFrame(pa.Table.from_pandas(df))
        assert type(lines).__module__ == "pyspark.sql.connect.dataframe"
        assert_as_by_hand(lines, df, CALLS[1])
        table = messy_table()
        frame = session.createDataFrame(table)
        tree, expected = (
            fit(rows, columns=["dollars", "plan"], clean=True) for rows in (frame, table)
        )
        assert str(tree) == str(expected)
        assert assigned(tree, frame) == expected.labels.to_pylist()


def test_ibis_on_spark_keeps_dollars_and_control_characters(spark):
    ibis = pytest.importorskip("ibis")
    cells = {"paid": ["$1.50", "$2,000.00"] * 4, "tag": ["a\x01", "a", "${b}", "a\nb"] * 2}
    df = pd.DataFrame({**cells, ROW: range(8)})
    spark.createDataFrame(df).createOrReplaceTempView("dollars")
    table = ibis.pyspark.connect(spark).table("dollars")
    for name, k in (("paid", 2), ("tag", 4)):
        tree = fit(df, k, columns=[name], clean=True)
        assert assigned(tree, table) == tree.labels.tolist()
        # Some versions of sqlglot would double the backslash of such an escape.
        assert "\\u00" not in ibis.to_sql(tree.assign(table))


def test_spark_skips_a_column_that_arrow_cannot_carry(spark):
    frame = spark.range(9).selectExpr("id * id AS x", "array(make_ym_interval(1, 2)) AS terms")
    assert list(fit(frame, 2).skipped) == ["terms"]


@pytest.fixture(scope="module")
def warehouse():
    ibis = pytest.importorskip("ibis")
    with postgres_server("Europe/Paris") as connection:
        yield ibis.postgres.from_connection(connection)


def in_postgres(warehouse, name, table):
    import ibis

    def quoted(identifier):
        return '"{}"'.format(identifier.replace('"', '""'))

    sql_type = warehouse.compiler.type_mapper.to_string
    types = [
        "interval" if stored.is_interval() else "smallint" if stored.is_int8() else sql_type(stored)
        for stored in ibis.Schema.from_pyarrow(table.schema).types
    ]
    columns = ", ".join(map(" ".join, zip(map(quoted, table.column_names), types, strict=True)))
    warehouse.con.execute(f"CREATE TABLE {name} ({columns})")
    with warehouse.con.cursor().copy(f"COPY {name} FROM STDIN") as copy:
        for row in zip(*table.to_pydict().values(), strict=True):
            copy.write_row(row)
    return warehouse.table(name)


def test_postgres_labels_every_type_alike(warehouse):
    table = every_type(1)
    assert_each_type_is_labelled_alike(in_postgres(warehouse, "mixed", table), table)
    assert_cleaned_text_is_labelled_alike(lambda table: in_postgres(warehouse, "messy", table))


def test_postgres_fits_a_query_and_keeps_the_result(warehouse, monkeypatch):
    monkeypatch.setattr(lazy, "MOST_ROWS", 70)
    df = customers().assign(**{ROW: range(200)})
    table = in_postgres(warehouse, "customers", pa.Table.from_pandas(df))
    tree = explain_cluster(table).explain("active", columns=["age", "plan"], effort="fast")
    warehouse.create_table("segments", tree.rename({True: "It's \\ 5%"}).assign(table, names=True))
    counts = warehouse.con.execute("SELECT count(*) FROM segments WHERE cluster LIKE 'It%'")
    assert counts.fetchone() == (tree.predict(df).sum(),)

    warehouse.con.execute(
        "CREATE VIEW means AS SELECT avg(age) AS age, md5(min(age)::text)::uuid AS id, "
        "'{}'::jsonb AS notes, point(1, 2) AS home, '::1'::inet AS address "
        "FROM customers GROUP BY age / 3"
    )
    means = fit(warehouse.table("means"), 2)
    expected = df.groupby(df["age"] // 3)[["age"]].mean()
    assert str(means.rules) == str(fit(expected, 2).rules)


def test_postgres_stays_usable_after_an_error_in_a_pass(warehouse, monkeypatch):
    monkeypatch.setattr(lazy, "MOST_ROWS", 2)
    table = in_postgres(warehouse, "endless", pa.table({"x": [np.inf, *range(9)]}))
    with pytest.raises(ValueError, match="infinite") as raised:
        fit(table)
    assert raised.traceback and warehouse.con.info.transaction_status.name == "IDLE"


def test_postgres_rolls_up_in_the_warehouse(warehouse):
    df = order_lines()
    warehouse.con.execute("SET TimeZone = 'Europe/Paris'")
    table = in_postgres(warehouse, "lines", pa.Table.from_pandas(df))
    for call in CALLS:
        assert_as_by_hand(table, df, call)


def test_postgres_intervals_are_read_as_it_compares_them(warehouse):
    warehouse.con.execute(
        "CREATE TABLE waits AS "
        "SELECT unnest('{0.25 s, 1 year 1 mon 0.000001 s, NULL}'::interval[]) w"
    )
    read = source_of(warehouse.table("waits")).reduce(lambda part: part.frame["w"].tolist(), max)
    assert read == [pd.Timedelta(seconds=0.25), pd.Timedelta(days=390, microseconds=1), pd.NaT]


def test_postgres_money_is_read_by_sql_and_odd_values_are_skipped(warehouse):
    warehouse.con.execute(
        "CREATE TABLE odd AS SELECT i * i AS x, (i * 400)::money AS cash, "
        "(CASE WHEN i = 3 THEN 'NaN' ELSE i::numeric END)::numeric(9, 2) AS rate, "
        "CASE WHEN i = 3 THEN 'infinity' ELSE DATE '2020-01-01' END AS ends "
        "FROM generate_series(1, 9) i"
    )
    assert list(fit(warehouse.table("odd"), 2).skipped) == ["cash", "rate", "ends"]
    cash = warehouse.con.execute("SELECT cash FROM odd ORDER BY x").fetchall()
    tree = fit(pd.DataFrame(cash, columns=["cash"]), clean=True)
    labels = warehouse.con.execute(f"SELECT {tree.to_sql('postgres')} FROM odd ORDER BY x")
    assert [label for (label,) in labels] == tree.labels.tolist()
