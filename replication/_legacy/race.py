"""Parts of the race that the book no longer runs: each paper's chapter has its own test on later days."""

from dataclasses import replace

import numpy as np
import pandas as pd

from replication.data.source import Source
from replication.evaluation.comparison import diebold_mariano
from replication.evaluation.losses import qlike_score, squared_error
from replication.forecasting.days import Plan
from replication.forecasting.families import MAD_SCALE, robust_estimator
from replication.models.garch.bounded import robust_mean
from replication.models.garch.results import BoundedFit
from replication.models.kernel import kernel_forecasts, kernel_states
from replication.models.selection import select
from replication.studies.pan.design import CORRECTED
from replication.studies.race import design, markets
from replication.studies.race.contest import ENTRANTS, LOSSES, Race, start

SIGNIFICANCE = 0.05
MERGE = "2022-09-16"  # the first day of Pan's sample
HAR_WINDOW = 2215  # Sarrafshirazi's training sample: four fifths of August 2017 to February 2025
# By study and asset: the last day of the paper's sample, its benchmark, and its loss.
REMATCHES = {
    ("klemela", "S&P 500"): ("2014-04-02", "GARCH", "MSE"),
    ("pan", "ETH"): ("2026-04-23", "GARCH", "MSE"),
    ("marmdal", "ETH"): ("2022-12-31", "GARCH", "MSE"),
    ("sarrafshirazi", "BTC"): ("2025-02-28", "HAR", "MSE"),
    ("fiszeder", "BTC"): ("2021-12-31", "GARCH", "HMAE"),
    ("fiszeder", "ETH"): ("2021-12-31", "GARCH", "HMAE"),
}


def rematch(source: Source, study: str, asset: str, coins: dict[str, pd.DataFrame], refit: int) -> Race:
    """The winner and then the benchmark, with the paper's kind of proxy and of window."""
    last_day, benchmark, _ = REMATCHES[study, asset]
    plan = Plan(None, design.FIRST_FIT)
    if study == "klemela":
        days = markets.from_bars(source.load("sp500")[["close"]])
        plan = Plan(None, len(days.loc[:last_day]))
    elif study == "pan":
        days = coins[asset].loc[MERGE:, ["return"]]
    elif study == "marmdal":
        days = coins[asset]
    elif study == "sarrafshirazi":
        days, plan = markets.coin(source, asset, medians=True), Plan(HAR_WINDOW, HAR_WINDOW)
    else:
        days = markets.from_bars(source.load(f"kraken_{asset.lower()}usd_1d"))
        days = days.iloc[len(days.loc[:last_day]) - design.WINDOW :].join(coins[asset]["rv"])
        plan = Plan(design.WINDOW, design.WINDOW)
    held = start(days, (design.WINNERS[study], benchmark), replace(plan, refit=refit))
    return held.between(pd.Timestamp(last_day) + pd.Timedelta(days=1))


def _outcome(difference: float, pvalue: float, days: int) -> str:
    if days < design.FEWEST_DAYS:
        return "too few days"
    side = "ahead" if difference < 0 else "behind"
    return f"{side}, {'significant' if pvalue < SIGNIFICANCE else 'not significant'}"


def rematches(source: Source, coins: dict[str, pd.DataFrame], refit: int) -> pd.DataFrame:
    """A row for each study, asset and loss. A ``ratio`` of losses below one favours the paper's winner."""
    rows = {}
    for (study, asset), (*_, own) in REMATCHES.items():
        held = rematch(source, study, asset, coins, refit)
        proxy, pair = held.proxy, held.variances.loc[held.proxy.index]
        scale = np.sqrt if study == "marmdal" else np.positive  # that thesis scores volatilities
        scored = {own: LOSSES[own](scale(proxy), scale(pair)), "QLIKE": held.losses(qlike_score)}
        for loss, daily in scored.items():
            winner, benchmark = daily.mean(skipna=False)
            test = diebold_mariano(daily.iloc[:, 0], daily.iloc[:, 1])
            rows[study, asset, loss] = {
                "first": proxy.index[0],
                "last": proxy.index[-1],
                "days": test.nobs,
                "ratio": np.nan if loss == "QLIKE" else winner / benchmark,
                "difference": winner - benchmark,
                "statistic": test.statistic,
                "p": test.pvalue,
                "outcome": _outcome(winner - benchmark, test.pvalue, test.nobs),
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["study", "asset", "loss"])


def with_pans_settings(race: Race) -> Race:
    """The kernel on GARCH volatility alone, with the memories, ranks and bandwidths of Pan's study."""
    returns, garch, pan = race.days["return"], race.variances["GARCH"], CORRECTED
    memories = {"volatility_memory": pan.state_memory, "return_memory": pan.trend_memory}
    states = kernel_states(returns, variance=garch, **memories)
    widths = sorted(set(pan.bandwidths))
    candidates = kernel_forecasts(
        states, returns**2, widths, ranks=pan.ranks, rule="hazen", min_obs=pan.first_pairs
    )
    forecast = select(candidates, squared_error(returns**2, candidates)).forecast
    return race.among([]).adding(design.KERNEL_GARCH, forecast)


def rival_minima(days: pd.DataFrame, day: pd.Timestamp) -> list[BoundedFit]:
    """The robust model's best fit for ``day`` under each of its filters, searched thoroughly; best first."""
    window = days[days.index < day].iloc[-design.WINDOW :]
    robust = robust_estimator(**ENTRANTS[design.ROBUST].settings)
    mean = robust_mean(window["return"], threshold=robust.k, mad_scale=MAD_SCALE)
    models = (replace(robust, filter=name) for name in ("plain", "bounded"))
    fits = [model.search(window["return"], window["range"], mean=mean) for model in models]
    return sorted(fits, key=lambda fit: fit.objective)
