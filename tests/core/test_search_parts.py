"""The histogram, the sweep and the moves, each against a plain computation."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from pandas_explain.core.objectives import OBJECTIVES
from pandas_explain.core.points import Points
from pandas_explain.core.search import drafts, moves
from pandas_explain.core.search.bins import BinCut, Bins, binned_column
from pandas_explain.core.search.budget import Budget
from pandas_explain.core.search.divide import Scan, divide
from pandas_explain.core.search.joint_sweep import JointSweep
from pandas_explain.core.search.problem import Compactness, Limits, Problem
from pandas_explain.core.search.refine import refine, sweep
from pandas_explain.core.search.separate import separate

SIZE, ORDERED = 5, 2
A, B = BinCut(0, 2), BinCut(1, 1)
MOVES = [
    moves.regrow_from_present_centers,
    moves.regrow_with_a_center_moved,
    moves.regrow_from_new_centers,
    moves.regrow_without_centers,
    moves.regrow_under_a_random_cut,
    moves.move_a_leaf,
    moves.overgrow_and_trim,
    moves.lift_a_cut,
]


def problem_of(table, points, seed=0, **limits):
    """The first two columns of `table` are ordered, and any others are categories."""
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.5, 2, len(table))
    bins = Bins.of(
        list(table.T[:ORDERED]), list(table.T[ORDERED:]), [SIZE] * len(table.T[ORDERED:])
    )
    goal = Compactness(Points.of(points.astype(float)), OBJECTIVES["kmeans"])
    ones = np.ones(len(table))
    return Problem(bins, goal, weights, ones, weights, Budget(1e9), rng, Limits(**limits))


def random_problem(seed, **limits):
    rng = np.random.default_rng(seed)
    table = rng.integers(SIZE, size=(200, 3))
    return table, problem_of(table, table + rng.normal(size=table.shape), seed, **limits)


def walk(tree, row):
    """The row's cluster, by reading the draft from its start."""
    at = 0
    while isinstance(cut := tree[at], BinCut):
        value, at = row[cut.column], at + 1
        open_sides = int(value > cut.last if cut.members is None else not cut.members[value])
        while open_sides:
            open_sides += 1 if isinstance(tree[at], BinCut) else -1
            at += 1
    return tree[at]


def labels_of(tree, table):
    return np.array([walk(tree, row) for row in table])


def every_cut():
    yield from (BinCut(column, last) for column in range(ORDERED) for last in range(SIZE))
    yield from (BinCut(2, 0, np.array(members)) for members in product([False, True], repeat=SIZE))


def scatter(points, weights):
    return weights @ ((points - np.average(points, axis=0, weights=weights)) ** 2).sum(axis=1)


def test_the_layout_of_a_draft():
    tree = [A, B, 0, 1, 2]
    assert drafts.ends(tree) == [5, 4, 3, 4, 5]
    assert drafts.depths(tree) == [0, 1, 2, 2, 1]
    assert drafts.without_leaf(tree, 2) == [A, 1, 2]
    assert drafts.without_leaf(tree, 4) == [B, 0, 1]


def test_tidying_drops_empty_leaves_and_needless_cuts():
    bins = random_problem(0)[1].bins
    assert drafts.tidied([A, A, 0, 1, B, 2, 2], bins) == [A, 0, 2]


def test_edges_find_a_gap_that_quantiles_miss():
    values = np.concatenate([np.linspace(0, 1, 997), np.linspace(1.01, 2, 1003)])
    values = np.random.default_rng(0).permutation(values)
    edges, bins = binned_column(values, values, 16, [])
    np.testing.assert_array_equal(bins, edges.searchsorted(values))
    assert len(edges) <= 16 and {1, 2} <= set(edges)


def test_histograms_sum_each_bin_of_each_column():
    table, problem = random_problem(0)
    rows = np.arange(0, 200, 3)
    values = problem.rng.normal(size=(len(rows), 2))
    expected = np.array(
        [[values[column == bin].sum(axis=0) for bin in range(SIZE)] for column in table[rows].T]
    )
    np.testing.assert_allclose(problem.bins.histograms(rows, values), expected)
    np.testing.assert_allclose(problem.bins.histogram(rows, values[:, 0]), expected[..., 0])


def test_a_scan_gives_the_fall_in_scatter_of_every_cut():
    table, problem = random_problem(1)
    points, weights = problem.compactness.points.numbers, problem.weights
    offsets = points - np.average(points, axis=0, weights=weights)
    scan = Scan.of(problem.bins, np.arange(len(table)), weights, weights, offsets)
    falls = scan.scatter_falls()
    assert (falls[:, -1] == -np.inf).all()
    for column, last in product(range(3), range(SIZE - 1)):
        left = labels_of([problem.bins.cut(column, last, scan.order), 1, 0], table) == 1
        after = sum(scatter(points[side], weights[side]) for side in (left, ~left))
        assert falls[column, last] == pytest.approx(scatter(points, weights) - after)


@pytest.mark.parametrize("seed", range(5))
def test_a_sweep_gives_each_node_in_turn_the_best_of_all_cuts(seed):
    table, problem = random_problem(seed)
    losses, tree = problem.rng.random((4, len(table))), [A, B, 0, 1, B, 2, 3]

    def cost(draft):
        return problem.weights @ losses[labels_of(draft, table), np.arange(len(table))]

    expected = tree
    for at in (0, 1, 4):
        options = ([*expected[:at], cut, *expected[at + 1 :]] for cut in every_cut())
        expected = min(options, key=cost)
    found, labels, gain = sweep(problem, tree, losses, labels_of(tree, table), 0)
    assert cost(found) == pytest.approx(cost(expected))
    assert gain == pytest.approx(cost(tree) - cost(found))
    np.testing.assert_array_equal(labels, labels_of(found, table))


@pytest.mark.parametrize("seed", range(5))
def test_a_joint_sweep_gains_at_least_what_the_best_single_change_does(seed):
    table, problem = random_problem(seed)
    losses, tree = problem.rng.random((3, len(table))), [A, B, 0, 1, B, 2, 0]

    def cost(draft):
        return problem.weights @ losses[labels_of(draft, table), np.arange(len(table))]

    joint = JointSweep(problem, tree)
    np.testing.assert_array_equal(joint.labels, labels_of(tree, table))
    single = [[*tree[:at], cut, *tree[at + 1 :]] for at in (0, 1, 4) for cut in every_cut()]
    assert joint.improve(losses, cost(tree))
    assert cost(joint.tree) <= min(map(cost, single)) * (1 + 1e-6)
    np.testing.assert_array_equal(joint.labels, labels_of(joint.tree, table))


def test_a_joint_sweep_reuses_a_column_where_that_shortens_the_rules_for_nothing():
    table = np.column_stack([np.arange(50) // 10] * 2)
    problem, tree = problem_of(table, table), [A, B, 0, 1, 2]
    losses = 1.0 + (labels_of(tree, table) != np.arange(3)[:, None])
    assert not JointSweep(problem, tree).improve(losses, problem.weights.sum())
    joint = JointSweep(replace(problem, penalty=0.01), tree)
    assert joint.improve(losses, problem.weights.sum())
    assert drafts.rule_lengths(joint.tree, 3, frozenset(), problem.bins) == [1, 2, 1]


def test_a_rule_is_counted_as_it_is_printed():
    bins = random_problem(0)[1].bins
    assert drafts.rule_lengths([A, BinCut(0, 1), 0, 1, 2], 3, frozenset(), bins) == [1, 2, 1]
    # a ≤ 2 or b ≤ 1, and a > 2 and b > 1
    assert drafts.rule_lengths([A, 0, B, 0, 1], 2, frozenset(), bins) == [2, 2]


def test_separating_clean_groups_misplaces_no_row():
    table = np.array(list(product([0, 2, 4], [0, 3], [1, 2])) * 5)
    given = np.arange(len(table)) % 12
    tree = separate(problem_of(table, table), 1.0 * (given != np.arange(12)[:, None]), 0.5)
    np.testing.assert_array_equal(labels_of(tree, table), given)


def test_a_sweep_stops_at_the_size_limit():
    table = np.column_stack([np.repeat(range(SIZE), 10), np.zeros(50, int)])
    losses = np.array([np.ones(50), np.zeros(50)])
    problem, tree = problem_of(table, table, size=15), [BinCut(0, 2), 0, 1]
    assert sweep(problem, tree, losses, labels_of(tree, table), 0)[0] == [BinCut(0, 1), 0, 1]


@pytest.mark.parametrize("move", MOVES, ids=lambda move: move.__name__)
def test_a_move_proposes_another_tree_of_as_many_leaves_within_the_depth(move):
    differs = False
    for seed in range(6):
        table, problem = random_problem(seed, depth=4)
        tree = divide(problem, [0], 6)
        proposal = move(problem, tree, 6)
        if proposal is not None:
            assert sorted(drafts.clusters(proposal)) == list(range(6))
            assert max(drafts.depths(proposal)) <= 4
            pairs = set(zip(labels_of(tree, table), labels_of(proposal, table), strict=True))
            differs |= len(pairs) > 6
    assert differs


def test_moving_a_leaf_mends_a_tree_that_splits_one_group_and_joins_two():
    table = np.array(list(product([0, 2, 4], [0, 1])) * 10)
    problem = problem_of(table, table * [10, 0.1])
    moved = moves.move_a_leaf(problem, [BinCut(0, 0), BinCut(1, 0), 0, 1, 2], 3)
    assert len(set(zip(labels_of(moved, table), table[:, 0], strict=True))) == 3
    assert refine(problem, moved, 3, 0).cost < 1
