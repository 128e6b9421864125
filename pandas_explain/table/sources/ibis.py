"""An Ibis table as a source."""

from __future__ import annotations

import uuid
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any, TypeVar, cast

import ibis
import ibis.expr.operations as ops
import pyarrow as pa
from sqlglot import to_identifier

from . import source_of
from .checksum import Checksum
from .lazy import BATCH_ROWS, LazySource, Pass

T = TypeVar("T")

# The backends whose dialect of SQL goes by another name.
_DIALECTS = {"pyspark": "spark", "athena": "trino", "polars": "its Polars backend"}


class IbisSource(LazySource):
    called = "An Ibis table"

    @property
    def language(self) -> str:
        name = ibis.get_backend(self.native).name
        return _DIALECTS.get(name, name)

    def types(self, names: Sequence[str]) -> list[pa.DataType]:
        table = self._chosen(names)
        inner = _inner_source(table)
        return table.schema().to_pyarrow().types if inner is None else inner.types(inner.names)

    def with_expression(self, name: str, expression: Any, stored: pa.DataType) -> Any:
        table, added = self._with_sql(expression, stored)
        return table.mutate(table[added].name(name)).drop(added)

    def where_expression(self, expression: Any) -> Any:
        table, added = self._with_sql(expression, pa.int64())
        return table.filter(table[added] == 1).drop(added)

    def _with_sql(self, sql: str, stored: pa.DataType) -> tuple[Any, str]:
        """The table with one more column, and its name.

        `Table.sql` would ask the warehouse for the schema, which some do by creating a view.
        """
        backend, dtype = ibis.get_backend(self.native), ibis.dtype(stored)
        alias, added = (f"{prefix}_{uuid.uuid4().hex[:12]}" for prefix in ("rows", "cluster"))
        table, column = (to_identifier(name, True).sql(backend.dialect) for name in (alias, added))
        typed = f"CAST({sql} AS {backend.compiler.type_mapper.to_string(dtype)})"
        query = f"SELECT {table}.*, {typed} AS {column} FROM {table}"
        schema = ibis.schema({**self.native.schema(), added: dtype})
        return ops.SQLStringView(self.native.alias(alias).op(), query, schema).to_expr(), added

    def run(self, work: Pass[T], positions: list[int]) -> tuple[T, Checksum]:
        table = self._chosen(work.names)
        if (inner := _inner_source(table)) is not None:
            return inner.run(work, list(range(len(positions))))
        with closing(_batches(table)) as batches:
            return work.over(batches)

    def _chosen(self, names: Sequence[str]) -> Any:
        return self.native.select([_readable(self.native[name]) for name in names])


def _inner_source(table: Any) -> LazySource | None:
    """The query as a DuckDB or Spark source, if it runs on one of those.

    To make batches, Ibis would collect a whole Spark table, and on DuckDB 2 it fails.
    """
    backend = ibis.get_backend(table)
    if backend.name not in ("duckdb", "pyspark"):
        return None
    backend._run_pre_execute_hooks(table)  # This hands the engine the query's memtables.
    run = backend.con.sql if backend.name == "duckdb" else backend.raw_sql
    return cast(LazySource, source_of(run(backend.compile(table))))


def _batches(table: Any) -> Generator[pa.RecordBatch, None, None]:
    """The table's batches, in a generator whose closing frees the reader.

    Only freeing the reader ends its database transaction. Closing the reader itself does not.
    """
    yield from table.to_pyarrow_batches(chunk_size=BATCH_ROWS)


def _readable(column: Any) -> Any:
    stored = column.type()
    if stored.is_decimal() and stored.precision is None:
        # Ibis gives such a column nine decimal places, and fails on an average that has more.
        return column.cast("float64").name(column.get_name())
    if stored.is_geospatial() or stored.is_unknown():
        # No rule could use it, and Arrow may not carry it.
        return column.notnull().ifelse(b"", None).name(column.get_name())
    if stored.is_uuid() or stored.is_inet() or stored.is_macaddr():
        return column.cast("string").name(column.get_name())
    return column
