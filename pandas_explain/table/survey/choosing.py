"""Decide from a survey which columns are used, as what, and why the others are left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...messages import warn
from ..cells.dtypes import Level
from ..columns import (
    CategoryColumn,
    Column,
    DateColumn,
    DurationColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ..sources import Source
from .advice import MOST_STRAYS, advice, folded, lookalikes, lost_answers
from .auto_scale import auto_scaled
from .csv_mistakes import wrong_header, wrong_separator
from .identifiers import (
    TIMESTAMP,
    coded_values,
    is_stored_index,
    name_words,
    named_as_identifier,
    number_identifier,
    text_identifier,
)
from .statistics import Statistics
from .survey import Survey, infinity_error, survey_of
from .tally import Tally

MOST_LEVELS = 50
MOST_ENCODED_COLUMNS = 10_000
# `clean` adds a missing-value indicator to a column that is missing in this share of rows or more.
_MANY_GAPS = 0.05
_HOW_DATES_ARE_READ = ("zone", "period", "from_text", "spelling", "digits")

Chosen = tuple[tuple[Column, ...], dict[Hashable, str]]


class Unusable(NamedTuple):
    reason: str
    #: Whether the user most likely wants the column, and should hear how to get it.
    needs_warning: bool = False


@dataclass(frozen=True)
class Chooser:
    survey: Survey
    scale: str | None = "standard"
    clean: bool = False
    objective: str = "kmeans"

    def clustered(
        self, names: Sequence[Hashable], named: bool, weights: Mapping[Hashable, float]
    ) -> Chosen:
        """The usable columns, and the reason for each of the others."""
        if warning := wrong_header(self.survey):
            warn(warning)
        columns, skipped = self._usable(names, named, "columns" if named else None, weights)
        _check_usable(columns, skipped, "columns")
        _check_magnitude(columns, self.survey)
        return columns, skipped

    def for_rules(self, names: Sequence[Hashable], known: Sequence[Column]) -> Chosen:
        """The columns for `rule_columns`. An unusable one is skipped rather than an error."""
        known_names = {column.name for column in known}
        others, skipped = self._usable([n for n in names if n not in known_names], True, None, {})
        positions = {name: position for position, name in enumerate(names)}
        wanted = (column for column in (*known, *others) if column.name in positions)
        columns = tuple(sorted(wanted, key=lambda column: positions[column.name]))
        _check_usable(columns, skipped, "rule_columns")
        return columns, skipped

    def described(
        self, names: Sequence[Hashable], argument: str, known: Sequence[Column]
    ) -> tuple[Column, ...]:
        """Columns that clusters are only compared on, such as outcomes. They may be constant."""
        columns = {column.name: column for column in known if not isinstance(column, GapColumn)}
        standard_scale = replace(self, scale="standard")
        for name in (name for name in names if name not in columns):
            described = standard_scale.column(name, named=True, may_be_constant=True)
            if isinstance(described, Unusable):
                raise self._error(name, described, argument)
            columns[name] = described
        return tuple(columns[name] for name in names)

    def _usable(
        self,
        names: Sequence[Hashable],
        named: bool,
        required_by: str | None,
        weights: Mapping[Hashable, float],
    ) -> Chosen:
        columns: list[Column] = []
        skipped: dict[Hashable, str] = {}
        for name in names:
            column = self.column(name, named=named)
            if isinstance(column, Unusable):
                if required_by:
                    raise self._error(name, column, required_by)
                if column.needs_warning:
                    warn(f"Column {name!r} was left out: {column.reason}")
                skipped[name] = column.reason
                continue
            columns += self.scaled(replace(column, weight=weights.get(name, 1.0)))
            if not self.clean:
                self._warn_of(column)
        return tuple(columns), skipped

    def scaled(self, column: Column) -> list[Column]:
        """The column with its scaling, followed by its missing-value indicator if it gets one."""
        surveyed, auto = self.survey.columns[column.name], self.scale == "auto"
        column = auto_scaled(column, surveyed.statistics, self.objective) if auto else column
        if not self.clean or not isinstance(column, OrderedColumn):
            return [column]
        if self.survey.missing_share(column.name) < _MANY_GAPS:
            return [column]
        gaps = GapColumn.beside(column)
        return [column, auto_scaled(gaps, None, self.objective) if auto else gaps]

    def _warn_of(self, column: Column) -> None:
        name = column.name
        if (share := self.survey.missing_share(name)) > 0.5:
            ordered = isinstance(column, OrderedColumn)
            warn(
                f"Column {name!r} is mostly missing ({min(share, 0.99):.0%} of rows), and those "
                f"rows count as {'its median' if ordered else 'a value of their own'}. Fill it, "
                "or leave it out with exclude=[...]."
            )
        if isinstance(column, CategoryColumn) and (warning := lookalikes(name, column.levels)):
            warn(warning)

    def _error(self, name: Hashable, unusable: Unusable, argument: str) -> ValueError:
        as_codes = unusable.needs_warning and self.survey.columns[name].spellings
        other_way = ', make it a category with .astype("category"),' if as_codes else ""
        return ValueError(
            f"Column {name!r} cannot be used: {unusable.reason}. Mend it{other_way} or take it out "
            f"of {argument}."
        )

    def column(
        self, name: Hashable, *, named: bool, may_be_constant: bool = False
    ) -> Column | Unusable:
        """The column to use, or why there is none. One that the user `named` is never an ID."""
        survey = self.survey
        surveyed = survey.columns[name]
        if not named and is_stored_index(name):
            return Unusable("identifier: the index that pandas stored")
        if surveyed.infinities > max(2, MOST_STRAYS * survey.rows):
            raise infinity_error(name)
        if not surveyed.present or (surveyed.spellings and not surveyed.spellings.rows):
            return Unusable("empty")
        problem = surveyed.details.get("problem") or wrong_separator(survey, name, named=named)
        if problem:
            return Unusable(problem, needs_warning=True)
        if surveyed.kind == "other":
            cell_type = surveyed.details["cell_type"]
            return Unusable(f"its {cell_type} values are not numbers, dates or categories")
        if (stats := surveyed.statistics) is not None:
            if stats.low == stats.high and not may_be_constant:
                complete = stats.count == survey.rows - survey.empty_rows
                return Unusable("constant" if complete else "constant where present")
            if reason := not named and identifier_reason(survey, name):
                return Unusable(reason)
            is_number = surveyed.kind == "number" and not surveyed.details.get("from_text")
            codes = coded_values(name, stats) if self.clean and is_number else ()
            if codes and not _is_among_ratings(survey, name):
                # A sketch of a long column can miss a rare code.
                pooled = len(stats.sketch.values) < stats.count
                gaps = stats.count < survey.rows
                return CategoryColumn(
                    name=name, levels=codes, pooled=pooled, pooled_alike=False, had_missing=gaps
                )
            return self._ordered_column(name, stats)
        return self._category_column(name, named, may_be_constant)

    def _category_column(
        self, name: Hashable, named: bool, may_be_constant: bool
    ) -> CategoryColumn | Unusable:
        survey = self.survey
        surveyed = survey.columns[name]
        assert surveyed.tally is not None
        tally, variants = _merge_lookalikes(surveyed.tally) if self.clean else (surveyed.tally, {})
        had_missing = surveyed.present < survey.rows - survey.empty_rows * self.clean
        if tally.distinct + had_missing < 2 and not may_be_constant:
            return Unusable("constant")
        if not named and named_as_identifier(name, tally, surveyed.present):
            return Unusable("identifier, by its name")
        spellings = surveyed.spellings
        if spellings and (suggested := advice(name, spellings, surveyed.tally.distinct)):
            is_stamp = suggested.text.startswith("dates") and TIMESTAMP.search(name_words(name))
            if self.clean and is_stamp and not named:
                # Converted, it would only make segments of when the rows came in.
                return Unusable("a timestamp, held as text")
            if self.clean and (warning := lost_answers(name, spellings, suggested)):
                return Unusable(warning, True)
            hint = "; clean=True reads it" if suggested.spelling and not self.clean else ""
            return Unusable(suggested.text.replace("; convert", f"{hint}; convert", 1), True)
        if reason := not named and identifier_reason(survey, name):
            return Unusable(reason)
        levels = tally.commonest(MOST_LEVELS)
        if (
            self.clean
            and not named
            and 2 * sum(map(tally.counts.__getitem__, levels)) < surveyed.present
        ):
            return Unusable(f"too many rare values: the {MOST_LEVELS} commonest hold under half")
        if surveyed.kind == "boolean" and len(levels) == 1:
            levels = (*levels, not levels[0])
        return CategoryColumn(
            name=name,
            levels=levels,
            pooled=tally.distinct > MOST_LEVELS,
            pooled_alike=False,
            had_missing=surveyed.present < survey.rows,
            variants=tuple(sorted(pair for pair in variants.items() if pair[1] in levels)),
        )

    def _ordered_column(self, name: Hashable, stats: Statistics) -> OrderedColumn:
        survey = self.survey
        surveyed = survey.columns[name]
        plain_text = surveyed.spellings.readable_as if surveyed.spellings else None
        scaling: dict[str, Any] = {
            "median": stats.median,
            "spread": stats.spread(self.scale, survey.weight),
            "had_missing": stats.count < survey.rows,
        }
        details: dict[str, Any] = {**surveyed.details, **scaling, "name": name}
        details |= {"from_text": True} if plain_text else {}
        if isinstance(reader := details.get("spelling"), RankColumn):
            return replace(reader, **scaling)
        if surveyed.holds_numbers:
            flag = stats.whole and stats.low >= 0 and stats.high <= 1
            drops = bool(surveyed.infinities)
            return NumberColumn(**details, whole=stats.whole, flag=flag, drops_infinities=drops)
        if surveyed.kind == "category":
            return RankColumn(**details)
        if self.scale is None:
            # Unscaled times are counted in days, so that the dtype's unit does not matter.
            details["spread"] = 86_400e9
        if surveyed.kind == "duration":
            return DurationColumn(**details)
        if plain_text == "zoned_date":
            details["zone"] = "UTC"
        if isinstance(reader, DateColumn):
            details |= {key: getattr(reader, key) for key in _HOW_DATES_ARE_READ}
        dates = DateColumn(**details, lenient=self.clean and not details.get("period"))
        # Missing values count as the median, so it must be a value that the column could hold.
        return replace(dates, median=dates.day_start(dates.median)) if dates.whole_days else dates


def identifier_reason(survey: Survey, name: Hashable) -> str | None:
    """Why a column is an identifier or free text, if it is."""
    surveyed = survey.columns[name]
    if surveyed.statistics is not None:
        # No key is written with a currency or a unit.
        marked = getattr(surveyed.details.get("spelling"), "replacements", ())
        plain = surveyed.holds_numbers and not marked
        return number_identifier(name, surveyed.statistics) if plain else None
    if surveyed.tally is None or not surveyed.present:
        return None
    if named_as_identifier(name, surveyed.tally, surveyed.present):
        return "identifier, by its name"
    return text_identifier(surveyed.tally, surveyed.present, surveyed.spellings)


def _is_among_ratings(survey: Survey, name: Hashable) -> bool:
    """Whether it is in a run of columns on one scale, as Country is among Folk, Pop and Rock."""
    at, columns = list(survey.columns).index(name), list(survey.columns.items())
    # Columns of codes often stand together too.
    spans = [
        (stats.low, stats.high)
        if (stats := column.statistics) and (other == name or not coded_values(other, stats))
        else None
        for other, column in columns[max(0, at - 1) : at + 2]
    ]
    return len(spans) == 3 and len(set(spans)) == 1


def _merge_lookalikes(tally: Tally) -> tuple[Tally, dict[str, str]]:
    """Count texts that differ only in case, spaces or Unicode form under the commonest of them.

    Also returns the level that each other spelling stands for.
    """
    chosen: dict[str, str] = {}
    counts: Counter[Level] = Counter()
    variants: dict[str, str] = {}
    for value in tally.commonest(len(tally.counts)):
        level = value
        if isinstance(value, str):
            level = chosen.setdefault(folded(value), value.strip() or value)
            variants |= {value: level} if level != value else {}
        counts[level] += tally.counts[value]
    distinct = tally.distinct - len(tally.counts) + len(counts)
    return replace(tally, counts=counts, distinct=distinct), variants


def _check_usable(columns: Sequence[Column], skipped: dict[Hashable, str], argument: str) -> None:
    if not columns:
        reasons = [f"{str(name)[:60]!r}: {reason}" for name, reason in skipped.items()][:10]
        purpose = "cluster on" if argument == "columns" else f"cut in {argument}"
        raise ValueError(
            f"The frame has no usable column to {purpose}"
            + (f" ({'; '.join(reasons)})" if reasons else "")
            + ". Add or convert a column, or name an identifier in columns=[...] to use it anyway."
        )
    check_width(sum(len(c.levels) if isinstance(c, CategoryColumn) else 1 for c in columns))


def check_width(width: int) -> None:
    if width > MOST_ENCODED_COLUMNS:
        raise ValueError(
            f"The frame has {width} encoded columns (one per number, one per category value), "
            f"above the limit of {MOST_ENCODED_COLUMNS}. Choose fewer with columns=[...]."
        )


def _check_magnitude(columns: Sequence[Column], survey: Survey) -> None:
    """Squared distances must neither overflow nor all vanish."""

    def extent(column: Column) -> float:
        stats = survey.columns[column.name].statistics
        if stats is None or not isinstance(column, OrderedColumn):
            return column.weight
        return stats.range / column.spread * column.weight

    widest = max(columns, key=extent)
    if not 1e-120 < extent(widest) < 1e120:
        raise ValueError(
            f"Column {widest.name!r} spans {extent(widest):.1e} after scaling, too extreme to "
            "square. Use scale='standard' and moderate column_weights."
        )


def columns_named(
    source: Source, names: Sequence[Hashable], argument: str, known: Sequence[Column], clean: bool
) -> list[Column]:
    """The `known` columns of these names, the last if there are two. Others are surveyed now."""
    columns = {column.name: column for column in known if not isinstance(column, GapColumn)}
    if others := [name for name in names if name not in columns]:
        chooser = Chooser(survey_of(source, others, clean=clean), clean=clean)
        columns |= zip(others, chooser.described(others, argument, ()), strict=True)
    return [columns[name] for name in names]
