"""One look at every row: what each column holds, in a form that merges across partitions."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias, TypeVar

import pandas as pd
from pandas.api.types import infer_dtype

from ...core.arrays import Floats
from ..cells import dtypes
from ..cells.date_spelling import DateSpelling
from ..cells.dtypes import Kind
from ..cells.number_spelling import NumberSpelling
from ..cells.roundness import DAY
from ..cells.spelling import Spellings, read_text
from ..cells.values import EXACT_FLOATS, Values, any_of
from ..parallel import map_in_order
from ..sources import Partition, Source
from .advice import advice
from .common_dtype import Conversion, Form, common_form
from .exact_sums import exact_sum
from .identifiers import named_as_identifier
from .statistics import Statistics
from .tally import Tally

T = TypeVar("T")
Spelling: TypeAlias = NumberSpelling | DateSpelling


@dataclass(frozen=True)
class ColumnSurvey:
    kind: Kind
    #: Rows that hold a value. In text that is read as numbers or dates, blanks do too.
    present: int
    statistics: Statistics | None = None
    tally: Tally | None = None
    spellings: Spellings | None = None
    #: Arguments of the column's class that the dtype or the values settle.
    traits: dict[str, Any] = field(default_factory=dict)
    #: The forms in which partitions hold the column, if they disagree.
    forms: frozenset[Form] = frozenset()
    #: Cells such as `?` that `clean` made missing.
    strays: int = 0

    @property
    def holds_numbers(self) -> bool:
        plain_text = self.spellings and self.spellings.readable_as
        return self.kind == "number" or plain_text == "number"

    @property
    def filled(self) -> int:
        """Rows that hold a value other than a blank."""
        if self.statistics is not None:
            return self.statistics.count
        return self.spellings.rows.total() if self.spellings else self.present

    def __add__(self, other: ColumnSurvey) -> ColumnSurvey:
        if not self.present or not other.present:
            return replace(self if self.present else other, strays=self.strays + other.strays)
        forms = _forms(self) | _forms(other)
        if len(forms) > 1:
            present = self.present + other.present
            return ColumnSurvey("other", present, traits={"held": "mixed"}, forms=forms)
        traits = dict(self.traits)
        if "bits" in traits:
            traits["bits"] = min(traits["bits"], other.traits["bits"])
        if "unit" in traits:
            traits["unit"] = min(
                traits["unit"], other.traits["unit"], key=dtypes.NANOSECONDS.__getitem__
            )
        if "whole_days" in traits or "whole_days" in other.traits:
            traits["whole_days"] = all(s.traits.get("whole_days", True) for s in (self, other))
        spellings = _merged(self.spellings, other.spellings)
        unreadable = spellings is not None and spellings.readable_as is None
        return ColumnSurvey(
            self.kind,
            self.present + other.present,
            None if unreadable else _merged(self.statistics, other.statistics),
            _merged(self.tally, other.tally),
            spellings,
            traits,
            strays=self.strays + other.strays,
        )


def _forms(survey: ColumnSurvey) -> frozenset[Form]:
    own = Form(survey.kind, survey.traits.get("levels"), survey.traits.get("zone") is not None)
    return survey.forms or frozenset([own])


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
        return all(found.filled < self.rows for found in self.columns.values())

    def missing_share(self, name: Hashable) -> float:
        """Among the rows that are not empty."""
        found = self.columns[name]
        present = found.statistics.count if found.statistics else found.present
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
    """One pass. Columns whose partitions hold different kinds of value take another, as do
    those whose text `clean` reads, unless their spellings are `known`.
    """

    def surveyed(
        names: Sequence[Hashable],
        conversions: Mapping[Hashable, Conversion],
        spellings: Mapping[Hashable, Spelling],
    ) -> Survey:
        step = partial(_survey_partition, names, conversions, spellings, quartiles)
        return source.only(names).reduce(step, operator.add)

    survey = surveyed(names, {}, known or {})
    columns = dict(survey.columns)
    conversions = {
        name: conversion
        for name, found in columns.items()
        if found.forms and (conversion := common_form(name, found.forms))
    }
    if conversions:
        columns |= surveyed(list(conversions), conversions, {}).columns
    spellings = {
        name: spelling
        for name in names
        if clean and known is None and (spelling := _spelling(name, columns[name]))
    }
    if spellings:
        for name, found in surveyed(list(spellings), {}, spellings).columns.items():
            if found.statistics is not None:
                traits = found.traits | {"from_text": True, "spelling": spellings[name]}
                columns[name] = replace(found, traits=traits)
    return replace(survey, columns=columns)


def _spelling(name: Hashable, found: ColumnSurvey) -> Spelling | None:
    if found.spellings is None or found.tally is None or not found.spellings.rows:
        return None
    if (numbers := found.statistics) is not None:
        # Later rows may have stray cells. Longer integers keep their exact reading instead.
        short = max(-numbers.low, numbers.high) < EXACT_FLOATS
        return NumberSpelling() if found.spellings.readable_as == "number" and short else None
    if named_as_identifier(name, found.tally, found.present):
        return None
    told = advice(name, found.spellings, found.tally.distinct, clean=True)
    return told and told.spelling


def _survey_partition(
    names: Sequence[Hashable],
    conversions: Mapping[Hashable, Conversion],
    spellings: Mapping[Hashable, Spelling],
    quartiles: bool,
    partition: Partition,
) -> Survey:
    weights, rows = partition.weights(), len(partition.frame)

    def survey_one(pair: tuple[Hashable, pd.Series]) -> ColumnSurvey:
        name, series = pair[0], dtypes.plain(pair[1])
        series = conversions[name](series) if name in conversions else series
        return _survey_column(series, spellings.get(name), weights, quartiles, partition.alone)

    pairs = zip(names, partition.columns(names), strict=True)
    surveys = map_in_order(survey_one, pairs, rows > 50_000)
    weight = Fraction(rows) if weights is None else exact_sum(weights)
    return Survey(rows, weight, dict(zip(names, surveys, strict=True)))


def _survey_column(
    series: pd.Series,
    spelling: Spelling | None,
    weights: Floats | None,
    quartiles: bool,
    alone: bool,
) -> ColumnSurvey:
    kind = dtypes.kind_of(series)
    if kind == "text" and spelling is not None:
        survey, values = _survey_spelt(series, spelling)
    elif kind in ("text", "category", "boolean"):
        survey, values = _survey_levels(series, kind, alone)
    elif kind == "empty" or (kind != "number" and series.isna().all()):
        return ColumnSurvey("empty", 0)
    elif kind == "other":
        present = series.dropna()
        return ColumnSurvey(kind, len(present), traits={"held": type(present.iloc[0]).__name__})
    else:
        try:
            values, traits = _read_ordered(series, kind)
        except dtypes.MixedTimesError as error:
            return ColumnSurvey("other", int(series.count()), traits={"problem": error.problem})
        except (pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta, OverflowError):
            problem = "some of its times are too far out for pandas to hold; make those missing"
            return ColumnSurvey("other", int(series.count()), traits={"problem": problem})
        survey = ColumnSurvey(kind, len(values) - int(values.is_missing().sum()), traits=traits)
    if values is None:
        return survey
    try:
        statistics = Statistics.of(values, weights, quartiles=quartiles, alone=alone)
    except OverflowError:
        raise infinity_error(series.name) from None
    return replace(survey, statistics=statistics)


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
    traits = {"zone": dtypes.zone_of(times), "whole_days": _at_midnight(wall_clock)}
    if kind == "period":
        traits["period"] = series.dropna().iloc[0].freqstr
    return dtypes.read_ticks(times), traits


def _at_midnight(dates: Values) -> bool:
    return not (dates.data % (DAY // dates.step))[~dates.is_missing()].any()


def _survey_spelt(series: pd.Series, spelling: Spelling) -> tuple[ColumnSurvey, Values | None]:
    try:
        values = spelling.read(series)
    except ValueError:
        # A cell that the specimens missed is in another spelling.
        return ColumnSurvey("other", int(series.count())), None
    missing = values.is_missing()
    strays = int((series[missing].dropna().astype(str).str.strip() != "").sum())
    survey = ColumnSurvey("number", int((~missing).sum()), traits={"bits": 64}, strays=strays)
    if isinstance(spelling, DateSpelling):
        survey = replace(survey, kind="date", traits={"whole_days": _at_midnight(values)})
    return survey, values


def _survey_levels(
    series: pd.Series, kind: Kind, alone: bool
) -> tuple[ColumnSurvey, Values | None]:
    """The survey, and the values too if they have an order."""
    codes, found = dtypes.distinct_values(series)
    tally, rows = Tally.of(codes, found, alone=alone)
    survey = ColumnSurvey(kind, int(rows.sum()), tally=tally)
    if kind == "category" and series.cat.ordered:
        return replace(survey, traits={"levels": tuple(found)}), Values(codes, any_of(codes < 0))
    if kind != "text":
        return survey, None
    texts = [str(text) for text in found]
    mixed = series.dtype == object and infer_dtype(series, skipna=True) != "string"
    spellings = Spellings.of(texts, rows, mixed=mixed)
    spelling = spellings.readable_as
    if spelling is None:
        return replace(survey, spellings=spellings), None
    try:
        values = read_text(codes, texts, spelling)
    except ValueError:
        return replace(survey, spellings=spellings.with_impossible_dates(texts, rows)), None
    traits = {} if spelling == "number" else {"whole_days": _at_midnight(values)}
    return replace(survey, spellings=spellings, traits=traits), values
