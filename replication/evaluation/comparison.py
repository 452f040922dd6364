"""Is one forecast better than another? Comparisons of daily losses."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, stdtr

from replication.errors import InputError

FEWEST_DAYS = 20  # for the decomposition of Rossi and Sekhposyan
STEPS, DRAWS = 1000, 5000  # of its simulated Brownian motion


@dataclass(frozen=True)
class Comparison:
    """A test of equal expected loss. A negative statistic favours the first forecast."""

    statistic: float
    pvalue: float
    lags: int
    nobs: int


def newey_west(scores: np.ndarray, lags: int) -> np.ndarray:
    """The covariance of the column means of ``scores``, which are centred, with Bartlett's weights."""
    total = scores.T @ scores
    for lag in range(1, lags + 1):
        products = scores[lag:].T @ scores[:-lag]
        total += (1 - lag / (lags + 1)) * (products + products.T)
    return total / len(scores) ** 2


def _t_ratio(size: float, influence: np.ndarray, lags: int) -> float:
    """``size`` over the Newey-West standard error of the mean of ``influence``."""
    variance = newey_west(influence - influence.mean(), lags)
    if variance > 0:
        return float(size / np.sqrt(variance))
    return float(np.inf * size) if size else 0.0


def cumulative_difference(loss: Any, benchmark: pd.Series) -> Any:
    """The running sum of ``loss - benchmark``, which shows when a forecast gained its lead.

    Args:
        loss: A forecast's daily losses, or a DataFrame with a column for each forecast.
        benchmark: The benchmark's daily losses.

    Returns:
        The sums, on the days that all share. They fall while ``loss`` is winning.

    Example:
        >>> cumulative_difference(pd.Series([1, 1, 5]), pd.Series([2, 2, 2])).tolist()
        [-1, -2, 1]
    """
    return loss.sub(benchmark, axis=0).dropna().cumsum()


def diebold_mariano(
    loss_a: Any,
    loss_b: Any,
    *,
    lags: int | None = None,
    horizon: int = 1,
    small_sample: bool = False,
    alternative: Literal["two-sided", "less", "greater"] = "two-sided",
) -> Comparison:
    """The test of Diebold and Mariano (1995) that two forecasts have the same expected loss.

    The statistic is ``mean(d) / √(V / n)`` for ``d = loss_a - loss_b``, where ``V`` is Newey and West's
    long-run variance. R's ``forecast::dm.test(h=h, varestimator="bartlett")`` is ``horizon=h, lags=h - 1,
    small_sample=True``. R's default gives every lag the same weight, and differs beyond one day.

    Args:
        loss_a: The first forecast's daily losses. Only days with both losses count.
        loss_b: The second's.
        lags: 0 gives the plain variance. The default is the larger of ``horizon - 1`` and the cube root of
            the sample size.
        horizon: The days that each forecast spans.
        small_sample: Applies the Harvey-Leybourne-Newbold factor and the t distribution.
        alternative: "two-sided", "greater", or "less", which asks whether ``loss_a`` is lower.

    Returns:
        ``statistic``, which is negative if the first forecast is better; ``pvalue``; ``lags``; and ``nobs``.

    Example:
        >>> squares = np.random.default_rng(0).standard_normal(1000) ** 2
        >>> test = diebold_mariano(qlike_score(squares, 1.0), qlike_score(squares, 1.5))
        >>> round(test.statistic, 1), test.pvalue < 0.01
        (-6.3, True)
    """
    if horizon < 1 or (lags is not None and lags < 0):
        raise InputError("the horizon must be at least 1, and the lags at least 0")
    if alternative not in ("two-sided", "less", "greater"):
        raise InputError(f"alternative must be two-sided, less or greater, not {alternative!r}")
    difference = pd.Series(loss_a - loss_b).dropna().to_numpy(dtype=float)
    if len(difference) < 3 or not np.isfinite(difference).all():
        raise InputError("the Diebold-Mariano test needs at least three days, all with finite losses")
    if not difference.any():
        return Comparison(0.0, 1.0, 0, len(difference))
    n, scaled = len(difference), difference / np.abs(difference).max()
    lags = int(max(horizon - 1, np.ceil(n ** (1 / 3))) if lags is None else lags)
    statistic = _t_ratio(scaled.mean(), scaled, lags)
    if small_sample:
        statistic *= float(np.sqrt((n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n))
    sides = [statistic, -statistic]
    less, greater = stdtr(n - 1, sides) if small_sample else ndtr(sides)
    tails = {"two-sided": 2 * min(less, greater), "less": less, "greater": greater}
    return Comparison(statistic, float(tails[alternative]), lags, n)


def model_confidence_set(
    losses: pd.DataFrame,
    *,
    seed: int,
    draws: int = 2000,
    block: int | None = None,
    statistic: Literal["range", "max"] = "range",
) -> pd.Series:
    """The model confidence set of Hansen, Lunde and Nason (2011): which forecasts might be the best?

    It tests that all have the same expected loss, drops the worst, and tests again. A model's p-value is the
    largest of those tests' up to the one that drops it.

    Args:
        losses: A column of daily losses for each model. Only days on which all have one count.
        seed: The seed of the stationary bootstrap.
        draws: The number of its samples.
        block: Its mean block length; by default the square root of the sample size.
        statistic: "range", the largest t-ratio of any pair, or "max", of any model against the average.

    Returns:
        Each model's p-value. The set at level 1 - α holds those with p ≥ α. Equal losses share a p-value.

    Example:
        >>> squares = np.random.default_rng(0).standard_normal(1000) ** 2
        >>> losses = pd.DataFrame({h: qlike_score(squares, h) for h in (0.9, 1.0, 2.0)})
        >>> list(losses.columns[model_confidence_set(losses, seed=0) >= 0.1])
        [0.9, 1.0]
    """
    if statistic not in ("range", "max"):
        raise InputError(f"statistic must be range or max, not {statistic!r}")
    values = losses.dropna().to_numpy(dtype=float)
    if len(values) < 3 or not np.isfinite(values).all():
        raise InputError("the model confidence set needs at least three days, all with finite losses")
    twins = [
        next(j for j in range(i + 1) if np.allclose(column, values[:, j], rtol=1e-9, atol=0))
        for i, column in enumerate(values.T)
    ]
    distinct = sorted(set(twins))
    pvalues = pd.Series(1.0, index=distinct)
    if len(distinct) > 1:
        from arch.bootstrap import MCS  # slow to import

        search = MCS(
            pd.DataFrame(values[:, distinct] / np.abs(values).mean(), columns=distinct),
            size=0.1,
            reps=draws,
            block_size=None if block is None else min(block, len(values)),
            method="r" if statistic == "range" else "max",
            seed=seed,
        )
        search.compute()
        pvalues = search.pvalues["Pvalue"]
    return pd.Series(pvalues.loc[twins].to_numpy(), index=losses.columns, name="p-value")


def giacomini_white(loss_a: Any, loss_b: Any) -> Comparison:
    """The test of Giacomini and White (2006): could yesterday have told which forecast would do better?

    The null is that the loss difference ``d`` has mean zero given the past, for one-step forecasts from a
    rolling window. The statistic is ``n`` times the uncentred R² of a regression of ones on ``d[t]`` and
    ``d[t] d[t-1]``, and is χ² with two degrees of freedom.

    Args:
        loss_a: The first forecast's daily losses. A row whose ``d``, or previous ``d``, is missing is left
            out.
        loss_b: The second's.

    Returns:
        ``statistic``, ``pvalue``, ``lags`` and ``nobs``. The statistic has no sign. A rejection says that the
        difference is predictable, and the mean losses say which forecast is better.

    Example:
        Two forecasts are equal on average, but take turns to lead.

        >>> giacomini_white(np.repeat([1.0, 3.0] * 5, 20), np.full(200, 2.0)).pvalue < 0.01
        True
    """
    difference = pd.Series(loss_a - loss_b, dtype=float)
    pairs = pd.concat([difference, difference.shift()], axis=1).dropna().to_numpy()
    if len(pairs) < 4 or not np.isfinite(pairs).all():
        raise InputError("the Giacomini-White test needs at least five days in a row, all with finite losses")
    if not pairs[:, 0].any():
        return Comparison(0.0, 1.0, 0, len(pairs))
    today, yesterday = (pairs / np.abs(pairs).max()).T
    moments = np.column_stack([today, today * yesterday])
    slopes, _, rank, _ = np.linalg.lstsq(moments, np.ones(len(moments)))
    statistic = float((moments @ slopes).sum())
    return Comparison(statistic, float(chdtrc(rank, statistic)), 0, len(moments))


def _statistics(values: np.ndarray, lengths: np.ndarray, lags: int) -> np.ndarray:
    """The Diebold-Mariano statistic of each ``values[:length]``, from running sums."""
    bartlett = 1 - np.arange(lags + 1) / (lags + 1)
    bartlett[1:] *= 2
    sums = np.concatenate([[0.0], values.cumsum()])
    products = (values * np.convolve(values, bartlett)[: len(values)]).cumsum()[lengths - 1]
    mean = sums[lengths] / lengths
    lag, length = np.arange(lags + 1), lengths[:, None]
    factors = sums[length - lag] + sums[length] - sums[lag]
    spread = products - mean * (factors @ bartlett) + mean**2 * ((length - lag) @ bartlett)
    varies = spread > 1e-10 * np.abs(products)
    return sums[lengths] / np.sqrt(np.where(varies, spread, np.nan))


def loss_saved(loss: pd.Series, benchmark: pd.Series, *, lags: int) -> tuple[float, float, float]:
    """The per cent of the ``benchmark``'s total loss that ``loss`` avoids, and the ends of its 95% interval.

    The interval is that of the Diebold-Mariano test with ``lags`` lags. The benchmark's total is held fixed.
    """
    saving = (benchmark - loss).to_numpy(dtype=float)
    saved = 100 * saving.sum() / benchmark.sum()
    margin = 1.96 * abs(saved / _statistics(saving, np.array([len(saving)]), lags)[0])
    return saved, saved - margin, saved + margin


def subperiod_pvalues(
    difference: pd.Series, *, min_length: int = 250, step: int = 50, lags: int = 0
) -> pd.DataFrame:
    """One-sided p-values against a negative mean loss difference, by first day (rows) and last (columns).

    Periods begin every ``step`` days, and end every ``step`` days and on the last one. The variance is
    the sample variance, or Newey and West's with ``lags`` above 0. Missing days are dropped. A period
    shorter than ``min_length``, or in which the difference is constant, has no p-value. Each p-value is
    for one period chosen in advance: none is adjusted for the search over periods.
    """
    difference = difference.dropna()
    values = difference.to_numpy(dtype=float)
    if step < 1:
        raise InputError(f"the step must be at least 1 day, not {step}")
    if not 0 <= lags < min_length - 1:
        raise InputError(f"the lags must lie between 0 and {min_length - 2}, not {lags}")
    if len(values) < min_length:
        raise InputError(f"a period needs {min_length} days, but there are only {len(values)}")
    if np.isinf(values).any():
        raise InputError(f"the loss difference is infinite at {difference.index[np.isinf(values)][0]}")
    starts = np.arange(0, len(values) - min_length + 1, step)
    stops = np.append(np.arange(min_length, len(values), step), len(values))
    statistics = np.full((len(starts), len(stops)), np.nan)
    for row, start in enumerate(starts):
        statistics[row, row:] = _statistics(values[start:], stops[row:] - start, lags)
    days = difference.index
    return pd.DataFrame(ndtr(statistics), days[starts].rename("first"), days[stops - 1].rename("last"))


@dataclass(frozen=True)
class Component:
    """One source of the loss difference: its size in units of loss, and a test that it is zero."""

    size: float
    statistic: float
    pvalue: float


@dataclass(frozen=True)
class Decomposition:
    """The last two sizes add up to the mean loss difference; the first is the widest swing around it."""

    time_variation: Component
    predictive_content: Component
    over_fitting: Component


def _swings(draws: np.ndarray, span: int) -> np.ndarray:
    """The largest distance of a moving average from the overall mean, along the last axis."""
    sums = np.cumsum(draws - draws.mean(axis=-1, keepdims=True), axis=-1)
    sums = np.concatenate([np.zeros_like(sums[..., :1]), sums], axis=-1)
    return np.abs(sums[..., span:] - sums[..., :-span]).max(axis=-1) / span


@lru_cache(maxsize=8)
def _null_swings(share: float, seed: int) -> np.ndarray:
    noise = np.random.default_rng(seed).standard_normal((DRAWS, STEPS))
    return np.sqrt(STEPS) * _swings(noise, max(1, round(share * STEPS)))


def rossi_sekhposyan(
    out_of_sample: Any, in_sample: Any, *, seed: int, share: float = 0.25, lags: int | None = None
) -> Decomposition:
    """Split a loss difference into time variation, predictive content and over-fitting.

    This reconstructs Rossi and Sekhposyan (2011). Predictive content is ``b mean(in_sample)``, where ``b`` is
    the slope of ``out_of_sample`` on ``in_sample`` through the origin. Over-fitting is the rest of the mean.
    The three components are theirs. The standard errors (the delta method on a Newey-West covariance) and the
    simulated distribution of the time-variation statistic are derived here.

    Args:
        out_of_sample: Each forecast's loss difference between two models, negative if the first is better.
        in_sample: The difference on the last day of the window that made that forecast.
        seed: The seed of the simulated distribution of the time-variation statistic.
        share: Time variation is judged on moving averages over this share of the days.
        lags: The Newey-West lags; by default the cube root of the number of days.

    Returns:
        ``time_variation``, ``predictive_content`` and ``over_fitting``, each with its ``size`` in units of
        loss, and the ``statistic`` and ``pvalue`` of a test that it is zero.

    Example:
        >>> inside, noise = np.random.default_rng(0).normal([-1, 0], 1, (1000, 2)).T
        >>> parts = rossi_sekhposyan(0.5 * inside + noise, inside, seed=0)
        >>> round(parts.predictive_content.size, 1), parts.over_fitting.pvalue < 0.05
        (-0.5, False)
    """
    if not 0 < share < 1:
        raise InputError(f"share must lie between 0 and 1, not {share}")
    days = pd.DataFrame({"outside": out_of_sample, "inside": in_sample}, dtype=float).dropna().to_numpy()
    n = len(days)
    if n < FEWEST_DAYS or not np.isfinite(days).all():
        raise InputError(f"the decomposition needs at least {FEWEST_DAYS} days, all with finite losses")
    outside, inside = days.T
    lags = int(np.cbrt(n)) if lags is None else lags

    def tested(size: float, influence: np.ndarray) -> Component:
        statistic = _t_ratio(size, influence, lags)
        return Component(float(size), statistic, float(2 * ndtr(-abs(statistic))))

    energy = np.mean(inside**2) or 1.0
    slope = np.mean(inside * outside) / energy
    content = slope * inside.mean()
    # How each day moves slope * mean(inside), to first order.
    influence = slope * inside + inside.mean() / energy * inside * (outside - slope * inside)

    swing = float(_swings(outside, max(1, round(share * n))))
    statistic = _t_ratio(swing, outside, lags)
    return Decomposition(
        Component(swing, statistic, float(np.mean(_null_swings(share, seed) >= statistic))),
        tested(content, influence),
        tested(outside.mean() - content, outside - influence),
    )
