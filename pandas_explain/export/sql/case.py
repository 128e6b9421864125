"""The tree as one flat CASE, with a WHEN for each cluster."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ...messages import listed, one_of, warn
from ...model.model import Model
from ...model.rule import gathered
from ...table.cells.dtypes import as_level
from . import spellings
from .chains import batches, shallow
from .conditions import ALWAYS, clauses
from .dialect import Dialect
from .dialects import dialect_named
from .literals import outputs
from .names import Names
from .subquery import indented, reading_once

_WIDTH = 100


def to_sql(
    model: Model,
    dialect: str | Dialect = "ansi",
    *,
    table: str | Sequence[str] | None = None,
    alias: str = "cluster",
    names: bool = False,
    quote: str = "always",
) -> str:
    one_of("quote", quote, ["always", "needed"])
    if not isinstance(alias, str):
        raise TypeError(f"alias={alias!r} is not a name. Give text such as 'segment'.")
    naming = Names(dialect_named(dialect), bare=quote == "needed")
    lines = _expression(model, naming, names)
    sql = "\n".join(lines if table is None else _query(lines, model, naming, table, alias))
    if (longest := naming.dialect.longest_query) and (size := len(sql.encode())) > longest:
        asked = dialect if isinstance(dialect, str) else dialect.name
        warn(
            f"The SQL has {size:,} bytes, and dialect={asked!r} may refuse more than "
            f"{longest:,}. Fit with a lower max_leaves, or raise the engine's limit if it allows."
        )
    return sql


def _query(case: list[str], model: Model, naming: Names, table: object, alias: str) -> list[str]:
    source = naming.table(table, [column.name for column in model.tree.columns])
    lines = [*case[:-1], f"{case[-1]} AS " + naming.identifier(alias, f"alias={alias!r}")]
    if naming.same_as(alias, _frame_columns(model)):
        warn(
            f"alias={alias!r} is also a column of the training frame, so the query may return "
            "two columns of that name. Give another alias."
        )
    return ["SELECT", "  *,", *indented(lines), f"FROM {source}"]


def _expression(model: Model, naming: Names, names: bool) -> list[str]:
    dialect, values = naming.dialect, _identifiers(model, naming)
    columns = (column.underlying for column in model.tree.columns)
    readings = {
        c.name: steps for c in columns if (steps := spellings.steps(c, values[c.name], dialect))
    }
    if readings and dialect.parsing.subquery:
        quoted = {values[name]: steps for name, steps in readings.items()}
        return reading_once(_case(model, values, dialect, names), quoted, dialect)
    values |= {name: reading for name, [[reading]] in readings.items()}
    return _case(model, values, dialect, names)


def _case(model: Model, values: dict[Hashable, str], dialect: Dialect, names: bool) -> list[str]:
    """The lines of the CASE. Every row meets a WHEN, so it needs no ELSE."""
    terms = {label: gathered(terms) for label, terms in model.tree.terms.items()}
    results = outputs(
        [model.names[label] if names else as_level(label) for label in terms], dialect
    )
    # Some engines rank NaN above every number, so it passes `>`. A WHEN must rule it out only if a
    # later one takes that column's missing values. The WHENs are written last first, to know that.
    missing_later: set[Hashable] = set()
    whens = []
    for alternatives, result in reversed(list(zip(terms.values(), results, strict=True))):
        written = [
            shallow(clauses(term, values, dialect, missing_later), "AND") or [ALWAYS]
            for term in alternatives
        ]
        whens.append([line for part in batches(written) for line in _when(part, result)])
        missing_later.update(
            held.column.name for term in alternatives for held in term if held.takes_missing
        )
    return ["CASE", *(line for when in reversed(whens) for line in when), "END"]


def _when(alternatives: Sequence[Sequence[str]], result: str) -> list[str]:
    lines = []
    for index, tests in enumerate(alternatives):
        start = "    OR " if index else "  WHEN "
        opening, closing = ("(", ")") if len(alternatives) > 1 and len(tests) > 1 else ("", "")
        end = closing + (f" THEN {result}" if index == len(alternatives) - 1 else "")
        whole = start + opening + " AND ".join(tests) + end
        if len(whole) <= _WIDTH:
            lines.append(whole)
            continue
        indent = " " * (8 if opening else 4)
        lines += [start + opening + tests[0], *(f"{indent}AND {test}" for test in tests[1:])]
        lines[-1] += end
    return lines


def _identifiers(model: Model, naming: Names) -> dict[Hashable, str]:
    known = _frame_columns(model)
    for column in model.tree.columns:
        if len(alike := naming.same_as(column.name, known)) > 1:
            raise ValueError(
                f"dialect={naming.dialect.name!r} cannot tell the columns {listed(alike)} apart. "
                "Rename all but one and fit again."
            )
    return {column.name: naming.column(column.name) for column in model.tree.columns}


def _frame_columns(model: Model) -> list[Hashable]:
    names = (column.name for column in model.space.all_columns)
    return list(dict.fromkeys([*names, *model.skipped]))
