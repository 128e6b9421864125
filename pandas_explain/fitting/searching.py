"""Run the search on a sample, and finish its tree on the real values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.objectives import OBJECTIVES, Objective
from ..core.objectives.base import Batch
from ..core.search.budget import Budget
from ..core.search.divide import divide
from ..core.search.drafts import Draft, tidied
from ..core.search.extend import extend, label_starts
from ..core.search.lengths import comparison_penalty
from ..core.search.problem import FREE_VALUES, Agreement, Compactness, Goal, Limits, Problem
from ..core.search.search import search
from ..cutting.binning import Binned
from ..cutting.margins import CLEAR_GAP, along_clear_gaps, with_widest_gaps
from ..cutting.retuning import with_best_sets, with_enough_rows, with_old_splits
from ..cutting.thresholds import ROUNDING_SHARE, RowLosses, with_tuned_thresholds
from ..cutting.tie_breaking import with_simplest_splits
from ..model.settings import Settings
from ..model.tree import RuleTree
from ..table.space import Space
from .effort import EFFORTS
from .progress import Report, within
from .training_sample import TrainingSample

# Bins for each column. Thresholds are settled on the real values afterwards, so few will do.
_BINS = 128
# Many clusters in few columns need more: so many for each cluster, shared among the columns.
_BINS_PER_CLUSTER, _MOST_BINS = 16, 512
# Where the cuts crowd into one or two columns, allow this many per cluster, beyond that cap.
_BINS_PER_CLUSTER_IF_NARROW = 4
# The part of the progress bar that the first k leaves take, when more leaves follow.
_FIRST_LEAVES_PROGRESS = 0.6
# Rules of several alternatives are long by nature, so their penalty per comparison is scaled down.
_MORE_LEAVES_PENALTY = 0.7
# A size that is estimated from a sample must clear its limit by this many standard errors.
_SIZE_STANDARD_ERRORS = 2.5
# Rounding keeps inside its allowance by these factors, as the rise in cost is an estimate.
_ROUNDING_MARGIN, _ROUNDING_MARGIN_IF_SAMPLED = 0.9, 0.7
# One more value in a long set must lower the cost of its node's rows by this share. A set of 25
# then needs 2%: little for regions that really differ, and too much for chance.
_VALUE_SHARE = 1e-3
# The most sums in one histogram of the greedy regression tree: 32 MB.
_MOST_EXACT_CELLS = 4_000_000
# Thresholds and centres are updated in turn until they converge, or for this many rounds.
_MOST_RETUNING_ROUNDS = 30


def least_rows(settings: Settings, n_rows: int) -> int:
    """The rows that each cluster needs; 0 without a limit."""
    size = settings.min_cluster_size or 0
    least = size if isinstance(size, int) else math.ceil(Fraction(repr(size)) * n_rows)
    if least * settings.k > n_rows:
        raise ValueError(
            f"min_cluster_size={size} asks for {settings.k} clusters of at least {least} rows, but "
            f"the frame has only {n_rows}. Lower min_cluster_size, or ask for fewer clusters."
        )
    return least


def retuned(
    tree: RuleTree, space: Space, settings: Settings, sample: TrainingSample, least_rows: int
) -> RuleTree | None:
    """The same nodes, clusters and columns, with the splits that suit this sample best.

    None if that shape cannot give every leaf rows, and every cluster `least_rows` of them.
    """
    places = {label: place for place, label in enumerate(settings.given_labels)}
    given_places = [places.get(label, -1) for label in tree.clusters]
    search = Search(space, settings, sample, least_rows, lambda share: None, given_places)
    found = with_enough_rows(tree, sample.block, search.counts, least_rows)
    if found is None:
        return None
    for _ in range(_MOST_RETUNING_ROUNDS):
        row_losses, cost = search.row_losses(found)
        before, found = found, with_tuned_thresholds(found, row_losses, None)
        found = with_best_sets(found, row_losses, ROUNDING_SHARE * cost / len(tree.leaves))
        if found == before:
            break
    return with_old_splits(search.rounded(found), tree, sample.block)


@dataclass(frozen=True)
class Search:
    """One search on one sample: bin it, find a draft, and read that back as a tree."""

    space: Space
    settings: Settings
    sample: TrainingSample
    least_rows: int
    report: Report
    #: For `explain`: each cluster's place among the given labels, where the two orders differ.
    given_places: Sequence[int] = ()

    def tree(self, centers: Floats, rng: np.random.Generator) -> RuleTree | None:
        """Its clusters are 0 to k − 1. None if no tree within the limits was found."""
        sample, k, cuttable = self.sample, self.settings.k, self.space.cuttable
        if self.counts.sum() < k * self.least_rows:
            return None
        width = len(cuttable.columns)
        crowded = _BINS_PER_CLUSTER_IF_NARROW * k // width**2
        enough = max(_BINS, min(_BINS_PER_CLUSTER * k // width, _MOST_BINS), crowded)
        # Tight limits can need a cut inside a bin; then every value gets a bin of its own.
        for size in dict.fromkeys((enough, max(enough, len(sample)))):
            binned = Binned.of(cuttable, sample.block, size)
            problem = self._problem(binned, centers, rng)
            draft = self._draft(problem, centers)
            if draft is not None:
                return self._finished(binned.rule_tree(tidied(draft, binned.bins)), problem)
        return None

    @cached_property
    def counts(self) -> Floats:
        """A cautious count of the table rows that each sample row represents, for the size limit.

        The estimate of undrawn rows is lowered by a few standard errors of a small cluster's size.
        """
        counts, drawn = self.sample.counts, self.sample.drawn
        if not self.least_rows:
            return np.maximum(counts, drawn)
        expected = self.least_rows * drawn.sum() / counts.sum()
        discount = max(0.5, 1 - _SIZE_STANDARD_ERRORS / math.sqrt(expected))
        return drawn + np.maximum(counts - drawn, 0) * discount

    def row_losses(self, tree: RuleTree) -> tuple[RowLosses, float]:
        """The rows' losses with the tree's centres held still, and the tree's cost."""
        sample, given = self.sample, self.sample.block.given
        labels = tree.cluster_places(sample.block)
        if given is None:
            batch, objective = Batch(sample.points, sample.weights, labels), self._objective
            centers = objective.centers(batch, len(tree.clusters), rough=True)
            losses = objective.losses(sample.points, centers)
        else:
            wanted = np.array(self.given_places or range(len(tree.clusters)))
            losses = ((given != wanted[:, None]) & (given >= 0)).astype(float)
        losses *= sample.weights
        cost = float(losses[labels, np.arange(len(labels))].sum())
        return RowLosses(sample.block, losses, self.counts, self.least_rows), cost

    def rounded(self, tree: RuleTree, ceiling: float = math.inf) -> RuleTree:
        """With round thresholds, for a small rise in cost that never passes `ceiling`."""
        row_losses, cost = self.row_losses(tree)
        margin = _ROUNDING_MARGIN if self.sample.complete else _ROUNDING_MARGIN_IF_SAMPLED
        # Moving a threshold changes an unsquared cost half as much, so it gets half the allowance.
        allowance = ROUNDING_SHARE * margin * cost * self._objective.degree / 2
        return with_tuned_thresholds(tree, row_losses, max(0, min(allowance, ceiling - cost)))

    @property
    def _objective(self) -> Objective:
        return OBJECTIVES[self.settings.objective]

    @property
    def _sampled_share(self) -> float:
        sample = self.sample
        return 1 if sample.complete else min(1, float(sample.drawn.sum() / sample.counts.sum()))

    def _problem(self, binned: Binned, centers: Floats, rng: np.random.Generator) -> Problem:
        sample, settings = self.sample, self.settings
        objective, given = self._objective, sample.block.given
        goal: Goal = Compactness(sample.points, objective) if given is None else Agreement(given)
        work = EFFORTS[settings.effort].budget(
            settings.k, len(sample), objective.search_work, self._sampled_share
        )
        limits = Limits(size=self.least_rows)
        if settings.max_depth is not None:
            limits = limits._replace(depth=settings.max_depth)
        report = within(self.report, 0, _FIRST_LEAVES_PROGRESS if settings.max_leaves else 1)
        return Problem(
            bins=binned.bins,
            goal=goal,
            weights=sample.weights,
            counts=self.counts,
            scores=sample.scores(objective, centers),
            budget=Budget(work, report),
            rng=rng,
            limits=limits,
            value_penalty=self._value_penalty(centers),
            indirect=self.space.rule_columns is not None,
        )

    def _value_penalty(self, centers: Floats) -> float:
        """The cost of one more value in a long set, for a row of unit weight."""
        space, sample = self.space, self.sample
        widest = max((len(column.levels) for column in space.cuttable.categories), default=0)
        if widest <= FREE_VALUES or sample.block.given is not None:
            return 0
        # With rule_columns even the best tree may cost far more than the centres do, so the
        # penalty is a share of the loss about one centre.
        centers = centers if space.rule_columns is None else centers.mean(axis=0, keepdims=True)
        losses = self._objective.place(sample.points, centers)[1]
        share = _VALUE_SHARE if space.rule_columns is None else _VALUE_SHARE / 4
        return share * float(np.average(losses, weights=sample.weights))

    def _draft(self, problem: Problem, centers: Floats) -> Draft | None:
        k = self.settings.k
        leaves = self.settings.max_leaves or k
        if isinstance(problem.goal, Agreement):
            budget = Budget(problem.budget.limit * leaves / k, self.report)
            problem = replace(problem, budget=budget)
            found = extend(problem, label_starts(problem, k), k, leaves)
        else:
            effort = EFFORTS[self.settings.effort]
            found = search(problem, centers, k, effort.plan(k, self._sampled_share))
            if found is not None and leaves > k > 1:
                more = Budget(problem.budget.limit, within(self.report, _FIRST_LEAVES_PROGRESS, 1))
                penalty = _MORE_LEAVES_PENALTY * comparison_penalty(problem, centers, found.cost)
                problem = replace(problem, budget=more, penalty=penalty)
                found = extend(problem, [found.tree], k, leaves)
        return found and found.tree

    def _finished(self, tree: RuleTree, problem: Problem) -> RuleTree:
        sample = self.sample
        # On a sample, a second pass would only follow its noise.
        for _ in range(2 if sample.complete else 1):
            tree = with_tuned_thresholds(tree, self.row_losses(tree)[0], None)
        ceiling = math.inf
        if (greedy := self._regression_tree(problem)) is not None:
            ceiling = self.row_losses(greedy)[1]
            tree = greedy if ceiling < self.row_losses(tree)[1] else tree
        tree = self.rounded(tree, ceiling)
        rows = self.space, sample.block, sample.points
        if sample.complete:
            return with_simplest_splits(tree, *rows, gap=0)
        if self.settings.max_depth is None:
            tree = along_clear_gaps(tree, *rows)
        return with_widest_gaps(with_simplest_splits(tree, *rows, gap=CLEAR_GAP), *rows)

    def _regression_tree(self, problem: Problem) -> RuleTree | None:
        """The greedy (CART) tree for one column, with a bin for each value where memory allows.

        The search must not do worse, although it bins, samples, rounds and shortens its rules.
        """
        space, sample = self.space, self.sample
        if space.rule_columns is None or len(space.columns) > 1 or sample.block.given is not None:
            return None
        size = max(_BINS, _MOST_EXACT_CELLS // (len(space.rule_columns) * (3 + space.width)))
        binned = Binned.of(space.cuttable, sample.block, size)
        draft = divide(replace(problem, bins=binned.bins), [0], self.settings.k)
        return None if draft is None else binned.rule_tree(draft)
