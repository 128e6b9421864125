"""Tell what a Series holds, whatever its dtype, and read it into exact arrays."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from ...core.arrays import Array, Ints
from .values import Values, any_of, float_at_least

Kind: TypeAlias = Literal[
    "number", "boolean", "date", "period", "duration", "text", "category", "empty", "other"
]
#: A category's value, as rules, SQL and saved files hold it.
Level: TypeAlias = str | bool | int | float

NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


@dataclass(frozen=True, repr=False)
class Unreadable:
    """Stands for each cell of a column that its engine could not hand over."""

    message: str

    def __repr__(self) -> str:
        return f"unreadable ({self.message}); cast or mend it in the query"


_BY_DTYPE_KIND: dict[str, Kind] = {
    "i": "number",
    "u": "number",
    "f": "number",
    "b": "boolean",
    "M": "date",
    "m": "duration",
    "U": "text",
}
_BY_TYPE: list[tuple[Any, Kind]] = [
    (str, "text"),
    ((bool, np.bool_), "boolean"),
    ((datetime.timedelta, np.timedelta64), "duration"),
    ((numbers.Real, Decimal), "number"),
    ((datetime.date, np.datetime64), "date"),
    (pd.Period, "period"),
    (Unreadable, "other"),
    ((list, tuple, set, frozenset, dict, np.ndarray, bytes, complex, datetime.time), "other"),
]


class MixedTimesError(ValueError):
    """Times that cannot be compared, such as some with a time zone and some without."""

    def __init__(self, name: object, problem: str) -> None:
        super().__init__(name, problem)
        self.problem = problem

    def __str__(self) -> str:
        return f"Column {self.args[0]!r} cannot be read: {self.problem}"


def plain(series: pd.Series) -> pd.Series:
    """The same values without sparse, dictionary or view storage."""
    if isinstance(series.dtype, pd.SparseDtype):
        return series.sparse.to_dense()
    if isinstance(series.dtype, pd.ArrowDtype) and str(series.dtype).startswith("dictionary"):
        return pd.Series(series.array.__arrow_array__().to_pandas().array, name=series.name)
    if isinstance(series.dtype, pd.ArrowDtype) and "_view" in str(series.dtype):
        # pandas can do little with Arrow's view types.
        return pd.Series(series.array.__arrow_array__().to_pylist(), dtype=object, name=series.name)
    return series


def kind_of(series: pd.Series) -> Kind:
    dtype = series.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return "category"
    if isinstance(dtype, pd.PeriodDtype):
        return "period"
    if isinstance(dtype, pd.StringDtype):
        return "text"
    if dtype.kind in _BY_DTYPE_KIND:
        return _BY_DTYPE_KIND[dtype.kind]
    objects = series.to_numpy(dtype=object)
    if infer_dtype(objects, skipna=True) == "string":
        return "text"
    kinds = {_kind_of_type(cell_type) for cell_type in set(map(type, objects[~pd.isna(objects)]))}
    if len(kinds) == 1:
        return kinds.pop()
    # A mixture, such as a spreadsheet's numbers and notes, is treated as text.
    return "empty" if not kinds else "other" if "other" in kinds else "text"


def _kind_of_type(cell_type: type) -> Kind:
    return next((kind for types, kind in _BY_TYPE if issubclass(cell_type, types)), "text")


def read_numbers(series: pd.Series) -> Values:
    dtype = series.dtype
    if dtype.kind == "f":
        if isinstance(dtype, np.dtype):
            data = series.to_numpy()
        else:
            data = series.to_numpy(dtype=dtype.numpy_dtype, na_value=np.nan)
        return Values(data.astype(float) if data.itemsize > 8 else data, any_of(np.isnan(data)))
    if isinstance(dtype, np.dtype) and dtype.kind in "iu":
        return Values(series.to_numpy())
    missing = series.isna().to_numpy()
    if dtype.kind in "iu":
        return Values(series.to_numpy(dtype=dtype.numpy_dtype, na_value=0), any_of(missing))
    return Values(exact_numbers(np.where(missing, 0, series.to_numpy(object))), any_of(missing))


def exact_numbers(objects: Array) -> Array:
    """Python numbers as integers where they all fit, and as floats otherwise."""
    exact = [_exact(number) for number in objects]
    if all(isinstance(number, int) for number in exact):
        low, high = min(exact, default=0), max(exact, default=0)
        for dtype in (np.int64, np.uint64):
            if np.iinfo(dtype).min <= low and high <= np.iinfo(dtype).max:
                return np.array(exact, dtype)
    return np.array([float_at_least(number) for number in exact], float)


def _exact(number: Any) -> Decimal | int | float:
    if isinstance(number, Decimal):
        return int(number) if number.is_finite() and number == int(number) else number
    return int(number) if isinstance(number, numbers.Integral | np.bool_) else float(number)


def as_times(series: pd.Series) -> pd.Series:
    """Dates or periods of any storage as NumPy-backed dates; a period becomes its start."""
    if isinstance(series.dtype, pd.ArrowDtype):
        converted = series.array.__arrow_array__().to_pandas(date_as_object=False)
        return pd.Series(converted.array)
    if isinstance(series.dtype, pd.PeriodDtype):
        return series.dt.to_timestamp()
    if series.dtype.kind == "M":
        return series
    present, selector = series.dropna(), f"df[{series.name!r}]"
    if isinstance(present.iloc[0], pd.Period):
        if len({period.freqstr for period in present}) > 1:
            raise MixedTimesError(
                series.name,
                f"periods of several frequencies; convert with {selector} = "
                f'{selector}.map(lambda period: period.start_time, na_action="ignore")',
            )
        return as_times(pd.Series(pd.PeriodIndex(series)))
    zones = {str(getattr(moment, "tzinfo", None)) for moment in present}
    if "None" not in zones:
        moments = pd.to_datetime(series, utc=True)
        return moments.dt.tz_convert(present.iloc[0].tzinfo) if len(zones) == 1 else moments
    if len(zones) > 1:
        raise MixedTimesError(
            series.name,
            f"times with and without a time zone; convert with {selector} = "
            f"pd.to_datetime({selector}, utc=True)",
        )
    finest = any(getattr(moment, "nanosecond", 0) for moment in present)
    return series.astype("datetime64[ns]" if finest else "datetime64[us]")


def as_durations(series: pd.Series) -> pd.Series:
    if isinstance(series.dtype, pd.ArrowDtype):
        return pd.Series(series.array.__arrow_array__().to_pandas().array)
    return series if series.dtype.kind == "m" else pd.to_timedelta(series)


def read_ticks(times: pd.Series) -> Values:
    """NumPy-backed dates (in UTC, if they have a zone) or durations."""
    array = times.array
    return Values(array.asi8, any_of(np.asarray(array.isna())), NANOSECONDS[array.unit])


def zone_of(times: pd.Series) -> str | None:
    """A name of the zone that pandas reads back; UTC for a zone that has none."""
    zone = times.dt.tz
    if zone is None:
        return None
    try:
        pd.Timestamp(0, tz=str(zone))
    except (KeyError, ValueError):
        return "UTC"
    return str(zone)


def as_level(value: object) -> Level:
    if isinstance(value, np.bool_ | np.integer | np.floating) and value.dtype.kind != "m":
        value = value.item()
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bool | int) or (isinstance(value, float) and np.isfinite(value)):
        return value
    return str(value)


def level_key(level: Level) -> str:
    """The same text for 1 and 1.0, since a missing value turns integers into floats."""
    return str(int(level) if isinstance(level, float) and level.is_integer() else level)


def distinct_values(series: pd.Series) -> tuple[Ints, list[Level]]:
    """Each row's index among the distinct values (−1 if missing), and those values."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        return series.cat.codes.to_numpy(), [as_level(value) for value in series.cat.categories]
    if series.dtype == object and infer_dtype(series, skipna=True) in ("mixed", "mixed-integer"):
        series = series.map(str, na_action="ignore")
    codes, distinct = pd.factorize(series)
    values = distinct.tolist()
    return codes, values if set(map(type, values)) == {str} else [as_level(v) for v in values]


def distinct_texts(
    series: pd.Series, kind: Kind, spell: Callable[[object], str]
) -> tuple[Ints, list[str]]:
    """`distinct_values` as text. In a mixed column, `spell` writes out the cells of this kind."""
    if series.dtype == object and infer_dtype(series, skipna=True) != "string":
        series = series.map(
            lambda cell: spell(cell) if _kind_of_type(type(cell)) == kind else str(cell),
            na_action="ignore",
        )
    codes, distinct = distinct_values(series)
    return codes, [str(text) for text in distinct]
