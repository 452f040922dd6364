"""What must hold for every model on offer, on seeded simulated prices."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from price_files import intraday, sessions

from replication import fit, forecast, read_prices
from replication.forecasting import contest, scoring
from replication.forecasting.days import make_plan
from replication.forecasting.entrants import enter
from replication.forecasting.registry import MODELS
from replication.forecasting.sample import make_sample

TABLES = ("variances", "value_at_risk", "expected_shortfall")


def clustered(bars):
    """The same bars with calm and stormy spells, without which a GARCH has no single optimum."""
    days, _ = pd.factorize(bars.index.date)
    moves = np.log(bars["close"]).diff().fillna(0) * np.exp(np.sin(days / 7))
    return np.exp(moves.cumsum())


# The second design runs long enough for the fitted tails to start.
DESIGNS = {
    "coin": (clustered(intraday(135, seed=3, freq="1h")), {"window": 120}),
    "share": (clustered(sessions(245, seed=4)), {"window": 120, "horizon": 5, "refit": 30}),
}


@cache
def prices(design, power=1, unit=1):
    """Prices raised to a power have returns that many times as large."""
    return read_prices(unit * DESIGNS[design][0] ** power)


@cache
def run(design):
    result = forecast(prices(design), **DESIGNS[design][1])
    assert list(result.variances) == list(MODELS), result.left_out
    return result


def rerun(design, other):
    """On other prices, without the confidence sets and the backtests, which no test here compares."""
    with (
        patch.object(scoring, "model_confidence_set", return_value=np.nan),
        patch.object(contest, "backtest_each", return_value=pd.DataFrame()),
    ):
        result = forecast(other, **DESIGNS[design][1])
    assert list(result.variances) == list(MODELS), result.left_out
    return result


def summed_losses(design, source):
    """Each robust model's loss on each day's window, which has no units."""
    days = make_sample(source).days
    plan = make_plan(len(days) - 1, **{"days": None, "horizon": 1, "refit": 1, **DESIGNS[design][1]})
    robust = [name for name, model in MODELS.items() if model.family == "robust"]
    return pd.DataFrame({name: plan.window * enter(name, days, plan).fits.objective for name in robust})


def assert_same(actual, expected, rtol):
    differing = [
        name for name in expected if not np.allclose(actual[name], expected[name], rtol=rtol, atol=0)
    ]
    assert not differing


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("seed", [0, 1])
def test_no_forecast_moves_when_its_own_day_and_all_later_ones_change(design, seed):
    bars, random = DESIGNS[design][0], np.random.default_rng(seed)
    before = run(design)
    day = before.variances.index[-random.integers(6, 14)]
    later = bars.index.tz_localize(None) >= day
    after = rerun(design, bars.mul(np.exp(np.cumsum(later * random.normal(0, 0.02, len(bars)))), axis=0))
    for table in TABLES:
        assert_same(getattr(after, table)[:day], getattr(before, table)[:day], 1e-9)
    # The change does reach every model, so the comparison above could have failed.
    assert (after.variances[day:].iloc[1:] != before.variances[day:].iloc[1:]).any().all()


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_the_next_day_s_forecast_is_the_one_later_scored(design):
    bars, whole = DESIGNS[design][0], run(design)
    day = whole.variances.index[-7]
    cut = rerun(design, bars[bars.index.tz_localize(None) < day])
    assert cut.next_day == day
    for table in TABLES:
        assert_same(getattr(cut, table), getattr(whole, table)[:day], 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("design", "power", "unit"), [("coin", 0.01, 1e-6), ("share", 5.0, 1e4)])
def test_forecasts_scale_with_the_returns_and_ignore_the_currency(design, power, unit):
    other = prices(design, power, unit)
    plain, scaled = run(design), rerun(design, other)
    # Rounding may choose between two level minima of the bounded loss, but never a clearly worse one.
    gaps = (
        (summed_losses(design, prices(design)) - summed_losses(design, other))
        .abs()
        .loc[plain.variances.index]
    )
    assert (gaps < 1e-3).all(axis=None)
    tied = (gaps > 1e-5).reindex(columns=list(MODELS), fill_value=False)
    assert tied.sum().max() <= max(2, DESIGNS[design][1].get("refit", 1))
    for table, factor in zip(TABLES, (power**2, power, power), strict=True):
        assert_same(getattr(scaled, table).mask(tied, 0), factor * getattr(plain, table).mask(tied, 0), 1e-3)
    shift = (scaled.ranking["qlike"] - plain.ranking["qlike"]).drop(tied.columns[tied.any()])
    assert np.allclose(shift, 2 * np.log(power), atol=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_fits_scale_with_the_returns(model):
    plain, scaled = (fit(prices("share", power), model) for power in (1, 0.01))
    assert scaled.next_variance == pytest.approx(1e-4 * plain.next_variance, rel=1e-3)
    pd.testing.assert_series_equal(scaled.variance, 1e-4 * plain.variance, rtol=1e-3, atol=0)
