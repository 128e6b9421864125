"""Columns whose partitions differ from each other, or from the meta, read as they do in pandas."""

import datetime
from decimal import Decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from tests.dask.frames import assert_same_fit, from_parts

ROWS = 60


def fit(frame, k=3, **options):
    return frame.explain_cluster.fit(k, effort="fast", **options)


def parts_with(*columns):
    """A partition for each of these values of `x`, repeated, beside a column of noise."""
    rng, parts = np.random.default_rng(0), []
    for at, values in enumerate(columns):
        series = values if isinstance(values, pd.Series) else pd.Series(values)
        rows = ROWS + 7 * at
        x = series.take(np.arange(rows) % len(series)).reset_index(drop=True)
        part = pd.DataFrame({"x": x, "noise": rng.random(rows)})
        parts.append(part.set_axis(part.index + 1000 * at))
    return parts


def as_dtype(values, dtype):
    return pd.Series(values, dtype=dtype)


def ordered(values, levels=None):
    return pd.Series(pd.Categorical(values, levels, ordered=True))


NOTHING = as_dtype([None], object)
DAYS = pd.Series(pd.to_datetime(["2020-01-01", "2020-03-01"]))
#: The partitions of a column, and the dtype of the same column in one piece.
CASES = {
    "integers then floats": ([[1, 2], [7.5, np.nan], [20, 21]], float),
    "integers then missing": ([[1, 2], [np.nan], [20, 21]], float),
    "missing first": ([NOTHING, [1.5, 2], [20, 21]], float),
    "widths": ([as_dtype([1, 2], "int8"), as_dtype([300, None], "Int64"), [70_000]], "Int64"),
    "text numbers": ([["1", "2"], ["", " "], ["20.5", "21"]], object),
    "text numbers then words": ([["1", "2"], ["a", "b"], ["1", "c"]], object),
    "words then text numbers": ([["a", "b"], ["1", "2"], ["3"]], object),
    "numbers then text numbers": ([[1, 2], ["7", "8"], [20, 21]], object),
    "numbers then words": ([[1, 2], ["a", "b"], NOTHING, [3]], object),
    "codes in one partition": ([["10", "20"], ["007", "10"], ["30"]], object),
    "dates then text dates": ([DAYS, ["2021-06-01", "2022-01-01"], NOTHING], object),
    "date units": ([DAYS.dt.as_unit("s"), (DAYS + pd.Timedelta("400D 1ms")), NOTHING], "M8[us]"),
    "durations": (
        [
            as_dtype(["1s", "90s"], "m8[ns]").dt.as_unit("s"),
            as_dtype(["500.5s", None], "m8[ns]").dt.as_unit("ms"),
        ],
        "m8[ms]",
    ),
    "booleans then missing": ([[True, False], as_dtype([True, None], object)], object),
    "one value each": ([["a"], ["b"], ["c"]], object),
    "unknown categories": (
        [as_dtype(list(values), "category") for values in ("ab", "cb", "d")],
        object,
    ),
    "categories then text": ([as_dtype(["a", "b"], "category"), ["c", "a"]], object),
    "known order": (
        [ordered(values, ["low", "mid", "high"]) for values in (["high"], ["low", None], ["mid"])],
        pd.CategoricalDtype(["low", "mid", "high"], ordered=True),
    ),
    "order in part": (
        [ordered(["low", "high"], ["low", "high"]), ordered(["mid"], ["low", "mid", "high"])],
        pd.CategoricalDtype(["low", "mid", "high"], ordered=True),
    ),
    "unknown order": (
        [ordered(["c", "d"]), NOTHING, ordered(["a", "c"]), ordered(["b"])],
        pd.CategoricalDtype(list("abcd"), ordered=True),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_column_reads_as_it_does_in_one_piece(case):
    columns, dtype = CASES[case]
    parts = parts_with(*columns)
    whole = pd.concat([part.astype({"x": object}) for part in parts]).astype({"x": dtype})
    options = {"column_weights": {"noise": 0.05}}
    tree = fit(from_parts(parts), **options)
    assert any("x " in str(rule) for rule in tree.rules.values())
    assert_same_fit(tree, fit(whole, **options))
    assert tree.predict(whole).tolist() == tree.labels.compute().tolist()


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ([NOTHING, [np.nan]], "empty"),
        ([[5], [5.0], ["5"]], "constant"),
        ([["a", "b"], [["a"], ["b"]]], "not numbers, dates or categories"),
    ],
)
def test_unusable_columns_are_skipped(columns, reason):
    assert reason in fit(from_parts(parts_with(*columns))).skipped["x"]


def test_a_placeholder_in_one_partition_gets_the_advice_of_pandas():
    parts = parts_with(range(50), range(50, 100), ["7", "n/a"])
    with pytest.warns(UserWarning, match="numbers mixed with text such as 'n/a'"):
        assert "x" in fit(from_parts(parts)).skipped


def test_conflicting_orders_give_a_warning_and_plain_categories():
    parts = parts_with(ordered(["a", "b"], ["a", "b"]), ordered(["a", "b"], ["b", "a"]))
    with pytest.warns(UserWarning, match="'x' is used without an order"):
        tree = fit(from_parts(parts), 2, columns=["x"])
    assert {"x = a", "x = b"} & set(map(str, tree.rules.values()))


def test_a_time_zone_in_some_partitions_is_an_error():
    with pytest.raises(ValueError, match="'x' has a time zone in some partitions"):
        fit(from_parts(parts_with(DAYS, DAYS.dt.tz_localize("UTC"))))


def test_row_numbers_are_skipped_but_values_that_repeat_across_partitions_are_not():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"n": np.arange(40_000), "shop": rng.integers(8000, size=40_000)})
    frame = frame.assign(shop="s" + frame["shop"].astype(str), tag="t" + frame["n"].astype(str))
    tree = fit(dd.from_pandas(frame.assign(x=rng.random(40_000)), npartitions=16), method="imm")
    assert tree.columns == ["shop", "x"]
    assert set(tree.skipped) == {"n", "tag"}


@pytest.mark.parametrize(
    "values",
    [
        ["north", "south", None, "west"],
        [True, False, None],
        [Decimal("1.5"), Decimal("20.25"), Decimal("90"), None],
        [datetime.date(2020, 1, 1), datetime.date(2021, 1, 1), datetime.date(2024, 1, 1)],
    ],
    ids=["text", "booleans", "decimals", "dates"],
)
def test_objects_that_dask_turns_into_strings_keep_their_clusters(values):
    [frame] = parts_with(as_dtype(values, object))
    ddf = dd.from_pandas(frame, npartitions=4)
    assert isinstance(ddf["x"].dtype, pd.StringDtype)
    tree, expected = fit(ddf, columns=["x"]), fit(frame, columns=["x"])
    assert tree.labels.compute().tolist() == expected.labels.tolist()
    assert tree.predict(frame).tolist() == expected.labels.tolist()


def test_categories_that_dask_does_not_know():
    frame = pd.DataFrame({"x": np.repeat(list("abcd"), [40, 30, 20, 10])})
    ddf = dd.from_pandas(frame, npartitions=5).astype("category")
    assert not ddf["x"].cat.known
    assert_same_fit(fit(ddf), fit(frame.astype("category")))


def test_column_labels_need_not_be_text():
    frame = pd.DataFrame(np.random.default_rng(0).random((200, 3)))
    assert_same_fit(fit(dd.from_pandas(frame, 3), columns=[2, 0]), fit(frame, columns=[2, 0]))
