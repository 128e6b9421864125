"""Whom to call first: each cluster's part of a yes/no outcome, and of an amount on those rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..table.columns import Column
from ..table.survey.identifiers import name_words
from .features import Feature
from .formats import mean_format, share_text, with_unit
from .summary import Summary

# Numbers under such a name do not add up to anything.
_NO_AMOUNT = re.compile(
    r"(?<![a-z])(?:age|year|tenure|score|rating|rate|ratio|share|pct|percent|nps)s?(?![a-z])"
)


class Stake(NamedTuple):
    #: The share of "yes". Its `parts` are each cluster's share of the rows that have a yes.
    cases: Feature
    amount: Column
    #: By cluster, the sum of the amount on those rows, and that as a share of all clusters' sum.
    totals: Floats
    shares: Floats

    @property
    def order(self) -> list[int]:
        """The clusters' places, the one with most at stake first."""
        return list(np.argsort(-self.shares, kind="stable").tolist())

    @property
    def case_texts(self) -> list[str]:
        return [share_text(part) for part in self.cases.parts[: len(self.totals)]]

    @property
    def share_texts(self) -> list[str]:
        return [share_text(share) for share in self.shares]

    @property
    def total_texts(self) -> list[str]:
        """For each cluster, and then for all."""
        totals = [*self.totals.tolist(), float(self.totals.sum())]
        write = with_unit(mean_format(totals), self.cases.wording, self.amount.name)
        return [write(total, 0) for total in totals]


def stakes(summary: Summary) -> Iterator[Stake]:
    """For each amount among the outcomes, on the rows where the first yes/no outcome is yes."""
    model, k = summary.model, len(summary.clusters)
    cases = next((f for f in summary.outcomes if f.column is model.yes_no_outcome), None)
    for column, sums in model.amounts_among_yes:
        name = str(column.name)
        adds_up = "%" not in name and not _NO_AMOUNT.search(name_words(name))
        if cases is None or not cases.is_share or sums is None or not adds_up:
            continue
        mean = summary.features_from(column, sums, among_present=True)[0]
        shares = mean.parts[:k]
        if mean.overall > 0 and not (shares < -1e-12).any():
            # A cluster without such rows has no mean, and no part of the total.
            shares = np.nan_to_num(shares).clip(0)
            yield Stake(cases, column, shares * mean.overall * sums.weights[:, 0].sum(), shares)
