"""The combination, and the headline that rests on it."""

import numpy as np
import pandas as pd
import pytest
from price_files import daily

from replication import fit, forecast, read_prices
from replication.forecasting.contest import hold
from replication.forecasting.days import Plan
from replication.forecasting.families import record_weights
from replication.forecasting.paths import Path, collapses

BARS = daily(600)
RETURNS = 100 * np.log(BARS["close"]).diff().dropna()
SETTINGS = {"window": 300, "refit": 100}


def words(result):
    return " ".join(result.summary().split())


@pytest.fixture(scope="module")
def alone():
    return forecast(BARS, "combination", **SETTINGS)


def test_it_is_the_weighted_mean_of_its_members(alone):
    members = forecast(BARS, list(alone.weights.index), **SETTINGS).latest["variance"]
    assert list(alone.weights.index) == [
        "garch",
        "gjr-t",
        "aewma-agg",
        "kernel-ewma",
        "rgarch",
        "log-har-range",
    ]
    assert alone.weights.sum() == pytest.approx(1)
    assert alone.latest.at["combination", "variance"] == pytest.approx(alone.weights @ members, rel=1e-3)


def test_it_is_the_headline_whatever_else_runs_and_however_few_days_are_scored(alone):
    oracle = (RETURNS**2 + 0.1).reindex(alone.variances.index, fill_value=1.0)
    field = forecast(BARS, "sma9,combination", days=199, own={"oracle": oracle}, **SETTINGS)
    assert field.ranking.index[0] == "oracle" and field.headline == "combination"
    assert "oracle forecast the variance significantly better" in words(field)
    assert np.allclose(field.value_at_risk["combination"], alone.value_at_risk["combination"][-200:])


def test_weight_goes_to_the_better_record_but_not_for_one_wild_day():
    squares = pd.Series(np.random.default_rng(0).chisquare(1, 500))
    weights = {"horizon": 1, "window": 500, "rate": 0.5}
    steady = record_weights(pd.DataFrame({"true": 1.0, "high": 4.0}, squares.index), squares, **weights)
    assert steady["true"].iloc[0] == 0.5 and steady["true"].iloc[-1] > 0.95
    squares[400] = 1e6
    shaken = record_weights(pd.DataFrame({"a": 1.0, "b": 1.1}, squares.index), squares, **weights)
    assert shaken["b"].iloc[400] < 0.6 < shaken["b"].iloc[401] < 0.75


def test_members_are_put_on_the_scale_of_realized_variance():
    days = pd.DataFrame({"return": RETURNS, "rv": 0.2 * (RETURNS**2).ewm(alpha=0.5).mean()})
    level = hold(days, ["garch", "combination"], Plan(300, 300, refit=100)).level()
    assert level["garch"] > 4 and level["combination"] == pytest.approx(1, abs=0.25)


def test_the_outlook_starts_at_the_forecast_and_follows_the_model(alone):
    assert alone.outlook[1] == pytest.approx(alone.latest.at["combination", "annualised_volatility"])
    month = forecast(BARS, "garch", window=300, days=1, horizon=21).latest["annualised_volatility"].item()
    assert forecast(BARS, "garch", window=300, days=1).outlook[21] == pytest.approx(month, rel=1e-3)


def test_the_headline_says_when_its_backtest_fails():
    result = forecast(BARS, "har", window=300, own={"low": lambda past, _: past["return"].var() / 9})
    assert "The VaR of low (our VaR) fails its backtest" in words(result)
    assert result.to_dict()["headline"]["passes_backtests"] is False


def test_a_collapsed_fit_is_never_the_headline():
    traded = np.random.default_rng(0).random(len(BARS)) < 0.35
    close = BARS["close"].where(traded).ffill().dropna()
    result = forecast(close, "garch-t", **SETTINGS)
    assert result.headline is None and "garch-t has collapsed" in words(result)
    losses = -100 * np.log(close).diff()[-300:]
    assert result.historical_value_at_risk == pytest.approx(losses.quantile(0.99))
    assert "The fit has collapsed" in " ".join(fit(close, "garch-t").notes)
    assert forecast(close, "garch-t,sma20", **SETTINGS).headline == "sma20"
    assert forecast(close, "combination", **SETTINGS).weights["gjr-t"] == 0


def test_a_broken_peg_is_no_collapse():
    returns = pd.Series(np.random.default_rng(0).normal(0, 0.01, 900))
    returns[600] = 15
    variance = (returns**2).ewm(alpha=0.3).mean().shift()
    flags = collapses(Path(variance), returns.to_frame("return"), Plan(1000, 100)).any(axis=1)
    assert not flags[601:610].any() and not flags[670:].any()


def test_realized_variance_alone_gives_a_volatility_and_no_value_at_risk():
    rv = (RETURNS**2).ewm(alpha=0.5).mean().rename("rv") / 1e4
    result = forecast(read_prices(rv, input="variance"))
    assert result.headline == "combination" and list(result.weights.index) == ["har-wls", "log-har"]
    assert result.value_at_risk.isna().all(axis=None) and result.backtests.empty
    assert "no prices or returns" in result.left_out["garch-rv"] and "needs prices" in words(result)


def test_har_takes_its_tail_from_the_returns_when_realized_variance_may_miss_the_night():
    table = BARS[["close"]].assign(rv=0.4e-4 * (RETURNS**2).ewm(alpha=0.1).mean()).dropna()
    result = forecast(read_prices(table, input="variance"), "har", window=300, level=0.95)
    assert result.backtests.at["har", "kupiec_p"] > 0.05 and np.isnan(result.latest.at["har", "nu"])


def test_levels_are_reported_in_their_own_unit():
    rates = (3 + RETURNS.cumsum() / 100).rename("yield")
    said = words(forecast(read_prices(rates, input="levels"), "ewma"))
    assert "basis points a year" in said and "log return" not in said
