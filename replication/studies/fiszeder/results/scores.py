"""The variance forecasts against realized variance: Tables 7 to 12 and 14 to 17, and other contests."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from replication._support.cache import cached
from replication.evaluation.comparison import (
    diebold_mariano,
    giacomini_white,
    model_confidence_set,
    rossi_sekhposyan,
)
from replication.evaluation.losses import hae, hse, qlike, qlike_score, squared_error
from replication.studies.fiszeder.design import PAIRS, PLAIN, WINNER, Design
from replication.studies.fiszeder.results.estimates import Rolled, Tables
from replication.studies.fiszeder.sample import Coin

Losses = dict[str, pd.DataFrame]  # by coin, each model's daily losses
LOSSES = {"HMSE": hse, "HMAE": hae, "QLIKE": qlike, "MSE": squared_error}
PAPER_LOSSES = ("HMSE", "HMAE")
WARM_UP, STEP = 90, 30  # days before a forecast is first rescaled, and between estimates of its scale

_confidence_set = cached(model_confidence_set)  # most readings leave most losses as they are


def column(days: Mapping[Any, pd.DataFrame], name: str = "variance") -> pd.DataFrame:
    """One coin's models side by side."""
    return pd.DataFrame({model: each[name] for model, each in days.items()})


def daily_losses(coin: Coin, forecasts: pd.DataFrame, loss: str) -> pd.DataFrame:
    """Each forecast's loss, NaN on days with no realized variance."""
    return LOSSES[loss](coin.realized.reindex(forecasts.index), forecasts)


def losses_of(coins: dict[str, Coin], rolled: Rolled, loss: str, forecast: str = "variance") -> Losses:
    """Those losses on every coin."""
    return {name: daily_losses(coin, column(rolled[name], forecast), loss) for name, coin in coins.items()}


def as_printed(losses: pd.DataFrame, loss: str) -> pd.Series:
    """Mean losses on the scale of the paper's tables, whose HMSE is the root of the mean."""
    return np.sqrt(losses.mean()) if loss == "HMSE" else losses.mean()


def ranking(losses: Losses, loss: str, design: Design, blocks: bool = False) -> pd.DataFrame:
    """Table 7, 8 or 21 to 24. The paper ranks by p-value, and then by loss.

    With ``blocks``, the bootstrap takes runs of days, as autocorrelated losses need, whatever the design.
    """
    tables = {}
    for name, days in losses.items():
        block = min(int(len(days) ** 0.5), 250) if blocks else design.block
        pvalues = _confidence_set(days, seed=design.seed, draws=design.draws, block=block)
        table = pd.DataFrame({loss: as_printed(days, loss), "MCS p": pvalues})
        order = table.sort_values(["MCS p", loss], ascending=[False, True]).index
        tables[name] = table.assign(Rank=pd.Series(np.arange(1, len(order) + 1), order))
    return pd.concat(tables, axis=1)


def across_coins(table: pd.DataFrame, measure: str) -> pd.DataFrame:
    """One measure of a table whose columns are (coin, measure), with a column for each coin."""
    return pd.DataFrame({coin: table[coin, measure] for coin in table.columns.unique(0)})


def in_confidence_set(table: pd.DataFrame, level: float = Design.set_level) -> pd.DataFrame:
    """Which models of a ranking are in each coin's confidence set."""
    return across_coins(table, "MCS p") >= level


def pairwise(losses: pd.DataFrame) -> pd.DataFrame:
    """A coin's columns of Table 9 or 10."""
    rows = [
        [losses[model].mean() / losses[other].mean(), giacomini_white(losses[model], losses[other]).pvalue]
        for model, other in PAIRS
    ]
    return pd.DataFrame(rows, index=pd.MultiIndex.from_tuples(PAIRS), columns=["Loss ratio", "p"])


def decomposition(outside: pd.DataFrame, inside: pd.DataFrame, design: Design) -> pd.DataFrame:
    """A coin's columns of Table 11 or 12, from the losses of the forecasts and of the windows' last days."""
    rows = []
    for model, other in PAIRS:
        differences = outside[model] - outside[other], inside[model] - inside[other]
        parts = rossi_sekhposyan(*differences, seed=design.seed, share=design.swing_share)
        rows.append([parts.time_variation.pvalue, parts.predictive_content.pvalue, parts.over_fitting.pvalue])
    columns = ["Time variation", "Predictive content", "Over-fitting"]
    return pd.DataFrame(rows, index=pd.MultiIndex.from_tuples(PAIRS), columns=columns)


def variance_tables(coins: dict[str, Coin], rolled: Rolled, design: Design) -> Tables:
    """Tables 7 to 12."""
    tables = {}
    day_before = {name: replace(coin, realized=coin.realized.shift()) for name, coin in coins.items()}
    for loss, ranked, paired, split in (("HMSE", "7", "9", "11"), ("HMAE", "8", "10", "12")):
        losses, inside = losses_of(coins, rolled, loss), losses_of(day_before, rolled, loss, "fitted")
        parts = {name: decomposition(losses[name], inside[name], design) for name in coins}
        tables[ranked] = ranking(losses, loss, design)
        tables[paired] = pd.concat({name: pairwise(losses[name]) for name in coins}, axis=1)
        tables[split] = pd.concat(parts, axis=1).swaplevel(axis=1)
    return tables


def grid_losses(coins: dict[str, Coin], rolled: Rolled, loss: str) -> pd.DataFrame:
    """One of Tables 14 to 17, from the forecasts of each model and column."""
    losses = losses_of(coins, rolled, loss)
    return pd.concat({name: as_printed(days, loss).unstack(sort=False) for name, days in losses.items()})


def contests(coins: dict[str, Coin], rolled: Rolled) -> dict[tuple[str, str], Losses]:
    """By contest and loss: that of Tables 7 and 8 under other losses, proxies and horizons."""
    found = {("next day", loss): losses_of(coins, rolled, loss) for loss in LOSSES}
    coarse = {n: replace(coin, realized=coin.coarse) for n, coin in coins.items() if coin.coarse is not None}
    for loss in PAPER_LOSSES:
        found["seven days", loss] = losses_of(coins, rolled, loss, "week")
        if coarse:
            found["15 minutes", loss] = losses_of(coarse, rolled, loss)
    squared = {
        n: qlike_score(coin.returns.iloc[coin.window :] ** 2, column(rolled[n])) for n, coin in coins.items()
    }
    return {("squared returns", "QLIKE"): squared} | found


def best_scale(realized: pd.Series, forecast: pd.Series, loss: str) -> float:
    """The ``c`` for which ``c * forecast`` has the lowest mean loss."""
    return _best_scale(pd.concat([realized, forecast], axis=1).to_numpy(), loss)


def _best_scale(days: np.ndarray, loss: str) -> float:
    proxy, level = days[~np.isnan(days).any(axis=1)].T
    if not len(proxy):
        return np.nan
    ratio = level / proxy
    if loss == "HMAE":
        return float(np.quantile(1 / ratio, 0.5, weights=ratio, method="inverted_cdf"))
    scales = {
        "HMSE": ratio.sum() / (ratio**2).sum(),
        "QLIKE": np.mean(1 / ratio),
        "MSE": level @ proxy / (level @ level),
    }
    return float(scales[loss])


def rescaled(realized: pd.Series, forecast: pd.Series, loss: str) -> pd.Series:
    """``forecast`` times the :func:`best_scale` of its own earlier days; NaN during the warm-up."""
    days = np.column_stack([realized.reindex(forecast.index), forecast])
    scale = np.full(len(days), np.nan)
    for day in range(WARM_UP, len(forecast), STEP):
        scale[day : day + STEP] = _best_scale(days[:day], loss)
    return scale * forecast


def duel(coin: Coin, forecasts: pd.DataFrame, loss: str) -> pd.Series:
    """Plain GARCH and the paper's winner, each as it is and rescaled, on the days that all four have.

    The Diebold-Mariano statistics are negative when the winner has the lower loss.
    """
    entrants = {}
    for model in (PLAIN, WINNER):
        entrants[f"{model} | as it is"] = forecasts[model]
        entrants[f"{model} | rescaled"] = rescaled(coin.realized, forecasts[model], loss)
    losses = daily_losses(coin, pd.DataFrame(entrants), loss).dropna()
    _, plain, winner, levelled = (days for _, days in losses.items())
    row = as_printed(losses, loss)
    for label, days in (("as it is", winner), ("rescaled", levelled)):
        row[f"DM against rescaled GARCH | {label}"] = diebold_mariano(days, plain).statistic
    return row
