import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import norm

from replication.errors import InputError
from replication.evaluation.comparison import diebold_mariano, loss_saved, subperiod_pvalues

DAYS = pd.bdate_range("2020-01-01", periods=133)
DIFFERENCE = pd.Series(np.random.default_rng(0).normal(-0.2, 1, 133), DAYS).ewm(alpha=0.5).mean()


@pytest.mark.parametrize("lags", [0, 7])
def test_every_period_agrees_with_a_regression_on_a_constant(lags):
    ours = subperiod_pvalues(1e-9 * DIFFERENCE, min_length=45, step=20, lags=lags)
    assert ours.columns[-1] == DAYS[-1]
    for (first, last), p in ours.stack().items():
        period = DIFFERENCE[first:last]
        if len(period) < 45:
            assert np.isnan(p)
            continue
        fit = sm.OLS(period.to_numpy(), np.ones(len(period))).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
        assert p == pytest.approx(norm.cdf(fit.tvalues[0]), rel=1e-8)


def test_a_crash_does_not_blur_later_periods():
    crashed = DIFFERENCE.copy()
    crashed.iloc[3] = 1e12
    before, after = (subperiod_pvalues(d, min_length=40, step=20) for d in (DIFFERENCE, crashed))
    assert before.iloc[1:].equals(after.iloc[1:])


@pytest.mark.parametrize("level", [0.0, -0.1])
def test_a_constant_difference_has_no_p_value(level):
    assert subperiod_pvalues(pd.Series(level, DAYS), min_length=40, lags=3).isna().all(axis=None)


@pytest.mark.parametrize(
    ("options", "cause"), [({}, "only 133"), ({"step": 0}, "step"), ({"min_length": 9, "lags": 9}, "lags")]
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        subperiod_pvalues(DIFFERENCE, **options)


def test_the_interval_of_the_loss_saved_ends_at_zero_where_the_test_begins_to_reject():
    benchmark = pd.Series(np.random.default_rng(0).exponential(size=400))
    loss = benchmark * np.random.default_rng(1).uniform(0.5, 1.4, size=400)
    saved, low, high = loss_saved(loss, benchmark, lags=5)
    assert saved == pytest.approx(100 * (1 - loss.sum() / benchmark.sum())) == pytest.approx((low + high) / 2)
    worse = loss + low / 100 * benchmark.mean()
    assert diebold_mariano(worse, benchmark, lags=5).pvalue == pytest.approx(0.05, abs=1e-4)
