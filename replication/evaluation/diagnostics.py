"""Descriptive statistics and specification tests of one series.

Missing values are dropped. No result depends on the units of the series. The unit-root tests take
``tseries=True`` for the conventions of R's package of that name, which many papers report: its lag
rules and deterministic terms, and p-values that stop at the ends of its tables. Between those ends the
p-values are still MacKinnon's, and in mid-range they differ from R's interpolation by up to 0.11.

arch and much of SciPy take seconds to import, so only the functions that need them do.
"""

from itertools import combinations, combinations_with_replacement
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from replication.errors import InputError

MEMORY_BOUNDS = (-0.5, 1.5)


class Diagnostic(NamedTuple):
    """A test's statistic, its p-value and the number of lags it used."""

    statistic: float
    pvalue: float
    lags: int = 0


def observed(series: Any, least: int) -> np.ndarray:
    """The values that are not missing, which must be finite, vary, and number ``least`` or more."""
    values = np.asarray(series, dtype=float)
    if values.ndim != 1:
        raise InputError("Pass one series, not a table.")
    values = values[~np.isnan(values)]
    if np.isinf(values).any():
        raise InputError("The series holds an infinite value.")
    if len(values) < least:
        raise InputError(f"This statistic needs at least {least} observations; the series has {len(values)}.")
    if values.min() == values.max():
        raise InputError("The series is constant.")
    return values


def _scaled(series: Any, least: int) -> np.ndarray:
    values = observed(series, least)
    return values / values.std()


def describe(series: Any, *, excess: bool = True, moments: Literal["plain", "sample"] = "plain") -> pd.Series:
    """Count, extremes, median, mean, standard deviation, skewness and kurtosis.

    The last two are "plain" ratios of central moments or, with ``moments="sample"``, divide by powers of the
    standard deviation with ``n - 1``. With ``excess`` the kurtosis of a normal is 0, otherwise 3.
    """
    if moments not in ("plain", "sample"):
        raise InputError(f"moments is 'plain' or 'sample', not {moments!r}.")
    x = observed(series, 4)
    z = (x - x.mean()) / x.std(ddof=int(moments == "sample"))
    return pd.Series(
        {
            "n": len(x),
            "min": x.min(),
            "median": np.median(x),
            "mean": x.mean(),
            "max": x.max(),
            "std": x.std(ddof=1),
            "skewness": np.mean(z**3),
            "kurtosis": np.mean(z**4) - 3 * excess,
        },
        name=getattr(series, "name", None),
    )


def ljung_box(series: Any, *, lags: int, fitted: int = 0) -> Diagnostic:
    """The test of Ljung and Box (1978) that a series has no autocorrelation up to ``lags``.

    With ``c[k]`` the autocorrelation at lag ``k``, ``n (n + 2) sum(c[k]² / (n - k))`` is χ² with
    ``lags - fitted`` degrees of freedom.

    Args:
        series: The series. Missing values are dropped.
        lags: The number of autocorrelations.
        fitted: The number of ARMA parameters behind the series, if it is a residual.

    Returns:
        ``statistic``, ``pvalue`` and ``lags``.

    Example:
        >>> noise = np.random.default_rng(1).standard_normal(500)
        >>> [ljung_box(x, lags=10).pvalue < 0.01 for x in (noise, noise[1:] + noise[:-1])]
        [False, True]
    """
    if not 0 <= fitted < lags:
        raise InputError(f"Ljung-Box needs more lags ({lags}) than fitted parameters ({fitted}).")
    x = _scaled(series, lags + 2)
    x, n, each = x - x.mean(), len(x), np.arange(1, lags + 1)
    correlations = np.array([x[lag:] @ x[:-lag] for lag in each]) / (x @ x)
    statistic = n * (n + 2) * np.sum(correlations**2 / (n - each))
    return Diagnostic(float(statistic), float(chdtrc(lags - fitted, statistic)), lags)


def jarque_bera(series: Any) -> Diagnostic:
    """The test of Jarque and Bera (1980) that a series has a normal's skewness ``S`` and kurtosis ``K``.

    ``n (S² / 6 + (K - 3)² / 24)`` is χ² with two degrees of freedom.

    Args:
        series: The series. Missing values are dropped.

    Returns:
        ``statistic`` and ``pvalue``.

    Example:
        >>> rng = np.random.default_rng(1)
        >>> [jarque_bera(x).pvalue < 0.01 for x in (rng.standard_normal(500), rng.standard_t(4, 500))]
        [False, True]
    """
    z = _scaled(series, 4)
    z = z - z.mean()
    statistic = len(z) * (np.mean(z**3) ** 2 / 6 + (np.mean(z**4) - 3) ** 2 / 24)
    return Diagnostic(float(statistic), float(chdtrc(2, statistic)))


def shapiro_wilk(series: Any) -> Diagnostic:
    """Null: normality. The p-value is Royston's approximation, made for up to 5,000 observations."""
    from scipy import stats

    result = stats.shapiro(_scaled(series, 3))
    return Diagnostic(float(result.statistic), float(result.pvalue))


def _lagrange_multiplier(outcome: np.ndarray, regressors: np.ndarray, lags: int = 0) -> Diagnostic:
    """``n R²`` of a regression with a constant, against χ² with the rank of the regressors."""
    y, x = outcome - outcome.mean(), regressors - regressors.mean(axis=0)
    if not y.any():
        raise InputError("The squares of the series are constant.")
    norms = np.linalg.norm(x, axis=0)
    x = x / np.where(norms > 0, norms, 1)
    slopes, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-10)
    statistic = len(y) * np.sum((x @ slopes) ** 2) / (y @ y)
    return Diagnostic(float(statistic), float(chdtrc(rank, statistic)), lags)


def arch_lm(series: Any, *, lags: int = 12, demean: bool = True) -> Diagnostic:
    """Engle's (1982) Lagrange multiplier test that past squares of a series do not predict the next.

    ``n R²`` of the regression of ``x[t]²`` on its own last ``lags`` values is χ² with that many degrees of
    freedom.

    Args:
        series: Returns or residuals. Missing values are dropped.
        lags: The number of past squares.
        demean: Whether to subtract the mean before squaring.

    Returns:
        ``statistic``, ``pvalue`` and ``lags``.

    Example:
        >>> noise = np.random.default_rng(1).standard_normal(500)
        >>> [arch_lm(x).pvalue < 0.01 for x in (noise, noise * np.repeat([1, 3], 250))]
        [False, True]
    """
    if lags < 1:
        raise InputError(f"The ARCH test needs at least one lag, not {lags}.")
    x = _scaled(series, 2 * lags + 2)
    squares = np.lib.stride_tricks.sliding_window_view((x - demean * x.mean()) ** 2, lags + 1)
    return _lagrange_multiplier(squares[:, -1], squares[:, :-1], lags)


def white(residuals: Any, regressors: Any, *, squares: bool = True) -> Diagnostic:
    """White's test. Null: the regressors and their products do not predict the squared residual.

    ``squares=False`` keeps the cross-products only, as the formula ``~ .^2`` does in R. Redundant terms
    do not count as degrees of freedom.
    """
    errors = np.asarray(residuals, dtype=float)
    x = np.column_stack([np.asarray(regressors, dtype=float)])
    if len(x) != len(errors):
        raise InputError(f"There are {len(errors)} residuals but {len(x)} rows of regressors.")
    kept = ~np.isnan(errors) & np.isfinite(x).all(axis=1)
    errors, x = _scaled(errors[kept], 4), x[kept]
    x = x[:, np.ptp(x, axis=0) > 0]
    if not x.size:
        raise InputError("White's test needs a regressor that varies.")
    pairs = (combinations_with_replacement if squares else combinations)(range(x.shape[1]), 2)
    return _lagrange_multiplier(errors**2, np.column_stack([x, *(x[:, i] * x[:, j] for i, j in pairs)]))


def _short_lags(n: int) -> int:
    return int(4 * (n / 100) ** 0.25)


def _unit_root(test: Any, limits: tuple[float, float] | None) -> Diagnostic:
    pvalue = test.pvalue if limits is None else np.clip(test.pvalue, *limits)
    return Diagnostic(float(test.stat), float(pvalue), int(test.lags))


def adf(series: Any, *, lags: int | None = None, tseries: bool = False) -> Diagnostic:
    """Augmented Dickey-Fuller. Null: a unit root. Lags are chosen by AIC unless given.

    With ``tseries``: a trend beside the constant, and ``(n - 1)^(1/3)`` lags, rounded down.
    """
    from arch.unitroot import ADF

    x = _scaled(series, 20 + 2 * (lags or 0))
    if tseries:
        lags = int((len(x) - 1) ** (1 / 3)) if lags is None else lags
        return _unit_root(ADF(x, lags=lags, trend="ct"), (0.01, 0.99))
    return _unit_root(ADF(x, lags=lags), None)


def phillips_perron(series: Any, *, lags: int | None = None, tseries: bool = False) -> Diagnostic:
    """Phillips-Perron Z-tau. Null: a unit root.

    With ``tseries``: Z-alpha, a trend beside the constant, and ``4 (n / 100)^(1/4)`` lags.
    """
    from arch.unitroot import PhillipsPerron

    x = _scaled(series, 20 + (lags or 0))
    if tseries:
        lags = _short_lags(len(x) - 1) if lags is None else lags
        return _unit_root(PhillipsPerron(x, lags=lags, trend="ct", test_type="rho"), (0.01, 0.99))
    return _unit_root(PhillipsPerron(x, lags=lags), None)


def kpss(series: Any, *, lags: int | None = None, tseries: bool = False) -> Diagnostic:
    """KPSS. Null: stationarity, so a small p-value is evidence *against* it.

    With ``tseries``: ``4 (n / 100)^(1/4)`` lags, and a p-value between 0.01 and 0.1.
    """
    from arch.unitroot import KPSS

    x = _scaled(series, 20 + (lags or 0))
    if tseries:
        lags = _short_lags(len(x)) if lags is None else lags
    return _unit_root(KPSS(x, lags=lags), (0.01, 0.1) if tseries else None)


class Memory(NamedTuple):
    """An estimate of ``d``, its asymptotic standard error, and the number of frequencies behind it."""

    d: float
    standard_error: float
    frequencies: int

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval."""
        half = float(ndtri(0.975)) * self.standard_error
        return self.d - half, self.d + half


def local_whittle(series: Any, *, frequencies: int | None = None) -> Memory:
    """The local Whittle estimate of the long-memory parameter ``d`` (Robinson, 1995).

    It minimises ``ln mean(w^(2d) I) - 2d mean(ln w)`` over the ``m`` lowest frequencies ``w`` of the
    periodogram ``I``, which fits a spectrum proportional to ``w^(-2d)``. Short memory is ``d = 0``, and the
    series is stationary for ``d < 1/2``. The search runs from -0.5 to 1.5, but the estimator is consistent
    only below 1, and its standard error holds below 3/4.

    Args:
        series: The series. Missing values are dropped.
        frequencies: The number ``m`` of frequencies; by default ``n^0.65``.

    Returns:
        ``d``, its ``standard_error`` ``1 / (2 √m)``, its 95% ``interval``, and ``frequencies``.

    Example:
        >>> noise = np.random.default_rng(1).standard_normal(5000)
        >>> [f"{local_whittle(x).d:.2f}" for x in (noise, noise.cumsum())]
        ['0.02', '0.96']
    """
    from scipy.optimize import minimize_scalar

    x = observed(series, 16)
    n = len(x)
    m = int(n**0.65) if frequencies is None else frequencies
    if not 2 <= m <= n // 2:
        raise InputError(f"frequencies must lie between 2 and {n // 2}, half the sample; got {m}.")
    periodogram = np.abs(np.fft.rfft((x - x.mean()) / x.std())[1 : m + 1]) ** 2
    logs = np.log(np.arange(1, m + 1))
    logs -= logs.mean()
    best = minimize_scalar(
        lambda d: np.log(np.mean(periodogram * np.exp(2 * d * logs))),
        bounds=MEMORY_BOUNDS,
        method="bounded",
        options={"xatol": 1e-9},
    )
    return Memory(float(best.x), 0.5 / m**0.5, m)
