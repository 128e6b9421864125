"""What must hold for every tree: each way of applying it places each row alike."""

import datetime
import sqlite3
from contextlib import closing
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pytest

import pandas_explain  # noqa: F401
from tests.rule_parser import printed_rules, rows_meeting

#: Fail on any warning but the note on outliers, which small frames set off by chance.
NO_WARNINGS = pytest.mark.filterwarnings("error", "ignore:.*an outlier can take a whole cluster")

OBJECTIVES = ["kmeans", "kmedians_l1", "kmedians_l2"]
WAYS = [
    {"method": method, "objective": objective}
    for method in ("search", "random", "random_fast", "imm")
    for objective in OBJECTIVES
    if (method, objective) != ("random_fast", "kmedians_l2")
]

_DUCKDB = duckdb.connect(config={"threads": 1})


def fit(df, k=2, **options):
    return df.explain_cluster.fit(k, **{"effort": "fast", **options})


def cut(df, column, threshold, **options):
    """A tree of one chosen split, which does not depend on the search."""
    return fit(df, 1, **options).split(0, column, threshold)


def leaf_rules(tree):
    return tree.nodes.query("is_leaf")["rule"].tolist()


def assert_agrees(tree, df, *, text=True, values=None, engines=("duckdb", "sqlite")):
    """`df` is the training frame, or that of `with_data`.

    Under `clean=True`, `values` is the frame of what its cells mean, which the rules speak of.
    """
    values = df if values is None else values
    labels = tree.labels
    assert labels.index.equals(df.index)
    pd.testing.assert_series_equal(tree.predict(df), labels)
    printed = printed_rules(tree.to_text(exact=True))
    assert printed == [str(rule) for rule in tree.rules.values()]
    for (cluster, rule), sentence in zip(tree.rules.items(), printed, strict=True):
        members = (labels == cluster).tolist()
        assert rule.mask(df).tolist() == members, sentence
        assert not text or rows_meeting(sentence, values).tolist() == members, sentence
    assert tree.summary()["rows"].tolist() == [(labels == c).sum() for c in tree.rules]
    for engine in engines:
        assert sql_labels(tree, df, engine) == labels.tolist(), tree.to_sql(engine)


def sql_labels(tree, df, engine):
    used = dict.fromkeys([*tree.columns, *tree.importance().index])
    columns = {name: _stored(df[name]) for name in used if name in df}
    query = f"SELECT {tree.to_sql(engine)} FROM stored ORDER BY _place"
    stored = pd.DataFrame({**columns, "_place": range(len(df))})
    if engine == "duckdb":
        _DUCKDB.register("stored", stored)
        return [label for (label,) in _DUCKDB.execute(query).fetchall()]
    with closing(sqlite3.connect(":memory:")) as connection:
        names = ", ".join('"{}"'.format(str(name).replace('"', '""')) for name in stored)
        connection.execute(f"CREATE TABLE stored ({names})")
        rows = zip(*(_for_sqlite(stored[name]) for name in stored), strict=True)
        connection.executemany(f"INSERT INTO stored VALUES ({','.join('?' * len(stored.T))})", rows)
        return [label for (label,) in connection.execute(query)]


def _stored(series):
    """The column as a database would hold it."""
    series = series.reset_index(drop=True)
    if isinstance(series.dtype, np.dtype) and series.dtype.kind != "O":
        return series.astype("float32") if series.dtype == "float16" else series
    cells = [None if pd.isna(cell) else cell for cell in series.astype(object)]
    present = [cell for cell in cells if cell is not None]
    if any(isinstance(cell, str) for cell in present):
        return pd.Series([cell if cell is None else str(cell) for cell in cells], dtype=object)
    if not present or isinstance(present[0], Decimal):
        return pd.Series(cells, dtype=object)
    if isinstance(present[0], pd.Period):
        return pd.Series(pd.PeriodIndex(cells).to_timestamp())
    if isinstance(present[0], datetime.timedelta):
        unit = getattr(getattr(series.dtype, "pyarrow_dtype", None), "unit", None)
        lengths = pd.to_timedelta(pd.Series(cells, dtype=object))
        return lengths.dt.as_unit(unit) if unit else lengths
    if isinstance(present[0], datetime.date):
        if getattr(present[0], "tzinfo", None) is None:
            return pd.Series(np.array(cells, "datetime64[us]"))
        return pd.to_datetime(pd.Series(cells, dtype=object), utc=True)
    return pd.Series(pd.array(cells))


def _for_sqlite(series):
    def stored(cell):
        if pd.isna(cell):
            return None
        if isinstance(cell, pd.Timedelta):
            return int(cell.asm8.view("int64"))
        if isinstance(cell, pd.Timestamp):
            return cell.isoformat(" ")
        return float(cell) if isinstance(cell, Decimal) else cell

    return [stored(cell) for cell in series.astype(object)]
