import numpy as np
import pytest
from scipy.spatial.distance import cdist

from pandas_explain.core.paper.imm import imm_tree


def mistakes(points, assigned_centers, feature, threshold):
    return (points[:, feature] <= threshold) != (assigned_centers[:, feature] <= threshold)


def every_cut(points, centers):
    for feature, column in enumerate(centers.T):
        for threshold in np.union1d(points[:, feature], column):
            if column.min() <= threshold < column.max():
                yield feature, threshold


@pytest.mark.parametrize("seed", range(20))
def test_every_cut_has_the_fewest_mistakes_by_brute_force(seed):
    rng = np.random.default_rng(seed)
    decimals = 3 * (seed % 2)  # whole numbers give ties and equal centres
    points, centers = (rng.normal(size=(n, 3)).round(decimals) for n in (80, 8))
    weights = rng.exponential(size=80) * (rng.random(80) > 0.1)
    labels = cdist(points, centers + rng.normal(0, 0.2, centers.shape)).argmin(axis=1)
    tree = imm_tree(points, weights, labels, centers)

    reaching = {0: (np.arange(80), centers)}
    for node in np.flatnonzero(tree.feature >= 0):
        rows, inside = reaching[node]
        here = points[rows], centers[labels[rows]]
        feature, threshold = tree.feature[node], tree.threshold[node]
        wrong = mistakes(*here, feature, threshold)
        fewest = min(weights[rows] @ mistakes(*here, *cut) for cut in every_cut(here[0], inside))
        assert weights[rows] @ wrong == pytest.approx(fewest)
        for child, side in ((tree.left[node], np.less_equal), (tree.right[node], np.greater)):
            kept = rows[~wrong & side(points[rows, feature], threshold)]
            reaching[child] = kept, inside[side(inside[:, feature], threshold)]
    assert tree.predict(centers).tolist() == [centers.tolist().index(c) for c in centers.tolist()]


def test_the_heavier_row_stays_with_its_centre():
    points, labels, centers = np.array([[6.0], [4.0]]), np.array([0, 1]), np.array([[0.0], [10.0]])
    assert imm_tree(points, np.array([2.0, 1.0]), labels, centers).threshold[0] == 8
    assert imm_tree(points, np.array([1.0, 2.0]), labels, centers).threshold[0] == 2


def test_ties_go_to_the_most_even_split():
    centers = np.arange(8.0)[:, None]
    tree = imm_tree(centers, np.full(8, 0.1), np.arange(8), centers)
    assert tree.threshold[[0, tree.left[0], tree.right[0]]].tolist() == [3.5, 1.5, 5.5]


@pytest.mark.parametrize("rows", [0, 1])
@pytest.mark.parametrize(
    "column", [[7], [1, 1 + 2**-52, 1 + 2**-51], [-1.7e308, 0, 5e-324, 1.6e308, 1.7e308]]
)
@pytest.mark.filterwarnings("error")
def test_centres_without_rows_are_separated_at_any_scale(column, rows):
    centers = np.array(column, dtype=float)[:, None]
    tree = imm_tree(centers[:rows], np.ones(rows), np.zeros(rows, dtype=int), centers)
    assert tree.predict(centers).tolist() == list(range(len(centers)))
