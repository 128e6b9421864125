"""Trees for a range of k, side by side, and the choice among them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from .cluster_tree import ClusterTree, fitted_tree
from .export.html_table import as_text
from .fitting.options import Options
from .fitting.sweeping import Swept, fit_each, left_out_note
from .messages import in_words, listed
from .model.model import Model
from .model.notes import Note, Subject
from .summary.formats import share_text

# Cutting one bell-shaped or flat group in two gives halves that score at most about 0.63.
_CLEAR_SILHOUETTE = 0.7
_WEAK_SILHOUETTE = 0.5

_FORMATS = {
    "cost": "{:.6g}",
    "price": "{:.3f}",
    "silhouette": "{:.3f}",
    "min_silhouette": "{:.3f}",
    "smallest_cluster": "{}",
    "conditions_per_row": "{:.2f}",
}


class Sweep:
    """A tree for each k, from ``df.explain_cluster.sweep``. ``sweep[k]`` is a `ClusterTree`.

    Examples
    --------
    >>> import pandas as pd, pandas_explain
    >>> df = pd.DataFrame({"age": [20, 21, 22, 23, 44, 45, 46, 70, 71]})
    >>> sweep = df.explain_cluster.sweep(range(2, 6))
    >>> sweep.best_k
    3
    >>> sweep[3].summary()["rows"].tolist()
    [4, 3, 2]
    """

    def __init__(self, swept: Swept) -> None:
        self._trees = {k: ClusterTree(model, swept.rows) for k, model in swept.models.items()}
        self._table = _table(swept)
        self._left_out = swept.left_out

    @property
    def table(self) -> pd.DataFrame:
        """A row per k.

        `cost` and `price` are the tree's. `silhouette` is the mean over a sample of rows, and
        `min_silhouette` that of the worst cluster. `smallest_cluster` counts rows, and
        `conditions_per_row` is the mean number of clauses that place a row.
        """
        return self._table.copy()

    @property
    def best_k(self) -> int:
        """The k of the highest silhouette, or a larger one at which every cluster scores 0.7.

        The second case finds clear groups within larger ones. It is a heuristic: it names a k
        even for data that has no groups.
        """
        table = self._table
        highest = table["silhouette"].fillna(-2).idxmax()
        return int(max([highest, *table.index[table["min_silhouette"] >= _CLEAR_SILHOUETTE]]))

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the variation accounted for and the silhouette against k, and return the Axes.

        Needs the ``plot`` extra.
        """
        from .export.plots.sweep import plot_sweep

        return plot_sweep(self._variation(), self._table["silhouette"], self.best_k, ax)

    def __getitem__(self, k: int) -> ClusterTree:
        if k in self._left_out:
            raise KeyError(f"k={k} was left out of the sweep: {self._left_out[k]}")
        if k not in self._trees:
            raise KeyError(f"k={k!r} is not in the sweep, which has k = {listed(self._trees)}.")
        return self._trees[k]

    def __iter__(self) -> Iterator[int]:
        return iter(self._trees)

    def __len__(self) -> int:
        return len(self._trees)

    def _variation(self) -> pd.Series:
        figures = {k: tree._model.figures for k, tree in self._trees.items()}
        return pd.Series({k: figures[k].variation_accounted_for for k in figures})

    def _cells(self) -> pd.DataFrame:
        table = self._table
        return pd.DataFrame({name: table[name].map(_FORMATS[name].format) for name in table})

    def _notes(self) -> list[str]:
        best = self.best_k
        variation = self._variation()
        shares = [
            f"{share_text(variation[k])} at k = {k}"
            for k in dict.fromkeys([best, max(self._trees)])
        ]
        notes = [
            f"Best k by silhouette: {best}. Its tree is sweep[{best}].",
            "That k has the best separated clusters, so take it to find natural groups. Where "
            "groups overlap it is often 2, which says little.",
            "For segments to act on, use segment(). It evens out the columns and, unless groups "
            "are clearly separate, chooses 3 to 8 of a workable size.",
            f"The share of the variation accounted for is {in_words(shares)}.",
        ]
        if self._table["silhouette"].max() < _WEAK_SILHOUETTE:
            notes.append(
                f"No silhouette reaches {_WEAK_SILHOUETTE}, so the groups overlap and another k "
                "may serve as well."
            )
        return [*notes, left_out_note(self._left_out)] if self._left_out else notes

    def __repr__(self) -> str:
        return "\n".join([self._cells().reset_index().to_string(index=False), "", *self._notes()])

    def _repr_html_(self) -> str:
        cells, best = self._cells(), self.best_k
        header = "".join(f"<th>{name}</th>" for name in ["k", *cells])
        rows = []
        for k, *texts in cells.itertuples():
            layout = "<td><b>{}</b></td>" if k == best else "<td>{}</td>"
            rows.append(f"<tr>{''.join(map(layout.format, [k, *texts]))}</tr>")
        notes = "<br>".join(map(as_text, self._notes()))
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<table><thead><tr>{header}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
            f'<p style="font-size:90%;opacity:.8">{notes}</p></div>'
        )


def best_tree(frame: object, ks: range, options: Options) -> ClusterTree:
    """The tree of `fit(k="auto")`."""
    swept = fit_each(frame, ks, options, asked=False)
    model = swept.models[Sweep(swept).best_k]
    if model.settings.k == ks[-1]:
        note = (
            f'k="auto" tries up to {ks[-1]} clusters and chose that many, so more may fit better. '
            f"Compare them with sweep(range(2, {3 * ks[-1]})), or use segment()."
        )
        model = replace(model, notes=(Note(note, Subject.TREE, action=True), *model.notes))
    return fitted_tree(model, swept.rows)


def _table(swept: Swept) -> pd.DataFrame:
    rows = [
        (
            model.figures.cost,
            model.figures.price,
            *swept.silhouettes[k],
            min(figure.rows for figure in model.figures.clusters.values()),
            _conditions_per_row(model),
        )
        for k, model in swept.models.items()
    ]
    return pd.DataFrame(rows, index=pd.Index(list(swept.models), name="k"), columns=list(_FORMATS))


def _conditions_per_row(model: Model) -> float:
    tree = model.tree
    weights = {at: model.figures.nodes[at].weight for at in tree.leaves}
    conditions = sum(len(tree.paths[at]) * weight for at, weight in weights.items())
    return conditions / sum(weights.values())
