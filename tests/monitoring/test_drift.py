"""Each kind of drift is caught, and chance is not."""

import pickle
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import pandas_explain.dask
from tests.checks import OBJECTIVES
from tests.monitoring.frames import fitted, month

RELEASE = Path(__file__).parents[1] / "released" / "b0168f8"


@pytest.fixture(scope="module")
def tree():
    return pickle.loads(pickle.dumps(fitted(month(0))))


def test_the_figures_are_those_worked_out_by_hand(tree):
    later = month(1, (300, 400, 500))
    drift = tree.drift(later)
    then, now = tree.summary()["share"], tree.predict(later).value_counts(normalize=True)
    assert drift.psi == pytest.approx(((now - then) * np.log(now / then)).sum())
    assert drift.verdict == "refit" and "from 50% to 25%" in str(drift)
    assert drift.clusters["share_now"].tolist() == pytest.approx(
        [3 / 12, 4 / 12, 5 / 12], abs=0.002
    )
    churn = later["churn"].groupby(tree.predict(later).to_numpy()).mean()
    assert drift.clusters["churn = True_now"].tolist() == pytest.approx(churn.tolist())
    spend = month(0)["spend"]
    shift = (later["spend"].mean() - spend.mean()) / spend.std(ddof=0)
    assert drift.columns.loc["spend", "shift"] == pytest.approx(shift)
    lazy = tree.drift(dd.from_pandas(later.reset_index(drop=True), npartitions=3))
    pd.testing.assert_frame_equal(lazy.columns, drift.columns)


@pytest.mark.parametrize(
    ("later", "verdict", "reason"),
    [
        (month(1), "stable", "still hold"),
        (month(1).drop(columns="churn"), "stable", "still hold"),
        (month(1, (3, 1, 4)), "stable", "could be chance in 8 rows"),
        (month(1, (400, 500, 300)), "watch", "Cluster 0 went from 50% to 33%"),
        (month(1).eval("height = height / 100"), "refit", "height was typically 170"),
        (month(1).eval("height = height * 10"), "refit", "unit changed"),
        (month(1).assign(height=np.nan), "refit", "height is now empty"),
        (month(1).assign(plan=None), "refit", "plan is now empty"),
        (
            month(1).assign(height=lambda d: d["height"].where(d["height"] < 180)),
            "refit",
            "missing in 1",
        ),
        (month(1).assign(plan=["Basic", "Pro"] * 590 + ["Max"] * 20), "watch", "rows: Max"),
        (month(1).assign(plan=["Basic", "Pro", "Max"] * 400), "refit", "new values in 33%"),
        (month(1, spread=2), "refit", "times as far from their centres"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_kind_of_drift(tree, later, verdict, reason):
    drift = tree.drift(later)
    assert drift.verdict == verdict and reason in str(drift), str(drift)
    assert len(str(drift).splitlines()) <= 7


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_distances_are_from_the_saved_centres(objective):
    df = month(0, (400, 400, 400))
    tree = fitted(df, objective=objective, rule_columns=["age"])
    later = df.assign(spend=df["spend"].to_numpy()[::-1])
    drift, power = tree.drift(later), 2 if objective == "kmeans" else 1
    spreads = (tree.distance(later) ** power).groupby(tree.predict(later).to_numpy()).mean()
    assert drift.clusters["spread_now"].tolist() == pytest.approx(list(spreads ** (1 / power)))
    assert drift.verdict == "refit" and set(drift.columns["verdict"]) == {"stable"}
    assert ", spend was typically" in str(drift) and "No rule uses spend" in str(drift)
    assert not tree.refit(later).centers.equals(tree.centers)


def test_a_swap_between_clusters_shows_among_many_other_columns():
    noise = np.random.default_rng(0).normal(size=(1200, 25))
    df = month(0, (400, 400, 400)).assign(**{f"x{at}": noise[:, at] for at in range(25)})
    tree = fitted(df, 1).split(0, "age", 30).split(2, "age", 50)
    text = str(tree.drift(df.assign(spend=df["spend"].to_numpy()[::-1])))
    assert text.startswith("Refit") and ", spend was typically" in text and "as far" not in text


@pytest.mark.parametrize("scale", ["auto", "standard"])
@pytest.mark.parametrize(("usual", "share"), [(0, 0.08), (0, 0.02), (np.nan, 0.04)])
@pytest.mark.filterwarnings("ignore:.*mostly missing")
def test_a_change_in_the_few_rows_that_have_an_amount(scale, usual, share):
    def rows(seed, factor):
        rng = np.random.default_rng(seed)
        amounts = rng.lognormal(5, 1, 1200) * factor
        return month(seed).assign(refund=np.where(rng.random(1200) < share, amounts, usual))

    tree = fitted(rows(0, 1), scale=scale)
    verdicts = [tree.drift(rows(1, by)).columns.loc["refund", "verdict"] for by in (1, 100, 0.01)]
    assert [verdict == "stable" for verdict in verdicts] == [True, False, False]


@pytest.mark.parametrize(("values", "answering"), [(80, 0.05), (60, 1), (150, 1), (400, 1)])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_many_rare_values_raise_no_alarm(values, answering):
    def rows(seed):
        rng = np.random.default_rng(seed)
        answers = [f"town {number}" for number in rng.integers(values, size=1200)]
        return month(seed).assign(town=np.where(rng.random(1200) < answering, answers, None))

    tree = fitted(rows(0), columns=["age", "spend", "height", "plan", "town"])
    assert {tree.drift(rows(seed)).verdict for seed in range(1, 6)} == {"stable"}
    flooded = rows(1).assign(town=lambda d: d["town"].mask(d["height"] > 175, "town 3"))
    assert tree.drift(flooded).columns.loc["town", "verdict"] == "refit"


@pytest.mark.parametrize("weights", [None, np.resize([1.0, 2.0], 1700)], ids=["plain", "weighted"])
def test_empty_rows_may_come_and_go(weights):
    df = month(0).reset_index(drop=True).drop(columns="churn")
    padded = df.reindex(range(1700))
    tree = padded.explain_cluster.segment(3, effort="fast", sample_weight=weights)
    for later in (df, df.reindex(range(3000))):
        drift = tree.drift(later)
        assert (drift.verdict, drift.psi, drift.clusters["rows_now"].sum()) == ("stable", 0, 1200)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_gaps_are_counted_among_rows_that_repeat():
    rng = np.random.default_rng(0)
    df = pd.DataFrame({"kids": rng.choice([0, 1, 1, 2, np.nan], 900), "cars": rng.choice(3, 900)})
    drift = df.explain_cluster.fit(3, effort="fast").drift(df)
    assert drift.columns.loc["kids", "missing_then"] == pytest.approx(df["kids"].isna().mean())
    assert drift.verdict == "stable"


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_two_random_halves_are_stable():
    rng = np.random.default_rng(0)
    df = pd.DataFrame(rng.lognormal(0, 1.5, (1000, 4)).round(1)).add_prefix("x")
    df["town"] = rng.zipf(1.4, 1000).clip(max=80).astype(str) + np.array("t", object)
    df["gappy"] = np.where(rng.random(1000) < 0.3, np.nan, rng.integers(5, size=1000))
    verdicts = []
    for seed in range(100):
        half = df.sample(frac=0.5, random_state=seed)
        options = {"scale": "auto", "clean": True} if seed % 2 else {}
        tree = half.explain_cluster.fit(3 + seed % 12, method="imm", effort="fast", **options)
        verdicts.append(tree.drift(df.drop(half.index)).verdict)
    assert verdicts.count("stable") >= 95


@pytest.mark.parametrize("name", ["edited", "leaves", "times", "explained"])
def test_files_of_version_1(name):
    tree, rows = (
        pandas_explain.load(RELEASE / f"{name}.json"),
        pd.read_parquet(RELEASE / "rows.parquet"),
    )
    assert (tree.drift(rows).psi, tree.drift(rows).verdict) == (0, "stable")
    assert tree.refit(rows).rules == tree.rules
    column = next(own for own in tree.columns if own in ("income", "wait"))
    changed = rows.assign(**{column: rows[column] * 100})
    drift = tree.drift(changed)
    assert drift.verdict == "refit" and f"{column} was typically" in str(drift)
    assert tree.refit(changed).drift(changed).verdict == "stable"


def test_a_long_tailed_column_is_reported_by_its_plain_mean():
    rng = np.random.default_rng(0)
    df = pd.DataFrame({"spend": rng.lognormal(5, 1.5, 2000), "age": rng.integers(18, 80, 2000)})
    later = df.assign(spend=df["spend"] * 5)
    text = str(df.explain_cluster.segment(3, effort="fast").drift(later))
    then, now = df["spend"].mean(), later["spend"].mean()
    assert f"spend was typically {then:,.0f}, and is now {now:,.0f}" in text
