"""The study's long computations. This module imports little, so that its cache seldom lapses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from replication._support.cache import cached
from replication.evaluation.risk import empirical_tail
from replication.models.garch.bounded import BoundedGarch, robust_mean, rolling_robust_mean
from replication.models.garch.model import Garch
from replication.models.garch.results import BoundedFit, GarchFit, GarchRolling
from replication.models.schedule import Schedule

Fit = GarchFit | BoundedFit
Data = tuple[pd.Series, pd.Series | None]  # the returns and, if the model takes them, the ranges
TIE = 1e-8  # where no shock reaches the bound the filters agree, and rounding must not choose


class Estimator(NamedTuple):
    """A model and, if it is robust, the arguments of its mean."""

    model: Garch | BoundedGarch
    mean: dict = {}


@cached
def fit(estimator: Estimator, data: Data) -> Fit:
    """One fit to all of the days given."""
    model, mean = estimator
    if isinstance(model, BoundedGarch):
        return model.fit(*data, mean=robust_mean(data[0], **mean))
    return model.fit(*data)


def searches(chosen: Estimator) -> dict[bool, Estimator]:
    """The minimisations behind a model, by whether the filter is bounded. Many share the plain one."""
    model, mean = chosen
    if not isinstance(model, BoundedGarch):
        return {False: chosen}
    plain = {False: Estimator(replace(model, filter="plain", cut=0.0), mean)}
    bounded = {True: Estimator(replace(model, filter="bounded"), mean)}
    return plain if model.filter == "plain" else plain | bounded


@cached
def _rolled(
    estimator: Estimator, data: Data, schedule: Schedule, horizon: int, p: float | None
) -> pd.DataFrame:
    """One of the :func:`searches` on every window."""
    (model, mean), (returns, ranges) = estimator, data
    rolled: GarchRolling
    if isinstance(model, BoundedGarch):
        means = rolling_robust_mean(returns, schedule, **mean)
        rolled = model.roll(returns, schedule, ranges, mean=means, horizon=horizon)
    else:
        rolled = model.roll(returns, schedule, ranges, horizon=horizon)
    days = rolled.params.assign(
        objective=rolled.objective,
        converged=rolled.converged.astype(float),
        variance=rolled.paths[1],
        week=rolled.paths[horizon],
        nu=rolled.params.get("nu", np.inf),
    ).iloc[schedule.first :]
    if p:
        days["fitted"] = rolled.window_variances(last=1)[:, 0]
        days["quantile"], days["shortfall"] = empirical_tail(rolled.window_residuals(), p)
    return days


def refit(
    estimator: Estimator, data: Data, schedule: Schedule, horizon: int, p: float | None
) -> pd.DataFrame:
    """A row for each forecast day: the estimates, and the ``variance`` forecast for that day.

    ``week`` is the forecast made ``horizon`` days before, and ``bounded`` says which filter won. With ``p``,
    a row also has its window's last ``fitted`` variance, and the ``quantile`` and ``shortfall`` of the
    window's standardised residuals.
    """
    days, *others = (
        _rolled(part, data, schedule, horizon, p).assign(bounded=float(bounded))
        for bounded, part in searches(estimator).items()
    )
    for other in others:
        days = days.mask(other["objective"] < days["objective"] - TIE, other, axis=0)
    return days.assign(week=days["week"].shift(horizon - 1))
