"""Polars frames, eager and lazy, as sources."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import polars as pl
import pyarrow as pa

from .arrow_types import with_ordered
from .checksum import Checksum
from .columnar import EagerSource
from .lazy import BATCH_ROWS, LazySource, Pass

T = TypeVar("T")


class PolarsSource(EagerSource):
    def snapshot(self) -> PolarsSource:
        return replace(self, native=self.native.clone())

    def _table(self, positions: list[int]) -> pa.Table:
        return _as_arrow(_chosen(self.native, positions))

    def _native_series(self, array: pa.Array, name: str) -> Any:
        return pl.Series(name, array)

    def _with_array(self, name: str, array: pa.Array) -> Any:
        return self.native.with_columns(pl.Series(name, array))


class LazyFrameSource(LazySource):
    called = "A Polars LazyFrame"
    language = "polars"

    @property
    def names(self) -> list[Any]:
        return self.native.collect_schema().names()

    def types(self, names: Sequence[str]) -> list[pa.DataType]:
        schema = self.native.collect_schema()
        return _as_arrow(pl.DataFrame(schema={name: schema[name] for name in names})).schema.types

    def with_expression(self, name: str, expression: Any, stored: pa.DataType) -> Any:
        return self.native.with_columns(expression.alias(name))

    def where_expression(self, expression: Any) -> Any:
        return self.native.filter(expression == 1)

    def run(self, work: Pass[T], positions: list[int]) -> tuple[T, Checksum]:
        frames = _chosen(self.native, positions).collect_batches(chunk_size=BATCH_ROWS)
        return work.over(batch for frame in frames for batch in _as_arrow(frame).to_batches())


def _chosen(frame: Any, positions: list[int]) -> Any:
    # By position, since Polars reads a name such as "*" or "^a$" as a pattern.
    return frame.select(pl.nth(positions))


def _as_arrow(frame: Any) -> pa.Table:
    # Arrow has no integers of 128 bits.
    if wide := [at for at, dtype in enumerate(frame.dtypes) if dtype in (pl.Int128, pl.UInt128)]:
        frame = frame.with_columns(pl.nth(wide).cast(pl.Decimal(38, 0)))
    enums = [at for at, dtype in enumerate(frame.dtypes) if dtype == pl.Enum]
    return with_ordered(frame.to_arrow(), enums)
