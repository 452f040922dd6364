"""The verdict, the losses in money, and the stored fits."""

import numpy as np
import pandas as pd
import pytest
from price_files import daily
from scipy import stats

from replication import forecast, read_prices
from replication.forecasting.entrants import prune
from replication.forecasting.families import FAMILIES
from replication.forecasting.scoring import backtest_each

BARS = daily(400)


def judged(days, loss=-1.2):
    returns = pd.Series(0.0, range(1000))
    returns[days] = loss + np.linspace(-0.1, 0.1, len(days))
    tail = pd.DataFrame({"quantile": -1.0, "shortfall": -1.2}, returns.index)
    return backtest_each(returns, {"model": tail}, 0.01).iloc[0]


def test_the_joint_test_forgives_one_pair_but_not_a_bunch_a_wrong_count_or_a_small_shortfall():
    spread = list(range(50, 1000, 100))
    assert judged([100, 101, 300, 500, 700, 900])["joint"] > 0.05
    assert judged([*range(500, 516, 2), 100, 900])["joint"] < 0.05
    assert judged(list(range(20, 1000, 40)))["joint"] < 0.05
    assert judged(spread, loss=-2)["joint"] < 0.05 < judged(spread)["joint"]


@pytest.mark.parametrize(("side", "sign"), [("long", 1), ("short", -1)])
def test_money_agrees_with_the_lognormal_in_closed_form(side, sign):
    result = forecast(BARS**5, "garch", days=1, side=side, position=1000)
    latest, z = result.latest.loc["garch"], stats.norm.ppf(0.01)
    sd = latest["volatility"] / 100
    mean = sign * (-latest["value_at_risk"] / 100 - z * sd)
    growth = np.exp(mean + sd**2 / 2) * stats.norm.cdf(z - sign * sd) / 0.01
    exact = [-sign * np.expm1(mean + sign * z * sd), sign * (1 - growth)]
    assert sd > 0.04 and result.money.tolist() == pytest.approx(1000 * np.array(exact), rel=1e-3)


@pytest.mark.parametrize("horizon", [1, 5])
def test_a_long_position_loses_less_than_its_log_return_says(horizon):
    result = forecast(BARS**5, "combination", days=20, refit=100, horizon=horizon, position=100)
    converted = -100 * np.expm1(-result.latest.loc["combination", result.money.index] / 100)
    assert result.money["value_at_risk"] == pytest.approx(converted["value_at_risk"])
    assert 0.95 < result.money["expected_shortfall"] / converted["expected_shortfall"] < 1


def test_the_last_price_of_a_level_is_the_level():
    result = forecast(read_prices(BARS["close"] / 50 - 3, input="levels"), "ewma")
    assert result.last_price == pytest.approx(BARS["close"].iloc[-1] / 50 - 3)


def test_stored_fits_give_the_same_numbers_and_can_be_pruned(tmp_path, monkeypatch):
    fresh = forecast(BARS, "garch-t,ewma", refit=20).to_dict()
    monkeypatch.setenv("REPLICATION_CACHE", str(tmp_path))
    assert forecast(BARS, "garch-t,ewma", refit=20, cache=True).to_dict() == fresh
    monkeypatch.setitem(FAMILIES, "garch", (None, None))
    assert (
        forecast(BARS, "garch-t,ewma", refit=20, cache=True).latest.loc["garch-t"].to_dict().items()
        <= fresh["latest"]["garch-t"].items()
    )
    prune("forecast", 0)
    assert "garch-t" in forecast(BARS, "garch-t,ewma", refit=20, cache=True).left_out
