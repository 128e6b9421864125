"""The text of the SQL, its options and its errors; and the dialects that can only be parsed."""

import pickle
import re

import duckdb
import numpy as np
import pandas as pd
import pytest
import sqlglot
from sqlglot import exp

from pandas_explain.export.sql.dialects import ALIASES, DIALECTS
from tests.export import sql_spelt_cases as spelt
from tests.export.sql_cases import AWKWARD_TEXT, CASES, built, cut

pytestmark = pytest.mark.filterwarnings("ignore:The SQL holds a backslash")

PARSED = ["ansi", "bigquery", "snowflake", "tsql", "trino", "redshift"]


def halves(name="x", values=(0.5, 0.7, 2.5), threshold=1, **options):
    return cut(pd.DataFrame({name: pd.Series(values, **options)}), name, [threshold])


def parsed(sql, dialect):
    [statement] = sqlglot.parse(sql, read=None if dialect == "ansi" else dialect)
    return statement


def test_a_when_per_cluster_with_merged_conditions():
    frame = pd.DataFrame({"age": [20, 21, 22, 23, 24, 40, 41, 42, 60], "plan": [*"aaaaaaaba"]})
    tree = frame.explain_cluster.fit(k=1).split(0, "age", 30).split(2, "age", 50)
    assert tree.split(3, "plan", "b").to_sql(table="crm.people", alias="segment") == (
        "SELECT\n"
        "  *,\n"
        "  CASE\n"
        '    WHEN ("age" <= 30 OR "age" IS NULL) THEN 0\n'
        '    WHEN "age" > 30 AND "age" <= 50 AND ("plan" <> \'b\' OR "plan" IS NULL) THEN 1\n'
        '    WHEN "age" > 50 THEN 2\n'
        '    WHEN "age" > 30 AND "age" <= 50 AND "plan" = \'b\' THEN 3\n'
        '  END AS "segment"\n'
        'FROM "crm"."people"'
    )


def test_one_leaf_is_not_a_bare_number_that_group_by_would_take_for_a_position():
    assert built("one leaf").trees[0].to_sql() == "CASE\n  WHEN 1 = 1 THEN 0\nEND"


@pytest.mark.parametrize("dialect", PARSED)
def test_every_case_parses_as_one_flat_case(dialect):
    for name, (_, needs) in CASES.items():
        for tree in built(name).trees if "NUL" not in needs else []:
            statement = parsed(tree.to_sql(dialect, table="s.t"), dialect)
            [case] = statement.find_all(exp.Case)
            assert len(case.args["ifs"]) == len(tree.rules), name


def test_trino_accepts_every_case():
    parser = pytest.importorskip("trino_query_parser")
    for name in CASES:
        # The parser is slow, and further trees of a case differ only in their values.
        parser.parse_statement(built(name).trees[0].to_sql("trino", table="s.t"))
    for case in spelt.numbers("money"), spelt.dates("%d%b%y %I:%M %p"):
        parser.parse_statement(case.trees[1].to_sql("trino", table="t"))
    with pytest.raises(parser.TrinoSyntaxError):
        parser.parse_statement(built("Europe/Berlin").trees[0].to_sql("ansi", table="t"))


@pytest.mark.parametrize("dialect", PARSED)
@pytest.mark.parametrize("text", [text for text in AWKWARD_TEXT if text.isprintable() and text])
def test_text_is_read_back_as_it_was_written(dialect, text):
    # sqlglot leaves \u escapes as they are.
    text = text.replace("${", "{")
    tree = halves(text).rename({0: text})
    statement = parsed(
        tree.to_sql(dialect, table=[text + "1"], alias=text + "2", names=True), dialect
    )
    names = {name.name for name in statement.find_all(exp.Identifier)}
    assert names == {text, text + "1", text + "2"}
    assert statement.find(exp.If).args["true"].name == text


@pytest.mark.parametrize(
    ("dialect", "left", "right"),
    [
        ("ansi", '("x" <= 1 OR "x" IS NULL)', '"x" > 1'),
        ("bigquery", "(`x` <= 1 OR `x` IS NULL OR IS_NAN(`x`))", "`x` > 1"),
        ("snowflake", '("x" <= 1 OR "x" IS NULL OR "x" = \'NaN\'::FLOAT)', '"x" > 1'),
        ("tsql", "([x] <= 1 OR [x] IS NULL)", "[x] > 1"),
    ],
)
def test_only_the_side_of_the_median_mentions_missing_values(dialect, left, right):
    assert halves().to_sql(dialect) == f"CASE\n  WHEN {left} THEN 0\n  WHEN {right} THEN 1\nEND"


def test_nan_above_the_threshold_is_tested_only_where_it_fails_the_comparison():
    tree = halves(values=[0.5, 2.5, 2.7])
    assert "(`x` > 1 OR `x` IS NULL OR IS_NAN(`x`))" in tree.to_sql("bigquery")
    assert "NaN" not in tree.to_sql("snowflake")


def test_nan_is_kept_for_a_later_when():
    [tree] = built("nan bound for a later cluster").trees
    assert "AND \"x\" <> 'NaN'::FLOAT THEN 0" in tree.to_sql("snowflake")
    assert "NOT IS_NAN" not in tree.to_sql("bigquery")


@pytest.mark.parametrize(
    ("case", "dialect", "expected"),
    [
        ("float32", "tsql", "[x] <= 0.7e0"),
        ("periods", "bigquery", "`x` < DATE '2021-01-01'"),
        ("uint64", "bigquery", "<= BIGNUMERIC '9223372036854775808'"),
        ("booleans", "tsql", "[x] = 1"),
        ("case and spaces", "tsql", "+ N'|') COLLATE Latin1_General_100_BIN2 IN (N'A|', N'a |')"),
        ("awkward text", "tsql", "(N'two' + NCHAR(10) + N'lines|')"),
        ("awkward text", "bigquery", r"'two\u000alines'"),
        ("times in us", "bigquery", "<= DATETIME '2021-03-14 02:30:00'"),
        ("Europe/Berlin", "bigquery", "<= TIMESTAMP '2021-10-31 02:30:00+01:00'"),
        ("Europe/Berlin", "tsql", "<= CAST('2021-10-31 02:30:00+02:00' AS DATETIMEOFFSET)"),
        ("nanosecond cuts", "snowflake", "<= '1960-01-01 00:00:00.000000999'::TIMESTAMP_NTZ"),
        ("nanosecond cuts", "tsql", "<= CAST('1960-01-01 00:00:00.0000009' AS DATETIME2)"),
        ("durations in s", "bigquery", "<= INTERVAL '-1:30:00' HOUR TO SECOND"),
        ("durations in s", "snowflake", '"x" <= -5400'),
        ("tiny floats", "snowflake", "<= '1e-100'::DOUBLE"),
        ("uint64", "trino", "<= DECIMAL '9223372036854775808'"),
        ("Europe/Berlin", "trino", "<= TIMESTAMP '2021-10-31 02:30:00+01:00'"),
        ("times as text", "trino", "'T', ' ') AS TIMESTAMP(6))"),
        ("case and spaces", "redshift", "(\"x\" || '|') IN ('A|', 'a |')"),
    ],
)
def test_spellings_for_engines_that_do_not_run_here(case, dialect, expected):
    assert expected in built(case).trees[0].to_sql(dialect)


@pytest.mark.parametrize(("alias", "dialect"), [*ALIASES.items(), ("DuckDB", "duckdb")])
def test_aliases(alias, dialect):
    assert halves().to_sql(alias) == halves().to_sql(dialect) != halves().to_sql()


def test_a_tree_without_its_rows_gives_the_same_sql():
    for name in CASES:
        tree = built(name).trees[0]
        assert pickle.loads(pickle.dumps(tree)).to_sql("duckdb") == tree.to_sql("duckdb"), name


@pytest.mark.parametrize(
    ("dialect", "name", "expected"),
    [
        ("snowflake", "Age", "Age"),
        ("snowflake", "order", '"ORDER"'),
        ("snowflake", "Age group", '"Age group"'),
        ("postgres", "Order", '"order"'),
        ("tsql", "Order", "[Order]"),
        ("mysql", "library", "`library`"),
        ("redshift", "tag", '"tag"'),
        ("snowflake", "tag", "tag"),
    ],
)
def test_quote_needed(dialect, name, expected):
    sql = halves(name).to_sql(dialect, table="crm.people", quote="needed")
    assert f"WHEN {expected} > 1" in sql
    assert sql.endswith("END AS cluster\nFROM crm.people")


def test_table_in_parts_keeps_its_dots():
    assert halves().to_sql(table=("a.b", "c")).endswith('FROM "a.b"."c"')


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"dialect": "oracle"}, ValueError, "dialect='oracle' is unknown.*'duckdb'"),
        ({"dialect": None}, ValueError, "dialect=None is unknown"),
        ({"quote": True}, ValueError, "quote=True is unknown.*'needed'"),
        ({"alias": None}, TypeError, "alias=None is not a name"),
        ({"table": "t", "alias": ""}, ValueError, "alias='' cannot.*empty name"),
        ({"table": "a..b"}, ValueError, "table='a..b' cannot.*empty name"),
        ({"table": []}, ValueError, r"table=\[\] cannot.*empty name"),
        ({"table": "a\0"}, ValueError, "NUL character"),
        ({"table": 3}, TypeError, "table must be.*got int"),
        ({"table": pd.DataFrame({"x": [1]})}, TypeError, "table must be.*got DataFrame"),
        ({"table": "${env:HOME}", "dialect": "spark"}, ValueError, "replaced as a variable"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        halves().to_sql(**options)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_columns_that_differ_only_in_case(dialect):
    frame = pd.DataFrame({"x": [0.5, 2.5], "X": [3.5, 1.5]})
    tree = frame.explain_cluster.fit(k=1).split(0, "x", 1)
    if dialect == "clickhouse":
        assert "x <= 1" in tree.to_sql(dialect, quote="needed")
        return
    if dialect in ("ansi", "postgres", "snowflake"):
        assert '"x" <= 1' in tree.to_sql(dialect)
    quote = "needed" if dialect in ("ansi", "postgres", "snowflake") else "always"
    with pytest.raises(ValueError, match="cannot tell the columns 'x', 'X' apart"):
        tree.to_sql(dialect, quote=quote)


def test_alias_that_repeats_a_column():
    with pytest.warns(UserWarning, match="alias='cluster' is also a column"):
        halves("Cluster").to_sql("duckdb", table="t")


def test_text_that_postgres_cannot_hold():
    with pytest.raises(ValueError, match="cannot hold the NUL character"):
        built("NUL").trees[0].to_sql("postgres")


def test_date_beyond_the_years_of_sql():
    days = np.array(["2020-01-01", "20000-01-01"], "datetime64[s]")
    with pytest.raises(ValueError, match="'x' is cut at a date outside the years 1 to 9999"):
        halves(values=days, threshold=np.datetime64("15000-01-01", "s")).to_sql()


def test_databricks_finds_no_variable_to_replace():
    tree = halves("US$band", ["US$low", "US$low", "US$high"], "US$low").rename({0: "$cheap"})
    assert "$" not in tree.to_sql("databricks", table="a$b.c", names=True)
    for case in *map(built, CASES), spelt.numbers("money"), *map(spelt.dates, spelt.LAYOUTS):
        assert "$" not in case.trees[0].to_sql("databricks")


def test_ansi_warns_of_a_backslash():
    tree = halves(values=["CORP\\bob", "ann", "ann"], threshold="CORP\\bob")
    with pytest.warns(UserWarning, match="backslash.*Name your engine"):
        assert "'CORP\\bob'" in tree.to_sql()


@pytest.mark.parametrize(("fraction", "rounded"), [("003", True), ("0069", True), ("007", False)])
def test_sql_server_rounds_a_datetime_where_its_ticks_would_cross_the_cut(fraction, rounded):
    times = pd.to_datetime(["2021-01-01", "2021-01-02"]).as_unit("us")
    sql = halves(values=times, threshold=f"2021-01-01 00:00:00.{fraction}").to_sql("tsql")
    assert ("CONVERT(VARCHAR(27), [x], 121)" in sql) == rounded


def test_a_query_longer_than_the_engine_takes():
    with pytest.warns(UserWarning, match="'athena' may refuse more than 262,144.*max_leaves"):
        halves("x" * 100_000).to_sql("athena")


@pytest.mark.parametrize("dialect", ["sqlite", "postgres", "bigquery", "tsql"])
def test_a_spelling_is_written_once_where_a_subquery_is_safe(dialect):
    sql = spelt.numbers("brackets").trees[0].to_sql(dialect, table="t")
    assert len([*parsed(sql, dialect).find_all(exp.Replace)]) == 2


@pytest.mark.parametrize(
    ("dialect", "layout", "expected"),
    [
        ("snowflake", "%Y/%m/%dT%H:%M:%S", """'YYYY/MM/DD"T"HH24:MI:SS')"""),
        ("snowflake", "%B %d, %Y %I:%M:%S %p", "'MMMM DD, YYYY HH12:MI:SS AM')"),
        ("trino", "%B %d, %Y %I:%M:%S %p", "'<%m> %d, %Y %h:%i:%s')) + INTERVAL '12' HOUR"),
        ("trino", "%b-%y", "'DEC', '<12>'), '<%m>-%Y')"),
    ],
)
def test_date_formats_for_engines_that_do_not_run_here(dialect, layout, expected):
    sql = spelt.dates(layout).trees[1].to_sql(dialect)
    assert expected in sql
    assert isinstance(parsed(sql, dialect), exp.Case)


@pytest.mark.parametrize("layout", ["%d%b%Y", "%B %d, %Y %I:%M %p"])
def test_trino_gets_no_word_to_read_in_the_client_s_language(layout):
    """Its SQL runs on DuckDB, whose parser also takes 12 o'clock without AM or PM for midnight."""
    moments = pd.date_range("2020-01-01", periods=60, freq="149h")
    df = pd.DataFrame({"x": moments.strftime(layout)})
    tree = df.explain_cluster.fit(12, clean=True, effort="fast")
    sql = tree.to_sql("trino", table="df")
    assert not re.search("%[bMp][^%]", sql.replace("%PM%", ""))
    database = duckdb.connect()
    sql = sql.replace("date_parse", "try_strptime").replace("%h:%i", "%I:%M")
    database.register("df", df)
    assert database.sql(sql).df()["cluster"].tolist() == tree.labels.tolist()


@pytest.mark.parametrize("dialect", ["ansi", "tsql", "redshift"])
def test_a_dialect_that_cannot_read_a_date_says_what_to_do(dialect):
    advice = r"'x' holds dates as text, such as '29/02/2000'.*to_datetime.*format='%d/%m/%Y'"
    with pytest.raises(ValueError, match=advice):
        spelt.dates("%d/%m/%Y").trees[0].to_sql(dialect)


def test_a_gap_and_a_range_on_one_column_do_not_repeat_each_other():
    assert spelt.gaps("floats").trees[0].to_sql("duckdb").splitlines()[1:-1] == [
        '  WHEN ("x" IS NULL OR isnan("x")) THEN 0',
        '  WHEN "x" <= -2.5 THEN 1',
        '  WHEN "x" > -2.5 THEN 2',
    ]


def test_labels_that_are_objects_become_text():
    frame = pd.DataFrame({"x": [1.5, 2.5, 11.5, 12.5]})
    tree = frame.explain_cluster.explain(pd.cut(frame["x"], [0, 10, 20]))
    assert "THEN '(0, 10]'" in tree.to_sql()
