"""A pandas frame as a source: one partition, in memory."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...core.arrays import Mask
from ..parallel import serial_blas
from .base import EMPTY, Partition, Source, empty_rows, is_dask, on_index

T = TypeVar("T")


@dataclass(frozen=True)
class FrameSource(Source):
    partition: Partition
    in_memory = True

    @property
    def frame(self) -> pd.DataFrame:
        return self.partition.frame

    def reduce(self, step: Callable[[Partition], T], merge: Callable[[T, T], T]) -> T:
        with serial_blas():
            return step(self.partition)

    def series(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> pd.Series:
        index = self.frame.index
        return pd.Series(step(self.partition), index=index, dtype=dtype, name=name, copy=False)

    def with_column(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> Any:
        frame = _copy(self.frame)
        frame[whole_key(frame, name)] = self.series(step, dtype, name).array
        return frame

    def where(self, step: Callable[[Partition], Mask]) -> Any:
        return self.frame[step(self.partition)]

    def ignoring_empty_rows(self, names: Sequence[Hashable]) -> FrameSource:
        empty = empty_rows(names, self.partition)
        return self.with_extra(EMPTY, empty) if empty.any() else self

    def with_extra(self, argument: str, values: Any) -> FrameSource:
        if self.names_column(values):
            self.require([values], f"{argument} names")
            [series] = self.partition.columns([values])
        else:
            series = aligned(argument, values, self.frame.index)
        extras = {**self.partition.extras, argument: series.copy()}
        return replace(self, partition=replace(self.partition, extras=extras))

    def snapshot(self) -> FrameSource:
        return FrameSource(replace(self.partition, frame=_copy(self.frame)))


def whole_key(frame: pd.DataFrame, name: Hashable) -> Hashable:
    """The name with an empty part for each further level of the frame's columns."""
    parts = name if isinstance(name, tuple) else (name,)
    missing = frame.columns.nlevels - len(parts)
    return (*parts, *[""] * missing) if missing > 0 else name


def _copy(frame: pd.DataFrame) -> pd.DataFrame:
    # Under copy-on-write a shallow copy is already safe from later edits.
    shares_safely = int(pd.__version__.split(".")[0]) >= 3
    return frame.copy(deep=not shares_safely)


def aligned(argument: str, values: Any, index: pd.Index) -> pd.Series:
    if is_dask(values):
        raise TypeError(
            f"{argument} is a Dask collection, but the frame is a pandas one. Pass "
            f"{argument}.compute()."
        )
    if isinstance(values, pd.Series):
        if (matched := on_index(values, index)) is not None:
            return matched
        raise ValueError(
            f"{argument} is a Series whose index does not match the frame's. Give it the same "
            f"index, or pass {argument}.to_numpy() to match rows by position."
        )
    if isinstance(values, Mapping | set | pd.DataFrame) or np.ndim(values) != 1:
        raise ValueError(
            f"{argument} must be a column name, a Series or a one-dimensional array, but is a "
            f"{type(values).__name__} of shape {np.shape(values)}."
        )
    if len(values) != len(index):
        raise ValueError(
            f"{argument} has {len(values)} values, but the frame has {len(index)} rows. "
            "Give one value per row."
        )
    return pd.Series(values, index=index)
