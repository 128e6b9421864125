"""Tree quality on the public tables, beside the peers' quoted figures. Exits with 1 on a miss.

Run it with `python benchmarks/quality.py`; `--chart docs/images/quality.png` redraws the chart.
"""

import argparse
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from public_tables import public_tables
from targets import report

import pandas_explain  # noqa: F401  (adds df.explain_cluster)

SEEDS = range(3)
TWICE = "ExKMC with 2k leaves"
RUNS: dict[str, dict[str, Any]] = {
    "search, thorough": {"effort": "thorough"},
    "search": {},
    "search, fast": {"effort": "fast"},
    "imm": {"method": "imm"},
    "random": {"method": "random"},
    "random_fast": {"method": "random_fast"},
    "search with 2k leaves": {},
    "search, kmedians_l1": {"objective": "kmedians_l1"},
    "search, kmedians_l2": {"objective": "kmedians_l2"},
    "random, kmedians_l1": {"objective": "kmedians_l1", "method": "random"},
    "random, kmedians_l2": {"objective": "kmedians_l2", "method": "random"},
}
#: The most that the mean and the worst table may cost, against each table's best peer.
TARGETS = {
    "search": (0.981, 1.002),
    "search, thorough": (0.979, 1.001),
    "search, kmedians_l1": (0.986, 1.002),
    "search, kmedians_l2": (0.990, 1.002),
}


def cluster_cost(rows: pd.DataFrame, objective: str) -> float:
    """Worked out here from the labels, not taken from the tree."""
    if objective == "kmeans":
        return float(rows.var(ddof=0).sum() * len(rows))
    if objective == "kmedians_l1":
        return float((rows - rows.median()).abs().sum().sum())
    matrix, pulls = rows.to_numpy(), np.ones(len(rows))
    for _ in range(100):
        distances = np.linalg.norm(matrix - np.average(matrix, axis=0, weights=pulls), axis=1)
        pulls = 1 / (distances + 1e-12)
    return float(distances.sum())


def runs() -> Iterator[dict[str, Any]]:
    for table, df, k in public_tables():
        for run, options in RUNS.items():
            objective, leaves = options.get("objective", "kmeans"), 2 * k if "2k" in run else None
            for seed in SEEDS:
                fit = df.explain_cluster.fit
                tree = fit(k, scale=None, max_leaves=leaves, random_state=seed, **options)
                summary = tree.summary()
                yield {
                    "run": run,
                    "table": table,
                    "objective": objective,
                    "cost": sum(
                        cluster_cost(rows, objective) for _, rows in df.groupby(tree.labels)
                    ),
                    "conditions": summary.share @ summary.rule.map(comparisons),
                }


def comparisons(rule: str) -> int:
    return len(re.findall("[≤<>=]", rule))


def draw_chart(prices: pd.Series, path: str) -> None:
    import matplotlib.pyplot as plt

    prices = prices.sort_values(ascending=False)
    colors = ["#999999" if "quoted" in name else "#0072b2" for name in prices.index]
    figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
    bars = ax.barh(prices.index, prices - 1, left=1, color=colors)
    ax.bar_label(bars, [f"{price:.3f}" for price in prices], padding=3)
    ax.set_xlabel("Mean cost against unconstrained k-means, k leaves (lower is better)")
    ax.spines[["top", "right"]].set_visible(False)
    ax.margins(x=0.1)
    figure.savefig(path, dpi=130)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chart", help="where to write the chart")
    chart = parser.parse_args().chart
    warnings.simplefilter("ignore", UserWarning)
    quoted = pd.read_csv(Path(__file__).with_name("peers.csv"), index_col=["peer", "table"])
    kmeans, peers = quoted.kmeans["unconstrained"], quoted.drop(["unconstrained", TWICE], level=0)
    best = peers.groupby("table").min().stack()

    ours = pd.DataFrame(runs()).groupby(["run", "table", "objective"], sort=False).mean()
    ours["against_best"] = ours.cost / best.reindex(ours.index.droplevel("run")).to_numpy()
    ours["price"] = ours.cost.xs("kmeans", level="objective", drop_level=False).div(kmeans, level=1)
    means = ours.groupby("run", sort=False).mean().drop(columns="cost")
    means["worst"] = ours.against_best.groupby("run").max()
    theirs = quoted.kmeans.div(kmeans, level="table").groupby("peer").mean()
    by_table = ours.against_best.droplevel("objective").unstack("run").filter(like="search")
    print(*(table.round(4).to_string() for table in (means, theirs, by_table)), sep="\n\n")
    if chart:
        complete = theirs.drop(["unconstrained", "Kauri", TWICE]).add_suffix(" (quoted)")
        draw_chart(pd.concat([means.price.dropna().drop("search with 2k leaves"), complete]), chart)

    longest = 1.07 * peers.conditions["ExShallow"].mean()
    twice = means.loc["search with 2k leaves"]
    figures = [
        ("search with 2k leaves: price", twice.price, 1.057),
        ("search with 2k leaves: conditions per row", twice.conditions, 7.5),
    ]
    for run, (mean, worst) in TARGETS.items():
        figures.append((f"{run}: mean / best peer", means.against_best[run], mean))
        figures.append((f"{run}: worst / best peer", means.worst[run], worst))
        if "effort" not in RUNS[run]:
            figures.append((f"{run}: conditions per row", means.conditions[run], longest))
    return report(figures)


if __name__ == "__main__":
    sys.exit(main())
