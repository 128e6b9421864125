"""The distinct, weighted rows on which a tree is grown."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import add

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.centers import seed_centers
from ..core.objectives import OBJECTIVES, Objective
from ..core.objectives.base import Batch
from ..core.points import Points
from ..core.sampling import priorities, select, sensitivity
from ..cutting.margins import with_widest_gaps
from ..messages import counted, listed
from ..model.tree import RuleTree
from ..table.block import Block
from ..table.cells.values import Values
from ..table.columns import Column, OrderedColumn
from ..table.hashing import equal_rows, hash_rows
from ..table.sampling import Sample, by_weight, draw_distinct, pilot_of
from ..table.space import Space
from .preparing import Prepared

# A first, plain sample gives rough centres, by which the rows of the real one are scored.
_ROUGH_CENTERS = 16
# A share of the mean weight too small to move a centre or a cut, and yet safe to divide by.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class TrainingSample:
    block: Block
    points: Points
    weights: Floats
    #: For each row, the table rows that it stands for, and how many of those were drawn.
    counts: Floats
    drawn: Floats
    #: Whether rows matter by their number too, as they do under a limit on size.
    for_size_limit: bool = False
    #: The draw before rows were merged, which still tells a missing value from the median.
    unmerged: Sample | None = None

    @classmethod
    def of(cls, space: Space, sample: Sample) -> TrainingSample:
        """Rows that no split can separate are merged, unless their given labels differ."""
        groups, first = _duplicate_groups(space.all_columns, sample.block, sample.block.given)
        block = sample.block.take(first)
        weights = sample.weights
        if not weights.all():
            mean_weight = weights.sum() / sample.counts.sum()
            weights = np.where(weights > 0, weights, _NEGLIGIBLE * mean_weight * sample.counts)
        weights, counts, drawn = (
            np.bincount(groups, values).astype(float)
            for values in (weights, sample.counts, sample.copies)
        )
        return cls(block, _points_by_row(space, block), weights, counts, drawn, unmerged=sample)

    def __len__(self) -> int:
        return len(self.block)

    def take(self, rows: Ints, stands_for: Floats | float = 1) -> TrainingSample:
        weights, counts = self.weights[rows] * stands_for, self.counts[rows] * stands_for
        block, points = self.block.take(rows), self.points.take(rows)
        return TrainingSample(block, points, weights, counts, self.drawn[rows])

    def subsample(self, size: int, rng: np.random.Generator) -> TrainingSample:
        """At most so many rows, reweighted to stand for all."""
        scores = self.weights / self.weights.max()
        return self.take(*select(scores, priorities(scores, rng), size))

    def in_space(self, space: Space) -> TrainingSample:
        """The same rows on another scale, or in fewer columns."""
        return replace(self, points=_points_by_row(space, self.block))

    @property
    def complete(self) -> bool:
        return bool((self.counts == self.drawn).all())

    def safe_for_unseen_rows(self, tree: RuleTree, space: Space) -> RuleTree:
        return tree if self.complete else with_widest_gaps(tree, space, self.block, self.points)

    def scores(self, objective: Objective, centers: Floats) -> Floats:
        """How much each row matters to a clustering like this one."""
        points, weights, k = self.points, self.weights, len(centers)
        if self.block.given is not None:
            # The last digits of centres from all rows depend on their order, and would break ties.
            batch = Batch(points, weights, given_parts(k, self.block))
            centers = objective.centers(batch, k + 1, rough=True)[:k]
        labels, losses = objective.place(points, centers)
        shares = np.bincount(labels, weights) / weights.sum()
        mean_loss = float(weights @ losses / weights.sum())
        scores = weights * sensitivity(losses, mean_loss, shares[labels], k)
        return (
            scores + self.counts * (scores.sum() / self.counts.sum())
            if self.for_size_limit
            else scores
        )


def _points_by_row(space: Space, block: Block) -> Points:
    """The search gathers rows, which is fastest when each is contiguous in memory."""
    points = space.points(block)
    return Points(np.ascontiguousarray(points.numbers), points.codes.copy(), points.heights)


def _duplicate_groups(
    columns: Sequence[Column], block: Block, given: Ints | None = None
) -> tuple[Ints, Ints]:
    """Each row's group of rows that are equal in these columns, and the first row of each group.

    The groups are ordered by hash, so that the rows' order and weights do not matter.
    """
    keys = [
        Values(column.keys(block[column]), None, block[column].step)
        if isinstance(column, OrderedColumn)
        else block[column]
        for column in columns
    ]
    keys += [] if given is None else [Values(given)]
    hashes = hash_rows(keys, len(block))
    groups, first = equal_rows(keys, hashes)
    order = hashes[first].argsort()
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places[groups], first[order]


def training_sample(
    prepared: Prepared,
    objective: Objective,
    k: int,
    size: int,
    seed: int,
    for_size_limit: bool = False,
) -> TrainingSample:
    """A small table whole; of a large one, rows drawn by importance, so far groups are kept.

    It has k rows that rules can separate, if the table has. It holds rows of weight 0 only if it
    is `for_size_limit`.
    """
    rows, space = prepared.rows, prepared.space
    score: Callable[[Block], Floats] = by_weight
    mean_weight = 1.0
    if prepared.n_rows > size:
        pilot = pilot_of(rows, seed, 5 * k)
        mean_weight = pilot.weights.sum() / prepared.n_rows
        score = _importance(prepared, objective, k, pilot, np.random.default_rng(seed))
    if for_size_limit:
        score = partial(_score_with_count, score, mean_weight)
    drawn = draw_distinct(rows, size, seed + 1, score)
    sample = TrainingSample.of(space, drawn)
    if not drawn.complete and _separable_rows(sample, space) < k:
        columns = space.cuttable.columns
        extra = rows.reduce(
            partial(_distinct_rows, columns, k), partial(_merge_distinct, columns, k)
        )
        counts = np.concatenate([drawn.counts, np.full(len(extra), _NEGLIGIBLE)])
        copies = np.concatenate([drawn.copies, np.ones(len(extra))])
        sample = TrainingSample.of(
            space, Sample(Block.concat([drawn.block, extra]), counts, copies)
        )
    return replace(sample, for_size_limit=for_size_limit)


def check_distinct_rows(sample: TrainingSample, space: Space, k: int) -> None:
    if (found := _separable_rows(sample, space)) < k:
        argument = "columns" if space.rule_columns is None else "rule_columns"
        names = listed((column.name for column in space.cuttable.columns), 6)
        weighted = "" if sample.block.sample_weights is None else " with a positive weight"
        raise ValueError(
            f"k={k} needs at least {k} distinct rows, but {argument} [{names}] have "
            f"{counted(found, 'distinct row')}{weighted}. Lower k or add columns."
        )


def _separable_rows(sample: TrainingSample, space: Space) -> int:
    if space.rule_columns is None:
        return len(sample)
    return len(_duplicate_groups(space.rule_columns, sample.block, sample.block.given)[1])


def _importance(
    prepared: Prepared, objective: Objective, k: int, pilot: Sample, rng: np.random.Generator
) -> Callable[[Block], Floats]:
    """A score that is higher for rows that are far out, or in a small group."""
    if prepared.rows.given_labels:
        label_weights = prepared.rows.reduce(partial(_label_weights, k), add)
        return partial(_score_by_label, label_weights / label_weights.sum())
    points, weights = prepared.space.points(pilot.block), pilot.weights
    # Euclidean distances are the quickest to find, and tell far from near for any objective.
    euclidean = objective if objective.degree == 2 else OBJECTIVES["kmedians_l2"]
    centers = seed_centers(euclidean, points, weights, max(_ROUGH_CENTERS, k // 2), rng)
    labels, losses = euclidean.place(points, centers)
    shares = np.bincount(labels, weights, len(centers)) / weights.sum()
    mean_loss = float(weights @ losses / weights.sum()) or _NEGLIGIBLE
    penalties = (mean_loss / (len(centers) * shares + _NEGLIGIBLE)) ** (2 / objective.degree)
    return partial(_score_by_loss, prepared.space, objective.degree, centers, penalties, mean_loss)


def _score_by_loss(
    space: Space, degree: int, centers: Floats, penalties: Floats, mean_loss: float, block: Block
) -> Floats:
    """A small group's centre has a penalty, so the score does not jump where two centres tie."""
    squares = space.points(block).penalized_squares(centers, penalties)
    return block.weights * (1 + squares ** (degree / 2) / mean_loss)


def _score_with_count(score: Callable[[Block], Floats], mean_weight: float, block: Block) -> Floats:
    return score(replace(block, sample_weights=block.weights + mean_weight))


def given_parts(k: int, block: Block) -> Ints:
    """Each row's given cluster, with noise as cluster k."""
    assert block.given is not None
    return block.given.astype(np.intp) % (k + 1)


def _label_weights(k: int, block: Block) -> Floats:
    return np.bincount(given_parts(k, block), block.weights, k + 1).astype(float)


def _score_by_label(shares: Floats, block: Block) -> Floats:
    share = shares[given_parts(len(shares) - 1, block)]
    return block.weights * (2 + 1 / (len(shares) * share + 1e-12))


def _distinct_rows(columns: Sequence[Column], most: int, block: Block) -> Block:
    """Up to `most` distinct rows: of those equal in the columns, the one with the lowest hash."""
    block = block.take(block.weights > 0)
    groups, first = _duplicate_groups(columns, block)
    lowest = np.full(len(first), block.hashes.max(initial=0))
    np.minimum.at(lowest, groups, block.hashes)
    rows = np.flatnonzero((block.hashes == lowest[groups]) & (groups < most))
    return block.take(rows[np.unique(groups[rows], return_index=True)[1]])


def _merge_distinct(columns: Sequence[Column], most: int, first: Block, second: Block) -> Block:
    return _distinct_rows(columns, most, Block.concat([first, second]))
