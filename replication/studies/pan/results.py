"""Every computation of the paper, on one series of prices and under one design."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from replication._support.compiled import jit
from replication.audit import Outcome, cached
from replication.evaluation import cumulative_difference, quantile_loss, squared_error
from replication.evaluation.risk import conditional_quantile
from replication.measures.daily import net_returns
from replication.models import Garch, Schedule, aggregate, ewma_variance, kernel_states, normal_scores, select
from replication.models.garch.results import GarchFit
from replication.models.kernel import kernel_forecasts, kernel_surface
from replication.models.schedule import Rolling
from replication.studies.pan import design as paper
from replication.studies.pan.design import GARCH, HESTON_NANDI, KERNEL_EWMA, KERNEL_GARCH, KINDS, Design

MODELS = {name: Garch(kind, mean="zero") for name, kind in KINDS.items()}
SHORT = {"refit": 100, "rolling_step": 100}  # the settings of the short form
INVERSIONS: dict[str, Any] = {"Student-t": "t", "Empirical": "empirical"}
NEXT_DAY, TENTH_DAY, TEN_DAYS = "next", "last", "sum"  # what a forecast aims at

NAMES = ["omega", "alpha", "beta", "lambda"]
# Where the search that reproduces Table 2 starts. The first of each is ω, as a share of the sample variance.
STARTS = {"garch": (0.05, 0.08, 0.90), "heston-nandi": (0.05, 0.05, 0.85, 0.5)}
PENALTY, HIGHEST_PERSISTENCE = 1e10, 0.9999

# The refits are keyed on the estimator's own module, so a change to the study keeps them.
_roll = cached(Garch.roll)


@jit
def variances(params: np.ndarray, returns: np.ndarray, first: float) -> np.ndarray:
    """Each day's variance: GARCH's for three parameters, Heston-Nandi's for four."""
    h = np.full(len(returns), first)
    for t in range(len(returns) - 1):
        shock = returns[t] ** 2 if len(params) == 3 else (returns[t] - params[3] * h[t]) ** 2 / h[t]
        h[t + 1] = params[0] + params[1] * shock + params[2] * h[t]
    return h


def negative_likelihood(params: np.ndarray, returns: np.ndarray, first: float) -> float:
    """Minus the paper's equation 19, summed, or a penalty for a model that is not stationary."""
    if params[2] + params[1] * (params[3] ** 2 if len(params) == 4 else 1) >= HIGHEST_PERSISTENCE:
        return PENALTY
    h = variances(params, returns, first)
    return float(np.sum(np.log(h) + returns**2 / h) / 2)


def starting_point(returns: pd.Series, start: Sequence[float]) -> np.ndarray:
    """``start`` with its ω in the units of the returns."""
    return np.array([start[0] * returns.var(ddof=0), *start[1:]])


def stopping_point(returns: pd.Series, start: Sequence[float], bound: float = 3.0) -> pd.Series:
    """Where L-BFGS-B stops, with SciPy's default tolerances and λ within ``bound`` of zero.

    On unscaled parameters, this search reproduces Table 2. ``STARTS`` and the limit on λ were inferred, by
    trying some thousands of round values against the printed estimates. Where it stops depends on SciPy's
    line search, so no number that the book holds to a baseline comes from it. :func:`restricted` describes
    nearly the same points without an optimiser's habits.
    """
    limits = [(1e-12, None), (0, 1), (0, 1), (-bound, bound)][: len(start)]
    data = returns.to_numpy(dtype=float, copy=True), returns.var(ddof=0)
    found = minimize(negative_likelihood, starting_point(returns, start), data, "L-BFGS-B", bounds=limits)
    return pd.Series(found.x, NAMES[: len(start)])


def restricted(returns: pd.Series, kind: str) -> pd.Series:
    """The best GARCH whose α/β is that of the starting values, or the best Heston-Nandi with λ = 0."""
    if kind != "garch":
        return Garch(kind, mean="zero", lambda_bounds=(0, 0)).fit(returns).params
    values, variance = returns.to_numpy(dtype=float, copy=True), returns.var(ddof=0)

    def params(x: np.ndarray) -> np.ndarray:
        return np.array([x[0] * variance, x[1] * STARTS[kind][1], x[1] * STARTS[kind][2]])

    found = minimize(
        lambda x: negative_likelihood(params(x), values, variance),
        [STARTS[kind][0], 1.0],
        method="Nelder-Mead",
        bounds=[(1e-6, 2), (0, 1.02)],
        options={"xatol": 1e-8, "fatol": 1e-10},
    )
    return pd.Series(params(found.x), NAMES[:3])


def estimate(returns: pd.Series, name: str, how: str, bound: float) -> GarchFit:
    """A model on the whole sample; ``how`` is a value of the setting ``search``."""
    model = MODELS[name]
    if how == "restricted":
        return model.evaluate(restricted(returns, model.kind), returns)
    if how == "l-bfgs-b":
        return model.evaluate(stopping_point(returns, STARTS[model.kind], bound), returns)
    return model.fit(returns)


def unfitted_forecasts(returns: pd.Series) -> np.ndarray:
    """GARCH's one-day forecasts at the starting values."""
    params = starting_point(returns, STARTS["garch"])
    return variances(params, returns.to_numpy(dtype=float, copy=True), returns.var(ddof=0))


@cached
def window_estimates(returns: pd.Series, window: int, step: int, bound: float) -> pd.DataFrame:
    """Each model's persistence, and λ free and within ``bound``, on windows dated by their last day."""
    bounded, rows = replace(MODELS[HESTON_NANDI], lambda_bounds=(-bound, bound)), {}
    for stop in range(window, len(returns) + 1, step):
        days = returns.iloc[stop - window : stop]
        garch, free, limited = (model.fit(days) for model in (*MODELS.values(), bounded))
        shifts = free.params["lambda"], limited.params["lambda"]
        rows[days.index[-1]] = garch.persistence, free.persistence, *shifts
    return pd.DataFrame.from_dict(rows, orient="index", columns=[*MODELS, "lambda", "bounded lambda"])


def refits(returns: pd.Series, kind: str, schedule: Schedule, horizon: int) -> Rolling:
    """A zero-mean model, refitted to earlier days."""
    return _roll(Garch(kind, mean="zero"), returns, schedule, horizon=horizon)


def aimed(model: Rolling, aim: str, design: Design) -> pd.Series:
    """A GARCH model's forecasts for an aim, each dated by the last day that it covers."""
    days = design.horizon
    if aim != TEN_DAYS:
        return model.forecast(1 if aim == NEXT_DAY else days)
    total = days * model.forecast() if design.ten_day_garch == "scaled" else model.total(days)
    return total.shift(days - 1)


def outcome(returns: pd.Series, aim: str, design: Design) -> tuple[pd.Series, int]:
    """The square that a forecast aims at, and how many days ahead it is known."""
    moves = returns.rolling(design.horizon).sum() if aim == TEN_DAYS else returns
    return moves**2, 1 if aim == NEXT_DAY else design.horizon


def states(
    returns: pd.Series, variance: pd.Series | None = None, design: Design = paper.RECONSTRUCTION
) -> pd.DataFrame:
    """The paper's two states. The volatility is an EWMA, or the root of tomorrow's ``variance``."""
    return kernel_states(
        returns, variance=variance, volatility_memory=design.state_memory, return_memory=design.trend_memory
    )


def by_bandwidth(state: pd.DataFrame, target: pd.Series, horizon: int, design: Design) -> pd.DataFrame:
    """The kernel forecast for each of the design's bandwidths, under the paper's rank rule."""
    options: dict[str, Any] = {"ranks": design.ranks, "rule": "hazen", "min_obs": design.first_pairs}
    return kernel_forecasts(state, target, design.widths, horizon=horizon, **options)


def by_decay(
    returns: pd.Series, decays: tuple[float, ...], shift: float, warmup: int = paper.RECONSTRUCTION.warmup
) -> pd.DataFrame:
    """The one-day EWMA forecast for each decay."""
    return pd.DataFrame({d: ewma_variance(returns, decay=d, shift=shift, warmup=warmup) for d in decays})


def moving_averages(returns: pd.Series, design: Design) -> pd.DataFrame:
    """The six one-day EWMA predictors, tuned on the scored days so far and with the published weights."""
    columns = {}
    for shift, selected, aggregated in zip(paper.SHIFTS, paper.SELECTED, paper.AGGREGATED, strict=True):
        family = by_decay(returns, design.decays, shift, design.warmup)
        errors = family.sub(returns**2, axis=0).iloc[design.start :] ** 2
        columns[selected] = select(family, errors).forecast
        columns[aggregated] = aggregate(family, errors, rate=1.0).forecast
    return pd.DataFrame(columns)[paper.SELECTED + paper.AGGREGATED]


@dataclass(frozen=True)
class Comparison:
    """Forecasts of one target, with their losses on the scored days.

    ``candidates`` holds each kernel's forecasts by bandwidth, and ``bandwidths`` the one it chose.
    """

    target: pd.Series
    horizon: int
    forecasts: pd.DataFrame
    losses: pd.DataFrame
    candidates: dict[str, pd.DataFrame]
    bandwidths: pd.DataFrame

    @property
    def relative(self) -> pd.Series:
        """Each predictor's total loss as a fraction above GARCH's: negative is better."""
        totals = self.losses.sum()
        return totals / totals[GARCH] - 1

    @property
    def paths(self) -> pd.DataFrame:
        """Cumulative loss less GARCH's, which falls while a predictor is winning."""
        return cumulative_difference(self.losses.drop(columns=GARCH), self.losses[GARCH])


def score_forecasts(
    target: pd.Series,
    horizon: int,
    rivals: pd.DataFrame,
    candidates: dict[str, pd.DataFrame],
    design: Design,
    loss: Callable[[pd.Series, pd.DataFrame], pd.DataFrame] = squared_error,
) -> Comparison:
    """Choose each kernel's bandwidth by the ``loss`` seen so far, and score it beside the ``rivals``."""
    first, tuned = design.start + horizon - 1, {}
    for name, family in candidates.items():
        errors = loss(target, family).iloc[0 if design.tune_early else first :]
        if design.record_days:  # each error is taken off the running sum again when it has aged
            errors = errors - errors.shift(design.record_days).fillna(0)
        tuned[name] = select(family, errors, horizon=horizon)
    forecasts = rivals.assign(**{name: each.forecast for name, each in tuned.items()})
    losses = loss(target, forecasts).iloc[first:].dropna()
    bandwidths = pd.DataFrame({name: each.choice for name, each in tuned.items()}).loc[losses.index]
    return Comparison(target, horizon, forecasts, losses, candidates, bandwidths)


def score_quantiles(
    returns: pd.Series, horizon: int, rivals: pd.DataFrame, family: pd.DataFrame, p: float, design: Design
) -> dict[str, Comparison]:
    """The ``p``-quantiles from the variances of the ``rivals`` and of a kernel, by each of ``INVERSIONS``."""
    quantiles = partial(conditional_quantile, returns, p=p, horizon=horizon, min_obs=design.first_residuals)
    loss, comparisons = partial(quantile_loss, p=p), {}
    for name, method in INVERSIONS.items():
        theirs, ours = quantiles(rivals, method=method), {design.var_kernel: quantiles(family, method=method)}
        comparisons[name] = score_forecasts(returns, horizon, theirs, ours, design, loss)
    return comparisons


class Results(Outcome):
    """What the chapter shows. Each part is computed when it is first asked for."""

    design: Design

    def __init__(self, prices: pd.Series, design: Design) -> None:
        self.prices, self.design, self.returns = prices, design, net_returns(prices)

    @property
    def short(self) -> bool:
        """Whether the models are refitted as seldom as in the short form."""
        return self.design.refit >= SHORT["refit"]

    @cached_property
    def fits(self) -> dict[str, GarchFit]:
        """GARCH and Heston-Nandi on the whole sample."""
        return {
            name: estimate(self.returns, name, self.design.search, self.design.lambda_bound) for name in KINDS
        }

    @cached_property
    def refitted(self) -> dict[str, Rolling]:
        """The same, refitted to earlier days."""
        schedule, horizon = self.design.schedule, self.design.horizon
        return {name: refits(self.returns, kind, schedule, horizon) for name, kind in KINDS.items()}

    @property
    def unconverged(self) -> int:
        """The forecasts whose GARCH or Heston-Nandi refit did not converge."""
        return sum(int((~each.converged).sum()) for each in self.refitted.values())

    @cached_property
    def rolling(self) -> pd.DataFrame:
        """The estimates of Figure 5."""
        design = self.design
        return window_estimates(self.returns, design.rolling_window, design.rolling_step, design.lambda_bound)

    @cached_property
    def states(self) -> pd.DataFrame:
        """The EWMA state: the volatility and the trend at each close."""
        return states(self.returns, design=self.design)

    @cached_property
    def garch_states(self) -> pd.DataFrame:
        """The same, with GARCH's volatility."""
        if not self.design.look_ahead:
            variance = self.refitted[GARCH].forecast()
        elif self.design.stalled_state:
            variance = estimate(self.returns, GARCH, "restricted", self.design.lambda_bound).variance
        else:
            variance = self.fits[GARCH].variance
        return states(self.returns, variance.shift(int(self.design.state_day == "same")), self.design)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The EWMA state's normal scores. On the last day, ranking afresh is ranking the whole sample."""
        ranks = "frozen" if self.design.ranks == "frozen" else "sample"
        return normal_scores(self.states, ranks=ranks, rule="hazen")

    @cached_property
    def surface(self) -> pd.DataFrame:
        """Tomorrow's expected squared return over a grid of volatility (rows) and trend (columns) scores."""
        grid = np.linspace(-self.design.surface_edge, self.design.surface_edge, 41)
        return kernel_surface(
            self.scores, self.returns**2, self.design.surface_bandwidth, first=grid, second=grid
        )

    @cached_property
    def neighbours(self) -> pd.DataFrame:
        """The number of days within one bandwidth of each point of the surface."""
        across = (self.surface.index.to_numpy()[:, None] - self.scores["volatility"].to_numpy()) ** 2
        along = (self.surface.columns.to_numpy()[:, None] - self.scores["trend"].to_numpy()) ** 2
        counts = (across[:, None] + along <= self.design.surface_bandwidth**2).sum(axis=2)
        return pd.DataFrame(counts, self.surface.index, self.surface.columns)

    @cached_property
    def _averages(self) -> pd.DataFrame:
        return moving_averages(self.returns, self.design)

    def _compare(self, aim: str, rivals: pd.DataFrame) -> Comparison:
        target, horizon = outcome(self.returns, aim, self.design)
        kernels = {
            name: by_bandwidth(state, target, horizon, self.design)
            for name, state in ((KERNEL_EWMA, self.states), (KERNEL_GARCH, self.garch_states))
        }
        return score_forecasts(target, horizon, rivals, kernels, self.design)

    def _models(self, aim: str) -> pd.DataFrame:
        return pd.DataFrame({name: aimed(each, aim, self.design) for name, each in self.refitted.items()})

    @cached_property
    def one_day(self) -> Comparison:
        """The ten predictors of tomorrow's squared return."""
        rivals = self._models(NEXT_DAY).join(self._averages)
        if self.design.benchmark == "unfitted":
            rivals[GARCH] = unfitted_forecasts(self.returns)
        return self._compare(NEXT_DAY, rivals)

    @cached_property
    def tenth_day(self) -> Comparison:
        """The same predictors, of the tenth day's squared return."""
        averages = self._averages.shift(self.design.horizon - 1)
        return self._compare(TENTH_DAY, self._models(TENTH_DAY).join(averages))

    @cached_property
    def ten_day_sum(self) -> Comparison:
        """The kernels and GARCH, on the square of the sum of ten returns."""
        return self._compare(TEN_DAYS, self._models(TEN_DAYS)[[GARCH]])

    def value_at_risk(self, variances: Comparison, p: float) -> dict[str, Comparison]:
        """The kernel's ``p``-quantile against GARCH's, from these forecasts of the return's variance."""
        days, family = variances.horizon, variances.candidates[self.design.var_kernel]
        returns = self.returns if days == 1 else self.returns.rolling(days).sum()
        return score_quantiles(returns, days, variances.forecasts[[GARCH]], family, p, self.design)

    @cached_property
    def var(self) -> dict[tuple[float, int], dict[str, Comparison]]:
        """The value at risk, by tail probability and days in the return, then by residual quantile."""
        cases = (0.01, self.one_day), (0.05, self.one_day), (0.01, self.ten_day_sum)
        return {(p, variances.horizon): self.value_at_risk(variances, p) for p, variances in cases}


def compute(prices: pd.Series, design: Design, *, short: bool = False) -> Results:
    """Run the paper on ``prices`` as they are. The ``short`` form refits the GARCH models less often."""
    return Results(prices, design.changed(**SHORT) if short else design)
