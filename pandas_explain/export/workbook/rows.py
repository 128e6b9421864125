"""The sheet of every row with its segment."""

from __future__ import annotations

import datetime
import operator
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...core.arrays import Ints
from ...model.tree import RuleTree
from ...summary import Summary
from ...table.block import Block
from ...table.cells.dtypes import kind_of, plain
from ...table.sources import Partition, Source
from .sheet import FIGURE, TEXT, Sheet, Style, date_format, filled

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_NARROWEST, _WIDEST = 10, 60
_LEFT: Style = {"align": "left", "indent": 1}


def write_rows(sheet: Sheet, summary: Summary, source: Source) -> None:
    _check_size(summary.model.figures.rows, _MOST_ROWS - 1, "rows")
    frames, places = zip(
        *source.reduce(partial(_placed, summary.model.tree), operator.add), strict=True
    )
    frame = pd.concat([frame for frame in frames if len(frame)] or frames)
    # Row numbers say nothing, but any other index tells who a row is.
    is_numbered = not source.in_memory or frame.index.equals(pd.RangeIndex(len(frame)))
    if any(name is not None for name in frame.index.names) or not is_numbered:
        frame = frame.reset_index(allow_duplicates=True)
    _check_size(frame.shape[1], _MOST_COLUMNS - 1, "columns")
    heading, headings = "Segment", [str(name) for name in frame.columns]
    while heading.casefold() in map(str.casefold, headings):
        heading += " (new)"
    columns = [plain(series) for _, series in frame.items()]
    names = [cluster.name for cluster in summary.clusters]
    samples = [names, *(series.iloc[:1000].tolist() for series in columns)]
    sheet.set_widths(list(map(_width, [heading, *headings], samples)))
    styles = [_LEFT, *map(_style, columns)]
    sheet.header(
        [
            (text, TEXT if style is _LEFT else FIGURE)
            for text, style in zip([heading, *headings], styles, strict=True)
        ]
    )
    sheet.page.autofilter(0, 0, len(frame), len(columns))
    fills = [sheet.format(filled(cluster.color) | _LEFT) for cluster in summary.clusters]
    formats = list(map(sheet.format, styles))
    lines = zip(np.concatenate(places), *columns, strict=True)
    for row, (place, *values) in enumerate(lines, 1):
        sheet.write(row, 0, names[place], fills[place])
        for column, value in enumerate(values, 1):
            sheet.write(row, column, value, formats[column])


def _placed(tree: RuleTree, partition: Partition) -> list[tuple[pd.DataFrame, Ints]]:
    return [(partition.frame, tree.cluster_places(Block.read(tree.columns, partition)))]


def _check_size(size: int, most: int, what: str) -> None:
    if size > most:
        raise ValueError(
            f"The table has {size:,} {what}, and an Excel sheet has room for {most:,}. Leave "
            "rows=True out, and write tree.assign(df) to CSV or Parquet."
        )


def _width(heading: str, values: Sequence[object]) -> int:
    lengths = (len(f"{value:.8g}" if isinstance(value, float) else str(value)) for value in values)
    # A heading needs room for its filter button.
    return min(max(_NARROWEST, len(heading) + 6, max(lengths, default=0) + 4), _WIDEST)


def _style(series: pd.Series) -> Style:
    kind = kind_of(series)
    if kind == "category":
        return _style(series.cat.categories.to_series())
    if kind == "date":
        moments = (cell for cell in series.dropna() if isinstance(cell, datetime.datetime))
        has_clock = any(moment.time() != datetime.time() for moment in moments)
        return {"num_format": date_format(has_clock)}
    if kind == "duration":
        return {"num_format": "[h]:mm:ss"}
    if series.dtype.kind == "f":
        # A ratio would show 15 digits. Its cell keeps them, and shows those that matter.
        numbers = series.dropna().astype(float).abs()
        if (numbers != numbers.round(6)).any() and 0.01 <= numbers.median() < 1e12:
            return {"num_format": "#,##0.00" if numbers.median() >= 1 else "0.0000"}
    return {} if kind == "number" else _LEFT
