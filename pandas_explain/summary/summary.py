"""A tree's sizes, means, intervals, marks and plain conditions, each worked out when first used."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..fitting.options import column_list
from ..messages import counted
from ..model.as_written import plain_terms
from ..model.conditions import Among, Condition
from ..model.distributions import watched
from ..model.labelling import known_routes
from ..model.model import Model
from ..model.rule import Term, narrowed
from ..model.sums import Sums, sums_by
from ..model.tree import ROOT, Label
from ..model.wording import NO_WORDING
from ..table.cells.quoting import name_text
from ..table.columns import CategoryColumn, Column, RankColumn
from ..table.rows import Rows
from ..table.survey.choosing import columns_named
from .colors import cluster_colors
from .conditions import Clause, plain_clause, plain_term
from .features import MISSING, Feature, features_of
from .intervals import Groups
from .plain_rule import PlainRule

# Of an outcome with many values, the views show the commonest.
_MOST_VALUES_SHOWN = 3
_VISIBLE_SHARE = 0.005


class Cluster(NamedTuple):
    #: Its place in every list that runs over the clusters.
    place: int
    label: Label
    name: str
    color: str
    rows: int
    share: float
    weight_share: float


class Summary:
    """Outcomes and conditions come from the model. The other columns' features need `rows`.

    With `of_nodes`, each feature has a reading for every node too, at `place_of_node`.
    """

    def __init__(self, model: Model, rows: Rows | None = None, *, of_nodes: bool = False) -> None:
        self.model, self.rows, self.wording = model, rows, model.wording
        self._nodes = list(model.tree.nodes) if of_nodes else []

    @cached_property
    def unworded(self) -> Summary:
        """For text, which keeps the frame's own names."""
        if self.wording == NO_WORDING:
            return self
        return Summary(replace(self.model, wording=NO_WORDING), self.rows)

    @cached_property
    def clusters(self) -> list[Cluster]:
        figures, colors = self.model.figures, cluster_colors(self.model)
        whole = figures.nodes[ROOT]
        return [
            Cluster(
                place,
                label,
                name,
                colors[label],
                figures.clusters[label].rows,
                figures.clusters[label].rows / whole.rows,
                figures.clusters[label].weight / (whole.weight or np.nan),
            )
            for place, (label, name) in enumerate(self.model.names.items())
        ]

    @property
    def weighted(self) -> bool:
        """Whether some rows count more than others, or so many count for nothing that it shows."""
        gaps = (abs(cluster.share - cluster.weight_share) for cluster in self.clusters)
        return self.model.figures.weighted or any(gap >= _VISIBLE_SHARE for gap in gaps)

    @cached_property
    def groups(self) -> Groups:
        tree, figures = self.model.tree, self.model.figures
        members = [*tree.clusters.values(), *([node] for node in self._nodes)]
        return Groups(
            [[position for node in nodes for position in tree.spans[node]] for nodes in members],
            np.array([sum(figures.nodes[node].rows for node in nodes) for nodes in members]),
            len(tree.clusters),
        )

    @cached_property
    def place_of_node(self) -> dict[int, int]:
        return {node: place for place, node in enumerate(self._nodes, len(self.model.names))}

    def is_exact(self, exact: bool | None = None) -> bool:
        """Unless the user chooses, only segments are shown with plain rules."""
        if not isinstance(exact, bool | np.bool_ | None):
            raise TypeError(f"exact must be True, False or None, but is {exact!r}.")
        return not self.model.settings.suggests_names if exact is None else bool(exact)

    @cached_property
    def plain_rules(self) -> dict[Label, PlainRule]:
        model = self.model
        terms: Mapping[Label, Sequence[Term]] = model.tree.terms
        if model.settings.from_rules:
            orders = {label: model.written_order.get(label, ()) for label in model.written}
            terms = {
                label: plain_terms(model.tree, model.figures, label, orders.get(label, ()))
                for label in terms
            }
        return {
            label: PlainRule.of([plain_term(model, term, positions) for term in terms[label]])
            for label, positions in zip(terms, self.groups.leaves, strict=False)
        }

    def rule_texts(self, exact: bool | None = None) -> dict[Label, str]:
        if self.is_exact(exact):
            return {label: str(rule) for label, rule in self.model.rules.items()}
        return {label: rule.text for label, rule in self.plain_rules.items()}

    def rule_words(self, label: Label) -> str:
        return self.plain_rules[label].words or f"Every {self.wording.row}"

    def path_clauses(self, node: int) -> list[Clause]:
        tree = self.model.tree
        return plain_term(self.model, tree.paths[node], tree.spans[node])

    def step_clause(self, node: int) -> Clause:
        """The condition that leads to a node from its parent."""
        tree = self.model.tree
        return self._clause(tree.step(node), tree.paths[node], tree.spans[node])

    def step_text(self, node: int) -> str:
        """The same as a label: in the user's words for its column, or else as in the rules."""
        return self._label(self.step_clause(node), self.model.tree.step(node))

    def side_text(self, leaf: int, side: Condition) -> str:
        """Likewise for one side of a split that the leaf does not have yet."""
        tree = self.model.tree
        path = narrowed(tree.paths[leaf], side)
        return self._label(self._clause(side, path, tree.spans[leaf]), side)

    def _clause(self, step: Condition, path: Term, positions: Sequence[int]) -> Clause:
        if isinstance(step, Among):
            # Only the values that earlier splits on the column left.
            step = next(held for held in path if held.column is step.column)
        return plain_clause(self.model, step, path, positions)

    def _label(self, clause: Clause, exact: Condition) -> str:
        if clause.column.name in {*self.wording.columns, *self.wording.units}:
            return f"{clause.name} {clause.test}"
        return str(exact) if self.is_exact() else clause.text

    @cached_property
    def outcome_features(self) -> dict[Column, list[Feature]]:
        """Every feature of each outcome that the rows have. It needs no rows."""
        return {
            column: self.features_from(column, sums, among_present=True)
            for column, sums in self.model.outcomes
            if sums is not None
        }

    @cached_property
    def outcomes(self) -> list[Feature]:
        """What the views show: a mean, the share of "yes", or those of the commonest values."""
        return [shown for pair in self.outcome_features.items() for shown in _shown(*pair)]

    @cached_property
    def omissions(self) -> list[str]:
        """A sentence for each outcome that has values beyond those shown."""
        sentences = []
        for column, features in self.outcome_features.items():
            hidden = [f for f in features if f.code != MISSING and f not in self.outcomes]
            if hidden and not (len(hidden) == 1 and hidden[0].is_level and _has_two_values(column)):
                named = all(feature.is_level for feature in hidden)
                more = counted(len(hidden), "more value") if named else "more values"
                name = self.wording.columns.get(column.name) or name_text(column.name)
                sentences.append(f"{name} has {more}, not shown here.")
        return sentences

    @cached_property
    def described(self) -> list[Feature]:
        """The features of the columns that are clustered on or cut. Empty without rows."""
        columns = watched(self.model.space)
        return [] if self.rows is None else self._features(self.rows, columns, among_present=False)

    @property
    def described_without_outcomes(self) -> list[Feature]:
        """For views that show the outcomes beside them."""
        outcomes = {outcome.column.name for outcome in self.model.outcomes}
        return [feature for feature in self.described if feature.column.name not in outcomes]

    def features(self, rows: Rows, names: object, *, among_present: bool = False) -> list[Feature]:
        """Those of any columns of the frame, by default the ones clustered on."""
        columns = self._columns(rows, self.model.space.names if names is None else names)
        return self._features(rows, columns, among_present)

    def _features(
        self, rows: Rows, columns: Sequence[Column], among_present: bool
    ) -> list[Feature]:
        return [
            feature
            for column, sums in zip(columns, self._sums(rows, columns), strict=True)
            for feature in self.features_from(column, sums, among_present=among_present)
        ]

    def features_from(self, column: Column, sums: Sums, *, among_present: bool) -> list[Feature]:
        found = features_of(column, sums, self.groups, among_present=among_present)
        return [replace(feature, wording=self.wording) for feature in found]

    def _sums(self, rows: Rows, columns: Sequence[Column]) -> list[Sums]:
        """By leaf. The last ones are kept with the rows, for the next view of the same tree."""
        tree, kept = self.model.tree, rows.memo("sums")
        key = tuple(tree.branches.items()), tuple(columns)
        if key not in kept:
            routes = known_routes(tree, rows)
            route = tree.route if routes is None else lambda _: routes
            if any(column not in rows.columns for column in columns):
                rows = Rows(rows.source, list(dict.fromkeys([*tree.columns, *columns])))
            kept.clear()
            kept[key] = sums_by(rows, columns, route, len(tree.leaves))
        return kept[key]

    def _columns(self, rows: Rows, names: object) -> Sequence[Column]:
        """The model's columns where it has them. Any others are surveyed now."""
        model, source = self.model, rows.source
        if isinstance(names, list) and all(isinstance(name, Hashable) for name in names):
            names = list(dict.fromkeys(names))
        wanted = column_list(names, source.names)
        source.require(wanted, "columns names")
        fitted = [*model.space.all_columns, *(outcome.column for outcome in model.outcomes)]
        return columns_named(source, wanted, "columns", fitted, model.settings.clean)


def _has_two_values(column: Column) -> bool:
    return isinstance(column, CategoryColumn | RankColumn) and len(column.levels) == 2


def _shown(column: Column, features: list[Feature]) -> list[Feature]:
    if not isinstance(column, CategoryColumn | RankColumn):
        return features[:1]
    values = [feature for feature in features if feature.is_level]
    if _has_two_values(column):
        # Failing a "yes" or a code 1, the last: the higher, or in training the rarer.
        return [f for f in values if f.is_yes or f.value in ("1", "1.0")] or values[-1:]
    return sorted(values, key=lambda feature: -feature.whole)[:_MOST_VALUES_SHOWN]
