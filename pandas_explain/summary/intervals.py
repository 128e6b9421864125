"""95% intervals, and the one test of whether a group differs from all rows beyond chance.

Sizes in intervals are Kish's effective number of rows, which is their count if all weigh the same.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from ..core.arrays import Floats, Ints, Mask

# The chance that an interval misses, and that a column unrelated to the clusters gets any mark.
_ALPHA = 0.05
_NORMAL_QUANTILE = ndtri(1 - _ALPHA / 2)


@dataclass(frozen=True)
class Groups:
    """The sets of rows that a summary describes: the clusters, and then any nodes."""

    #: The positions of each group's leaves.
    leaves: Sequence[Sequence[int]]
    rows: Ints
    n_clusters: int

    def beyond_chance(self, differences: Floats) -> Mask:
        """Whether as many rows, taken at random, would hardly lie so many deviations from all."""
        return np.abs(differences) * np.sqrt(self.rows) > self._errors_allowed

    def beyond_margin(self, gaps: Floats, margins: Floats) -> Mask:
        """The same by each group's interval, which also knows of weights and missing values."""
        return np.abs(gaps) > margins * np.maximum(1, self._errors_allowed / _NORMAL_QUANTILE)

    @cached_property
    def _errors_allowed(self) -> Floats:
        """How many standard errors chance may put between a group and all rows, which hold it.

        With Bonferroni's correction, since of fifty clusters two or three miss an interval anyway.
        """
        comparisons = self.n_clusters if self.n_clusters > 2 else 1
        rest = 1 - self.rows / self.rows[: self.n_clusters].sum()
        return np.where(rest > 0, ndtri(1 - _ALPHA / 2 / comparisons) * np.sqrt(rest), np.nan)


def divide(numerator: Floats, denominator: Floats) -> Floats:
    """NaN where the denominator is 0."""
    return np.asarray(numerator / np.where(denominator != 0, denominator, np.nan))


def student_interval(means: Floats, variances: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    freedom = np.where(sizes > 1 + 1e-9, sizes - 1, np.nan)
    margins = stdtrit(freedom, 1 - _ALPHA / 2) * np.sqrt(variances / freedom)
    return means - margins, means + margins


def wilson_interval(shares: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    pull = _NORMAL_QUANTILE**2 / sizes
    middles = (shares + pull / 2) / (1 + pull)
    margins = np.sqrt(np.maximum(pull * shares * (1 - shares), 0) + pull**2 / 4) / (1 + pull)
    lows = np.where(shares > 0, middles - margins, shares)
    return lows, np.where(shares < 1, middles + margins, shares)
