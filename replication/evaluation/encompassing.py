"""Does one forecast of the quantile and shortfall hold all that is useful in another?

A reconstruction of the encompassing tests of Dimitriadis, Liu and Schnaitmann (2023) with the no-crossing
link. We could read only their abstract, so the link, the statistics and the simulation of their
null distributions are ours. The two forecasts are combined as

    shortfall = intercept + w₁ shortfall₁ + (1 - w₁) shortfall₂
    quantile  = shortfall + w₂ (quantile₁ - shortfall₁) + (1 - w₂) (quantile₂ - shortfall₂)

with both weights in [0, 1], and the parameters minimise the mean ``joint_loss``. The default tests
bootstrap the gain in that loss. The Wald tests are asymptotic: with ten expected exceedances the joint one
can reject a true null too often.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

from replication._support.compiled import jit
from replication.errors import InputError
from replication.evaluation.coverage import align, check_probability

MIN_TAIL = 3  # expected exceedances below which the tail's spread cannot be estimated

WEIGHTS = np.linspace(0, 1, 6)
SHIFTS = np.linspace(0.4, -0.4, 21)  # around the fitted intercept, in mean shortfalls, the highest first


@dataclass(frozen=True)
class Encompassing:
    """The best combination, and the p-values of (first encompasses second, second encompasses first).

    ``joint`` tests both weights and ``auxiliary`` only the shortfall's. The p-values are NaN when fewer
    than three exceedances are expected.
    """

    weights: tuple[float, float]
    intercept: float
    joint: tuple[float, float]
    auxiliary: tuple[float, float]


@dataclass(frozen=True)
class _Link:
    """Quantile and shortfall as ``base + slope @ (w₁, w₂, intercept)``."""

    quantile: np.ndarray
    shortfall: np.ndarray
    quantile_slope: np.ndarray
    shortfall_slope: np.ndarray

    def at(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.quantile + self.quantile_slope @ theta, self.shortfall + self.shortfall_slope @ theta


def encompassing(
    returns: Any,
    first: pd.DataFrame,
    second: pd.DataFrame,
    p: float,
    *,
    draws: int = 999,
    seed: int = 0,
    method: str = "bootstrap",
    error_factor: float = 1.0,
) -> Encompassing:
    """Does one forecast of the quantile and shortfall hold all that is useful in another?

    A reconstruction of the tests of Dimitriadis, Liu and Schnaitmann (2023). It finds the weights in [0, 1]
    that minimise the mean :func:`joint_loss` of a combination of the two shortfalls, and of the two gaps
    between shortfall and quantile. A forecast encompasses the other if its weights are 1.

    Args:
        returns: The returns. Series meet on their dates, and days with a missing value are left out.
        first: A frame of ``quantile`` and ``shortfall``, both negative: ``-VaR`` and ``-ES``.
        second: The other forecast, likewise.
        p: The probability of the lower tail, such as 0.01 for a 99% value at risk.
        draws: The number of samples simulated under each null.
        seed: Their seed.
        method: "bootstrap" or "wald".
        error_factor: Multiplies the Wald tests' standard errors, to show how much their outcomes owe to
            those.

    Returns:
        The first forecast's ``weights``, the ``intercept``, and two pairs of p-values, ``joint`` for both
        weights and ``auxiliary`` for the shortfall's. In each pair the nulls are that the first encompasses
        the second, and the reverse. They are NaN when fewer than three exceedances are expected.

    Example:
        >>> variance = pd.Series(np.tile([0.25, 4.0], 500))
        >>> returns = variance**0.5 * np.random.default_rng(0).standard_normal(1000)
        >>> true, flat = parametric_var(variance, 0.05), parametric_var(0 * variance + 2, 0.05)
        >>> [pvalue < 0.01 for pvalue in encompassing_test(returns, true, flat, 0.05, draws=199).joint]
        [False, True]
    """
    check_probability(p)
    if method not in ("bootstrap", "wald"):
        raise InputError(f"method must be bootstrap or wald, not {method!r}")
    if draws < 1 or not error_factor > 0:
        raise InputError("draws must be at least 1, and error_factor positive")
    days = align(
        r=returns, q1=first["quantile"], e1=first["shortfall"], q2=second["quantile"], e2=second["shortfall"]
    )
    unit = days[["e1", "e2"]].abs().to_numpy().mean()
    r, q1, e1, q2, e2 = days.to_numpy().T / (unit or 1.0)
    if max(e1.max(), e2.max()) >= 0 or max((e1 - q1).max(), (e2 - q2).max()) > 1e-9:
        raise InputError("each shortfall must be negative and no higher than its quantile")
    one = np.ones(len(r))
    link = _Link(q2, e2, np.c_[e1 - e2, q1 - e1 - (q2 - e2), one], np.c_[e1 - e2, 0 * one, one])
    theta = _minimise(r, link, p, ceiling=-0.99 * max(e1.max(), e2.max()))
    joint = auxiliary = (np.nan, np.nan)
    if p * len(r) >= MIN_TAIL and method == "bootstrap":
        found = bootstrap_pvalues(r, np.array([q1, e1]), np.array([q2, e2]), p, theta[2], draws, seed)
        joint, auxiliary = (found[0], found[1]), (found[2], found[3])
    elif p * len(r) >= MIN_TAIL:
        curvature, covariance = _sandwich(r, link, theta, p)
        covariance = covariance * error_factor**2
        noise = np.random.default_rng(seed).standard_normal((draws, 2)) @ np.linalg.cholesky(covariance).T

        def pvalue(null: np.ndarray, tested: slice) -> float:
            # An estimate is the unconstrained one moved to the nearest admissible point.
            misses = np.vstack([theta[:2], _project(null + noise, curvature)])[:, tested] - null[tested]
            wald = ((misses @ np.linalg.inv(covariance[tested, tested])) * misses).sum(axis=1)
            return float(np.mean(wald >= wald[0] * (1 - 1e-9)))

        joint = pvalue(np.ones(2), slice(2)), pvalue(np.zeros(2), slice(2))
        auxiliary = pvalue(np.r_[1, theta[1]], slice(1)), pvalue(np.r_[0, theta[1]], slice(1))
    return Encompassing((float(theta[0]), float(theta[1])), float(theta[2] * unit), joint, auxiliary)


def _minimise(r: np.ndarray, link: _Link, p: float, ceiling: float) -> np.ndarray:
    """Minimise the joint loss, rounding its kink at the quantile less and less."""

    def objective(theta: np.ndarray, width: float) -> tuple[float, np.ndarray]:
        q, e = link.at(theta)
        root = np.sqrt((q - r) ** 2 + width**2)
        level = q - (q - r + root) / (2 * p)
        by_quantile = (1 - (1 + (q - r) / root) / (2 * p)) / e
        gradient = by_quantile @ link.quantile_slope + ((e - level) / e**2) @ link.shortfall_slope
        return float(np.mean(level / e + np.log(-e))), gradient / len(r)

    theta = np.array([0.5, 0.5, 0.0])
    for width in (3e-2, 1e-3, 3e-5):
        theta = optimize.minimize(
            objective,
            theta,
            args=(width,),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1), (0, 1), (None, ceiling)],
            options={"ftol": 1e-11, "maxiter": 200},
        ).x
    return np.r_[theta[:2].round(6), theta[2]]


def _sandwich(r: np.ndarray, link: _Link, theta: np.ndarray, p: float) -> tuple[np.ndarray, np.ndarray]:
    """Curvature of the loss in the weights, with the intercept profiled out, and their covariance.

    Returns are taken to be a fixed distribution times the combined shortfall, so that one density and
    one tail variance serve all days.
    """
    q, e = link.at(theta)
    dq, de = link.quantile_slope / -e[:, None], link.shortfall_slope / -e[:, None]
    miss, n = (r - q) / -e, len(r)
    ordered, count = np.sort(miss), round(p * n)
    density = count / n / max(ordered[count + count // 2] - ordered[count // 2], 1e-12)
    qq, qe, ee = dq.T @ dq / n, dq.T @ de / n, de.T @ de / n
    depth = ordered[count] - ordered[:count]
    gap, square = depth.mean(), np.mean(depth**2)
    information = (1 - p) / p * (qq + gap * (qe + qe.T)) + (square / p - gap**2) * ee
    ridge = 1e-12 * np.eye(3)  # identical forecasts leave a weight without any information
    inverse = np.linalg.inv(density / p * qq + ee + ridge)
    covariance = inverse @ (information + ridge) @ inverse / n
    return np.linalg.inv(inverse[:2, :2]), covariance[:2, :2]


def _project(points: np.ndarray, metric: np.ndarray) -> np.ndarray:
    """The point of the unit square nearest to each of ``points``: itself, or the best on the four edges."""
    candidates = [points.clip(0, 1)]
    for fixed, free in ((0, 1), (1, 0)):
        for edge in (0.0, 1.0):
            candidate = np.full_like(points, edge)
            shift = metric[free, fixed] / metric[free, free] * (edge - points[:, fixed])
            candidate[:, free] = (points[:, free] - shift).clip(0, 1)
            candidates.append(candidate)
    steps = np.array(candidates) - points
    nearest = ((steps @ metric) * steps).sum(axis=2).argmin(axis=0)
    return np.array(candidates)[nearest, np.arange(len(points))]


@jit(_nrt=False, fastmath=True)
def _add_exceedances(
    losses: np.ndarray,
    samples: np.ndarray,
    days: np.ndarray,
    returns: np.ndarray,
    quantiles: np.ndarray,
    tops: np.ndarray,
    shifts: np.ndarray,
    costs: np.ndarray,
) -> None:
    for event in range(len(returns)):
        sample, day = samples[event], days[event]
        for shift in range(len(shifts)):
            below = shifts[shift] - returns[event]
            if tops[day] + below <= 0:
                break
            row, cost, quantile = losses[sample, shift], costs[day, shift], quantiles[day]
            for mix in range(len(quantile)):
                row[mix] += max(quantile[mix] + below, np.float32(0)) * cost[mix]


def bootstrap_pvalues(
    r: np.ndarray, first: np.ndarray, second: np.ndarray, p: float, intercept: float, draws: int, seed: int
) -> list[float]:
    """The p-values of: both weights 1, both 0, the shortfall's weight 1, and that weight 0.

    By how much could mixing in a useless forecast lower the joint loss? The statistic is the lowest loss of
    the combinations that the null allows, less the lowest of all, both over a grid. Each draw simulates
    returns whose quantile and shortfall are the null's best combination.

    ``first`` and ``second`` hold a quantile and a shortfall, in units that make the mean shortfall about -1.
    """
    (q1, e1), (q2, e2) = first[..., None], second[..., None]
    w1, w2 = (each.ravel() for each in np.meshgrid(WEIGHTS, WEIGHTS, indexing="ij"))
    shortfalls = (w1 * e1 + (1 - w1) * e2).astype(np.float32)
    quantiles = (shortfalls + w2 * (q1 - e1) + (1 - w2) * (q2 - e2)).astype(np.float32)
    shifts = (intercept + SHIFTS).astype(np.float32)
    shifts = shifts[shifts < -0.995 * shortfalls.max()]
    inverse = -1 / (shortfalls[:, None] + shifts[:, None])  # by day, intercept and pair of weights
    quiet = -((quantiles[:, None] + shifts[:, None]) * inverse + np.log(inverse)).sum(axis=0, dtype=float)
    quiet, costs, tops = (quiet - quiet.min()).astype(np.float32), inverse / np.float32(p), quantiles.max(1)

    def losses(returns: np.ndarray) -> np.ndarray:
        """Each sample's summed loss at each point of the grid. Only low returns add to the quiet one."""
        samples, days = np.nonzero(returns < tops + shifts[0])
        total = np.tile(quiet, (len(returns), 1, 1))
        _add_exceedances(total, samples, days, returns[samples, days], quantiles, tops, shifts, costs)
        return total

    observed = losses(r[None].astype(np.float32))
    picks = np.random.default_rng(seed).integers(len(r), size=(draws, len(r)))
    nulls = (w1 == 1) & (w2 == 1), (w1 == 0) & (w2 == 0), w1 == 1, w1 == 0
    simulated: dict[tuple[int, int], np.ndarray] = {}
    pvalues = []
    for null in nulls:
        best = divmod(int(np.where(null, observed[0], np.inf).argmin()), len(w1))
        if best not in simulated:
            shift, mix = shifts[best[0]], best[1]
            returns = _returns(r, quantiles[:, mix] + shift, shortfalls[:, mix] + shift, p, picks)
            simulated[best] = losses(returns).min(axis=1)
        by_weights = np.vstack([observed.min(axis=1), simulated[best]])
        gains = by_weights[:, null].min(axis=1) - by_weights.min(axis=1)
        pvalues.append(float(np.mean(gains >= gains[0] - 1e-3)))
    return pvalues


def _returns(r: np.ndarray, q: np.ndarray, e: np.ndarray, p: float, picks: np.ndarray) -> np.ndarray:
    """Resample the distances from the quantile, moved and stretched so that ``q`` and ``e`` are right."""
    miss = (r - q) / -e
    miss -= np.quantile(miss, p, method="hazen")
    tail = miss < 0
    if tail.any():
        miss[tail] /= -miss[tail].mean()
    drawn = miss.astype(np.float32)[picks]
    return q + drawn * np.where(drawn < 0, q - e, -e)
