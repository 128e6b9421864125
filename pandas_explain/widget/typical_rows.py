"""A node's most typical rows. They go to the page by message only, so no notebook saves them."""

from __future__ import annotations

from functools import partial
from operator import itemgetter
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..model.model import Model
from ..summary.formats import count_text, printable, visible
from ..table.block import Block
from ..table.rows import Rows
from ..table.sources import Partition
from ..table.sources.base import is_dask
from . import Json

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 8, 60, 80

#: For each row, its loss at the node's centre, and its index label and cells as text.
_Nearest: TypeAlias = list[tuple[float, list[str]]]


def typical_rows(model: Model, rows: Rows, node: int) -> Json:
    """Those nearest to the node's centre, among all rows, with the frame's other columns too."""
    source, frame = rows.source, rows.source.frame
    nearest = source.reduce(partial(_nearest, model, node, rows.resident), _merge)
    has_index = isinstance(frame, pd.DataFrame) or is_dask(frame)
    shown = slice(0 if has_index else 1, None)
    hidden = len(source.names) - _MOST_COLUMNS
    return {
        "columns": ["(index)", *map(visible, source.names[:_MOST_COLUMNS])][shown],
        "rows": [cells[shown] for _, cells in nearest],
        "omitted": f"Not shown: {count_text(hidden, 'more column')}." if hidden > 0 else None,
    }


def _nearest(model: Model, node: int, resident: Block | None, partition: Partition) -> _Nearest:
    block = Block.read(model.space.all_columns, partition) if resident is None else resident
    inside = np.isin(model.tree.route(block), model.tree.spans[node]) & (block.weights > 0)
    if not inside.any():
        return []
    losses = np.concatenate(list(block.take(inside).map_chunks(partial(_losses, model, node))))
    best = np.argsort(losses, kind="stable")[:_MOST_ROWS]
    frame = partition.frame.iloc[np.flatnonzero(inside)[best], :_MOST_COLUMNS]
    columns = [frame.index, *(column.array for _, column in frame.items())]
    return [(losses[row], [_text(cells[at]) for cells in columns]) for at, row in enumerate(best)]


def _losses(model: Model, node: int, block: Block) -> Floats:
    figure, space = model.figures.nodes[node], model.space
    losses = model.objective.assigned_losses(space.points(block), figure.center[None], None)
    # A missing number stands at the median, which would make a row of gaps look typical.
    gaps = sum(block[column].is_missing() for column in space.ordered)
    return np.asarray(losses + gaps * figure.cost / figure.weight)


def _merge(first: _Nearest, second: _Nearest) -> _Nearest:
    return sorted(first + second, key=itemgetter(0))[:_MOST_ROWS]


def _text(cell: object) -> str:
    if pd.isna(cell) is True:
        return ""
    text = f"{cell:.12g}" if isinstance(cell, float) and cell % 1 else str(cell)
    text = printable(text.removesuffix(" 00:00:00") if isinstance(cell, pd.Timestamp) else text)
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 1]}…"
