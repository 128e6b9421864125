"""The result of `ClusterTree.drift`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from .export.html_table import as_text
from .messages import counted, in_words
from .model.model import Model
from .monitoring.shifts import PSI_LIMITS, VERDICTS, ColumnShift, Shifts
from .summary import Summary
from .summary.formats import mean_format, printable, share_text
from .table.cells.quoting import level_text, name_text
from .table.columns import OrderedColumn

_HEADLINES = (
    "Stable: the clusters still hold.",
    "Watch: the rows have changed, though the clusters may still serve.",
    "Refit: the rows have changed too much for these rules. See tree.refit(df).",
)
_MOST_REASONS = 3
# A mean that moves by more deviations than this has more likely changed its unit.
_ANOTHER_UNIT = 3


class Drift:
    """How later rows differ from those of a tree. It prints its verdict and the main reasons.

    Attributes
    ----------
    psi : float
        The population stability index of the clusters' shares.
    verdict : {"stable", "watch", "refit"}
        The worst finding among the shares, the clusters' tightness and the columns. A change
        that could be chance does not count.
    clusters : DataFrame
        Each cluster's `name`, then its `rows`, `share`, `spread` (the typical distance from its
        centre) and outcomes, each as ``_then`` and ``_now``.
    columns : DataFrame
        Each column's `verdict`, `psi`, `shift` (of its mean in standard deviations; for a
        category, the share of rows that changed value), `missing_then`, `missing_now`, and the
        share and list of its unseen values, `unseen` and `unseen_values`.
    """

    def __init__(self, found: Shifts) -> None:
        self.psi = found.psi
        self.verdict = VERDICTS[found.level]
        self.clusters = _cluster_table(found)
        self.columns = _column_table(found)
        self._sentences = [printable(line) for line in _sentences(found)]

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the shares then and now, and the columns that moved most. Returns the Axes.

        Needs the ``plot`` extra.
        """
        from .export.plots import check_axes

        check_axes(ax)
        from .export.plots.drift import plot_drift

        return plot_drift(self, ax)

    def __repr__(self) -> str:
        return "\n".join(self._sentences)

    def _repr_html_(self) -> str:
        headline, *reasons = map(as_text, self._sentences)
        lines = "<br>".join([f"<b>{headline}</b>", *reasons])
        return f'<p class="tex2jax_ignore mathjax_ignore">{lines}</p>'


def _cluster_table(found: Shifts) -> pd.DataFrame:
    then, now = map(_cluster_figures, (found.then, found.now))
    table: dict[str, Any] = {"name": list(found.then.names.values())}
    for name in dict.fromkeys([*then, *now]):
        table |= {f"{name}_then": then.get(name, math.nan), f"{name}_now": now.get(name, math.nan)}
    return pd.DataFrame(table, index=found.then.cluster_index)


def _cluster_figures(model: Model) -> dict[str, list[Any]]:
    figures = [model.figures.clusters[label] for label in model.names]
    power = 1 / model.objective.degree
    table: dict[str, list[Any]] = {
        "rows": [figure.rows for figure in figures],
        "share": [figure.rows / model.figures.rows for figure in figures],
        "spread": [(f.cost / f.weight) ** power if f.weight else math.nan for f in figures],
    }
    for outcome in Summary(model).outcomes:
        table[f"{outcome.text} (outcome)" if outcome.text in table else outcome.text] = (
            outcome.means
        )
    return table


def _column_table(found: Shifts) -> pd.DataFrame:
    rows = [
        {
            "verdict": VERDICTS[change.level],
            "psi": change.psi,
            "shift": change.shift,
            "missing_then": change.missing_then,
            "missing_now": change.missing_now,
            "unseen": float(sum(change.unseen.values())),
            "unseen_values": list(change.unseen),
        }
        for change in found.columns.values()
    ]
    return pd.DataFrame(
        rows, index=pd.Index(list(found.columns), name="column", tupleize_cols=False)
    )


def _sentences(found: Shifts) -> Iterator[str]:
    yield _HEADLINES[found.level]
    yield _on_shares(found)
    changed = [change for change in found.columns.values() if change.level]
    changed.sort(key=lambda change: (-change.level, -_severity(change)))
    yield from (_on_column(change, found) for change in changed[:_MOST_REASONS])
    if others := [name_text(change.column.name) for change in changed[_MOST_REASONS:]]:
        yield f"{in_words(others)} changed too: see .columns."
    if found.loss_level:
        farther = math.sqrt(found.loss_ratio)
        yield f"Rows lie {farther:.1f} times as far from their centres as they did."
    if not changed:
        yield f"No column of the {len(found.columns)} has changed enough to matter."


def _severity(change: ColumnShift) -> float:
    return max(figure for figure in (change.psi, change.shift**2, 0) if not math.isnan(figure))


def _on_shares(found: Shifts) -> str:
    then, now = found.then.figures, found.now.figures
    index = f"The stability index of the shares is {found.psi:.2f}"
    if found.psi < PSI_LIMITS[0]:
        return f"{index}, below the limit of {PSI_LIMITS[0]:.2f}."
    if not found.psi_level:
        return f"{index}, which could be chance in {counted(min(then.rows, now.rows), 'row')}."
    shares = {
        name: (then.clusters[label].rows / then.rows, now.clusters[label].rows / now.rows)
        for label, name in found.then.names.items()
    }
    moved = sorted(shares, key=lambda name: -abs(shares[name][1] - shares[name][0]))[:2]
    parts = [f"{name} went from {' to '.join(map(share_text, shares[name]))}" for name in moved]
    return f"{index}: {'; '.join(parts)}."


def _on_column(change: ColumnShift, found: Shifts) -> str:
    column, name = change.column, name_text(change.column.name)
    if change.new_share:
        values = in_words(map(level_text, change.unseen), 3)
        return (
            f"{name} has new values in {share_text(sum(change.unseen.values()))} of rows: {values}."
        )
    if change.missing_now == 1:
        return f"{name} is now empty."
    if abs(change.missing_now - change.missing_then) > 0.02:
        then, now = share_text(change.missing_then), share_text(change.missing_now)
        return f"{name} is missing in {now} of rows, and was in {then}."
    index = "" if math.isnan(change.psi) else f" (stability index {change.psi:.2f})"
    if not isinstance(column, OrderedColumn):
        return f"{name} has another mix of values in {share_text(change.shift)} of rows{index}."
    if abs(change.shift) < 0.2:
        return f"{name} is spread differently{index}."
    typical = [column.center(model.typical(column)) for model in (found.then, found.now)]
    then, now = (mean_format(typical)(value, 0) for value in typical)
    shrunk = found.now.deviation(column) < found.then.deviation(column) / _ANOTHER_UNIT
    question = " Has its unit changed?" if shrunk or abs(change.shift) > _ANOTHER_UNIT else ""
    return f"{name} was typically {then}, and is now {now}{index}.{question}"
