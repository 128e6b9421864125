"""Each cluster's colour."""

from ..model.model import Model
from ..model.palette import color_of
from ..model.tree import Label


def cluster_colors(model: Model) -> dict[Label, str]:
    """A cluster keeps its colour through edits."""
    if not model.explained:
        return {label: color_of(int(label)) for label in model.names}
    every = dict.fromkeys([*model.settings.given_labels, *model.names])
    places = {label: place for place, label in enumerate(every)}
    return {label: color_of(places[label]) for label in model.names}
