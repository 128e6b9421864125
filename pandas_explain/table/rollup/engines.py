"""The few steps of a rollup that Narwhals lacks, or that differ between engines."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from ..cells.dtypes import plain
from ..sources import engine_of, source_of

#: From one Narwhals frame to another.
Step = Callable[[Any], Any]

_IN_PANDAS = ("pandas", "dask")
_IN_SQL = ("duckdb", "ibis", "spark")
#: Code that makes a column dates, and numbers. It gets the name, the name in SQL, and its place.
_CASTS = {
    "pandas": ("df.assign(**{{{0!r}: pd.to_datetime(df[{0!r}])}})", "df.astype({{{0!r}: float}})"),
    "dask": ("df.assign(**{{{0!r}: dd.to_datetime(df[{0!r}])}})", "df.astype({{{0!r}: float}})"),
    "polars": (
        "df.with_columns(pl.col({0!r}).str.to_datetime())",
        "df.with_columns(pl.col({0!r}).cast(pl.Float64))",
    ),
    "arrow": (
        "df.set_column({2}, {0!r}, df[{0!r}].cast('timestamp[us]'))",
        "df.set_column({2}, {0!r}, df[{0!r}].cast('float64'))",
    ),
    "duckdb": (
        "df.project('* REPLACE ({1}::TIMESTAMP AS {1})')",
        "df.project('* REPLACE ({1}::DOUBLE AS {1})')",
    ),
    "ibis": ("df.cast({{{0!r}: 'timestamp'}})", "df.cast({{{0!r}: 'float64'}})"),
    "spark": (
        "df.withColumn({0!r}, df[{0!r}].cast('timestamp'))",
        "df.withColumn({0!r}, df[{0!r}].cast('double'))",
    ),
}


def cast_code(frame: Any, name: Hashable, role: str) -> str:
    engine = engine_of(frame)
    place = frame.schema.names.index(name) if engine == "arrow" else None
    code = _CASTS[engine][role == "amount"].format(name, _quoted(name).replace("'", r"\'"), place)
    return code.replace("df", "df.to_table()") if _is_dataset(frame) else code


def _quoted(name: Hashable) -> str:
    return '"{}"'.format(str(name).replace('"', '""'))


def _is_dataset(frame: object) -> bool:
    return hasattr(type(frame), "scanner")


def apply(frame: Any, step: Step) -> Any:
    """Run a step on an engine's frame. Dask, which Narwhals is dropping, runs it on each part."""
    if engine_of(frame) == "dask":
        return frame.map_partitions(apply, step, meta=apply(frame._meta, step))
    return step(nw.from_native(frame)).to_native()


def summary(frame: Any, add_up: Step) -> Any:
    """The small result of an aggregation, in memory. `add_up` must also take its own results."""
    sums = apply(frame, add_up)
    if engine_of(frame) == "dask":
        return add_up(nw.from_native(sums.compute()))
    return nw.from_native(sums).lazy().collect()


def _renamed(frame: Any, names: Sequence[Any]) -> Any:
    """By position, since engines read a dot or a star in a name as syntax."""
    engine = engine_of(frame)
    if engine == "pandas":
        return frame.set_axis(pd.Index(names, tupleize_cols=False), axis=1)
    if engine == "spark":
        return frame.toDF(*names)
    if engine == "arrow":
        return frame.rename_columns(names)
    if engine == "duckdb":
        return frame.project(", ".join(f"#{at} AS {_quoted(n)}" for at, n in enumerate(names, 1)))
    pairs = dict(zip(source_of(frame).names, names, strict=True))
    return (
        frame.rename(columns=pairs)
        if engine == "dask"
        else nw.from_native(frame).rename(pairs).to_native()
    )


def numbered(frame: Any, positions: Sequence[int]) -> Any:
    """Some columns of the frame, named `c0`, `c1`, … by their positions in it."""
    engine, names = engine_of(frame), [f"c{at}" for at in positions]
    if engine == "pandas":
        columns = (plain(frame.iloc[:, at]).reset_index(drop=True) for at in positions)
        return pd.DataFrame(dict(zip(names, columns, strict=True)), copy=False)
    if engine == "dask":
        return _renamed(frame.iloc[:, positions], names)
    if engine == "arrow":
        from ..sources.arrow_types import decoded

        if _is_dataset(frame):
            # Arrow has no lazy frame that can hold a grouping, so the columns are read.
            return decoded(frame.to_table([frame.schema.names[at] for at in positions]), names)
        return decoded(frame.select(positions), names)
    every = [f"c{at}" for at in range(len(source_of(frame).names))]
    return nw.from_native(_renamed(frame, every)).select(names).to_native()


def types(frame: Any) -> list[Any]:
    """The Narwhals type of each column."""
    if engine_of(frame) == "arrow":
        frame = frame.schema.empty_table()
    elif engine_of(frame) == "dask":
        frame = frame._meta
    columns = numbered(frame, range(len(source_of(frame).names)))
    return nw.from_native(columns).collect_schema().dtypes()


def has_order(frame: Any, dtype: Any) -> bool:
    """Whether the engine finds the least and the greatest of such values."""
    if engine_of(frame) in _IN_PANDAS:
        return True
    if engine_of(frame) == "arrow" and dtype == nw.Duration:
        return False
    levels = (nw.String, nw.Boolean, nw.Categorical, nw.Enum)
    return bool(dtype.is_numeric() or dtype.is_temporal() or dtype in levels)


def head(frame: Any, rows: int) -> Any:
    """The first rows, or None where they could cost a whole query."""
    if engine_of(frame) == "arrow" and not _is_dataset(frame):
        return frame.slice(0, rows)
    return frame.head(rows) if _is_dataset(frame) or source_of(frame).in_memory else None


def without_nan(frame: Any) -> Any:
    """With null for NaN, on the engines that have both."""
    engine = engine_of(frame.to_native())
    if engine == "ibis":
        import ibis

        if not ibis.get_backend(frame.to_native()).has_operation(ibis.expr.operations.IsNan):
            return frame
    floats = [name for name, dtype in frame.collect_schema().items() if dtype.is_float()]
    if engine == "pandas" or not floats:
        return frame
    return frame.with_columns(**{n: nw.when(~nw.col(n).is_nan()).then(nw.col(n)) for n in floats})


def local_clock(lines: Any) -> nw.Expr:
    """The dates without their zone. In SQL that is the zone of the session."""
    date, dtype = nw.col("date"), lines.collect_schema()["date"]
    if engine_of(lines.to_native()) in _IN_SQL or dtype == nw.Date:
        return date.cast(nw.Datetime("us"))
    return date.dt.replace_time_zone(None) if dtype.time_zone else date


def time_literal(lines: Any, moment: pd.Timestamp) -> nw.Expr:
    if engine_of(lines.to_native()) in _IN_SQL:
        # Spark would read a datetime in the zone of this process.
        return nw.lit(moment.isoformat(" ")).cast(nw.Datetime("us"))
    return nw.lit(moment.to_pydatetime(warn=False))


def by_customer(lines: Any, totals: Callable[[Sequence[str], Any], Any], others: list[str]) -> Any:
    """The engine's frame of `totals`, which also sums up the columns in `others`."""
    engine = engine_of(lines)
    if engine == "dask":
        # Each partition then holds all the lines of its customers.
        lines = lines.shuffle("by", ignore_index=True)
    step = partial(_in_pandas, totals) if engine in _IN_PANDAS else totals
    return apply(lines, partial(step, others))


def _in_pandas(totals: Callable[..., Any], others: list[str], frame: Any) -> Any:
    """Text and objects are summed up as codes, since pandas compares them one by one in Python."""
    lines, distinct = frame.to_native().copy(deep=False), {}
    for name in (name for name in others if lines[name].dtype.kind not in "iufM"):
        try:
            codes, distinct[name] = lines[name].array.factorize()
        except (TypeError, NotImplementedError):
            # Such as lists, each of which then counts as a value of its own.
            codes, distinct[name] = np.arange(len(lines)), lines[name].array
        lines[name] = np.where(codes < 0, np.nan, codes)
    summed = totals(others, nw.from_native(lines)).to_native()
    for name, values in distinct.items():
        summed[name] = values.take(summed[name].fillna(-1).to_numpy(int), allow_fill=True)
    return nw.from_native(summed)


def like(frame: Any, customers: Any, names: Sequence[Hashable]) -> Any:
    """The customers as a frame of the user's kind, with these names for its columns."""
    engine = engine_of(frame)
    names = _unique(names, ignoring_case=engine in _IN_SQL)
    if source_of(customers).in_memory:
        # Keys of mixed types have no order.
        with suppress(TypeError):
            customers = apply(customers, lambda rows: rows.sort("out0"))
    if engine == "pandas":
        return _renamed(customers.set_index("out0"), names[1:]).rename_axis([names[0]])
    if _is_dataset(frame):
        import pyarrow.dataset as ds

        return ds.dataset(_renamed(customers, names))
    return _renamed(customers, names)


def _unique(names: Sequence[Hashable], *, ignoring_case: bool) -> list[Hashable]:
    """A name that is taken gets a number."""
    taken: dict[Hashable, Hashable] = {}
    for wanted in names:
        name, number = wanted, 1
        while (key := str(name).lower() if ignoring_case else name) in taken:
            number += 1
            name = f"{wanted}_{number}"
        taken[key] = name
    return list(taken.values())
