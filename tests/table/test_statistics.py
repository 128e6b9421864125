"""Sums, quantiles and sketches of long columns, against sorting and exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from pandas_explain.core.quantiles import quantile
from pandas_explain.table.cells.values import Values
from pandas_explain.table.survey.exact_sums import exact_sum
from pandas_explain.table.survey.statistics import Statistics

RNG = np.random.default_rng(0)
SIZE = 50_000
COLUMNS = {
    "long tail": RNG.lognormal(0, 2, SIZE),
    "half zeros": RNG.normal(size=SIZE) * (RNG.random(SIZE) < 0.5),
    "flag": np.arange(SIZE, dtype=np.int8) % 2,
    "float16": RNG.normal(size=SIZE).astype(np.float16),
    "counts": RNG.zipf(1.6, SIZE) % 10**6,
    "row numbers": np.arange(SIZE),
}
WEIGHTS = {"plain": None, "weighted": RNG.lognormal(size=SIZE) * (RNG.random(SIZE) < 0.9)}


@pytest.mark.parametrize("unit", [1e-310, 1, 1e300])
def test_a_sum_keeps_its_digits_at_any_magnitude(unit):
    terms = RNG.uniform(-0.2, 1, 1000) * unit
    exact = sum(map(Fraction, terms.tolist()))
    assert abs(exact_sum(terms) / exact - 1) < 1e-15


@pytest.mark.parametrize("name", COLUMNS)
@pytest.mark.parametrize("share", [Fraction(1, 4), Fraction(1, 2)], ids=str)
def test_quantiles_are_exact(name, share):
    data, counts = COLUMNS[name], np.arange(SIZE) % 3 + 1
    for weights, repeated in [(None, data), (counts * 1.0, data.repeat(counts))]:
        expected = np.quantile(repeated.astype(float), float(share))
        assert float(quantile(data, weights, share)) == pytest.approx(expected, rel=1e-14)


def test_a_quantile_is_exact_when_one_row_has_most_of_the_weight():
    weights = np.full(SIZE, 0.5)
    weights[123] = SIZE
    assert quantile(COLUMNS["row numbers"], weights, Fraction(1, 2)) == 123


@pytest.mark.parametrize("name", COLUMNS)
@pytest.mark.parametrize("weighting", WEIGHTS)
def test_statistics_ignore_order_and_the_sketch_follows_the_column(name, weighting):
    data, weights = COLUMNS[name], WEIGHTS[weighting]
    first, second = (
        Statistics.of(
            Values(data[rows]), None if weights is None else weights[rows], quartiles=True
        )
        for rows in (np.arange(SIZE), np.random.default_rng(1).permutation(SIZE))
    )
    for field in ("weight", "total", "squares", "median", "quartile_range"):
        assert getattr(first, field) == getattr(second, field), field
    values, masses = first.sketch.values.data, first.sketch.masses
    np.testing.assert_array_equal(values, second.sketch.values.data)
    np.testing.assert_array_equal(masses, second.sketch.masses)

    assert masses.sum() == pytest.approx(SIZE if weights is None else weights.sum())
    for value in values[100::400]:
        share = np.average(data <= value, weights=weights)
        assert np.average(values <= value, weights=masses) == pytest.approx(share, abs=0.02)
    assert name != "row numbers" or len(set(values.tolist())) == len(values)
