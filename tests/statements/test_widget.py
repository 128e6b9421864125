"""After any chain of options and edits, what the widget says is what pandas finds in the rows."""

import numpy as np
import pytest

from tests.rule_parser import printed_rules, rows_meeting
from tests.statements.conditions import node_members
from tests.statements.figures import assert_reads, assert_size

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")


@pytest.fixture(scope="module")
def view(case):
    return case.tree.widget()._view


@pytest.fixture(scope="module")
def members_of(case):
    return node_members(case.tree.to_networkx(), case.values)


def assert_size_and_outcomes(group, members, view, truth):
    assert group["rows"] == int(group["size"]["count"]) == members.sum()
    assert_size("{rows} ({share})".format(**group["size"]), members)
    for outcome, reading in zip(view["outcomes"], group["outcomes"], strict=True):
        figure = truth.figure(outcome["label"], members, among_present=True)
        assert_reads(outcome["whole"], figure.overall)
        assert_reads(reading["here"], figure.mean)
        assert reading["sure"] * np.sign(reading["score"]) == figure.side
        assert reading["score"] == pytest.approx(np.nan_to_num(figure.difference), abs=0.01)
        for text, end in zip(reading["interval"] or (), (figure.low, figure.high), strict=False):
            assert_reads(text, end)


def test_clusters(case, truth, view):
    assert {outcome["label"].split()[0] for outcome in view["outcomes"]} == set(case.outcomes)
    assert [card["rule"] for card in view["clusters"]] == printed_rules(str(case.tree))
    for card, cluster in zip(view["clusters"], truth.members, strict=True):
        assert_size_and_outcomes(card, truth.named[card["name"]], view, truth)
        if card["match"]:
            for text, share in zip(card["match"], truth.precision_and_recall(cluster), strict=True):
                assert_reads(text, share)


def test_nodes(truth, view, members_of):
    assert {node["id"] for node in view["nodes"]} == members_of.keys()
    for node in view["nodes"]:
        members = members_of[node["id"]]
        assert_size_and_outcomes(node, members, view, truth)
        for difference in node["differences"]:
            figure = truth.figure(difference["label"], members, among_present=False)
            assert figure.side == np.sign(difference["score"]) != 0
            assert difference["score"] == pytest.approx(figure.difference, abs=0.01)
            assert_reads(difference["here"], figure.mean)
            assert_reads(difference["whole"], figure.overall)


def test_conditions(case, view, members_of):
    for node in view["nodes"][1:]:
        members, rule = members_of[node["id"]], node["rule"].replace("\n", " ")
        if case.is_plain:
            assert (rows_meeting(rule, case.values) == members).all(), rule
        else:
            assert rule == case.tree.nodes["rule"][node["id"]]


def test_edges(case, view, members_of):
    for node in view["nodes"][1:]:
        name, test = node["edge"]["column"], node["edge"]["test"]
        test = test.replace(" or missing", f" or {name} is missing").removesuffix(", not missing")
        met = rows_meeting(f"{name} {test}".replace(" and ", f" and {name} "), case.values)
        assert (members_of[node["parent"]] & met == members_of[node["id"]]).all(), (name, test)


def test_charts(case, view, members_of):
    for node in view["nodes"]:
        chart, members = node["chart"], members_of[node["id"]]
        if chart and chart["kind"] == "histogram":
            children = [child["id"] for child in view["nodes"] if child["parent"] == node["id"]]
            for text, child in zip(chart["shares"], children, strict=True):
                assert_reads(text, members_of[child][members].mean())
        elif chart:
            cells = case.values[chart["column"]][members]
            counts = {bar["label"]: sum(rows for _, rows in bar["stack"]) for bar in chart["bars"]}
            assert sum(counts.values()) == len(cells)
            for bar in chart["bars"]:
                assert_reads(bar["share"], counts[bar["label"]] / len(cells))
            for value, count in cells.value_counts().items():
                assert counts.get(str(value), count) == count
