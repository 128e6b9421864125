from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from pandas_explain.axes.bins import Bins

SHAPES = {
    "even": lambda rng: rng.uniform(-3, 70, 2000),
    "skewed": lambda rng: rng.lognormal(5, 1.5, 2000),
    "tiny": lambda rng: rng.lognormal(-12, 1.5, 2000),
    "counts": lambda rng: rng.lognormal(1, 1.3, 2000).astype(int),
    "both tails, far from zero": lambda rng: 5000 + rng.standard_t(1.5, 2000),
    "durations": lambda rng: pd.to_timedelta(rng.lognormal(6, 2, 2000).round(), unit="s"),
}


def binned(series, most=24):
    tree = pd.DataFrame({"x": series}).explain_cluster.fit(k=1, columns=["x"], scale="auto")
    [column] = tree._model.space.columns
    values = column.read(pd.Series(series))
    return Bins.over(column, values, np.ones(len(values)), most), values


@pytest.mark.parametrize("shape", SHAPES)
def test_bins_show_the_shape_and_hold_what_their_edges_say(shape):
    series = pd.Series(SHAPES[shape](np.random.default_rng(0)))
    bins, values = binned(series)
    assert bins.bent == (shape != "even") and 10 <= len(bins) <= 28
    expected = sum(series > bins.column.value(edge) for edge in bins.edges)
    assert bins.of(values).tolist() == expected.tolist()
    assert np.bincount(expected).max() < 0.3 * len(series)

    ticks = bins.ticks(42)
    assert len(ticks) >= 3
    for (here, first), (there, second) in pairwise(ticks):
        assert (there - here) * 42 / len(bins) > (len(first) + len(second)) / 2
    for position, text in ticks:
        value = bins.column.parse(text.replace(",", ""))
        assert 0 <= position <= len(bins)
        assert position == pytest.approx(np.searchsorted(bins.edges, value) + 0.5, abs=0.51)


def test_the_ticks_of_a_long_tail_are_powers_of_ten():
    bins, _ = binned(10 ** np.random.default_rng(0).normal(3, 0.8, 2000))
    assert {"100", "1,000", "10,000"} <= {text for _, text in bins.ticks(42)}


def test_small_integers_have_a_bar_each():
    bins, _ = binned([0, 0, 1, 2, 3])
    assert bins.ticks(42) == [(0.5, "0"), (1.5, "1"), (2.5, "2"), (3.5, "3")]
