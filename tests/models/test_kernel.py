import numpy as np
import pandas as pd
import pytest
from statsmodels.nonparametric.kernel_regression import KernelReg

from replication.errors import InputError
from replication.models.kernel import (
    _exp2,
    kernel_forecasts,
    kernel_surface,
    normal_scores,
    reference_bandwidth,
)


@pytest.fixture
def sample():
    rng = np.random.default_rng(1)
    dates = pd.bdate_range("2020-01-01", periods=90, name="date")
    states = pd.DataFrame(rng.standard_normal((90, 2)), index=dates, columns=["a", "b"])
    return states, pd.Series(rng.chisquare(1, 90), index=dates)


def plain_forecasts(states, target, bandwidth, horizon, ranks, rule):
    forecasts = np.full(len(states), np.nan)
    for t in range(horizon, len(states) - horizon):
        if ranks == "past":
            x = normal_scores(states.iloc[: t + 1], ranks="sample", rule=rule).to_numpy()
        else:
            x = (states if ranks == "none" else normal_scores(states, ranks=ranks, rule=rule)).to_numpy()
        b = len(states.iloc[: t + 1].dropna()) ** (-1 / 6) if bandwidth == "reference" else bandwidth
        weights = np.exp(-((x[: t - horizon + 1] - x[t]) ** 2).sum(axis=1) / (2 * b**2))
        outcomes = target.to_numpy()[horizon : t + 1]
        seen = ~np.isnan(weights * outcomes)
        if seen.any():
            forecasts[t + horizon] = np.average(outcomes[seen], weights=weights[seen])
    return forecasts


def test_the_exponential_agrees_with_numpy():
    powers = -np.geomspace(1e-9, 199, 2000)
    np.testing.assert_allclose([_exp2(x) for x in powers], 2.0**powers, rtol=4e-13)


@pytest.mark.parametrize("ranks", ["past", "frozen", "sample", "none"])
@pytest.mark.parametrize(("horizon", "rule"), [(1, "weibull"), (10, "hazen")])
def test_forecasts_agree_with_plain_numpy_around_gaps(sample, ranks, horizon, rule):
    states, target = sample
    states.iloc[[0, 30], 0] = target.iloc[[2, 11, 50]] = np.nan
    ours = kernel_forecasts(states, target, [0.3, "reference"], horizon=horizon, ranks=ranks, rule=rule)
    for bandwidth in ours:
        expected = plain_forecasts(states, target, bandwidth, horizon, ranks, rule)
        np.testing.assert_allclose(ours[bandwidth], expected, rtol=1e-10)


def test_the_last_forecast_and_the_surface_agree_with_statsmodels(sample):
    states, target = sample
    point = states.iloc[-2].to_numpy()
    peer = KernelReg(target.iloc[1:-1], states.iloc[:-2], "cc", reg_type="lc", bw=[0.4, 0.4], rng=0)
    forecast = kernel_forecasts(states, target, [0.4], ranks="none").iloc[-1, 0]
    surface = kernel_surface(states[:-1], target[:-1], 0.4, first=[0, point[0]], second=[point[1]])
    assert forecast == pytest.approx(peer.fit([point])[0][0], rel=1e-10)
    assert surface.iloc[1, 0] == pytest.approx(forecast, rel=1e-10)


@pytest.mark.parametrize(("ranks", "honest"), [("past", True), ("frozen", True), ("sample", False)])
def test_only_whole_sample_ranks_see_the_future(sample, ranks, honest):
    states, target = sample
    before = kernel_forecasts(states, target, [0.5], horizon=3, ranks=ranks)
    states.iloc[60:] += 5
    target.iloc[60:] *= 9
    after = kernel_forecasts(states, target, [0.5], horizon=3, ranks=ranks)
    assert before.iloc[:63].equals(after.iloc[:63]) == honest
    assert before.iloc[63, 0] != after.iloc[63, 0]


def test_the_nearest_neighbour_decides_when_every_weight_would_underflow(sample):
    states, target = sample
    nearest = ((states.iloc[:-2] - states.iloc[-2]) ** 2).sum(axis=1).argmin()
    forecasts = kernel_forecasts(states, target, [1e-6, 1e6], ranks="none").iloc[-1]
    np.testing.assert_allclose(forecasts, [target.iloc[nearest + 1], target.iloc[1:-1].mean()])


def test_the_first_forecast_waits_for_enough_pairs(sample):
    forecasts = kernel_forecasts(*sample, [0.5], horizon=2, min_obs=20)
    assert forecasts.first_valid_index() == forecasts.index[23]


def test_the_reference_rule_in_one_dimension_is_silvermans():
    assert reference_bandwidth(100, 1) == pytest.approx(1.06 * 100**-0.2, rel=1e-3)


def test_bad_input_names_its_cause(sample):
    states, target = sample
    for arguments, options, cause in [
        ((states, target, [0.0]), {}, "bandwidth"),
        ((states, target, ["silverman"]), {}, "bandwidth"),
        ((states, target, [1.0]), {"horizon": 0}, "horizon"),
        ((states, target, [1.0]), {"ranks": "all"}, "ranks"),
        ((states, target[1:], [1.0]), {}, "same dates"),
        ((states[::-1], target[::-1], [1.0]), {}, "increasing"),
        ((states, target * np.inf, [1.0]), {}, "infinite"),
    ]:
        with pytest.raises(InputError, match=cause):
            kernel_forecasts(*arguments, **options)


def test_bandwidths_that_halve_give_the_forecasts_of_each_alone():
    values = pd.DataFrame(np.random.default_rng(0).standard_normal((300, 3)))
    widths = [0.05, 1.6, 0.3, 0.1, 0.8, 0.2, 0.4, 0.6, 0.025]
    together = kernel_forecasts(values[[0, 1]], values[2] ** 2, widths)
    alone = pd.concat([kernel_forecasts(values[[0, 1]], values[2] ** 2, [b]) for b in widths], axis=1)
    pd.testing.assert_frame_equal(together, alone, rtol=1e-9, atol=0)
