"""The GARCH family by maximum likelihood: any variance equation, with any law and any mean."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import TypeAlias

import numpy as np
import pandas as pd

from replication.errors import InputError
from replication.models.garch._engine.search import SearchOptions
from replication.models.garch._engine.specification import MEANS, Specification
from replication.models.garch._engine.windows import Windows, checked_data, moments
from replication.models.garch.laws import LAWS
from replication.models.garch.recursions import RECURSIONS
from replication.models.garch.results import GarchFit, GarchRolling, fit_fields, rolling_fields
from replication.models.schedule import Schedule, require_choice, require_count

SINGLE = SearchOptions(first_starts=64, refit_starts=0, break_starts=0, tolerance=1e-13, merge_distance=0.01)
DAILY = SearchOptions(first_starts=64, refit_starts=0, break_starts=16, tolerance=1e-8, merge_distance=0.25)
KINKED_TOLERANCES = 1e-9, 1e-6  # for each of the two: a search closes in on a kink only linearly
MOST_STARTS_PER_REFIT = 32
ARMA_STARTS = 8  # at every refit: the summits beside the ridge ar = -ma change places often
BACKCAST_WEIGHTS = 0.94 ** np.arange(75)
STARTS = {
    "sample": {"follows": 1.0},
    "backcast": {"backcast": 1.0},
    "first": {"follows": 1.0, "day_before": 0.0},
    "variance": {"day_before": 0.0},
}

Params: TypeAlias = Mapping[str, float] | pd.Series
KIND_NAMES = {"arch": "ARCH(1)", "garch": "GARCH(1,1)", "gjr": "GJR(1,1)"}
LAW_NAMES = {name: law.title for name, law in LAWS.items()}


@dataclass(frozen=True)
class Garch:
    """A model of the GARCH family, to be fitted by maximum likelihood: any kind, with any law and any mean.

    The return is ``r[t] = m[t] + e[t]``, with ``e[t] = √h[t] z[t]``. By ``kind``, the next variance is::

        "arch"          omega + alpha e²                                       Engle (1982)
        "garch"         omega + alpha e² + beta h                              Bollerslev (1986)
        "gjr"           omega + (alpha + gamma 1{e < 0}) e² + beta h           Glosten et al. (1993)
        "egarch"        exp(omega + alpha (|z| - E|z|) + gamma z + beta ln h)  Nelson (1991)
        "heston-nandi"  omega + alpha (z - lambda √h)² + beta h                Heston and Nandi (2000)
        "range"         omega + alpha x + beta h                               Molnár (2016)

    where ``x`` is a measure of the day's variance, such as Parkinson's or realized variance. Falls raise the
    variance more than rises when GJR's ``gamma`` or ``lambda`` is positive, or EGARCH's ``gamma`` negative.
    Persistence is kept below one. In plain NumPy: :mod:`replication.models.reference.garch`.

    Args:
        kind: The variance equation, from the table above.
        dist: The law of ``z``: "normal", "t", "skew-t", "ged" or "skew-ged", each of variance one. Under a
            skewed law EGARCH's ``E|z|`` is that of the symmetric version, which only shifts ``omega``.
        mean: "constant" (``mu``), "zero", or "arma" for ``m[t] = mu + ar (r[t-1] - mu) + ma e[t-1]``.
        start: What starts the recursion. The day before the sample has the mean squared residual, as in R's
            fGarch ("sample"), the arch package's weighted mean of the first 75 ("backcast"), or a given
            number. Or the first day itself has the mean squared residual, as in R's rugarch ("first"), or
            the variance of the returns ("variance").
        lambda_bounds: The lowest and the highest ``lambda`` of "heston-nandi".
        least_mean: The lowest ``mu`` of a constant mean.
        calibrate: Whether the ranges of "range" may be on another scale than the variance of the returns.

    Example:
        >>> returns = simulate_garch({"omega": 0.1, "alpha": 0.1, "beta": 0.8}, 5000, seed=1)["return"]
        >>> fit = Garch(mean="zero").fit(returns)
        >>> fit.params.round(2).to_dict(), fit.converged
        ({'omega': 0.12, 'alpha': 0.11, 'beta': 0.78}, True)
        >>> rolled = Garch("gjr", dist="t").roll(returns, Schedule(1000, refit=500), horizon=10)
        >>> print(f"Last day: {rolled.forecast().iloc[-1]:.1f}; ten days: {rolled.total(10).iloc[-1]:.0f}")
        Last day: 1.0; ten days: 10
    """

    kind: str = "garch"
    _: KW_ONLY
    dist: str = "normal"
    mean: str = "constant"
    start: str | float = "sample"
    lambda_bounds: tuple[float, float] | None = None
    least_mean: float = -np.inf
    calibrate: bool = False

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, RECURSIONS)
        require_choice("dist", self.dist, LAWS)
        require_choice("mean", self.mean, MEANS)
        if isinstance(self.start, str):
            require_choice("start", self.start, STARTS)
        elif not 0 < self.start < np.inf:
            raise InputError(f"a start-up variance must be positive, not {self.start}")
        if self.least_mean != -np.inf and not (self.mean == "constant" and np.isfinite(self.least_mean)):
            raise InputError(
                f'least_mean goes with mean="constant" and must be finite, not {self.least_mean}'
            )
        if self.calibrate and self.kind != "range":
            raise InputError('only kind="range" has ranges to calibrate')
        if self.lambda_bounds is not None:
            if self.kind != "heston-nandi":
                raise InputError('only kind="heston-nandi" has a lambda to bound')
            if len(self.lambda_bounds) != 2 or not self.lambda_bounds[0] <= self.lambda_bounds[1]:
                raise InputError(
                    f"lambda_bounds must be a lower and an upper bound, not {self.lambda_bounds}"
                )

    @property
    def names(self) -> list[str]:
        """The parameters that are estimated."""
        return self._spec.names

    @property
    def _spec(self) -> Specification:
        return Specification(self.kind, self.dist, self.mean)

    def fit(
        self, returns: pd.Series, ranges: pd.Series | None = None, *, start: Params | None = None
    ) -> GarchFit:
        """Maximise the likelihood from many starting points.

        Args:
            returns: At least 20 returns, oldest first, in any units, with none missing.
            ranges: For ``kind="range"``, each day's measure of variance, in the returns' units squared.
            start: Parameters from which to climb, in place of the many starting points.

        Returns:
            A :class:`~replication.models.garch.results.GarchFit`, in the units of the returns.
        """
        windows = self._windows(returns, ranges, None)
        options = SINGLE._replace(tolerance=KINKED_TOLERANCES[0]) if self._spec.has_kinks else SINGLE
        if start is not None:
            options, start = options._replace(first_starts=1), self._spec.accept(start)
        params, _, converged = windows.solve(options, start=start)
        loglik, fields = fit_fields(windows, params)
        return GarchFit(**fields, model=self, loglik=loglik, converged=bool(converged[0]))

    def evaluate(self, params: Params, returns: pd.Series, ranges: pd.Series | None = None) -> GarchFit:
        """Variances and likelihood at given parameters. The result does not count as converged."""
        loglik, fields = fit_fields(self._windows(returns, ranges, None), self._spec.accept(params))
        return GarchFit(**fields, model=self, loglik=loglik, converged=False)

    def roll(
        self, returns: pd.Series, schedule: Schedule, ranges: pd.Series | None = None, *, horizon: int = 1
    ) -> GarchRolling:
        """Refit on a schedule, and forecast each later day from the days before it.

        Args:
            returns: As for :meth:`fit`. The last may be missing, which asks for tomorrow's forecast.
            schedule: The window, and how often to refit.
            ranges: As for :meth:`fit`.
            horizon: How many days ahead to forecast.

        Returns:
            A :class:`~replication.models.garch.results.GarchRolling`, on the index of the returns.
        """
        require_count("horizon", horizon)
        windows = self._windows(returns, ranges, schedule)
        options = DAILY._replace(refit_starts=min(2 * (schedule.refit - 1), MOST_STARTS_PER_REFIT))
        if self.mean == "arma":
            options = options._replace(refit_starts=max(options.refit_starts, ARMA_STARTS))
        if self._spec.has_kinks:
            options = options._replace(tolerance=KINKED_TOLERANCES[1])
        return GarchRolling(**rolling_fields(windows, schedule, horizon, *windows.solve(options)))

    def _windows(self, returns: pd.Series, ranges: pd.Series | None, schedule: Schedule | None) -> Windows:
        values, spans, blocks = checked_data(self._spec.recursion.uses_range, returns, ranges, schedule)
        centre, variance = moments(values, blocks, self.mean != "zero")
        constants: dict[str, object] = {"start": self.start}
        if isinstance(self.start, str):
            start = _backcast(values, blocks, centre) if self.start == "backcast" else variance
            constants = {"start": start, **STARTS[self.start]}
        if self.calibrate:
            level = moments(spans, blocks, True)[0]
            if not level.all():
                raise InputError("the ranges are all zero in a window, so they cannot be calibrated")
            with np.errstate(divide="ignore"):  # constant returns are refused below
                constants["ratio"] = level / variance
        bounds = {"mu": (self.least_mean, np.inf)} if self.least_mean > -np.inf else {}
        if self.kind == "heston-nandi":
            bounds["lambda"] = self.lambda_bounds or (-np.inf, np.inf)
        data = returns.index, values, spans, blocks
        return Windows(self._spec, *data, centre, np.sqrt(variance), constants, bounds)


def _backcast(returns: np.ndarray, blocks: np.ndarray, centre: np.ndarray) -> np.ndarray:
    days = blocks[:, :1] + np.arange(len(BACKCAST_WEIGHTS))
    weights = BACKCAST_WEIGHTS * (days < blocks[:, 1:2])
    squares = (returns[np.minimum(days, blocks[:, 1:2] - 1)] - centre[:, None]) ** 2
    return (weights * squares).sum(axis=1) / weights.sum(axis=1)


def estimator(kind: str, law: str, *, mean: str = "constant") -> Garch:
    """The model to forecast with, for a row of :func:`rank_by_bic`.

    GARCH and GJR with normal or t errors are the usual models of those names. The rest start as in rugarch.
    """
    usual = kind != "arch" and law in ("normal", "t")
    return Garch(kind, dist=law, mean=mean, start="sample" if usual else "first")


def rank_by_bic(returns: pd.Series, *, mean: str = "constant") -> pd.DataFrame:
    """Fit ARCH(1), GARCH and GJR under every law, and rank them by Schwarz's (1978) criterion.

    ``BIC = k ln n - 2 loglik`` for ``k`` parameters and ``n`` days, so lower is better. Each fit's first
    variance is the mean squared residual, as in R's rugarch, whose own BIC is this one divided by ``n``.

    Args:
        returns: The returns, as for :meth:`Garch.fit`.
        mean: "constant", "zero" or "arma".

    Returns:
        A row for each ``kind`` and ``law``, best first, with ``bic``, ``loglik``, ``converged`` and the
        parameters.

    Example:
        >>> truth = {"omega": 0.1, "alpha": 0.15, "beta": 0.8, "nu": 4}
        >>> rank_by_bic(simulate_garch(truth, 1500, seed=1)["return"]).index[0]
        ('garch', 't')
    """
    rows = {}
    for kind, law in product(KIND_NAMES, LAW_NAMES):
        fit = Garch(kind, dist=law, mean=mean, start="first").fit(returns)
        rows[kind, law] = {"bic": fit.bic, "loglik": fit.loglik, "converged": fit.converged, **fit.params}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["kind", "law"]).sort_values("bic")
