"""A drift: each cluster's share then and now, over the columns that moved most."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...messages import counted
from ...model.palette import PALETTE
from ...model.wording import Wording
from ...monitoring.column_shifts import PSI_LIMITS
from ...summary.formats import share_text
from .lettering import Lettering, height, wrapped
from .sheet import Sheet, ink

_TITLE, _TEXT, _SMALL = 12.0, 9.0, 8.0
_MOST_CLUSTERS, _MOST_COLUMNS = 20, 8
_BARS, _GAP, _HEADING = 220, 10, 42
_VERDICT_COLORS = {"stable": "#999999", "watch": PALETTE[1], "refit": PALETTE[5]}
# The least and the greatest end of the stability index's axis: far enough to show both limits, and
# near enough that one huge index does not squash the other bars.
_INDEX_REACH = 0.3, 0.75
# A smaller change in the share of missing values is not worth a word.
_NOTABLE_SHARE = 0.02


class Drifted(Protocol):
    psi: float
    verdict: str
    clusters: pd.DataFrame
    columns: pd.DataFrame


class _Line(NamedTuple):
    name: str
    #: Parts of the bars' full length: the grey one, if there is one, and the coloured one over it.
    behind: float | None
    length: float
    color: str
    text: str


def plot_drift(drift: Drifted, wording: Wording, ax: Axes | None) -> Axes:
    reach = float(np.clip(drift.columns["psi"].fillna(0).max(), *_INDEX_REACH))
    clusters, columns = list(_shares(drift.clusters)), list(_columns(drift.columns, reach, wording))
    headings = (
        f"Shares then (grey) and now, with a stability index of {drift.psi:.2f}"
        f"{_some(clusters, drift.clusters, 'cluster')}",
        f"Stability index of each column{_some(columns, drift.columns, 'column')}",
    )
    title = f"Verdict: {drift.verdict}"
    lines = [*clusters, *columns]
    lettering = Lettering(text for line in lines for text in (line.name, line.text))
    left = _GAP + max(lettering.width(line.name, _TEXT) for line in lines)
    width = max(
        left + _BARS + _GAP + max(lettering.width(line.text, _TEXT) for line in lines),
        *(lettering.width(text, _TEXT, bold=True) for text in headings),
        lettering.width(title, _TITLE, bold=True),
    )
    tall = _TITLE + 2 * _HEADING + sum(map(_height, lines)) + 3.2 * _SMALL
    sheet = Sheet(ax, width, tall, lettering)

    sheet.text(0, _TITLE / 2, title, _TITLE, weight="bold")
    middle = _draw_panel(sheet, left, _TITLE, headings[0], clusters)
    bottom = _draw_panel(sheet, left, middle, headings[1], columns)
    for limit, verdict in zip(PSI_LIMITS, ("watch", "refit"), strict=True):
        x, faint = left + _BARS * limit / reach, ink(sheet.ax, 0.6)
        sheet.lines([[(x, middle + _HEADING), (x, bottom + 2)]], [0.8], color=faint, ls=":")
        sheet.text(
            x, bottom + 4, f"{verdict}\n{limit:.2f}", _SMALL, ha="center", va="top", color=faint
        )
    return sheet.ax


def _some(shown: Sequence[_Line], table: pd.DataFrame, noun: str) -> str:
    some = f": the {len(shown)} of {counted(len(table), noun)} that moved most"
    return some if len(shown) < len(table) else ""


def _shares(clusters: pd.DataFrame) -> Iterator[_Line]:
    then, now = clusters["share_then"].to_numpy(), clusters["share_now"].to_numpy()
    shown = np.sort(np.argsort(-np.abs(now - then), kind="stable")[:_MOST_CLUSTERS])
    longest = max(then[shown].max(), now[shown].max()) or 1
    for at in shown:
        name, text = clusters["name"].iloc[at], f"{share_text(then[at])} → {share_text(now[at])}"
        yield _Line(wrapped(name, 36, 2), then[at] / longest, now[at] / longest, PALETTE[0], text)


def _columns(columns: pd.DataFrame, reach: float, wording: Wording) -> Iterator[_Line]:
    def severity(column: Any) -> tuple[float, ...]:
        return list(_VERDICT_COLORS).index(column.verdict), *np.nan_to_num(
            [column.psi, abs(column.shift)]
        )

    for column in sorted(columns.itertuples(), key=severity, reverse=True)[:_MOST_COLUMNS]:
        text = "–" if math.isnan(column.psi) else f"{column.psi:.2f}"
        if column.verdict != "stable":
            text += f"  {column.verdict}{_reason(column, wording.rows)}"
        length = min(np.nan_to_num(column.psi) / reach, 1)
        yield _Line(
            wrapped(wording.name(column.Index), 36, 2),
            None,
            length,
            _VERDICT_COLORS[column.verdict],
            text,
        )


def _reason(column: Any, rows: str) -> str:
    if column.unseen:
        return f": new values in {share_text(column.unseen)} of {rows}"
    if abs(column.missing_now - column.missing_then) > _NOTABLE_SHARE:
        return f": missing {share_text(column.missing_then)} → {share_text(column.missing_now)}"
    # A file of version 1 gives no index of a column of numbers.
    return (
        f": mean {column.shift:+.1f} deviations"
        if math.isnan(column.psi) and column.shift**2 > 0
        else ""
    )


def _height(line: _Line) -> float:
    return height(line.name, _TEXT) + 7


def _draw_panel(sheet: Sheet, left: float, top: float, heading: str, lines: list[_Line]) -> float:
    """Returns where it ends."""
    top += _HEADING
    sheet.text(0, top - _GAP, heading, _TEXT, weight="bold")
    for line in lines:
        y, top = top + _height(line) / 2, top + _height(line)
        sheet.text(0, y, line.name, _TEXT)
        if line.behind is not None:
            sheet.box(left, y, _BARS * line.behind, 14, ink(sheet.ax, 0.18))
        sheet.box(left, y, _BARS * line.length, 7, line.color)
        sheet.text(left + _BARS + _GAP, y, line.text, _TEXT)
    return top
