"""The widget from Python, and its answers to the page."""

import sys

import ipywidgets
import numpy as np
import pandas as pd
import pytest

from pandas_explain import TreeWidget
from tests.widget import frames
from tests.widget.bridge import Wire


@pytest.fixture
def wire(tree):
    return Wire(tree.widget())


def replayed(widget, tree):
    scope = {"tree": tree}
    exec(widget._view["python"], scope)
    return scope["edited"]


def test_public_surface():
    added = {name for name in vars(TreeWidget) if not hasattr(ipywidgets.DOMWidget, name)}
    assert {name for name in added if name[0] != "_"} == {"tree", "selected_node", "selected_rows"}


def test_observers_see_each_tree_once_with_the_rest_in_step(wire, tree):
    widget, seen = wire.widget, []
    widget.selected_node = 6
    widget.observe(
        lambda change: seen.append((len(change.new.rules), widget.selected_node)), "tree"
    )
    wire.ask("prune", node=2)
    widget.tree = tree.prune(0)
    assert seen == [(3, 2), (1, 0)]
    assert len(wire.changes["_view"]["nodes"]) == 1


def test_a_tree_set_from_python_is_the_new_start_and_can_be_undone(wire, tree):
    wire.ask("prune", node=2)
    wire.widget.tree = given = tree.prune(1)
    wire.ask("prune", node=0)
    wire.ask("reset")
    assert wire.widget.tree is given
    for _ in range(3):
        wire.ask("undo")
    assert wire.widget.tree.rules == tree.prune(2).rules


def test_a_new_edit_drops_the_redo_history(wire, tree):
    for action, arguments in [("prune", {"node": 2}), ("undo", {}), ("prune", {"node": 1})]:
        wire.ask(action, **arguments)
    wire.ask("redo")
    assert wire.widget.tree.rules == tree.prune(1).rules


def test_wrong_values_from_python_are_errors(wire, df):
    with pytest.raises(TypeError, match="must be a ClusterTree, but is a DataFrame"):
        wire.widget.tree = df
    with pytest.raises(ValueError, match="node=99 is not in this tree"):
        wire.widget.selected_node = 99


def test_a_click_on_a_node_that_has_just_gone_selects_nothing(wire):
    wire.widget.selected_node = 1
    wire.deliver({"state": {"selected_node": 99}})
    assert wire.widget.selected_node is None


def test_selected_rows_keep_the_index_and_unused_columns(df):
    df = df.assign(note="x").set_axis([7] * len(df))
    widget = frames.four_leaves(df).widget()
    assert widget.selected_rows.equals(df)
    widget.selected_node = 2
    assert widget.selected_rows.equals(df[df.age > 45])


def test_a_dask_frame_is_edited_alike_and_its_rows_stay_lazy(df, tree):
    dd = pytest.importorskip("dask.dataframe", reason="needs dask")
    import pandas_explain.dask  # noqa: F401

    wire = Wire(tree.with_data(dd.from_pandas(df.assign(note=1), npartitions=3)).widget())
    assert wire.widget._view["nodes"][0]["chart"] == tree.widget()._view["nodes"][0]["chart"]
    wire.ask("prune", node=2)
    assert wire.widget.tree.rules == tree.prune(2).rules
    wire.widget.selected_node = 2
    rows = wire.widget.selected_rows.compute()
    assert (list(rows.index), list(rows)) == (list(df.index[df.age > 45]), [*df, "note"])


@pytest.mark.parametrize("engine", ["polars", "duckdb"])
def test_a_lazy_frame_of_another_engine_is_edited_and_selected_from(df, tree, engine):
    module = pytest.importorskip(engine, reason=f"needs {engine}")
    frame = module.from_pandas(df).lazy() if engine == "polars" else module.from_df(df)
    wire = Wire(tree.with_data(frame).widget())
    wire.ask("merge", node=5, other=6)
    wire.widget.selected_node = 2
    rows = wire.widget.selected_rows
    assert type(rows) is type(frame)
    found = rows.collect() if engine == "polars" else rows.df()
    assert sorted(found["income"]) == sorted(df.income[df.age > 45])


@pytest.mark.parametrize(
    ("action", "arguments", "reason"),
    [
        ("prune", {"node": 3}, "is a leaf"),
        ("set_threshold", {"node": 0, "text": "1,5"}, "not a threshold"),
        ("set_threshold", {"node": 0, "text": "3"}, "empty"),
        ("set_threshold", {"node": 1, "text": "0,500"}, "not a threshold"),
        ("merge", {"node": 3, "other": 3}, "two different clusters"),
        ("move_category", {"node": 2, "code": 0}, "only value on its side"),
        ("rename", {"node": 3, "name": "  "}, "must be some text"),
        ("rename", {"node": 1, "name": "x"}, "only clusters have names"),
        ("split", {"node": 1, "choice": 0}, "not a leaf"),
    ],
)
def test_refusals_give_the_reason_and_change_nothing(wire, tree, action, arguments, reason):
    assert reason in wire.ask(action, **arguments)["reason"]
    assert wire.widget.tree is tree
    assert not wire.changes


def test_a_refusal_names_what_is_on_the_screen(wire, tree):
    wire.ask("rename", node=3, name="leaf 4")
    reply = wire.ask("set_threshold", node=1, text="5")
    assert "the split on income" in reply["reason"]
    assert "leave “leaf 4” empty" in reply["reason"]
    assert reply["nodes"] == [3]
    assert "'leaf 4'" in wire.ask("rename", node=5, name="leaf 4")["reason"]


@pytest.mark.parametrize("text", ["42,500", "42 500", " 42,500.00", "42500", "4.25e4"])
def test_a_threshold_may_have_its_thousands_grouped(wire, text):
    wire.ask("set_threshold", node=1, text=text)
    assert wire.widget.tree.nodes.rule[3] == "age ≤ 45 and income ≤ 42500"


def test_a_threshold_may_be_spelt_as_its_column_is():
    df = pd.DataFrame({"price": [f"{n}.{n}00,50 €" for n in range(1, 10)] * 3})
    wire = Wire(df.explain_cluster.fit(k=2, clean=True).widget())
    wire.ask("set_threshold", node=0, text="2.500,25 €")
    assert wire.widget.tree.nodes.rule[1] == "price ≤ 2500.25"


def test_the_python_tab_finds_its_tree_and_refuses_another(wire, tree, df, monkeypatch):
    wire.ask("prune", node=2)
    with pytest.raises(ValueError, match="another tree"):
        replayed(wire.widget, tree.set_threshold(0, 50))
    assert replayed(wire.widget, frames.four_leaves(df)).rules == tree.prune(2).rules

    monkeypatch.setattr(sys.modules["__main__"], "segments", tree, raising=False)
    wire.ask("prune", node=1)
    scope = {"segments": tree, "tree": tree.prune(0)}
    exec(wire.widget._view["python"], scope)
    assert scope["edited"].rules == tree.prune(2).prune(1).rules


def test_the_python_tab_gives_clusters_by_name_and_marks_node_ids(wire, tree):
    names = {at: tree.names[tree.nodes.cluster[at]] for at in (3, 4, 5)}
    wire.ask("rename", node=6, name="Old\nplans")
    wire.ask("refine", node=6, parts=3)
    assert wire.widget.tree.rules == tree.refine(tree.nodes.cluster[6], 3).rules
    wire.ask("split", node=4, choice=0)
    wire.ask("merge", node=3, other=5)
    wire.ask("split", node=3, choice=0)
    wire.ask("set_threshold", node=0, text="46")
    code = wire.widget._view["python"]
    assert ".refine('Old\\nplans', k=3)" in code
    assert f".split({names[4]!r}, column=" in code
    assert f".merge([{names[3]!r}, {names[5]!r}])" in code
    assert ".split(node=3, column=" in code
    assert ".set_threshold(node=0, value=46)  # the split on 'age'" in code
    edited = replayed(wire.widget, tree)
    assert (edited.rules, edited.names) == (wire.widget.tree.rules, wire.widget.tree.names)
    with pytest.raises(ValueError, match="another tree"):
        replayed(wire.widget, tree.rename({names[3]: names[5], names[5]: names[3]}))


def test_without_xlsxwriter_the_workbook_says_what_to_install(wire, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    assert "pip install 'pandas-explain[excel]'" in wire.ask("workbook")["reason"]


def points(offer):
    return float(offer["score_change"]["text"].removesuffix(" pts"))


def test_a_suggestion_gains_what_it_says_where_clusters_share_leaves(tree):
    tree = tree.merge([tree.nodes.cluster[3], tree.nodes.cluster[6]])
    wire = Wire(tree.widget())
    total = tree.nodes.cost[0]
    assert wire.widget._view["quality"]["score"] == f"{1 - tree.cost / total:.0%}"
    for choice, offer in enumerate(wire.ask("suggest", node=6)["result"]):
        wire.ask("split", node=6, choice=choice)
        fall, quality = tree.cost - wire.widget.tree.cost, wire.widget._view["quality"]
        assert offer["cost_change"] == quality["cost_change"] == f"−{fall / tree.cost:.0%}"
        assert offer["score_change"] == quality["score_change"]
        assert points(offer) == pytest.approx(100 * fall / total, rel=0.06)
        wire.ask("undo")
    assert choice >= 2


@pytest.mark.parametrize("seed", range(4))
def test_an_explained_tree_is_offered_only_splits_that_agree_more(seed):
    rng = np.random.default_rng(seed)
    df = pd.DataFrame(rng.normal(size=(400, 3)), columns=["a", "b", "c"])
    labels = pd.cut(df @ rng.uniform(0.5, 1, 3), [-9, -0.5, 0.5, 9])
    tree = df.explain_cluster.explain(labels, effort="fast")
    tree = tree.prune_to(2) if seed % 2 else tree
    wire, rises = Wire(tree.widget()), []
    for node in tree.nodes.query("is_leaf").index.tolist():
        for choice, offer in enumerate(wire.ask("suggest", node=node)["result"]):
            wire.ask("split", node=node, choice=choice)
            edited = replayed(wire.widget, tree)
            assert edited.rules == wire.widget.tree.rules
            assert set(edited.names) <= set(labels)
            agreement = (edited.labels.astype(object) == labels.astype(object)).mean()
            assert points(offer) == pytest.approx(
                100 * (agreement - tree.agreement), abs=0.051, rel=0.05
            )
            rises.append(points(offer))
            wire.ask("undo")
            assert wire.widget.tree is tree
    assert min(rises) > 0
    assert "not given" in wire.ask("resize", clusters=4)["reason"]


def test_named_clusters_that_change_are_pointed_out_until_renamed(wire, tree):
    def cautions():
        return {caution["text"]: caution["node"] for caution in wire.widget._view["cautions"]}

    rows = tree.nodes.rows
    assert rows[4] > rows[3]
    wire.ask("rename", node=3, name="Few")
    wire.ask("rename", node=4, name="Many")
    wire.ask("prune", node=2)
    assert not cautions()
    wire.ask("prune", node=1)
    grown = f"“Many” went from {rows[4]} to {rows[1]} rows, so its name may no longer fit."
    assert cautions() == {"“Few” is gone: its rows joined “Many”.": None, grown: 1}
    wire.ask("rename", node=2, name="Old")
    assert cautions() == {grown: 1}
    wire.ask("rename", node=1, name="Young")
    assert not cautions()
    wire.ask("resize", clusters=1)
    assert len(cautions()) == 2


def test_suggested_names_follow_edits_until_the_user_names_one(df):
    wire = Wire(df.explain_cluster.segment(k=3, effort="fast").widget())
    leaf = int(wire.widget.tree.nodes.query("is_leaf").rows.idxmin())
    wire.ask("rename", node=leaf, name="Mine")
    wire.ask("resize", clusters=5)
    tree = wire.widget.tree
    shown = [cluster["name"] for cluster in wire.widget._view["clusters"]]
    assert set(shown) - set(tree.suggest_names().values()) == {"Mine"}


def test_being_missing_can_be_split_on_and_is_not_repeated_below(df):
    df.loc[df.age > 60, "income"] = np.nan
    tree = df.explain_cluster.fit(k=1, clean=True)
    wire = Wire(tree.widget())
    column = wire.widget._view["columns"].index("income")
    texts = [offer["text"] for offer in wire.ask("suggest", node=0, column=column)["result"]]
    wire.ask("split", node=0, column=column, choice=texts.index("income is missing"))
    wire.ask("split", node=2, column=column, choice=0)
    root, *others = wire.widget._view["nodes"]
    assert [node["edge"]["test"] for node in others[:2]] == ["is missing", "is not missing"]
    assert not any("missing" in node["edge"]["test"] for node in others[2:])
    bars = {bar["label"]: (bar["left"], bar["code"]) for bar in root["chart"]["bars"]}
    assert bars == {"(missing)": (True, None), "(not missing)": (False, None)}
    assert replayed(wire.widget, tree).rules == wire.widget.tree.rules


def test_rule_columns_are_the_ones_offered_and_are_described(df):
    df = frames.with_outcomes(df)
    tree = df.explain_cluster.fit(k=2, columns=["churn"], rule_columns=["age", "plan"])
    wire = Wire(tree.widget())
    view = wire.widget._view
    assert view["columns"] == ["age", "plan"]
    [age] = [row for row in view["nodes"][1]["differences"] if row["label"] == "age"]
    assert age["here"] == f"{df.query(tree.nodes.rule[1].replace('≤', '<=')).age.mean():.0f}"
    wire.ask("split", node=1, column=1, choice=0)
    assert "plan" in wire.widget.tree.nodes.rule[3]


def test_a_warning_about_the_sql_is_a_comment_in_it(df, recwarn):
    tree = df.replace("Basic", "a\\b").explain_cluster.fit(k=1).split(0, "plan", "a\\b")
    sql = tree.widget()._view["sql"]["ansi"]
    assert UserWarning not in [warning.category for warning in recwarn]
    with pytest.warns(UserWarning, match="backslash") as caught:
        plain = tree.to_sql()
    assert sql == f"-- {caught[0].message}\n{plain}"


def test_the_page_is_answered_even_if_an_observer_fails(wire):
    wire.widget.observe(lambda change: 1 / 0, "tree")
    with pytest.raises(ZeroDivisionError):
        wire.widget._answer(None, {"id": "1", "action": "prune", "node": 2}, [])
    assert wire.replies[-1]["status"] == "done"


def test_sliding_back_restores_the_splits_and_sliding_on_grows_the_tree(wire, tree):
    wire.ask("resize", clusters=1)
    wire.ask("resize", clusters=3)
    assert wire.widget.tree.rules == tree.prune_to(3).rules
    wire.ask("resize", clusters=4)
    assert wire.widget.tree is tree
    wire.ask("resize", clusters=5)
    wire.ask("resize", clusters=7)
    grown = wire.widget.tree
    assert len(grown.rules) == 7
    assert grown.cost < tree.cost
    assert replayed(wire.widget, tree).rules == grown.rules


@pytest.mark.parametrize("column", frames.every_kind().columns)
def test_the_python_tab_repeats_the_edits_on_every_kind_of_column(column):
    tree = frames.every_kind().explain_cluster.fit(k=1, columns=[column])
    wire = Wire(tree.widget())
    assert wire.ask("split", node=0, choice=0)["status"] == "done"
    chart = wire.widget._view["nodes"][0]["chart"]
    if chart["kind"] == "histogram":
        assert wire.ask("set_threshold", node=0, text=chart["stops"][-1])["status"] == "done"
    wire.ask("rename", node=1, name='it\'s "new"\\')
    edited = replayed(wire.widget, tree)
    assert (edited.rules, edited.names) == (wire.widget.tree.rules, wire.widget.tree.names)


@pytest.mark.parametrize(
    "labels", [("young", "old"), (0.5, 1.5), (False, True), (pd.Interval(0, 1), pd.Interval(1, 2))]
)
def test_explained_labels_of_any_type_can_be_renamed(df, labels):
    tree = df.explain_cluster.explain([labels[old] for old in df.age > 45])
    wire = Wire(tree.widget())
    wire.ask("rename", node=2, name="Seniors")
    assert replayed(wire.widget, tree).names[labels[1]] == "Seniors"
    assert wire.widget.tree.names[labels[1]] == "Seniors"
