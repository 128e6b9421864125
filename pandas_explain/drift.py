"""The result of `ClusterTree.drift`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from .core.arrays import Floats, Ints
from .export.html_table import as_text
from .model.model import Model
from .model.wording import NO_WORDING
from .monitoring.shifts import VERDICTS, Shifts
from .monitoring.verdicts import sentences
from .summary import Summary
from .summary.formats import printable


class Drift:
    """How later rows differ from those of a tree. It prints its verdict and the reasons.

    Attributes
    ----------
    psi : float
        The population stability index of the clusters' shares.
    verdict : {"stable", "watch", "refit"}
        The worst finding among the shares, the clusters' centres and tightness, and the columns.
        A change that could be chance does not count.
    clusters : DataFrame
        Each cluster's `name`, then its `rows`, `share`, `spread` (the typical distance from its
        earlier centre) and outcomes, each as ``_then`` and ``_now``.
    columns : DataFrame
        Each column's `verdict`, `psi`, `shift` (of its mean in standard deviations; for a
        category, the share of rows that changed value), `missing_then`, `missing_now`, and the
        share and list of its unseen values, `unseen` and `unseen_values`.
    """

    # For the pickles of earlier releases.
    _wording = NO_WORDING

    def __init__(self, found: Shifts) -> None:
        self._wording = found.then.wording
        self.psi = found.psi
        self.verdict = VERDICTS[found.level]
        self.clusters = _cluster_table(found)
        self.columns = _column_table(found)
        self._sentences = [printable(line) for line in sentences(found)]

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the shares then and now, and the columns that moved most. Returns the Axes.

        Needs the ``plot`` extra.
        """
        from .export.plots import check_axes

        check_axes(ax)
        from .export.plots.drift import plot_drift

        return plot_drift(self, self._wording, ax)

    def __repr__(self) -> str:
        return "\n".join(self._sentences)

    def _repr_html_(self) -> str:
        headline, *reasons = map(as_text, self._sentences)
        lines = "<br>".join([f"<b>{headline}</b>", *reasons])
        return f'<p class="tex2jax_ignore mathjax_ignore">{lines}</p>'


def _cluster_table(found: Shifts) -> pd.DataFrame:
    figures = (found.then.figures.clusters[label] for label in found.then.names)
    losses = np.array([f.cost / f.weight if f.weight else math.nan for f in figures])
    then = _cluster_figures(found.then, found.sizes[0], losses)
    now = _cluster_figures(found.now, found.sizes[1], found.losses)
    table: dict[str, Any] = {"name": list(found.then.names.values())}
    for name in dict.fromkeys([*then, *now]):
        table |= {f"{name}_then": then.get(name, math.nan), f"{name}_now": now.get(name, math.nan)}
    return pd.DataFrame(table, index=found.then.cluster_index)


def _cluster_figures(model: Model, sizes: Ints, losses: Floats) -> dict[str, Any]:
    table: dict[str, Any] = {
        "rows": sizes,
        "share": sizes / (sizes.sum() or 1),
        "spread": losses ** (1 / model.objective.degree),
    }
    for outcome in Summary(model).outcomes:
        heading = f"{outcome.text} (outcome)" if outcome.text in table else outcome.text
        table[heading] = outcome.means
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
