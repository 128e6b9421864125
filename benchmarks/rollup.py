"""CPU time of `rollup` on 10 million order lines, beside a groupby that gives the same columns."""

import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from targets import report

import pandas_explain  # noqa: F401  (adds df.explain_cluster)


def order_lines(rows: int) -> pd.DataFrame:
    """Five lines to an order and four orders to a customer, in no order."""
    rng = np.random.default_rng(0)
    orders = rows // 5
    order = rng.integers(orders, size=rows)
    customer = rng.integers(orders // 4, size=orders)[order]
    seconds = rng.integers(3 * 365 * 86_400, size=orders)[order]
    return pd.DataFrame(
        {
            "order": order,
            "customer": customer,
            "date": np.datetime64("2021-01-01", "us") + seconds.astype("timedelta64[s]"),
            "amount": rng.lognormal(3, 1, rows) * np.where(rng.random(rows) < 0.02, -1, 1),
            "quantity": rng.integers(1, 9, rows),
            "kind": pd.Index(list("abcdefgh")).take(rng.integers(8, size=rows)),
            "country": pd.Index(["France", "Spain", "Chile"]).take(customer % 3),
        }
    )


def by_hand(lines: pd.DataFrame, mix: str | None) -> pd.DataFrame:
    grouped = lines.groupby("customer")
    today = lines["date"].max().normalize()
    customers = grouped["order"].nunique().to_frame("orders")
    customers["days_since_last"] = (today - grouped["date"].max().dt.normalize()).dt.days
    customers["days_since_first"] = (today - grouped["date"].min().dt.normalize()).dt.days
    customers["spend"] = grouped["amount"].sum()
    customers["spend_per_order"] = customers["spend"] / customers["orders"]
    if mix:
        paid = lines["amount"].clip(lower=0).groupby([lines["customer"], lines[mix]]).sum()
        paid = paid.unstack(fill_value=0)
        shares = paid[paid.sum().nlargest(6).index].div(paid.sum(axis=1), axis=0)
        customers = customers.join(shares.add_prefix("share_"))
    return customers.join(grouped["country"].first())


def with_rollup(lines: pd.DataFrame, mix: str | None) -> pd.DataFrame:
    roles = {"date": "date", "amount": "amount", "order": "order", "mix": mix}
    return lines.explain_cluster.rollup("customer", **roles)


def timed(work: Callable[..., pd.DataFrame], *arguments: object) -> tuple[pd.DataFrame, float]:
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def main(rows: int = 10_000_000) -> int:
    lines, figures = order_lines(rows), []
    with_rollup(lines[:100], "kind")  # The first call imports.
    cases = {
        "numbers as keys": (lines, None),
        "numbers as keys, with mix": (lines, "kind"),
        "text as keys": (lines.astype({"customer": "str", "order": "str"}), None),
    }
    for name, case in cases.items():
        (expected, plain), (got, ours) = timed(by_hand, *case), timed(with_rollup, *case)
        pd.testing.assert_frame_equal(got, expected, check_dtype=False, check_names=False)
        print(f"{name}: rollup {ours:.2f} s, groupby {plain:.2f} s")
        figures.append((f"{name}: rollup / groupby", ours / plain, 1.5))
    return report(figures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
