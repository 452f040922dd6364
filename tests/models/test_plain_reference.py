"""The fast estimators against ``models.reference``. ``test_objective.py`` does so for the likelihoods."""

import numpy as np
import pandas as pd
import plain_garch as plain
import pytest

from replication import measures, models
from replication.models.garch.bounded_loss import rho
from replication.models.har import NAMES
from replication.models.reference import bounded, garch, har, kernel, smoothers
from replication.models.smoothers import exponential_smooth

RETURNS = pd.Series(np.random.default_rng(0).standard_t(5, 150))


def test_maximum_likelihood():
    returns, _ = plain.sample(n=500, seed=2)
    slow = garch.fit("garch", plain.truth("garch"), returns)
    assert models.Garch().fit(returns).params.to_dict() == pytest.approx(slow, abs=1e-3)


def test_the_bounded_estimator():
    returns, ranges = plain.sample("range", "t", n=200)
    settings = {"k": 2.0, "a": 3.0, "cut": 0.3, "start": "variance"}
    slow = bounded.fit({"mu": 0.0, "omega": 0.1, "alpha": 0.1, "beta": 0.8}, returns, ranges, **settings)
    fast = models.BoundedGarch("range", guess=(0.1, 0.1, 0.8), **settings).fit(returns, ranges)
    assert fast.params.to_dict() == pytest.approx(slow, abs=1e-8)
    assert models.robust_mean(RETURNS) == pytest.approx(bounded.robust_mean(RETURNS))
    for errors in (), ("t", 5.0), ("boudt", 4.0):
        np.testing.assert_allclose(rho(RETURNS**2, *errors), bounded.rho(RETURNS**2, *errors))


def test_the_bounded_loss_is_equation_11_of_fiszeder_malecka_and_molnar():
    a, b = 4.0, 4.3
    x = np.linspace(a, b)
    quartic = (x**4 - a**4) / 4 - (2 * a + b) * (x**3 - a**3) / 3 + (a**2 + 2 * a * b) * (x**2 - a**2) / 2
    theirs = x + 2 * (quartic - a**2 * b * (x - a)) / (b - a) ** 3 - (x - a) ** 3 / (3 * (b - a) ** 2)
    np.testing.assert_allclose(bounded.m1(np.r_[1, x, 9], a), np.r_[1, theirs, 4.15])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("horizon", [1, 5])
def test_har(name, horizon):
    daily = measures.realized_measures(measures.simulate_jump_diffusion(150, seed=1, bars_per_day=24).bars)
    fast = models.forecast_har(daily, models.Har(name, horizon=horizon), models.Schedule(80)).variance
    slow = [har.forecast(daily, t, 80, name, horizon=horizon) for t in range(80, 150, 23)]
    np.testing.assert_allclose(fast[80::23], slow, 1e-8)


@pytest.mark.parametrize("horizon", [1, 3])
def test_kernel_regression(horizon):
    states, widths = models.kernel_states(RETURNS), [0.3, 0.6]
    fast = models.kernel_forecasts(states, RETURNS**2, widths, horizon=horizon)
    slow = [[kernel.forecast(states, RETURNS**2, t, b, horizon) for b in widths] for t in range(20, 150)]
    np.testing.assert_allclose(fast[20:], slow, 1e-9)
    np.testing.assert_allclose(models.normal_scores(states, ranks="sample"), kernel.normal_scores(states))


def test_moving_averages_and_the_choice_among_them():
    past = RETURNS[:-1]
    candidates = pd.DataFrame({0: models.sma_variance(RETURNS, window=9)})
    candidates[1] = models.ewma_variance(RETURNS, decay=0.9, shift=0.3)
    today = [smoothers.sma_variance(past, 9), smoothers.ewma_variance(past, 0.9, 0.3)]
    np.testing.assert_allclose(candidates.iloc[-1], today)
    assert exponential_smooth(past, memory=7).iloc[-1] == pytest.approx(smoothers.exponential_smooth(past, 7))

    losses = candidates.sub(RETURNS**2, axis=0) ** 2
    known = losses[:-1].dropna()
    assert models.select(candidates, losses).forecast.iloc[-1] == pytest.approx(
        smoothers.select(today, known)
    )
    for rate in None, 0.01:
        fast = models.aggregate(candidates, losses, rate=rate).forecast.iloc[-1]
        assert fast == pytest.approx(smoothers.aggregate(today, known, rate))
