"""Column labels, which pandas lets be of any type, as JSON."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Hashable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ...table.cells.dtypes import zone_of
from .fields import Field, plain_json
from .times import UNITS, duration_from, duration_text

_MISSING = {"NA": pd.NA, "NaT": pd.NaT}


def name_json(label: Hashable) -> Any:
    """Raises TypeError unless what is read back would find the same column."""
    with suppress(TypeError, ValueError, OverflowError):
        written = _written(label)
        read = name_from(Field(written))
        if read in {label} or str(read) == str(label):
            return written
    raise TypeError(
        f"The column label {label!r}, of type {type(label).__name__}, cannot be saved. Use text, "
        "numbers, dates or tuples of them: for example, fit on df.rename(columns=str)."
    )


def _written(label: Any) -> Any:
    if isinstance(label, np.datetime64 | np.timedelta64):
        label = pd.Timestamp(label) if label.dtype.kind == "M" else pd.Timedelta(label)
    elif isinstance(label, np.generic):
        label = label.item()
    if label is pd.NA or label is pd.NaT:
        return {"missing": "NA" if label is pd.NA else "NaT"}
    match label:
        case None | bool():
            return label
        case str():
            return str.__str__(label)
        case int():
            return plain_json(int(label))
        case float():
            return plain_json(float(label))
        case tuple():
            return {"tuple": [_written(part) for part in label]}
        case frozenset():
            return {"frozenset": sorted(map(_written, label), key=str)}
        case datetime.datetime():
            # A zone without a name that pandas reads back is kept as its offset.
            zone = label.tzinfo and zone_of(pd.Series([label]))
            zone = zone if zone == str(label.tzinfo) else None
            return {"timestamp": label.isoformat(), "zone": zone, "unit": pd.Timestamp(label).unit}
        case datetime.date():
            return {"date": label.isoformat()}
        case datetime.time():
            return {"time": label.isoformat()}
        case datetime.timedelta():
            length = pd.Timedelta(label)
            return {"timedelta": duration_text(length.value), "unit": length.unit}
        case pd.Period():
            return {"period": label.start_time.isoformat(), "frequency": label.freqstr}
        case pd.Interval():
            ends = [_written(label.left), _written(label.right)]
            return {"interval": ends, "closed": label.closed}
        case Decimal():
            return {"decimal": str(label)}
        case bytes():
            return {"bytes": label.hex()}
    raise TypeError(label)


def name_from(field: Field) -> Hashable:
    value = field.plain()
    if not isinstance(value, list | dict):
        # NaN equals nothing, so only the object np.nan itself finds such a column.
        return value if value == value else np.nan
    tag = next((tag for tag in _READERS if tag in value), None) if isinstance(value, dict) else None
    if tag is None:
        raise field.not_a("a column label")
    with field.read_as("a column label"):
        label: Hashable = _READERS[tag](field[tag], field)
        hash(label)
    return label


def _timestamp(moment: Field, whole: Field) -> pd.Timestamp:
    zone = whole["zone"].optional(Field.text)
    read = pd.Timestamp(moment.text()).as_unit(whole["unit"].choice(UNITS))
    return read.tz_convert(zone) if zone else read


def _timedelta(length: Field, whole: Field) -> pd.Timedelta:
    return pd.Timedelta(duration_from(length.text())).as_unit(whole["unit"].choice(UNITS))


def _interval(ends: Field, whole: Field) -> pd.Interval:
    left, right = map(name_from, ends.items())
    return pd.Interval(left, right, whole["closed"].text())


#: Each takes the value under its tag, and the whole label.
_READERS: dict[str, Callable[[Field, Field], Any]] = {
    "tuple": lambda parts, _: tuple(map(name_from, parts.items())),
    "frozenset": lambda parts, _: frozenset(map(name_from, parts.items())),
    "timestamp": _timestamp,
    "date": lambda day, _: datetime.date.fromisoformat(day.text()),
    "time": lambda clock, _: datetime.time.fromisoformat(clock.text()),
    "timedelta": _timedelta,
    "period": lambda start, whole: pd.Timestamp(start.text()).to_period(whole["frequency"].text()),
    "interval": _interval,
    "decimal": lambda digits, _: Decimal(digits.text()),
    "bytes": lambda digits, _: bytes.fromhex(digits.text()),
    "missing": lambda name, _: _MISSING[name.text()],
}
