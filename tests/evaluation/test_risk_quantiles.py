import numpy as np
import pandas as pd
import pytest
from arch.univariate import StudentsT
from scipy.optimize import minimize_scalar

from replication.errors import InputError
from replication.evaluation.risk import (
    conditional_quantile,
    running_degrees_of_freedom,
    running_quantile,
    student_quantile,
)

METHODS = [{"method": "empirical"}, {"method": "t"}, {"method": "t", "nu": 5}]


@pytest.fixture
def market():
    variance = pd.Series(1e-4 * np.exp(2 * np.sin(np.arange(6000) / 40)))
    shocks = np.random.default_rng(4).standard_t(5, 6000) * np.sqrt(3 / 5)
    return 0.001 + np.sqrt(variance) * shocks, variance


def test_student_quantile_agrees_with_arch():
    assert student_quantile(0.01, 5) == pytest.approx(StudentsT().ppf(0.01, [5]))


def test_running_quantile_is_the_generalised_inverse(market):
    values = market[0].iloc[:300]
    expected = [np.quantile(values.iloc[: t + 1], 0.05, method="inverted_cdf") for t in range(300)]
    np.testing.assert_array_equal(running_quantile(values, 0.05), expected)


def test_rounding_does_not_move_the_order_statistic():
    assert running_quantile(pd.Series(np.arange(1.0, 101)), 0.07).iloc[-1] == 7


@pytest.mark.parametrize("n", [100, 1000, 6000])
def test_running_degrees_of_freedom_maximise_archs_likelihood(market, n):
    shocks = (market[0] - 0.001) / np.sqrt(market[1])
    best = minimize_scalar(
        lambda nu: -StudentsT().loglikelihood([nu], shocks.to_numpy()[:n], np.ones(n)), bounds=(2.05, 202)
    )
    assert running_degrees_of_freedom(shocks).iloc[n - 1] == pytest.approx(best.x, rel=5e-3)


def test_thin_tails_stop_at_the_upper_limit():
    assert running_degrees_of_freedom(pd.Series([np.nan, 1.0, -1, 1, -1])).iloc[-1] == pytest.approx(202)


@pytest.mark.parametrize("options", METHODS)
def test_the_true_variance_leads_to_the_true_quantile(market, options):
    truth = 0.001 + np.sqrt(market[1]) * student_quantile(0.05, 5)
    quantile = conditional_quantile(*market, 0.05, **options)
    assert (quantile / truth).iloc[-1000:].mean() == pytest.approx(1, abs=0.1)


def test_a_quantile_is_the_past_mean_plus_volatility_times_a_past_residual(market):
    returns, variance = (series.to_numpy() for series in market)
    residuals = [(returns[t] - returns[:t].mean()) / np.sqrt(variance[t]) for t in range(1, 200)]
    expected = returns[:200].mean() + np.sqrt(variance[200]) * sorted(residuals)[9]
    assert conditional_quantile(*market, 0.05)[200] == pytest.approx(expected)


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("options", METHODS)
def test_the_future_moves_no_quantile(market, options, horizon):
    returns, variance = (series.iloc[:400] for series in market)
    changed = returns.mask(returns.index >= 200, -0.5)
    before, after = (
        conditional_quantile(r, variance, 0.01, horizon=horizon, **options) for r in (returns, changed)
    )
    np.testing.assert_array_equal(before.iloc[: 200 + horizon], after.iloc[: 200 + horizon])
    assert before.iloc[200 + horizon] != after.iloc[200 + horizon]


@pytest.mark.parametrize("options", METHODS)
def test_units_and_columns_carry_through(market, options):
    returns, variance = (series.iloc[:400] for series in market)
    both = conditional_quantile(100 * returns, pd.DataFrame({"a": 1e4 * variance, "b": 1.0}), 0.05, **options)
    np.testing.assert_allclose(both["a"], 100 * conditional_quantile(returns, variance, 0.05, **options))


def test_estimated_quantiles_wait_for_enough_residuals(market):
    assert conditional_quantile(*market, 0.05, min_obs=30).first_valid_index() == 31


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"p": 5}, "probability"),
        ({"p": 0.05, "method": "normal"}, "method"),
        ({"p": 0.05, "method": "t", "nu": 2}, "degrees of freedom"),
        ({"p": 0.05, "nu": 5}, "belong"),
        ({"p": 0.05, "horizon": 0}, "horizon"),
    ],
)
def test_bad_options_name_their_cause(market, options, cause):
    with pytest.raises(InputError, match=cause):
        conditional_quantile(*market, **options)


def test_a_negative_variance_is_refused(market):
    with pytest.raises(InputError, match="negative"):
        conditional_quantile(market[0], -market[1], 0.05)
