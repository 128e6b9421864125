"""Summaries merged from partitions, against those of the whole."""

from functools import reduce
from operator import add

import numpy as np
import pandas as pd
import pytest

from pandas_explain.table.cells.values import Values, any_of
from pandas_explain.table.columns import NumberColumn
from pandas_explain.table.rows import Rows
from pandas_explain.table.sampling import draw
from pandas_explain.table.sources import WEIGHTS, FrameSource, Partition
from pandas_explain.table.survey.statistics import Statistics
from pandas_explain.table.survey.tally import Tally

RNG = np.random.default_rng(0)


def statistics(data, weights=None, *, alone=False):
    values = Values(data, any_of(np.isnan(data)))
    return Statistics.of(values, weights, quartiles=True, alone=alone)


def merged(data, weights, ends):
    weight_parts = [None] * (len(ends) + 1) if weights is None else np.split(weights, ends)
    parts = map(statistics, np.split(data, ends), weight_parts)
    return reduce(add, (part for part in parts if part is not None))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "data",
    [
        np.where(RNG.random(1001) < 0.1, np.nan, RNG.normal(size=1001)),
        1e12 + RNG.normal(size=1001),
        2**62 + RNG.integers(1000, size=1001),
    ],
    ids=["missing", "far from zero", "large integers"],
)
def test_small_partitions_merge_exactly(data, weighted):
    weights = np.random.default_rng(1).integers(4, size=1001).astype(float) if weighted else None
    whole, parts = statistics(data, weights, alone=True), merged(data, weights, [1, 1, 300, 990])
    for name in ("count", "low", "high", "whole", "weight", "median", "quartile_range"):
        assert getattr(parts, name) == getattr(whole, name), name
    assert parts.deviation(3000) == pytest.approx(whole.deviation(3000), rel=1e-12)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("ordered", [False, True])
def test_the_median_of_large_partitions_is_within_a_thousandth_in_rank(ordered, weighted):
    rng = np.random.default_rng(2)
    data = rng.lognormal(size=400_000)
    data = np.sort(data) if ordered else data
    weights = rng.lognormal(0, 2, len(data)) * (np.arange(len(data)) > 9000) if weighted else None
    parts = merged(data, weights, [9000, *np.sort(rng.integers(9000, len(data), size=30))])
    assert np.average(data <= parts.median, weights=weights) == pytest.approx(0.5, abs=1e-3)
    whole = statistics(data, weights, alone=True)
    assert float(parts.quartile_range) == pytest.approx(float(whole.quartile_range), rel=3e-3)
    assert len(parts.sketch.values) <= 4096


def tally(values):
    codes, found = pd.factorize(np.asarray(values))
    return Tally.of(codes, found.tolist(), alone=False)[0]


@pytest.mark.parametrize(("distinct", "error"), [(10, 0), (3000, 0), (50_000, 0.05)])
def test_values_that_partitions_share_are_counted_once(distinct, error):
    values = np.random.default_rng(3).integers(distinct, size=200_000)
    values[::10] = 7
    parts = reduce(add, map(tally, np.array_split(values, 20)))
    assert parts.distinct == pytest.approx(len(set(values)), rel=error)
    assert parts.commonest(1) == (7,)
    assert parts.counts[7] == (values == 7).sum()


def test_an_integer_and_its_float_are_one_value():
    both = tally([1, 2]) + tally([2.0, 2.5])
    assert (both.distinct, both.counts[2]) == (3, 2)


def sample_of(weights, size, partitions):
    frame = pd.DataFrame({"x": np.arange(len(weights)), "weight": weights})

    class Parted(FrameSource):
        in_memory = False

        def reduce(self, step, merge):
            parts = (frame.iloc[rows] for rows in np.array_split(frame["x"].to_numpy(), partitions))
            weighted = (Partition(p, {WEIGHTS: p["weight"]}, alone=False) for p in parts)
            return reduce(merge, map(step, weighted))

    column = NumberColumn(name="x", median=0, whole=True)
    sample = draw(Rows(Parted(Partition(frame)), [column]), size, 0)
    return sample.block[column].data, sample


def test_a_sample_with_room_holds_every_weighted_row():
    rows, sample = sample_of(np.arange(10) % 3, 6, 13)
    assert sorted(rows) == [1, 2, 4, 5, 7, 8]
    assert sample.complete


def test_a_merged_sample_stands_for_every_part_of_the_table():
    weights = np.repeat([1.0, 0, 5, 2], 25_000)
    rows, sample = sample_of(weights, 8000, 40)
    assert len(set(rows)) == 8000
    totals = np.bincount(rows // 25_000, sample.weights)
    np.testing.assert_allclose(totals, [25_000, 0, 125_000, 50_000], rtol=0.1)
    # Partitions that shared a random stream would give the same places.
    assert len(set(rows % 2500)) > 2200
