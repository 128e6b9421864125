"""A saved tree comes back exactly."""

import copy
import dataclasses
import datetime
import json
import math
import pickle
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pandas_explain
from pandas_explain.export.saved import dumps, times
from pandas_explain.fitting import effort, options
from tests.export.frames import (
    CUTS,
    chain,
    every_kind,
    one_leaf,
    people,
    raw_orders,
    surveyed_orders,
)

#: Written by the first release. It must open in every later one, so never write it again.
SAMPLE = Path(__file__).with_name("saved-version-1.json")


def assert_same(first, second):
    """Field by field and type by type, so that a field which the format forgets is noticed."""
    pending = [(first._model, second._model)]
    while pending:
        a, b = pending.pop()
        if dataclasses.is_dataclass(a):
            pending += [(getattr(a, f.name), getattr(b, f.name)) for f in dataclasses.fields(a)]
        elif isinstance(a, dict):
            pending += [(a[key], b[key]) for key in {*a, *b}]
        elif isinstance(a, tuple):
            pending += zip(a, b, strict=True)
        elif isinstance(a, np.ndarray | float):
            np.testing.assert_array_equal(a, b)
        else:
            assert a is b or a == b
            assert isinstance(a, bool) == isinstance(b, bool)
    assert str(first) == str(second)
    assert first.rules == second.rules
    for table in (lambda t: t.summary(), lambda t: t.nodes, lambda t: t.centers):
        pd.testing.assert_frame_equal(table(first), table(second), check_exact=True)


@pytest.fixture
def reopened(tmp_path):
    def reopen(tree):
        tree.save(tmp_path / "tree.json")
        loaded = pandas_explain.load(tmp_path / "tree.json")
        assert_same(tree, loaded)
        return loaded

    return reopen


@pytest.mark.parametrize("column", CUTS)
def test_a_split_on_each_kind_of_column(column, reopened):
    df = every_kind()
    tree = one_leaf(df, columns=list(CUTS)).split(0, column, CUTS[column])
    loaded = reopened(tree)
    pd.testing.assert_series_equal(loaded.predict(df), tree.labels)
    assert loaded.to_markdown() == tree.to_markdown()
    assert loaded.to_sql("duckdb") == tree.to_sql("duckdb")


@pytest.mark.parametrize(
    "given",
    [
        {"objective": "kmedians_l1", "method": "random", "scale": None, "random_state": 2**70},
        {"objective": "kmedians_l2", "scale": "robust", "min_cluster_size": 0.05, "max_depth": 4},
        {"sample_weight": "age", "column_weights": {"income": 2.5, "ratio": 0}, "max_leaves": 6},
        {"method": "imm", "scale": "minmax"},
        {"min_cluster_size": 3},
    ],
)
def test_settings_and_skipped_columns(given, reopened):
    df = every_kind()[["age", "income", "ratio", "joined", "地区", "constant"]]
    assert "constant" in reopened(df.explain_cluster.fit(k=3, effort="fast", **given)).skipped


@pytest.mark.parametrize(
    ("option", "choices"),
    [("method", options.METHODS), ("scale", options.SCALES), ("effort", effort.EFFORTS)],
)
def test_the_format_holds_every_choice_of_a_fit(option, choices, reopened):
    for choice in choices:
        reopened(pd.DataFrame({"x": [1, 2, 8, 9]}).explain_cluster.fit(2, **{option: choice}))


LABELS = [
    *("", "年齢", "عمر", 'a"\\\n\u2028', 0, -(2**70), 0.1, 2.0, math.inf, np.nan, True),
    *(None, pd.NA, pd.NaT, np.int64(3), ("a", 1), ("a", ("b", None)), frozenset({1, 2}), b"\xff"),
    pd.Timestamp("2024-03-01 00:00:00.000000001"),
    pd.Timestamp("2024-10-27 00:30", tz="UTC").tz_convert("Europe/Paris"),
    pd.Timestamp("2024-03-01T10:00+05:30"),
    pd.Timedelta("-1 days 2h"),
    pd.Period("2024Q1"),
    pd.Period("2024-03-06", "W"),
    pd.Interval(0, 2.5, "left"),
    datetime.date(2024, 3, 1),
    datetime.time(9, 30),
    Decimal("1.10"),
]


@pytest.mark.parametrize("label", LABELS, ids=ascii)
def test_column_labels(label, reopened):
    df = pd.DataFrame([[1, 5], [2, 5], [8, 5], [9, 5]])
    df.columns = pd.Index([label, "constant"], dtype=object, tupleize_cols=False)
    tree = df.explain_cluster.fit(k=2, effort="fast")
    loaded = reopened(tree)
    assert loaded.predict(df).tolist() == tree.labels.tolist()
    assert loaded.with_data(df).prune(0).labels.nunique() == 1


def test_a_label_in_a_zone_without_a_name_keeps_its_offset():
    label = pd.Timestamp("2024-03-01", tz=datetime.timezone(datetime.timedelta(hours=9), "Office"))
    [read] = pickle.loads(pickle.dumps(one_leaf(pd.DataFrame({label: [1, 2, 8]})))).columns
    assert (read, str(read)) == (label, "2024-03-01 00:00:00+09:00")


def test_a_name_that_utf8_cannot_hold(tmp_path):
    people()[1].rename({0: "caf\udce9"}).save(tmp_path / "tree.json")
    assert json.loads((tmp_path / "tree.json").read_text("utf-8"))["version"] == 3
    assert pandas_explain.load(tmp_path / "tree.json").names[0] == "caf\udce9"


def test_a_label_that_cannot_be_saved_leaves_no_file(tmp_path):
    tree = one_leaf(pd.DataFrame({range(3): [1, 2, 8, 9]}))
    with pytest.raises(TypeError, match=r"range\(0, 3\), of type range, cannot be saved.*rename"):
        tree.save(tmp_path / "tree.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "pair", [("low", "高"), (3, 2**63 + 1), (0.5, 2.0), (False, True), ("1", 2), ("", "null")]
)
def test_levels_and_cluster_labels_of_each_type(pair, reopened):
    held = pd.Categorical([pair[0]] * 4 + [pair[1]] * 4)
    df = pd.DataFrame({"held": held, "given": pd.Series(list(held), dtype=object)})
    tree = df.explain_cluster.explain("given", columns=["held"], effort="fast")
    loaded = reopened(tree)
    assert {(type(label), label) for label in loaded.names} == {(type(v), v) for v in pair}
    pd.testing.assert_series_equal(loaded.predict(df), tree.labels)


def test_unknown_figures_are_null_in_strict_json(reopened):
    df, _ = people()
    tree = df.explain_cluster.explain("plan", effort="fast").with_data(df.drop(columns="plan"))
    assert math.isnan(reopened(tree).agreement)
    assert json.loads(dumps(tree._model), parse_constant=pytest.fail)["agreement"] is None


def test_large_integers_survive_a_reader_that_has_only_floats(tmp_path):
    df = every_kind()[["big"]]
    tree = one_leaf(df, columns=["big"]).split(0, "big", CUTS["big"])
    through_floats = json.loads(dumps(tree._model), parse_int=lambda digits: int(float(digits)))
    (tmp_path / "tree.json").write_text(json.dumps(through_floats))
    assert_same(tree, pandas_explain.load(tmp_path / "tree.json"))


@pytest.mark.parametrize(
    ("values", "cut", "written"),
    [
        (np.array(["0100-01-01", "9000-01-01"], "M8[s]"), datetime.date(1500, 6, 1), "1500-06-01"),
        (np.array([-2, 1], "M8[ns]"), pd.Timestamp(-1), "1969-12-31T23:59:59.999999999"),
        (
            pd.to_datetime(["2024-10-26", "2024-10-28"]).tz_localize("Europe/Paris"),
            "2024-10-27T01:30Z",
            "2024-10-27T02:30:00+01:00",
        ),
        (
            pd.to_datetime(["1900-01-01", "1960-01-01"]).tz_localize("America/St_Johns"),
            "1950-01-01",
            "1950-01-01T00:00:00-03:30",
        ),
        (np.array([-2, 1], "m8[ns]"), pd.Timedelta(0), "P0D"),
        (pd.to_timedelta(["-9 days", "3h"]), "-49h", "-P2DT1H"),
    ],
)
def test_times_are_exact_and_readable(values, cut, written, reopened):
    tree = one_leaf(pd.DataFrame({"t": values})).split(0, "t", cut)
    reopened(tree)
    assert json.loads(dumps(tree._model))["nodes"][0]["at_most"] == written


def test_written_times_mean_the_same_to_pandas():
    for count in np.random.default_rng(0).integers(-(2**62), 2**62, 100).tolist():
        assert pd.Timestamp(times.date_text(count, -12600)).value == count
        assert times.date_from(pd.Timestamp(count).isoformat(), zoned=False) == count
        assert pd.Timedelta(times.duration_text(count)).value == count
        assert times.duration_from(pd.Timedelta(abs(count)).isoformat()) == abs(count)


def test_an_edited_tree_keeps_its_ids_and_can_be_edited_again(reopened):
    df, tree = people()
    tree = tree.split(2, "age", 61).prune(1).rename({0: "Young"})
    loaded = reopened(tree)
    assert loaded.nodes.index.tolist() == [0, 1, 2, 5, 6]
    # One clause for age needs the old and the new split to share a column.
    again = loaded.with_data(df).split(1, "age", 25)
    assert "25 < age ≤ 40" in map(str, again.rules.values())
    assert_same(again, tree.with_data(df).split(1, "age", 25))


def test_a_tree_1000_deep(reopened):
    df, tree = chain(1000)
    assert reopened(tree).predict(df).tolist() == df["x"].tolist()
    assert pickle.loads(pickle.dumps(tree)).nodes["depth"].max() == 1000


def test_neither_file_nor_pickle_grows_with_the_rows():
    df, tree = people()
    large = tree.with_data(pd.concat([df] * 2000).assign(note="private"))
    for write in (lambda t: dumps(t._model).encode(), pickle.dumps):
        assert len(write(large)) < 1.5 * len(write(tree))
        assert b"private" not in write(large)


def test_a_pickle_needs_with_data_but_a_copy_does_not():
    df, tree = people()
    unpickled = pickle.loads(pickle.dumps(tree))
    assert_same(tree, unpickled)
    with pytest.raises(ValueError, match="with_data"):
        unpickled.prune(0)
    for other in (unpickled.with_data(df), copy.copy(tree), copy.deepcopy(tree)):
        pd.testing.assert_series_equal(other.labels, tree.labels)


def assert_holds(written, stored):
    """All that an earlier version stored is written again. A rule may be worded more shortly."""
    if isinstance(stored, dict):
        for key in stored.keys() - {"version", "rule"}:
            assert_holds(written[key], stored[key])
    elif isinstance(stored, list):
        for pair in zip(written, stored, strict=True):
            assert_holds(*pair)
    else:
        assert written == stored


def test_the_sample_of_version_1_opens_whole():
    tree, df = pandas_explain.load(SAMPLE), every_kind()
    stored = json.loads(SAMPLE.read_text("utf-8"))
    assert_holds(json.loads(dumps(tree._model)), stored)
    assert tree.columns == list(CUTS)
    assert {column.name for column in tree._model.tree.columns} == set(CUTS)
    assert tree.names[0] == "大客户 ($)"
    sizes = tree.predict(df).value_counts().to_dict()
    assert sizes == {cluster["label"]: cluster["rows"] for cluster in stored["clusters"]}
    # The scaling is read as it was meant, or the same rows would cost something else.
    again = tree.with_data(df)
    assert again.nodes["cost"].tolist() == pytest.approx([n["cost"] for n in stored["nodes"]])
    assert again.reference_cost == pytest.approx(stored["reference_cost"])
    for label, figure in again._model.figures.clusters.items():
        assert figure.center == pytest.approx(stored["clusters"][label]["center"], abs=1e-9)


def test_the_explained_sample_of_version_1_opens_whole():
    path = SAMPLE.with_name("saved-version-1-explained.json")
    tree = pandas_explain.load(path)
    assert_holds(json.loads(dumps(tree._model)), json.loads(path.read_text("utf-8")))
    assert list(tree.skipped) == [*SAMPLE_LABELS, "plan", "w"]
    df = pd.DataFrame({("age", 1): [20, 30, 60, 70], "plan": ["Basic", "Pro", "Pro", "Pro"]})
    assert tree.predict(df).tolist() == ["Basic", "Pro", "Pro", "Pro"]
    assert tree.with_data(df).agreement == 1


#: One of each tagged type, as the constant columns of the explained sample.
SAMPLE_LABELS = [
    *(-(2**70), math.inf, frozenset({1, 2}), b"\xff", Decimal("1.10"), pd.NaT),
    pd.Timestamp("2024-03-01 12:00", tz="Europe/Paris"),
    pd.Timedelta("90min"),
    pd.Period("2024Q1"),
    pd.Interval(0, 5),
    datetime.date(2024, 3, 1),
    datetime.time(9, 30),
]


def test_segments_with_all_that_version_2_added(reopened):
    reopened(raw_orders().explain_cluster.segment(4, outcomes=["churn", "visits"], effort="fast"))


def test_the_sample_of_version_2_opens_whole():
    path, df = SAMPLE.with_name("saved-version-2.json"), raw_orders()
    tree, stored = pandas_explain.load(path), json.loads(path.read_text("utf-8"))
    assert_holds(json.loads(dumps(tree._model)), stored)
    sizes = tree.predict(df).value_counts().to_dict()
    assert sizes == {cluster["label"]: cluster["rows"] for cluster in stored["clusters"]}
    again = tree.with_data(df)
    assert again.nodes["cost"].tolist() == pytest.approx([n["cost"] for n in stored["nodes"]])
    pd.testing.assert_frame_equal(again.compare(), tree.compare())
    assert tree.drift(df).columns["psi"].max() == 0


def test_the_sample_of_version_3_opens_whole():
    path, df = SAMPLE.with_name("saved-version-3.json"), surveyed_orders()
    tree, stored = pandas_explain.load(path), json.loads(path.read_text("utf-8"))
    assert_holds(json.loads(dumps(tree._model)), stored)
    is_keen = df["shops"].isin(["Often", "often ", "Always"]) & (df["income"] >= 40)
    is_earlier = pd.to_datetime(df["day"], dayfirst=True) <= "2024-07-01"
    expected = np.select(
        [is_keen, df["joined"] < 20230401, is_earlier],
        ["Keen", "Early", "Others: earlier day"],
        "Others: later day",
    )
    assert tree.predict(df, names=True).tolist() == expected.tolist()
    again = tree.with_data(df)
    assert again.nodes["cost"].tolist() == pytest.approx([n["cost"] for n in stored["nodes"]])
    pd.testing.assert_frame_equal(again.compare(), tree.compare())
    assert tree.refit(df).plain_rules[0] == tree.plain_rules[0]
