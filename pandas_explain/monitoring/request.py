"""Check the arguments of `refit`, and lay them over the settings of the fit."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..fitting.options import EXCLUDED, checked_k, column_factors, column_list
from ..fitting.pipeline import checked_labels
from ..fitting.preparing import UNWEIGHTED, WEIGHT_COLUMN, check_factors, column_holding
from ..fitting.rebinding import settings_for_shape, source_for
from ..messages import in_words, listed, suggestion
from ..model.model import Model
from ..model.settings import Settings
from ..model.tree import ROOT
from ..table.sources import WEIGHTS, Source, source_of

_CHANGES = ("k", "columns", "exclude", "column_weights", "outcomes", "sample_weight")


@dataclass(frozen=True)
class Request:
    source: Source
    settings: Settings
    #: The columns to cluster on.
    columns: list[Hashable]
    outcomes: list[Hashable]
    #: The reason for each column that is no longer clustered on.
    left_out: dict[Hashable, str]
    #: The columns that rules may no longer use.
    banned: set[Hashable]
    #: The clusters are to be judged by other columns or other weights than in the fit.
    redefines: bool
    #: The fit had sample weights, and these rows came without.
    lacks_weights: bool


def checked_request(old: Model, frame: object, changes: Mapping[str, Any]) -> Request:
    if unknown := [name for name in changes if name not in _CHANGES]:
        name = unknown[0]
        hint = suggestion(name, _CHANGES).partition("Choose from")[0]
        raise TypeError(
            f"refit cannot change {name!r}. It takes {in_words(_CHANGES, 6)}; for anything else, "
            f"fit again. {hint}".strip()
        )
    source, settings = source_of(frame), old.settings
    outcomes = [column.name for column, _ in old.outcomes]

    def names_in(argument: str, known: list[Hashable]) -> list[Hashable]:
        if (value := changes.get(argument)) is None:
            return []
        names = column_list(value, source.names, argument, may_be_empty=argument != "columns")
        source.require([name for name in names if name not in known], f"{argument} names")
        return names

    named = names_in("columns", [])
    excluded = names_in("exclude", [*(c.name for c in old.space.all_columns), *old.skipped])
    if both := [name for name in named if name in excluded]:
        raise ValueError(f"{listed(both)} is in both exclude and columns. Take it out of one.")
    left_out = {name: "it is not in columns" for name in old.space.names if named}
    if "outcomes" in changes:
        earlier, outcomes = outcomes, names_in("outcomes", outcomes)
        left_out |= {name: "it is in outcomes" for name in outcomes if name not in earlier}
    if "sample_weight" in changes:
        settings = replace(settings, weight_column=None)
    # Only the columns that stay are needed, and those of the old rules, to tell who moves.
    spared = {*left_out, *excluded} - {*named, *(column.name for column in old.tree.columns)}
    source = source_for(replace(old, settings=settings), frame, "refit", spared)
    if (weights := changes.get("sample_weight")) is not None:
        source = source.with_extra(WEIGHTS, weights)
        settings = replace(settings, weight_column=column_holding(source, WEIGHTS, weights))
        left_out |= {
            name: WEIGHT_COLUMN for name in old.space.names if name == settings.weight_column
        }
    left_out = {n: why for n, why in left_out.items() if n not in named}
    left_out |= dict.fromkeys(excluded, EXCLUDED)

    factors = dict(settings.column_weights)
    if "column_weights" in changes:
        factors = column_factors(changes["column_weights"])
        source.require(list(factors), "column_weights names")
    else:
        factors = {n: f for n, f in factors.items() if (n not in left_out if f else n not in named)}
    left_out |= {name: UNWEIGHTED for name, factor in factors.items() if not factor}
    returning = [name for name in factors if old.skipped.get(name) == UNWEIGHTED]
    unusable = {*left_out, settings.label_column}
    columns = [name for name in named or [*old.space.names, *returning] if name not in unusable]
    if not columns:
        raise ValueError("These changes leave no column to cluster on. Name some in columns=[...].")
    check_factors(factors, columns, {**old.skipped, **left_out})
    reweights = set(columns) != set(old.space.names) or factors != dict(settings.column_weights)

    settings = replace(settings, column_weights=tuple(factors.items()))
    source = source.fetching([*columns, *outcomes])
    settings = _sized(replace(old, settings=settings), source, changes.get("k"))
    banned = {*excluded, *(name for name in left_out if name in outcomes)}
    lacks_weights = (
        "sample_weight" not in changes
        and _had_weights(old)
        and settings.weight_column not in source.names
    )
    redefines = (
        reweights or "sample_weight" in changes or bool(banned & {*old.space.cuttable.names})
    )
    return Request(source, settings, columns, outcomes, left_out, banned, redefines, lacks_weights)


def _had_weights(model: Model) -> bool:
    """Older files do not record it. Under `clean`, one cluster may hold rows that are empty."""
    figures, whole = model.figures, model.figures.nodes[ROOT]
    if figures.weighted or model.settings.weight_column is not None:
        return True
    uneven = sum(figure.weight != figure.rows for figure in figures.clusters.values())
    return uneven > model.settings.clean or whole.weight > whole.rows


def _sized(old: Model, source: Source, k: object) -> Settings:
    """The settings for the size that is asked for or that edits have left, and the rows' labels."""
    if not old.explained:
        present = len(old.names)
        wanted = present if k is None else checked_k(k)
        settings = settings_for_shape(old, wanted, old.settings.seed)
        spare_leaves = len(old.tree.leaves) - present
        return replace(settings, max_leaves=wanted + spare_leaves if spare_leaves else None)
    if k is not None:
        raise ValueError("A tree from explain has a cluster for each given label. Leave k out.")
    if old.settings.label_column not in source.names:
        raise ValueError(
            "refit explains the given labels again, but these rows came without them. Pass explain "
            "the labels as a column, and give refit a frame that has that column."
        )
    found = checked_labels(source)
    # In their old order, which gives the colours.
    labels = dict.fromkeys(
        [*(label for label in old.settings.given_labels if label in found), *found]
    )
    settings = settings_for_shape(old, len(labels), old.settings.seed)
    return replace(settings, given_labels=tuple(labels))
