"""The result of a fit: the public methods over the model and its rows."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .analysis.names import suggest_names, with_note_on_names, with_suggested_names
from .analysis.notes import lone_clusters, notes, tiny_clusters_note
from .editing import edits, merging, pruning, rewording
from .export import tables
from .export.html_table import html_table
from .export.text import to_text
from .fitting.rebinding import later_rows, rebound, source_for
from .messages import needs_rows, warn
from .model.labelling import label_rows, own_labels
from .model.model import Model
from .model.rule import Rule, source_with
from .summary import Summary
from .table.rows import Rows

if TYPE_CHECKING:
    from .analysis.why import Why
    from .drift import Drift
    from .widget.tree_widget import TreeWidget


class _NoDataError(ValueError, AttributeError):
    """An AttributeError too, so that tools which look at every attribute pass over `labels`."""


class ClusterTree:
    """A threshold tree whose leaves are the clusters.

    Get one from ``df.explain_cluster.segment``, `fit`, `from_rules` or `explain`, or from `load`.
    It never changes: each edit returns a new tree. Labels, rules and every export come from the
    same thresholds, and agree on every row.

    Examples
    --------
    >>> import pandas as pd, pandas_explain
    >>> df = pd.DataFrame({"age": [21, 23, 25, 58, 61]})
    >>> tree = df.explain_cluster.fit(k=2)
    >>> tree.rules
    {0: age ≤ 50, 1: age > 50}
    >>> tree.labels.tolist()
    [0, 0, 0, 1, 1]
    """

    __slots__ = ("__weakref__", "_labels", "_model", "_rows")

    def __init__(self, model: Model, rows: Rows | None = None) -> None:
        self._model = model
        self._rows = rows
        self._labels: Any = None

    def _data(self, purpose: str) -> Rows:
        if self._rows is None:
            raise _NoDataError(needs_rows(purpose))
        return self._rows

    def _edited(self, model: Model) -> ClusterTree:
        return (
            self.__copy__()
            if model is self._model
            else ClusterTree(with_suggested_names(model), self._rows)
        )

    @property
    def labels(self) -> Any:
        """A Series of each row's cluster, on the frame's index; lazy for a Dask frame."""
        if self._labels is None:
            self._labels = own_labels(self._model.tree, self._data("labels"))
        is_pandas = isinstance(self._labels, pd.Series)
        return self._labels.copy() if is_pandas else copy.copy(self._labels)

    def predict(self, df: Any, *, names: bool = False) -> Any:
        """Return a Series of the cluster of each row of `df`, or with `names` of its name.

        Columns are matched by name, and only those that the rules use are needed.
        """
        model = self._model
        outputs = list(model.names.values() if names else model.names)
        tree = model.tree.essential
        return label_rows(tree, source_with(df, tree.columns), outputs)

    def assign(self, frame: Any, column: Hashable = "cluster", *, names: bool = False) -> Any:
        """Return `frame` with each row's cluster, or with `names` its name, in a new column.

        The result is of the frame's own engine, and lazy if the frame is.
        """
        from .export.assign import assign

        model = self._model
        return assign(replace(model, tree=model.tree.essential), frame, column, names)

    def distance(self, df: Any) -> Any:
        """Return a Series of each row's distance from its cluster's centre, in scaled space.

        Typical rows have a small one, and odd rows a large one. `df` needs all of `columns`.
        """
        from .analysis.distance import distance

        return distance(self._model, df)

    @property
    def rules(self) -> dict[Any, Rule]:
        """Each cluster's exact `Rule`, which also places values that the table lacks."""
        return dict(self._model.rules)

    @property
    def plain_rules(self) -> dict[Any, str]:
        """Each cluster's rule as a person would write it, such as ``plan = Pro and kids = 0``.

        It picks out the same rows of this table as the cluster's `Rule`, where a missing value
        meets no comparison but ``is missing``. Only `rules` place values that the table lacks.
        """
        return Summary(self._model).rule_texts(exact=False)

    @property
    def names(self) -> dict[Any, str]:
        """Each cluster's name. Change them with `rename`."""
        return dict(self._model.names)

    @property
    def centers(self) -> pd.DataFrame:
        """Each cluster's centre in the frame's units; for a category, its commonest value."""
        return tables.center_table(self._model)

    @property
    def columns(self) -> list[Hashable]:
        """The columns that were clustered on. The rules may use fewer."""
        return list(self._model.space.names)

    @property
    def skipped(self) -> dict[Hashable, str]:
        """Each column that was left out, with the reason."""
        return dict(self._model.skipped)

    @property
    def notes(self) -> list[str]:
        """Sentences on what was chosen and what to know. Those that ask for action come first."""
        return notes(self._model)

    @property
    def cost(self) -> float:
        """The objective on all rows in scaled space, each cluster about its own best centre."""
        return self._model.figures.cost

    @property
    def reference_cost(self) -> float:
        """The cost of the unconstrained reference centres. Edits do not change it."""
        return self._model.figures.reference_cost

    @property
    def price(self) -> float:
        """The price of explainability, ``cost / reference_cost``."""
        return self._model.figures.price

    @property
    def agreement(self) -> float:
        """The share of rows placed as the reference clustering places them.

        Clusters are first matched one to one. For a tree from ``explain`` it is the share of
        rows, noise aside, that get their given label.
        """
        return self._model.figures.agreement

    @property
    def nodes(self) -> pd.DataFrame:
        """A DataFrame by node id, root 0: parent, depth, is_leaf, cluster, rule, rows and cost."""
        return tables.node_table(self._model)

    def summary(self) -> pd.DataFrame:
        """Return each cluster's name, rows, share, cost, outcomes and rule.

        A tree from ``explain`` adds each rule's precision and recall.
        """
        return tables.summary_table(self._model)

    def profile(self, columns: Iterable[Hashable] | None = None) -> pd.DataFrame:
        """Return how each cluster differs from the whole, its largest differences first.

        `columns` may name columns that were not clustered on, such as churn or revenue. The
        index is (cluster, feature), where a feature is a column or one value of a category.
        `mean` is the cluster's mean or share, `overall` that of all rows, and `difference` the
        gap between them in standard deviations. Sample weights count.
        """
        from .export.feature_tables import profile

        return profile(self._model, self._data("profile"), columns)

    def compare(self, columns: Iterable[Hashable] | None = None) -> pd.DataFrame:
        """Return each cluster's outcomes, or other `columns`, against those of all rows.

        The index is that of `profile`. `mean` is a mean or a share among the rows that have a
        value, and `low` and `high` bound its 95% interval: Student's, or Wilson's for a share.
        `lift` is ``mean / overall``, and `share_of_total` the cluster's part of the table's sum.
        Sample weights count in the means; the intervals take Kish's effective number of rows.
        """
        from .export.feature_tables import compare

        return compare(self._model, self._rows, columns)

    def suggest_names(self) -> dict[Any, str]:
        """Return a short, distinct name for each cluster, to pass to `rename`."""
        return suggest_names(self._model)

    def importance(self) -> pd.Series:
        """Return each column's share of the cost that the splits remove, largest first."""
        from .analysis.importance import importance

        return importance(self._model)

    def why(self, row: Hashable | pd.Series | Mapping[Any, Any] | pd.DataFrame) -> Why:
        """Return one row's path, and the smallest one-column change that would move it.

        `row` is an index label, or the row itself as a Series, a dict or a frame of one row.
        The result prints as sentences, and has `cluster`, `name`, `path` and `change`.

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> tree = pd.DataFrame({"age": [21, 23, 25, 58, 61]}).explain_cluster.fit(k=2)
        >>> tree.why({"age": 44})
        The row is in Cluster 0, because
          age ≤ 50  (it is 44)
        Smallest change: setting age to 51 would move it to Cluster 1.
        """
        from .analysis.why import why

        return why(self._model, self._rows, row)

    def stability(self, n: int = 20) -> pd.Series:
        """Return how well each cluster recurs in `n` refits on resamples, from 0 to 1.

        It is the mean Jaccard similarity of the cluster's rows to those of the refitted cluster
        most like it. Refits have this tree's settings and its present number of clusters.
        """
        from .analysis.stability import stability

        return stability(self._model, self._data("stability"), n)

    def refine(self, cluster: Any, k: int = 2) -> ClusterTree:
        """Return a tree in which the search has parted one cluster, by number or name, into `k`.

        No other row moves, and the largest part keeps the number. If you named the cluster, its
        parts are called like ``Others: high spend``, and those names follow later edits.
        """
        return self._edited(edits.refine(self._model, self._data("refine"), cluster, k))

    def prune(self, node: int | str) -> ClusterTree:
        """Return a tree in which `node` is a leaf, with the cluster of its largest part.

        An integer is a node's id. Given a cluster's name, the cuts that part that cluster off are
        undone, so that its rows join its neighbours.
        """
        return self._edited(pruning.prune(self._model, self._data("prune"), node))

    def prune_to(self, k: int) -> ClusterTree:
        """Return a tree of `k` clusters, by merging the cheapest pair of sibling clusters in turn.

        Clusters are merged whole, with all their leaves, so rows that were together stay together.
        """
        return self._edited(pruning.prune_to(self._model, self._data("prune_to"), k))

    def merge(self, clusters: Iterable[Any]) -> ClusterTree:
        """Return a tree in which these clusters, or those of these names, are one.

        It has the number of the largest, and a rule that joins theirs with ``or``.
        """
        return self._edited(merging.merge(self._model, self._data("merge"), clusters))

    def split(
        self, node: int | str, column: Hashable | None = None, threshold: object = None
    ) -> ClusterTree:
        """Return a tree with the leaf `node` cut in two. The smaller part is a new cluster.

        An integer is a node's id. Given a cluster's name, all of that cluster is cut in two.

        Whatever is left out, `threshold` or both, is chosen to lower the cost most. For a
        category column, `threshold` is the value or values to part from the rest. In a list,
        None stands for missing: ``split(3, "plan", [None])``.
        """
        model = edits.split(self._model, self._data("split"), node, column, threshold)
        return self._edited(model)

    def set_threshold(self, node: int | str, value: object) -> ClusterTree:
        """Return a tree in which `node` cuts its column at `value`, in the frame's units.

        For a category column, give the values of the left branch. On a column of integers the
        value is rounded down. An edit that would empty a leaf raises ValueError.

        An integer is a node's id, and a cluster's name stands for the last cut on the way to it.
        A condition from ``from_rules`` keeps its sign, is not rounded, and moves at every node
        that asks it for the same rules.
        """
        model = edits.set_threshold(self._model, self._data("set_threshold"), node, value)
        return self._edited(model)

    def rename(self, mapping: Mapping[Any, str]) -> ClusterTree:
        """Return a tree with new names. The keys are clusters, or their present names."""
        return ClusterTree(edits.rename(self._model, mapping), self._rows)

    def with_wording(
        self,
        *,
        rows: str | None = None,
        columns: Mapping[Any, str | None] | None = None,
        units: Mapping[Any, str | None] | None = None,
    ) -> ClusterTree:
        """Return the same tree with words for people, which are saved with it.

        Suggested names, the report, the workbook, plots and the widget use them. Rules as text,
        SQL and DataFrames keep the real names. Each call adds to the words given before.

        Parameters
        ----------
        rows : str, optional
            What the rows are, in the plural, such as "customers".
        columns : dict, optional
            Words for columns, as they would stand within a sentence. None takes them back.
        units : dict, optional
            Units for columns of numbers. A currency's sign goes before the number, and any
            other unit after it. Numbers are not converted. None takes a unit back.

        Examples
        --------
        >>> import pandas as pd, pandas_explain
        >>> tree = pd.DataFrame({"inc": [20_000, 25_000, 80_000, 90_000]}).explain_cluster.fit(k=2)
        >>> tree = tree.with_wording(rows="homes", columns={"inc": "income"}, units={"inc": "$"})
        >>> "the homes where income is <b>over $50,000</b>" in tree.report()
        True
        """
        frame_names = [] if self._rows is None else self._rows.source.names
        model = rewording.reworded(self._model, frame_names, rows, columns, units)
        # The only name that speaks of the rows is that of a lone cluster.
        if columns or units or len(model.names) == 1:
            renewed = with_suggested_names(model)
            # As after any change of name, a note that gives the old one is dropped.
            model = replace(renewed, notes=edits.rename(model, renewed.names).notes)
        return ClusterTree(model, self._rows)

    def with_data(self, df: Any) -> ClusterTree:
        """Return the same rules with labels and figures from `df`.

        `df` needs all of `columns`. Scaling and the reference centres stay as in training.
        Weights, and the labels given to ``explain``, are taken from `df` if they were named
        as a column and `df` has it.
        """
        model, rows = rebound(self._model, df)
        # An older file's names are in words that cannot be checked.
        return ClusterTree(
            with_note_on_names(model) if self._model.figures.observed else model, rows
        )

    def drift(self, df: Any) -> Drift:
        """Return how far the rows of `df` have moved from this tree's, with a verdict.

        It prints as a few sentences. `df` needs the columns that `with_data` needs.
        """
        from .drift import Drift
        from .monitoring.shifts import shifts

        model = self._model
        return Drift(shifts(model, later_rows(model, source_for(model, df, "drift"))))

    def refit(self, df: Any, **changes: Any) -> ClusterTree:
        """Return a tree for the rows of `df`, with this one's settings and starting from its rules.

        Thresholds follow the data, and the shape changes only for a clear gain. Your edits and
        your own rules stay. A cluster that carries on keeps its number, its colour, and its name
        unless that was suggested and is no longer true. The new tree's `notes` say what changed.

        `changes` may be `k`, `columns`, `exclude`, `column_weights`, `outcomes` and
        `sample_weight`, as in ``fit``. `exclude` takes columns out of the present ones, and each
        of the others replaces the earlier setting.
        """
        from .monitoring.refit import refit

        return ClusterTree(*refit(self._model, df, changes))

    def to_text(self, *, exact: bool | None = None) -> str:
        """Return a line per cluster with its size and rule, then the outcomes and the notes.

        `exact` chooses between `rules` (True) and `plain_rules` (False). By default, trees from
        ``fit`` and ``explain`` show the exact rules, and segments the plain ones.
        """
        return to_text(self._model, exact)

    def to_markdown(self, *, exact: bool | None = None) -> str:
        """Return the same as `to_text`, as a Markdown table."""
        from .export.markdown import to_markdown

        return to_markdown(self._model, exact)

    def to_sql(
        self,
        dialect: str = "ansi",
        *,
        table: str | Sequence[str] | None = None,
        alias: str = "cluster",
        names: bool = False,
        quote: str = "always",
    ) -> str:
        """Return a flat CASE expression that gives each row what `predict` gives it.

        Parameters
        ----------
        dialect : str
            "ansi", "sqlite", "duckdb", "postgres", "mysql", "spark", "bigquery", "snowflake",
            "tsql", "clickhouse", "trino" or "redshift", or an alias such as "databricks".
        table : str or sequence of str, optional
            Return a whole ``SELECT *, CASE ... END AS alias FROM table``. Dots part a schema
            from its table; give the parts as a sequence if one holds a dot.
        alias : str
            The name of the new column.
        names : bool
            Give each cluster's name in place of its number.
        quote : {"always", "needed"}
            With "needed", plain identifiers stay bare, so the engine folds their case.
        """
        from .export.sql import to_sql

        return to_sql(self._model, dialect, table=table, alias=alias, names=names, quote=quote)

    def to_networkx(self) -> Any:
        """Return a networkx DiGraph of the nodes, with each edge's condition."""
        from .export.graph import to_networkx

        return to_networkx(self._model)

    def plot(
        self, kind: str = "tree", *, ax: Any = None, columns: Sequence[Hashable] | None = None
    ) -> Any:
        """Draw the tree, and return the matplotlib Axes. Needs the ``plot`` extra.

        Parameters
        ----------
        kind : {"tree", "regions", "profile", "summary"}
            "tree" draws the splits and each leaf's outcomes, "regions" the cuts on a scatter of
            two columns, and "profile" how each cluster differs from the whole. "summary" is a
            16:9 slide of sizes and outcomes, with the main finding as its title.
        ax : Axes, optional
            Where to draw. By default, a new figure of a fitting size.
        columns : list, optional
            The two columns of "regions", or those of "profile".
        """
        from .export.plots import plot

        return plot(self._model, self._rows, kind, ax=ax, columns=columns)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the tree as versioned JSON, which `load` reads.

        The file holds no rows, but it is not anonymous: it holds category values, medians and
        centres, and the centre of a one-row node is that row.
        """
        from .export.saved import save

        save(self._model, path)

    def to_html(self, path: str | PathLike[str] | None = None) -> str:
        """Return a self-contained page that shows the tree, and write it to `path` if given.

        The page holds no rows, but it does hold each node's centre and histogram.
        """
        from .widget.page import standalone_page

        return _written(standalone_page(self), path)

    def report(
        self,
        path: str | PathLike[str] | None = None,
        *,
        title: str | None = None,
        intro: str | None = None,
    ) -> str:
        """Return a self-contained page for people who do not write code, and write it to `path`.

        It gives the segments' sizes and outcomes, then who is in each, then the method. It needs
        no JavaScript, and a notebook shows it. `intro` adds your own paragraphs, as plain text.
        """
        from .export.report import report

        return _written(report(self._model, self._rows, title=title, intro=intro), path)

    def to_excel(self, path: str | PathLike[str], *, rows: bool = False) -> None:
        """Write a workbook for people who work in Excel. Needs the ``excel`` extra.

        `Segments` has each segment's size, outcomes and rule, and `Profile` its shaded means and
        shares. In `Find a segment`, a reader types a row's values into column B, and the cell
        named ``segment`` gives the name that `predict` would.

        Parameters
        ----------
        path : str or path
            The .xlsx file. If Excel could not hold the workbook, as with more than 1,048,575
            rows, ValueError is raised and nothing is written.
        rows : bool
            Add the sheet `Rows`, with every row of the table and its segment.
        """
        from .export.workbook import to_excel

        to_excel(self._model, self._rows, path, with_rows=rows)

    def widget(self, *, save_to: str | PathLike[str] | None = None) -> TreeWidget:
        """Return a `TreeWidget` to inspect and edit the tree in a notebook.

        With `save_to`, each edit is saved to that file, which `load` reads. If it already holds
        edits of this tree, the widget opens with them. Any other file raises ValueError.
        """
        from .widget.tree_widget import TreeWidget

        return TreeWidget(self, save_to=save_to)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return html_table(self._model)

    def __copy__(self) -> ClusterTree:
        return ClusterTree(self._model, self._rows)

    def __deepcopy__(self, memo: object) -> ClusterTree:
        return self.__copy__()

    def __reduce__(self) -> tuple[Any, ...]:
        # As the saved format, a pickle holds no rows and opens in every later release.
        from .export.saved import dumps

        try:
            return _unpickle, (dumps(self._model),)
        except TypeError:  # a column label of a type that JSON cannot hold
            return ClusterTree, (self._model,)


def fitted_tree(model: Model, rows: Rows) -> ClusterTree:
    """The last step of every fit."""
    model = with_suggested_names(model)
    if lone_clusters(model) and (note := tiny_clusters_note(model)):
        warn(note)
    return ClusterTree(model, rows)


def _written(page: str, path: str | PathLike[str] | None) -> str:
    if path is not None:
        file = Path(path).expanduser()
        file.write_text(page, encoding="utf-8")
        if file.suffix.lower() not in (".html", ".htm"):
            warn(
                f"{file.name!r} now holds HTML, which its name does not say. End the path in "
                ".html; for a PDF, print that page from a browser."
            )
    return page


def _unpickle(text: str) -> ClusterTree:
    from .export.saved import loads

    return ClusterTree(loads(text))


def load(path: str | PathLike[str]) -> ClusterTree:
    """Read a tree written by `ClusterTree.save`.

    It predicts, prints, exports, checks drift and refits. For labels and edits, use `with_data`.
    """
    from .export.saved import read

    return ClusterTree(read(path))
