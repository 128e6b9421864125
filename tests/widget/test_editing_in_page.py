"""Each edit, made with the mouse or the keyboard, and checked in Python."""

from zipfile import ZipFile

import numpy as np
import pytest

from tests.widget import frames
from tests.widget.hosts import by_test, drag_threshold

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect


class Shown:
    def __init__(self, bridge, tree, **options):
        self.bridge, self.widget = bridge, tree.widget(**options)
        self.element = bridge.show(self.widget)

    def __getitem__(self, name):
        return by_test(self.element, name)

    def click(self, *names):
        for name in names:
            self[name].click()
            self.bridge.settle()

    def enter(self, name, text):
        self[name].fill(text)
        self.press("Enter")

    def press(self, *keys):
        for key in keys:
            self.bridge.page.keyboard.press(key)
            self.bridge.settle()

    @property
    def rules(self):
        return self.widget.tree.rules


@pytest.fixture
def shown(bridge, tree):
    return Shown(bridge, tree)


def test_selection_goes_both_ways_and_lights_the_path(shown, df):
    shown.click("node-4")
    rows = df[(df.age <= 45) & (df.income > 48_000)]
    assert shown.widget.selected_rows.equals(rows)
    expect(shown["panel-rows"]).to_have_text(str(len(rows)))
    expect(shown["differences"].locator("tbody tr").first).to_contain_text(f"{rows.age.mean():.0f}")
    lit = shown.element.locator(".label.lit")
    assert lit.evaluate_all("all => all.map(label => label.dataset.node)") == ["0", "1", "4"]

    shown.widget.selected_node = 5
    shown.bridge.settle()
    expect(shown["panel-rule"]).to_have_text("age > 45 and plan = Basic")

    shown["canvas"].click(position={"x": 5, "y": 5})
    shown.bridge.settle()
    assert shown.widget.selected_node is None


def test_the_page_says_what_it_leaves_out(bridge, df):
    rng = np.random.default_rng(0)
    df = df.assign(shop=rng.choice(list("abcde"), len(df)), never=0.0)
    shown = Shown(bridge, df.explain_cluster.segment(14, outcomes=["never", "shop"], effort="fast"))
    expect(shown["panel"]).to_contain_text("The 8 highest of 14 clusters.")
    expect(shown["panel"]).to_contain_text("shop has 2 more values")
    expect(shown["panel"]).to_contain_text("Grey stands for the smallest 2 clusters.")
    expect(shown["app"].locator(".code")).to_contain_text("new and missing values")
    expect(shown["canvas"]).to_contain_text("in the panel")
    shown.widget.tree = shown.widget.tree.prune_to(3)
    bridge.settle()
    card = shown["app"].locator(".node.leaf").first
    expect(card).to_contain_text("+ 1 more figure")
    card.click()
    expect(shown["outcomes"]).to_contain_text("95% interval")
    expect(shown["outcomes"]).not_to_contain_text("–")


def test_prune_costs_what_was_shown_beforehand(shown, tree):
    cost = f"{tree.prune(1).cost:,.0f}"
    shown.click("node-1")
    score = f"{1 - tree.prune(1).cost / tree.nodes.cost[0]:.0%}"
    expect(shown["prune-preview"]).to_contain_text(f"to {score}, leaving 3 clusters")
    shown["prune"].hover()
    expect(shown.element.locator(".node.doomed")).to_have_count(2)
    shown.click("prune")
    expect(shown["score"]).to_have_text(score)
    expect(shown["score-change"]).to_contain_text("−")
    expect(shown["cost"]).to_be_hidden()
    shown.click("about")
    expect(shown["cost"]).to_be_visible()
    expect(shown["cost"]).to_have_text(cost)
    expect(shown["cost-change"]).to_contain_text("+")
    assert shown.rules == tree.prune(1).rules


def test_an_explained_tree_is_judged_by_agreement(bridge, df):
    tree = df.explain_cluster.explain((df.age > 45) ^ (df.income > 45_000), max_leaves=4)
    assert tree.nodes.is_leaf.sum() == 4
    shown = Shown(bridge, tree)
    shown.click("node-1")
    expect(shown["quality"]).to_contain_text("agree")
    expect(shown["prune-preview"]).to_contain_text("Agreement −")
    shown.click("prune")
    pruned = tree.prune(1)
    expect(shown["score"]).to_have_text(f"{pruned.agreement:.0%}")
    expect(shown["score-change"]).to_have_class("chip worse")
    figures = pruned.summary().loc[pruned.nodes.cluster[1]]
    expect(shown["node-1"]).to_contain_text(
        f"precision {figures.precision:.0%} · recall {figures.recall:.0%}"
    )
    shown.click("split", "split-0")
    assert set(shown.rules) == {False, True}
    assert shown.widget.tree.agreement > 0.98


def test_folding_changes_only_the_picture(shown, tree):
    shown.click("node-1", "fold")
    expect(shown["node-1"]).to_contain_text("2 leaves folded")
    expect(shown["node-3"]).to_have_count(0)
    assert shown.widget.tree is tree
    shown.click("unfold-1")
    expect(shown["node-3"]).to_be_visible()

    shown["node-1"].dblclick()
    expect(shown["node-3"]).to_have_count(0)
    shown.widget.selected_node = 3
    shown.bridge.settle()
    expect(shown["node-3"]).to_have_attribute("aria-selected", "true")


def test_slider_then_undo_redo_and_reset(shown, tree):
    expect(shown["undo"]).to_be_disabled()
    shown["slider"].focus()
    shown.press("ArrowLeft", "ArrowLeft")
    assert shown.rules == tree.prune_to(2).rules
    shown.click("undo")
    expect(shown["slider"]).to_have_value("3")
    shown.click("redo")
    expect(shown["slider"]).to_have_value("2")
    shown.click("reset")
    assert shown.widget.tree is tree


def test_threshold_by_drag_by_keys_and_by_typing(shown):
    def threshold():
        return shown.widget.tree.nodes.rule[1]

    drag_threshold(shown.element, 0.7)
    shown.bridge.settle()
    assert threshold() == "age ≤ 60"
    shown["histogram"].focus()
    shown.press("ArrowLeft", "ArrowLeft")
    assert threshold() == "age ≤ 60"
    shown.press("Enter")
    assert threshold() == "age ≤ 56"
    shown.enter("threshold", "33.7")
    assert threshold() == "age ≤ 33"
    expect(shown["threshold"]).to_have_value("33")
    expect(shown["threshold"]).to_be_focused()


def test_a_typed_integer_keeps_every_digit(bridge):
    tree = frames.every_kind().explain_cluster.fit(k=1, columns=["huge"]).split(0)
    shown = Shown(bridge, tree)
    shown.enter("threshold", str(2**60 + 101))
    assert shown.widget.tree.nodes.rule[1] == f"huge ≤ {2**60 + 101}"
    expect(shown["label-1"]).to_contain_text(str(2**60 + 101))


def test_a_refusal_is_shown_and_the_field_goes_back(shown, tree):
    shown.enter("threshold", "500")
    expect(shown["refusal"]).to_contain_text("empty")
    expect(shown.element.locator(".blamed")).to_have_attribute("data-test", "node-5")
    expect(shown["threshold"]).to_have_value("45")
    assert shown.widget.tree is tree
    shown.enter("threshold", "50")
    expect(shown["refusal"]).to_be_empty()


def test_a_category_moves_to_the_other_side(shown):
    shown.click("node-2")
    shown.element.get_by_label("Move Pro to the other side").click()
    shown.bridge.settle()
    assert shown.widget.tree.nodes.rule[5] == "age > 45 and plan in {Basic, Pro}"


def test_split_takes_the_chosen_suggestion(shown):
    shown.click("node-6", "split")
    offered = shown["split-1"].locator(".sentence").text_content()
    shown.click("split-1")
    assert len(shown.rules) == 5
    assert shown["label-7"].locator("title").text_content() == offered


def test_split_by_any_column(shown, tree):
    shown.click("node-6", "split")
    shown["split-column"].select_option("income")
    shown.bridge.settle()
    expect(shown["suggestions"].locator("button")).to_have_count(1)
    shown.click("split-0")
    assert shown.rules == tree.split(6, "income").rules


def test_a_merge_updates_the_outcomes_and_questions_the_name(bridge, df):
    df = frames.with_outcomes(df)
    tree = frames.four_leaves(df, outcomes=["churn"])
    young, old = (int(tree.nodes.cluster[node]) for node in (4, 6))
    churns = df.churn == "Yes"
    shown = Shown(bridge, tree)
    expect(shown["node-6"]).to_contain_text(f"{churns[tree.labels == old].mean():.0%} ↑")
    ranked = churns.groupby(tree.labels).mean().sort_values(ascending=False).index
    expect(shown["ranking"].locator("tbody th")).to_have_text([tree.names[n] for n in ranked])
    shown.click("node-6")
    shown.enter("name", "Leaving")
    expect(shown["node-6"]).to_contain_text("Leaving")
    expect(shown["identifiers"]).to_have_text(
        f"Cluster number {old} in labels · Node id 6 in edits"
    )

    shown.click("merge", f"merge-{young}")
    assert shown.rules == tree.merge([young, old]).rules
    both = f"{churns[tree.labels.isin([young, old])].mean():.0%}"
    expect(shown["cluster-outcomes"].locator(".here")).to_have_text(both)
    expect(shown["rules"].locator("tr.selected")).to_contain_text(both)
    expect(shown["notice"]).to_contain_text("“Leaving” went from")
    shown.click("node-0", "review")
    shown.press("M", "i", "x", "Enter")
    assert shown.widget.tree.names[old] == "Mix"
    expect(shown["notice"]).to_be_empty()


def test_the_report_is_of_the_edited_tree(shown, page):
    shown.click("node-3")
    shown.enter("name", "Starters")
    with page.expect_download() as download:
        shown.click("report")
    assert download.value.path().read_text("utf-8") == shown.widget.tree.report()


def test_the_workbook_is_of_the_edited_tree(shown, page):
    pytest.importorskip("xlsxwriter", reason="needs xlsxwriter")
    shown.click("node-3")
    shown.enter("name", "Starters")
    with page.expect_download() as download:
        shown.click("workbook")
    assert download.value.suggested_filename == "segments.xlsx"
    with ZipFile(download.value.path()) as workbook:
        assert b"Starters" in workbook.read("xl/worksheets/sheet1.xml")


def test_each_sides_size_and_outcome_follow_a_threshold_before_it_is_applied(bridge, df):
    df = frames.with_outcomes(df)
    shown = Shown(bridge, tree := frames.four_leaves(df, outcomes=["churn"]))

    def expect_sides(table, rows, left):
        sides = rows[left], rows[~left]
        sizes = [f"{len(side)} ({len(side) / len(rows):.0%})" for side in sides]
        churn = [f"{(side.churn == 'Yes').mean():.0%}" for side in sides]
        expect(table.locator(".number:not(.caption)")).to_have_text(sizes + churn)

    expect_sides(shown["sides"], df, df.age <= 45)
    shown["histogram"].focus()
    shown.press(*["ArrowRight"] * 3)
    expect(shown["threshold"]).to_have_value("50")
    expect_sides(shown["sides"], df, df.age <= 50)
    assert shown.widget.tree is tree

    shown.press("Escape")
    shown.click("prune", "split")
    shown["split-outcome"].select_option("Ranked by churn = Yes")
    shown.bridge.settle()
    offered = shown["split-0"].locator(".sentence").text_content()
    age = int(offered.removeprefix("age ≤ "))
    assert abs(age - 45) <= 1
    expect_sides(shown["split-0"], df, df.age <= age)
    shown.click("split-0")
    assert shown.widget.tree.nodes.rule[1] == offered


def test_the_rows_tab_follows_the_selection(shown, df):
    shown.click("tab-rows")
    for node, ages in ((1, range(46)), (2, range(46, 99))):
        shown.click(f"node-{node}")
        labels = list(map(int, shown["rows"].locator("td:first-child").all_inner_texts()))
        assert df.age[labels].isin(ages).tolist() == [True] * 8


def test_edits_are_said_to_be_unsaved_until_a_file_has_them(bridge, tree, tmp_path):
    shown = Shown(bridge, tree)
    expect(shown["saving"]).to_be_empty()
    shown.click("prune")
    expect(shown["saving"]).to_contain_text("Unsaved edits")
    expect(shown["saving"]).to_contain_text("save_to")
    shown.click("undo")
    expect(shown["saving"]).to_be_empty()

    path = tmp_path / "segments.json"
    shown = Shown(bridge, tree, save_to=path)
    path.write_text("notes")
    shown.click("prune")
    expect(shown["saving"]).to_contain_text(f"Not saved to {path}")
    path.unlink()
    shown.click("save")
    expect(shown["saving"]).to_have_text(f"Saved to {path}.")


def test_the_host_gets_chords_and_the_wheel_that_no_pane_uses(bridge, page):
    shown = Shown(bridge, frames.chain(12))
    page.evaluate(
        """window.heard = [];
        document.addEventListener("keydown", ({ key }) => heard.push(key));
        document.addEventListener("wheel", ({ deltaY }) => heard.push(deltaY));"""
    )
    shown.click("zoom-in", "zoom-in")
    shown["node-0"].focus()
    shown.press("a", "Control+c", "Control+z", "Shift+Enter")
    shown["scroller"].evaluate("pane => pane.scrollTo(0, 0)")
    for delta in (-7, 7):
        shown["node-0"].dispatch_event("wheel", {"deltaY": delta})
    assert page.evaluate("heard") == ["Control", "c", "Control", "Enter", -7]


def test_a_name_is_kept_on_clicking_away_and_the_click_counts(shown, tree):
    shown.click("node-3")
    shown["name"].fill("Starters")
    shown["node-5"].click(delay=300)
    shown.bridge.settle()
    assert shown.widget.tree.names == tree.rename({tree.nodes.cluster[3]: "Starters"}).names
    assert shown.widget.selected_node == 5


def test_a_half_typed_name_survives_a_change_from_python(shown, tree):
    shown.click("node-3")
    shown["name"].fill("Star")
    shown.widget.tree = tree.prune(2)
    shown.bridge.settle()
    assert "Star" not in shown.widget.tree.names.values()
    shown.press("s", "Enter")
    assert "Stars" in shown.widget.tree.names.values()


def test_keyboard_alone(shown, tree):
    shown["download"].focus()
    shown.press("Tab", "Tab", "ArrowDown", "ArrowLeft")
    expect(shown["node-1"]).to_be_focused()
    expect(shown["node-1"]).to_have_attribute("aria-expanded", "false")
    expect(shown["node-1"].locator(".ring")).not_to_have_css("stroke", "none")
    shown.press("ArrowDown", "Delete")
    assert shown.rules == tree.prune(2).rules
    expect(shown["node-2"]).to_be_focused()
    shown.press("Control+z")
    assert shown.widget.tree is tree


def test_tabs_copy_the_current_rules_sql_and_python(shown, tree, page):
    page.evaluate(
        """document.addEventListener("copy", (event) => {
            window.copied = event.composedPath()[0].value;
        })"""
    )

    def copied():
        shown.click("copy")
        return page.evaluate("window.copied")

    shown.click("node-2", "prune")
    assert copied() == tree.prune(2).to_text()
    shown.click("tab-sql")
    shown["dialect"].select_option("mysql")
    shown.bridge.settle()
    assert copied() == tree.prune(2).to_sql("mysql")
    shown.click("names")
    assert copied() == tree.prune(2).to_sql("mysql", names=True)
    shown.click("tab-python")
    scope = {"tree": tree}
    exec(copied(), scope)
    assert scope["edited"].rules == shown.rules


def test_editing_goes_off_when_python_is_silent_and_comes_back(shown, page):
    page.evaluate("window.cutOff = true")
    shown["prune"].click()
    expect(shown["notice"]).to_contain_text("busy or not running")
    expect(shown["slider"]).to_be_disabled()
    expect(shown["busy"]).to_be_hidden()

    page.evaluate("window.cutOff = false")
    shown.click("retry")
    expect(shown["notice"]).to_be_empty()
    expect(shown["busy"]).to_be_hidden()
    shown.click("prune")
    assert len(shown.rules) == 1


def test_a_tree_without_rows_can_only_be_renamed(bridge, tree):
    shown = Shown(bridge, type(tree)(tree._model))
    expect(shown["notice"]).to_contain_text("with_data")
    expect(shown["prune"]).to_have_count(0)
    shown.click("node-3")
    shown.enter("name", "Starters")
    assert "Starters" in shown.widget.tree.names.values()
