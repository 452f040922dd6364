"""Files with a few bad rows, splits, trades, and headers in other languages."""

import numpy as np
import pandas as pd
import pytest
from price_files import daily, lines, plain, sessions

from replication import InputError, fit, load, read_prices
from replication.data.reading.doubts import likely_splits
from replication.forecasting.sample import make_sample

DAYS, OTHER = daily(120, volatility=0.01), daily(120, seed=1)
CLOSE, AFTER = DAYS["close"], np.arange(120) >= 70


@pytest.fixture
def read(tmp_path):
    def written(content, code_page="utf-8", **options):
        (tmp_path / "a.csv").write_bytes(content.encode(code_page))
        return read_prices(tmp_path / "a.csv", **options)

    return written


def test_drop_bad_lists_each_row_that_it_drops(read):
    rows = plain(DAYS).split("\n")
    rows[5], rows[9], rows[20] = "2021-01-08,1,2,1,-37", "2021-01-14,1,2,1,#REF!", "2021-02-30,1,2,1,1"
    prices = read("\n".join([*rows[:30], "2021-02-12,1,2,1,1", *rows[30:]]), drop_bad=True)
    assert (
        prices.bars.equals(DAYS.drop(DAYS.index[[4, 8, 19]])) and "4 rows dropped (4 bad)" in prices.summary
    )
    for listed in ("row 6 (Close is -37", "row 10 (Close is '#REF!'", "row 21 ('2021-02-30'", "row 31 (dup"):
        assert listed in prices.summary and listed in make_sample(prices).notes[0]


def test_start_and_end_are_inclusive():
    assert read_prices(DAYS, start="2021-02-03", end="2021-04").bars.equals(DAYS["2021-02-03":"2021-04"])
    assert read_prices(DAYS, end=DAYS.index[9]).bars.equals(DAYS[:10])
    with pytest.raises(InputError, match="widen the span of --start and --end"):
        make_sample(read_prices(DAYS, end="2021-02"))


@pytest.mark.parametrize("low", ["0", "-4", "99999", "inf", "#REF!", ""])
def test_a_bad_low_matters_only_to_the_range(read, low):
    spoiled = DAYS.astype(object)
    spoiled.iloc[30, 2] = low
    prices = read(spoiled.to_csv())
    assert prices.bars["close"].equals(CLOSE) and prices.bars["high"].isna().sum() == 1
    assert "1 bar without a high or low that can be used, the first in row 32" in prices.summary


def test_flaws_that_vendors_ship_are_reported_not_refused():
    bars = DAYS.copy()
    bars.iloc[3, :3] = 0
    bars.iloc[5, 3] = bars["high"].iloc[5] + 1
    prices = read_prices(bars)
    assert prices.bars["high"].iloc[5] == bars["close"].iloc[5] and prices.bars.iloc[3, :3].isna().all()
    assert "1 range widened" in prices.summary and "1 bar without a high or low" in prices.summary


@pytest.mark.parametrize("columns", [list(DAYS), ["close", "volume"]])
def test_suspended_days_of_zeros_are_dropped_and_counted(read, columns):
    bars = DAYS.assign(volume=500)[columns]
    bars.iloc[[7, 8, 50]] = 0
    prices = read(bars[::-1].to_csv())
    assert (
        prices.bars["close"].equals(CLOSE.drop(CLOSE.index[[7, 8, 50]])) and "3 suspended" in prices.summary
    )


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("stamp", ["s", "h"])
def test_trades_keep_the_last_of_each_stamp(read, newest_first, stamp):
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(36_000, 57_600, (60, 30)), axis=1)
    seconds[:, 11] = seconds[:, 10]
    times = (DAYS.index[:60].repeat(30) + pd.to_timedelta(seconds.ravel(), "s")).floor(stamp).rename("time")
    trades = pd.DataFrame(
        {"price": 50 + rng.normal(0, 0.05, 1800).cumsum(), "side": rng.choice(["B", "S"], 1800)}, times
    )
    prices = read(trades[:: -1 if newest_first else 1].to_csv())
    assert np.array_equal(prices.bars["close"], trades["price"].groupby("time").last())
    assert len(make_sample(prices).days["return"]) == 60


def test_intraday_tickers_are_not_taken_for_trades(read):
    one = sessions(5)["close"].to_frame()
    both = pd.concat([one.assign(x="A"), (1.001 * one).assign(x="B")]).sort_index(kind="stable")
    with pytest.raises(InputError, match="several tickers"):
        read(both.to_csv())


@pytest.mark.parametrize(("new", "old"), [(5, 4), (4, 3), (3, 2), (2, 1), (20, 1), (1, 10)])
@pytest.mark.parametrize("columns", [list(DAYS), ["close"]])
def test_every_likely_split_is_named(new, old, columns):
    scale = np.where(AFTER, old / new, 1) * np.where(np.arange(120) >= 118, 0.5, 1)
    (note,) = make_sample(DAYS[columns].mul(scale, axis=0)).notes
    assert f"({new} for {old}) on 2021-04-12" in note and "(2 for 1) on 2021-06-17" in note


def test_no_day_of_the_s_and_p_500_is_taken_for_a_split():
    assert likely_splits(load("sp500")) == {}


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("CFACPR", np.where(AFTER, 1, 4)),
        ("ajexdi", np.where(AFTER, 2, 8)),
        ("adj_factor", np.where(AFTER, 12, 3)),
        ("Adjustment Factor", np.where(AFTER, 1, 0.25)),
        ("AdjustmentFactor", np.where(np.arange(120) == 70, 0.25, 1)),
        ("splitFactor", np.where(np.arange(120) == 70, 4, 1)),
        ("Stock Splits", np.where(np.arange(120) == 70, 4, 0)),
    ],
)
def test_an_adjustment_factor_is_used_unless_it_has_been_already(name, factor):
    quoted = DAYS.mul(np.where(AFTER, 1, 4), axis=0).assign(**{name: factor})
    prices = read_prices(quoted, column="close")
    assert np.allclose(prices.bars, DAYS) and f"adjusted by {name} on 1 day" in prices.summary
    assert read_prices(DAYS.assign(**{name: factor})).bars.equals(DAYS)


@pytest.mark.parametrize(("name", "every"), [("PRC", 119), ("PRC", 2), ("price", 9)])
def test_crsp_s_minus_sign_marks_a_midpoint(read, name, every):
    signed = CLOSE.mask(np.arange(120) % every == 0, -CLOSE)
    table = pd.DataFrame(
        {"PERMNO": 10107, "date": DAYS.index.strftime("%Y%m%d"), "TICKER": "X", name: signed}
    )
    for ticker in (None, "10107", "x"):
        prices = read(table.to_csv(index=False), ticker=ticker)
        assert prices.bars["close"].equals(CLOSE) and "bid-ask midpoint" in prices.summary


HEADERS = [
    ("euc-kr", "기준일,가,나,다,라"),
    ("cp949", "기준일,현재지수,시작지수,최고지수,최저지수"),
    ("cp1254", "İşlem Günü,Gün Sonu Değeri,İlk İşlem,En Büyük,En Küçük"),
    ("gbk", "交易日,今日结束价,今日开始价,当日高点,当日低点"),
    ("cp950", "時間,當日淨值,開始價格,當日高點,當日低點"),
    ("cp932", "取引日,大引け,寄り付き,たかね,やすね"),
    ("cp1251", "День,Последняя сделка,Первая сделка,Наибольшая,Наименьшая"),
    ("koi8-r", "День,Последняя сделка,Первая сделка,Наибольшая,Наименьшая"),
]


@pytest.mark.parametrize(("code_page", "header"), HEADERS, ids=[page for page, _ in HEADERS])
@pytest.mark.parametrize("newest_first", [False, True])
def test_unknown_names_in_any_code_page(read, code_page, header, newest_first):
    prices = read(lines(DAYS, header, "{t:%Y-%m-%d},{c},{o},{h},{l}", newest_first), code_page)
    assert prices.bars.equals(DAYS) and f"close={header.split(',')[1]}" in prices.summary


def test_a_name_that_the_caller_gives_settles_the_code_page(read):
    content = lines(DAYS, "年月日,基準価額,純資産", "{t:%Y-%m-%d},{c},{s}")
    for options in ({}, {"encoding": "euc-jp"}):
        assert read(content, "euc-jp", column="基準価額", **options).bars["close"].equals(CLOSE)


def test_a_bar_is_found_among_other_columns(read):
    around = {"limit up": 1.1 * DAYS["open"], "limit down": 0.9 * DAYS["open"], "n": np.arange(120) * 7 + 1e3}
    table = DAYS.assign(mean=DAYS.mean(axis=1), change=CLOSE.diff(), **around)
    table = table[["limit up", "close", "change", "mean", "open", "n", "high", "low", "limit down"]]
    total = "Total" + ",99999" * 9
    assert read(table.set_axis(list("ABDEFGIJK"), axis=1).to_csv() + total).bars.equals(DAYS)


def test_highs_and_lows_can_be_named():
    bars = DAYS.set_axis(list("wxyz"), axis=1).assign(v=DAYS["high"] + 1, u=DAYS["low"] - 1)
    found = read_prices(bars, column="z", open="w", high="v", low="u").bars
    assert np.array_equal(found, bars[list("wvuz")])


@pytest.mark.parametrize(
    "gaps", [(1, 1.2, 1.4, 1.6), (0.9999, 1, 1.0001)], ids=["a curve", "bid, mid and ask"]
)
def test_ordered_series_side_by_side_are_no_bar(gaps):
    with pytest.raises(InputError, match="several tickers or series"):
        read_prices(pd.DataFrame({f"x{i}": gap * CLOSE for i, gap in enumerate(gaps)}))


@pytest.mark.parametrize("by_date", [False, True])
@pytest.mark.parametrize("codes", [("000651", "600000"), ("651", "600000")])
def test_a_ticker_in_an_unknown_column_with_or_without_its_zeros(read, by_date, codes):
    both = pd.concat([CLOSE, OTHER["close"]], keys=codes, names=["sec", "when"]).rename("px")
    content = (both.sort_index(level=1) if by_date else both).to_csv()
    with pytest.raises(InputError, match=f"several tickers .*'{codes[0]}'"):
        read(content, column="px")
    for options in ({"column": "px"}, {"ticker_column": "sec"}):
        assert read(content, ticker="000651", **options).bars["close"].equals(CLOSE)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"Date" "Open" "High" "Low" "Close"', '"{t.day_of_year}" "{t:%Y-%m-%d}" {o} {h} {l} {c}'),
        ('"Date","Open","High","Low","Close"', '"7{t.day_of_year:03}",{t:%Y-%m-%d},{o},{h},{l},{c}'),
        ('"","when","a","b","d","e"', '"{t.day_of_year}",{t:%Y-%m-%d},{o},{h},{l},{c}'),
        ("when,Open,High,Low,Close", "{t:%Y-%m-%d},{o},{h},{l},{c},"),
        (
            ",open_time,close_time,open,high,low,close",
            "{t:%Y-%m-%d},93{t.day:03},160{t.day:03},{o},{h},{l},{c}",
        ),
        ("open_time,when,open,high,low,close", "93{t.day:03},{t:%Y%m%d},{o},{h},{l},{c}"),
        ("", "{t:%d/%m/%y},0,{o},{h},{l},{c},900"),
        ("", "SBER,D,{t:%Y%m%d},000000,{o},{h},{l},{c},900"),
    ],
)
def test_row_names_and_times_of_day_are_not_dates(read, header, row):
    assert read(lines(DAYS, header, row)).bars.equals(DAYS)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "SBER,30,{t:%Y%m%d},{t:%H%M%S},{o},{h},{l},{c},900"),
        ("", "{t:%m/%d/%Y},{t:%H%M},{o},{h},{l},{c},900"),
        ("Date,Time,Open,High,Low,Close", "{t:%Y-%m-%d},1899-12-30 {t:%H:%M:%S},{o},{h},{l},{c}"),
    ],
)
def test_a_time_of_day_in_a_column_of_its_own(read, header, row):
    bars = sessions(20).round(2)
    assert read(lines(bars, header, row), timezone="America/New_York").bars.equals(bars.tz_convert("UTC"))


def test_a_point_before_three_digits_is_remarked_on(read):
    content = (CLOSE * 80).round().map("{:,.0f}".format).str.replace(",", ".").to_csv()
    assert "(otherwise use --decimal comma)" in read(content).summary
    assert read(content, decimal="comma").bars["close"].equals((CLOSE * 80).round())


def test_a_range_model_runs_on_unknown_names():
    unknown = read_prices(DAYS.set_axis(list("wxyz"), axis=1), column="z")
    assert fit(unknown, "rgarch").next_variance == fit(DAYS, "rgarch").next_variance
