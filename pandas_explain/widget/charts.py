"""The chart of a split: its column by cluster, as a histogram or as a bar for each value."""

from __future__ import annotations

import numpy as np

from ..axes.bins import Bins
from ..axes.log_axis import with_tail
from ..core.arrays import Floats, Ints
from ..model.splits import SetSplit, ThresholdSplit
from ..summary.formats import count_text, share_text, visible
from ..table.cells.values import Number, Values, whole_at_most
from ..table.columns import (
    CategoryColumn,
    DateColumn,
    DurationColumn,
    GapColumn,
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


def chart(routed: Routed, node: int) -> Json | None:
    """None if no row reaches the node."""
    rows = routed.reaching.get(node)
    if rows is None:
        return None
    split = routed.model.tree.branches[node].split
    values, counts = routed.sample.block[split.column][rows], routed.sample.counts[rows]
    clusters = routed.model.tree.cluster_indices[routed.positions[rows]]
    sizes = routed.model.figures.nodes
    if isinstance(split, SetSplit):
        drawn = _category_bars(split, values, clusters, counts)
    else:
        drawn = _histogram(split, values, clusters, counts)
        left = sizes[routed.model.tree.branches[node].left].rows / sizes[node].rows
        drawn["shares"] = [share_text(left), share_text(1 - left)]
    drawn["column"] = routed.model.wording.axis_title(split.column.name)
    if (pooled := len(np.unique(clusters)) - _MOST_COLORS) > 0:
        drawn["notes"].append(f"Grey stands for the smallest {count_text(pooled, 'cluster')}.")
    if len(rows) < sizes[node].rows:
        drawn["notes"].append(
            f"The bars are drawn from a sample of {routed.model.wording.count(len(rows))}."
        )
    return drawn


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
    shares = np.bincount(values.data.astype(np.intp), counts, column.size) / counts.sum()
    # With two values, moving either would empty its side.
    movable = sum(map(bool, stacks)) > 2
    bars = [
        {
            "label": _category_text(column, code),
            "left": code in split.codes,
            "stack": stack,
            "share": share_text(shares[code]),
            "code": code if movable and code != column.other_code else None,
        }
        for code, stack in enumerate(stacks)
        if stack
    ]
    return {"kind": "categories", "bars": bars, "notes": []}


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
    stops, threshold = bins.edges, split.threshold
    if column.integral and not isinstance(column, DateColumn | DurationColumn):
        threshold = whole_at_most(threshold, split.strict)
        if split.strict and bins.high - bins.low == len(stops):
            # Each bar is one value, and the cut is named after the bar on its right.
            stops = [stop + 1 for stop in stops]
    missing = values.is_missing()
    if missing.any() and split.missing_left is None:
        notes.append("Missing values count as the column's median.")
    elif missing.any() and not missing.all():
        notes.append(f"Missing values go {'left' if split.missing_left else 'right'}, undrawn.")
        values, clusters, counts = values[~missing], clusters[~missing], counts[~missing]
    return {
        "kind": "histogram",
        "sign": "<" if split.strict else "≤",
        "threshold": _threshold_text(column, split.threshold),
        "position": round(bins.position(threshold), 3),
        "bins": _stacks(bins.of(values), len(bins), clusters, counts),
        "stops": [_threshold_text(column, stop) for stop in stops],
        "ticks": bins.ticks(_AXIS_CHARACTERS),
        "notes": notes,
    }


def _threshold_text(column: OrderedColumn, threshold: Number) -> str:
    """Text that `column.parse` reads back as the same threshold."""
    if isinstance(column, RankColumn):
        return str(column.value(threshold))
    return column.text(threshold)


def _category_text(column: CategoryColumn, code: int) -> str:
    if code < len(column.levels):
        return "(not missing)" if isinstance(column, GapColumn) else visible(column.levels[code])
    return "(missing)" if code == column.missing_code else "(other values)"
