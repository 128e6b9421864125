"""What a refitted tree takes over from the old one: numbers, names, and all that the user set."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from ..analysis.names import suggest_names, untrue_names, with_suggested_names
from ..fitting.pipeline import relabelled
from ..model.model import Model
from ..model.tree import Label


def numbers_for(old: Model, new: Model, matched: Mapping[Label, Label]) -> dict[Label, Label]:
    """For each new cluster, the label that it carries on or one that has never been used."""
    if old.explained:
        return {label: label for label in new.names}
    # The user's splits define their clusters, whatever rows now meet them, and only those splits
    # can leave a cluster without rows.
    labels = {
        label: label
        for label, figure in new.figures.clusters.items()
        if label in old.names and (not figure.rows or (new.pinned and new.is_given(label)))
    }
    labels |= {a: b for a, b in matched.items() if a not in labels and b not in labels}
    unmatched = [label for label in new.names if label not in labels]
    return labels | dict(zip(unmatched, count(_first_free_number(old)), strict=False))


def _first_free_number(model: Model) -> int:
    return max(model.first_free_number, max(model.names) + 1)


def inheriting(old: Model, new: Model, labels: Mapping[Label, Label], drifted: bool) -> Model:
    """The old model with what the refit found. Any field not named here is the user's."""
    stems = {labels[label]: stem for label, stem in new.stems.items() if label in labels}
    new = relabelled(new, labels)
    leaves = old.settings.max_leaves
    model = replace(
        old,
        tree=new.tree,
        names=new.names,
        space=new.space,
        settings=replace(new.settings, max_leaves=leaves and max(leaves, len(new.names))),
        skipped=new.skipped,
        reference=new.reference,
        figures=new.figures,
        notes=new.notes,
        outcomes=new.outcomes,
        amounts_among_yes=new.amounts_among_yes,
        distributions=new.distributions,
        named=old.named.intersection(new.names),
        first_free_number=0 if old.explained else max(_first_free_number(old), max(new.names) + 1),
        edited=new.edited,
        written=old.written.intersection(new.names),
        pinned=new.pinned,
        stems=stems,
    )
    return _with_names(old, model, drifted)


def _with_names(old: Model, new: Model, drifted: bool) -> Model:
    """The user's names stay. So does a suggested name, also one passed to `rename`, while true."""
    earlier = suggest_names(old) if new.named - new.written else {}
    adopted = {label for label in new.named - new.written if old.names[label] == earlier[label]}
    automatic = new.names if old.settings.suggests_names else new.stems
    doubted = {*adopted, *(label for label in automatic if label not in new.named)}
    offered = dict(new.names)
    if doubted:
        naming = replace(new.settings, suggests_names=True)
        fresh = with_suggested_names(replace(new, settings=naming, named=frozenset())).names
        offered |= {label: fresh[label] for label in doubted}
    # An older file's names are in words that cannot be checked, so they stay until the rows change.
    trusted = not (old.figures.observed or drifted) and old.names.keys() == new.names.keys()
    checked = set() if trusted else doubted.intersection(old.names)
    untrue = untrue_names(new, {c: old.names[c] for c in checked if old.names[c] != offered[c]})
    names = {c: name for c, name in old.names.items() if c in new.names and c not in untrue}
    for label in (label for label in new.names if label not in names):
        # No name passes to other rows, where it would be taken for the cluster of before.
        taken = offered[label] in (*old.names.values(), *names.values())
        names[label] = f"{offered[label]} ({label})" if taken else offered[label]
    return replace(new, names={label: names[label] for label in new.names})
