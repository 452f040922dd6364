"""The study's daily series: Kraken's prices with realized variance from other venues, or the user's."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from replication.data.bars import daily_bars, splice
from replication.data.source import Source
from replication.errors import InputError
from replication.measures.daily import parkinson
from replication.measures.realized import realized_measures
from replication.studies.fiszeder.design import COINS, EXAMPLE, LAST_DAY, Design

if TYPE_CHECKING:
    from replication.data.reading import Prices

OUTAGE = pd.Timestamp("2018-01-12")
STRAY_BAR = pd.Timestamp("2019-09-13")  # of Bitcoin
DAILY = {coin: f"kraken_{coin.lower()}usd_1d" for coin in COINS}
INTRADAY = {
    "BTC": ("bitfinex_btcusd_1m", "binance_btcusdt_1m"),
    "ETC": ("bitfinex_etcusd_5m", "binance_etcusdt_5m"),
    "ETH": ("bitfinex_ethusd_5m", "binance_ethusdt_5m"),
    "LTC": ("bitfinex_ltcusd_5m", "binance_ltcusdt_5m"),
}
BINANCE = {coin: (f"binance_{coin.lower()}usdt_1d", INTRADAY[coin][1]) for coin in ("BTC", "ETH")}
SUBSTITUTE = "ETH"  # the coin of a short run on the prices that the package ships
BAR = ["open", "high", "low", "close"]
INTERVALS = ("5min", "15min")
PER_CENT_SQUARED = 1e4
# NumPy's logarithm differs in the last bit between processors, and that bit can decide between two minima of
# the bounded loss. Rounded to this many decimals of a per cent, the inputs are the same everywhere.
DECIMALS = 7
FEWEST_SCORED = 100  # forecast days with a variance proxy
SHORT_DAYS = 620
SHORT_DESIGN = {"window": 300, "refit": 160, "grid_refit": 320, "joint_refit": 160, "draws": 100}


@dataclass(frozen=True)
class Asset:
    """One asset's daily bars, and its realized variances at the two ``INTERVALS`` where it has them.

    ``kraken`` says that the bars are the catalogue's, to which the design's dates and outage apply.
    ``multiple`` scales the realized variance that scores the forecasts, for an experiment.
    """

    name: str
    bars: pd.DataFrame
    realized: pd.Series | None = None
    coarse: pd.Series | None = None
    kraken: bool = False
    remark: str = ""
    multiple: float = 1.0


@dataclass(frozen=True)
class Coin:
    """One asset's days, in per cent and per cent squared. ``realized`` is NaN where it was not measured.

    ``coarse`` is realized variance from 15-minute returns. ``remark`` says in the ledger what was used.
    """

    name: str
    close: pd.Series
    returns: pd.Series
    parkinson: pd.Series
    realized: pd.Series
    coarse: pd.Series | None
    window: int
    remark: str = ""


def load(source: Source) -> dict[str, Asset]:
    """The four coins, or the user's assets in their places. A short run has one coin."""
    if source.files:
        return _user_assets(source.files)
    if source.substitute and not source.simulated:
        asset = _binance_asset(source, SUBSTITUTE)
        return {SUBSTITUTE: replace(asset, bars=asset.bars.loc[:LAST_DAY].iloc[-SHORT_DAYS:])}
    return {name: _catalogue_asset(source, name) for name in ([EXAMPLE] if source.simulated else COINS)}


def adapt(source: Source) -> dict[str, Any]:
    """On simulated or substitute prices, a short window that is seldom refitted."""
    return SHORT_DESIGN if (source.simulated or source.substitute) and not source.files else {}


def _catalogue_asset(source: Source, name: str) -> Asset:
    bars = source.load(DAILY[name]).loc[:LAST_DAY, BAR]
    prices = splice(*(source.load(series).loc[:LAST_DAY] for series in INTRADAY[name]))
    fine, coarse = (realized_measures(prices, interval=step)["rv"] for step in INTERVALS)
    return Asset(name, bars.iloc[-SHORT_DAYS:] if source.simulated else bars, fine, coarse, kraken=True)


def _binance_asset(source: Source, name: str) -> Asset:
    """Bitcoin or Ether, with daily bars and realized variance that both come from Binance."""
    bars, prices = map(source.load, BINANCE[name])
    fine, coarse = (realized_measures(prices, interval=step)["rv"] for step in INTERVALS)
    return Asset(name, bars[BAR], fine, coarse, remark=f"Computed on Binance's {name}.")


def afterwards(source: Source, design: Design, realized: bool) -> dict[str, Coin]:
    """The days after the paper's sample, behind the one window of earlier days that the first fit needs.

    The coins are Binance's two if ``realized`` variance is needed, and otherwise Kraken's four.
    """
    if source.is_books and not realized:
        assets = [Asset(name, source.load(series)[BAR]) for name, series in DAILY.items()]
    else:
        assets = [_binance_asset(source, name) for name in (BINANCE if source.is_books else [SUBSTITUTE])]
    coins = {}
    for asset in assets:
        first = max(len(asset.bars.loc[:LAST_DAY]) - design.window, 0)
        coins[asset.name] = prepare(asset.name, replace(asset, bars=asset.bars.iloc[first:]), design)
    return coins


def around_the_outage(name: str, bars: pd.DataFrame, rule: str) -> pd.DataFrame:
    """Kraken's bars with the outage filled. The paper's dates imply a row on that day for all but BTC.

    Under "repeated", BTC's 13 January is a copy of the 14th, and the others' 11 to 13 January of the 10th.
    """
    day = pd.Timedelta(days=1)
    if not {OUTAGE - 2 * day, OUTAGE + day, OUTAGE + 2 * day} <= set(bars.index):
        return bars
    if name == "BTC":
        bars = bars.drop(OUTAGE, errors="ignore")
        if rule == "repeated":
            bars.loc[OUTAGE + day] = bars.loc[OUTAGE + 2 * day]
        return bars
    bars = bars.reindex(bars.index.union([OUTAGE]).rename("date"))
    if rule == "repeated":
        bars.loc[OUTAGE - day : OUTAGE + day] = bars.loc[OUTAGE - 2 * day].to_numpy()
    last_price = bars["close"].ffill()
    return bars.apply(lambda column: column.fillna(last_price))


def prepare(place: str, asset: Asset, design: Design) -> Coin:
    """An asset's days under a design. Without realized variance, the Parkinson variance takes its place."""
    bars = asset.bars
    if asset.kraken:
        first = design.first_days[COINS.index(place)]
        bars = around_the_outage(place, bars, design.outage).loc[first : design.last_day]
    if len(bars) < (needed := design.window + FEWEST_SCORED):
        raise InputError(
            f"{asset.name} has {len(bars)} days with all four prices; "
            f"a {design.window}-day window and {FEWEST_SCORED} forecasts need {needed}"
        )

    def proxy(variance: pd.Series) -> pd.Series:
        variance = PER_CENT_SQUARED * variance.reindex(bars.index)
        return variance.where(variance > 0).rename("rv")

    ranges = parkinson(bars["high"], bars["low"])
    realized = proxy(ranges if asset.realized is None else asset.realized)
    if (scored := realized.iloc[design.window :].count()) < FEWEST_SCORED:
        raise InputError(
            f"the variance of {asset.name} is measured on only {scored} of the days after its first "
            f"{design.window}; the comparison needs {FEWEST_SCORED}"
        )
    returns = (100 * np.log(bars["close"] / bars["open"])).round(DECIMALS).rename("return")
    series = bars["close"], returns, (PER_CENT_SQUARED * ranges).round(DECIMALS), realized
    coarse = None if asset.coarse is None else proxy(asset.coarse)
    found = Coin(asset.name, *series, coarse, design.window, asset.remark)
    doubted = asset.kraken and place == "BTC" and not design.stray_bar
    found = without_range(found, STRAY_BAR) if doubted else found
    return replace(found, realized=asset.multiple * realized)


def without_range(coin: Coin, day: pd.Timestamp) -> Coin:
    """The coin with one day's realized variance in the place of its Parkinson variance."""
    doubted = (coin.parkinson.index == day) & coin.realized.notna()
    return replace(coin, parkinson=coin.parkinson.mask(doubted, coin.realized.round(DECIMALS)))


def _user_assets(files: "tuple[Prices, ...]") -> dict[str, Asset]:
    """The first intraday file goes with the first daily one, and so on; either may also stand alone."""
    pairs = list(zip_longest([f for f in files if not f.intraday], [f for f in files if f.intraday]))
    if len(pairs) > len(COINS):
        raise InputError(f"the paper's tables have room for {len(COINS)} assets, not {len(pairs)}")
    placed: dict[str, Asset] = {}
    unnamed = []
    for asset in (_user_asset(*pair) for pair in pairs):
        ticker = re.search(rf"(?<![A-Z])({'|'.join(COINS)})", asset.name.upper().replace("XBT", "BTC"))
        if ticker and ticker[1] not in placed:
            placed[ticker[1]] = asset
        else:
            unnamed.append(asset)
    placed |= dict(zip([place for place in COINS if place not in placed], unnamed, strict=False))
    return {place: placed[place] for place in COINS if place in placed}


def _user_asset(daily: "Prices | None", intraday: "Prices | None") -> Asset:
    prices = daily or intraday
    assert prices is not None
    bars = daily_bars(prices.bars, zone=prices.timezone) if prices.intraday else prices.bars
    if missing := [column for column in ("open", "high", "low") if column not in bars]:
        raise InputError(f"{prices.name} has no {' or '.join(missing)} prices, which this study needs")
    bars = bars.dropna(subset=BAR)
    if (bars["open"] == bars["close"]).mean() > 0.5:
        raise InputError(f"{prices.name} opens at its close on most days, so it has no open-to-close returns")
    if intraday is None:
        realized, proxy = None, "the Parkinson variance in place of realized variance"
    else:
        realized = realized_measures(intraday.bars, zone=intraday.timezone, overnight=False)["rv"]
        proxy = f"realized variance from {intraday.name}"
    return Asset(prices.name, bars, realized, remark=f"Computed on {prices.name}, with {proxy}.")
