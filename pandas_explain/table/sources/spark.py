"""A Spark DataFrame as a source. Executors read and merge; the driver gets a few summaries.

It uses only the DataFrame API, which is all that Spark Connect offers.
"""

from __future__ import annotations

import itertools
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, TypeVar

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import functions
from pyspark.sql.pandas.types import to_arrow_type

from ..parallel import one_thread
from .checksum import Checksum
from .lazy import LazySource, Pass

T = TypeVar("T")

# Executors merge the summaries of all partitions into this many, which the driver holds at once.
_GROUPS = 8
# A summary travels in pieces, since Spark sizes a batch by its rows, whatever their bytes.
_PIECE_BYTES = 16_384
_PIECES = "number long, place long, piece binary"
_SCALARS = (
    *("byte", "short", "integer", "long", "float", "double", "decimal", "boolean", "string"),
    *("date", "timestamp", "timestamp_ntz", "daytimeinterval", "void"),
)
_NESTED = ("array", "map", "struct")


class SparkSource(LazySource):
    called = "A Spark DataFrame"
    language = "spark"

    def types(self, names: Sequence[str]) -> list[pa.DataType]:
        return [_arrow_type(self.native.schema[name].dataType) for name in names]

    def with_expression(self, name: str, expression: Any, stored: pa.DataType) -> Any:
        return self.native.withColumn(name, functions.expr(expression))

    def where_expression(self, expression: Any) -> Any:
        return self.native.where(functions.expr(expression) == 1)

    def run(self, work: Pass[T], positions: list[int]) -> tuple[T, Checksum]:
        if self.native.isStreaming:
            raise TypeError(
                "A streaming DataFrame can be read only once, and this needs several passes. Use "
                "a table that the stream writes; tree.assign(stream) can then label the stream."
            )
        pieces = (
            self._chosen(positions)
            .mapInArrow(partial(_summarise, work), _PIECES)
            .repartition(functions.col("number") % _GROUPS)
            .sortWithinPartitions(functions.col("number") % _GROUPS, "number", "place")
            .mapInArrow(partial(_merge_groups, work), _PIECES)
        )
        try:
            rows = sorted(pieces.collect())
        except Exception as error:
            if "No module named 'pandas_explain'" not in str(error):
                raise
            raise ImportError(
                "Spark's executors read the rows, but cannot import pandas_explain. Install the "
                "same version on the cluster as here; on Databricks, %pip install does so."
            ) from None
        # A frame without partitions runs no task.
        return work.merged(_results(rows)) if rows else work.over([])

    def _chosen(self, positions: list[int]) -> Any:
        # Under plain names, since mapInArrow takes a dot for a field of a struct.
        plain = self.native.toDF(*(f"c{at}" for at in range(len(self.names))))

        def readable(name: str) -> Any:
            if plain.schema[name].dataType.typeName() in (*_SCALARS, *_NESTED):
                return plain[name]
            # Such as a vector or a variant, which Arrow may not carry and no rule could use.
            return functions.when(plain[name].isNotNull(), functions.lit(b"")).alias(name)

        return plain.select([readable(f"c{at}") for at in positions])


def _arrow_type(stored: Any) -> pa.DataType:
    name = stored.typeName()
    if name == "timestamp":
        return pa.timestamp("us", "UTC")
    return to_arrow_type(stored) if name in _SCALARS else pa.binary()


def _summarise(work: Pass[T], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    number = TaskContext.get().partitionId()
    yield _pieces(number, partial(work.over, batches, whole=False))


def _merge_groups(work: Pass[T], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    rows = (row for batch in batches for row in zip(*batch.to_pydict().values(), strict=True))
    for group, group_rows in itertools.groupby(rows, lambda row: row[0] % _GROUPS):
        yield _pieces(group, partial(work.merged, _results(group_rows)))


def _pieces(number: int, compute: Callable[[], object]) -> pa.RecordBatch:
    """The pickled result, cut into rows.

    An error about the data is sent as a result. If raised, Spark would retry the task and then bury
    the message in a Java traceback.
    """
    try:
        with one_thread():
            result = compute()
    except (TypeError, ValueError) as error:
        result = error
    data = pickle.dumps(result)
    pieces = [data[at : at + _PIECE_BYTES] for at in range(0, len(data), _PIECE_BYTES)]
    columns = {"number": [number] * len(pieces), "place": range(len(pieces)), "piece": pieces}
    return pa.RecordBatch.from_pydict(columns)


def _results(rows: Iterable[Sequence[Any]]) -> Iterator[Any]:
    for _, pieces in itertools.groupby(rows, itemgetter(0)):
        result = pickle.loads(b"".join(piece for _, _, piece in pieces))
        if isinstance(result, Exception):
            raise result
        yield result
