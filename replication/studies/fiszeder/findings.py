"""The paper's four main findings, each as the share of a benchmark's loss that its preferred model saves.

The joint readings cross the model's settings with the benchmark's, and refit both every ``joint_refit`` days.
They leave out the values that a printed table other than the finding's own rules out: the outage as traded
(Table 4), Bitcoin's stray bar (Table A1), and the t density and the mean's threshold (Table 13).
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from replication.audit import Effect, Evidence, Finding, Findings, Pair, Score, cached, compare
from replication.evaluation.losses import firm_loss, hae, joint_loss, qlike
from replication.studies.fiszeder import sample
from replication.studies.fiszeder.design import COINS, LIKELIHOOD, OLDER, PLAIN, WINNER, Design
from replication.studies.fiszeder.results import Results
from replication.studies.fiszeder.results.backtests import TAIL, filtered_tail, historical_tail
from replication.studies.fiszeder.results.estimates import roll_one
from replication.studies.fiszeder.results.scores import across_coins, losses_of, rescaled
from replication.studies.fiszeder.sample import BINANCE, Coin
from replication.studies.fiszeder.tables import printed
from replication.studies.race import markets

CLAIM = (
    "It claims that a GARCH model driven by the day's high-low range, and estimated so that outliers "
    "cannot dominate, forecasts the variance and the tail risk of cryptocurrencies more accurately than "
    "standard GARCH, range GARCH and robust GARCH."
)
FURTHER_SERIES = (*(daily for daily, _ in BINANCE.values()), "sp500", "bpq_sp500_realized_1d")
WORDS = {
    "benchmark": "the benchmark",
    "k_order": "the order of the bound k",
    "search": "the search",
    "mean_floor": "a floor of zero on the benchmark's mean",
    "cap": "a cap in the robust benchmark",
    "residuals": "the tail's residuals",
}
Days = tuple[dict[str, Coin], Design]  # what a question scores, and under which design


def _own(name: str, reading: dict[str, Any]) -> dict[str, Any]:
    """The settings of a reading that can move a model. Readings that agree on them share its forecasts."""
    robust = ("mean_floor", "cap") if name == WINNER else ("mean_floor",)
    unread = ("k_order", "search", "cap") if name in LIKELIHOOD else robust
    return {setting: value for setting, value in reading.items() if setting not in unread}


def _rolled(coin: Coin, name: str, design: Design) -> pd.DataFrame:
    return roll_one(coin, name, design, max(design.refit, design.joint_refit))


def _variance_pairs(coin: Coin, design: Design, benchmarks: tuple[str, ...], setting: str) -> Iterator[Pair]:
    @cache
    def variance(name: str, **settings: Any) -> tuple[pd.Series, pd.Series]:
        forecast = _rolled(coin, name, replace(design, **settings))["variance"]
        return forecast, rescaled(coin.realized, forecast, "HMAE")

    for reading, other in product(design.joint("k_order", "search", setting), benchmarks):
        (model, _), (benchmark, rival) = (variance(name, **_own(name, reading)) for name in (WINNER, other))
        yield Pair(coin.realized, model, benchmark, {"benchmark": other} | reading, coin.name, rival)


@cached
def variances(
    benchmarks: tuple[str, ...], setting: str, coins: dict[str, Coin], design: Design
) -> list[Evidence]:
    """The preferred model against ``benchmarks``, whose own open ``setting`` joins the readings."""
    pairs = [pair for coin in coins.values() for pair in _variance_pairs(coin, design, benchmarks, setting)]
    return compare(
        pairs, [Score("HMAE", hae), Score("QLIKE", qlike)], rival="The benchmark, rescaled for HMAE"
    )


def _tail_pairs(coin: Coin, design: Design) -> Iterator[Pair]:
    @cache
    def tail(name: str, **settings: Any) -> pd.DataFrame:
        each = replace(design, **settings)
        return filtered_tail(coin, name, _rolled(coin, name, each), each)[TAIL]

    naive = historical_tail(coin, design)[TAIL]
    for reading, other in product(design.joint("k_order", "search", "mean_floor", "cap", "residuals"), OLDER):
        model, benchmark, rival = (tail(name, **_own(name, reading)) for name in (WINNER, other, "RGARCH-t"))
        yield Pair(coin.returns, model, benchmark, {"benchmark": other} | reading, coin.name, rival, naive)


@cached
def tails(coins: dict[str, Coin], design: Design) -> list[Evidence]:
    """Its filtered VaR and ES against those of the three benchmarks, with either errors."""
    firm = Score("FLF", lambda r, tail: firm_loss(r, tail[:, 0]))
    joint = Score(
        "joint loss", lambda r, tail: joint_loss(r, tail[:, 0], tail[:, 1], design.p), relative=False
    )
    pairs = [pair for coin in coins.values() for pair in _tail_pairs(coin, design)]
    return compare(pairs, [firm, joint], rival="Range GARCH with t errors", naive="Historical simulation")


def support(results: Results) -> Days:
    """The paper's days, with constants from each coin's first window in place of the printed ones."""
    return results.coins, replace(results.design, constants="first window")


def later(results: Results, realized: bool = True) -> Days | str:
    """From 2022, with the printed constants, which were known by then."""
    if results.origin.files:
        return "Your own files have no later days."
    return sample.afterwards(results.origin, results.design, realized), results.design


def elsewhere(results: Results) -> Days | str:
    """The S&P 500, the one other market for which we have highs, lows and realized variance.

    Its realized variance covers trading hours only, so the first window scales it to that of the returns.
    """
    if not results.origin.is_books:
        return "Other assets are tried only on the book's own prices."
    design = replace(results.design, constants="first window")
    days = markets.sp500(results.origin).dropna(subset=["return", "range"])
    first = days.iloc[: design.window].dropna(subset="rv")
    realized = days["rv"] * (first["return"] ** 2).sum() / first["rv"].sum()
    close = np.exp(days["return"].cumsum() / 100)
    index = Coin("S&P 500", close, days["return"], days["range"], realized, None, design.window)
    return {index.name: index}, design


def _saved(losses: pd.DataFrame, benchmarks: tuple[str, ...]) -> float:
    """The per cent of the loss that is saved: the median over the benchmarks, and then over the coins."""
    return float((100 * (1 - losses.loc[WINNER] / losses.loc[list(benchmarks)])).median().median())


def _finding(part: str, table: str, loss: str, benchmarks: tuple[str, ...], **rest: Any) -> Finding:
    return Finding(
        unit=f"Per cent of {loss} saved",
        printed=_saved(printed(table)[[f"{coin} | {loss}" for coin in COINS]], benchmarks),
        result=lambda results: _saved(across_coins(getattr(results, part)[table], loss), benchmarks),
        support=support,
        elsewhere=elsewhere,
        **rest,
    )


def _on_variance(benchmarks: tuple[str, ...], setting: str, **words: str) -> Finding:
    def evidence(results: Results, days: Days) -> list[Evidence]:
        return variances(benchmarks, setting, *days)

    return _finding("variance_tables", "8", "HMAE", benchmarks, evidence=evidence, later=later, **words)


FINDINGS = (
    _on_variance(
        LIKELIHOOD,
        "mean_floor",
        key="robust",
        title="It beats standard GARCH and range GARCH on variance",
        claim="The preferred model forecasts variance more accurately than GARCH and range GARCH fitted by "
        "likelihood.",
        where="the abstract, and Table 8",
    ),
    _on_variance(
        ("BM-GARCH-n",),
        "cap",
        key="range",
        title="It beats robust GARCH, which has no range",
        claim="It also forecasts variance more accurately than GARCH with the same robust estimator.",
        where="the abstract, and Table 8",
    ),
    _on_variance(
        ("BM-RGARCH-n",),
        "cap",
        key="cut",
        title="The proportional cut improves the robust range model",
        claim="Cutting a large shock in proportion to its size improves the robust range model's forecasts.",
        where="sections 1 and 3.3, and Table 8",
        error="The rival's printed estimates are minima of a filter with no cap, so the tables appear to "
        "compare the cut with no limit at all, and not with the cap that the text describes.",
    ),
    _finding(
        "filtered_tables",
        "21",
        "FLF",
        OLDER,
        evidence=lambda results, days: tails(*days),
        later=partial(later, realized=False),
        key="tail",
        title="It forecasts value at risk and shortfall better",
        claim="It forecasts value at risk and expected shortfall more accurately than the three benchmarks.",
        where="the abstract, and Table 21",
        error="The printed losses come out only with the residuals of the first window kept throughout, "
        "where the text describes a rolling procedure.",
    ),
)


def summarise(found: Findings) -> str:
    """Our answer, for the front page."""
    return (
        f"We find that it saves {found.row('robust', 'support')['effect']:.0f}% of standard and range "
        "GARCH's variance error by the paper's loss, about as much after 2021 and less on the S&P 500, but "
        "mostly by forecasting low: on a loss that rewards the true variance it trails them. With both sides "
        "rescaled, a smaller lead over standard GARCH remains. Its forecasts of large losses win in the "
        "paper's sample, but not clearly afterwards or on the S&P 500."
    )


def headline(results: Results) -> Effect:
    """The per cent of plain GARCH's HMAE that the preferred model saves, averaged over the coins.

    Its 95% interval is by the delta method, with Newey-West weights over the root of the number of days.
    """
    ratios, pulls = [], []
    for days in losses_of(results.coins, results.days, "HMAE").values():
        losses = days[[WINNER, PLAIN]].dropna()
        ratios.append(losses[WINNER].sum() / losses[PLAIN].sum())
        pulls.append((losses[WINNER] - ratios[-1] * losses[PLAIN]) / losses[PLAIN].sum())
    pull = pd.concat(pulls).groupby(level=0).sum().to_numpy() / len(pulls)
    span = int(len(pull) ** 0.5)
    share, error = 1 - np.mean(ratios), np.sqrt(np.sum(np.convolve(pull, np.ones(span)) ** 2) / span)
    return Effect(100 * share, 100 * (share - 1.96 * error), 100 * (share + 1.96 * error))
