"""The outcomes' sums, and the columns' distributions and observed values, to JSON and back."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.moments import Moments
from ...model.distributions import Distribution
from ...model.observed import Observed
from ...model.sums import Outcome, Sums, code_count
from ...model.tree import RuleTree
from ...table.columns import CategoryColumn, Column, RankColumn
from .fields import Field, Json, plain_json


def leaf_outcomes_json(outcomes: tuple[Outcome, ...], position: int) -> list[Json | None]:
    return [None if sums is None else _sums_json(sums, position) for _, sums in outcomes]


def _sums_json(sums: Sums, at: int) -> Json:
    written = {"weights": sums.weights[at].tolist(), "squared_weights": sums.squares[at].tolist()}
    if sums.moments is None:
        return written
    return written | {
        "mean": float(sums.moments.means[at, 0]),
        "scatter": float(sums.moments.scatters[at]),
    }


def outcomes_from(
    columns: list[Column], key: str, tree: RuleTree, nodes: Mapping[int, Field]
) -> tuple[Outcome, ...]:
    if not columns:
        return ()
    leaves = [nodes[at][key].items(len(columns)) for at in tree.leaves]
    return tuple(
        Outcome(column, _sums_from(column, [leaf[index] for leaf in leaves]))
        for index, column in enumerate(columns)
    )


def _sums_from(column: Column, leaves: list[Field]) -> Sums | None:
    if all(leaf.value is None for leaf in leaves):
        return None
    weights = np.array([leaf["weights"].numbers(code_count(column), 0) for leaf in leaves])
    squares = np.array([leaf["squared_weights"].numbers(2, 0) for leaf in leaves])
    if isinstance(column, CategoryColumn | RankColumn):
        return Sums(weights, squares, None)
    means = np.array([[leaf["mean"].number()] for leaf in leaves], float)
    scatters = np.array([leaf["scatter"].figure() for leaf in leaves])
    return Sums(weights, squares, Moments(weights[:, 0], means, scatters))


def observed_json(observed: Observed, tree: RuleTree) -> Json:
    return {
        "missing_in": [at for at, has in zip(tree.leaves, observed.missing, strict=True) if has],
        "codes": sorted(observed.codes),
        "extremes": observed.extremes and list(map(plain_json, observed.extremes)),
        "whole": observed.whole,
        "only_off_scale": observed.only_off_scale,
    }


def observed_from(field: Field, column: Column, tree: RuleTree) -> Observed:
    leaves = {item.count() for item in field["missing_in"].items()}
    codes = (item.count(most=code_count(column) - 1) for item in field["codes"].items())
    ends = field["extremes"].optional(lambda pair: [end.number() for end in pair.items(2, 2)])
    return Observed(
        np.array([at in leaves for at in tree.leaves]),
        frozenset(codes),
        None if ends is None else (ends[0], ends[1]),
        field["whole"].flag(),
        field["only_off_scale"].flag(),
    )


def distribution_json(distribution: Distribution) -> Json:
    return {
        "edges": distribution.edges.tolist(),
        "counts": distribution.counts.tolist(),
        "total": float(distribution.total),
        "squares": float(distribution.squares),
    }


def distribution_from(field: Field, column: Column) -> Distribution:
    edges = np.sort(field["edges"].numbers(len(field["edges"].items())))
    size = column.size if isinstance(column, CategoryColumn) else len(edges) + 2
    counts = field["counts"].numbers(size, 0)
    return Distribution(edges, counts, float(field["total"].number()), field["squares"].figure())
