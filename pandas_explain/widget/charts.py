"""The panel's charts: a split's column by cluster, and how a node's rows differ from the whole."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..axes.bins import Bins, tick_texts
from ..axes.log_axis import with_tail
from ..core.arrays import Array, Floats, Ints
from ..core.moments import ratio
from ..model.splits import SetSplit, ThresholdSplit
from ..model.tree import ROOT
from ..table.cells.roundness import DAY, HOUR, TIME_UNITS
from ..table.cells.values import Number, Values
from ..table.columns import (
    CategoryColumn,
    DateColumn,
    DurationColumn,
    GapColumn,
    NumberColumn,
    OrderedColumn,
    RankColumn,
)
from . import Json
from .sample import Routed

# More colours than this cannot be told apart, so the smallest clusters are pooled.
_MOST_COLORS = 12
# How many characters of tick labels, and the gaps between them, fit along the axis.
_AXIS_CHARACTERS = 42
# An axis is crowded if a tenth of its bars hold this share of the rows. A bell curve has a third.
_CROWDED_SHARE = 0.55
_MOST_DIFFERENCES = 5
# In standard deviations. A smaller difference would draw no visible bar.
_LEAST_SCORE = 0.05


def chart(routed: Routed, node: int) -> Json | None:
    """None if no row reaches the node."""
    rows = routed.reaching.get(node)
    if rows is None:
        return None
    split = routed.model.tree.branches[node].split
    values, counts = routed.sample.block[split.column][rows], routed.sample.counts[rows]
    clusters = routed.model.tree.cluster_indices[routed.positions[rows]]
    if isinstance(split, SetSplit):
        return _category_bars(split, values, clusters, counts)
    return _histogram(split, values, clusters, counts)


def _stacks(bins: Ints, size: int, clusters: Ints, counts: Floats) -> list[list[list[int | None]]]:
    """For each bin, `[cluster, rows]` of every cluster present. Pooled clusters are None."""
    totals = np.bincount(clusters, counts)
    largest = np.argsort(-totals, kind="stable")[:_MOST_COLORS]
    shown = np.sort(largest[totals[largest] > 0])
    layers = np.full(len(totals), len(shown))
    layers[shown] = np.arange(len(shown))
    names = [*shown.tolist(), None]
    table = np.bincount(bins * len(names) + layers[clusters], counts, size * len(names))
    return [
        [[name, rows] for name, rows in zip(names, stack, strict=True) if rows]
        for stack in np.rint(table).astype(int).reshape(size, -1).tolist()
    ]


def _category_bars(split: SetSplit, values: Values, clusters: Ints, counts: Floats) -> Json:
    column = split.column
    stacks = _stacks(values.data.astype(np.intp), column.size, clusters, counts)
    # With two values, moving either would empty its side.
    movable = sum(map(bool, stacks)) > 2
    bars = [
        {
            "label": _category_text(column, code),
            "left": code in split.codes,
            "stack": stack,
            "code": code if movable and code != column.other_code else None,
        }
        for code, stack in enumerate(stacks)
        if stack
    ]
    return {"kind": "categories", "column": str(column.name), "bars": bars}


def _bins(split: ThresholdSplit, values: Values, counts: Floats) -> Bins:
    """On a log-like axis if the fit bent the column, or if a straight one would be crowded."""
    most = 40 if len(values) >= 200 else 24
    bins = Bins.over(split.column, values, counts, most, split.threshold)
    fullest = np.sort(np.bincount(bins.of(values), counts))[::-1][: 1 + len(bins) // 10]
    if bins.bent or fullest.sum() < _CROWDED_SHARE * counts.sum():
        return bins
    return Bins.over(with_tail(split.column, values, counts), values, counts, most, split.threshold)


def _histogram(split: ThresholdSplit, values: Values, clusters: Ints, counts: Floats) -> Json:
    column, bins = split.column, _bins(split, values, counts)
    notes = ["The axis is log-like, to show a long tail."] if bins.bent else []
    if bins.clipped:
        notes.append("The end bars include the outliers.")
    if values.missing is not None and values.missing.any():
        notes.append("Missing values count as the column's median.")
    return {
        "kind": "histogram",
        "column": str(column.name),
        "threshold": _threshold_text(column, split.threshold),
        "position": round(bins.position(split.threshold), 3),
        "bins": _stacks(bins.of(values), len(bins), clusters, counts),
        "stops": [_threshold_text(column, edge) for edge in bins.edges],
        "ticks": bins.ticks(_AXIS_CHARACTERS),
        "note": " ".join(notes) or None,
    }


def _threshold_text(column: OrderedColumn, threshold: Number) -> str:
    """Text that `column.parse` reads back as the same threshold."""
    if isinstance(column, RankColumn):
        return str(column.value(threshold))
    return column.text(threshold)


class _Contrast(NamedTuple):
    """One column against the whole, for every node."""

    #: In standard deviations of the whole.
    scores: Floats
    #: From a node's place to the label, its value and the whole's.
    describe: Callable[[int], tuple[str, str, str]]


def differences(routed: Routed) -> dict[int, list[Json]]:
    """The strongest few for each node, strongest first."""
    model = routed.model
    nodes = list(model.tree.nodes)
    if not routed.sample.weights.any():
        return {}
    contrasts = [
        _of_numbers(routed, column, nodes)
        if isinstance(column, OrderedColumn)
        else _of_categories(routed, column, nodes)
        for column in model.space.all_columns
        if isinstance(column, OrderedColumn | CategoryColumn)
    ]
    scores = np.array([contrast.scores for contrast in contrasts]).T
    strongest = np.argsort(-np.abs(scores), axis=1, kind="stable")[:, :_MOST_DIFFERENCES]
    return {
        node: [
            _entry(contrasts[best], place)
            for best in strongest[place]
            if abs(scores[place, best]) >= _LEAST_SCORE
        ]
        for place, node in enumerate(nodes)
        if model.figures.nodes[node].weight > 0 and routed.size(node)
    }


def _entry(contrast: _Contrast, place: int) -> Json:
    label, here, whole = contrast.describe(place)
    score = round(float(contrast.scores[place]), 2)
    return {"label": label, "here": here, "whole": whole, "score": score}


def _by_node(routed: Routed, nodes: list[int], by_leaf: Array) -> Floats:
    spans = (routed.model.tree.spans[node] for node in nodes)
    return np.array([by_leaf[span.start : span.stop].sum(axis=0) for span in spans])


def _of_numbers(routed: Routed, column: OrderedColumn, nodes: list[int]) -> _Contrast:
    """The centres are those of all rows, but for a column that only the rules use."""
    model, weights = routed.model, routed.sample.weights
    coordinates = column.coordinates(routed.sample.block[column])
    if (place := model.space.slices.get(column.key)) is not None:
        centers = np.array([model.figures.nodes[node].center[place.start] for node in nodes])
    else:
        sums, totals = (
            _by_node(routed, nodes, np.bincount(routed.positions, own, len(model.tree.leaves)))
            for own in (weights * coordinates, weights)
        )
        centers = ratio(sums, totals)
    whole = float(centers[nodes.index(ROOT)])
    offsets = coordinates - np.average(coordinates, weights=weights)
    deviation = math.sqrt(np.average(offsets**2, weights=weights))
    # A bend makes a deviation worth more in one place than in another: take it in the middle.
    half = (column.unscale(whole + deviation / 2) - column.unscale(whole - deviation / 2)) / 2
    text = partial(_center_text, column, spread=2 * float(half))
    whole_text = text(whole)
    return _Contrast(
        (centers - whole) / (deviation or math.inf),
        lambda place: (str(column.name), text(float(centers[place])), whole_text),
    )


def _of_categories(routed: Routed, column: CategoryColumn, nodes: list[int]) -> _Contrast:
    """Each node is described by the value whose share has risen most."""
    tree = routed.model.tree
    cells = routed.positions * column.size + routed.sample.block[column].data
    by_leaf = np.bincount(cells, routed.sample.weights, len(tree.leaves) * column.size)
    weights = _by_node(routed, nodes, by_leaf.reshape(-1, column.size))
    shares = ratio(weights, weights.sum(axis=1, keepdims=True))
    whole = shares[nodes.index(ROOT)]
    risen = (shares - whole).argmax(axis=1)
    here, usual = shares[np.arange(len(nodes)), risen], whole[risen]

    def describe(place: int) -> tuple[str, str, str]:
        label = f"{column.name}: {_category_text(column, risen[place])}"
        return label, f"{here[place]:.0%}", f"{usual[place]:.0%}"

    return _Contrast(ratio(here - usual, np.sqrt(np.abs(usual * (1 - usual)))), describe)


def _category_text(column: CategoryColumn, code: int) -> str:
    if code < len(column.levels):
        return "(not missing)" if isinstance(column, GapColumn) else str(column.levels[code])
    return "(missing)" if code == column.missing_code else "(other values)"


def _center_text(column: OrderedColumn, coordinate: float, spread: float) -> str:
    """A scaled centre in the user's units, to the digits that the column's spread makes matter."""
    number = column.unscale(coordinate)
    if isinstance(column, NumberColumn):
        decimals = max(0, 1 - math.floor(math.log10(spread))) if 0 < spread < math.inf else 0
        value = column.center(coordinate)
        if decimals > 6 or spread > 1e9 or abs(value) > 1e20:
            return f"{value:.4g}"
        return f"{value:.{decimals}f}" if decimals else str(round(number))
    if isinstance(column, DurationColumn):
        unit = next((name for name, size in TIME_UNITS.items() if spread >= size), "µs")
        return f"{float(number / TIME_UNITS[unit]):.1f} {unit}"
    if isinstance(column, DateColumn) and not column.period:
        moment = column.moment(round(number / 1000) * 1000).isoformat(" ", "seconds")
        day, clock = str(moment).split(" ")
        return day if spread >= 2 * DAY else f"{day[-5:]} {clock[: 5 if spread > HOUR else 8]}"
    return tick_texts(column, [round(number)])[0]
