"""Kernel regression: normal scores, Nadaraya and Watson's forecasts from them, and those of the variance."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from numba import types
from numba.extending import intrinsic
from scipy.special import ndtri

from replication._support.compiled import jit
from replication.errors import InputError
from replication.models.schedule import require_choice, require_count
from replication.models.selection import select
from replication.models.smoothers import exponential_smooth

#: Rank r of n becomes the probability (r - a) / (n + 1 - 2a): r / (n + 1), or (r - 1/2) / n.
OFFSETS = {"weibull": 0.0, "hazen": 0.5}

REFERENCE = "reference"
RANKS = ("past", "frozen", "sample", "none")

_FAR = 1e300
_MOST_HALVINGS = 3  # each multiplies the relative error of a weight by four
_SERIES = tuple(math.log(2) ** k / math.factorial(k) for k in range(10, -1, -1))
_VECTORISE = {"reassoc", "contract", "nsz", "nnan"}

BANDWIDTHS = (0.2, 0.3, 0.4, 0.6, 0.8, 1.0)


def _score(rank: np.ndarray, count: np.ndarray | int, rule: str) -> np.ndarray:
    require_choice("the rank rule", rule, OFFSETS)
    return ndtri((rank - OFFSETS[rule]) / (count + 1 - 2 * OFFSETS[rule]))


def normal_scores(states: pd.DataFrame, *, ranks: str = "frozen", rule: str = "weibull") -> pd.DataFrame:
    """Give each column standard normal marginals: rank ``r`` in ``n`` becomes ``Φ⁻¹(r / (n + 1))``.

    Klemelä (2017) does so before kernel regression, so that one bandwidth suits every variable. A value's
    rank is the number of values that do not exceed it, so ties share the highest. In plain NumPy:
    :mod:`replication.models.reference.kernel`.

    Args:
        states: A row a day and a column a variable. A row with a missing value stays missing.
        ranks: With "frozen" a day is ranked among the days up to it, and keeps that score. With "sample" it
            is ranked among all days, later ones included, which looks ahead.
        rule: "weibull" as above, or "hazen" for ``Φ⁻¹((r - 1/2) / n)``.

    Returns:
        The scores, in the shape of ``states``.

    Example:
        >>> normal_scores(pd.DataFrame({"x": [5.0, 900.0, 1.0]}), ranks="sample")["x"].round(2).tolist()
        [0.0, 0.67, -0.67]
    """
    complete = states.notna().all(axis="columns").to_numpy()
    known = states[complete]
    if ranks == "sample":
        values = _score(known.rank(method="max").to_numpy(), len(known), rule)
    elif ranks == "frozen":
        counts = np.arange(1, len(known) + 1)[:, None]
        values = _score(known.expanding().rank(method="max").to_numpy(), counts, rule)
    else:
        raise InputError(f"ranks must be 'frozen' or 'sample', not {ranks!r}")
    scores = np.full(states.shape, np.nan)
    scores[complete] = values
    return pd.DataFrame(scores, index=states.index, columns=states.columns)


@jit
def _admit(values: np.ndarray, day: int, lower: np.ndarray, ranks: np.ndarray, scores: np.ndarray) -> None:
    """Add ``day`` to the ranks (counted from 0) and look up every score. ``lower`` is the negative half."""
    table = np.empty(day + 1)
    for i in range(len(lower)):
        table[day - i] = -lower[i]
        table[i] = lower[i]
    for j in range(values.shape[0]):
        value, rank, score = values[j], ranks[j], scores[j]
        newest, below = value[day], 0
        for i in range(day):
            rank[i] += newest <= value[i]
            below += value[i] <= newest
        rank[day] = below
        for i in range(day + 1):
            score[i] = table[rank[i]]


def expanding_scores(values: np.ndarray, rule: str) -> Iterator[np.ndarray]:
    """Day by day, the scores of the whole history, ranked among the days known so far.

    ``values`` has one row a variable. The same array is yielded each time, and on day ``t`` its
    columns ``0`` to ``t`` are valid. A day costs O(t): the ranks are updated, not sorted again.
    """
    ranks, scores = np.zeros(values.shape, dtype=np.uint32), np.zeros(values.shape)
    for day in range(values.shape[1]):
        _admit(values, day, _score(np.arange(1.0, day // 2 + 2), day + 1, rule), ranks, scores)
        yield scores


@intrinsic
def _from_bits(context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float64))

    return types.float64(types.int64), generate


@jit(fastmath=_VECTORISE)
def _exp2(x: float) -> float:
    """``2**x`` for ``x <= 0``, to 3e-13 and floored at ``2**-200``. Unlike libm's, it vectorises."""
    x = x if x > -200.0 else -200.0
    whole = np.floor(x + 0.5)
    fraction, power = x - whole, 0.0
    for coefficient in _SERIES:
        power = power * fraction + coefficient
    return power * _from_bits((np.int64(np.int32(whole)) + 1023) << 52)  # type: ignore[call-arg]


@jit(fastmath=_VECTORISE)
def _nadaraya_watson(
    scores: np.ndarray,
    outcomes: np.ndarray,
    missing_penalty: np.ndarray,
    point: np.ndarray,
    bandwidths: np.ndarray,
) -> np.ndarray:
    """``sum(w y) / sum(w)`` with ``w = exp(-|x - point|² / (2 b²))``, for each bandwidth ``b``.

    This is ``reference.kernel.nadaraya_watson``, written so that its loops vectorise. A missing outcome has a
    huge ``missing_penalty``, which is added to its squared distance. Distances are measured from the nearest
    neighbour's, whose weight is then 1, so that the weights cannot all underflow.
    """
    count = len(outcomes)
    distance = missing_penalty[:count].copy()
    for j in range(len(point)):
        score, centre = scores[j], point[j]
        for i in range(count):
            distance[i] += (score[i] - centre) ** 2
    # Non-negative floats are ordered as their bits are, and an integer minimum vectorises.
    bits = distance.view(np.int64)
    least = bits[0]
    for i in range(count):
        least = min(least, bits[i])
    distance -= _from_bits(least)  # type: ignore[call-arg]
    means, weights = np.empty(len(bandwidths)), np.empty(count)
    done = np.zeros(len(bandwidths), dtype=np.bool_)
    for _ in range(len(bandwidths)):
        k = -1
        for other in range(len(bandwidths)):
            if not done[other] and (k < 0 or bandwidths[other] > bandwidths[k]):
                k = other
        if k < 0:
            break
        width, numerator, denominator = bandwidths[k], 0.0, 0.0
        rate = -0.5 / (math.log(2) * width**2)
        for i in range(count):
            weights[i] = weight = _exp2(rate * distance[i])
            numerator += weight * outcomes[i]
            denominator += weight
        means[k], done[k] = numerator / denominator, True
        # Halving the bandwidth raises each weight to the fourth power, which is cheaper than an exponential.
        for _ in range(_MOST_HALVINGS):
            k, width = -1, width / 2
            for other in range(len(bandwidths)):
                if bandwidths[other] == width:
                    k = other
            if k < 0:
                break
            numerator = denominator = 0.0
            for i in range(count):
                square = weights[i] * weights[i] if weights[i] > 2.0**-50 else 2.0**-100
                weights[i] = weight = square * square
                numerator += weight * outcomes[i]
                denominator += weight
            means[k], done[k] = numerator / denominator, True
    return means


def reference_bandwidth(n: Any, dimension: int = 2) -> Any:
    """Silverman's (1986) normal reference rule for a bandwidth: ``(4 / ((d + 2) n))^(1 / (d + 4))``.

    Args:
        n: The number of observations.
        dimension: The number ``d`` of variables, each of variance one.

    Returns:
        The bandwidth, in standard deviations.

    Example:
        >>> round(reference_bandwidth(1000), 3)
        0.316
    """
    return (4 / ((dimension + 2) * n)) ** (1 / (dimension + 4))


def _check_bandwidths(bandwidths: Iterable[Any]) -> None:
    for bandwidth in bandwidths:
        if isinstance(bandwidth, str) or not 1e-100 < bandwidth < 1e100:
            raise InputError(f"a bandwidth must be a positive number, not {bandwidth!r}")


def _pairs(states: pd.DataFrame, target: pd.Series, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows with a complete state, and the target ``horizon`` rows after each."""
    require_count("horizon", horizon)
    if not states.index.equals(target.index):
        raise InputError("the states and the target must have the same dates")
    if not states.index.is_monotonic_increasing:
        raise InputError("the dates must be in increasing order")
    if np.isinf(states.to_numpy(float)).any() or np.isinf(target.to_numpy(float)).any():
        raise InputError("the states and the target must not hold infinite values")
    rows = np.flatnonzero(states.notna().all(axis="columns"))
    return rows, target.shift(-horizon).to_numpy(float)[rows]


def _by_variable(states: pd.DataFrame) -> np.ndarray:
    return np.array(states.to_numpy(float).T, order="C")


def kernel_forecasts(
    states: pd.DataFrame,
    target: pd.Series,
    bandwidths: Sequence[float | str],
    *,
    horizon: int = 1,
    ranks: str = "past",
    rule: str = "weibull",
    min_obs: int = 1,
) -> pd.DataFrame:
    """Nadaraya-Watson regression: forecast ``target`` by the weighted mean of what followed similar states.

    The forecast is ``sum(w[i] y[i + horizon]) / sum(w[i])`` over the earlier days ``i``, with weights
    ``w[i] = exp(-|x[i] - x[today]|² / (2 b²))``, as in Klemelä (2017). In plain NumPy:
    :mod:`replication.models.reference.kernel`.

    Args:
        states: The variables ``x``, each row known at that day's close. Incomplete rows are left out.
        target: The outcome ``y``, dated by the day on which it is fully observed.
        bandwidths: The values of ``b``. "reference" is :func:`reference_bandwidth` for the states so far.
        horizon: How many rows before its own day each forecast is made, from the pairs observed by then.
        ranks: How states become normal scores. "past" ranks the whole history afresh each day, "frozen" and
            "sample" are those of :func:`normal_scores` ("sample" looks ahead), and "none" leaves them alone.
        rule: As for :func:`normal_scores`.
        min_obs: The pairs that the first forecast waits for.

    Returns:
        A column of forecasts for each bandwidth, indexed by the day that each is for.

    Example:
        A narrow kernel learns that 1 follows 0, and a wide one gives the mean.

        >>> y = pd.Series([0.0, 1.0] * 50)
        >>> kernel_forecasts(y.to_frame(), y, [0.1, 100], ranks="none").iloc[-1].round(1).tolist()
        [1.0, 0.5]
    """
    require_choice("ranks", ranks, RANKS)
    _check_bandwidths(b for b in bandwidths if b != REFERENCE)
    rows, outcomes = _pairs(states, target, horizon)
    missing = np.isnan(outcomes)
    outcomes, missing_penalty = np.where(missing, 0.0, outcomes), missing * _FAR
    due = np.searchsorted(rows, rows - horizon, side="right")
    observed = np.concatenate([[0], np.cumsum(~missing)])[due]
    ready = (observed >= max(min_obs, 1)) & (rows + horizon < len(states))

    widths = np.empty((len(rows), len(bandwidths)))
    reference = reference_bandwidth(np.arange(1, len(rows) + 1), states.shape[1])
    for k, bandwidth in enumerate(bandwidths):
        widths[:, k] = reference if bandwidth == REFERENCE else bandwidth

    known = states.iloc[rows]
    if ranks in ("frozen", "sample"):
        known = normal_scores(known, ranks=ranks, rule=rule)
    values = _by_variable(known)
    histories = expanding_scores(values, rule) if ranks == "past" else repeat(values, len(rows))

    forecasts = np.full((len(states), len(bandwidths)), np.nan)
    for day, scores in enumerate(histories):
        if ready[day]:
            forecasts[rows[day] + horizon] = _nadaraya_watson(
                scores, outcomes[: due[day]], missing_penalty, scores[:, day].copy(), widths[day]
            )
    return pd.DataFrame(forecasts, index=states.index, columns=pd.Index(list(bandwidths), name="bandwidth"))


def kernel_surface(
    scores: pd.DataFrame,
    target: pd.Series,
    bandwidth: float,
    *,
    first: Iterable[float],
    second: Iterable[float],
    horizon: int = 1,
) -> pd.DataFrame:
    """The regression of ``target`` on two ``scores`` of ``horizon`` days before, fitted to all days.

    The index is the grid ``first`` and the columns are the grid ``second``, so each row and each
    column is a slice.
    """
    if scores.shape[1] != 2:
        raise InputError(f"a surface needs two variables, not {scores.shape[1]}")
    _check_bandwidths([bandwidth])
    rows, outcomes = _pairs(scores, target, horizon)
    seen = ~np.isnan(outcomes)
    if not seen.any():
        raise InputError("no state is followed by an observed target")
    values, outcomes = _by_variable(scores.iloc[rows[seen]]), outcomes[seen]
    missing_penalty = np.zeros(len(outcomes))
    index = pd.Index(list(first), dtype=float, name=scores.columns[0])
    columns = pd.Index(list(second), dtype=float, name=scores.columns[1])
    width = np.array([bandwidth], dtype=float)
    heights = [
        [_nadaraya_watson(values, outcomes, missing_penalty, np.array([x, y]), width)[0] for y in columns]
        for x in index
    ]
    return pd.DataFrame(heights, index=index, columns=columns)


def kernel_states(
    returns: pd.Series,
    *,
    variance: pd.Series | None = None,
    volatility_memory: float = 20,
    return_memory: float = 10,
) -> pd.DataFrame:
    """The two states of Klemelä (2017), known at each day's close: recent volatility and the recent trend.

    Each is built on a mean of the days so far, with the weight ``exp(-age / memory)`` on each. In plain
    NumPy: :func:`replication.models.reference.smoothers.exponential_smooth`.

    Args:
        returns: The returns.
        variance: One-day forecasts, indexed by the day that they are for. If given, the volatility is the
            root of the next day's.
        volatility_memory: The memory, in days, of the mean of squared returns.
        return_memory: The memory of the mean of returns.

    Returns:
        ``volatility``, and ``trend``, which is negative after falls.

    Example:
        >>> kernel_states(pd.Series([1.0, 1.0, -4.0])).iloc[-1].round(2).to_dict()
        {'volatility': 2.5, 'trend': -0.84}
    """
    if variance is None:
        level = exponential_smooth(returns**2, memory=volatility_memory)
    elif (variance < 0).any():
        raise InputError(f"the variance forecast is negative at {variance.index[variance < 0][0]}")
    else:
        level = variance.reindex(returns.index).shift(-1)
    trend = exponential_smooth(returns, memory=return_memory)
    return pd.DataFrame({"volatility": np.sqrt(level), "trend": trend})


def kernel_variance(
    returns: pd.Series, *, variance: pd.Series | None = None, horizon: int = 1, min_obs: int = 100
) -> pd.Series:
    """Forecast the variance by kernel regression of the squared return on :func:`kernel_states`.

    This is Klemelä's (2017) predictor without look-ahead: :func:`kernel_forecasts` with the states ranked on
    the past alone, and each day the bandwidth, of six from 0.2 to 1, with the least squared error so far.
    In plain NumPy: :mod:`replication.models.reference.kernel`.

    Args:
        returns: The returns.
        variance: Another model's one-day forecasts, to serve as the volatility state.
        horizon: How many days before its own day each forecast is made.
        min_obs: Forecasts begin once this many states have been followed by an observed return.

    Returns:
        The forecasts, indexed by the day that each is for.

    Example:
        >>> simulated = simulate_garch({"omega": 0.05, "alpha": 0.1, "beta": 0.85}, 2000, seed=1)
        >>> print(f"{kernel_variance(simulated['return']).corr(simulated['variance']):.1f}")
        0.7
    """
    squares = returns**2
    states = kernel_states(returns, variance=variance)
    candidates = kernel_forecasts(states, squares, BANDWIDTHS, horizon=horizon, min_obs=min_obs)
    if candidates.isna().all(axis=None):
        raise InputError(
            f"kernel regression needs {min_obs + 2 * horizon} days with a volatility state, "
            f"but {len(returns)} returns give too few"
        )
    errors = candidates.sub(squares, axis="index") ** 2
    return select(candidates, errors, horizon=horizon).forecast.rename("variance")
