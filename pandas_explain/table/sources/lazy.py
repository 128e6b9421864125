"""A frame that is read anew for each pass, a batch at a time, and never held whole."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NoReturn, TypeVar

import pyarrow as pa

from ...core.arrays import Mask
from ..parallel import serial_blas
from .arrow_types import as_frame
from .base import NoRowOrderError, Partition
from .checksum import Checksum
from .columnar import ColumnarSource, Reading

T = TypeVar("T")

# Reading a partition takes about four times its size in memory. Tiny partitions would spend their
# time on merging summaries, so even those of a wide table have at least BATCH_ROWS rows.
_CELLS_PER_PARTITION = 2_000_000
MOST_ROWS = 500_000
#: The rows asked of an engine at a time. Some make Python objects of them first.
BATCH_ROWS = 32_768


@dataclass(frozen=True)
class Pass(Generic[T]):
    """One reading of the rows, which yields a step's summary and their checksum."""

    names: Sequence[str]
    reading: Reading
    step: Callable[[Partition], T]
    merge: Callable[[T, T], T]

    def over(self, batches: Iterable[pa.RecordBatch], *, whole: bool = True) -> tuple[T, Checksum]:
        """Run the step on the batches. Pass `whole=False` if they are only part of the table."""
        size = min(MOST_ROWS, max(BATCH_ROWS, _CELLS_PER_PARTITION // max(1, len(self.names))))

        def visit(number: int, table: pa.Table) -> tuple[T, Checksum]:
            frame = as_frame(table, self.names)
            alone = whole and number == 0 and len(frame) < size
            return self.step(self.reading.partition(frame, alone)), Checksum.of(table, frame)

        return self.merged(map(visit, itertools.count(), _in_tables(batches, size, self.names)))

    def merged(self, results: Iterable[tuple[T, Checksum]]) -> tuple[T, Checksum]:
        """Merge in order as a balanced tree, since a sketch loses accuracy with every merge."""
        pending: list[tuple[T, Checksum]] = []

        def merge_last_two() -> None:
            second, first = pending.pop(), pending.pop()
            pending.append((self.merge(first[0], second[0]), first[1] + second[1]))

        for count, result in enumerate(results, 1):
            pending.append(result)
            # Like the carries of a binary counter, which leaves one result per digit.
            while count % 2 == 0:
                merge_last_two()
                count //= 2
        while len(pending) > 1:
            merge_last_two()
        return pending[0]


def _in_tables(
    batches: Iterable[pa.RecordBatch], size: int, names: Sequence[str]
) -> Iterator[pa.Table]:
    """At least one table. All but the last have `size` rows, however the engine cut them."""
    pending: list[pa.RecordBatch] = []
    room, started = size, False
    for batch in batches:
        while len(batch) >= room:
            pending.append(batch.slice(0, room))
            batch = batch.slice(room)
            yield pa.Table.from_batches(pending)
            pending, room, started = [], size, True
        if len(batch):
            pending.append(batch)
            room -= len(batch)
    if pending:
        yield pa.Table.from_batches(pending)
    elif not started:
        yield pa.table([pa.nulls(0)] * len(names), names=list(names))


@dataclass(frozen=True, eq=False)
class LazySource(ColumnarSource):
    """A lazy frame. Its rows are labelled by an expression that the engine itself evaluates."""

    #: What the frame is, for messages.
    called: ClassVar[str]
    #: Whether a library parses our SQL and writes it anew before the engine sees it.
    parses_sql: ClassVar[bool] = False
    has_row_order = False

    #: The first checksum of each choice of columns. Copies of the source share it.
    checksums: dict[tuple[str, ...], Checksum] = field(default_factory=dict)

    @property
    @abstractmethod
    def language(self) -> str:
        """What expressions are written in: "polars", "arrow" or a dialect of SQL."""

    @property
    def has_session_clock(self) -> bool:
        """Spark gives times a zone by default, and shows them on the clock of its session."""
        return self.language == "spark"

    @abstractmethod
    def types(self, names: Sequence[str]) -> list[pa.DataType]:
        """The types of these columns, found without reading a row."""

    @abstractmethod
    def with_expression(self, name: str, expression: Any, stored: pa.DataType) -> Any:
        """The engine's frame with a column added, or in place of the one of that name."""

    @abstractmethod
    def where_expression(self, expression: Any) -> Any:
        """The engine's frame of the rows for which the expression is 1."""

    @abstractmethod
    def run(self, work: Pass[T], positions: list[int]) -> tuple[T, Checksum]:
        """The pass over the columns at these positions."""

    def reduce(self, step: Callable[[Partition], T], merge: Callable[[T, T], T]) -> T:
        names = self.names

        def read(positions: list[int]) -> tuple[T, Checksum]:
            work = Pass([names[at] for at in positions], self.reading, step, merge)
            return self.run(work, positions) if positions else work.over([])

        with serial_blas():
            summary, checksum = self._read(read)
        for earlier in list(self.checksums.values()):
            checksum.check_against(earlier)
        self.checksums.setdefault(checksum.names, checksum)
        return summary

    def _try_reading(self, positions: list[int]) -> object:
        names = self.names
        return self.run(Pass([names[at] for at in positions], Reading(), bool, max), positions)

    def series(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> NoReturn:
        raise NoRowOrderError(
            f"{self.called} is lazy and promises no order of its rows, so a Series of them could "
            "not be matched with it. Use tree.assign(frame), which adds the cluster as a column, "
            "or collect the frame first."
        )

    def with_column(self, step: Callable[[Partition], Any], dtype: Any, name: Hashable) -> NoReturn:
        self.series(step, dtype, name)

    def where(self, step: Callable[[Partition], Mask]) -> NoReturn:
        self.series(step, bool, None)
