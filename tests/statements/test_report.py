"""After any chain of options and edits, what the report says is what pandas finds in the rows."""

import re

import numpy as np
import pytest
from bs4 import BeautifulSoup

from tests.statements.conditions import assert_true_of, rows_where
from tests.statements.figures import assert_marked, assert_reads

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")


@pytest.fixture(scope="module")
def page(case):
    return BeautifulSoup(case.tree.report(), "html.parser")


def said(element):
    return " ".join(element.text.split())


def heading_of(element):
    """Without the small print after it."""
    return said(element).removesuffix(said(element.small) if element.small else "").strip()


def rows_in_words(element, values):
    """Each condition is a column's name, "is", and bold words. "Either" opens the alternatives."""
    shared, alternatives = True, [np.ones(len(values), bool)]
    for words in element("b"):
        before = words.previous_sibling
        if before.startswith(", and either "):
            shared, alternatives = alternatives[0], []
        if before.startswith((", and either ", "; or ")):
            alternatives.append(np.ones(len(values), bool))
        alternatives[-1] &= rows_where(values[before.split()[-2]], said(words))
    return shared & np.any(alternatives, axis=0)


def articles(page, truth):
    found = {said(article.h3): article for article in page("article")}
    assert found.keys() == truth.named.keys()
    return [(found[name], members) for name, members in truth.named.items()]


def test_sizes_outcomes_and_the_comparison(case, truth, page):
    for table in page.select("#finding .glance, .comparison"):
        is_outcome = "glance" in table["class"]
        headings = [heading_of(cell) for cell in table.thead("th")[1:]]
        assert len(table.tbody("tr")) == len(truth.named) + 1
        for line in table.tbody("tr"):
            members = truth.all_rows if line.get("class") else truth.named[said(line.th)]
            for heading, cell in zip(headings, line("td"), strict=True):
                if heading == "Size":
                    assert_reads(heading_of(cell), members.mean())
                    assert int(said(cell.small)) == members.sum()
                elif heading != "Who is in it":
                    figure = truth.figure(heading, members, among_present=is_outcome)
                    assert_marked(said(cell), figure)
                elif "other group" not in said(cell):
                    assert (rows_in_words(cell, case.values) == members).all(), said(cell)


def test_the_findings(case, truth, page):
    findings = [found for found in page.select(".finding p") if " overall" in said(found)]
    assert len(findings) >= min(3, len(case.outcomes))
    for finding in findings:
        heading, text = re.sub(" “(.*)”", r": \1", said(finding.b)), said(finding)
        figures = {
            name: truth.figure(heading, members, among_present=bool(case.outcomes))
            for name, members in truth.named.items()
        }
        overall = next(iter(figures.values())).overall
        assert_reads(re.search(r"(?:against|is) (\S+(?: \S+)?) overall", text)[1], overall)
        assert bool(finding.a) == any(figure.side for figure in figures.values())
        for link in finding("a"):
            figure, degree = figures[said(link)], link.previous_sibling.rpartition(" is ")[2]
            side = -1 if re.search("low|least|rare|earl", degree) else 1
            assert figure.side == side
            assert_reads(said(link.find_next("b")), figure.mean)
            furthest = np.nanmax([side * other.mean for other in figures.values()])
            assert "unusually" in degree or side * figure.mean == pytest.approx(furthest)
        if times := re.search(r"\((\S+) times as high", text):
            assert_reads(times[1], figures[said(finding.a)].mean / overall)
        if parts := re.search(r"has (\S+) of the \w+ and (\S+) of", text):
            assert_reads(parts[1], truth.weight_share(truth.named[said(finding.a)]))
            assert_reads(parts[2], figures[said(finding.a)].share_of_total)


def test_each_segments_tiles(case, truth, page):
    for article, members in articles(page, truth):
        size, *tiles = article.select(".tiles > div")
        assert_reads(said(size.b), members.mean())
        rows, *by_weight = said(size.small).split(", ")
        assert int(rows.split()[0]) == members.sum() and bool(by_weight) == case.weighted
        for text in by_weight:
            assert_reads(text.split()[0], truth.weight_share(members))
        assert len(tiles) >= len(case.outcomes) * members.any()
        for tile in tiles:
            heading = said(tile.dt).removeprefix("Average ")
            figure = truth.figure(heading, members, among_present=True)
            assert_marked(re.split(" against| likely", said(tile.dd))[0], figure)
            if overall := re.search("against (.*) overall", said(tile)):
                assert_reads(overall[1], figure.overall)
            if interval := re.search("likely range (.*) to (.*)", said(tile)):
                assert_reads(interval[1], figure.low)
                assert_reads(interval[2], figure.high)


def test_each_segments_conditions_and_traits(case, truth, page):
    for article, members in articles(page, truth):
        met = rows_in_words(article.p, case.values)
        if terms := article("li"):
            met &= np.any([rows_in_words(term, case.values) for term in terms], axis=0)
        assert (met == members).all(), list(map(said, [article.p, *terms]))
        for traits in re.findall("Also typical of it: (.*?) Exact rule", said(article)):
            assert_true_of(traits, truth, members)


def test_each_segments_charts(case, truth, page):
    for article, members in articles(page, truth):
        for chart in article("figure"):
            name = heading_of(chart.h4)
            caption = said(chart.figcaption).removeprefix(said(chart.h4))
            value, text, overall = re.fullmatch(
                " (?:Average|(.*?):) (.*) all rows: (.*)", caption
            ).groups()
            heading = name if value in (None, "Yes") else f"{name}: {value}"
            figure = truth.figure(heading, members, among_present=False)
            assert_marked(text, figure)
            assert_reads(overall, figure.overall)
            bars = list(map(said, chart.select(".bars > span")))
            left = truth.weights * members / (truth.weights @ members)
            for label, share in zip(bars[::2], bars[1::2], strict=True):
                if label != "all others":
                    has_it = rows_where(case.values[name], label)
                    assert_reads(share, left[has_it].sum())
                    left[has_it] = 0
            if "all others" in bars:
                assert_reads(bars[bars.index("all others") + 1], left.sum())


def test_the_diagram(case, truth, page):
    steps = page.select("#diagram .step")
    assert len(steps) == (len(case.tree.nodes) if len(truth.named) > 1 else 0)
    path = []
    for step in steps:
        depth, box = int(re.search(r"depth:(\d+)", step["style"])[1]), step.select_one(".box")
        members = truth.all_rows
        if depth:
            members = path[depth - 1] & rows_where(case.values[said(box.span)], said(box.b))
        path[depth:] = [members]
        assert_reads(said(box.small).strip("()"), members.mean())
        if card := step.select_one(".card"):
            segment = truth.named[said(card.a)]
            assert segment[members].all()
            is_part = "part of this segment" in said(card)
            assert is_part == (members.sum() < segment.sum())
            if card.small and not is_part:
                heading, text = re.fullmatch(r"(.*?) ([-–<>\d].*)", said(card.small)).groups()
                assert_marked(text, truth.figure(heading, members, among_present=True))


def test_the_method(case, page):
    method = said(page.select_one("#method"))
    assert ("different weights" in method) == case.weighted
    if not {"split", "refine", "set_threshold", "merge", "prune", "prune_to"} & set(case.steps):
        assert "edited" not in method
    elif case.steps[-1] in ("split", "set_threshold", "merge"):
        assert "edited" in method
    assert ("were grouped so" in method) == (case.steps[0] in ("fit", "segment"))
