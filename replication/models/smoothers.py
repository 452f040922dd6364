"""Moving averages, as summaries of the past and as variance forecasts.

A moving average has no view on how variance will change, so its forecast is the same at every
``horizon``. Days without a return (NaN) are passed over.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from replication._support.compiled import jit
from replication.errors import InputError
from replication.models.schedule import require_count
from replication.models.selection import Aggregation, Selection, aggregate, select

# Klemelä's (2017) grids of memories, for horizons of one day and of ten.
MEMORIES = (5, 10, 20, 30, 40)
LONG_MEMORIES = (20, 30, 40, 60, 80, 100, 120, 140, 200, 300)


def _values(series: pd.Series) -> np.ndarray:
    values = series.to_numpy(dtype=float, copy=True)
    if np.isinf(values).any():
        raise InputError(f"the series is infinite at {series.index[np.isinf(values)][0]}")
    return values


def _decay(memory: float) -> float:
    if not 0 < memory < np.inf:
        raise InputError(f"the memory must be a positive number of days, not {memory}")
    return float(np.exp(-1 / memory))


def exponential_smooth(values: pd.Series, *, memory: float) -> pd.Series:
    """The mean of the values up to and including day ``t``, with weights ``exp(-(t - i) / memory)``.

    The weights are normalised to sum to one on every day, so no start value is needed.
    """
    series = pd.Series(_values(values), index=values.index, name=values.name)
    return series.ewm(alpha=1 - _decay(memory), adjust=True, ignore_na=True).mean()


def sma_variance(returns: pd.Series, *, window: int, horizon: int = 1) -> pd.Series:
    """Forecast the variance by a simple moving average: the mean of the last ``window`` squared returns.

    In plain NumPy: :mod:`replication.models.reference.smoothers`.

    Args:
        returns: The returns. Missing ones are passed over.
        window: The number of days in the average.
        horizon: How many days before its own day each forecast is made.

    Returns:
        The forecasts, indexed by the day that each is for, and NaN until there is a whole window.

    Example:
        >>> sma_variance(pd.Series([1.0, -3.0, 1.0, 2.0]), window=2).tolist()
        [nan, nan, 5.0, 5.0]
    """
    require_count("window", window)
    require_count("horizon", horizon)
    squares = pd.Series(_values(returns) ** 2)
    means = squares.dropna().rolling(window).mean().reindex(squares.index).ffill()
    return means.shift(horizon).set_axis(returns.index).rename("forecast")


@jit
def _ewma(returns: np.ndarray, decay: float, shift: float, warmup: int) -> np.ndarray:
    """The average at the close of each day."""
    path = np.full(len(returns), np.nan)
    level, seen = 0.0, 0
    for t in range(len(returns)):
        if not np.isnan(returns[t]):
            seen += 1
            if seen <= warmup:
                level += returns[t] ** 2 / warmup
            else:
                level = decay * level + (1 - decay) * (returns[t] - shift * np.sqrt(level)) ** 2
        if seen >= warmup:
            path[t] = level
    return path


def ewma_variance(
    returns: pd.Series, *, decay: float = 0.94, shift: float = 0.0, horizon: int = 1, warmup: int = 20
) -> pd.Series:
    """Forecast the variance by an exponentially weighted moving average (EWMA).

    ``f[t+1] = decay f[t] + (1 - decay) (r[t] - shift √f[t])²``. The defaults give the RiskMetrics average,
    and the shift is that of Klemelä (2017). In plain NumPy: :mod:`replication.models.reference.smoothers`.

    Args:
        returns: The returns. Missing ones are passed over.
        decay: The weight of the last forecast.
        shift: If positive, falls count for more than rises. It also lifts the level, to about
            ``1 / (1 - shift²)`` times the variance.
        horizon: How many days before its own day each forecast is made.
        warmup: The recursion starts from the mean of this many squared returns.

    Returns:
        The forecasts, indexed by the day that each is for, and NaN during the warm-up.

    Example:
        >>> ewma_variance(pd.Series([1.0, -3.0, 1.0, 2.0]), decay=0.5, warmup=1).tolist()
        [nan, 1.0, 5.0, 3.0]
    """
    require_count("horizon", horizon)
    require_count("warmup", warmup)
    if not 0 <= decay <= 1:
        raise InputError(f"the decay must lie between 0 and 1, not {decay}")
    if not abs(shift) < 1:
        raise InputError(f"the shift must lie between -1 and 1, or the average explodes; it is {shift}")
    path = _ewma(_values(returns), float(decay), float(shift), int(warmup))
    return pd.Series(path, index=returns.index, name="forecast").shift(horizon)


def ewma_candidates(
    returns: pd.Series, *, memories: Sequence[float] = MEMORIES, **settings: Any
) -> pd.DataFrame:
    """One :func:`ewma_variance` with these ``settings`` for each memory ``g``, with decay ``exp(-1 / g)``."""
    columns = {memory: ewma_variance(returns, decay=_decay(memory), **settings) for memory in memories}
    return pd.DataFrame(columns, index=returns.index).rename_axis(columns="memory")


def cross_validated_ewma(returns: pd.Series, *, horizon: int = 1, **settings: Any) -> Selection:
    """Each day, the one of :func:`ewma_candidates` with the least squared error so far."""
    candidates = ewma_candidates(returns, horizon=horizon, **settings)
    return select(candidates, candidates.sub(returns**2, axis=0) ** 2, horizon=horizon)


def aggregated_ewma(
    returns: pd.Series, *, horizon: int = 1, rate: float | None = None, **settings: Any
) -> Aggregation:
    """:func:`ewma_candidates`, weighted by ``exp(-rate * squared error so far)``.

    ``rate=1`` is the rule of Klemelä (2017) and Pan (2026), whose weights depend on the units of the
    returns. The default rate does not; see :func:`replication.models.selection.aggregate`.
    """
    candidates = ewma_candidates(returns, horizon=horizon, **settings)
    return aggregate(candidates, candidates.sub(returns**2, axis=0) ** 2, horizon=horizon, rate=rate)
