"""Tests of one forecast by regression: of a variance on its forecast, and of exceedances on their past."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import chdtrc

from replication.errors import InputError
from replication.evaluation.comparison import newey_west
from replication.evaluation.coverage import Outcome, align, check_probability


class MincerZarnowitz(NamedTuple):
    """The fitted line, its robust standard errors, and the Wald test that it is the 45-degree line."""

    intercept: float
    slope: float
    intercept_error: float
    slope_error: float
    r_squared: float
    statistic: float
    pvalue: float
    lags: int
    nobs: int


def mincer_zarnowitz(
    actual: Any, forecast: Any, horizon: int = 1, *, lags: int | None = None
) -> MincerZarnowitz:
    """The regression of Mincer and Zarnowitz (1969): is the forecast right on average, at every level?

    ``actual[t] = a + b forecast[t] + u[t]`` is fitted by least squares. The null is ``a = 0`` and ``b = 1``,
    and its Wald statistic, with Newey and West's covariance, is χ² with two degrees of freedom. A slope
    below 1 says that the forecast moves too much. The test rejects too often when the errors have heavy
    tails, as those of a variance do.

    Args:
        actual: What happened, such as the realized variance. Series are aligned on their dates.
        forecast: The forecast of it, in the same units.
        horizon: The days that each outcome spans, if the outcomes overlap.
        lags: The lags of the covariance; 0 gives White's. The default is the larger of ``horizon - 1``
            and the cube root of the number of days, rounded up.

    Returns:
        ``intercept``, ``slope``, ``intercept_error``, ``slope_error``, ``r_squared``, ``statistic``,
        ``pvalue``, ``lags`` and ``nobs``. A constant forecast has no slope, and its estimates are NaN.

    Example:
        >>> rng = np.random.default_rng(0)
        >>> variance = rng.uniform(0.5, 2, 2000)
        >>> realized = variance * rng.chisquare(20, 2000) / 20
        >>> test = mincer_zarnowitz(realized, 2 * variance)
        >>> round(test.slope, 1), test.pvalue < 0.01
        (0.5, True)
    """
    if horizon < 1 or (lags is not None and lags < 0):
        raise InputError("the horizon must be at least 1, and the lags at least 0")
    y, f = align(actual=actual, forecast=forecast).to_numpy().T
    n = len(y)
    lags = max(horizon - 1, int(np.ceil(np.cbrt(n)))) if lags is None else lags
    if n < lags + 3:
        raise InputError(f"the Mincer-Zarnowitz regression needs {lags + 3} days, but there are only {n}")
    if np.ptp(f) <= 1e-12 * np.abs(f).max():
        return MincerZarnowitz(np.nan, np.nan, np.nan, np.nan, np.nan, np.nan, np.nan, lags, n)

    # Regressing the error on the standardised forecast gives the same line, with orthonormal regressors.
    x = np.column_stack([np.ones(n), (f - f.mean()) / f.std()])
    bias = x.T @ (y - f) / n
    residuals = y - f - x @ bias
    covariance = newey_west(x * residuals[:, None], lags)
    if np.linalg.det(covariance / f.var()) > 0:
        statistic = float(bias @ np.linalg.solve(covariance, bias))
    else:  # the line fits exactly
        statistic = np.inf if bias.any() else 0.0

    to_line = np.array([[1, -f.mean() / f.std()], [0, 1 / f.std()]])
    intercept, slope = (to_line @ bias + [0, 1]).tolist()
    errors = np.sqrt(np.diag(to_line @ covariance @ to_line.T)).tolist()
    r_squared = float(1 - residuals.var() / y.var()) if y.var() else np.nan
    pvalue = float(chdtrc(2, statistic))
    return MincerZarnowitz(intercept, slope, errors[0], errors[1], r_squared, statistic, pvalue, lags, n)


def dynamic_quantile(returns: Any, quantile: Any, p: float, *, lags: int = 4) -> Outcome:
    """The dynamic quantile test of Engle and Manganelli (2004): can an exceedance be foreseen?

    ``hit[t] = 1{return[t] < quantile[t]} - p`` is regressed on ``X``: a constant, the last ``lags`` hits and
    the day's own quantile. The statistic ``hit' X (X'X)⁻¹ X' hit / (p (1 - p))`` is χ² with the rank of
    ``X``. This is their out-of-sample test, for returns that do not overlap. With fewer than about 20
    expected exceedances it rejects a true forecast too often.

    Args:
        returns: The returns. Series are aligned on their dates.
        quantile: The forecast ``p``-quantile of each return. It is negative in the lower tail: pass ``-VaR``.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.
        lags: The number of past hits among the regressors.

    Returns:
        ``statistic`` and ``pvalue``, which are NaN if there are no more days than regressors.

    Example:
        A constant quantile is right on average here, but its exceedances come together.

        >>> volatility = np.repeat([0.5, 1.5] * 5, 200)
        >>> returns = volatility * np.random.default_rng(0).standard_normal(2000)
        >>> dynamic_quantile(returns, np.quantile(returns, 0.05), 0.05).pvalue < 0.01
        True
        >>> dynamic_quantile(returns, -1.645 * volatility, 0.05).pvalue < 0.01
        False
    """
    check_probability(p)
    if lags < 0:
        raise InputError(f"lags must be at least 0, not {lags}")
    r, q = align(returns=returns, quantile=quantile).to_numpy().T
    if len(r) - lags <= lags + 2:
        return Outcome(np.nan, np.nan)
    hits = sliding_window_view((r < q) - p, lags + 1)
    today, past = hits[:, -1], hits[:, :-1]
    x = np.column_stack([np.ones(len(today)), past, q[lags:] / (np.abs(q).max() or 1.0)])
    slopes, _, rank, _ = np.linalg.lstsq(x, today, rcond=1e-10)
    statistic = float(today @ x @ slopes / (p * (1 - p)))
    return Outcome(statistic, float(chdtrc(rank, statistic)))
