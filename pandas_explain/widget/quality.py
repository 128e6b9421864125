"""How good a tree is, and how that changes with an edit, as the page shows it."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..editing.pruning import pruning_rises
from ..model.model import Model
from ..model.tree import ROOT
from ..summary.formats import change_text, cost_text, points_text, share_text
from ..table.rows import Rows
from . import Json


def by_agreement(model: Model) -> bool:
    """Whether the tree is scored by its agreement with given labels."""
    return model.explained and not math.isnan(model.figures.agreement)


class Quality(NamedTuple):
    clusters: int
    #: The share of rows that agree with their label, or of the variation accounted for.
    score: float
    cost: float

    @classmethod
    def of(cls, model: Model) -> Quality:
        figures = model.figures
        score = figures.agreement if by_agreement(model) else figures.variation_accounted_for
        return cls(len(model.names), score, figures.cost)

    def compared_with(self, before: Quality) -> Json:
        rise = self.score - before.score
        return {
            "clusters": self.clusters,
            "score": share_text(self.score),
            "score_change": score_change(rise) if abs(rise) > 1e-9 else None,
            "cost": cost_text(self.cost),
            "cost_change": change_text(before.cost, self.cost),
        }


def score_change(rise: float) -> Json:
    return {"text": points_text(rise), "worse": bool(rise < 0)}


def prune_previews(model: Model, rows: Rows) -> dict[int, Json]:
    """The quality after pruning at each split.

    Empty if that would take a pass over the rows for each, as it does for agreement and for
    merged clusters. The page then asks about the split that is selected.
    """
    tree, present = model.tree, Quality.of(model)
    if by_agreement(model) or len(tree.leaves) != len(tree.clusters):
        return {}
    total = model.figures.nodes[ROOT].cost
    previews = {}
    for node, rise in pruning_rises(model, rows).items():
        cost, clusters = present.cost + rise, present.clusters - len(tree.spans[node]) + 1
        score = max(0, 1 - cost / total) if total else 0
        previews[node] = Quality(clusters, score, cost).compared_with(present)
    return previews
