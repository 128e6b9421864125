"""The note that `segment` gives on a table of order lines."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from pandas_explain import explain_cluster
from tests.engines.frames import in_engine
from tests.engines.order_lines import as_pandas

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def invoices(rows=120):
    rng = np.random.default_rng(0)
    invoice = rng.integers(40, size=rows)
    day = pd.Timestamp("2024-01-01") + pd.to_timedelta(invoice, "D")
    return pd.DataFrame(
        {
            "InvoiceNo": invoice + 5000,
            "ShipDate": day + pd.Timedelta(days=3),
            "InvoiceDate": day.strftime("%d/%m/%Y"),
            "Quantity": rng.integers(1, 9, rows),
            "UnitPrice": rng.integers(1, 40, rows) / 4,
            "CustomerID": invoice % 15,
        }
    )


def call_in_note(frame, **options):
    notes = explain_cluster(frame).segment(2, effort="fast", **options).notes
    assert not any("rollup" in note for note in notes[1:])
    return notes[0].partition("customers = ")[2] if notes else ""


@pytest.mark.parametrize("engine", ["pandas", "dask", "polars", "duckdb"])
def test_the_first_note_has_a_call_that_runs(engine):
    df = invoices()
    frame = df
    if engine != "pandas":
        frame = dd.from_pandas(df, npartitions=3) if engine == "dask" else in_engine(engine, df)
    call = call_in_note(frame)
    # Only pandas reads dates from text, and the day of shipping is no stand-in.
    assert ("date='InvoiceDate'" in call, "ShipDate" in call) == (engine == "pandas", False)
    got = as_pandas(eval(call, {"df": frame, "explain_cluster": explain_cluster})).sort_index()
    by_customer = df.assign(paid=df["Quantity"] * df["UnitPrice"]).groupby("CustomerID")
    assert got["spend"].tolist() == by_customer["paid"].sum().tolist()
    assert got["orders"].tolist() == by_customer["InvoiceNo"].nunique().tolist()


def test_a_total_comes_before_a_product_and_excluded_columns_count():
    df = invoices().assign(Discount_Amount=1.5, Sales="$12.00")
    assert call_in_note(df, exclude=["CustomerID", "Sales", "InvoiceDate"]) == (
        "df.explain_cluster.rollup('CustomerID', date='InvoiceDate', amount='Sales', "
        "order='InvoiceNo')"
    )


def test_a_refit_on_lines_says_so_again():
    tree = invoices().explain_cluster.segment(2, effort="fast")
    assert tree.notes[0] in tree.refit(invoices(200), k=3).notes


@pytest.mark.parametrize("key", ["customer_id", "Cust No", "o_custkey", "user", "account_id"])
def test_keys_are_known_by_many_names(key):
    assert f"rollup({key!r}" in call_in_note(invoices().rename(columns={"CustomerID": key}))


@pytest.mark.parametrize(
    "columns",
    [
        {"customer_id": range(60), "store_id": [1, 2, 3] * 20},
        {"store_id": [*range(20)] * 3, "account_id": [*range(30)] * 2},
        {"customer_id": range(60), "customer_name": [f"n{at // 2}" for at in range(60)]},
        {"customer_id": [*range(58), 0, 1]},
        {"Member": ["yes", "no"] * 30, "customers": [*range(20)] * 3},
    ],
)
def test_a_table_of_customers_gets_no_note(columns):
    assert not call_in_note(pd.DataFrame({"spend": np.arange(60) ** 2, **columns}))
