"""For a refit: scale a tree's columns on later rows, and move its splits onto those columns."""

from __future__ import annotations

from dataclasses import replace

from ..fitting.preparing import Prepared, rows_for
from ..fitting.rebinding import resurveyed
from ..fitting.table_notes import table_notes
from ..model.distributions import watched
from ..model.model import Model
from ..model.settings import Settings
from ..model.splits import SetSplit, Split, ThresholdSplit
from ..model.tree import RuleTree
from ..table.columns import (
    CategoryColumn,
    Column,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from ..table.columns.categories import positions_among
from ..table.sources import Source
from ..table.space import Space
from ..table.survey.choosing import MOST_LEVELS, Chooser


def rescaled(model: Model, source: Source, settings: Settings) -> tuple[Prepared, RuleTree]:
    """The same columns, read as before. One that has become useless keeps its old scale."""
    space = model.space
    outcomes = [outcome.column for outcome in model.outcomes]
    source, survey = resurveyed(model, source, settings)
    chooser = Chooser(survey, settings.scale, settings.clean, settings.objective)
    new = {column.key: _rescaled_column(column, chooser, model.tree) for column in watched(space)}
    for name, gaps in space.gaps.items():
        base = new[name]
        assert isinstance(base, OrderedColumn)
        new[gaps.key] = GapColumn.beside(base, gaps.height)
    cuttable = space.rule_columns and tuple(new[c.key] for c in space.rule_columns)
    space = Space(tuple(new[column.key] for column in space.columns), cuttable)
    outcomes = [new.get(column.key, column) for column in outcomes]
    present = [column for column in outcomes if column.name in source.names]
    notes = table_notes(survey, space.all_columns, present, clean=settings.clean)
    rows, skipped = rows_for(source, space, settings), dict(model.skipped)
    prepared = Prepared(
        rows, space, skipped, survey.rows, settings.weight_column, tuple(outcomes), notes
    )
    branches = {
        at: replace(branch, split=_on_column(branch.split, new[branch.split.column.key]))
        for at, branch in model.tree.branches.items()
    }
    return prepared, model.tree.with_nodes(branches)


def _rescaled_column(old: Column, chooser: Chooser, tree: RuleTree) -> Column:
    found = chooser.column(old.name, named=True, may_be_constant=isinstance(old, CategoryColumn))
    old = replace(old, had_missing=old.had_missing or chooser.survey.missing_share(old.name) > 0)
    if type(found) is not type(old) or isinstance(found, RankColumn):
        return old
    assert isinstance(found, Column)
    fresh = chooser.scaled(replace(found, weight=old.weight, had_missing=old.had_missing))[0]
    if isinstance(old, CategoryColumn) and isinstance(fresh, CategoryColumn):
        return _with_new_values(old, fresh, tree)
    assert isinstance(old, OrderedColumn) and isinstance(fresh, OrderedColumn)
    column = replace(old, median=fresh.median, spread=fresh.spread, bend=fresh.bend)
    if isinstance(column, NumberColumn) and isinstance(fresh, NumberColumn):
        whole, flag = column.whole and fresh.whole, column.flag and fresh.flag
        return replace(column, whole=whole, flag=flag, bits=min(column.bits, fresh.bits))
    return column


def _with_new_values(old: CategoryColumn, fresh: CategoryColumn, tree: RuleTree) -> CategoryColumn:
    """The column with old and new levels. An old level keeps its spelling.

    Where there are too many, those that the rules name are kept first, then those present now.
    """
    splits = [branch.split for branch in tree.branches.values()]
    listed = {
        c for s in splits if isinstance(s, SetSplit) and s.column.key == old.key for c in s.codes
    }
    variants = dict(old.variants)
    for value in fresh.levels:
        spellings = [variants.get(str(text), text) for text in fresh.spellings_of(value)]
        [known, *_] = sorted(positions_among(old.levels, spellings, old.size))
        level = old.levels[known] if known < old.size else value
        texts = (text for text in fresh.spellings_of(value) if isinstance(text, str))
        variants |= {text: str(level) for text in texts if text not in (*old.levels, str(level))}
    present = [variants.get(str(value), value) for value in fresh.levels]
    places = positions_among(old.levels, present, -1)
    present = [
        value if at < 0 else old.levels[at] for value, at in zip(present, places, strict=True)
    ]
    needed = [level for code, level in enumerate(old.levels) if code in listed]
    every = list(dict.fromkeys([*needed, *present, *old.levels]))
    levels = tuple(
        level for level in dict.fromkeys([*present, *old.levels]) if level in every[:MOST_LEVELS]
    )
    return replace(
        fresh,
        levels=levels,
        pooled=fresh.pooled or old.pooled or len(every) > MOST_LEVELS,
        variants=tuple(sorted(pair for pair in variants.items() if pair[1] in levels)),
    )


def _on_column(split: Split, column: Column) -> Split:
    if isinstance(split, ThresholdSplit):
        assert isinstance(column, OrderedColumn)
        return ThresholdSplit(
            column, split.threshold if column.integral else float(split.threshold)
        )
    assert isinstance(column, CategoryColumn)
    listed = split.sides[0]
    missing = [column.missing_code] * listed.takes_missing
    return SetSplit(column, frozenset([*map(column.levels.index, listed.levels), *missing]))
