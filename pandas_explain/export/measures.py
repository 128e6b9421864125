"""A feature laid out as a bar for each segment, for the report and the summary plot."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..summary.features import Feature
from ..summary.findings import Finding, finding
from ..summary.formats import multiple_text

# From this multiple of all rows on, it is worth saying.
_NOTABLE_LIFT = 1.5


class Cell(NamedTuple):
    """A segment's `Reading`, with its place in the chart."""

    text: str
    interval: tuple[str, str] | None
    side: int
    difference: float
    #: Where the mean and the ends of its interval lie in the chart, from 0 to 1.
    marks: tuple[float, float, float] | None
    #: The multiple of all rows, if it is notable.
    times: str | None
    #: The segment's part of the total, if the values add up.
    part: float | None


class Measure(NamedTuple):
    feature: Feature
    column: str
    #: Where zero, if the chart has one, and all rows lie in it.
    zero: float | None
    middle: float
    cells: list[Cell]

    @property
    def differs(self) -> bool:
        return bool(self.feature.sides.any())

    @property
    def highest(self) -> Finding | None:
        return finding(self.feature, 1)

    @property
    def lowest(self) -> Finding | None:
        return finding(self.feature, -1)


@np.errstate(over="ignore", invalid="ignore")
def measure(feature: Feature) -> Measure:
    points = np.array([feature.estimates, feature.lower, feature.upper])
    points = np.where(np.isnan(points), feature.estimates, points)
    # The axis spans the means and zero. A tiny segment's wide interval runs off it.
    shown = np.array([feature.whole, *feature.estimates, feature.zero])
    first, last = np.nanmin(shown, initial=np.inf), np.nanmax(shown, initial=-np.inf)
    adds_up = first == feature.zero
    margin = (last / 8 - first / 8) or 1
    first, last = first - margin * (not adds_up), last + margin
    zero, middle, *marks = (
        np.clip((point / 2 - first / 2) / (last / 2 - first / 2), 0, 1)
        for point in (feature.zero, feature.whole, *points.T)
    )

    def cell(place: int) -> Cell:
        reading, lift = feature.reading(place), feature.lift(place)
        return Cell(
            *reading,
            None if np.isnan(marks[place]).any() else tuple(marks[place].tolist()),
            multiple_text(lift) if adds_up and reading.side and lift >= _NOTABLE_LIFT else None,
            float(np.clip(feature.parts[place], 0, 1)) if adds_up else None,
        )

    return Measure(
        feature,
        feature.wording.name(feature.column.name),
        None if feature.is_date else float(zero),
        float(middle),
        [cell(place) for place in range(len(marks))],
    )
