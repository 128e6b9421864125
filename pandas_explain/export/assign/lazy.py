"""The clusters of a lazy frame as an expression that its engine runs."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pyarrow as pa

from ...model.model import Model
from ...table.cells.dtypes import as_level
from ...table.sources.lazy import LazySource
from ..sql import to_sql
from ..sql.dialect import Dialect
from ..sql.dialects import dialect_named
from ..sql.literals import are_text
from .arrow import ArrowFunctions
from .expressions import Writer
from .functions import Functions
from .retyping import retyped


def with_clusters(model: Model, source: LazySource, column: str, names: bool) -> Any:
    alike = [name for name in source.names if name != column and name.lower() == column.lower()]
    if alike and _functions(source.language) is None:
        raise ValueError(
            f"column={column!r} differs only in case from the frame's column {alike[0]!r}, and SQL "
            "may not tell them apart. Give another name, such as column='segment'."
        )
    return source.with_expression(column, *_expression(model, source, names))


def rows_labelled_one(model: Model, source: LazySource) -> Any:
    return source.where_expression(_expression(model, source, names=False)[0])


def _expression(model: Model, source: LazySource, names: bool) -> tuple[Any, pa.DataType]:
    """The expression, and the type of its values."""
    used = list(dict.fromkeys(str(column.name) for column in model.tree.columns))
    types: dict[Any, pa.DataType] = dict(zip(used, source.types(used) if used else [], strict=True))
    tree = retyped(model.tree, types, session_clock=source.has_session_clock)
    outputs = [as_level(model.names[label] if names else label) for label in tree.clusters]
    array = pa.array(map(str, outputs) if are_text(outputs) else outputs)
    functions = _functions(source.language)
    if functions is None:
        return to_sql(replace(model, tree=tree), _dialect(source), names=names), array.type
    by_cluster = dict(zip(tree.clusters, array.to_pylist(), strict=True))
    return Writer(functions, types).tree(tree, by_cluster, array.type), array.type


def _functions(language: str) -> Functions | None:
    """None for a dialect of SQL."""
    if language == "polars":
        from .polars import PolarsFunctions

        return PolarsFunctions()
    return ArrowFunctions() if language == "arrow" else None


def _dialect(source: LazySource) -> Dialect:
    try:
        dialect = dialect_named(source.language)
    except ValueError:
        raise ValueError(
            f"{source.called} is labelled by SQL, and there is no dialect for {source.language}. "
            "Run tree.to_sql() there yourself, or label the table's to_pyarrow()."
        ) from None
    if not source.parses_sql:
        return dialect
    # sqlglot 27.0 to 30.20 would double the backslash of an escape, so characters go as they are.
    # Spark takes `${` for a variable, unless the string is cut between the two.
    escape = "{0:c}' '" if dialect.name == "spark" else "{0:c}"
    return replace(dialect, variable=r"\$(?=\{)", escape=escape)
