"""Find the columns that give away an outcome. Segments cut on them would only restate it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from ..core.arrays import Ints
from ..messages import in_words
from ..model.notes import Note, Subject
from ..table.cells.quoting import name_text
from ..table.columns import Column, GapColumn, NumberColumn, OrderedColumn
from ..table.sampling import Sample
from .associations import binned, effective_rows, explained_share, midranks, value_codes
from .options import exclude_argument
from .table_warnings import with_verb

GIVES_AWAY = "it gives away"
# The share of one column's variance that the other must explain. A predictor with an area under the
# ROC curve of 0.98 explains about 0.8 of a yes/no outcome. Two measures can be closer by nature.
_COPY, _COPY_OF_A_MEASURE = 0.9, 0.96
_RANGES, _FEW_VALUES = 20, 12
# On fewer rows, or with fewer outside the outcome's commonest value, a match can be chance.
_LEAST_ROWS, _LEAST_OTHER_ROWS = 30, 8
_SCORE_NAME = re.compile(r"score|prob|pred|propensity|risk|logit|odds|model|classif|likel", re.I)


def outcome_copies(
    columns: Sequence[Column],
    outcomes: Sequence[Column],
    pilot: Sample,
    skipped: Mapping[Hashable, str],
) -> tuple[dict[Hashable, str], tuple[Note, ...]]:
    """The columns to leave out, each with its reason, and notes on those and on doubtful ones."""
    found = list(_giveaways(columns, outcomes, pilot))
    copies = {name: outcome for name, outcome, surely in found if surely}
    if len(copies) == len({column.name for column in columns}):
        # Nothing would be left to segment on.
        return {}, ()
    doubtful = {name: outcome for name, outcome, _ in found if name not in copies}
    notes = []
    if copies:
        it = "it is" if len(copies) == 1 else "they are"
        notes.append(Note(f"{_giving_away(copies)}, so {it} left out.", Subject.FIT))
    if doubtful:
        text = (
            f"{_giving_away(doubtful)} almost exactly. Leave out a column that is made from an "
            f"outcome, with {exclude_argument(skipped, doubtful)}."
        )
        notes.append(Note(text, Subject.FIT, action=True))
    reasons = {name: f"{GIVES_AWAY} {name_text(outcome)}" for name, outcome in copies.items()}
    return reasons, tuple(notes)


def _giving_away(outcomes: Mapping[Hashable, Hashable]) -> str:
    given = in_words(map(name_text, dict.fromkeys(outcomes.values())))
    return f"{with_verb(list(outcomes), 'gives', 'give')} away {given}"


def _giveaways(
    columns: Sequence[Column], outcomes: Sequence[Column], pilot: Sample
) -> Iterator[tuple[Hashable, Hashable, bool]]:
    """Each column that gives away an outcome, that outcome, and whether it is surely made from it.

    A measure that parts a yes/no outcome cleanly may as well be its cause, as spend is of
    `big_spender`. It counts as made from it only if it looks like a score.
    """
    rows = effective_rows(pilot.weights, pilot.copies)
    for outcome in outcomes:
        part = pilot.take(~pilot.block.is_missing(outcome))
        classes = value_codes(outcome, part.block)
        others = np.sort(np.bincount(classes, part.copies))[:-1].sum()
        if rows < _LEAST_ROWS or others < _LEAST_OTHER_ROWS:
            continue
        for column in columns:
            if not isinstance(column, GapColumn) and column.name != outcome.name:
                surely = _is_made_from(column, outcome, classes, part)
                if surely is not None:
                    yield column.name, outcome.name, surely


def _is_made_from(column: Column, outcome: Column, classes: Ints, pilot: Sample) -> bool | None:
    """None if the column does not give the outcome away."""
    block, weights = pilot.block, pilot.weights
    rows, codes = effective_rows(weights, pilot.copies), value_codes(column, block)

    def is_measure(target: Column, codes: Ints) -> bool:
        return isinstance(target, OrderedColumn) and codes.max() >= _FEW_VALUES

    def told_by(groups: Ints, target: Column, codes: Ints) -> bool:
        if is_measure(target, codes):
            ranks = midranks(codes, weights)[:, None]
            return explained_share(ranks, groups, weights, rows) >= _COPY_OF_A_MEASURE
        return explained_share(np.eye(codes.max() + 1)[codes], groups, weights, rows) >= _COPY

    missing = block.is_missing(column)
    if missing.any() and told_by(missing.astype(int), outcome, classes):
        return True
    if not is_measure(column, codes):
        # A flag or a band that is made from an outcome tells only a part of it.
        by_outcome = _ranges(outcome, pilot, codes)
        return told_by(by_outcome, column, codes) or told_by(codes, outcome, classes) or None
    if not told_by(_ranges(column, pilot, classes), outcome, classes):
        return None
    data, name = block[column].data[~missing], str(column.name).casefold()
    return bool(
        is_measure(outcome, classes)
        or (isinstance(column, NumberColumn) and 0 <= data.min() <= data.max() <= 1)
        or _SCORE_NAME.search(name)
        or (len(str(outcome.name)) > 2 and str(outcome.name).casefold()[:5] in name)
    )


def _ranges(column: Column, pilot: Sample, classes: Ints) -> Ints:
    """Bins that also end where each of a few classes ends, so that a rare class can fill one."""
    bins = binned(column, pilot.block, pilot.weights, _RANGES)
    if classes.max() >= _FEW_VALUES:
        return bins
    codes = value_codes(column, pilot.block)
    spans = [codes[classes == label] for label in range(classes.max() + 1)]
    edges = np.unique([(span.min(), span.max() + 1) for span in spans])
    return bins + edges.searchsorted(codes, "right")
