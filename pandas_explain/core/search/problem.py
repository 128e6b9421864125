"""The rows that a search works on, what it wants of them, and its limits."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints
from ..objectives import Objective
from ..objectives.base import Batch
from ..points import Points
from ..sampling import priorities, select
from . import drafts
from .bins import BinCut, Bins
from .budget import Budget
from .drafts import Bound, Draft

#: A rule of up to this many comparisons is short enough, and pays no penalty.
FREE_COMPARISONS = 2
#: So is a set of up to this many category values.
FREE_VALUES = 3
# Sampling adds noise, so it waits until there are this many times the rows wanted.
_WORTH_SAMPLING = 1.3
_UNLIMITED_DEPTH = 2**20


def most_leaves(depth: int) -> int:
    """The leaves of a full tree of this depth, capped far above any k."""
    return 1 << min(depth, 20)


class Goal(Protocol):
    """What the search minimises, as a loss for each row in each cluster."""

    def take(self, rows: Ints) -> Goal: ...

    def losses(self, weights: Floats, labels: Ints, k: int, budget: Budget) -> Floats:
        """The unweighted losses (k, n), given each row's present cluster in `labels` (n,)."""

    def cost(self, weights: Floats, labels: Ints, k: int, budget: Budget) -> float:
        """The weighted sum of each row's loss in its own cluster, where that is all one needs."""


@dataclass(frozen=True)
class Compactness:
    """Rows should lie near their cluster's centre."""

    points: Points
    objective: Objective

    def take(self, rows: Ints) -> Compactness:
        return Compactness(self.points.take(rows), self.objective)

    def losses(self, weights: Floats, labels: Ints, k: int, budget: Budget) -> Floats:
        self.charge(k, budget)
        centers = self.objective.centers(Batch(self.points, weights, labels), k, rough=True)
        return self.objective.losses(self.points, centers)

    def cost(self, weights: Floats, labels: Ints, k: int, budget: Budget) -> float:
        self.charge(k, budget, 0.5)
        return self.objective.rough_cost(Batch(self.points, weights, labels), k)

    def charge(self, k: int, budget: Budget, times: float = 1) -> None:
        """Count the work of moving k centres and measuring every row against them."""
        points, slowness = self.points, self.objective.slowness * times
        per_row = 10 + points.n_numbers * (1 + k / 8) + k * (3 + points.codes.shape[1])
        budget.spend(25 * (times + slowness) / 2, len(points) * per_row * slowness)


@dataclass(frozen=True)
class Agreement:
    """Rows should get the label that they were given. Noise (−1) may go anywhere."""

    given: Ints

    def take(self, rows: Ints) -> Agreement:
        return Agreement(self.given[rows])

    def losses(self, weights: Floats, labels: Ints, k: int, budget: Budget) -> Floats:
        budget.spend(4, 2 * k * len(self.given))
        return np.asarray((self.given != np.arange(k)[:, None]) & (self.given >= 0), float)

    def cost(self, weights: Floats, labels: Ints, k: int, budget: Budget) -> float:
        budget.spend(3, 3 * len(self.given))
        return float(weights @ ((self.given != labels) & (self.given >= 0)))


class Limits(NamedTuple):
    depth: int = _UNLIMITED_DEPTH
    #: Table rows that each cluster needs; 0 asks only that it is not empty.
    size: float = 0


@dataclass(frozen=True)
class Problem:
    """The n rows for which a tree, or a subtree, is sought. Its arrays are (n,)."""

    bins: Bins
    goal: Goal
    weights: Floats
    #: The table rows that each row counts for towards the size limit.
    counts: Floats
    #: Each row's importance, by which `subsample` draws.
    scores: Floats
    budget: Budget
    rng: np.random.Generator
    limits: Limits = field(default_factory=Limits)
    #: The cost of one more comparison, for a row of unit weight.
    penalty: float = 0
    #: The same for one more value in a set. It is 0 where no category has enough for a long set.
    value_penalty: float = 0
    #: The rules use other columns than the cost is measured on, as with `rule_columns`.
    indirect: bool = False
    #: The comparisons on the way to these rows, if they are a subtree's.
    above: frozenset[Bound] = frozenset()

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def compactness(self) -> Compactness:
        assert isinstance(self.goal, Compactness)
        return self.goal

    def take(self, rows: Ints, stands_for: Floats | float = 1) -> Problem:
        self.budget.spend(15, len(rows) * (20 + 4 * self.bins.width))
        return replace(
            self,
            bins=self.bins.take(rows),
            goal=self.goal.take(rows),
            weights=self.weights[rows] * stands_for,
            counts=self.counts[rows] * stands_for,
            scores=self.scores[rows] * stands_for,
        )

    def below(self, tree: Draft, at: int, rows: Ints) -> Problem:
        """The problem of the subtree at a node, which these rows reach."""
        met, depth = drafts.path_to(tree, at)
        limits = self.limits._replace(depth=self.limits.depth - depth)
        return replace(self.take(rows), limits=limits, above=self.above | met)

    def subsample(self, size: int) -> Problem:
        """About so many rows, reweighted to stand for all."""
        if len(self) <= _WORTH_SAMPLING * size:
            return self
        self.budget.spend(15, 20 * len(self))
        return self.take(*select(self.scores, priorities(self.scores, self.rng), size))

    def column_noise(self, noise: float) -> Floats:
        """A random factor (columns, 1) on each column's merit, to vary a greedy choice."""
        return np.exp(noise * self.rng.standard_normal((self.bins.width, 1)))

    def losses(self, labels: Ints, k: int) -> Floats:
        return self.goal.losses(self.weights, labels, k, self.budget)

    def route(self, tree: Draft) -> Ints:
        self.budget.spend(2 * len(tree), len(tree) * len(self) / 4)
        return drafts.route(tree, self.bins)

    def cost(self, losses: Floats, labels: Ints) -> float:
        return float(self.weights @ losses.take(labels * len(labels) + np.arange(len(labels))))

    def cost_at(self, centers: Floats) -> float:
        """The cost with every row at its nearest centre."""
        goal = self.compactness
        return float(self.weights @ goal.objective.place(goal.points, centers)[1])

    def allows(self, labels: Ints, k: int) -> bool:
        """Whether every cluster has rows, and enough of them."""
        sizes = np.bincount(labels, self.counts, k)
        return bool(sizes.min() > 0 and sizes.min() >= self.limits.size)

    def set_penalty(self, listed: Ints | int, weight: Floats | float) -> Floats:
        """The cost of listing so many values at a node whose rows have this weight."""
        excess = np.maximum(np.subtract(listed, FREE_VALUES), 0)
        return np.asarray(self.value_penalty * weight * excess)

    def length_penalty(self, tree: Draft, labels: Ints) -> float:
        """What the tree's rules cost by their length. A row pays for its cluster's whole rule."""
        penalty = 0.0
        if self.penalty:
            weights = np.bincount(labels, self.weights)
            lengths = np.array(drafts.rule_lengths(tree, len(weights), self.above, self.bins))
            penalty = self.penalty * weights @ np.maximum(lengths - FREE_COMPARISONS, 0)
            self.budget.spend(5 + len(tree) * (0.3 if len(tree) < 2 * len(weights) else 5), 0)
        if self.value_penalty:
            for at, rows in drafts.descend(tree, self.bins):
                if isinstance(cut := tree[at], BinCut) and cut.members is not None:
                    codes = self.bins.by_column[cut.column].take(rows)
                    present = np.bincount(codes, minlength=self.bins.size) > 0
                    listed = self.bins.listed_by(cut, present)
                    penalty += float(self.set_penalty(listed, self.weights[rows].sum()))
            self.budget.spend(5 * len(tree), 20 * len(self))
        return float(penalty)
