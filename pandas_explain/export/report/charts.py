"""A segment's distribution over that of all rows, for the columns that set it apart."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...model.model import Model
from ...summary.feature_ranking import distances
from ...summary.formats import visible
from ...table.columns import CategoryColumn, NumberColumn, RankColumn
from ..measures import Measure
from .tallies import MOST_VALUES, Tallies, Tally

# A smaller gap between two shares sets nothing apart, however sure it is.
_LEAST_GAP = 0.1
# Fewer missing values than this share would make a bar too low to see.
_LEAST_MISSING = 0.005
# Of tick labels: along the narrowest chart, and for "missing" and half of the label before it.
_AXIS_CHARACTERS, _MISSING_CHARACTERS = 36, 12
_BAR_WIDTH = 0.6


class Histogram(NamedTuple):
    #: SVG paths in a box that is `width` bins wide and 100 high.
    whole: str
    segment: str
    width: float
    #: Each at its share of the width.
    ticks: list[tuple[float, str]]
    bent: bool


class Bar(NamedTuple):
    label: str
    segment: float
    whole: float


class Chart(NamedTuple):
    #: The figure that the caption gives.
    measure: Measure
    histogram: Histogram | None
    bars: list[Bar]


def charts(
    model: Model,
    place: int,
    tallies: Tallies,
    measured: Mapping[Hashable, Sequence[Measure]],
) -> Iterator[Chart]:
    """The columns of the segment's rule, and then those that differ most."""
    ruled = model.tree.named_by([list(model.names)[place]])
    gaps = {name: tallies[name].gap(place) for name in measured}
    shown = set()
    for name in sorted(gaps, key=lambda name: (name not in ruled, -round(gaps[name], 9))):
        tally = tallies[name]
        measure = max(measured[name], key=lambda measure: _rank(place, tally, measure))
        pattern = distances(measure.feature).tobytes()
        stands_out = measure.cells[place].side and gaps[name] >= _LEAST_GAP and pattern not in shown
        if tally.weights[place].any() and (name in ruled or stands_out):
            shown.add(pattern)
            if bars := _bars(tally, place):
                yield Chart(measure, None, bars)
            else:
                yield Chart(measure, _histogram(tally, place), [])


def _rank(place: int, tally: Tally, measure: Measure) -> tuple[bool, float]:
    """A category's caption gives the value whose share exceeds that of all rows by most."""
    cell = measure.cells[place]
    if tally.bins is None:
        return cell.side > 0, measure.feature.estimates[place] - measure.feature.whole
    return cell.side != 0, abs(cell.difference)


def _bars(tally: Tally, place: int) -> list[Bar]:
    """Empty for a column that takes a histogram."""
    column, bins, (segment, whole) = tally.column, tally.bins, tally.shares(place)
    if isinstance(column, CategoryColumn):
        labels = [*map(visible, column.levels), "all others", "missing"]
    elif isinstance(column, RankColumn) and bins is None:
        labels = [*map(visible, column.levels), "missing"]
    elif isinstance(column, NumberColumn) and bins and column.flag and bins.edges == [0]:
        labels = ["0", "1", "missing"]
    else:
        return []
    codes = np.flatnonzero(whole)
    if len(codes) <= MOST_VALUES + 1:
        return [Bar(labels[code], segment[code], whole[code]) for code in codes]
    assert isinstance(column, CategoryColumn)
    codes = codes[codes != column.other_code]
    codes = codes[np.argsort(-np.maximum(segment, whole)[codes], kind="stable")[:MOST_VALUES]]
    rest = Bar("all others", *(np.delete(shares, codes).sum() for shares in (segment, whole)))
    return [*(Bar(labels[code], segment[code], whole[code]) for code in codes), rest]


def _histogram(tally: Tally, place: int) -> Histogram:
    bins, (segment, whole) = tally.bins, tally.shares(place)
    assert bins is not None
    lefts, width = np.arange(len(bins), dtype=float), float(len(bins))
    ticks = bins.ticks(_AXIS_CHARACTERS)
    if max(segment[-1], whole[-1]) >= _LEAST_MISSING:
        # Its bar stands apart, with room for the word under it.
        width *= _AXIS_CHARACTERS / (_AXIS_CHARACTERS - _MISSING_CHARACTERS)
        middle = width * (1 - len("missing") / 2 / _AXIS_CHARACTERS)
        lefts = np.append(lefts, middle - 0.5)
        ticks = [*bins.ticks(_AXIS_CHARACTERS - _MISSING_CHARACTERS), (middle, "missing")]
    tallest = max(segment[: len(lefts)].max(), whole[: len(lefts)].max())
    return Histogram(
        _path(lefts, whole / tallest, 1),
        _path(lefts, segment / tallest, _BAR_WIDTH),
        width,
        [(position / width, text) for position, text in ticks],
        bins.bent,
    )


def _path(lefts: Floats, heights: Floats, width: float) -> str:
    return "".join(
        f"M{left + (1 - width) / 2:.4g} 100V{100 - 100 * height:.3g}h{width}V100z"
        for left, height in zip(lefts, heights, strict=False)
        if height
    )
