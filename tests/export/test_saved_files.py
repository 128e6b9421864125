"""Files that are damaged, foreign or hard to write."""

import errno
import json
import os
import pickle
import stat
import tracemalloc
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pandas_explain
from pandas_explain.export.saved import dumps, loads
from tests.checks import assert_agrees
from tests.export.frames import every_kind, people

SAMPLES = [
    Path(__file__).with_name(name).read_text("utf-8")
    for name in map("saved-version-{}.json".format, ("1", "1-explained", "2", "3"))
]
FRAME = every_kind()
REMOVED = object()
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


@pytest.fixture(scope="module")
def tree():
    return people()[1].rename({0: "Zoë"})


@pytest.fixture
def load(tmp_path):
    def load_bytes(content):
        (tmp_path / "tree.json").write_bytes(content)
        return pandas_explain.load(tmp_path / "tree.json")

    return load_bytes


def changed(text, place, value):
    document = json.loads(text)
    holder = reduce(getitem, place[:-1], document)
    if value is REMOVED:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return json.dumps(document)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor(encoding, tree, load):
    assert str(load(dumps(tree._model).replace("\n", "\r\n").encode(encoding))) == str(tree)


def test_the_order_of_nodes_and_clusters_and_unknown_fields_do_not_matter(tree, load):
    document = json.loads(dumps(tree._model))
    document["nodes"].reverse()
    document["clusters"].reverse()
    loaded = load(json.dumps(document | {"comment": "reviewed"}, sort_keys=True).encode())
    assert dumps(loaded._model) == dumps(tree._model)


def test_a_threshold_changed_in_the_file_is_used(tree, load):
    loaded = load(changed(dumps(tree._model), ("nodes", 0, "at_most"), 61).encode())
    assert "age > 61" in map(str, loaded.rules.values())


def test_every_truncation_is_called_one(tree):
    content = dumps(tree._model).encode().rstrip()
    for length in range(1, len(content)):
        with pytest.raises(ValueError, match="truncated"):
            loads(content[:length])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"age,plan\n1,2\n", "not a saved pandas-explain tree: it is not JSON"),
        (pickle.dumps({"format": "pandas-explain"}), "it is not JSON"),
        (b"[1, 2]", 'it has no "format"'),
        (b'{"cells": [], "version": 9}', 'it has no "format"'),
        (b'{"format": "pandas-explain", "version": 4}', "version 4, from a newer .* Upgrade"),
        (b'{"format": "pandas-explain", "version": true}', "version must be a whole number"),
        (b'{"format": "pandas-explain", "version": 1, "version": 1}', '"version" twice'),
        (b'{"format": "pandas-explain", "version": NaN}', "NaN, which JSON does not allow"),
        (b'{"version": ' + b"9" * 5000 + b"}", "5000 digits"),
        (b"[" * 200_000, "not a saved pandas-explain tree"),
        ('{"name": "Zoë"}'.encode("latin-1"), "UTF-8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files(content, message, load):
    with pytest.raises(ValueError, match=f"tree.json.*{message}"):
        load(content)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("nodes", 1, "left"), 0, r"nodes\[1\].left reaches node 0 again: a cycle"),
        (("nodes", 1, "left"), 2, "reaches node 2 again"),
        (("nodes", 1, "right"), 9, "node 9, which does not exist"),
        (("nodes", 1), {"id": 1, "cluster": 0}, "is dangling"),
        (("nodes", 0, "id"), 7, "no root"),
        (("nodes", 2, "id"), 1, r"a duplicate of nodes\[1\].id"),
        (("nodes", 0, "cluster"), 0, "either"),
        (("nodes", 0, "column"), "height", "one of the columns"),
        (("nodes", 0, "at_most"), "40", "finite number"),
        (("nodes", 0, "at_most"), 40.5, "whole"),
        (("nodes", 0, "at_most"), REMOVED, 'lacks the field "at_most"'),
        (("nodes", 1, "one_of"), ["Gold"], "one of the column's levels"),
        (("nodes", 1, "one_of"), [], "not empty"),
        (("nodes", 2, "cluster"), 9, "one of the clusters"),
        (("nodes", 2, "cluster"), 0, "which no leaf has"),
        (("nodes", 2, "rows"), 4, "the sum over nodes"),
        (("nodes", 2, "center"), [0.0], "to match the columns"),
        (("clusters", 0, "cost"), -1, "at least 0"),
        (("columns", 0, "spread"), 0, "above 0"),
        (("columns", 0, "kind"), "vector", "must be one of"),
        (("columns", 1, "name"), "age", "a duplicate"),
        (("columns", 1, "levels"), ["Basic", "Basic"], "repeats"),
        (("settings", "objective"), "os.system", "must be one of"),
    ],
)
def test_inconsistent_files(place, value, message, tree, load):
    with pytest.raises(ValueError, match=f"not a valid saved tree: .*{message}"):
        load(changed(dumps(tree._model), place, value).encode())


def places_in(value, place=()):
    """Of a list of numbers only the first, or centres would take most of the mutations."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from places_in(item, (*place, key))
    elif isinstance(value, list):
        for index, item in enumerate(
            value[:1]
            if place[-1] in ("center", "counts", "edges", "shares") or len(value) > 40
            else value
        ):
            yield from places_in(item, (*place, index))
    if place:
        yield place


PLACES = [(which, at) for which, text in enumerate(SAMPLES) for at in places_in(json.loads(text))]
ODD = [
    *(REMOVED, None, True, False, "", [], {}, [None], 0, 1, -1, 2, 0.5, 1e308, 5e-324, 10**400),
    *("age", "UTC", "M", "date", "category", "explain", "2024-02-30", "99999-01-01", "P1D"),
    *({"float": "nan"}, {"float": "inf"}, {"integer": "9" * 30}, {"tuple": [[]]}, {"bytes": "x"}),
]


def check_opens_whole_or_is_refused(content):
    try:
        model = loads(content)
    except ValueError as error:
        assert str(error).startswith("The text ")
        return
    tree = pandas_explain.ClusterTree(model)
    assert tree.summary()["rows"].sum() == tree.nodes.loc[0, "rows"]
    assert len(tree.centers) == len(tree.names) == tree._repr_html_().count("●")
    assert "| Rule |" in tree.to_markdown()
    assert len(set(tree.suggest_names().values())) == len(tree.names)
    # SQL has limits of its own, such as the year 9999.
    with suppress(ValueError):
        assert "CASE" in tree.to_sql()
    assert str(pandas_explain.ClusterTree(loads(dumps(model)))) == str(tree)
    try:
        labels = tree.predict(FRAME)
    except (TypeError, ValueError) as error:
        # The change may have been to a column's name or kind.
        assert "column" in str(error).lower()
    else:
        assert set(labels) <= set(tree.names)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(PLACES), st.sampled_from(ODD) | st.integers() | st.text(max_size=5))
def test_any_changed_value(place, value):
    check_opens_whole_or_is_refused(changed(SAMPLES[place[0]], place[1], value))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(SAMPLES[1])), st.integers(0, 4), st.binary(max_size=3))
def test_any_changed_bytes(start, length, inserted):
    content = SAMPLES[1].encode()
    check_opens_whole_or_is_refused(content[:start] + inserted + content[start + length :])


def test_a_failed_write_leaves_the_old_file_and_no_other(tree, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "tree.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space left.*tree\.json"):
        tree.save(path)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"tree.json": "old"}


@posix_only
def test_links_and_permissions_are_kept(tree, tmp_path):
    real, link, new = (tmp_path / name for name in ("real.json", "link.json", "new.json"))
    real.touch()
    usual = real.stat().st_mode
    real.chmod(0o640)
    link.symlink_to(real)
    tree.save(link)
    tree.save(new)
    assert link.is_symlink() and real.read_bytes() == new.read_bytes()
    assert (stat.S_IMODE(real.stat().st_mode), new.stat().st_mode) == (0o640, usual)


def test_paths_that_cannot_be_used(tree, tmp_path):
    with pytest.raises(FileNotFoundError, match="folder that does not exist"):
        tree.save(tmp_path / "absent" / "tree.json")
    with pytest.raises(OSError, match=tmp_path.name):
        tree.save(tmp_path)
    with pytest.raises(FileNotFoundError, match=r"absent\.json"):
        pandas_explain.load(tmp_path / "absent.json")
    with pytest.raises(TypeError, match="path must be a file name"):
        tree.save(3)


@pytest.mark.parametrize("seed", range(30))
def test_splits_edited_by_hand_are_refused_or_consistent(seed, load):
    rng = np.random.default_rng(seed)
    df = pd.DataFrame({"x": np.arange(5, 101, 2), "plan": list("abcd") * 12})
    tree = df.explain_cluster.explain(rng.choice(list("pqr"), 48), max_leaves=8, effort="fast")
    document = json.loads(dumps(tree._model))
    node = rng.choice([node for node in document["nodes"] if "column" in node])
    if "at_most" in node:
        node["at_most"] = int(rng.integers(110))
    else:
        node["one_of"] = rng.choice([*"abcd", None], rng.integers(1, 5), replace=False).tolist()
    try:
        loaded = load(json.dumps(document).encode())
    except ValueError as error:
        assert "leaves no value that could reach node" in str(error)
    else:
        assert_agrees(loaded.with_data(df), df)


@pytest.mark.parametrize(
    ("start", "size", "message"),
    [
        (b"age,plan\n", 10**9, "does not start with"),
        (b'{"format": "pandas-explain"', 4 * 10**9, "over 3 GB"),
    ],
)
def test_a_huge_file_is_refused_unread(start, size, message, tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.write(start)
        file.truncate(size)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            pandas_explain.load(tmp_path / "huge")
        assert tracemalloc.get_traced_memory()[1] < 10**8
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("place", "size"),
    [(("columns", 1, "levels"), 10_001), (("columns",), 10_001), (("nodes",), 16_001)],
)
def test_more_than_a_fit_can_save_is_refused(place, size, tree, load):
    with pytest.raises(ValueError, match=f"has {size} entries, above the limit of {size - 1}"):
        load(changed(dumps(tree._model), place, list(range(size))).encode())
