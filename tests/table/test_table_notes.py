"""What `segment` says of a table is true, and its code does what it says."""

import io

import numpy as np
import pandas as pd
import pytest

import pandas_explain  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore:.*an outlier can take")

ROWS = 400


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def segment(df):
    return df.explain_cluster.segment(2, effort="fast")


def advice(df):
    return [note for note in segment(df).notes if "fit again: " in note]


def followed(df):
    """The frame after every note's code has run on it."""
    names = {"df": df.copy(), "pd": pd, "np": np}
    for note in advice(df):
        exec(note.partition("fit again: ")[2], names)
    assert not advice(names["df"])
    return names["df"]


@pytest.mark.parametrize("stored", [int, "Int64", str])
def test_codes_are_blanked_only_in_their_own_columns(rng, stored):
    df = pd.DataFrame({name: rng.integers(1, 5, ROWS) for name in ("trust", "it's")})
    df["step"] = rng.integers(1, 16, ROWS)
    df.iloc[::12, :2], df.iloc[5::12, 2] = 9, 99
    assert followed(df.astype(stored)).isna().equals(df == [9, 9, 99])


@pytest.mark.parametrize("rows", [ROWS, 30_000])
@pytest.mark.parametrize(
    ("name", "low", "high", "errors"),
    [
        ("Age", 18, 90, [-3, 8_000_000_000]),
        ("customer_age", 18, 90, [140]),
        ("Year_Birth", 1940, 2000, [1893, 1900]),
        ("Jahrgang", 1940, 2000, [1028]),
        ("income", 20_000, 160_000, [666_666]),
    ],
)
def test_impossible_values_are_named_and_only_they_are_blanked(rng, rows, name, low, high, errors):
    df = pd.DataFrame({name: [*errors, *rng.integers(low, high, rows)]})
    [note] = advice(df)
    assert note.startswith(f"{name} goes ") and f" to {errors[0]}" in note
    assert np.flatnonzero(followed(df)[name].isna()).tolist() == list(range(len(errors)))


def test_code_works_on_numbers_held_as_text(rng):
    amounts = [*rng.integers(900, 2000, ROWS), 70_000_001]
    df = pd.DataFrame({"paid": [f"${amount:,}" for amount in amounts]})
    assert np.flatnonzero(followed(df)["paid"].isna()).tolist() == [ROWS]


def test_long_tails_and_rare_flags_hold_no_impossible_values(rng):
    df = pd.DataFrame({f"x{at}": rng.lognormal(3, 1 + at / 20, ROWS) for at in range(20)})
    df["flag"], df["house_age"] = np.arange(ROWS) == 0, rng.gamma(2, 25, ROWS)
    assert not advice(df.astype(float))


def test_a_row_of_totals_is_dropped_wherever_it_stands(rng):
    df = pd.DataFrame(rng.integers(1, 99, (40, 2)), columns=["units", "sales"])
    assert followed(pd.concat([df.sum().to_frame().T, df])).equals(df)


@pytest.mark.parametrize(("separator", "options"), [(";", 4), (", ", 12), ("|", 7)])
def test_ticked_boxes_get_the_call_that_parts_them(rng, separator, options):
    names, ticks = np.array([f"Hobby {at}" for at in range(options)]), rng.random((ROWS, options))
    cells = [separator.join(names[row]) or None for row in ticks < 0.4]
    df = pd.DataFrame({"likes": cells, "x": rng.normal(size=ROWS)}, index=np.arange(ROWS) // 2)
    parted = followed(df)
    assert np.array_equal(parted[[f"likes: {name}" for name in names]], ticks < 0.4)


def test_several_columns_of_ticked_boxes_share_one_call(rng):
    names, ticks = np.array(list("ABCDE")), rng.random((3, ROWS, 5)) < 0.4
    df = pd.DataFrame({f"q{at}": [";".join(names[row]) for row in ticks[at]] for at in range(3)})
    df = df.mask(df == "")
    [note] = advice(df)
    assert note.count("get_dummies") == 1
    assert np.array_equal(followed(df), np.hstack(ticks))


def test_a_mild_skew_or_a_few_odd_values_are_no_long_tail(rng):
    df = pd.DataFrame({"years": 18 + rng.exponential(2.5, ROWS), "cm": rng.normal(172, 9, ROWS)})
    df["gain"], df["spend"] = rng.normal(0, 1, ROWS), rng.lognormal(3, 1, ROWS)
    df.loc[0, ["cm", "gain"]] = 62, 14
    assert segment(df).notes[-1].startswith("spend has a long tail")


def test_the_note_on_impossible_values_claims_no_range_that_the_rows_lack(rng):
    [note] = advice(pd.DataFrame({"born": [1893, *rng.integers(1940, 1997, ROWS)]}))
    assert note.startswith("born goes down to 1893, though very few of its values are below 1901.")


def test_a_rating_of_country_music_is_no_code_but_a_region_beside_it_is(rng):
    names = ["Folk", "Country", "Pop", "Rock", "Region", "Channel"]
    df = pd.DataFrame(rng.integers(1, 6, (ROWS, 6)), columns=names)
    assert "Region and Channel hold codes, which count as categories." in segment(df).notes


def test_a_forms_timestamp_gets_no_advice_unless_it_is_asked_for(rng):
    times = pd.date_range("2023-06-04", periods=ROWS, freq="47min")
    df = pd.DataFrame({"Timestamp": times.strftime("%Y/%m/%d %I:%M:%S %p GMT+5:30")})
    df["x"] = rng.normal(size=ROWS)
    assert segment(df).skipped == {"Timestamp": "a timestamp, held as text"}
    with pytest.raises(ValueError, match="to_datetime"):
        df.explain_cluster.segment(columns=list(df))


def test_names_and_places_are_no_ticked_boxes(rng):
    people = [f"{a}, {b}" for a in ("Ng", "Roe", "Diaz") for b in ("Al", "Bo", "Cy")]
    places = ["Austin, TX", "Dallas, TX", "Reno, NV", "Paris", "Washington, DC, USA"]
    assert not advice(pd.DataFrame({"a": rng.choice(people, ROWS), "b": rng.choice(places, ROWS)}))


def test_no_advice_blanks_text_that_says_something(rng):
    cells = [*map(str, rng.integers(1, 60, ROWS)), *["lots"] * 100]
    with pytest.warns(UserWarning, match="'lots', in 20% of rows"):
        tree = segment(pd.DataFrame({"cups": cells, "x": rng.normal(size=len(cells))}))
    assert "coerce" not in tree.skipped["cups"]


@pytest.mark.parametrize("scale", [np.arange(1, 6), np.arange(11), np.arange(1, 11) / 2])
def test_a_rating_has_no_long_tail(rng, scale):
    chances = 3.0 ** np.arange(len(scale))
    df = pd.DataFrame({"liked": rng.choice(scale, ROWS, p=chances / chances.sum())})
    df["spend"] = rng.lognormal(3, 1, ROWS)
    assert "spend has a long tail" in segment(df).notes[-1]


def test_a_title_above_the_header_is_noticed_though_clean_reads_the_columns(rng):
    df = pd.DataFrame({"age": rng.integers(18, 70, ROWS), "size": rng.normal(size=ROWS)})
    df["visits"] = rng.choice(["Never", "Rarely", "Often"], ROWS)
    with pytest.warns(UserWarning, match="skiprows"):
        segment(pd.read_csv(io.StringIO("Customers,,,\n" + df.to_csv(index_label="id"))))


def test_routine_choices_take_three_lines_and_skipped_columns_one_for_each_reason(rng):
    df = pd.DataFrame(
        {
            "paid": [f"${amount:.2f}" for amount in rng.lognormal(3, 1, ROWS)],
            "joined": pd.date_range("2020", periods=ROWS).strftime("%d/%m/%Y"),
            "visits": rng.choice(["Never", "Rarely", "Often", "often", "Don't know"], ROWS),
            "region": rng.integers(4, size=ROWS),
            "ratio": rng.normal(size=ROWS),
            "took": [f"{at // 60}:{at % 60:02d}:00" for at in range(ROWS)],
            **{"user_id": range(ROWS), "one": 1, "shop_id": range(ROWS), "two": 2},
        }
    )
    df.loc[0, ["paid", "ratio"]] = "?", np.inf
    with pytest.warns(UserWarning, match="'took' was left out"):
        tree = segment(df.reindex(range(ROWS + 1)))
    routine = [note for note in tree.notes if any(name in note for name in df)]
    assert len(routine) == 3 and all(name in " ".join(routine) for name in tree.columns)
    lines = str(tree).splitlines()
    assert "Skipped user_id and shop_id: identifier, by its name" in lines
    assert "Skipped one and two: constant" in lines
    assert str(tree).index("Skipped took") < str(tree).index(tree.notes[0])
    assert "one and two were left out: constant" in tree.report()


def test_the_filter_for_unanswered_questions_drops_answers_off_the_scale(rng):
    df = pd.DataFrame(rng.choice(["Never", "Rarely", "Often"], (ROWS, 5)), columns=list("abcde"))
    df["age"] = rng.normal(40, 9, ROWS)
    df.iloc[:60, :5], df.iloc[60:120, :5] = "Don't know", None
    notes = df.explain_cluster.segment(4, effort="fast").notes
    [note] = [note for note in notes if "others only, use " in note]
    assert eval(note.partition("only, use ")[2].rstrip("."), {"df": df}).equals(df[120:])


@pytest.mark.parametrize(
    ("values", "is_noted"), [([" Male", "Female"], False), ([" Male", "Male", "Female"], True)]
)
def test_spellings_are_noted_only_where_a_value_has_two(rng, values, is_noted):
    df = pd.DataFrame({"gender": rng.choice(values, ROWS), "age": rng.normal(40, 9, ROWS)})
    assert any("differ only in case" in note for note in segment(df).notes) == is_noted
