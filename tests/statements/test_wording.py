"""After any chain of edits, the user's words are in every view for people, and change no figure.

The other tests hold the views without those words against the rows.
"""

import io
import re

import matplotlib.pyplot as plt
import openpyxl
import pytest
from bs4 import BeautifulSoup
from matplotlib.text import Text

from pandas_explain.export.workbook import workbook_bytes
from tests.statements.chains import WORDING, chain, reloaded
from tests.statements.conftest import SEEDS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")

REAL_WORDS = re.compile(rf"\b(?:[Rr]ows?|{'|'.join(WORDING['columns'])})\b")


# Each chain draws every view twice, so a third of them must do.
@pytest.fixture(scope="module", params=SEEDS[: len(SEEDS) // 3])
def pair(request):
    """The tree without the words and with them, under names that hold neither."""
    case = chain(request.param)
    names = {label: f"S{place}" for place, label in enumerate(case.tree.names)}
    worded = case.worded or case.tree.with_wording(**WORDING)
    return case.tree.rename(names), worded.rename(names)


def assert_only_reworded(plain, worded):
    assert "patrons" in worded
    undone = re.sub(r"\bZq| \(kg\)|(?<=\d) kg", "", worded)
    # Without a unit, 2000 may be a year, which takes no comma.
    assert undone.lower().replace("patron", "row").replace(",", "") == plain.lower().replace(
        ",", ""
    )


def test_rules_and_tables_keep_the_real_names(pair):
    plain, worded = pair
    for view in ("to_text", "to_markdown", "to_sql", "_repr_html_"):
        assert getattr(worded, view)() == getattr(plain, view)()
    assert worded.plain_rules == plain.plain_rules
    assert worded.summary().equals(plain.summary()) and worded.profile().equals(plain.profile())


def test_the_report(pair):
    pages = [BeautifulSoup(tree.report(), "html.parser") for tree in pair]
    # A column's words choose those of its traits, as "age" does "younger".
    assert_only_reworded(*(re.sub("Also typical of it: .*", "", page.body.text) for page in pages))
    # These give the exact rules, and notes with code.
    for part in pages[1].select(".rule, #method li, #method .key, svg"):
        part.clear()
    assert set(REAL_WORDS.findall(pages[1].body.text)) <= {"size"}


def test_the_workbook(pair):
    def text(tree):
        book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(tree._model, tree._rows)))
        return " | ".join(str(cell) for sheet in book for line in sheet.values for cell in line)

    plain, worded = map(text, pair)
    assert_only_reworded(plain, worded.replace(", in kg.", "."))
    for rule in sorted(pair[0].plain_rules.values(), key=len, reverse=True):
        worded = worded.replace(rule, "")
    assert REAL_WORDS.findall(worded) == []


@pytest.mark.parametrize("kind", ["summary", "tree", "profile", "regions"])
def test_plots(pair, kind):
    figure = pair[1].plot(kind).figure
    text = " ".join(label.get_text() for label in figure.findobj(Text))
    plt.close(figure)
    assert REAL_WORDS.findall(text) == []
    assert "patrons" in text or "Zq" in text


def test_the_widget(pair):
    view = pair[1].widget()._view
    shown = [view["columns"], view["outcomes"], view["omissions"]]
    for node in view["nodes"]:
        shown += [node["edge"], node["size"]["rows"], node["differences"], node["differences_note"]]
        shown += [node["chart"] and [node["chart"]["column"], node["chart"]["notes"]]]
    assert "patrons" in str(shown) and REAL_WORDS.findall(str(shown)) == []


def test_the_words_are_saved(pair):
    assert reloaded(pair[1])._model.wording == pair[1]._model.wording
