"""Check the arguments of `rollup`, and read the columns that they name."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, reduce
from operator import mul
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from ...messages import counted, warn
from ..cells.dtypes import NANOSECONDS
from ..cells.spelling import spelling_of
from ..columns import DateColumn, NumberColumn
from ..sources import Source, source_of
from ..survey.choosing import Chooser, Unusable
from ..survey.survey import survey_of
from . import engines

_NEEDS = {"date": "dates", "amount": "numbers"}


@dataclass(frozen=True)
class Lines:
    native: Any
    #: The positions of the columns for each argument. Only an amount can have several.
    roles: Mapping[str, Sequence[int]]
    #: The user's name for each column that may be carried along, by its name here.
    others: Mapping[str, Hashable]

    def table(self) -> Any:
        """The engine's frame of the roles and the other columns, under their fixed names."""
        factors = {role: [f"c{at}" for at in positions] for role, positions in self.roles.items()}
        needed = dict.fromkeys(itertools.chain(*factors.values(), self.others))
        frame = engines.numbered(self.native, [int(name[1:]) for name in needed])
        return engines.apply(frame, partial(_in_roles, factors, list(self.others)))


def _in_roles(factors: Mapping[str, Sequence[str]], others: Sequence[str], frame: Any) -> Any:
    frame, schema = engines.without_nan(frame), frame.collect_schema()
    columns = {role: nw.col(names[0]) for role, names in factors.items()}
    if "amount" in factors:
        # Narrow integers would overflow.
        whole = all(schema[name].is_integer() for name in factors["amount"])
        wide = (nw.col(name).cast(nw.Int64 if whole else nw.Float64) for name in factors["amount"])
        columns["amount"] = reduce(mul, wide)
    if (
        "mix" in factors
        and frame.implementation.is_pandas()
        and schema[factors["mix"][0]] == nw.String
    ):
        # It is compared with six values, which is much quicker on codes.
        columns["mix"] = columns["mix"].cast(nw.Categorical)
    return frame.select(*others, **columns)


def read_lines(source: Source, by: Hashable, given: Mapping[str, Hashable | None]) -> Lines:
    named = {"by": by} | {role: name for role, name in given.items() if name is not None}
    for role, name in named.items():
        if not (pd.api.types.is_scalar(name) or isinstance(name, tuple)):
            raise TypeError(
                f"{role} must be one column's name, but is a {type(name).__name__}. Put the "
                "values in a column of the frame, and pass its name."
            )
    if isinstance(frame := source.frame, pd.DataFrame):
        levels = [n for n in frame.index.names if n in named.values() and n not in source.names]
        source = source_of(frame.reset_index(levels)) if levels else source
    names, roles = source.names, {}
    for role, name in named.items():
        is_product = role == "amount" and isinstance(name, str) and name not in names
        factors = str(name).split(" * ") if is_product else [name]
        source.require(factors, f"{role} names")
        roles[role] = [names.index(factor) for factor in factors]

    native = source.frame
    types = engines.types(native)
    typed = [(role, at) for role in _NEEDS for at in roles.get(role, ())]
    for role, at in typed:
        is_ready = types[at] in (nw.Date, nw.Datetime) if role == "date" else types[at].is_numeric()
        if not is_ready and not isinstance(native, pd.DataFrame):
            raise _unsuited(native, role, names[at], types[at])
        if not is_ready:
            native = native.copy(deep=False)
            native.isetitem(at, _cleaned(source, names[at], role))
    used = set(itertools.chain(*roles.values()))
    others = {
        f"c{at}": name
        for at, name in enumerate(names)
        if at not in used and engines.has_order(native, types[at])
    }
    return Lines(native, roles, others)


def _unsuited(frame: Any, role: str, name: Hashable, holds: object) -> TypeError:
    return TypeError(
        f"{role} names {name!r}, which holds {holds} and not {_NEEDS[role]}. Cast it first, as "
        f"with df = {engines.cast_code(frame, name, role)}"
    )


def _cleaned(source: Source, name: Hashable, role: str) -> Any:
    """A pandas column as `clean` reads it."""
    survey = survey_of(source, [name], clean=True)
    column = Chooser(survey).column(name, named=True, may_be_constant=True)
    if isinstance(column, Unusable):
        raise ValueError(f"{role} names {name!r}, which cannot be used: {column.reason}")
    if not isinstance(column, DateColumn if role == "date" else NumberColumn):
        raise _unsuited(source.frame, role, name, column.holds)
    if strays := survey.columns[name].strays:
        warn(f"Column {name!r} has {counted(strays, 'stray cell')}, read as missing.")
    values = column.read(source.frame.iloc[:, source.names.index(name)])
    if not isinstance(column, DateColumn):
        return np.where(values.is_missing(), np.nan, values.data)
    unit = next(unit for unit, step in NANOSECONDS.items() if step == values.step)
    dates = pd.DatetimeIndex(values.data.astype(f"datetime64[{unit}]")).where(~values.is_missing())
    return dates.tz_localize("UTC").tz_convert(column.zone) if column.zone else dates


def until(lines: Lines, as_of: object) -> tuple[Any, int | None]:
    """The lines up to `as_of`, with their dates on the local clock, and the number of that day."""
    if "date" not in lines.roles:
        if as_of is not None:
            raise ValueError("as_of needs the dates of the rows. Name their column with date=.")
        return lines.table(), None
    moment = None if as_of is None else _moment(as_of)
    if moment is not None and moment.tz is not None:
        zone = getattr(engines.types(lines.native)[lines.roles["date"][0]], "time_zone", None)
        moment = moment.tz_convert(zone or moment.tz).tz_localize(None)
    return engines.apply(lines.table(), partial(_up_to, moment)), moment and moment.toordinal()


def _up_to(moment: pd.Timestamp | None, lines: Any) -> Any:
    lines, date = lines.with_columns(date=engines.local_clock(lines)), nw.col("date")
    if moment is None:
        return lines
    if moment == moment.normalize():
        in_time = date < engines.time_literal(lines, moment + pd.Timedelta(days=1))
    else:
        in_time = date <= engines.time_literal(lines, moment)
    return lines.filter(in_time | date.is_null())


def _moment(as_of: object) -> pd.Timestamp:
    # Other spellings could be day-first or month-first.
    is_iso = isinstance(as_of, str) and spelling_of(as_of) in ("date", "zoned_date")
    if is_iso or isinstance(as_of, datetime.date | np.datetime64):
        with suppress(ValueError):
            if (moment := pd.Timestamp(as_of)) is not pd.NaT:
                return moment
    raise ValueError(f"as_of must be a date such as '2024-12-31', but is {as_of!r}.")
