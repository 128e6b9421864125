"""A tree for later rows that starts from the rules of an earlier one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..fitting.pipeline import explain_prepared, fit_prepared, model_of, sample_for
from ..fitting.preparing import Prepared
from ..fitting.progress import Report, progress_bar
from ..fitting.rebinding import later_rows, least_rows_for_shape, notes_that_hold
from ..fitting.reference import first_centers, given_centers
from ..fitting.searching import retuned
from ..fitting.training_sample import TrainingSample
from ..model.as_written import with_unsaid
from ..model.model import Model
from ..model.notes import Subject, notes_about
from ..model.tree import RuleTree
from ..table.parallel import serial_blas
from ..table.rows import Rows
from .inheriting import inheriting, numbers_for
from .matching import matched_labels, overlaps
from .refit_notes import notes_on_changes, notes_to_act_on
from .request import Request, checked_request
from .rescaling import on_columns, rescaled
from .reshaping import resized, without_dropped_splits
from .shifts import Shifts, shifts
from .thresholds import at_old_shares, centred, followed, is_displaced

# The share of the cost, or after `explain` of the rows in agreement, that a new shape must gain.
_CLEAR_GAIN = 0.05
# Likewise for moving thresholds at all, so that they do not jitter from month to month.
_WORTH_MOVING = 0.002
# Likewise for a note that a fresh fit would beat an edited tree.
_MUCH_BETTER = 0.15


def refit(old: Model, frame: object, changes: Mapping[str, Any]) -> tuple[Model, Rows]:
    request = checked_request(old, frame, changes)
    found = None
    # The frame may lack a column that is being dropped, and then its drift is unknown.
    if all(column.name in request.source.names for column in old.space.all_columns):
        found = shifts(old, rows := later_rows(old, request.source))
        if not changes and _same_rows(found, request):
            kept = notes_that_hold(old, found.now, rows.source)
            kept = notes_about(kept, Subject.TABLE, Subject.FIT, Subject.TREE)
            figures = with_unsaid(found.now.figures, rows, old.tree, old.figures.unsaid)
            same = replace(found.now, notes=kept, figures=figures)
            new = inheriting(old, same, {label: label for label in old.names}, drifted=False)
            notes = *notes_to_act_on(new, request, None), *notes_on_changes(old, new, None, found)
            return replace(new, notes=(*notes, *kept)), rows
    with progress_bar(None) as report, serial_blas():
        shifted = found.columns if found else {}
        unseen = {name: list(change.unseen) for name, change in shifted.items()}
        prepared = rescaled(old, request, unseen)
        work = _Refit(old, request, found, prepared, sample_for(prepared, request.settings))
        new, rival = work.best(report)
        shared = overlaps([old.tree, *work.readings], new.tree, prepared.rows.source)
    labels = numbers_for(old, new, matched_labels(old, new, shared[1:], work.drifted))
    # The columns of the overlap, in the order of the clusters' final numbers.
    places = {labels[label]: place for place, label in enumerate(new.tree.clusters)}
    new = inheriting(old, new, labels, work.drifted)
    moves = shared[0][:, [places[label] for label in new.names]]
    notes = *notes_to_act_on(new, request, rival), *notes_on_changes(old, new, moves, found)
    return replace(new, notes=(*notes, *new.notes)), prepared.rows


def _same_rows(found: Shifts, request: Request) -> bool:
    then, now = found.then.figures, found.now.figures
    if any(figure.rows != now.nodes[at].rows for at, figure in then.nodes.items()):
        return False
    if found.level or then.agreement - now.agreement > 1e-9:
        return False
    if any(change.moved or change.unseen for change in found.columns.values()):
        return False
    outcomes = zip(found.then.outcomes, found.now.outcomes, strict=True)
    pairs = [(a.weights, b.weights) for (_, a), (_, b) in outcomes if a and b]
    same = math.isclose(then.cost, now.cost) and all(np.allclose(*pair) for pair in pairs)
    # Figures that had weights cannot be held against those of rows without.
    return same or request.lacks_weights


@dataclass(frozen=True)
class _Refit:
    old: Model
    request: Request
    found: Shifts | None
    prepared: Prepared
    sample: TrainingSample

    @property
    def drifted(self) -> bool:
        return self.found is None or self.found.level > 0

    @property
    def keeps_shape(self) -> bool:
        """A file of version 1 does not tell whether its tree was edited, so it counts as edited."""
        return self.old.edited is not False or bool(self.old.pinned)

    @cached_property
    def carried(self) -> RuleTree:
        tree, space = self.old.tree, self.prepared.space
        if not self.keeps_shape:
            return on_columns(tree, space, ())
        # Where no row lacks a value, a rule says nothing of missing ones, and is not made to.
        gappy = {column.name for column in space.all_columns if column.had_missing}
        fixed = {at for at, branch in tree.branches.items() if branch.split.column.name in gappy}
        fixed -= set(self._movable(tree, self.old.pinned))
        carried = on_columns(tree, space, fixed)
        # A leaf that only missing values reach would be lost if they followed a new median.
        is_broken = any(map(carried.is_unreachable, carried.leaves))
        return on_columns(tree, space, tree.branches) if is_broken else carried

    @cached_property
    def readings(self) -> list[RuleTree]:
        """Where the old clusters are among these rows: by their rules, or by their shares."""
        tree = self.carried
        if any(column not in self.prepared.space.all_columns for column in tree.columns):
            return [tree]
        free = self._movable(tree)
        return [tree, at_old_shares(self.old, tree, free, self.sample)] if free else [tree]

    def best(self, report: Report) -> tuple[Model, Model | None]:
        """The smallest change that fits, and a fresh fit if that is much better but not allowed."""
        old, settings, kept = self.old, self.request.settings, None
        fit = explain_prepared if old.explained else fit_prepared
        if self.keeps_shape:
            kept = self._from_old_tree()
        elif settings.given_labels == old.settings.given_labels:
            # The old tree may have no way to reach the number of clusters.
            with suppress(ValueError):
                kept = self._from_old_tree()
        if kept is None:
            return fit(self.prepared, self.sample, settings, report), None
        # A fit that is only compared with needs no pass for its outcomes.
        prepared = replace(self.prepared, outcomes=()) if self.keeps_shape else self.prepared
        fresh = kept
        if self._is_worth_a_search():
            # The limits may allow no other tree on these rows.
            with suppress(ValueError):
                fresh = fit(prepared, self.sample, settings, report)
        if self.keeps_shape:
            return kept, fresh if _gain(kept, fresh) > _MUCH_BETTER else None
        return fresh if _gain(kept, fresh) > _CLEAR_GAIN else kept, None

    def _movable(self, tree: RuleTree, pinned: frozenset[int] = frozenset()) -> list[int]:
        """The splits on columns whose values have moved, but for the user's."""
        branches = tree.branches.items()
        return [
            at for at, b in branches if at not in pinned and b.split.column.name in self.displaced
        ]

    @cached_property
    def displaced(self) -> set[Hashable]:
        names = {column.name for column in self.old.tree.columns}
        return names if self.found is None else {n for n in names if is_displaced(self.found, n)}

    def _from_old_tree(self) -> Model | None:
        old, prepared, settings = self.old, self.prepared, self.request.settings
        tree, pinned = without_dropped_splits(old, self.carried, prepared.space)
        free, least = self._movable(tree, pinned), least_rows_for_shape(old, prepared.n_rows)
        k, stems = len(old.names) if old.explained else settings.k, old.stems
        if self.keeps_shape or len(tree.clusters) != k:
            tree = followed(old, tree, free, prepared.space, self.sample, settings)
        if len(tree.clusters) != k:
            draft = resized(replace(old, tree=tree, pinned=pinned), prepared, k)
            tree, pinned, stems = draft.tree, draft.pinned, draft.stems
            too_deep = max(tree.depths.values()) > (settings.max_depth or math.inf)
            if not self.keeps_shape and (too_deep or old.explained):
                return None
        free = [at for at in free if at in tree.branches]
        tuned: RuleTree | None = tree
        if not self.keeps_shape:
            tuned = retuned(tree, prepared.space, settings, self.sample, least)
        if tuned is None:
            return None
        if free:
            tuned = centred(old, tuned, free, prepared.rows)
        if old.explained:
            centers = given_centers(prepared, old.objective, settings.k)
        else:
            centers = first_centers(self.sample, settings)
        trees = [tuned] if tuned == tree or free else [tree, tuned]
        models = [model_of(prepared, self.sample, settings, option, centers) for option in trees]
        if self.keeps_shape:
            figures = with_unsaid(models[0].figures, prepared.rows, tuned, old.figures.unsaid)
            return replace(
                models[0], figures=figures, edited=old.edited, pinned=pinned, stems=stems
            )
        valid = [
            model
            for model in models
            if all(figure.rows for figure in model.figures.nodes.values())
            and all(figure.rows >= least for figure in model.figures.clusters.values())
        ]
        if len(valid) > 1 and _gain(*valid) > _WORTH_MOVING:
            return valid[1]
        return valid[0] if valid else None

    def _is_worth_a_search(self) -> bool:
        """Only if the rows or the settings have changed. Even without that, a fresh fit beats an
        edited tree, and on few rows it beats any tree by chance.
        """
        found, old, settings = self.found, self.old, self.request.settings
        if found is None or self.request.redefines:
            return True
        if old.explained:
            return not found.now.figures.agreement > old.figures.agreement - _CLEAR_GAIN
        looser = found.loss_ratio > 1 + 2 * _CLEAR_GAIN and not self.keeps_shape
        return found.level > 0 or settings.k != len(old.names) or looser


def _gain(before: Model, after: Model) -> float:
    if before.explained:
        return after.figures.agreement - before.figures.agreement
    kept = after.figures.cost / before.figures.cost if before.figures.cost else 1
    return float(1 - kept ** (2 / before.objective.degree))
