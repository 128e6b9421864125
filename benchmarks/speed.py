"""Time and memory of whole fits, as ratios within one run. Exits with 1 on a miss.

Run it with `python benchmarks/speed.py` on an idle machine. It needs about 6 GB of memory.
"""

import statistics
import subprocess
import sys
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from public_tables import public_tables
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from targets import report

import pandas_explain

Figures = Iterator[tuple[str, float, float]]


def median_time(work: Callable[..., object], *arguments: Any, repeat: int = 3) -> float:
    return statistics.median(timeit.repeat(partial(work, *arguments), number=1, repeat=repeat))


def overlapping_groups(rows: int, columns: int, k: int = 10, spread: float = 6) -> pd.DataFrame:
    matrix, _ = make_blobs(rows, columns, centers=k, cluster_std=spread, random_state=0)
    return pd.DataFrame(matrix).add_prefix("x")


def whole_fit(df: pd.DataFrame, k: int = 10, objective: str = "kmeans") -> Any:
    tree = df.explain_cluster.fit(k, objective=objective)
    assert len(tree.labels) == len(df) and tree.to_text()
    return tree


def whole_segment(df: pd.DataFrame, k: int | str) -> str:
    return str(df.explain_cluster.segment(k))


def plain_kmeans(df: pd.DataFrame, k: int = 10, restarts: int = 1) -> Any:
    return make_pipeline(StandardScaler(), KMeans(k, n_init=restarts, random_state=0)).fit(df)


def small_tables() -> Figures:
    tables = list(public_tables())
    ours = sum(median_time(whole_fit, df, k) for _, df, k in tables)
    theirs = sum(median_time(plain_kmeans, df, k, 10) for _, df, k in tables)
    yield f"12 tables ({ours:.1f} s) / KMeans(n_init=10)", ours / theirs, 2
    auto, five = (
        sum(median_time(whole_segment, df, k, repeat=1) for _, df, _ in tables) for k in ("auto", 5)
    )
    yield '12 tables: segment with k="auto" / with k=5', auto / five, 4


def large_tables() -> Figures:
    df = overlapping_groups(1_000_000, 20)
    tree, model = whole_fit(df), plain_kmeans(df)
    ours, theirs = median_time(whole_fit, df), median_time(plain_kmeans, df)
    yield f"1M x 20 ({ours:.2f} s) / KMeans(n_init=1)", ours / theirs, 0.35
    yield "1M x 20: cost / that of KMeans(n_init=1)", tree.cost / model[-1].inertia_, 1.288
    best = plain_kmeans(df, restarts=10)[-1].inertia_
    yield "1M x 20: reference cost / that of KMeans(n_init=10)", tree.reference_cost / best, 1.01
    for objective in ("kmedians_l1", "kmedians_l2"):
        yield (
            f"1M x 20: {objective} / kmeans",
            median_time(whole_fit, df, 10, objective) / ours,
            3.5,
        )
    yield "1M x 20: five text columns / none", median_time(whole_fit, with_text(df)) / ours, 2
    yield "1M x 20: segment / fit", median_time(whole_segment, df, 10) / ours, 1.8
    predicting = median_time(tree.predict, df) / median_time(model.predict, df)
    yield "1M x 20: predict / that of KMeans", predicting, 0.3

    tracemalloc.start()
    whole_fit(df)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    yield "1M x 20: peak extra memory / the frame's", peak / df.memory_usage().sum(), 0.3

    huge = overlapping_groups(10_000_000, 20)
    yield "10M rows / 1M rows", median_time(whole_fit, huge) / ours, 11


def with_text(df: pd.DataFrame) -> pd.DataFrame:
    texts = {}
    for name, levels in zip(df.columns, (3, 5, 8, 12, 30), strict=False):
        words = np.array([f"value {level}" for level in range(levels)])
        texts[name] = words[pd.qcut(df[name], levels, labels=False)]
    return df.assign(**texts)


def many_clusters() -> Figures:
    df = overlapping_groups(100_000, 20, k=200, spread=3)
    ours, theirs = median_time(whole_fit, df, 200), median_time(plain_kmeans, df, 200)
    yield f"100k x 20, k=200 ({ours:.1f} s) / KMeans(n_init=1)", ours / theirs, 3
    price = whole_fit(df, 200).cost / plain_kmeans(df, 200)[-1].inertia_
    yield "100k x 20, k=200: cost / that of KMeans(n_init=1)", price, 2.2


def wide_tables() -> Figures:
    wide = overlapping_groups(5000, 800)
    narrow = wide.iloc[:, :80]
    yield "800 / 80 columns", median_time(whole_fit, wide) / median_time(whole_fit, narrow), 12


def written_rules() -> Figures:
    """50 rules of five conditions, each on its own range of a key, which it names first or last."""
    rng = np.random.default_rng(0)
    df = overlapping_groups(20_000, 4).assign(key=rng.integers(5000, size=20_000))
    conditions = [
        [f"{100 * at} <= key < {100 * at + 100}"]
        + [f"x{n} > {df[f'x{n}'].quantile(rng.uniform(0.05, 0.2)):.2f}" for n in range(4)]
        for at in range(50)
    ]
    for place, step in (("first", 1), ("last", -1)):
        rules = {f"Rule {at}": " and ".join(parts[::step]) for at, parts in enumerate(conditions)}
        measuring = median_time(df.explain_cluster.from_rules(rules).with_data, df)
        beyond = median_time(df.explain_cluster.from_rules, rules) - measuring
        yield f"50 written rules, key {place}: seconds beyond measuring the rows", beyond, 1


def import_time() -> Figures:
    ours, theirs = (
        median_time(subprocess.check_call, [sys.executable, "-c", f"import {name}"], repeat=9)
        for name in (pandas_explain.__name__, "pandas")
    )
    yield "import pandas_explain / import pandas", ours / theirs, 1.3


if __name__ == "__main__":
    parts = (small_tables, large_tables, many_clusters, wide_tables, written_rules, import_time)
    sys.exit(report(figure for part in parts for figure in part()))
