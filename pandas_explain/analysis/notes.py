"""All that the user should know about a tree: its stored notes, and those that its figures give."""

from __future__ import annotations

import re

import numpy as np

from ..fitting.options import exclude_argument
from ..messages import counted, in_words
from ..model.model import Model
from ..model.notes import Note, Subject
from ..model.tree import ROOT, Label
from ..table.cells.quoting import name_text
from ..table.columns import Column, DateColumn, NumberColumn, OrderedColumn
from ..table.survey.identifiers import TIMESTAMP, name_words

_TINY_SHARE = 0.02
# A tiny cluster's centre this many deviations out in one column owes itself to that column.
_FAR_OUT = 2.5
_MOST_NAMED = 3
_WAVE = re.compile(
    r"^(?:(?:survey|study|panel|ess) ?)?(?:wave|welle|vague|ola)(?: ?(?:no|nr|number|id))?$"
    r"|^(?:survey|interview|fieldwork|ess) ?(?:round|year|month|date|batch)$"
)


def notes(model: Model) -> list[str]:
    """The sentences that every view shows. Those that ask for action come first."""
    found = list(model.notes)
    if tiny := tiny_clusters_note(model):
        found.append(Note(tiny, Subject.TREE, action=True))
    if when := _collection_time_note(model):
        found.append(Note(when, Subject.TREE, action=True))
    return [note.text for note in sorted(found, key=lambda note: not note.action)]


def _collection_time_note(model: Model) -> str | None:
    """Name a form's timestamp or a survey's wave that `segment` has cut on."""
    if not model.settings.suggests_names or model.written:
        return None
    cut = (b.split.column for at, b in model.tree.branches.items() if at not in model.pinned)
    names = list(dict.fromkeys(column.name for column in cut if _tells_when_collected(column)))
    if not names:
        return None
    return (
        f"The segments are cut on {in_words(map(name_text, names))}, which may only tell when the "
        f"rows were collected. If so, pass {exclude_argument(model.skipped, names)}."
    )


def _tells_when_collected(column: Column) -> bool:
    words = name_words(str(column.name))
    if isinstance(column, DateColumn) and TIMESTAMP.search(words):
        # A start date without a time of day is more likely that of a job or a contract.
        return not (column.whole_days and words.startswith(("start", "end")))
    return bool(_WAVE.search(words))


def is_from_rules(model: Model, label: Label) -> bool:
    """Whether the user's rules alone made a cluster: it is one of them, or what they leave."""
    return model.settings.from_rules and model.is_given(label)


def lone_clusters(model: Model) -> list[Label]:
    """Those of a row or two, among many."""
    typical = model.figures.rows / len(model.names)
    return [
        label
        for label, figure in model.figures.clusters.items()
        if 1 <= figure.rows <= 3 and typical >= 10 * figure.rows**2 and not model.explained
        if not is_from_rules(model, label)
    ]


def tiny_clusters_note(model: Model) -> str | None:
    """Name the clusters that a long tail, an outlier or a rare value made, with the column."""
    if model.explained:
        return None
    figures, lone = model.figures, lone_clusters(model)
    # Among very many clusters, all are small.
    limit = figures.rows * min(_TINY_SHARE, 0.4 / len(model.names))
    found = []
    for label, figure in figures.clusters.items():
        is_tiny = figure.rows < limit or label in lone
        if figure.weight and is_tiny and not is_from_rules(model, label):
            column, deviations = _farthest_out(model, label)
            if deviations > _FAR_OUT or label in lone:
                rare = not isinstance(column, OrderedColumn) or (
                    isinstance(column, NumberColumn) and column.flag
                )
                cause = f"{'rare' if rare else 'far out'} in {name_text(column.name)}"
                found.append(
                    f"{model.names[label]} has only {counted(figure.rows, 'row')} ({cause})"
                )
    if not found:
        return None
    fixes = [
        *(["segment()"] if model.settings.scale != "auto" else []),
        *(['objective="kmedians_l1"'] if model.settings.objective != "kmedians_l1" else []),
        "min_cluster_size",
    ]
    return (
        f"{in_words(found, _MOST_NAMED)}: a long tail, a rare value or an outlier can take a whole "
        f"cluster. Try {in_words(fixes, last='or')}."
    )


def _farthest_out(model: Model, label: Label) -> tuple[Column, float]:
    """The column in which the cluster's centre lies the most deviations from that of all rows."""
    space, figures = model.space, model.figures
    center, whole = model.means(figures.clusters[label]), model.means(figures.nodes[ROOT])
    deviations = [*map(model.deviation, space.ordered)]
    shares = whole[len(space.ordered) :] / np.where(space.heights > 0, space.heights, np.inf)
    spreads = np.append(deviations, space.heights * np.sqrt(np.maximum(shares * (1 - shares), 0)))
    scores = np.abs(center - whole) / np.where(spreads > 0, spreads, np.inf)
    column = max(space.columns, key=lambda column: scores[space.slices[column.key]].max())
    return column, float(scores.max())
