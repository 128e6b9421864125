"""The wrong columns must not make the segments, and the notes must say what weakens them."""

import ast
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score, roc_auc_score

from pandas_explain import explain_cluster
from tests.dask.frames import Store, cut
from tests.test_docs import ROOT, blocks


def segment(df, k="auto", **options):
    return explain_cluster(df).segment(k, effort="fast", **options)


def note_with(tree, words):
    return next((note for note in tree.notes if words in note), "")


def excluded_by(note):
    return ast.literal_eval(re.search(r"exclude=(\[.*\])", note)[1])


def shoppers(rows=600, seed=0):
    rng = np.random.default_rng(seed)
    group = rng.integers(4, size=rows)
    centers = np.array([[20, 10], [20, 50], [60, 50], [100, 90]])
    df = pd.DataFrame(rng.normal(centers[group], 3), columns=["visits", "basket"])
    return df, group, rng


def ratings_of(attitudes, rng, noise=1.0):
    answers = (3 + attitudes + rng.normal(0, noise, attitudes.shape)).round().clip(1, 5)
    return pd.DataFrame(answers).add_prefix("q")


NOISES = {
    "number": lambda rng, n: rng.normal(size=n),
    "uniform": lambda rng, n: rng.integers(100, size=n),
    "coin": lambda rng, n: rng.random(n) < 0.5,
    "rating": lambda rng, n: rng.integers(1, 6, n),
    "letter": lambda rng, n: rng.choice(list("abc"), n),
}


@pytest.mark.parametrize("kinds", [["number"], ["coin"], list(NOISES)], ids="+".join)
def test_unrelated_columns_neither_multiply_nor_hide_groups(kinds):
    df, group, rng = shoppers()
    df = df.assign(**{kind: NOISES[kind](rng, len(df)) for kind in kinds})
    tree = segment(df)
    assert adjusted_rand_score(group, tree.labels) == 1
    assert note_with(tree, "4 clearly separate") and kinds[0] in note_with(tree, "almost no weight")


def test_an_unrelated_column_counts_where_the_user_wants_more_than_the_groups():
    df, group, rng = shoppers()
    df["coin"] = NOISES["coin"](rng, len(df))
    assert adjusted_rand_score(group, segment(df, 4).labels) == 1
    assert segment(df, 8).importance()["coin"] > 0
    assert len(segment(df, column_weights={"coin": 1}).names) == 8


def test_independent_columns_with_groups_of_their_own_all_count():
    rng = np.random.default_rng(0)
    corners = rng.integers(2, size=(500, 2))
    tree = segment(pd.DataFrame(rng.normal(10 * corners)).add_prefix("x"))
    assert adjusted_rand_score(corners @ [1, 2], tree.labels) == 1


@pytest.mark.parametrize(("seed", "step"), [(0, 1), (1, 1), (2, 0.5)])
def test_the_rounded_values_of_a_tight_group_are_no_groups(seed, step):
    group = np.repeat([0, 1, 2], [30, 20, 10])
    noise = np.random.default_rng(seed).integers(-2, 3, (60, 2)) * step
    df = pd.DataFrame(np.array([[20, 100], [50, 100], [50, 900]])[group] + noise)
    assert segment(df.add_prefix("x")).labels.tolist() == group.tolist()


def test_groups_that_no_short_rule_parts_are_not_called_clearly_separate():
    rng = np.random.default_rng(0)
    group = rng.integers(2, size=500)
    df = pd.DataFrame(rng.normal(1.6 * group[:, None], 1, (500, 30))).add_prefix("x")
    tree = segment(df)
    assert adjusted_rand_score(group, tree.labels) < 0.5 and not note_with(tree, "clearly")
    assert "max_leaves=6" in note_with(tree, "2 groups, which these rules do not follow")


@pytest.fixture(scope="module")
def leavers():
    rng, n = np.random.default_rng(1), 1000
    left = rng.random(n) < 0.15
    df = pd.DataFrame({"calls": rng.normal(2.3 * left), "bill": rng.normal(size=n), "left": left})
    return df.assign(value=np.exp(2 * df["bill"] + rng.normal(size=n)))


COPIES = {
    "text": lambda df, noise: np.where(df["left"], "gone", "here"),
    "nearly": lambda df, noise: df["left"] ^ (noise > 2.5),
    "chance": lambda df, noise: 1 / (1 + np.exp(noise + 4 - 8 * df["left"])),
    "risk points": lambda df, noise: 300 + 400 * df["left"] + 40 * noise,
    "reason": lambda df, noise: np.where(df["left"], np.where(noise > 0, "price", "moved"), None),
    "last day": lambda df, noise: (
        (100 + 30 * noise).round() / df["left"].replace(False, np.nan).astype(float)
    ),
    "logarithm": lambda df, noise: np.log(df["value"]),
    "tier": lambda df, noise: pd.qcut(df["value"], 3, labels=["a", "b", "c"]).astype(str),
}


@pytest.mark.parametrize("name", COPIES)
def test_what_is_made_from_an_outcome_stays_out_and_a_strong_predictor_in(leavers, name):
    noise = np.random.default_rng(2).normal(size=len(leavers))
    tree = segment(
        leavers.assign(**{name: COPIES[name](leavers, noise)}), 2, outcomes=["left", "value"]
    )
    assert roc_auc_score(leavers["left"], leavers["calls"]) > 0.93
    assert tree.columns == ["calls", "bill"] and name in tree.skipped
    assert note_with(tree, "gives away").startswith(name)
    assert str(tree).count("gives away") == 1


def test_a_copy_stays_if_it_is_named_and_a_possible_cause_is_pointed_out(leavers):
    df = leavers.assign(flag=leavers["left"] * 1, late=leavers["calls"] + 20 * leavers["left"])
    assert "flag" in segment(df, 2, outcomes="left", columns=["flag", "bill"]).columns
    tree = segment(df, 2, outcomes="left", exclude="value")
    assert "late" in tree.columns and excluded_by(tree.notes[0]) == ["value", "late"]
    assert "flag" in df.explain_cluster.fit(2, outcomes=["left"], effort="fast").columns


def test_looking_for_copies_changes_no_tree_and_takes_no_pass():
    rng = np.random.default_rng(0)
    df = pd.DataFrame(rng.normal(size=(8200, 4)).cumsum(axis=1), columns=list("abcy"))
    stores = Store(cut(df, 4000)), Store(cut(df, 4000))
    trees = segment(stores[0].frame, 3, outcomes="y"), segment(stores[1].frame, 3, exclude="y")
    assert trees[0].rules == trees[1].rules == segment(df, 3, outcomes="y").rules
    # The one further pass adds up the outcome.
    assert stores[0].passes == stores[1].passes + 1


@pytest.mark.parametrize("seed", range(2))
def test_codes_are_told_from_ratings_and_counts(seed):
    rng, n = np.random.default_rng(seed), 1200
    code, mood = rng.integers(8, size=n), rng.normal(size=n)
    df = ratings_of(rng.normal(size=(8, 8))[code] + 0.7 * mood[:, None], rng)
    df["Wahlkreis"], df["kinder"] = 101 + code, rng.poisson(np.exp(0.5 + 0.5 * mood))
    df["stufe"] = pd.qcut(mood, 7, labels=False) + 1
    df["extrem"] = mood**2 + rng.normal(size=n)
    assert note_with(segment(df, 3), "codes").startswith("Wahlkreis holds codes")


@pytest.mark.parametrize("name", ["Timestamp", "survey_wave", "signup"])
def test_a_cut_on_when_the_answers_came_is_said_while_it_lasts(name):
    df, group, rng = shoppers(200)
    hours = pd.to_timedelta(2000 * (group > 1) + rng.uniform(0, 100, 200), "h")
    df[name] = 1 + (group > 1) if "wave" in name else pd.Timestamp("2024-01-01") + hours
    tree = segment(df, 2, exclude=["visits", "basket"])
    assert bool(note_with(tree, "collected")) == (name != "signup")
    if name != "signup":
        assert excluded_by(tree.notes[0]) == ["visits", "basket", name]
        assert note_with(tree.with_data(df[::2]), "collected")
        assert not note_with(tree.prune(0), "collected")


@pytest.mark.parametrize(("k", "as_text"), [("auto", False), (7, True)])
def test_people_who_stopped_answering_take_one_segment(k, as_text):
    rng, n = np.random.default_rng(0), 400
    df = ratings_of(rng.normal(size=(n, 2))[:, np.arange(12) % 2], rng, 0.7)
    df = df.map("choice {}".format) if as_text else df
    reached = rng.choice([3, 7, 12], n, p=[0.12, 0.13, 0.75])
    df = df.where(np.arange(12) < reached[:, None])
    tree = segment(df, k)
    [label] = set(tree.labels[reached < 12])
    assert (tree.labels == label).tolist() == (reached < 12).tolist()
    code = re.search(r"use (df.*)\.$", tree.notes[0])[1]
    assert eval(code).equals(df[reached == 12])
    assert not note_with(tree.with_data(df[reached == 12]), "missing together")
    assert segment(df.sample(frac=1, random_state=0), k).notes == tree.notes


def test_a_block_that_half_were_never_asked_gets_an_exclude():
    rng, n = np.random.default_rng(0), 400
    df = pd.DataFrame(rng.choice(["yes", "no"], (n, 7))).add_prefix("q")
    df.loc[: n // 2, "q3":] = None
    assert sorted(excluded_by(note_with(segment(df, 3), "missing together"))) == list(df)[3:]


def test_segments_of_noise_may_not_recur_and_those_of_groups_do():
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 10))).add_prefix("x")
    tree = segment(noise)
    assert "may not recur" in tree.notes[0] and not note_with(tree.prune(0), "recur")
    assert not note_with(tree, "overlap") and not note_with(tree, "try k=")
    assert not note_with(segment(shoppers()[0], 4), "recur")


def test_a_smaller_k_is_suggested_where_its_segments_recur():
    rng = np.random.default_rng(0)
    df = pd.DataFrame(rng.normal(size=(300, 10))).add_prefix("x")
    df[["x0", "x1", "x2"]] += 4 * rng.integers(2, size=(300, 1))
    assert note_with(segment(df, 4), "recur").endswith("try k=2.")
    assert not note_with(segment(df, 2), "recur")


@pytest.mark.parametrize("seed", range(4))
def test_clear_groups_in_ratings_are_found_though_a_third_give_one_answer(seed):
    rng = np.random.default_rng(seed)
    means = 1.5 + 3 * np.eye(3, 2).repeat(3, axis=1)[rng.integers(3, size=600)]
    df = pd.DataFrame(rng.normal(means, 0.8).round().clip(1, 5)).add_prefix("q")
    assert note_with(segment(df), "The rows fall into 3 ")


def test_the_many_countries_of_a_panel_are_not_the_segments():
    rng = np.random.default_rng(0)
    country = np.arange(25).repeat(40)
    df = pd.DataFrame(rng.normal(size=(25, 3))[country]).add_prefix("x")
    df["gdp"], df["country"] = df["x0"] + rng.normal(0, 0.1, 1000), country + 1
    assert len(segment(df).names) <= 8


def test_a_long_survey_names_its_groups_and_the_manuals_recipe_finds_the_attitudes():
    rng, items = np.random.default_rng(3), np.arange(24)
    attitudes, signs = rng.normal(size=(800, 3)), np.where(items % 4, 1, -1)
    df = ratings_of(0.6 * attitudes[:, items % 3] * signs, rng)
    groups = note_with(segment(df), "Long surveys").split(": ")[1].split(";")
    assert len(groups) == 3
    for group in groups:
        named = [
            (int(item), bool(turned)) for item, turned in re.findall(r"q(\d+)( \(rev)?", group)
        ]
        assert len({(item % 3, (signs[item] < 0) ^ turned) for item, turned in named}) == 1
    page = ROOT / "docs/survey.md"
    assert "\n## Long surveys\n" in page.read_text("utf-8")
    [code] = (code for code in blocks(page, "python") if "def average" in code)
    exec(code, recipe := {"np": np, "pd": pd})
    found = np.corrcoef(recipe["average_ratings"](df), attitudes, rowvar=False)[:3, 3:]
    assert (np.abs(found).max(axis=0) > 0.8).all()
