"""Order lines with every trap, and their rollup as a query written by hand."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from pandas_explain import explain_cluster
from tests.engines.frames import collected

ROLES = {"date": "at", "amount": "paid", "order": "invoice", "mix": "kind"}
CALLS = [
    ROLES,
    {**ROLES, "order": None, "as_of": "2024-03-31"},
    {**ROLES, "amount": None, "as_of": "2024-04-01 00:30"},
    {},
]


def order_lines(rows=400):
    """Orders of several lines, refunds, gaps in each column, and nights around a clock change."""
    rng = np.random.default_rng(0)
    invoice = rng.integers(120, size=rows)
    customer = rng.integers(40, size=120)[invoice]
    hours = (24 * rng.integers(8, size=120) + rng.integers(-3, 3, size=120))[invoice]
    at = pd.Timestamp("2024-03-28", tz="UTC") + pd.to_timedelta(hours, "h")
    df = pd.DataFrame(
        {
            "invoice": invoice,
            "customer": [f"C{number:02d}" for number in customer],
            "at": at.tz_convert("Europe/Paris").as_unit("us"),
            "paid": rng.integers(-40, 100, rows) / 4,
            "kind": rng.choice(list("abcdefgh"), rows),
            "city": np.array(["Oslo", "Lyon", "Graz"])[customer % 3],
            "product": rng.integers(50, size=rows),
        }
    )
    return df.mask(rng.random(df.shape) < 0.05)


def by_hand(df, date=None, amount=None, order=None, mix=None, as_of=None):
    database = duckdb.connect()
    database.execute("SET TimeZone = 'Europe/Paris'")
    database.register("df", df)
    end = "infinity" if as_of is None else as_of if ":" in as_of else f"{as_of} 23:59:59"
    database.execute(
        f"""CREATE VIEW lines AS SELECT *, "at"::DATE AS day FROM df
        WHERE "at" IS NULL OR "at" <= TIMESTAMPTZ '{end}'"""
    )
    today = f"DATE '{as_of[:10]}'" if as_of else "(SELECT max(day) FROM lines)"
    orders = "count(DISTINCT invoice)" if order else "count(DISTINCT day)" if date else "count(*)"
    columns = [f"{orders} AS orders"]
    if date:
        columns.append(f"{today} - max(day) AS days_since_last")
        columns.append(f"{today} - min(day) AS days_since_first")
    if amount:
        columns.append(f"sum(paid) AS spend, sum(paid) / nullif({orders}, 0) AS spend_per_order")
    weight = "greatest(paid, 0)" if amount else "1"
    kinds = database.sql(
        "SELECT kind FROM lines WHERE customer NOT NULL AND kind NOT NULL "
        f"GROUP BY kind ORDER BY sum({weight}) DESC, kind LIMIT 6"
    )
    for (kind,) in kinds.fetchall() if mix else ():
        share = f"sum(if(kind = '{kind}', {weight}, 0)) / nullif(sum({weight}), 0)"
        columns.append(f"{share} AS share_{kind}")
    customers = database.sql(
        f"SELECT customer, {', '.join(columns)}, any_value(city) AS city FROM lines "
        "WHERE customer NOT NULL GROUP BY customer ORDER BY customer"
    )
    [(keyless,)] = database.sql("SELECT count(*) FROM lines WHERE customer IS NULL").fetchall()
    return customers.df().set_index("customer"), keyless


def as_pandas(customers):
    """With the first column as a sorted index."""
    if isinstance(customers, pd.DataFrame):
        return customers
    is_dask = hasattr(type(customers), "compute")
    df = customers.compute() if is_dask else collected(customers).to_pandas()
    return df.set_index(df.columns[0]).sort_index(key=lambda index: index.astype(str))


def assert_as_by_hand(frame, df, call):
    expected, keyless = by_hand(df, **call)
    with pytest.warns(UserWarning, match=f"Left out {keyless} rows without a value in 'customer'"):
        got = as_pandas(explain_cluster(frame).rollup("customer", **call))
    assert (list(got.index), list(got.columns)) == (list(expected.index), list(expected.columns))
    assert got.pop("city").fillna("").tolist() == expected.pop("city").fillna("").tolist()
    np.testing.assert_allclose(got.astype(float), expected.astype(float))
