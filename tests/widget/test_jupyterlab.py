"""The widget in a real JupyterLab, with a real kernel."""

import json

import pytest

from tests.widget import hosts
from tests.widget.frames import MARKUP
from tests.widget.hosts import by_test

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect
pytest.importorskip("jupyterlab", reason="needs jupyterlab")

TOGGLE_SAVING_STATE = "@jupyter-widgets/jupyterlab-manager:saveWidgetState"
SETUP = f"{hosts.IMPORT_FRAMES}\ntree = frames.four_leaves(frames.customers())\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def open_notebook(browser, folder):
    with hosts.jupyterlab(folder) as open_notebook:
        yield open_notebook


def test_edits_reach_python_and_the_saved_notebook(page, open_notebook, folder):
    notebook = open_notebook(page, [SETUP + "w = tree.widget(); w", "print(w.tree.to_sql())"])
    widget = notebook.run_cell(0)
    expect(by_test(widget, "clusters")).to_have_text("4")

    by_test(widget, "node-2").click()
    by_test(widget, "prune").click()
    expect(by_test(widget, "clusters")).to_have_text("3")
    assert notebook.printed("print(w.selected_node, w.selected_rows.age.min())") == "2 46"

    # Typed key by key: a, b, d, x and m are also notebook commands.
    by_test(widget, "name").press("Control+a")
    page.keyboard.type(f"a bad dd {MARKUP}\n")
    expect(by_test(widget, "rules")).to_contain_text(f"a bad dd {MARKUP}")
    expect(page.locator(".jp-Notebook .jp-CodeCell")).to_have_count(2)
    assert page.evaluate("window.hacked") is None

    by_test(widget, "node-0").click()
    hosts.drag_threshold(widget, 0.7)
    expect(by_test(widget, "label-1")).to_contain_text("≤ 60")
    sql = notebook.run_cell(1).locator(".jp-OutputArea-output")
    expect(sql).to_contain_text('"age" <= 60')
    expect(sql).not_to_contain_text("plan")

    by_test(widget, "undo").click()
    expect(by_test(widget, "label-1")).to_contain_text("≤ 45")
    assert notebook.printed("print(w.tree.rules == tree.prune(2).rules)") == "True"
    assert MARKUP in notebook.printed("print(*w.tree.names.values())")

    by_test(widget, "node-0").click()
    page.keyboard.press("ArrowDown")
    expect(by_test(widget, "node-1")).to_be_focused()
    page.keyboard.press("Control+Shift+z")
    expect(by_test(widget, "label-1")).to_contain_text("≤ 60")

    notebook.printed("w.tree = tree.prune_to(2)")
    expect(by_test(widget, "clusters")).to_have_text("2")

    saved_table = widget.locator(".jp-RenderedHTML table")
    expect(saved_table.locator("tbody tr")).to_have_count(2)
    expect(saved_table).to_be_hidden()
    text = notebook.printed("print(w.tree)")
    by_test(widget, "node-0").click()
    with page.expect_response(
        lambda response: response.request.method == "PUT" and "api/contents" in response.url
    ):
        page.keyboard.press("Control+s")
    [file] = [path for path in folder.glob("*.ipynb") if path.name in page.url]
    outputs = json.loads(file.read_text("utf-8"))["cells"][0]["outputs"]
    assert "".join(part for output in outputs for part in output["data"]["text/plain"]) == text

    notebook.shut_down_kernel()
    page.reload()
    expect(widget).to_contain_text("model not found")
    expect(widget.get_by_text("model not found")).to_be_hidden()
    expect(saved_table).to_be_visible()


def test_written_rules_are_refined_and_edited_and_outlive_a_restart(page, open_notebook, folder):
    cell = f"""{hosts.IMPORT_FRAMES}
df = frames.customers().assign(who=lambda df: "shopper " + df.index.astype(str))
rules = {{"VIP": "income >= 60000 and age > 30", "Young": "age < 25"}}
tree = df.explain_cluster.from_rules(rules, rest="Others", exclude=["who"])
w = tree.widget(save_to="segments.json"); w"""
    notebook = open_notebook(page, [cell, ""])
    notebook.command(TOGGLE_SAVING_STATE)
    widget = notebook.run_cell(0)
    expect(by_test(widget, "clusters")).to_have_text("3")
    share = "print(f'{1 - tree.cost / tree.nodes.cost[0]:.0%}')"
    expect(by_test(widget, "score")).to_have_text(notebook.printed(share))

    by_test(widget, "rules").get_by_role("rowheader", name="Others").click()
    by_test(widget, "refine-3").click()
    expect(by_test(widget, "clusters")).to_have_text("5")
    widget.locator(".label", has_text="income ≥ 60000").first.click()
    by_test(widget, "threshold").fill("62,000")
    page.keyboard.press("Enter")
    expect(by_test(widget, "rules")).to_contain_text("income ≥ 62000")
    edited = notebook.printed("print(w.tree, w.tree.labels.tolist())")

    notebook.restart_kernel()
    assert "not defined" in notebook.printed("w")
    notebook.run_cell(0)
    assert notebook.printed("print(w.tree, w.tree.labels.tolist())") == edited
    expect(by_test(widget, "rules")).to_contain_text("income ≥ 62000")
    expect(by_test(widget, "saving")).to_contain_text("Opened with the edits in segments.json")

    by_test(widget, "tab-rows").click()
    expect(by_test(widget, "rows")).to_contain_text("shopper")
    notebook.command("docmanager:save")
    [file] = [path for path in folder.glob("*.ipynb") if path.name in page.url]
    saved = json.loads(file.read_text("utf-8"))
    assert "62000" in json.dumps(saved["metadata"]["widgets"])
    notebook.command(TOGGLE_SAVING_STATE)
    assert "shopper" not in json.dumps([saved["metadata"], saved["cells"][0]["outputs"]])

    by_test(widget, "reset").click()
    expect(by_test(widget, "clusters")).to_have_text("3")
    assert notebook.printed("print(w.tree is tree)") == "True"


def test_a_box_of_two_follows_the_theme_and_outlives_its_kernel(page, open_notebook):
    box = "import ipywidgets\na, b = tree.widget(), tree.widget()\nipywidgets.VBox([a, b])"
    notebook = open_notebook(page, [SETUP + box, ""])
    widgets = by_test(notebook.run_cell(0), "tree-widget")
    first, second = widgets.nth(0), widgets.nth(1)
    by_test(second, "prune").click()
    expect(by_test(second, "clusters")).to_have_text("1")
    assert notebook.printed("print(len(a.tree.rules), len(b.tree.rules))") == "4 1"

    expect(by_test(first, "app")).to_have_attribute("data-theme", "light")
    notebook.command("apputils:change-theme", theme="JupyterLab Dark")
    expect(by_test(first, "app")).to_have_attribute("data-theme", "dark")

    notebook.shut_down_kernel()
    by_test(first, "prune").click()
    expect(by_test(first, "notice")).to_contain_text("editing is off")
    by_test(first, "node-3").click()
    expect(by_test(first, "panel-rule")).to_have_text("age ≤ 45 and income ≤ 48000")
