"""A GARCH model on a series of windows: the step from the caller's units to the compiled code and back.

Each window is centred and scaled by its own days alone, which is what makes the estimates independent of the
units of the returns and of everything after the window. Parameters travel by name, with a value per block.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from replication._support.compiled import jit
from replication._support.progress import track
from replication.errors import InputError
from replication.models.garch._engine import programs, search
from replication.models.garch._engine.lanes import Problem
from replication.models.garch._engine.search import starting_points
from replication.models.garch._engine.specification import CONSTANTS, LONGEST_ROOT, Specification
from replication.models.garch.recursions import Values
from replication.models.schedule import Schedule

FEWEST_DAYS = 20

DAYS_PER_CALL = 5_000_000  # between chances to show progress and to be interrupted
STATIONARY = 1e-5  # a smooth objective has converged if a Newton step promises less
FARTHEST_MEAN = 10.0  # in standard deviations of a day


def checked(values: pd.Series, name: str, used: int) -> np.ndarray:
    """The values as a fresh array, once the first ``used`` are known to be finite."""
    if not isinstance(values, pd.Series) or not pd.api.types.is_numeric_dtype(values):
        raise InputError(f"{name} must be a pandas Series of numbers")
    array = values.to_numpy(dtype=float, na_value=np.nan, copy=True)
    bad = ~np.isfinite(array[:used])
    if bad.any():
        raise InputError(f"{name} must be finite, but {values.index[bad.argmax()]} has {array[bad.argmax()]}")
    return array


def checked_data(
    uses_range: bool, returns: pd.Series, ranges: pd.Series | None, schedule: Schedule | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns and ranges as arrays, and the blocks to fit.

    Without a schedule one block fits on every day. With one the last day is never read, so it may be missing.
    """
    days = len(returns)
    used = days - 1 if schedule else days
    values = checked(returns, "returns", used)
    if isinstance(returns.index, pd.DatetimeIndex) and not returns.index.is_monotonic_increasing:
        raise InputError("returns must be in order of date, oldest first")
    blocks = schedule.blocks(days) if schedule else np.array([[0, days, days + 1]], dtype=np.int64)
    if blocks[0, 1] < FEWEST_DAYS:
        raise InputError(f"a GARCH model needs at least {FEWEST_DAYS} days, not {blocks[0, 1]}")
    if uses_range != (ranges is not None):
        raise InputError('ranges are needed by kind="range", and by no other kind')
    if ranges is None:
        return values, np.zeros_like(values), blocks
    spans = checked(ranges, "ranges", used)
    if not ranges.index.equals(returns.index):
        raise InputError("returns and ranges must cover the same days")
    if (spans[:used] < 0).any():
        raise InputError(f"ranges are variances, but {ranges.index[(spans < 0).argmax()]} is negative")
    return values, spans, blocks


@jit(_nrt=False, fastmath={"reassoc"})
def _moments(returns: np.ndarray, blocks: np.ndarray, demean: bool, out: np.ndarray) -> None:
    for block in range(len(blocks)):
        window = returns[blocks[block, 0] : blocks[block, 1]]
        total = squares = 0.0
        for day in range(len(window) if demean else 0):
            total += window[day]
        for day in range(len(window)):
            squares += (window[day] - total / len(window)) ** 2
        out[0, block], out[1, block] = total / len(window), squares / len(window)


def moments(returns: np.ndarray, blocks: np.ndarray, demean: bool) -> np.ndarray:
    """Each window's mean, or zero, and its mean square about that."""
    out = np.empty((2, len(blocks)))
    _moments(returns, blocks, demean, out)
    return out


@dataclass(frozen=True)
class Windows:
    """The data, the blocks of a schedule, and each block's centre and scale.

    ``constants`` sets some of ``CONSTANTS``, for all blocks or for each. ``bounds`` narrows the range of
    ``mu`` or ``lambda``. Both are in the caller's units.
    """

    spec: Specification
    index: pd.Index
    returns: np.ndarray
    ranges: np.ndarray
    blocks: np.ndarray
    centre: np.ndarray
    scale: np.ndarray
    constants: Values
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        begin, stop = self.blocks[:, 0], self.blocks[:, 1]
        changes = np.concatenate([[0], np.cumsum(self.returns[1:] != self.returns[:-1])])
        flat = changes[stop - 1] == changes[begin]
        if flat.any():
            first, last = self.index[begin[flat.argmax()]], self.index[stop[flat.argmax()] - 1]
            raise InputError(
                f"the returns are constant from {first} to {last}, so there is no variance to model"
            )
        if not ((self.scale > 1e-100) & (self.scale < 1e100)).all():
            raise InputError("the returns are too large or too small to square; rescale them")

    @property
    def days(self) -> np.ndarray:
        """The length of each window."""
        return self.blocks[:, 1] - self.blocks[:, 0]

    def complete(self, params: Values) -> dict[str, np.ndarray]:
        """The parameters and all else that a formula may ask for, each with a value per block."""
        full = self.spec.complete({**self.constants, **params, "centre": self.centre})
        zeros = np.zeros(len(self.blocks))
        return {name: value + zeros for name, value in full.items()}

    def from_standard(self, p: Values) -> dict[str, Any]:
        """Parameters for each window's standardised data, in the caller's units."""
        moved = {**p, **self.spec.recursion.rescaled(p, self.scale), "mu": p["mu"] * self.scale + self.centre}
        return moved | {"alpha": moved["alpha"] / self.constants.get("ratio", 1.0)}

    def to_standard(self, params: Values) -> dict[str, Any]:
        """The inverse of :meth:`from_standard`, completed."""
        p = self.complete(params)
        p |= self.spec.recursion.rescaled(p, 1 / self.scale)
        mu, start = (p["mu"] - self.centre) / self.scale, p["start"] / self.scale**2
        return p | {"mu": mu, "alpha": p["alpha"] * p["ratio"], "start": start, "ratio": 1 + 0 * mu}

    def limits(self) -> dict[str, tuple[Any, Any]]:
        """The range of each parameter that has one of its own, in standard units."""
        found: dict[str, tuple[Any, Any]] = {shape.name: shape.limits for shape in self.spec.law.shapes}
        found |= dict.fromkeys(("ar", "ma"), (-LONGEST_ROOT, LONGEST_ROOT))
        if "lambda" in self.bounds:
            found["lambda"] = tuple(np.outer(self.bounds["lambda"], self.scale))
        if "mu" in self.bounds:
            least = np.maximum((self.bounds["mu"][0] - self.centre) / self.scale, -FARTHEST_MEAN)
            found["mu"] = least, np.maximum(least, FARTHEST_MEAN)
        return {name: pair for name, pair in found.items() if name in self.spec.axes}

    def box(self) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on the search's coordinates, a row per block. Equal bounds fix a parameter."""
        ranges = {"mu": (-FARTHEST_MEAN, FARTHEST_MEAN), **self.spec.recursion.box, **self.limits()}
        ranges |= {s.name: (1 / s.limits[1], 1 / s.limits[0]) for s in self.spec.law.shapes if s.reciprocal}
        lower, upper = np.empty((2, len(self.blocks), len(self.spec.axes)))
        for column, name in enumerate(self.spec.axes):
            lower[:, column], upper[:, column] = ranges[name]
        return lower, upper

    def slack(self, standard: Values) -> dict[str, Any]:
        """How far each constraint is from binding, at parameters in standard units."""
        own = self.spec.recursion.slack(standard)
        own = {name: room for name, room in own.items() if name in (*self.spec.names, "persistence")}
        for name, (low, high) in self.limits().items():
            above, below = standard[name] - low, high - standard[name]
            own[name] = np.where(above < below, above, below)
        return own

    def on_bound(self, params: Values) -> dict[str, np.ndarray]:
        """Whether each constraint binds, in each block."""
        return {name: room < 1e-9 for name, room in self.slack(self.to_standard(params)).items()}

    def _constants(self, p: Values) -> np.ndarray:
        columns = [np.broadcast_to(p[name], len(self.blocks)) for name in CONSTANTS]
        return np.column_stack(columns).astype(float)

    def _frames(self) -> np.ndarray:
        start, ratio = self.constants["start"], self.constants.get("ratio", 1.0)
        return np.column_stack(
            [self.centre, 1 / self.scale, 1 / (ratio * self.scale**2), start / self.scale**2]
        )

    def solve(
        self, options: search.SearchOptions, seed: int = 0, start: Values | None = None
    ) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray]:
        """Each block's parameters, its objective, and whether it converged. ``start`` is the only start."""
        spec, axes, days = self.spec, self.spec.axes, self.days
        if start is None:
            starts = starting_points(spec, max(options.first_starts, 1024), seed)
        else:
            point = spec.to_box(self.to_standard(start))
            starts = np.array([[*(point[name][0] for name in axes), 0.0]])
        where = {name: position for position, name in enumerate(axes)}
        power = where[spec.law.shapes[0].name] if spec.has_cusp else -1
        ridged = spec.recursion.logarithmic and "mu" in axes
        smooth = not (spec.has_kinks or spec.robust)
        problem = Problem(
            len(axes), smooth, spec.has_kinks, ridged, where.get("mu", -1), where.get("ar", -1), power
        )
        # Where the peak moves with several parameters, a sharper one would drown the rest of the Hessian.
        rounding = 1e-14 if "xi" in axes or "ar" in axes else CONSTANTS["rounding"]
        searching = {"boxed": 1.0, "ratio": 1.0, "rounding": rounding, "cusp": search.CUSP_POWER}
        constants = self._constants({**CONSTANTS, **self.constants, **searching})[0]
        work = search.workspace(len(axes), days.max())
        fixed = programs.objective(spec), problem, options, work, constants
        frames, (lower, upper), results = self._frames(), self.box(), np.empty((len(days), len(axes) + 3))
        step = max(DAYS_PER_CALL // days.max(), 1)
        parts = [slice(first, first + step) for first in range(0, len(days), step)]
        for part in track(parts, "Refitting") if len(parts) > 1 else parts:
            data = self.returns, self.ranges, self.blocks[part], frames[part]
            search.minimise(*fixed, *data, starts, lower[part], upper[part], results[part])
        *found, value, gain, stopped = results.T
        standard = spec.from_box({**CONSTANTS, "mu": 0.0, **dict(zip(axes, found, strict=True))})
        p = self.complete(self.from_standard({name: standard[name] for name in (*axes, "mu")}))
        p["mu"] = np.maximum(p["mu"], self.bounds.get("mu", (-np.inf,))[0])
        # At a kink a minimum need not have a zero gradient.
        at_kink = (spec.capped or spec.has_kinks) & (stopped == 1) & np.isfinite(gain)
        stationary = (gain < STATIONARY) | at_kink
        return {name: p[name] for name in spec.names}, self._rescaled(value), stationary & np.isfinite(value)

    def _rescaled(self, objective: np.ndarray) -> np.ndarray:
        """The log-likelihood in the caller's units, or the mean bounded loss, which has none."""
        return objective / self.days if self.spec.robust else -objective - self.days * np.log(self.scale)

    def derivatives(self, params: Values, **constants: float) -> tuple[float, np.ndarray, np.ndarray]:
        """The objective on a single window, and its daily scores and Hessian in standard units."""
        p, size, days = self.to_standard(params) | constants, len(self.spec.axes), len(self.returns)
        centre, unit, range_unit, _ = self._frames()[0]
        points = np.array([np.repeat(p[name], programs.WIDTH) for name in self.spec.axes])
        given = points, self._constants(p), (self.returns - centre) * unit, self.ranges * range_unit
        outputs, running = search.workspace(size, 0).outputs, np.empty((days, size))
        programs.objective(self.spec)(
            *(array.ctypes.data for array in given), days, days, outputs.ctypes.data, running.ctypes.data
        )
        hessian = np.zeros((size, size))
        hessian[np.tril_indices(size)] = outputs[1 + size :, 0]
        with np.errstate(invalid="ignore"):  # given parameters can make the variance overflow
            scores = np.diff(running, axis=0, prepend=0)
        return float(self._rescaled(outputs[:1, 0])[0]), scores, hessian + np.tril(hessian, -1).T

    def passes(self, params: Values) -> Iterator[tuple[int, int, int, int, np.ndarray]]:
        """Filter each block's days at its own parameters, and yield the block, its bounds and the path.

        The path has a row of the drift and the state for each day from ``begin`` to ``until``. The next block
        overwrites it.
        """
        spec = replace(self.spec, capped=self.spec.robust, fixed_shape=self.spec.robust)
        p = self.complete(params)
        run, constants = programs.run_filter(spec), self._constants(p)
        points = np.column_stack([p[name] for name in programs.filter_inputs(spec)])
        path = np.empty(((self.blocks[:, 2] - self.blocks[:, 0]).max(), 2))
        point, constant, returns, ranges, out = (
            array.ctypes.data for array in (points, constants, self.returns, self.ranges, path)
        )
        for block, (begin, stop, until) in enumerate(self.blocks.tolist()):
            own = point + block * points.strides[0], constant + block * constants.strides[0]
            run(*own, returns + 8 * begin, ranges + 8 * begin, stop - begin, until - begin - 1, out, out + 16)
            yield block, begin, stop, until, path[: until - begin]
