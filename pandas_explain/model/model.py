"""Everything that a fitted tree knows, apart from the rows."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.objectives import OBJECTIVES, Objective
from ..table.block import Block
from ..table.columns import Column, NumberColumn, OrderedColumn
from ..table.columns.yes_no import answers
from ..table.rows import Rows
from ..table.space import Space
from .as_written import with_unsaid
from .distributions import Distributions, of_rows
from .figures import Figure, Figures, averaged, measure
from .labelling import label_array
from .notes import Note, Subject, notes_about
from .released import column_weights_of, note_from_sentence
from .rule import Rule
from .settings import EXPLAIN, Settings
from .sums import Outcome, sums_by
from .tree import ROOT, Label, RuleTree
from .wording import NO_WORDING, Wording


def default_name(label: Label) -> str:
    return f"Cluster {label}" if type(label) is int else str(label)


@dataclass(frozen=True, eq=False)
class Model:
    tree: RuleTree
    names: Mapping[Label, str]
    space: Space
    settings: Settings
    skipped: Mapping[Hashable, str]
    #: The unconstrained centres in scaled space. Edits leave them as they are.
    reference: Floats
    figures: Figures
    #: Those that take the rows to work out. `analysis/notes.py` adds those that the figures give.
    notes: tuple[Note, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    #: By column name. Files of version 1 have none.
    distributions: Distributions | None = None
    #: The clusters that the user named.
    named: frozenset[Label] = frozenset()
    #: Clusters that a refit ended had numbers below this, which new ones must not take.
    first_free_number: int = 0
    #: Whether the user has changed the splits. None if unknown, as in files of version 1.
    edited: bool | None = None
    #: The clusters whose rules the user wrote.
    written: frozenset[Label] = frozenset()
    #: The nodes whose splits the user gave, threshold and all. A refit leaves them as they are.
    pinned: frozenset[int] = frozenset()
    #: For each part of a cluster that the user had named, that name, with which its own begins.
    stems: Mapping[Label, str] = field(default_factory=dict)
    #: The columns that each written rule names, in its order, which its plain wording keeps.
    written_order: Mapping[Label, tuple[Hashable, ...]] = field(default_factory=dict)
    wording: Wording = NO_WORDING
    #: The sums of the outcomes that are numbers, on the rows where `yes_no_outcome` is yes.
    amounts_among_yes: tuple[Outcome, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Fill in what the pickle of an earlier release lacks."""
        vars(self).update({"stems": {}, "written_order": {}} | state)
        vars(self)["notes"] = tuple(
            note_from_sentence(note, self.names) if isinstance(note, str) else note
            for note in state.get("notes", ())
        )
        if "column_weights" not in vars(self.settings):
            weights = column_weights_of(self.space, self.settings.scale, self.skipped)
            vars(self)["settings"] = replace(self.settings, column_weights=weights)

    @property
    def objective(self) -> Objective:
        return OBJECTIVES[self.settings.objective]

    @property
    def explained(self) -> bool:
        return self.settings.method == EXPLAIN

    @property
    def cluster_index(self) -> pd.Index:
        return pd.Index(label_array(list(self.names)), name="cluster")

    @property
    def yes_no_outcome(self) -> Column | None:
        return next((column for column, _ in self.outcomes if answers(column)), None)

    @cached_property
    def rules(self) -> dict[Label, Rule]:
        return {label: Rule(terms) for label, terms in self.tree.terms.items()}

    def is_given(self, label: Label) -> bool:
        """Whether the user's splits alone lead to a cluster, with none that a search chose."""
        return self.pinned >= self.tree.cuts_to(label)

    def means(self, figure: Figure) -> Floats:
        """A centre with each indicator's mean, which a median does not tell."""
        if figure.shares is None:
            return figure.center
        return np.concatenate([figure.center[: len(self.space.ordered)], figure.shares])

    def deviation(self, column: OrderedColumn) -> float:
        """The standard deviation of a coordinate, or what it is under the default scale."""
        return self.distributions[column.name].deviation if self.distributions else column.weight

    def mean(self, column: OrderedColumn, figure: Figure) -> float:
        """The plain mean of the values present, as a straight coordinate. NaN if it is unknown."""
        means = figure.center[: len(self.space.ordered)] if figure.means is None else figure.means
        at = self._averaged_places[column.name]
        return float(means[at]) if figure.weight and at < len(means) else np.nan

    @cached_property
    def _averaged_places(self) -> dict[Hashable, int]:
        return {column.name: at for at, column in enumerate(averaged(self.space))}

    def typical(self, column: OrderedColumn) -> float:
        """The mean of a coordinate, or the centre of all rows if that is all that is known."""
        if self.distributions:
            return self.distributions[column.name].mean
        return float(self.figures.nodes[ROOT].center[self.space.slices[column.key].start])

    def losses(self, block: Block) -> Floats:
        """The loss of each row at the centre of its cluster; NaN if that has no centre."""
        figures = [self.figures.clusters[label] for label in self.tree.clusters]
        centers = np.array([figure.center for figure in figures])
        places = self.tree.cluster_places(block)
        losses = self.objective.assigned_losses(self.space.points(block), centers, places)
        return np.where(np.array([figure.weight > 0 for figure in figures])[places], losses, np.nan)

    def remeasured(self, rows: Rows, tree: RuleTree) -> Model:
        """The model with an edit of its tree, on the same rows. Clusters keep their names."""
        names = {label: self.names.get(label) or self._new_name(label) for label in tree.clusters}
        old = self.tree.paths
        same = [at for at, path in tree.paths.items() if old.get(at) == path]
        known = {at: self.figures.nodes[at] for at in same}
        figures = measure(rows, self.space, self.objective, tree, self.reference, known)
        figures = with_unsaid(figures, rows, tree, self.figures.unsaid)
        notes = self.notes
        if tree != self.tree:
            notes = notes_about(notes, Subject.TABLE, Subject.FIT)
        return replace(
            self,
            tree=tree,
            names=names,
            figures=figures,
            notes=notes,
            edited=True,
            named=self.named.intersection(names),
            written=self.written.intersection(names),
            pinned=self.pinned.intersection(tree.branches),
            stems={label: stem for label, stem in self.stems.items() if label in names},
        ).with_outcomes_of(rows)

    def _new_name(self, label: Label) -> str:
        name = default_name(label)
        while name in self.names.values():
            name += " (new)"
        return name

    def on_rows(self, rows: Rows) -> Model:
        """The same tree, with figures from other rows."""
        figures = measure(rows, self.space, self.objective, self.tree, self.reference)
        figures = with_unsaid(figures, rows, self.tree, self.figures.unsaid)
        distributions = of_rows(self.space, rows, self.distributions)
        return replace(self, figures=figures, distributions=distributions).with_outcomes_of(rows)

    def rows_with(self, rows: Rows, columns: Sequence[Column]) -> Rows:
        """The fit's rows lack the outcomes, so that adding one cannot change the sample."""
        if all(column in rows.columns for column in columns):
            return rows
        cut = self.space.cuttable.columns + self.space.written_columns
        read = cut if rows.source.in_memory else self.tree.columns
        wanted = tuple(dict.fromkeys([*read, *columns]))
        wider: Rows = rows.memo("outcomes").setdefault(wanted, Rows(rows.source, wanted))
        return wider

    def with_outcomes_of(self, rows: Rows) -> Model:
        """With the sums of those outcomes that the rows have."""
        columns = [column for column, _ in self.outcomes if column.name in rows.source.names]
        rows = self.rows_with(rows, columns)
        flag = self.yes_no_outcome if self.yes_no_outcome in columns else None
        # Each leaf is two parts: its rows without a yes, and those with one.
        leaves = range(len(self.tree.leaves))
        found = sums_by(rows, columns, partial(_leaf_halves, self.tree, flag), 2 * len(leaves))
        halves = dict(zip(columns, found, strict=True))
        sums = {c: halves[c].pooled([[2 * at, 2 * at + 1] for at in leaves]) for c in columns}
        amounts = [c for c in columns if flag and isinstance(c, NumberColumn) and not c.flag]
        return replace(
            self,
            outcomes=tuple(Outcome(column, sums.get(column)) for column, _ in self.outcomes),
            amounts_among_yes=tuple(
                Outcome(column, halves[column].pooled([[2 * at + 1] for at in leaves]))
                for column in amounts
            ),
        )


def _leaf_halves(tree: RuleTree, flag: Column | None, block: Block) -> Ints:
    halves = 2 * tree.route(block)
    if flag is not None:
        yes = [code for code, is_yes in answers(flag).items() if is_yes]
        halves += np.isin(block[flag].data, yes) & ~block[flag].is_missing()
    return halves
