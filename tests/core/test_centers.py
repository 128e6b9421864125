"""Unconstrained centres, against scikit-learn and plain distances."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs

from pandas_explain.core.centers import lloyd, reference_centers
from pandas_explain.core.objectives import OBJECTIVES
from pandas_explain.core.points import Points


@pytest.mark.parametrize("k", [5, 60])
def test_lloyds_steps_end_where_scikit_learns_do(k):
    matrix, _ = make_blobs(1500, 4, centers=k, random_state=0)
    weights = np.random.default_rng(0).uniform(0.5, 2, len(matrix))
    centers, labels, cost = lloyd(
        OBJECTIVES["kmeans"], Points.of(matrix), weights, matrix[:k], 99, 0
    )
    model = KMeans(k, init=matrix[:k], tol=0).fit(matrix, sample_weight=weights)
    np.testing.assert_array_equal(labels, model.labels_)
    np.testing.assert_allclose(centers, model.cluster_centers_)
    assert cost == pytest.approx(model.inertia_)


@pytest.mark.parametrize("offset", [0, 1e4, 1e9], ids=["plain", "blurred", "cancelling"])
def test_nearest_centres_with_categories_some_of_height_zero(offset):
    rng = np.random.default_rng(0)
    numbers, codes = offset + rng.normal(size=(9000, 2)), rng.integers(3, size=(9000, 1))
    points = Points(numbers, codes, np.array([1, 0, 2.0]))
    centers, penalties = points.dense()[:12], rng.random(12)
    squares = cdist(points.dense(), centers, "sqeuclidean")
    labels, least = points.nearest(centers)
    np.testing.assert_array_equal(labels, squares.argmin(axis=1))
    np.testing.assert_allclose(least, squares.min(axis=1))
    np.testing.assert_allclose(
        points.penalized_squares(centers, penalties), (squares + penalties).min(1)
    )


@pytest.mark.parametrize("name", OBJECTIVES)
def test_there_may_be_more_centres_than_distinct_points(name):
    points, ones = Points.of(np.arange(50.0)[:, None] % 2), np.ones(50)
    centers = reference_centers(
        OBJECTIVES[name], points, ones, ones, 8, 4, np.random.default_rng(0)
    )
    assert len(centers) == 8
    assert set(centers[:, 0]) == {0, 1}
