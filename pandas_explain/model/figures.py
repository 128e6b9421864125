"""Sizes, centres and costs of a tree's nodes and clusters, taken from all rows."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from operator import add
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.arrays import Floats, Ints
from ..core.moments import Moments
from ..core.objectives import Objective
from ..core.points import Points
from ..table.block import Block
from ..table.columns import OrderedColumn
from ..table.rows import Rows
from ..table.space import Space
from .observed import Observed
from .stream import PartStream
from .tree import ROOT, Label, RuleTree


class Figure(NamedTuple):
    rows: int
    cost: float
    #: In scaled space; zeros if the rows have no weight.
    center: Floats
    weight: float
    #: The mean of the indicators, where the centre is a median and so does not hold it.
    shares: Floats | None = None
    #: For each `averaged` column, the mean straight coordinate of the values present, or NaN.
    #: A centre differs from it where it is a median, on a bent scale, or counts missing values.
    #: None if the centre has the same, and in files of versions 1 and 2.
    means: Floats | None = None

    @property
    def mean_loss(self) -> float:
        """0 if the rows have no weight."""
        return self.cost / (self.weight or 1)


class Match(NamedTuple):
    """How well a rule picks out the rows that were given its label, noise aside."""

    precision: float
    recall: float


@dataclass(frozen=True)
class Figures:
    nodes: dict[int, Figure]
    clusters: dict[Label, Figure]
    reference_cost: float
    #: NaN for an explained clustering on rows that came without labels.
    agreement: float
    #: Empty unless the clustering was explained.
    matches: dict[Label, Match]
    #: By the name of each column that is cut. Empty in files of versions 1 and 2.
    observed: Mapping[Hashable, Observed] = field(default_factory=dict)
    #: The positive weights differ between these rows. Files of versions 1 and 2 do not tell.
    weighted: bool = False
    #: For a written rule, the columns that it names only to rule out earlier rules, if those
    #: took none of its rows. Its plain wording leaves them out.
    unsaid: Mapping[Label, frozenset[Hashable]] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"observed": {}, "unsaid": {}} | state)

    @property
    def rows(self) -> int:
        return sum(figure.rows for figure in self.clusters.values())

    @property
    def cost(self) -> float:
        return math.fsum(figure.cost for figure in self.clusters.values())

    @property
    def price(self) -> float:
        if self.reference_cost > 0:
            return self.cost / self.reference_cost
        return math.inf if self.cost > 0 else 1.0

    @property
    def variation_accounted_for(self) -> float:
        """The share of the cost of one cluster for all rows that the tree removes."""
        whole = self.nodes[ROOT].cost
        return max(0.0, 1 - self.cost / whole) if whole else 0.0


@dataclass(frozen=True)
class _Totals:
    moments: Moments
    #: Rows by leaf and reference cluster. The last two columns count new labels and noise.
    overlap: Ints
    reference_cost: float
    labelled: bool
    #: Each row's leaf position, chunk by chunk, if the table is in memory.
    routes: tuple[Ints, ...]
    #: (2, leaves, ordered columns): the sums of the straight coordinates present, and of weights.
    straight: Floats
    observed: dict[Hashable, Observed]
    #: The least and the greatest of the positive weights.
    weight_range: tuple[float, float]

    def __add__(self, other: _Totals) -> _Totals:
        return _Totals(
            self.moments + other.moments,
            self.overlap + other.overlap,
            self.reference_cost + other.reference_cost,
            self.labelled,
            self.routes + other.routes,
            self.straight + other.straight,
            {name: seen + other.observed[name] for name, seen in self.observed.items()},
            (
                min(self.weight_range[0], other.weight_range[0]),
                max(self.weight_range[1], other.weight_range[1]),
            ),
        )


def averaged(space: Space) -> list[OrderedColumn]:
    """The ordered columns that are clustered on, and then those that only rules use."""
    return [column for column in space.all_columns if isinstance(column, OrderedColumn)]


def measure(
    rows: Rows,
    space: Space,
    objective: Objective,
    tree: RuleTree,
    reference: Floats,
    known: Mapping[int, Figure] | None = None,
) -> Figures:
    """`known` holds the figures of nodes whose rows have not changed."""
    rows = rows.knowing(tree.clusters)
    placements = None if rows.resident is None else rows.memo(reference.tobytes())
    width = len(rows.given_labels or reference) + 2
    totals = rows.reduce(
        partial(_totals, space, objective, tree, reference, width, placements), add
    )
    if totals.routes:
        rows.memo("routes")["last"] = tree.branches, totals.routes
    stream = PartStream(rows, space, tree.route, totals.moments)
    nodes, clusters = _nodes_and_clusters(stream, objective, tree, totals, known or {})
    overlap = np.zeros((len(clusters), totals.overlap.shape[1]), np.int64)
    np.add.at(overlap, tree.cluster_indices, totals.overlap)
    if rows.given_labels:
        agreement, matches = _against_labels(overlap * totals.labelled, tree, rows)
    else:
        paired = overlap[linear_sum_assignment(overlap, maximize=True)]
        agreement, matches = _share(int(paired.sum()), int(overlap.sum())), {}
    weighted = totals.weight_range[0] < totals.weight_range[1]
    figures = Figures(
        nodes, clusters, totals.reference_cost, agreement, matches, totals.observed, weighted
    )
    # Two ways to add up one partition differ in their last digits; its price is exactly 1.
    same = math.isclose(figures.cost, figures.reference_cost, rel_tol=1e-9)
    return replace(figures, reference_cost=figures.cost) if same else figures


def measure_groups(
    rows: Rows, space: Space, objective: Objective, tree: RuleTree, groups: list[list[int]]
) -> list[float]:
    """The cost that each group of leaves would have as one cluster."""
    stream = PartStream.of(rows, space, tree.route, len(tree.leaves))
    return [cost for _, cost in objective.measure(stream, [_positions(tree, g) for g in groups])]


def _positions(tree: RuleTree, nodes: list[int]) -> Ints:
    return np.sort(np.concatenate([tree.spans[at] for at in nodes]))


def _nodes_and_clusters(
    stream: PartStream,
    objective: Objective,
    tree: RuleTree,
    totals: _Totals,
    known: Mapping[int, Figure],
) -> tuple[dict[int, Figure], dict[Label, Figure]]:
    shared = {label: leaves for label, leaves in tree.clusters.items() if len(leaves) > 1}
    fresh = [at for at in tree.nodes if at not in known]
    groups = [_positions(tree, nodes) for nodes in (*([at] for at in fresh), *shared.values())]
    measures = objective.measure(stream, groups) if groups else []
    moments, n_numbers = stream.moments, len(stream.space.ordered)
    sizes = totals.overlap.sum(axis=1)
    with_shares = objective.degree != 2 and len(stream.heights) > 0
    figures = [
        Figure(
            int(sizes[group].sum()),
            cost,
            center,
            float(moments.weights[group].sum()),
            moments.pooled(group)[0][n_numbers:] if with_shares else None,
            _means(totals.straight[:, group].sum(axis=1), center[:n_numbers]),
        )
        for group, (center, cost) in zip(groups, measures, strict=True)
    ]
    found = {**known, **dict(zip(fresh, figures, strict=False))}
    nodes = {at: found[at] for at in tree.nodes}
    clusters = {label: nodes[leaves[0]] for label, leaves in tree.clusters.items()}
    return nodes, clusters | dict(zip(shared, figures[len(fresh) :], strict=True))


@np.errstate(invalid="ignore")
def _means(straight: Floats, center: Floats) -> Floats | None:
    means = straight[0] / straight[1]
    same = len(means) == len(center) and (np.abs(means - center) < 1e-12).all()
    return None if same else means


def _straight_sums(space: Space, block: Block, leaves: Ints, moments: Moments) -> Floats:
    """Columns that are clustered on without a bend have their sums in `moments` already."""
    n_leaves, columns = len(moments.weights), averaged(space)
    sums, weights = straight = np.empty((2, n_leaves, len(columns)))
    weights[:] = moments.weights[:, None]
    sums[:, : len(space.ordered)] = (
        moments.weights[:, None] * moments.means[:, : len(space.ordered)]
    )
    for at, column in enumerate(columns):
        values = block[column]
        if column.bend is not None or at >= len(space.ordered):
            # A missing value has the coordinate 0, and so adds nothing.
            terms = column.straight.coordinates(values) * block.weights
            sums[:, at] = np.bincount(leaves, terms, n_leaves)
        if values.missing is not None:
            weights[:, at] = np.bincount(leaves, block.weights * ~values.missing, n_leaves)
    return straight


def _placed(
    objective: Objective, reference: Floats, width: int, block: Block, points: Points
) -> tuple[Ints, float]:
    """Each row's reference cluster, as a column of the overlap, and the reference's cost."""
    k = len(reference)
    placed, losses = objective.place(points, reference)
    if block.given is not None:
        assigned = np.where((block.given >= 0) & (block.given < k), block.given, placed)
        placed, losses = block.given % width, objective.assigned_losses(points, reference, assigned)
    return placed.astype(np.int16), float(block.weights @ losses)


def _totals(
    space: Space,
    objective: Objective,
    tree: RuleTree,
    reference: Floats,
    width: int,
    placements: dict[Hashable, tuple[Ints, float]] | None,
    block: Block,
) -> _Totals:
    points, weights, leaves = space.points(block), block.weights, tree.route(block)
    n_leaves = len(tree.leaves)
    routes = () if placements is None else (leaves.astype(np.min_scalar_type(n_leaves)),)
    placements = {} if placements is None else placements
    if block.start not in placements:
        placements[block.start] = _placed(objective, reference, width, block, points)
    placed, reference_cost = placements[block.start]
    overlap = np.bincount(leaves * width + placed, minlength=n_leaves * width)
    moments = Moments.of(points, weights, leaves, n_leaves)
    cut = dict.fromkeys(column.underlying for column in tree.columns)
    return _Totals(
        moments,
        overlap.reshape(n_leaves, width),
        reference_cost,
        block.given is not None,
        routes,
        _straight_sums(space, block, leaves, moments),
        {column.name: Observed.of(column, block[column], leaves, n_leaves) for column in cut},
        (float(weights.min(initial=np.inf, where=weights > 0)), float(weights.max(initial=0))),
    )


def _against_labels(overlap: Ints, tree: RuleTree, rows: Rows) -> tuple[float, dict[Label, Match]]:
    labelled = overlap[:, :-1]
    places = {label: place for place, label in enumerate(rows.given_labels)}
    matches, agreeing = {}, 0
    for label, counts in zip(tree.clusters, labelled, strict=True):
        hits = int(counts[places[label]]) if label in places else 0
        given = int(labelled[:, places[label]].sum()) if label in places else 0
        matches[label] = Match(_share(hits, int(counts.sum())), _share(hits, given))
        agreeing += hits
    return _share(agreeing, int(labelled.sum())), matches


def _share(part: int, whole: int) -> float:
    return part / whole if whole else math.nan
