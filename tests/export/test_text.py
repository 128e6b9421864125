"""The text, the Markdown and the HTML say the same, and users' words stay words."""

import re

import markdown
import mistune
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from pandas_explain.model.palette import PALETTE
from pandas_explain.summary.formats import share_text
from tests.export.frames import one_leaf, people

VIEWS = {
    "html": lambda tree: tree._repr_html_(),
    "mistune": lambda tree: mistune.create_markdown(
        escape=False, plugins=["table", "strikethrough", "math"]
    )(tree.to_markdown()),
    "markdown": lambda tree: markdown.markdown(tree.to_markdown(), extensions=["tables"]),
}
AWKWARD = [
    "<script>alert(1)</script>",
    "a|b \\| `c` ``d``",
    "`tick`",
    "*a* _b_ __c__ ~~d~~ snake_case",
    "[link](page) ![image](file) &amp; &#35;",
    "$5 to $10 \\(x\\) \\[y\\]",
    "# 年龄 \\",
    "1. first",
]


def page(view, tree):
    return BeautifulSoup(VIEWS[view](tree), "html.parser")


def cells(soup):
    return [
        [cell.get_text().removeprefix("●") for cell in row.find_all(["th", "td"])]
        for row in soup.find_all("tr")
    ]


def colors(tree):
    return dict(zip(tree.names, re.findall(r"color:(#\w+)", tree._repr_html_()), strict=True))


def test_text_has_a_line_per_cluster_then_the_price_and_the_skipped():
    _, tree = people()
    lines = str(tree.rename({0: "年轻人", 1: "Zoe\u0308", 2: "two\nlines"})).splitlines()
    assert lines[:4] == [
        "年轻人        5 rows (50%)  age ≤ 40 and plan = Basic",
        "Zoe\u0308           3 rows (30%)  age > 40",
        "'two\\nlines'  2 rows (20%)  age ≤ 40 and plan not in {Basic}",
        "",
    ]
    assert lines[4].startswith(f"Price of explainability: {tree.price:.3f} times")
    assert lines[5:] == ["Skipped constant: constant"]


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1e-7, "<0.01%"), (0.004, "0.4%"), (0.5, "50%"), (0.9996, "99.96%"), (1, "100%")],
)
def test_a_share_reads_as_none_or_all_only_if_it_is(share, text):
    assert share_text(share) == text


def test_very_many_skipped_columns_are_counted():
    df = pd.DataFrame({"x": [1, 2, 9]} | {f"c{number}": 0 for number in range(100)})
    assert str(one_leaf(df)).endswith("c19: constant\nSkipped 80 more columns: see tree.skipped")


def test_an_infinite_price_is_put_in_words():
    tree = pd.DataFrame({"x": [1, 1, 9, 9]}).explain_cluster.fit(k=2).prune(0)
    assert "infinite, as the cost of unconstrained k-means with 2 clusters is 0" in str(tree)


@pytest.mark.parametrize("view", VIEWS)
def test_the_table(view):
    assert cells(page(view, people()[1])) == [
        ["Cluster", "Rows", "Share", "Rule"],
        ["Cluster 0", "5", "50%", "age ≤ 40 and plan = Basic"],
        ["Cluster 1", "3", "30%", "age > 40"],
        ["Cluster 2", "2", "20%", "age ≤ 40 and plan not in {Basic}"],
    ]


@pytest.mark.parametrize("view", VIEWS)
def test_an_explained_tree_adds_precision_and_recall(view):
    df, _ = people()
    tree = df.explain_cluster.explain("plan", columns=["age"]).set_threshold(0, 40)
    assert [row[:5] for row in cells(page(view, tree))] == [
        ["Cluster", "Rows", "Share", "Precision", "Recall"],
        ["Basic", "7", "70%", "71%", "100%"],
        ["Pro", "3", "30%", "100%", "60%"],
    ]
    assert cells(page(view, tree.with_data(df[["age"]])))[1][3:5] == ["–", "–"]


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("words", AWKWARD)
def test_names_stay_text(view, words):
    df = pd.DataFrame({words: [*np.arange(40) % 7, 900], f"{words}!": 1})
    tree = one_leaf(df).split(0, words, 100).rename({1: words})
    soup = page(view, tree)
    assert cells(soup)[2] == [words, "1", "2%", str(tree.rules[1])]
    notes = str(tree).split("\n\n")[1].splitlines()
    assert notes[1].startswith(words)
    assert "".join(p.get_text() for p in soup.find_all("p")) == "".join(notes)
    frame = {"div", "table", "thead", "tbody", "tr", "th", "td", "p", "br", "span", "code"}
    assert {tag.name for tag in soup.find_all()} <= frame
    # MathJax looks for a pair within one run of text.
    assert all(run.count("$") < 2 or run.parent.name == "code" for run in soup.strings)


def test_clusters_keep_their_colours_through_edits():
    df, tree = people()
    assert colors(tree) == dict(enumerate(PALETTE[:3]))
    assert colors(tree.split(2, "age", 61).prune(2)) == colors(tree)
    explained = df.explain_cluster.explain(["b"] * 7 + ["a"] * 3, columns=["age"])
    assert colors(explained.prune(0)) == {"b": colors(explained)["b"]}
