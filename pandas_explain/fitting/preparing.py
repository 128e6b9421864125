"""From the user's frame to rows in a scaled space."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import and_
from typing import NamedTuple

from ..messages import listed
from ..model.notes import Note
from ..model.settings import EXPLAIN, Settings
from ..table.columns import Column
from ..table.empty_rows import count_empty_rows
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sampling import pilot_beside, pilot_of
from ..table.sources import WEIGHTS, Partition, Source
from ..table.sources.base import check_largest_weight
from ..table.space import Space
from ..table.survey.choosing import Chooser, check_width
from ..table.survey.survey import Spelling, Survey, survey_of
from .correlation_weights import weighted_by_correlation
from .fetching import fetching_for
from .nominal_codes import nominal_codes
from .options import EXCLUDED, Options, column_list
from .order_lines import order_lines_note
from .outcome_copies import outcome_copies
from .table_notes import table_notes

UNWEIGHTED = "its weight in column_weights is 0"
WEIGHT_COLUMN = "it holds the sample weights"


@dataclass(frozen=True)
class Prepared:
    rows: Rows
    space: Space
    skipped: dict[Hashable, str]
    n_rows: int
    weight_column: Hashable | None
    outcomes: tuple[Column, ...] = ()
    notes: tuple[Note, ...] = ()


class _Roles(NamedTuple):
    """The frame's columns by what they are for."""

    clustered: list[Hashable]
    #: The user's `rule_columns`.
    cut: list[Hashable] | None
    outcomes: list[Hashable]
    #: The reason for each column that is set aside before the survey.
    reserved: dict[Hashable, str]


def prepare(source: Source, options: Options, settings: Settings) -> Prepared:
    """`source` is a snapshot, and carries the given labels if there are any."""
    source, factors = fetching_for(source, options), dict(settings.column_weights)
    source.require(list(factors), "column_weights names")
    weight_column = None
    if options.sample_weight is not None:
        source = source.with_extra(WEIGHTS, options.sample_weight)
        weight_column = column_holding(source, WEIGHTS, options.sample_weight)
    roles = _roles(source, options, factors, weight_column, settings.label_column)
    names = list(dict.fromkeys([*roles.clustered, *(roles.cut or ()), *roles.outcomes]))
    check_width(len(names))
    source, survey = surveyed(source, names, settings)
    if not roles.clustered and UNWEIGHTED in roles.reserved.values():
        raise ValueError("column_weights is 0 for every column. Give some a positive weight.")

    chooser = Chooser(survey, settings.scale, settings.clean, settings.objective)
    columns, skipped = chooser.clustered(roles.clustered, options.columns is not None, factors)
    check_factors(factors, [column.name for column in columns], skipped | roles.reserved)
    space = Space(columns)
    if roles.cut is not None:
        rule_columns, useless = chooser.for_rules(roles.cut, columns)
        space, skipped = Space(columns, rule_columns), skipped | useless
    rows = rows_for(source, space, settings)
    findings: tuple[Note, ...] = ()
    if settings.clean and len(space.names) > 1 and options.centers is None:
        copies: dict[Hashable, str] = {}
        if roles.outcomes and options.columns is None and settings.method != EXPLAIN:
            outcomes = chooser.described(roles.outcomes, "outcomes", space.all_columns)
            # A column that the user has named in any argument stays.
            unnamed = [c for c in columns if c.name not in (*factors, *(roles.cut or ()))]
            pilot = pilot_beside(rows, outcomes, settings.seed)
            copies, findings = outcome_copies(unnamed, outcomes, pilot, roles.reserved)
        pilot = pilot_of(rows, settings.seed)
        codes = [chooser.scaled(column)[0] for column in nominal_codes(space, pilot, survey)]
        if copies or codes:
            space, skipped = _revised(space, copies, codes), skipped | copies
            rows = rows_for(source, space, settings)
    if settings.scale == "auto" and len(space.names) > 2:
        with serial_blas():
            space = weighted_by_correlation(space, pilot_of(rows, settings.seed))
        rows = rows.rescaled(space.all_columns)
    outcomes = chooser.described(roles.outcomes, "outcomes", space.all_columns)
    used = {column.name for column in space.all_columns}
    skipped = {name: why for name, why in (skipped | roles.reserved).items() if name not in used}
    notes = (*findings, *table_notes(survey, space.all_columns, outcomes, clean=settings.clean))
    notes = (*order_lines_note(source, survey, settings), *notes)
    return Prepared(rows, space, skipped, survey.rows, weight_column, outcomes, notes)


def _revised(space: Space, dropped: Collection[Hashable], new: Iterable[Column]) -> Space:
    """The space without some columns, and with categories in place of others."""
    by_name = {column.name: column for column in new}

    def revised(columns: Sequence[Column]) -> tuple[Column, ...]:
        # A missing-value indicator has its column's name, so the two become one category.
        kept = (by_name.get(c.name, c) for c in columns if c.name not in dropped)
        return tuple(dict.fromkeys(kept))

    return Space(revised(space.columns), space.rule_columns and revised(space.rule_columns))


def rows_for(source: Source, space: Space, settings: Settings) -> Rows:
    return Rows(source, space.all_columns, settings.given_labels)


def surveyed(
    source: Source,
    names: Sequence[Hashable],
    settings: Settings,
    spellings: Mapping[Hashable, Spelling] | None = None,
) -> tuple[Source, Survey]:
    """The source, in which empty rows have no weight under `clean`, and its survey."""
    quartiles = settings.scale in ("robust", "auto")
    survey = survey_of(source, names, quartiles=quartiles, clean=settings.clean, known=spellings)
    if not survey.rows:
        raise no_rows()
    if not survey.weight > 0:
        raise ValueError("sample_weight is zero for every row. Give some rows a positive weight.")
    check_largest_weight(min(float(survey.weight), 1))
    empty = count_empty_rows(source) if survey.may_have_empty_rows else 0
    if settings.clean and 0 < empty < survey.rows:
        source = source.ignoring_empty_rows(source.names)
        survey = survey_of(source, names, quartiles=quartiles, clean=True, known=spellings)
    return source, replace(survey, empty_rows=empty)


def no_rows() -> ValueError:
    return ValueError("The frame has no rows. Check the filter or the file that it came from.")


def _roles(
    source: Source,
    options: Options,
    factors: Mapping[Hashable, float],
    weight_column: Hashable | None,
    label_column: Hashable | None,
) -> _Roles:
    def names_in(argument: str, *, may_be_empty: bool = False) -> list[Hashable] | None:
        if (value := getattr(options, argument)) is None:
            return None
        names = column_list(value, source.names, argument, may_be_empty=may_be_empty)
        by_centers = argument == "columns" and options.centers is not None
        source.require(names, "centers or columns names" if by_centers else f"{argument} names")
        return names

    named, cut = names_in("columns"), names_in("rule_columns")
    excluded = names_in("exclude", may_be_empty=True) or []
    outcomes = names_in("outcomes", may_be_empty=True) or []
    for argument, chosen in (("columns", named), ("rule_columns", cut)):
        if both := [name for name in chosen or () if name in excluded]:
            raise ValueError(
                f"{listed(both)} is in both exclude and {argument}. Take it out of one."
            )

    reserved: dict[Hashable, str] = {name: UNWEIGHTED for name in factors if not factors[name]}
    if named is None:
        reserved |= {weight_column: WEIGHT_COLUMN} if weight_column is not None else {}
        reserved |= dict.fromkeys(excluded, EXCLUDED)
    reserved |= {label_column: "it holds the labels to explain"} if label_column is not None else {}
    names = [name for name in source.names if name not in outcomes] if named is None else named
    clustered = [name for name in names if name not in reserved]
    source.require(clustered, "columns names")
    if cut is not None and label_column is not None:
        cut = [name for name in cut if name != label_column]
    return _Roles(clustered, cut, outcomes, {n: why for n, why in reserved.items() if n in names})


def check_factors(
    factors: Mapping[Hashable, float], used: Sequence[Hashable], left_out: Mapping[Hashable, str]
) -> None:
    for name, factor in factors.items():
        if factor and name not in used:
            raise ValueError(
                f"column_weights names {name!r}, which is not clustered on "
                f"({left_out.get(name, 'it is not in columns')}). Take it out of column_weights, "
                "or name it in columns."
            )


def column_holding(source: Source, argument: str, values: object) -> Hashable | None:
    """The column that holds a per-row argument: named, or passed as `df[name]`."""
    if source.names_column(values):
        return values
    name = getattr(values, "name", None)
    if name is None or source.names.count(name) != 1:
        return None
    return name if source.only([name]).reduce(partial(_holds, argument, name), and_) else None


def _holds(argument: str, name: Hashable, partition: Partition) -> bool:
    return bool(partition.extras[argument].equals(*partition.columns([name])))
