"""A model as the JSON document of the current version."""

import math

from ...model.distributions import watched
from ...model.figures import Figure
from ...model.model import Model
from ...model.notes import Note
from ...model.tree import Label, Leaf
from ...table.columns import Column
from .column_names import name_json
from .columns import column_json, split_json
from .fields import Json, figure_json
from .settings import settings_json, wording_json
from .statistics import distribution_json, leaf_outcomes_json, observed_json

FORMAT = "pandas-explain"
VERSION = 3


def document(model: Model) -> Json:
    """What a person looks for comes first, in the file and on each line."""
    space, rule_columns = model.space, model.space.rule_columns
    outcomes = [outcome.column for outcome in model.outcomes]
    columns = {column.name: column for column in (*watched(space), *outcomes)}
    return {
        "format": FORMAT,
        "version": VERSION,
        "clusters": [_cluster(model, label) for label in model.names],
        "nodes": [_node(model, at) for at in sorted(model.tree.nodes)],
        "notes": [note.text for note in model.notes],
        "note_subjects": [_note_subject(note) for note in model.notes],
        "columns": [_column(model, column) for column in columns.values()],
        "outcomes": [name_json(column.name) for column in outcomes],
        "amounts_among_yes": [name_json(column.name) for column, _ in model.amounts_among_yes],
        "rule_columns": rule_columns and [name_json(c.name) for c in watched(space.cuttable)],
        "skipped": [
            {"column": name_json(name), "reason": reason} for name, reason in model.skipped.items()
        ],
        "settings": settings_json(model.settings),
        "wording": wording_json(model.wording),
        **({} if model.edited is None else {"edited": model.edited}),
        "first_free_number": model.first_free_number,
        "weighted": model.figures.weighted,
        "agreement": figure_json(model.figures.agreement),
        "reference_cost": figure_json(model.figures.reference_cost),
        "reference_centers": model.reference.tolist(),
    }


def _note_subject(note: Note) -> Json:
    clusters = list(map(name_json, note.clusters))
    return {"subject": note.subject.value, "action": note.action, "clusters": clusters}


def _column(model: Model, column: Column) -> Json:
    written = column_json(column) | {"clustered": column.key in model.space.slices}
    if gaps := model.space.gaps.get(column.name):
        written["missing_height"] = gaps.height
    if kinds := [c is gaps for c in model.space.written_columns if c.name == column.name]:
        written["only_for_written_rules"] = "missing" if all(kinds) else "all"
    if distribution := (model.distributions or {}).get(column.name):
        written["distribution"] = distribution_json(distribution)
    if observed := model.figures.observed.get(column.name):
        written["observed"] = observed_json(observed, model.tree)
    return written


def _cluster(model: Model, label: Label) -> Json:
    written = {
        "label": name_json(label),
        "name": model.names[label],
        "named_by_user": label in model.named,
        "written_by_user": label in model.written,
        "rule": str(model.rules[label]),
    }
    if label in model.written:
        cut = {column.name for column in model.tree.columns}
        order = model.written_order.get(label, ())
        written["written_order"] = [name_json(name) for name in order if name in cut]
    if label in model.stems:
        written["part_of"] = model.stems[label]
    if unsaid := model.figures.unsaid.get(label):
        written["unsaid"] = [name_json(c.name) for c in watched(model.space) if c.name in unsaid]
    if model.explained:
        match = model.figures.matches[label]
        written |= {"precision": figure_json(match.precision), "recall": figure_json(match.recall)}
    return written | _figures(model.figures.clusters[label])


def _node(model: Model, at: int) -> Json:
    node = model.tree.nodes[at]
    if isinstance(node, Leaf):
        content = {"cluster": name_json(node.cluster)}
        sums = {"outcomes": model.outcomes, "amounts_among_yes": model.amounts_among_yes}
        position = model.tree.spans[at].start
        content |= {key: leaf_outcomes_json(held, position) for key, held in sums.items() if held}
    else:
        content = split_json(node.split) | {"left": node.left, "right": node.right}
        content["pinned"] = at in model.pinned
    return {"id": at} | content | _figures(model.figures.nodes[at])


def _figures(figure: Figure) -> Json:
    written = {
        "rows": figure.rows,
        "weight": figure_json(figure.weight),
        "cost": figure_json(figure.cost),
        "center": figure.center.tolist(),
    }
    if figure.shares is not None:
        written["shares"] = figure.shares.tolist()
    if figure.means is not None:
        written["means"] = [mean if math.isfinite(mean) else None for mean in figure.means.tolist()]
    return written
