import numpy as np
import pandas as pd
import pytest
from price_files import daily, intraday, sessions

from replication import InputError
from replication.forecasting.days import measure
from replication.forecasting.sample import make_sample


def test_returns_are_per_cent_and_end_with_an_empty_next_day():
    bars = daily()
    sample = make_sample(bars)
    assert np.allclose(sample.days["return"][:-1], 100 * np.diff(np.log(bars["close"])))
    assert sample.next_day == pd.Timestamp("2021-03-29") and np.isnan(sample.days["return"].iloc[-1])
    assert measure(sample.days).equals(sample.days["return"] ** 2) and sample.notes == ()
    assert (sample.days_a_year, make_sample(daily(freq="D")).days_a_year) == (252, 365)


def test_realized_variance_and_ranges_take_in_the_night():
    sample = make_sample(sessions(600, night=0.02))
    variance = (sample.days["return"] ** 2).mean()
    assert variance > 4  # four fifths of it overnight
    assert measure(sample.days).mean() == pytest.approx(variance, rel=0.1)
    assert (sample.days["range"] >= sample.days["return"] ** 2 / (4 * np.log(2)) - 1e-9).iloc[:-1].all()
    assert measure(sample.days)[:-1].notna().all() and sample.notes == ()
    assert sample.proxy_name == "30-minute realized variance, nights included"


def test_without_a_night_the_range_is_parkinson_s():
    bars = daily()
    expected = (100 * np.log(bars["high"] / bars["low"])) ** 2 / (4 * np.log(2))
    assert np.allclose(make_sample(bars).days["range"][:-1], expected[1:])


def test_a_day_without_a_range_takes_its_squared_return():
    bars = daily()
    bars.iloc[10, 1:3] = np.nan
    sample = make_sample(bars)
    assert sample.days["range"].iloc[9] == sample.days["return"].iloc[9] ** 2
    assert "1 day without a range" in sample.notes[0]
    assert "ranges" in make_sample(bars.assign(high=bars["close"], low=bars["close"])).lacks


@pytest.mark.parametrize("bars", [intraday(60, freq="1h"), sessions(60)], ids=["coin", "share"])
def test_an_unfinished_last_day_becomes_the_day_to_forecast(bars):
    whole, cut = make_sample(bars), make_sample(bars[:-5])
    assert cut.next_day == whole.days.index[-2] and "ends part way through" in cut.notes[0]
    assert measure(cut.days)[:-1].equals(measure(whole.days)[:-2])


def test_bars_with_a_gap_on_most_days_fall_back_on_squared_returns():
    bars = intraday(60, freq="1h")
    sample = make_sample(bars[~bars.index.hour.isin(range(4, 12))])
    assert "gap" in sample.lacks["intraday"] and sample.proxy_name == "squared returns"


def split(bars):
    return pd.concat([bars[:40], bars[40:] / 2])


@pytest.mark.parametrize(
    ("bars", "code", "caution"),
    [
        (daily().replace(daily()["high"].iloc[20], 15000), "wide-range", "times the low on 2021-02-01"),
        (split(daily()), "split", "on 2021-03-01. If that is a split"),
        (daily(freq="D").mul([1] * 59 + [1.3], axis=0), "jump", "3 times any before"),
        (daily(90).drop(daily(90).index[30:50]), "gap", "1 gap; the longest is 31 days, to 2021-03-15"),
        (daily().asfreq("D").ffill(), "often-unchanged", "unchanged on 27% of days"),
        (
            daily().set_axis(pd.date_range(end=pd.Timestamp.today().date(), periods=60)),
            "dated-today",
            "today",
        ),
    ],
    ids=["misprint", "split", "last", "gap", "filled", "today"],
)
def test_cautions(bars, code, caution):
    sample = make_sample(bars)
    (message,) = (doubt.message for doubt in sample.doubts if doubt.code == code)
    assert caution in message and message in sample.notes


def test_what_cannot_be_modelled():
    with pytest.raises(InputError, match="too few rows: the prices cover 3 days"):
        make_sample(intraday(3))
    with pytest.raises(InputError, match="the returns are constant"):
        make_sample(pd.Series(1.01 ** np.arange(60), daily().index))
