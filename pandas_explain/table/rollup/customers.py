"""Sum up the lines of each customer.

The frames here have fixed column names: `by`, `date`, `amount`, `order`, `mix`, and `c0`, `c1`, …
for the user's other columns.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import narwhals.stable.v2 as nw

from ...messages import counted, warn
from ..sources import source_of
from . import engines
from .lines import Lines, read_lines, until

_MOST_SHARES = 6
# Most columns show within this many lines that they vary for one customer.
_FIRST_LINES = 50_000


def rollup(frame: object, by: Hashable, as_of: object, **roles: Hashable | None) -> Any:
    """`roles` has the column for each of `date`, `amount`, `order` and `mix`, or None."""
    lines = read_lines(source_of(frame), by, roles)
    lines = replace(lines, others=_constant_in_first_lines(lines))
    table, last_day = until(lines, as_of)
    values = _largest_values(table) if "mix" in lines.roles else []
    totals = engines.by_customer(table, partial(_totals, values), list(lines.others))
    facts = _facts(totals)
    if not facts["customers"]:
        when = "" if as_of is None else f" up to as_of={as_of!r}"
        raise ValueError(
            f"The frame has no row with a value in {by!r}{when}. Check the filter or the file."
        )
    if keyless := int(facts["keyless"]):
        warn(f"Left out {counted(keyless, 'row')} without a value in {by!r}.")

    columns = [(by, nw.col("by")), ("orders", nw.col("orders").cast(nw.Int64))]
    if "date" in lines.roles:
        today = int(last_day or facts["day"])
        for end in ("last", "first"):
            columns.append((f"days_since_{end}", today - _day_number(nw.col(end))))
    if "amount" in lines.roles:
        spend = nw.when(nw.col("amounts") > 0).then(nw.col("spend"))
        columns += [("spend", spend), ("spend_per_order", _ratio(spend, nw.col("orders")))]
    for at, value in enumerate(values):
        columns.append((f"share_{value}", _ratio(nw.col(f"part{at}"), nw.col("whole"))))
    for alias, name in lines.others.items():
        if not facts[f"varies_{alias}"]:
            columns.append((name, nw.col(alias)))

    outputs = {f"out{at}": expression for at, (_, expression) in enumerate(columns)}
    customers = engines.apply(totals, lambda rows: rows.filter(_has_key(rows)).select(**outputs))
    return engines.like(frame, customers, [name for name, _ in columns])


def _totals(values: Sequence[object], others: Sequence[str], lines: Any) -> Any:
    """A row for each key, the missing one too. Only plain aggregations are quick everywhere."""
    present = lines.collect_schema().names()
    sums = {"lines": nw.len()}
    if "date" in present:
        sums |= {"first": nw.col("date").min(), "last": nw.col("date").max()}
    if "amount" in present:
        sums |= {"spend": nw.col("amount").sum(), "amounts": nw.col("amount").count()}
    if "order" not in present and "date" in present:
        lines = lines.with_columns(order=nw.col("date").dt.truncate("1d"))
    if "order" not in present and "date" not in present:
        orders = nw.col("lines")
    elif lines.implementation.is_ibis():
        # There, Narwhals counts distinct values with a cast that PostgreSQL refuses.
        lines = lines.with_columns(rank=nw.col("order").rank("dense").over("by"))
        sums["distinct"], orders = nw.col("rank").max(), nw.col("distinct").fill_null(0)
    else:
        sums |= {"distinct": nw.col("order").n_unique(), "known": nw.col("order").count()}
        # Narwhals counts null as one more value.
        orders = nw.col("distinct") - _one_if(nw.col("known") < nw.col("lines"))
    if values:
        weight = _weight(present)
        parts = {
            f"part{at}": nw.when(nw.col("mix") == value).then(nw.col("whole"))
            for at, value in enumerate(values)
        }
        lines = lines.with_columns(whole=weight).with_columns(**parts)
        sums |= {name: nw.col(name).sum() for name in ("whole", *parts)}
    varies = {}
    for name in others:
        sums |= {name: nw.col(name).max(), f"least_{name}": nw.col(name).min()}
        differ = ~nw.col(name).is_null() & (nw.col(name) != nw.col(f"least_{name}"))
        varies[f"varies_{name}"] = _one_if(differ)
    return lines.group_by("by").agg(**sums).with_columns(orders=orders, **varies)


def _weight(present: Sequence[str]) -> nw.Expr:
    """What a line adds to a share. A refund adds nothing, so that shares lie from 0 to 1."""
    if "amount" not in present:
        return nw.lit(1, nw.Int64)
    return nw.when(nw.col("amount") > 0).then(nw.col("amount").cast(nw.Float64)).otherwise(0.0)


def _largest_values(lines: Any) -> list[object]:
    def weighed(rows: Any) -> Any:
        rows = rows.select("by", "mix", whole=_weight(rows.collect_schema().names()))
        return rows.filter(_has_key(rows) & ~nw.col("mix").is_null())

    def add_up(rows: Any) -> Any:
        return rows.group_by("mix").agg(nw.col("whole").sum())

    sums = engines.summary(engines.apply(lines, weighed), add_up).rows()
    ranked = sorted(sums, key=lambda pair: (-pair[1], str(pair[0])))
    return [value for value, _ in ranked[:_MOST_SHARES]]


def _facts(totals: Any) -> dict[str, Any]:
    """One small query for the counts, the last day, and whether each other column varies."""

    def parts(rows: Any) -> Any:
        present, has_key = rows.collect_schema().names(), _has_key(rows)
        varying = (name for name in present if name.startswith("varies_"))
        return rows.select(
            customers=_one_if(has_key),
            keyless=nw.when(has_key).then(0).otherwise(nw.col("lines")),
            day=_day_number(nw.col("last")).fill_null(0) if "last" in present else nw.lit(0),
            **{name: nw.when(has_key).then(nw.col(name)).otherwise(0) for name in varying},
        )

    def add_up(rows: Any) -> Any:
        counts = (name for name in rows.collect_schema().names() if name != "day")
        return rows.select(nw.col(*counts).sum(), nw.col("day").max())

    return engines.summary(engines.apply(totals, parts), add_up).rows(named=True)[0]


def _constant_in_first_lines(lines: Lines) -> Mapping[str, Hashable]:
    """The other columns that may yet be carried. Ruling one out here saves summing up all of it."""
    if not lines.others or (head := engines.head(lines.native, _FIRST_LINES)) is None:
        return lines.others
    table = replace(lines, native=head, roles={"by": lines.roles["by"]}).table()
    facts = _facts(engines.by_customer(table, partial(_totals, []), list(lines.others)))
    return {alias: name for alias, name in lines.others.items() if not facts[f"varies_{alias}"]}


def _has_key(frame: Any) -> nw.Expr:
    key, dtype = nw.col("by"), frame.collect_schema()["by"]
    if dtype not in (nw.String, nw.Categorical):
        return ~key.is_null()
    text = key if dtype == nw.String else key.cast(nw.String)
    return ~key.is_null() & (text.str.strip_chars() != "")


def _one_if(condition: nw.Expr) -> nw.Expr:
    return nw.when(condition).then(1).otherwise(0)


def _ratio(part: nw.Expr, whole: nw.Expr) -> nw.Expr:
    # Some engines raise on a division by zero, even in a branch that is not taken.
    return part.cast(nw.Float64) / nw.when(whole > 0).then(whole.cast(nw.Float64))


def _day_number(date: nw.Expr) -> nw.Expr:
    """As `datetime.date.toordinal`. Engines differ in how they subtract dates."""
    years = date.dt.year() - 1
    return 365 * years + years // 4 - years // 100 + years // 400 + date.dt.ordinal_day()
