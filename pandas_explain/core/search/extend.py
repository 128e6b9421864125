"""Trees with more leaves than clusters, and trees for given labels."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..arrays import Floats, Ints
from ..points import Points
from . import drafts
from .bins import BinCut
from .divide import Scan
from .drafts import Draft
from .problem import Agreement, Problem
from .refine import ROUNDS, Candidate, refine
from .separate import separate

# A leaf's rows are offered only to the clusters that most of them prefer.
_MOST_CANDIDATES = 8
# Starting trees stop being tried once they have taken this share of the budget, provided that the
# least number have been tried and one of them fits the limits.
_SHARE_FOR_STARTS, _LEAST_STARTS = 0.6, 3
# The chance that a step regrows by Gini purity rather than by loss, and the chance that it first
# collapses a subtree rather than dropping leaves.
_PURITY_CHANCE, _COLLAPSE_CHANCE = 0.3, 0.4
# The spread of the random factor on each column, so that regrowing finds other cuts.
_NOISE = 0.3
# Roughly how many comparisons each level of the tree adds to a simplified rule.
_LENGTH_PER_LEVEL = 0.5


class _Split(NamedTuple):
    merit: float
    #: The cut, and the cluster on each side.
    nodes: Draft


def extend(problem: Problem, starts: Iterable[Draft], k: int, leaves: int) -> Candidate | None:
    """The best tree found of at most so many leaves, in which every cluster has one."""
    best = Candidate(math.inf, [0], math.inf)
    for tried, start in enumerate(starts, 1):
        if len(start) >= 2 * k - 1:
            best = min(best, refine(problem, start, k, ROUNDS), key=_score)
        for by_purity in (False, True):
            best = min(best, _regrown(problem, start, k, leaves, by_purity, 0), key=_score)
        may_stop = best.score < math.inf and tried >= _LEAST_STARTS
        if best.cost == 0 or (may_stop and not problem.budget.below(_SHARE_FOR_STARTS)):
            break
    if best.score == math.inf:
        return None
    rng = problem.rng
    while problem.budget.below(1) and best.cost > 0 and len(best.tree) > 1:
        smaller = _cut_back(problem, best.tree)
        found = _regrown(
            problem, smaller, k, leaves, rng.random() < _PURITY_CHANCE, _NOISE, best.tree
        )
        best = min(best, found, key=_score)
    return best._replace(tree=drafts.tidied(best.tree, problem.bins))


def label_starts(problem: Problem, k: int) -> Iterable[Draft]:
    """Starts for given labels. Grown by purity, the bare root is the usual decision tree."""
    assert isinstance(problem.goal, Agreement)
    yield [0]
    labelled = problem.take(np.flatnonzero(problem.goal.given >= 0))
    assert isinstance(labelled.goal, Agreement)
    losses = labelled.losses(labelled.goal.given, k)
    for balance, noise in ((0.7, 0), (0, 0), (1.5, 0), (0.3, 0), *[(0.7, _NOISE)] * 8):
        yield separate(labelled, losses, balance, noise)


def _score(candidate: Candidate) -> float:
    return candidate.score


def _cut_back(problem: Problem, tree: Draft) -> Draft:
    """Collapse a subtree, more likely a small one, or drop a leaf or two."""
    rng, stops = problem.rng, drafts.ends(tree)
    if rng.random() < _COLLAPSE_CHANCE:
        sizes = np.array(stops) - np.arange(len(tree))
        chances = (sizes > 1) / np.sqrt(sizes)
        at = int(rng.choice(len(tree), p=chances / chances.sum()))
        return [*tree[:at], tree[stops[at] - 1], *tree[stops[at] :]]
    for _ in range(min(int(rng.integers(1, 3)), len(tree) // 2)):
        sizes = np.bincount(problem.route(drafts.one_cluster_per_leaf(tree)), problem.weights)
        places = [at for at, node in enumerate(tree) if not isinstance(node, BinCut)]
        tree = drafts.without_leaf(
            tree, places[(sizes * rng.exponential(size=len(sizes))).argmin()]
        )
    return tree


def _regrown(
    problem: Problem,
    tree: Draft,
    k: int,
    leaves: int,
    by_purity: bool,
    noise: float,
    centers_from: Draft | None = None,
) -> Candidate:
    """The tree grown to `leaves`, relabelled and refined."""
    losses = problem.losses(problem.route(centers_from or tree), k)
    grown = _grow(problem, tree, losses, k, leaves, by_purity, noise)
    assigned = _assign(problem, grown, losses)
    found = refine(problem, drafts.tidied(assigned, problem.bins), k, ROUNDS)
    if found.score == math.inf and problem.limits.size:
        return refine(problem, drafts.tidied(grown, problem.bins), k, ROUNDS)
    return found


def _grow(
    problem: Problem,
    tree: Draft,
    losses: Floats,
    k: int,
    leaves: int,
    by_purity: bool,
    noise: float,
) -> Draft:
    """Split leaves, best first, while that pays or a cluster still lacks a leaf."""
    tree = drafts.tidied(tree, problem.bins)
    preferred = losses.argmin(axis=0)
    indifferent = losses.max(axis=0) == 0

    sizes = np.bincount(problem.route(tree), problem.weights, k)

    def best_split(rows: Ints, depth: int, cluster: BinCut | int) -> _Split | None:
        if isinstance(cluster, BinCut) or len(rows) < 2 or depth >= problem.limits.depth:
            return None
        labelled_weights = problem.weights[rows] * ~indifferent[rows]
        split = _best_split(
            problem, rows, losses, preferred[rows], labelled_weights, by_purity, noise
        )
        if split is None or by_purity:
            return split
        # Each side adds an alternative to its cluster's rule, in place of the leaf's.
        length = _LENGTH_PER_LEVEL * depth
        added = (length + 1) * sizes[drafts.clusters(split.nodes)].sum() - length * sizes[cluster]
        return split._replace(merit=split.merit - problem.penalty * added)

    # One entry per node of the tree, so that both lists are spliced alike.
    depths = drafts.depths(tree)
    states = [
        (rows, depths[at], best_split(rows, depths[at], tree[at]))
        for at, rows in drafts.descend(tree, problem.bins)
    ]
    while len(tree) < 2 * leaves - 1:
        merits = [split.merit if split else -math.inf for _, _, split in states]
        at = int(np.argmax(merits))
        rows, depth, split = states[at]
        if split is None or (split.merit <= 0 and len(tree) >= 2 * k - 1):
            break
        assert isinstance(split.nodes[0], BinCut)
        left = problem.bins.goes_left(split.nodes[0], rows)
        tree[at : at + 1] = split.nodes
        is_last = len(tree) == 2 * leaves - 1
        states[at : at + 1] = [(rows, depth, None)] + [
            (side, depth + 1, None if is_last else best_split(side, depth + 1, cluster))
            for side, cluster in zip((rows[left], rows[~left]), split.nodes[1:], strict=True)
        ]
    return tree


def _best_split(
    problem: Problem,
    rows: Ints,
    losses: Floats,
    preferred: Ints,
    labelled_weights: Floats,
    by_purity: bool,
    noise: float,
) -> _Split | None:
    """The best cut of a leaf's rows, with the best cluster for each side.

    Cuts are ranked by the fall in loss, or by the Gini purity of the rows' preferred clusters.
    Purity also finds a cut that lowers the loss only once another follows it.
    """
    bins, weights = problem.bins, problem.weights[rows]
    votes = np.bincount(preferred, labelled_weights, len(losses))
    candidates = np.argsort(-votes, kind="stable")[
        : max(1, min(_MOST_CANDIDATES, np.count_nonzero(votes)))
    ]
    candidate_losses = losses[candidates[:, None], rows].T
    if by_purity:
        weights = labelled_weights + 1e-9 * weights
        vectors = (preferred[:, None] == candidates).astype(float)
        vectors -= weights @ vectors / weights.sum()
        scan = Scan.of(bins, rows, weights, weights, vectors)
        merits = scan.scatter_falls()
    else:
        scan = Scan.of(bins, rows, weights, weights, candidate_losses)
        left = np.moveaxis(scan.sums, 2, 0).copy()
        total = left[:, :1, -1:]
        falls = total.min() - left.min(axis=0) - (total - left).min(axis=0)
        merits = np.where(scan.two_sided, falls - 1e-9 * total.min(), -np.inf)
        merits = scan.less_set_penalties(merits, problem)
    problem.budget.spend(70, len(rows) * (60 + 10 * bins.width) + 12 * scan.sums.size)
    if noise:
        merits *= problem.column_noise(noise)
    column, last = divmod(int(merits.argmax()), bins.size)
    if merits[column, last] == -np.inf:
        return None
    cut = bins.cut(column, last, scan.order)
    sent = bins.goes_left(cut, rows)
    sides = [
        int(candidates[((weights * side) @ candidate_losses).argmin()]) for side in (sent, ~sent)
    ]
    return _Split(merits[column, last], [cut, *sides])


def _assign(problem: Problem, tree: Draft, losses: Floats) -> Draft:
    """Give each leaf its best cluster, and each cluster at least one leaf."""
    leaves = problem.route(drafts.one_cluster_per_leaf(tree))
    totals = Points.of(losses.T).sums(problem.weights, leaves, (len(tree) + 1) // 2)
    chosen = totals.argmin(axis=1)
    if len(set(chosen.tolist())) < len(losses):
        places, owners = linear_sum_assignment(totals - totals.min(axis=1, keepdims=True))
        chosen[places] = owners
    return drafts.with_clusters(tree, chosen.tolist())
