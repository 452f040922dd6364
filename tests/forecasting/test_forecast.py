import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from price_files import daily, intraday
from scipy import stats

from replication import InputError, forecast
from replication.forecasting.days import make_plan
from replication.forecasting.families import FAMILIES
from replication.forecasting.paths import Path
from replication.forecasting.registry import MODELS
from replication.forecasting.tails import Risk, tail_forecasts

BARS = daily(600)
RETURNS = 100 * np.log(BARS["close"]).diff().dropna()


@pytest.fixture(scope="module")
def result():
    return forecast(BARS, "garch,garch-t,sma9,ewma", window=300)


def test_a_row_for_each_target_day_and_the_next_day_last(result):
    assert list(result.variances.index) == [*RETURNS.index[300:], BARS.index[-1] + pd.offsets.BDay()]
    assert list(result.variances) == ["garch", "garch-t", "sma9", "ewma"]
    assert np.allclose(result.variances["sma9"], (RETURNS**2).rolling(9).mean()[299:])
    assert result.latest["variance"].to_dict() == result.variances.loc[result.next_day].to_dict()


@pytest.mark.parametrize("row", [0, 150, 299])
def test_garch_is_refitted_on_the_window_before_each_day(result, row):
    window = RETURNS[row : row + 300]
    theirs = arch_model(window).fit(disp="off", backcast=window.var(ddof=0)).forecast()
    assert result.variances["garch"].iloc[row] == pytest.approx(theirs.variance.iloc[-1, 0], rel=5e-3)
    law = stats.norm(theirs.mean.iloc[-1, 0], theirs.variance.iloc[-1, 0] ** 0.5)
    assert result.value_at_risk["garch"].iloc[row] == pytest.approx(-law.ppf(0.01), rel=5e-3)
    tail = law.expect(ub=law.ppf(0.01), conditional=True)
    assert result.expected_shortfall["garch"].iloc[row] == pytest.approx(-tail, rel=5e-3)


def test_the_ranking_and_the_backtests(result):
    h, r = result.variances[:-1], RETURNS[300:]
    for model, row in result.ranking.iterrows():
        assert row["qlike"] == pytest.approx((np.log(h[model]) + r**2 / h[model]).mean())
        assert row["mse"] == pytest.approx(((r**2 - h[model]) ** 2).mean())
        assert result.backtests.at[model, "exceedances"] == (r < -result.value_at_risk[model][:-1]).sum()
    assert result.ranking["qlike"].is_monotonic_increasing and result.ranking["qlike_mcs_p"].iloc[0] == 1
    assert result.ranking.index[-1] == "sma9"  # the prices follow a GARCH


def test_a_longer_horizon_sums_the_days_and_backtests_periods_that_do_not_overlap():
    ten = forecast(BARS, "garch,sma9", window=300, horizon=10, level=0.9)
    assert ten.returns.iloc[0] == pytest.approx(RETURNS[300:310].sum()) and ten.returns[-10:].isna().all()
    assert ten.proxy.iloc[0] == pytest.approx((RETURNS[300:310] ** 2).sum())
    assert np.allclose(ten.variances["sma9"], 10 * (RETURNS**2).rolling(9).mean()[299:])
    theirs = arch_model(RETURNS[-300:]).fit(disp="off", backcast=RETURNS[-300:].var()).forecast(horizon=10)
    assert ten.latest.at["garch", "variance"] == pytest.approx(theirs.variance.iloc[-1].sum(), rel=5e-3)
    assert ten.backtests.at["garch", "periods"] == 29 and "10 days from" in ten.summary()


def test_every_family_forecasts_the_sum_over_the_horizon():
    bars, models = intraday(400, freq="1h"), "egarch,bm-garch,kernel-ewma,har"
    one, five = (forecast(bars, models, horizon=h, refit=50).variances.mean() for h in (1, 5))
    assert (five / one).between(4, 6).all()


def test_scoring_fewer_days_changes_no_forecast(result):
    short = forecast(BARS, list(result.variances), window=300, days=20)
    pd.testing.assert_frame_equal(short.value_at_risk, result.value_at_risk[-21:], rtol=1e-3)


def test_a_fitted_tail_finds_the_law_of_the_shocks():
    shocks = pd.Series(stats.t(7).rvs(6000, random_state=0) * (5 / 7) ** 0.5)
    plan = make_plan(5999, window=50, days=None, horizon=1, refit=1)
    nu = tail_forecasts(Path(0 * shocks + 1), shocks.to_frame("return"), plan, Risk())["nu"]
    assert nu.iloc[0] == 5 and nu.iloc[-1] == pytest.approx(7, abs=1)


@pytest.mark.parametrize(
    ("returns", "given", "window", "scored"),
    [(252, None, 168, 84), (1800, None, 1000, 800), (16000, None, 1000, 1000), (16000, 500, 500, 15500)],
)
def test_default_window_and_days(returns, given, window, scored):
    plan = make_plan(returns, window=given, days=None, horizon=1, refit=1)
    assert (plan.window, returns - plan.first) == (window, scored)


@pytest.mark.parametrize(
    "settings", [{"window": 100.0}, {"days": True}, {"level": "0.99"}, {"level": np.nan}]
)
def test_a_setting_of_the_wrong_kind(settings):
    with pytest.raises(InputError, match=f"--{next(iter(settings))}"):
        forecast(BARS, "ewma", **settings)


def test_closes_alone_leave_out_the_range_and_intraday_models_with_the_reason():
    result = forecast(BARS["close"], days=2)
    assert list(result.variances) == [name for name, model in MODELS.items() if model.needs == "closes"]
    assert "highs and lows" in result.left_out["rgarch"] and "intraday" in result.left_out["har"]
    assert "Left out har, har-rs" in result.summary()


def test_a_model_that_fails_does_not_lose_the_others(result, monkeypatch):
    monkeypatch.setitem(FAMILIES, "garch", (None, lambda *_, **__: 1 / 0))
    rest = forecast(BARS, "garch,ewma", window=300)
    assert rest.left_out == {"garch": "it failed (ZeroDivisionError: division by zero)"}
    assert rest.variances["ewma"].equals(result.variances["ewma"])
    with pytest.raises(InputError, match="no model gives a forecast: garch: it failed"):
        forecast(BARS, "garch")


def test_doubtful_forecasts_are_counted(monkeypatch):
    def roll(days, plan, **_):
        odd = days.index == RETURNS.index[-3]
        return Path(pd.Series(np.where(odd, 1e-5, 2.0), days.index), doubtful=days["return"].isna())

    monkeypatch.setitem(FAMILIES, "garch", (None, roll))
    note = forecast(BARS, "garch").notes[-1]
    assert note.startswith("garch: on 1 day the fit did not converge; on 1 day the forecast was under 1/200")


def test_a_forecast_of_zero_is_not_ranked():
    close = BARS["close"].copy()
    close.iloc[500:512] = close.iloc[499]
    result = forecast(close, "sma9,ewma")
    assert "is zero" in result.left_out["sma9"] and np.isfinite(result.ranking["qlike"]).all()


def test_days_with_an_outage_are_forecast_but_not_ranked():
    bars = intraday(120, freq="1h")
    result = forecast(bars.drop(bars.index[-70:-60]), "har,ewma")
    assert result.variances.notna().all(axis=None) and result.proxy[:-1].isna().sum() == 1
    assert "The ranking leaves out 1 day" in " ".join(result.notes)


def test_a_window_of_all_the_days_gives_the_next_day_alone():
    result = forecast(BARS, "garch,ewma", window=len(RETURNS))
    assert len(result.variances) == 1 and result.backtests.empty and result.ranking.isna().all(axis=None)
    assert "the best" not in result.summary() and "cannot be told apart" in result.summary()
