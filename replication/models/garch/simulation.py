"""Simulated histories from the GARCH family."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr

from replication.errors import InputError
from replication.models.garch._engine.programs import filter_inputs, run_simulation
from replication.models.garch._engine.specification import CONSTANTS, Specification
from replication.models.garch.laws import LAWS
from replication.models.garch.recursions import RECURSIONS, Values
from replication.models.schedule import require_choice, require_count

BURN_IN = 500
STEPS_PER_DAY = 32
# A Brownian path's extreme overshoots that of its samples by about this many standard deviations of a step.
OVERSHOOT = 0.5826


def _draw(
    spec: Specification, p: Values, days: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Standardised shocks, and each day's range over its variance."""
    mixing = (p["nu"] - 2) / rng.chisquare(p["nu"], days) if spec.dist == "t" else np.ones(days)
    if spec.recursion.uses_range:
        path = rng.normal(0, STEPS_PER_DAY**-0.5, (days, STEPS_PER_DAY)).cumsum(axis=1)
        width = path.max(axis=1, initial=0) - path.min(axis=1, initial=0) + 2 * OVERSHOOT / STEPS_PER_DAY**0.5
        z, spans = path[:, -1] * np.sqrt(mixing), mixing * width**2 / (4 * np.log(2))
    else:
        z, spans = rng.standard_normal(days) * np.sqrt(mixing), np.zeros(days)
    if spec.dist in ("normal", "t"):
        return z, spans
    # Other laws bend the normal shock to their own shape, and the range takes up the change in its square.
    bent = spec.law.quantile(ndtr(z), *spec.shape(p))
    return bent, spans * (1 + bent**2) / (1 + z**2)


def simulate_garch(
    params: Mapping[str, float] | pd.Series,
    n: int,
    *,
    seed: int,
    kind: str = "garch",
    dist: str | None = None,
) -> pd.DataFrame:
    """Simulate any model of :class:`Garch`, after 500 days to forget the start.

    Args:
        params: The parameters by name. A ``mu`` gives a constant mean, and ``ar`` and ``ma`` an ARMA one.
        n: The number of days.
        seed: The seed of the draws.
        kind: The variance equation.
        dist: The law of the shocks; by default "t" if there is a ``nu``, and else "normal".

    Returns:
        ``return`` and its true ``variance``, on business days. For ``kind="range"`` each day is a Brownian
        path, and ``range`` is its Parkinson variance.

    Example:
        The long-run variance is ``omega / (1 - alpha - beta)``, here 2.

        >>> simulated = simulate_garch({"omega": 0.2, "alpha": 0.1, "beta": 0.8}, 50_000, seed=1)
        >>> print(f"{simulated['return'].var():.1f}")
        2.0
    """
    dist = dist or ("t" if "nu" in params else "normal")
    require_choice("kind", kind, RECURSIONS)
    require_choice("dist", dist, LAWS)
    require_count("n", n)
    spec = Specification(kind, dist, "arma" if "ar" in params else "constant" if "mu" in params else "zero")
    p = spec.complete({**spec.accept(params), "centre": 0.0, "day_before": 0.0})
    recursion, persistence = spec.recursion, spec.persistence(p)
    if abs(persistence) >= 1 or abs(p["ar"]) >= 1 or not (recursion.logarithmic or recursion.intercept(p)):
        raise InputError(
            "a simulation needs a positive long-run variance: omega above 0, persistence below 1, and ar too"
        )
    p["start"] = recursion.variance(recursion.intercept(p) / (1 - persistence))
    days = n + BURN_IN
    z, spans = _draw(spec, p, days, np.random.default_rng(seed))
    given = [np.array([p[name] for name in names], dtype=float) for names in (filter_inputs(spec), CONSTANTS)]
    path = np.empty((days + 1, 2))
    addresses = [array.ctypes.data for array in (*given, z, spans)]
    run_simulation(spec)(*addresses, days, days, path.ctypes.data, path[1:].ctypes.data)
    variance = recursion.variance(path[:-1, 1])
    columns = {"return": p["mu"] + path[:-1, 0] + z * np.sqrt(variance), "variance": variance}
    if recursion.uses_range:
        columns["range"] = spans * variance
    dates = pd.DatetimeIndex(np.busday_offset(np.datetime64("2000-01-03"), np.arange(n)), name="date")
    return pd.DataFrame({name: values[BURN_IN:] for name, values in columns.items()}, dates)
