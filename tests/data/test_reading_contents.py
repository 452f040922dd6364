"""What the column holds: returns, variances, levels and log prices, and prices that only look odd."""

import numpy as np
import pandas as pd
import pytest
from arch.data import vix, wti
from price_files import daily, intraday, variances

from replication import InputError, fit, read_prices
from replication.forecasting.days import measure
from replication.forecasting.sample import make_sample

DAYS = daily(300, volatility=0.01)
CLOSE, RV = DAYS["close"], variances(DAYS.index)
LOGS = np.log(CLOSE).diff().dropna()
YIELD = (4 + 0.04 * np.random.default_rng(0).standard_normal(300).cumsum()).round(2) + 0 * CLOSE


def noise(size, days=300):
    return pd.Series(
        np.random.default_rng(1).normal(0, size, days), pd.date_range("2021-01-04", periods=days)
    )


@pytest.mark.parametrize(
    ("written", "units", "stated"),
    [
        (LOGS, None, "log returns as decimals"),
        (100 * LOGS, None, "log returns in per cent"),
        (10_000 * LOGS, "basis-points", "log returns in basis points"),
        (LOGS.map("{:.12%}".format), None, "log returns in per cent"),
        (LOGS.map(lambda r: f"({-r:.14f})" if r < 0 else f"{r:.14f}"), None, "log returns as decimals"),
        (LOGS.map(lambda r: f"{abs(r):.14f}" + "-" * (r < 0)), None, "log returns as decimals"),
        (np.exp(LOGS), None, "simple returns as ratios"),
        (100 * np.expm1(LOGS), "simple", "simple returns in per cent"),
    ],
)
def test_returns_give_the_sample_that_their_prices_give(written, units, stated):
    sample = make_sample(read_prices(written.rename("x"), input="returns", units=units))
    pd.testing.assert_series_equal(sample.days["return"], make_sample(CLOSE).days["return"])
    assert stated in sample.prices.summary and stated in sample.notes[0]


def test_stated_units_overrule_the_guess():
    sample = make_sample(read_prices(LOGS, input="returns", units="percent"))
    assert np.allclose(sample.days["return"][:-1], LOGS)


def test_intraday_returns_give_realized_variance():
    close = intraday(60, freq="1h")["close"]
    sample = make_sample(read_prices(100 * np.log(close).diff(), input="returns"))
    assert np.allclose(measure(sample.days), measure(make_sample(close).days), equal_nan=True)


@pytest.mark.parametrize("times", [1, 100])
def test_log_prices(times):
    assert np.allclose(read_prices(times * np.log(DAYS), input="log-prices").bars, DAYS)


@pytest.mark.parametrize(
    ("written", "units", "stated"),
    [
        (RV, None, "a daily variance of returns as decimals"),
        (1e4 * RV, None, "a daily variance of returns in per cent"),
        (RV**0.5, None, "a daily volatility as decimals"),
        (100 * RV.rename("realized_vol") ** 0.5, None, "a daily volatility in per cent"),
        (100 * (252 * RV.rename("vol")) ** 0.5, None, "an annual volatility in per cent"),
        (252 * RV, "annual,decimal,variance", "an annual variance of returns as decimals"),
    ],
)
def test_variances_alone(written, units, stated):
    sample = make_sample(read_prices(written, input="variance", units=units))
    assert np.allclose(measure(sample.days)[:-1], 1e4 * RV) and stated in sample.notes[0]
    assert sample.days["return"].isna().all() and "closes" in sample.lacks and "intraday" not in sample.lacks


def test_har_on_variances_alone_is_least_squares_on_them():
    rv = 1e4 * RV
    terms = np.c_[np.ones(300), rv, rv.rolling(5).mean(), rv.rolling(22).mean()][21:]
    weights = np.linalg.lstsq(terms[:-1], rv.iloc[22:])[0]
    prices = read_prices(RV, input="variance")
    assert fit(prices, "har").next_variance == pytest.approx(terms[-1] @ weights)
    with pytest.raises(InputError, match="no prices or returns"):
        fit(prices, "garch")


@pytest.mark.parametrize(
    ("beside", "options"),
    [
        ({"close_price": CLOSE}, {"input": "variance"}),
        ({"close_price": CLOSE}, {"input": "variance", "column": "rv5"}),
        ({"close_price": CLOSE}, {"input": "variance", "column": "close_price"}),
        ({"fund": CLOSE}, {"column": "fund", "variance_column": "rv5"}),
        ({"ret": 100 * LOGS}, {"input": "variance"}),
        ({"x": 100 * LOGS}, {"input": "returns", "column": "x", "variance_column": "rv5"}),
    ],
)
def test_a_table_of_measures_beside_prices_or_returns(beside, options):
    table = pd.DataFrame({"rv10": 2 * RV, "rv5": RV, "bv": 0.9 * RV, "rsv": 0.4 * RV, **beside})
    sample = make_sample(read_prices(table, **options))
    assert np.allclose(sample.days["return"][:-1], 100 * LOGS)
    expected = 1e4 * np.outer(RV[1:], [1, 0.6, 0.4, 0.9])
    assert np.allclose(sample.days[["rv", "rs_plus", "rs_minus", "bv"]][:-1], expected)


def test_variance_of_trading_hours_is_pointed_out():
    sample = make_sample(read_prices(DAYS.assign(rv=0.5 * LOGS**2 + 1e-9), input="variance"))
    assert "averages 50% of the squared return, as when it leaves out the night" in sample.notes[-1]


@pytest.mark.parametrize(
    ("written", "unit", "size"),
    [
        (YIELD, "basis points", 100),
        (YIELD - 4, "basis points", 100),
        (YIELD / 100, "basis points", 100),
        (YIELD.map("{:.2f}%".format), "basis points", 100),
        (50 * YIELD - 150, "points", 50),
    ],
)
def test_levels_give_their_changes(written, unit, size):
    sample = make_sample(read_prices(written, input="levels"))
    assert np.allclose(sample.days["return"][:-1], size * YIELD.diff()[1:]) and sample.prices.unit == unit


def test_levels_have_ranges_even_below_zero():
    bars = np.log(DAYS) - np.log(CLOSE).median()
    ranges = make_sample(read_prices(bars, input="levels", units="percent")).days["range"]
    assert np.allclose(ranges, make_sample(DAYS).days["range"], equal_nan=True)


@pytest.mark.parametrize(
    "name", ["DGS10", "T10Y2Y", "10Y", "Yield", "SOFR", "^TNX", "BAMLH0A0HYM2", "Euribor 3M"]
)
def test_a_yield_is_flagged_by_its_name(name):
    assert "--input levels" in make_sample(YIELD.rename(name)).notes[0]
    assert read_prices(YIELD.rename(name), input="prices").notes == ()


def test_a_yield_is_flagged_by_the_name_of_its_file(tmp_path):
    YIELD.rename("Price").to_csv(path := tmp_path / "Germany 10-Year Bond Yield.csv")
    assert "--input levels" in read_prices(path).summary


@pytest.mark.parametrize("series", [RV, 1e4 * RV, RV**0.5, LOGS.abs() + 1e-6], ids=range(4))
def test_a_variance_is_refused_by_its_values_whatever_its_name(series):
    with pytest.raises(InputError, match="--input variance"):
        read_prices(series.rename("Close"), column="Close")


PRICES = {
    "the VIX": vix.load()["vix"],
    "oil": wti.load()["DCOILWTICO"],
    "a stablecoin": (1 + noise(0.0008)).rename("USDT"),
    "a loose stablecoin": (1 + noise(0.004)).rename("Close"),
    "a pegged currency": (7.8 + noise(0.002)).round(4).rename("Exchange rate"),
    "a penny stock on three ticks": (noise(0.8).round().clip(-1, 1) + 2).rename("X") / 1e4,
    "a thin penny stock": (np.exp(noise(0.25)) * 0.0012).round(4).rename("X"),
    "a young coin": (1e-8 * np.exp(noise(0.3).cumsum())).rename("X"),
    "a fund of high-yield bonds": (CLOSE / 100).rename("High Yield Fund"),
    "a total return index": CLOSE.rename("Total Return Index"),
    "a volatility index": (CLOSE / 100).rename("Volatility Index"),
}


@pytest.mark.parametrize("name", PRICES)
def test_prices_that_must_pass(name):
    prices = read_prices(PRICES[name])
    assert prices.notes == () and np.array_equal(prices.bars["close"], PRICES[name].dropna())


def test_one_of_several_returns_between_notes(tmp_path):
    rows = "".join(
        f"{day:%Y%m%d},{r:8.2f},{-r / 2:8.2f},{r / 3:8.2f},   0.009\n" for day, r in (100 * LOGS).items()
    )
    (path := tmp_path / "factors.csv").write_text(f"Simulated.\n\n,Mkt-RF,SMB,HML,RF\n{rows}\nThe end\n")
    for options, advice in (({}, "--column"), ({"column": "Mkt-RF"}, "--input returns")):
        with pytest.raises(InputError, match=advice):
            read_prices(path, **options)
    sample = make_sample(read_prices(path, column="Mkt-RF", input="returns"))
    assert np.allclose(sample.days["return"][:-1], (100 * LOGS).round(2))
