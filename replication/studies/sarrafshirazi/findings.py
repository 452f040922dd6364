"""The thesis's five main findings. Each says that one model forecasts better than another."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from replication.audit import Effect, Evidence, Finding, Findings, Pair, Score, cached, compare
from replication.evaluation import diebold_mariano, qlike, squared_error
from replication.measures.realized import realized_measures
from replication.models import Har, Schedule, forecast_har
from replication.studies.race import markets
from replication.studies.sarrafshirazi import results as thesis
from replication.studies.sarrafshirazi.design import DATES, HORIZONS, IN_ADVANCE, Design
from replication.studies.sarrafshirazi.results import REFITS, Results
from replication.studies.sarrafshirazi.tables import printed

CLAIM = (
    "It claims that regressions on Bitcoin's past variance (heterogeneous autoregressions, HAR) forecast "
    "better if they single out jumps, a day ahead, or falling prices, a week and a month ahead. GARCH, the "
    "standard model of daily returns, loses to them a day ahead and wins at longer horizons."
)
WORDS = {
    "stand_in": "exchange in 2018-21",
    "clock": "clock",
    "outages": "days with outages",
    "har_refit": "HAR's refits",
    "low_forecasts": "low HAR forecasts",
    "garch_mean": "GARCH's mean",
    "garch_total": "GARCH's total",
}
WORDS |= {"bitfinex": "Bitfinex", "binance": "Binance", "utc": "UTC", "arma": "ARMA(1,1)"}
SCORES = (Score("QLIKE", qlike), Score("squared error", squared_error))
GARCH_REFIT = 60  # days; a window of six years moves little in two months
COINS = {"Ethereum Classic": "bitfinex_etcusd_5m", "Litecoin": "bitfinex_ltcusd_5m"}
FURTHER_SERIES = ("binance_ethusdt_1d", "binance_ethusdt_5m", *COINS.values(), "sp500", *markets.SERIES[:1])
STOCKS, TRADING_DAYS = "S&P 500", {1: 1, 7: 5, 30: 22, 90: 66, 180: 132, 360: 264}
WITH_YESTERDAY, UNSIGNED = "HAR with yesterday's variance", "HAR with unsigned jumps"
NAIVE, NORMAL_95 = "The last 90 days again", 1.96


@dataclass(frozen=True)
class Market:
    """One market's daily measures, the returns that GARCH sees, a window's days, and how they were made."""

    name: str
    measures: pd.DataFrame
    returns: pd.Series
    window: int
    settings: dict[str, Any]

    def har(self, horizon: int, name: str, design: Design) -> Har:
        """The thesis's regression, in trading days on a stock market."""
        har = thesis.regression(horizon, name, design)
        if self.name != STOCKS:
            return har
        windows = tuple(TRADING_DAYS.get(days, days) for days in har.windows)
        return replace(har, windows=windows, horizon=TRADING_DAYS[horizon])

    def forecast(self, name: str, horizon: int, design: Design) -> pd.Series:
        """One side of a comparison, made wholly before the period that it is for."""
        days = self.measures
        if name == "GARCH":  # BIC chooses with a constant mean, and its choice is refitted with the design's
            refit = GARCH_REFIT if design.garch_refit == Design.garch_refit else design.garch_refit
            garch = thesis.benchmark(self.returns, design.changed(garch_refit=refit), self.window, "constant")
            return thesis.garch_total(garch, horizon, design.garch_total)
        if name == NAIVE:
            return horizon * days["rv"].dropna().rolling(horizon).mean().reindex(days.index).ffill().shift()
        har = self.har(horizon, {UNSIGNED: "HAR-RS", WITH_YESTERDAY: "HAR"}.get(name, name), design)
        if name == WITH_YESTERDAY:
            har = replace(har, windows=(1, *har.windows))
        if name == UNSIGNED:  # the smooth part and the rest take the semivariances' places
            smooth = np.minimum(days["bv"], days["rv"])
            days = days.assign(rs_plus=smooth, rs_minus=days["rv"] - smooth)
        plan = Schedule(self.window, refit=REFITS[design.har_refit])
        return thesis.usable(forecast_har(days, har, plan), design)


@dataclass(frozen=True)
class Sample:
    """What a question scores: the periods wholly within ``span``, with each model's open settings crossed."""

    markets: list[Market]
    design: Design
    span: slice
    har_settings: list[str]
    garch_settings: list[str]


def _their_days(results: Results) -> Sample:
    """The thesis's test days. A short run takes one set of prices and one mean for GARCH."""
    source, design, bitcoin = results.origin, results.design, []
    full = source.is_books or source.files
    prices, means = (["clock", "outages"], ["garch_mean"]) if full else ([], [])
    for settings in design.joint(*(["stand_in"] if source.is_books else []), *prices):
        whole = design.changed(end=DATES[1], **settings)
        returns = results.loaded.measures(whole.changed(outages="keep"))["return"]  # GARCH skips no day
        bitcoin.append(Market("", results.loaded.measures(whole), returns, len(results.train), settings))
    return Sample(bitcoin, design, slice(None, design.end), ["har_refit", "low_forecasts"], means)


def _later_days(results: Results) -> Sample | str:
    """The days after them, with the window rolling on."""
    sample, first = _their_days(results), pd.Timestamp(results.design.end) + pd.Timedelta(days=1)
    if len(sample.markets[0].measures.loc[first:]) < 2 * max(HORIZONS):
        return "These prices end less than half a year after the sample."
    return replace(sample, span=slice(first, None))


def _other_markets(results: Results) -> Sample | str:
    """Last prices on true days. Each market's window is the first half of its days.

    Low forecasts are replaced: raised to the floor, a few of them are all that QLIKE would measure.
    """
    source, variances = results.origin, ["rv", "rs_plus", "rs_minus", "bv"]
    if source.files:
        return "Your file holds one asset."
    in_per_cent = {"Ether": markets.coin(source, "ETH")}
    in_per_cent |= {STOCKS: markets.sp500(source)} if source.is_books else {}
    tables = {
        name: (days[variances] / 100**2).join(days["return"] / 100) for name, days in in_per_cent.items()
    }
    if source.is_books:
        tables |= {name: realized_measures(source.load(series)) for name, series in COINS.items()}
    others = [Market(name, days, days["return"], len(days) // 2, {}) for name, days in tables.items()]
    return Sample(others, results.design.changed(low_forecasts="replace"), slice(None), ["har_refit"], [])


@dataclass(frozen=True)
class Comparison:
    """The thesis says that ``model`` beats ``benchmark``. ``rival`` is simpler, with the same ingredient."""

    model: str
    benchmark: str
    horizon: int
    rival: str

    @property
    def has_garch(self) -> bool:
        """Whether GARCH takes part."""
        return "GARCH" in (self.model, self.benchmark)

    def saving(self, results: Results | None = None) -> float:
        """The per cent of the benchmark's QLIKE that the model saves, in ``results`` or else in the print."""
        table, names = "9" if self.has_garch else "7", (self.model, self.benchmark)
        if results is None:
            model, other = (printed(table, f"h = {self.horizon} | {name}", "QLIKE") for name in names)
        else:
            model, other = (results.table(table).loc[(self.horizon, name), "QLIKE"] for name in names)
        return 100 * (1 - model / other)

    def pairs(self, market: Market, sample: Sample) -> Iterator[Pair]:
        """One market's forecasts under each reading. Each side is made once, under its own settings."""
        design, names = sample.design, (self.model, self.benchmark, self.rival)
        sums = market.har(self.horizon, "HAR", design).targets(market.measures.loc[: sample.span.stop])
        outcome = sums[sums > 0]

        @cache
        def side(name: str, **settings: Any) -> pd.Series:
            return market.forecast(name, self.horizon, design.changed(**settings)).loc[sample.span]

        totals: dict[str, Any] = {"garch_total": IN_ADVANCE} if self.horizon > 1 else {}
        garch_readings = design.joint(*sample.garch_settings, **totals) if self.has_garch else [{}]
        for har, garch in product(design.joint(*sample.har_settings), garch_readings):
            model, other, rival = (side(name, **(garch if name == "GARCH" else har)) for name in names)
            yield Pair(outcome, model, other, har | market.settings | garch, market.name, rival)

    @cached
    def evidence(self, results: Results, sample: Sample) -> list[Evidence]:
        """Both scores. GARCH is not scored on the S&P 500, whose realized variance omits the night."""
        scored = [each for each in sample.markets if not (self.has_garch and each.name == STOCKS)]
        pairs = [pair for market in scored for pair in self.pairs(market, sample)]
        return compare(pairs, SCORES, horizon=self.horizon, rival=self.rival)

    def finding(self, **words: Any) -> Finding:
        """The comparison as a finding, with its title and its other ``words``."""
        return Finding(
            unit="Per cent of QLIKE saved",
            printed=self.saving(),
            result=self.saving,
            evidence=self.evidence,
            support=_their_days,
            later=_later_days,
            elsewhere=_other_markets,
            **words,
        )


FINDINGS = (
    Comparison("HAR-J", "HAR", 1, UNSIGNED).finding(
        key="jumps-day",
        title="HAR with jumps beats plain HAR a day ahead",
        claim="A day ahead, HAR-J, which separates jumps from smooth variation, beats plain HAR.",
        where="Abstract, §5.3 and Table 7",
    ),
    Comparison("HAR-RS", "HAR", 7, WITH_YESTERDAY).finding(
        key="downside-week",
        title="HAR with falls beats plain HAR a week ahead",
        claim="A week ahead, HAR-RS, which separates falls from rises, beats plain HAR.",
        where="Abstract, §5.3 and Table 7",
    ),
    Comparison("HAR-RS", "HAR", 30, WITH_YESTERDAY).finding(
        key="downside-month",
        title="HAR with falls beats plain HAR a month ahead",
        claim="A month ahead, HAR-RS, which separates falls from rises, beats plain HAR.",
        where="Abstract, §5.3 and Table 7",
    ),
    Comparison("HAR-J", "GARCH", 1, "HAR").finding(
        key="har-day",
        title="HAR with jumps beats GARCH a day ahead",
        claim="A day ahead, HAR-J beats GARCH.",
        where="Abstract, §5.5 and Table 9",
    ),
    Comparison("GARCH", "HAR-RS", 90, NAIVE).finding(
        key="garch-quarter",
        title="GARCH beats HAR with falls a quarter ahead",
        claim="A quarter ahead, GARCH beats HAR-RS.",
        where="Abstract, §5.5 and Table 9",
        error="Table 9 gives GARCH's squared and absolute errors on the scale of one day, and HAR's on that "
        "of a sum of days. QLIKE, from which the thesis argues, is unaffected.",
    ),
)


def summarise(found: Findings) -> str:
    """Our answer, for the front page and the chapter's box."""
    day, week = (found.row(key, "support")["effect"] for key in ("jumps-day", "downside-week"))
    return (
        "We find, on other exchanges' prices, that "
        f"singling out jumps cuts the forecast loss by {day:.0f}% a day ahead, "
        f"and singling out falls cuts it by {week:.0f}% a week ahead. Just lowering the plain forecast gains "
        "as much, but over half of each lead remains when both sides are set to their best level. Only the "
        "second lead is clear on later days and other assets, and it comes mostly from using yesterday's "
        "variance at all. HAR beats GARCH a day ahead, also later, but not clearly on other coins. A quarter "
        "ahead we cannot tell."
    )


def excess_loss(duel: pd.DataFrame, horizon: int) -> Effect:
    """GARCH's mean QLIKE less HAR's. The 95% interval has Newey-West lags of twice the overlap."""
    gap = float((duel["GARCH"] - duel["HAR"]).mean())
    lags = min(2 * (horizon - 1), len(duel) // 2) or None
    half = NORMAL_95 * gap / diebold_mariano(duel["GARCH"], duel["HAR"], lags=lags).statistic
    return Effect(gap, gap - half, gap + half)


def headline(results: Results) -> Effect:
    """How much worse GARCH is than HAR-RS a quarter ahead, which ``--readings`` prints."""
    return excess_loss(results.duel(max(HORIZONS)), max(HORIZONS))
