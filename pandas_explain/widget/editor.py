"""What the page can ask for. Every edit is a call of the tree's own public method."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from ..editing.edits import clear_of_rows, moved_split, node_id
from ..model.splits import SetSplit, Split
from ..model.tree import Label
from ..summary import Summary
from ..summary.formats import count_text
from ..summary.sides import sides_of
from ..table.cells.number_spelling import NumberSpelling
from ..table.columns import Column, NumberColumn
from . import Json, Tree
from .calls import argument, divided, merged, node_call
from .history import History, Step
from .offers import Offer, offers_for
from .quality import Quality
from .readings import side_figures
from .typical_rows import typical_rows
from .view import node_words

# Rules have a decimal point, so in a typed threshold any other mark groups thousands.
_TYPED = NumberSpelling((*((mark, "") for mark in ",'’ \u00a0\u202f"), ("−", "-")))


class Editor:
    """Each method raises ValueError, with a reason for the user, if it is refused.

    The page names a cluster by one of its leaves, since a label need not fit in JSON.
    """

    def __init__(self, tree: Tree) -> None:
        self.history = History(tree)
        self._offered: dict[tuple[int | None, ...], list[Offer]] = {}

    @property
    def tree(self) -> Tree:
        return self.history.current.tree

    def prune(self, node: int) -> None:
        step, edited = self.history.current, self.tree.prune(node)
        model = step.tree._model
        call, description = node_call(model, "prune", node), f"pruning {node_words(model, node)}"
        self.history.push(_cautioned(step, step.then(edited, call, description)))

    def preview_prune(self, node: int) -> Json:
        return Quality.of(self.tree.prune(node)._model).compared_with(Quality.of(self.tree._model))

    def merge(self, node: int, other: int) -> None:
        step = self.history.current
        self.history.push(_cautioned(step, merged(step, self._label(node), self._label(other))))

    def rename(self, node: int, name: str) -> None:
        model, label, name = self.tree._model, self._label(node), name.strip()
        if name != model.names[label]:
            call = f"rename({{{model.names[label]!r}: {name!r}}})"
            self._record(self.tree.rename({label: name}), call, "the renaming")

    def set_threshold(self, node: int, text: object) -> None:
        before = self._split_of(node)
        edited = self.tree.set_threshold(node, _as_typed(before.column, text))
        after = edited._model.tree.branches[node].split
        if after != before:
            call = node_call(self.tree._model, "set_threshold", node, value=argument(after))
            self._record(edited, call, f"the change to {before.column.name}")

    def move_category(self, node: int, code: int) -> None:
        split = self._split_of(node)
        if not isinstance(split, SetSplit):
            raise ValueError(f"Node {node} is no longer on categories.")
        if split.codes == {code}:
            raise ValueError("That is the only value on its side. Move another there first.")
        self.set_threshold(node, argument(replace(split, codes=split.codes ^ {code})))

    def sides(self, node: int, stops: list[str]) -> list[list[Json]]:
        """Each side's size and outcomes if the threshold were at each of these, in rising order."""
        split, rows = self._split_of(node), self.tree._data("set_threshold")
        moved = [clear_of_rows(moved_split(split, stop), None) for stop in stops]
        return list(map(side_figures, sides_of(Summary(self.tree._model), rows, node, [moved])))

    def typical_rows(self, node: int) -> Json:
        model = self.tree._model
        return typical_rows(model, self.tree._data("Typical rows"), node_id(model, node))

    def suggest(
        self, node: int, column: int | None = None, outcome: int | None = None
    ) -> list[Json]:
        """The best splits of a leaf: on any column or on one, for the clusters or an outcome."""
        return [
            offer.shown(self.tree._model, node) for offer in self._offers(node, column, outcome)
        ]

    def split(
        self, node: int, choice: int, column: int | None = None, outcome: int | None = None
    ) -> None:
        offers = self._offers(node, column, outcome)
        if not 0 <= choice < len(offers):
            raise ValueError("The tree has changed since that split was suggested.")
        offer = offers[choice]
        self.history.push(offer.step or divided(self.history.current, node, offer.found.split))

    def refine(self, node: int, parts: int) -> None:
        label = self._label(node)
        name = self.tree._model.names[label]
        call = f"refine({name!r}, k={parts})"
        self._record(self.tree.refine(label, parts), call, f"splitting “{name}” into {parts}")

    def resize(self, clusters: int) -> None:
        """Fewer clusters by the cheapest prunings; more by splitting the costliest leaves."""
        current = self.history.current
        if clusters == _count(current):
            return
        step = start = current.before_resize or current
        if clusters < _count(start):
            pruned = start.then(start.tree.prune_to(clusters), f"prune_to({clusters})", "")
            step = _cautioned(start, pruned)
        elif clusters > _count(start) and start.tree._model.explained:
            raise ValueError("More clusters would need labels that were not given.")
        elif _count(start) < _count(current) < clusters:
            step = current
        while _count(step) < clusters:
            model = step.tree._model
            costs = {at: model.figures.nodes[at].cost for at in model.tree.leaves}
            step = divided(step, max(costs, key=costs.__getitem__), None)
        description = f"the change to {clusters} clusters"
        self.history.push(replace(step, description=description, before_resize=start))

    def _record(self, tree: Tree, call: str, description: str) -> None:
        self.history.push(self.history.current.then(tree, call, description))

    def _label(self, node: int) -> Label:
        model = self.tree._model
        if node_id(model, node) not in model.tree.leaves:
            raise ValueError(f"Node {node} is not a leaf, and only clusters have names.")
        return model.tree.leaves[node].cluster

    def _split_of(self, node: int) -> Split:
        branch = self.tree._model.tree.branches.get(node)
        if branch is None:
            raise ValueError(f"Node {node} is not a split of this tree.")
        return branch.split

    def _offers(self, node: int, column: int | None, outcome: int | None) -> list[Offer]:
        if node not in self.tree._model.tree.leaves:
            raise ValueError(f"Node {node} is not a leaf of this tree.")
        key = self.history.revision, node, column, outcome
        if key not in self._offered:
            self._offered = {key: offers_for(self.history.current, node, column, outcome)}
        return self._offered[key]


def _count(step: Step) -> int:
    return len(step.tree._model.names)


def _cautioned(before: Step, after: Step) -> Step:
    """`after`, a prune or a merge, with a sentence on each named cluster whose rows it changed."""
    old, new = before.tree._model, after.tree._model
    cautions = dict(after.cautions)
    for label in filter(old.named.__contains__, old.names):
        name, had = old.names[label], old.figures.clusters[label].rows
        if label not in new.names:
            at = old.tree.clusters[label][0]
            while at not in new.tree.leaves:
                at = old.tree.parents[at]
            cautions[label] = (
                f"“{name}” is gone: its {new.wording.rows} joined {node_words(new, at)}."
            )
        elif (has := new.figures.clusters[label].rows) != had:
            cautions[label] = (
                f"“{name}” went from {count_text(had)} to {new.wording.count(has)}, "
                "so its name may no longer fit."
            )
    return replace(after, cautions=cautions)


def _as_typed(column: Column, text: object) -> object:
    """A number as rules write it, as the column's own cells do, or with its thousands grouped."""
    if isinstance(column, NumberColumn) and isinstance(text, str):
        # No one groups thousands after a lone zero: that comma is a decimal mark.
        grouped = None if re.match(r"\W*0,", text) else _TYPED
        for spelling in filter(None, (NumberSpelling(), column.spelling, grouped)):
            with suppress(ValueError):
                if plain := spelling.plain(text):
                    return plain
    return text
