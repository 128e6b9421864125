"""The report's "at a glance" chart as a 16:9 slide, with its finding as the title."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ...messages import in_words
from ...model.model import Model
from ...summary import Cluster, Summary
from ...summary.findings import headline, in_reading_order, leading_outcome
from ...summary.formats import count_text, marked, share_text
from ..measures import Measure, measure
from .lettering import Lettering, height, wrapped
from .sheet import Sheet, ink

# With the sheet's margins this is 13⅓ by 7½ inches, the size of a slide.
_WIDTH, _HEIGHT = 944, 524
_SIDE, _GAP, _STRIPE = 26, 22, 6
_TITLE, _HEADING, _KEY = 22.0, 12.0, 10.0
_TALLEST_ROW = 76
_MOST_SEGMENTS, _MOST_OUTCOMES = 20, 3
# The width of an average letter, in font sizes.
_LETTER = 0.6


class _Table(NamedTuple):
    sheet: Sheet
    lettering: Lettering
    clusters: Sequence[Cluster]
    top: float
    row_height: float
    font: float
    #: What the user calls the rows.
    rows: str

    def middle(self, row: int) -> float:
        return self.top + (row + 0.5) * self.row_height

    def heading(self, left: float, width: float, text: str, small: str) -> None:
        style = {"va": "bottom", "fontweight": "bold"}
        self.sheet.text(left, self.top - 20, _fitted(text, width, _HEADING, 2), _HEADING, **style)
        self.sheet.text(left, self.top - 5, small, _KEY, va="bottom", color=self.soft)

    def words(self, left: float, width: float, row: int, text: str, *, bold: bool) -> None:
        """In smaller letters if need be, rather than cut short."""
        for size in np.linspace(self.font, 0.6 * self.font, 5).tolist():
            lines = _fitted(text, width, size, 8)
            too_wide = self.lettering.width(lines, size, bold=bold) > width
            if height(lines, size) <= self.row_height and not too_wide:
                break
        lines = _fitted(text, width, size, max(2, int(self.row_height / height("", size))))
        self.sheet.text(
            left, self.middle(row), lines, size, fontweight="bold" if bold else "normal"
        )

    @property
    def soft(self) -> object:
        return ink(self.sheet.ax, 0.62)


def plot_summary(model: Model, ax: Axes | None) -> Axes:
    summary = Summary(model)
    clusters = in_reading_order(summary)[:_MOST_SEGMENTS]
    leading = leading_outcome(summary)
    outcomes = sorted(summary.outcomes, key=lambda outcome: outcome is not leading)
    shown = [measure(outcome) for outcome in outcomes[:_MOST_OUTCOMES]]
    rules = [summary.rule_words(cluster.label) for cluster in clusters]
    title = _fitted(headline(summary), _WIDTH - 2 * _SIDE, _TITLE * 1.05, 3)
    key = _fitted(_key(summary, [f.label for f in outcomes[len(shown) :]]), _WIDTH, _KEY, 3)
    texts = [title, key, *rules, *(c.name for c in clusters), *(m.feature.label for m in shown)]
    lettering = Lettering([*texts, *model.wording.units.values(), model.wording.rows])
    sheet = Sheet(ax, _WIDTH, _HEIGHT, lettering)
    sheet.text(_SIDE, 18, title, _TITLE, va="top", fontweight="bold")
    top, bottom = 18 + height(title, _TITLE) + 58, _HEIGHT - 18 - height(key, _KEY)
    row_height = min(_TALLEST_ROW, (bottom - top) / (len(clusters) + 1))
    font = min(14, 0.56 * row_height)
    table = _Table(sheet, lettering, clusters, top, row_height, font, model.wording.rows)
    sheet.text(_SIDE, _HEIGHT - 8, key, _KEY, va="bottom", color=table.soft)

    # The names, the sizes, and then the outcomes or else the rules.
    shares = [1.7, 1, *[1.15] * len(shown)] if shown else [1.5, 1, 2]
    room = _WIDTH - 2 * _SIDE - _GAP * (len(shares) - 1)
    widths = room * np.array(shares) / sum(shares)
    names, sizes, *others = zip(_SIDE + np.cumsum([0, *(widths + _GAP)]), widths, strict=False)
    _draw_names(table, *names)
    _draw_sizes(table, *sizes, model.figures.rows)
    for column, outcome in zip(others, shown, strict=False):
        _draw_outcome(table, *column, outcome)
    if not shown:
        table.heading(*others[0], "Who is in it", "")
        for row, rule in enumerate(rules):
            table._replace(font=min(table.font, 12)).words(*others[0], row, rule, bold=False)
    return sheet.ax


def _fitted(text: str, width: float, size: float, most_lines: int) -> str:
    return wrapped(text, int(width / (_LETTER * size)), most_lines)


def _key(summary: Summary, outcomes_left_out: list[str]) -> str:
    sentences, rows = list(summary.omissions), summary.wording.rows
    if summary.outcomes and len(summary.clusters) > 1:
        sentences.insert(
            0,
            f"▲ ▼ Clearly higher or lower than all {rows}; grey could be chance. The dotted line "
            f"is all {rows}, and the thin line the margin of error.",
        )
    if outcomes_left_out:
        sentences.append(f"Not shown: {in_words(outcomes_left_out)}.")
    if (more := len(summary.clusters) - _MOST_SEGMENTS) > 0:
        sentences.append(f"Not shown: {count_text(more, 'more segment')}.")
    if summary.weighted:
        sentences.append(f"Outcomes are weighted, and sizes count {rows}.")
    return " ".join(sentences)


def _draw_names(table: _Table, left: float, width: float) -> None:
    sheet, count = table.sheet, len(table.clusters)
    table.heading(left, width, "Segment", "")
    for row, cluster in enumerate(table.clusters):
        sheet.box(left, table.middle(row), _STRIPE, 0.72 * table.row_height, cluster.color)
        table.words(left + 14, width - 14, row, cluster.name, bold=True)
    sheet.text(left + 14, table.middle(count), f"All {table.rows}", table.font, color=table.soft)
    edges = table.top + table.row_height * np.arange(count + 1)
    rules = [[(_SIDE, y), (_WIDTH - _SIDE, y)] for y in edges]
    sheet.lines(rules, [0.6], color=ink(sheet.ax, 0.15))


def _draw_sizes(table: _Table, left: float, width: float, total: int) -> None:
    sheet, font = table.sheet, table.font
    table.heading(left, width, "Size", f"share of {table.rows}")
    start = left + table.lettering.width("100%", font) + 4
    reach = left + width - start - table.lettering.width(count_text(total), 0.85 * font) - 12
    largest = max(cluster.rows for cluster in table.clusters) or 1
    for row, rows in enumerate([*(cluster.rows for cluster in table.clusters), total]):
        y, is_all = table.middle(row), row == len(table.clusters)
        color = table.soft if is_all else ink(sheet.ax)
        sheet.text(start, y, share_text(rows / total), font, ha="right", color=color)
        sheet.text(left + width, y, count_text(rows), 0.85 * font, ha="right", color=table.soft)
        if not is_all:
            sheet.box(start + 6, y, reach * rows / largest, 1.1 * font, ink(sheet.ax, 0.3))


def _draw_outcome(table: _Table, left: float, width: float, outcome: Measure) -> None:
    sheet, font, feature = table.sheet, table.font, outcome.feature
    table.heading(
        left, width, feature.title, f"share of {table.rows}" if feature.is_share else "average"
    )
    figures = [marked(cell.text, cell.side) for cell in outcome.cells]
    start = left + max(table.lettering.width(text, font, bold=True) for text in figures) + 6
    reach = max(0, left + width - start)
    for row, cluster in enumerate(table.clusters):
        cell, y = outcome.cells[cluster.place], table.middle(row)
        style = {"fontweight": "bold"} if cell.side else {"color": table.soft}
        sheet.text(left, y, figures[cluster.place], font, **style)
        if cell.marks:
            mean, low, high = (start + reach * mark for mark in cell.marks)
            # A date has no zero for a bar to start from, so it gets a short one.
            base = mean - 5 if outcome.zero is None else start + reach * outcome.zero
            color = cluster.color if cell.side else ink(sheet.ax, 0.18)
            sheet.box(min(base, mean), y, abs(mean - base), 1.3 * font, color)
            sheet.lines([[(low, y), (high, y)]], [1.1], color=ink(sheet.ax), zorder=2)
    count, x = len(table.clusters), start + reach * outcome.middle
    sheet.text(left, table.middle(count), feature.overall_text, font, color=table.soft)
    line = [(x, table.top), (x, table.top + count * table.row_height)]
    sheet.lines([line], [0.9], color=table.soft, linestyle=":", zorder=2)
