import numpy as np
import pytest

from replication.data.source import Source
from replication.forecasting.days import Plan
from replication.forecasting.entrants import enter
from replication.forecasting.registry import lookup
from replication.studies.race import markets


@pytest.mark.parametrize("falls", [False, True])
def test_the_range_regression_is_least_squares_on_the_window(falls):
    days = markets.from_bars(Source(simulated=True).load("binance_btcusdt_1d")).iloc[:401]
    columns = [np.ones(len(days)), *(np.log(days["range"].rolling(k).mean().shift()) for k in (1, 7, 30))]
    if falls:
        columns += [np.minimum(days["return"].rolling(k).mean().shift(), 0) for k in (1, 7, 30)]
    x, window = np.column_stack(columns), days.iloc[100:400]
    slopes, (squares,), *_ = np.linalg.lstsq(x[100:400], np.log(window["range"]))
    level = (window["return"] ** 2).sum() / window["range"].sum()
    by_hand = level * np.exp(x[400] @ slopes + squares / (300 - len(slopes)) / 2)
    model = lookup("log-har-range").using(weekdays=False, falls=falls)
    assert enter(model, days, Plan(300, 400)).variance.iloc[400] == pytest.approx(by_hand)
