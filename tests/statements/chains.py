"""Seeded chains of options and edits, each ending in a tree and the rows that it describes."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

import pandas_explain
from tests.checks import OBJECTIVES
from tests.written.random_rules import random_rules

#: Values that only later tables have.
UNSEEN = {"plan": "Team", "region": "abroad", "channel": "fax"}
SIZES = ["XS", "S", "M", "L", "XL", "XXL"]
DESCRIBED = ["age", "kids", "hours", "spend", "plan", "region", "member", "active", "size", "day"]
OUTCOMES = ["churn", "won", "revenue", "channel", "renewal", "wait"]
#: Easily told from the real words, and easily taken out of a text again.
WORDING = {
    "rows": "patrons",
    "columns": {name: f"Zq{name}" for name in (*DESCRIBED, *OUTCOMES)},
    "units": {"age": "kg", "spend": "kg", "revenue": "kg"},
}


class Chain(NamedTuple):
    tree: pandas_explain.ClusterTree
    #: The table as the user has it, and what its cells mean. They differ under `clean=True`.
    cells: pd.DataFrame
    values: pd.DataFrame
    weighted: bool
    outcomes: list[str]
    #: "fit", "segment", "explain" or "from_rules", and then each edit.
    steps: list[str]
    #: In some chains, the same tree with the `WORDING` that it was given before its edits.
    worded: pandas_explain.ClusterTree | None = None

    @property
    def is_plain(self):
        return self.steps[0] in ("segment", "from_rules")


def table(rng, *, later=False, fractions=()):
    """Three loose groups. A later table may have fractions, unseen values and new gaps."""
    rows = int(rng.choice([90, 240]))
    group = rng.integers(3, size=rows)

    def leaning(values):
        """A value that goes with the group in half of the rows."""
        places = np.where(rng.random(rows) < 0.5, group, rng.integers(len(values), size=rows))
        return np.array(values, object)[places]

    def days(first, apart):
        return pd.Timestamp(first) + pd.to_timedelta(
            group * apart + rng.integers(400, size=rows), "D"
        )

    df = pd.DataFrame(
        {
            "age": 20 + 15 * group + rng.integers(25, size=rows),
            "kids": rng.poisson(0.3 + 0.6 * group),
            "hours": rng.integers(9, size=rows),
            "spend": rng.lognormal(6 + group % 2, 1).round(2),
            "plan": leaning(["Basic", "Plus", "Pro"]),
            "region": leaning(["N", "S", "W", "E", "NE", "SW", "centre", "isles"]),
            "member": (rng.random(rows) < 0.15 + 0.3 * group).astype(int),
            "active": rng.random(rows) < 0.8 - 0.3 * group,
            "size": pd.Categorical(leaning(SIZES), SIZES, ordered=True),
            "day": days("2019-01-01", 250),
            "churn": np.where(rng.random(rows) < 0.1 + 0.3 * group, "Yes", "No"),
            "won": (rng.random(rows) < 0.3).astype(int),
            "revenue": rng.normal(rng.choice([0, 900]) + 300 * group, 400).round(1),
            "channel": leaning(["web", "shop", "phone", "post", "fair"]),
            "renewal": days("2023-01-01", 100),
            "wait": pd.to_timedelta(rng.integers(200, size=rows) + 60 * group, "h"),
            "weight": rng.choice([0, 0.5, 1, 4], rows, p=[0.04, 0.36, 0.4, 0.2]),
            "given": leaning(["p", "q", "r"]),
        }
    )
    gappy = ["spend", "plan", "size", "churn", "revenue", "channel"]
    if later:
        gappy += ["age", "region", "member", "day", "renewal"]
        for name in fractions:
            if rng.random() < 0.3:
                df[name] += rng.choice([0, 0.5], rows)
        for name, value in UNSEEN.items():
            if rng.random() < 0.5:
                df[name] = df[name].mask(rng.random(rows) < 0.15, value)
    for name in gappy:
        if rng.random() < 0.5:
            df[name] = df[name].mask(
                rng.random(rows) < np.where(group == 2, 0.3, rng.choice([0, 0.05]))
            )
    return df


def spelt(values):
    """As a spreadsheet would hold them, for `clean` to read."""
    amounts = ["n/a" if np.isnan(amount) else f"${amount:,.2f}" for amount in values["spend"]]
    plans = values["plan"].copy()
    plans[plans.index[plans == "Basic"][:2]] = " basic"
    return values.assign(spend=amounts, plan=plans, day=values["day"].dt.strftime("%d/%m/%Y"))


def chain(seed):
    rng = np.random.default_rng([seed, 20])
    start = ["segment", "fit", "from_rules", "segment", "explain"][seed % 5]
    clean, weighted = seed % 3 == 0, rng.random() < 0.4
    outcomes = rng.choice(OUTCOMES, rng.integers(5), replace=False).tolist()
    options = {
        "columns": rng.choice(DESCRIBED, rng.integers(2, 6), replace=False).tolist(),
        "objective": OBJECTIVES[rng.integers(3)],
        "scale": ["standard", "robust", "minmax", "auto", None][rng.integers(5)],
        "sample_weight": "weight" if weighted else None,
        "outcomes": outcomes,
        "clean": clean,
        "effort": "fast",
    }
    if rng.random() < 0.3:
        options["column_weights"] = {options["columns"][0]: 3}
    as_cells = spelt if clean else pd.DataFrame.copy
    values = table(rng)
    cells = as_cells(values)
    first = "given" if start == "explain" else int(rng.integers(2, 6))
    if start == "from_rules":
        first = random_rules(values, rng, 3, [*DESCRIBED, *outcomes[:1]])[0]
        del options["effort"]
    tree, steps = getattr(cells.explain_cluster, start)(first, **options), [start]
    if is_worded := seed % 7 < 4:
        tree = tree.with_wording(**WORDING)
    for step in rng.choice([*EDITS, "with_data", "with_data", "refit"], rng.integers(6)).tolist():
        if step in EDITS:
            tree = EDITS[step](tree, cells, values, rng)
        else:
            # A column that a fit has seen with fractions is no yes/no column from then on.
            fractions = ["hours", "kids", *(["member", "won"] if step == "with_data" else [])]
            values = table(rng, later=True, fractions=fractions)
            cells = as_cells(values)
            tree = getattr(tree, step)(cells)
        steps.append(step)
    if not is_worded:
        return Chain(tree, cells, values, weighted, outcomes, steps)
    nothing = dict.fromkeys(WORDING["columns"])
    plain = tree.with_wording(rows="rows", columns=nothing, units=nothing)
    return Chain(plain, cells, values, weighted, outcomes, steps, tree)


def _first_allowed(edits):
    """Many a random edit is refused, since it would leave a leaf empty."""
    for edit, *arguments in edits:
        with suppress(ValueError):
            return edit(*arguments)
    raise AssertionError("Every edit was refused.")


def _split(tree, cells, values, rng):
    leaves = rng.permutation(tree.nodes.query("is_leaf").index).tolist()
    names = rng.permutation(tree.columns).tolist()
    return _first_allowed((tree.split, leaf, name) for name in names for leaf in leaves)


def _refine(tree, cells, values, rng):
    names = rng.permutation(list(tree.names.values())).tolist()
    return _first_allowed((tree.refine, name, k) for k in (3, 2) for name in names)


def _set_threshold(tree, cells, values, rng):
    tree = _split(tree, cells, values, rng)
    branches = [(node, name) for node, name in tree.to_networkx().nodes(data="column") if name]
    return _first_allowed(
        (tree.set_threshold, node, value)
        for node, name in (branches[at] for at in rng.permutation(len(branches)))
        for value in values[name].dropna().sample(8, random_state=rng).tolist()
    )


def _merge(tree, cells, values, rng):
    tree = _split(tree, cells, values, rng)
    return tree.merge([list(tree.names)[at] for at in rng.choice(len(tree.names), 2, False)])


def _prune(tree, cells, values, rng):
    tree = _split(tree, cells, values, rng)
    return tree.prune(int(rng.choice(tree.nodes.query("not is_leaf").index[-2:])))


def _prune_to(tree, cells, values, rng):
    return tree.prune_to(max(1, len(tree.names) - 1))


def _rename(tree, cells, values, rng):
    return tree.rename({next(iter(tree.names)): f"Mine {rng.integers(10**6)}"})


def _reload(tree, cells, values, rng):
    return reloaded(tree).with_data(cells)


def reloaded(tree):
    with TemporaryDirectory() as folder:
        tree.save(path := Path(folder, "tree.json"))
        return pandas_explain.load(path)


EDITS = {
    "split": _split,
    "refine": _refine,
    "set_threshold": _set_threshold,
    "merge": _merge,
    "prune": _prune,
    "prune_to": _prune_to,
    "rename": _rename,
    "reload": _reload,
}
