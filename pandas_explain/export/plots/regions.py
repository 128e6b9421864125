"""A scatter of two columns, with the tree's cuts drawn on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import offset_copy

from ...analysis.importance import importance
from ...core.arrays import Floats, Ints
from ...model.distributions import watched
from ...model.model import Model
from ...model.tree import RuleTree
from ...summary.colors import cluster_colors
from ...summary.formats import share_text
from ...table.block import Block
from ...table.columns import CategoryColumn, Column
from ...table.rows import Rows
from ...table.sampling import draw
from ...table.survey.choosing import Chooser, Unusable
from ...table.survey.survey import survey_of
from .cut_labels import label_cuts
from .cuts import DrawnCut, cuts_of, regions_of
from .lettering import Lettering, height, wrapped
from .scales import Scale, Strip, scale_of
from .sheet import ink, room_in

_MOST_POINTS = 4000
#: About this many rows of a small cluster are drawn, so that it does not vanish.
_LEAST_POINTS = 15
_MOST_LISTED = 40
_MARKERS = "o^sDvP"
_SMALL = 8.5
_DASHES = (0, (4, 3))
_PLOT_INCHES = (6.8, 5.2)
_INCHES_PER_TICK = 0.2


def plot_regions(model: Model, rows: Rows, ax: Axes | None, columns: object) -> Axes:
    tree = model.tree
    chosen = _leading_columns(model) if columns is None else _named_columns(model, rows, columns)
    block = _sample(model, rows, chosen)
    rng = np.random.default_rng(0)
    first, *others = (scale_of(column, block[column], model, rng) for column in chosen)
    scales = first, others[0] if others else Strip(len(block), rng)
    cuts = cuts_of(model, scales)
    ticks = [text for scale in scales for text in (scale.title, *scale.tick_labels)]
    lettering = Lettering([*model.names.values(), *ticks, model.wording.rows])

    new_figure = ax is None
    if ax is None:
        needed = [_INCHES_PER_TICK * min(len(scale.tick_labels), 52) for scale in scales]
        _, ax = plt.subplots(figsize=tuple(np.maximum(_PLOT_INCHES, needed)), layout="constrained")
    ax.set(xlim=scales[0].limits, ylim=scales[1].limits)
    for scale, axis in zip(scales, (ax.xaxis, ax.yaxis), strict=True):
        scale.mark(axis, lettering.style)
        axis.set_label_text(wrapped(scale.title, 56, 3), **lettering.style)
    ax.set(xlim=scales[0].limits, ylim=scales[1].limits)
    ax.grid(False)
    _draw_regions(ax, model, scales)
    handles = _draw_rows(ax, model, scales, tree.cluster_places(block))
    _draw_cuts(ax, cuts)
    margin = label_cuts(ax, scales, cuts, lettering)
    handles += _notes(ax, model, scales, cuts)
    _draw_legend(ax, handles, lettering, margin, widen=new_figure)
    return ax


def _leading_columns(model: Model) -> list[Column]:
    """The two whose splits remove most cost; failing that, numbers before categories."""
    shares = importance(model).to_dict()

    def rank(column: Column) -> tuple[float, bool, bool]:
        unused = all(column.name != used.name for used in model.tree.columns)
        return -shares.get(column.name, 0), unused, isinstance(column, CategoryColumn)

    return sorted(watched(model.space), key=rank)[:2]


def _named_columns(model: Model, rows: Rows, columns: Any) -> list[Column]:
    listed = pd.api.types.is_list_like(columns, allow_sets=False)
    names = list(columns) if listed and not rows.source.names_column(columns) else []
    if len(names) != 2 or not all(isinstance(n, Hashable) for n in names) or len(set(names)) < 2:
        raise ValueError(
            f"columns must list two different columns for kind='regions', but is {columns!r}. "
            "Give [x, y], or leave it out for the two that matter most."
        )
    rows.source.require(names, "columns names")
    known = {column.name: column for column in watched(model.space)}
    return [known.get(name) or _surveyed(rows, name, model.settings.clean) for name in names]


def _surveyed(rows: Rows, name: Hashable, clean: bool) -> Column:
    found = Chooser(survey_of(rows.source, [name], clean=clean), clean=clean).column(
        name, named=True
    )
    if isinstance(found, Unusable):
        raise ValueError(f"Column {name!r} cannot be drawn: {found.reason}. Choose another.")
    return found


def _sample(model: Model, rows: Rows, chosen: Sequence[Column]) -> Block:
    if any(column not in rows.columns for column in chosen):
        rows = Rows(rows.source, list(dict.fromkeys([*model.tree.columns, *chosen])))
    shares = np.array([f.rows for f in model.figures.clusters.values()]) / model.figures.rows
    boosts = np.maximum(1, _LEAST_POINTS / _MOST_POINTS / np.maximum(shares, 1e-12))
    return draw(rows, _MOST_POINTS, 0, partial(_boost, model.tree, boosts)).block


def _boost(tree: RuleTree, boosts: Floats, block: Block) -> Floats:
    return boosts[tree.cluster_places(block)]


def _draw_regions(ax: Axes, model: Model, scales: tuple[Scale, Scale]) -> None:
    colors = cluster_colors(model)
    for label, (left, right), (bottom, top) in regions_of(model.tree, scales):
        region = Rectangle((left, bottom), right - left, top - bottom, linewidth=0, zorder=0)
        region.set(facecolor=colors[label], alpha=0.1)
        ax.add_artist(region)


def _draw_rows(ax: Axes, model: Model, scales: tuple[Scale, Scale], places: Ints) -> list[Artist]:
    """Returns the clusters' entries in the legend."""
    # The order of a sample's rows is arbitrary, so sort them for a repeatable drawing.
    order = scales[0].positions.argsort(kind="stable")
    x, y = (scale.positions[order] for scale in scales)
    filled, places = (scales[0].filled | scales[1].filled)[order], places[order]
    area = float(np.clip(12_000 / len(places), 7, 24))
    uses: Counter[str] = Counter()
    handles: list[Artist] = []
    for place, (label, color) in enumerate(cluster_colors(model).items()):
        # Once the colours run out, the shape tells clusters apart.
        marker = _MARKERS[uses[color] % len(_MARKERS)]
        uses[color] += 1
        for hollow in (False, True):
            if (chosen := (places == place) & (filled == hollow)).any():
                paint: Any = {"facecolors": "none", "edgecolors": color} if hollow else {"c": color}
                ax.scatter(
                    x[chosen], y[chosen], area, marker=marker, lw=0.7 * hollow, alpha=0.8, **paint
                )
        share = share_text(model.figures.clusters[label].rows / model.figures.rows)
        text = f"{wrapped(model.names[label], 30, 3)} ({share})"
        handles.append(Line2D([], [], color=color, marker=marker, linestyle="", label=text))
    if (more := len(handles) - _MOST_LISTED) > 1:
        handles[_MOST_LISTED:] = [Line2D([], [], linestyle="", label=f"and {more} more clusters")]
    return handles


def _draw_cuts(ax: Axes, cuts: Sequence[DrawnCut]) -> None:
    for cut in cuts:
        xs, ys = zip(*cut.ends, strict=True)
        dashes: Any = "-" if cut.for_all else _DASHES
        ax.add_line(Line2D(xs, ys, color=ink(ax, 0.8), linewidth=1.1, linestyle=dashes))


def _notes(
    ax: Axes, model: Model, scales: tuple[Scale, Scale], cuts: list[DrawnCut]
) -> list[Artist]:
    notes: dict[str, dict[str, Any]] = {}
    if not all(cut.for_all for cut in cuts):
        some = f"a cut of some {model.wording.rows} only, after\na split on another column"
        notes[some] = {"ls": _DASHES}
    if any(scale.filled.any() for scale in scales):
        notes["missing, drawn at the median"] = {"ls": "", "marker": "o", "fillstyle": "none"}
    if (drawn := len(scales[0].positions)) < model.figures.rows:
        notes[f"{drawn} of {model.figures.rows} {model.wording.rows} drawn"] = {"ls": ""}
    return [
        Line2D([], [], color=ink(ax, 0.8), linewidth=1.1, label=text, **style)
        for text, style in notes.items()
    ]


def _draw_legend(
    ax: Axes, handles: list[Artist], lettering: Lettering, margin: float, *, widen: bool
) -> None:
    """Put the legend `margin` points right of the plot, in enough columns to fit its height."""
    texts = [str(handle.get_label()) for handle in handles]
    tall = sum(height(text, _SMALL) + 0.5 * _SMALL for text in texts)
    columns = int(np.ceil(tall / room_in(ax)[1] / 1.1))
    # matplotlib would leave out an entry whose text starts with an underscore.
    legend = ax.legend(
        handles,
        ["entry"] * len(handles),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        bbox_transform=offset_copy(ax.transAxes, ax.figure.figure, margin, units="points"),
        borderaxespad=0,
        frameon=False,
        ncols=columns,
        fontsize=_SMALL,
    )
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set(text=text, **lettering.style)
    figure = ax.figure.figure
    if widen:
        figure.set_figwidth(figure.get_figwidth() + legend.get_window_extent().width / figure.dpi)
