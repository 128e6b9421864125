"""`rollup` on each engine, against a query written by hand."""

import datetime
from decimal import Decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from pandas_explain import explain_cluster
from tests.engines.frames import EAGER, LAZY, NO_WARNINGS, in_engine, pl
from tests.engines.order_lines import CALLS, as_pandas, assert_as_by_hand, order_lines

ENGINES = ["pandas", "dask", *EAGER, *LAZY]
pytestmark = NO_WARNINGS


def load(engine, df):
    if engine == "dask":
        return dd.from_pandas(df, npartitions=3)
    if engine == "pandas":
        return df
    frame = in_engine(engine, df)
    if engine in ("duckdb", "ibis"):
        # Ibis sets the zone of the shared connection to UTC.
        in_engine("ibis", df[:1]).get_backend().raw_sql("SET TimeZone = 'Europe/Paris'")
    return frame


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("call", CALLS, ids=str)
def test_it_equals_a_query_written_by_hand(engine, call):
    df = order_lines()
    assert_as_by_hand(load(engine, df), df, call)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_worked_example_with_odd_names_and_types(engine):
    days = [datetime.date(2024, 2, 28), datetime.date(2024, 3, 1), datetime.date(1999, 12, 31)]
    df = pd.DataFrame(
        {
            "a.b": pd.Categorical(["x", "x", "y", " "]),
            "on day": pd.to_datetime([*days, None]),
            "n": np.array([100, 100, -1, 1], "int8"),
            "*": np.array([100, 50, 2, 1], "int8"),
            "kind": [True, False, True, True],
            "orders": pd.Categorical(["many", None, "few", "other"]),
            "it's": [True, True, False, True],
        }
    )
    frame = load(engine, df)
    with pytest.warns(UserWarning, match="Left out 1 row without a value in 'a.b'"):
        got = explain_cluster(frame).rollup("a.b", date="on day", amount="n * *", mix="kind")
    assert type(got).__module__.split(".")[0] == type(frame).__module__.split(".")[0]
    assert hasattr(type(got), "collect") == hasattr(type(frame), "collect")
    expected = {
        "orders": [2, 1],
        "days_since_last": [0, (days[1] - days[2]).days],
        "days_since_first": [2, (days[1] - days[2]).days],
        "spend": [15000, -2],
        "spend_per_order": [7500, -2],
        "share_True": [2 / 3, None],
        "share_False": [1 / 3, None],
        "orders_2": ["many", "few"],
        "it's": [True, False],
    }
    got = as_pandas(got).astype(object)
    assert (got.index.name, list(got.index)) == ("a.b", ["x", "y"])
    assert list(got.where(got.notna(), None).to_dict("list").items()) == list(expected.items())


@pytest.mark.parametrize("engine", ["polars", "arrow", "duckdb", "ibis"])
def test_nan_is_missing_and_dates_decimals_and_lists_are_taken(engine):
    table = pa.table(
        {
            "id": [1.0, 1.0, np.nan],
            "day": [datetime.date(2024, 1, day) for day in (1, 5, 9)],
            "paid": [Decimal("1.25"), Decimal("2.50"), None],
            "age": [np.nan, 30.0, 40.0],
            "tags": [["a"], ["b"], []],
        }
    )
    with pytest.warns(UserWarning, match="1 row"):
        got = explain_cluster(in_engine(engine, table)).rollup("id", date="day", amount="paid")
    assert as_pandas(got).to_numpy().tolist() == [[2, 4, 8, 3.75, 1.875, 30]]


def test_a_column_that_varies_only_late_is_not_carried(monkeypatch):
    monkeypatch.setattr("pandas_explain.table.rollup.customers._FIRST_LINES", 2)
    df = pd.DataFrame({"id": 1, "late": list("aab"), 7: "same", "cart": [[1], [1], [2]]})
    assert df.explain_cluster.rollup("id").to_dict("list") == {"orders": [3], 7: ["same"]}


def test_pandas_reads_text_and_the_index_and_leaves_the_frame_alone():
    df = pd.DataFrame(
        {
            "day": [f"{day}/01/2024" for day in range(1, 31)],
            "paid": ["n/a", *["$1,000.50"] * 28, "($1.00)"],
        },
        index=pd.Index([2, 1] * 15, name="id"),
    )
    before = df.copy()
    with pytest.warns(UserWarning, match="'paid' has 1 stray cell"):
        got = df.explain_cluster.rollup("id", date="day", amount="paid")
    assert got.iloc[:, :4].to_numpy().tolist() == [[15, 0, 28, 14006], [15, 1, 29, 14007]]
    pd.testing.assert_frame_equal(df, before)


@pytest.mark.parametrize("engine", ENGINES[1:])
@pytest.mark.parametrize("role", ["date", "amount"])
def test_other_engines_give_a_cast_that_works(engine, role):
    df = pd.DataFrame({"id": [1, 1], "date": ["2024-01-01", "2024-01-04"], "amount": ["1", "2"]})
    frame = load(engine, df)
    with pytest.raises(TypeError, match=f"{role} names '{role}'") as raised:
        explain_cluster(frame).rollup("id", **{role: role})
    cast = eval(str(raised.value).partition("df = ")[2], {"df": frame, "pl": pl, "dd": dd})
    got = as_pandas(explain_cluster(cast).rollup("id", **{role: role}))
    assert got["spend" if role == "amount" else "days_since_first"].tolist() == [3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"by": "custmer"}, "Did you mean 'customer'"),
        ({"by": ["customer", "kind"]}, "by must be one column's name"),
        ({"amount": "paid * rate"}, "amount names 'rate'"),
        ({"amount": "kind"}, "holds categories and not numbers"),
        ({"date": "paid"}, "holds numbers and not dates"),
        ({"date": "unclear"}, "dayfirst=True"),
        ({"as_of": "2024-01-01"}, "as_of needs the dates"),
        ({"date": "at", "as_of": "01/02/2024"}, "as_of must be a date"),
        ({"date": "at", "as_of": "1990-01-01"}, "no row with a value in 'customer' up to"),
    ],
)
def test_errors_name_the_argument(arguments, message):
    df = order_lines().dropna(subset="at").assign(unclear="01/02/2024")
    with pytest.raises((TypeError, ValueError), match=message):
        df.explain_cluster.rollup(**{"by": "customer", **arguments})
