"""A drift in words: what moved, whether the rules use it, and what a refit would do about it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..messages import in_words
from ..model.tree import ROOT, Label
from ..summary import Summary
from ..summary.formats import count_text, mean_format, multiple_text, share_text
from ..table.cells.quoting import level_text, name_text
from ..table.columns import CategoryColumn, Column, NumberColumn, OrderedColumn
from .column_shifts import PSI_LIMITS, ColumnShift
from .shifts import CenterShift, Shifts

_HEADLINES = (
    "Stable: the clusters still hold.",
    "Watch: the rows have changed, though the clusters may still serve.",
    "Refit: the rows differ much from those that the tree describes. See tree.refit(df).",
)
_MOST_REASONS, _MOST_CLUSTERS = 3, 12
# A mean that moves by more deviations than this has more likely changed its unit.
_ANOTHER_UNIT = 3


def sentences(found: Shifts) -> Iterator[str]:
    yield _HEADLINES[found.level]
    findings, moved = _findings(found)
    yield " ".join(findings)
    if found.level:
        yield _on_refit(found, moved)
    yield _on_shares(found)
    yield from _on_clusters(found)


def _findings(found: Shifts) -> tuple[list[str], list[Column]]:
    """What moved apart from the shares, and the columns in which it did."""
    changed = [change for change in found.columns.values() if change.level]
    changed.sort(key=lambda change: (-change.level, -_severity(change)))
    findings = [_on_column(change, found) for change in changed[:_MOST_REASONS]]
    moved = [change.column for change in changed]
    if others := [name_text(column.name) for column in moved[_MOST_REASONS:]]:
        findings.append(f"{in_words(others)} changed too: see .columns.")
    # Once a column of the rules has changed, the clusters hold other rows and all centres move.
    shift, used = found.centers, found.then.tree.named_by(found.then.names)
    explained = any(column.name in used for column in moved)
    if shift and (shift.level or found.loss_level) and not explained and shift.column not in moved:
        findings.append(_on_center(shift, found))
        moved.append(shift.column)
    if found.loss_level:
        farther = multiple_text(math.sqrt(found.loss_ratio))
        findings.append(f"Rows lie {farther} times as far from their centres as they did.")
    if not moved:
        findings.append(f"No column of the {len(found.columns)} has changed enough to matter.")
    return findings, moved


def _severity(change: ColumnShift) -> float:
    return max(figure for figure in (change.psi, change.shift**2, 0) if not math.isnan(figure))


def _on_shares(found: Shifts) -> str:
    index = f"The stability index of the shares is {found.psi:.2f}"
    if found.psi < PSI_LIMITS[0]:
        return f"{index}, below the limit of {PSI_LIMITS[0]:.2f}."
    if not found.psi_level:
        fewer = min(int(sizes.sum()) for sizes in found.sizes)
        return f"{index}, which could be chance in {count_text(fewer, 'row')}."
    return f"{index}, above the limit of {PSI_LIMITS[found.psi_level - 1]:.2f}."


def _on_clusters(found: Shifts) -> Iterator[str]:
    """A line for each cluster, with its share and its outcomes then and now."""
    then, now = (sizes / (sizes.sum() or 1) for sizes in found.sizes)
    before, after = Summary(found.then), Summary(found.now)
    later = {(f.column, f.code): f for fs in after.outcome_features.values() for f in fs}
    pairs = [(f, later[f.column, f.code]) for f in before.outcomes if (f.column, f.code) in later]
    shown = np.sort(np.argsort(-np.abs(now - then), kind="stable")[:_MOST_CLUSTERS])
    for place in shown:
        shares = f"from {share_text(then[place])} to {share_text(now[place])} of rows"
        outcomes = [f"{a.label} from {a.texts[place]} to {b.texts[place]}" for a, b in pairs]
        yield f"  {before.clusters[place].name} went {'; '.join([shares, *outcomes])}."
    if hidden := len(then) - len(shown):
        yield f"  The shares of {count_text(hidden, 'other cluster')} moved less: see .clusters."
    if pairs and found.then.figures.weighted and not found.now.figures.weighted:
        yield "The earlier outcomes are weighted, and these rows came without weights."


def _on_column(change: ColumnShift, found: Shifts) -> str:
    column, name = change.column, name_text(change.column.name)
    if change.new_share:
        values = in_words(map(level_text, change.unseen), 3)
        return (
            f"{name} has new values in {share_text(sum(change.unseen.values()))} of rows: {values}."
        )
    if change.missing_now == 1:
        return f"{name} is now empty."
    # The gaps are the news only if they account for a good part of the index.
    gaps = np.clip([change.missing_then, change.missing_now], 0.001, 0.999)
    index_of_gaps = (gaps[1] - gaps[0]) * np.diff(np.log(gaps / (1 - gaps)))[0]
    if abs(gaps[1] - gaps[0]) > 0.02 and not index_of_gaps < change.psi / 3:
        then, now = share_text(change.missing_then), share_text(change.missing_now)
        return f"{name} is missing in {now} of rows, and was in {then}."
    index = "" if math.isnan(change.psi) else f" (stability index {change.psi:.2f})"
    if not isinstance(column, OrderedColumn):
        return f"{name} has another mix of values in {share_text(change.shift)} of rows{index}."
    if change.minority:
        then, now = _texts(column, change.minority)
        subject = f"Apart from its usual value and its gaps, {name}"
        if then == now:
            return f"{subject} is spread differently."
        return f"{subject} was typically {then}, and is now {now}."
    typical = [model.typical(column) for model in (found.then, found.now)]
    then, now = _means(found, column, None) or _texts(column, typical)
    if abs(change.shift) < 0.2 or then == now:
        return f"{name} is spread differently{index}."
    shrunk = found.now.deviation(column) < found.then.deviation(column) / _ANOTHER_UNIT
    question = " Has its unit changed?" if shrunk or abs(change.shift) > _ANOTHER_UNIT else ""
    return f"{name} was typically {then}, and is now {now}{index}.{question}"


def _means(found: Shifts, column: OrderedColumn, cluster: Label | None) -> list[str] | None:
    """The plain means then and now, of a cluster or of all rows. An older file has only centres."""
    means = [
        m.mean(column, m.figures.nodes[ROOT] if cluster is None else m.figures.clusters[cluster])
        for m in (found.then, found.now)
    ]
    known = found.then.figures.observed and np.isfinite(means).all()
    return _texts(column.straight, means) if known else None


def _texts(column: OrderedColumn, coordinates: Sequence[float]) -> list[str]:
    values = [column.center(float(coordinate)) for coordinate in coordinates]
    if isinstance(column, NumberColumn):
        # The digits that suit 170 would show 1.7 as 2.
        largest = max(map(abs, values))
        return [mean_format([v] if 0 < 10 * abs(v) < largest else values)(v, 0) for v in values]
    return [mean_format(values)(value, 0) for value in values]


def _on_center(shift: CenterShift, found: Shifts) -> str:
    column, at = shift.column, found.then.space.slices[shift.column.key]
    start = f"In {found.then.names[shift.cluster]}, {name_text(column.name)}"
    centers = [m.means(m.figures.clusters[shift.cluster])[at] for m in (found.then, found.now)]
    if isinstance(column, OrderedColumn):
        then, now = _means(found, column, shift.cluster) or _texts(column, [c[0] for c in centers])
        return f"{start} was typically {then}, and is now {now}."
    assert isinstance(column, CategoryColumn)
    changed = np.abs(column.shares(centers[1]) - column.shares(centers[0])).sum() / 2
    return f"{start} has another mix of values in {share_text(changed)} of rows."


def _on_refit(found: Shifts, moved: list[Column]) -> str:
    model = found.then
    in_rules = model.tree.named_by(model.names)
    names = list(dict.fromkeys(column.name for column in moved))
    used = in_words(name_text(name) for name in names if name in in_rules)
    unused = in_words((name_text(name) for name in names if name not in in_rules), last="or")
    uses = used and f"The rules use {used}.", unused and f"No rule uses {unused}."
    free = {b.split.column.name for at, b in model.tree.branches.items() if at not in model.pinned}
    renewal = "A refit would renew the scales and centres"
    if model.edited is False and not model.pinned:
        plan = f"{renewal}, and change the rules only where others now fit better."
    elif cut := in_words(name_text(n) for n, c in found.columns.items() if c.moved and n in free):
        plan = (
            f"{renewal}, keep the tree's shape, and move only cuts on {cut} that you did not set."
        )
    else:
        plan = f"{renewal}, and keep your rules."
    return " ".join(filter(None, [*uses, plan]))
