"""Heterogeneous autoregressions of realized variance: their regressors, rolling forecasts, and one fit.

A day with a missing measure is no target, and takes the regressors of the last measured day; the
averages run over measured days. A sum with at most a fifth of its days missing is scaled up to full length.
HAR-WLS and log-HAR treat an ``rv`` of zero as missing.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cache, partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from replication.errors import InputError
from replication.models.least_squares import trailing_means, window_regressions
from replication.models.schedule import Schedule, require_choice, require_count

# What each model puts in the place of yesterday's realized variance. HAR-RS-J has no positive
# jump, which is rs_plus - rs_minus - jump_minus.
DAILY_TERMS = {
    "HAR": (),
    "HAR-RS": ("rs_plus", "rs_minus"),
    "HAR-J": ("bv", "jump_plus", "jump_minus"),
    "HAR-RS-J": ("rs_plus", "rs_minus", "bv", "jump_minus"),
}
MODELS = tuple(DAILY_TERMS)
QUARTICITY, WEIGHTED, LOGARITHMIC = "HARQ", "HAR-WLS", "log-HAR"
NAMES = (*MODELS, QUARTICITY, WEIGHTED, LOGARITHMIC)
# Monday is the constant.
WEEKDAYS = ("tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
CALENDAR_WINDOWS = (1, 7, 30)
TRADING_WINDOWS = (1, 5, 22)
COVERAGE = 0.8
ROWS_PER_COEFFICIENT = 3
FILTERS = ("low", "range", "none")

Measures: TypeAlias = pd.DataFrame | pd.Series


class Design(NamedTuple):
    """Row ``t``: the regressors known before day ``t``, the outcome from that day on, and their weight."""

    x: np.ndarray
    y: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True)
class Har:
    """A heterogeneous autoregression (HAR) of realized variance on its recent averages, after Corsi (2009).

    ``rv[t] = const + b1 rv[t-1] + b2 (the last week's mean) + b3 (the last month's mean) + u[t]``. By
    ``name``::

        "HAR"       that regression                                       reads rv
        "HAR-RS"    yesterday's rv split into its two semivariances       and rs_plus, rs_minus
        "HAR-J"     ... into bipower variation and signed jumps           and rs_plus, rs_minus, bv
        "HAR-RS-J"  ... into both                                         and rs_plus, rs_minus, bv
        "HARQ"      a further term, yesterday's rv √rq                    and rq, on any scale
        "HAR-WLS"   each day's equation divided by yesterday's √rv
        "log-HAR"   the logarithm of the target and of each average

    "HAR-J" is that of Sarrafshirazi's thesis, with the signed jump ``rs_plus - rs_minus``. It is not the
    HAR-J of Bollerslev, Patton and Quaedvlieg (2016), which adds ``max(rv - bv, 0)``: build that with
    ``columns``. In plain NumPy: :mod:`replication.models.reference.har`.

    Args:
        name: One of the above, or any label for a plain HAR with ``columns``.
        windows: The rows in each average of ``rv``: ``CALENDAR_WINDOWS`` (1, 7, 30), ``TRADING_WINDOWS``
            (1, 5, 22) for an exchange-traded asset, or none if ``columns`` take their place.
        horizon: The days that the target spans, or how far ahead it lies.
        target: The "sum" of realized variance over ``horizon`` days, indexed by the first of them, or that of
            the single "day" ``horizon`` days ahead, indexed by that day.
        weekdays: Adds a constant for each day of the week on which the horizon can begin. It needs dates.
        columns: Further regressors: columns of the table of measures, each value known at the close of its
            own row. They are lagged for you, and never logged.
        burn_in: The first rows that are not fitted, so that models with different lags share one sample.
        filter: Which forecasts are replaced by the mean of the fitted targets: "low", those below all of
            them (never in log-HAR); "range", those above all of them too, which is the insanity filter of
            Bollerslev, Patton and Quaedvlieg; or "none".

    Example:
        Their continuous HAR averages bipower variation in place of ``rv``. Their full HARQ lets the weight
        of each average fall with its measurement error.

        >>> daily = realized_measures(simulate_jump_diffusion(400, seed=1, bars_per_day=48).bars)
        >>> for days in TRADING_WINDOWS:
        ...     mean = daily[["rv", "bv", "rq"]].rolling(days).mean()
        ...     daily[f"bv_{days}"], daily[f"q_{days}"] = mean["bv"], mean["rv"] * mean["rq"] ** 0.5
        >>> continuous = Har("CHAR", windows=(), columns=["bv_1", "bv_5", "bv_22"], filter="range")
        >>> fit_har(daily, continuous).params.round(2).to_dict()
        {'const': 0.0, 'bv_1': 0.51, 'bv_5': 0.41, 'bv_22': -0.19}
        >>> Har("HARQ-F", TRADING_WINDOWS, columns=["q_1", "q_5", "q_22"], filter="range").terms
        ['const', 'rv_1', 'rv_5', 'rv_22', 'q_1', 'q_5', 'q_22']
    """

    name: str = "HAR"
    windows: tuple[int, ...] = CALENDAR_WINDOWS
    horizon: int = 1
    target: Literal["sum", "day"] = "sum"
    weekdays: bool = False
    _: KW_ONLY
    columns: tuple[str, ...] = ()
    burn_in: int = 0
    filter: Literal["low", "range", "none"] = "low"

    def __post_init__(self) -> None:
        if isinstance(self.columns, str):
            raise InputError(f"columns is a list of names, such as [{self.columns!r}]")
        object.__setattr__(self, "columns", tuple(self.columns))
        if self.name not in NAMES and not self.columns:
            raise InputError(
                f"unknown HAR model {self.name!r}; choose from {', '.join(NAMES)}, or give its columns"
            )
        require_choice("filter", self.filter, FILTERS)
        if self.burn_in != 0:
            require_count("burn_in", self.burn_in)
        if self.target not in ("sum", "day"):
            raise InputError(f"target is 'sum' or 'day', not {self.target!r}")
        require_count("horizon", self.horizon)
        for window in self.windows:
            require_count("a HAR window", window)
        if not (self.windows or self.columns) or len(set(self.windows)) < len(self.windows):
            raise InputError(f"HAR needs at least one window and no two alike, not {self.windows}")
        if len(set(self.terms)) < len(self.terms):
            raise InputError(f"two regressors have the same name: {', '.join(self.terms)}")

    @property
    def terms(self) -> list[str]:
        """Names of the coefficients, in order."""
        average = "log_rv" if self.name == LOGARITHMIC else "rv"
        averages = [f"{average}_{window}" for window in self._averages]
        return ["const", *self._daily, *averages, *self.columns, *(WEEKDAYS if self.weekdays else ())]

    @property
    def _daily(self) -> tuple[str, ...]:
        return ("rv_root_rq",) if self.name == QUARTICITY else DAILY_TERMS.get(self.name, ())

    @property
    def _averages(self) -> list[int]:
        return [window for window in self.windows if window > 1 or not DAILY_TERMS.get(self.name)]

    @property
    def _delay(self) -> int:
        """Days from the first unknown day to the day that indexes the target."""
        return self.horizon - 1 if self.target == "day" else 0

    def regressors(self, measures: Measures) -> pd.DataFrame:
        """The regressors, on the row of the target they predict."""
        rows = _shift(self._design(measures).x, self._delay)
        return pd.DataFrame(rows, index=measures.index, columns=self.terms)

    def targets(self, measures: Measures) -> pd.Series:
        """What the forecast on each row aims at: a variance, also for log-HAR."""
        rv = self._usable(_column(measures, "rv"))
        return pd.Series(_shift(self._outcome(rv), self._delay), measures.index)

    def _usable(self, rv: np.ndarray) -> np.ndarray:
        return np.where(rv > 0, rv, np.nan) if self.name in (WEIGHTED, LOGARITHMIC) else rv

    def _outcome(self, rv: np.ndarray) -> np.ndarray:
        if self.target == "sum" and self.horizon > 1:
            share = trailing_means(1.0 - np.isnan(rv), self.horizon)
            share[share < COVERAGE] = np.nan
            rv = self.horizon * trailing_means(np.nan_to_num(rv), self.horizon) / share
        return _shift(rv, 1 - self.horizon)

    def _design(self, measures: Measures) -> Design:
        if not (measures.index.is_monotonic_increasing and measures.index.is_unique):
            raise InputError("the realized measures must be in date order, one row a day")
        column = cache(partial(_column, measures))  # several terms read the same ones
        rv = self._usable(column("rv"))
        daily = [_daily_term(column, term) for term in self._daily]
        measured = ~np.isnan(sum(daily, rv))
        averages = [trailing_means(rv[measured], window) for window in self._averages]
        y = np.where(np.arange(len(rv)) < self.burn_in, np.nan, self._outcome(rv))
        if self.name == LOGARITHMIC:
            averages, y = [np.log(average) for average in averages], np.log(y)
        own = [column(name, variance=False)[measured] for name in self.columns]
        at_close = [np.ones(measured.sum()), *(term[measured] for term in daily), *averages, *own]
        weights = 1 / rv[measured] if self.name == WEIGHTED else at_close[0]

        # Day t gets the values of the last measured day before t, so nothing looks ahead.
        days_measured_before = np.cumsum(measured) - measured
        x = np.vstack([np.full(len(at_close), np.nan), np.transpose(at_close)]).take(days_measured_before, 0)
        if self.weekdays:
            x = np.column_stack([x, _weekday_dummies(measures.index)])
        return Design(x, y, np.append(np.nan, weights)[days_measured_before])

    def _variance(self, fitted: np.ndarray, residual_variance: np.ndarray | float) -> np.ndarray:
        """The forecast that a fitted value stands for. With normal errors, E exp(x) = exp(E x + s²/2)."""
        return np.exp(fitted + residual_variance / 2) if self.name == LOGARITHMIC else fitted

    def _filtered(self, raw: np.ndarray, lowest: Any, highest: Any) -> np.ndarray:
        """Which forecasts the filter replaces, given the lowest and the highest target that were fitted."""
        if self.filter == "range":
            return (raw <= 0) | (raw < lowest) | (raw > highest)
        # A regression in levels can fall to zero or below; one in logarithms cannot.
        return ((raw <= 0) | (raw < lowest)) & (self.filter == "low" and self.name != LOGARITHMIC)

    def _too_few(self, where: str, found: int, least: int) -> InputError:
        start = max(self.burn_in, *self.windows, 1)
        return InputError(
            f"{self.name} needs {least} usable days, after {start} days to start its averages "
            f"and {self.horizon} for its target; {where} {found}"
        )


def _weekday_dummies(index: pd.Index) -> np.ndarray:
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError("weekday terms need realized measures that are indexed by date")
    return 1.0 * np.equal.outer(index.day_of_week.to_numpy(), np.arange(1, 7))


def _shift(values: np.ndarray, days: int) -> np.ndarray:
    if not days:
        return values
    moved = np.full_like(values, np.nan)
    if days > 0:
        moved[days:] = values[:-days]
    else:
        moved[:days] = values[-days:]
    return moved


def _column(measures: Measures, name: str, *, variance: bool = True) -> np.ndarray:
    is_series = isinstance(measures, pd.Series)
    if name not in (["rv"] if is_series else measures.columns):
        raise InputError(f"this HAR model needs a table of realized measures with a column {name!r}")
    try:
        values: np.ndarray = (measures if is_series else measures[name]).to_numpy(np.float64, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers") from error
    if variance and ((values < 0) | (values == np.inf)).any():
        raise InputError(f"{name} is a variance, so it cannot be negative or infinite")
    if not variance and np.isinf(values).any():
        raise InputError(f"the regressor {name} cannot be infinite")
    return values


def _daily_term(column: Callable[[str], np.ndarray], term: str) -> np.ndarray:
    if term == "rv_root_rq":
        return column("rv") * np.sqrt(column("rq"))
    if not term.startswith("jump"):
        return column(term)
    signed = column("rs_plus") - column("rs_minus")
    return np.maximum(signed, 0) if term == "jump_plus" else np.minimum(signed, 0)


@dataclass(frozen=True)
class HarForecast:
    """Rolling forecasts on the input's index, NaN before the first.

    ``raw`` is what the regression gave; for log-HAR, exp(fitted value + half the window's residual variance).
    Where the model's ``filter`` catches that, ``variance`` has the window's mean target and ``replaced`` is
    true.
    """

    variance: pd.Series
    raw: pd.Series
    replaced: pd.Series
    params: pd.DataFrame


def forecast_har(
    measures: Measures, har: Har, schedule: Schedule, *, look_ahead: bool = False
) -> HarForecast:
    """Refit a HAR by least squares on a schedule, and forecast each later day.

    :class:`Har` has the equations. In plain NumPy: :mod:`replication.models.reference.har`.

    Args:
        measures: A table of daily realized measures, or a Series of ``rv`` if the model reads nothing else.
        har: The regression.
        schedule: A window counts targets, and ends with the last one that is complete when the forecast is
            made. One with under three usable rows a coefficient gives no forecast.
        look_ahead: Moves each window ``horizon - 1`` days later, onto targets that are not yet known. It
            exists to measure what that is worth.

    Returns:
        ``variance``, the forecasts; ``raw``, the same before the filter; ``replaced``; and ``params``. Each
        is on the index of ``measures``, and NaN before the first forecast.

    Example:
        >>> daily = realized_measures(simulate_jump_diffusion(400, seed=1, bars_per_day=48).bars)
        >>> forecasts = forecast_har(daily, Har(), Schedule(window=250))
        >>> print(f"The last day's volatility: {forecasts.variance.iloc[-1] ** 0.5:.1%}")
        The last day's volatility: 2.1%
    """
    x, y, weights = har._design(measures)
    blocks = schedule.blocks(len(y))
    usable = ~np.isnan(x.sum(axis=1) + y)
    # The target of row t is complete on day t + horizon - 1, so a window ends that many rows earlier.
    overlap = 0 if look_ahead else har.horizon - 1
    usable_before = np.concatenate([[0], np.cumsum(usable)])
    starts, stops = (usable_before[np.maximum(edge - overlap, 0)] for edge in blocks.T[:2])
    least = ROWS_PER_COEFFICIENT * len(har.terms)
    if (stops - starts).max() < least:
        raise har._too_few("the fullest window has", (stops - starts).max(), least)

    def regress(*columns: np.ndarray) -> tuple[np.ndarray, ...]:
        return window_regressions(np.column_stack(columns).compress(usable, axis=0), starts, stops, least)

    weighted = (x * np.sqrt(weights)[:, None], y * np.sqrt(weights)) if har.name == WEIGHTED else (x, y)
    slopes, mean, lowest, residual_variance = regress(*weighted)
    ones, highest = x[:, 0], np.full(len(blocks), np.inf)
    if har.name == WEIGHTED or har.filter == "range":  # of the targets themselves, without weights or logs
        levels = np.exp(y) if har.name == LOGARITHMIC else y
        _, mean, lowest, _ = regress(ones, levels)
        highest = -regress(ones, -levels)[2] if har.filter == "range" else highest
    by_fit = np.column_stack([slopes, mean, lowest, highest, residual_variance])
    in_force = np.full((len(y), by_fit.shape[1]), np.nan)
    in_force[schedule.first :] = np.repeat(by_fit, blocks[:, 2] - blocks[:, 1], axis=0)
    params, (mean, lowest, highest, residual_variance) = in_force[:, :-4], in_force[:, -4:].T
    raw = har._variance((params * x).sum(axis=1), residual_variance)
    replaced = har._filtered(raw, lowest, highest)
    delay, index = har._delay, measures.index
    return HarForecast(
        variance=pd.Series(_shift(np.where(replaced, mean, raw), delay), index, name=har.name),
        raw=pd.Series(_shift(raw, delay), index, name=har.name),
        replaced=pd.Series(_shift(1.0 * replaced, delay) == 1, index, name=har.name),
        params=pd.DataFrame(_shift(params, delay), index, har.terms),
    )


@dataclass(frozen=True)
class HarFit:
    """Least-squares estimates. ``errors`` assume independent, homoskedastic residuals, ``hac_errors`` not.

    ``residuals`` are in logarithms for log-HAR. ``variance`` is the fitted variance on every row that has
    its regressors, with the targets' mean wherever ``replaced`` says that the filter caught it.
    """

    params: pd.Series
    errors: pd.Series
    pvalues: pd.Series
    hac_errors: pd.Series
    hac_pvalues: pd.Series
    hac_covariance: pd.DataFrame
    hac_lags: int
    adjusted_r2: float
    residuals: pd.Series
    regressors: pd.DataFrame
    variance: pd.Series
    replaced: pd.Series

    def summary(self) -> pd.DataFrame:
        """A row a coefficient."""
        return pd.DataFrame(
            {
                "estimate": self.params,
                "std_error": self.errors,
                "p_value": self.pvalues,
                "hac_std_error": self.hac_errors,
                "hac_p_value": self.hac_pvalues,
            }
        )


def fit_har(measures: Measures, har: Har, *, lags: int | None = None) -> HarFit:
    """Fit a HAR by least squares to every day that has its regressors and a target inside ``measures``.

    :class:`Har` has the equations. In plain NumPy: :mod:`replication.models.reference.har`.

    Args:
        measures: A table of daily realized measures, or a Series of ``rv`` if the model reads nothing else.
        har: The regression. A day of the week that never occurs gets no term.
        lags: The lags of the Newey-West (HAC) errors: by default twice the ``horizon - 1`` days that targets
            overlap, and at least ``4 (n / 100)^(2/9)``.

    Returns:
        ``params``, with ``errors`` and ``hac_errors`` and a ``summary()`` of them; ``adjusted_r2``;
        ``residuals``; and the fitted ``variance``.

    Example:
        >>> daily = realized_measures(simulate_jump_diffusion(400, seed=1, bars_per_day=48).bars)
        >>> fit_har(daily, Har("log-HAR")).params.round(2).to_dict()
        {'const': -2.31, 'log_rv_1': 0.4, 'log_rv_7': 0.37, 'log_rv_30': -0.08}
    """
    from statsmodels.regression.linear_model import WLS  # slow to import, and forecasts do without it

    design, index = har._design(measures), measures.index
    everywhere, outcomes, weights = (_shift(part, har._delay) for part in design)
    usable = ~np.isnan(everywhere.sum(axis=1) + outcomes)
    absent = har.weekdays & np.isin(har.terms, WEEKDAYS) & ~everywhere[usable].any(axis=0)
    terms, x, y = pd.Index(har.terms)[~absent], everywhere[usable][:, ~absent], outcomes[usable]
    least = ROWS_PER_COEFFICIENT * len(terms)
    if len(y) < least:
        raise har._too_few("there are", len(y), least)
    if lags is None:
        lags = min(max(2 * (har.horizon - 1), int(4 * (len(y) / 100) ** (2 / 9))), len(y) - 1)
    if not 0 <= lags < len(y):
        raise InputError(f"lags must lie between 0 and {len(y) - 1}, not {lags}")
    units = np.where(x.any(axis=0), np.abs(x).max(axis=0), 1)
    if np.linalg.matrix_rank(x / units) < x.shape[1]:
        raise InputError(f"the regressors of {har.name} are collinear in this sample")
    plain = WLS(y, x / units, weights=weights[usable]).fit()
    robust = plain.get_robustcov_results("HAC", maxlags=lags, use_t=False)
    raw = har._variance(everywhere[:, ~absent] @ (plain.params / units), plain.scale)
    levels = np.exp(y) if har.name == LOGARITHMIC else y
    replaced = har._filtered(raw, levels.min(), levels.max())
    return HarFit(
        params=pd.Series(plain.params / units, terms),
        errors=pd.Series(plain.bse / units, terms),
        pvalues=pd.Series(plain.pvalues, terms),
        hac_errors=pd.Series(robust.bse / units, terms),
        hac_pvalues=pd.Series(robust.pvalues, terms),
        hac_covariance=pd.DataFrame(robust.cov_params() / np.outer(units, units), terms, terms),
        hac_lags=lags,
        adjusted_r2=float(plain.rsquared_adj),
        residuals=pd.Series(plain.resid, index[usable]),
        regressors=pd.DataFrame(x, index[usable], terms),
        variance=pd.Series(np.where(replaced, levels.mean(), raw), index, name=har.name),
        replaced=pd.Series(replaced, index, name=har.name),
    )
