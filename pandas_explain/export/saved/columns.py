"""Each kind of column, and the splits on it, to JSON and back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from ...model.splits import SetSplit, Split, ThresholdSplit
from ...table.cells.date_spelling import LAYOUTS, DateSpelling
from ...table.cells.dtypes import Level
from ...table.cells.number_spelling import NumberSpelling
from ...table.cells.values import Number
from ...table.columns import (
    CategoryColumn,
    Column,
    DateColumn,
    DurationColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ...table.columns.bend import Bend
from ...table.survey.choosing import MOST_ENCODED_COLUMNS
from .column_names import name_from, name_json
from .fields import Field, Json, plain_json
from .times import UNITS, date_from, date_text, duration_from, duration_text

_MOST_SPELLINGS = 2000


def column_json(column: Column) -> Json:
    written = {"name": name_json(column.name), **_fields_of_kind(column)}
    if isinstance(column, OrderedColumn):
        written |= {"median": _amount_json(column, column.median), "spread": column.spread}
        if column.bend is not None:
            written["bend"] = {
                "steps": list(map(list, column.bend.steps)),
                "gain": column.bend.gain,
                "long_tail": column.bend.long_tail,
            }
    return written | {"weight": column.weight, "had_missing": bool(column.had_missing)}


def _fields_of_kind(column: Column) -> Json:
    match column:
        case NumberColumn():
            return {
                "kind": "number",
                "whole": column.whole,
                "zero_or_one": column.flag,
                "bits": column.bits,
                "from_text": column.from_text,
                "spelling": column.spelling and asdict(column.spelling),
                "drops_infinities": column.drops_infinities,
            }
        case DateColumn():
            return {
                "kind": "date",
                "zone": column.zone,
                "whole_days": column.whole_days,
                "period": column.period,
                "from_text": column.from_text,
                "spelling": column.spelling and column.spelling.layout,
                "lenient": column.lenient,
                "digits": column.digits,
            }
        case DurationColumn():
            return {"kind": "duration", "unit": column.unit}
        case RankColumn():
            return {
                "kind": "ordered_category",
                "levels": list(map(plain_json, column.levels)),
                "from_text": column.from_text,
                "variants": list(map(list, column.variants)),
                "off_scale": list(column.off_scale),
            }
    assert isinstance(column, CategoryColumn)
    levels = list(map(plain_json, column.levels))
    return {
        "kind": "category",
        "levels": levels,
        "pooled": column.pooled,
        "pooled_alike": column.pooled_alike,
        "height": column.height,
        "variants": list(map(list, column.variants)),
    }


def column_from(field: Field) -> Column:
    column = _READERS[field["kind"].choice(tuple(_READERS))](
        field,
        name=name_from(field["name"]),
        weight=field["weight"].positive(),
        had_missing=field["had_missing"].flag(),
    )
    if not isinstance(column, OrderedColumn):
        return column
    spread = field["spread"].positive()
    if not spread / column.weight:
        raise field["spread"].error("is too small for the column's weight")
    median, bend = _amount_from(column, field["median"]), field.get("bend").optional(_bend)
    return replace(column, median=median, spread=spread, bend=bend)


def _bend(field: Field) -> Bend:
    steps = (step.items(2, 2) for step in field["steps"].items(most=2))
    pairs = tuple((float(origin.number()), width.positive()) for origin, width in steps)
    return Bend(pairs, field["gain"].positive(), field["long_tail"].flag())


def _text_pairs(field: Field) -> tuple[tuple[str, str], ...]:
    pairs = (item.items(2, 2) for item in field.items(most=_MOST_SPELLINGS))
    return tuple((first.text(), second.text()) for first, second in pairs)


def _number_spelling(field: Field) -> NumberSpelling:
    replacements = _text_pairs(field["replacements"])
    # Nothing longer is ever written, and a chain of long ones could fill the memory.
    if any(not old or len(new) > 3 for old, new in replacements) or len(replacements) > 200:
        raise field["replacements"].not_a("up to 200 pairs of some text and at most 3 characters")
    return NumberSpelling(replacements, tuple(item.text() for item in field["strays"].items()))


def _number_column(field: Field, **common: Any) -> Column:
    return NumberColumn(
        **common,
        median=0,
        whole=field["whole"].flag(),
        flag=field["zero_or_one"].flag(),
        bits=field["bits"].choice((16, 32, 64)),
        spelling=field.get("spelling").optional(_number_spelling),
        drops_infinities=field.get("drops_infinities", False).flag(),
        from_text=field["from_text"].flag(),
    )


def _date_column(field: Field, **common: Any) -> Column:
    zone, period = field["zone"].optional(Field.text), field["period"].optional(Field.text)
    if zone is not None:
        with field["zone"].read_as("a time zone that this system knows"):
            pd.DatetimeTZDtype(tz=zone)
    if period is not None:
        with field["period"].read_as("a pandas frequency" if zone is None else "null with a zone"):
            if zone is not None:
                raise ValueError(period)
            pd.Timestamp(0).to_period(period)
    return DateColumn(
        **common,
        median=0,
        zone=zone,
        period=period,
        spelling=field.get("spelling").optional(_date_spelling),
        lenient=field.get("lenient", False).flag(),
        digits=field.get("digits").optional(lambda digits: digits.choice((6, 8))),
        whole_days=field["whole_days"].flag(),
        from_text=field["from_text"].flag(),
    )


def _date_spelling(field: Field) -> DateSpelling:
    if field.text() not in LAYOUTS:
        raise field.not_a('a layout that clean reads, such as "%d/%m/%Y"')
    return DateSpelling(field.text())


def _duration_column(field: Field, **common: Any) -> Column:
    return DurationColumn(**common, median=0, unit=field["unit"].choice(UNITS))


def _rank_column(field: Field, **common: Any) -> Column:
    levels = field["levels"].levels(1)
    return RankColumn(
        **common,
        median=0,
        levels=levels,
        from_text=field.get("from_text", False).flag(),
        variants=_variants(field, levels),
        off_scale=tuple(item.text() for item in field.get("off_scale", []).items()),
    )


def _variants(field: Field, levels: tuple[Level, ...]) -> tuple[tuple[str, str], ...]:
    variants = _text_pairs(field.get("variants", []))
    texts = [*levels, *(spelling for spelling, _ in variants)]
    if len(set(texts)) < len(texts) or any(level not in levels for _, level in variants):
        raise field["variants"].not_a("pairs of another spelling and one of the levels")
    return variants


def _category_column(field: Field, **common: Any) -> Column:
    levels = field["levels"].levels(1, MOST_ENCODED_COLUMNS)
    column = CategoryColumn(
        **common,
        levels=levels,
        pooled=field["pooled"].flag(),
        pooled_alike=field.get("pooled_alike", True).flag(),
        height=field.get("height", 1).positive(),
        variants=_variants(field, levels),
    )
    if column.boolean and not column.had_missing and len(levels) < 2:
        raise field["levels"].not_a("both true and false")
    return column


_READERS: dict[str, Callable[..., Column]] = {
    "number": _number_column,
    "date": _date_column,
    "duration": _duration_column,
    "ordered_category": _rank_column,
    "category": _category_column,
}


def _amount_json(column: OrderedColumn, amount: Number) -> Any:
    """A median or a threshold."""
    if isinstance(column, DurationColumn):
        return duration_text(amount)
    if isinstance(column, DateColumn):
        offset = column.moment(amount).utcoffset()
        return date_text(amount, None if offset is None else int(offset.total_seconds()))
    return plain_json(amount)


def _amount_from(column: OrderedColumn, field: Field) -> Number:
    if isinstance(column, DurationColumn):
        with field.read_as('a duration such as "P2DT12H"'):
            amount = duration_from(field.text())
            column.text(amount)
    elif isinstance(column, DateColumn):
        example = "2024-03-01T00:00:00+01:00" if column.zone else "2024-03-01"
        with field.read_as(f'a date such as "{example}"'):
            amount = date_from(field.text(), zoned=column.zone is not None)
            column.text(amount)
    else:
        amount = field.number()
    if isinstance(column, RankColumn) and not 0 <= amount <= len(column.levels) - 1:
        raise field.not_a(f"a position from 0 to {len(column.levels) - 1}")
    return amount


def split_json(split: Split) -> Json:
    name = {"column": name_json(split.column.name)}
    if isinstance(split.column, GapColumn):
        return name | {"is_missing": True}
    if isinstance(split, SetSplit):
        listed = split.sides[0]
        missing = [None] if listed.takes_missing else []
        return name | {"one_of": [*map(plain_json, listed.levels), *missing]}
    key = "below" if split.strict else "at_most"
    missing_side = {} if split.missing_left is None else {"missing_left": split.missing_left}
    if isinstance(split.column, RankColumn):
        return name | {key: plain_json(split.column.value(split.threshold))} | missing_side
    return name | {key: _amount_json(split.column, split.threshold)} | missing_side


def split_from(node: Field, column: Column) -> Split:
    if isinstance(column, GapColumn):
        node["is_missing"].choice((True,))
        return SetSplit(column, frozenset([column.missing_code]))
    if isinstance(column, CategoryColumn):
        codes = (
            column.missing_code if item.value is None else _position(item, column.levels)
            for item in node["one_of"].items(1, column.size)
        )
        return SetSplit(column, frozenset(codes))
    assert isinstance(column, OrderedColumn)
    strict = "below" in node
    if not strict and "missing_left" not in node:
        return ThresholdSplit(column, _threshold(node["at_most"], column, column.integral))
    threshold = _threshold(node["below" if strict else "at_most"], column, must_be_whole=False)
    return ThresholdSplit(column, threshold, strict, node["missing_left"].flag())


def _threshold(field: Field, column: OrderedColumn, must_be_whole: bool) -> Number:
    if isinstance(column, RankColumn):
        return _position(field, column.levels)
    amount = _amount_from(column, field)
    is_whole = amount == math.floor(amount)
    if must_be_whole and not is_whole:
        raise field.not_a("whole, as the column's values are")
    if isinstance(column, DateColumn) and column.period:
        # A rule names the period, which counts as its start.
        amount = column.parse(column.value(amount))
    return int(amount) if column.integral and is_whole else float(amount)


def _position(field: Field, levels: tuple[Level, ...]) -> int:
    with field.read_as("one of the column's levels"):
        return levels.index(field.level())
