import numpy as np
import pandas as pd
import pytest

from replication.errors import InputError
from replication.models.garch.bounded import robust_mean, rolling_robust_mean
from replication.models.schedule import Schedule


def fat_tailed(n, seed=0):
    draws = np.random.default_rng(seed).standard_t(3, n)
    return pd.Series(draws + 0.2, index=pd.date_range("2020-01-01", periods=n))


def by_definition(returns, threshold, scale, span):
    kept = []
    for day, value in enumerate(returns):
        start = min(max(day - span // 2, 0), len(returns) - span - 1)
        near = returns[start : start + span + 1]
        mad = scale * np.median(np.abs(near - np.median(near)))
        if (value - np.median(near)) ** 2 / mad**2 <= threshold:
            kept.append(value)
    return np.mean(kept)


@pytest.mark.parametrize(("threshold", "scale", "span"), [(3.841, 1.483, 30), (2.2, 2.163, 30), (1, 1, 10)])
def test_agrees_with_the_definition(threshold, scale, span):
    returns = fat_tailed(200).to_numpy()
    ours = robust_mean(returns, threshold=threshold * 1.0001, mad_scale=scale, span=span)
    assert ours == pytest.approx(by_definition(returns, threshold * 1.0001, scale, span))


def test_a_crash_moves_the_plain_mean_and_not_this_one():
    returns = fat_tailed(500)
    crashed = returns.copy()
    crashed.iloc[250] = -500
    assert abs(crashed.mean() - returns.mean()) > 0.9
    assert robust_mean(crashed) == pytest.approx(robust_mean(returns), abs=0.03)


def test_follows_the_level_and_scale_of_returns():
    returns = fat_tailed(300)
    assert robust_mean(returns / 100 + 3) == pytest.approx(robust_mean(returns) / 100 + 3)


def test_unchanged_prices_have_mean_zero():
    assert robust_mean(np.zeros(100)) == 0


@pytest.mark.parametrize("schedule", [Schedule(window=60), Schedule(min_obs=50, refit=7)])
def test_rolling_means_are_the_means_of_their_windows(schedule):
    returns = fat_tailed(130)
    means = rolling_robust_mean(returns, schedule)
    assert means.iloc[: schedule.first].isna().all()
    for start, stop, until in schedule.blocks(len(returns)):
        assert (means.iloc[stop:until] == robust_mean(returns.iloc[start:stop])).all()


def test_rolling_means_do_not_see_the_future():
    returns = fat_tailed(150)
    changed = returns.copy()
    changed.iloc[100:] = 40.0
    changed.iloc[-1] = np.nan
    before, after = (rolling_robust_mean(series, Schedule(window=60)) for series in (returns, changed))
    pd.testing.assert_series_equal(before.iloc[:101], after.iloc[:101], check_exact=True)
    assert before.iloc[-1] != after.iloc[-1]


def test_refuses_what_it_cannot_average():
    with pytest.raises(InputError, match="more than 30 returns"):
        robust_mean(np.ones(30))
    with pytest.raises(InputError, match="missing"):
        robust_mean(np.r_[np.ones(50), np.nan])
    with pytest.raises(InputError, match="positive"):
        robust_mean(np.ones(50), threshold=0)
    with pytest.raises(InputError, match="windows of more than 30"):
        rolling_robust_mean(fat_tailed(100), Schedule(window=20))
