"""For a refit with changes: take a column out of a tree, or give it another number of clusters."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from ..cutting.suggestions import Suggestion, suggest_splits
from ..editing.edits import split
from ..editing.merging import merge
from ..fitting.preparing import Prepared
from ..messages import counted
from ..model.figures import measure
from ..model.model import Model
from ..model.tree import ROOT, Label, RuleTree
from ..table.space import Space


def without_dropped_splits(
    old: Model, tree: RuleTree, space: Space
) -> tuple[RuleTree, frozenset[int]]:
    """A split on a column that rules may no longer use gives way to one of its sides.

    That is the side with the user's splits, or else the larger. Also returns where those now are.
    """
    pinned = old.pinned
    for at in reversed(tree.branches):
        branch = tree.branches[at]
        if at in pinned or branch.split.column.name in space.cuttable.names:
            continue
        sides = branch.left, branch.right
        held = [side for side in sides if pinned.intersection(tree.below(side))]
        if len(held) > 1:
            raise ValueError(
                f"Splits that you gave lie on both sides of node {at}, which cuts "
                f"{branch.split.column.name!r}. Keep that column, or prune one side first."
            )
        kept = max(held or sides, key=lambda side: old.figures.nodes[side].rows)
        pinned = frozenset(at if node == kept else node for node in pinned)
        tree = tree.with_nodes({at: tree.nodes[kept]})
    return tree, pinned


def resized(draft: Model, prepared: Prepared, k: int) -> Model:
    """The draft with `k` clusters, by the best splits or merges that spare written rules."""
    rows, space = prepared.rows, prepared.space
    reference = np.zeros((len(draft.reference), space.width))
    figures = measure(rows, space, draft.objective, draft.tree, reference)
    model = replace(draft, space=space, reference=reference, figures=figures, outcomes=())
    model = model.remeasured(rows, model.tree)
    while len(model.names) > k:
        model = merge(model, rows, _cheapest_pair(model, k))
    options: dict[int, list[Suggestion]] = {}
    while len(model.names) < k:
        ranks = {}
        for label, leaves in model.tree.clusters.items():
            filled = [
                at for at in leaves if model.figures.nodes[at].weight and label not in model.written
            ]
            options |= {at: suggest_splits(model, rows, at) for at in filled if at not in options}
            if falls := [option.fall for at in filled for option in options[at][:1]]:
                # A merged cluster is parted only if no other can be.
                ranks[label] = len(leaves) == 1 or model.settings.from_rules, sum(falls)
        if not ranks:
            raise ValueError(
                f"k={k} needs another cluster, but no more can be parted without changing a rule "
                "that you wrote. Lower k, or use refine(cluster)."
            )
        label = max(ranks, key=ranks.__getitem__)
        [at, *others] = model.tree.clusters[label]
        column = None if others else options[at][0].split.column.name
        model = split(model, rows, model.names[label], column, None)
    return model


def _cheapest_pair(model: Model, k: int) -> tuple[Label, Label]:
    """By Ward's criterion. Siblings come first, as their rule gets shorter and not longer."""
    tree, figures = model.tree, model.figures.clusters
    parents = {c: {tree.parents[at] for at in leaves} for c, leaves in tree.clusters.items()}
    free = [label for label in model.names if label not in model.written]
    if len(free) < 2:
        raise ValueError(
            f"k={k} is too few for the {counted(len(model.written), 'rule')} that you wrote, which "
            "refit never changes, and the other rows. Raise k, or merge clusters yourself."
        )

    def rank(pair: tuple[Label, Label]) -> tuple[bool, bool, float]:
        first, second = (figures[label] for label in pair)
        distance = float(((model.means(first) - model.means(second)) ** 2).sum())
        rise = distance * first.weight * second.weight / (first.weight + second.weight or 1)
        regions = [{_pinned_sides(model, at) for at in tree.clusters[label]} for label in pair]
        return (
            regions[0].isdisjoint(regions[1]),
            parents[pair[0]].isdisjoint(parents[pair[1]]),
            rise,
        )

    return min(combinations(free, 2), key=rank)


def _pinned_sides(model: Model, at: int) -> int:
    """The lowest side of one of the user's splits that a node lies in, or else the root."""
    tree = model.tree
    return next(
        node for node in (at, *tree.above(at)) if node == ROOT or tree.parents[node] in model.pinned
    )
