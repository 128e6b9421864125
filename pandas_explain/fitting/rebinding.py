"""What a fitted model needs to be measured, or fitted again, on other rows."""

from __future__ import annotations

import math
from collections.abc import Container, Hashable, Sequence
from dataclasses import replace

import numpy as np

from ..model.distributions import watched
from ..model.figures import Figures
from ..model.model import Model
from ..model.notes import Note, Subject, notes_about
from ..model.settings import Settings
from ..table.columns import Column
from ..table.empty_rows import count_empty_rows
from ..table.rows import Rows
from ..table.sources import LABELS, WEIGHTS, Source, source_of
from ..table.survey.survey import Survey, spelling_in
from .options import EXCLUDED
from .preparing import UNWEIGHTED, no_rows, rows_for, surveyed
from .searching import least_rows
from .table_notes import table_notes


def source_for(model: Model, frame: object, asker: str, spared: Container[Hashable] = ()) -> Source:
    """The frame with the weights and given labels that it holds under their names of the fit.

    It needs all of the model's columns but those that are `spared`.
    """
    source, settings = source_of(frame).snapshot(), model.settings
    needed = [column.name for column in model.space.all_columns if column.name not in spared]
    source.require(needed, f"{asker} needs", chosen=False)
    for argument, name in ((WEIGHTS, settings.weight_column), (LABELS, settings.label_column)):
        if name is not None and name in source.names:
            source = source.with_extra(argument, name)
    # A row is empty only if the columns that proved unusable are, so those are fetched too.
    unusable = [name for name, why in model.skipped.items() if why not in (EXCLUDED, UNWEIGHTED)]
    others = [*(outcome.column.name for outcome in model.outcomes), *unusable]
    # A refit measures drift first, even in a column that it is about to drop.
    used = [column.name for column in model.space.all_columns]
    return source.fetching([*used, *(name for name in others if name not in spared)])


def later_rows(model: Model, source: Source) -> Rows:
    if model.settings.clean and count_empty_rows(source, [model.space.columns[0].name]):
        source = source.ignoring_empty_rows(source.names)
    return rows_for(source, model.space, model.settings)


def rebound(model: Model, frame: object) -> tuple[Model, Rows]:
    """The same rules and scaling, with figures from another frame."""
    rows = later_rows(model, source_for(model, frame, "with_data"))
    measured = model.on_rows(rows)
    if not measured.figures.rows:
        raise no_rows()
    return replace(measured, notes=notes_that_hold(model, measured, rows.source)), rows


def notes_that_hold(model: Model, measured: Model, source: Source) -> tuple[Note, ...]:
    if not _same_figures(model.figures, measured.figures):
        return notes_about(model.notes, Subject.FIT)
    if not notes_about(model.notes, Subject.TABLE):
        return model.notes
    # Equal figures do not show that the user has blanked a stray cell, or mended an outcome.
    _, survey = resurveyed(model, source, model.settings)
    outcomes = [column for column, _ in model.outcomes if column.name in source.names]
    found = table_notes(survey, model.space.all_columns, outcomes, clean=model.settings.clean)
    return tuple(note for note in model.notes if note.subject is not Subject.TABLE or note in found)


def _same_figures(before: Figures, after: Figures) -> bool:
    """Whether they come from the same rows, in any order and however partitioned."""
    return all(
        figure.rows == after.nodes[at].rows
        and math.isclose(figure.cost, after.nodes[at].cost, abs_tol=1e-9)
        and np.allclose(figure.center, after.nodes[at].center)
        for at, figure in before.nodes.items()
    )


def resurveyed(
    model: Model,
    source: Source,
    settings: Settings,
    others: Sequence[Hashable] = (),
    readers: Sequence[Column] = (),
) -> tuple[Source, Survey]:
    """`surveyed` for the model's columns and outcomes, and for `others`.

    The model's are read as in the fit, unless one of `readers` takes their place.
    """
    columns = [*(outcome.column for outcome in model.outcomes), *watched(model.space), *readers]
    present = {column.name: column for column in columns if column.name in source.names}
    spellings = {name: found for name, column in present.items() if (found := spelling_in(column))}
    return surveyed(source, list(dict.fromkeys([*present, *others])), settings, spellings)


def settings_for_shape(model: Model, k: int, seed: int) -> Settings:
    """The settings of the fit, with room for a tree of the size that edits have left."""
    settings, tree = model.settings, model.tree
    leaves = len(tree.leaves)
    depth = settings.max_depth
    if depth is not None:
        depth = max(depth, *tree.depths.values(), (k - 1).bit_length())
    return replace(
        settings, k=k, seed=seed, max_depth=depth, max_leaves=leaves if leaves > k else None
    )


def least_rows_for_shape(model: Model, n_rows: int) -> int:
    """The size limit of the fit among so many rows, unless edits have gone below it."""
    settings, figures = replace(model.settings, k=1), model.figures
    smallest = min(figure.rows for figure in figures.clusters.values())
    if smallest < least_rows(settings, max(figures.rows, int(settings.min_cluster_size or 0))):
        return smallest * n_rows // figures.rows
    return least_rows(settings, n_rows)
