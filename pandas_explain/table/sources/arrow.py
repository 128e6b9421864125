"""PyArrow tables and datasets as sources."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from .checksum import Checksum
from .columnar import EagerSource
from .lazy import BATCH_ROWS, LazySource, Pass

T = TypeVar("T")


class TableSource(EagerSource):
    """A Table, or a RecordBatch."""

    @property
    def names(self) -> list[Any]:
        return self.native.schema.names

    def _table(self, positions: list[int]) -> pa.Table:
        return pa.table(self.native.select(positions))

    def _native_series(self, array: pa.Array, name: str) -> Any:
        if isinstance(self.native, pa.Table) and isinstance(array, pa.Array):
            return pa.chunked_array([array])
        return array

    def _filtered(self, mask: Any) -> Any:
        # Arrow cannot filter views of strings.
        schema = self.native.schema
        plain = [
            f.with_type(pa.large_string()) if f.type == pa.string_view() else f for f in schema
        ]
        return self.native.cast(pa.schema(plain)).filter(mask).cast(schema)

    def _with_array(self, name: str, array: pa.Array) -> Any:
        if name in self.names:
            return self.native.set_column(self.names.index(name), name, array)
        return self.native.append_column(name, array)


class DatasetSource(LazySource):
    """A dataset cannot hold a computed column, so one with its clusters added is a Scanner."""

    called = "A PyArrow dataset"
    language = "arrow"

    @property
    def names(self) -> list[Any]:
        return self.native.schema.names

    def types(self, names: Sequence[str]) -> list[pa.DataType]:
        return [self.native.schema.field(name).type for name in names]

    def with_expression(self, name: str, expression: Any, stored: pa.DataType) -> Any:
        columns = {column: pc.field(column) for column in self.names}
        return self._scanner(columns | {name: expression})

    def where_expression(self, expression: Any) -> Any:
        return self.native.filter(expression == 1)

    def run(self, work: Pass[T], positions: list[int]) -> tuple[T, Checksum]:
        columns = {str(at): pc.field(self.names[at]) for at in positions}
        return work.over(self._scanner(columns).to_batches())

    def _scanner(self, columns: dict[str, Any]) -> Any:
        """Left to itself, a scanner reads far ahead, and keeps all that it has read of a file."""
        files, options = getattr(self.native, "format", None), None
        if files is not None and files.default_extname == "parquet":
            options = copy.copy(files.default_fragment_scan_options)
            options.pre_buffer = False
        return self.native.scanner(
            columns=columns,
            batch_size=BATCH_ROWS,
            batch_readahead=2,
            fragment_readahead=1,
            fragment_scan_options=options,
        )
