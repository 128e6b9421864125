"""For a refit: scale a tree's columns on later rows, and move its splits onto those columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..fitting.order_lines import order_lines_note
from ..fitting.preparing import Prepared, rows_for
from ..fitting.rebinding import resurveyed
from ..fitting.table_notes import table_notes
from ..model.distributions import watched
from ..model.model import Model
from ..model.splits import SetSplit, Split
from ..model.tree import RuleTree
from ..table.cells.dtypes import Level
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
from ..table.survey.choosing import MOST_LEVELS, Chooser
from ..table.survey.scales import scale_of
from ..table.survey.tally import Tally
from .request import Request

_MOST_NEW_ANSWERS = 10


def rescaled(model: Model, request: Request, unseen: Mapping[Hashable, list[Level]]) -> Prepared:
    """The old columns are read as before. One that has become useless keeps its old scale.

    `unseen` holds the values that the old columns lack.
    """
    settings, old = request.settings, model.space
    added = [name for name in request.columns if name not in old.names]
    fresh_outcomes = [name for name in request.outcomes if name in request.source.names]
    scales = [wider for c in watched(old) if (wider := _wider_scale(c, unseen.get(c.name, [])))]
    source, survey = resurveyed(model, request.source, settings, [*added, *fresh_outcomes], scales)
    chooser = Chooser(survey, settings.scale, settings.clean, settings.objective)
    factors, earlier_factors = dict(settings.column_weights), dict(model.settings.column_weights)
    known: dict[Hashable, list[Column]] = {}
    for column in (c for c in watched(old) if c.name in survey.columns):
        # Only the user's factor changes. Those that scale="auto" chose stay.
        rise = (factors.get(column.name) or 1) / (earlier_factors.get(column.name) or 1)
        base = replace(column, weight=column.weight * rise)
        base = _rescaled_column(base, chooser, model.tree, unseen.get(column.name, ()))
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
    searched = [column for column in space.all_columns if column not in space.written_columns]
    notes = table_notes(survey, searched, present, clean=settings.clean)
    notes = (*order_lines_note(source, survey, settings), *notes)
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


def on_columns(tree: RuleTree, space: Space, fixed: Container[int]) -> RuleTree:
    """The same splits on the space's columns. Those on other columns stay as they are."""
    columns = {column.key: column for column in space.all_columns}
    return tree.with_nodes(
        {
            at: replace(branch, split=_on_column(branch.split, column, at in fixed))
            for at, branch in tree.branches.items()
            if (column := columns.get(branch.split.column.key))
        }
    )


def _rescaled_column(
    old: Column, chooser: Chooser, tree: RuleTree, unseen: Sequence[Level] = ()
) -> Column:
    found = chooser.column(old.name, named=True, may_be_constant=isinstance(old, CategoryColumn))
    old = replace(old, had_missing=old.had_missing or chooser.survey.missing_share(old.name) > 0)
    if type(found) is not type(old):
        if isinstance(old, CategoryColumn) and unseen:
            # On their own, these rows would be read as numbers or as a scale.
            return _with_new_values(old, replace(old, levels=(*old.levels, *unseen)), tree)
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
    shared = [level for level in fresh.levels if level in old.levels]
    if not shared or shared != [level for level in old.levels if level in shared]:
        return old
    levels = list(old.levels)
    place = levels.index(shared[0])
    for level in fresh.levels:
        if level not in levels:
            levels.insert(place, level)
        place = levels.index(level) + 1
    return replace(fresh, levels=tuple(levels), median=levels.index(fresh.value(fresh.median)))


def _wider_scale(column: Column, unseen: list[Level]) -> RankColumn | None:
    """A scale that `clean` found in words, with the unseen values in their places."""
    if not (unseen and isinstance(column, RankColumn) and column.from_text):
        return None
    # The old levels count most, so they keep their spellings and no stray answer spoils the scale.
    others = [*dict(column.variants), *column.off_scale, *unseen[:_MOST_NEW_ANSWERS]]
    counts = Counter(dict.fromkeys(others, 1) | dict.fromkeys(column.levels, 1000))
    wider = scale_of(column.name, Tally(counts, len(counts), np.empty(0)))
    in_order = wider and [level for level in wider.levels if level in column.levels]
    return wider if in_order == list(column.levels) else None


def _on_column(split: Split, column: Column, is_fixed: bool) -> Split:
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
    # Missing values follow the median, and a new median must not change a split that is to stay.
    missing_left = split.sides[0].takes_missing
    if is_fixed and carried.sides[0].takes_missing != missing_left:
        return replace(carried, missing_left=missing_left)
    return carried
