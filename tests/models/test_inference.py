import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from replication.models.inference import covariances

NAMES = ["a", "b", "c"]
FREE, SAME = np.empty((0, 3)), np.eye(3)  # no constraint, and no change of units
RANDOM = np.random.default_rng(0)
X = RANDOM.standard_normal((200, 3))
Y = X @ [1, 0.5, -0.5] + X[:, 0] * RANDOM.standard_normal(200)


def test_for_least_squares_the_sandwich_is_whites_covariance():
    fit, units = OLS(Y, X).fit(), np.array([1, 10, 100])
    found = covariances(X.T @ X, X * fit.resid[:, None], NAMES, FREE, np.diag(units))
    np.testing.assert_allclose(found["sandwich"], fit.cov_HC0 * np.outer(units, units))
    np.testing.assert_allclose(found["hessian"], fit.normalized_cov_params * np.outer(units, units))


def test_a_binding_constraint_is_substituted_out():
    restricted = OLS(Y, X[:, 1] - X[:, 2]).fit()  # a = 0 and b + c = 0
    binding = np.array([[1.0, 0, 0], [0, 1, 1]])
    found = covariances(X.T @ X, X * restricted.resid[:, None], NAMES, binding, SAME)["sandwich"]
    assert found["a"].isna().all()
    np.testing.assert_allclose(found.iloc[1:, 1:], restricted.cov_HC0 * np.array([[1, -1], [-1, 1]]))


@pytest.mark.parametrize("hessian", [np.ones((3, 3)), np.diag([1.0, -1, 1]), np.full((3, 3), np.nan)])
def test_there_are_no_standard_errors_away_from_a_strict_minimum(hessian):
    assert all(matrix.isna().all(axis=None) for matrix in covariances(hessian, X, NAMES, FREE, SAME).values())
