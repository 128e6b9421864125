"""What is printed is the model, on generated frames of mixed columns with many ties."""

import pickle

import numpy as np
import pandas as pd
import pytest

import pandas_explain
from tests.checks import NO_WARNINGS, WAYS, assert_agrees, fit, sql_labels
from tests.rule_parser import printed_rules, rows_meeting
from tests.samples import customers, mixed_frame
from tests.written.random_rules import random_rules

pytestmark = NO_WARNINGS


def options_for(seed, rows):
    rng = np.random.default_rng([seed, 1])
    options = {
        **WAYS[rng.integers(len(WAYS))],
        "k": int(rng.integers(1, 9)),
        "scale": ["standard", "robust", "minmax", "auto", None][rng.integers(5)],
        "clean": seed % 3 == 0,
        "sample_weight": rng.uniform(0.1, 3, rows) if rng.random() < 0.3 else None,
        "random_state": seed,
    }
    if rng.random() < 0.25:
        options |= {"method": "search", "max_leaves": options["k"] + 6}
    return options


def cells_and_values(seed, clean):
    """A frame, and what its cells mean. For `clean`, some columns are spelt from known values."""
    df = mixed_frame(seed)
    if not clean:
        return df, df
    rng, rows = np.random.default_rng([seed, 2]), len(df)
    paid = np.where(rng.random(rows) < 0.15, np.nan, rng.integers(30, size=rows) * 137.25)
    days = pd.Timestamp("2021-01-13") + pd.to_timedelta(rng.integers(40, size=rows) * 11, "D")
    plans = np.array(["Basic", "Plus", "Pro"])[rng.permutation(np.arange(rows) % 3)]
    typed_plans = plans.astype(object)
    for plan, variant in {"Basic": " basic", "Plus": "PLUS "}.items():
        typed_plans[np.flatnonzero(plans == plan)[:2]] = variant
    cells = df.assign(
        paid=["n/a" if np.isnan(amount) else f"${amount:,.2f}" for amount in paid],
        renewed=days.strftime("%d/%m/%Y"),
        plan=typed_plans,
    )
    values = df.assign(paid=paid, renewed=days, plan=plans)
    # Of the generated words, only this one has outer spaces for `clean` to drop.
    for name in df:
        if any(isinstance(cell, str) and cell == " pad " for cell in df[name]):
            values[name] = df[name].astype(object).replace(" pad ", "pad").to_numpy()
    return cells, values


def assert_every_view_agrees(tree, df, values, folder):
    """Labels, predict, masks, text and SQL; then the saved file, the pickle and the widget."""
    assert_agrees(tree, df, values=values)
    tree.save(folder / "tree.json")
    for other in (pandas_explain.load(folder / "tree.json"), pickle.loads(pickle.dumps(tree))):
        pd.testing.assert_series_equal(other.predict(df), tree.labels)
        assert (str(other), other.to_sql("duckdb")) == (str(tree), tree.to_sql("duckdb"))
    assert tree.assign(df, "_cluster")["_cluster"].tolist() == tree.labels.tolist()
    widget = tree.widget()
    shown = [(card["name"], card["rule"], card["rows"]) for card in widget._view["clusters"]]
    summary = tree.summary().assign(rule=printed_rules(str(tree)))
    assert shown == list(summary[["name", "rule", "rows"]].itertuples(False, None))
    numbered = widget.tree.with_data(df.reset_index(drop=True)).widget()
    for cluster, leaves in tree.nodes.query("is_leaf").groupby("cluster").groups.items():
        selected = []
        for leaf in leaves:
            numbered.selected_node = int(leaf)
            selected += numbered.selected_rows.index.tolist()
        assert sorted(selected) == np.flatnonzero(tree.labels == cluster).tolist()


def edited_at_random(tree, values, rng):
    """One edit of each kind. The threshold moves last, so that no other edit can undo that."""
    tree = tree.refine(tree.summary()["rows"].idxmax())
    if len(tree.names) > 2:
        tree = tree.merge([list(tree.names)[at] for at in rng.choice(len(tree.names), 2, False)])
    if len(inner := tree.nodes.query("not is_leaf and depth > 0")):
        tree = tree.prune(int(inner.index[-1]))
    tree = with_a_moved_threshold(tree, values, rng)
    return tree.rename({next(iter(tree.names)): "O'Neil's <b>"})


def with_a_moved_threshold(tree, values, rng):
    """Split a leaf at its lowest value of `tied`, and then move that cut to a higher value."""
    rules = tree.nodes.query("is_leaf")["rule"]
    tied = {leaf: values["tied"][rows_meeting(rule, values)] for leaf, rule in rules.items()}
    leaf = int(rng.choice([leaf for leaf in tied if tied[leaf].nunique() >= 3]))
    lowest, *higher, _ = np.unique(tied[leaf])
    tree = tree.split(leaf, "tied", lowest)
    moved = tree.set_threshold(leaf, threshold := rng.choice(higher))
    for edited, cut in ((tree, lowest), (moved, threshold)):
        left = (tied[leaf] <= cut).sum()
        children = edited.nodes[edited.nodes["parent"].eq(leaf).fillna(False)]
        assert children["rows"].tolist() == [left, len(tied[leaf]) - left]
    return moved


@pytest.mark.filterwarnings("ignore:Column .* is mostly missing")
@pytest.mark.parametrize("seed", range(50))
def test_every_view_of_a_tree_agrees_and_the_frame_is_left_alone(seed, tmp_path):
    options, rng = options_for(seed, len(mixed_frame(seed))), np.random.default_rng(seed)
    df, values = cells_and_values(seed, options["clean"])
    if seed % 7 == 5:
        shared = {name: options[name] for name in ("objective", "scale", "sample_weight", "clean")}
        rules, labels = random_rules(values, rng)
        tree = df.explain_cluster.from_rules(rules, **shared)
        assert tree.labels.tolist() == labels.tolist()
    elif seed % 5 == 4:
        shared = {name: options[name] for name in ("objective", "scale", "sample_weight", "clean")}
        labels = rng.choice(["p", "q", "r"], len(df))
        tree = df.explain_cluster.explain(labels, max_leaves=7, effort="fast", **shared)
    else:
        tree = fit(df, **options)
        sizes = tree.labels.value_counts().sort_index()
        assert sizes.index.tolist() == list(range(options["k"]))
        assert sizes.is_monotonic_decreasing
    assert not tree.skipped.keys() & set(tree.columns)
    assert tree.skipped.keys() | set(tree.columns) == set(df.columns)
    assert not options["clean"] or {"paid", "renewed", "plan"} <= set(tree.columns)
    if seed % 2:
        assert_agrees(tree, df, values=values)
        tree = edited_at_random(tree, values, rng)
    assert_every_view_agrees(tree, df, values, tmp_path)
    pd.testing.assert_frame_equal(df, cells_and_values(seed, options["clean"])[0])


@pytest.mark.parametrize("scale", ["standard", "robust", "minmax", "auto", None])
@pytest.mark.parametrize("method", ["search", "random", "random_fast", "imm"])
def test_scaling_moves_no_tied_row(method, scale):
    rng = np.random.default_rng(1)
    df = pd.DataFrame(rng.integers(7, size=(150, 3)) * [0.1, 1 / 3, 1e5 / 7], columns=list("abc"))
    assert_agrees(fit(df, 12, method=method, scale=scale), df)


def test_missing_and_unseen_values_met_only_at_prediction_agree_with_the_sql():
    df = customers().dropna()
    tree = fit(df, 1).split(0, "plan", "Pro").split(2, "income", 20000).split(1, "active", True)
    new = customers(seed=1).astype({"active": "boolean"})
    new.loc[::7, "plan"] = "Unseen"
    new.loc[::5, "active"] = None
    labels = tree.predict(new)
    for engine in ("duckdb", "sqlite"):
        assert sql_labels(tree, new, engine) == labels.tolist()
    for cluster, rule in tree.rules.items():
        assert rule.mask(new).tolist() == (labels == cluster).tolist()


def test_later_changes_to_the_frame_do_not_reach_the_tree():
    df, weights = customers(), np.linspace(1, 2, 200)
    twin = fit(df.copy(), 4, sample_weight=weights.copy())
    tree = fit(df, 4, sample_weight=weights)
    df.loc[:, "age"] = 0
    df.iloc[:100, 1] = -1.0
    df.loc[:, "plan"] = "Gone"
    df.index.name = "changed"
    del df["active"]
    weights[:] = 0
    pd.testing.assert_series_equal(tree.labels, twin.labels)
    pd.testing.assert_frame_equal(tree.prune_to(2).nodes, twin.prune_to(2).nodes)


def test_changes_to_what_a_tree_hands_out_do_not_reach_it():
    tree = fit(customers(), 3)
    text, labels = str(tree), tree.labels.copy()
    handed = tree.labels
    handed.iloc[:] = 9
    handed.index.name = "changed"
    for mapping in (tree.rules, tree.names, tree.skipped, tree.columns):
        mapping.clear()
    assert str(tree) == text
    pd.testing.assert_series_equal(tree.labels, labels)
