"""The variation accounted for and the silhouette of a sweep against k."""

from typing import Any

import pandas as pd

from ...model.palette import PALETTE
from . import check_axes


def plot_sweep(variation: pd.Series, silhouettes: pd.Series, best_k: int, ax: Any) -> Any:
    """The variation goes on `ax`, which is returned, and the silhouette on a twin of it."""
    check_axes(ax)
    import matplotlib.pyplot as plt
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    if ax is None:
        _, ax = plt.subplots(figsize=(6.4, 3.6), layout="constrained")
    twin = ax.twinx()
    lines = []
    for axes, name, values, style, color in (
        (ax, "variation accounted for", variation, "o-", PALETTE[0]),
        (twin, "silhouette", silhouettes, "s--", PALETTE[5]),
    ):
        lines += axes.plot(values.index, values, style, color=color, label=name)
        axes.set_ylabel(name, color=color)
    lines.append(ax.axvline(best_k, color="0.6", linestyle=":", label=f"best separated: {best_k}"))
    # From zero, so that a slight bend or peak looks slight.
    ax.set_ylim(0, 1.04)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    twin.set_ylim(min(0, 1.08 * silhouettes.min()), 1.04)
    ax.set_xlabel("k")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.legend(handles=lines, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return ax
