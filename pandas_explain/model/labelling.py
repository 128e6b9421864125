"""Label the rows of a frame."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Ints
from ..table.block import Block
from ..table.rows import Rows
from ..table.sources import Partition, Source
from .tree import Label, RuleTree


def label_array(labels: Sequence[Label]) -> Any:
    """The labels in the dtype that pandas would give them."""
    return pd.Series(list(labels), dtype=np.dtype(object)).infer_objects().array


def label_rows(tree: RuleTree, source: Source, outputs: Sequence[Label]) -> Any:
    """A Series with the output of each row's cluster; `outputs` follows `tree.clusters`."""
    choices = label_array(outputs)
    source = source.only([column.name for column in tree.columns])
    return source.series(partial(_label, tree, choices), pd.Series(choices).dtype, "cluster")


def known_routes(tree: RuleTree, rows: Rows) -> Ints | None:
    """Each row's leaf position, if the table is in memory and was last measured on this tree."""
    branches, routes = rows.memo("routes").get("last", (None, ()))
    return np.concatenate(routes, dtype=np.intp) if branches == tree.branches else None


def own_labels(tree: RuleTree, rows: Rows) -> Any:
    """`label_rows` for the tree's own rows."""
    if (routes := known_routes(tree, rows)) is None:
        return label_rows(tree, rows.source, list(tree.clusters))
    labels = label_array(list(tree.clusters)).take(tree.cluster_indices).take(routes)
    return rows.source.series(lambda _: labels, pd.Series(labels[:0]).dtype, "cluster")


def with_labels(tree: RuleTree, source: Source, outputs: Sequence[Label], name: Hashable) -> Any:
    """The source's frame, with the Series of `label_rows` as the column `name`."""
    choices = label_array(outputs)
    return source.with_column(partial(_label, tree, choices), pd.Series(choices).dtype, name)


def rows_labelled(tree: RuleTree, source: Source, cluster: Label) -> Any:
    """The source's frame, with only the rows of one cluster."""
    chosen = np.array([label == cluster for label in tree.clusters])
    return source.where(partial(_label, tree, chosen))


def _label(tree: RuleTree, choices: Any, partition: Partition) -> Any:
    block = Block.read(tree.columns, partition)
    return choices.take(np.concatenate(list(block.map_chunks(tree.cluster_places))))
