"""How often `segment()` finds the number of well-separated groups, and follows them.

The sets are tried as they are, and then with a column that is unrelated to the rest.
"""

import sys

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist
from sklearn.metrics import adjusted_rand_score
from targets import report

import pandas_explain  # noqa: F401

SETS, MOST_MISSES, MOST_MISSES_WITH_NOISE = 57, 2, 3
#: The least distance between two centres, in the groups' standard deviations.
APART = 8
#: The least adjusted Rand index between the segments and the groups.
FOLLOWED = 0.95
NOISES = {
    "a noise number": lambda rng, n: rng.normal(50, 10, n),
    "a coin flip": lambda rng, n: rng.choice(["heads", "tails"], n),
}


def groups(seed, most_columns):
    """2 to 20 round groups of unequal sizes, in 2 or more columns of unequal units."""
    rng = np.random.default_rng(seed)
    k, width = 2 + seed % 19, int(rng.integers(2, most_columns + 1))
    centers = rng.uniform(-1, 1, (k, width))
    while pdist(centers).min() < 0.6 * k ** (-1 / width):
        centers = rng.uniform(-1, 1, (k, width))
    centers *= max(APART / pdist(centers).min(), 10)
    truth = np.repeat(np.arange(k), rng.integers(50, 250, k))
    rows = (centers[truth] + rng.normal(size=(len(truth), width))) * 10 ** rng.uniform(-1, 3, width)
    return pd.DataFrame(rows).add_prefix("x"), truth


def misses(most_columns, noise=None):
    missed = 0
    for seed in range(SETS):
        df, truth = groups(seed, most_columns)
        if noise:
            df["other"] = NOISES[noise](np.random.default_rng([seed, 1]), len(df))
        tree = df.explain_cluster.segment(effort="fast")
        k, chosen, likeness = (
            truth.max() + 1,
            len(tree.rules),
            adjusted_rand_score(truth, tree.labels),
        )
        if chosen != k or likeness < FOLLOWED:
            missed += 1
            print(
                f"set {seed}: {k} groups in {df.shape[1]} columns, but k={chosen} ({likeness:.2f})"
            )
    return missed


def figures():
    for most_columns in (12, 3):
        title = f"misses of {SETS}, up to {most_columns} columns"
        yield title, misses(most_columns), MOST_MISSES
        for noise in NOISES:
            yield f"{title} and {noise}", misses(most_columns, noise), MOST_MISSES_WITH_NOISE


if __name__ == "__main__":
    sys.exit(report(figures()))
