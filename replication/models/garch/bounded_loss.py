"""The bounded M-estimator's loss: its formula, one local search of it, and its constants on given data."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln

from replication._support.compiled import jit, jitable, rarely
from replication.errors import InputError
from replication.models.schedule import require_choice

DISTS = ("normal", "t", "boudt")
SHRINK = {"m1": 1.0, "m2": 0.8}  # m(x) = shrink * m1(x / shrink)
RAMP = 0.3  # m1 levels off between a and a + RAMP

TOLERANCE = 1e-4  # of a local search, in each parameter and in the summed loss
MOST_STEPS = 600
DAYS_PER_LOG = 16


class Loss(NamedTuple):
    """A day costs ``m(rho(z²))``: ``m`` levels off between ``knee`` and ``knee + ramp``.

    ``rho`` is ``constant + slope z² + power ln(1 + z² / spread) - half ln z²``. It is below the knee for
    squares between ``low`` and ``high``, and past the ramp for those outside ``lowest`` and ``highest``.
    """

    constant: float
    slope: float
    power: float
    spread: float
    half: float
    knee: float
    ramp: float
    lowest: float = 0.0
    low: float = 1.0
    high: float = 1.0
    highest: float = math.inf


@cache
def consistency(nu: float) -> float:
    """The factor on the tail of the t loss that makes it aim at the variance when the errors are normal."""
    z, weights = np.polynomial.hermite_e.hermegauss(150)
    return round(float(weights.sum() / (weights @ ((nu + 1) * z**2 / (nu - 2 + z**2)))), 9)


def _terms(dist: str, nu: float | None) -> tuple[float, float, float, float, float]:
    """The first five fields of :class:`Loss`."""
    require_choice("dist", dist, DISTS)
    if dist == "normal":
        return float(np.log(2 * np.pi) / 2), 0.5, 0.0, 1.0, 0.5
    if nu is None or not nu > 2:
        raise InputError(f"the t distribution needs nu above 2, not {nu}")
    if dist == "boudt":
        return 0.0, 0.0, consistency(nu) * (nu + 1), nu - 2.0, 1.0
    constant = gammaln(nu / 2) - gammaln((nu + 1) / 2) + np.log(np.pi * (nu - 2)) / 2
    return float(constant), 0.0, (nu + 1) / 2, nu - 2.0, 0.5


def rho(z2: Any, dist: str = "normal", nu: float | None = None) -> Any:
    """The loss before it is bounded: minus the log-density of ``ln z^2``, for ``z`` of unit variance.

    ``dist="boudt"`` is twice that of the t, without its constant, and with :func:`consistency` on its tail.
    """
    constant, slope, power, spread, half = _terms(dist, nu)
    with np.errstate(divide="ignore"):
        return constant + slope * z2 + power * np.log1p(z2 / spread) - half * np.log(z2)


@cache
def bounded_loss(a: float, loss: str, dist: str, nu: float | None) -> Loss:
    """``m1`` or ``m2`` of :func:`rho` with the threshold ``a``, as the local search takes it."""
    knee, ramp = SHRINK[loss] * a, SHRINK[loss] * RAMP
    # These limits only save logarithms, so any on the safe side will do. A product of 16 must be a float.
    squares = np.geomspace(1e-12, 1e12, 20_001)
    losses = rho(squares, dist, nu)
    ordinary, sloping = squares[losses < knee], np.flatnonzero(losses < knee + ramp)
    if not len(ordinary):
        return Loss(*_terms(dist, nu), knee, ramp)
    outside = np.r_[0.0, squares, np.inf][[sloping[0], sloping[-1] + 2]]
    limits = map(float, (outside[0], ordinary[0], ordinary[-1], outside[1]))
    return Loss(*_terms(dist, nu), knee, ramp, *limits)


@jit(_nrt=False, fastmath={"contract"})
def summed_loss(
    point: np.ndarray, squares: np.ndarray, shocks: np.ndarray, first: float, k: float, cut: float, loss: Loss
) -> float:
    """The loss at ``point``, which is omega, alpha and beta, when the first day's variance is ``first``."""
    omega, alpha, beta = point[0], point[1], point[2]
    if not (omega > 0 and alpha >= 0 and beta >= 0 and alpha + beta < 1):
        return math.inf
    h, total, bounded, per_spread = first, 0.0, 0, 1 / loss.spread
    sizes = 0.0
    for begin in range(0, len(squares), DAYS_PER_LOG):
        product = tails = 1.0  # ordinary days share their logarithms
        for position in range(begin, min(begin + DAYS_PER_LOG, len(squares))):
            day = np.uintp(position)
            z2, shock = squares[day] / h, shocks[day]
            if loss.low < z2 < loss.high:
                product *= z2
                tails *= 1 + z2 * per_spread
                sizes += z2
            else:
                bounded += 1
                if loss.lowest < z2 < loss.highest:
                    rho = loss.constant + loss.slope * z2 - loss.half * math.log(z2)
                    if loss.power:
                        rho += loss.power * math.log(1 + z2 * per_spread)
                    s = min(max((rho - loss.knee) / loss.ramp, 0.0), 1.0)
                    total += min(rho, loss.knee) + loss.ramp * s * (1 + s * s * (s / 2 - 1))
                else:
                    total += loss.knee + loss.ramp / 2
            if k < math.inf and rarely(shock > k * h):  # type: ignore[call-arg]
                shock = max(k * h, cut * shock)
            h = omega + alpha * shock + beta * h
        total -= loss.half * math.log(product)
        if loss.power:
            total += loss.power * math.log(tails)
    return total + loss.slope * sizes + loss.constant * (len(squares) - bounded)


@jitable
def _sort(simplex: np.ndarray) -> None:
    """Order the four vertices by their loss, which is the last entry of each."""
    for placed in range(1, 4):
        for row in range(placed, 0, -1):
            if simplex[row, 3] < simplex[row - 1, 3]:
                for i in range(4):
                    simplex[row, i], simplex[row - 1, i] = simplex[row - 1, i], simplex[row, i]


@jit(_nrt=False)
def _try(simplex: np.ndarray, row: int, reach: float, data: tuple) -> float:
    """Reflect the worst vertex through the centre of the others, ``reach`` times as far, into ``row``."""
    for i in range(3):
        centre = (simplex[0, i] + simplex[1, i] + simplex[2, i]) / 3
        simplex[row, i] = (1 + reach) * centre - reach * simplex[3, i]
    simplex[row, 3] = summed_loss(simplex[row], *data)
    return simplex[row, 3]


@jit(_nrt=False)
def _descend(simplex: np.ndarray, data: tuple) -> bool:
    """Move the simplex, whose rows 4 and 5 are spare, until it is small. False if it never is."""
    for row in range(4):
        simplex[row, 3] = summed_loss(simplex[row], *data)
    for _ in range(MOST_STEPS):
        _sort(simplex)
        width = 0.0
        for row in range(1, 4):
            for i in range(4):
                width = max(width, abs(simplex[row, i] - simplex[0, i]))
        if width <= TOLERANCE:
            return True
        reflected, chosen = _try(simplex, 4, 1.0, data), 4
        if reflected < simplex[0, 3]:
            chosen = 5 if _try(simplex, 5, 2.0, data) < reflected else 4
        elif reflected >= simplex[3, 3]:
            chosen = 5 if _try(simplex, 5, -0.5, data) < simplex[3, 3] else 0
        elif reflected >= simplex[2, 3]:
            chosen = 5 if _try(simplex, 5, 0.5, data) <= reflected else 0
        if chosen:
            for i in range(4):
                simplex[3, i] = simplex[chosen, i]
            continue
        for row in range(1, 4):  # nothing was better: shrink towards the best vertex
            for i in range(3):
                simplex[row, i] = simplex[0, i] + 0.5 * (simplex[row, i] - simplex[0, i])
            simplex[row, 3] = summed_loss(simplex[row], *data)
    _sort(simplex)
    return False


@jit
def local_minima(
    returns: np.ndarray,
    ranges: np.ndarray | None,
    blocks: np.ndarray,
    means: np.ndarray,
    firsts: np.ndarray,
    guess: tuple[float, float, float],
    k: float,
    cut: float,
    loss: Loss,
) -> np.ndarray:
    """For each block, a row of omega, alpha, beta, the summed loss, and 1 if the search converged.

    The search is Nelder and Mead's simplex, with SciPy's steps. The engine's search looks for the lowest of
    the loss's many minima. This one stops in the first that it comes to, as an ordinary optimiser does, which
    is what replicating such a search takes. It compares losses and takes no derivative, so neither the kinks
    of the bounded filter nor the last bit of the arithmetic steer it.

    A block's residuals are about its entry of ``means``, and its first variance is its entry of ``firsts``.
    """
    results, simplex = np.empty((len(blocks), 5)), np.empty((6, 4))
    for block in range(len(blocks)):
        begin, stop = blocks[block, 0], blocks[block, 1]
        squares = (returns[begin:stop] - means[block]) ** 2
        shocks = squares if ranges is None else ranges[begin:stop]
        for row in range(4):
            for i in range(3):
                simplex[row, i] = guess[i] * (1.05 if row == i + 1 else 1.0)
        results[block, 4] = _descend(simplex, (squares, shocks, firsts[block], float(k), float(cut), loss))
        for i in range(4):
            results[block, i] = simplex[0, i]
    return results


def _finite(values: pd.Series | np.ndarray) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    array = array[np.isfinite(array)]
    if len(array) < 2:
        raise InputError("calibration needs at least two finite values")
    return array


def filter_bound(ratios: pd.Series | np.ndarray, order: float) -> float:
    """``k``: the ``order`` quantile of the shock (squared residual or range) over its fitted variance."""
    if not 0 < order < 1:
        raise InputError(f"the order of a quantile lies between 0 and 1, not {order}")
    return float(np.quantile(_finite(ratios), order))


def loss_bound(k: float) -> float:
    """``a``: the Gaussian loss of a day whose squared standardised residual is ``k``."""
    if not k > 0:
        raise InputError(f"k must be positive, not {k}")
    return float((math.log(2 * math.pi) + k - math.log(k)) / 2)


def mad_constant(residuals: pd.Series | np.ndarray) -> float:
    """The standard deviation over the median absolute deviation: 1.483 for a normal, more for fat tails."""
    values = _finite(residuals)
    mad = np.median(np.abs(values - np.median(values)))
    if mad == 0:
        raise InputError("more than half of the residuals are equal, so their MAD is zero")
    return float(values.std(ddof=1) / mad)
