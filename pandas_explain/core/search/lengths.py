"""What the search will pay for a shorter rule."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..objectives.base import Batch
from .problem import Problem

# One more comparison in every rule is penalised by this share of the tree's excess cost over the
# reference centres, so a tree that is nearly as good as them gives up little for shorter rules.
# The key is the objective's degree, since unsquared costs differ less between trees. The values
# give rules about as short as ExShallow's.
_SHARES = {2: 0.055, 1: 0.016}
# The penalty is held between these shares of the tree's cost.
_LEAST_SHARE, _MOST_SHARE = 0.0005, 0.009


def comparison_penalty(problem: Problem, centers: Floats, tree_cost: float) -> float:
    """The cost of one more comparison, for a row of unit weight."""
    goal, weights = problem.compactness, problem.weights
    penalty = _SHARES[goal.objective.degree] * (tree_cost - problem.cost_at(centers))
    scale = tree_cost
    if problem.indirect:
        # Any tree may leave most of a noisy outcome's cost, so what it saves sets the scale.
        as_one = Batch(goal.points, weights, np.zeros(len(weights), np.intp))
        saved = problem.cost_at(goal.objective.centers(as_one, 1, rough=True)) - tree_cost
        scale = max(0, min(tree_cost, saved))
    return float(np.clip(penalty, _LEAST_SHARE * scale, _MOST_SHARE * scale) / weights.sum())
