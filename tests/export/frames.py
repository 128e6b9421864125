"""Frames and trees that the tests of the exports share."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd

import pandas_explain


def every_kind(rows=120):
    """A column of each kind. Plain arithmetic, so that the saved sample's rows never change."""

    def cycle(step, length):
        return np.arange(rows) * step % 127 % length

    def pick(step, values):
        return [values[at] for at in cycle(step, len(values))]

    start = pd.Timestamp("2024-01-01")
    return pd.DataFrame(
        {
            "age": 18 + cycle(3, 60),
            "income": np.where(cycle(5, 10) == 0, np.nan, cycle(7, 90) * 1000.5),
            "ratio": (cycle(11, 50) / 70).astype("float32"),
            "member": cycle(13, 2),
            "big": 2**60 + cycle(17, 9),
            "price": pick(19, [Decimal("1.10"), Decimal("2.25"), Decimal("7.05")]),
            "typed": pick(23, ["1.5", "20", " ", "7"]),
            "joined": start + pd.to_timedelta(cycle(29, 40) * 9, unit="D"),
            "seen": (start + pd.to_timedelta(cycle(31, 50) * 101, unit="h"))
            .tz_localize("UTC")
            .tz_convert("Europe/Paris"),
            "month": pd.PeriodIndex(pick(37, ["2023-01", "2023-06", "2024-02"]), freq="M"),
            "typed date": pick(41, ["2020-01-05", "2021-07-01", "2022-03-09"]),
            "wait": pd.to_timedelta(cycle(43, 30) * 50, unit="min").as_unit("s"),
            "size": pd.Categorical(pick(47, ["S", "M", "L"]), ["S", "M", "L"], ordered=True),
            "地区": pick(53, ["北", "南", "East", None]),
            "active": pick(59, [True, False]),
            "code": pd.Categorical(cycle(61, 55)),
            "constant": 1,
        }
    )


#: For each usable column of `every_kind`, a threshold with rows on both sides.
CUTS = {
    "age": 40,
    "income": 42000.25,
    "ratio": 0.35,
    "member": 0,
    "big": 2**60 + 3,
    "price": 2.25,
    "typed": 7,
    "joined": "2024-07-01",
    "seen": "2024-04-01 12:30",
    "month": "2023-06",
    "typed date": "2021-07-01",
    "wait": "10h 30min",
    "size": "M",
    "地区": ["北", None],
    "active": True,
    "code": [0, 2, 7],
}


def one_leaf(df, **options):
    """A start for trees that are built by edits, and so do not depend on the search."""
    return df.explain_cluster.fit(k=1, **options)


def people():
    """A frame, and a tree on it of nodes 0 (age), 1 (plan), 2, 3 and 4."""
    df = pd.DataFrame(
        {
            "age": [20, 22, 24, 26, 28, 30, 32, 60, 62, 64],
            "plan": ["Basic"] * 5 + ["Pro"] * 5,
            "spend": [1.5, 2.5, 1.0, 2.0, 3.0, 9.5, 8.5, 5.5, 4.5, 5.0],
            "constant": 1,
        }
    )
    return df, one_leaf(df).split(0, "age", 40).split(1, "plan", "Basic")


def chain(depth):
    """A frame, and a tree on it in which each split parts one value from the rest."""
    from pandas_explain.model.splits import ThresholdSplit
    from pandas_explain.model.tree import Branch, Leaf, RuleTree

    df = pd.DataFrame({"x": np.arange(depth + 1).repeat(2)})
    start = one_leaf(df, columns=["x"])
    [column] = start._model.space.columns
    nodes = {}
    for step in range(depth):
        nodes[2 * step] = Branch(ThresholdSplit(column, step), 2 * step + 1, 2 * step + 2)
        nodes[2 * step + 1] = Leaf(step)
    nodes[2 * depth] = Leaf(depth)
    names = {label: f"Cluster {label}" for label in range(depth + 1)}
    model = replace(start._model, tree=RuleTree(nodes), names=names)
    return df, pandas_explain.ClusterTree(model).with_data(df)


def raw_orders():
    """What `segment` is for: spelt numbers and dates, look-alikes, gaps, a tail and outcomes."""
    rng = np.random.default_rng(2)
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(300, size=80), "D")
    return pd.DataFrame(
        {
            "total": [*(f"${amount:,.2f}" for amount in rng.lognormal(6, 1.4, 79)), "?"],
            "day": days.strftime("%d/%m/%Y"),
            "plan": rng.choice(["Pro", "pro ", "Basic", "Plus"], 80),
            "income": np.where(rng.random(80) < 0.3, np.nan, rng.integers(20, 90, 80)),
            "age": rng.integers(18, 80, 80),
            "churn": rng.choice(["Yes", "No"], 80),
            "visits": rng.poisson(4, 80),
        }
    )


def surveyed_orders():
    """With what version 3 of the saved format added: a scale, dates as integers and an infinity."""
    rng = np.random.default_rng(3)
    answers = ["Never", "Rarely", "Often", "often ", "Always", "Don't know"]
    days = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(300, size=80), "D")
    return raw_orders().assign(
        shops=rng.choice(answers, 80),
        joined=days.strftime("%Y%m%d").astype(int),
        ratio=[*rng.random(79).round(2), np.inf],
        weight=rng.integers(1, 4, 80),
    )
