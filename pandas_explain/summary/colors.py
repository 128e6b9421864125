"""Each cluster's colour."""

from ..model.model import Model
from ..model.palette import PALETTE
from ..model.tree import Label


def cluster_colors(model: Model) -> dict[Label, str]:
    """A cluster keeps its colour through edits."""
    if not model.explained:
        return {label: PALETTE[int(label) % len(PALETTE)] for label in model.names}
    every = dict.fromkeys([*model.settings.given_labels, *model.names])
    places = {label: place for place, label in enumerate(every)}
    return {label: PALETTE[places[label] % len(PALETTE)] for label in model.names}
