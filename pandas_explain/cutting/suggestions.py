"""The best ways to split a leaf of a fitted tree, and what each would gain."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial
from operator import add
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.objectives import OBJECTIVES, Objective
from ..core.objectives.base import Batch
from ..model.model import Model
from ..model.splits import Split
from ..model.tree import Label, RuleTree
from ..table.block import Block
from ..table.columns import Column, OrderedColumn
from ..table.parallel import serial_blas
from ..table.rows import Rows
from ..table.sampling import Sample, draw
from ..table.space import Space
from .stumps import agreeing_splits, tightest_splits

_SAMPLED_ROWS = 5000


class Suggestion(NamedTuple):
    split: Split
    #: The fall in the tree's cost.
    fall: float
    #: Whether that comes from a sample, as it does on more than a few thousand rows.
    estimated: bool
    #: Where the rows have given labels: the rise in the tree's agreement with them, and the label
    #: that each side takes. Elsewhere the side with fewer rows becomes a new cluster.
    agreement_gain: float = 0.0
    labels: tuple[Label, Label] | None = None


def suggest_splits(
    model: Model, rows: Rows, leaf: int, most: int = 4, column: Column | None = None
) -> list[Suggestion]:
    """The best split on each of the best columns, or on one column; the best first."""
    figure = model.figures.nodes[leaf]
    mean_loss = figure.cost / figure.weight if figure.cost else 1.0
    far = partial(_far_from, model.space, model.objective, figure.center, mean_loss)
    drawn = _draw_from(model, rows, [leaf], far)
    with serial_blas():
        splits = _candidates(model, leaf, drawn, most, column)
        if not splits and column is not None and figure.rows > _SAMPLED_ROWS and len(drawn.block):
            # The sample may have missed the few rows that differ in this column, so seek them out.
            alone = Space((column,))
            usual = alone.points(drawn.block.take(slice(1))).dense()[0]
            far = partial(_far_from, alone, model.objective, usual, 1e-12)
            drawn = _draw_from(model, rows, [leaf], far)
            splits = _candidates(model, leaf, drawn, most, column)
        found = _valued(model, rows, leaf, drawn, splits) if splits else []
    return sorted(found, key=lambda option: (-option.agreement_gain, -option.fall))[:most]


def outcome_splits(
    model: Model, rows: Rows, leaf: int, outcome: Column, most: int, column: Column | None
) -> list[Suggestion]:
    """The same, but with the columns and thresholds that part the values of `outcome` best."""
    others = tuple(other for other in model.space.cuttable.columns if other.name != outcome.name)
    if not others:
        return []
    rows = model.rows_with(rows, [*model.space.all_columns, outcome])
    drawn = _draw_from(model, rows, [leaf], None)
    known = ~drawn.block.is_missing(outcome)
    # A tree clustered on the outcome alone, whose rules use the other columns.
    space = Space((outcome.straight if isinstance(outcome, OrderedColumn) else outcome,), others)
    block, weights = drawn.block.take(known), drawn.weights[known]
    with serial_blas():
        splits = tightest_splits(space, OBJECTIVES["kmeans"], block, weights, most, column)
        return _valued(model, rows, leaf, drawn, splits) if splits else []


def side_labels(model: Model, rows: Rows, leaf: int, split: Split) -> tuple[Label, Label] | None:
    """The given labels that suit the two sides best; None if the rows have no labels."""
    return _labellings(model, rows, leaf, [split])[0][1]


def _candidates(
    model: Model, leaf: int, drawn: Sample, most: int, column: Column | None
) -> list[Split]:
    # The columns are ranked by an approximation, so a few more are tried than are wanted.
    space, block, most = model.space, drawn.block, most + 2
    if block.given is None:
        return tightest_splits(space, model.objective, block, drawn.weights, most, column)
    k = len(model.settings.given_labels)
    return agreeing_splits(space, block, drawn.counts, k, _label_to_keep(model, leaf), most, column)


def _valued(
    model: Model, rows: Rows, leaf: int, drawn: Sample, splits: Sequence[Split]
) -> list[Suggestion]:
    """Cost each split on the leaf's rows and on all others of the clusters that it changes."""
    tree, cluster = model.tree, model.tree.leaves[leaf].cluster
    labellings = _labellings(model, rows, leaf, splits)
    changed = {cluster, *(label for _, labels in labellings for label in labels or ())}
    parts = {label: part for part, label in enumerate(dict.fromkeys([*tree.clusters, *changed]))}
    samples = [drawn]
    if others := [at for at, held in tree.leaves.items() if held.cluster in changed and at != leaf]:
        samples.append(_draw_from(model, rows, others, None))
    block = Block.concat([sample.block for sample in samples])
    weights = np.concatenate([sample.weights for sample in samples])
    estimated = not all(sample.complete for sample in samples)
    points, before = model.space.points(block), tree.cluster_places(block)

    def cost(labels: Ints) -> float:
        used, labels = np.unique(labels, return_inverse=True)
        return model.objective.cost(Batch(points, weights, labels), len(used))

    present, found = cost(before), []
    for split, (gain, labels) in zip(splits, labellings, strict=True):
        left, after = split.goes_left(drawn.block[split.column]), before.copy()
        if labels is not None:
            sides = [parts[label] for label in labels]
        elif drawn.counts[left].sum() < drawn.counts[~left].sum():
            sides = [len(parts), parts[cluster]]
        else:
            sides = [parts[cluster], len(parts)]
        after[: len(left)] = np.where(left, *sides)
        found.append(Suggestion(split, present - cost(after), estimated, gain, labels))
    return found


def _labellings(
    model: Model, rows: Rows, leaf: int, splits: Sequence[Split]
) -> list[tuple[float, tuple[Label, Label] | None]]:
    """Each split's gain in agreement and its sides' labels, counted on all rows."""
    given, cluster = model.settings.given_labels, model.tree.leaves[leaf].cluster
    if not model.explained or np.isnan(model.figures.agreement):
        return [(0.0, None)] * len(splits)
    counts = rows.reduce(partial(_label_counts, model.tree, leaf, splits, len(given)), add)
    present = np.array([label == cluster for label in given])
    keep = _label_to_keep(model, leaf)
    found: list[tuple[float, tuple[Label, Label] | None]] = []
    for sides in counts[:, :2, :-1]:
        # Half a row settles ties in favour of the leaf's present label.
        left, right = (sides + present / 2).argmax(axis=1).tolist()
        pairs = [(left, right)] if keep is None else [(keep, right), (left, keep)]
        left, right = max(pairs, key=lambda pair: sides[0, pair[0]] + sides[1, pair[1]])
        gained = sides[0, left] + sides[1, right] - sides[:, present].sum()
        found.append((float(gained / counts[0].sum()), (given[left], given[right])))
    return found


def _label_to_keep(model: Model, leaf: int) -> int | None:
    """The index of the leaf's given label if it has no other leaf, and so must keep one side."""
    cluster, given = model.tree.leaves[leaf].cluster, model.settings.given_labels
    return (
        given.index(cluster)
        if cluster in given and len(model.tree.clusters[cluster]) == 1
        else None
    )


def _label_counts(tree: RuleTree, leaf: int, splits: Sequence[Split], k: int, block: Block) -> Ints:
    """(splits, 3, k + 1): rows that go left, right and elsewhere, by label; new labels last."""
    assert block.given is not None
    block = block.take(block.given >= 0)
    assert block.given is not None
    inside = tree.route(block) == tree.spans[leaf].start
    sides = (np.where(inside, ~split.goes_left(block[split.column]), 2) for split in splits)
    counts = [np.bincount(side * (k + 1) + block.given, minlength=3 * (k + 1)) for side in sides]
    return np.reshape(counts, (len(splits), 3, k + 1))


def _draw_from(
    model: Model, rows: Rows, leaves: Collection[int], importance: partial[Floats] | None
) -> Sample:
    score = partial(_score, model.tree, leaves, importance)
    return draw(rows, _SAMPLED_ROWS, model.settings.seed, score)


def _score(
    tree: RuleTree, leaves: Collection[int], importance: partial[Floats] | None, block: Block
) -> Floats:
    inside = np.flatnonzero(np.isin(tree.route(block), [tree.spans[at].start for at in leaves]))
    leaf_rows, scores = block.take(inside), np.zeros(len(block))
    scores[inside] = leaf_rows.weights * (1 if importance is None else importance(leaf_rows))
    return scores


def _far_from(
    space: Space, objective: Objective, center: Floats, mean_loss: float, block: Block
) -> Floats:
    return 1 + objective.assigned_losses(space.points(block), center[None], None) / mean_loss
