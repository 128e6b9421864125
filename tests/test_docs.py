import inspect
import re
import runpy

import pandas as pd
import pytest

import pandas_explain
from docs.site.examples import PAGES, ROOT, with_fresh_output


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_examples_run_and_show_their_real_output(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    assert with_fresh_output(page) == page.read_text("utf-8"), "run docs/site/examples.py"


def test_readme_shows_what_the_demo_prints(capsys):
    runpy.run_path(ROOT / "examples" / "households.py")
    printed = capsys.readouterr().out
    [shown] = blocks(ROOT / "README.md", "text")
    assert shown.strip() == printed.strip()


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_all_markdown_stays_within_15000_words():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("js/*.md")]
    for folder in ("benchmarks", "docs", "examples", "notebooks", "pandas_explain", "tests"):
        pages += (ROOT / folder).rglob("*.md")
    assert sum(len(page.read_text("utf-8").split()) for page in pages) <= 15_000


def plain_signature(call):
    signature = inspect.signature(call)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature([p for p in parameters if p.name != "self"])).replace("'", '"')


@pytest.mark.parametrize(
    "owner", [type(pd.DataFrame().explain_cluster), pandas_explain.ClusterTree, pandas_explain.core]
)
def test_the_api_page_has_every_public_name_with_its_signature(owner):
    page = " ".join((ROOT / "docs/api.md").read_text("utf-8").split())
    names = getattr(owner, "__all__", [name for name in vars(owner) if not name.startswith("_")])
    for name in names:
        member = getattr(owner, name)
        if name == "explain":  # The page gives its options as those of fit.
            assert "explain(labels, **options)" in page
        else:
            assert (name + plain_signature(member) if callable(member) else f"`{name}`") in page
