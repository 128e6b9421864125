"""Bring reference centres from the user's units into scaled space."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.tree import first_equal
from ..messages import listed, warn
from ..table.block import Block
from ..table.cells.values import Values
from ..table.column_names import column_names
from ..table.columns import CategoryColumn, Column, GapColumn, NumberColumn
from ..table.sources import Partition, in_pandas, is_frame, source_of
from ..table.space import Space

# Standardised values stay below this, so centres that all do may have been scaled.
_SCALED = 10
# Beyond this, the square of a scaled distance could overflow.
_FARTHEST = 1e120


def centers_as_frame(centers: object) -> tuple[pd.DataFrame, list[Hashable] | None]:
    """A row per centre, and the names of the columns if they came with any."""
    names = getattr(centers, "feature_names_in_", None)
    if hasattr(type(centers), "fit") and not hasattr(centers, "cluster_centers_"):
        raise ValueError(
            f"centers is a {type(centers).__name__} without cluster_centers_. Fit it first, or "
            "pass its labels to explain()."
        )
    centers = getattr(centers, "cluster_centers_", centers)
    if is_frame(centers):
        table = in_pandas(centers, "centers")
        names = column_names(table)
    else:
        array = centers if isinstance(centers, np.ndarray) else np.array(centers, object)
        if array.ndim != 2:
            raise ValueError(
                f"centers must have a row per centre and a value per column, but has shape "
                f"{array.shape}. Pass a DataFrame, a 2-D array or a fitted KMeans."
            )
        table = pd.DataFrame(array, columns=names).infer_objects()
    if not len(table):
        raise ValueError("centers has no rows. Give at least one centre.")
    return table, None if names is None else list(names)


def scaled_centers(table: pd.DataFrame, named: bool, space: Space) -> Floats:
    names = space.names
    if not named:
        if table.shape[1] != len(names):
            raise ValueError(
                f"centers has {table.shape[1]} values per centre, but the tree uses "
                f"{len(names)} columns: {listed(names)}. Pass columns=[...] in the centres' "
                "order, or give centers as a DataFrame."
            )
        table = table.set_axis(pd.Index(names, tupleize_cols=False, dtype=object), axis=1)
    if len(set(source_of(table).names)) < table.shape[1]:
        raise ValueError("centers has duplicate column names. Give each column once.")
    if absent := [name for name in names if name not in source_of(table).names]:
        raise ValueError(f"centers lacks the column {listed(absent)}. Add it, or change columns.")
    centers = np.empty((len(table), space.width))
    given = Partition(table).columns([column.name for column in space.columns])
    for column, series in zip(space.columns, given, strict=True):
        if column.name in space.gaps and not isinstance(column, GapColumn):
            series = series.astype(object).fillna(space.gaps[column.name].of.center(0))
        centers[:, space.slices[column.key]] = _coordinates(column, series)
    _warn_if_scaled(table, centers, space)
    distinct = np.unique(first_equal(centers))
    if len(distinct) < len(centers):
        warn(
            f"Only {len(distinct)} of the {len(centers)} centers differ, and equal ones cannot "
            f"be told apart, so the tree has {len(distinct)} clusters."
        )
    return centers[distinct]


def _warn_if_scaled(table: pd.DataFrame, centers: Floats, space: Space) -> None:
    """Centres from a model that was fitted on scaled data are small, and far from the rows."""
    numbers = [column for column in space.ordered if isinstance(column, NumberColumn)]
    given = Partition(table).columns([column.name for column in numbers])
    sizes = [
        np.abs(c.read(values).data.astype(float)) for c, values in zip(numbers, given, strict=True)
    ]
    if any(size.max() > _SCALED for size in sizes):
        return
    for column, size in zip(numbers, sizes, strict=True):
        nearest = np.abs(centers[:, space.slices[column.key]]).min()
        if abs(column.median) > max(_SCALED, 5 * size.max()) and nearest > column.weight / 2:
            warn(
                f"centers look scaled: in column {column.name!r} none is above {size.max():.2g}, "
                f"but the median is {column.median:g}. Give them in the frame's own units, for "
                "example with scaler.inverse_transform(centers)."
            )
            return


def _coordinates(column: Column, series: pd.Series) -> Floats:
    if isinstance(column, CategoryColumn) and column.boolean and series.dtype.kind == "f":
        # scikit-learn gives a boolean column's centre as the share that is true.
        coordinates = np.zeros((len(series), column.size))
        for code, level in enumerate(column.levels):
            coordinates[:, code] = series if level else 1 - series
        coordinates *= column.heights()
        wrong = ~series.between(0, 1).to_numpy(bool)
    else:
        try:
            values = column.read(series)
        except (TypeError, ValueError):
            raise ValueError(
                f"centers must hold {column.holds} in column {column.name!r}, in the frame's own "
                f"units, but holds {listed(series.tolist(), 3)}."
            ) from None
        if isinstance(column, CategoryColumn) and column.pooled and not column.had_missing:
            # `tree.centers` has None where the pooled values are the commonest.
            values = Values(np.minimum(values.data, column.other_code))
        with np.errstate(over="ignore", invalid="ignore"):
            block = Block({column.key: values}, len(series))
            coordinates = Space((column,)).points(block).dense()
        wrong = values.is_missing() | ~(np.abs(coordinates) < _FARTHEST).all(axis=1)
        if isinstance(column, CategoryColumn):
            wrong |= ~column.trained_codes()[values.data]
    if wrong.any():
        raise ValueError(
            f"centers holds {series.tolist()[int(wrong.argmax())]!r} in column {column.name!r}. "
            "A centre's values must be finite, present, and categories that the frame has."
        )
    return coordinates
