"""Multistart Newton minimisation of a GARCH objective, on one window after another.

Eight local searches run side by side, one in each lane of the vector registers. A lane that converges to one
of the best few distinct optima stays there, as a warm start for the next window. Any other takes the next of
a list of starting points, and may run on across windows.

The likelihood can have a kink wherever ``mu`` equals a return, with another optimum beyond it. Some lanes
therefore restart from the best point with ``mu`` moved to the nearest returns.

The objective comes as the address of compiled code, so this one search serves every model.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from replication._support.compiled import jit, jitable
from replication.models.garch._engine.lanes import (
    ALPHA,
    BETA,
    LANE,
    MAX_STEPS,
    Problem,
    curvature,
    restart,
    step,
)
from replication.models.garch._engine.programs import WIDTH
from replication.models.garch._engine.specification import Specification

KEPT_OPTIMA = 3  # distinct optima followed from window to window
BREAK_GAIN = 0.25  # a new window that promises the best lane this gain is searched afresh
CUSP_POWER = 1.1  # below this power of the GED, the likelihood has as good as a cusp at every return
WIDE_SCAN = 24  # the nearest returns that are then tried as the mean, as they are on a first window
NARROW_SCAN = 6  # the nearest returns that every refit of EGARCH looks beyond
MOST_SCANS = 20  # of one window
INTERRUPTIONS = 3  # unfinished searches that a scan may break off
RESCAN_DISTANCE = 0.003  # how far the mean may move, in standard deviations, before it is scanned again

STATE = np.dtype(
    [
        ("starts_taken", int),  # this and the best lane carry over from one window to the next
        ("best_lane", int),
        ("best_value", float),
        ("first_window", bool),
        ("passes", int),  # over the window's days
        ("starts_due", int),  # that must still be followed to convergence
        ("scans", int),
        ("kink_restarts_left", int),
        ("interruptions_left", int),
        ("scan_centre", float),
        ("last_kink", float),
        ("value_at_last_scan", float),
    ],
    align=True,
)

# The shocks' share of the persistence and one minus the persistence, for the first lanes.
FIRST_SHARES = (0.1, 0.03, 0.25, 0.8, 0.005, 0.3, 0.1, 0.05)
FIRST_DECAYS = (0.05, 0.01, 0.25, 0.7, 0.002, 0.03, 0.4, 0.1)
PULLS = (0.0, 0.7, 0.0, 0.9)
# Along ar = -ma the mean is constant, and the likelihood has a summit beside several parts of that ridge.
RIDGE = (0.0, 0.9, -0.8, 0.5, -0.4, 0.96, -0.95)


class SearchOptions(NamedTuple):
    """How hard to search."""

    first_starts: int  # starting points followed to convergence on the first window
    refit_starts: int  # on each later one
    break_starts: int  # and on one that differs much from the last
    tolerance: float  # the gain in the objective that is not worth a step
    merge_distance: float  # the squared distance, in standard errors, within which two lanes are one


class Workspace(NamedTuple):
    """The search's memory. ``returns`` and ``ranges`` hold the current window, in standard units."""

    lanes: np.ndarray
    state: np.ndarray
    points: np.ndarray
    outputs: np.ndarray
    found: np.ndarray
    scratch: np.ndarray
    returns: np.ndarray
    ranges: np.ndarray


def workspace(size: int, days: int) -> Workspace:
    """Memory for ``size`` parameters and windows of up to ``days`` days."""
    outputs = (size + 1) * (size + 2) // 2
    shapes: Any = [(size, WIDTH), (outputs, WIDTH), outputs, (size + 1, size), days, days]
    return Workspace(np.zeros(WIDTH, LANE), np.zeros(1, STATE), *map(np.zeros, shapes))


@jit(_nrt=False)
def minimise(
    objective: Any,
    problem: Problem,
    options: SearchOptions,
    work: Workspace,
    constants: np.ndarray,
    returns: np.ndarray,
    ranges: np.ndarray,
    blocks: np.ndarray,
    frames: np.ndarray,
    starts: np.ndarray,
    lowers: np.ndarray,
    uppers: np.ndarray,
    results: np.ndarray,
) -> None:
    """Fit each block's window in its own standard units.

    A row of ``frames`` holds the window's centre, the factors for its returns and its ranges, and its
    start-up variance in standard units. A row of ``starts`` is a point and how far to draw it towards the
    best lane. A row of ``results`` gets the point, the objective, the gain still promised, and 1 if the lane
    stopped before its limit of steps.
    """
    lanes, state, points, outputs, found, scratch, window, window_ranges = work
    size, state = problem.size, state[0]
    data = points.ctypes.data, constants.ctypes.data, window.ctypes.data, window_ranges.ctypes.data
    for block in range(len(blocks)):
        begin, days = blocks[block, 0], blocks[block, 1] - blocks[block, 0]
        lower, upper, frame = lowers[block], uppers[block], frames[block]
        centre, unit, range_unit, constants[0] = frame[0], frame[1], frame[2], frame[3]
        for day in range(days):
            window[day] = (returns[np.uintp(begin + day)] - centre) * unit
            window_ranges[day] = ranges[np.uintp(begin + day)] * range_unit

        _begin_window(problem, options, state, lanes, lower, upper)
        while _assign_lanes(problem, options, state, lanes, window[:days], starts, lower, upper):
            for position in range(WIDTH):
                for i in range(size):
                    points[i, position] = lanes[position]["trial"][i]
            objective(*data, days, days, outputs.ctypes.data, 0)

            leader = 0
            for position in range(WIDTH):
                lane = lanes[position]
                if not lane["done"]:
                    for i in range(len(found)):
                        found[i] = outputs[i, position]
                    # A lane well behind the best need not find its optimum precisely.
                    behind = min(min(lane["value"], found[0]) - state["best_value"], 10.0)
                    step(problem, lane, found, lower, upper, max(options.tolerance, 1e-4 * behind), scratch)
                if lane["rank"] < lanes[leader]["rank"]:
                    leader = position
            state["best_lane"], state["best_value"] = leader, lanes[leader]["value"]
            if not state["passes"] and lanes[leader]["gain"] > BREAK_GAIN:
                state["starts_due"] = max(state["starts_due"], options.break_starts)
            state["passes"] += 1

        best, result = lanes[state["best_lane"]], results[block]
        for i in range(size):
            result[i] = best["point"][i]
        result[size], result[size + 1] = best["value"], best["gain"]
        result[size + 2] = best["steps"] < MAX_STEPS


@jitable
def _begin_window(
    problem: Problem,
    options: SearchOptions,
    state: np.void,
    lanes: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> None:
    """Keep each lane's point as a warm start. One that had converged must converge again."""
    state["first_window"] = state["starts_taken"] == 0
    state["starts_due"] = options.first_starts if state["first_window"] else options.refit_starts
    state["passes"] = state["scans"] = state["kink_restarts_left"] = state["interruptions_left"] = 0
    state["best_value"] = state["value_at_last_scan"] = np.inf
    state["scan_centre"] = 0.0
    for position in range(WIDTH):
        restart(problem.size, lanes[position], lower, upper, lanes[position]["done"])


@jitable
def _assign_lanes(
    problem: Problem,
    options: SearchOptions,
    state: np.void,
    lanes: np.ndarray,
    returns: np.ndarray,
    starts: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> bool:
    """Restart each free lane at a kink or at the next starting point. False once the window is finished."""
    best = lanes[state["best_lane"]]
    incumbent = best["point"] if best["done"] else best["trial"]
    cusps = problem.power >= 0 and incumbent[problem.power] * CUSP_POWER > 1
    if state["passes"] == 1 and problem.ridged and not state["first_window"]:  # while the best lane converges
        _queue_scan(state, incumbent[problem.mean], np.int64(NARROW_SCAN))
    while True:
        busy = not best["done"]
        for position in range(WIDTH):
            lane = lanes[position]
            if _is_free(problem, options, state, lanes, position):
                at_kink = state["kink_restarts_left"] > 0
                required = at_kink or state["starts_due"] > 0
                if at_kink:
                    _move_to_next_kink(problem, state, lane, incumbent, returns, cusps)
                else:
                    _move_to_next_start(problem.size, state, lane, best["point"], starts)
                restart(problem.size, lane, lower, upper, required)
                lane["ridge"], lane["at_kink"] = 0.0, at_kink
            busy |= lane["required"] and not lane["done"]
        if busy or state["starts_due"] > 0 or state["kink_restarts_left"]:
            return True
        if not _scan_again(problem, state, incumbent[problem.mean], cusps):
            return False


@jitable
def _is_free(
    problem: Problem, options: SearchOptions, state: np.void, lanes: np.ndarray, position: int
) -> bool:
    """Whether a lane may start anew: it is redundant, or a scan of the kinks interrupts it."""
    if not state["passes"]:
        return state["first_window"]
    if position == state["best_lane"]:
        return False
    if _is_redundant(problem, lanes, position, options.merge_distance):
        return True
    optional = not (lanes[position]["required"] or lanes[position]["done"])
    interrupted = optional and state["kink_restarts_left"] > 0 and state["interruptions_left"] > 0
    state["interruptions_left"] -= interrupted
    return interrupted


@jitable
def _is_redundant(problem: Problem, lanes: np.ndarray, position: int, merge_distance: float) -> bool:
    """Whether a lane has joined a better one, or has converged outside the best few."""
    lane, ahead = lanes[position], 0
    for index in range(WIDTH):
        other = lanes[index]
        if other["rank"] < lane["rank"] or (other["rank"] == lane["rank"] and index < position):
            ahead += other["done"]
            here, there = lane["point"], other["point"]
            hopeless = lane["done"] or lane["rank"] - 2 * lane["gain"] > other["rank"]
            if lane["at_kink"]:
                returning = lane["side"] * (lane["target"][problem.mean] - here[problem.mean]) < 0
                if hopeless or (returning and lane["steps"] == 1):
                    return True
            elif other["at_kink"] and not hopeless:
                continue  # the two may be on either side of a ridge
            elif abs(here[ALPHA] - there[ALPHA]) + abs(here[BETA] - there[BETA]) < 0.05:
                if abs(curvature(problem.size, other["hessian"], here, there)) < merge_distance:
                    return True
                if problem.has_kinks and lane["done"]:  # at a kink, the curvature says nothing of distance
                    apart = 0.0
                    for i in range(problem.size):
                        apart += abs(here[i] - there[i])
                    if apart < 0.05:
                        return True
    return lane["done"] and (ahead >= KEPT_OPTIMA or not lane["value"] < np.inf)


@jitable
def _move_to_next_start(
    size: int, state: np.void, lane: np.void, incumbent: np.ndarray, starts: np.ndarray
) -> None:
    """Take the next row of ``starts``, drawn towards the best point once there is one."""
    row = starts[state["starts_taken"] % len(starts)]
    pull = row[size] if state["passes"] else 0.0
    for i in range(size):
        lane["point"][i] = row[i] + pull * (incumbent[i] - row[i])
    state["starts_taken"] += 1
    state["starts_due"] -= 1


@jitable
def _move_to_next_kink(
    problem: Problem, state: np.void, lane: np.void, incumbent: np.ndarray, returns: np.ndarray, cusps: bool
) -> None:
    """Take the best point, with ``mu`` on the scan's next nearest return: on a cusp, or just past a ridge."""
    centre, last, kink = state["scan_centre"], state["last_kink"], np.inf
    for day in range(len(returns)):
        if abs(last - centre) < abs(returns[day] - centre) < abs(kink - centre):
            kink = returns[day]
    for i in range(problem.size):
        lane["point"][i] = incumbent[i]
    lane["side"] = 0.0 if cusps else 1.0 if kink > centre else -1.0
    lane["point"][problem.mean] = kink + 1e-9 * lane["side"]
    state["last_kink"] = kink
    state["kink_restarts_left"] -= 1


@jitable
def _queue_scan(state: np.void, mu: float, kinks: Any) -> None:
    """Have the next free lanes restart at the ``kinks`` returns nearest to ``mu``."""
    state["kink_restarts_left"], state["interruptions_left"] = kinks, INTERRUPTIONS
    state["scan_centre"] = state["last_kink"] = mu


@jitable
def _scan_again(problem: Problem, state: np.void, mu: float, cusps: bool) -> bool:
    """Queue a scan around the best ``mu``, if the model has kinks there and the last scan improved on it."""
    wide = state["first_window"] or cusps
    moved = problem.ridged and abs(mu - state["scan_centre"]) > RESCAN_DISTANCE
    improved = state["best_value"] < state["value_at_last_scan"] - 1e-5
    due = problem.has_kinks and problem.mean >= 0 and (wide or moved) and improved
    if not due or state["scans"] >= MOST_SCANS:
        return False
    _queue_scan(state, mu, WIDE_SCAN if wide else NARROW_SCAN)
    state["value_at_last_scan"] = state["best_value"]
    state["scans"] += 1
    return True


@cache
def starting_points(spec: Specification, count: int, seed: int) -> np.ndarray:
    """``count`` starts spread evenly, from short to long memory and from weak to strong reactions.

    They are in the search's coordinates, for data of variance one. The last column is how far to draw a start
    towards the best point known: a bounded loss has shallow minima close together, so half of its starts are
    used to look nearby.
    """
    # Multiples of irrational numbers fill the cube evenly over any stretch of the list.
    steps = np.sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0])
    cube = (np.random.default_rng(seed).random(len(steps)) + np.arange(count)[:, None] * steps) % 1
    decay = 0.95 * 0.002 ** (cube[:, 0] ** 1.5)
    share = np.minimum(np.sqrt(decay) * 3 * 0.02 ** cube[:, 1], 0.95)
    share[:WIDTH], decay[:WIDTH] = FIRST_SHARES, FIRST_DECAYS
    p = dict(spec.recursion.starts(share * (1 - decay), decay, cube[:, 2], 2 * cube[:, 3] - 1))
    pulls, root = np.zeros(count), np.resize(RIDGE, count)
    if spec.robust:
        p["omega"] = p["omega"] * np.r_[np.ones(WIDTH), 2 * 0.15 ** cube[WIDTH:, 2]]
        pulls[WIDTH:] = np.resize(PULLS, count - WIDTH)
    for column, shape in enumerate(spec.law.shapes, 4):
        low, high = np.array(shape.starts) ** (power := -1 if shape.reciprocal else 1)
        p[shape.name] = (low + (high - low) * cube[:, column]) ** power
    point = spec.to_box(spec.complete(p | {"mu": np.zeros(count), "ar": root, "ma": -root}))
    starts = np.column_stack([*(point[name] for name in spec.axes), pulls])
    return starts.round(9)  # NumPy's powers differ in the last bit between processors
