"""Files and pickles written by each release. They are never written again."""

import json
import pickle
from functools import cache
from html import unescape
from pathlib import Path
from uuid import UUID

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from sklearn.base import clone

import pandas_explain
from tests.checks import sql_labels
from tests.rule_parser import printed_rules

FIRST, SECOND = (Path(__file__).with_name(commit) for commit in ("b0168f8", "fb69dac"))
FITTED = ["edited", "leaves", "times", "explained"]
SEGMENTED = ["segments", "cleaned", "described", "refitted"]
SAVED = [(FIRST, name) for name in FITTED] + [(SECOND, name) for name in FITTED + SEGMENTED]


def folder_name(value):
    return getattr(value, "name", value)


each_release = pytest.mark.parametrize("release", [FIRST, SECOND], ids=folder_name)


def read_json(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


@cache
def rows_of(release):
    return pd.read_parquet(release / "rows.parquet")


@cache
def pickled(release):
    if release == SECOND and pd.__version__.startswith("2."):
        pytest.skip("The pickle holds DataFrames of pandas 3, which pandas 2 need not read.")
    return pickle.loads((release / "objects.pickle").read_bytes())


def assert_as_released(tree, expected, rows, *, fitted_on_rows=True):
    bound = tree.with_data(rows)
    assert tree.predict(rows).tolist() == bound.labels.tolist() == expected["labels"]
    assert list(tree.names.values()) == list(bound.names.values()) == expected["names"]
    assert tree.cost == pytest.approx(expected["cost"], rel=1e-12)
    if fitted_on_rows:
        assert bound.cost == pytest.approx(expected["cost"], rel=1e-9)
    assert tree.notes == expected.get("notes", tree.notes)
    if "means" in expected:
        assert tree.compare()["mean"].tolist() == pytest.approx(expected["means"])
        assert bound.compare()["mean"].tolist() == pytest.approx(expected["means"])


def assert_every_view_opens(tree):
    """Without any rows. Each view names every cluster, in whatever words it now has."""
    for text in (str(tree), unescape(tree.report())):
        assert all(name in text for name in tree.names.values())
    assert all(note in str(tree) for note in tree.notes)
    assert tree.to_markdown().count("\n") > len(tree.names)
    assert "<html" in tree.to_html()
    assert len(tree.to_networkx()) == len(tree.nodes)
    assert tree.summary()["name"].tolist() == list(tree.names.values())
    assert tree.suggest_names().keys() == tree.names.keys()
    assert tree.widget().tree is tree


def assert_still_works_on(tree, rows):
    """Drift, refit and edits, on rows like those of the fit."""
    labels = tree.predict(rows)
    assert tree.drift(rows).verdict == "stable"
    assert tree.refit(rows).labels.tolist() == labels.tolist()
    bound = tree.with_data(rows)
    first, second = list(tree.names)[:2]
    merged = bound.merge([first, second])
    assert merged.labels[labels.isin([first, second])].nunique() == 1
    assert merged.labels.nunique() == len(tree.names) - 1
    largest_leaf = int(bound.nodes.query("is_leaf")["rows"].idxmax())
    assert bound.split(largest_leaf).labels.nunique() == len(tree.names) + 1
    assert bound.prune_to(2).labels.nunique() == 2
    assert tree.rename({first: "Mine"}).names[first] == "Mine"


@pytest.mark.parametrize(("release", "name"), SAVED, ids=folder_name)
def test_a_saved_tree_opens_and_saves_again(release, name, tmp_path):
    rows = rows_of(release)
    expected = {"notes": read_json(release, name).get("notes", [])}
    expected |= read_json(release, "expected")[name]
    tree = pandas_explain.load(release / f"{name}.json")
    tree.save(tmp_path / "again.json")
    for opened in (tree, pandas_explain.load(tmp_path / "again.json")):
        # The refit was on other rows, which were not kept.
        assert_as_released(opened, expected, rows, fitted_on_rows=name != "refitted")
        assert sql_labels(opened, rows, "duckdb") == expected["labels"]


@pytest.mark.parametrize("name", FITTED + SEGMENTED)
def test_a_saved_tree_keeps_its_rules_and_serves_as_a_new_one(name):
    tree, rules = pandas_explain.load(SECOND / f"{name}.json"), read_json(SECOND, "rules")[name]
    assert [str(rule) for rule in tree.rules.values()] == rules
    if name in FITTED:
        assert printed_rules(str(tree)) == rules
    assert_every_view_opens(tree)
    assert_still_works_on(tree, rows_of(SECOND))


@each_release
def test_a_pickled_tree(release):
    tree, expected = pickled(release)["tree"], read_json(release, "expected")["edited"]
    assert_as_released(tree, expected, rows_of(release))
    assert sql_labels(tree, rows_of(release), "duckdb") == expected["labels"]
    assert str(tree) == str(pandas_explain.load(release / "edited.json"))


def test_a_tree_pickled_as_its_model():
    """JSON cannot hold a UUID as a column label, so this pickle names the model's classes."""
    tree = pickle.loads((SECOND / "uuid-label.pickle").read_bytes())
    rows = rows_of(SECOND).rename(columns={"income": UUID(int=1)})
    for opened in (tree, pickle.loads(pickle.dumps(tree))):
        assert_as_released(opened, read_json(SECOND, "uuid-label"), rows)
    assert [str(rule) for rule in tree.rules.values()] == read_json(SECOND, "rules")["uuid-label"]
    assert_every_view_opens(tree)
    assert_still_works_on(tree, rows)


@each_release
def test_a_pickled_rule(release):
    rule = pickled(release)["rule"]
    assert str(rule) == "2023-01-01 < joined ≤ 2023-08-01"
    assert rule == pickled(release)["tree"].rules[0]
    expected = [label == 0 for label in read_json(release, "expected")["edited"]["labels"]]
    assert rule.mask(rows_of(release)).tolist() == expected


@each_release
def test_a_pickled_sweep(release):
    sweep, expected = pickled(release)["sweep"], read_json(release, "expected")["sweep"]
    assert sweep[3].predict(rows_of(release)).tolist() == expected["labels"]
    assert f"sweep[{sweep.best_k}]" in str(sweep)
    assert sweep.table.index.tolist() == list(sweep)
    assert isinstance(sweep.plot(), plt.Axes)
    plt.close("all")


@each_release
@pytest.mark.filterwarnings("ignore:Column ")
def test_a_pickled_estimator(release):
    estimator, rows = pickled(release)["estimator"], rows_of(release)
    expected = read_json(release, "expected")["estimator"]
    assert estimator.predict(rows).tolist() == expected["labels"]
    assert estimator.score(rows) == pytest.approx(-estimator.tree_.cost)
    assert repr(estimator) == repr(clone(estimator))
    assert len(set(clone(estimator).fit(rows).labels_)) == estimator.n_clusters


def test_a_pickled_drift():
    drift, expected = pickled(SECOND)["drift"], read_json(SECOND, "expected")
    assert {"psi": drift.psi, "verdict": drift.verdict} == expected["drift"]
    assert drift.clusters["name"].tolist() == expected["segments"]["names"]
    assert drift.columns["verdict"].tolist() == ["stable"] * 12
    assert str(drift).startswith("Stable: the clusters still hold.")
    assert "the clusters still hold" in drift._repr_html_()
    assert isinstance(drift.plot(), plt.Axes)
    plt.close("all")
