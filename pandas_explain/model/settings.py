"""The checked arguments of a fit, kept so that it can be described and repeated."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

EXPLAIN = "explain"


@dataclass(frozen=True, kw_only=True)
class Settings:
    k: int
    objective: str = "kmeans"
    #: One of `fit`'s methods, or EXPLAIN.
    method: str = "search"
    scale: str | None = "standard"
    #: The user's factors by column name. A column's `weight` also holds that of scale="auto".
    column_weights: tuple[tuple[Hashable, float], ...] = ()
    max_leaves: int | None = None
    max_depth: int | None = None
    #: Rows if an int, and a share of them if a float.
    min_cluster_size: int | float | None = None
    effort: str = "normal"
    seed: int = 0
    clean: bool = False
    #: Clusters that the user has not named are named after their traits.
    suggests_names: bool = False
    #: The tree began as the user's own rules.
    from_rules: bool = False
    #: The column that held the weights or the given labels, so that new data can bring its own.
    weight_column: Hashable | None = None
    label_column: Hashable | None = None
    #: The distinct labels given to `explain`, noise aside.
    given_labels: tuple[Any, ...] = ()
