"""Forecasts of the tail of a return: its ``p``-quantile, and the mean below it.

Both are returns, so value at risk is ``-quantile`` and expected shortfall is ``-shortfall``.
:func:`conditional_quantile` gives the quantile alone, in either tail, from the past mean and past residuals.
"""

import math
from bisect import bisect_left, bisect_right, insort
from collections import deque
from math import fsum
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import betaln, gammaln, stdtrit

from replication.errors import InputError
from replication.evaluation.coverage import check_probability

TAIL_SHARE = 0.1
HEAVIEST = 0.6  # the largest Pareto shape: at 1, the tail has no mean

Forecasts = TypeVar("Forecasts", pd.Series, pd.DataFrame)

# The likelihood is followed on an even grid of ln(nu - 2), from nu = 2.05 to 202.
_LOG_EXCESS = np.linspace(np.log(0.05), np.log(200), 64)


def standard_tail(p: float, nu: ArrayLike = np.inf) -> tuple[np.ndarray, np.ndarray]:
    """Quantile and tail mean of a unit-variance t with ``nu`` degrees of freedom; normal if infinite."""
    check_probability(p)
    nu = np.asarray(nu, dtype=float)
    quantile = np.asarray(student_quantile(p, nu))
    scale = np.sqrt(1 - 2 / nu)
    point = quantile / scale
    finite = np.where(np.isinf(nu), 3.0, nu)
    student = -(finite + 1) / 2 * np.log1p(point**2 / finite) - betaln(finite / 2, 0.5) - np.log(finite) / 2
    density = np.exp(np.where(np.isinf(nu), -(point**2 + np.log(2 * np.pi)) / 2, student))
    return quantile, -scale * density / p * (1 + point**2 / nu) / (1 - 1 / nu)


def empirical_tail(samples: ArrayLike, p: float) -> tuple[np.ndarray, np.ndarray]:
    """NumPy's default quantile along the last axis, and the mean of the values at or below it.

    NaN marks an absent value, so windows may differ in length.
    """
    check_probability(p)
    values = np.asarray(samples, dtype=float)
    if np.isnan(values).all(axis=-1).any():
        raise InputError("an empty sample has no tail")
    find = np.nanquantile if np.isnan(values).any() else np.quantile
    quantile = find(values, p, axis=-1, keepdims=True)
    return quantile[..., 0], np.mean(values, axis=-1, where=values <= quantile)


def rescale(
    variance: pd.Series, quantile: ArrayLike, shortfall: ArrayLike, *, mean: float | pd.Series = 0.0
) -> pd.DataFrame:
    """Turn the tail of the standardised shock into that of the return: ``mean + sqrt(variance) * tail``."""
    volatility, mean = _volatility(variance), _on(variance.index, mean)
    return pd.DataFrame(
        {"quantile": mean + volatility * quantile, "shortfall": mean + volatility * shortfall}
    )


def parametric(
    variance: pd.Series, p: float, *, mean: float | pd.Series = 0.0, nu: float | pd.Series | None = None
) -> pd.DataFrame:
    """Value at risk and expected shortfall under normal or t shocks: ``mean + √variance`` times the shock's.

    A normal shock has the quantile ``q = Φ⁻¹(p)`` and the shortfall ``-φ(q) / p``.

    Args:
        variance: Each day's forecast of the variance.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.
        mean: The forecast of the return.
        nu: The degrees of freedom of a t of variance one. Without them the shocks are normal.

    Returns:
        ``quantile`` and ``shortfall`` of each day's return. Both are negative, being ``-VaR`` and ``-ES``.

    Example:
        >>> parametric_var(pd.Series([4.0]), 0.01).iloc[0].round(2).to_dict()
        {'quantile': -4.65, 'shortfall': -5.33}
    """
    freedom = np.inf if nu is None else _on(variance.index, nu)
    return rescale(variance, *standard_tail(p, freedom), mean=mean)


def historical(
    returns: pd.Series, p: float, *, window: int | None = None, min_obs: int = 100
) -> pd.DataFrame:
    """Historical simulation: the sample quantile of earlier returns, and the mean of those at or below it.

    Args:
        returns: The returns. Missing ones are skipped. The quantile interpolates, as NumPy's does.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.
        window: The number of earlier returns to use; by default all.
        min_obs: The result is NaN until this many returns, or a shorter ``window``, have been seen.

    Returns:
        ``quantile`` and ``shortfall`` of each day's return. Both are negative, being ``-VaR`` and ``-ES``.

    Example:
        >>> historical_var(pd.Series(np.arange(-50.0, 52.0)), 0.05).iloc[-1].to_dict()
        {'quantile': -45.0, 'shortfall': -47.5}
    """
    check_probability(p)
    needed = min_obs if window is None else min(min_obs, window)
    if needed < 1:
        raise InputError("window and min_obs must be at least 1")
    values = _values(returns)
    tail = np.full((len(values), 2), np.nan)
    ordered: list[float] = []
    arrivals: deque[float] = deque()
    for day, value in enumerate(values.tolist()):
        if len(ordered) >= needed:
            position = p * (len(ordered) - 1)
            low, high = ordered[int(position)], ordered[int(np.ceil(position))]
            quantile = low + (position % 1) * (high - low)
            below = ordered[: bisect_right(ordered, quantile)]
            tail[day] = quantile, min(fsum(below) / len(below), quantile)
        if not np.isnan(value):
            insort(ordered, value)
            arrivals.append(value)
            if window is not None and len(arrivals) > window:
                del ordered[bisect_left(ordered, arrivals.popleft())]
    return pd.DataFrame(tail, index=returns.index, columns=["quantile", "shortfall"])


def pareto_historical(
    returns: pd.Series, p: float, *, window: int | None = 1000, min_obs: int = 100
) -> pd.DataFrame:
    """``historical``, read from a generalised Pareto curve through the worst tenth of each window.

    The curve is fitted by probability-weighted moments, with a shape from 0 (an exponential tail) to 0.6. It
    steadies a tail of a few returns, and reaches beyond the worst one seen. ``window`` counts rows, missing
    or not. For a ``p`` of a tenth or more this is ``historical`` itself.
    """
    if p >= TAIL_SHARE:
        return historical(returns, p, window=window, min_obs=min_obs)
    check_probability(p)
    values, width = _values(returns), window or len(returns)
    if (needed := min(min_obs, width)) * TAIL_SHARE < 2:
        raise InputError("a Pareto tail needs a window and min_obs of at least 20")
    padded = np.concatenate([np.full(width, np.inf), np.where(np.isnan(values), np.inf, values)])
    windows, tail = sliding_window_view(padded, width), np.full((len(values), 2), np.nan)
    seen = returns.notna().rolling(width, 1).sum().shift(fill_value=0).to_numpy()
    ready = np.flatnonzero(seen >= needed)
    for rows in np.array_split(ready, 1 + len(ready) * width // 2_000_000) if len(ready) else ():
        tail[rows] = _pareto(np.sort(windows[rows], axis=1), seen[rows], p)
    return pd.DataFrame(tail, index=returns.index, columns=["quantile", "shortfall"])


def _pareto(ordered: np.ndarray, n: np.ndarray, p: float) -> np.ndarray:
    """The quantile and tail mean of each row, whose first ``n`` values are in rising order."""
    k = (n * TAIL_SHARE).astype(int)
    threshold, rank = ordered[np.arange(len(k)), k], np.arange(k.max())
    beyond = np.where(rank < k[:, None], threshold[:, None] - ordered[:, : k.max()], 0)
    mean, weighted = beyond.sum(axis=1) / k, beyond @ rank / (k * (k - 1))
    spread = mean - 2 * weighted
    shape = (2 - np.divide(mean, spread, out=np.full(len(k), 2.0), where=spread > 0)).clip(1e-6, HEAVIEST)
    scale = mean * (1 - shape)
    depth = scale / shape * np.expm1(-shape * np.log(p * (n + 1) / (k + 1)))
    return np.column_stack([threshold - depth, threshold - depth - (scale + shape * depth) / (1 - shape)])


def filtered_historical(
    returns: pd.Series,
    variance: pd.Series,
    p: float,
    *,
    mean: float | pd.Series = 0.0,
    window: int | None = None,
    min_obs: int = 100,
    smooth: bool = False,
) -> pd.DataFrame:
    """Filtered historical simulation: ``mean + √variance`` times the tail of earlier standardised returns.

    Each earlier return is standardised by its own forecast, and the tail is that of :func:`historical_var`.
    The method is that of Barone-Adesi, Giannopoulos and Vosper (1999).

    Args:
        returns: The returns.
        variance: Each day's forecast of the variance. The result is on its index.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.
        mean: The forecast of the return.
        window: The number of earlier days to use; by default all.
        min_obs: The result is NaN until this many have been seen.
        smooth: Reads the tail from a generalised Pareto curve through the worst tenth of them.

    Returns:
        ``quantile`` and ``shortfall`` of each day's return. Both are negative, being ``-VaR`` and ``-ES``.

    Example:
        >>> returns, variance = pd.Series(np.arange(-50.0, 52.0)), pd.Series([1.0] * 101 + [4.0])
        >>> filtered_historical_var(returns, variance, 0.05).iloc[-1].to_dict()
        {'quantile': -90.0, 'shortfall': -95.0}
    """
    shocks = (returns.reindex(variance.index) - _on(variance.index, mean)) / _volatility(variance)
    read_tail = pareto_historical if smooth else historical
    tail = read_tail(shocks.where(variance > 0), p, window=window, min_obs=min_obs)
    return rescale(variance, tail["quantile"], tail["shortfall"], mean=mean)


def _values(returns: pd.Series) -> np.ndarray:
    values = returns.to_numpy(dtype=float)
    if np.isinf(values).any():
        raise InputError("the returns hold an infinite value")
    return values


def _volatility(variance: pd.Series) -> pd.Series:
    if (variance < 0).any():
        raise InputError("a variance forecast is negative")
    return np.sqrt(variance)


def _on(index: pd.Index, value: float | pd.Series) -> float | pd.Series:
    return value.reindex(index) if isinstance(value, pd.Series) else value


def _check_level(p: float) -> None:
    if not 0 < p < 1:
        raise InputError(f"the tail probability must lie between 0 and 1, not {p}")


def student_quantile(p: float, nu: float | pd.Series) -> float | pd.Series:
    """The ``p``-quantile of Student's t with ``nu`` degrees of freedom, scaled to unit variance."""
    _check_level(p)
    if np.any(nu <= 2):
        raise InputError("Student's t has a variance only with more than 2 degrees of freedom")
    return np.sqrt(1 - 2 / nu) * stdtrit(nu, p)


def running_quantile(residuals: pd.Series, p: float) -> pd.Series:
    """The order statistic ``⌈n p⌉`` of the ``n`` residuals up to and including each day."""
    _check_level(p)
    ordered: list[float] = []
    quantiles = []
    for value in residuals.tolist():
        if not math.isnan(value):
            insort(ordered, value)
        # 100 × 0.07 is a hair above 7 in floating point, and must not be rounded up to 8.
        rank = math.ceil(len(ordered) * p * (1 - 1e-12))
        quantiles.append(ordered[rank - 1] if ordered else math.nan)
    return pd.Series(quantiles, index=residuals.index, dtype=float)


def running_degrees_of_freedom(residuals: pd.Series) -> pd.Series:
    """Maximum-likelihood ``nu`` of a unit-variance t for the residuals up to and including each day.

    Each day adds one term to the likelihood at every point of a grid, and a parabola through the best
    three places the maximum. The estimate stays between 2.05 and 202.
    """
    seen = residuals.notna().to_numpy()
    squares = residuals.to_numpy(dtype=float)[seen, None] ** 2
    excess = np.exp(_LOG_EXCESS)
    nu = excess + 2
    constant = gammaln((nu + 1) / 2) - gammaln(nu / 2) - np.log(excess) / 2
    likelihood = (constant - (nu + 1) / 2 * np.log1p(squares / excess)).cumsum(axis=0)
    best = likelihood.argmax(axis=1)
    centre = best.clip(1, len(nu) - 2)
    left, middle, right = (likelihood[np.arange(len(best)), centre + step] for step in (-1, 0, 1))
    curvature = left - 2 * middle + right
    inside = (best == centre) & (curvature < 0)
    offset = np.divide(left - right, 2 * curvature, out=np.zeros(len(best)), where=inside)
    estimate = np.full(len(residuals), np.nan)
    estimate[seen] = 2 + np.exp(_LOG_EXCESS[best] + offset * (_LOG_EXCESS[1] - _LOG_EXCESS[0]))
    return pd.Series(estimate, index=residuals.index, name="nu").ffill()


def _past_mean(returns: pd.Series, horizon: int) -> pd.Series:
    if horizon < 1:
        raise InputError(f"the horizon must be at least 1 day, not {horizon}")
    return returns.expanding().mean().shift(horizon)


def standardised_residuals(returns: pd.Series, variance: pd.Series, *, horizon: int = 1) -> pd.Series:
    """Each return less the mean known ``horizon`` days before, over its forecast volatility.

    A day whose forecast is missing or zero has no residual.
    """
    variance = variance.reindex(returns.index)
    if (variance < 0).any():
        raise InputError(f"the variance forecast is negative at {variance.index[variance < 0][0]}")
    return (returns - _past_mean(returns, horizon)) / np.sqrt(variance.where(variance > 0))


def conditional_quantile(
    returns: pd.Series,
    variance: Forecasts,
    p: float,
    *,
    method: Literal["empirical", "t"] = "empirical",
    nu: float | None = None,
    horizon: int = 1,
    min_obs: int = 20,
) -> Forecasts:
    """The ``p``-quantile of each day's return, given a variance forecast made ``horizon`` days before.

    The residual quantile is that of the past residuals (``"empirical"``) or of a unit-variance Student t
    (``"t"``), whose ``nu`` is fitted to the past residuals unless it is given. Whatever is estimated from
    residuals waits for ``min_obs`` of them. A DataFrame of forecasts gives one column of quantiles each.
    For overlapping ``m``-day returns, indexed by their last day, pass ``horizon=m``.
    """
    if isinstance(variance, pd.DataFrame):
        settings: Any = {"method": method, "nu": nu, "horizon": horizon, "min_obs": min_obs}
        return variance.apply(lambda column: conditional_quantile(returns, column, p, **settings))
    if method not in ("empirical", "t"):
        raise InputError(f"the method must be 'empirical' or 't', not {method!r}")
    if method == "empirical" and nu is not None:
        raise InputError("degrees of freedom belong to method='t', not to the empirical quantile")
    residuals = standardised_residuals(returns, variance, horizon=horizon)
    if nu is not None:
        shock = student_quantile(p, nu)
    else:
        if method == "t":
            latest = student_quantile(p, running_degrees_of_freedom(residuals))
        else:
            latest = running_quantile(residuals, p)
        shock = pd.Series(latest).where(residuals.notna().cumsum() >= min_obs).shift(horizon)
    volatility = np.sqrt(variance.reindex(returns.index))
    return (_past_mean(returns, horizon) + volatility * shock).rename("quantile")
