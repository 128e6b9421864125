"""Everything that the page shows, as plain JSON whose size does not grow with the rows."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable

from ..analysis.notes import notes
from ..editing.pruning import pruning_rises
from ..export.sql.dialects import DIALECTS
from ..messages import in_words
from ..model.conditions import Among, Condition, Range
from ..model.model import Model, default_name
from ..model.rule import clauses
from ..model.tree import ROOT, Label, RuleTree
from ..summary import Summary
from ..summary.colors import cluster_colors
from ..summary.formats import NO_VALUE, share_text
from ..summary.sentences import price_sentence
from ..table.cells.quoting import level_text, name_text
from ..table.columns import GapColumn
from ..table.rows import Rows
from . import Json, Tree
from .charts import chart, differences
from .history import History
from .sample import Sampler

_NO_ROWS = (
    "This tree holds no rows, so it can only be renamed. "
    "Use tree.with_data(df) for charts and the other edits."
)
# How far the slider reaches beyond the tree that the widget was given.
_ROOM_TO_GROW = 4
# Each is a line of every card. The panel has them all.
_MOST_OUTCOMES_ON_CARDS = 3


def build_view(history: History, sampler: Sampler, queries: Iterable[tuple[str, bool]]) -> Json:
    """Each of `queries` is a dialect, and whether its SQL gives names."""
    step = history.current
    model, rows, origin = step.tree._model, step.tree._rows, step.origin._model
    slid_from = (step.before_resize or step).tree._model
    nodes, clusters = _nodes(model, rows, sampler), _clusters(model)
    reach = 0 if model.explained else len(origin.names) + _ROOM_TO_GROW
    return {
        "revision": history.revision,
        "nodes": list(nodes.values()),
        "clusters": clusters,
        "outcomes": _add_outcomes(model, nodes, clusters),
        "columns": [str(name) for name in model.space.cuttable.names],
        "measure": "agreement" if _by_agreement(model) else "variation",
        "quality": quality(model),
        "start": quality(origin),
        "price_sentence": price_sentence(model),
        "objective": model.objective.title,
        "notes": notes(model),
        "skipped": [[str(name), reason] for name, reason in model.skipped.items()],
        "cautions": [
            {"text": text, "node": model.tree.clusters.get(label, [None])[0]}
            for label, text in step.cautions.items()
        ],
        "max_clusters": max(reach, len(slid_from.names), len(model.names)),
        "undo": history.undoes,
        "redo": history.redoes,
        "edited": bool(step.calls),
        "locked": _NO_ROWS if rows is None else None,
        "rules": step.tree.to_text(),
        "python": step.script(),
        "dialects": list(DIALECTS),
        "sql": sql_texts(step.tree, queries),
    }


def sql_texts(tree: Tree, queries: Iterable[tuple[str, bool]]) -> dict[str, str]:
    return {dialect + "+names" * names: _sql(tree, dialect, names) for dialect, names in queries}


def _sql(tree: Tree, dialect: str, names: bool) -> str:
    """With any warning or error as a comment, where it is read by whoever takes the SQL."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            code = [tree.to_sql(dialect, names=names)]
            remarks = [str(own.message) for own in caught if own.category is UserWarning]
        except ValueError as error:
            code, remarks = [], [str(error)]
    return "\n".join(
        [*(f"-- {line}" for text in dict.fromkeys(remarks) for line in text.splitlines()), *code]
    )


def _by_agreement(model: Model) -> bool:
    return model.explained and not math.isnan(model.figures.agreement)


def quality(model: Model) -> Json:
    figures = model.figures
    score = figures.agreement if _by_agreement(model) else figures.variation_accounted_for
    return {
        "clusters": len(model.names),
        "score": _finite(score),
        "cost": _finite(figures.cost),
        "price": _finite(figures.price),
    }


def _finite(number: float) -> float | None:
    """JSON has no NaN or infinity."""
    return float(number) if math.isfinite(number) else None


def node_words(model: Model, node: int) -> str:
    """A node as the picture shows it: by its cluster's name, or by its split's column."""
    tree = model.tree
    if node in tree.leaves:
        return f"“{model.names[tree.leaves[node].cluster]}”"
    return f"the split on {tree.branches[node].split.column.name}"


def refusal(model: Model, message: str) -> Json:
    """An error with words in place of node numbers, and the leaves to mark in the picture."""
    leaves = {at: model.names[leaf.cluster] for at, leaf in model.tree.leaves.items()}
    for at, name in leaves.items():
        message = message.replace(f"leaf {at} ({name})", f"leaf {at}")
    named = []

    def reworded(found: re.Match[str]) -> str:
        if not found[1] or (at := int(found[1])) not in model.tree.nodes:
            return found[0]
        named.append(at)
        words = node_words(model, at)
        return words[0].upper() + words[1:] if found[0][0].isupper() else words

    # What is in quotes is the user's own text.
    reason = re.sub(r"(?<!\w)'[^']*'|\b(?:[Nn]ode|[Ll]eaf) (\d+)\b", reworded, message)
    return {"reason": reason, "nodes": [at for at in named if at in leaves]}


def _clusters(model: Model) -> list[Json]:
    colors, matches = cluster_colors(model), model.figures.matches
    return [
        {
            "number": str(label) if _number_unsaid(model, label) else None,
            "name": model.names[label],
            "color": colors[label],
            "rule": str(model.rules[label]),
            "rows": model.figures.clusters[label].rows,
            "leaves": leaves,
            "match": list(map(share_text, matches[label])) if _by_agreement(model) else None,
            "outcomes": [],
        }
        for label, leaves in model.tree.clusters.items()
    ]


def _number_unsaid(model: Model, label: Label) -> bool:
    return type(label) is int and model.names[label] != default_name(label)


def _add_outcomes(model: Model, nodes: dict[int, Json], clusters: list[Json]) -> list[Json]:
    """Give each node and cluster its reading of each outcome, and return the outcomes."""
    summary = Summary(model, of_nodes=True)
    features = summary.outcomes
    wholes = [feature.overall_text for feature in features]
    holders = [*clusters, *(nodes[at] for at in summary.place_of_node)]
    for feature in features:
        for place, holder in enumerate(holders):
            reading = feature.reading(place)
            holder["outcomes"].append(
                {
                    "here": reading.text,
                    "interval": list(reading.interval or (NO_VALUE, NO_VALUE)),
                    "score": round(reading.difference, 3),
                    "sure": bool(reading.side),
                }
            )
    # Each column has its turn on the cards before any has a second value there.
    columns = [own.column for own in features]
    turns = sorted(range(len(columns)), key=lambda at: columns[:at].count(columns[at]))
    return [
        {"label": own.text, "whole": wholes[at], "on_cards": at in turns[:_MOST_OUTCOMES_ON_CARDS]}
        for at, own in enumerate(features)
    ]


def _nodes(model: Model, rows: Rows | None, sampler: Sampler) -> dict[int, Json]:
    tree, figures = model.tree, model.figures.nodes
    nodes: dict[int, Json] = {
        at: {
            "id": at,
            "parent": tree.parents.get(at),
            "edge": None if at == ROOT else _edge(tree, at),
            "rule": "\nand ".join(clauses(tree.paths[at])),
            "rows": figures[at].rows,
            "cost": _finite(figures[at].cost),
            "cluster": None,
            "outcomes": [],
            "pruned": None,
            "differences": [],
            "chart": None,
            "sampled": None,
        }
        for at in tree.below()
    }
    for at, place in zip(tree.leaves, tree.cluster_indices.tolist(), strict=True):
        nodes[at]["cluster"] = place
    if rows is not None:
        _add_summaries(nodes, model, rows, sampler)
    return nodes


def _add_summaries(nodes: dict[int, Json], model: Model, rows: Rows, sampler: Sampler) -> None:
    tree, routed = model.tree, sampler.routed(model, rows)
    for at, found in differences(routed).items():
        nodes[at]["differences"] = found
    for at in tree.branches:
        nodes[at]["chart"] = chart(routed, at)
        if routed.size(at) < nodes[at]["rows"]:
            nodes[at]["sampled"] = routed.size(at)
    # Agreement, and clusters that share leaves, take a pass over the rows: the page asks instead.
    if len(tree.leaves) == len(tree.clusters) and not _by_agreement(model):
        present, whole = model.figures.cost, model.figures.nodes[ROOT].cost
        for at, rise in pruning_rises(model, rows).items():
            nodes[at]["pruned"] = {
                "clusters": len(tree.clusters) - len(tree.spans[at]) + 1,
                "score": _finite(max(0, 1 - (present + rise) / whole) if whole else 0),
                "cost": _finite(present + rise),
            }


def _edge(tree: RuleTree, node: int) -> Json:
    """The branch that leads to a node: its column, the test on it, and if new values pass."""
    side, path = tree.step(node), tree.paths[node]
    column, takes_new = side.column, False
    test = _test(side)
    if isinstance(side, Among) and not isinstance(column, GapColumn) and not side.column.boolean:
        held = next(own for own in path if own.column is column)
        assert isinstance(held, Among)
        test, takes_new = _values_held(held, test) or test, held.negated
    return {"column": str(column.name), "test": test, "takes_new": takes_new}


def _test(side: Condition) -> str:
    """A condition's text, without its column's name."""
    name, test = name_text(side.column.name), str(side)
    or_missing = " or missing" if isinstance(side, Range) else ", or missing"
    endings = {
        f" or {name} is missing)": or_missing,
        f" and {name} is not missing)": ", not missing",
    }
    for ending, brief in endings.items():
        if test.endswith(ending):
            test = test[1:].removesuffix(ending) + brief
    return test.removeprefix(f"{name} ")


def _values_held(held: Among, test: str) -> str | None:
    """The values of training that meet the condition, unless that is longer or some lack names."""
    column = held.column
    codes = frozenset(range(len(column.levels))) - held.codes if held.negated else held.codes
    texts = [level_text(level) for level in Among(column, codes).levels]
    if not texts or (held.negated and column.pooled):
        return None
    missing = held.takes_missing and (column.had_missing or not held.negated)
    text = f"= {in_words(texts, len(texts), 'or')}" + ", or missing" * missing
    return text if len(texts) <= len(held.levels) or len(text) <= len(test) else None
