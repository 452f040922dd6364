import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from replication.errors import InputError
from replication.evaluation.comparison import giacomini_white


def rejection_rate(differences):
    return np.mean([giacomini_white(d, 0.0).pvalue < 0.05 for d in differences])


def noise(samples):
    return np.random.default_rng(0).standard_normal((samples, 500))


def test_is_the_wald_statistic():
    d = noise(1)[0] + 0.1
    z = np.column_stack([d[1:], d[1:] * d[:-1]])
    wald = len(z) * z.mean(axis=0) @ np.linalg.solve(z.T @ z / len(z), z.mean(axis=0))
    result = giacomini_white(d, 0.0)
    assert (result.statistic, result.pvalue) == pytest.approx((wald, np.exp(-wald / 2)))
    assert giacomini_white(0.0, d * 1e-12).statistic == pytest.approx(wald)


def test_size():
    assert 0.03 < rejection_rate(noise(1000)) < 0.07


def test_power_against_a_better_forecast():
    assert rejection_rate(noise(100) + 0.2) > 0.9


def test_power_against_a_predictable_difference_of_mean_zero():
    assert rejection_rate(lfilter([1], [1, -0.25], noise(100))) > 0.9


def test_a_gap_breaks_the_pairs_around_it():
    d = pd.Series(noise(1)[0])
    d[100] = np.nan
    assert giacomini_white(d, 0.0).nobs == 497


def test_identical_forecasts_and_bad_input():
    assert giacomini_white(np.ones(50), np.ones(50)).pvalue == 1
    with pytest.raises(InputError, match="five days"):
        giacomini_white(np.ones(3), np.zeros(3))
    with pytest.raises(InputError, match="finite"):
        giacomini_white(np.r_[np.ones(30), np.inf], 0.0)
