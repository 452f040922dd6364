import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.stattools import diebold_mariano_test

from replication.errors import InputError
from replication.evaluation import losses
from replication.evaluation.comparison import cumulative_difference, diebold_mariano, model_confidence_set


@pytest.fixture
def daily():
    noise = np.random.default_rng(0).standard_normal((400, 3))
    return pd.DataFrame(5 + noise - noise.mean(axis=0) + [0, 0.02, 1], columns=["best", "near", "bad"])


@pytest.mark.parametrize("scale", [1, 1e-12])
def test_diebold_mariano_is_the_newey_west_t_ratio(daily, scale):
    d = (daily["best"] - daily["near"]).to_numpy()
    e = d - d.mean()
    variance = (e @ e + 2 * sum((1 - j / 4) * e[j:] @ e[:-j] for j in (1, 2, 3))) / len(d)
    test = diebold_mariano(daily["best"] * scale, daily["near"] * scale, lags=3, alternative="less")
    assert test.statistic == pytest.approx(d.mean() / np.sqrt(variance / len(d)))
    assert test.pvalue == pytest.approx(stats.norm.cdf(test.statistic))


@pytest.mark.parametrize("settings", [{}, {"lags": 0}, {"horizon": 12}])
@pytest.mark.parametrize("small_sample", [False, True])
def test_diebold_mariano_agrees_with_statsmodels(daily, settings, small_sample):
    a, b = daily["best"], daily["near"]
    theirs = diebold_mariano_test(0 * a, a, b, criterion="mae", harvey_adj=small_sample, **settings)
    ours = diebold_mariano(a, b, small_sample=small_sample, **settings)
    assert (ours.statistic, ours.pvalue, ours.lags) == pytest.approx(
        (theirs.statistic, theirs.pvalue, theirs.lags), rel=1e-10
    )


def test_a_constant_lead_is_certain_and_negative_lags_are_refused():
    test = diebold_mariano(np.ones(50), 2.0)
    assert (test.statistic, test.pvalue) == (-np.inf, 0)
    with pytest.raises(InputError, match="lags at least 0"):
        diebold_mariano(np.ones(50), 2.0, lags=-1)


def test_equal_losses_are_no_evidence_and_infinite_ones_are_refused(daily):
    assert diebold_mariano(daily["best"], daily["best"]).pvalue == 1
    with pytest.raises(InputError, match="finite"):
        diebold_mariano(daily["best"] * np.inf, daily["best"])


def test_the_confidence_set_drops_the_bad_model_and_takes_twins(daily):
    pvalues = model_confidence_set(daily.assign(twin=daily["near"]), seed=0)
    assert pvalues["bad"] < 0.01 and pvalues[["best", "near"]].min() > 0.1
    assert pvalues["twin"] == pvalues["near"]
    assert pvalues.drop("twin").equals(model_confidence_set(daily * 1e-10, seed=0))


def test_a_cumulative_difference_falls_while_the_model_wins():
    assert list(cumulative_difference(pd.Series([np.nan, 1, 1]), pd.Series([2, 2, 3]))) == [-1, -3]


def test_losses_by_hand():
    proxy, forecast = pd.Series([2.0]), pd.DataFrame({"low": [1.0], "right": [2.0]})
    by_hand = {"squared_error": 1, "absolute_error": 1, "qlike": 1 - np.log(2), "hse": 0.25, "hae": 0.5}
    for name, value in by_hand.items():
        assert list(getattr(losses, name)(proxy, forecast).iloc[0]) == pytest.approx([value, 0])
    assert np.diff(losses.qlike_score(proxy, forecast))[0, 0] == pytest.approx(np.log(2) - 1)
    assert losses.quantile_loss(np.array([-3, 1]), -1, 0.05) == pytest.approx([1.9, 0.1])
