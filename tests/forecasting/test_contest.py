"""The contest that the race and ``forecast`` share."""

import numpy as np
import pandas as pd
import pytest
from price_files import daily

from replication import InputError
from replication.evaluation.losses import squared_error
from replication.evaluation.risk import filtered_historical
from replication.forecasting.contest import hold
from replication.forecasting.days import Plan
from replication.forecasting.families import FAMILIES
from replication.forecasting.registry import lookup
from replication.forecasting.tails import Risk
from replication.models.garch.model import Garch
from replication.models.schedule import Schedule

RETURNS = 100 * np.log(daily(600)["close"]).diff().dropna()
DAYS = pd.DataFrame({"return": RETURNS, "rv": 0.5 * RETURNS**2 + 0.1})
PLAN = Plan(300, 200, refit=50)


@pytest.fixture(scope="module")
def contest():
    return hold(DAYS, {"GARCH": "garch", "Slow": lookup("ewma").using(decay=0.99), "HAR": "har"}, PLAN)


def test_a_window_grows_from_the_first_fit(contest):
    rolled = Garch().roll(RETURNS, Schedule(300, 200, 50))
    assert np.allclose(contest.variances["GARCH"], rolled.forecast(), equal_nan=True)
    assert contest.proxy.equals(DAYS["rv"][200:].rename("proxy"))


def test_dates_limit_the_scores_and_not_the_forecasts(contest):
    first, last = DAYS.index[[400, 499]]
    part = contest.between(first, last).among(["HAR", "Slow"]).with_mean("Mean")
    mean = contest.variances[["HAR", "Slow"]].mean(axis=1)
    assert len(part.proxy) == 100 and list(part.variances) == ["HAR", "Slow", "Mean"]
    expected = ((mean - DAYS["rv"])[first:last] ** 2).mean()
    assert part.losses(squared_error)["Mean"].mean() == pytest.approx(expected)


def test_rescaling_uses_only_periods_that_have_ended():
    week = hold(DAYS, {"Flat": 0 * RETURNS + 2.0}, Plan(300, 200, horizon=5))
    ended = [DAYS["rv"][start : start + 5].sum() for start in range(246)]
    assert week.rescaled().variances["Flat"].iloc[250] == pytest.approx(np.mean(ended))


def test_backtests_by_filtered_historical_simulation(contest):
    tests = contest.between(DAYS.index[300]).backtests(Risk(0.95, "empirical", memory=150))
    limit = filtered_historical(RETURNS, contest.variances["HAR"], 0.05, window=150)["quantile"]
    assert tests.at["HAR", "exceedances"] == (limit > RETURNS)[300:].sum() > 0


def test_a_model_that_the_table_cannot_support():
    with pytest.raises(InputError, match="rgarch: the data has no highs and lows"):
        hold(DAYS, ["ewma", "rgarch"], PLAN)
    assert hold(DAYS[["rv"]], ["ewma", "har"], PLAN, strict=False).left_out == {
        "ewma": "the data has no returns"
    }


def test_horizons_share_a_stored_fit(contest, monkeypatch, tmp_path):
    monkeypatch.setenv("REPLICATION_CACHE", str(tmp_path))
    week = hold(DAYS, ["garch"], Plan(300, 200, 5, 50), cache=True).variances["garch"]
    monkeypatch.setitem(FAMILIES, "garch", (None, None))
    day = hold(DAYS, ["garch"], PLAN, cache=True).variances["garch"]
    assert np.allclose(day, contest.variances["GARCH"], equal_nan=True)
    assert (week / day).mean() == pytest.approx(5, rel=0.1)


def test_the_kernel_takes_its_state_from_the_stored_garch(monkeypatch, tmp_path):
    kernel = {"kernel": lookup("kernel-garch").using(first_fit=PLAN.first)}
    fresh = hold(DAYS, kernel, PLAN).variances
    monkeypatch.setenv("REPLICATION_CACHE", str(tmp_path))
    hold(DAYS, ["garch"], PLAN, cache=True)
    monkeypatch.setitem(FAMILIES, "garch", (None, None))
    pd.testing.assert_frame_equal(hold(DAYS, kernel, PLAN, cache=True).variances, fresh, check_exact=True)


@pytest.mark.parametrize(("days", "first"), [(10, 450), (120, 350), (1000, 100)])
def test_an_earlier_start_keeps_the_days_of_the_refits(days, first):
    assert Plan(300, 500, refit=50).earlier(days).start == first
