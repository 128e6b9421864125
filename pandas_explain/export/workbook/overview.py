"""The sheets that list the segments and compare them, as numbers that show the report's digits."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...model.wording import capitalised
from ...summary import Summary
from ...summary.feature_ranking import by_column, ranked, without_complements
from ...summary.features import Feature
from ...summary.findings import headline, in_reading_order
from ...summary.formats import count_text, mean_format, share_text
from ...summary.stakes import stakes
from ..tables import center_table
from .sheet import FIGURE, GREY, TEXT, Sheet, Style, date_format, filled

Cell = tuple[object, Style]

_TOTAL: Style = {"bold": True, "bg_color": "#f0f2f4"}
# Orange for higher and blue for lower, as in the report.
_SHADES = {1: (230, 120, 20), -1: (30, 125, 210)}


class _Column(NamedTuple):
    heading: str
    #: For each cluster, and then for all rows.
    cells: list[Cell]
    width: int = 13


def write_segments(sheet: Sheet, summary: Summary) -> None:
    wording, clusters = summary.wording, summary.clusters
    columns = list(_columns(summary))
    sheet.set_widths([32, *(column.width for column in columns)])
    title = f"{count_text(len(clusters), 'segment')} of {wording.count(summary.model.figures.rows)}"
    sheet.title(title, f"{headline(summary)}.")
    sheet.header(
        [("Segment", TEXT), *((c.heading, TEXT if c.width > 30 else FIGURE) for c in columns)]
    )
    for cluster in in_reading_order(summary):
        name = cluster.name, TEXT | filled(cluster.color)
        sheet.line([name, *(column.cells[cluster.place] for column in columns)])
    totals = [(f"All {wording.rows}", TEXT), *(column.cells[-1] for column in columns)]
    sheet.line([(value, style | _TOTAL) for value, style in totals])
    sheet.row += 1
    if summary.outcomes and len(clusters) > 1:
        sheet.note(" ".join([_key(summary), *summary.omissions]))
    sheet.note(
        "The rules describe this table. The sheet “Find a segment” also places new and missing "
        "values."
    )
    # The rules as text are for analysts, and would make the printed page small.
    sheet.page.print_area(0, 0, sheet.row - 1, len(columns) - 1)


def _columns(summary: Summary) -> Iterator[_Column]:
    wording, clusters = summary.wording, summary.clusters
    sizes = [*(cluster.rows for cluster in clusters), summary.model.figures.rows]
    yield _Column(
        capitalised(wording.rows), [(size, FIGURE | {"num_format": "#,##0"}) for size in sizes]
    )
    yield _shares(f"Share of {wording.rows}", [cluster.share for cluster in clusters])
    if summary.weighted:
        yield _shares("Share by weight", [cluster.weight_share for cluster in clusters])
    for outcome in summary.outcomes:
        yield _Column(outcome.subject, _cells(outcome), 14)
    for number, stake in enumerate(stakes(summary)):
        those = f"{wording.rows} with {stake.cases.label}"
        if not number:
            yield _shares(f"Share of all {those}", stake.cases.parts[: len(clusters)].tolist())
        amount, affixes = wording.name(stake.amount.name), wording.affixes(stake.amount.name)
        totals = zip(
            [*stake.totals.tolist(), float(stake.totals.sum())], stake.total_texts, strict=True
        )
        cells: list[Cell] = [(total, _number_style(text, affixes)) for total, text in totals]
        yield _Column(capitalised(f"{amount} of {those}"), cells, 18)
        yield _shares("Share of that total", stake.shares.tolist())
    words = [summary.rule_words(cluster.label) for cluster in clusters]
    yield _Column("Who is in it", [(text, TEXT) for text in (*words, None)], 44)
    rules = (*summary.rule_texts(exact=False).values(), None)
    yield _Column("Rule", [(text, TEXT | {"font_color": GREY}) for text in rules], 46)


def write_profile(sheet: Sheet, summary: Summary) -> None:
    wording, clusters = summary.wording, in_reading_order(summary)
    order = [-1, *(cluster.place for cluster in clusters)]
    sheet.set_widths([42, *[19] * len(order)])
    sheet.title("What sets the segments apart", _key(summary))
    names = [(cluster.name, FIGURE | filled(cluster.color)) for cluster in clusters]
    sheet.header([("Share or average", TEXT), (f"All {wording.rows}", FIGURE), *names])
    described = without_complements(summary.described_without_outcomes)
    # The columns that differ most come first, and the values of each stay together.
    by_name = by_column(described)
    columns = by_column(ranked(summary, described))
    features = [*summary.outcomes, *(feature for name in columns for feature in by_name[name])]
    lines = [next(_columns(summary)), *(_Column(f.subject, _cells(f)) for f in features)]
    if summary.rows is None:
        lines += _centres(summary)
    for heading, cells, _ in lines:
        sheet.line([(heading, TEXT), *(cells[place] for place in order)])
    if summary.rows is None:
        sheet.row += 1
        sheet.note("These rules were saved without their rows, so only typical values are known.")


def _centres(summary: Summary) -> Iterator[_Column]:
    for name, centres in center_table(summary.model).items():
        cells: list[Cell] = [(centre, FIGURE) for centre in (*centres.tolist(), None)]
        if summary.model.space.column(name).holds in ("numbers", "dates", "durations"):
            write, affixes = mean_format(centres.tolist()), summary.wording.affixes(name)
            cells = [_cell(centre, write(centre, 0), affixes) for centre, _ in cells]
        yield _Column(f"Typical {summary.wording.name(name)}", cells)


def _key(summary: Summary) -> str:
    return (
        f"Orange is clearly higher than all {summary.wording.rows} and blue clearly lower. "
        "A grey figure’s difference could be chance."
    ) + " The figures are weighted." * summary.weighted


def _shares(heading: str, shares: Sequence[float]) -> _Column:
    return _Column(heading, [(share, _number_style(share_text(share))) for share in (*shares, 1.0)])


def _cells(feature: Feature) -> list[Cell]:
    affixes = None if feature.is_share else feature.wording.affixes(feature.column.name)
    cells = []
    for place, (mean, text) in enumerate(zip(feature.means, feature.texts, strict=True)):
        value, style = _cell(mean, text, affixes)
        cells.append((value, style | _shade(int(feature.sides[place]), feature.differences[place])))
    return [*cells, _cell(feature.overall, feature.overall_text, affixes)]


def _cell(value: object, text: str, affixes: tuple[str, str] | None) -> Cell:
    if isinstance(value, pd.Timestamp):
        return value, FIGURE | {"num_format": date_format(":" in text)}
    if isinstance(value, pd.Timedelta):
        # Excel counts time in days, and shows none below zero.
        if pd.Timedelta(0) <= value and not text.endswith("days"):
            return value, FIGURE | {
                "num_format": "[h]:mm:ss" + ".000" * (value.total_seconds() < 60)
            }
        return value / pd.Timedelta(days=1), _number_style(text, ("", " days"))
    return value, _number_style(text, affixes)


def _number_style(text: str, affixes: tuple[str, str] | None = None) -> Style:
    """The format that shows as many digits as `text`, which is what the other views write.

    `affixes` stand before and after the number. Without them, it is a share.
    """
    match = re.search(r"\d([\d,]*)(?:\.(\d+))?(e[+-])?", text)
    whole, decimals, exponent = match.groups("") if match else ("", "", "")
    digits = ("#,##0" if "," in whole else "0") + f".{'0' * len(decimals)}".rstrip(".")
    if affixes is None:
        return FIGURE | {"num_format": f"{digits}%"}
    # A backslash makes any character stand for itself.
    before, after = (re.sub("(.)", r"\\\1", affix) for affix in affixes)
    return FIGURE | {"num_format": before + digits + "E+00" * bool(exponent) + after}


def _shade(side: int, difference: float) -> Style:
    if not side:
        return {"font_color": GREY}
    depth = round(min(abs(difference), 1.5) * 0.3 + 0.07, 2)
    color = (255 + depth * (np.array(_SHADES[side]) - 255)).astype(np.uint8)
    return {"bold": True, "bg_color": f"#{color.tobytes().hex()}"}
