"""Which columns to fetch from a table that is queried only once."""

from __future__ import annotations

from collections.abc import Hashable

from ..table.sources import Source
from .options import Options, column_factors, column_list


def fetching_for(source: Source, options: Options) -> Source:
    """The source with every column that a tree of these options could read."""

    def names_in(argument: str) -> list[Hashable]:
        value = getattr(options, argument)
        return (
            [] if value is None else column_list(value, source.names, argument, may_be_empty=True)
        )

    factors, excluded = column_factors(options.column_weights), set(names_in("exclude"))
    candidates = source.names if options.columns is None else names_in("columns")
    clustered = [name for name in candidates if name not in excluded and factors.get(name, 1)]
    weights = [options.sample_weight] if isinstance(options.sample_weight, str) else []
    return source.fetching([*clustered, *names_in("rule_columns"), *names_in("outcomes"), *weights])
