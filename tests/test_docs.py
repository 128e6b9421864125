import re
import runpy

import pytest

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
