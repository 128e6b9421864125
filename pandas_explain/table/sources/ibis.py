"""An Ibis table as a source."""

from __future__ import annotations

import uuid
from collections.abc import Collection, Generator, Hashable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import ibis
import ibis.expr.operations as ops
import pyarrow as pa
from sqlglot import to_identifier

from . import source_of
from .checksum import Checksum
from .columnar import Reading
from .lazy import BATCH_ROWS, LazySource, Pass
from .local_copy import LocalCopy

T = TypeVar("T")

# The backends whose dialect of SQL goes by another name.
_DIALECTS = {"pyspark": "spark", "athena": "trino", "polars": "its Polars backend"}
# These are read as their own engines are. To make batches, Ibis would collect a whole Spark table,
# and on DuckDB 2 it fails.
_OWN_SOURCES = ("duckdb", "pyspark")


@dataclass(frozen=True, eq=False)
class IbisSource(LazySource):
    """A warehouse charges for each query, so the first pass keeps a copy for the later ones."""

    called = "An Ibis table"
    parses_sql = True

    #: The columns to fetch along with those of the first pass; None for all.
    fetched: frozenset[Hashable] | None = None
    #: The copy, once there is one. Sources derived from this one share the list.
    copies: list[LocalCopy] = field(default_factory=list)

    @property
    def language(self) -> str:
        name = _backend(self.native).name
        return _DIALECTS.get(name, name)

    def types(self, names: Sequence[str]) -> list[pa.DataType]:
        table = self._chosen(names)
        if self._is_remote:
            return table.schema().to_pyarrow().types
        return _inner_source(table).types(names)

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
        backend, dtype = _backend(self.native), ibis.dtype(stored)
        alias, added = (f"{prefix}_{uuid.uuid4().hex[:12]}" for prefix in ("rows", "cluster"))
        table, column = (to_identifier(name, True).sql(backend.dialect) for name in (alias, added))
        # Text needs no cast, and SQL Server's to VARCHAR would lose letters.
        sql_type = backend.compiler.type_mapper.to_string(dtype)
        typed = (
            sql if dtype.is_string() and backend.name == "mssql" else f"CAST({sql} AS {sql_type})"
        )
        query = f"SELECT {table}.*, {typed} AS {column} FROM {table}"
        schema = ibis.schema({**self.native.schema(), added: dtype})
        return ops.SQLStringView(self.native.alias(alias).op(), query, schema).to_expr(), added

    def fetching(self, names: Collection[Hashable]) -> IbisSource:
        fetched = frozenset(names).union(self.fetched or ())
        return replace(self, fetched=fetched) if self._is_remote else self

    @property
    def has_whole_rows(self) -> bool:
        extras = self.reading.extras.values()
        return self.fetched is None or self.fetched.union(extras).issuperset(self.names)

    @property
    def _is_remote(self) -> bool:
        return _backend(self.native).name not in _OWN_SOURCES

    def run(self, work: Pass[T], positions: list[int]) -> tuple[T, Checksum]:
        if not self._is_remote:
            inner = _inner_source(self._chosen(work.names))
            return inner.run(work, list(range(len(positions))))
        if not self.copies or not set(work.names) <= set(self.copies[0].names):
            every = self.names
            names = [every[at] for at in self._asked_for(positions)]
            with closing(self._batches(names)) as batches:
                self.copies[:] = [LocalCopy(names, batches)]
        return work.over(self.copies[0].batches(work.names))

    def _asked_for(self, positions: list[int]) -> list[int]:
        if not self._is_remote:
            return positions
        names = self.names
        wanted = {
            *(names if self.fetched is None else self.fetched),
            *(names[at] for at in positions),
        }
        wanted.update(*(copy.names for copy in self.copies))
        return replace(self.reading, kept=frozenset(wanted)).positions(names)

    def _try_reading(self, positions: list[int]) -> object:
        # With a copy of its own, which leaves the one that other passes use as it is.
        alone = replace(self, reading=Reading(), fetched=frozenset(), copies=[])
        return LazySource._try_reading(alone, positions)

    def _chosen(self, names: Sequence[str]) -> Any:
        return self.native.select([_readable(self.native[name]) for name in names])

    def _batches(self, names: Sequence[str]) -> Generator[pa.RecordBatch, None, None]:
        """In a generator whose closing frees the reader.

        Only freeing the reader ends its database transaction. Closing the reader itself does not.
        """
        table = self._chosen(names)
        schema = table.schema().to_pyarrow()
        for at, name in enumerate(names):
            if self.language == "postgres" and table[name].type().is_interval():
                table = table.mutate(_microseconds(table[name]).name(name))
                schema = schema.set(at, pa.field(name, pa.duration("us")))
        for batch in table.to_pyarrow_batches(chunk_size=BATCH_ROWS):
            yield batch.cast(schema) if self.language == "postgres" else batch


def _backend(table: Any) -> Any:
    try:
        return ibis.get_backend(table)
    except ibis.IbisError:
        if not table.op().find(ops.UnboundTable):
            raise
        raise TypeError(
            "This Ibis table belongs to no database, so it has no rows and no dialect of SQL. Pass "
            "connection.table(name), or write the query with tree.to_sql(dialect)."
        ) from None


def _inner_source(table: Any) -> LazySource:
    """The query as a DuckDB or Spark source."""
    backend = ibis.get_backend(table)
    backend._run_pre_execute_hooks(table)  # This hands the engine the query's memtables.
    run = backend.con.sql if backend.name == "duckdb" else backend.raw_sql
    return cast(LazySource, source_of(run(backend.compile(table))))


def _microseconds(interval: Any) -> Any:
    """A PostgreSQL interval as that database compares it. Ibis would cut it to whole seconds."""

    def date_part(field: Any, value: Any) -> Any: ...

    part = ibis.udf.scalar.builtin(date_part, signature=(("string", interval.type()), "float64"))
    # The epoch gives a year 365.25 days, and a comparison 360.
    seconds = part("epoch", interval) - part("year", interval) * (5.25 * 86_400)
    return (seconds * 1e6).cast("int64")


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
