"""What a model's parameters imply: fitted values, expected variances and simulated returns."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from replication.errors import InputError
from replication.models.garch._engine.specification import Specification, next_drift
from replication.models.garch._engine.windows import Windows
from replication.models.garch.recursions import EgarchRecursion, Values
from replication.models.schedule import require_count

# The regression of a Brownian day's Parkinson variance on its squared return, for simulated ranges.
RANGE_SLOPE = 0.36
QUANTILE_NODES = 129
DAYS_AT_ONCE = 16  # few enough for the paths to stay in the processor's cache


class Origins(NamedTuple):
    """For each day that is forecast: its block, its expected return less ``mu``, and its state."""

    block: np.ndarray
    drift: np.ndarray
    state: np.ndarray


def origins(windows: Windows, params: Values) -> Origins:
    """Where the forecasts of each day start from."""
    first, blocks = windows.blocks[0, 1], windows.blocks
    rows = np.empty((blocks[-1, 2] - first, 2))
    for _, begin, stop, until, path in windows.passes(params):
        rows[stop - first : until - first] = path[stop - begin :]
    return Origins(np.repeat(np.arange(len(blocks)), blocks[:, 2] - blocks[:, 1]), *rows.T)


def fitted(windows: Windows, params: Values, width: int, *, shocks: bool) -> np.ndarray:
    """The variances, or the ``shocks``, of the ``width`` days before each forecast day, newest last."""
    first, mu = windows.blocks[0, 1], windows.complete(params)["mu"]
    rows = np.full((windows.blocks[-1, 2] - first, width), np.nan)
    for block, begin, stop, until, path in windows.passes(params):
        values = windows.spec.recursion.variance(path[:-1, 1])
        if shocks:
            values = (windows.returns[begin : until - 1] - mu[block] - path[:-1, 0]) / np.sqrt(values)
        for day in range(stop, until):
            seen = values[: day - begin][-width:]
            rows[day - first, -len(seen) :] = seen
    return rows


def ahead(windows: Windows, params: Values, start: Origins, horizon: int) -> np.ndarray:
    """A row per day that is forecast: the expected variances of ``horizon`` days from that one."""
    kind, p = windows.spec.recursion, windows.complete(params)
    states = np.empty((len(start.state), horizon))
    states[:, 0] = start.state
    if horizon > 1 and isinstance(kind, EgarchRecursion):
        powers = p["beta"][:, None] ** np.arange(horizon)
        unseen = _jensen_terms(windows, kind, params, powers[:, :-1])
        states[:, 1:] = powers[start.block, 1:] * states[:, :1] + unseen
        states = kind.clip_state({"start": p["start"][start.block, None]}, states)
    elif horizon > 1:
        intercept, persistence = kind.intercept(p)[start.block], windows.spec.persistence(p)[start.block]
        for step in range(1, horizon):
            states[:, step] = intercept + persistence * states[:, step - 1]
    return kind.variance(states)


def _jensen_terms(windows: Windows, kind: EgarchRecursion, params: Values, powers: np.ndarray) -> np.ndarray:
    """What the unseen days add to the logarithm of EGARCH's expected variance.

    Each multiplies it by ``E exp(beta^i impact)``. Under a t law that is infinite, so the expectation is
    taken over the shocks seen so far.
    """
    first, p = windows.blocks[0, 1], windows.complete(params)
    means = np.empty((windows.blocks[-1, 2] - first, powers.shape[1]))
    for block, begin, stop, until, path in windows.passes(params):
        own = {name: p[name][block] for name in ("omega", "alpha", "gamma", "mean_size")}
        e = windows.returns[begin : until - 1] - p["mu"][block] - path[:-1, 0]
        impacts = kind.news_impact(own, kind.standardise(path[:-1, 1], e)[0], e)
        factors = np.exp(np.outer(powers[block], impacts))
        sums = factors[:, : stop - begin].sum(axis=1, keepdims=True)
        sums = np.hstack([sums, factors[:, stop - begin :]]).cumsum(axis=1)
        means[stop - first : until - first] = (sums / np.arange(stop - begin, until - begin)).T
    return np.log(means).cumsum(axis=1)


class Shocks:
    """The standardised shocks of each origin, as a caller gave them or as quantiles of the origin's law."""

    def __init__(
        self, origins: int, horizon: int, paths: int, seed: int, shocks: object, uniforms: object
    ) -> None:
        require_count("horizon", horizon)
        require_count("paths", paths)
        if shocks is not None and uniforms is not None:
            raise InputError("give shocks or uniforms, not both")
        if shocks is None and uniforms is None:
            uniforms = ndtr(np.random.default_rng(seed).standard_normal((paths, horizon)))
        self.given = shocks is not None
        values = np.asarray(shocks if self.given else uniforms, dtype=float)
        stacked = self.given and values.shape[:-2] == (origins,)
        if not ((values.ndim == 2 or stacked) and values.size and values.shape[-1] == horizon):
            raise InputError(
                f"the draws need a row per path and {horizon} columns, not the shape {values.shape}"
            )
        if not (np.isfinite(values) if self.given else (values > 0) & (values < 1)).all():
            raise InputError("shocks must be finite, and uniforms strictly between 0 and 1")
        self.values = np.ascontiguousarray(np.moveaxis(values, -1, 0))  # the day ahead comes first
        if not self.given:
            # Quantiles are dear. Each law's are found on a grid of normal scores, and interpolated.
            scores = ndtri(self.values)
            reach = np.abs(scores).max() + 1e-6
            place = (scores + reach) * ((QUANTILE_NODES - 1) / (2 * reach))
            self.grid, self.node = ndtr(np.linspace(-reach, reach, QUANTILE_NODES)), place.astype(int)
            self.weight = place - self.node

    def of(self, spec: Specification, p: Values, part: slice) -> np.ndarray:
        """An array by day ahead, origin and path, for the origins ``part``, whose parameters are ``p``."""
        if self.given:
            return self.values[:, part] if self.values.ndim == 3 else self.values[:, None]
        table = np.atleast_2d(spec.law.quantile(self.grid, *spec.shape(p)))
        between = table.take(self.node, axis=1) + np.diff(table).take(self.node, axis=1) * self.weight
        return between.swapaxes(0, 1)


def future_returns(
    spec: Specification,
    params: Values,
    drifts: np.ndarray,
    states: np.ndarray,
    shocks: Shocks,
    *,
    summed: bool,
) -> np.ndarray:
    """Returns by origin, path and day ahead, or summed over the days. ``params`` has a value per origin."""
    kind, (horizon, *_, paths) = spec.recursion, shocks.values.shape
    returns = np.zeros((len(states), paths, 1 if summed else horizon))
    for first in range(0, len(states), DAYS_AT_ONCE):
        part = slice(first, first + DAYS_AT_ONCE)
        p = {name: values[part, None] for name, values in params.items()}
        drift, state = drifts[part, None], states[part, None]
        for day, z in enumerate(shocks.of(spec, p, part)):
            h = kind.variance(state)
            e = np.sqrt(h) * z
            returns[part, :, 0 if summed else day] += p["mu"] + drift + e
            if day + 1 < horizon:
                span = p["ratio"] * (h + RANGE_SLOPE * (e * e - h)) if kind.uses_range else None
                state = kind.clip_state(p, kind.next_state(p, state, e, span))
                drift = next_drift(p, drift, e) if spec.mean == "arma" else drift
    return returns
