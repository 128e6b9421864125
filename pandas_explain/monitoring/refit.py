"""A tree for later rows that starts from the rules of an earlier one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from ..analysis.names import suggest_names
from ..core.arrays import Ints
from ..cutting.thresholds import rounded_in_place
from ..fitting.pipeline import (
    checked_labels,
    explain_prepared,
    fit_prepared,
    model_of,
    relabelled,
    sample_for,
)
from ..fitting.preparing import Prepared
from ..fitting.progress import Report, progress_bar
from ..fitting.rebinding import least_rows_for_shape, rebound, settings_for_shape
from ..fitting.reference import first_centers, given_centers
from ..fitting.searching import retuned
from ..fitting.training_sample import TrainingSample
from ..messages import counted, in_words
from ..model.model import Model, default_name
from ..model.notes import Note, Subject, notes_about
from ..model.palette import PALETTE
from ..model.settings import Settings
from ..model.tree import Label, RuleTree
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sources import Source
from .matching import matched_labels, overlap
from .rescaling import rescaled
from .shifts import VERDICTS, Shifts, shifts

# The share of the cost, or after `explain` of the rows in agreement, that a new shape must gain.
_CLEAR_GAIN = 0.05
# Likewise for moving thresholds at all, so that they do not jitter from month to month.
_WORTH_MOVING = 0.002
_MOST_RULES_LISTED = 5


def refit(model: Model, frame: object) -> tuple[Model, Rows]:
    now, rows = rebound(model, frame, "refit")
    found = shifts(model, now, rows)
    if _same_rows(found):
        kept = notes_about(now.notes, Subject.TABLE, Subject.FIT, Subject.TREE)
        return replace(now, notes=(_note("no rule changed, and no row moves."), *kept)), rows
    with progress_bar(None) as report, serial_blas():
        settings = _settings(model, rows.source)
        prepared, tree = rescaled(model, rows.source, settings)
        new = _best(found, prepared, tree, settings, report)
    shared = overlap(model.tree, new.tree, rows.source)
    labels = _labels(model, new, shared)
    same = [[labels[now] == then for now in new.tree.clusters] for then in model.tree.clusters]
    new = _inheriting(model, relabelled(new, labels))
    notes = _notes(model, new, int(shared[np.array(same)].sum()))
    return replace(new, notes=(*notes, *new.notes)), prepared.rows


def _same_rows(found: Shifts) -> bool:
    then, now = found.then.figures, found.now.figures
    if any(figure.rows != now.nodes[at].rows for at, figure in then.nodes.items()):
        return False
    if then.agreement - now.agreement > 1e-9:
        return False
    # The cost differs if the weights came as an array, which new rows do not bring.
    return math.isclose(then.cost, now.cost) or not any(c.moved for c in found.columns.values())


def _settings(old: Model, source: Source) -> Settings:
    """The fit's settings, for the size that edits have left and the labels that the rows have."""
    if not old.explained:
        return settings_for_shape(old, len(old.names), old.settings.seed)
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


def _best(
    found: Shifts, prepared: Prepared, tree: RuleTree, settings: Settings, report: Report
) -> Model:
    """The smallest change that fits: the old rules, new thresholds, or a tree of another shape."""
    old, sample = found.then, sample_for(prepared, settings)
    best = None
    if settings.given_labels == old.settings.given_labels:
        best = _in_the_old_shape(found, prepared, sample, tree, settings)
    if best is not None and not _may_change_shape(found):
        return best
    fit = explain_prepared if old.explained else fit_prepared
    if best is None:
        return fit(prepared, sample, settings, report)
    # The limits may allow no other tree on these rows.
    with suppress(ValueError):
        fresh = fit(prepared, sample, settings, report)
        best = fresh if _gain(best, fresh) > _CLEAR_GAIN else best
    return best


def _in_the_old_shape(
    found: Shifts, prepared: Prepared, sample: TrainingSample, tree: RuleTree, settings: Settings
) -> Model | None:
    old = found.then
    least = least_rows_for_shape(old, prepared.n_rows)
    tuned = retuned(tree, prepared.space, replace(settings, k=len(old.names)), sample, least)
    if tuned is None:
        return None
    moved = {
        at for at, branch in tree.branches.items() if found.columns[branch.split.column.name].moved
    }
    # An old threshold may still separate groups that have moved, but lie close to one of them.
    centred = rounded_in_place(tuned, prepared.rows)
    # In a tree that may have been edited, any threshold could be the user's. Each therefore stays
    # until its column moves.
    tuned = (tuned if old.edited is False else tree).with_nodes(
        {at: centred.nodes[at] for at in moved}
    )
    if old.explained:
        centers = given_centers(prepared, old.objective, settings.k)
    else:
        centers = first_centers(sample, settings)
    trees = [tuned] if tuned == tree or moved else [tree, tuned]
    models = [model_of(prepared, sample, settings, option, centers) for option in trees]
    valid = [
        model
        for model in models
        if all(figure.rows for figure in model.figures.nodes.values())
        and all(figure.rows >= least for figure in model.figures.clusters.values())
    ]
    if len(valid) > 1 and _gain(*valid) > _WORTH_MOVING:
        return valid[1]
    return valid[0] if valid else None


def _may_change_shape(found: Shifts) -> bool:
    """Only if the rows have changed. Even without that, a fresh fit beats an edited tree, and on
    few rows it beats any tree by chance.
    """
    then, now = found.then.figures, found.now.figures
    if found.then.explained:
        return not now.agreement > then.agreement - _CLEAR_GAIN
    if found.then.edited is not False:
        return VERDICTS[found.level] == "refit"
    return found.level > 0 or found.loss_ratio > 1 + 2 * _CLEAR_GAIN


def _gain(before: Model, after: Model) -> float:
    if before.explained:
        return after.figures.agreement - before.figures.agreement
    kept = after.figures.cost / before.figures.cost if before.figures.cost else 1
    return float(1 - kept ** (2 / before.objective.degree))


def _labels(old: Model, new: Model, shared: Ints) -> dict[Label, Label]:
    """For each new cluster, the label that it carries on or one that has never been used."""
    if old.explained:
        return {label: label for label in new.names}
    labels = matched_labels(old, new, shared)
    colors = {label % len(PALETTE) for label in labels.values()}
    numbers = count(max(old.first_free_number, max(old.names) + 1))
    for label in (label for label in new.names if label not in labels):
        labels[label] = next(
            n for n in numbers if n % len(PALETTE) not in colors or len(colors) == len(PALETTE)
        )
        colors.add(labels[label] % len(PALETTE))
    return labels


def _inheriting(old: Model, new: Model) -> Model:
    """The new model with the old one's names and settings, and its record of used numbers."""
    suggested = suggest_names(new) if old.settings.suggests_names else {}
    names: dict[Label, str] = {}
    for label in new.names:
        name = suggested.get(label, default_name(label))
        taken = name in (*old.names.values(), *names.values())
        names[label] = old.names.get(label) or (f"{name} ({label})" if taken else name)
    spent = 0 if old.explained else max(old.first_free_number, max(*old.names, *names) + 1)
    return replace(
        new,
        names=names,
        named=old.named.intersection(names),
        settings=replace(new.settings, max_leaves=old.settings.max_leaves),
        first_free_number=spent,
        edited=old.edited if new.tree.nodes.keys() == old.tree.nodes.keys() else False,
    )


def _note(text: str, clusters: Iterable[Label] = ()) -> Note:
    return Note(f"Refit: {text}", Subject.REFIT, clusters=tuple(clusters))


def _notes(old: Model, new: Model, staying: int) -> Iterator[Note]:
    kept = [label for label in new.names if label in old.names]
    changed = [label for label in kept if str(new.rules[label]) != str(old.rules[label])]
    rows, moving = new.figures.rows, new.figures.rows - staying
    rules = counted(len(changed), "rule") if changed else "no rule"
    moves = f"{counted(moving, 'row')} of {rows} ({moving / rows:.1%})" if moving else "no row"
    verb = "move" if moving > 1 else "moves"
    yield _note(f"{rules} changed, and {moves} {verb} to another cluster.")
    if ended := [name for label, name in old.names.items() if label not in new.names]:
        yield _note(f"{in_words(ended)} ended.")
    if begun := {label: name for label, name in new.names.items() if label not in old.names}:
        yield _note(f"{in_words(begun.values())} {'is' if len(begun) == 1 else 'are'} new.", begun)
    for label in changed[:_MOST_RULES_LISTED]:
        yield _note(f"the rule of {new.names[label]} changed from {old.rules[label]}.", [label])
    if others := {label: new.names[label] for label in changed[_MOST_RULES_LISTED:]}:
        yield _note(f"the rules of {in_words(others.values())} changed too.", others)
