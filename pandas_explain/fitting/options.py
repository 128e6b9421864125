"""Check the arguments of a fit, before any work is done."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from ..core.objectives import objective_named
from ..messages import one_of, suggestion, warn, whole_number
from ..model.settings import EXPLAIN, Settings
from ..table.column_names import as_column_name
from .effort import EFFORTS

MOST_CLUSTERS = 1000
MOST_LEAVES = 4000
METHODS = ("search", "random", "random_fast", "imm")
SCALES = ("standard", "robust", "minmax", "auto", None)
#: The reason that `skipped` gives for a column in `exclude`.
EXCLUDED = "it is in exclude"


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `fit`, as the user gave them."""

    columns: Any = None
    objective: Any = "kmeans"
    method: Any = "search"
    scale: Any = "standard"
    column_weights: Any = None
    sample_weight: Any = None
    centers: Any = None
    max_leaves: Any = None
    max_depth: Any = None
    min_cluster_size: Any = None
    effort: Any = "normal"
    random_state: Any = 0
    progress: Any = None
    clean: Any = False
    exclude: Any = None
    outcomes: Any = None
    rule_columns: Any = None
    #: Set by `segment`, not by the user.
    suggests_names: bool = False


def checked_k(k: object) -> int:
    return whole_number("k", k, 1, MOST_CLUSTERS)


def checked_settings(options: Options, k: int, *, explaining: bool = False) -> Settings:
    objective = objective_named(options.objective)
    one_of("method", options.method, METHODS)
    one_of("scale", options.scale, SCALES)
    one_of("effort", options.effort, tuple(EFFORTS))
    if options.progress is not None and not isinstance(options.progress, bool | np.bool_):
        raise ValueError(f"progress must be True, False or None, but is {options.progress!r}.")
    if not isinstance(options.clean, bool | np.bool_):
        raise ValueError(f"clean must be True or False, but is {options.clean!r}.")
    if options.method == "random_fast":
        objective.check_has_fast_variant()
    settings = Settings(
        k=k,
        objective=objective.name,
        method=EXPLAIN if explaining else options.method,
        scale=options.scale,
        column_weights=tuple(column_factors(options.column_weights).items()),
        max_leaves=_max_leaves(options.max_leaves, k),
        max_depth=_max_depth(options.max_depth, k),
        min_cluster_size=_min_cluster_size(options.min_cluster_size),
        effort=options.effort,
        seed=_seed(options.random_state),
        clean=bool(options.clean),
        suggests_names=options.suggests_names,
    )
    for limit in ("max_depth", "min_cluster_size"):
        if options.method != "search" and getattr(settings, limit) is not None:
            raise ValueError(
                f"method={options.method!r} follows the centres alone and cannot honour {limit}. "
                f"Use method='search', or leave {limit} out."
            )
    if options.rule_columns is not None and options.method != "search":
        raise ValueError(
            f"method={options.method!r} cuts between the centres, so it cannot honour "
            "rule_columns. Use method='search', or leave rule_columns out."
        )
    if options.method != "search" and (settings.max_leaves or k) > k:
        warn(
            f"max_leaves={settings.max_leaves} has no effect, as method={options.method!r} gives "
            "each cluster one leaf. Use method='search' for more."
        )
    return settings


def _max_leaves(value: object, k: int) -> int | None:
    if value is None:
        return None
    leaves = whole_number("max_leaves", value, 1, MOST_LEAVES)
    if leaves < k:
        raise ValueError(
            f"max_leaves={leaves} is too few for k={k} clusters, as each needs a leaf. "
            f"Raise max_leaves to {k} or more."
        )
    return leaves


def _max_depth(value: object, k: int) -> int | None:
    if value is None:
        return None
    depth, needed = whole_number("max_depth", value, 0), (k - 1).bit_length()
    if depth < needed:
        raise ValueError(
            f"max_depth={depth} allows at most {2**depth} leaves, too few for k={k} clusters. "
            f"Raise max_depth to {needed}, or ask for fewer clusters."
        )
    return depth


def _min_cluster_size(value: object) -> int | float | None:
    if value is None:
        return None
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= 1:
        return int(value)
    if isinstance(value, float | np.floating) and 0 < value <= 1:
        return float(str(value))
    raise ValueError(
        "min_cluster_size must be a number of rows (an int of at least 1) or a share of them "
        f"(a float above 0 and at most 1), but is {value!r}."
    )


def _seed(random_state: object) -> int:
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(2**31))
    return whole_number("random_state", random_state, 0)


def column_list(
    columns: object, known: list[Hashable], argument: str = "columns", *, may_be_empty: bool = False
) -> list[Hashable]:
    """An argument as a list of column names; one name may stand alone."""
    if pd.api.types.is_scalar(columns) or (isinstance(columns, tuple) and columns in known):
        return [as_column_name(columns)]
    if not isinstance(columns, Iterable) or isinstance(columns, pd.DataFrame):
        raise TypeError(f"{argument} must be a list of names, but is a {type(columns).__name__}.")
    names = [as_column_name(name) for name in columns]
    if not (names or may_be_empty) or not all(isinstance(name, Hashable) for name in names):
        raise ValueError(f"{argument} must list at least one column name, but is {names!r}.")
    if isinstance(columns, set | frozenset):
        # A set's order changes between runs.
        return sorted(names, key=lambda name: known.index(name) if name in known else -1)
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"{argument} has a duplicate, {repeated!r}. List each column once.")
    return names


def exclude_argument(skipped: Mapping[Hashable, str], names: Iterable[Hashable]) -> str:
    """Code that leaves out these columns, and still those that the user has excluded."""
    return f"exclude={[*(name for name, why in skipped.items() if why == EXCLUDED), *names]}"


def column_factors(column_weights: object) -> dict[Hashable, float]:
    if column_weights is None:
        return {}
    if not isinstance(column_weights, Mapping | pd.Series):
        raise TypeError(
            "column_weights must map columns to factors, such as {'income': 2}, but is a "
            f"{type(column_weights).__name__}."
        )
    for name, factor in column_weights.items():
        if not isinstance(factor, numbers.Real) or not 0 <= float(factor) < math.inf:
            raise ValueError(
                f"column_weights gives {name!r} the factor {factor!r}. Use a finite number that "
                "is not negative."
            )
    return {as_column_name(name): float(factor) for name, factor in column_weights.items()}


def options_from(keywords: Mapping[str, Any], asker: str) -> Options:
    known = [field.name for field in fields(Options) if field.name != "suggests_names"]
    for name in keywords.keys() - set(known):
        hint = "Pass ks=[...]." if name == "k" else suggestion(name, known)
        raise TypeError(f"{asker} has no argument {name!r}. {hint}")
    # A generator of names could be read only once.
    lists = {name: list(value) for name, value in keywords.items() if isinstance(value, Iterator)}
    return Options(**{**keywords, **lists})
