"""A model from a parsed document. Whatever is returned is whole and consistent."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...core.arrays import Floats
from ...fitting.options import MOST_LEAVES
from ...model.distributions import watched
from ...model.figures import Figure, Figures, Match, averaged
from ...model.model import Model, default_name
from ...model.notes import Note, Subject
from ...model.released import column_weights_of, note_from_sentence
from ...model.settings import EXPLAIN, Settings
from ...model.sums import Outcome
from ...model.tree import ROOT, Branch, Label, Leaf, Node, RuleTree
from ...model.wording import NO_WORDING
from ...table.columns import Column, GapColumn, OrderedColumn
from ...table.space import Space
from ...table.survey.choosing import MOST_ENCODED_COLUMNS
from .column_names import name_from
from .columns import column_from, split_from
from .fields import Field, FormatError
from .settings import label_from, settings_from, wording_from
from .statistics import distribution_from, observed_from, outcomes_from

Key = TypeVar("Key", bound=Hashable)

# Twice what a fit can have, which leaves room for splits by hand.
_MOST_NODES = 4 * MOST_LEAVES


def model_from(top: Field) -> Model:
    settings = settings_from(top["settings"])
    listed = _keyed(top["columns"].items(1, MOST_ENCODED_COLUMNS), "name", name_from)
    columns = {name: column_from(field) for name, field in listed.items()}
    space = _space(top, listed, columns)
    clusters = _keyed(top["clusters"].items(1, _MOST_NODES), "label", _label_reader(settings))
    nodes = _keyed(top["nodes"].items(1, _MOST_NODES), "id", Field.count)
    tree = _tree(nodes, Space(space.cuttable.columns + space.written_columns), clusters)
    clusters = {label: clusters[label] for label in tree.clusters}
    figures = Figures(
        nodes={at: _figure(nodes[at], space) for at in tree.nodes},
        clusters={label: _figure(field, space) for label, field in clusters.items()},
        reference_cost=top["reference_cost"].figure(),
        agreement=top["agreement"].figure(1),
        matches={
            label: Match(field["precision"].figure(1), field["recall"].figure(1))
            for label, field in clusters.items()
            if settings.method == EXPLAIN
        },
        observed={
            name: observed_from(field["observed"], columns[name], tree)
            for name, field in listed.items()
            if "observed" in field
        },
        weighted=top.get("weighted", False).flag(),
        unsaid={
            label: frozenset(column.name for column in _named_in(field["unsaid"], columns))
            for label, field in clusters.items()
            if "unsaid" in field
        },
    )
    _check_rows(tree, figures, nodes, clusters)
    _check_centers(space, figures, clusters)
    left_out = _keyed(top["skipped"].items(), "column", name_from)
    skipped = {name: field["reason"].text() for name, field in left_out.items()}
    if "column_weights" not in top["settings"]:
        weights = column_weights_of(space, settings.scale, skipped)
        settings = replace(settings, column_weights=weights)
    names = {label: field["name"].text() for label, field in clusters.items()}
    described = {column: listed[column.name].get("distribution") for column in watched(space)}

    def outcomes(key: str) -> tuple[Outcome, ...]:
        return outcomes_from(_named_in(top.get(key, []), columns), key, tree, nodes)

    return Model(
        tree=tree,
        names=names,
        space=space,
        settings=settings,
        skipped=skipped,
        reference=_reference(top["reference_centers"], space, settings),
        figures=figures,
        notes=_notes(top, names),
        outcomes=outcomes("outcomes"),
        amounts_among_yes=outcomes("amounts_among_yes"),
        distributions={c.name: distribution_from(field, c) for c, field in described.items()}
        if any(field.value is not None for field in described.values())
        else None,
        named=frozenset(
            label
            for label, field in clusters.items()
            if field.get("named_by_user", names[label] != default_name(label)).flag()
        ),
        edited=top.get("edited").optional(Field.flag),
        written=frozenset(
            label for label, field in clusters.items() if field.get("written_by_user", False).flag()
        ),
        written_order={
            label: tuple(column.name for column in _named_in(field["written_order"], columns))
            for label, field in clusters.items()
            if "written_order" in field
        },
        stems={label: f["part_of"].text() for label, f in clusters.items() if "part_of" in f},
        pinned=frozenset(at for at in tree.branches if nodes[at].get("pinned", False).flag()),
        wording=top.get("wording").optional(wording_from) or NO_WORDING,
        first_free_number=top.get("first_free_number", 0).count(),
    )


def _notes(top: Field, names: Mapping[Label, str]) -> tuple[Note, ...]:
    texts = [field.text() for field in top.get("notes", []).items()]
    if "note_subjects" not in top:
        return tuple(note_from_sentence(text, names) for text in texts)
    fields = top["note_subjects"].items(len(texts), len(texts))
    return tuple(
        Note(
            text,
            Subject(field["subject"].choice(tuple(subject.value for subject in Subject))),
            field["action"].flag(),
            tuple(map(label_from, field["clusters"].items())),
        )
        for text, field in zip(texts, fields, strict=True)
    )


def _space(
    top: Field, fields: Mapping[Hashable, Field], columns: Mapping[Hashable, Column]
) -> Space:
    with_gaps: dict[Hashable, list[Column]] = {name: [c] for name, c in columns.items()}
    for name, column in columns.items():
        height = fields[name].get("missing_height").optional(Field.positive)
        if height is not None and isinstance(column, OrderedColumn):
            with_gaps[name].append(GapColumn.beside(column, height))
    written: list[Column] = []
    for name, field in fields.items():
        if "only_for_written_rules" in field:
            start = int(field["only_for_written_rules"].choice(("all", "missing")) == "missing")
            written += with_gaps[name][start:]
            del with_gaps[name][start:]
    names = [name for name, field in fields.items() if field.get("clustered", True).flag()]
    if not any(with_gaps[name] for name in names):
        raise top["columns"].error("has none that is clustered on")
    clustered = tuple(column for name in names for column in with_gaps[name])
    if (cut := top.get("rule_columns")).value is None:
        return Space(clustered, None, tuple(written))
    cut_names = [column.name for column in _named_in(cut, columns)]
    cuttable = tuple(column for name in cut_names for column in with_gaps[name])
    return Space(clustered, cuttable, tuple(written))


def _named_in(field: Field, columns: Mapping[Hashable, Column]) -> list[Column]:
    return [_column(item, columns) for item in field.items(most=len(columns))]


def _column(field: Field, columns: Mapping[Hashable, Column]) -> Column:
    if (column := columns.get(name_from(field))) is None:
        raise field.not_a("the name of one of the columns")
    return column


def _keyed(items: Iterable[Field], key: str, read: Callable[[Field], Key]) -> dict[Key, Field]:
    found: dict[Key, Field] = {}
    for item in items:
        if (name := read(item[key])) in found:
            raise item[key].error(f"is {name!r}, a duplicate of {found[name].place}.{key}")
        found[name] = item
    return found


def _label_reader(settings: Settings) -> Callable[[Field], Label]:
    return label_from if settings.method == EXPLAIN else Field.count


def _tree(fields: Mapping[int, Field], space: Space, clusters: Mapping[Label, Field]) -> RuleTree:
    columns = {column.name: column for column in watched(space)}
    if ROOT not in fields:
        raise FormatError(f"nodes has no root, which is the node with id {ROOT}")
    # 1, 1.0 and true are equal as keys, so a leaf takes its label as the cluster spells it.
    labels = {label: label for label in clusters}
    nodes: dict[int, Node] = {}
    reached, pending = {ROOT}, [ROOT]
    while pending:
        field = fields[at := pending.pop()]
        nodes[at] = node = _node(field, space.gaps if "is_missing" in field else columns, labels)
        if isinstance(node, Leaf):
            continue
        for side, child in (("left", node.left), ("right", node.right)):
            if child not in fields:
                raise field[side].error(f"points to node {child}, which does not exist")
            if child in reached:
                raise field[side].error(f"reaches node {child} again: a cycle or a shared node")
            reached.add(child)
            pending.append(child)
    for at in fields.keys() - reached:
        raise fields[at].error(f"is dangling: no path from the root leads to node {at}")
    tree = RuleTree(dict(sorted(nodes.items())))
    for label, field in clusters.items():
        if label not in tree.clusters:
            raise field.error(f"describes cluster {label!r}, which no leaf has")
    for at in tree.parents:
        if tree.is_unreachable(at):
            raise fields[tree.parents[at]].error(
                f"leaves no value that could reach node {at}, given the splits above it"
            )
    return tree


def _node(field: Field, columns: Mapping[Hashable, Column], labels: Mapping[Label, Label]) -> Node:
    if ("cluster" in field) == ("column" in field):
        raise field.error('must have either "cluster", as a leaf, or "column", as a split')
    if "cluster" in field:
        if label_from(field["cluster"]) not in labels:
            raise field["cluster"].not_a("the label of one of the clusters")
        return Leaf(labels[label_from(field["cluster"])])
    # Rules tell columns apart by identity, so each split takes the space's own object.
    column = _column(field["column"], columns)
    return Branch(split_from(field, column), field["left"].count(), field["right"].count())


def _figure(field: Field, space: Space) -> Figure:
    return Figure(
        rows=field["rows"].count(),
        cost=field["cost"].figure(),
        center=field["center"].numbers(space.width),
        weight=field["weight"].figure(),
        shares=field.get("shares").optional(lambda shares: shares.numbers(len(space.heights))),
        means=field.get("means").optional(lambda means: _means(means, space)),
    )


def _means(field: Field, space: Space) -> Floats:
    size = len(averaged(space))
    return np.array([mean.optional(Field.number) for mean in field.items(size, size)], float)


def _reference(field: Field, space: Space, settings: Settings) -> Floats:
    centers = np.array([item.numbers(space.width) for item in field.items(1, _MOST_NODES)])
    if settings.method == EXPLAIN and len(centers) != settings.k:
        raise field.error(f"has {len(centers)} centres for {settings.k} given labels")
    return centers


def _check_rows(
    tree: RuleTree, figures: Figures, nodes: Mapping[int, Field], clusters: Mapping[Label, Field]
) -> None:
    nodes[ROOT]["rows"].count(1)
    wholes = [(nodes[at], [node.left, node.right]) for at, node in tree.branches.items()]
    wholes += [(clusters[label], leaves) for label, leaves in tree.clusters.items()]
    for whole, parts in wholes:
        total = sum(figures.nodes[at].rows for at in parts)
        if whole["rows"].count() != total:
            raise whole["rows"].not_a(f"{total}, the sum over nodes {parts}")


def _check_centers(space: Space, figures: Figures, clusters: Mapping[Label, Field]) -> None:
    for label, field in clusters.items():
        if figures.clusters[label].weight:
            with field["center"].read_as("within the range of its columns"):
                space.in_user_units(figures.clusters[label].center)
