"""One pass over all rows that summarises each column. The summaries of partitions add up."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias, TypeVar

import pandas as pd
from pandas.api.types import infer_dtype

from ..cells import dtypes
from ..cells.date_digits import LIMITS, digits_of_dates
from ..cells.date_spelling import DateSpelling
from ..cells.dtypes import Kind
from ..cells.number_spelling import NumberSpelling
from ..cells.roundness import DAY
from ..cells.spelling import Spellings, read_text
from ..cells.values import EXACT_FLOATS, Values, any_of
from ..columns import Column, DateColumn, NumberColumn, OrderedColumn, RankColumn
from ..columns.numbers import without_infinities
from ..parallel import map_in_order
from ..sources import Partition, Source
from .advice import advice, iso_spelling
from .common_dtype import Conversion, PartitionDtype, unifying_conversion
from .exact_sums import exact_sum
from .identifiers import named_as_identifier
from .scales import scale_of
from .statistics import Statistics
from .tally import Tally

T = TypeVar("T")
#: How `clean` reads a column: by the spelling of its text, or as this column, not yet scaled, does.
Spelling: TypeAlias = NumberSpelling | DateSpelling | OrderedColumn


@dataclass(frozen=True)
class ColumnSurvey:
    kind: Kind
    #: Rows that hold a value. In text that is read as numbers or dates, blanks do too.
    present: int
    statistics: Statistics | None = None
    tally: Tally | None = None
    spellings: Spellings | None = None
    #: Arguments for the `Column` class, such as the time zone. For the kind "other", why it is so.
    details: dict[str, Any] = field(default_factory=dict)
    #: The dtypes in which partitions hold the column, if they disagree.
    partition_dtypes: frozenset[PartitionDtype] = frozenset()
    #: Cells such as `?`, or infinite numbers, that `clean` made missing.
    strays: int = 0

    @property
    def holds_numbers(self) -> bool:
        plain_text = self.spellings and self.spellings.readable_as
        return self.kind == "number" or plain_text == "number"

    @property
    def infinities(self) -> int:
        return self.strays if self.kind == "number" and "spelling" not in self.details else 0

    @property
    def filled(self) -> int:
        """Rows that hold a value other than a blank."""
        if self.statistics is not None:
            return self.statistics.count
        return self.spellings.rows.total() if self.spellings else self.present

    def __add__(self, other: ColumnSurvey) -> ColumnSurvey:
        if not self.present or not other.present:
            return replace(self if self.present else other, strays=self.strays + other.strays)
        present = self.present + other.present
        seen = _partition_dtypes(self) | _partition_dtypes(other)
        if len(seen) > 1:
            return replace(_unreadable(present, cell_type="mixed"), partition_dtypes=seen)
        details = dict(self.details)
        if "bits" in details:
            details["bits"] = min(details["bits"], other.details["bits"])
        if "unit" in details:
            details["unit"] = min(
                details["unit"], other.details["unit"], key=dtypes.NANOSECONDS.__getitem__
            )
        if "whole_days" in details or "whole_days" in other.details:
            details["whole_days"] = all(s.details.get("whole_days", True) for s in (self, other))
        spellings = _merged(self.spellings, other.spellings)
        unreadable = spellings is not None and spellings.readable_as is None
        return ColumnSurvey(
            self.kind,
            present,
            None if unreadable else _merged(self.statistics, other.statistics),
            _merged(self.tally, other.tally),
            spellings,
            details,
            strays=self.strays + other.strays,
        )


def _partition_dtypes(survey: ColumnSurvey) -> frozenset[PartitionDtype]:
    levels, zoned = survey.details.get("levels"), survey.details.get("zone") is not None
    return survey.partition_dtypes or frozenset([PartitionDtype(survey.kind, levels, zoned)])


def _unreadable(present: int, **why: str) -> ColumnSurvey:
    return ColumnSurvey("other", int(present), details=why)


def _merged(first: T | None, second: T | None) -> T | None:
    if first is None or second is None:
        return second if first is None else first
    merged: T = operator.add(first, second)
    return merged


@dataclass(frozen=True)
class Survey:
    rows: int
    weight: Fraction
    columns: dict[Hashable, ColumnSurvey]
    #: Rows with nothing in any column of the frame. They are counted apart, after the survey.
    empty_rows: int = 0

    @property
    def may_have_empty_rows(self) -> bool:
        return all(column.filled < self.rows for column in self.columns.values())

    def missing_share(self, name: Hashable) -> float:
        """Among the rows that are not empty."""
        column = self.columns[name]
        present = column.statistics.count if column.statistics else column.present
        return 1 - present / max(1, self.rows - self.empty_rows)

    def __add__(self, other: Survey) -> Survey:
        columns = {name: survey + other.columns[name] for name, survey in self.columns.items()}
        return Survey(self.rows + other.rows, self.weight + other.weight, columns)


def survey_of(
    source: Source,
    names: Sequence[Hashable],
    *,
    quartiles: bool = False,
    clean: bool = False,
    known: Mapping[Hashable, Spelling] | None = None,
) -> Survey:
    """Survey these columns in one pass.

    A column takes another pass if its partitions differ in dtype, or if `clean` parses its text and
    its spelling is not already `known`.
    """

    def surveyed(
        names: Sequence[Hashable],
        conversions: Mapping[Hashable, Conversion],
        spellings: Mapping[Hashable, Spelling],
    ) -> Survey:
        step = partial(_survey_partition, names, conversions, spellings, quartiles, clean)
        return source.only(names).reduce(step, operator.add)

    survey = surveyed(names, {}, known or {})
    columns = dict(survey.columns)
    conversions = {
        name: conversion
        for name, column in columns.items()
        if column.partition_dtypes
        and (conversion := unifying_conversion(name, column.partition_dtypes))
    }
    if conversions:
        columns |= surveyed(list(conversions), conversions, {}).columns
    spellings = {
        name: spelling
        for name in names
        if clean and known is None and (spelling := _spelling(name, columns[name]))
    }
    if spellings:
        parsed = surveyed(list(spellings), {}, spellings).columns
        columns |= {name: column for name, column in parsed.items() if column.statistics}
    return replace(survey, columns=columns)


def _spelling(name: Hashable, column: ColumnSurvey) -> Spelling | None:
    """How `clean` should read this column, or None to leave it as it is."""
    if column.tally and column.statistics is None and (scale := scale_of(name, column.tally)):
        return scale
    if column.kind == "number" and column.statistics and column.statistics.whole:
        return _integer_dates(name, column.statistics)
    if column.spellings is None or column.tally is None or not column.spellings.rows:
        return None
    if (stats := column.statistics) is not None:
        # A NumberSpelling lets later rows hold cells such as "n/a". Integers too long for a float
        # go without one, so that they are still read exactly.
        short = max(-stats.low, stats.high) < EXACT_FLOATS
        return NumberSpelling() if column.spellings.readable_as == "number" and short else None
    if named_as_identifier(name, column.tally, column.present):
        return None
    suggested = advice(name, column.spellings, column.tally.distinct, clean=True)
    spelling = suggested and suggested.spelling
    # ISO dates of several lengths have no one layout, and nor has a workbook's mix of types.
    if (column.spellings.mixed or not spelling) and (iso := iso_spelling(column.spellings)):
        zone = "UTC" if iso == "zoned_date" else None
        return DateColumn(name=name, median=0, zone=zone, from_text=True, lenient=True)
    return spelling


def _integer_dates(name: Hashable, stats: Statistics) -> DateColumn | None:
    digits = digits_of_dates(stats.sketch.values.data) if stats.high >= LIMITS[6][0] else None
    period = "M" if digits == 6 else None
    return DateColumn(name=name, median=0, digits=digits, period=period) if digits else None


def spelling_in(column: Column) -> Spelling | None:
    """What makes a survey of later rows read them as this fitted column does."""
    if isinstance(column, RankColumn) and column.from_text:
        return column
    if isinstance(column, DateColumn) and (column.digits or column.drops_iso_strays):
        return column
    return column.spelling if isinstance(column, NumberColumn | DateColumn) else None


def _survey_partition(
    names: Sequence[Hashable],
    conversions: Mapping[Hashable, Conversion],
    spellings: Mapping[Hashable, Spelling],
    quartiles: bool,
    clean: bool,
    partition: Partition,
) -> Survey:
    weights, rows = partition.weights(), len(partition.frame)

    def survey_one(pair: tuple[Hashable, pd.Series]) -> ColumnSurvey:
        name, series = pair[0], dtypes.plain(pair[1])
        series = conversions[name](series) if name in conversions else series
        survey, values = _survey_column(series, spellings.get(name), partition.alone)
        if values is None:
            return survey
        measure = partial(
            Statistics.of, weights=weights, quartiles=quartiles, alone=partition.alone
        )
        try:
            return replace(survey, statistics=measure(values))
        except OverflowError:
            if not clean or dtypes.kind_of(series) != "number":
                raise infinity_error(name) from None
        finite = without_infinities(values)
        present = int((~finite.is_missing()).sum())
        strays = survey.present - present
        return replace(survey, present=present, statistics=measure(finite), strays=strays)

    pairs = zip(names, partition.columns(names), strict=True)
    surveys = map_in_order(survey_one, pairs, rows > 50_000)
    weight = Fraction(rows) if weights is None else exact_sum(weights)
    return Survey(rows, weight, dict(zip(names, surveys, strict=True)))


def _survey_column(
    series: pd.Series, spelling: Spelling | None, alone: bool
) -> tuple[ColumnSurvey, Values | None]:
    """The survey without its statistics, and the values too if they have an order."""
    kind = dtypes.kind_of(series)
    if spelling is not None and (kind == "text" or isinstance(spelling, OrderedColumn)):
        return _survey_spelt(series, spelling)
    if kind in ("text", "category", "boolean"):
        return _survey_levels(series, kind, alone)
    if kind == "empty" or (kind != "number" and series.isna().all()):
        return ColumnSurvey("empty", 0), None
    if kind == "other":
        if isinstance(cell := series.dropna().iloc[0], dtypes.Unreadable):
            return _unreadable(series.count(), problem=repr(cell)), None
        return _unreadable(series.count(), cell_type=type(cell).__name__), None
    try:
        values, details = _read_ordered(series, kind)
    except dtypes.MixedTimesError as error:
        return _unreadable(series.count(), problem=error.problem), None
    except (pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta, OverflowError):
        problem = "some of its times are too far out for pandas to hold; make those missing"
        return _unreadable(series.count(), problem=problem), None
    return ColumnSurvey(kind, len(values) - int(values.is_missing().sum()), details=details), values


def infinity_error(name: Hashable) -> ValueError:
    return ValueError(
        f"Column {name!r} holds infinite values, which have no distance. Make them missing with "
        f"df[{name!r}].replace([np.inf, -np.inf], np.nan), clip them, or leave the column out."
    )


def _read_ordered(series: pd.Series, kind: Kind) -> tuple[Values, dict[str, Any]]:
    if kind == "number":
        values = dtypes.read_numbers(series)
        return values, {"bits": 8 * values.data.itemsize if values.is_float else 64}
    if kind == "duration":
        durations = dtypes.as_durations(series)
        return dtypes.read_ticks(durations), {"unit": durations.array.unit}
    times = dtypes.as_times(series)
    wall_clock = dtypes.read_ticks(times.dt.tz_localize(None))
    details = {"zone": dtypes.zone_of(times), "whole_days": _at_midnight(wall_clock)}
    if kind == "period":
        details["period"] = series.dropna().iloc[0].freqstr
    return dtypes.read_ticks(times), details


def _at_midnight(dates: Values) -> bool:
    return not (dates.data % (DAY // dates.step))[~dates.is_missing()].any()


def _survey_spelt(series: pd.Series, spelling: Spelling) -> tuple[ColumnSurvey, Values | None]:
    try:
        values = spelling.read(series)
    except ValueError:
        # A cell that was not among the examples is in another spelling.
        return _unreadable(series.count()), None
    missing = values.is_missing()
    present, details = int((~missing).sum()), {"from_text": True, "spelling": spelling}
    if isinstance(spelling, RankColumn):
        return ColumnSurvey("category", present, details=details), values
    strays = int((series[missing].dropna().astype(str).str.strip() != "").sum())
    survey = ColumnSurvey("number", present, details=details | {"bits": 64}, strays=strays)
    if isinstance(spelling, DateSpelling | DateColumn):
        survey = replace(
            survey, kind="date", details=details | {"whole_days": _at_midnight(values)}
        )
    return survey, values


def _survey_levels(
    series: pd.Series, kind: Kind, alone: bool
) -> tuple[ColumnSurvey, Values | None]:
    codes, levels = dtypes.distinct_values(series)
    tally, rows = Tally.of(codes, levels, alone=alone)
    survey = ColumnSurvey(kind, int(rows.sum()), tally=tally)
    if kind == "category" and series.cat.ordered:
        ranks = Values(codes, any_of(codes < 0))
        return replace(survey, details={"levels": tuple(levels)}), ranks
    if kind != "text":
        return survey, None
    texts = [str(text) for text in levels]
    mixed = series.dtype == object and infer_dtype(series, skipna=True) != "string"
    spellings = Spellings.of(texts, rows, mixed=mixed)
    spelling = spellings.readable_as
    if spelling is None:
        return replace(survey, spellings=spellings), None
    try:
        values = read_text(codes, texts, spelling)
    except ValueError:
        return replace(survey, spellings=spellings.with_impossible_dates(texts, rows)), None
    details = {} if spelling == "number" else {"whole_days": _at_midnight(values)}
    return replace(survey, spellings=spellings, details=details), values
