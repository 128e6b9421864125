"""The scikit-learn entry point."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from operator import add
from typing import Any, Literal

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .accessor import ExplainCluster
from .cluster_tree import ClusterTree
from .core.arrays import Array, Ints
from .fitting.options import MOST_CLUSTERS, column_factors, column_list
from .messages import whole_number
from .model.model import Model
from .table.block import Block
from .table.rows import Rows
from .table.sources import WEIGHTS, in_pandas, is_frame, source_of

_FOR_LAZY = ", or use pandas_explain.explain_cluster(X).fit(k) and tree.assign(X)"


class ExplainableClustering(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Clusters that are short rules, as a scikit-learn estimator.

    A pandas or Polars DataFrame may hold any columns that ``df.explain_cluster.fit`` takes, and
    gives the same tree. An array holds numbers, and its columns are named x0, x1 and so on.

    Parameters
    ----------
    n_clusters : int or "auto"
        The `k` of ``df.explain_cluster.fit``, which describes the other parameters.

    Attributes
    ----------
    tree_ : ClusterTree
        The rules, to print, export or edit.
    labels_ : array of shape (n_samples,)
        Each training row's cluster.
    cluster_centers_ : array of shape (n_clusters, n_features)
        In the units of `X`, with objects if not all are numbers. A column that was left out
        holds NaN, or its value if it is constant.
    n_features_in_ : int
        The number of columns of `X`.
    feature_names_in_ : array of str
        Their names, if `X` had any.

    Examples
    --------
    >>> from pandas_explain import ExplainableClustering
    >>> model = ExplainableClustering(n_clusters=2).fit([[21], [23], [25], [58], [61]])
    >>> model.tree_.rules
    {0: x0 ≤ 50, 1: x0 > 50}
    >>> model.predict([[30], [70]]).tolist()
    [0, 1]
    """

    # Estimators that were pickled before these parameters existed find their defaults here.
    clean = False
    exclude: Iterable[Hashable] | None = None
    outcomes: Iterable[Hashable] | None = None
    rule_columns: Iterable[Hashable] | None = None

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = 5,
        *,
        columns: Iterable[Hashable] | None = None,
        objective: str = "kmeans",
        method: str = "search",
        scale: str | None = "standard",
        column_weights: Mapping[Any, float] | None = None,
        max_leaves: int | None = None,
        max_depth: int | None = None,
        min_cluster_size: int | float | None = None,
        effort: str = "normal",
        random_state: Any = 0,
        clean: bool = False,
        exclude: Iterable[Hashable] | None = None,
        outcomes: Iterable[Hashable] | None = None,
        rule_columns: Iterable[Hashable] | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.columns = columns
        self.objective = objective
        self.method = method
        self.scale = scale
        self.column_weights = column_weights
        self.max_leaves = max_leaves
        self.max_depth = max_depth
        self.min_cluster_size = min_cluster_size
        self.effort = effort
        self.random_state = random_state
        self.clean = clean
        self.exclude = exclude
        self.outcomes = outcomes
        self.rule_columns = rule_columns

    def fit(self, X: Any, y: object = None) -> ExplainableClustering:
        """Find the tree. `y` is ignored.

        For sample weights, use ``df.explain_cluster.fit``. scikit-learn requires weights to give
        the very labels that repeated rows give, which a randomised search cannot promise.
        """
        options = {name: getattr(self, name) for name in ExplainableClustering().get_params()}
        k = options.pop("n_clusters")
        if not (isinstance(k, str) and k == "auto"):
            k = whole_number("n_clusters", k, 1, MOST_CLUSTERS)
        if is_frame(X):
            frame = in_pandas(X, "X", _FOR_LAZY)
            validate_data(self, frame, skip_check_array=True)
        else:
            array = self._checked_array(X, ensure_min_samples=2, copy=True)
            frame = pd.DataFrame(array, columns=[f"x{at}" for at in range(array.shape[1])])
            options |= _varying_columns(frame, options)
        tree = ExplainCluster(frame).fit(k, **options, progress=False)
        self._columns_in, self._fitted_on_frame = frame.columns, is_frame(X)
        self.tree_ = tree
        self.labels_ = tree.labels.to_numpy(copy=True)
        self.cluster_centers_ = _centers(tree, frame)
        return self

    def predict(self, X: Any) -> Ints:
        """Return the cluster whose rule each row meets."""
        frame = self._frame(X)
        return self.tree_.predict(frame).to_numpy(copy=True)

    def score(self, X: Any, y: object = None, sample_weight: Any = None) -> float:
        """Return minus the cost of `X` about the training centres, in the training scale.

        As with KMeans, more clusters nearly always score higher, and scores under different
        objectives, scales or column weights do not compare.
        """
        source, model = source_of(self._frame(X)), self.tree_._model
        if sample_weight is not None:
            source = source.with_extra(WEIGHTS, np.asarray(sample_weight))
        return -Rows(source, model.space.columns).reduce(partial(_cost, model), add)

    def _frame(self, X: Any) -> pd.DataFrame:
        check_is_fitted(self, "tree_")
        X = in_pandas(X, "X", _FOR_LAZY) if is_frame(X) else X
        if isinstance(X, pd.DataFrame) and self._fitted_on_frame:
            validate_data(self, X, skip_check_array=True, reset=False)
            return X.set_axis(self._columns_in, axis=1)
        return pd.DataFrame(self._checked_array(X, reset=False), columns=self._columns_in)

    def _checked_array(self, X: Any, **checks: Any) -> Array:
        dtypes = [np.float64, np.float32, np.int64]
        return validate_data(self, X, dtype=dtypes, ensure_all_finite="allow-nan", **checks)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _varying_columns(frame: pd.DataFrame, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that name an array's columns to cluster on, less the constant ones.

    Naming them keeps any from being skipped as an identifier, but a named constant is an error.
    """
    constant = set(frame.columns[~(frame.min() < frame.max())])
    names = known = list(frame.columns)
    if options["columns"] is not None:
        names = column_list(options["columns"], known)
    else:
        for argument in ("exclude", "outcomes"):
            if options[argument] is not None:
                apart = column_list(options[argument], known, argument, may_be_empty=True)
                names = [name for name in names if name not in apart]
    if constant.issuperset(names):
        raise ValueError("Every column of X is constant or empty, so there is nothing to cluster.")
    factors = column_factors(options["column_weights"])
    return {
        "columns": [name for name in names if name not in constant],
        "column_weights": {name: factors[name] for name in factors if name not in constant},
    }


def _centers(tree: ClusterTree, frame: pd.DataFrame) -> Array:
    used = dict(zip(tree.columns, tree.centers.to_numpy(object).T, strict=True))
    centers = np.full((len(tree.names), frame.shape[1]), np.nan, object)
    for at, name in enumerate(frame.columns):
        if name in used:
            centers[:, at] = used[name]
        elif pd.api.types.is_numeric_dtype(series := frame.iloc[:, at]) and series.nunique() == 1:
            centers[:, at] = series.dropna().iloc[0]
    all_numbers = all(pd.api.types.is_number(value) for value in centers.flat)
    return centers.astype(float) if all_numbers else centers


def _cost(model: Model, block: Block) -> float:
    centers = np.array([model.figures.clusters[label].center for label in model.tree.clusters])
    places = model.tree.cluster_places(block)
    losses = model.objective.assigned_losses(model.space.points(block), centers, places)
    return float(block.weights @ losses)
