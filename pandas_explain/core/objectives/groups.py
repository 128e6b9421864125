"""Visit overlapping groups of parts, such as the nodes of a tree, within one batch."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..medians import rows_by_label
from .base import Batch, Objective, Stream


def each_group(batch: Batch, groups: Sequence[Ints]) -> Iterator[Batch]:
    """The rows of each group, as a batch of one part."""
    by_part = rows_by_label(batch.parts, 1 + max(int(group.max()) for group in groups))
    order = np.concatenate(by_part)
    points, weights = batch.points.take(order), batch.weights[order]
    for rows in spans([len(rows) for rows in by_part], groups):
        members = points.take(rows)
        yield Batch(members, weights[rows], np.zeros(len(members), np.intp))


def spans(sizes: Sequence[int], groups: Sequence[Ints]) -> Iterator[Ints | slice]:
    """Where each group lies once the rows are sorted by part. Neighbouring parts need no copy."""
    starts = np.cumsum([0, *sizes])
    for group in groups:
        if group[-1] - group[0] == len(group) - 1:
            yield slice(starts[group[0]], starts[group[-1] + 1])
        else:
            yield np.concatenate([np.arange(starts[part], starts[part + 1]) for part in group])


def sampled_centers(objective: Objective, stream: Stream, groups: Sequence[Ints]) -> Floats:
    return np.vstack([objective.centers(batch, 1) for batch in each_group(stream.sample(), groups)])
