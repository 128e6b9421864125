"""The summaries that go to the page."""

import json

import numpy as np
import pandas as pd
import pytest

from pandas_explain.summary.formats import share_text
from pandas_explain.widget import sample
from tests.widget import frames
from tests.widget.bridge import Wire


def nodes_of(tree):
    view = json.loads(json.dumps(tree.widget()._view, allow_nan=False))
    return {node["id"]: node for node in view["nodes"]}


def rows_in(stacks):
    return sum(rows for stack in stacks for _, rows in stack)


@pytest.mark.parametrize("column", frames.every_kind().columns.drop(["city", "member"]))
def test_each_stop_parts_the_rows_as_the_bars_show(column):
    tree = frames.every_kind().explain_cluster.fit(k=1, columns=[column]).split(0)
    chart = nodes_of(tree)[0]["chart"]
    assert rows_in(chart["bins"]) == 500
    assert chart["ticks"]
    assert 1 <= len(chart["stops"]) == len(chart["bins"]) - 1 <= 50
    sides = Wire(tree.widget()).ask("sides", node=0, stops=chart["stops"])["result"]
    for bins, stop in enumerate(chart["stops"], 1):
        moved = tree.set_threshold(0, stop)
        assert moved.nodes.rows[1] == rows_in(chart["bins"][:bins])
        left = moved.nodes.rows[1] / 500
        assert [side["share"] for side in sides[bins - 1]] == [
            share_text(left),
            share_text(1 - left),
        ]
    assert nodes_of(moved)[0]["chart"]["position"] == len(chart["stops"])


def test_outliers_do_not_squash_the_histogram(df):
    df.iloc[0, 1] = 1e9
    chart = nodes_of(df.explain_cluster.fit(k=1).split(0, "income", 50_000))[0]["chart"]
    assert max(rows_in([stack]) for stack in chart["bins"]) < 150
    assert "outliers" in " ".join(chart["notes"])


@pytest.mark.parametrize("scale", ["standard", "auto"])
@pytest.mark.parametrize("shape", ["right", "left", "both", "counts", "zeros", "waits"])
def test_a_long_tail_is_spread_over_the_axis_in_its_own_units(shape, scale):
    rng = np.random.default_rng(0)
    tail = rng.lognormal(5, 2, 2000)
    x = {
        "right": tail,
        "left": 1e6 - tail,
        "both": tail * rng.choice([-1, 1], 2000),
        "counts": (tail / 50).astype(int),
        "zeros": tail * (rng.random(2000) < 0.3),
        "waits": pd.to_timedelta(tail.round(), "s"),
    }[shape]
    df = pd.DataFrame({"x": x})
    stump = df.explain_cluster.fit(k=1, scale=scale)
    tree = stump.split(0, "x", df.x.sort_values().iloc[1800])
    chart = nodes_of(tree)[0]["chart"]
    sizes = [rows_in([stack]) for stack in chart["bins"]]
    assert sorted(sizes)[-2] < 300
    assert sum(size > 20 for size in sizes) >= 10

    read = pd.Timedelta if shape == "waits" else float
    stops = [read(stop) for stop in chart["stops"]]
    assert [(df.x <= stop).sum() for stop in stops] == np.cumsum(sizes)[:-1].tolist()
    assert len(chart["ticks"]) >= 3
    for place, text in [*chart["ticks"], (chart["position"], chart["threshold"])]:
        assert 0 <= place - np.searchsorted(stops, read(text.replace(",", ""))) <= 1


def test_a_branch_names_the_values_that_it_holds(df):
    def edges(tree):
        found = {at: node["edge"] for at, node in nodes_of(tree).items() if at}
        return {at: (edge["test"], edge["takes_new"]) for at, edge in found.items()}

    stump = df.explain_cluster.fit(k=1)
    assert edges(stump.split(0, "plan", ["Basic", "Plus"]).split(2, "plan", "Pro")) == {
        1: ("in {Basic, Plus}", False),
        2: ("in {Pro, Team}", True),
        3: ("= Pro", False),
        4: ("= Team", True),
    }
    assert edges(stump.split(0, "plan", "Pro"))[2] == ("in {Basic, Plus, Team}", True)
    two = df[df.plan < "Pro"].replace("Plus", "Plus, for a whole year").explain_cluster.fit(k=1)
    assert "a whole year" in edges(two.split(0, "plan", "Basic"))[2][0]


def test_outcomes_are_those_of_each_nodes_rows(df):
    df = frames.with_outcomes(df)
    tree = frames.four_leaves(df, outcomes=["churn", "spend"])
    for at, node in nodes_of(tree).items():
        rule = tree.nodes.rule[at].replace("≤", "<=").replace("= Basic", "== 'Basic'")
        rows = df.query(rule.replace("{Basic}", "['Basic']")) if at else df
        churn, spend = node["outcomes"]
        assert churn["here"] == f"{(rows.churn == 'Yes').mean():.0%}"
        assert float(spend["here"]) == pytest.approx(rows.spend.mean(), abs=0.05)
        assert (churn["sure"], spend["sure"]) == (at != 0, False)


def test_category_bars_count_each_value_by_cluster(tree, df):
    bars = nodes_of(tree)[2]["chart"]["bars"]
    older = df[df.age > 45].assign(cluster=tree.labels)
    expected = {plan: [[rows.cluster.iloc[0], len(rows)]] for plan, rows in older.groupby("plan")}
    assert {bar["label"]: bar["stack"] for bar in bars} == expected
    assert [bar["label"] for bar in bars if bar["left"]] == ["Basic"]


def test_differences_give_the_nodes_own_figures(tree, df):
    rows = df[(df.age > 45) & (df.plan == "Basic")]
    plan, age = nodes_of(tree)[5]["differences"][:2]
    assert (plan["label"], plan["here"]) == ("plan: Basic", "100%")
    assert plan["whole"] == f"{(df.plan == 'Basic').mean():.0%}"
    assert (age["here"], age["whole"]) == (f"{rows.age.mean():.0f}", f"{df.age.mean():.0f}")
    assert age["score"] == pytest.approx((rows.age.mean() - df.age.mean()) / df.age.std(), abs=0.01)


def test_differences_are_plain_means_of_the_values_present_and_never_chance():
    rng = np.random.default_rng(0)
    side = np.arange(600) % 2
    df = pd.DataFrame({"side": side, "twin": np.arange(600) // 2})
    df["spend"] = rng.lognormal(4 + 2 * side, 1.3)
    df["bonus"] = np.where(side, rng.normal(50, 5, 600), np.nan)
    tree = df.explain_cluster.fit(k=1, scale="auto", columns=list(df)).split(0, "side", 0)
    node = nodes_of(tree)[1]
    shown = {row["label"]: row for row in node["differences"]}
    assert shown.keys() == {"side", "spend", "bonus: missing"}
    assert shown["spend"]["here"] == f"{df.spend[side == 0].mean():.0f}"
    assert shown["spend"]["whole"] == f"{df.spend.mean():.0f}"
    assert node["differences_note"] == "Not shown: 1 column whose gap could be chance."


@pytest.mark.parametrize(
    ("call", "rule"), [("segment", "plan = Pro"), ("fit", "plan not in {Basic}")]
)
def test_only_segments_have_plain_rules(call, rule):
    df = pd.DataFrame({"plan": ["Basic", "Pro"] * 30})
    tree = getattr(df.explain_cluster, call)(1).split(0, "plan", "Basic")
    view = tree.widget()._view
    node = view["nodes"][2]
    assert node["rule"] == view["clusters"][node["cluster"]]["rule"] == rule
    assert node["edge"] == {"column": "plan", "test": "= Pro", "takes_new": True}
    assert (view["new_values"] is not None) == (call == "segment")


def test_an_edge_mentions_missing_values_only_where_they_go():
    df = pd.DataFrame({"x": [*range(11), np.nan]})
    nodes = nodes_of(df.explain_cluster.fit(k=1).split(0, "x", 2).split(1, "x", 1))
    tests = [nodes[node]["edge"]["test"] for node in (1, 2, 3, 4)]
    assert tests == ["≤ 2", "> 2 or missing", "≤ 1", "> 1"]


def test_an_infinite_price_and_empty_leaves_are_valid_json(tree, df):
    exact = pd.DataFrame({"x": [0, 0, 5, 5]}).explain_cluster.fit(k=2).prune(0)
    assert exact.price == np.inf
    assert "infinite" in exact.widget()._view["price_sentence"]
    assert nodes_of(exact)[0]["cost"] == "4"
    nodes = nodes_of(tree.with_data(df[df.age <= 45]))
    assert (nodes[2]["rows"], nodes[2]["chart"], nodes[2]["differences"]) == (0, None, [])


def test_a_large_table_is_sampled_once_and_keeps_its_small_clusters(monkeypatch):
    df = frames.customers(120_000)
    df.iloc[:12, 1] = 1e6 + np.arange(12)
    tree = df.explain_cluster.fit(k=1, effort="fast").split(0, "income", 500_000)
    widget = tree.split(2, "income", 1e6 + 5).widget()
    nodes = {node["id"]: node for node in widget._view["nodes"]}
    assert (
        f"The bars are drawn from a sample of {sample.MOST_ROWS:,} rows."
        in nodes[0]["chart"]["notes"]
    )
    assert rows_in(nodes[0]["chart"]["bins"]) == pytest.approx(120_000, rel=0.02)
    assert (nodes[2]["chart"]["notes"], rows_in(nodes[2]["chart"]["bins"])) == ([], 12)

    monkeypatch.delattr(sample, "draw")
    widget.tree = widget.tree.prune(2)


def test_no_two_clusters_share_a_colour_and_each_keeps_its_own_through_edits():
    def colors(tree):
        return {card["number"]: card["color"] for card in tree.widget()._view["clusters"]}

    tree = frames.many_leaves(30)
    assert len(set(colors(tree).values())) == 30
    assert colors(tree.prune_to(20)).items() < colors(tree).items()


def test_the_users_words_are_on_labels_and_rules_keep_the_real_names(df):
    tree = frames.four_leaves(frames.with_outcomes(df), outcomes=["spend"]).with_wording(
        rows="customers", columns={"income": "pay", "spend": "basket"}, units={"income": "$"}
    )
    view, nodes = tree.widget()._view, nodes_of(tree)
    assert nodes[0]["size"]["rows"] == "600 customers"
    assert (nodes[3]["edge"]["column"], nodes[3]["edge"]["test"]) == ("pay", "≤ $48,000")
    assert (nodes[1]["chart"]["column"], view["outcomes"][0]["label"]) == ("pay ($)", "basket")
    assert nodes[3]["rule"] == "age ≤ 45\nand income ≤ 48000"


def test_ten_clusters_send_under_200_kb():
    df = pd.DataFrame(np.random.default_rng(0).normal(size=(50_000, 20))).add_prefix("column_")
    widget = df.explain_cluster.fit(k=10, effort="fast").widget()
    assert len(json.dumps(widget.get_state())) < 200_000
