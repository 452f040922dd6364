"""Judging forecasts by their record: losses, ranks and backtests. Nothing here fits a model."""

from collections.abc import Mapping
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy.special import bdtr, bdtrc, chdtrc

from replication.evaluation.backtest import backtest
from replication.evaluation.comparison import model_confidence_set
from replication.evaluation.losses import qlike_score, squared_error

Tails: TypeAlias = Mapping[str, pd.DataFrame]
"""By model, the daily ``quantile`` of a return and perhaps its ``shortfall``."""

SEED = 0
SHUFFLES = 4999
SIGNIFICANCE = 0.05
FEWEST_PERIODS = 10
FEWEST_EXPECTED = 2.5  # exceedances, for passing a backtest to mean something
SET_LEVEL = 0.1  # a model with a lower p-value is outside the confidence set
LOSSES = {"qlike": qlike_score, "mse": squared_error}
# The columns of ``backtest_each`` that ``forecast`` reports, and its names for them.
BACKTESTS = {
    "days": "periods",
    "exceedances": "exceedances",
    "expected": "expected",
    "kupiec": "kupiec_p",
    "christoffersen": "christoffersen_p",
    "mcneil_frey": "shortfall_p",
    "quantile_loss": "quantile_loss",
    "zone": "zone",
    "coverage": "coverage_p",
    "clustering": "clustering_p",
    "joint": "joint_p",
}


def standings(losses: pd.DataFrame, *, horizon: int = 1, seed: int = SEED) -> pd.DataFrame:
    """Each column's mean ``loss``, and its confidence-set ``p``-value if there are ten periods or more."""
    table = pd.DataFrame({"loss": losses.mean(skipna=False), "p": np.nan})
    if len(losses) >= FEWEST_PERIODS * horizon:
        block = max(int(np.sqrt(len(losses))), 2 * horizon)
        table["p"] = model_confidence_set(losses, seed=seed, block=block)
    return table


def scored_days(variances: pd.DataFrame, outcome: pd.Series) -> pd.DatetimeIndex:
    """The days on which every model has a forecast and the outcome is known."""
    return variances.index[variances.notna().all(axis=1) & outcome.notna()]


def daily_losses(proxy: pd.Series, variances: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each of the ``LOSSES`` by day and model. A forecast that is ever zero or negative has no QLIKE."""
    usable = {"qlike": variances.loc[:, (variances > 0).all()], "mse": variances}
    return {name: LOSSES[name](proxy, table) for name, table in usable.items() if not table.empty}


def rank(variances: pd.DataFrame, proxy: pd.Series, *, horizon: int = 1) -> pd.DataFrame:
    """Mean losses, confidence-set p-values and ``bias`` on the :func:`scored_days`, lowest QLIKE first."""
    days = scored_days(variances, proxy)
    variances, proxy = variances.loc[days], proxy[days]
    table = pd.DataFrame(np.nan, variances.columns, ["qlike", "qlike_mcs_p", "mse", "mse_mcs_p"])
    for name, daily in daily_losses(proxy, variances).items():
        table[[name, f"{name}_mcs_p"]] = standings(daily, horizon=horizon)
    return table.assign(bias=variances.mean() / (proxy.mean() or np.nan)).sort_values(list(LOSSES))


@lru_cache
def _shuffled_waits(days: int, count: int) -> np.ndarray:
    """The sum of the logarithms of the waits between ``count`` exceedances placed at random."""
    generator = np.random.default_rng(SEED)
    waits = 1 + generator.multinomial(days - count, generator.dirichlet(np.ones(count + 1), SHUFFLES))
    return np.log(waits[:, 1:-1]).sum(axis=1)


def joint_test(hits: np.ndarray, p: float, shortfall: float) -> dict[str, float]:
    """P-values for the number of exceedances, for their bunching, and for both with the ``shortfall`` test's.

    ``coverage`` is the two-sided binomial test. ``clustering`` is the share of random placings with waits as
    short. Under a sound forecast the three are independent, so Fisher's method gives the ``joint`` one.
    ``benchmarks/verdict.py`` measures its size and power.
    """
    days, count = len(hits), int(hits.sum())
    coverage = min(1.0, 2 * bdtr(count, days, p), 2 * bdtrc(count - 1, days, p))
    waits = np.log(np.diff(np.flatnonzero(hits))).sum()
    clustering = (1 + (_shuffled_waits(days, count) <= waits + 1e-9).sum()) / (1 + SHUFFLES)
    product = coverage * clustering * np.nan_to_num(shortfall, nan=1)
    joint = chdtrc(6, -2 * np.log(product)) if product else 0.0
    return {"coverage": coverage, "clustering": clustering, "joint": joint}


def backtest_each(returns: pd.Series, tails: Tails, p: float, *, horizon: int = 1) -> pd.DataFrame:
    """``evaluation.backtest`` and :func:`joint_test` of each model's ``quantile`` and any ``shortfall``.

    The periods do not overlap, and the last of them is the latest. With fewer than ten the table is empty.
    """
    returns = returns.iloc[::-horizon].iloc[::-1]
    if len(returns) < FEWEST_PERIODS:
        return pd.DataFrame()
    rows = {}
    for name, tail in tails.items():
        row = backtest(returns, tail["quantile"], tail.get("shortfall"), p=p, seed=SEED)
        known = tail.filter(["quantile", "shortfall"]).assign(outcome=returns).dropna()
        hits = (known["outcome"] < known["quantile"]).to_numpy()
        rows[name] = {**row, **joint_test(hits, p, row["mcneil_frey"])}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")


def backtests(tested: pd.DataFrame) -> pd.DataFrame:
    """The result of :func:`backtest_each`, with the columns that ``forecast`` reports."""
    return tested.reindex(columns=list(BACKTESTS)).rename(columns=BACKTESTS).rename_axis("model")
