"""All rows of a table as the fitted columns read them, with map-reduce passes over them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any, TypeVar

import numpy as np

from .block import Block
from .cells.dtypes import Level
from .columns import Column
from .given_labels import read_given
from .parallel import serial_blas
from .sources import LABELS, Partition, Source
from .survey.survey import infinity_error

T = TypeVar("T")


@dataclass(frozen=True)
class Rows:
    """Steps and merges may run in other processes: pass module functions or partials of them."""

    source: Source
    columns: Sequence[Column]
    given_labels: Sequence[Level] = ()

    @cached_property
    def resident(self) -> Block | None:
        """Every row, read once, if the table is in memory."""
        if not self.source.in_memory:
            return None
        return self._narrowed.reduce(partial(_read, self.columns, self.given_labels), _keep_first)

    @property
    def _narrowed(self) -> Source:
        return self.source.only([column.name for column in self.columns])

    @cached_property
    def _memos(self) -> dict[Hashable, dict[Hashable, Any]]:
        return {}

    def memo(self, key: Hashable) -> dict[Hashable, Any]:
        """A cache that lasts across passes. Row positions are stable only for a table in memory."""
        return self._memos.setdefault(key, {})

    def rescaled(self, columns: Sequence[Column]) -> Rows:
        """The same rows under columns that differ only in scaling, reusing values and samples."""
        rows = replace(self, columns=columns)
        vars(rows).update(resident=self.resident, _memos=self._memos)
        return rows

    def knowing(self, labels: Iterable[Level]) -> Rows:
        """The same rows with `labels` added to the given ones, since a split makes new ones."""
        known = set(self.given_labels)
        new = [label for label in labels if label not in known]
        if not known or not new:
            return self
        block = self.resident
        if block is not None and (block.given is None or len(known) not in block.given):
            return self
        return replace(self, given_labels=(*self.given_labels, *new))

    def reduce_partitions(self, step: Callable[[Block], T], merge: Callable[[T, T], T]) -> T:
        if self.resident is not None:
            with serial_blas():
                return step(self.resident)
        return self._narrowed.reduce(partial(_visit, self.columns, self.given_labels, step), merge)

    def reduce(self, step: Callable[[Block], T], merge: Callable[[T, T], T]) -> T:
        """One pass in chunks small enough to scale and compare. A chunk may be empty."""
        return self.reduce_partitions(partial(_reduce_chunks, step, merge), merge)


def _keep_first(first: T, second: T) -> T:
    return first


def _read(columns: Sequence[Column], labels: Sequence[Level], partition: Partition) -> Block:
    block = Block.read(columns, partition)
    for name, values in block.values.items():
        if values.is_float and np.isinf(values.data).any():
            raise infinity_error(name)
    if LABELS in partition.extras:
        return replace(block, given=read_given(partition, labels))
    return block


def _visit(
    columns: Sequence[Column],
    labels: Sequence[Level],
    step: Callable[[Block], T],
    partition: Partition,
) -> T:
    return step(_read(columns, labels, partition))


def _reduce_chunks(step: Callable[[Block], T], merge: Callable[[T, T], T], block: Block) -> T:
    return reduce(merge, block.map_chunks(step))
