"""Weights and given labels, which must reach the right rows."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from tests.dask.frames import OBJECTIVES, assert_same_fit, customers, cut, from_parts

FRAME = customers(600)
WEIGHTS = pd.Series(np.random.default_rng(0).integers(4, size=600) ** 2, name="weight")
TIERS = pd.Series(np.where(FRAME["age"] > 40, "senior", "junior"), name="tier")


def fit(frame, **options):
    return frame.explain_cluster.fit(3, effort="fast", **options)


def explain(frame, labels, **options):
    return frame.explain_cluster.explain(labels, effort="fast", **options)


def lazy(data, npartitions=4):
    return dd.from_pandas(data, npartitions=npartitions)


def test_weights_in_a_column():
    frame = FRAME.assign(weight=WEIGHTS)
    ddf = from_parts(cut(frame, 0, 100, 100, 350))
    assert_same_fit(fit(ddf, sample_weight="weight"), fit(frame, sample_weight="weight"))


@pytest.mark.parametrize(
    "weights",
    [
        lazy(WEIGHTS),
        lazy(WEIGHTS, 7),
        lazy(WEIGHTS).clear_divisions(),
        lazy(WEIGHTS.reindex(range(-50, 700), fill_value=9), 3),
        WEIGHTS.iloc[::-1],
    ],
    ids=["same divisions", "other divisions", "unknown divisions", "more rows", "pandas"],
)
def test_weights_in_a_series(weights):
    assert_same_fit(fit(lazy(FRAME), sample_weight=weights), fit(FRAME, sample_weight=WEIGHTS))


def test_weights_may_fade_away_in_some_partitions():
    weights = pd.Series(np.exp(-FRAME.index / 3))
    tree = fit(lazy(FRAME), sample_weight=weights)
    assert tree.cost == pytest.approx(fit(FRAME, sample_weight=weights).cost, rel=0.01)


def test_weights_from_before_a_filter():
    ddf = lazy(FRAME).clear_divisions()
    expected = fit(FRAME[FRAME["active"]], sample_weight=FRAME["age"] + 1)
    assert_same_fit(fit(ddf[ddf["active"]], sample_weight=ddf["age"] + 1), expected)


@pytest.mark.parametrize("by_name", [True, False])
def test_weights_keep_to_their_rows_through_a_shuffle(by_name):
    # Each run of a disk shuffle may order the rows that share an index value anew.
    frame = FRAME.assign(key=FRAME.index % 12, unused=0)
    ddf = lazy(frame).set_index("key", drop=False, shuffle_method="disk")
    options = {"columns": ["key", "age", "income", "joined"], "method": "imm"}
    tree = fit(ddf, sample_weight="age" if by_name else ddf["age"], **options)
    assert tree.cost == pytest.approx(fit(frame, sample_weight="age", **options).cost)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_skewed_weights_on_a_large_frame(objective):
    frame = customers(30_000)
    frame["weight"] = np.random.default_rng(1).lognormal(0, 2, 30_000) * (frame.index >= 6000)
    options = {"sample_weight": "weight", "objective": objective, "scale": "robust"}
    assert fit(lazy(frame, 5), **options).cost == pytest.approx(fit(frame, **options).cost, 0.01)


@pytest.mark.parametrize(
    ("weights", "error", "message"),
    [
        (WEIGHTS.to_numpy(), TypeError, "sample_weight must be a column name or a Dask Series"),
        (lazy(FRAME), TypeError, "sample_weight must be a column name or a Dask Series"),
        (lazy(WEIGHTS, 3).clear_divisions(), ValueError, "has 3 partitions and the frame has 4"),
        (lazy(WEIGHTS, 1).clear_divisions(), ValueError, "has 1 partitions and the frame has 4"),
        (lazy(WEIGHTS.iloc[:500]), ValueError, "sample_weight cannot be aligned"),
        (lazy(WEIGHTS.set_axis(WEIGHTS.index + 9000)), ValueError, "cannot be aligned"),
        (lazy(WEIGHTS.set_axis(WEIGHTS.index.astype(str))), ValueError, "cannot be aligned"),
        (WEIGHTS.set_axis([1, 0] * 300), ValueError, "unsorted and has repeats"),
        (lazy(WEIGHTS - 1), ValueError, "sample_weight must be finite and not negative"),
        (lazy(WEIGHTS * 0), ValueError, "sample_weight is zero for every row"),
        (lazy(WEIGHTS * 1e-80), ValueError, "too extreme to multiply by"),
        ("wieght", ValueError, "sample_weight names 'wieght'"),
    ],
    ids=range(12),
)
def test_weights_that_cannot_be_used(weights, error, message):
    with pytest.raises(error, match=message):
        fit(lazy(FRAME), sample_weight=weights)


def test_a_dask_series_beside_a_pandas_frame():
    with pytest.raises(TypeError, match=r"Pass sample_weight\.compute\(\)"):
        fit(FRAME, sample_weight=lazy(WEIGHTS))


def test_labels_by_name_or_as_that_column_leave_it_out():
    frame = FRAME.assign(tier=TIERS)
    ddf, expected = lazy(frame), explain(frame, "tier")
    for labels in ("tier", ddf["tier"]):
        tree = explain(ddf, labels)
        assert_same_fit(tree, expected)
        assert "tier" in tree.skipped
        assert tree.agreement == 1


def test_labels_made_from_a_column_keep_that_column():
    ddf = lazy(FRAME)
    tree = explain(ddf, ddf["age"] > 40)
    assert "age" in tree.columns
    assert tree.agreement == 1


def test_labels_with_noise_whose_dtype_differs_between_partitions():
    frame = FRAME.sort_values("age").assign(label=lambda rows: (rows["age"] > 40) * 5)
    first, second, third = cut(frame, 200, 580)
    second = second.assign(label=second["label"].where(second["active"]))
    parts = [first, second, third.iloc[:0], third.assign(label=-1)]
    tree = explain(from_parts(parts), "label")
    assert [(type(label), label) for label in tree.rules] == [(int, 0), (int, 5)]
    assert_same_fit(tree, explain(pd.concat(parts), "label"))


@pytest.mark.parametrize("objective", ["kmeans", "kmedians_l1"])
def test_the_labels_of_a_tree_on_a_large_frame_are_explained(objective):
    ddf = lazy(customers(12_000), 3)
    tree = fit(ddf, objective=objective)
    explained = explain(ddf, tree.labels, objective=objective)
    assert explained.agreement > 0.99
    assert explained.cost == pytest.approx(tree.cost, rel=0.01)
