"""What the page can ask for. Every edit is a call of the tree's own public method."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..cutting.suggestions import Suggestion, suggest_splits
from ..editing.edits import node_id
from ..model.conditions import Among, Condition
from ..model.model import Model
from ..model.splits import SetSplit, Split
from ..model.tree import ROOT, Label
from ..summary import Summary
from ..summary.conditions import plain_clause
from ..summary.formats import change_text, count_text
from ..table.cells.number_spelling import NumberSpelling
from ..table.columns import Column, DateColumn, DurationColumn, NumberColumn
from . import Json, Tree
from .charts import side_shares
from .history import History, Step
from .quality import Quality, score_change
from .view import node_words

_MOST_SUGGESTIONS = 4
# Rules have a decimal point, so in a typed threshold any other mark groups thousands.
_TYPED = NumberSpelling((*((mark, "") for mark in ",'’ \u00a0\u202f"), ("−", "-")))


class _Offer(NamedTuple):
    found: Suggestion
    #: How much the split would raise `Quality.score`.
    rise: float
    #: The finished edit, if the rise could only be found by making it.
    step: Step | None = None


class Editor:
    """Each method raises ValueError, with a reason for the user, if it is refused.

    The page names a cluster by one of its leaves, since a label need not fit in JSON.
    """

    def __init__(self, tree: Tree) -> None:
        self.history = History(tree)
        self._offered: dict[tuple[int, int, int | None], list[_Offer]] = {}

    @property
    def tree(self) -> Tree:
        return self.history.current.tree

    def prune(self, node: int) -> None:
        step, edited = self.history.current, self.tree.prune(node)
        description = f"pruning {node_words(self.tree._model, node)}"
        self.history.push(_cautioned(step, step.then(edited, f"prune({node})", description)))

    def preview_prune(self, node: int) -> Json:
        return Quality.of(self.tree.prune(node)._model).compared_with(Quality.of(self.tree._model))

    def merge(self, node: int, other: int) -> None:
        step = self.history.current
        self.history.push(_cautioned(step, _merged(step, self._label(node), self._label(other))))

    def rename(self, node: int, name: str) -> None:
        model, label, name = self.tree._model, self._label(node), name.strip()
        if name != model.names[label]:
            mapping = {_key(model, label): name}
            self._record(self.tree.rename(mapping), f"rename({mapping!r})", "the renaming")

    def set_threshold(self, node: int, text: object) -> None:
        before = self._split_of(node)
        edited = self.tree.set_threshold(node, _as_typed(before.column, text))
        after = edited._model.tree.branches[node].split
        if after != before:
            call = f"set_threshold({node}, {_argument(after)!r})"
            self._record(edited, call, f"the change to {before.column.name}")

    def move_category(self, node: int, code: int) -> None:
        split = self._split_of(node)
        if not isinstance(split, SetSplit):
            raise ValueError(f"Node {node} is no longer on categories.")
        if split.codes == {code}:
            raise ValueError("That is the only value on its side. Move another there first.")
        self.set_threshold(node, _argument(replace(split, codes=split.codes ^ {code})))

    def suggest(self, node: int, column: int | None = None) -> list[Json]:
        """The best splits of a leaf, or those on one column, by its place in the view's list."""
        model = self.tree._model
        return [
            {
                "text": _side_text(model, node, found.split.sides[0]),
                "shares": side_shares(found.left_share),
                "cost_change": change_text(model.figures.cost, model.figures.cost - found.fall),
                "score_change": score_change(rise),
                "names": step and _side_names(step.tree._model, node),
            }
            for found, rise, step in self._offers(node, column)
        ]

    def split(self, node: int, choice: int, column: int | None = None) -> None:
        offers = self._offers(node, column)
        if not 0 <= choice < len(offers):
            raise ValueError("The tree has changed since that split was suggested.")
        found, _, step = offers[choice]
        self.history.push(step or _divided(self.history.current, node, found.split))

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
            step = _divided(step, max(costs, key=costs.__getitem__), None)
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

    def _offers(self, node: int, column: int | None) -> list[_Offer]:
        if node not in self.tree._model.tree.leaves:
            raise ValueError(f"Node {node} is not a leaf of this tree.")
        key = self.history.revision, node, column
        if key not in self._offered:
            self._offered = {key: _offers(self.history.current, node, column)}
        return self._offered[key]


def _offers(step: Step, node: int, column: int | None) -> list[_Offer]:
    model, rows = step.tree._model, step.tree._data("split")
    if column is None:
        # After `explain`, splits that raise no agreement are dropped below, so ask for spares.
        found = suggest_splits(model, rows, node, _MOST_SUGGESTIONS * (1 + model.explained))
    else:
        # A column with many gaps is there twice: for its values, and for being missing.
        name = model.space.cuttable.names[column]
        columns = [cuttable for cuttable in model.space.cuttable.columns if cuttable.name == name]
        found = [
            best for cuttable in columns for best in suggest_splits(model, rows, node, 1, cuttable)
        ]
    if not model.explained:
        whole = model.figures.nodes[ROOT].cost
        return [_Offer(suggestion, suggestion.fall / whole if whole else 0) for suggestion in found]
    offers: list[_Offer] = []
    for suggestion in found:
        if len(offers) < _MOST_SUGGESTIONS and (made := _relabelled(step, node, suggestion)):
            rise = made.tree._model.figures.agreement - model.figures.agreement
            offers += [_Offer(suggestion, rise, made)] * (rise > 0)
    return sorted(offers, key=lambda offer: -offer.rise)


def _relabelled(step: Step, node: int, found: Suggestion) -> Step | None:
    """The split, with its smaller side under the given label that suits it, if there is one."""
    if found.labels is None or found.agreement_gain <= 0:
        return None
    kept = step.tree._model.tree.leaves[node].cluster
    made = _divided(step, node, found.split)
    tree = made.tree._model.tree
    sides = [tree.leaves[at].cluster for at in tree.below(node) if at != node]
    [(new, wanted)] = [pair for pair in zip(sides, found.labels, strict=True) if pair[0] != kept]
    if wanted == kept:
        return None
    return (
        made if new == wanted else replace(_merged(made, new, wanted), description=made.description)
    )


def _side_text(model: Model, leaf: int, side: Condition) -> str:
    """One side of a split that the leaf does not have yet, in the wording of the tree's rules."""
    if Summary(model).is_exact():
        return str(side)
    path = model.tree.paths[leaf]
    for earlier in path:
        if isinstance(earlier, Among) and earlier.column is side.column:
            side = earlier.both(side)
    return plain_clause(model, side, (*path, side), model.tree.spans[leaf]).text


def _side_names(model: Model, node: int) -> list[str]:
    leaves = [at for at in model.tree.below(node) if at != node]
    return [model.names[model.tree.leaves[at].cluster] for at in leaves]


def _count(step: Step) -> int:
    return len(step.tree._model.names)


def _divided(step: Step, node: int, split: Split | None) -> Step:
    """With a leaf split as given, or else as is best."""
    tree = step.tree
    edited = tree.split(node, split.column.name, _argument(split)) if split else tree.split(node)
    split = edited._model.tree.branches[node].split
    call = f"split({node}, {split.column.name!r}, {_argument(split)!r})"
    return step.then(edited, call, f"splitting {node_words(tree._model, node)}")


def _merged(step: Step, *labels: Label) -> Step:
    keys = [_key(step.tree._model, label) for label in labels]
    return step.then(step.tree.merge(keys), f"merge({keys!r})", "the merge")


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
            cautions[label] = f"“{name}” is gone: its rows joined {node_words(new, at)}."
        elif (has := new.figures.clusters[label].rows) != had:
            cautions[label] = (
                f"“{name}” went from {count_text(had)} to {count_text(has, 'row')}, "
                "so its name may no longer fit."
            )
    return replace(after, cautions=cautions)


def _key(model: Model, label: Label) -> object:
    """The label, or its cluster's name if the label's repr would need an import."""
    return label if type(label) in (int, float, bool, str) else model.names[label]


def _argument(split: Split) -> object:
    """The value that makes this split, in a form whose repr needs no import."""
    if isinstance(split, SetSplit):
        listed = split.sides[0]
        return [*listed.levels, *[None] * listed.takes_missing]
    if isinstance(split.column, DateColumn | DurationColumn):
        return split.column.text(split.threshold)
    return split.column.value(split.threshold)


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
