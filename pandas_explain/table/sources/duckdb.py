"""A DuckDB relation as a source."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import pyarrow as pa

from .arrow_types import with_ordered
from .checksum import Checksum
from .lazy import BATCH_ROWS, LazySource, Pass

T = TypeVar("T")


class RelationSource(LazySource):
    called = "A DuckDB relation"
    language = "duckdb"

    def types(self, names: Sequence[str]) -> list[pa.DataType]:
        with _reader(self._chosen([self.names.index(name) for name in names]).limit(0)) as reader:
            return reader.schema.types

    def with_expression(self, name: str, expression: Any, stored: pa.DataType) -> Any:
        named = '{} AS "{}"'.format(expression, name.replace('"', '""'))
        return self.native.project(f"* REPLACE ({named})" if name in self.names else f"*, {named}")

    def where_expression(self, expression: Any) -> Any:
        return self.native.filter(f"{expression} = 1")

    def run(self, work: Pass[T], positions: list[int]) -> tuple[T, Checksum]:
        relation = self._chosen(positions)
        enums = [at for at, dtype in enumerate(relation.types) if dtype.id == "enum"]
        # Closed at once after an error too, or the query would hold its connection.
        with _reader(relation) as reader:
            return work.over(with_ordered(batch, enums) for batch in reader)

    def _chosen(self, positions: list[int]) -> Any:
        return self.native.project(", ".join(f"#{at + 1} AS c{at}" for at in positions))


def _reader(relation: Any) -> pa.RecordBatchReader:
    # The method was renamed in DuckDB 1.5.
    read = "to_arrow_reader" if hasattr(type(relation), "to_arrow_reader") else "fetch_arrow_reader"
    return getattr(relation, read)(BATCH_ROWS)
