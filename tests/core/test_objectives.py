import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from pandas_explain.core.centers import reference_centers
from pandas_explain.core.medians import weighted_medians
from pandas_explain.core.moments import Moments
from pandas_explain.core.objectives import OBJECTIVES
from pandas_explain.core.objectives.base import Batch
from pandas_explain.core.points import Points
from pandas_explain.core.sampling import priorities, select

METRICS = {"kmeans": "sqeuclidean", "kmedians_l1": "cityblock", "kmedians_l2": "euclidean"}


def mixed_points(rng, n=60):
    codes = np.column_stack([rng.integers(0, 3, n), rng.integers(3, 7, n)])
    return Points(rng.normal(size=(n, 2)), codes, np.array([1, 1, 0, 2, 2, 2, 2.0]))


def one_part(matrix, weights=None):
    matrix = np.asarray(matrix, float)
    weights = np.ones(len(matrix)) if weights is None else np.asarray(weights, float)
    return Batch(Points.of(matrix), weights, np.zeros(len(matrix), np.intp))


@pytest.mark.parametrize("name", METRICS)
def test_losses_of_coded_categories_match_the_dense_matrix(name):
    rng = np.random.default_rng(0)
    points, centers, labels = mixed_points(rng), rng.random((4, 9)), rng.integers(0, 4, 60)
    expected = cdist(centers, points.dense(), METRICS[name])
    objective = OBJECTIVES[name]
    np.testing.assert_allclose(objective.losses(points, centers), expected)
    assigned = objective.assigned_losses(points, centers, labels)
    np.testing.assert_allclose(assigned, expected[labels, np.arange(60)])
    nearest, least = objective.place(points, centers)
    np.testing.assert_array_equal(nearest, expected.argmin(axis=0))
    np.testing.assert_allclose(least, expected.min(axis=0))


@pytest.mark.parametrize("name", METRICS)
def test_a_row_on_its_centre_loses_nothing(name):
    matrix = np.random.default_rng(0).normal(size=(40, 5))
    assert not OBJECTIVES[name].place(Points.of(matrix), matrix[:10])[1][:10].any()


def test_close_centres_far_from_the_origin_are_told_apart():
    points = Points.of(1e9 + np.array([[0.0], [0.4], [0.6], [1.0]]))
    nearest, least = OBJECTIVES["kmeans"].place(points, 1e9 + np.array([[0.0], [1.0]]))
    assert nearest.tolist() == [0, 0, 1, 1]
    np.testing.assert_allclose(least, [0, 0.16, 0.16, 0], atol=1e-6)


@pytest.mark.parametrize("name", METRICS)
def test_no_optimiser_beats_the_centre(name):
    rng = np.random.default_rng(1)
    points, weights = mixed_points(rng), rng.exponential(size=60)
    batch = Batch(points, weights, np.zeros(60, np.intp))

    def cost(center):
        return (cdist(center[None], points.dense(), METRICS[name]) @ weights).item()

    [center] = OBJECTIVES[name].centers(batch, 1)
    rival = minimize(cost, points.dense().mean(axis=0), method="Powell", tol=1e-10)
    assert cost(center) <= rival.fun * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_weighted_median_is_the_median_of_repeats(seed):
    rng = np.random.default_rng(seed)
    values, weights = rng.integers(0, 9, 7).astype(float), rng.integers(1, 4, 7)
    assert weighted_medians(values, weights.astype(float)) == np.median(values.repeat(weights))


def test_geometric_median_stays_on_a_heavy_row():
    batch = one_part([[0, 0], [1, 0], [0, 1], [5, 5]], [3, 1, 1, 1])
    np.testing.assert_array_equal(OBJECTIVES["kmedians_l2"].centers(batch, 1), [[0, 0]])


def test_geometric_median_leaves_a_row_that_it_starts_on():
    # The coordinate-wise median is the right angle; the answer is Fermat's point.
    [center] = OBJECTIVES["kmedians_l2"].centers(one_part([[0, 0], [1, 0], [0, 1]]), 1)
    np.testing.assert_allclose(center, (3 - 3**0.5) / 6, atol=1e-4)


@pytest.mark.parametrize("offset", [0, 1e9])
@pytest.mark.parametrize("k", [3, 40])
def test_merged_moments_match_a_direct_sum(offset, k):
    rng = np.random.default_rng(2)
    matrix, weights = rng.normal(size=(400, 3)) + offset, rng.random(400)
    labels = np.sort(rng.integers(0, k, 400))
    first, second = (
        Moments.of(Points.of(matrix[rows]), weights[rows], labels[rows], k)
        for rows in (slice(150), slice(150, None))
    )
    mean, scatter = (first + second).pooled(np.arange(k))
    expected = np.average(matrix, axis=0, weights=weights)
    np.testing.assert_allclose(mean, expected)
    assert scatter == pytest.approx(weights @ ((matrix - expected) ** 2).sum(axis=1), rel=1e-6)


def test_median_centres_ignore_outliers_that_means_chase():
    rng = np.random.default_rng(3)
    matrix = np.concatenate([rng.normal(0, 0.1, 200), rng.normal(3, 0.1, 200), [150]])[:, None]
    found = {
        name: np.sort(
            reference_centers(objective, Points.of(matrix), np.ones(401), np.ones(401), 2, 8, rng),
            axis=None,
        )
        for name, objective in OBJECTIVES.items()
    }
    np.testing.assert_allclose(found["kmeans"], [1.5, 150], atol=0.05)
    np.testing.assert_allclose(found["kmedians_l1"], [0, 3], atol=0.05)
    np.testing.assert_allclose(found["kmedians_l2"], [0, 3], atol=0.05)


def test_weighted_reference_is_as_good_as_scikit_learns():
    rng = np.random.default_rng(4)
    matrix, weights = rng.normal(size=(5000, 4)), rng.exponential(size=5000)
    centers = reference_centers(
        OBJECTIVES["kmeans"], Points.of(matrix), weights, weights, 6, 8, rng
    )
    cost = weights @ cdist(matrix, centers, "sqeuclidean").min(axis=1)
    best = KMeans(6, n_init=10, random_state=0).fit(matrix, sample_weight=weights).inertia_
    assert cost <= 1.01 * best


def test_priority_samples_are_unbiased():
    rng = np.random.default_rng(5)
    scores = np.array([50, 1, 1, 1, 2, 2, 4, 0.0])
    totals = np.zeros(8)
    for _ in range(4000):
        rows, counts = select(scores, priorities(scores, rng), 4)
        totals[rows] += counts
    np.testing.assert_allclose(totals / 4000, [1] * 7 + [0], atol=0.1)
