import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from replication.errors import InputError
from replication.evaluation import encompassing as module
from replication.evaluation.encompassing import encompassing
from replication.evaluation.losses import joint_loss
from replication.evaluation.risk import parametric

P = 0.05


def sample(generator, n=1500, weight=1.0):
    """Returns whose volatility gives ``weight`` to the first of two forecasts."""
    one, two = generator.lognormal(0, 0.3, (2, n))
    returns = (weight * one + (1 - weight) * two) * generator.standard_normal(n)
    return returns, parametric(pd.Series(one**2), P), parametric(pd.Series(two**2), P)


@pytest.mark.parametrize("weight", [1.0, 0.4])
def test_no_global_search_finds_a_better_combination(weight):
    returns, first, second = sample(np.random.default_rng(0), 600, weight)
    (q1, e1), (q2, e2) = first.to_numpy().T, second.to_numpy().T

    def loss(theta):
        shortfall = theta[2] + theta[0] * e1 + (1 - theta[0]) * e2
        quantile = shortfall + theta[1] * (q1 - e1) + (1 - theta[1]) * (q2 - e2)
        return joint_loss(returns, quantile, shortfall, P).mean()

    result = encompassing(returns, first, second, P)
    best = optimize.differential_evolution(loss, [(0, 1), (0, 1), (-1, 0.5)], seed=0, tol=1e-7)
    assert loss([*result.weights, result.intercept]) <= best.fun + 1e-5


@pytest.mark.parametrize("method", ["bootstrap", "wald"])
def test_order_and_units_do_not_matter(method):
    returns, first, second = sample(np.random.default_rng(1), weight=0.85)
    result = encompassing(returns, first, second, P, method=method, draws=1999)
    swapped = encompassing(returns / 100, second / 100, first / 100, P, method=method, draws=1999)
    assert swapped.weights == pytest.approx(1 - np.array(result.weights), abs=1e-3)
    assert swapped.intercept == pytest.approx(result.intercept / 100, abs=1e-5)
    assert swapped.joint[::-1] == pytest.approx(result.joint, abs=0.04)
    assert swapped.auxiliary[::-1] == pytest.approx(result.auxiliary, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["bootstrap", "wald"])
def test_size_and_power(method):
    generator = np.random.default_rng(2)

    def rejections(weight, runs):
        results = [
            encompassing(*sample(generator, weight=weight), P, draws=99, method=method) for _ in range(runs)
        ]
        return np.mean([np.array([*result.joint, *result.auxiliary]) < 0.1 for result in results], axis=0)

    correct = rejections(1.0, 150)
    assert ((correct[::2] > 0.03) & (correct[::2] < 0.18)).all()
    assert (correct[1::2] > 0.95).all()
    assert (rejections(0.5, 20) > 0.9).all()


def test_the_bootstraps_losses_are_the_joint_loss_on_its_grid(monkeypatch):
    returns, first, second = sample(np.random.default_rng(6), 300)
    seen, add = [], module._add_exceedances
    monkeypatch.setattr(module, "_add_exceedances", lambda *a: (add(*a), seen.append((a[0], a[6]))))
    (q1, e1), (q2, e2) = one, two = first.to_numpy().T, second.to_numpy().T
    module.bootstrap_pvalues(returns, one, two, P, 0.0, 5, 0)
    (losses,), shifts = seen[0]
    direct = [
        joint_loss(returns, e + w2 * (q1 - e1) + (1 - w2) * (q2 - e2), e, P).sum()
        for shift in shifts
        for w1 in module.WEIGHTS
        for e in [shift + w1 * e1 + (1 - w1) * e2]
        for w2 in module.WEIGHTS
    ]
    np.testing.assert_allclose(losses.ravel() - losses.min(), direct - np.min(direct), atol=0.01)


def test_narrower_errors_make_the_wald_tests_reject():
    data = sample(np.random.default_rng(1), weight=0.85)
    wide, narrow = (encompassing(*data, P, method="wald", error_factor=f).joint[0] for f in (5, 0.05))
    assert narrow < 0.01 and wide > 0.3
    with pytest.raises(InputError, match="bootstrap or wald"):
        encompassing(*data, P, method="score")


def test_identical_forecasts_encompass_each_other():
    returns, first, _ = sample(np.random.default_rng(3))
    result = encompassing(returns, first, first, P)
    assert min(*result.joint, *result.auxiliary) > 0.3


@pytest.mark.parametrize("crashes", [0, 1])
def test_with_no_exceedance_or_one_the_combination_beats_both_in_either_order(crashes):
    returns, first, second = sample(np.random.default_rng(4), 400)
    returns[:crashes], first, second = -100, 10 * first, 10 * second
    result, swapped = encompassing(returns, first, second, P), encompassing(returns, second, first, P)
    (w1, w2), (q1, e1), (q2, e2) = result.weights, first.to_numpy().T, second.to_numpy().T
    e = result.intercept + w1 * e1 + (1 - w1) * e2
    q = e + w2 * (q1 - e1) + (1 - w2) * (q2 - e2)
    combined, *alone = (joint_loss(returns, *pair, P).mean() for pair in ((q, e), (q1, e1), (q2, e2)))
    assert combined < min(alone)
    assert swapped.weights == pytest.approx((1 - w1, 1 - w2), abs=0.01)
    assert swapped.joint == pytest.approx(result.joint[::-1], abs=0.02)


def test_a_short_sample_has_no_p_values_and_a_positive_shortfall_is_refused():
    returns, first, second = sample(np.random.default_rng(5), 40)
    assert np.isnan(encompassing(returns, first, second, P).joint).all()
    with pytest.raises(InputError, match="negative"):
        encompassing(returns, -first, second, P)
