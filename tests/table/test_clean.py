"""`clean=True` reads a table as people save it, and every view reads it alike."""

import datetime
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import pandas_explain.dask  # noqa: F401
from tests.checks import NO_WARNINGS, assert_agrees, fit
from tests.table.test_advice import DATE_LAYOUTS, NUMBER_SPELLINGS

pytestmark = NO_WARNINGS

#: No chain of replacements reads these, so they are left out with the pandas call.
BEYOND_CLEAN = ("trailing minus", "both decimal marks")
FANCY_DATES = ("%A, %B %d, %Y", "%Y%m%dT%H%M%S", "%a, %d %b %Y %H:%M:%S GMT")


def frame(cells):
    return pd.DataFrame({"x": cells})


def each_alone(df):
    """The value that is read from each cell, as the centre of a cluster of its own."""
    tree = fit(df, 1, clean=True)
    return [tree.with_data(df.iloc[[at]]).centers["x"].iloc[0] for at in range(len(df))]


@pytest.mark.parametrize("spelling", [s for s in NUMBER_SPELLINGS if s not in BEYOND_CLEAN])
def test_numbers_are_read_and_strays_are_missing(spelling):
    numbers, spell = NUMBER_SPELLINGS[spelling]
    df = frame([str(spell(number)) for number in numbers] * 3 + ["?", "#DIV/0!", None])
    np.testing.assert_allclose(each_alone(df[: len(numbers)]), numbers, atol=1e-6)
    tree = fit(df, 2, clean=True)
    assert "2 stray cells in x" in " ".join(tree.notes)
    assert_agrees(tree, df, text=False)
    real = frame([*numbers, *numbers, *numbers, *[np.nan] * 3])
    assert pickle.loads(pickle.dumps(tree)).predict(real).equals(tree.labels)


@pytest.mark.parametrize("spelling", BEYOND_CLEAN)
def test_what_sql_could_not_read_is_left_out_with_the_call(spelling):
    numbers, spell = NUMBER_SPELLINGS[spelling]
    df = frame(list(map(spell, numbers))).assign(y=np.arange(len(numbers)) % 3)
    with pytest.warns(UserWarning, match="convert with"):
        assert fit(df, clean=True).columns == ["y"]


@pytest.mark.parametrize(
    "layout",
    [layout for layout in DATE_LAYOUTS if layout not in FANCY_DATES and layout[-1] not in "0z"],
)
def test_dates_are_read(layout):
    dates = DATE_LAYOUTS[layout]
    df = frame([*dates.strftime(layout), "unknown", None])
    tree = fit(df, 3, clean=True)
    assert tree.predict(frame([*dates, None, None])).equals(tree.labels)
    assert tree.predict(frame(dates)).groupby(dates).first().diff().ne(0).sum() == 3
    assert_agrees(tree, df, text=False)


@pytest.mark.parametrize(
    ("cells", "other_reading"),
    [
        (["1,234", "5,678", "12,500"], "decimal=','"),
        (["€1.234", "€5.678", "€12.500"], "thousands"),
        (["04/09/2012", "05/01/2013", "01/02/2014"], "dayfirst=True"),
        (["04/19/2012", "25/01/2013", "01/02/2014"], "check the result"),
    ],
)
def test_a_spelling_that_could_mean_two_things_is_left_out(cells, other_reading):
    with pytest.warns(UserWarning, match=other_reading):
        assert fit(frame(cells).assign(y=[1, 2, 9]), clean=True).columns == ["y"]


@pytest.mark.parametrize(
    ("trained", "later"),
    [
        (["$1,200.50", "$80", "$9.25"], "1.234,5"),
        (["$1,200.50", "$80", "$9.25"], "€80"),
        (["1,5", "20,25", "7"], "1.5"),
        ([f"{n} kg" for n in range(30)], "5 lb"),
        (["25/01/2013", "01/02/2014"], "12/25/2020"),
        (["25/01/2013", "01/02/2014"], "2020-12-25"),
    ],
)
def test_another_spelling_later_is_an_error_and_never_a_wrong_value(trained, later):
    with pytest.raises(ValueError, match=r"Column 'x'.*is not spelt that way"):
        fit(frame(trained), clean=True).predict(frame([later]))


def test_whole_numbers_beside_a_comma_show_that_it_parts_thousands():
    numbers = [*range(100, 1000, 30), 1012]
    assert each_alone(frame([f"{number:,}" for number in numbers])) == pytest.approx(numbers)


def test_a_spreadsheets_real_cells_count_beside_its_text():
    assert each_alone(frame(["1.200,5", "3,25", 1.5, 2000])[:2]) == [1200.5, 3.25]
    tree = fit(frame(["1.200,5", "3,25", "1,75"]), clean=True)
    assert tree.with_data(frame(["3,5", 1.5])).centers["x"].iloc[0] == 2.5
    tree = fit(frame(["25/01/2013", "26/01/2013", "01/02/2020"]), clean=True)
    assert tree.predict(frame(["25/01/2013", datetime.datetime(2020, 2, 1)])).tolist() == [0, 1]


def test_look_alike_values_are_one_and_the_sql_lists_them():
    df = frame(["Café", "Café", "café", "CAFÉ ", "Cafe\u0301", " Bar", "bar", " Bar"])
    tree = fit(df, clean=True)
    assert tree.labels.tolist() == [0] * 5 + [1] * 3
    assert tree.centers["x"].tolist() == ["Café", "Bar"]
    assert_agrees(tree, df, text=False)


@pytest.mark.parametrize("method", ["search", "random", "imm"])
def test_being_missing_is_a_trait(method):
    rng = np.random.default_rng(0)
    df = pd.DataFrame({"income": rng.normal(50, 5, 300), "debt": rng.normal(0, 0.01, 300)})
    df = df.assign(debt=df["debt"].round() + np.repeat([5, 0], [90, 210]))
    df.loc[:89, "income"] = np.nan
    tree = df.explain_cluster.segment(
        2, method=method, rule_columns=["income"] if method == "search" else None
    )
    assert tree.labels.tolist() == [1] * 90 + [0] * 210
    assert tree.columns == ["income", "debt"] and np.isnan(tree.centers.loc[1, "income"])
    assert_agrees(tree, df)
    cut = tree.prune(0).split(0, "income", [None])
    assert str(cut.rules[1]) == "income is missing"
    assert cut.why(0).change[:1] == ("income",) and cut.why(299).change.value is None
    assert_agrees(
        pickle.loads(
            pickle.dumps(cut.split(2 + max(tree.prune(0).nodes.index), "income", 50))
        ).with_data(df),
        df,
    )


def test_empty_rows_have_a_label_and_no_say():
    rng = np.random.default_rng(0)
    df = pd.DataFrame({"x": rng.lognormal(size=200), "plan": rng.choice(list("abc"), 200)})
    padded = df.reindex(range(300))
    tree, without = (frame.explain_cluster.segment(4) for frame in (padded, df))
    assert pd.crosstab(tree.labels[:200], without.labels).gt(0).to_numpy().sum() == 4
    assert tree.cost == pytest.approx(without.cost) == tree.with_data(padded).cost
    assert "100 empty rows" in tree.notes[0] and tree.labels.notna().all()
    assert "7 empty rows" in fit(df.reindex(range(207))).notes[0]


def test_numbers_named_as_categories_are_categories():
    df = pd.DataFrame({"Region": [1, 2, 3] * 20, "rooms": [1, 2, 3] * 20})
    tree = df.explain_cluster.segment(1)
    assert str(tree.split(0, "Region", 2).rules[1]) == "Region = 2"
    assert str(tree.split(0, "rooms", 2).rules[1]) == "rooms > 2"


def test_dask_reads_what_pandas_reads():
    rng = np.random.default_rng(0)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 28, 400)), "D")
    df = pd.DataFrame(
        {
            "spend": [f"${n:,.2f}" for n in rng.lognormal(6, 1, 400)],
            "day": days.strftime("%d/%m/%Y"),
            "plan": rng.choice(["Pro", "pro ", "Basic"], 400),
        }
    ).reindex(range(405))
    df.loc[5, "spend"] = "?"
    lazy, tree = (
        dd.from_pandas(df, npartitions=5).explain_cluster.segment(4),
        df.explain_cluster.segment(4),
    )
    assert str(lazy) == str(tree)
    assert lazy.labels.compute().tolist() == tree.labels.tolist()
