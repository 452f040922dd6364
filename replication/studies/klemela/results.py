"""The paper's five comparisons with GARCH(1,1), and its regression surface."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from replication.audit import Outcome, cached
from replication.evaluation.comparison import subperiod_pvalues
from replication.evaluation.losses import quantile_loss, squared_error
from replication.evaluation.risk import Forecasts, conditional_quantile
from replication.measures.daily import net_returns
from replication.models import Garch, Schedule, kernel_states, normal_scores
from replication.models.kernel import kernel_forecasts, kernel_surface, reference_bandwidth
from replication.models.schedule import Rolling
from replication.models.selection import Selection, aggregate, select
from replication.models.smoothers import ewma_candidates
from replication.studies.klemela import design as paper
from replication.studies.klemela.design import GARCH, KERNEL, KERNEL_GARCH, Design, KernelSettings
from replication.studies.klemela.sample import on_its_dates, ten_day_returns

GRID, MIDDLE = np.arange(-25, 26) / 10, 0.0  # the normal scores at which the surface is evaluated

# The long computations are keyed on the estimators' own modules, so a change to the study keeps them.
_roll, kernel_grid = cached(Garch.roll), cached(kernel_forecasts)


@dataclass(frozen=True)
class Comparison:
    """Forecasts and their losses on the scored days, each beside the loss of its GARCH benchmark.

    ``bandwidths`` are those chosen by cross-validation, with the normal ``reference`` rule, and ``year``
    is the number of rows in a year.
    """

    forecasts: pd.DataFrame
    losses: pd.DataFrame
    benchmark: pd.DataFrame
    bandwidths: pd.DataFrame
    year: int

    @cached_property
    def difference(self) -> pd.DataFrame:
        """Each day's loss less GARCH's: negative where GARCH lost."""
        return self.losses - self.benchmark

    def covers(self, first: int, last: int) -> bool:
        """Whether the scored days begin before the year ``first`` and end after the year ``last``."""
        return bool(self.losses.index[0].year < first and self.losses.index[-1].year > last)

    def gain(self, days: slice | np.ndarray = slice(None)) -> pd.Series:
        """The share of GARCH's loss that each predictor saves."""
        return 1 - self.losses.loc[days].sum() / self.benchmark.loc[days].sum()

    def years_won(self) -> pd.DataFrame:
        """Whether each predictor beat GARCH, by calendar year."""
        return self.difference.groupby(self.losses.index.year).sum() < 0

    def periods_won(self) -> pd.Series:
        """The share of all periods of a year or more in which each predictor beat GARCH."""
        return self.difference.apply(share_negative, year=self.year)

    def pvalues(self, name: str = KERNEL, lags: int = 0) -> pd.DataFrame:
        """The p-value of every period of a year or more."""
        return subperiod_pvalues(self.difference[name], min_length=self.year, step=self.year // 5, lags=lags)


def share_negative(difference: pd.Series, year: int = paper.YEAR) -> float:
    """The share of negative sums among periods of a year or more, with ends a fifth of a year apart."""
    path = np.concatenate([[0.0], difference.cumsum()])[:: year // 5]
    first, last = np.triu_indices(len(path), k=5)
    return float(np.mean(path[last] < path[first]))


def refits(
    returns: pd.Series, warmup: int, kind: str = "garch", refit: int = 1, window: int | None = None
) -> Rolling:
    """A zero-mean model refitted to all the returns so far, with forecasts up to ten steps ahead."""
    return _roll(Garch(kind, mean="zero"), returns, Schedule(window, warmup, refit), horizon=10)


def states(returns: pd.Series, design: KernelSettings, variance: pd.Series | None = None) -> pd.DataFrame:
    """The two explanatory variables, from day k on."""
    raw = kernel_states(
        returns,
        variance=variance,
        volatility_memory=design.volatility_memory,
        return_memory=design.return_memory,
    )
    return raw.iloc[design.warmup - 1 :].dropna().reindex(raw.index)


def candidates(
    returns: pd.Series,
    plan: KernelSettings,
    horizon: int = 1,
    variance: pd.Series | None = None,
    trend: bool = True,
) -> pd.DataFrame:
    """Kernel forecasts of the squared return for each bandwidth. Parts of the book's grid share one run."""
    usual = paper.RECONSTRUCTION.bandwidths
    widths = usual if set(plan.bandwidths) <= set(usual) else plan.bandwidths
    known = states(returns, plan, variance).drop(columns=[] if trend else "trend")
    grid = kernel_grid(known, returns**2, widths, horizon=horizon, ranks=plan.ranks)
    return grid[list(plan.bandwidths)]


def cross_validate(grid: pd.DataFrame, returns: pd.Series, start: int, horizon: int = 1) -> Selection:
    """The paper's (14): the column with the least squared error on forecasts made from day ``start`` on."""
    return select(grid, squared_error(returns**2, grid).iloc[start + horizon - 1 :], horizon=horizon)


def quantiles(
    returns: pd.Series, variance: Forecasts, plan: KernelSettings, residuals: str, p: float, nu: float
) -> Forecasts:
    """The paper's (27), with Student or empirical ``residuals``."""
    # Residuals are collected from halfway between k and t₀: the very first forecasts rest on a few pairs.
    usable = variance.iloc[(plan.warmup + plan.start) // 2 :]
    if residuals == paper.STUDENT:
        return conditional_quantile(returns, usable, p, method="t", nu=nu)
    return conditional_quantile(returns, usable, p)


def best_quantile(grid: pd.DataFrame, returns: pd.Series, start: int, p: float) -> Selection:
    """Section 7.3: the column with the least quantile loss from day ``start`` on."""
    return select(grid, quantile_loss(returns, grid, p).iloc[start:])


def _reference(returns: pd.Series, horizon: int) -> pd.Series:
    return reference_bandwidth(pd.Series(np.arange(1, len(returns) + 1), returns.index)).shift(horizon)


@cached
def rival_forecasts(
    returns: pd.Series, horizon: int, start: int, memories: tuple[int, ...], shift: float, refit: int
) -> pd.DataFrame:
    """Heston-Nandi, first fitted to a year of returns, and the four moving averages."""
    found = {paper.HESTON_NANDI: refits(returns, paper.YEAR, "heston-nandi", refit).forecast(horizon)}
    for name, asymmetry in (("EWMA", 0.0), ("a-EWMA", shift)):
        grid = ewma_candidates(returns, memories=memories, shift=asymmetry, horizon=horizon)
        errors = squared_error(returns**2, grid).iloc[start + horizon - 1 :]
        found[name] = select(grid, errors, horizon=horizon).forecast
        found[f"{name}-agg"] = aggregate(grid, errors, horizon=horizon, rate=1.0).forecast
    return pd.DataFrame(found)


@cached
def compare_variances(
    returns: pd.Series, plan: KernelSettings, horizon: int, rivals: pd.DataFrame | None = None
) -> Comparison:
    """Squared errors in predicting the squared return ``horizon`` steps ahead."""
    garch = refits(returns, plan.first_fit, refit=plan.refit)
    kernels = {
        name: cross_validate(candidates(returns, plan, horizon, variance), returns, plan.start, horizon)
        for name, variance in ((KERNEL, None), (KERNEL_GARCH, garch.forecast()))
    }
    found = {name: chosen.forecast for name, chosen in kernels.items()}
    found |= {} if rivals is None else dict(rivals)
    scored = slice(plan.start + horizon - 1, None)
    forecasts = pd.DataFrame({**found, GARCH: garch.forecast(horizon)}).iloc[scored]
    losses = squared_error(returns.iloc[scored] ** 2, forecasts)
    benchmark = pd.DataFrame(dict.fromkeys(found, losses.pop(GARCH)))
    widths = {name: chosen.choice for name, chosen in kernels.items()}
    bandwidths = pd.DataFrame({**widths, "reference": _reference(returns, horizon)}).iloc[scored]
    return Comparison(forecasts, losses, benchmark, bandwidths, plan.year)


@cached
def compare_quantiles(returns: pd.Series, plan: KernelSettings, p: float, nu: float) -> Comparison:
    """Losses of the ``p``-quantile, with the kernel's bandwidth cross-validated on that loss."""
    grid, garch = candidates(returns, plan), refits(returns, plan.first_fit, refit=plan.refit).forecast()
    ours, theirs, widths = {}, {}, {}
    for name in (paper.STUDENT, paper.EMPIRICAL):
        chosen = best_quantile(quantiles(returns, grid, plan, name, p, nu), returns, plan.start, p)
        ours[name], widths[name] = chosen.forecast, chosen.choice
        theirs[name] = quantiles(returns, garch, plan, name, p, nu)
    kernel, benchmark, bandwidths = (
        pd.DataFrame(columns).iloc[plan.start :]
        for columns in (ours, theirs, {**widths, "reference": _reference(returns, 1)})
    )
    losses = [quantile_loss(returns.iloc[plan.start :], side, p) for side in (kernel, benchmark)]
    return Comparison(
        kernel.join(benchmark.add_prefix(f"{GARCH}, ")), losses[0], losses[1], bandwidths, plan.year
    )


@dataclass(frozen=True)
class Comparisons:
    """Tomorrow's squared return, the tenth day's, the ten-day return's, and the two 1% quantiles.

    Those on ten-day returns are ``None`` for a series too short to hold them.
    """

    next_day: Comparison
    tenth_day: Comparison
    quantile: Comparison
    ten_day: Comparison | None
    ten_day_quantile: Comparison | None


def run_comparisons(close: pd.Series, design: Design) -> Comparisons:
    """All five comparisons under ``design``."""
    returns, longer = net_returns(close), ten_day_returns(close, design.offset)
    near, far = (
        rival_forecasts(returns, horizon, design.start, memories, design.shift, design.heston_nandi_refit)
        for horizon, memories in ((1, design.memories), (10, design.long_memories))
    )
    enough = len(longer) >= design.ten_day.fewest_returns
    return Comparisons(
        compare_variances(returns, design.daily, 1, near),
        compare_variances(returns, design.tenth_day, 10, far),
        compare_quantiles(returns, design.daily, design.tail, design.nu),
        compare_variances(longer, design.ten_day, 1) if enough else None,
        compare_quantiles(longer, design.ten_day, design.tail, design.nu) if enough else None,
    )


@cached
def fit_surface(
    returns: pd.Series, plan: KernelSettings, bandwidth: float, nearby: bool = False
) -> pd.DataFrame:
    """Tomorrow's expected squared return by the scores of volatility (rows) and trend (columns).

    ``nearby`` follows the surface routine of Klemelä's R package regpro: a point uses the days within two
    bandwidths of it, and takes the mean of all outcomes if there are fewer than two.
    """
    scores = normal_scores(states(returns, plan), ranks="sample")
    if not nearby:
        return kernel_surface(scores, returns**2, bandwidth, first=GRID, second=GRID)
    volatility, trend, outcome = scores.assign(outcome=returns.shift(-1) ** 2).dropna().to_numpy().T
    heights = np.full((len(GRID), len(GRID)), outcome.mean())
    for row, level in enumerate(GRID):
        band = np.abs(volatility - level) <= 2 * bandwidth
        distance = ((volatility[band] - level) ** 2 + (trend[band] - GRID[:, None]) ** 2) / bandwidth**2
        weights = np.exp(-distance / 2) * (distance <= 4)
        enough = (distance <= 4).sum(axis=1) >= 2
        heights[row, enough] = weights[enough] @ outcome[band] / weights[enough].sum(axis=1)
    return pd.DataFrame(heights, pd.Index(GRID, name="volatility"), pd.Index(GRID, name="trend"))


def height(surface: pd.DataFrame, volatility: float, trend: float) -> float:
    """The surface at the point of its grid nearest to these scores."""
    return float(surface.iloc[np.abs(GRID - volatility).argmin(), np.abs(GRID - trend).argmin()])


class Results(Outcome):
    """What the chapter shows. Each part is computed when it is first asked for."""

    design: Design

    def __init__(self, close: pd.Series, design: Design) -> None:
        self.close, self.design = on_its_dates(close, design), design
        self.returns = net_returns(self.close)

    @cached_property
    def reconstruction(self) -> Comparisons:
        """The five comparisons under the design."""
        return run_comparisons(self.close, self.design)

    @property
    def published(self) -> Comparisons:
        """The released name of :attr:`reconstruction`."""
        return self.reconstruction

    @cached_property
    def corrected(self) -> Comparisons:
        """The same, with the states ranked on the past alone."""
        return run_comparisons(self.close, self.design.changed(ranks="past"))

    @cached_property
    def surface(self) -> pd.DataFrame:
        """Tomorrow's expected squared return by the scores of volatility (rows) and trend (columns)."""
        design = self.design
        return fit_surface(self.returns, design.daily, design.surface_bandwidth, design.surface == "nearby")

    @property
    def overturned(self) -> list[str]:
        """The claims whose verdict changes when the states are ranked on the past alone."""
        without = {claim.key: claim.holds for claim in self.under(ranks="past").claims}
        return [claim.key for claim in self.claims if claim.holds != without[claim.key]]


def compute(close: pd.Series, design: Design) -> Results:
    """The study on these closes."""
    return Results(close, design)
