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


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_edited_tree_follows_a_new_unit_and_keeps_its_merge(objective):
    tree = fitted(month(0), objective=objective).merge([0, 2]).rename({0: "Mine"})
    later = month(1).eval("age = age * 12").eval("spend = spend * 100")
    new = reopened(tree).refit(later)
    assert new.names == tree.names and ((new.labels == 1) == (later.index == 1)).mean() > 0.99


def test_a_note_says_when_a_fresh_fit_would_be_much_better():
    tree = fitted(month(0), 1).split(0, "age", 30)
    later = month(1, centers=[(20, 100), (40, 100), (40, 900)], sizes=(50, 600, 600))
    new, fresh, whole = tree.refit(later), fitted(later, 2), fitted(later, 1).cost
    better, present = (f"{1 - each.cost / whole:.0%}" for each in (fresh, new))
    assert f"account for {better} of the variation, against {present}" in new.notes[0]
    assert "fresh fit" not in " ".join(tree.refit(month(1)).notes)


def test_a_given_split_stays_though_it_is_left_without_rows():
    tree = fitted(month(0), 1).split(0, "spend", 500).rename({1: "Lavish"})
    new = tree.refit(month(1).eval("spend = spend / 100"))
    assert (str(new.rules), new.names) == (str(tree.rules), tree.names)
    assert "no row now meets the rule of Lavish" in new.notes[0]
    assert reopened(new).names == tree.names


def test_a_new_median_does_not_move_the_gaps_of_a_given_split():
    df = month(0).assign(height=lambda d: d["height"].mask(d["age"] > 62))
    tree, later = fitted(df, 1).split(0, "height", 175), df.eval("height = height + 10")
    assert reopened(tree.refit(later)).predict(later).equals(tree.predict(later))
    complete = fitted(month(0), 1).split(0, "height", 175)
    assert str(complete.refit(later.dropna()).rules) == str(complete.rules)


@pytest.mark.parametrize("adopted", [False, True])
def test_a_suggested_name_lasts_only_while_true(adopted):
    df = month(0)[["age", "spend"]]
    options = {"rule_columns": ["age"], "effort": "fast"}
    tree = (df.explain_cluster.fit if adopted else df.explain_cluster.segment)(3, **options)
    tree = tree.rename(tree.suggest_names()) if adopted else tree
    assert (
        tree.refit(df.eval("spend = spend * 1.2")).names == tree.names
        and "high spend" in tree.names[2]
    )
    later = df.eval("spend = 1000 - spend")
    for new in (each.refit(later) for each in [tree, tree.with_data(later)][: 2 - adopted]):
        assert "high spend" not in new.names[2]
        assert f"{tree.names[2]} is now called {new.names[2]}" in " ".join(new.notes)


def ordered(values):
    return pd.Categorical(values, [v for v in ("XS", "S", "M", "L", "XL") if v in values], True)


@pytest.mark.parametrize(
    ("name", "before", "after", "convert"),
    [
        ("size", ["S", "M", "L"], ["XS", "S", "M", "L", "XL"], ordered),
        ("size", ["S", "M", "L"], ["M", "L", "XL"], ordered),
        (
            "view",
            ["Disagree", "Neutral", "Agree"],
            ["Disagree", "Neutral", "agree", "Strongly agree"],
            list,
        ),
        ("region_code", [1, 2, 3], [1, 2, 3, 70], list),
    ],
)
def test_new_levels_are_learnt(name, before, after, convert):
    def rows(levels):
        places = np.arange(300) % len(levels)
        values = convert([levels[place] for place in places])
        return pd.DataFrame({name: values, "x": places + np.linspace(0, 0.5, 300), "tier": values})

    tree = rows(before).explain_cluster.segment(3, rule_columns=[name], outcomes=["tier"])
    later = rows(after)
    assert after[-1] in tree.drift(later).columns.loc[name, "unseen_values"]
    new = reopened(tree.refit(later))
    drift = new.drift(later)
    assert drift.verdict == "stable" and not drift.columns[["unseen", "missing_now"]].any(axis=None)
    assert new.predict(later).groupby(later["x"] // 1).nunique().max() == 1
    if convert is ordered:
        assert "tier = XL" in new.compare().index.get_level_values("feature")


def test_a_cut_follows_a_group_that_crosses_it_and_leaves_a_centre_unchanged():
    def visits(rare, frequent, frequent_rows):
        groups = np.linspace(-1, 1, 300) + rare, np.linspace(-2, 2, frequent_rows) + frequent
        return pd.DataFrame({"visits": np.concatenate([np.zeros(20), *groups])})

    tree = visits(4, 24, 300).explain_cluster.from_rules({"Never": "visits <= 0"}, scale="standard")
    tree = tree.refine("Other")
    cut = max(float(rule.split()[-1]) for rule in tree.plain_rules.values())
    # Half of the frequent fall below the cut: just enough of them to keep the mean there at 4.
    later = visits(2, cut, 2 * round(600 / (cut - 5)))
    assert tree.predict(later).iloc[320:].nunique() == 2
    labels = tree.refit(later).labels
    assert labels.iloc[320:].nunique() == 1
    assert labels.iloc[20] != labels.iloc[-1]
