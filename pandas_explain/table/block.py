"""Rows after reading: exact values by column, ready to be routed or scaled."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..core.arrays import Floats, Ints, Mask
from .cells.values import Values
from .columns import Column
from .hashing import Hashes, equal_rows, hash_rows, with_weights
from .parallel import map_in_order
from .sources import Partition

T = TypeVar("T")

_CELLS_PER_CHUNK = 700_000


@dataclass(frozen=True)
class Block:
    values: dict[Hashable, Values]
    size: int
    #: A row of weight 0 gets a label and is counted, but affects no scale, centre or cut.
    sample_weights: Floats | None = None
    #: Each row's index among the labels given to `explain`, or −1 for noise.
    given: Ints | None = None
    #: For a chunk, the position of its first row in the block that it was cut from.
    start: int = 0

    @classmethod
    def read(cls, columns: Sequence[Column], partition: Partition) -> Block:
        pairs = zip(columns, partition.columns([column.name for column in columns]), strict=True)
        size = len(partition.frame)
        read = map_in_order(lambda pair: pair[0].read(pair[1]), pairs, size > 50_000)
        values = {column.key: cells for column, cells in zip(columns, read, strict=True)}
        return cls(values, size, partition.weights())

    @classmethod
    def concat(cls, blocks: Sequence[Block]) -> Block:
        first = blocks[0]
        given = [block.given for block in blocks if block.given is not None]
        return cls(
            {name: Values.concat([b.values[name] for b in blocks]) for name in first.values},
            sum(block.size for block in blocks),
            None if first.sample_weights is None else np.concatenate([b.weights for b in blocks]),
            np.concatenate(given) if given else None,
        )

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, column: Column) -> Values:
        return self.values[column.key]

    def is_missing(self, column: Column) -> Mask:
        return column.is_missing(self[column])

    @property
    def weights(self) -> Floats:
        return np.ones(self.size) if self.sample_weights is None else self.sample_weights

    def take(self, rows: Ints | Mask | slice) -> Block:
        if isinstance(rows, slice):
            size = len(range(self.size)[rows])
        else:
            size = int(rows.sum()) if rows.dtype == bool else len(rows)
        return Block(
            {name: values[rows] for name, values in self.values.items()},
            size,
            None if self.sample_weights is None else self.sample_weights[rows],
            None if self.given is None else self.given[rows],
        )

    @cached_property
    def hashes(self) -> Hashes:
        """Equal for rows with the same values, given label and weight."""
        return np.concatenate(list(self.map_chunks(Block._hashed)))

    def equal_rows(self, hashes: Hashes, rows: Ints) -> tuple[Ints, Ints]:
        """Group the equal ones among `rows`. Gives each row's group and each group's first row."""
        weights = [] if self.sample_weights is None else [Values(self.sample_weights)]
        return equal_rows([*self._cells(), *weights], hashes, rows)

    def _cells(self) -> list[Values]:
        return [*self.values.values(), *([] if self.given is None else [Values(self.given)])]

    def _hashed(self) -> Hashes:
        hashes = hash_rows(self._cells(), self.size)
        return hashes if self.sample_weights is None else with_weights(hashes, self.sample_weights)

    def map_chunks(self, step: Callable[[Block], T]) -> Iterator[T]:
        """The step's result for each chunk of rows, in order. An empty block is one chunk."""
        length = min(max(_CELLS_PER_CHUNK // max(1, len(self.values)), 4096), 65_536)

        def visit(start: int) -> T:
            chunk = self.take(slice(start, start + length))
            return step(replace(chunk, start=start))

        return map_in_order(visit, range(0, max(1, self.size), length), self.size > 2 * length)
