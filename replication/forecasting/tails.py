"""From a variance forecast to value at risk and expected shortfall."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from replication.errors import InputError
from replication.evaluation.risk import filtered_historical, parametric, rescale, running_degrees_of_freedom
from replication.forecasting.days import MEMORY, Plan, has, sum_ahead
from replication.forecasting.paths import Path, scale_factors

FIRST_NU = 5.0
FEWEST_RESIDUALS = 100
# Towards 2, a t of unit variance collapses onto zero: a fatter tail would give a smaller value at risk.
LEAST_NU = 3.0
PATHS = 4096
PUSH = 0.75  # of the way to the normal's quantile
VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Risk:
    """Which loss is asked for, and where its distribution comes from.

    ``tails`` is "own" for each model's own errors and mean, or "normal" for normal errors and a zero mean.
    "empirical" takes the last ``memory`` returns, each divided by the volatility that was forecast for it;
    with ``smooth``, through a Pareto curve fitted to the worst of them.
    """

    level: float = 0.99
    tails: str = "own"
    side: str = "long"
    memory: int = MEMORY
    smooth: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.level, Real) and 0.5 < self.level < 1):
            raise InputError(f"--level is a confidence level between 0.5 and 1, like 0.99; not {self.level}")
        if self.tails not in ("own", "empirical", "normal"):
            raise InputError(f"tails is own, empirical or normal, not {self.tails!r}")
        if self.side not in ("long", "short"):
            raise InputError(f"--side is long or short, not {self.side!r}")

    @property
    def p(self) -> float:
        """The probability of a loss beyond the value at risk."""
        return round(1 - self.level, 12)

    @property
    def sign(self) -> int:
        """The position's return is this times the asset's."""
        return 1 if self.side == "long" else -1

    def source(self, path: Path) -> str:
        """Where a model's tail comes from."""
        return "empirical" if self.tails == "own" and path.empirical else self.tails


def tail_forecasts(
    path: Path, days: pd.DataFrame, plan: Plan, risk: Risk, shape: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The ``quantile`` and ``shortfall`` of the position's return over the horizon, on every row of ``days``.

    ``nu`` is the degrees of freedom behind them: infinite for the normal, and missing if they rest on neither
    it nor a t. An empirical tail over several days needs the ``shape`` that :func:`empirical_shape` gives.
    """
    if not has(days, "return"):  # a variance alone says nothing of the shape of the losses
        return pd.DataFrame(np.nan, days.index, ["quantile", "shortfall", "nu"])
    returns, variance = risk.sign * days["return"], path.variance.reindex(days.index)
    if risk.source(path) == "normal":
        return parametric(variance, risk.p).assign(nu=np.inf)
    if risk.source(path) == "empirical":
        return _empirical(returns, variance, plan, risk, shape)
    fits: Any = path.fits
    mean = risk.sign * plan.horizon * path.mean
    if plan.horizon > 1 and fits is not None and (path.law or path.nu is not None):
        tail = _simulated(fits, days.index[plan.first :], plan.horizon, risk)
        return tail.reindex(days.index).assign(nu=np.nan if path.nu is None else path.nu)
    if path.law:
        shock = risk.sign * fits.tail(risk.p if risk.side == "long" else risk.level).reindex(days.index)
        return rescale(variance, shock["quantile"], shock["shortfall"], mean=mean).assign(nu=np.nan)
    nu = _fitted_nu(returns, variance, plan.horizon) if path.nu is None else path.nu
    return parametric(variance, risk.p, mean=mean, nu=nu).assign(nu=nu)


def empirical_shape(carrier: Path, days: pd.DataFrame, plan: Plan, risk: Risk) -> pd.DataFrame:
    """The tail over the horizon in standard deviations, by filtered historical simulation of ``carrier``."""
    fits: Any = carrier.fits
    residuals = ((days["return"] - carrier.mean) / np.sqrt(fits.forecast())).reindex(days.index)
    ready = residuals.notna().rolling(risk.memory, 1).sum().shift().iloc[plan.first :] >= FEWEST_RESIDUALS
    tail = _simulated(fits, ready.index[ready], plan.horizon, risk, residuals)
    return tail.div(np.sqrt(carrier.variance), axis=0).reindex(days.index)


def _fitted_nu(returns: pd.Series, variance: pd.Series, horizon: int) -> pd.Series:
    """For a model without a distribution: a t fitted to the returns that had ended, over their volatility."""
    shocks = sum_ahead(returns, horizon) / np.sqrt(variance.where(variance > 0))
    fitted = running_degrees_of_freedom(shocks).where(shocks.notna().cumsum() >= FEWEST_RESIDUALS)
    return fitted.shift(horizon).fillna(FIRST_NU).clip(lower=LEAST_NU)


def _empirical(
    returns: pd.Series, variance: pd.Series, plan: Plan, risk: Risk, shape: pd.DataFrame | None
) -> pd.DataFrame:
    horizon = plan.horizon
    if shape is None and not risk.smooth:
        return filtered_historical(returns, variance, risk.p, window=risk.memory).assign(nu=np.nan)
    # An average's first forecasts rest on a return or two, and would put outliers into the tail.
    seasoned = variance.iloc[plan.earlier(risk.memory + horizon).start :].reindex(variance.index)
    if shape is None:
        tail = filtered_historical(returns, seasoned, risk.p, window=risk.memory, smooth=True)
    else:
        squares, past = sum_ahead(returns**2, horizon), seasoned.to_frame()
        factor = scale_factors(past, squares, horizon=horizon, window=risk.memory, min_obs=FEWEST_RESIDUALS)
        tail = rescale(variance * factor.iloc[:, 0], shape["quantile"], shape["shortfall"])
    early = parametric(variance, risk.p, nu=FIRST_NU).assign(nu=FIRST_NU)
    return tail.assign(nu=np.nan).where(tail["quantile"].notna(), early, axis=0)


def _draws(horizon: int, risk: Risk) -> tuple[np.ndarray, np.ndarray]:
    """Each simulated path's probabilities, a column a day, and its weight.

    Plain simulation would need 100,000 paths for each day and model. These are quasi-random, and pushed
    towards the loss with weights that undo the push (importance sampling), so a few thousand do as well.
    """
    from scipy.fft import idct
    from scipy.stats.qmc import Sobol  # slow to import, and one-day forecasts do without

    scores = ndtri(Sobol(horizon, seed=0).random(PATHS).clip(1e-9, 1 - 1e-9))
    push = risk.sign * PUSH * ndtri(risk.p)
    scores[:, 0] += push
    weights = np.exp(push**2 / 2 - push * scores[:, 0]) / PATHS
    # A rotation after which the first score, the most evenly spread, is the sum of the days' scores.
    return ndtr(idct(scores, norm="ortho")).clip(1e-12, 1 - 1e-12), weights


def _resampled(residuals: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """Draws from the residuals, with a variance of one and no mean: a chance mean would add up to a drift."""
    past = np.sort(residuals[~np.isnan(residuals)])
    return ((past - past.mean()) / (past.std() or 1)).take((uniforms * len(past)).astype(int))


def _simulated(
    fits: Any, days: pd.Index, horizon: int, risk: Risk, residuals: pd.Series | None = None
) -> pd.DataFrame:
    """The tail of the position's return over the horizon, from paths of the rolling ``fits``.

    The shocks follow their law, or are drawn from the standardised ``residuals`` before each day.
    """
    uniforms, weights = _draws(horizon, risk)
    found, step = np.empty((len(days), 2)), max(VALUES_AT_ONCE // (PATHS * horizon), 1)
    for start in range(0, len(days), step):
        some = days[start : start + step]
        if residuals is None:
            totals = fits.simulate_totals(horizon, days=some, uniforms=uniforms)
        else:
            pasts = (residuals.to_numpy()[:day][-risk.memory :] for day in residuals.index.get_indexer(some))
            shocks = np.array([_resampled(past, uniforms) for past in pasts])
            totals = fits.simulate_totals(horizon, days=some, shocks=shocks)
        values = risk.sign * totals.to_numpy()
        order = values.argsort(axis=1)
        rows, below = np.arange(len(some)), (weights[order].cumsum(axis=1) < risk.p).sum(axis=1)
        quantile = values[rows, order[rows, below.clip(max=PATHS - 1)]]
        beyond = np.minimum(values - quantile[:, None], 0) @ weights
        found[start : start + step] = np.column_stack([quantile, quantile + beyond / risk.p])
    return pd.DataFrame(found, days, ["quantile", "shortfall"])
