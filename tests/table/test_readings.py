"""Under `clean`: open ends, infinities, dates as integers, and strays among dates."""

import datetime

import duckdb
import numpy as np
import pandas as pd
import pytest

from pandas_explain import load
from tests.checks import cut, fit
from tests.export.sql_spelt_cases import READINGS

pytestmark = pytest.mark.filterwarnings("ignore:.*an outlier can take")

DAYS = pd.date_range("2022-07-01", periods=365)


def sides(tree, values):
    left = tree._model.tree.leaves[1].cluster
    return "".join("RL"[label == left] for label in tree.predict(pd.DataFrame({"x": values})))


def cut_at(values, threshold):
    return cut(pd.DataFrame({"x": values}), "x", threshold, clean=True)


@pytest.mark.parametrize(
    ("spelt", "low", "high"),
    [
        ("{}", "<1.5", "35+"),
        ("{}", "Less than 1 year", "More than 50 years"),
        ("${}", "under $1", "$1,000 or more"),
        ("{} kg", "≤ 1 kg", ">= 100 kg"),
    ],
)
def test_an_open_end_is_its_number(spelt, low, high):
    values = [*map(spelt.format, range(2, 35)), *[low, high, "Don't know"] * 9]
    assert sides(cut_at(values, 1.75), [low, high, "Don't know"]) == "LRR"
    assert sides(cut_at(values, 34), [low, high, "Don't know"]) == "LRL"


def test_a_few_infinities_are_missing_and_many_are_an_error():
    values = np.append(np.arange(40) / 2, [np.inf, np.inf, -np.inf])
    tree = cut_at(values, 15)
    assert sides(tree, [np.inf, -np.inf, np.nan, 16]) == "LLLR"
    assert "3 infinite values in x" in " ".join(tree.notes)
    for frame, clean in ((values, False), (values[-20:], True)):
        with pytest.raises(ValueError, match="infinite values"):
            fit(pd.DataFrame({"x": frame}), clean=clean)


@pytest.mark.parametrize("dtype", [int, float, "Int64"])
def test_integer_dates_give_the_tree_of_real_dates(dtype):
    integers = pd.DataFrame({"x": DAYS.strftime("%Y%m%d").astype(int).astype(dtype)})
    tree, dated = fit(integers, 3, clean=True), fit(pd.DataFrame({"x": DAYS}), 3, clean=True)
    assert list(map(str, tree.rules.values())) == list(map(str, dated.rules.values()))
    assert tree.predict(pd.DataFrame({"x": DAYS})).equals(tree.labels)
    assert "2022-" not in str(fit(integers, 3))


def test_amounts_of_eight_digits_are_no_dates():
    amounts = np.random.default_rng(0).integers(20_200_101, 20_231_231, 30)
    assert sides(cut_at(amounts, 20_219_999), [20_219_999, 20_220_000]) == "LR"


@pytest.mark.parametrize("rows", [50, 3000])
@pytest.mark.parametrize(
    ("cell", "side"), [("1899-03-04", "L"), ("unknown", "R"), ("4/3/1899", "R"), (0, "R")]
)
def test_a_workbook_s_dates_may_have_another_cell(rows, cell, side):
    start = datetime.datetime(1980, 1, 1)
    cells = [start + datetime.timedelta(days) for days in range(rows)]
    frame = pd.DataFrame({"x": [cells[0], cell, *cells[1:]]})
    for training in (frame["x"], cells):
        tree = cut_at(training, "1980-01-10")
        assert sides(tree, frame["x"]) == "L" + side + "L" * 9 + "R" * (rows - 10)
    # DuckDB takes such a column for text or for times, by which cells it samples.
    tree = cut_at(frame["x"], "1980-01-10")
    for stored in (frame.astype(str).replace("4/3/1899", ""), pd.DataFrame({"x": cells})):
        found = duckdb.from_df(stored).select(tree.to_sql("duckdb")).fetchall()
        assert [label for (label,) in found] == tree.predict(stored).tolist()


def test_a_later_stray_among_iso_dates_is_missing_only_under_clean():
    frame = pd.DataFrame({"x": DAYS.strftime("%Y-%m-%d")})
    tree, later = cut_at(frame["x"], "2022-08-01"), ["2022-07-02", "n/a", "2022-02-30"]
    assert sides(tree, later) == "LRR"
    assert tree.drift(pd.DataFrame({"x": [*frame["x"], *later]})).verdict == "stable"
    assert "2022-08-01" in tree.to_sql("redshift") and "TRY_CAST" in tree.to_sql("tsql")
    with pytest.raises(ValueError, match="'02/07/2022' is not spelt that way"):
        sides(tree, ["02/07/2022", "n/a"])
    with pytest.raises(ValueError, match="'n/a' is not spelt that way"):
        sides(cut(frame, "x", "2022-08-01"), later)


@pytest.mark.parametrize("name", READINGS)
def test_saved_and_refitted_trees_keep_their_readings(name, tmp_path):
    values, thresholds, later = READINGS[name]
    frame = pd.DataFrame({"x": values * 9})
    later = pd.DataFrame({"x": [*values * 20, *later]})
    tree = cut(frame, "x", thresholds[0], clean=True, columns=["x"])
    tree.save(tmp_path / "tree.json")
    loaded = load(tmp_path / "tree.json")
    assert loaded._model.space == tree._model.space
    refitted = loaded.refit(later)
    assert refitted.labels.equals(refitted.predict(later))
    before, after = (t._model.space.column("x").read(later["x"]) for t in (tree, refitted))
    is_learnt = later["x"].isin(["Always", "OFTEN"])
    assert np.array_equal(before.is_missing() & ~is_learnt, after.is_missing())
