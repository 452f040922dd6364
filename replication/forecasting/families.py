"""How each family of models is fitted once, and rolled over the days.

``fit_*(days, **settings)`` returns an :class:`Estimate`, and ``roll_*(days, plan, **settings)`` a ``Path``.
``days`` is the table of :mod:`replication.forecasting.days`, for a fit with its empty last row. Neither may
read a day to forecast that day or an earlier one. ``FAMILIES``, at the end, lists the pairs.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path as File
from typing import Any

import numpy as np
import pandas as pd

from replication._support.cache import remembered
from replication._support.fingerprint import code_digest
from replication.data.calendar import trades_weekends
from replication.errors import InputError
from replication.evaluation.losses import qlike_score
from replication.forecasting.days import (
    MEMORY,
    SHORTEST_START,
    USUAL_WINDOW,
    Plan,
    has,
    lack,
    measure,
    sum_ahead,
)
from replication.forecasting.paths import Path, collapses, scale_factors
from replication.forecasting.registry import MODELS, Model
from replication.models.garch.bounded import BoundedGarch, robust_mean, rolling_robust_mean
from replication.models.garch.bounded_loss import loss_bound
from replication.models.garch.laws import LAWS
from replication.models.garch.model import KIND_NAMES, LAW_NAMES, Garch, estimator, rank_by_bic
from replication.models.garch.results import BoundedFit, GarchFit
from replication.models.har import CALENDAR_WINDOWS, TRADING_WINDOWS, Design, Har, forecast_har
from replication.models.har import fit_har as least_squares
from replication.models.kernel import BANDWIDTHS, kernel_forecasts, kernel_states
from replication.models.selection import Selection, select
from replication.models.smoothers import aggregated_ewma, cross_validated_ewma, ewma_variance, sma_variance


@dataclass(frozen=True)
class Estimate:
    """A model on the whole sample. ``variance`` ends with the next day's; ``method`` is a sentence."""

    params: pd.Series
    variance: pd.Series
    method: str
    std_errors: pd.Series | None = None
    loglik: float | None = None
    converged: bool = True
    on_bound: tuple[str, ...] = ()
    statistics: dict[str, float] = field(default_factory=dict)
    nobs: int | None = None  # unless every return is used
    spiked: bool = False  # the errors are a spike at zero


# The GARCH family by maximum likelihood. The settings are those of ``Garch``, and ``driver``.

LIKELIHOOD = "Maximum likelihood, with robust (sandwich) standard errors."
# Below these shapes, errors of unit variance have nearly all their probability at zero.
SPIKES = {"t": 2.1, "ged": 0.35}


def _drivers(days: pd.DataFrame, model: Garch, driver: str) -> pd.Series | None:
    """What a range model takes for each day's variance. The squared return stands in for a missing one."""
    return days[driver].fillna(days["return"] ** 2) if model.kind == "range" else None


def _spiked(model: Garch, params: Any) -> Any:
    return params.get("nu", np.inf) < SPIKES.get(model.dist.removeprefix("skew-"), 0)


def _estimate(days: pd.DataFrame, fitted: GarchFit | BoundedFit, method: str, **criteria: float) -> Estimate:
    variance = fitted.variance.reindex(days.index, fill_value=fitted.next_variance)
    found = Estimate(fitted.params, variance, method, fitted.std_errors("sandwich"))
    statistics = {**criteria, "persistence": fitted.persistence}
    return replace(found, converged=fitted.converged, on_bound=fitted.on_bound, statistics=statistics)


def fit_garch(days: pd.DataFrame, driver: str = "range", **settings: Any) -> Estimate:
    model, past = Garch(**settings), days.iloc[:-1]
    fitted = model.fit(past["return"], _drivers(past, model, driver))
    estimate = _estimate(days, fitted, LIKELIHOOD, aic=fitted.aic, bic=fitted.bic)
    return replace(estimate, loglik=fitted.loglik, spiked=bool(_spiked(model, fitted.params)))


def roll_garch(days: pd.DataFrame, plan: Plan, driver: str = "range", **settings: Any) -> Path:
    model, rows = Garch(**settings), days.iloc[plan.rows]
    rolled = model.roll(rows["return"], plan.schedule, _drivers(rows, model, driver), horizon=plan.horizon)
    plain = model.dist in ("normal", "t")
    return Path(
        rolled.total(plan.horizon),
        rolled.mean,
        rolled.params.get("nu", np.inf) if plain else None,
        ~rolled.converged,
        fits=rolled,
        law=None if plain else LAWS[model.dist].title,
        spiked=_spiked(model, rolled.params),
    )


def _choose(returns: pd.Series) -> tuple[dict[str, Any], str]:
    """The best by BIC of ARCH(1), GARCH and GJR under five laws: Sarrafshirazi's benchmark."""
    kind, law = rank_by_bic(returns).index[0]
    return asdict(estimator(kind, law)), f"BIC chose {KIND_NAMES[kind]} with {LAW_NAMES[law]} errors"


def fit_bic(days: pd.DataFrame) -> Estimate:
    settings, choice = _choose(days["return"].iloc[:-1])
    return replace(fit_garch(days, **settings), method=f"{choice}. {LIKELIHOOD}")


def roll_bic(days: pd.DataFrame, plan: Plan) -> Path:
    settings, choice = _choose(days["return"].iloc[: plan.first].iloc[-(plan.window or 0) :])
    path = replace(roll_garch(days, plan, **settings), remark=f"{choice} on the first window")
    # With any other choice, the name stands for a fitted t tail.
    return path if settings["kind"] != "arch" and not path.law else replace(path, nu=None, law=None)


# The bounded M-estimator, with the constants that Fiszeder, Małecka and Molnár (2024) set on four coins.

# The 0.9 and 0.99 quantiles of a shock over its variance, by kind of model and errors: from their Table 1.
QUANTILES = {
    ("garch", "normal"): (2.277, 12.686),
    ("garch", "t"): (2.199, 12.672),
    ("range", "normal"): (2.230, 9.344),
    ("range", "t"): (1.966, 8.472),
}
MAD_SCALE = 2.163
# They do not give the loss of their robust t models. Their Table 13 is reproduced by that of Boudt,
# Daníelsson and Laurent, with these degrees of freedom.
ROBUST_NU = 4.0


def robust_estimator(kind: str, dist: str, cut: float = 0.0) -> BoundedGarch:
    k, extreme = QUANTILES[kind, dist]
    loss, nu = ("boudt", ROBUST_NU) if dist == "t" else ("normal", None)
    return BoundedGarch(kind, k=k, a=loss_bound(extreme), cut=cut, dist=loss, nu=nu)


def fit_robust(days: pd.DataFrame, kind: str, dist: str, cut: float = 0.0) -> Estimate:
    model, returns = robust_estimator(kind, dist, cut), days["return"].iloc[:-1]
    mean = robust_mean(returns, threshold=model.k, mad_scale=MAD_SCALE)
    fitted = model.fit(returns, days["range"].iloc[:-1] if kind == "range" else None, mean=mean)
    chosen = "bounded" if fitted.bounded else "plain"
    method = (
        f"Bounded M-estimate around a robust mean, with the {chosen} filter and sandwich standard errors."
    )
    return _estimate(days, fitted, method)


def roll_robust(days: pd.DataFrame, plan: Plan, kind: str, dist: str, cut: float = 0.0) -> Path:
    model, returns = robust_estimator(kind, dist, cut), days["return"].iloc[plan.rows]
    ranges = days["range"].iloc[plan.rows] if kind == "range" else None
    mean = rolling_robust_mean(returns, plan.schedule, threshold=model.k, mad_scale=MAD_SCALE)
    rolled = model.roll(returns, plan.schedule, ranges, mean=mean, horizon=plan.horizon)
    return Path(rolled.total(plan.horizon), mean, model.nu or np.inf, ~rolled.converged, fits=rolled)


# Heterogeneous autoregressions of realized variance. ``weekdays`` adds a constant for each day of the week.
# ``None`` leaves that to the data: a fit goes by BIC, and a roll follows whichever of the two regressions has
# had the lower QLIKE so far. ``falls`` adds terms for negative returns. ``driver="range"`` puts the daily
# range in the place of realized variance, and ``calibrate`` then multiplies each forecast by the window's
# ratio of squared returns to ranges.

REPLACED = "the window's mean replaced a forecast below every value in the window"
MEASURED = {"rv": "realized variance", "range": "Parkinson's variance"}


class _HarWithFalls(Har):
    """Adds, for each window, the mean return over it if that is negative, and otherwise zero."""

    @property
    def terms(self) -> list[str]:
        return [*super().terms, *(f"fall_{window}" for window in self.windows)]

    def _design(self, measures: pd.DataFrame | pd.Series) -> Design:
        design = super()._design(measures)
        falls = [measures["return"].rolling(k).mean().shift().clip(upper=0) for k in self.windows]
        return design._replace(x=np.column_stack([design.x, *falls]))


def _regression(days: pd.DataFrame, horizon: int, name: str, falls: bool = False) -> Har:
    windows = CALENDAR_WINDOWS if trades_weekends(days.index[:-1]) else TRADING_WINDOWS
    return (_HarWithFalls if falls else Har)(name, windows, horizon)


def _level(days: pd.DataFrame, window: int | None) -> pd.Series:
    """The sum of the squared returns before each day, over the sum of the measure on the same days."""
    both = pd.DataFrame({"squares": days["return"] ** 2, "measure": days["rv"]})
    sums = both[both.notna().all(axis=1)].reindex(days.index).rolling(window or len(days), 1).sum().shift()
    return sums["squares"] / sums["measure"]


def fit_har(
    days: pd.DataFrame,
    weekdays: bool | None = False,
    driver: str = "rv",
    calibrate: bool = False,
    **terms: Any,
) -> Estimate:
    days = days.assign(rv=days[driver])
    har = _regression(days, 1, **terms)
    fitted = least_squares(days, replace(har, weekdays=bool(weekdays)))
    count = len(fitted.residuals)
    if weekdays is None and count >= 3 * (len(fitted.params) + 6):
        rival = least_squares(days, replace(har, weekdays=True))
        gain = count * np.log((fitted.residuals**2).sum() / (rival.residuals**2).sum())
        fitted = rival if gain > np.log(count) * (len(rival.params) - len(fitted.params)) else fitted
    method = f"Least squares on {count:,} days of {MEASURED[driver]}, with Newey-West standard errors."
    method += f" On {fitted.replaced.sum():,} of the days {REPLACED}." if fitted.replaced.any() else ""
    level = _level(days, None).iloc[-1] if calibrate else 1.0
    method += f" Its variances are multiplied by {level:.3g}, to match the squared returns." * calibrate
    statistics = {"adjusted_r2": fitted.adjusted_r2}
    return Estimate(
        fitted.params, level * fitted.variance, method, fitted.hac_errors, statistics=statistics, nobs=count
    )


def roll_har(
    days: pd.DataFrame,
    plan: Plan,
    weekdays: bool | None = False,
    driver: str = "rv",
    calibrate: bool = False,
    **terms: Any,
) -> Path:
    days = days.assign(rv=days[driver])
    har = _regression(days, plan.horizon, **terms)
    level = _level(days, plan.window) if calibrate else 1.0
    # A regression is cheap enough to run from the file's first window on, which gives it a long record.
    whole = replace(plan, first=min(plan.first, plan.window or plan.first), lead=0)
    schedule = whole.earlier(plan.lead).schedule
    made = forecast_har(days, replace(har, weekdays=bool(weekdays)), schedule)
    if weekdays is not None:
        return Path(level * made.variance, doubtful=made.replaced, doubt=REPLACED)
    try:
        rival = forecast_har(days, replace(har, weekdays=True), schedule)
    except InputError:  # the window is too short for so many terms
        rival = made
    both = pd.DataFrame({"plain": made.variance, "weekdays": rival.variance.fillna(made.variance)})
    losses = qlike_score(har.targets(days), both)
    best = select(both, losses, horizon=plan.horizon, default="plain")
    replaced = made.replaced.where(best.choice == "plain", rival.replaced)
    return Path(level * best.forecast, doubtful=replaced, doubt=REPLACED)


# Moving averages and kernel regressions. They have no window: each day they take in one more return.

FIXED = "Nothing is estimated."
TUNED = "Tuned each day on the squared errors so far; these are the settings for the next day."
FEWEST_PAIRS = 10
FIRST_FIT = 20, 100


def fit_averages(days: pd.DataFrame, rule: str, **settings: Any) -> Estimate:
    if rule == "best":
        best = cross_validated_ewma(days["return"], **settings)
        return Estimate(pd.Series({"memory": best.choice.iloc[-1], **settings}), best.forecast, TUNED)
    if rule == "weighted":
        mixed = aggregated_ewma(days["return"], **settings)
        weights = mixed.weights.iloc[-1].add_prefix("weight_")
        return Estimate(pd.Series({**weights, **settings}), mixed.forecast, TUNED)
    average: Any = sma_variance if rule == "window" else ewma_variance
    return Estimate(pd.Series(settings), average(days["return"], **settings), FIXED)


def roll_averages(days: pd.DataFrame, plan: Plan, **settings: Any) -> Path:
    return Path(plan.horizon * fit_averages(days, **settings).variance)


def _kernel(
    days: pd.DataFrame, state: str, plan: Plan, min_obs: int = FEWEST_PAIRS, first_fit: int | None = None
) -> Selection:
    """Forecasts of the sum of ``horizon`` squared returns, by the position of the last of them."""
    returns, variance = days["return"].reset_index(drop=True), None
    horizon = plan.horizon
    if state == "garch":
        third = min(plan.window or len(returns), len(returns)) // 3
        first = first_fit or min(max(third, FIRST_FIT[0]), FIRST_FIT[1])
        variance = roll(MODELS["garch"], days, replace(plan, first=first, horizon=1, lead=0)).variance
        variance = variance.reindex(days.index).reset_index(drop=True)
    returns = returns.reindex(range(len(returns) + horizon - 1))
    target = sum((returns.shift(lag) ** 2 for lag in range(1, horizon)), returns**2)
    states = kernel_states(returns, variance=variance)
    candidates = kernel_forecasts(states, target, BANDWIDTHS, horizon=horizon, min_obs=min_obs)
    return select(candidates, candidates.sub(target, axis="index") ** 2, horizon=horizon)


def fit_kernel(days: pd.DataFrame, state: str) -> Estimate:
    best = _kernel(days, state, Plan(USUAL_WINDOW, USUAL_WINDOW))
    variance = best.forecast.set_axis(days.index)
    return Estimate(pd.Series({"bandwidth": best.choice.iloc[-1]}), variance, TUNED)


def roll_kernel(days: pd.DataFrame, plan: Plan, state: str, **settings: int) -> Path:
    best = _kernel(days, state, plan, **settings)
    return Path(best.forecast.iloc[plan.horizon - 1 :].set_axis(days.index))


# A weighted mean of a fixed pool of models. ``benchmarks/combination.py`` measures it.

POOL = (
    "garch",
    "gjr-t",
    "aewma-agg",
    "kernel-ewma",
    "rgarch",
    "log-har-range",
    "garch-rv",
    "har-wls",
    "log-har",
)
RECORD = 500  # the days that set the weights, and the levels
RATE = 0.5
FEWEST_RATIOS = 10
WEIGHTED = (
    "A mean of several models, weighted by their last 500 days; these are the weights for the next day. "
    "Each day's variance is a forecast from earlier days."
)


def record_weights(
    variances: pd.DataFrame, outcome: pd.Series, *, horizon: int, window: int, rate: float
) -> pd.DataFrame:
    """Weights in proportion to ``exp(-rate * t)``, where ``t`` measures a model's recent excess QLIKE.

    The excess is over the day's mean loss. It is summed over the last ``window`` periods that had ended, and
    divided by the standard error of such a sum, so one wild day cannot hand all the weight to one model.
    A model without a forecast has no weight on that day, and the day counts neither for nor against it.
    """
    losses = qlike_score(outcome, variances)
    excess = losses.sub(losses.mean(axis=1), axis=0)
    total = excess.fillna(0).rolling(window, 1).sum()
    # Periods that overlap repeat one another's errors, hence the horizon.
    noise = np.sqrt(horizon * (excess**2).mean(axis=1).fillna(0).rolling(window, 1).sum())
    standing = total.div(noise.where(noise > 1e-6), axis=0).shift(horizon).fillna(0)
    weights = np.exp(-rate * standing).where(variances.notna(), 0)
    return weights.div(weights.sum(axis=1), axis=0)


def _members(days: pd.DataFrame, plan: Plan, pool: tuple[str, ...]) -> pd.DataFrame:
    """The forecasts of the models that the data can support, missing where a fit has collapsed."""
    forecasts, reasons = {}, []
    for model in (MODELS[name] for name in pool):
        if not lack(model, days):
            try:
                path = roll(model, days, replace(plan, cache=False))
            except InputError as error:
                reasons.append(str(error))
            else:
                collapsed = collapses(path, days, plan).any(axis=1)
                forecasts[model.name] = path.variance.reindex(days.index).mask(collapsed)
    if not forecasts:
        raise InputError(reasons[0] if reasons else "the data has no returns and no realized variance")
    return pd.DataFrame(forecasts).iloc[plan.start :].reindex(days.index)


def roll_combination(days: pd.DataFrame, plan: Plan, pool: tuple[str, ...] = POOL) -> Path:
    horizon, realized = plan.horizon, has(days, "rv")
    # Far enough back that the tail, the weights behind it and the levels behind those have all their days.
    members = _members(days, plan.earlier(MEMORY + (1 + realized) * RECORD + 3 * horizon), pool)
    outcome = sum_ahead(measure(days), horizon)
    if realized:  # squared returns are too noisy to correct a level by
        factors = scale_factors(members, outcome, horizon=horizon, window=RECORD, min_obs=FEWEST_RATIOS)
        members *= factors.fillna(1)
    weights = record_weights(members, outcome, horizon=horizon, window=RECORD, rate=RATE)
    variance = (weights * members).sum(axis=1, min_count=1)
    last = pd.DataFrame({"weight": weights.iloc[-1], "variance": members.iloc[-1]})
    return Path(variance, members=last.rename_axis("model"), empirical=True)


def fit_combination(days: pd.DataFrame) -> Estimate:
    path = roll_combination(days, Plan(USUAL_WINDOW, min(SHORTEST_START, len(days) // 2)))
    assert path.members is not None
    return Estimate(path.members["weight"].add_prefix("weight_"), path.variance, WEIGHTED)


FAMILIES: dict[str, tuple[Callable[..., Estimate], Callable[..., Path]]] = {
    "garch": (fit_garch, roll_garch),
    "bic": (fit_bic, roll_bic),
    "robust": (fit_robust, roll_robust),
    "har": (fit_har, roll_har),
    "averages": (fit_averages, roll_averages),
    "kernel": (fit_kernel, roll_kernel),
    "combination": (fit_combination, roll_combination),
}
ITERATED = ("garch", "bic", "robust")  # one fit of these serves every horizon, and is stored up to a month
MONTH = 30


def fit(model: Model, days: pd.DataFrame) -> Estimate:
    """The model on all the days."""
    return FAMILIES[model.family][0](days, **model.settings)


def roll(model: Model, days: pd.DataFrame, plan: Plan) -> Path:
    """The model's forecasts under the plan. If they are kept on disk, horizons share their fits."""
    forecasts = FAMILIES[model.family][1]
    if not plan.cache or model.name not in MODELS:  # a user's model may change under the same name
        return forecasts(days, plan, **model.settings)
    far = replace(plan, horizon=max(plan.horizon, MONTH)) if model.family in ITERATED else plan
    key = code_digest(File(__file__)), model.family, dict(model.settings), days, far
    folder = __name__ if plan.cache is True else plan.cache
    path = remembered(folder, key, lambda: forecasts(days, far, **model.settings))
    return path if path.fits is None else replace(path, variance=path.fits.total(plan.horizon))
