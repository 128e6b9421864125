"""Find the columns that an engine cannot hand over, so that the others can still be used."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

# The packages whose errors may be due to a column's type or values. Those of a database's driver
# are not among them: after a timeout, say, more queries would only cost more.
_CONVERTERS = ("pyarrow", "polars", "duckdb", "pyspark", "decimal")
# If more columns fail, the fault lies with the table.
_MOST_UNREADABLE = 8


def is_conversion_error(error: Exception) -> bool:
    packages = {kind.__module__.lstrip("_").partition(".")[0] for kind in type(error).__mro__}
    # DataError is what every driver raises for a value that Python cannot hold.
    from_data = type(error).__name__ == "DataError" or not packages.isdisjoint(_CONVERTERS)
    return from_data and not isinstance(error, OSError | MemoryError)


def unreadable_columns(
    read: Callable[[list[int]], object], positions: Sequence[int], error: Exception
) -> dict[int, str]:
    """The engine's message for each column to blame for the error of reading all of these."""
    found = dict(islice(_failing(read, list(positions), error), _MOST_UNREADABLE + 1))
    return {} if len(found) > _MOST_UNREADABLE else found


def _failing(
    read: Callable[[list[int]], object], positions: list[int], error: Exception
) -> Iterator[tuple[int, str]]:
    if len(positions) == 1:
        yield positions[0], str(error).strip().partition("\n")[0][:200].rstrip(".")
        return
    for half in (positions[: len(positions) // 2], positions[len(positions) // 2 :]):
        try:
            read(half)
        except Exception as failure:
            if not is_conversion_error(failure):
                raise
            yield from _failing(read, half, failure)
