"""Short, distinct and true names for clusters.

A name is the cuts that lead to a cluster, in the tree's order. It always has the last cut, and two
leaves of one parent have the same words before that.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

from ..messages import in_words
from ..model.model import Model
from ..model.notes import Note, Subject
from ..model.tree import ROOT, Label
from ..model.wording import capitalised
from .phrases import is_about_gaps
from .traits import STANDS_OUT, Describer, Trait, Traits

_LONGEST, _BRIEF = 60, 50
# The letters that a column or a value may take. Each is tried until a tree's names all fit.
_WORD_LIMITS = (34, 26, 20, 14, 10)
# An earlier cut is worth saying if it parts off this many times the rows that it leads to.
_WORTH_SAYING = 0.15
# In standard deviations from all rows. Nearer than this, a bound says more than "high" or "low".
_SHOWS = 0.1
_BOUND = re.compile(r"\d.* or (?:less|more|earlier|later)|(?:over|under|after) \S*\d|\d to ")


@dataclass
class _Siblings:
    """The one or two clusters that a cut ends in, or a cluster of several leaves."""

    traits: dict[Label, Traits]
    #: For each column that is cut on the way, the rows that this parts off. The last cut's is last.
    path: dict[Hashable, int]
    rows: int
    #: The columns that the names must have, and those of them that must give their bounds.
    needed: set[Hashable]
    exact: set[Hashable] = field(default_factory=set)
    #: Whether the names had no room for any earlier cut.
    is_cramped: bool = False

    def words(self, label: Label, column: Hashable) -> str:
        trait, both = self.traits[label][column], [found[column] for found in self.traits.values()]
        if column in self.exact:
            return trait.exact
        if column != next(reversed(self.path)):
            # An earlier cut is worded alike for both siblings, in words that are true of each.
            is_plain = len({t.words for t in both}) == 1 and max(t.strength for t in both) >= _SHOWS
            return trait.words if is_plain else trait.exact
        # Unless one sibling is low and the other high among all rows, they are set side by side.
        are_opposite = all(t.words != t.exact and t.strength >= _SHOWS for t in both)
        if len(both) == 2 and not are_opposite and all(t.beside_sibling for t in both):
            return trait.beside_sibling
        return trait.words if trait.strength >= _SHOWS else trait.exact

    def names(self, columns: set[Hashable]) -> dict[Label, str]:
        said = [column for column in self.path if column in columns]
        return {label: ", ".join(self.words(label, c) for c in said) for label in self.traits}

    def best_names(self) -> dict[Label, str]:
        """With the earlier cuts that part off the most rows, as far as there is room."""
        columns, earlier = set(self.needed), []
        for column, rows in self.path.items():
            words, *other_words = {self.words(label, column) for label in self.traits}
            if column not in columns and not other_words and rows >= _WORTH_SAYING * self.rows:
                earlier.append((bool(_BOUND.search(words)), rows, column))
        for is_bound, rows, column in sorted(earlier, key=lambda cut: (cut[0], -cut[1])):
            # A bound takes long to say, so it comes last, and never makes a third trait.
            # That must be brief, unless it parts off far more rows than it leads to.
            for_third = 0 if is_bound else _LONGEST if rows > 2 * self.rows else _BRIEF
            room = {1: _LONGEST, 2: for_third}.get(len(columns), 0)
            if max(map(len, self.names(columns | {column}).values())) <= room:
                columns.add(column)
        self.is_cramped = bool(earlier) and len(columns) < 2
        return self.names(columns)


def suggest_names(model: Model) -> dict[Label, str]:
    names = names_under(model, ROOT)
    return _numbered({label: capitalised(name) for label, name in names.items()}, {})


def names_under(model: Model, top: int, longest: int = _LONGEST) -> dict[Label, str]:
    """Names for the clusters under a node, from the cuts below it. They begin in lower case."""
    attempts = []
    for limit in _WORD_LIMITS:
        names, is_cramped = _names(model, top, limit)
        faults = sum(len(name) > longest for name in names.values())
        faults += is_cramped and limit == _WORD_LIMITS[0]
        attempts.append((faults + len(names) - len(set(names.values())), names))
        if not attempts[-1][0]:
            break
    names = min(attempts, key=lambda attempt: attempt[0])[1]
    return _numbered({label: _fitted(name, longest) for label, name in names.items()}, {})


def with_suggested_names(model: Model) -> Model:
    """Name anew the parts of clusters that the user named, and in segments all but the user's."""
    chosen = model.named if model.settings.suggests_names else model.names.keys() - model.stems
    kept = {label: model.names[label] for label in chosen}
    if len(kept) == len(model.names):
        return model
    names = dict(model.names)
    if names.keys() - kept.keys() - model.stems.keys():
        names = suggest_names(model)
    for stem in set(model.stems.values()):
        names |= _names_of_parts(model, stem)
    return replace(model, names=_numbered(names, kept))


def _names_of_parts(model: Model, stem: str) -> dict[Label, str]:
    tree, parts = model.tree, {label for label in model.stems if model.stems[label] == stem}
    if len(parts) == 1:
        return dict.fromkeys(parts, stem)
    # The smallest subtree with all of the parts has the cuts between them, and fewest others.
    first = max(tree.clusters[min(parts, key=str)], key=lambda leaf: model.figures.nodes[leaf].rows)
    top = next(at for at in tree.above(first) if parts <= tree.clusters_under(at))
    endings = names_under(model, top, max(_LONGEST - len(stem) - 2, _LONGEST // 2))
    return {label: f"{stem}: {endings[label]}" for label in parts}


def untrue_names(model: Model, names: Mapping[Label, str]) -> list[Label]:
    """The clusters whose name in `names` does not consist of traits that they have now."""
    suggested = suggest_names(model) if names else {}
    doubted = [label for label, name in names.items() if name != suggested[label]]
    describers = [Describer(model, limit) for limit in _WORD_LIMITS] if doubted else []

    def is_true(label: Label) -> bool:
        figure, leaves = model.figures.clusters[label], model.tree.clusters[label]
        # Without its rule, a cluster is described by its means alone.
        found = [
            trait
            for describer in describers
            for terms in (model.tree.terms[label], ((),))
            for trait in describer.traits(figure, terms, leaves).values()
            if trait.in_rule or trait.strength >= _SHOWS
        ]
        phrases = (words for t in found for words in (t.words, t.exact, t.beside_sibling) if words)
        any_trait = "|".join(map(re.escape, phrases))
        pattern = rf"(?i)(?:{any_trait})(?:, (?:{any_trait}))*(?: \(\d+\))?"
        return bool(re.fullmatch(pattern, names[label].removeprefix(f"{model.stems.get(label)}: ")))

    return [label for label in doubted if not is_true(label)]


def with_note_on_names(model: Model) -> Model:
    """For a tree on other rows, which keeps its names: say which suggested ones no longer fit."""
    automatic = model.names if model.settings.suggests_names else model.stems
    filled = (label for label in automatic if model.figures.clusters[label].weight)
    names = {label: model.names[label] for label in filled if label not in model.named}
    if not (untrue := untrue_names(model, names)):
        return model
    text = (
        f"{in_words(f'“{names[label]}”' for label in untrue)} may not describe these rows, having "
        "been suggested for others. For new names, use tree.rename(tree.suggest_names())."
    )
    note = Note(text, Subject.TREE, action=True, clusters=tuple(untrue))
    return model if note in model.notes else replace(model, notes=(note, *model.notes))


def _names(model: Model, top: int, limit: int) -> tuple[dict[Label, str], bool]:
    describer = Describer(model, limit)
    found = describer.of_clusters()
    groups = _grouped(model, top, found)
    while True:
        names = {label: name for group in groups for label, name in group.best_names().items()}
        group_of = {label: group for group in groups for label in group.traits}
        alike = (pair for pair in combinations(names, 2) if names[pair[0]] == names[pair[1]])
        if not any(_told_apart({label: group_of[label] for label in pair}) for pair in alike):
            break
    for label, name in names.items():
        if top == ROOT and len(names) > 1 and len(group_of[label].path) < 2:
            names[label] = _with_typical_trait(name, found[label])
        if len(model.tree.clusters[label]) > 1 and not name:
            names[label] = _alternatives(describer, label) or names[label]
    names = {label: _with_difference(label, names, found) for label in names}
    rest = f"all {model.wording.rows}" if len(model.names) == 1 else "all others"
    names = {label: names[label] or rest for label in model.names if label in names}
    return names, any(group.is_cramped for group in groups)


def _grouped(model: Model, top: int, found: Mapping[Label, Traits]) -> list[_Siblings]:
    tree, nodes, under = model.tree, model.figures.nodes, set(model.tree.below(top))
    groups: dict[Hashable, _Siblings] = {}
    for label, leaves in tree.clusters.items():
        if under.isdisjoint(leaves):
            continue
        cuts, at = [], next(leaf for leaf in leaves if leaf in under)
        while at != top:
            parent = tree.parents[at]
            name = tree.branches[parent].split.column.name
            if name in found[label] and found[label][name].in_rule:
                cuts.append((name, nodes[parent].rows - nodes[at].rows))
            at = parent
        path: dict[Hashable, int] = Counter()
        for name, rows in reversed(cuts):
            path[name] += rows
        last = {name for name, _ in cuts[:1]}
        path = {name: path[name] for name in sorted(path, key=last.__contains__)}
        key = tree.parents.get(leaves[0]) if len(leaves) == 1 else (label,)
        group = groups.setdefault((key, *path), _Siblings({}, path, 0, last))
        group.rows += model.figures.clusters[label].rows
        group.traits[label] = found[label]
    return list(groups.values())


def _told_apart(pair: Mapping[Label, _Siblings]) -> bool:
    """Make two equal names say the first cut in which they differ. False if there is none left."""
    columns = [column for group in pair.values() for column in group.path]
    for column, exactly in ((column, exactly) for exactly in (False, True) for column in columns):
        first, second = (group.traits[label].get(column) for label, group in pair.items())
        if (
            first
            and second
            and (first.exact != second.exact if exactly else first.words != second.words)
        ):
            groups = [group for group in pair.values() if column in group.path]
            if any(column not in (group.exact if exactly else group.needed) for group in groups):
                for group in groups:
                    group.needed.add(column)
                    group.exact |= {column} if exactly else set()
                return True
    return False


def _repeats(trait: Trait, other: Trait) -> bool:
    """Whether two traits are likely to be one fact: two blank answers, or wage and log_wage."""
    stems = sorted(
        (re.sub(r"[\W\d_]", "", str(t.column.name).lower()) for t in (trait, other)), key=len
    )
    return (
        abs(trait.strength - other.strength) < 1e-6
        or all(is_about_gaps(each.words) for each in (trait, other))
        or (len(stems[0]) > 2 and stems[0] in stems[1])
    )


def _with_typical_trait(name: str, found: Traits) -> str:
    """A name of a single cut, or of none, has room for what else stands out most."""
    said = [trait for trait in found.values() if trait.in_rule]
    for trait in found.values():
        longer = f"{name}, {trait.words}" if name else trait.words
        is_new = not trait.in_rule and not any(_repeats(trait, other) for other in said)
        if is_new and trait.strength >= STANDS_OUT and len(longer) <= _BRIEF:
            return longer
    return name


def _with_difference(
    label: Label, names: Mapping[Label, str], found: Mapping[Label, Traits]
) -> str:
    """Clusters of several leaves may have no cut that tells them apart, but a mean still can."""
    name = names[label]
    rivals = [other for other in names if other != label and names[other] == name]
    shared = {trait.words for other in rivals for trait in found[other].values()}
    least = _SHOWS if rivals else math.inf if name else STANDS_OUT / 2
    for trait in found[label].values():
        if not trait.in_rule and trait.words not in shared and trait.strength >= least:
            return f"{name}, {trait.words}" if name else trait.words
    return name


def _alternatives(describer: Describer, label: Label) -> str:
    """The parts of a merged cluster by their bounds, or nothing if that takes too long."""
    model, parts = describer.model, []
    # Without a weight, the figure vouches for nothing, and so the words are the rule's alone.
    figure = model.figures.clusters[label]._replace(weight=0)
    for term in model.tree.terms[label]:
        found = describer.traits(figure, [term], model.tree.clusters[label])
        parts.append(" and ".join(trait.exact for trait in found.values()))
    name = ", or ".join(parts)
    return name if all(parts) and len(name) <= _LONGEST else ""


def _fitted(name: str, longest: int) -> str:
    """In a deep tree, a name may have to lose its first cuts, and take a number in their place."""
    if len(name) <= longest:
        return name
    while len(name) > longest - 5 and " " in name:
        name = name.partition(", " if ", " in name else " ")[2]
    return name


def _numbered(names: Mapping[Label, str], kept: Mapping[Label, str]) -> dict[Label, str]:
    taken = Counter((dict(names) | dict(kept)).values())
    return {
        label: kept.get(label) or (name if taken[name] == 1 else f"{name} ({label})")
        for label, name in names.items()
    }
