"""A tree's columns with the scale and the values of later rows, and its splits on them."""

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


def renewed(model: Model, source: Source, settings: Settings) -> tuple[Prepared, RuleTree]:
    """The same columns, read as before. One that has become useless keeps its old scale."""
    space = model.space
    outcomes = [own.column for own in model.outcomes]
    source, survey = resurveyed(model, source, settings)
    chooser = Chooser(survey, settings.scale, settings.clean, settings.objective)
    new = {own.key: _renewed(own, chooser, model.tree) for own in watched(space)}
    for name, gaps in space.gaps.items():
        of = new[name]
        assert isinstance(of, OrderedColumn)
        new[gaps.key] = GapColumn.beside(of, gaps.height)
    cuttable = space.rule_columns and tuple(new[own.key] for own in space.rule_columns)
    space = Space(tuple(new[own.key] for own in space.columns), cuttable)
    outcomes = [new.get(own.key, own) for own in outcomes]
    present = [column for column in outcomes if column.name in source.names]
    notes = table_notes(survey, space.all_columns, present, clean=settings.clean)
    rows, skipped = rows_for(source, space, settings), dict(model.skipped)
    prepared = Prepared(
        rows, space, skipped, survey.rows, settings.weight_column, tuple(outcomes), notes
    )
    branches = {
        at: replace(branch, split=_moved(branch.split, new[branch.split.column.key]))
        for at, branch in model.tree.branches.items()
    }
    return prepared, model.tree.with_nodes(branches)


def _renewed(old: Column, chooser: Chooser, tree: RuleTree) -> Column:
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
    """The values that the rules name come first, and an old value keeps its spelling."""
    splits = [branch.split for branch in tree.branches.values()]
    listed = {
        c for s in splits if isinstance(s, SetSplit) and s.column.key == old.key for c in s.codes
    }
    variants = dict(old.variants)
    for own in fresh.levels:
        spellings = [variants.get(str(text), text) for text in fresh.spellings_of(own)]
        [known, *_] = sorted(positions_among(old.levels, spellings, old.size))
        level = old.levels[known] if known < old.size else own
        texts = (text for text in fresh.spellings_of(own) if isinstance(text, str))
        variants |= {text: str(level) for text in texts if text not in (*old.levels, str(level))}
    present = [variants.get(str(own), own) for own in fresh.levels]
    places = positions_among(old.levels, present, -1)
    present = [own if at < 0 else old.levels[at] for own, at in zip(present, places, strict=True)]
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


def _moved(split: Split, column: Column) -> Split:
    if isinstance(split, ThresholdSplit):
        assert isinstance(column, OrderedColumn)
        return ThresholdSplit(
            column, split.threshold if column.integral else float(split.threshold)
        )
    assert isinstance(column, CategoryColumn)
    listed = split.sides[0]
    missing = [column.missing_code] * listed.takes_missing
    return SetSplit(column, frozenset([*map(column.levels.index, listed.levels), *missing]))
