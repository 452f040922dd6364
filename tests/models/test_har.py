from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from replication.errors import InputError
from replication.evaluation import qlike, squared_error
from replication.models.har import FILTERS, MODELS, NAMES, TRADING_WINDOWS, Har, fit_har, forecast_har
from replication.models.least_squares import trailing_means, window_regressions
from replication.models.schedule import Schedule


def simulated_measures(n=330, seed=0):
    rng = np.random.default_rng(seed)
    level = np.exp(pd.Series(rng.normal(size=n)).ewm(alpha=0.1).mean().to_numpy() * 2) * 1e-4
    up, down, smooth = level * rng.gamma(6, 1 / 12, (3, n))
    frame = {"rv": up + down, "rs_plus": up, "rs_minus": down, "bv": 0.7 * (up + down) + smooth / 2}
    frame["rq"] = frame["rv"] ** 2 * (1 + rng.gamma(2, 1, n))
    return pd.DataFrame(frame, pd.bdate_range("2020-01-01", periods=n, name="date"))


def plain_design(measures, name, horizon, target):
    signed = measures.rs_plus - measures.rs_minus
    daily = {
        "HAR": [measures.rv],
        "HAR-RS": [measures.rs_plus, measures.rs_minus],
        "HAR-J": [measures.bv, signed.clip(lower=0), signed.clip(upper=0)],
        "HAR-RS-J": [measures.rs_plus, measures.rs_minus, measures.bv, signed.clip(upper=0)],
    }[name]
    x = np.column_stack([np.ones(len(signed)), *daily, *(measures.rv.rolling(w).mean() for w in (5, 22))])
    y = measures.rv.rolling(horizon).sum() if target == "sum" else measures.rv
    return x, y.shift(-horizon).to_numpy()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("horizon", "target", "schedule", "look_ahead"),
    [
        (1, "sum", Schedule(100), False),
        (5, "sum", Schedule(100, refit=7), False),
        (5, "sum", Schedule(100), True),
        (5, "day", Schedule(min_obs=120), False),
    ],
)
def test_rolling_forecasts_equal_a_loop_of_regressions(name, horizon, target, schedule, look_ahead):
    measures = simulated_measures()
    x, y = plain_design(measures, name, horizon, target)
    expected = np.full(len(y) + horizon, np.nan)
    for start, stop, until in schedule.blocks(len(y)):
        lag = 1 if look_ahead else horizon
        rows = slice(max(start - lag, 0), stop - lag)
        params = sm.OLS(y[rows], x[rows], missing="drop").fit().params
        delay = horizon - 1 if target == "day" else 0
        expected[stop + delay : until + delay] = x[stop - 1 : until - 1] @ params
    ours = forecast_har(
        measures, Har(name, TRADING_WINDOWS, horizon, target), schedule, look_ahead=look_ahead
    )
    np.testing.assert_allclose(ours.raw, expected[: len(y)], rtol=1e-8)


@pytest.mark.parametrize("name", ["HARQ", "HAR-WLS", "log-HAR"])
@pytest.mark.parametrize(("horizon", "weekdays"), [(1, False), (1, True), (5, True), (22, False)])
def test_the_later_models_equal_their_textbook_regressions(name, horizon, weekdays):
    measures = simulated_measures()
    x, y = plain_design(measures, "HAR", horizon, "sum")
    weights = 1 / measures.rv.to_numpy() if name == "HAR-WLS" else np.ones(len(y))
    if name == "log-HAR":
        x[:, 1:], y = np.log(x[:, 1:]), np.log(y)
    if name == "HARQ":
        x = np.column_stack([x, measures.rv * np.sqrt(measures.rq)])
    if weekdays:
        tomorrow = (measures.index + pd.offsets.BDay()).day_of_week
        x = np.column_stack([x, *(tomorrow == day for day in range(4))])

    def forecast(rows, day):
        fit = sm.WLS(y[rows], x[rows], weights[rows], missing="drop").fit()
        fitted = x[day - 1] @ fit.params
        return np.exp(fitted + fit.scale / 2) if name == "log-HAR" else fitted

    har, days = Har(name, TRADING_WINDOWS, horizon, weekdays=weekdays), range(150, 330, 7)
    expected = [forecast(slice(max(day - 150 - horizon, 0), day - horizon), day) for day in days]
    np.testing.assert_allclose(forecast_har(measures, har, Schedule(150)).raw.iloc[days], expected, rtol=1e-7)
    assert fit_har(measures, har).variance.iloc[-1] == pytest.approx(forecast(slice(None), 329), rel=1e-7)


def test_agrees_with_the_tests_of_the_r_package_harmodel(source):
    """The values are those of tests/testthat/test_HARModel.R in emilsjoerup/HARModel, at commit c625102."""
    daily = source.load("bpq_sp500_realized_1d")
    daily["j"] = (daily["rv"] - daily["bv"]).clip(lower=0)
    for days in TRADING_WINDOWS:
        mean = daily.rolling(days).mean()
        daily[f"bv_{days}"], daily[f"q_{days}"] = mean["bv"], mean["rv"] * mean["rq"] ** 0.5
    plain = Har("HAR", TRADING_WINDOWS)
    jumps, full = replace(plain, columns=["j"]), replace(plain, columns=["q_1", "q_5", "q_22"])
    continuous = replace(plain, windows=(), columns=["bv_1", "bv_5", "bv_22"])

    def in_sample(har):
        return (fit_har(daily, har).residuals ** 2).mean()

    def out_of_sample(har):
        # Its filter is not ours: the floor is zero, and its 1,001 days end with the day that is forecast.
        raw, days = forecast_har(daily, har, Schedule(978)).raw, daily["rv"].rolling(1001)
        forecast = raw.where(raw.between(0, days.max()), days.mean())[1000:]
        return np.array([loss(daily["rv"][1000:], forecast).mean() for loss in (squared_error, qlike)])

    estimates = fit_har(daily, plain).params
    np.testing.assert_allclose(estimates, [0.1123142, 0.2273436, 0.4903494, 0.1863766], atol=5e-8)
    assert in_sample(replace(plain, name="HARQ")) == pytest.approx(2.35696246, abs=1e-8)
    assert in_sample(full) == pytest.approx(2.35455696, abs=1e-8)
    assert in_sample(jumps) / in_sample(plain) == pytest.approx(0.96833979, abs=1e-8)
    ratios = [out_of_sample(har) / out_of_sample(plain) for har in (jumps, continuous, full)]
    own = [forecast_har(daily, replace(har, filter="range"), Schedule(978)).variance for har in (full, plain)]
    errors = [squared_error(daily["rv"], forecast)[1000:].mean() for forecast in own]
    assert errors[0] / errors[1] == pytest.approx(0.795, abs=5e-4)  # as book/api-models.md says
    theirs = [0.91755259, 1.01164543, 0.95830776, 1.02005357, 0.79287259]
    np.testing.assert_allclose(np.ravel(ratios)[:5], theirs, rtol=0, atol=1e-8)


@pytest.mark.parametrize("name", ["HAR", "HAR-WLS", "log-HAR"])
def test_the_filters_replace_what_they_say(name):
    measures = simulated_measures()
    measures["x"] = np.log(measures["rv"]).shift(-1).fillna(0)
    measures.iloc[[200, 250], -1] = 50, -50
    har = Har(name, columns=["x"])
    low, both, none = (forecast_har(measures, replace(har, filter=f), Schedule(100)) for f in FILTERS)
    past = measures["rv"].shift().rolling(100)
    below, above = (none.raw < past.min())[130:], (none.raw > past.max())[130:]
    assert below.any() and above.any() and not none.replaced.any() and none.variance.equals(none.raw)
    assert both.replaced[130:].equals((below | above).rename(name))
    assert low.replaced[130:].tolist() == (below & (name != "log-HAR")).tolist()
    np.testing.assert_allclose(both.variance[130:][below | above], past.mean()[130:][below | above])


@pytest.mark.parametrize("name", ["HAR", "HAR-WLS"])
def test_a_burn_in_gives_short_and_long_lags_one_sample(name):
    measures = simulated_measures()
    short, long = fit_har(measures, Har(name, (1,), burn_in=22)), fit_har(measures, Har(name, (1, 22)))
    assert short.residuals.index.equals(long.residuals.index)
    np.testing.assert_allclose(short.params, fit_har(measures[21:], Har(name, (1,))).params)


@pytest.mark.parametrize("name", ["HAR-WLS", "log-HAR"])
def test_a_variance_of_zero_counts_as_missing_where_it_has_no_weight_or_logarithm(name):
    zero, missing = simulated_measures().rv.copy(), simulated_measures().rv.copy()
    zero.iloc[200], missing.iloc[200] = 0, np.nan
    a, b = (forecast_har(rv, Har(name), Schedule(100)).variance for rv in (zero, missing))
    pd.testing.assert_series_equal(a, b)
    assert (a.iloc[100:] > 0).all()


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("target", "unmoved"), [("sum", 251), ("day", 257)])
def test_the_future_moves_no_forecast(name, target, unmoved):
    measures, har = simulated_measures(), Har(name, horizon=7, target=target, weekdays=name == "log-HAR")
    changed = measures.copy()
    changed.iloc[250:] *= 9
    changed.iloc[253] = np.nan
    before, after = (forecast_har(m, har, Schedule(120)).variance for m in (measures, changed))
    np.testing.assert_array_equal(before.iloc[:unmoved], after.iloc[:unmoved])
    assert before.iloc[unmoved] != after.iloc[unmoved]
    shorter = forecast_har(measures.iloc[:250], har, Schedule(120)).variance
    np.testing.assert_array_equal(shorter, before.iloc[:250])


def test_look_ahead_does_use_the_future():
    measures = simulated_measures()
    changed = measures.copy()
    changed.iloc[250:] *= 9
    a, b = (forecast_har(m, Har(horizon=7), Schedule(120), look_ahead=True).raw for m in (measures, changed))
    assert a.iloc[248] != b.iloc[248]


@pytest.mark.parametrize("scale", [1e-8, 1e4])
@pytest.mark.parametrize("name", ["HAR-RS-J", "HARQ", "HAR-WLS", "log-HAR"])
def test_units_do_not_matter(scale, name):
    measures, har = simulated_measures(), Har(name)
    a, b = (forecast_har(m, har, Schedule(100)).variance for m in (measures, measures * scale))
    np.testing.assert_allclose(a * scale, b, rtol=1e-8)
    a, b = (fit_har(m, har).hac_pvalues for m in (measures, measures * scale))
    slopes = slice(int(name == "log-HAR"), None)  # in logarithms the units move the constant
    np.testing.assert_allclose(a.iloc[slopes], b.iloc[slopes], rtol=1e-7)


@pytest.mark.parametrize("name", ["HAR", "HAR-WLS"])
def test_a_negative_forecast_becomes_the_mean_and_is_marked(name):
    rv = pd.Series(np.tile([1.0, 3.0], 60)) + np.random.default_rng(1).uniform(0, 0.1, 120)
    rv[100] = 20
    result = forecast_har(rv, Har(name, windows=(1,)), Schedule(50))
    assert result.raw[101] < 0 and result.replaced[101]
    assert result.variance[101] == pytest.approx(rv[51:101].mean())
    assert (result.variance.dropna() > 0).all()
    pd.testing.assert_series_equal(result.variance[~result.replaced], result.raw[~result.replaced])


def test_missing_days_are_no_targets_and_carry_the_regressors():
    measures = simulated_measures()
    measures.iloc[200:202] = np.nan
    x = Har().regressors(measures)
    np.testing.assert_array_equal(x.iloc[200], x.iloc[202])
    assert x["rv_7"].iloc[204] == pytest.approx(measures.rv.iloc[:204].dropna().iloc[-7:].mean())
    assert Har().targets(measures).iloc[200:202].isna().all()
    assert Har(horizon=10).targets(measures).iloc[195] == pytest.approx(10 * measures.rv.iloc[195:205].mean())
    assert np.isnan(Har(horizon=5).targets(measures).iloc[198])
    assert forecast_har(measures, Har("HAR-J"), Schedule(100)).variance.iloc[100:].notna().all()


def test_an_outlier_leaves_no_trace_once_it_is_out_of_the_window():
    measures = simulated_measures()
    spoilt = measures.copy()
    spoilt.iloc[60] *= 1e12
    a, b = (forecast_har(m, Har("HAR-RS"), Schedule(100)).raw.iloc[200:] for m in (measures, spoilt))
    np.testing.assert_allclose(a, b, rtol=1e-10)


def test_kernels_equal_numpy_and_drop_a_redundant_column():
    rng = np.random.default_rng(2)
    x = rng.normal(size=(90, 2))
    rows = np.column_stack([np.ones(90), x[:, 0], 2 * x[:, 0], x[:, 1]])
    starts, stops = np.array([0, 0, 3, 10, 50, 88]), np.array([20, 30, 30, 45, 80, 90])
    slopes, means, minima, variances = window_regressions(rows, starts, stops, 5)
    for i, window in enumerate(rows[a:b] for a, b in zip(starts[:-1], stops, strict=False)):
        np.testing.assert_allclose(slopes[i], [*np.linalg.lstsq(window[:, :2], window[:, 3])[0], 0])
        np.testing.assert_allclose([means[i], minima[i]], [window[:, 3].mean(), window[:, 3].min()])
        assert variances[i] == pytest.approx(sm.OLS(window[:, 3], window[:, :2]).fit().scale)
    assert np.isnan(slopes[-1]).all()
    for width in (1, 7, 90, 91):
        np.testing.assert_allclose(
            trailing_means(x[:, 0].copy(), width), pd.Series(x[:, 0]).rolling(width).mean()
        )


def test_standard_errors_follow_their_formulas():
    measures = simulated_measures()
    fit = fit_har(measures, Har("HAR-RS", TRADING_WINDOWS, 5))
    x, y = (part[21:-5] for part in plain_design(measures, "HAR-RS", 5, "sum"))
    bread = np.linalg.inv(x.T @ x)
    params = bread @ x.T @ y
    e = y - x @ params
    lag = np.abs(np.subtract.outer(np.arange(len(y)), np.arange(len(y))))
    meat = (x.T * e) @ np.maximum(1 - lag / 9, 0) @ (x.T * e).T
    assert fit.hac_lags == 8
    np.testing.assert_allclose(fit.params, params, rtol=1e-8)
    np.testing.assert_allclose(fit.errors**2, np.diag(bread) * (e @ e) / (len(y) - 5), rtol=1e-8)
    np.testing.assert_allclose(fit.summary().hac_std_error ** 2, np.diag(bread @ meat @ bread), rtol=1e-8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: Har("HARX"), "unknown HAR model"),
        (lambda m: fit_har(m.drop(columns="rq"), Har("HARQ")), "rq"),
        (lambda m: fit_har(m.reset_index(), Har(weekdays=True)), "indexed by date"),
        (lambda m: Har(windows=(1, 1)), "no two alike"),
        (lambda m: Har(horizon=0), "horizon"),
        (lambda m: Har(target="mean"), "target"),
        (lambda m: fit_har(m.rv, Har("HAR-RS")), "rs_plus"),
        (lambda m: fit_har(-m, Har()), "negative"),
        (lambda m: fit_har(m.iloc[::-1], Har()), "date order"),
        (lambda m: Har(columns="bv"), "a list of names"),
        (lambda m: Har(columns=["rv_1"]), "same name"),
        (lambda m: Har(filter="insanity"), "filter must be"),
        (lambda m: Har(burn_in=-1), "burn_in"),
        (lambda m: fit_har(m, Har(columns=["vix"])), "column 'vix'"),
        (lambda m: fit_har(m.assign(x=-np.inf), Har(columns=["x"])), "x cannot be infinite"),
        (lambda m: fit_har(m.iloc[:35], Har()), "usable days"),
        (lambda m: fit_har(m * 0 + 1, Har()), "collinear"),
        (lambda m: forecast_har(m * np.nan, Har(), Schedule(100)), "usable days"),
        (lambda m: forecast_har(m, Har(horizon=400), Schedule(100)), "usable days"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call(simulated_measures())
