"""Why one row is in its cluster, and what would move it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import add
from typing import Any

import numpy as np
import pandas as pd

from ..messages import needs_rows
from ..model.model import Model
from ..model.rule import source_with
from ..model.splits import Split, ThresholdSplit
from ..model.tree import Branch, Label
from ..table.block import Block
from ..table.cells.quoting import level_text, name_text
from ..table.cells.values import Values
from ..table.columns import Column, DateColumn, DurationColumn, GapColumn, OrderedColumn, RankColumn
from ..table.rows import Rows
from ..table.sources import Partition, in_pandas, is_frame
from .smallest_change import Change, smallest_change


@dataclass(frozen=True, eq=False, repr=False)
class Why:
    """The answer of `ClusterTree.why`. Print it, or read its attributes.

    Attributes
    ----------
    cluster, name
        The row's cluster, and that cluster's name.
    path : DataFrame
        A row per split from the root, by node: its `column` and `threshold` (for categories,
        the values of the left branch), the row's `value`, and the `condition` that it meets.
    change : named tuple or None
        Setting `column` to `value` moves the row by `distance` in scaled space, into `cluster`.
        None if no change to one column moves it.
    """

    cluster: Label
    name: str
    path: pd.DataFrame
    change: Change | None
    _text: str

    def __repr__(self) -> str:
        return self._text


def why(model: Model, rows: Rows | None, row: object) -> Why:
    tree = model.tree
    frame = _one_row(rows, row, [column.name for column in tree.columns])
    source_with(frame, tree.columns)
    partition = Partition(frame)
    block = Block.read(tree.columns, partition)
    cells = {column.name: partition.columns([column.name])[0] for column in tree.columns}

    *inner, leaf = route = [at for at, _ in tree.descend(block)]
    steps, reasons = [], []
    for at, child in zip(inner, route[1:], strict=True):
        branch = tree.branches[at]
        column, condition = branch.split.column, str(branch.split.sides[child != branch.left])
        value = cells[column.name].iloc[0]
        steps.append((column.name, value, _threshold(branch), condition))
        reasons.append((condition, _value_text(branch.split, value, block[column])))
    path = pd.DataFrame(
        steps,
        index=pd.Index(inner, name="node", dtype=int),
        columns=["column", "value", "threshold", "condition"],
        dtype=object,
    )

    cluster = tree.leaves[leaf].cluster
    asked = list(dict.fromkeys(tree.branches[at].split.column for at in inner))
    change = smallest_change(model, block, {column: cells[column.name] for column in asked})
    text = _text(model, model.names[cluster], reasons, change)
    return Why(cluster, model.names[cluster], path, change, text)


def _one_row(rows: Rows | None, row: Any, names: Sequence[Hashable]) -> pd.DataFrame:
    if is_frame(row):
        row = in_pandas(row, "row")
        if len(row) != 1:
            raise ValueError(f"row is a frame of {len(row)} rows. Pass one, as in df.iloc[[0]].")
        return row
    if isinstance(row, pd.Series | Mapping):
        pairs = list(row.items())
        for name, value in pairs:
            if name in names and pd.api.types.is_list_like(value):
                raise ValueError(
                    f"row gives column {name!r} a {type(value).__name__}. Give it one value."
                )
        labels = pd.Index([name for name, _ in pairs], dtype=object, tupleize_cols=False)
        return pd.DataFrame([[value for _, value in pairs]], columns=labels)
    if not (pd.api.types.is_scalar(row) or isinstance(row, tuple)):
        raise TypeError(
            "row must be an index label, a Series, a dict or a frame of one row, but is a "
            f"{type(row).__name__}."
        )
    if rows is None:
        cause = needs_rows(f"row={row!r} is an index label, so it")
        raise ValueError(f"{cause} Pass the row itself, as a Series or a dict, to do without.")
    if not rows.source.has_row_order:
        raise ValueError(
            f"row={row!r} is an index label, and a lazy frame of this engine has no index. Pass "
            "the row itself, as a dict."
        )
    found = rows.source.reduce(partial(_labelled, row), add)
    if not found:
        raise KeyError(
            f"row={row!r} is not a label in the frame's index. For a row by position, pass "
            "df.iloc[[position]]."
        )
    if len(found) > 1:
        raise ValueError(
            f"row={row!r} labels several rows of the frame. Pass the one that you mean, as in "
            "df.iloc[[position]]."
        )
    return found[0]


def _labelled(label: Hashable, partition: Partition) -> list[pd.DataFrame]:
    """The rows with this label; two are enough to tell that it is ambiguous."""
    frame = partition.frame
    try:
        place = frame.index.get_loc(label)
    except (KeyError, TypeError, pd.errors.InvalidIndexError):
        return []
    return [frame.iloc[[at]] for at in np.atleast_1d(np.arange(len(frame))[place])[:2]]


def _threshold(branch: Branch) -> Any:
    split = branch.split
    if isinstance(split, ThresholdSplit):
        return split.column.value(split.threshold)
    left = split.sides[0]
    return [*left.levels, *([None] if left.takes_missing else [])]


def _shown(column: Column, value: Any) -> str:
    if pd.isna(value) or (isinstance(value, str) and not value.strip() and _is_measured(column)):
        return "missing"
    if isinstance(column, DateColumn | DurationColumn) and not isinstance(value, str):
        return str(value).removesuffix(" 00:00:00")
    return str(value).removesuffix(".0") if _is_measured(column) else level_text(value)


def _is_measured(column: Column) -> bool:
    return isinstance(column, OrderedColumn | GapColumn) and not isinstance(column, RankColumn)


def _value_text(split: Split, value: Any, values: Values) -> str:
    text = _shown(split.column, value)
    if isinstance(split, ThresholdSplit) and split.missing_left is None and values.is_missing()[0]:
        return f"{text}, which counts as the median, {split.column.text(split.column.median)}"
    return text


def _text(model: Model, name: str, reasons: list[tuple[str, str]], change: Change | None) -> str:
    if not reasons:
        return f"The row is in {name}, which holds all rows."
    width = max(len(condition) for condition, _ in reasons)
    lines = [f"  {condition:<{width}}  (it is {value})" for condition, value in reasons]
    if change is None:
        ending = "No change to a single column would move it."
    else:
        value = _shown(model.space.column(change.column), change.value)
        ending = (
            f"Smallest change: setting {name_text(change.column)} to {value} would move it to "
            f"{model.names[change.cluster]}."
        )
    return "\n".join([f"The row is in {name}, because", *lines, ending])
