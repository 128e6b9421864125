"""What goes wrong with the answers to a questionnaire: unanswered blocks, and many weak ratings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from ..core.arrays import Mask
from ..messages import in_words
from ..model.model import Model
from ..model.notes import Note, Subject
from ..table.cells.quoting import name_text
from ..table.columns import CategoryColumn, Column, GapColumn, NumberColumn, RankColumn
from ..table.space import Space
from .associations import effective_rows, value_codes
from .options import exclude_argument
from .training_sample import TrainingSample

# A column is in another's block if it is missing in this share of the rows that lack the other, and
# in no more than the second share of the rest.
_MISSING_WITH, _MISSING_WITHOUT = 0.85, 0.3
_LEAST_BLOCK = 3
# Those who stopped answering are between these shares of the rows, and lack this share of columns.
_STOPPED_SHARES, _LEAST_UNANSWERED = (0.04, 0.4), 0.2
_MOST_ANSWERS = 11
# A long survey has this many ratings, and its rules catch little if they place under this share of
# the rows as free centres do.
_LONG_SURVEY, _LOW_AGREEMENT = 15, 0.65
# Ratings go together above this mean correlation, or this many standard errors on few rows.
_TOGETHER, _STANDARD_ERRORS = 0.15, 3
_MOST_GROUPS_NAMED, _MOST_RATINGS = 3, 500


def _unanswered(
    space: Space, sample: TrainingSample
) -> Iterator[tuple[Column, Mask, list[Column]]]:
    """Each column that marks a block, the rows that lack it, and the columns that they lack."""
    columns = [c for c in space.columns if c.had_missing and not isinstance(c, GapColumn)]
    gaps = np.array([sample.block.is_missing(c) for c in columns]).reshape(-1, len(sample))
    both = (gaps * sample.weights) @ gaps.T
    alone, total = both.diagonal(), sample.weights.sum()
    for at in np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1)):
        with_it, without = both[at] / alone[at], (alone - both[at]) / (total - alone[at])
        block = np.flatnonzero((with_it >= _MISSING_WITH) & (without <= _MISSING_WITHOUT))
        if len(block) >= _LEAST_BLOCK:
            yield columns[at], gaps[at], [columns[other] for other in block]


def stopped_answering(space: Space, sample: TrainingSample, k: int) -> Mask:
    """The rows of a questionnaire that lack a large block of it, if one cut can set them apart."""
    (least, most), width = _STOPPED_SHARES, len(space.names)
    stopped, largest = np.zeros(len(sample), bool), least
    for marker, rows, block in _unanswered(space, sample):
        can_be_cut = isinstance(marker, CategoryColumn) or marker.name in space.gaps
        large = len(block) > _LEAST_BLOCK and len(block) >= _LEAST_UNANSWERED * width
        share = np.average(rows, weights=sample.weights)
        # People stop at different points, so the column that most of them lack marks them all.
        if can_be_cut and large and largest < share <= most and (~rows).sum() >= k:
            stopped, largest = rows, share
    choices = len(space.categories) - len(space.gaps)
    return stopped & (stopped.any() and choices + len(_ratings(space, sample)) >= width / 2)


def unanswered_notes(model: Model, sample: TrainingSample) -> Iterator[Note]:
    """Say so if a cut sets apart the rows that lack a block of columns."""
    cuts = [
        (model.tree.branches[model.tree.parents[at]], rows)
        for at, rows in model.tree.descend(sample.block)
        if at in model.tree.parents
    ]
    for marker, lacking, block in _unanswered(model.space, sample):
        if not any(
            branch.split.column.name == marker.name
            and np.average(lacking[rows], weights=sample.weights[rows]) >= _MISSING_WITH
            for branch, rows in cuts
        ):
            continue
        names = list(dict.fromkeys([marker.name, *(column.name for column in block)]))
        answered = f"df.dropna(subset={names[:1]})"
        if off_scale := list(getattr(model.space.column(marker.name), "off_scale", ())):
            # Answers such as "Don't know" count as missing here, but not to pandas.
            answered = f"df[~df[{marker.name!r}].isin({off_scale})].dropna(subset={names[:1]})"
        fix = f"To segment the others only, use {answered}"
        if np.average(lacking, weights=sample.weights) > _STOPPED_SHARES[1]:
            fix = f"To segment on the other columns, pass {exclude_argument(model.skipped, names)}"
        yield Note(
            f"{in_words(map(name_text, names), 3)} tend to be missing together, as "
            f"unanswered questions are, and that makes a cut. {fix}.",
            Subject.TREE,
            action=True,
        )
        return


def _ratings(space: Space, sample: TrainingSample) -> list[Column]:
    return [
        column
        for column in space.ordered
        if (isinstance(column, RankColumn) or (isinstance(column, NumberColumn) and column.whole))
        and value_codes(column, sample.block).max() < _MOST_ANSWERS
    ]


def long_survey_notes(model: Model, sample: TrainingSample) -> Iterator[Note]:
    """Each rating is a noisy sign of an attitude, so a rule on a few of many catches little."""
    space = model.space
    if len(space.ordered) < _LONG_SURVEY or model.figures.agreement >= _LOW_AGREEMENT:
        return
    rated = [c for c in _ratings(space, sample) if value_codes(c, sample.block).max() > 1]
    if len(rated) < max(_LONG_SURVEY, len(space.names) / 2):
        return
    rated = rated[:_MOST_RATINGS]
    answers = sample.points.numbers[:, [space.slices[column.key].start for column in rated]]
    covariances = np.cov(answers, rowvar=False, aweights=sample.weights)
    correlations = covariances / np.sqrt(np.outer(covariances.diagonal(), covariances.diagonal()))
    least = max(_TOGETHER, _STANDARD_ERRORS / effective_rows(sample.weights, sample.drawn) ** 0.5)
    distances = squareform(np.maximum(1 - np.abs(correlations), 0), checks=False)
    labels = fcluster(linkage(distances, "average"), 1 - least, "distance")
    groups = []
    for label in np.argsort(-np.bincount(labels), kind="stable"):
        if len(members := np.flatnonzero(labels == label)) >= _LEAST_BLOCK:
            # The ratings that go best with the others come first.
            ranked = members[np.argsort(-np.abs(correlations[np.ix_(members, members)]).sum(0))]
            signs = np.where(correlations[ranked[0], ranked] < 0, " (reversed)", "")
            groups.append(
                in_words(name_text(rated[at].name) + s for at, s in zip(ranked, signs, strict=True))
            )
    if groups:
        more = "; and others" if len(groups) > _MOST_GROUPS_NAMED else ""
        yield Note(
            f"Rules on single ratings catch little of these {len(rated)}. Some go together: "
            f"{'; '.join(groups[:_MOST_GROUPS_NAMED])}{more}. Segment on the average of each such "
            'group, as the manual shows under "Long surveys".',
            Subject.TREE,
            action=True,
        )
