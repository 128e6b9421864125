"""What the page asks for on demand, against pandas: the sides of splits, and typical rows."""

import json

import numpy as np
import pandas as pd
import pytest

from pandas_explain.summary.formats import share_text
from tests.rule_parser import rows_meeting
from tests.statements.figures import assert_reads
from tests.widget import frames
from tests.widget.bridge import Wire


def in_engine(df, engine):
    if engine == "pandas":
        return df
    module = pytest.importorskip(engine, reason=f"needs {engine}")
    if engine == "dask.dataframe":
        return module.from_pandas(df, npartitions=2)
    if engine == "pyarrow":
        return module.Table.from_pandas(df, preserve_index=False)
    return module.from_pandas(df).lazy() if engine == "polars" else module.from_df(df)


def assert_sides(sides, rows, left):
    for side, part in zip(sides, (rows[left], rows[~left]), strict=True):
        assert side["count"] == f"{len(part):,}"
        assert side["share"] == share_text(len(part) / len(rows))
        known = part.dropna(subset="churn")
        assert_reads(side["outcomes"][0], np.average(known.churn == "Yes", weights=known.weight))
        assert_reads(side["outcomes"][1], np.average(part.spend, weights=part.weight))


@pytest.mark.parametrize(("engine", "size"), [("pandas", 50_000), ("dask.dataframe", 600)])
def test_the_sides_of_suggestions_and_of_stops_are_those_of_all_rows(engine, size):
    rng = np.random.default_rng(0)
    df = frames.with_outcomes(frames.customers(size))
    df = df.assign(weight=rng.integers(1, 4, size), spend=rng.gamma(2, df.age))
    df.loc[rng.random(size) < 0.1, "churn"] = None
    options = {"outcomes": ["churn", "spend"], "sample_weight": "weight", "effort": "fast"}
    wire = Wire(frames.four_leaves(df, **options).with_data(in_engine(df, engine)).widget())

    young = df[df.age <= 45]
    stops = wire.widget._view["nodes"][1]["chart"]["stops"]
    for stop, sides in zip(stops, wire.ask("sides", node=1, stops=stops)["result"], strict=True):
        assert_sides(sides, young, young.income <= float(stop))

    leaf = df[(df.age > 45) & (df.plan != "Basic")]
    for outcome in (None, 1):
        offers = wire.ask("suggest", node=6, outcome=outcome)["result"]
        assert len(offers) == 3
        for offer in offers:
            assert_sides(offer["sides"], leaf, rows_meeting(offer["text"], leaf))
            assert offer["estimated"] == (size > 5000)


def test_a_stop_on_float32_parts_the_rows_as_the_edit_will():
    df = pd.DataFrame({"x": np.float32(np.arange(200) / 10)})
    tree = df.explain_cluster.fit(k=2)
    [[left, _]] = Wire(tree.widget()).ask("sides", node=0, stops=["0.1"])["result"]
    assert int(left["count"]) == tree.set_threshold(0, "0.1").nodes.rows[1] == 2


@pytest.mark.parametrize("seed", range(3))
def test_ranking_by_an_outcome_finds_the_cuts_that_part_it(seed):
    rng = np.random.default_rng(seed)
    df = pd.DataFrame(rng.integers(0, 10, (3000, 12))).add_prefix("x")
    strong, weak = rng.choice(df.columns, 2, replace=False)
    df["churn"] = rng.random(3000) < 0.1 + 0.5 * (df[strong] > 7) + 0.2 * (df[weak] > 1)
    wire = Wire(df.explain_cluster.fit(k=1, outcomes=["churn"]).widget())
    offers = wire.ask("suggest", node=0, outcome=0)["result"]
    assert [offer["text"] for offer in offers[:2]] == [f"{strong} ≤ 7", f"{weak} ≤ 1"]
    wire.ask("split", node=0, choice=1, outcome=0)
    assert wire.widget.tree.nodes.rule[1] == f"{weak} ≤ 1"
    assert wire.widget._view["quality"]["score_change"] == offers[1]["score_change"]


def test_ranking_by_an_outcome_does_not_take_its_gaps_for_a_value():
    rng = np.random.default_rng(0)
    df = pd.DataFrame(rng.integers(0, 10, (3000, 2)), columns=["x", "y"])
    churn = pd.Series(np.where(rng.random(3000) < 0.2 + 0.3 * (df.x > 7), "yes", "no"))
    tree = df.assign(churn=churn.where(df.x > 2)).explain_cluster.fit(k=1, outcomes=["churn"])
    [offer] = Wire(tree.widget()).ask("suggest", node=0, column=0, outcome=0)["result"]
    assert offer["text"] == "x ≤ 7"


@pytest.mark.parametrize("engine", ["pandas", "dask.dataframe", "polars", "duckdb", "pyarrow"])
def test_typical_rows_are_the_nearest_to_the_centre_and_never_in_the_state(df, engine):
    df = df.assign(who=[f"person {n}" for n in range(len(df))])
    tree = frames.four_leaves(df, exclude=["who"])
    wire = Wire(tree.with_data(in_engine(df, engine)).widget())
    found = wire.ask("typical_rows", node=4)["result"]
    shown = pd.DataFrame(found["rows"], columns=found["columns"])
    nearest = df.loc[tree.distance(df)[tree.labels == tree.nodes.cluster[4]].nsmallest(8).index]
    assert shown[list(df)].astype(df.dtypes).equals(nearest.reset_index(drop=True))
    assert not wire.changes
    assert "person" not in json.dumps(wire.widget.get_state()) + wire.widget.tree.to_html()


def test_a_row_of_gaps_is_not_typical_and_any_cell_can_be_shown():
    df = frames.every_kind().assign(tags=[["a", "b" * 200]] * 500)
    df.loc[0, ["float", "gaps", "float32"]] = np.nan
    tree = df.explain_cluster.fit(k=1, columns=["float", "gaps", "float32"])
    found = Wire(tree.widget()).ask("typical_rows", node=0)["result"]
    assert found["columns"] == ["(index)", *df]
    for index, *cells in found["rows"]:
        row = dict(zip(df, cells, strict=True))
        assert row["float"] and row["gaps"]
        assert row["huge"] == str(df.huge[int(index)])
        assert row["day"] == str(df.day[int(index)].date())
        assert row["tags"].endswith("bb…")
