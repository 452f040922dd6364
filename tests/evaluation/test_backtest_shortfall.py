from itertools import product

import numpy as np
import pytest
from scipy import stats

from replication.errors import InputError
from replication.evaluation.backtest import mcneil_frey, relative_shortfall
from replication.evaluation.risk import standard_tail

RETURNS = np.array([-2.1, -2.9, -3.4, -4.6, -7.0, 1.0, -1.0])


def test_against_every_possible_resample():
    residuals = RETURNS[:5] + 3
    observed = stats.ttest_1samp(residuals, 0).statistic
    resamples = np.array(list(product(residuals - residuals.mean(), repeat=5)))
    exact = np.mean(resamples.mean(axis=1) * 5**0.5 <= observed * resamples.std(axis=1, ddof=1))
    outcome = mcneil_frey(RETURNS, -2.0, -3.0, draws=300_000)
    assert outcome.statistic == pytest.approx(observed)
    assert outcome.pvalue == pytest.approx(exact, abs=0.003)


def test_seeded_and_free_of_units():
    outcome = relative_shortfall(RETURNS, -2.0, -3.0, seed=1)
    assert relative_shortfall(RETURNS / 100, -0.02, -0.03, seed=1) == pytest.approx(outcome)
    assert relative_shortfall(RETURNS, -2.0, -3.0, seed=2) != outcome


def test_the_relative_test_is_about_the_ratio():
    shortfall = -np.linspace(2.5, 6, 7)
    expected = -stats.ttest_1samp((RETURNS / shortfall)[:5], 1).statistic
    assert relative_shortfall(RETURNS, -2.0, shortfall).statistic == pytest.approx(expected)


@pytest.mark.parametrize("relative", [False, True])
def test_size_and_power(relative):
    generator = np.random.default_rng(0)
    quantile, shortfall = standard_tail(0.025, 6)

    def rejects(forecast):
        scale = generator.lognormal(0, 0.3, 2000)
        inputs = scale * generator.standard_t(6, 2000) * (4 / 6) ** 0.5, scale * quantile, scale * forecast
        if relative:
            return relative_shortfall(*inputs, draws=199).pvalue <= 0.05
        return mcneil_frey(*inputs, scale=scale, draws=199).pvalue <= 0.05

    assert 0.01 < np.mean([rejects(shortfall) for _ in range(250)]) < 0.09
    assert np.mean([rejects(0.88 * shortfall) for _ in range(50)]) > 0.8


@pytest.mark.parametrize("test", [mcneil_frey, relative_shortfall])
def test_too_few_exceedances_decide_nothing(test):
    assert np.isnan(test(RETURNS, -8.0, -9.0)).all()
    assert np.isnan(test(RETURNS, -5.0, -6.0)).all()
    assert test(RETURNS, -4.0, -4.1).pvalue > 0.2


def test_a_shortfall_of_the_wrong_sign_is_refused():
    with pytest.raises(InputError, match="negative"):
        mcneil_frey(RETURNS, -2.0, 3.0)
    with pytest.raises(InputError, match="negative"):
        relative_shortfall(RETURNS, -2.0, 3.0)
