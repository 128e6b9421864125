"""A refit follows the data, and keeps what carries on."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import pandas_explain.dask  # noqa: F401
from tests.checks import NO_WARNINGS, OBJECTIVES, assert_agrees
from tests.monitoring.frames import CENTERS, fitted, month

pytestmark = NO_WARNINGS

NAMES = {0: "Young", 1: "Old", 2: "Lavish"}


def reopened(tree):
    return pickle.loads(pickle.dumps(tree))


@pytest.fixture(scope="module")
def tree():
    return reopened(fitted(month(0)).rename(NAMES))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "later",
    [
        month(1, (200, 400, 600)),
        month(1).eval("age = age + 15"),
        month(1).eval("age = age + 40"),
        month(1).eval("spend = spend * 100"),
        month(1, centers=[(35, 100), *CENTERS[1:]]),
        month(1).assign(height=np.nan, plan="Max"),
    ],
    ids=["sizes", "shift", "shift onto a neighbour", "unit", "one group", "useless columns"],
)
def test_groups_keep_their_numbers_and_names(later, objective):
    tree = reopened(fitted(month(0), objective=objective).rename(NAMES))
    new = tree.refit(later)
    assert (new.labels == later.index).mean() > 0.995 and new.names == NAMES
    moved = (tree.predict(later) != new.labels).sum()
    assert (f"{moved} row" if moved else "no row") in new.notes[0]
    changed = [name for own, name in NAMES.items() if str(tree.rules[own]) != str(new.rules[own])]
    assert changed == [name for name in NAMES.values() if f"rule of {name}" in " ".join(new.notes)]
    assert_agrees(reopened(new).with_data(later), later)
    assert new.drift(later).verdict == "stable"


def test_a_new_group_never_takes_an_old_number(tree):
    later = month(1, centers=[*CENTERS[:2], (130, 900)])
    new = tree.refit(later)
    assert new.names == {0: "Young", 1: "Old", 3: "Cluster 3"}
    assert "Lavish ended" in new.notes[1] and "Cluster 3 is new" in new.notes[2]
    assert (new.labels == later.index.map({0: 0, 1: 1, 2: 3})).all()
    again = reopened(new.prune_to(3)).refit(month(2))
    assert list(again.names) == [0, 1, 4] and "Lavish" not in " ".join(again.notes)
    assert max(new.merge([0, 3]).split(int(new.nodes.query("cluster == 1").index[0])).names) == 4


def test_the_same_rows_change_nothing_and_like_rows_spare_the_edits():
    df = month(0)
    edited = (
        fitted(df, 1)
        .split(0, "height", 181)
        .split(1, "age", 21.5)
        .split(2, "plan", "Pro")
        .merge([1, 2])
    )
    for rows in (df, df.sample(frac=1, random_state=0), month(1)):
        new = reopened(edited).refit(rows)
        assert (str(new.rules), new.names) == (str(edited.rules), edited.names)
        assert "no rule changed, and no row moves" in new.notes[0]


def test_like_rows_keep_the_shape():
    def rows(seed):
        return pd.DataFrame(np.random.default_rng(seed).normal(size=(1500, 4))).add_prefix("x")

    tree = rows(0).explain_cluster.fit(6, min_cluster_size=0.12, effort="fast")
    new = tree.refit(rows(1))
    pd.testing.assert_frame_equal(*(own.nodes[["parent", "cluster"]] for own in (tree, new)))
    assert new.cost <= tree.with_data(rows(1)).cost * 1.05 and new.summary()["share"].min() >= 0.12


def test_spellings_and_values_carry_over():
    def raw(days, plans):
        return pd.DataFrame({"day": [f"{day:02}/03/2024" for day in days] * 20, "plan": plans * 20})

    tree = raw([1, 2, 3, 25], ["Pro", "pro", "Basic", "Basic"]).explain_cluster.segment(
        2, rule_columns=["plan"]
    )
    # On its own, this month could be read month first.
    later = raw([1, 2, 11, 12], ["PRO", "Pro", "Max", "Basic"])
    new = tree.refit(later)
    assert new.columns == ["day", "plan"] and new.centers["day"].dt.month.tolist() == [3, 3]
    pro = tree.labels[0]
    assert (new.labels == pro).tolist() == [True, True, False, False] * 20
    assert reopened(new).predict(later).equals(new.labels)


def test_an_explained_tree_follows_its_labels():
    def rows(limit):
        return pd.DataFrame({"x": range(5, 205)}).assign(
            tier=lambda d: np.where(d["x"] > limit, "b", "a")
        )

    tree = rows(50).explain_cluster.explain("tier")
    assert str(tree.refit(rows(120)).rules["a"]) == "x ≤ 120"
    assert list(tree.refit(rows(50).replace({"tier": {"b": "c"}})).names) == ["a", "c"]
    with pytest.raises(ValueError, match="came without them"):
        tree.refit(rows(50)[["x"]] * 2)


def test_dask(tree):
    later = month(1).eval("age = age + 15").reset_index(drop=True)
    assert str(tree.refit(dd.from_pandas(later, npartitions=3))) == str(tree.refit(later))
