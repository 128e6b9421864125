"""A segment's distribution over that of all rows, for the columns that set it apart."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...analysis.feature_ranking import distances
from ...analysis.features import Feature
from ...core.arrays import Floats
from ...model.model import Model
from ...table.columns import CategoryColumn, NumberColumn, RankColumn
from .measures import Measure
from .tallies import MOST_VALUES, Tallies, Tally
from .words import plain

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
    own: str
    width: float
    #: Each at its share of the width.
    ticks: list[tuple[float, str]]
    bent: bool


class Bar(NamedTuple):
    label: str
    own: float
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
    measured: Mapping[Hashable, Sequence[tuple[Feature, Measure]]],
) -> Iterator[Chart]:
    """The columns of the segment's rule, and then those that differ most."""
    ruled = model.tree.named_by([list(model.names)[place]])
    gaps = {name: tallies[name].gap(place) for name in measured}
    shown = set()
    for name in sorted(gaps, key=lambda name: (name not in ruled, -round(gaps[name], 9))):
        tally = tallies[name]
        feature, measure = max(measured[name], key=lambda pair: _rank(place, tally, *pair))
        echo = distances(feature).tobytes()
        stands_out = measure.cells[place].side and gaps[name] >= _LEAST_GAP and echo not in shown
        if tally.weights[place].any() and (name in ruled or stands_out):
            shown.add(echo)
            if bars := _bars(tally, place):
                yield Chart(measure, None, bars)
            else:
                yield Chart(measure, _histogram(tally, place), [])


def _rank(place: int, tally: Tally, feature: Feature, measure: Measure) -> tuple[bool, float]:
    """A category is told by the value that the segment has most more of."""
    cell = measure.cells[place]
    if tally.bins is None:
        return cell.side > 0, feature.means[place] - feature.overall
    return cell.side != 0, abs(cell.difference)


def _bars(tally: Tally, place: int) -> list[Bar]:
    """Empty for a column that takes a histogram."""
    column, bins, (own, whole) = tally.column, tally.bins, tally.shares(place)
    if isinstance(column, CategoryColumn):
        labels = [*map(plain, column.levels), "all others", "missing"]
    elif isinstance(column, RankColumn) and bins is None:
        labels = [*map(plain, column.levels), "missing"]
    elif isinstance(column, NumberColumn) and bins and column.flag and bins.edges == [0]:
        labels = ["0", "1", "missing"]
    else:
        return []
    codes = np.flatnonzero(whole)
    if len(codes) <= MOST_VALUES + 1:
        return [Bar(labels[code], own[code], whole[code]) for code in codes]
    assert isinstance(column, CategoryColumn)
    codes = codes[codes != column.other_code]
    codes = codes[np.argsort(-np.maximum(own, whole)[codes], kind="stable")[:MOST_VALUES]]
    rest = Bar("all others", *(np.delete(shares, codes).sum() for shares in (own, whole)))
    return [*(Bar(labels[code], own[code], whole[code]) for code in codes), rest]


def _histogram(tally: Tally, place: int) -> Histogram:
    bins, (own, whole) = tally.bins, tally.shares(place)
    assert bins is not None
    lefts, width = np.arange(len(bins), dtype=float), float(len(bins))
    ticks = bins.ticks(_AXIS_CHARACTERS)
    if max(own[-1], whole[-1]) >= _LEAST_MISSING:
        # Its bar stands apart, with room for the word under it.
        width *= _AXIS_CHARACTERS / (_AXIS_CHARACTERS - _MISSING_CHARACTERS)
        middle = width * (1 - len("missing") / 2 / _AXIS_CHARACTERS)
        lefts = np.append(lefts, middle - 0.5)
        ticks = [*bins.ticks(_AXIS_CHARACTERS - _MISSING_CHARACTERS), (middle, "missing")]
    tallest = max(own[: len(lefts)].max(), whole[: len(lefts)].max())
    return Histogram(
        _path(lefts, whole / tallest, 1),
        _path(lefts, own / tallest, _BAR_WIDTH),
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
