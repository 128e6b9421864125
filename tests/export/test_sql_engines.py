"""The SQL on real engines, against `predict` row by row."""

import sqlite3
from contextlib import ExitStack
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from pandas_explain import load
from pandas_explain.export.sql import to_sql
from pandas_explain.export.sql.dialects import dialect_named
from pandas_explain.model.tree import Branch, Leaf, RuleTree
from tests.export import sql_spelt_cases as spelt
from tests.export.sql_cases import AWKWARD_TEXT, CASES, built, cut
from tests.export.sql_engines import ENGINES, Postgres, Redshift, started

pytestmark = pytest.mark.filterwarnings("ignore:PySpark does not yet fully support:FutureWarning")

READING_DATES = [name for name in ENGINES if name != "redshift"]


@pytest.fixture(scope="module")
def running():
    """Each engine starts when it is first asked for, and only once."""
    with ExitStack() as stack:

        @cache
        def start(name):
            if name == "redshift":
                return Redshift(start("postgres").connection)
            return stack.enter_context(started(name))

        yield start


@pytest.fixture(params=ENGINES)
def engine(request, running):
    return running(request.param)


def check(engine, trees, rows, *, dialect=None, names=False, **options):
    """On a table that holds `rows` twice over, as `Engine.load` makes it."""
    queries = [tree.to_sql(dialect or engine.dialect, names=names, **options) for tree in trees]
    for tree, sql, found in zip(trees, queries, engine.evaluate(queries), strict=True):
        assert found == 2 * tree.predict(rows, names=names).tolist(), sql


@pytest.mark.parametrize(
    ("name", "case"),
    [
        (name, case)
        for name in ENGINES
        for case in CASES
        if not CASES[case][1] & ENGINES[name].lacks
    ],
)
def test_sql_gives_what_predict_gives(running, name, case):
    if name == "duckdb" and "fine zoned" in CASES[case][1]:
        pytest.importorskip("duckdb", minversion="2")
    engine, case = running(name), built(case)
    engine.load(case.rows)
    check(engine, case.trees, case.rows)


@pytest.mark.filterwarnings("ignore:The SQL holds a backslash")
@pytest.mark.parametrize("case", [case for case in CASES if not CASES[case][1] & Postgres.lacks])
def test_ansi_runs_on_postgres_without_nan(running, case):
    engine, case = running("postgres"), built(case)
    engine.load(case.rows)
    for name, dtype in engine.query(
        "SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 't'"
    ):
        if dtype in ("real", "double precision"):
            engine.query(f"UPDATE t SET {name} = NULL WHERE {name} = 'NaN'")
    check(engine, case.trees, case.rows, dialect="ansi")


@pytest.mark.parametrize("spelling", spelt.NUMBERS)
def test_numbers_as_people_write_them(engine, spelling):
    case = spelt.numbers(spelling)
    engine.load(case.rows)
    check(engine, case.trees, case.rows)
    if engine.dialect == "postgres":
        check(engine, case.trees, case.rows, dialect="ansi")


@pytest.mark.parametrize("name", READING_DATES)
@pytest.mark.parametrize("layout", spelt.LAYOUTS)
def test_dates_as_people_write_them(running, name, layout):
    engine, case = running(name), spelt.dates(layout)
    engine.load(case.rows)
    check(engine, case.trees, case.rows)


@pytest.mark.parametrize("reading", spelt.READINGS)
def test_readings_that_only_clean_makes(engine, reading):
    case = spelt.reading(reading)
    rows = case.rows
    if "infinity" in engine.lacks:
        rows = rows[~rows["x"].isin([float("inf"), float("-inf")])]
    engine.load(rows)
    check(engine, case.trees, rows)
    if engine.dialect == "postgres":
        check(engine, case.trees, rows, dialect="ansi")


@pytest.mark.parametrize("case", ["floats", "numbers as text", "times in us", "durations in us"])
def test_being_missing_as_a_trait(engine, case):
    case = spelt.gaps(case)
    engine.load(case.rows)
    check(engine, case.trees, case.rows)


@pytest.mark.parametrize("name", READING_DATES)
def test_a_table_as_people_save_it(running, name, tmp_path):
    engine, case = running(name), spelt.cleaned()
    case.trees[-1].save(tmp_path / "tree.json")
    engine.load(case.rows)
    check(engine, case.trees, case.rows)
    assert load(tmp_path / "tree.json").to_sql(engine.dialect) == case.trees[-1].to_sql(
        engine.dialect
    )


def test_cluster_names_stay_data(engine):
    names = [f"<{text}>" for text in AWKWARD_TEXT] + ["\\"]
    rows = pd.DataFrame({"x": [n + 0.5 for n in range(len(names))]})
    tree = cut(rows, "x", range(1, len(names))).rename(dict(enumerate(names)))
    engine.load(rows)
    check(engine, [tree], rows, names=True)


@pytest.mark.parametrize("quote", ["always", "needed"])
def test_column_names_stay_data(engine, quote):
    names = ["a b", 'q"q', "b`b", "s]s[", "it's", "x\\", "a.b", "{0}", "two\nlines", "年齢", "--"]
    names += [
        "select",
        "user",
        "current_date",
        "null",
        "_utf8",
        "1e5",
        "nan",
        "US$low",
        "k$",
        "plain",
        7,
        ("a", 1),
    ]
    rows = pd.DataFrame([[0.5] * len(names), [2.5] * len(names)], columns=pd.Index(names))
    engine.load(rows)
    check(engine, [cut(rows, name, [1]) for name in names], rows, quote=quote)


def test_whole_query_on_a_qualified_table(engine):
    rows = pd.DataFrame({"x": [0.5, 0.7, 2.5]})
    engine.load(rows)
    table = {
        **{"postgres": "public.t", "redshift": "public.t", "mysql": "test.t"},
        **{"spark": "global_temp.t", "clickhouse": "default.t", "bigquery": "t"},
    }.get(engine.dialect, "main.t")
    if engine.dialect == "spark":
        engine.connection.table("t").createOrReplaceGlobalTempView("t")
    sql = cut(rows, "x", [1]).to_sql(engine.dialect, table=table, alias="a b")
    name = f"{engine.quote}a b{engine.quote}"
    found = engine.query(f"SELECT x, {name} FROM ({sql}) q WHERE row_id < 3 ORDER BY x")
    assert found == [(0.5, 0), (0.7, 0), (2.5, 1)]


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("duckdb", "SELECT keyword_name FROM duckdb_keywords()"),
        ("postgres", "SELECT word FROM pg_get_keywords()"),
        ("mariadb", "SELECT word FROM information_schema.keywords"),
        ("spark", "SELECT keyword FROM sql_keywords()"),
        ("clickhouse", "SELECT keyword FROM system.keywords"),
        ("sqlite", None),
        ("bigquery", None),
    ],
)
def test_keywords_left_bare_name_their_columns(running, name, keywords):
    engine = running(name)
    reserved = dialect_named(engine.dialect).reserved
    # SQLite and ZetaSQL do not list their own.
    found = (
        engine.query(keywords)
        if keywords
        else running("postgres").query("SELECT word FROM pg_get_keywords()")
    )
    words = sorted({word.lower() for (word,) in found if word.isidentifier()} - reserved)
    assert len(words) > 100
    table = ", ".join(f"7 AS {engine.quote}{word}{engine.quote}" for word in words)
    tests = ", ".join(f"CASE WHEN {word} <= 7 THEN {word} END" for word in words)
    assert engine.query(f"SELECT {tests} FROM (SELECT {table}) q") == [(7,) * len(words)]


@pytest.mark.parametrize(
    ("name", "setting", "restore"),
    [
        ("mariadb", "SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI'", "SET sql_mode = DEFAULT"),
        ("postgres", "SET standard_conforming_strings = off", "RESET standard_conforming_strings"),
        ("spark", "SET spark.sql.ansi.enabled = false", "RESET spark.sql.ansi.enabled"),
    ],
)
@pytest.mark.parametrize("case", ["awkward text", "whole float32", "clusters of many leaves"])
def test_session_settings_change_nothing(running, name, setting, restore, case):
    engine, case = running(name), built(case)
    engine.load(case.rows)
    engine.query(setting)
    try:
        check(engine, case.trees, case.rows)
    finally:
        engine.query(restore)


def test_latin1_column_on_mariadb(running):
    engine, rows = running("mariadb"), pd.DataFrame({"x": ["café", "cafe", "CAFÉ"]})
    engine.load(rows)
    engine.query("ALTER TABLE t CONVERT TO CHARACTER SET latin1")
    check(engine, [cut(rows, "x", ["café"])], rows)


def test_sqlite_refuses_a_missing_column(running):
    engine = running("sqlite")
    engine.load(pd.DataFrame({"y": [0.5]}))
    with pytest.raises(sqlite3.OperationalError, match="no such column"):
        engine.evaluate([cut(pd.DataFrame({"x": [0.5, 2.5]}), "x", [1]).to_sql("sqlite")])


@pytest.mark.parametrize("kind", ["DateTime", "DateTime('Asia/Tokyo')", "DateTime64(3)", "Date"])
def test_each_type_of_time_on_clickhouse(running, kind):
    engine = running("clickhouse")
    texts = pd.DataFrame({"x": ["1970-01-02", "2021-03-14", "2021-03-15", "2100-01-01"]})
    engine.load(texts)
    engine.query(f"ALTER TABLE t ADD COLUMN y {kind} ALIAS CAST(assumeNotNull(x) AS {kind})")
    rows = pd.DataFrame({"y": pd.to_datetime(["1950-01-01", *texts["x"]]).as_unit("us")})
    cuts = ["1960-01-01", "2021-03-14", "2021-03-15 02:30:00.5"]
    check(engine, [cut(rows, "y", cuts)], rows[1:])


@pytest.mark.parametrize("names", [["t"], ["T", "t1"]])
def test_a_column_with_the_name_of_its_table(engine, names):
    rows = pd.DataFrame({name: [0.5, 0.7, 2.5] for name in names})
    engine.load(rows)
    sql = cut(rows, names[0], [1]).to_sql(engine.dialect, table="t")
    assert [row[-1] for row in sorted(engine.query(sql))] == 2 * [0, 0, 1]


@cache
def checkered():
    """A model whose two clusters take the even and the odd numbers, one leaf for each."""
    model = cut(pd.DataFrame({"x": [0, 1, 1, 5]}), "x", [0])._model
    split, size = model.tree.branches[0].split, 2048
    nodes = {size - 1 + number: Leaf(number % 2) for number in range(size)}
    highest = {size - 1 + number: number for number in range(size)}
    for at in reversed(range(size - 1)):
        left, right = 2 * at + 1, 2 * at + 2
        nodes[at] = Branch(replace(split, threshold=highest[left]), left, right)
        highest[at] = highest[right]
    return replace(model, tree=RuleTree(nodes))


@pytest.mark.parametrize("name", ["sqlite", "duckdb", "postgres", "mariadb", "clickhouse"])
def test_a_cluster_of_a_thousand_alternatives(running, name):
    engine, numbers = running(name), range(0, 2048, 89)
    engine.load(pd.DataFrame({"x": numbers}))
    assert engine.evaluate([to_sql(checkered(), engine.dialect)]) == [2 * [n % 2 for n in numbers]]


def test_a_value_of_a_thousand_lines(running):
    engine, rows = running("sqlite"), pd.DataFrame({"x": [0.5, 2.5]})
    engine.load(rows)
    check(engine, [cut(rows, "x", [1]).rename({0: "a\n" * 1000 + "z"})], rows, names=True)
