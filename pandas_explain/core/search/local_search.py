"""Improve one tree, a subtree at a time: propose, refine, and keep what is better."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from . import drafts
from .bins import BinCut
from .drafts import Draft
from .moves import random_move
from .problem import Problem
from .refine import ROUGH_TOLERANCE, ROUNDS, Candidate, refine

# A proposal is made and refined on a small sample, and dropped if its score there is over _HOPELESS
# times the present one. It is refined on all rows only if it scores within _PROMISING on them.
_HOPELESS, _PROMISING = 1.015, 1.005
# The share of rows that tuning the same cuts on another sample may move.
_FEW_MOVED = 0.08
# The sample is drawn again after this many proposals, so that an unlucky one blocks no good tree.
_PROPOSALS_PER_DRAW = 5
# A subtree that gains this share of the whole moves its centres enough to recut above it.
_LARGE_GAIN = 1e-3
# Shares of the score. A gain below the first is rounding error. One below the second is kept, but
# does not count as progress when deciding whether to go on.
_LEAST_GAIN, _NOTABLE_GAIN = 1e-7, 2e-4
# An outcome is mostly noise to the columns that rules may use, so it takes more rows to see a cut.
_MORE_ROWS_IF_INDIRECT = 4


def _rows_to_explore(problem: Problem, k: int) -> int:
    """Enough rows to shape a tree of k leaves; its cuts are tuned on more afterwards."""
    return (350 + 75 * k) * (_MORE_ROWS_IF_INDIRECT if problem.indirect else 1)


class _Scored(NamedTuple):
    """Some of the rows that reach a node, and the present subtree's score on them."""

    problem: Problem
    score: float


def _columns(tree: Draft) -> list[int]:
    return [node.column if isinstance(node, BinCut) else -1 for node in tree]


def _much_the_same(problem: Problem, proposal: Draft, present: Draft) -> bool:
    """Whether a proposal is only the present tree again, tuned to fewer rows."""
    if _columns(proposal) != _columns(present):
        return False
    moved = problem.route(drafts.one_cluster_per_leaf(proposal)) != problem.route(present)
    return bool(moved.mean() < _FEW_MOVED)


class LocalSearch:
    """Hill climbing from one start. `best` has a cluster per leaf, numbered left to right."""

    def __init__(self, problem: Problem, start: Candidate, k: int) -> None:
        self._problem, self._k = problem, k
        self._tries: Counter[Hashable] = Counter()
        #: Steps since the last notable gain.
        self.idle = 0
        self._adopt(start)

    def step(self) -> None:
        """Try one move on one subtree."""
        self.idle += 1
        at, tree = self._choose_subtree(), self.best.tree
        subtree = drafts.one_cluster_per_leaf(tree[at : self._ends[at]])
        k = (len(subtree) + 1) // 2
        (part, present), (few, present_on_few) = self._rows_at(at, subtree)
        draft = random_move(few, k)(few, subtree, k)
        if draft is None:
            return
        found = refine(few, draft, k, ROUNDS, ROUGH_TOLERANCE)
        if few is not part:
            if found.score > present_on_few * _HOPELESS or _much_the_same(few, found.tree, subtree):
                return
            found = refine(part, found.tree, k, 0)
        if (
            found.score < present * _PROMISING
            and abs(found.score - present) > _LEAST_GAIN * present
        ):
            found = refine(part, found.tree, k, ROUNDS)
        gain = (present - found.score) / self.best.score
        if gain > _LEAST_GAIN:
            whole = drafts.one_cluster_per_leaf([*tree[:at], *found.tree, *tree[self._ends[at] :]])
            better = refine(self._problem, whole, self._k, int(at > 0 and gain > _LARGE_GAIN))
            if better.score < self.best.score:
                self.idle = 0 if gain > _NOTABLE_GAIN else self.idle
                self._adopt(better)

    def _adopt(self, best: Candidate) -> None:
        tree = drafts.one_cluster_per_leaf(best.tree)
        self.best = best._replace(tree=tree)
        self._ends, self._labels = drafts.ends(tree), self._problem.route(tree)
        self._all_rows = {0: _Scored(self._problem, best.score)}
        self._few_rows: dict[int, _Scored] = {}
        columns = _columns(tree)
        self._shapes = [hash(tuple(columns[at:end])) for at, end in enumerate(self._ends)]

    def _choose_subtree(self) -> int:
        """Larger ones more often, and those that were tried in vain less often."""
        cuts = (np.array(self._ends) - np.arange(len(self._ends))) // 2
        cumulative = (
            cuts / (1 + np.sqrt(cuts) + [self._tries[shape] for shape in self._shapes])
        ).cumsum()
        at = int(cumulative.searchsorted(self._problem.rng.random() * cumulative[-1], "right"))
        self._tries[self._shapes[at]] += 1
        self._problem.budget.spend(20 + len(cumulative) / 5, 0)
        return at

    def _rows_at(self, at: int, subtree: Draft) -> tuple[_Scored, _Scored]:
        """The subtree at a node, scored on all the rows that reach it and on a sample of them."""
        k = (len(subtree) + 1) // 2
        if at not in self._all_rows:
            first, *_, last = drafts.clusters(self.best.tree[at : self._ends[at]])
            rows = np.flatnonzero((self._labels >= first) & (self._labels <= last))
            part = self._problem.below(self.best.tree, at, rows)
            self._all_rows[at] = _Scored(part, refine(part, subtree, k, 0).score)
        part, score = self._all_rows[at]
        if at not in self._few_rows or not self._tries[self._shapes[at]] % _PROPOSALS_PER_DRAW:
            few = part.subsample(_rows_to_explore(part, k))
            self._few_rows[at] = _Scored(
                few, score if few is part else refine(few, subtree, k, 0).score
            )
        return self._all_rows[at], self._few_rows[at]
