import re

import nbformat
import pytest

from notebooks.refresh import NOTEBOOKS, PICTURE_TEXT, executed

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def outputs_of(notebook):
    return [out for cell in notebook.cells for out in cell.get("outputs", [])]


def warnings_in(notebook):
    outputs = outputs_of(notebook)
    return [out for out in outputs if out.output_type == "error" or out.get("name") == "stderr"]


def widget_cells(notebook):
    return [at for at, cell in enumerate(notebook.cells) if ".widget()" in cell.source]


@each_notebook
def test_runs_without_errors_or_warnings(path, monkeypatch):
    # The kernel must draw inline, whichever backend other tests have chosen.
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook, pages = executed(path)
    assert warnings_in(notebook) == []
    assert list(pages) == widget_cells(notebook)


@each_notebook
def test_is_stored_ready_to_read(path):
    notebook = nbformat.read(path, as_version=4)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert warnings_in(notebook) == []
    for at in widget_cells(notebook):
        assert [out.data["text/plain"] for out in notebook.cells[at].outputs] == [PICTURE_TEXT]
    text = path.read_text("utf-8")
    assert "image/png" in text
    assert not re.search(r"jupyter\.widget|site-packages|ipykernel_\d|Finding rules", text)
    assert path.stat().st_size < 300_000


@each_notebook
def test_no_stored_output_is_cut_short(path):
    for out in outputs_of(nbformat.read(path, as_version=4)):
        assert not re.search(r"\.\.\.|…", out.get("text") or out.data["text/plain"])


def test_no_two_notebooks_share_a_picture():
    outputs = [out for path in NOTEBOOKS for out in outputs_of(nbformat.read(path, as_version=4))]
    pictures = [out.data["image/png"] for out in outputs if "image/png" in out.get("data", {})]
    assert len(set(pictures)) == len(pictures)
