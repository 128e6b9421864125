"""The splits that the page offers for a leaf."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..cutting.suggestions import Suggestion, outcome_splits, suggest_splits
from ..model.model import Model
from ..model.tree import ROOT
from ..summary import Summary
from ..summary.formats import change_text
from ..summary.sides import Side, outcome_gap, sides_of
from ..table.columns import Column
from . import Json
from .calls import divided, merged
from .history import Step
from .quality import score_change
from .readings import side_figures

_MOST_OFFERS = 4


class Offer(NamedTuple):
    found: Suggestion
    sides: tuple[Side, Side]
    #: How much the split would raise `Quality.score`.
    rise: float
    #: The finished edit, if the rise could only be found by making it.
    step: Step | None = None

    def shown(self, model: Model, node: int) -> Json:
        found, cost = self.found, model.figures.cost
        return {
            "text": Summary(model).side_text(node, found.split.sides[0]),
            "sides": side_figures(self.sides),
            "cost_change": change_text(cost, cost - found.fall),
            "score_change": score_change(self.rise),
            "estimated": found.estimated and not self.step,
            "names": self.step and _side_names(self.step.tree._model, node),
        }


def offers_for(step: Step, node: int, column: int | None, outcome: int | None) -> list[Offer]:
    """The best first. `column` and `outcome` are places in the view's lists."""
    model, rows = step.tree._model, step.tree._data("split")
    summary, columns = Summary(model), model.space.cuttable.columns

    def best(most: int, only: Column | None) -> list[Suggestion]:
        if outcome is None or model.explained:
            return suggest_splits(model, rows, node, most, only)
        return outcome_splits(model, rows, node, summary.outcomes[outcome].column, most, only)

    if column is None:
        # Spares, where the order or the agreement on all rows will decide among them.
        found = best(_MOST_OFFERS * (2 if model.explained or outcome is not None else 1), None)
    else:
        # A column with many gaps is there twice: for its values, and for being missing.
        name = model.space.cuttable.names[column]
        found = [option for only in columns if only.name == name for option in best(1, only)]
    offers: list[Offer] = []
    whole = model.figures.nodes[ROOT].cost
    measured = sides_of(summary, rows, node, [[option.split] for option in found])
    for option, sides in zip(found, measured, strict=True):
        if not model.explained:
            offers.append(Offer(option, sides, option.fall / whole if whole else 0))
        elif len(offers) < _MOST_OFFERS and (made := _relabelled(step, node, option)):
            rise = made.tree._model.figures.agreement - model.figures.agreement
            if rise > 0:
                offers.append(Offer(option, sides, rise, made))
    offers.sort(
        key=lambda offer: -(offer.rise if outcome is None else outcome_gap(offer.sides, outcome))
    )
    return offers[:_MOST_OFFERS]


def _relabelled(step: Step, node: int, found: Suggestion) -> Step | None:
    """The split, with its smaller side under the given label that suits it, if there is one."""
    if found.labels is None or found.agreement_gain <= 0:
        return None
    kept = step.tree._model.tree.leaves[node].cluster
    made = divided(step, node, found.split)
    tree = made.tree._model.tree
    sides = [tree.leaves[at].cluster for at in tree.below(node) if at != node]
    [(new, wanted)] = [pair for pair in zip(sides, found.labels, strict=True) if pair[0] != kept]
    if wanted == kept:
        return None
    return (
        made if new == wanted else replace(merged(made, new, wanted), description=made.description)
    )


def _side_names(model: Model, node: int) -> list[str]:
    leaves = [at for at in model.tree.below(node) if at != node]
    return [model.names[model.tree.leaves[at].cluster] for at in leaves]
