"""Grow the tree of a fit by its method, and hold it to its limits on all rows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from operator import add

import numpy as np

from ..core.arrays import Floats
from ..core.objectives import OBJECTIVES, Objective
from ..core.objectives.base import Batch
from ..cutting.thresholds import rounded_in_place
from ..messages import listed
from ..model.figures import measure_groups
from ..model.settings import EXPLAIN, Settings
from ..model.tree import RuleTree
from ..table.columns import NumberColumn
from .effort import EFFORTS
from .paper_methods import imm_may_win, paper_tree
from .preparing import Prepared
from .progress import Report
from .searching import Search, least_rows
from .training_sample import TrainingSample, training_sample

# Separate streams of one seed, so that every method sees the same centres and the same draw.
CENTERS_STREAM, DRAW_STREAM, SEARCH_STREAM = range(3)
# Two trees whose costs on a sample are within this many standard errors are compared on all rows.
_STANDARD_ERRORS = 8
# Beyond this k the search has few restarts and its bins may be too coarse, so IMM is tried too.
_MANY_CLUSTERS = 32
# The most numbers that a sample may hold when a size limit needs a larger one.
_MOST_SAMPLED_CELLS = 30_000_000


def stream(settings: Settings, purpose: int) -> np.random.Generator:
    return np.random.default_rng([settings.seed, purpose, 1])


@dataclass(frozen=True)
class Grower:
    prepared: Prepared
    settings: Settings
    sample: TrainingSample
    centers: Floats
    report: Report

    @property
    def objective(self) -> Objective:
        return OBJECTIVES[self.settings.objective]

    def tree(self) -> RuleTree:
        settings, rows = self.settings, self.prepared.rows
        if settings.method not in ("search", EXPLAIN):
            return rounded_in_place(self._paper_tree(settings.method), rows)
        tree = self._searched_within_limits()
        unlimited = settings.max_depth is None and settings.min_cluster_size is None
        # The paper's methods honour neither limits nor rule_columns, so compete only without them.
        if settings.method == "search" and unlimited and self.prepared.space.rule_columns is None:
            many = settings.k > _MANY_CLUSTERS
            with_imm = many and imm_may_win(tree, self.objective, self.sample, self.centers)
            for method in ("random", "imm") if with_imm else ("random",):
                rival = self._paper_tree(method)
                tree = rounded_in_place(rival, rows) if self._is_cheaper(rival, tree) else tree
        # On float16 or float32, a threshold must also avoid the values of rows outside the sample.
        narrow = any(isinstance(c, NumberColumn) and c.bits < 64 for c in tree.columns)
        return rounded_in_place(tree, rows) if narrow else tree

    def _paper_tree(self, method: str) -> RuleTree:
        rng = stream(self.settings, DRAW_STREAM)
        return paper_tree(
            method, self.prepared.space, self.objective, self.sample, self.centers, rng
        )

    def _searched_within_limits(self) -> RuleTree:
        """A sample only estimates sizes: check them on all rows, and take more rows if needed."""
        prepared, settings, sample = self.prepared, self.settings, self.sample
        least = least_rows(settings, prepared.n_rows)
        most_rows = _MOST_SAMPLED_CELLS // len(prepared.space.all_columns)
        size = EFFORTS[settings.effort].sample_size(settings.k, len(prepared.space.columns))
        # Rows of weight 0 count towards a size limit, so this sample holds them too.
        draw = partial(training_sample, prepared, self.objective, settings.k, for_size_limit=True)
        if least and sample.block.sample_weights is not None:
            sample = draw(size, settings.seed)
        while True:
            search = Search(prepared.space, settings, sample, least, self.report)
            tree = search.tree(self.centers, stream(settings, SEARCH_STREAM))
            if tree is not None and (not least or self._smallest_cluster(tree) >= least):
                return tree
            if sample.complete or not least or size >= most_rows:
                raise self._no_tree()
            size = min(8 * size, most_rows)
            sample = draw(size, settings.seed)

    def _smallest_cluster(self, tree: RuleTree) -> float:
        sizes = self.prepared.rows.reduce(tree.leaf_sizes, add)
        return float(np.bincount(tree.cluster_indices, sizes).min())

    def _no_tree(self) -> ValueError:
        settings = self.settings
        limits = {"max_depth": settings.max_depth, "min_cluster_size": settings.min_cluster_size}
        named = " and ".join(
            f"{name}={value}" for name, value in limits.items() if value is not None
        )
        if not named and (allowed := self.prepared.space.rule_columns):
            return ValueError(
                f"k={settings.k} needs rows that differ in {settings.k} ways in rule_columns, but "
                f"[{listed((column.name for column in allowed), 6)}] have fewer distinct rows. "
                "Lower k or add rule_columns."
            )
        if not named:
            return ValueError(
                f"The columns have too few distinct rows to give each of {settings.k} clusters a "
                "rule. Add columns, or merge some clusters."
            )
        return ValueError(
            f"No tree of k={settings.k} clusters was found within {named}: too many rows share "
            "their values to be parted that evenly. Loosen the limit, or ask for fewer clusters."
        )

    def _is_cheaper(self, tree: RuleTree, rival: RuleTree) -> bool:
        sample = self.sample
        losses, rival_losses = self._sample_losses(tree), self._sample_losses(rival)
        cost, rival_cost = float(losses.sum()), float(rival_losses.sum())
        if not sample.complete:
            unseen = np.maximum(1 - sample.drawn / sample.counts, 0)
            error = np.sqrt(unseen @ (losses - rival_losses) ** 2)
            # Centres that are fitted to the sample understate the cost by about k rows' worth.
            margin = _STANDARD_ERRORS * error + rival_cost * self.settings.k / len(sample)
            if cost < rival_cost + margin:
                cost, rival_cost = self._full_cost(tree), self._full_cost(rival)
        return cost < rival_cost * (1 - 1e-12)

    def _sample_losses(self, tree: RuleTree) -> Floats:
        sample = self.sample
        batch = Batch(sample.points, sample.weights, tree.cluster_places(sample.block))
        centers = self.objective.centers(batch, len(tree.clusters))
        return sample.weights * self.objective.assigned_losses(sample.points, centers, batch.parts)

    def _full_cost(self, tree: RuleTree) -> float:
        rows, space = self.prepared.rows, self.prepared.space
        return sum(measure_groups(rows, space, self.objective, tree, list(tree.clusters.values())))
