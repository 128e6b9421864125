"""The summary plot, outcomes on the tree plot, and what is at stake in each segment."""

import pickle

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import pandas_explain  # noqa: F401

plt = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def subscribers():
    rng = np.random.default_rng(0)
    months = rng.integers(1, 61, 900)
    left = rng.random(900) < np.where(months <= 20, 0.6, 0.1)
    bill = (20 + months * rng.uniform(1, 3, 900)).round(2)
    return pd.DataFrame(
        {
            "months": months,
            "churn": pd.Series(np.where(left, "Yes", "No")).where(rng.random(900) < 0.95),
            "bill": np.where(rng.random(900) < 0.9, bill, np.nan),
            "age": rng.integers(18, 80, 900),
            "w": rng.uniform(0.5, 2, 900),
        }
    )


def by_months(df, **options):
    tree = df.explain_cluster.fit(1, columns=["months"], **options)
    tree = tree.split(0, "months", 20).split(2, "months", 45)
    leaves = tree.nodes["cluster"]
    return tree.rename({leaves[1]: "New", leaves[3]: "Settled", leaves[4]: "$Loyal$"})


def texts(ax):
    return [text.get_text().replace("\n", " ") for text in ax.texts]


@pytest.mark.parametrize("weight", [None, "w"])
def test_the_report_gives_each_segments_part_of_the_cases_and_of_their_amount(weight):
    df = subscribers()
    tree = by_months(df, outcomes=["churn", "bill", "age"], sample_weight=weight)
    weights = df["w"] if weight else pd.Series(1.0, df.index)
    cases = weights * (df["churn"] == "Yes")
    names = tree.predict(df, names=True)
    counts, sums = (values.groupby(names).sum() for values in (cases, cases * df["bill"]))
    for shown in (tree, pickle.loads(pickle.dumps(tree))):
        # Ages do not add up, so they get no table.
        [table] = BeautifulSoup(shown.report(), "html.parser").select(".stake tbody")
        found = [list(row.stripped_strings) for row in table("tr")[:-1]]
        assert found == [
            [
                name,
                f"{counts[name] / counts.sum():.0%}",
                f"{sums[name] / sums.sum():.0%}",
                f"{sums[name]:,.0f}",
            ]
            for name in sums.sort_values(ascending=False).index
        ]


def test_the_summary_is_a_slide_with_its_finding_as_the_title():
    df = subscribers()
    ax = by_months(df, outcomes=["churn"]).plot("summary")
    left = (df["churn"] == "Yes")[df["churn"].notna()]
    new = left[df["months"] <= 20].mean()
    assert texts(ax)[0] == (
        f"churn is most common in “New”: {new:.0%}, against {left.mean():.0%} overall"
    )
    assert {f"{new:.0%} ▲", "$Loyal$", f"{(df['months'] <= 20).sum()}"} <= set(texts(ax))
    width, height = ax.figure.get_size_inches()
    assert width / height == pytest.approx(16 / 9)


def test_the_summary_says_who_is_in_each_segment_and_what_it_leaves_out():
    df = subscribers()
    assert "months is 21 to 45" in texts(by_months(df).plot("summary"))
    many = df.explain_cluster.fit(23, columns=["months", "age"], method="random")
    assert "Not shown: 3 more segments." in texts(many.plot("summary"))


def test_the_tree_plot_gives_each_leafs_outcomes():
    df = subscribers()
    cards = " | ".join(texts(by_months(df, outcomes=["bill"]).plot("tree")))
    loyal = df["bill"][df["months"] > 45]
    assert f"{len(loyal)} rows ({len(loyal) / len(df):.0%}) bill  {loyal.mean():.0f} ▲" in cards
