"""Everything that the page shows, as plain JSON whose size does not grow with the rows."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable

from ..analysis.notes import notes
from ..export.sql.dialects import DIALECTS
from ..model.conditions import Among
from ..model.model import Model
from ..model.rule import clauses
from ..model.tree import ROOT
from ..summary import Summary
from ..summary.formats import cost_text, count_text, share_text
from ..summary.sentences import new_values_sentence, price_sentence
from ..table.columns import GapColumn
from ..table.rows import Rows
from . import Json, Tree
from .charts import chart
from .history import History
from .quality import Quality, by_agreement, prune_previews
from .readings import differences, outcome_headings, reading
from .sample import Sampler

_NO_ROWS = (
    "This tree holds no rows, so it can only be renamed. "
    "Use tree.with_data(df) for charts and the other edits."
)
# The slider goes up to this many clusters more than the widget's first tree has.
_ROOM_TO_GROW = 4


def build_view(history: History, sampler: Sampler, queries: Iterable[tuple[str, bool]]) -> Json:
    """Each of `queries` is a dialect, and whether its SQL gives names."""
    step = history.current
    model, rows, origin = step.tree._model, step.tree._rows, step.origin._model
    slid_from = (step.before_resize or step).tree._model
    summary = Summary(model, rows, of_nodes=True)
    nodes = {node: _node(summary, node) for node in model.tree.below()}
    for leaf, place in zip(model.tree.leaves, model.tree.cluster_indices.tolist(), strict=True):
        nodes[leaf]["cluster"] = place
    if rows is not None:
        _add_what_needs_rows(nodes, summary, rows, sampler)
    reach = 0 if model.explained else len(origin.names) + _ROOM_TO_GROW
    return {
        "revision": history.revision,
        "nodes": list(nodes.values()),
        "clusters": _clusters(summary),
        "outcomes": outcome_headings(summary),
        "omissions": summary.omissions,
        "new_values": None if summary.is_exact() else new_values_sentence(model),
        "columns": list(map(model.wording.name, model.space.cuttable.names)),
        "rows_are": model.wording.rows,
        "can_refine": not model.explained,
        "measure": "agreement" if by_agreement(model) else "variation",
        "quality": Quality.of(model).compared_with(Quality.of(origin)),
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
        "edited": step.edited,
        "saving": None,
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
            remarks = [
                str(warning.message) for warning in caught if warning.category is UserWarning
            ]
        except ValueError as error:
            code, remarks = [], [str(error)]
    return "\n".join(
        [*(f"-- {line}" for text in dict.fromkeys(remarks) for line in text.splitlines()), *code]
    )


def node_words(model: Model, node: int) -> str:
    """A node as the picture shows it: by its cluster's name, or by its split's column."""
    tree = model.tree
    if node in tree.leaves:
        return f"“{model.names[tree.leaves[node].cluster]}”"
    return f"the split on {model.wording.name(tree.branches[node].split.column.name)}"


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


def _size(model: Model, rows: int) -> Json:
    return {
        "count": count_text(rows),
        "rows": model.wording.count(rows),
        "share": share_text(rows / model.figures.nodes[ROOT].rows),
    }


def _clusters(summary: Summary) -> list[Json]:
    model, rules = summary.model, summary.rule_texts()
    matches = model.figures.matches if by_agreement(model) else None
    return [
        {
            "number": str(cluster.label) if type(cluster.label) is int else None,
            "name": cluster.name,
            "color": cluster.color,
            "rule": rules[cluster.label],
            "rows": cluster.rows,
            "size": _size(model, cluster.rows),
            "leaves": model.tree.clusters[cluster.label],
            "match": list(map(share_text, matches[cluster.label])) if matches else None,
            "outcomes": [reading(feature, cluster.place) for feature in summary.outcomes],
        }
        for cluster in summary.clusters
    ]


def _node(summary: Summary, node: int) -> Json:
    model, place = summary.model, summary.place_of_node[node]
    figures = model.figures.nodes[node]
    if summary.is_exact():
        conditions = clauses(model.tree.paths[node])
    else:
        conditions = [clause.text for clause in summary.path_clauses(node)]
    return {
        "id": node,
        "parent": model.tree.parents.get(node),
        "edge": None if node == ROOT else _edge(summary, node),
        "rule": "\nand ".join(conditions),
        "rows": figures.rows,
        "size": _size(model, figures.rows),
        "cost": cost_text(figures.cost),
        "cluster": None,
        "outcomes": [reading(feature, place) for feature in summary.outcomes],
        "pruned": None,
        "differences": [],
        "differences_note": None,
        "chart": None,
    }


def _add_what_needs_rows(
    nodes: dict[int, Json], summary: Summary, rows: Rows, sampler: Sampler
) -> None:
    model = summary.model
    routed, previews = sampler.routed(model, rows), prune_previews(model, rows)
    for node, fields in differences(summary).items():
        nodes[node] |= fields
    for node in model.tree.branches:
        nodes[node] |= {"chart": chart(routed, node), "pruned": previews.get(node)}


def _edge(summary: Summary, node: int) -> Json:
    """The branch that leads to a node: its column, the test on it, and if new values pass."""
    tree, clause = summary.model.tree, summary.step_clause(node)
    column = tree.step(node).column
    # The path's condition, since an earlier split on the column may have sent them elsewhere.
    takes_new = not isinstance(column, GapColumn) and any(
        isinstance(held, Among)
        and held.column is column
        and held.negated
        and not held.column.boolean
        for held in tree.paths[node]
    )
    return {"column": clause.name, "test": clause.test, "takes_new": takes_new}
