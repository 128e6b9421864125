"""Random rules against masks made cell by cell, on every engine, and back from their own text."""

import os
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from pandas_explain import explain_cluster
from tests.checks import fit, sql_labels
from tests.engines.frames import EAGER, LAZY, ROW, assigned, in_engine
from tests.rule_parser import rows_meeting
from tests.samples import customers, mixed_frame
from tests.written.random_rules import random_rules

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# For a longer hunt: RULE_SEEDS=500 pytest tests/written
SEEDS = range(int(os.environ.get("RULE_SEEDS", 10)))


def from_its_text(tree, df, **options):
    rules = {tree.names[cluster]: text for cluster, text in tree.plain_rules.items()}
    return df.explain_cluster.from_rules(rules, **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_go_to_the_first_rule_that_they_meet(seed):
    df = mixed_frame(seed)
    rules, labels = random_rules(df, np.random.default_rng(seed))
    columns = [None, ["tied"]][seed % 2]
    tree = df.explain_cluster.from_rules(rules, clean=False, columns=columns)
    assert tree.labels.tolist() == labels.tolist(), rules
    loaded = pickle.loads(pickle.dumps(tree))
    assert (str(loaded), loaded.predict(df).tolist()) == (str(tree), labels.tolist())
    for engine in ("duckdb", "sqlite"):
        assert sql_labels(tree, df, engine) == labels.tolist(), tree.to_sql(engine)
    for cluster, rule in tree.rules.items():
        members = (labels == cluster).tolist()
        assert rule.mask(df).tolist() == members
        for text in (str(rule), tree.plain_rules[cluster]):
            assert rows_meeting(text, df).tolist() == members, text
    assert from_its_text(tree, df, clean=False).labels.tolist() == labels.tolist()
    for place in range(0, len(df), 12):
        why = tree.why(df.iloc[[place]])
        assert why.cluster == labels.iloc[place]


@pytest.mark.parametrize("seed", SEEDS)
def test_plain_rules_give_back_the_labels(seed):
    df, clean = mixed_frame(seed), seed % 2 == 0
    tree = fit(df, 2 + seed % 7, clean=clean, max_leaves=12 if seed % 3 == 0 else None)
    tree = tree.merge([0, 2]) if seed % 4 == 1 and len(tree.names) > 2 else tree
    again = from_its_text(tree, df, clean=clean)
    assert again.predict(df, names=True).tolist() == tree.predict(df, names=True).tolist()


@pytest.mark.parametrize("engine", [*EAGER, *LAZY, "dask"])
def test_every_engine_writes_refines_and_assigns_alike(engine):
    df = customers().assign(**{ROW: range(200)})
    df["town"] = [f"town {number % 70}" for number in range(200)]
    df["day"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(df[ROW] % 9, "D")
    later = df.assign(age=(df["age"] + df[ROW] % 2 / 2).mask(df[ROW] % 11 == 0))
    frames = [
        dd.from_pandas(table, npartitions=3) if engine == "dask" else in_engine(engine, table)
        for table in (df, later)
    ]
    rules = {"Rare": "town in ['town 69', 'town 65'] or row id = 3", "Adult": "40.5 <= age < 50"}
    rules |= {"Early": "day < 2024-01-04 and income != 0", "Gap": "income is missing"}

    def expected(table):
        rare = table["town"].isin(["town 69", "town 65"]) | (table[ROW] == 3)
        early = (table["day"] < "2024-01-04") & table["income"].notna() & (table["income"] != 0)
        adult = (table["age"] >= 40.5) & (table["age"] < 50)
        return np.select([rare, adult, early, table["income"].isna()], range(4), 4).tolist()

    tree = explain_cluster(frames[0]).from_rules(rules, columns=["age", "income", "plan"])
    assert tree.summary()["rows"].tolist() == np.bincount(expected(df)).tolist()
    for table, frame in zip((df, later), frames, strict=True):
        found = (
            tree.predict(frame).compute().tolist() if engine == "dask" else assigned(tree, frame)
        )
        assert found == expected(table)
    in_pandas = df.explain_cluster.from_rules(rules, columns=["age", "income", "plan"])
    assert tree.refine("Other").plain_rules == in_pandas.refine("Other").plain_rules
