"""Losses of a forecast, one value a day.

The outcome is a Series or an array. A forecast of the variance, and the quantile of ``quantile_loss``, may
also be a DataFrame with one column a model, and then so is the result. Pandas objects meet on their dates.

Quantile and shortfall are returns, negative in the lower tail. Of their losses only ``quantile_loss`` and
``joint_loss`` are smallest for the true forecast: the others do not depend on the tail probability.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd


def _by_column(loss: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(loss)
    def apply(outcome: Any, forecast: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(forecast, pd.DataFrame) and not isinstance(outcome, pd.DataFrame):
            return forecast.apply(lambda column: loss(outcome, column, *args, **kwargs))
        return loss(outcome, forecast, *args, **kwargs)

    return apply


@_by_column
def squared_error(proxy: Any, forecast: Any) -> Any:
    """``(proxy - forecast)²``, whose mean is the mean squared error (MSE). Lower is better.

    A noisy but unbiased proxy leaves its ranking of forecasts right on average (Patton, 2011).

    Args:
        proxy: The measure of what happened, such as the squared return or realized variance.
        forecast: A forecast in the same units, or a DataFrame with a column for each.

    Returns:
        A loss a day, in the shape of ``forecast``.

    Example:
        >>> squared_error(pd.Series([1.0, 4.0]), 2.0).tolist()
        [1.0, 4.0]
    """
    return (proxy - forecast) ** 2


@_by_column
def absolute_error(proxy: Any, forecast: Any) -> Any:
    """``|proxy - forecast|``, whose mean is the mean absolute error (MAE). Lower is better.

    The proxy's median minimises it, so with a noisy proxy it rewards forecasts that are too low (Patton,
    2011).

    Args:
        proxy: The measure of what happened, such as the squared return or realized variance.
        forecast: A forecast in the same units, or a DataFrame with a column for each.

    Returns:
        A loss a day, in the shape of ``forecast``.

    Example:
        >>> absolute_error(pd.Series([1.0, 4.0]), 2.0).tolist()
        [1.0, 2.0]
    """
    return np.abs(proxy - forecast)


@_by_column
def qlike(proxy: Any, forecast: Any) -> Any:
    """The quasi-likelihood loss (QLIKE), ``x - ln x - 1`` with ``x = proxy / forecast``. Lower is better.

    A noisy but unbiased proxy leaves its ranking of forecasts right on average (Patton, 2011).

    Args:
        proxy: The measure of the day's variance. Where it can be zero, use :func:`qlike_score`.
        forecast: A positive forecast of the variance, or a DataFrame with a column for each.

    Returns:
        A loss a day, free of units. It is 0 for a perfect forecast, and infinite at a zero proxy.

    Example:
        Half the true variance costs more than twice it.

        >>> qlike(1.0, pd.Series([0.5, 1.0, 2.0])).round(2).tolist()
        [0.31, 0.0, 0.19]
    """
    ratio = proxy / forecast
    return ratio - np.log(ratio) - 1


@_by_column
def qlike_score(proxy: Any, forecast: Any) -> Any:
    """QLIKE in the form that allows a zero proxy, ``ln forecast + proxy / forecast``. Lower is better.

    It exceeds :func:`qlike` by ``1 + ln proxy``, so differences between forecasts are the same (Patton,
    2011).

    Args:
        proxy: The measure of the day's variance, such as the squared return.
        forecast: A positive forecast of the variance, or a DataFrame with a column for each.

    Returns:
        A loss a day. Its level depends on the units and can be negative, so take no ratios of it.

    Example:
        >>> qlike_score(pd.Series([0.0, 2.0]), 1.0).tolist()
        [0.0, 2.0]
    """
    return np.log(forecast) + proxy / forecast


@_by_column
def hse(proxy: Any, forecast: Any) -> Any:
    """``(1 - forecast / proxy)²``; its mean is the heteroskedasticity-adjusted MSE."""
    return (1 - forecast / proxy) ** 2


@_by_column
def hae(proxy: Any, forecast: Any) -> Any:
    """``|1 - forecast / proxy|``; its mean is the heteroskedasticity-adjusted MAE."""
    return np.abs(1 - forecast / proxy)


@_by_column
def quantile_loss(returns: Any, quantile: Any, p: float) -> Any:
    """The check loss of Koenker and Bassett (1978), ``u (p - 1{u < 0})`` with ``u = return - quantile``.

    The true ``p``-quantile minimises its mean, so it ranks forecasts of value at risk. Lower is better.

    Args:
        returns: The returns.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.

    Returns:
        A loss a day, in the units of the returns.

    Example:
        >>> quantile_loss(pd.Series([1.0, -3.0]), -2.0, 0.01).round(2).tolist()
        [0.03, 0.99]
    """
    miss = returns - quantile
    return miss * (p - (miss < 0))


def firm_loss(returns: Any, quantile: Any) -> Any:
    """The firm's loss of Sarma, Thomas and Shah: the squared miss on an exceedance, otherwise the VaR."""
    miss = returns - quantile
    return (miss < 0) * miss**2 - (miss >= 0) * quantile


def caporin_1(returns: Any, quantile: Any) -> Any:
    """``|1 - |return / quantile||``, which is free of units."""
    return np.abs(1 - np.abs(returns / quantile))


def caporin_2(returns: Any, quantile: Any) -> Any:
    """``(|return| - |quantile|)² / |quantile|``."""
    return (np.abs(returns) - np.abs(quantile)) ** 2 / np.abs(quantile)


def caporin_3(returns: Any, quantile: Any) -> Any:
    """``|return - quantile|``, which the median minimises."""
    return np.abs(returns - quantile)


def joint_loss(returns: Any, quantile: Any, shortfall: Any, p: float) -> Any:
    """Fissler and Ziegel's (2016) loss of degree zero, which the true quantile and shortfall minimise.

    ``(q - max(q - r, 0) / p) / e + ln(-e) - 1``, for a return ``r``, its quantile ``q`` and its shortfall
    ``e``.

    Args:
        returns: The returns.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        shortfall: The forecast mean return below the quantile, which must be negative: pass ``-ES``.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.

    Returns:
        A loss a day; lower is better. Differences between models do not depend on the units of the returns.

    Example:
        >>> joint_loss(pd.Series([1.0, -3.0]), -2.0, -2.5, 0.025).round(2).tolist()
        [0.72, 16.72]
    """
    return (quantile - np.maximum(quantile - returns, 0) / p) / shortfall + np.log(-shortfall) - 1
