"""Partitions may hold one column in different forms. Find the one in which all can be read."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Set
from functools import partial
from typing import NamedTuple, TypeAlias

import pandas as pd

from ...messages import warn
from ..cells.dtypes import Kind, Level, as_level

Conversion: TypeAlias = Callable[[pd.Series], pd.Series]


class Form(NamedTuple):
    kind: Kind
    #: The categories, if they have an order.
    levels: tuple[Level, ...] | None
    zoned: bool


def common_form(name: Hashable, forms: Set[Form]) -> Conversion | None:
    """A conversion after which partitions agree, as they would in one pandas column."""
    kinds = {form.kind for form in forms}
    if "other" in kinds:
        return None
    if kinds == {"date"}:
        raise ValueError(
            f"Column {name!r} has a time zone in some partitions and none in others. Give them "
            f"all one with dd.to_datetime(ddf[{name!r}], utc=True), or leave the column out."
        )
    if kinds != {"category"}:
        return _as_text
    orders = [form.levels for form in forms if form.levels is not None]
    levels = _common_order(orders) if len(orders) == len(forms) else None
    if levels is not None:
        return partial(_in_order, levels)
    warn(
        f"Column {name!r} is used without an order, since its partitions order its categories "
        f"differently. Set one with ddf[{name!r}].astype(pd.CategoricalDtype([...], ordered=True))."
    )
    return _without_order


def _common_order(orders: list[tuple[Level, ...]]) -> tuple[Level, ...] | None:
    """Unknown categories are those that each partition happens to hold, usually sorted."""
    held = {level for order in orders for level in order}
    by_value = tuple(sorted(held, key=lambda level: (isinstance(level, str), level)))
    for candidate in (*(order for order in orders if len(order) == len(held)), by_value):
        places = {level: place for place, level in enumerate(candidate)}
        if all(list(order) == sorted(order, key=places.__getitem__) for order in orders):
            return candidate
    return None


def _as_text(series: pd.Series) -> pd.Series:
    return series.astype(object).map(str, na_action="ignore").astype(object)


def _in_order(levels: tuple[Level, ...], series: pd.Series) -> pd.Series:
    named = series.astype("category").cat.rename_categories(as_level)
    return named.cat.set_categories(levels, ordered=True)


def _without_order(series: pd.Series) -> pd.Series:
    return series.astype("category").cat.as_unordered()
