"""One Arrow table as a frame of each engine, and tables of every type that they share."""

import datetime
import itertools
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

from pandas_explain import explain_cluster
from tests.samples import SIZES, WORDS

pl = pytest.importorskip("polars")

EAGER = ["polars", "arrow"]
LAZY = ["lazy polars", "dataset", "duckdb", "ibis"]
#: Ibis uses what DuckDB and pandas have deprecated.
NO_WARNINGS = pytest.mark.filterwarnings(
    "error", "ignore:.*an outlier can take", r"ignore:(fetch_|The 'future\.).* is deprecated"
)
#: Tells the rows apart after an engine has shuffled them.
ROW = "row id"

_DUCKDB = duckdb.connect(config={"threads": 1})
_DUCKDB.execute("SET TimeZone = 'Europe/Paris'")
_NUMBERS = itertools.count()


def in_engine(engine, table):
    if isinstance(table, pd.DataFrame):
        table = pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata()
    if engine == "arrow":
        return pa.concat_tables([table.slice(0, 1), table.slice(1)])
    if engine == "dataset":
        return ds.dataset(table.to_batches(max_chunksize=17), schema=table.schema)
    if engine == "duckdb":
        return _DUCKDB.from_arrow(table)
    if engine == "ibis":
        name = f"t{next(_NUMBERS)}"
        _DUCKDB.from_arrow(table).create(name)
        return pytest.importorskip("ibis").duckdb.from_connection(_DUCKDB).table(name)
    ordered = [field.name for field in table.schema if getattr(field.type, "ordered", False)]
    frame = pl.DataFrame(table)
    for name in ordered:
        enum = pl.Enum(table[name].chunk(0).dictionary.to_pylist())
        frame = frame.with_columns(frame.get_column(name).cast(enum))
    return frame.lazy() if engine == "lazy polars" else frame


def collected(frame):
    """An Arrow table, by the engine's own means."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    for method in ("to_arrow_table", "to_pyarrow", "to_arrow", "to_table", "toArrow"):
        if hasattr(type(frame), method):
            return getattr(frame, method)()
    return frame


def assigned(tree, frame, **options):
    """The clusters that `assign` gives, in the order of the rows' ids."""
    labelled = tree.assign(frame, **options)
    if type(labelled).__module__.startswith(("ibis", "pyspark")):
        # They cannot bring every type to Arrow.
        labelled = labelled.select(ROW, "cluster")
    table = collected(labelled)
    return table.select([ROW, "cluster"]).sort_by(ROW)["cluster"].to_pylist()


def fit(frame, k=3, **options):
    return explain_cluster(frame).fit(k, **{"effort": "fast", **options})


def numbered(columns):
    table = pa.table(columns)
    return table.append_column(ROW, pa.array(range(len(table))))


def _moments(steps, hours=7):
    return np.datetime64("2021-03-20T00", "us") + steps * np.timedelta64(hours, "h")


def _paris(steps):
    return pd.Series(_moments(steps)).dt.tz_localize("UTC").dt.tz_convert("Europe/Paris")


def _words(steps):
    return pa.array([WORDS[step % len(WORDS)] for step in steps])


def _decimals(first, scale, stored):
    return lambda s: pa.array([Decimal(f"{first + int(n)}e-{scale}") for n in s], stored)


def _enum(steps):
    return pa.DictionaryArray.from_arrays((steps % 5).astype("int8"), SIZES, ordered=True)


#: Each takes an array of whole numbers below 60.
MAKERS = {
    "int8": lambda s: pa.array(s * 4 - 120, pa.int8()),
    "int64 above 2^53": lambda s: pa.array(s + 2**60),
    "flag": lambda s: pa.array(s % 2),
    "float64": lambda s: pa.array(s / 10),
    "float64 with NaN": lambda s: pa.array(np.where(s % 4 == 1, np.nan, s / 3)),
    "float32 with NaN": lambda s: pa.array(np.where(s % 4 == 1, np.nan, s / 10), pa.float32()),
    "money": _decimals(-7, 2, pa.decimal128(9, 2)),
    "whole decimal": _decimals(2**60, 0, pa.decimal128(38, 0)),
    "long decimal": _decimals(10**15, 3, pa.decimal128(30, 3)),
    "bool": lambda s: pa.array(s % 2 == 0),
    "text": _words,
    "dictionary": lambda s: _words(s).dictionary_encode(),
    "enum": _enum,
    "codes": lambda s: pa.array([f"{n % 12:03d}" for n in s]),
    "numbers as text": lambda s: pa.array([f" {n / 10:+}" if n % 7 else "" for n in s]),
    "long numbers as text": lambda s: pa.array([str(2**60 + n) for n in s]),
    "days as text": lambda s: pa.array(_moments(s, 24 * 19).astype("M8[D]").astype(str)),
    "times as text": lambda s: pa.array(_moments(s).astype("M8[m]").astype(str)),
    "zoned times as text": lambda s: pa.array(_paris(s).map(pd.Timestamp.isoformat)),
    "date": lambda s: pa.array(
        [datetime.date(1969, 12, 1) + datetime.timedelta(9 * int(n)) for n in s]
    ),
    "timestamp": lambda s: pa.array(_moments(s)),
    "timestamp in ms": lambda s: pa.array(_moments(s).astype("M8[ms]")),
    "zoned": lambda s: pa.array(_paris(s)),
    "duration": lambda s: pa.array((s * 500 - 1000).astype("m8[m]").astype("m8[us]")),
}
_NAMES = ["a", "b c", "Größe", "x.y", "in", "spend ($)", "it's", 'say "hi"', "^a$", "*"]


def mixed_table(seed, rows=80, width=4, names=_NAMES):
    """Few values, so that many rows lie on a threshold. Six seeds in a row meet every type."""
    rng, kinds = np.random.default_rng(seed), list(MAKERS)
    columns = {}
    for place, name in enumerate(rng.permutation(names)[:width].tolist()):
        values = MAKERS[kinds[(seed * width + place) % len(kinds)]](rng.integers(14, size=rows))
        missing = rng.random(rows) < rng.choice([0, 0.15, 0.15])
        columns[name] = values.take(pa.array(range(rows), mask=missing))
    return numbered(columns)


def messy_table(rows=120):
    """Text that only `clean=True` reads, with stray cells and gaps."""
    rng = np.random.default_rng(0)
    amounts, days = (
        rng.integers(-5, 30, (2, rows)) * 123.25,
        _moments(rng.integers(20, size=rows), 500),
    )
    columns = {
        "dollars": [f"${n:,.2f}" if n >= 0 else f"(${-n:,.2f})" for n in amounts[0]],
        "euros": [f"{n:_.2f} €".replace(".", ",").replace("_", ".") for n in amounts[1]],
        "joined": pd.Series(days).dt.strftime("%d/%m/%Y").tolist(),
        "plan": rng.choice(["Pro", "pro ", "Basic", "BASIC", "Plus"], rows).tolist(),
        "gappy": np.where(rng.random(rows) < 0.4, np.nan, rng.integers(9, size=rows)),
    }
    columns["dollars"][:3] = columns["joined"][5:8] = ["?", "", None]
    return numbered(columns)


def in_pandas(table):
    """By Arrow's own conversion, but for integers beside nulls, which that would round."""
    return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)


def splitting_each(frame, names, seed=0):
    """A tree with a leaf for nearly every stretch of values, so that no cut goes untested."""
    return fit(frame, 24, columns=names, method="random", random_state=seed)


def assert_labels_alike(frame, table, seed=0):
    """Trees from pandas and from the engine each label the other's rows as their own."""
    df, names = in_pandas(table), table.column_names[:-1]
    theirs, from_engine = splitting_each(df, names, seed), splitting_each(frame, names, seed)
    assert assigned(theirs, frame) == theirs.labels.tolist(), theirs
    labels = from_engine.predict(df)
    assert assigned(from_engine, frame) == labels.tolist(), from_engine
    assert from_engine.summary()["rows"].tolist() == labels.value_counts().sort_index().tolist()
    return theirs, from_engine
