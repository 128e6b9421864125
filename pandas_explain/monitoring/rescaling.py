"""For a refit: scale a tree's columns on later rows, and move its splits onto those columns."""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping
from dataclasses import replace

from ..fitting.preparing import Prepared, rows_for
from ..fitting.rebinding import resurveyed
from ..fitting.table_notes import table_notes
from ..model.distributions import watched
from ..model.model import Model
from ..model.splits import SetSplit, Split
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
from ..table.space import Space
from ..table.survey.advice import folded
from ..table.survey.choosing import MOST_LEVELS, Chooser
from .request import Request


def rescaled(model: Model, request: Request, unseen: Container[Hashable]) -> Prepared:
    """The old columns are read as before. One that has become useless keeps its old scale.

    A scale of words is put in order anew if it is among those that have `unseen` values.
    """
    settings, old = request.settings, model.space
    added = [name for name in request.columns if name not in old.names]
    fresh_outcomes = [name for name in request.outcomes if name in request.source.names]
    source, survey = resurveyed(model, request.source, settings, [*added, *fresh_outcomes], unseen)
    chooser = Chooser(survey, settings.scale, settings.clean, settings.objective)
    factors, earlier_factors = dict(settings.column_weights), dict(model.settings.column_weights)
    known: dict[Hashable, list[Column]] = {}
    for column in (c for c in watched(old) if c.name in survey.columns):
        # Only the user's factor changes. Those that scale="auto" chose stay.
        rise = (factors.get(column.name) or 1) / (earlier_factors.get(column.name) or 1)
        base = _rescaled_column(replace(column, weight=column.weight * rise), chooser, model.tree)
        known[column.name] = [base]
        if column.name in old.gaps and isinstance(base, OrderedColumn):
            known[column.name].append(GapColumn.beside(base, old.gaps[column.name].height))
    if unknown := [name for name in added if name not in known]:
        for column in chooser.clustered(unknown, True, factors)[0]:
            known.setdefault(column.name, []).append(column)
    space = _space(model, request, known)
    rows = rows_for(source, space, settings)
    standard = replace(chooser, scale="standard")
    earlier = [
        _rescaled_column(column, standard, model.tree) if column.name in source.names else column
        for column, _ in model.outcomes
    ]
    outcomes = chooser.described(request.outcomes, "outcomes", [*earlier, *space.all_columns])
    present = [column for column in outcomes if column.name in source.names]
    notes = table_notes(survey, space.all_columns, present, clean=settings.clean)
    used = {column.name for column in space.all_columns}
    skipped = {n: why for n, why in {**model.skipped, **request.left_out}.items() if n not in used}
    return Prepared(rows, space, skipped, survey.rows, settings.weight_column, outcomes, notes)


def _space(model: Model, request: Request, known: Mapping[Hashable, list[Column]]) -> Space:
    """The user's own splits keep their columns, even those that are no longer clustered on."""
    old = model.space
    columns = tuple(
        column
        for name in request.columns
        for column in known[name]
        # A written rule may ask whether a value is missing without that being a trait.
        if name not in old.names or column.key in old.slices
    )
    cuttable = None
    if old.rule_columns is not None:
        names = [name for name in old.cuttable.names if name not in request.banned]
        cuttable = tuple(column for name in names for column in known[name])
        if not cuttable:
            raise ValueError("These changes leave none of rule_columns. Keep one for the rules.")
    given = {model.tree.branches[at].split.column.name for at in model.pinned}
    given |= {column.name for column in old.written_columns} - request.banned
    written = (column for name in known if name in given for column in known[name])
    return Space(columns, cuttable, tuple(c for c in written if c not in (cuttable or columns)))


def on_columns(tree: RuleTree, space: Space, pinned: Container[int]) -> RuleTree:
    """The same splits on the space's columns. Those on other columns stay as they are."""
    columns = {column.key: column for column in space.all_columns}
    return tree.with_nodes(
        {
            at: replace(branch, split=_on_column(branch.split, column, at in pinned))
            for at, branch in tree.branches.items()
            if (column := columns.get(branch.split.column.key))
        }
    )


def _rescaled_column(old: Column, chooser: Chooser, tree: RuleTree) -> Column:
    found = chooser.column(old.name, named=True, may_be_constant=isinstance(old, CategoryColumn))
    old = replace(old, had_missing=old.had_missing or chooser.survey.missing_share(old.name) > 0)
    if type(found) is not type(old):
        return old
    assert isinstance(found, Column)
    fresh = chooser.scaled(replace(found, weight=old.weight, had_missing=old.had_missing))[0]
    if isinstance(old, CategoryColumn) and isinstance(fresh, CategoryColumn):
        return _with_new_values(old, fresh, tree)
    if isinstance(old, RankColumn) and isinstance(fresh, RankColumn):
        return _with_new_ranks(old, fresh)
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
    most = max(MOST_LEVELS, len(old.levels))
    every = list(dict.fromkeys([*needed, *present, *old.levels]))
    levels = tuple(
        level for level in dict.fromkeys([*present, *old.levels]) if level in every[:most]
    )
    return replace(
        fresh,
        levels=levels,
        pooled=fresh.pooled or old.pooled or len(every) > most,
        variants=tuple(sorted(pair for pair in variants.items() if pair[1] in levels)),
    )


def _with_new_ranks(old: RankColumn, fresh: RankColumn) -> RankColumn:
    """The column with each new level in its place. If the order has changed, the old one stays."""
    known = {folded(str(text)): level for level in old.levels for text in old.spellings_of(level)}
    meant = {
        level: known.get(folded(str(level)), level) if old.from_text else level
        for level in fresh.levels
    }
    shared = [level for level in meant.values() if level in old.levels]
    if not shared or shared != [level for level in old.levels if level in shared]:
        return old
    levels = list(old.levels)
    place = levels.index(shared[0])
    for level in meant.values():
        if level not in levels:
            levels.insert(place, level)
        place = levels.index(level) + 1
    spellings = {(str(text), str(meant[v])) for v in meant for text in fresh.spellings_of(v)}
    return replace(
        fresh,
        levels=tuple(levels),
        median=levels.index(meant[fresh.value(fresh.median)]),
        variants=tuple(
            sorted({*old.variants, *(pair for pair in spellings if pair[0] != pair[1])})
        ),
        off_scale=tuple(dict.fromkeys([*old.off_scale, *fresh.off_scale])),
    )


def _on_column(split: Split, column: Column, is_pinned: bool) -> Split:
    if isinstance(split, SetSplit):
        assert isinstance(column, CategoryColumn)
        listed = split.sides[0]
        missing = [column.missing_code] * listed.takes_missing
        codes = frozenset([*map(column.levels.index, listed.levels), *missing])
        return replace(split, column=column, codes=codes)
    assert isinstance(column, OrderedColumn)
    threshold = split.threshold if column.integral else float(split.threshold)
    if isinstance(column, RankColumn):
        threshold = column.levels.index(split.column.value(split.threshold))
    carried = replace(split, column=column, threshold=threshold)
    # Missing values follow the median, and a new median must not change the user's rule.
    missing_left = split.sides[0].takes_missing
    if is_pinned and carried.sides[0].takes_missing != missing_left:
        return replace(carried, missing_left=missing_left)
    return carried
