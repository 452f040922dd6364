"""A contest: named models rolled over one asset's days, then rescaled, combined, scored and backtested."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from replication.errors import InputError
from replication.evaluation.losses import qlike_score
from replication.forecasting.days import Plan, has, measure, sum_ahead
from replication.forecasting.entrants import Entrant, attempt, attempt_all, enter
from replication.forecasting.paths import Path, scale_factors
from replication.forecasting.scoring import Tails, backtest_each
from replication.forecasting.tails import Risk, empirical_shape, tail_forecasts

Loss = Callable[..., Any]
CARRIER = "gjr"  # the recursion that carries resampled shocks over several days
SLICES = 11
HORIZONS = (1, 2, 3, 5, 10, 15)


@dataclass(frozen=True, eq=False)
class Contest:
    """Forecasts of the variance summed over the plan's horizon, by the first day of that period.

    ``measure`` is the daily variance that they are scored against, and ``dates`` limits the days that are
    scored. Earlier forecasts still serve to rescale, and to estimate tails. Nothing here looks ahead.
    """

    days: pd.DataFrame
    plan: Plan
    paths: Mapping[str, Path]
    measure: pd.Series
    left_out: Mapping[str, str] = field(default_factory=dict)
    dates: tuple[Any, Any] = (None, None)

    @cached_property
    def variances(self) -> pd.DataFrame:
        """A column a model, on the index of ``days``; missing before the model's first forecast."""
        table = pd.DataFrame({name: path.variance for name, path in self.paths.items()}, self.days.index)
        return table.rename_axis(columns="model")

    @property
    def span(self) -> pd.DataFrame:
        """The rows of ``days`` that the contest is about."""
        return self.days.iloc[self.plan.first :].loc[slice(*self.dates)]

    @cached_property
    def outcome(self) -> pd.Series:
        """What each row of ``variances`` aims at."""
        return sum_ahead(self.measure, self.plan.horizon)

    @cached_property
    def returns(self) -> pd.Series:
        """The return over the period that starts on each day."""
        return sum_ahead(self.days["return"], self.plan.horizon)

    @cached_property
    def proxy(self) -> pd.Series:
        """The outcomes that are scored: those of the span that are known, and that every model forecasts."""
        return self._known(self.outcome)

    @property
    def doubtful(self) -> pd.Series:
        """The number of days of the span on which each model doubts its own forecast."""
        flags = {name: path.doubtful for name, path in self.paths.items() if path.doubtful is not None}
        counts = {name: int(flag.reindex(self.span.index).sum()) for name, flag in flags.items()}
        return pd.Series({name: counts.get(name, 0) for name in self.paths})

    def between(self, first: Any = None, last: Any = None) -> Self:
        """The same forecasts, scored from the date ``first`` to the date ``last``."""
        return replace(self, dates=(first, last))

    def among(self, names: Iterable[str]) -> Self:
        """The contest of these models alone."""
        return replace(self, paths={name: self.paths[name] for name in names})

    def adding(self, name: str, variance: pd.Series) -> Self:
        """The contest with one more column of forecasts."""
        return replace(self, paths={**self.paths, name: Path(variance.reindex(self.days.index))})

    def with_mean(self, name: str, members: Iterable[str] | None = None) -> Self:
        """The contest with the plain mean of ``members``, by default all the models, as one more."""
        return self.adding(name, self.variances[list(members or self.paths)].mean(axis=1, skipna=False))

    def rescaled(self, *, window: int | None = None, min_obs: int = 1) -> Self:
        """Each forecast times the mean of its earlier ratios of outcome to forecast."""
        horizon = self.plan.horizon
        factors = scale_factors(self.variances, self.outcome, horizon=horizon, window=window, min_obs=min_obs)
        scaled = self.variances * factors
        return replace(self, paths={k: replace(path, variance=scaled[k]) for k, path in self.paths.items()})

    def losses(self, loss: Loss = qlike_score) -> pd.DataFrame:
        """Each model's daily loss, by a function of ``evaluation.losses``."""
        forecasts = self.variances.loc[self.proxy.index]
        return loss(self.proxy, forecasts) if len(forecasts) else forecasts

    def level(self) -> pd.Series:
        """The mean forecast over the mean outcome."""
        return self.variances.loc[self.proxy.index].mean() / (self.proxy.mean() or np.nan)

    def tails(self, risk: Risk) -> Tails:
        """Each model's ``quantile`` and ``shortfall`` of the position's return, on the days of the span."""
        days, plan, shape = self.days, self.plan, None
        if plan.horizon > 1 and has(days, "return") and "empirical" in map(risk.source, self.paths.values()):
            shape = empirical_shape(enter(CARRIER, days, plan.earlier(risk.memory)), days, plan, risk)
        work = Parallel(-1 if plan.horizon > 1 else 1, prefer="threads")
        made = work(delayed(tail_forecasts)(path, days, plan, risk, shape) for path in self.paths.values())
        return {name: table.loc[self.span.index] for name, table in zip(self.paths, made, strict=True)}

    def relative_losses(self, name: str, risk: Risk, latest: pd.Series) -> pd.Series:
        """The last day's ``value_at_risk`` and ``expected_shortfall`` as shares of the position's value.

        ``latest`` has them as log returns in per cent. A quantile carries over directly, but a mean does not.
        So the tail is cut into slices, each half as likely as the last, and each slice's mean is converted.
        """
        alone = replace(self.among([name]), plan=replace(self.plan, first=len(self.days) - 1, lead=0))
        chances = risk.p / 2 ** np.arange(SLICES)
        deeper = [alone.tails(replace(risk, level=1 - p))[name]["shortfall"].iloc[-1] for p in chances[1:]]
        totals = chances * np.array([-latest["expected_shortfall"], *deeper])
        widths = -np.diff(chances, append=0)
        returns = np.array([-latest["value_at_risk"], *(-np.diff(totals, append=0) / widths)])
        losses = -risk.sign * np.expm1(risk.sign * returns / 100)
        return pd.Series({"value_at_risk": losses[0], "expected_shortfall": widths @ losses[1:] / risk.p})

    def backtests(self, risk: Risk, tails: Tails | None = None) -> pd.DataFrame:
        """A row a model, as ``scoring.backtest_each`` gives it. Pass the ``tails`` if they are made."""
        returns = risk.sign * self._known(self.returns)
        return backtest_each(returns, tails or self.tails(risk), risk.p, horizon=self.plan.horizon)

    def _known(self, outcome: pd.Series) -> pd.Series:
        return outcome.where(self.variances.notna().all(axis=1)).loc[self.span.index].dropna()


def hold(
    days: pd.DataFrame,
    entrants: Mapping[str, Entrant] | Iterable[str],
    plan: Plan,
    *,
    proxy: pd.Series | None = None,
    cache: bool | str = False,
    strict: bool = True,
) -> Contest:
    """Roll the ``entrants`` over ``days``, a table as :mod:`replication.forecasting.days` describes.

    ``entrants`` are models' names, or a mapping from the label that each should have. ``proxy`` is the daily
    variance to score against: by default ``rv``, or else the squared return. ``cache`` is as in the
    plan. A model without forecasts is an error, or with ``strict=False`` is left out with its reason.
    """
    labelled = entrants if isinstance(entrants, Mapping) else {name: name for name in entrants}
    plan = replace(plan, cache=cache)
    made = attempt_all(labelled, days, plan)
    left_out = {name: reason for name, reason in made.items() if isinstance(reason, str)}
    if strict and left_out:
        raise InputError("; ".join(f"{name}: {reason}" for name, reason in left_out.items()))
    paths = {name: path for name, path in made.items() if not isinstance(path, str)}
    return Contest(days, plan, paths, measure(days) if proxy is None else proxy, left_out)


def outlook(contest: Contest, name: str | None, entrants: Mapping[str, Entrant], year: int) -> pd.Series:
    """The annualised volatility that the model ``name`` expects over the next day, and so on up to a month.

    Each model is fitted once more, and its curve is made to pass through its forecast in
    the contest. A combination keeps the weights that it has there. Ready forecasts have no outlook.
    ``year`` is the number of trading days in one.
    """
    plan, month = contest.plan, max(round(year / 12), 1)
    horizons = pd.Index(sorted({*(h for h in HORIZONS if h < month), month, plan.horizon}), name="days")
    total = pd.Series(np.nan, horizons)
    if name is not None and not isinstance(entrants[name], pd.Series):
        members, latest = contest.paths[name].members, contest.variances.iloc[-1][[name]]
        shares = latest if members is None else members.prod(axis=1, skipna=False).dropna()
        curves = pd.DataFrame({k: _curve(entrants.get(k, k), contest, horizons) for k in shares.index})
        growth = (curves / curves.loc[plan.horizon]).dropna(axis=1)
        total = growth @ shares[growth.columns] * shares.sum() / (shares[growth.columns].sum() or np.nan)
    return np.sqrt(total.where(total > 0) * year / horizons).dropna().rename("annualised_volatility")


def _curve(entrant: Entrant, contest: Contest, horizons: pd.Index) -> pd.Series:
    """The variance over each horizon from the last day."""
    curve = pd.Series(np.nan, horizons)
    for horizon in horizons[::-1]:
        path = attempt(entrant, contest.days, Plan(contest.plan.window, len(contest.days) - 1, horizon))
        if isinstance(path, str):
            break
        if path.fits is not None:
            return path.fits.paths.iloc[-1].cumsum()[horizons]
        curve[horizon] = path.variance.iloc[-1]
    return curve
