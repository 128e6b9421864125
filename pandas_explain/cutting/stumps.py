"""The best single split of some rows on each column, with its threshold tuned and rounded."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats
from ..core.objectives import Objective
from ..core.objectives.base import Batch
from ..core.search.divide import Scan, principal_offsets
from ..model.splits import Split
from ..model.tree import ROOT, Branch, Leaf, RuleTree
from ..table.block import Block
from ..table.columns import Column
from ..table.space import Space
from .binning import Binned
from .thresholds import ROUNDING_SHARE, RowLosses, with_tuned_thresholds

# One node is scanned once, so it can afford finer bins than the search.
_BINS = 256
# Only this many of the rows' commonest labels are considered for the two sides.
_MOST_LABELS = 16


def tightest_splits(
    space: Space,
    objective: Objective,
    block: Block,
    weights: Floats,
    most: int,
    column: Column | None = None,
) -> list[Split]:
    """Splits into two tight clusters, on the columns that lower the scatter most or on `column`."""
    if len(block) < 2:
        return []
    points, rows = space.points(block), np.arange(len(block))
    binned = Binned.of(_offered(space, column), block, _BINS)
    offsets = principal_offsets(points, weights, np.random.default_rng(0))
    scan = Scan.of(binned.bins, rows, weights, weights, offsets)
    whole = objective.cost(Batch(points, weights, np.zeros_like(rows)), 1)
    found = []
    for tree in _stumps(binned, scan, scan.scatter_falls(), most):
        # First the best threshold, then a round one. Rounding may add only a quarter of what it may
        # in a whole tree, since several leaves may be split in turn.
        for allowance in (None, ROUNDING_SHARE * whole / 4):
            centers = objective.centers(Batch(points, weights, tree.route(block)), 2, rough=True)
            losses = objective.losses(points, centers) * weights
            tree = with_tuned_thresholds(tree, RowLosses(block, losses, weights), allowance)
        found.append((objective.cost(Batch(points, weights, tree.route(block)), 2), tree))
    return [tree.branches[ROOT].split for _, tree in sorted(found, key=lambda pair: pair[0])]


def agreeing_splits(
    space: Space,
    block: Block,
    counts: Floats,
    k: int,
    keep: int | None,
    most: int,
    column: Column | None = None,
) -> list[Split]:
    """Splits under which the most rows get their given label, one of k. One side takes `keep`."""
    assert block.given is not None
    if len(block) < 2:
        return []
    known = (block.given >= 0) & (block.given < k)
    votes = np.bincount(block.given[known], counts[known], k).astype(float)
    if keep is not None:
        votes[keep] = np.inf
    has_label = block.given[:, None] == np.argsort(-votes, kind="stable")[:_MOST_LABELS]
    binned = Binned.of(_offered(space, column), block, _BINS)
    shares = counts @ has_label / counts.sum()
    scan = Scan.of(binned.bins, np.arange(len(block)), counts, counts, has_label - shares)
    left = scan.sums + scan.weights[..., None] * shares
    # Gini purity only breaks ties, such as between cuts that label no more rows rightly.
    merits = _hits(left, left[0, -1] - left, keep is not None) + 1e-6 * scan.scatter_falls()
    found = []
    for tree in _stumps(binned, scan, merits, most):
        sides = np.array([counts * (tree.route(block) == side) for side in (0, 1)]) @ has_label
        chosen = sides.argmax(axis=1)
        if keep is not None:
            chosen[(sides.max(axis=1) - sides[:, 0]).argmin()] = 0
        # Where both sides take one label, only the purest cut is worth keeping.
        wrong = ~has_label.T[chosen] if chosen[0] != chosen[1] else tree.route(block) != [[0], [1]]
        for allowance in (None, 0):
            tree = with_tuned_thresholds(tree, RowLosses(block, wrong * counts, counts), allowance)
        found.append(tree.branches[ROOT].split)
    return found


def _hits(left: Floats, right: Floats, keep_first: bool) -> Floats:
    """The rows that get their label, from each side's rows by label (columns, bins, labels)."""
    best_left, best_right = left.max(axis=2), right.max(axis=2)
    if keep_first:
        return np.asarray(np.maximum(left[..., 0] + best_right, best_left + right[..., 0]))
    return np.asarray(best_left + best_right)


def _offered(space: Space, column: Column | None) -> Space:
    return space.cuttable if column is None else Space((column,))


def _stumps(binned: Binned, scan: Scan, merits: Floats, most: int) -> Iterator[RuleTree]:
    """A tree of one split for each of the best columns, by `merits` (columns, bins)."""
    rows = np.arange(len(binned.block))
    for index in np.argsort(-merits.max(axis=1), kind="stable")[:most].tolist():
        if merits[index].max() > -np.inf:
            cut = binned.bins.cut(index, int(merits[index].argmax()), scan.order)
            yield RuleTree({ROOT: Branch(binned.split(cut, rows)[0], 1, 2), 1: Leaf(0), 2: Leaf(1)})
