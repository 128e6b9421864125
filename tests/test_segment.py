"""`segment`, and the scale, the k and the names that it chooses."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.checks import NO_WARNINGS, OBJECTIVES, WAYS, assert_agrees

pytestmark = NO_WARNINGS

SPELLINGS = {"text": lambda own: np.where(own, "yes", "no"), "boolean": np.asarray, "0/1": np.int64}


def segment(df, k="auto", **options):
    return df.explain_cluster.segment(k, **{"effort": "fast", **options})


@pytest.fixture(scope="module")
def shop():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "spend": rng.lognormal(5, 1.5, 800).round(2),
            "balance": rng.standard_t(2, 800) * 100,
            "age": rng.integers(18, 80, 800),
            "line": rng.choice(["Fiber optic", "Copper wire", "Satellite"], 800),
            "fraud": (rng.random(800) < 0.005) * 1,
        }
    )


@pytest.mark.parametrize("way", WAYS, ids=lambda way: "-".join(way.values()))
def test_rules_and_centres_stay_in_the_tables_units(shop, way):
    tree = segment(shop, 4, **way)
    assert_agrees(tree, shop)
    ends = shop[["spend", "balance"]].groupby(tree.labels)
    centers = tree.centers[["spend", "balance"]]
    assert ((ends.min() <= centers + 1e-6) & (centers <= ends.max() + 1e-6)).all(axis=None)
    means = tree.profile(["spend"])["mean"]
    np.testing.assert_allclose(means, shop["spend"].groupby(tree.labels).mean())


def test_it_is_fit_with_other_defaults_and_says_what_it_chose(shop):
    tree = segment(shop, 5)
    assert tree.rules == shop.explain_cluster.fit(5, scale="auto", clean=True, effort="fast").rules
    assert tree.notes[-1:] == [
        "spend and balance have long tails, so they are compared on a log-like scale."
    ]
    assert tree.summary()["share"].min() > 0.05
    loaded = pickle.loads(pickle.dumps(tree))
    assert str(loaded) == str(tree) and loaded.with_data(shop).cost == pytest.approx(tree.cost)


def test_the_notes_stay_short_on_a_wide_table():
    df = pd.DataFrame(np.random.default_rng(0).lognormal(0, 1, (300, 60))).add_prefix("x")
    assert segment(df, 2).notes[-1].startswith("x0, x1, x2 and 57 more have long tails")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_yes_or_no_counts_the_same_however_it_is_spelt(objective):
    rng = np.random.default_rng(0)
    kind, shared = rng.random(600) < 0.5, rng.normal(size=600)
    together = {name: kind ^ (rng.random(600) < 0.05) for name in "abc"}
    numbers = {name: shared + 0.5 * rng.normal(size=600) for name in "xy"}
    costs = []
    for spell in SPELLINGS.values():
        flags = pd.DataFrame({name: spell(own) for name, own in together.items()})
        tree = segment(flags.assign(noise=shared), 2, objective=objective)
        assert "noise" not in str(tree.rules[0])
        costs.append(tree.cost)
        lone = segment(flags[["a"]].assign(**numbers), 2, objective=objective)
        assert lone.importance()["a"] == 0
    assert costs == pytest.approx([costs[0]] * 3, rel=1e-3)


@pytest.mark.parametrize("k", [2, 3, 7, 14, 20])
def test_separate_groups_are_counted(k):
    rng = np.random.default_rng(k)
    truth = np.repeat(np.arange(k), rng.integers(30, 90, k))
    df = pd.DataFrame(
        12 * np.c_[truth % 5, truth // 5, truth % 2] + rng.normal(size=(len(truth), 3))
    )
    tree = segment(df.add_prefix("x"))
    assert tree.notes[0] == f"The rows fall into {k} clearly separate groups."
    assert pd.crosstab(tree.labels, truth).gt(0).to_numpy().sum() == k


def test_overlapping_groups_get_a_useful_number_and_a_note(shop):
    tree = segment(shop)
    assert 3 <= len(tree.rules) <= 8 and re.search("overlap|may not recur", tree.notes[0])
    assert tree.rules == segment(shop, len(tree.rules)).rules


@pytest.mark.parametrize(
    ("limit", "most"),
    [({"max_depth": 1}, 2), ({"min_cluster_size": 0.3}, 3), ({"max_leaves": 3}, 3)],
)
def test_the_chosen_k_keeps_to_the_limits(shop, limit, most):
    assert len(segment(shop, **limit).rules) == most


@pytest.mark.parametrize("values", [[1, 2], ["a", "b", "a"], [1.5, 9, 9]])
def test_tiny_tables(values):
    assert segment(pd.DataFrame({"x": values})).labels.nunique() == len(set(values))


def test_exclude(shop):
    tree = segment(shop, 2, exclude=["spend", "line"])
    assert tree.columns == ["balance", "age", "fraud"] and "exclude" in tree.skipped["line"]
    with pytest.raises(ValueError, match=r"exclude names 'spnd'.*Did you mean 'spend'"):
        segment(shop, exclude="spnd")
    with pytest.raises(ValueError, match="both exclude and columns"):
        segment(shop, exclude=["age"], columns=["age"])
    with pytest.raises(TypeError, match=r"segment has no argument 'outcome'.*'outcomes'"):
        segment(shop, outcome=["age"])


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("k", [2, 6, 25])
def test_names_are_distinct_and_true(shop, k, objective):
    tree = segment(shop, k, objective=objective)
    assert len(set(tree.names.values())) == k and tree.names == tree.suggest_names()
    for label, name in tree.names.items():
        rows = shop[tree.labels == label]
        assert " not " not in name
        for words in name.split(", "):
            side, _, column = words.lower().partition(" ")
            if side in ("low", "high"):
                assert (rows[column].median() > shop[column].median()) == (side == "high"), name
            if words in set(shop["line"]):
                assert (rows["line"] == words).mean() > 0.99, name


def test_a_category_is_named_by_what_it_holds():
    df = pd.DataFrame(
        {"line": ["Fiber optic"] * 6 + ["DSL"] * 4, "tenure": [1, 2, 3, 40, 41, 42] + [20] * 4}
    )
    tree = segment(df, 1).split(0, "line", "DSL").split(2, "tenure", 10)
    assert "not in" in str(tree.rules[0])
    assert sorted(name.lower() for name in tree.names.values()) == [
        "dsl",
        "fiber optic, long tenure",
        "fiber optic, short tenure",
    ]


def test_names_follow_edits_until_the_user_gives_one(shop):
    tree = segment(shop, 1).split(0, "age", 50)
    assert set(tree.names.values()) == {"Younger", "Older"}
    named = pickle.loads(pickle.dumps(tree.rename({"Younger": "Young"}))).with_data(shop)
    edited = named.split(1, "line", "Satellite").split(2, "line", "Satellite")
    assert set(edited.names.values()) == {
        "Young",
        "Older, Copper wire or Fiber optic",
        "Younger, Satellite",
        "Older, Satellite",
    }
    assert shop.explain_cluster.fit(1).split(0, "age", 50).names == {0: "Cluster 0", 1: "Cluster 1"}


def test_fit_says_when_auto_stops_at_the_end_of_its_range():
    df = pd.DataFrame({"x": np.repeat(np.arange(10) * 100.0, 5) + np.tile(np.arange(5), 10)})
    assert "sweep" in df.explain_cluster.fit("auto", effort="fast").notes[0]


def test_columns_that_go_together_count_more_than_a_day_of_the_month():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=3000)
    df = pd.DataFrame(
        {"day": rng.integers(1, 32, 3000)}
        | {name: shared + 2 * rng.normal(size=3000) for name in "abc"}
    )
    assert "day" in str(df.explain_cluster.fit(2).rules[0])
    assert "day" not in str(segment(df, 2).rules[0])


def test_weights_follow_the_documented_formula():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=3000)
    df = pd.DataFrame({name: shared + 2 * rng.normal(size=3000) for name in "abc"})
    df = df.assign(day=rng.integers(1, 32, 3000), near_a=df["a"] + rng.normal(size=3000))
    weights = np.array([column.weight for column in segment(df, 1)._model.space.columns])
    squares = df.corr() ** 2 - np.eye(5)
    expected = (0.2 + squares.clip(upper=0.5).sum()) ** 0.25 / (1 + (squares**4).sum()) ** 0.35
    np.testing.assert_allclose(weights, expected / np.sqrt((expected**2).mean()), atol=0.015)


def test_a_column_and_its_logarithm_do_not_outvote_three_that_go_together():
    rng = np.random.default_rng(0)
    shared, size = rng.normal(size=(2, 3000))
    df = pd.DataFrame({name: shared + rng.normal(size=3000) for name in "abc"})
    tree = segment(df.assign(size=np.exp(size), log_size=size), 2)
    assert "size" not in str(tree.rules[0])


@pytest.mark.parametrize(("sign", "shift"), [(1, 0), (1, -40), (-1, 0), (-1, 100)])
def test_a_mild_skew_to_either_side_is_evened_out_without_a_note(sign, shift):
    values = shift + sign * stats.weibull_min(2, scale=20).ppf(np.arange(0.5, 2000) / 2000) ** 1.05
    tree = segment(pd.DataFrame({"x": values}), 2)
    (column,) = tree._model.space.columns
    assert 0.6 < abs(stats.skew(values)) < 1 and abs(stats.skew(column.scaled(values))) < 0.25
    assert tree.notes == [] and tree.summary()["share"].min() > 0.46


@pytest.mark.parametrize("codes", ["NSE", "NS", "FM", "YZ"])
def test_a_letter_without_its_opposite_is_no_answer(codes):
    df = pd.DataFrame({"zone": list(codes) * 30})
    names = df.explain_cluster.segment(len(codes), effort="fast").predict(df, names=True)
    for name, code in zip(names, df["zone"], strict=True):
        assert code in re.split(r"\W+", name), name


@pytest.mark.parametrize("seed", [1, 7])
def test_high_and_low_are_true_of_the_mean_where_the_centre_is_a_geometric_median(seed):
    """Unscaled, the large column alone places the median, which says little of the small one."""
    rng = np.random.default_rng(seed)
    df = pd.DataFrame({"calls": rng.poisson(1.5, 300), "bill": rng.lognormal(5, 1, 300).round()})
    df["months"] = rng.integers(72, size=300)
    tree = df.explain_cluster.fit(6, objective="kmedians_l2", scale=None, effort="fast")
    sides = np.sign(df.groupby(tree.labels).mean() - df.mean())
    said = [
        (sides.loc[cluster, column], 1 if word == "high" else -1)
        for cluster, name in tree.suggest_names().items()
        for word, column in re.findall(r"(high|low) (calls|bill|months)", name.lower())
    ]
    assert said and all(found == claimed for found, claimed in said)
