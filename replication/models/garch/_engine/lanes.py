"""A lane: one Newton iteration inside a box, among the eight that a pass of the objective serves.

Each function works on the first ``size`` coordinates of its arrays.
"""

from typing import Any, NamedTuple

import numpy as np

from replication._support.compiled import jitable

SMALLEST_RIDGE = 1e-6

ALPHA, BETA = 1, 2
MOST_AXES = 12
MAX_STEPS = 300  # for one lane on one window
LONGEST_STEP = 0.25  # in alpha and in beta's share
PATIENCE = 10  # steps after which a lane is taken to be in a narrow, curved valley
NEARBY = 0.5  # the gain within which a gradient that the Hessian did not foresee is put down to a kink
RANK_PENALTY = 1e7  # added to the rank of a lane that counts only if no other does

LANE = np.dtype(
    [
        *((name, float, MOST_AXES) for name in ("point", "gradient", "target", "trial")),
        *((name, float, MOST_AXES) for name in ("side_gradient", "jump")),
        *((name, float, (MOST_AXES, MOST_AXES)) for name in ("hessian", "side_hessian", "secant_term")),
        *((name, float) for name in ("value", "rank", "gain", "fraction", "ridge", "side")),
        ("steps", int),
        *((name, bool) for name in ("done", "required", "at_kink", "correcting")),
    ],
    align=True,
)


@jitable
def _solve(size: int, hessian: np.ndarray, ridge: float, free: int, work: np.ndarray) -> bool:
    """Solve in place for row ``size`` of ``work``, over the coordinates whose bit is set in ``free``.

    The other rows take the factors ``L D L'``. False if the ridged Hessian is not positive definite.
    """
    for i in range(size):
        if not free >> i & 1:
            work[size, i] = 0.0
            for j in range(i + 1):
                work[i, j] = work[j, i] = 0.0
            continue
        pivot = hessian[i, i] + ridge * (abs(hessian[i, i]) + 1.0)
        for j in range(i):
            entry = hessian[i, j]
            for k in range(j):
                entry -= work[k, i] * work[j, k]
            work[j, i], work[i, j] = entry, entry * work[j, j]
            pivot -= entry * work[i, j]
            work[size, i] -= work[i, j] * work[size, j]
        if not pivot > 1e-12 * abs(hessian[i, i]):
            return False
        work[i, i] = 1 / pivot
    for i in range(size - 1, -1, -1):
        work[size, i] *= work[i, i]
        for j in range(i + 1, size):
            work[size, i] -= work[j, i] * work[size, j]
    return True


@jitable
def newton_target(
    size: int,
    point: np.ndarray,
    gradient: np.ndarray,
    hessian: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    ridge: float,
    target: np.ndarray,
    work: np.ndarray,
) -> tuple[float, float]:
    """Descend the quadratic model within the box, to ``target``. Returns the gain promised and the ridge.

    A coordinate that reaches a bound stays there while the others go on. Where the Hessian is not positive
    definite a ridge is added, starting from a tenth of the last one.
    """
    free: Any = np.int64(0)  # a plain 0 would have numba compile the callee twice
    for i in range(size):
        target[i] = point[i]
        if (gradient[i] > 0 and point[i] > lower[i]) or (gradient[i] <= 0 and point[i] < upper[i]):
            free |= 1 << i
    ridge = ridge / 10 if ridge > SMALLEST_RIDGE else 0.0
    while ridge < 1e12:
        for i in range(size):
            work[size, i] = -gradient[i] - ridge * (abs(hessian[i, i]) + 1.0) * (target[i] - point[i])
            for j in range(size):
                work[size, i] -= hessian[i, j] * (target[j] - point[j])
        if not _solve(size, hessian, ridge, free, work):
            ridge = max(10 * ridge, 1e-4)
            continue
        reach, blocked, wall = 1.0, -1, 0.0
        for i in range(size):
            bound = upper[i] if work[size, i] > 0 else lower[i]
            if abs(work[size, i]) * reach > abs(bound - target[i]):
                reach, blocked, wall = (bound - target[i]) / work[size, i], i, bound
        for i in range(size):
            target[i] = min(max(target[i] + reach * work[size, i], lower[i]), upper[i])
        if blocked < 0:
            break
        target[blocked] = wall
        free &= ~(1 << blocked)
    gain = -0.5 * curvature(size, hessian, point, target)
    for i in range(size):
        gain -= gradient[i] * (target[i] - point[i])
    return (gain if ridge < 1e12 else np.nan), ridge


@jitable
def curvature(size: int, hessian: np.ndarray, point: np.ndarray, other: np.ndarray) -> float:
    """The quadratic form of ``other - point``: near an optimum, a squared distance in standard errors."""
    total = 0.0
    for i in range(size):
        row = 0.0
        for j in range(size):
            row += hessian[i, j] * (other[j] - point[j])
        total += row * (other[i] - point[i])
    return total


class Problem(NamedTuple):
    """What the search knows of an objective. A coordinate that the model lacks is at position -1."""

    size: int
    smooth: bool  # a likelihood with no kinks
    has_kinks: bool
    ridged: bool  # some kinks are ridges, with an optimum on either side
    mean: int  # the position of mu
    roots: int  # of ar, which ma follows
    power: int  # of the reciprocal of the power that gives the density a peak


@jitable
def restart(size: int, lane: np.void, lower: np.ndarray, upper: np.ndarray, required: bool) -> None:
    """Forget the lane's value, so that its point is evaluated anew. A ``required`` lane must converge."""
    for i in range(size):
        lane["trial"][i] = lane["point"][i] = min(max(lane["point"][i], lower[i]), upper[i])
        for j in range(size):
            lane["secant_term"][i, j] = 0.0
    lane["value"] = lane["rank"] = np.inf
    lane["steps"], lane["fraction"], lane["required"] = 0, 1.0, required
    lane["done"] = lane["at_kink"] = lane["correcting"] = False


@jitable
def _secant_update(size: int, lane: np.void, found: np.ndarray) -> bool:
    """If the slope rose more on the way to the trial point than foreseen, add that to the curvature.

    Across a kink the addition grows until steps run along the kink. On smooth ground it fades.
    """
    point, trial, jump, hessian = lane["point"], lane["trial"], lane["jump"], lane["hessian"]
    excess = 0.0
    for i in range(size):
        jump[i] = found[1 + i] - lane["gradient"][i]
        for j in range(size):
            jump[i] -= hessian[i, j] * (trial[j] - point[j])
        excess += jump[i] * (trial[i] - point[i])
    kink = excess > 0.2 * abs(curvature(size, hessian, point, trial))
    for i in range(size):
        for j in range(size):
            change = jump[i] * jump[j] / excess if kink else -0.5 * lane["secant_term"][i, j]
            lane["secant_term"][i, j] += change
            hessian[i, j] += change
    return kink


@jitable
def step(
    problem: Problem,
    lane: np.void,
    found: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    tolerance: float,
    scratch: np.ndarray,
) -> None:
    """Accept the lane's trial point or back off from it, and choose the next.

    ``found`` is the objective at the trial point, its gradient and its Hessian's lower triangle.
    """
    size, value = problem.size, found[0]
    point, target, trial = lane["point"], lane["target"], lane["trial"]
    gradient, hessian = lane["gradient"], lane["hessian"]
    lane["steps"] += 1
    accepted = abs(value) < np.inf and value <= lane["value"] + 1e-14 * abs(value)
    kink = problem.has_kinks and lane["gain"] < NEARBY and abs(value - lane["value"]) < NEARBY
    kink = kink and _secant_update(size, lane, found)
    # A step along a curved valley ends on its side. One more, from there, may reach the floor further on.
    correcting = problem.smooth and lane["steps"] > PATIENCE and value < np.inf
    correcting = lane["correcting"] = correcting and not (accepted or lane["correcting"])
    if correcting:
        point, target, gradient, hessian = lane["jump"], trial, lane["side_gradient"], lane["side_hessian"]
    if accepted or correcting:
        entry = 1 + size
        for i in range(size):
            point[i], gradient[i] = trial[i], found[1 + i]
            for j in range(i + 1):
                hessian[i, j] = hessian[j, i] = found[entry] + lane["secant_term"][i, j]
                entry += 1
    if accepted or correcting or kink:
        gain, ridge = newton_target(
            size, point, gradient, hessian, lower, upper, lane["ridge"], target, scratch
        )
        if correcting:
            return
        lane["gain"], lane["ridge"] = gain, ridge
        if accepted:
            lane["value"] = value
        length = max(abs(target[ALPHA] - point[ALPHA]), abs(target[BETA] - point[BETA]))
        longest = min(1.0, LONGEST_STEP / length)
        lane["fraction"] = min(lane["fraction"] * (3.0 if accepted else 0.9), longest)
    else:
        lane["fraction"] /= 4
    worthwhile = lane["value"] < np.inf and lane["fraction"] * lane["gain"] > tolerance
    lane["done"] = not worthwhile or lane["steps"] >= MAX_STEPS
    for i in range(size):
        trial[i] = target[i] - (1 - lane["fraction"]) * (target[i] - point[i])
    lane["rank"] = lane["value"]
    if problem.roots >= 0:
        # A root on its limit counts only if all are, so an optional search that may end there cannot yet.
        if max(abs(point[problem.roots]), abs(point[problem.roots + 1])) > upper[problem.roots] - 1e-7:
            lane["rank"] += RANK_PENALTY
        if not (lane["done"] or lane["required"]):
            lane["rank"] += 2 * RANK_PENALTY
