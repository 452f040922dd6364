import numpy as np
import pandas as pd
import pytest

from replication.errors import InputError
from replication.models.kernel import kernel_states, kernel_variance
from replication.models.smoothers import ewma_variance

TRUTH = np.repeat([1.0, 16.0] * 4, 100) * 1e-4
RETURNS = pd.Series(
    np.sqrt(TRUTH) * np.random.default_rng(0).standard_normal(800), pd.bdate_range("2020-01-01", periods=800)
)


def test_it_tracks_the_variance_better_than_the_past_mean():
    forecasts = kernel_variance(RETURNS)
    assert forecasts.isna().sum() == 101
    naive = (RETURNS**2).expanding().mean().shift()
    assert ((forecasts - TRUTH)[300:] ** 2).sum() < 0.7 * ((naive - TRUTH)[300:] ** 2).sum()


@pytest.mark.parametrize("supplied", [False, True])
@pytest.mark.parametrize("horizon", [1, 5])
def test_placeholder_rows_give_the_forecast_that_the_real_days_would(supplied, horizon):
    def forecast(returns):
        variance = ewma_variance(returns) if supplied else None
        return kernel_variance(returns, variance=variance, horizon=horizon)

    short = RETURNS[: 400 + horizon].copy()
    short[400:] = np.nan
    assert forecast(short).equals(forecast(RETURNS)[: 400 + horizon])


def test_forecasts_come_back_in_the_units_of_the_returns():
    np.testing.assert_allclose(kernel_variance(100 * RETURNS), 1e4 * kernel_variance(RETURNS), rtol=1e-9)


def test_a_supplied_forecast_is_the_state_of_the_day_before():
    variance = ewma_variance(RETURNS)
    assert kernel_states(RETURNS, variance=variance).volatility.iloc[50] == np.sqrt(variance.iloc[51])


def test_bad_input_names_its_cause():
    with pytest.raises(InputError, match="needs 102 days"):
        kernel_variance(RETURNS[:101])
    with pytest.raises(InputError, match="negative"):
        kernel_variance(RETURNS, variance=RETURNS)
