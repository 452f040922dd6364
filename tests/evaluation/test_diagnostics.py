import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats.diagnostic import het_arch, het_breuschpagan, het_white

from replication.errors import InputError
from replication.evaluation import diagnostics as d
from replication.evaluation.diagnostics import local_whittle

NOISE = np.random.default_rng(0).standard_t(6, 400)
TESTS = [
    d.adf,
    d.phillips_perron,
    d.kpss,
    d.jarque_bera,
    d.shapiro_wilk,
    d.arch_lm,
    local_whittle,
    lambda x: d.ljung_box(x, lags=10),
]


def test_tseries_conventions_give_what_r_prints_for_the_nile():
    """The output of adf.test and kpss.test on R's Nile, as quoted in public R tutorials."""
    nile = sm.datasets.nile.load_pandas().data["volume"]
    assert d.adf(nile, tseries=True) == pytest.approx((-3.3657, 0.0642, 4), abs=0.01)
    assert d.adf(nile, tseries=True).statistic == pytest.approx(-3.3657, abs=5e-5)
    assert d.kpss(nile, tseries=True) == pytest.approx((0.96543, 0.01, 4), abs=1e-5)


def test_phillips_perron_z_alpha_follows_its_formula():
    n = len(NOISE) - 1
    x = np.column_stack([np.ones(n), np.arange(n), NOISE[:-1]])
    fit = sm.OLS(NOISE[1:], x).fit()
    excess = 2 * sum((1 - k / 6) * fit.resid[k:] @ fit.resid[:-k] / n for k in range(1, 6))
    z = n * (fit.params[2] - 1) - n**6 / (24 * np.linalg.det(x.T @ x)) * excess
    assert d.phillips_perron(NOISE, tseries=True) == pytest.approx((z, 0.01, 5), rel=1e-5)


def test_unit_root_tests_tell_a_walk_from_noise():
    walk = NOISE.cumsum()
    for test in (d.adf, d.phillips_perron):
        assert test(NOISE).pvalue < 0.001 and test(walk).pvalue > 0.05
    assert d.kpss(NOISE).pvalue > 0.05 > d.kpss(walk).pvalue


@pytest.mark.parametrize("test", TESTS)
def test_units_and_missing_values_do_not_matter(test):
    assert test(np.append(np.nan, NOISE * 1e-9)) == pytest.approx(test(NOISE), abs=1e-6)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("series", "cause"), [(np.ones(99), "constant"), ([1, 2], "at least"), ([*NOISE, np.inf], "infinite")]
)
def test_bad_series_are_refused(test, series, cause):
    with pytest.raises(InputError, match=cause):
        test(series)


def test_the_two_estimators_of_moments():
    x = pd.Series(NOISE)
    plain, sample = (x - x.mean()) / x.std(ddof=0), (x - x.mean()) / x.std()
    shape = ["skewness", "kurtosis"]
    np.testing.assert_allclose(d.describe(x, excess=False)[shape], [(plain**3).mean(), (plain**4).mean()])
    np.testing.assert_allclose(
        d.describe(x, moments="sample")[shape], [(sample**3).mean(), (sample**4).mean() - 3]
    )


def test_ljung_box_and_jarque_bera_agree_with_statsmodels():
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.stats.stattools import jarque_bera

    x = 5 + np.random.default_rng(1).standard_t(8, 300)
    assert d.ljung_box(x, lags=7, fitted=2)[:2] == pytest.approx(
        tuple(acorr_ljungbox(x, [7], model_df=2).iloc[0])
    )
    assert d.jarque_bera(x)[:2] == pytest.approx(jarque_bera(x)[:2])


def test_ljung_box_follows_its_formula():
    x, n = NOISE - NOISE.mean(), len(NOISE)
    q = n * (n + 2) * sum((x[k:] @ x[:-k] / (x @ x)) ** 2 / (n - k) for k in (1, 2, 3))
    assert d.ljung_box(NOISE, lags=3, fitted=1) == pytest.approx((q, np.exp(-q / 2), 3))


def test_lagrange_multiplier_tests_equal_statsmodels():
    x = np.random.default_rng(1).lognormal(size=(400, 2))
    design = sm.add_constant(x)
    assert d.arch_lm(NOISE, demean=False)[:2] == pytest.approx(
        het_arch(NOISE, nlags=12, result_object=False)[:2]
    )
    assert d.white(NOISE, design * 1e-6)[:2] == pytest.approx(het_white(NOISE, design)[:2])
    crossed = np.column_stack([design, x.prod(axis=1)])
    assert d.white(NOISE, x, squares=False)[:2] == pytest.approx(het_breuschpagan(NOISE, crossed)[:2])


def test_white_does_not_count_a_product_that_is_always_zero():
    signed = np.random.default_rng(2).normal(size=400)
    parts = np.column_stack([signed.clip(min=0), signed.clip(max=0)])
    expected = het_breuschpagan(NOISE, sm.add_constant(parts))[:2]
    assert d.white(NOISE, parts, squares=False)[:2] == pytest.approx(expected)


@pytest.mark.parametrize("memory", [0.0, 0.2, 0.4])
def test_local_whittle_recovers_fractional_noise_and_its_own_spread(memory):
    n, k = 2048, np.arange(1, 4096)
    weights = np.append(1, np.cumprod((k - 1 + memory) / k))
    shocks = np.random.default_rng(3).normal(size=(100, 4096))
    paths = np.fft.irfft(np.fft.rfft(shocks, 8192) * np.fft.rfft(weights, 8192))[:, n:4096]
    fits = [local_whittle(path) for path in paths]
    estimates = np.array([fit.d for fit in fits])
    assert estimates.mean() == pytest.approx(memory, abs=0.02)
    assert estimates.std() == pytest.approx(fits[0].standard_error, rel=0.3)
