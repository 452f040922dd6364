"""What the GARCH estimators return, on one sample and on a schedule."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from replication.errors import InputError
from replication.models.garch._engine.forecasts import Origins, Shocks, ahead, fitted, future_returns, origins
from replication.models.garch._engine.windows import Windows
from replication.models.garch.recursions import Values
from replication.models.inference import Estimates, LikelihoodEstimates, covariances
from replication.models.schedule import Rolling, Schedule, by_fit, require_count


def _days_ahead(horizon: int) -> pd.Index:
    return pd.RangeIndex(1, horizon + 1, name="horizon")


@dataclass(frozen=True, repr=False)
class _Forecasts(Estimates):
    model: Any
    next_mean: float
    next_variance: float
    intercept: float
    persistence: float
    _windows: Windows = field(compare=False)

    @property
    def returns(self) -> pd.Series:
        """The returns that were fitted."""
        return pd.Series(self._windows.returns, self._windows.index, name="return")

    def forecast(self, horizon: int = 1) -> pd.Series:
        """The variances of the shocks of the ``horizon`` days after the sample, indexed from 1."""
        require_count("horizon", horizon)
        params = dict(self.params)
        path = ahead(self._windows, params, origins(self._windows, params), horizon)[0]
        return pd.Series(path, _days_ahead(horizon), name="variance")

    def tail(self, p: float) -> tuple[float, float]:
        """The standardised shock's quantile at ``p``, and its mean below that, or above if ``p > 0.5``."""
        spec = self._windows.spec
        quantile, shortfall = spec.law.tail(p, *spec.shape(dict(self.params)))
        return float(quantile), float(shortfall)

    def simulate(
        self, horizon: int, *, paths: int = 10_000, seed: int = 0, shocks: Any = None, uniforms: Any = None
    ) -> pd.DataFrame:
        """Returns for the ``horizon`` days after the sample, a row per path.

        The standardised shocks are drawn from the fitted law, unless an array of paths by days gives them
        (``shocks``) or gives their probabilities under that law (``uniforms``).
        """
        windows, params = self._windows, dict(self.params)
        draws, start = Shocks(1, horizon, paths, seed, shocks, uniforms), origins(windows, params)
        returns = future_returns(windows.spec, windows.complete(params), *start[1:], draws, summed=False)[0]
        return pd.DataFrame(returns, columns=_days_ahead(horizon)).rename_axis("path")


@dataclass(frozen=True, repr=False)
class GarchFit(_Forecasts, LikelihoodEstimates):
    """A model of the GARCH family on one sample, with its likelihood.

    ``next_mean`` and ``next_variance`` are for the day after the sample. Each later day's expected variance
    is ``intercept`` plus ``persistence`` times the one before; in EGARCH that holds of its logarithm.
    """


@dataclass(frozen=True, repr=False)
class BoundedFit(_Forecasts):
    """A bounded M-estimate. ``objective`` is the mean loss, and ``bounded`` says which filter it uses."""

    objective: float
    bounded: bool


@dataclass(frozen=True)
class GarchRolling(Rolling):
    """Rolling forecasts that can also give each window's fitted values, its tails and simulated paths."""

    _windows: Windows = field(repr=False)
    _params: Values = field(repr=False)
    _origins: Origins = field(repr=False)

    @property
    def mean(self) -> pd.Series:
        """The mean return that goes with each day's forecast."""
        mu = self.params["mu"] if "mu" in self.params else 0 * self.paths[1]
        return (mu + np.r_[np.zeros(self.schedule.first), self._origins.drift]).rename("mean")

    @property
    def on_bound(self) -> pd.DataFrame:
        """Whether each constraint binds in the fit in force on each day."""
        binds = pd.DataFrame(self._windows.on_bound(self._params), dtype="boolean")
        return by_fit(binds, self.paths.index, self.schedule)

    def window_variances(self, last: int | None = None) -> np.ndarray:
        """A row per forecast day: the variances fitted to the days before it, newest last.

        A row holds a window's worth of days, or the ``last`` of them, with NaN in front if there are fewer.
        """
        return fitted(self._windows, self._params, self._width(last), shocks=False)

    def window_residuals(self, last: int | None = None) -> np.ndarray:
        """The standardised residuals of the same days as :meth:`window_variances`."""
        return fitted(self._windows, self._params, self._width(last), shocks=True)

    def tail(self, p: float) -> pd.DataFrame:
        """Each day's ``quantile`` and ``shortfall`` of the standardised shock, under that day's law."""
        spec, zero = self._windows.spec, np.zeros(len(self._windows.blocks))
        quantile, shortfall = spec.law.tail(p, *spec.shape(self._params))
        tails = pd.DataFrame({"quantile": zero + quantile, "shortfall": zero + shortfall})
        return by_fit(tails, self.paths.index, self.schedule)

    def simulate_totals(
        self,
        horizon: int,
        *,
        days: Any = None,
        paths: int = 2000,
        seed: int = 0,
        shocks: Any = None,
        uniforms: Any = None,
    ) -> pd.DataFrame:
        """The return over ``horizon`` days from each of ``days``, by default all that are forecast.

        There is a row per day and a column per path. Every day uses the same draws, given or made as for a
        single fit, unless ``shocks`` is an array of days by paths by days ahead.
        """
        index = self.paths.index[self.schedule.first :]
        rows = np.arange(len(index)) if days is None else index.get_indexer(days)
        if (rows < 0).any():
            raise InputError(f"there is no forecast for {pd.Index(days)[rows.argmin()]}")
        block, drift, state = (part[rows] for part in self._origins)
        params = {name: values[block] for name, values in self._windows.complete(self._params).items()}
        draws = Shocks(len(rows), horizon, paths, seed, shocks, uniforms)
        totals = future_returns(self._windows.spec, params, drift, state, draws, summed=True)
        return pd.DataFrame(totals[:, :, 0], index[rows]).rename_axis(columns="path")

    def _width(self, last: int | None) -> int:
        if last is not None:
            require_count("last", last)
        return last or self.schedule.window or len(self.paths) - 1


def rolling_fields(
    windows: Windows,
    schedule: Schedule,
    horizon: int,
    params: Values,
    objective: np.ndarray,
    converged: np.ndarray,
) -> dict[str, Any]:
    """The fields of a :class:`GarchRolling`, from the results of each block."""
    start, index = origins(windows, params), windows.index
    paths = np.vstack([np.full((schedule.first, horizon), np.nan), ahead(windows, params, start, horizon)])
    return {
        "paths": pd.DataFrame(paths, index, _days_ahead(horizon)),
        "params": by_fit(pd.DataFrame(params), index, schedule),
        "converged": by_fit(pd.Series(converged, dtype="boolean", name="converged"), index, schedule),
        "objective": by_fit(pd.Series(objective, name="objective"), index, schedule),
        "schedule": schedule,
        "_windows": windows,
        "_params": params,
        "_origins": start,
    }


def fit_fields(windows: Windows, params: Values) -> tuple[float, dict[str, Any]]:
    """The objective on a single window, and the fields that every fitted model reports."""
    spec, p = windows.spec, windows.complete(params)
    objective, scores, hessian = windows.derivatives(params)
    if spec.has_cusp:
        # The curvature at a peak depends on the one shock nearest to it. Rounded, it is an average over many.
        _, scores, hessian = windows.derivatives(params, rounding=0.25 / len(windows.returns))
    on_bound = tuple(name for name, binds in windows.on_bound(params).items() if binds[0])
    ((*_, path),) = windows.passes(params)
    means, variances = p["mu"] + path[:, 0], spec.recursion.variance(path[:, 1])
    return objective, {
        "params": pd.Series([p[name][0] for name in spec.names], spec.names, name="estimate"),
        "on_bound": on_bound,
        "variance": pd.Series(variances[:-1], windows.index, name="variance"),
        "residuals": pd.Series(windows.returns - means[:-1], windows.index, name="residual"),
        "covariances": _covariances(windows, params, hessian, scores, on_bound),
        "next_mean": float(means[-1]),
        "next_variance": float(variances[-1]),
        "intercept": float(spec.recursion.intercept(p)[0]),
        "persistence": float(spec.persistence(p)[0]),
        "_windows": windows,
    }


def _covariances(
    windows: Windows, params: Values, hessian: np.ndarray, scores: np.ndarray, on_bound: tuple[str, ...]
) -> dict[str, pd.DataFrame]:
    """Covariances with the binding constraints held, and with them the parameters that were not estimated."""
    names, axes, standard = windows.spec.names, windows.spec.axes, windows.to_standard(params)
    # The slopes of the constraints and of the change of units, by complex steps, which lose no digits.
    steps = dict(zip(names, np.eye(len(names)), strict=True))
    moved = standard | {name: standard[name] + 1e-30j * step for name, step in steps.items()}
    slack, converted = windows.slack(moved), windows.from_standard(moved)
    held = [np.imag(slack[name]) * 1e30 for name in on_bound]
    held += [step for name, step in steps.items() if name not in axes]
    place = np.array([[name == axis for axis in axes] for name in names], dtype=float)
    units = np.array([np.imag(converted[name]) * 1e30 for name in names])
    with np.errstate(invalid="ignore"):
        return covariances(place @ hessian @ place.T, scores @ place.T, names, np.array(held), units)
