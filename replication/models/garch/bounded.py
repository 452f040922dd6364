"""Muler and Yohai's bounded M-estimator of GARCH and range GARCH, and the robust mean that goes with it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import chdtri

from replication.errors import InputError
from replication.models.garch._engine.search import SearchOptions
from replication.models.garch._engine.specification import Specification
from replication.models.garch._engine.windows import Windows, checked, checked_data, moments
from replication.models.garch.bounded_loss import DISTS, RAMP, SHRINK, bounded_loss, local_minima, rho
from replication.models.garch.recursions import Values
from replication.models.garch.results import BoundedFit, GarchRolling, fit_fields, rolling_fields
from replication.models.schedule import Schedule, by_fit, require_choice, require_count

SINGLE = SearchOptions(first_starts=256, refit_starts=0, break_starts=0, tolerance=1e-10, merge_distance=1e-3)
DAILY = SearchOptions(first_starts=256, refit_starts=2, break_starts=16, tolerance=1e-6, merge_distance=0.02)
MOST_STARTS_PER_REFIT = 128
MEDIAN_NORMAL_SQUARE = float(chdtri(1, 0.5))

NORMAL_THRESHOLD = 3.841  # the 0.95 quantile of a squared standard normal
NORMAL_MAD_SCALE = 1.483  # the standard deviation of a normal over its median absolute deviation


@dataclass(frozen=True)
class BoundedRolling(GarchRolling):
    """``bounded`` says which filter each day's forecast uses; ``objectives`` has each filter's loss."""

    bounded: pd.Series
    objectives: pd.DataFrame


@dataclass(frozen=True)
class BoundedGarch:
    """GARCH or range GARCH by the bounded M-estimator of Muler and Yohai (2008), around a given mean.

    It minimises the mean of ``m(rho(e[t]² / h[t]))``, where ``rho`` is the usual loss and ``m`` levels off,
    so that no day can weigh much. The bounded filter also caps what a shock of ``u`` variances passes on::

        h[t+1] = omega + alpha min(u[t], max(k, cut u[t])) h[t] + beta h[t]

    The range version and ``cut`` are those of Fiszeder, Małecka and Molnár (2024). In plain NumPy:
    :mod:`replication.models.reference.bounded`.

    Args:
        kind: "garch", whose shock is the squared residual, or "range".
        k: The cap on a shock, in variances.
        a: Where the loss levels off: ``m1(x)`` is ``x`` up to ``a``, and flat from ``a + 0.3``.
        cut: The share of a shock that always passes the cap.
        loss: "m1", or "m2" for ``0.8 m1(x / 0.8)``.
        dist: Names ``rho``: "normal", "t", or "boudt" for the t loss of Boudt, Daníelsson and Laurent.
        nu: The degrees of freedom. "boudt" needs them, and "t" estimates them if they are not given.
        filter: "plain", "bounded", or "best" for whichever reaches the lower loss.
        start: "median" starts the recursion from the normal variance that has the window's median squared
            residual. With "variance", the first day's variance is the window's.
        guess: Omega, alpha and beta, in the returns' units. Each fit is then one local search from there,
            and not a search for the lowest loss.

    Example:
        One wild day ruins the maximum likelihood fit, and not this one.

        >>> returns = simulate_garch({"omega": 0.1, "alpha": 0.15, "beta": 0.75}, 2000, seed=1)["return"]
        >>> returns.iloc[1000] = 50
        >>> for model in Garch(), BoundedGarch(k=5.02, a=4.0, loss="m1"):
        ...     print(model.fit(returns).params[["alpha", "beta"]].round(2).to_dict())
        {'alpha': 0.0, 'beta': 1.0}
        {'alpha': 0.18, 'beta': 0.74}
    """

    kind: str = "garch"
    _: KW_ONLY
    k: float
    a: float
    cut: float = 0.0
    loss: str = "m2"
    dist: str = "normal"
    nu: float | None = None
    filter: str = "best"
    start: str = "median"
    guess: tuple[float, float, float] | None = None

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, ("garch", "range"))
        require_choice("loss", self.loss, SHRINK)
        require_choice("dist", self.dist, DISTS)
        require_choice("start", self.start, ("median", "variance"))
        require_choice("filter", self.filter, ("best", "plain", "bounded"))
        if not (self.k > 0 and 0 <= self.cut <= 1):
            raise InputError(f"k must be positive and cut between 0 and 1, not {self.k} and {self.cut}")
        if self.nu is not None and not (self.dist != "normal" and 2 < self.nu < np.inf):
            raise InputError(f"nu goes with a t loss and must be finite and above 2, not {self.nu}")
        if self.guess is not None:
            if len(self.guess) != 3 or not (np.isfinite(self.guess).all() and min(self.guess) > 0):
                raise InputError(f"a guess is a positive omega, alpha and beta, not {self.guess}")
            if sum(self.guess[1:]) >= 1 or self.start != "variance" or (self.dist == "t" and not self.nu):
                raise InputError('a local search needs alpha + beta below 1, start="variance" and a fixed nu')
        least = (rho(1.0, "boudt", self.nu) if self.dist == "boudt" else rho(1.0)) / SHRINK[self.loss]
        if not least < self.a < np.inf:
            raise InputError(f"a must be finite and above {least:.2f}, or the loss is flat; not {self.a}")

    def fit(self, returns: pd.Series, ranges: pd.Series | None = None, *, mean: float = 0.0) -> BoundedFit:
        """Minimise the bounded loss, from a few hundred starting points or from the ``guess``."""
        return self._fit(self._windows(returns, ranges, mean, None), SINGLE, 0)

    def search(
        self,
        returns: pd.Series,
        ranges: pd.Series | None = None,
        *,
        mean: float = 0.0,
        starts: int = 2000,
        seed: int = 0,
    ) -> BoundedFit:
        """Search from ``starts`` starting points for each filter, whatever the ``guess``: the yardstick."""
        require_count("starts", starts)
        windows = self._windows(returns, ranges, mean, None)
        return replace(self, guess=None)._fit(windows, SINGLE._replace(first_starts=starts), seed)

    def _fit(self, windows: Windows, options: SearchOptions, seed: int) -> BoundedFit:
        params, _, converged, bounded, _ = self._solve(windows, options, seed)
        return self._describe(windows, params, bool(bounded[0]), bool(converged[0]))

    def evaluate(
        self,
        params: Mapping[str, float] | pd.Series,
        returns: pd.Series,
        ranges: pd.Series | None = None,
        *,
        bounded: bool = True,
    ) -> BoundedFit:
        """The variances and the loss at given parameters, ``mu`` among them, with one of the two filters."""
        p = self._spec().accept(params)
        if self.nu is not None and not np.isclose(p["nu"], self.nu):
            raise InputError(f"this model holds nu at {self.nu}, not {p['nu']}")
        return self._describe(self._windows(returns, ranges, p["mu"], None), p, bounded, False)

    def _describe(self, windows: Windows, params: Values, bounded: bool, converged: bool) -> BoundedFit:
        objective, fields = fit_fields(windows if bounded else _plain(windows), params)
        return BoundedFit(**fields, model=self, objective=objective, bounded=bounded, converged=converged)

    def roll(
        self,
        returns: pd.Series,
        schedule: Schedule,
        ranges: pd.Series | None = None,
        *,
        mean: float | pd.Series = 0.0,
        horizon: int = 1,
    ) -> BoundedRolling:
        """Refit on ``schedule``. A Series ``mean`` has on each day the mean of the window before it."""
        require_count("horizon", horizon)
        windows = self._windows(returns, ranges, mean, schedule)
        options = DAILY._replace(refit_starts=min(DAILY.refit_starts * schedule.refit, MOST_STARTS_PER_REFIT))
        params, objective, converged, bounded, both = self._solve(windows, options, 0)
        windows = replace(windows, constants={**windows.constants, "k": np.where(bounded, self.k, np.inf)})
        return BoundedRolling(
            **rolling_fields(windows, schedule, horizon, params, objective, converged),
            bounded=by_fit(pd.Series(bounded, dtype="boolean", name="bounded"), returns.index, schedule),
            objectives=by_fit(pd.DataFrame(both), returns.index, schedule),
        )

    def _spec(self) -> Specification:
        fixed = self.dist == "normal" or self.nu is not None
        return Specification(self.kind, "normal" if self.dist == "normal" else "t", "zero", True, True, fixed)

    def _constants(self) -> dict[str, Any]:
        """The filter and the loss, as ``CONSTANTS`` describes them."""
        shrink, spec = SHRINK[self.loss], self._spec()
        own = {"k": self.k, "cut": self.cut, "knee": shrink * self.a, "ramp": shrink * RAMP}
        own["day_before"] = self.start == "median"
        if spec.fixed_shape:
            loss = bounded_loss(self.a, self.loss, self.dist, self.nu)
            own |= {"low": loss.low, "high": loss.high, "half": loss.half}
            if self.nu:
                weight = 2 * loss.power / (self.nu + 1)
                offset = loss.constant + weight * spec.law.of_square(0.0, self.nu)
                own |= {"nu": self.nu, "weight": weight, "offset": offset}
        return own

    def _windows(
        self, returns: pd.Series, ranges: pd.Series | None, mean: float | pd.Series, schedule: Schedule | None
    ) -> Windows:
        values, spans, blocks = checked_data(self.kind == "range", returns, ranges, schedule)
        if not isinstance(mean, pd.Series):
            centre = np.full(len(blocks), float(mean))
        elif schedule and mean.index.equals(returns.index):
            centre = checked(mean.iloc[blocks[:, 1]], "the mean", len(blocks))
        else:
            raise InputError("the mean must be a number or, for rolling fits, a Series on the returns' index")
        if not np.isfinite(centre).all():
            raise InputError(f"the mean must be finite, not {mean}")
        if self.start == "variance":
            start = moments(values, blocks, True)[1]
        else:
            start = np.array(
                [_typical_variance(values[i:j] - mu) for (i, j, _), mu in zip(blocks, centre, strict=True)]
            )
        constants = self._constants() | {"start": start}
        return Windows(self._spec(), returns.index, values, spans, blocks, centre, start**0.5, constants)

    def _solve(
        self, windows: Windows, options: SearchOptions, seed: int
    ) -> tuple[Values, np.ndarray, np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        """Per block: the winner's parameters, loss and convergence, whether it is bounded, and all losses."""
        names = ["plain", "bounded"] if self.filter == "best" else [self.filter]
        filtered = [windows if name == "bounded" else _plain(windows) for name in names]
        runs = [self._descend(each) if self.guess else each.solve(options, seed) for each in filtered]
        objective, converged = (np.array([run[part] for run in runs]) for part in (1, 2))
        # Where no shock reaches the bound the filters agree, and rounding must not choose between them.
        winner = np.where(objective[-1] < objective[0] - 1e-8, len(names) - 1, 0)
        chosen = winner, np.arange(len(winner))
        bounded = np.array(names)[winner] == "bounded"
        both = dict(zip(names, objective, strict=True))
        params = {name: np.array([run[0][name] for run in runs])[chosen] for name in windows.spec.names}
        return params, objective[chosen], converged[chosen], bounded, both

    def _descend(self, windows: Windows) -> tuple[Values, np.ndarray, np.ndarray]:
        """What ``windows.solve`` returns, from one local search on each block."""
        set_up, guess = windows.constants, tuple(np.asarray(self.guess, dtype=float))
        data = windows.returns, windows.ranges if self.kind == "range" else None, windows.blocks
        rule = set_up["k"], set_up["cut"], bounded_loss(self.a, self.loss, self.dist, self.nu)
        found = local_minima(*data, windows.centre, set_up["start"], guess, *rule)
        omega, alpha, beta, total, ended = found.T
        p = windows.complete({"mu": windows.centre, "omega": omega, "alpha": alpha, "beta": beta})
        return p, total / windows.days, ended == 1


def _typical_variance(residuals: np.ndarray) -> float:
    """The upper median of the squares as a normal variance, or their mean if most are zero."""
    squares, middle = residuals**2, len(residuals) // 2
    squares.partition(middle)
    return squares[middle] / MEDIAN_NORMAL_SQUARE or squares.mean()


def _plain(windows: Windows) -> Windows:
    constants = {**windows.constants, "k": np.inf, "cut": 0.0}
    return replace(windows, spec=replace(windows.spec, capped=False), constants=constants)


def _row_medians(rows: np.ndarray) -> np.ndarray:
    """``np.median(rows, axis=1)``, which on short rows is several times slower."""
    ordered, width = np.sort(rows, axis=1), rows.shape[1]
    return (ordered[:, (width - 1) // 2] + ordered[:, width // 2]) / 2


class _Neighbourhoods:
    """The median of every run of ``span + 1`` days, and how far from it a return may lie."""

    def __init__(self, returns: np.ndarray, threshold: float, mad_scale: float, span: int) -> None:
        if not (threshold > 0 and mad_scale > 0 and span >= 2):
            raise InputError("threshold and mad_scale must be positive, and span at least 2")
        if len(returns) <= span:
            raise InputError(f"the robust mean needs more than {span} returns, not {len(returns)}")
        if not np.isfinite(returns).all():
            raise InputError("the robust mean needs returns with no missing or infinite value")
        runs = sliding_window_view(returns, span + 1)
        self.returns, self.span = returns, span
        self.median = _row_medians(runs)
        self.reach = np.sqrt(threshold) * mad_scale * _row_medians(np.abs(runs - self.median[:, None]))

    def mean(self, start: int, stop: int) -> float:
        """The mean of those of rows ``[start, stop)`` that count, judged on runs inside those rows."""
        if stop - start <= self.span:
            raise InputError(f"the robust mean needs windows of more than {self.span} returns")
        rows, centred = self.returns[start:stop], np.arange(start, stop) - self.span // 2
        run = np.minimum(np.maximum(centred, start), stop - self.span - 1)
        kept = rows[np.abs(rows - self.median[run]) <= self.reach[run]]
        return float(kept.sum() / len(kept) if len(kept) else np.median(rows))


def robust_mean(
    returns: pd.Series | np.ndarray,
    *,
    threshold: float = NORMAL_THRESHOLD,
    mad_scale: float = NORMAL_MAD_SCALE,
    span: int = 30,
) -> float:
    """The reweighted mean: the average of the returns with ``(r - median)² <= threshold * MAD²``.

    The median and the median absolute deviation (MAD) are those of the days centred on each return, or of the
    first or last such run near the ends. It is the mean that Fiszeder, Małecka and Molnár (2024) give their
    robust models. In plain NumPy: :mod:`replication.models.reference.bounded`.

    Args:
        returns: The returns, with none missing.
        threshold: The largest squared distance that counts, in squared MADs.
        mad_scale: The factor that turns a MAD into a standard deviation.
        span: The number of neighbours of each return.

    Returns:
        The mean, or the median if no return passes.

    Example:
        >>> returns = np.r_[np.tile([-1.0, 0.0, 1.0], 33), 50.0]
        >>> float(returns.mean()), robust_mean(returns)
        (0.5, 0.0)
    """
    values = np.asarray(returns, dtype=float)
    return _Neighbourhoods(values, threshold, mad_scale, span).mean(0, len(values))


def rolling_robust_mean(
    returns: pd.Series,
    schedule: Schedule,
    *,
    threshold: float = NORMAL_THRESHOLD,
    mad_scale: float = NORMAL_MAD_SCALE,
    span: int = 30,
) -> pd.Series:
    """:func:`robust_mean` of each window of ``schedule``, indexed by the days that window forecasts.

    A neighbourhood never reaches past its window, so each value uses earlier days only.
    """
    blocks = schedule.blocks(len(returns))
    used = returns.to_numpy(dtype=float)[: blocks[-1][1]]
    neighbourhoods = _Neighbourhoods(used, threshold, mad_scale, span)
    means = np.full(len(returns), np.nan)
    for start, stop, until in blocks.tolist():
        means[stop:until] = neighbourhoods.mean(start, stop)
    return pd.Series(means, index=returns.index, name="mean")
