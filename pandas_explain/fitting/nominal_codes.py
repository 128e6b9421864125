"""Find whole numbers that are codes, such as a party or a district, by how the rest follows them.

Along a rating or a count, the other columns' means change gradually. From code to code they jump.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats, Ints
from ..table.columns import CategoryColumn, NumberColumn
from ..table.sampling import Sample
from ..table.space import Space
from ..table.survey.identifiers import name_words
from ..table.survey.oddities import codes_for_no_answer
from ..table.survey.survey import Survey
from .associations import effective_rows, group_means, thinned

# Any three means lie on a smooth curve, so three codes cannot be told from a short scale.
_FEWEST_CODES, _MOST_CODES, _ROWS_PER_CODE = 4, 50, 10
# The codes must explain this share of some column's variance, and be this many standard errors
# above chance in each column that is looked at.
_LEAST_EXPLAINED, _STANDARD_ERRORS = 0.15, 8
# The least roughness by each measure. It is 1 on average in a random order, and 0 on a line.
_ROUGH = 0.55
_MOST_CELLS = 1_000_000
# Events make the other columns jump from one day or month to the next, and yet these have an order.
_NAMES_AN_ORDER = re.compile(
    r"(?:^|[^a-z])(?:hour|day|week|month|year|age|income|count|rating|score)s?(?![a-z])"
)


def nominal_codes(space: Space, pilot: Sample, survey: Survey) -> Iterator[CategoryColumn]:
    """A category column for each column of codes."""
    few, points = thinned(pilot, space, _MOST_CELLS), None
    has_every_row = pilot.complete and len(few.block) == len(pilot.block)
    for column in space.ordered:
        plain = isinstance(column, NumberColumn) and column.whole and not column.spelling
        if not plain or _NAMES_AN_ORDER.search(name_words(str(column.name))):
            continue
        known = ~few.block[column].is_missing()
        values, codes = np.unique(few.block[column].data[known], return_inverse=True)
        weights = few.weights[known]
        sizes = np.bincount(codes, weights).astype(float)
        if not _FEWEST_CODES <= len(values) <= _MOST_CODES or not _is_numbering(values, sizes):
            continue
        points = space.points(few.block).dense() if points is None else points
        others = np.delete(points[known], space.slices[column.key], axis=1)
        stats = survey.columns[column.name].statistics
        # A code for no answer makes a jump in a rating too, and has its own note.
        if stats is None or codes_for_no_answer(stats):
            continue
        if _roughness(others, codes, weights, few.copies[known]) > _ROUGH:
            yield CategoryColumn(
                name=column.name,
                levels=tuple(map(int, values[np.argsort(-sizes, kind="stable")])),
                # The sample may have missed a rare code.
                pooled=not has_every_row and stats.range >= len(values),
                pooled_alike=False,
                had_missing=column.had_missing,
                weight=column.weight,
            )


def _is_numbering(values: Floats, sizes: Floats) -> bool:
    """Whether the values run like 1, 2, 3 or 101, 102 or 10, 20, and are not spread like a count.

    The sizes of a count or a rating rise to one peak and then tail off.
    """
    step = np.median(np.diff(values.astype(float)))
    numbers = values // step if step in (10, 100) and not (values % step).any() else values
    starts = re.fullmatch(r"0|1|100+1?|[1-9]01", str(int(numbers[0])))
    counts_up = np.median(np.diff(numbers.astype(float))) == 1
    one_peak = np.abs(np.diff(sizes, prepend=0, append=0)).sum() < 2.1 * sizes.max()
    # Codes are often numbered from the largest down, but then from 1.
    tails_off = sizes[-1] < sizes.max() / 4 and (values[0] == 0 or sizes[0] < sizes.max() / 2)
    return bool(counts_up and starts and not (one_peak and tails_off))


def _roughness(others: Floats, codes: Ints, weights: Floats, copies: Floats) -> float:
    """The least of three measures of how the codes' means of the other columns lack an order.

    They are the squared steps between neighbours (von Neumann's ratio), and what a line and a
    parabola leave unexplained. Each is taken less what chance gives.
    """
    rows, variances = effective_rows(weights, copies), others.var(axis=0)
    means, shares = group_means(others, codes, weights)
    filled = shares * rows >= _ROWS_PER_CODE
    if (count := int(filled.sum())) < _FEWEST_CODES:
        return 0
    shares = shares[filled]
    means = means[filled] - np.average(means[filled], 0, shares)
    between = shares @ means**2 - (count - 1) * variances / rows
    related = between > variances * _STANDARD_ERRORS * np.sqrt(2 * (count - 1)) / rows + 1e-12
    if not (related & (between > _LEAST_EXPLAINED * variances)).any():
        return 0
    means, chance = means[:, related], variances[related].sum() / rows
    # Each measure is a mean square: a weighted sum of squares over its degrees of freedom.
    steps = (np.diff(means, axis=0) ** 2).sum(axis=1) / (1 / shares[1:] + 1 / shares[:-1])
    squares = [steps.mean()]
    for degree in (1, 2):
        residuals = np.polyfit(np.arange(count), means, degree, w=np.sqrt(shares), full=True)[1]
        squares.append(residuals.sum() / (count - 1 - degree))
    return float((min(squares) - chance) / (between[related].sum() / (count - 1)))
