"""A table of each cluster's means, shaded by how far each lies from the whole."""

from __future__ import annotations

import math
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from ...model.model import Model
from ...summary import Summary
from ...summary.feature_ranking import (
    best_of_each_column,
    ranked,
    without_complements,
    without_repeats,
)
from ...summary.features import Feature
from ...summary.formats import size_text
from ...table.rows import Rows
from .lettering import LINE, Lettering, height, wrapped
from .sheet import Sheet, ink

_TEXT, _SMALL = 9.0, 8.0
_MOST_FEATURES = 10
#: The difference, in standard deviations, that takes the deepest shade.
_DEEPEST = 2
_KEY = "Cluster mean or share, shaded by standard deviations from all"
_STRIPE, _SWATCH, _GAP, _AFTER_OUTCOMES = 6, 28, 2, 12


def plot_profile(model: Model, rows: Rows, ax: Axes | None, columns: object) -> Axes:
    summary, named = Summary(model, rows), columns is not None
    outcomes = [] if named else summary.outcomes
    found = summary.features(rows, columns) if named else summary.described_without_outcomes
    found = without_complements(found)
    shown = [*outcomes, *_choose(summary, found, every_column=named)]
    headings = [wrapped(feature.heading, 15, 5) for feature in shown]
    cells = [_cell_texts(feature) for feature in shown]
    total = model.figures.rows
    names = [f"All {model.wording.rows}", *(wrapped(name, 30, 3) for name in model.names.values())]
    counts = [total, *(model.figures.clusters[label].rows for label in model.names)]
    sizes = [size_text(count, total, model.wording) for count in counts]
    key = f"{_KEY} {model.wording.rows}"
    if (chosen := len(shown) - len(outcomes)) < len(found):
        key += f"\n{chosen} of {len(found)} features shown: choose others with columns=[...]"
    key = "\n".join([key, *(() if named else summary.omissions)])

    lettering = Lettering([*headings, *names, *model.wording.units.values(), key, "−"])
    name_width = (_STRIPE + 14) + max(
        *(lettering.width(name, _TEXT, bold=True) for name in names),
        *(lettering.width(size, _SMALL) for size in sizes),
    )
    widths = [
        10
        + max(44, *(lettering.width(t, _TEXT, bold=at < len(outcomes)) for t in (heading, *texts)))
        for at, (heading, texts) in enumerate(zip(headings, cells, strict=True))
    ]
    heights = [height(name, _TEXT) + _SMALL * LINE + 6 for name in names]
    lefts = name_width + np.cumsum([0, *widths])
    if outcomes:
        lefts[len(outcomes) :] += _AFTER_OUTCOMES
    tops = max(height(heading, _TEXT) for heading in headings) + 6 + np.cumsum([0, *heights])
    key_width = 5 * _SWATCH + 8 + lettering.width(key, _SMALL)
    sheet = Sheet(
        ax, max(lefts[-1], key_width), tops[-1] + 14 + max(20, height(key, _SMALL)), lettering
    )

    for at, heading in enumerate(headings):
        middle, weight = lefts[at] + widths[at] / 2, "bold" if at < len(outcomes) else "normal"
        sheet.text(middle, tops[0] - 5, heading, _TEXT, ha="center", va="bottom", weight=weight)
    for row, color in enumerate([ink(sheet.ax, 0.15), *(c.color for c in summary.clusters)]):
        y, tall = tops[row] + heights[row] / 2, heights[row] - _GAP
        sheet.box(0, y, _STRIPE, tall, color)
        sheet.caption(_STRIPE + 6, y, names[row], sizes[row], _TEXT)
        for left, width, feature, texts in zip(lefts, widths, shown, cells, strict=False):
            difference = feature.differences[row - 1] if row else math.nan
            _draw_cell(sheet, (left + _GAP / 2, y, width - _GAP, tall), texts[row], difference)
    _draw_key(sheet, tops[-1] + 12 + max(20, height(key, _SMALL)) / 2, key)
    return sheet.ax


def _choose(summary: Summary, found: list[Feature], *, every_column: bool) -> list[Feature]:
    """The best features, in the order given. One that only repeats another is chosen last."""
    needed = best_of_each_column(summary, found) if every_column else []
    candidates = [*needed, *ranked(summary, without_repeats(summary, found)), *found]
    chosen = list(dict.fromkeys(candidates))[: max(_MOST_FEATURES, len(needed))]
    return [feature for feature in found if feature in chosen]


def _cell_texts(feature: Feature) -> list[str]:
    """All rows, then each cluster."""
    texts = [feature.overall_text, *feature.texts]
    return [text.replace(" ", "\n") for text in texts] if feature.is_date else texts


def _draw_cell(
    sheet: Sheet, box: tuple[float, float, float, float], text: str, difference: float
) -> None:
    depth = float(np.clip(difference / _DEEPEST, -1, 1))
    letters: Any = ink(sheet.ax)
    if not math.isnan(depth):
        sheet.box(*box, mpl.colormaps["RdBu_r"](0.5 + 0.42 * depth))
        letters = "white" if abs(depth) > 0.72 else "black"
    sheet.text(box[0] + box[2] / 2, box[1], text, _TEXT, ha="center", color=letters)


def _draw_key(sheet: Sheet, y: float, key: str) -> None:
    for place, text in enumerate(("−2", "−1", "0", "+1", "+2")):
        _draw_cell(sheet, (place * _SWATCH, y, _SWATCH, 16), text, place - _DEEPEST)
    sheet.text(5 * _SWATCH + 8, y, key, _SMALL, color=ink(sheet.ax, 0.75))
