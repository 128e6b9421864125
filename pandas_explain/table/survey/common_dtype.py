"""Partitions may hold one column in different dtypes. Find one that suits all."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Set
from functools import partial
from typing import NamedTuple, TypeAlias

import pandas as pd

from ...messages import warn
from ..cells.dtypes import Kind, Level, as_level

Conversion: TypeAlias = Callable[[pd.Series], pd.Series]


class PartitionDtype(NamedTuple):
    kind: Kind
    #: The categories, if they have an order.
    levels: tuple[Level, ...] | None
    zoned: bool


def unifying_conversion(name: Hashable, partition_dtypes: Set[PartitionDtype]) -> Conversion | None:
    """A conversion after which partitions agree, as they would in one pandas column."""
    kinds = {dtype.kind for dtype in partition_dtypes}
    if "other" in kinds:
        return None
    if kinds == {"date"}:
        raise ValueError(
            f"Column {name!r} has a time zone in some partitions and none in others. Give them "
            f"all one with dd.to_datetime(ddf[{name!r}], utc=True), or leave the column out."
        )
    if kinds != {"category"}:
        return _as_text
    orders = [dtype.levels for dtype in partition_dtypes if dtype.levels is not None]
    levels = _common_order(orders) if len(orders) == len(partition_dtypes) else None
    if levels is not None:
        return partial(_in_order, levels)
    warn(
        f"Column {name!r} is used without an order, since its partitions order its categories "
        f"differently. Set one with ddf[{name!r}].astype(pd.CategoricalDtype([...], ordered=True))."
    )
    return _without_order


def _common_order(orders: list[tuple[Level, ...]]) -> tuple[Level, ...] | None:
    """An order of all categories that agrees with that of each partition, if one is found.

    When Dask does not know the categories, each partition has just those it holds, usually sorted.
    """
    levels_seen = {level for order in orders for level in order}
    by_value = tuple(sorted(levels_seen, key=lambda level: (isinstance(level, str), level)))
    for candidate in (*(order for order in orders if len(order) == len(levels_seen)), by_value):
        ranks = {level: rank for rank, level in enumerate(candidate)}
        if all(list(order) == sorted(order, key=ranks.__getitem__) for order in orders):
            return candidate
    return None


def _as_text(series: pd.Series) -> pd.Series:
    return series.astype(object).map(str, na_action="ignore").astype(object)


def _in_order(levels: tuple[Level, ...], series: pd.Series) -> pd.Series:
    named = series.astype("category").cat.rename_categories(as_level)
    return named.cat.set_categories(levels, ordered=True)


def _without_order(series: pd.Series) -> pd.Series:
    return series.astype("category").cat.as_unordered()
