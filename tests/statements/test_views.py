"""After any chain of options and edits, what a view says is what pandas finds in the rows."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup

from tests.rule_parser import printed_rules, rows_meeting
from tests.statements.chains import UNSEEN, reloaded
from tests.statements.conditions import assert_plain, assert_true_of, node_members
from tests.statements.figures import assert_equals, assert_reads, assert_size

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")


def shown_rules(case, exact=None):
    exact = not case.is_plain if exact is None else exact
    return [str(rule) for rule in (case.tree.rules if exact else case.tree.plain_rules).values()]


def assert_outcomes(case, truth, headings, lines):
    """`lines` has the cells of each cluster, and then those of all rows."""
    assert {re.match(r"\w+", heading)[0] for heading in headings} == set(case.outcomes)
    for members, cells in zip([*truth.members.values(), truth.all_rows], lines, strict=True):
        for heading, cell in zip(headings, cells, strict=True):
            assert_reads(cell, truth.figure(heading, members, among_present=True).mean)


def test_plain_rules_pick_out_each_clusters_rows(case, truth):
    for cluster, rule in case.tree.plain_rules.items():
        assert_plain(rule, case.values, truth.members[cluster], UNSEEN)


def test_a_loaded_tree_says_the_same(case):
    loaded = reloaded(case.tree)
    assert loaded.plain_rules == case.tree.plain_rules
    assert (str(loaded), loaded._repr_html_()) == (str(case.tree), case.tree._repr_html_())


@pytest.mark.parametrize("exact", [None, True, False])
def test_exact_picks_the_wording(case, exact):
    text, markdown = case.tree.to_text(exact=exact), case.tree.to_markdown(exact=exact)
    rules = shown_rules(case, exact)
    assert printed_rules(text) == re.findall(r"`(.*)` \|", markdown) == rules
    is_plain = case.is_plain if exact is None else not exact
    for page in (text, markdown):
        assert ("new and missing values" in page) == (is_plain and len(rules) > 1)


def test_text(case, truth):
    clusters, outcomes, *_ = str(case.tree).split("\n\n")
    for line, (name, members) in zip(clusters.splitlines(), truth.named.items(), strict=True):
        assert_size(re.match(rf"{re.escape(name)} +(.*?%\))", line)[1], members)
    if case.outcomes:
        headings, *lines = (re.split("  +", line)[1:] for line in outcomes.splitlines())
        assert_outcomes(case, truth, headings, lines)
    if "channel" in case.outcomes:
        hidden = set(case.values["channel"][truth.weights > 0].dropna())
        hidden -= {heading.removeprefix("channel = ") for heading in headings}
        [count] = re.findall(r"channel has (\d*) ?more values?", str(case.tree))
        assert count == str(len(hidden)) or (not count and UNSEEN["channel"] in hidden)


def markdown_cells(tree):
    lines = [line for line in tree.to_markdown().splitlines() if line.startswith("| ")]
    del lines[1]
    return [
        [cell.strip(" `").replace("\\", "") for cell in line[1:-1].split("|")] for line in lines
    ]


def notebook_cells(tree):
    lines = BeautifulSoup(tree._repr_html_(), "html.parser")("tr")
    return [[cell.text.removeprefix("●") for cell in line(["th", "td"])] for line in lines]


@pytest.mark.parametrize("cells_of", [markdown_cells, notebook_cells])
def test_tables(case, truth, cells_of):
    headings, *lines = cells_of(case.tree)
    for cells, cluster, rule in zip(lines, truth.members, shown_rules(case), strict=False):
        members = truth.members[cluster]
        assert (cells[0], cells[-1]) == (case.tree.names[cluster], rule)
        assert_size(f"{cells[1]} rows ({cells[2]})", members)
        if headings[3] == "Precision":
            for cell, share in zip(cells[3:5], truth.precision_and_recall(cluster), strict=True):
                assert_reads(cell, share)
    if case.outcomes:
        outcomes = slice(5 if case.steps[0] == "explain" else 3, -1)
        assert_outcomes(case, truth, headings[outcomes], [cells[outcomes] for cells in lines])


def test_summary(case, truth):
    table = case.tree.summary()
    headings = table.columns.difference(
        ["name", "rows", "share", "cost", "precision", "recall", "rule"]
    )
    assert {re.match(r"\w+", heading)[0] for heading in headings} == set(case.outcomes)
    for cluster, members in truth.members.items():
        assert table.loc[cluster, ["rows", "share"]].tolist() == [members.sum(), members.mean()]
        for heading in headings:
            mean = truth.figure(heading, members, among_present=True).mean
            assert_equals(table.loc[cluster, heading], mean)


def test_profile(case, truth):
    profile = case.tree.profile()
    assert {re.match(r"\w+", text)[0] for _, text in profile.index} == set(case.tree.columns)
    for (cluster, heading), *cells in profile.itertuples():
        figure = truth.figure(heading, truth.members[cluster], among_present=False)
        for cell, number in zip(
            cells, (figure.mean, figure.overall, figure.difference), strict=True
        ):
            assert_equals(cell, number)


def test_compare(case, truth):
    tables = [
        case.tree.compare(["member", "plan"]),
        *([case.tree.compare()] if case.outcomes else []),
    ]
    for line in (line for table in tables for line in table.itertuples()):
        cluster, heading = line.Index
        figure = truth.figure(heading, truth.members[cluster], among_present=True)
        for field in ("mean", "low", "high", "overall"):
            assert_equals(getattr(line, field), getattr(figure, field))
        if heading != "renewal" and figure.overall and not np.isnan(figure.mean):
            assert line.lift == pytest.approx(figure.mean / figure.overall, rel=1e-4)
            assert line.share_of_total == pytest.approx(figure.share_of_total)


def test_suggested_names(case, truth):
    for cluster, name in case.tree.suggest_names().items():
        assert_true_of(name, truth, truth.members[cluster])


def test_graph(case, truth):
    graph = case.tree.to_networkx()
    for node, members in node_members(graph, case.values).items():
        said = graph.nodes[node]
        assert (said["rows"], said["share"]) == (members.sum(), members.mean())
        assert not said["is_leaf"] or truth.named[said["cluster_name"]][members].all()


def drawn_texts(tree, kind):
    ax = tree.plot(kind)
    plt.close(ax.figure)
    return [text.get_text().replace("\n", " ") for text in ax.texts]


def test_tree_plot(case, truth):
    graph, texts = case.tree.to_networkx(), drawn_texts(case.tree, "tree")
    members = node_members(graph, case.values)
    texts = [text for text in texts if not text.startswith(("▲ ▼", "Circles hold"))]
    steps, cards = texts[: 2 * len(graph)], texts[2 * len(graph) :]
    for step, node in zip(steps[2::2], map(int, steps[3::2]), strict=True):
        [parent] = graph.predecessors(node)
        if case.is_plain:
            assert (members[parent] & rows_meeting(step, case.values) == members[node]).all(), step
        else:
            assert step == graph[parent][node]["condition"]
    leaves = [node for node, is_leaf in graph.nodes(data="is_leaf") if is_leaf]
    assert sorted(int(size.split()[0]) for size in cards[1::2]) == sorted(
        members[leaf].sum() for leaf in leaves
    )


def test_profile_plot(case, truth):
    texts = drawn_texts(case.tree, "profile")
    count = texts.index("All rows")
    for row, members in enumerate([truth.all_rows, *truth.members.values()]):
        _, size, *cells = texts[count + row * (count + 2) :][: count + 2]
        assert_size(size, members)
        for heading, cell in zip(texts[:count], cells, strict=True):
            is_outcome = heading.split()[0] in case.outcomes
            assert_reads(cell, truth.figure(heading, members, among_present=is_outcome).mean)
