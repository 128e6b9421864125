"""Count the rows in which every cell is empty."""

from collections.abc import Hashable, Sequence
from functools import partial
from operator import add

from .sources import Partition, Source
from .sources.base import empty_rows


def count_empty_rows(source: Source, first: Sequence[Hashable] = ()) -> int:
    """On a lazy table, check the columns `first` before reading all: often no row lacks them."""
    if not source.has_whole_rows:
        # The columns that were left in the warehouse may hold something in every row.
        return 0
    if first and not source.in_memory and not _count(source, first):
        return 0
    return _count(source, source.names)


def _count(source: Source, names: Sequence[Hashable]) -> int:
    return source.only(names).reduce(partial(_count_in, names), add)


def _count_in(names: Sequence[Hashable], partition: Partition) -> int:
    return int(empty_rows(names, partition).sum())
