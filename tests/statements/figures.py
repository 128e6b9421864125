"""Means, intervals and marks from the rows, with pandas and SciPy, and a reader of their texts."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.statements.chains import UNSEEN

DAY, EPOCH = pd.Timedelta(days=1), pd.Timestamp("1970-01-01")
ARROWS = {"▲": 1, "▼": -1, "": 0}


class Figure(NamedTuple):
    """Dates and durations are in days."""

    mean: float
    low: float
    high: float
    overall: float
    #: From all rows, in their standard deviations.
    difference: float
    side: int
    share_of_total: float


class Truth:
    def __init__(self, values, labels, names, weighted):
        self.values, self.all_rows = values, np.ones(len(values), bool)
        #: Each cluster's rows as a mask, by its label and by its name.
        self.members = {cluster: (labels == cluster).to_numpy() for cluster in names}
        self.named = dict(zip(names.values(), self.members.values(), strict=True))
        self.weights = values["weight"].to_numpy(float) if weighted else np.ones(len(values))

    def numbers(self, heading, among_present):
        """For each row, what a heading such as `age`, `plan = Pro` or `plan: Pro` averages."""
        name, value = re.fullmatch(r"(\w+)(?:(?: = | is |: )(.+))?", heading).groups()
        cells = self.values[name]
        if value == "missing":
            return cells.isna().to_numpy(float)
        if value is None and cells.dtype == "category":
            return cells.cat.codes.where(cells.notna()).to_numpy(float)
        if value is None and cells.dtype.kind != "O":
            return np.array([as_number(cell) for cell in cells.tolist()])
        value = {None: "Yes", "another value": UNSEEN.get(name)}.get(value, value)
        has_it = (cells.astype(str) == value).to_numpy(float)
        return np.where(cells.isna() & among_present, np.nan, has_it)

    def figure(self, heading, members, *, among_present):
        """Of the rows in the mask `members`."""
        numbers = self.numbers(heading, among_present)
        counts = ~np.isnan(numbers) & (self.weights > 0)
        overall, variance, _ = _moments(numbers[counts], self.weights[counts])
        inside = counts & members
        if not inside.any():
            return Figure(np.nan, np.nan, np.nan, overall, np.nan, 0, np.nan)
        mean, spread, size = _moments(numbers[inside], self.weights[inside])
        if np.isin(numbers[counts], [0, 1]).all():
            low, high = _wilson(mean, size)
        else:
            low, high = _student(mean, spread, size)
        gap = mean - overall
        difference = gap / np.sqrt(variance) if variance > 0 else 0
        # Bonferroni's bound, less what a group shares with the whole that it is part of.
        clusters = len(self.members)
        allowed = stats.norm.isf(0.025 / (clusters if clusters > 2 else 1))
        allowed *= np.sqrt(1 - members.mean())
        margin = (mean - low if gap > 0 else high - mean) * max(1, allowed / stats.norm.isf(0.025))
        is_clear = abs(difference) * np.sqrt(members.sum()) > allowed > 0 and abs(gap) > margin
        totals = numbers * self.weights
        part = totals[inside].sum() / (totals[counts].sum() or np.nan)
        return Figure(mean, low, high, overall, difference, int(np.sign(gap) * is_clear), part)

    def precision_and_recall(self, cluster):
        """They count rows, whatever their weights."""
        members, given = self.members[cluster], (self.values["given"] == cluster).to_numpy()
        both = (members & given).sum()
        return [both / (rows.sum() or np.nan) for rows in (members, given)]

    def weight_share(self, members):
        return self.weights[members].sum() / self.weights.sum()


def _moments(numbers, weights):
    """The mean, the variance, and Kish's effective number of rows."""
    mean = np.average(numbers, weights=weights)
    variance = np.average((numbers - mean) ** 2, weights=weights)
    return mean, variance, weights.sum() ** 2 / (weights**2).sum()


def _student(mean, variance, size):
    if size < 1 + 1e-9:
        return np.nan, np.nan
    margin = stats.t.isf(0.025, size - 1) * np.sqrt(variance / (size - 1))
    return mean - margin, mean + margin


def _wilson(share, size):
    """The two true shares from which this one lies just 1.96 standard errors away."""
    pull = stats.norm.isf(0.025) ** 2 / size
    return np.sort(np.roots([1 + pull, -(2 * share + pull), share**2]).real)


def as_number(cell):
    if pd.isna(cell):
        return np.nan
    if isinstance(cell, pd.Timestamp):
        cell -= EPOCH
    return cell / DAY if isinstance(cell, pd.Timedelta) else float(cell)


def assert_equals(cell, number):
    """A DataFrame's cell. Dates and durations may be rounded to their column's step."""
    slack = {pd.Timestamp: 0.51, pd.Timedelta: 0.03}.get(type(cell), 1e-7)
    assert as_number(cell) == pytest.approx(number, rel=1e-7, abs=slack, nan_ok=True)


def assert_reads(text, number):
    """The text is the number, rounded to the digits that it shows."""
    if text == "–" or np.isnan(number):
        assert text == "–" and np.isnan(number), (text, number)
    elif re.match(r"\d{4}-\d\d-", text):
        assert abs(as_number(pd.Timestamp(text)) - number) < 1, (text, number)
    else:
        digits, unit = re.fullmatch(r"[<>]?(-?[\d,.]+) ?(.*)", text).groups()
        step = 0.01 if unit == "%" else pd.Timedelta(f"1 {unit}") / DAY if unit else 1
        slack = 0.5 * step / 10 ** len(digits.partition(".")[2])
        slack = 1e-9 + (0 if text in ("0%", "100%") else slack)
        assert abs(float(digits.replace(",", "")) * step - number) <= slack, (text, number)


def assert_marked(text, figure):
    """A figure with its arrow, if it has one."""
    number, arrow = re.fullmatch("(.*?)([▲▼]?)", text).groups()
    assert_reads(number, figure.mean)
    assert ARROWS[arrow] == figure.side, (text, figure)


def assert_size(text, members):
    """Such as `12 rows (5%)`."""
    rows, share = re.fullmatch(r"([\d,]+) rows? +\((.*)\)", text).groups()
    assert int(rows.replace(",", "")) == members.sum()
    assert_reads(share, members.mean())
