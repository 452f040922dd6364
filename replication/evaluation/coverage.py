"""Tests of a quantile forecast: are its exceedances as frequent as promised, and independent?

Every forecast here is a return, so it is negative in the lower tail: value at risk is ``-quantile`` and
expected shortfall is ``-shortfall``.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from replication.errors import InputError


class Outcome(NamedTuple):
    """A test's statistic and p-value; both are NaN where the sample cannot support the test."""

    statistic: float
    pvalue: float


def check_probability(p: float) -> None:
    """Refuse anything but the probability of a lower tail."""
    if not 0 < p <= 0.5:
        raise InputError(f"p is the probability of the lower tail, such as 0.01 for a 99% VaR; got {p}")


def align(**columns: Any) -> pd.DataFrame:
    """The days on which every input is known, in time order. Series meet on dates, arrays by position."""
    dated = [column for column in columns.values() if isinstance(column, pd.Series)]
    if any(not column.index.is_unique for column in dated):
        raise InputError("a date is repeated in the returns or the forecasts")
    try:
        frame = pd.DataFrame(columns, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{', '.join(columns)} must be numbers for the same days: {error}") from error
    missing = np.isnan(frame.to_numpy()).any(axis=1)
    if missing.any():
        frame = frame[~missing]
    if frame.empty:
        raise InputError("no day has both a return and a forecast")
    if np.isinf(frame.to_numpy()).any():
        raise InputError("the returns or the forecasts hold an infinite value")
    return frame if frame.index.is_monotonic_increasing else frame.sort_index()


def _hits(returns: Any, quantile: Any) -> np.ndarray:
    """True on the days whose return fell below the forecast quantile."""
    returns, quantile = align(returns=returns, quantile=quantile).to_numpy().T
    return returns < quantile


def kupiec(returns: Any, quantile: Any, p: float) -> Outcome:
    """Kupiec's (1995) test that exceedances, days with ``return < quantile``, have probability ``p``.

    With ``x`` of them in ``n`` days and ``l(q) = x ln q + (n - x) ln(1 - q)``, the likelihood ratio
    ``2 (l(x / n) - l(p))`` is χ² with one degree of freedom. Too few exceedances reject as well as too many.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.

    Returns:
        ``statistic`` and ``pvalue``.

    Example:
        >>> round(kupiec(np.r_[[-3.0] * 7, [0.0] * 243], -2.0, 0.01).pvalue, 3)
        0.019
    """
    check_probability(p)
    hits = _hits(returns, quantile)
    ratio = max(2 * (_bernoulli(hits) - _bernoulli(hits, p)), 0.0)
    return Outcome(ratio, float(special.chdtrc(1, ratio)))


def christoffersen(returns: Any, quantile: Any, p: float) -> Outcome:
    """Christoffersen's (1998) test that exceedances have probability ``p`` whatever happened the day before.

    The statistic of this test of conditional coverage is that of :func:`kupiec` plus that of
    :func:`generalized_markov` with one lag, and is χ² with two degrees of freedom.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.

    Returns:
        ``statistic`` and ``pvalue``.

    Example:
        The number of exceedances is right, but they come in a row.

        >>> christoffersen(np.r_[[0.0] * 200, [-3.0] * 4, [0.0] * 196], -2.0, 0.01).pvalue < 0.01
        True
    """
    check_probability(p)
    ratio = kupiec(returns, quantile, p).statistic + generalized_markov(returns, quantile, lags=1).statistic
    return Outcome(ratio, float(special.chdtrc(2, ratio)))


def generalized_markov(returns: Any, quantile: Any, *, lags: int = 5, p: float | None = None) -> Outcome:
    """Pajhede's (2017) test: is an exceedance as likely within ``lags`` days of another as at other times?

    The likelihood ratio of two rates against one is χ² with one degree of freedom.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        lags: How many days count as recent.
        p: If given, both rates must also equal it, which adds a degree of freedom.

    Returns:
        ``statistic`` and ``pvalue``, which are NaN with no more days than lags.

    Example:
        >>> returns = np.r_[[0.0] * 200, [-3.0, 0.0, 0.0] * 4, [0.0] * 188]
        >>> [generalized_markov(returns, -2.0, lags=lags).pvalue < 0.01 for lags in (1, 5)]
        [False, True]
    """
    if lags < 1:
        raise InputError("lags must be at least 1")
    if p is not None:
        check_probability(p)
    hits = _hits(returns, quantile)
    if len(hits) <= lags:
        return Outcome(np.nan, np.nan)
    recent = np.lib.stride_tricks.sliding_window_view(hits[:-1], lags).any(axis=1)
    today = hits[lags:]
    ratio = max(2 * (_bernoulli(today[recent]) + _bernoulli(today[~recent]) - _bernoulli(today, p)), 0.0)
    return Outcome(ratio, float(special.chdtrc(1 if p is None else 2, ratio)))


def geometric(returns: Any, quantile: Any, *, p: float | None = None) -> Outcome:
    """The geometric duration test: does the chance of an exceedance fade with the time since the last?

    ``d`` days after the last exceedance the next has probability ``a d^(b - 1)`` with ``b <= 1``, and
    independence is ``b = 1``. That is the edge of the parameter space, so the likelihood ratio is an even
    mixture of χ²₀ and χ²₁. The spells before the first and after the last exceedance are censored. This is a
    reconstruction: Małecka (2022) was not available to us, and the mixtures follow from the boundary.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        quantile: The forecast ``p``-quantile of each return, negative in the lower tail: pass ``-VaR``.
        p: If given, ``a = p`` is tested too, and the mixture is of χ²₁ and χ²₂.

    Returns:
        ``statistic`` and ``pvalue``.

    Example:
        >>> geometric(np.r_[[0.0] * 200, [-3.0, 0.0, 0.0] * 4, [0.0] * 188], -2.0).pvalue < 0.05
        True
    """
    if p is not None:
        check_probability(p)
    hits = _hits(returns, quantile)
    days = np.arange(len(hits))
    last = np.maximum.accumulate(np.where(hits, days, -1))
    waited = days - np.r_[-1, last[:-1]]
    known = ~(hits & (hits.cumsum() == 1))  # the wait for the first exceedance began before the sample
    hits, waited = hits[known], waited[known]
    ratio = 2 * (_best_hazard(hits, waited) - _bernoulli(hits, p))
    if ratio < 1e-9:
        return Outcome(0.0, 1.0)
    upper = special.chdtrc(1, ratio) + (0.0 if p is None else special.chdtrc(2, ratio))
    return Outcome(ratio, float(upper / 2))


def _bernoulli(hits: np.ndarray, rate: float | None = None) -> float:
    """Log-likelihood of independent exceedances at ``rate``, by default their own."""
    count = int(hits.sum())
    if rate is None:
        rate = count / max(len(hits), 1)
    return float(special.xlogy(count, rate) + special.xlog1py(len(hits) - count, -rate))


def _best_hazard(hits: np.ndarray, waited: np.ndarray) -> float:
    """The largest log-likelihood of the hazard ``exp(level - decay ln d)``, which is concave in both."""
    from scipy import optimize  # slow to import, and only this test needs it

    flat = _bernoulli(hits)
    ended, survived = np.log(waited[hits]), np.log(waited[~hits])
    if not len(ended) or not len(survived) or ended.mean() >= survived.mean():
        return flat  # the slope at decay = 0 points out of the parameter space

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        level, decay = point
        hazard = np.exp(level - decay * survived)
        odds = hazard / (1 - hazard)
        value = (level - decay * ended).sum() + np.log1p(-hazard).sum()
        return -value, np.array([odds.sum() - len(ended), ended.sum() - odds @ survived])

    best = optimize.minimize(
        objective,
        [np.log(hits.mean()), 0.0],
        jac=True,
        method="L-BFGS-B",
        bounds=[(-30, -1e-6), (0, 30)],
        options={"ftol": 1e-13},
    )
    return max(-float(best.fun), flat)
