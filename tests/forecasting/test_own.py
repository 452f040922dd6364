"""A user's own entrants."""

import numpy as np
import pandas as pd
import pytest
from price_files import daily

from replication import InputError, forecast, read_prices
from replication.forecasting.entrants import read_own

BARS = daily(400)
PRICES = read_prices(BARS)
SMA = forecast(PRICES, "sma20", window=200).variances["sma20"]


def last_twenty(past, horizon):
    return horizon * (past["return"].iloc[-20:] ** 2).mean()


def test_a_function_and_a_column_score_as_the_model_they_copy():
    result = forecast(PRICES, "sma20", window=200, own={"function": last_twenty, "column": SMA})
    assert np.allclose(result.ranking["qlike"], result.ranking.at["sma20", "qlike"])
    assert np.allclose(result.latest["variance"], SMA.iloc[-1]) and len(result.backtests) == 3


def test_a_function_sees_only_its_window_and_cannot_spoil_it():
    seen = []

    def vandal(past, horizon):
        seen.append((len(past), past.index[-1], past["return"].abs().sum()))
        past["return"] *= 0
        return 1.0

    result = forecast(PRICES, "ewma", window=200, days=3, own={"vandal": vandal})
    assert [(n, day) for n, day, _ in seen] == [(200, day) for day in BARS.index[-4:]]
    assert min(total for *_, total in seen) > 50 and result.next_day > BARS.index[-1]


def test_forecasts_that_stop_with_the_prices_are_ranked_but_not_the_headline():
    oracle = (100 * np.log(BARS["close"]).diff()) ** 2 + 0.1
    result = forecast(PRICES, "ewma", window=200, own=oracle.to_frame("oracle"))
    assert result.ranking.index[0] == "oracle" and result.headline == "ewma"
    assert result.to_dict()["latest"]["oracle"]["variance"] is None


@pytest.mark.parametrize(
    ("entrant", "reason"),
    [
        (lambda past: 1.0, "TypeError"),
        (lambda past, horizon: past["return"], "must return one number"),
        (lambda past, horizon: None, "must return one number"),
        (-SMA, "is negative"),
        (SMA[-20:], "only 20 of the 200 days (check its dates"),
    ],
)
def test_an_entrant_that_cannot_be_scored_is_left_out(entrant, reason):
    assert reason in forecast(PRICES, "ewma", window=200, own={"mine": entrant}).left_out["mine"]


def test_the_value_at_risk_under_an_authors_name_is_labelled_as_ours():
    result = forecast(PRICES, "ewma", own={"theirs": SMA})
    for text in (result.summary(), result.summary(full=True)):
        assert "theirs (our VaR)" in text and "replicate evaluate" in " ".join(text.split())


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        (SMA, "maps a name"),
        ({"a": SMA / 1e4}, "other units.*replicate evaluate"),
        ({"a": SMA * 252}, "other units"),
        ({"=1+1": SMA}, "cannot name a model"),
        ({"garch": SMA}, "is taken"),
        ({"a": SMA.to_numpy()}, "indexed by the dates"),
        ({"a": pd.concat([SMA, SMA])}, "two forecasts for"),
        ({"a": SMA.map("{:.1f}%".format)}, "not a number"),
    ],
)
def test_bad_entrants_are_refused(own, cause):
    with pytest.raises(InputError, match=cause):
        forecast(PRICES, "ewma", own=own)


@pytest.mark.parametrize(
    ("source", "content", "cause"),
    [
        ("a.csv", "", "laid out as --csv"),
        ("a.csv", "date,a\n01/02/2024,1", "dates like 2024-01-31"),
        ("a.csv", "2024-01-02,1.5\n2024-01-03,1", "a header"),
        ("a.py", "", "name the function"),
        ("a.py:f", "g = 1", "does not define 'f'"),
        ("a.py:f", "1 / 0", "ZeroDivisionError"),
    ],
)
def test_bad_files_are_refused(tmp_path, source, content, cause):
    (tmp_path / source.split(":")[0]).write_text(content)
    with pytest.raises(InputError, match=cause):
        read_own([str(tmp_path / source)])
