"""Which trading day a bar belongs to, and which day comes next."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from price_files import daily, simulated_bars

from replication import read_prices
from replication.forecasting.days import measure
from replication.forecasting.sample import make_sample

DATES = tuple(pd.bdate_range("2024-02-05", "2024-05-08"))  # through the changes of clock, to a Wednesday
# name: zone, and the hours of each session counted from the midnight of its trading day
MARKETS = {
    "Sydney shares": ("Australia/Sydney", [(10, 16)]),
    "Tokyo shares": ("Asia/Tokyo", [(9, 11.5), (12.5, 15)]),
    "New York, extended hours": ("America/New_York", [(4, 20)]),
    "Chicago futures": ("America/Chicago", [(-7, 16)]),
    "grains": ("America/Chicago", [(-5, 7.5), (8.5, 13.5)]),
    "currencies": ("America/New_York", [(-7, 17)]),
    "currencies on a broker's clock": ("Europe/Athens", [(0, 24)]),
    "Shanghai gold": ("Asia/Shanghai", [(-3, 2.5), (9, 11.5), (13.5, 15)]),
    "Shanghai steel": ("Asia/Shanghai", [(-3, -1), (9, 11.5), (13.5, 15)]),
    "Osaka futures": ("Asia/Tokyo", [(-7.5, 6), (9, 15)]),
}


@cache
def market(name, dates=DATES):
    """Half-hour closes, and the trading day of each. In Asia, Monday's night session is Friday's."""
    zone, hours = MARKETS[name]
    rows = [
        (day + pd.Timedelta(hours=hour - 48 * (start < 0 and "Asia" in zone and day.day_of_week == 0)), day)
        for day in dates
        for start, end in hours
        for hour in np.arange(start, end, 0.5)
    ]
    times, days = zip(*rows, strict=True)
    index = pd.DatetimeIndex(times, name="time").tz_localize(zone)
    return simulated_bars(index, volatility=0.002)["close"], pd.DatetimeIndex(days)


def assert_days(prices, close, days, following):
    sample = make_sample(prices)
    expected = 100 * np.log(close.groupby(days).last()).diff().dropna()
    assert sample.days.index[:-1].equals(expected.index) and sample.next_day == pd.Timestamp(following)
    assert np.allclose(sample.days["return"][:-1], expected)
    return sample


@pytest.mark.parametrize("name", MARKETS)
@pytest.mark.parametrize("stamps", ["local", "local, zone given", "with offsets", "UTC, zone given"])
def test_sessions_are_found_from_the_breaks(name, stamps):
    close, days = market(name)
    written = (
        close.tz_localize(None)
        if "local" in stamps
        else close.tz_convert("UTC")
        if "UTC" in stamps
        else close
    )
    prices = read_prices(written, timezone=MARKETS[name][0] if "given" in stamps else None)
    sample = assert_days(prices, close, days, "2024-05-09")
    squares = (100 * np.log(close).diff()) ** 2
    assert np.allclose(measure(sample.days)[:-1], squares.groupby(days).sum()[1:])
    assert sample.days_a_year == 252


@pytest.mark.parametrize("name", [name for name in MARKETS if "Shanghai" not in name and "Osaka" not in name])
def test_sessions_stamped_in_utc_need_no_zone(name):
    close, days = market(name)
    assert_days(read_prices(close.tz_convert("UTC")), close, days, "2024-05-09")


def test_new_york_on_a_clock_in_asia():
    close, days = market("New York, extended hours")
    close, days = (each[(close.index.hour >= 10) & (close.index.hour < 16)] for each in (close, days))
    assert_days(read_prices(close.tz_convert("Asia/Shanghai").tz_localize(None)), close, days, "2024-05-09")


def test_day_start_overrules_the_breaks():
    close, days = market("currencies")
    noon = (close.index.tz_localize(None) - pd.Timedelta("12h")).normalize()
    sample = make_sample(read_prices(close, timezone="America/New_York", day_start="12:00"))
    assert sample.days["return"]["2024-02-07"] == pytest.approx(
        100 * np.log(close.groupby(noon).last()).diff()["2024-02-07"]
    )


@pytest.mark.parametrize("name", ["Shanghai gold", "Osaka futures", "currencies"])
def test_the_night_before_an_unfinished_monday_is_no_day(name):
    close, days = market(name, DATES[:-2])
    cut = close[: -13 if name != "currencies" else -44]
    sample = assert_days(read_prices(cut), close[days < days[-1]], days[days < days[-1]], "2024-05-06")
    assert "ends part way through 2024-05-06" in sample.notes[0]


@pytest.mark.parametrize(
    ("last", "stop", "following"),
    [
        ("2023-11-24", "12:59", "2023-11-27"),  # the half day after Thanksgiving
        ("2023-11-24", "10:29", "2023-11-24"),  # its morning, and never the holiday before it
        ("2023-11-21", "12:59", "2023-11-21"),
        ("2024-12-24", "12:59", "2024-12-26"),
    ],
)
def test_a_half_day_is_a_day_and_an_unfinished_one_is_the_next(last, stop, following):
    dates = pd.bdate_range(end=last, periods=80).difference([pd.Timestamp("2023-11-23")])
    close, _ = market("Sydney shares", tuple(dates))
    assert make_sample(close.tz_localize(None)[: f"{last} {stop}"]).next_day == pd.Timestamp(following)


def test_the_span_is_in_trading_days():
    close, days = market("Chicago futures")
    prices = read_prices(close, start="2024-02-06", end="2024-03")
    assert np.array_equal(prices.bars["close"], close[(days >= "2024-02-06") & (days < "2024-04-01")])


def test_sunday_bars_join_monday():
    bars = daily(420, freq="D")
    bars = bars[bars.index.day_of_week != 5].drop(pd.Timestamp("2021-04-02"))  # Good Friday
    prices = read_prices(bars)
    sunday, monday = bars.loc["2021-01-10"], bars.loc["2021-01-11"]
    joined = [sunday.open, max(sunday.high, monday.high), min(sunday.low, monday.low), monday.close]
    assert prices.bars.loc["2021-01-11"].tolist() == joined
    assert prices.bars["close"].equals(bars["close"][bars.index.day_of_week < 5])
    sample, apart = make_sample(prices), make_sample(read_prices(bars, day_start="00:00"))
    assert (sample.next_day, sample.days_a_year, apart.days_a_year) == (
        bars.index[-1] + pd.Timedelta("1D"),
        252,
        312,
    )


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Tokyo", "Asia/Kolkata", "Australia/Sydney"])
def test_local_midnights_in_utc_get_their_own_dates(zone):
    bars = daily(150)
    stamped = bars.tz_localize(zone).tz_convert("UTC")
    prices = read_prices(stamped)
    assert prices.bars.equals(bars) and "--timezone" in prices.notes[0]
    assert read_prices(stamped, timezone=zone).notes == ()


@pytest.mark.parametrize(
    ("shift", "day_start"), [("-7h", "17:00"), ("-24h", "17:00"), ("24h", "12:00"), ("29h", "12:00")]
)
def test_day_start_dates_daily_bars_stamped_on_another_day(shift, day_start):
    stamped = daily().shift(freq=shift)
    assert "--day-start" in read_prices(stamped).notes[0]
    assert read_prices(stamped, day_start=day_start).bars.equals(daily())


@pytest.mark.parametrize("shift", ["0h", "17h"])
def test_day_start_leaves_bars_that_have_their_own_date(shift):
    assert read_prices(daily().shift(freq=shift), day_start="17:00").bars.equals(daily())


def test_a_week_from_sunday_to_thursday_keeps_its_dates():
    bars = daily().shift(freq="-24h")
    assert read_prices(bars.shift(freq="15h")).bars.equals(bars)


@pytest.mark.parametrize(
    ("program", "zero"),
    [("excel", "1899-12-30"), ("stata", "1960-01-01"), ("r", "1970-01-01"), ("matlab", None)],
)
@pytest.mark.parametrize("years_back", [0, 20])
def test_counts_of_days(program, zero, years_back):
    bars = daily().shift(freq=f"{-364 * years_back}D")
    counts = (
        (bars.index - pd.Timestamp(zero)).days if zero else bars.index.map(lambda day: day.toordinal() + 366)
    )
    for dates in (None, program):
        assert read_prices(bars.set_axis(counts.rename("date")), dates=dates).bars.equals(bars)
