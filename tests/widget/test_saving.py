"""`widget(save_to=...)` loses no edit, and overwrites nothing but its own file."""

import json

import numpy as np
import pytest

from pandas_explain import load
from tests.widget import frames
from tests.widget.bridge import Wire


@pytest.fixture
def path(tmp_path):
    return tmp_path / "segments.json"


def failure(wire):
    return wire.widget._view["saving"]["failure"]


def repeated(widget, tree):
    scope = {"tree": tree}
    exec(widget._view["python"], scope)
    return scope["edited"]


def test_the_file_follows_every_edit_undo_redo_and_reset(tree, path):
    wire = Wire(tree.widget(save_to=path))
    assert not path.exists()
    for action, arguments in [
        ("prune", {"node": 2}),
        ("rename", {"node": 2, "name": "Old"}),
        ("undo", {}),
        ("redo", {}),
        ("reset", {}),
    ]:
        wire.ask(action, **arguments)
        assert load(path).to_text() == wire.widget.tree.to_text()
    assert not tree.widget(save_to=path)._view["edited"]


@pytest.mark.parametrize("call", ["fit", "segment", "explain"])
def test_a_new_widget_on_the_same_fit_goes_on_from_the_file(df, path, call):
    df = frames.with_outcomes(df)
    df.loc[df.age > 70, "income"] = np.nan

    def fitted():
        first = df.age // 20 if call == "explain" else 4
        options = {"sample_weight": np.arange(len(df)) % 3, "outcomes": ["churn"], "effort": "fast"}
        return getattr(df.explain_cluster, call)(first, **options)

    first = Wire(fitted().widget(save_to=path))
    first.ask("resize", clusters=2)
    leaf = int(first.widget.tree.nodes.query("is_leaf").index[0])
    first.ask("rename", node=leaf, name="Mine")

    tree = fitted()
    second = Wire(tree.widget(save_to=path))
    assert second.widget.tree.labels.equals(first.widget.tree.labels)
    for part in ("nodes", "clusters", "quality", "notes", "python", "edited", "locked"):
        assert second.widget._view[part] == first.widget._view[part]
    assert second.ask("split", node=leaf, choice=0)["status"] == "done"
    assert failure(second) is None

    third = Wire(fitted().widget(save_to=path))
    assert repeated(third.widget, tree).to_text() == second.widget.tree.to_text()
    second.ask("reset")
    assert second.widget.tree is tree


def test_a_file_of_anything_else_is_refused_and_untouched(df, tree, path):
    def edited(other):
        Wire(other.widget(save_to=path)).ask("prune", node=2)

    for write in (
        lambda: path.write_text("notes"),
        path.touch,
        lambda: tree.prune(2).save(path),
        lambda: edited(tree.set_threshold(0, 50)),
        lambda: edited(tree.rename({0: "Mine"})),
        lambda: edited(tree.with_wording(rows="customers")),
        lambda: edited(tree.with_data(df[1:])),
    ):
        write()
        content = path.read_bytes()
        with pytest.raises(ValueError, match=r"save_to=.* left as it is"):
            tree.widget(save_to=path)
        assert path.read_bytes() == content
        path.unlink()


def test_a_path_that_cannot_be_a_file_is_refused_at_once(tree, tmp_path):
    with pytest.raises(TypeError, match="save_to must be a file name"):
        tree.widget(save_to=True)
    with pytest.raises(FileNotFoundError, match="folder that does not exist"):
        tree.widget(save_to=tmp_path / "no" / "tree.json")
    with pytest.raises(ValueError, match="not a file"):
        tree.widget(save_to=tmp_path)


@pytest.mark.parametrize("with_rows", [False, True])
def test_a_loaded_tree_goes_on_in_the_file_that_it_came_from(df, tree, path, with_rows):
    tree.save(path)
    loaded = load(path).with_data(df) if with_rows else load(path)
    Wire(loaded.widget(save_to=path)).ask("rename", node=3, name="Mine")
    assert "Mine" in load(path).names.values()
    assert "Mine" in loaded.widget(save_to=path).tree.names.values()


def test_what_another_widget_saves_later_is_not_overwritten(tree, path):
    older, newer = Wire(tree.widget(save_to=path)), Wire(tree.widget(save_to=path))
    newer.ask("prune", node=1)
    assert older.ask("prune", node=2)["status"] == "done"
    assert "left as it is" in failure(older)
    assert load(path).rules == tree.prune(1).rules
    assert older.widget.tree.rules == tree.prune(2).rules


def test_a_failed_write_is_shown_until_one_succeeds(tree, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "work").mkdir()
    wire = Wire(tree.widget(save_to="work/tree.json"))
    folder.rmdir()
    wire.ask("prune", node=1)
    assert "folder that does not exist" in failure(wire)
    folder.mkdir()
    monkeypatch.chdir(folder)
    wire.ask("save")
    assert failure(wire) is None
    assert load("tree.json").rules == tree.prune(1).rules


def test_an_edit_from_python_is_saved_and_another_fit_is_not(df, tree, path):
    wire = Wire(tree.widget(save_to=path))
    wire.widget.tree = tree.prune(1)
    wire.widget.tree = df.explain_cluster.fit(k=1)
    assert "another fit" in failure(wire)

    wire = Wire(tree.widget(save_to=path))
    wire.ask("prune", node=2)
    assert repeated(wire.widget, tree).rules == tree.prune(1).prune(2).rules
    wire.ask("reset")
    wire.ask("prune", node=2)
    assert json.loads(path.read_text("utf-8"))["widget"]["calls"][0].startswith("prune(node=2)")
