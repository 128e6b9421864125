"""The labels of a clustering that the user already has."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Ints
from .cells.dtypes import Level, as_level, distinct_values, kind_of, plain
from .columns.categories import positions_among
from .sources import LABELS, Partition, Source
from .survey.tally import Tally

_KEPT_AS_THEY_ARE = (pd.Interval, pd.Period, datetime.date, datetime.timedelta, Decimal)


def _is_noise(label: Level) -> bool:
    return label in (-1, "-1")


def _distinct(partition: Partition) -> tuple[Ints, list[Level]]:
    series = plain(partition.extras[LABELS])
    if kind_of(series) == "other":
        raise TypeError("labels must hold one number or text per row, not lists or other objects.")
    if series.dtype == object:
        # Through a categorical, a mixture such as "a" and -1 keeps its types.
        series = series.astype("category")
    return distinct_values(series)


def _tally(partition: Partition) -> tuple[Tally, dict[Level, Any]]:
    """Counts of the labels, and the original object of each that is counted as text (a date)."""
    tally = Tally.of(*_distinct(partition), alone=partition.alone)[0]
    cells = plain(partition.extras[LABELS]).dropna().drop_duplicates()[: len(tally.counts)]
    return tally, {as_level(cell): cell for cell in cells if isinstance(cell, _KEPT_AS_THEY_ARE)}


def _merge(first: tuple[Tally, Any], second: tuple[Tally, Any]) -> tuple[Tally, Any]:
    return first[0] + second[0], first[1] | second[1]


def given_labels(source: Source) -> tuple[Any, ...]:
    """The distinct labels other than noise, sorted. Of thousands, only the commonest are kept."""
    tally, objects = source.only([]).reduce(_tally, _merge)
    labels = [label for label in tally.counts if not _is_noise(label)]
    if len(set(map(type, objects.values()))) == 1 and objects.keys() >= set(labels):
        return tuple(sorted(objects[label] for label in labels))
    # Missing values turn a column of integers into floats.
    if all(type(v) is int or (isinstance(v, float) and v.is_integer()) for v in labels):
        labels = [int(label) for label in labels]
    return tuple(sorted(labels, key=lambda label: (isinstance(label, str), label)))


def read_given(partition: Partition, labels: Sequence[Level]) -> Ints:
    """Each row's index among the labels: −1 for noise, and one past the end for a new label."""
    codes, distinct = _distinct(partition)
    positions = positions_among(labels, distinct, len(labels))
    positions = [
        -1 if _is_noise(label) else at for label, at in zip(distinct, positions, strict=True)
    ]
    return np.array([*positions, -1], np.int16).take(codes)
