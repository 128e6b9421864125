"""The report, read back from its HTML and held against pandas."""

import pickle
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from tests.export.frames import CUTS, chain, every_kind, one_leaf, people
from tests.export.skewed import skewed_with_gaps

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")


def read(tree, **options):
    return BeautifulSoup(tree.report(**options), "html.parser")


def said(element):
    return " ".join(element.get_text().split())


def bars(path):
    """The left side and the height of each."""
    found = re.findall(r"M([\d.]+) 100V([\d.e-]+)", path["d"])
    return {float(left): 100 - float(top) for left, top in found}


@pytest.fixture(scope="module")
def churn():
    df = skewed_with_gaps()
    tree = df.explain_cluster.segment(k=1, outcomes=["churn"])
    tree = tree.split(0, "spend", 150).split(2, "plan", "Basic")
    names = dict(zip(tree.nodes["cluster"][[1, 3, 4]], ["Thrifty", "Plain", "Keen"], strict=True))
    return df, tree.rename(names)


def test_the_finding_comes_first_in_words(churn):
    df, tree = churn
    left, thrifty = df["churn"] == "Yes", df["spend"].str[1:].astype(float) <= 150
    share, overall = left[thrifty].mean(), left.mean()
    assert said(read(tree).p).startswith(
        f"churn is most common in Thrifty: {share:.0%}, against {overall:.0%} overall "
        f"({share / overall:.1f} times as high). That segment has {thrifty.mean():.0%} of the rows "
        f"and {thrifty[left].mean():.0%} of those with churn. churn is least common in "
    )


def test_the_table_gives_each_size_and_outcome_with_the_highest_first(churn):
    df, tree = churn
    groups = df["churn"].eq("Yes").groupby(tree.predict(df, names=True)).agg(["mean", "size"])
    expected = [
        [name, f"{size / len(df):.0%}{size}", f"{mean:.0%}{'▲' if name == 'Thrifty' else '▼'}"]
        for name, mean, size in groups.sort_values("mean", ascending=False).itertuples()
    ]
    lines = read(tree).select(".glance tbody tr")[:-1]
    assert [[said(cell) for cell in line(["th", "td"])] for line in lines] == expected


def test_the_page_is_self_contained_and_keeps_jargon_for_the_method(churn):
    page = churn[1].report()
    assert not re.search(r"<script|<link|<img|src=|url\(|https?:|@import", page)
    before, method = page.split('id="method"')
    assert not re.search("leaf|leaves|node|cost|price", before, re.IGNORECASE)
    assert all(note in unescape(method) for note in churn[1].notes) and churn[1].notes


def test_the_diagram_leads_to_each_segment(churn):
    steps = [re.sub(r" \(.*?\)| churn.*", "", said(own)) for own in read(churn[1]).select(".step")]
    assert steps == [
        "All rows",
        "spend 150 or less Thrifty",
        "spend over 150",
        "plan Basic Plain",
        "plan Pro or Team Keen",
    ]


@pytest.mark.parametrize("weighted", [False, True])
def test_a_distribution_is_drawn_over_that_of_all_rows(weighted):
    df = pd.DataFrame({"visits": np.repeat([0, 1, 2, 3], [40, 30, 20, 10])})
    weights = np.where(df["visits"] == 3, 4 if weighted else 1, 1)
    page = read(one_leaf(df, sample_weight=weights).split(0, "visits", 1))
    chart = page.select_one("#segment-1 .histogram")
    whole = np.bincount(df["visits"], weights)
    own = whole[2:] / whole[2:].sum()
    assert [said(text) for text in chart("text")] == ["0", "1", "2", "3"]
    assert bars(chart.select_one(".own")) == pytest.approx(
        dict(zip([2.2, 3.2], 100 * own / own.max(), strict=True)), abs=0.1
    )
    assert bars(chart.select_one(".whole")) == pytest.approx(
        dict(enumerate(100 * whole / whole.sum() / own.max())), abs=0.1
    )
    assert ("by weight" in said(page)) == weighted


@pytest.mark.parametrize("scale", ["standard", "auto"])
def test_a_long_tail_shows_its_shape_under_any_scale(scale):
    df = pd.DataFrame({"spend": np.random.default_rng(0).lognormal(5, 1.5, 800)})
    figure = read(one_leaf(df, scale=scale).split(0, "spend", 150)).figure
    heights = list(bars(figure.select_one(".whole")).values())
    assert max(heights) < 0.2 * sum(heights)
    assert "log-like" in said(figure) and "100" in [said(text) for text in figure("text")]


def test_chance_is_seldom_a_finding_however_many_segments():
    df, tree = chain(19)
    df = df.loc[df.index.repeat(20)].reset_index(drop=True)
    rng = np.random.default_rng(0)
    noise = {f"coin {at}": rng.random(len(df)) < 0.3 for at in range(15)}
    noise |= {f"amount {at}": rng.lognormal(size=len(df)) for at in range(15)}
    tree = df.assign(**noise).explain_cluster.explain(
        tree.predict(df), columns=["x"], outcomes=list(noise), effort="fast"
    )
    compared = tree.compare()
    # About one interval in twenty misses, so most of these outcomes have one that does.
    assert (
        (compared["low"] > compared["overall"]) | (compared["high"] < compared["overall"])
    ).sum() > 20
    page = read(tree)
    assert len(page.select(".glance b")) <= 3 and len(page.select(".glance span.chance")) >= 597


def test_a_column_that_could_be_chance_gets_no_sentence_and_no_chart():
    rng = np.random.default_rng(1)
    df = pd.DataFrame(
        {"x": range(300), "other": rng.normal(size=300), "won": rng.random(300) < 0.4}
    )
    page = read(one_leaf(df, columns=["x", "other"], outcomes=["won"]).split(0, "x", 20))
    assert "no segment differs from that by more than chance" in said(page.p)
    assert {said(heading) for heading in page("h4")} == {"x"}


def test_rare_outcomes_get_the_digit_that_tells_them_apart():
    df = pd.DataFrame({"x": np.arange(20_000) // 10_000 * 5})
    df["bought"] = np.arange(20_000) % 1000 < np.where(df["x"], 14, 6)
    page = read(one_leaf(df, outcomes=["bought"]).split(0, "x", 2))
    assert "1.4%, against 1.0% overall" in said(page.p)


WORDS = {
    "age": ("40 or less", "over 40"),
    "income": ("42,000.25 or less, or missing", "over 42,000.25"),
    "member": ("0", "1"),
    "joined": ("2024-07-01 or earlier", "after 2024-07-01"),
    "wait": ("630 min or less", "over 630 min"),
    "size": ("S or M", "L"),
    "地区": ("北 or missing", "East or 南"),
    "active": ("True", "False"),
    "code": ("0, 2 or 7", "anything but 0, 2 or 7"),
}


@pytest.fixture(scope="module")
def kinds():
    return one_leaf(every_kind(), columns=list(CUTS), outcomes=["seen", "month", "big", "size"])


@pytest.mark.parametrize("name", CUTS)
def test_every_kind_of_column_has_words_a_rule_and_a_chart(name, kinds):
    tree = kinds.split(0, name, CUTS[name])
    page = read(tree)
    for side, label in enumerate(tree.nodes["cluster"][[1, 2]]):
        article = page.select_one(f"#segment-{label}")
        assert article.code.text == str(tree.rules[label])
        assert name not in WORDS or f"where {name} is {WORDS[name][side]}." in said(article)
        assert said(article.h4).startswith(name)
    assert not re.search(r"\b(nan|None|NaT)\b", str(page))


def test_words_for_counts_gaps_and_merged_segments():
    df = skewed_with_gaps().assign(children=np.arange(800) % 5)
    tree = df.explain_cluster.segment(k=1, columns=["income", "children"]).split(
        0, "income", [None]
    )
    tree = tree.split(2, "children", 0).split(4, "children", 3).split(5, "income", 20_000)
    page = read(tree.merge(tree.nodes["cluster"][[1, 7]]))
    for words in (
        "where income is known and children is 0.",
        "where income is known and children is 4 or more.",
        "where income is over 20,000 and children is 1 to 3.",
    ):
        assert words in said(page)
    [merged] = page.select("article ul")
    assert "income is missing" in map(said, merged("li"))
    assert said(page).count("part of this segment") == 2


def test_words_stay_true_of_values_that_training_did_not_have():
    df, tree = people()
    assert "plan is Pro." in said(read(tree))
    assert "plan is anything but Basic." in said(read(tree.with_data(df.replace("Pro", "Team"))))


def test_explained_labels_get_their_agreement():
    df, _ = people()
    labels = ["young"] * 3 + ["old"] + ["young"] * 3 + ["old"] * 3
    page = said(read(df.explain_cluster.explain(labels, columns=["age"], max_leaves=2)))
    assert "These rules give 90% of the labelled rows the label that they came with." in page
    assert "86% came with this label, and it holds 100% of all that did." in page


def test_rules_on_other_columns_say_so():
    tree = skewed_with_gaps().explain_cluster.segment(
        k=2, columns=["churn"], outcomes=["churn"], rule_columns=["spend", "plan"], effort="fast"
    )
    method = said(read(tree).select_one("#method"))
    assert "could use only spend and plan" in method and "themselves built from churn" in method


def test_a_loaded_tree_has_all_but_the_distributions(churn):
    whole, bare = read(churn[1]), read(pickle.loads(pickle.dumps(churn[1])))
    for part in ("#finding", "#diagram"):
        assert said(bare.select_one(part)) == said(whole.select_one(part))
    assert whole.figure and not bare.figure and "without their rows" in said(bare)


def test_another_engine_gives_the_same_page(churn):
    df, tree = churn
    frame = pytest.importorskip("dask.dataframe").from_pandas(df, npartitions=3)
    assert said(read(tree.with_data(frame))) == said(read(tree.with_data(df)))


def test_one_segment_fifty_and_empty_ones():
    df, tree = people()
    assert "form one segment" in said(read(one_leaf(df)))
    assert len(read(chain(49)[1])("article")) == 50
    assert said(read(tree.with_data(df.head(1)))).count("The table has no such rows.") == 2


def test_users_text_stays_text():
    text = '<i onclick="x">&amp; {{ 1 }}</style>'
    df = pd.DataFrame({text: [text, "b"] * 30, f"{text}2": [text, "b"] * 30, f"{text}3": 1})
    tree = one_leaf(df, outcomes=[f"{text}2"]).split(0, text, "b").rename({0: text})
    page = read(tree, title=text, intro=f"{text}\n\nSecond")
    assert not page.i and len(page("style")) == 1
    assert page.title.text == page.h1.text == text and text in map(said, page("h3"))
    assert [own.text for own in page.select(".intro")] == [text, "Second"]


def test_it_is_text_that_a_notebook_shows_in_a_frame(tmp_path):
    page = people()[1].report(tmp_path / "page.html", title="Größe")
    assert isinstance(page, str) and (tmp_path / "page.html").read_text("utf-8") == page
    assert len(repr(page)) < 100 and pickle.loads(pickle.dumps(page)) == page
    shown = BeautifulSoup(page._repr_html_(), "html.parser")
    assert not shown.style and shown.iframe["srcdoc"].endswith(page.split("<head>")[1])


@pytest.mark.parametrize("argument", ["title", "intro"])
def test_a_title_or_intro_must_be_text(argument):
    with pytest.raises(TypeError, match=f"{argument} must be text, but is of type list"):
        people()[1].report(**{argument: ["a"]})


@pytest.mark.parametrize("name", ["page.pdf", "page.docx", "page"])
def test_a_path_that_does_not_say_html_gets_a_warning(tmp_path, name):
    with pytest.warns(UserWarning, match=f"'{name}' now holds HTML"):
        page = people()[1].report(tmp_path / name)
    assert (tmp_path / name).read_text("utf-8") == page


def test_words_for_counts_give_way_when_later_rows_have_fractions():
    df = pd.DataFrame({"visits": np.arange(40) % 8})
    tree = one_leaf(df).split(0, "visits", 1).split(2, "visits", 4)
    whole, halves = said(read(tree)), said(read(tree.with_data(df + 0.5)))
    assert "visits is 2 to 4." in whole and "visits is 5 or more." in whole
    assert "visits is over 1 and up to 4." in halves and "visits is over 4." in halves


def test_the_method_tells_of_weights_and_edits_only_where_there_are_some():
    df = people()[0].assign(size=[1, 5] * 5)
    options = {"columns": ["age", "spend"], "effort": "fast"}
    tree = df.explain_cluster.fit(2, column_weights={"age": 2.5}, sample_weight="size", **options)
    claims = ["age counts 2.5 times", "different weights", "edited by hand"]

    def claimed(tree):
        return [claim in said(read(tree).select_one("#method")) for claim in claims]

    assert claimed(df.explain_cluster.fit(2, **options)) == [False, False, False]
    assert claimed(tree) == claimed(tree.rename({0: "Mine"})) == [True, True, False]
    assert claimed(tree.with_data(df.drop(columns="size"))) == [True, False, False]
    assert claimed(pickle.loads(pickle.dumps(tree.split(1)))) == [True, True, True]


def test_rows_that_are_all_empty_get_an_error_that_says_so():
    df = people()[0][["age", "spend"]]
    tree = df.explain_cluster.segment(2, effort="fast")
    with pytest.raises(ValueError, match="Every one of these rows is empty"):
        tree.with_data(df * np.nan).report()
