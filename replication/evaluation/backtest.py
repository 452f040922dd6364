"""Backtests of expected shortfall, a summary of all the backtests, and Basel's traffic light."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from replication.errors import InputError
from replication.evaluation.coverage import (
    Outcome,
    align,
    check_probability,
    christoffersen,
    generalized_markov,
    geometric,
    kupiec,
)
from replication.evaluation.losses import quantile_loss

YEAR = 250
QUARTER = 60
MULTIPLIER = 3
# By the number of exceedances in the last year; the last entry serves for ten or more.
PENALTIES = np.array([0, 0, 0, 0, 0, 0.40, 0.50, 0.65, 0.75, 0.85, 1.00])
ZONES = np.array(["green"] * 5 + ["yellow"] * 5 + ["red"])

_BATCH = 1_000_000  # resampled values held at once


def backtest(returns: Any, quantile: Any, shortfall: Any = None, *, p: float, seed: int = 0) -> pd.Series:
    """Run the main backtests on forecasts of value at risk and, if given, of expected shortfall.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        shortfall: The forecast mean return below the quantile, also negative: pass ``-ES``.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.
        seed: The seed of the bootstrap of :func:`mcneil_frey`.

    Returns:
        A Series of ``days``, ``exceedances``, ``expected`` and ``rate``; the p-values of :func:`kupiec`,
        :func:`christoffersen`, ``markov`` (:func:`generalized_markov`), :func:`geometric` and
        :func:`mcneil_frey`, whose residuals are here relative to the shortfall; the mean
        :func:`quantile_loss`; and the Basel ``zone`` over the last 250 days, or all if there are fewer.

    Example:
        >>> returns = np.random.default_rng(0).standard_normal(1000)
        >>> backtest_var(returns, -2.0, p=0.01)[["exceedances", "expected", "zone"]].tolist()
        [20, 10.0, 'green']
    """
    check_probability(p)
    tail = {} if shortfall is None else {"shortfall": shortfall}
    days = align(returns=returns, quantile=quantile, **tail)
    returns, quantile = days["returns"], days["quantile"]
    count = int((returns < quantile).sum())
    if p <= 0.25 and (quantile > 0).all() and count > len(days) / 2:
        raise InputError("every quantile is positive: pass the quantile of the return, which is -VaR")
    recent, severity = (returns < quantile).iloc[-YEAR:], np.nan
    if shortfall is not None:
        size = days["shortfall"].abs()
        scale = size if (size > 0).all() else 1.0
        severity = mcneil_frey(returns, quantile, days["shortfall"], scale=scale, seed=seed).pvalue
    return pd.Series(
        {
            "days": len(days),
            "exceedances": count,
            "expected": p * len(days),
            "rate": count / len(days),
            "kupiec": kupiec(returns, quantile, p).pvalue,
            "christoffersen": christoffersen(returns, quantile, p).pvalue,
            "markov": generalized_markov(returns, quantile).pvalue,
            "geometric": geometric(returns, quantile).pvalue,
            "mcneil_frey": severity,
            "quantile_loss": float(quantile_loss(returns, quantile, p).mean()),
            "zone": zone(int(recent.sum()), len(recent), p),
        },
        dtype=object,
    )


def zone(exceedances: int, days: int, p: float) -> str:
    """The traffic light for any span and level, by the chance that a true VaR is exceeded no more often."""
    chance = bdtr(exceedances, days, p)
    return "green" if chance < 0.95 or not exceedances else "yellow" if chance < 0.9999 else "red"


def basel(returns: Any, quantile: Any) -> pd.DataFrame:
    """The Basel Committee's (1996) traffic light and capital charge for a 99% value at risk, day by day.

    Up to 4 exceedances in the last 250 days are green, and 10 or more red. The charge is the larger of the
    last VaR and ``3 + penalty`` times the mean of the last 60, where the penalty rises from 0 to 1 between
    them.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        quantile: The forecast 1% quantile of each return, which is negative: pass ``-VaR``.

    Returns:
        ``exceedances``, ``zone``, ``penalty`` and ``charge`` for each day that has 250 days before it. The
        charge is a positive amount in the units of the returns, at the forecasts' own horizon.

    Example:
        >>> basel_zones(np.r_[[-3.0] * 5, [0.0] * 246], -2.0).iloc[-1].to_dict()
        {'exceedances': 5, 'zone': 'yellow', 'penalty': 0.4, 'charge': 6.8}
    """
    days = align(returns=returns, quantile=quantile)
    count = (days["returns"] < days["quantile"]).rolling(YEAR).sum().shift().iloc[YEAR:].astype(int)
    step = np.minimum(count.to_numpy(), len(ZONES) - 1)
    last = -days["quantile"].shift()
    scaled = (MULTIPLIER + PENALTIES[step]) * last.rolling(QUARTER).mean().iloc[YEAR:]
    return pd.DataFrame(
        {
            "exceedances": count,
            "zone": ZONES[step],
            "penalty": PENALTIES[step],
            "charge": np.maximum(scaled, last.iloc[YEAR:]),
        }
    )


def mcneil_frey(
    returns: Any, quantile: Any, shortfall: Any, *, scale: Any = 1.0, draws: int = 9999, seed: int = 0
) -> Outcome:
    """McNeil and Frey's (2000) test that ``(return - shortfall) / scale`` has mean zero on exceedance days.

    It bootstraps the t-ratio of those residuals after centring them. R's esback centres the bootstrapped
    t-ratios instead, so its p-values differ, most of all below 0.01.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        shortfall: The forecast mean return below the quantile, also negative: pass ``-ES``.
        scale: The forecast volatility, where there is one.
        draws: The number of bootstrap samples.
        seed: Their seed.

    Returns:
        ``statistic``, negative if the losses beyond the quantile were larger than forecast, and the one-sided
        ``pvalue`` against that. Both are NaN with fewer than two distinct residuals.

    Example:
        Heavy tails go deeper than the normal's shortfall.

        >>> returns = np.random.default_rng(0).standard_t(4, 5000) / 2**0.5
        >>> mcneil_frey(returns, -2.326, -2.665).pvalue < 0.01
        True
    """
    if draws < 1:
        raise InputError("draws must be at least 1")
    days = align(returns=returns, quantile=quantile, shortfall=shortfall, scale=scale)
    returns, quantile, shortfall, scale = days.to_numpy().T
    if (shortfall - quantile > 1e-9 * np.abs(quantile)).any():
        raise InputError("shortfall lies above quantile: pass both as returns, negative in the lower tail")
    tail = returns < quantile
    if (scale[tail] <= 0).any():
        raise InputError("the scale of the residuals must be positive")
    residuals = (returns - shortfall)[tail] / scale[tail]
    if len(np.unique(residuals)) < 2:
        return Outcome(np.nan, np.nan)
    observed, centred = float(_studentised(residuals)), residuals - residuals.mean()
    generator, rows, below = np.random.default_rng(seed), max(_BATCH // len(centred), 1), 0
    for done in range(0, draws, rows):
        resamples = generator.choice(centred, size=(min(rows, draws - done), len(centred)))
        below += int((_studentised(resamples) <= observed).sum())
    return Outcome(observed, (below + 1) / (draws + 1))


def relative_shortfall(
    returns: Any, quantile: Any, shortfall: Any, *, draws: int = 9999, seed: int = 0
) -> Outcome:
    """The test that ``return / shortfall`` has mean one on exceedance days; it needs no volatility.

    It is one-sided, as :func:`mcneil_frey` is. A reconstruction of the U^ES test of Małecka (2020), which was
    not available to us.
    """
    returns, quantile, shortfall = align(returns=returns, quantile=quantile, shortfall=shortfall).to_numpy().T
    if (shortfall[returns < quantile] >= 0).any():
        raise InputError("shortfall must be negative: it is the mean return below the quantile")
    return mcneil_frey(returns, quantile, shortfall, scale=-shortfall, draws=draws, seed=seed)


def _studentised(samples: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):  # a resample of one repeated value is extreme
        return samples.mean(axis=-1) / samples.std(axis=-1, ddof=1) * np.sqrt(samples.shape[-1])
