"""Arrow columns as the pandas ones that the rest of the package reads."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..cells.dtypes import Kind
from ..cells.roundness import DAY

_KINDS: list[tuple[Any, Kind]] = [
    (pa.types.is_integer, "number"),
    (pa.types.is_floating, "number"),
    (pa.types.is_decimal, "number"),
    (pa.types.is_boolean, "boolean"),
    (pa.types.is_date, "date"),
    (pa.types.is_timestamp, "date"),
    (pa.types.is_duration, "duration"),
    (pa.types.is_interval, "duration"),
    (pa.types.is_string, "text"),
    (pa.types.is_large_string, "text"),
    (pa.types.is_string_view, "text"),
    (pa.types.is_null, "empty"),
]
# A float holds any decimal of this many digits, and prints it back unchanged.
_FLOAT_DIGITS = 15
_INTERVAL = np.dtype([("months", "i4"), ("days", "i4"), ("nanoseconds", "i8")])


def value_type(stored: pa.DataType) -> pa.DataType:
    """The type of the values, however they are encoded."""
    encoded = pa.types.is_dictionary(stored) or pa.types.is_run_end_encoded(stored)
    return stored.value_type if encoded else stored


def kind_of_type(stored: pa.DataType) -> Kind:
    return next((kind for holds, kind in _KINDS if holds(value_type(stored))), "other")


def decoded(data: Any, names: Sequence[str]) -> pa.Table:
    """A table or batch under these names, without encodings that Arrow cannot sort."""
    types = [
        pa.large_string() if kind_of_type(stored) == "text" else value_type(stored)
        for stored in data.schema.types
    ]
    return pa.table(data).rename_columns(names).cast(pa.schema(zip(names, types, strict=True)))


def with_ordered(data: Any, enums: Sequence[int]) -> Any:
    """A table or batch whose dictionaries at these positions are ordered, as enums are.

    DuckDB and older Polars do not tell Arrow so.
    """
    for at in enums:
        field, stored = data.field(at), data.field(at).type
        ordered = pa.dictionary(stored.index_type, stored.value_type, ordered=True)
        data = data.set_column(at, field.name, data.column(at).cast(ordered))
    return data


def as_frame(table: pa.Table, names: Sequence[str]) -> pd.DataFrame:
    columns = {at: as_series(column) for at, column in enumerate(table.columns)}
    frame = pd.DataFrame(columns, index=pd.RangeIndex(table.num_rows), copy=False)
    frame.columns = pd.Index(names, dtype=object)
    return frame


def as_series(column: pa.ChunkedArray) -> pd.Series:
    """No value changes: integers beside a null stay integers. Null and NaN are both missing."""
    stored = column.type
    if pa.types.is_run_end_encoded(stored):
        return as_series(pc.run_end_decode(column))
    if pa.types.is_dictionary(stored):
        return _categories(column)
    if pa.types.is_decimal128(stored):
        return _decimals(column)
    if pa.types.is_interval(stored):
        return _intervals(column.combine_chunks())
    if kind_of_type(stored) == "date":
        _refuse_infinite_dates(column)
    if getattr(stored, "tz", None):
        try:
            return column.to_pandas()
        except (pa.ArrowInvalid, KeyError):
            # A session may have a zone that only its engine knows, such as Spark's "GMT+8".
            return column.cast(pa.timestamp(stored.unit, "UTC")).to_pandas()
    kind = kind_of_type(stored)
    if kind == "text":
        text = column.cast(pa.large_string())
        return pd.Series(pd.arrays.ArrowStringArray(text), copy=False)
    if kind == "other":
        column[:0].to_pandas()  # This raises now for a type that pandas lacks, such as a union.
    cannot_be_nan = pa.types.is_integer(stored) or kind == "boolean"
    if kind == "other" or pa.types.is_decimal(stored) or (cannot_be_nan and column.null_count):
        return pd.Series(pd.arrays.ArrowExtensionArray(column), copy=False)
    return column.to_pandas(date_as_object=False)


def _refuse_infinite_dates(column: pa.ChunkedArray) -> None:
    """DuckDB stores `infinity` as the largest integer, which would pass for a far year."""
    bits = column.type.bit_width
    ends = pc.min_max(column.cast(f"int{bits}")).as_py().values()
    if any(abs(end or 0) == 2 ** (bits - 1) - 1 for end in ends):
        raise pa.ArrowInvalid("it holds infinite dates, which have no distance")


def _categories(column: pa.ChunkedArray) -> pd.Series:
    stored = column.type
    values = pa.large_string() if kind_of_type(stored) == "text" else stored.value_type
    # pandas takes neither unsigned indices nor views of strings.
    column = column.cast(pa.dictionary(pa.int32(), values, stored.ordered))
    try:
        return column.to_pandas()
    except (ValueError, NotImplementedError):
        # pandas takes no dictionary that holds a null, a NaN or one value twice.
        return as_series(column.cast(values)).astype("category")


def _decimals(column: pa.ChunkedArray) -> pd.Series:
    """Amounts of the usual size as plain numbers, which spares making a Decimal of each."""
    scale, array = column.type.scale, column.combine_chunks()
    # A type such as DECIMAL(38, 18) has more places than its values use.
    for places in (count for count in (scale, 6, 2) if 0 <= count <= min(scale, _FLOAT_DIGITS)):
        with suppress(pa.ArrowInvalid):
            digits = array.cast(pa.decimal128(_FLOAT_DIGITS, places)).view(pa.decimal128(38, 0))
            whole = pa.chunked_array([digits.cast(pa.int64())])
            # Both sides are exact floats, so the quotient is the nearest one. Arrow's is not.
            return whole.to_pandas() / 10.0**places if places else as_series(whole)
    return pd.Series(pd.arrays.ArrowExtensionArray(column), copy=False)


def _intervals(array: pa.Array) -> pd.Series:
    """A month counts as 30 days, as it does when DuckDB or PostgreSQL compares intervals."""
    parts = np.frombuffer(array.buffers()[1], _INTERVAL, array.offset + len(array))[array.offset :]
    days = 30 * parts["months"].astype(np.int64) + parts["days"]
    microseconds = days * (DAY // 1000) + parts["nanoseconds"] // 1000
    missing = array.is_null().to_numpy(zero_copy_only=False)
    return pa.array(microseconds, pa.duration("us"), mask=missing).to_pandas()
