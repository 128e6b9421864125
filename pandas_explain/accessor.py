"""`df.explain_cluster`. It loads the rest of the package only when it is used."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

if TYPE_CHECKING:
    from .cluster_tree import ClusterTree
    from .fitting.options import Options
    from .sweep import Sweep


class _Default(int):
    """Tells a k that was left out from one that disagrees with `centers`."""


_DEFAULT_K = _Default(5)
_DEFAULT_KS = range(2, 11)


def _keywords(arguments: Mapping[str, Any], positional: str) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name not in ("self", positional)}


def _is_auto(k: object) -> bool:
    if isinstance(k, str) and k != "auto":
        raise ValueError(f"k must be a whole number or 'auto', but is {k!r}.")
    return isinstance(k, str)


@pd.api.extensions.register_dataframe_accessor("explain_cluster")
class ExplainCluster:
    """Find clusters that are short rules. The frame is never changed."""

    __slots__ = ("_frame",)

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def fit(
        self,
        k: int | Literal["auto"] = _DEFAULT_K,
        *,
        columns: Iterable[Hashable] | None = None,
        objective: str = "kmeans",
        method: str = "search",
        scale: str | None = "standard",
        column_weights: Mapping[Any, float] | None = None,
        sample_weight: Any = None,
        centers: Any = None,
        max_leaves: int | None = None,
        max_depth: int | None = None,
        min_cluster_size: int | float | None = None,
        effort: str = "normal",
        random_state: Any = 0,
        progress: bool | None = None,
        clean: bool = False,
        exclude: Iterable[Hashable] | None = None,
        outcomes: Iterable[Hashable] | None = None,
        rule_columns: Iterable[Hashable] | None = None,
    ) -> ClusterTree:
        """Cluster the rows with a tree of one-column cuts, so that each cluster is a rule.

        Parameters
        ----------
        k : int or "auto"
            The number of clusters, 1 to 1000. "auto" takes the `best_k` of `sweep`. With
            `centers`, it is their count.
        columns : list, optional
            The columns to cluster on. By default every usable one; the others are listed in
            the tree's `skipped`.
        objective : {"kmeans", "kmedians_l1", "kmedians_l2"}
            Sum squared, Manhattan or Euclidean distances to the centres.
        method : {"search", "random", "random_fast", "imm"}
            "search" seeks the best tree. "random" is one draw of Makarychev and Shan's algorithm,
            "random_fast" of its variant (not for "kmedians_l2"), and "imm" the greedy method.
        scale : {"standard", "auto", "robust", "minmax", None}
            How columns are scaled in distances. "auto" tames long tails and rare values. Rules
            are always in the frame's units.
        column_weights : mapping, optional
            A factor on each column's scaled values; 0 leaves the column out.
        sample_weight : column name, Series or array, optional
            A row of weight 3 counts as three rows in scaling, centres and costs.
        centers : DataFrame, array or object with ``cluster_centers_``, optional
            Reference centres in the frame's units; repeats are merged. If they name their
            columns, those are the default `columns`.
        max_leaves : int, optional
            Above `k`, the search may give a cluster several leaves, joined by ``or``.
        max_depth : int, optional
            The most cuts on the way to a leaf. Only for "search".
        min_cluster_size : int or float, optional
            The fewest rows in a cluster, or the least share of them. Only for "search".
        effort : {"fast", "normal", "thorough"}
            How much the search works. It counts operations and not seconds, so results repeat.
        random_state : int, Generator or None
            The same frame, arguments and seed give the same tree.
        progress : bool, optional
            By default a bar appears only on long work in a notebook or terminal.
        clean : bool
            Read numbers and dates as people spell them, merge look-alike categories, make being
            missing a trait where it is common, and give empty rows no say.
        exclude : list, optional
            Columns to leave out. The others are chosen as usual.
        outcomes : list, optional
            Columns that every view compares the clusters on. Unless `columns` names them too,
            the clusters are not built from them.
        rule_columns : list, optional
            The columns that rules may use, if not those clustered on. Only for "search".

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> df = pd.DataFrame({"income": [21000, 24000, 26000, 80000, 95000]})
        >>> print(df.explain_cluster.fit(k=2).rules[0])
        income ≤ 50000
        """
        keywords = _keywords(locals(), "k")
        from .fitting.options import options_from
        from .sweep import best_tree

        options = options_from(keywords, "fit")
        if _is_auto(k) and centers is None:
            return best_tree(self._frame, _DEFAULT_KS, options)
        return self._fit(None if k is _DEFAULT_K and centers is not None else k, options)

    def segment(self, k: int | Literal["auto"] = "auto", **options: Any) -> ClusterTree:
        """Find named segments in a raw table. It is `fit` with other defaults.

        With ``scale="auto"`` no long tail or rare value takes over, and with ``clean=True``
        numbers and dates are read as people spell them. The tree's `notes` say what was chosen.
        Its names follow edits, until you rename a cluster.

        Parameters
        ----------
        k : int or "auto"
            "auto" finds up to 20 clearly separate groups, or else a useful number from 3 to 8.
        **options
            Any arguments of `fit`, such as `outcomes` and `exclude`.

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> df = pd.DataFrame({"spend": ["$20", "$25", "$30", "$1,100", "$1,250"]})
        >>> df.explain_cluster.segment(k=2).names
        {0: 'Low spend', 1: 'High spend'}
        """
        from .cluster_tree import fitted_tree
        from .fitting.options import options_from
        from .fitting.segmenting import segment

        given = options_from({"scale": "auto", "clean": True, **options}, "segment")
        given = replace(given, suggests_names=True)
        if given.centers is None:
            return fitted_tree(*segment(self._frame, "auto" if _is_auto(k) else k, given))
        return self._fit(None if _is_auto(k) else k, given)

    def from_rules(
        self, rules: Mapping[str, str], *, rest: str = "Other", **options: Any
    ) -> ClusterTree:
        """Make a tree of the segments that you have already. Nothing is evaluated as code.

        Parameters
        ----------
        rules : mapping
            Each segment's name and rule. The first rule that a row meets takes it, and clusters
            are numbered in this order. A rule may name any column, with ``<``, ``<=``, ``>``,
            ``>=``, ``=``, ``!=``, ``in [...]``, ``between``, ``is missing``, ``and``, ``or``,
            ``not`` and brackets. A missing value meets no comparison. All rules together may
            have 100,000 characters, nest 30 deep and make 4,000 leaves.
        rest : str
            The name for the rows that meet no rule. If there are none, there is no such
            cluster, and the last rule takes new rows that meet none.
        **options
            As in `segment`: `columns`, `exclude`, `outcomes`, `objective`, `scale`,
            `column_weights`, `sample_weight`, `clean`, `random_state` and `progress`. They set
            how the segments are measured, and how `ClusterTree.refine` parts them.

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> df = pd.DataFrame({"spend": [20, 25, 30, 1000, 1250]})
        >>> df.explain_cluster.from_rules({"VIP": "spend >= 1000"}).plain_rules
        {0: 'spend ≥ 1000', 1: 'spend < 1000'}
        """
        from .cluster_tree import fitted_tree
        from .written.from_rules import from_rules

        return fitted_tree(*from_rules(self._frame, rules, rest, options))

    def _fit(self, k: object, options: Options) -> ClusterTree:
        from .cluster_tree import fitted_tree
        from .fitting import pipeline

        return fitted_tree(*pipeline.fit(self._frame, k, options))

    def explain(
        self,
        labels: Any,
        *,
        columns: Iterable[Hashable] | None = None,
        max_leaves: int | None = None,
        max_depth: int | None = None,
        min_cluster_size: int | float | None = None,
        objective: str = "kmeans",
        scale: str | None = "standard",
        column_weights: Mapping[Any, float] | None = None,
        sample_weight: Any = None,
        effort: str = "normal",
        random_state: Any = 0,
        progress: bool | None = None,
        clean: bool = False,
        exclude: Iterable[Hashable] | None = None,
        outcomes: Iterable[Hashable] | None = None,
        rule_columns: Iterable[Hashable] | None = None,
    ) -> ClusterTree:
        """Find rules that agree with a clustering you already have on as many rows as possible.

        The arguments not described here are those of `fit`. `objective`, `scale` and
        `column_weights` only set how `cost` is measured.

        Parameters
        ----------
        labels : column name, Series or array
            A label per row; the tree keeps these values. Rows labelled -1 or missing are
            noise: the rules place them, but they have no say. A column that holds the labels
            is left out of the rules.
        max_leaves : int, optional
            By default one leaf per label. More leaves give longer rules that agree better.

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> df = pd.DataFrame({"visits": [1, 2, 3, 9, 12], "tier": list("BBBAA")})
        >>> df.explain_cluster.explain("tier").rules
        {'A': visits > 5, 'B': visits ≤ 5}
        """
        keywords = _keywords(locals(), "labels")
        from .cluster_tree import fitted_tree
        from .fitting import pipeline
        from .fitting.options import options_from

        return fitted_tree(
            *pipeline.explain(self._frame, labels, options_from(keywords, "explain"))
        )

    def sweep(self, ks: Iterable[int] = _DEFAULT_KS, **fit_options: Any) -> Sweep:
        """Fit a tree for each k, to compare them. ``sweep[k]`` equals ``fit(k, **fit_options)``.

        Parameters
        ----------
        ks : iterable of int
            The numbers of clusters. Those that the rows or the limits rule out are left out,
            with a warning if you listed them yourself.
        **fit_options
            Any arguments of `fit` but `k` and `centers`.

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> df = pd.DataFrame({"age": [20, 21, 22, 23, 44, 45, 46, 70, 71]})
        >>> df.explain_cluster.sweep([2, 3, 4]).table["silhouette"].round(2).tolist()
        [0.7, 0.94, 0.73]
        """
        from .fitting.options import options_from
        from .fitting.sweeping import fit_each
        from .sweep import Sweep

        options = options_from(fit_options, "sweep")
        return Sweep(fit_each(self._frame, ks, options, asked=ks is not _DEFAULT_KS))

    def rollup(
        self,
        by: Hashable,
        *,
        date: Hashable | None = None,
        amount: Hashable | None = None,
        order: Hashable | None = None,
        mix: Hashable | None = None,
        as_of: Any = None,
    ) -> Any:
        """Turn order lines into one row per customer, in the frame's own engine.

        Any other column is carried along if each customer has one value in it.

        Parameters
        ----------
        by : column name
            The customer. It becomes the index in pandas, and else the first column. Rows
            without one are left out, with a warning.
        date : column name, optional
            Gives `days_since_last` and `days_since_first`, in calendar days.
        amount : column name, optional
            Gives `spend`, refunds included, and `spend_per_order`. It may be a product of
            columns, written as ``"Quantity * UnitPrice"``.
        order : column name, optional
            `orders` counts its distinct values; without it, distinct days; without those, rows.
        mix : column name, optional
            Gives `share_<value>` for its six largest values: the share of the customer's
            positive amounts, or of their rows.
        as_of : date or ISO 8601 text, optional
            The day to count up to, by default the latest one. Later rows are left out.

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> lines = pd.DataFrame({"customer": ["a", "b", "a"], "paid": [20, 5, 10]})
        >>> lines.explain_cluster.rollup("customer", amount="paid")["spend"].to_dict()
        {'a': 30, 'b': 5}
        """
        from .table.rollup import rollup

        return rollup(self._frame, by, as_of, date=date, amount=amount, order=order, mix=mix)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            from .cluster_tree import ClusterTree

            if hasattr(ClusterTree, name):
                call = "(...)" if callable(getattr(ClusterTree, name)) else ""
                raise AttributeError(
                    f"{name!r} belongs to the fitted tree, as the accessor holds no state. Use "
                    f"tree = df.explain_cluster.fit(k=5), then tree.{name}{call}."
                )
        raise AttributeError(
            f"df.explain_cluster has no {name!r}. It has segment, fit, from_rules, explain, sweep "
            "and rollup."
        )
