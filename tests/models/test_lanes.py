import numpy as np
import pytest
from scipy.optimize import minimize

from replication.models.garch._engine.lanes import newton_target

SIZE = 6
RANDOM = np.random.default_rng(0)
ROOT, GRADIENT = RANDOM.standard_normal((SIZE, SIZE)), RANDOM.standard_normal(SIZE)
HESSIAN = ROOT @ ROOT.T + np.eye(SIZE)


def quadratic(x, hessian=HESSIAN):
    return GRADIENT @ x + x @ hessian @ x / 2


def descend(hessian, lower, upper, point=None):
    target, point = np.empty(SIZE), np.zeros(SIZE) if point is None else point
    gradient = GRADIENT + hessian @ point
    return target, *newton_target(SIZE, point, gradient, hessian, lower, upper, 0.0, target, np.empty((7, 6)))


def test_with_no_bound_in_the_way_the_step_is_newtons():
    target, gain, ridge = descend(HESSIAN, np.full(SIZE, -np.inf), np.full(SIZE, np.inf))
    np.testing.assert_allclose(target, -np.linalg.solve(HESSIAN, GRADIENT))
    assert gain == pytest.approx(-quadratic(target)) and ridge == 0


def test_repeated_steps_reach_the_minimum_within_the_box():
    point, limit = np.zeros(SIZE), np.full(SIZE, 0.15)
    for _ in range(SIZE):
        point = descend(HESSIAN, -limit, limit, point)[0]
    assert 0 < (np.abs(point) == 0.15).sum() < SIZE
    expected = minimize(quadratic, np.zeros(SIZE), bounds=[(-0.15, 0.15)] * SIZE, tol=1e-14).x
    np.testing.assert_allclose(point, expected, atol=1e-6)


def test_an_indefinite_hessian_gets_a_ridge_and_still_descends():
    saddle = HESSIAN - 5 * np.eye(SIZE)
    target, gain, ridge = descend(saddle, -np.ones(SIZE), np.ones(SIZE))
    assert ridge > 0 and gain > 0 and quadratic(target, saddle) < 0
