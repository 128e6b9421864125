"""Plots of a tree. matplotlib is an extra, so it is imported only when one is drawn."""

from typing import Any

from ...messages import needs_rows, one_of
from ...model.model import Model
from ...table.rows import Rows

KINDS = ("tree", "regions", "profile", "summary")


def plot(model: Model, rows: Rows | None, kind: str, *, ax: Any, columns: object) -> Any:
    one_of("kind", kind, KINDS)
    check_axes(ax)
    if kind in ("tree", "summary"):
        if columns is not None:
            raise ValueError(
                f"columns is for kind='regions' and kind='profile'; kind={kind!r} draws the "
                "whole tree and its outcomes. Leave columns out."
            )
        from .summary import plot_summary
        from .tree import plot_tree

        return (plot_tree if kind == "tree" else plot_summary)(model, ax)
    if rows is None:
        raise ValueError(needs_rows(f"plot({kind!r})"))
    if kind == "regions":
        from .regions import plot_regions

        return plot_regions(model, rows, ax, columns)
    from .profile import plot_profile

    return plot_profile(model, rows, ax, columns)


def check_axes(ax: object) -> None:
    try:
        import matplotlib.axes
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib, which comes with the plot extra. Install it with "
            "pip install 'pandas-explain[plot]'."
        ) from error
    if ax is not None and not isinstance(ax, matplotlib.axes.Axes):
        raise TypeError(
            f"ax must be one matplotlib Axes, but is a {type(ax).__name__}. Pass one from "
            "plt.subplots(), or leave ax out."
        )
