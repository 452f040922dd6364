"""The variance recursions of the GARCH family, one class each.

The formulas take numbers, arrays or symbols. ``p`` holds the parameters and the engine's constants. The
recursion's state ``s`` is the variance, or for EGARCH its logarithm; ``e`` is the day's residual and ``x``
its range. The search works in coordinates in which the constraints are a box, and for data of variance one.
"""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from replication.models.garch._engine.algebra import Number, clip, exp, if_less, log, sqrt

Values = Mapping[str, Any]
MAX_PERSISTENCE = 1 - 1e-8
SMALLEST_OMEGA = 1e-8  # as a share of the window's variance
LOG_SPAN = math.log(1e4)  # EGARCH's variance is held within this factor of the start-up variance


class GarchRecursion:
    """``h[t+1] = omega + alpha e[t]² + beta h[t]`` (Bollerslev, 1986), and what the others share with it.

    The search's coordinate for beta is its share of the room left under a persistence of one.
    """

    names: tuple[str, ...] = ("omega", "alpha", "beta")
    box: ClassVar[Values] = {"omega": (SMALLEST_OMEGA, np.inf), "alpha": (0, MAX_PERSISTENCE), "beta": (0, 1)}
    uses_range = False
    logarithmic = False

    def shock(self, p: Values, s: Number, e: Number, x: Number) -> Number:
        """What alpha multiplies."""
        return e * e

    def next_state(self, p: Values, s: Number, e: Number, x: Number, capped: bool = False) -> Number:
        """Tomorrow's state. If ``capped``, a shock of ``u`` variances counts ``min(u, max(k, cut u))``."""
        shock = self.shock(p, s, e, x)
        if capped:
            cap, share = p["k"] * s, p["cut"] * shock
            shock = if_less(cap, shock, if_less(share, cap, cap, share), shock)
        return p["omega"] + p["alpha"] * shock + p["beta"] * s

    def limits(self, p: Values) -> tuple[Number, Number] | None:
        """The range that the state is held in, if any."""
        return None

    def clip_state(self, p: Values, s: Number) -> Number:
        """The state within its limits."""
        limits = self.limits(p)
        return clip(s, *limits) if limits else s

    def arch_persistence(self, p: Values, downside: Number = 0.5) -> Number:
        """Persistence less beta, when ``downside`` is the share of the variance due to negative shocks."""
        return p["alpha"]

    def intercept(self, p: Values) -> Number:
        """Tomorrow's expected state is this plus persistence times today's."""
        return p["omega"]

    def initial_state(self, p: Values, h: Number) -> Number:
        """The first day's state, from the start-up variance."""
        return if_less(
            0.0, p["day_before"], self.intercept(p) + (self.arch_persistence(p) + p["beta"]) * h, h
        )

    def variance(self, s: Number) -> Number:
        """The variance in a state."""
        return s

    def standardise(self, s: Number, e: Number) -> tuple[Number, Number, Number]:
        """The standardised residual, its square, and the logarithm of the variance."""
        return e * sqrt(1.0 / s), e * e / s, log(s)

    def from_box(self, point: Values) -> dict[str, Any]:
        """The parameters at a point of the box."""
        return {**point, "beta": point["beta"] * (MAX_PERSISTENCE - self.arch_persistence(point))}

    def to_box(self, p: Values) -> dict[str, Any]:
        """The point that has these parameters."""
        return {**p, "beta": p["beta"] / np.maximum(MAX_PERSISTENCE - self.arch_persistence(p), 1e-12)}

    def slack(self, p: Values) -> dict[str, Any]:
        """How far each constraint is from binding."""
        room = MAX_PERSISTENCE - self.arch_persistence(p) - p["beta"]
        own = {"omega": p["omega"] - SMALLEST_OMEGA, "alpha": p["alpha"], "beta": p["beta"]}
        return own | {"persistence": room}

    def defined(self, p: Values) -> bool:
        """Whether the parameters keep the variance positive."""
        weights = p["omega"], p["alpha"], p["alpha"] + p.get("gamma", 0), p["beta"]
        return min(weights) >= 0 and p["omega"] + p["beta"] > 0

    def rescaled(self, p: Values, scale: Any) -> Values:
        """The parameters that change when the returns are ``scale`` times as large."""
        return {"omega": p["omega"] * scale**2}

    def starts(self, arch: Any, decay: Any, size: Any, tilt: Any) -> Values:
        """Parameters with persistence ``1 - decay``, ``arch`` of it from shocks. The others vary the rest."""
        return {"omega": decay, "alpha": arch, "beta": 1 - decay - arch}


class ArchRecursion(GarchRecursion):
    """``h[t+1] = omega + alpha e[t]²``: GARCH with beta held at zero."""

    names = ("omega", "alpha")
    box: ClassVar[Values] = {**GarchRecursion.box, "beta": (0, 0)}

    def starts(self, arch: Any, decay: Any, size: Any, tilt: Any) -> Values:
        return {"omega": 1 - arch, "alpha": arch, "beta": 0 * arch}


class RangeRecursion(GarchRecursion):
    """``h[t+1] = omega + alpha x[t] + beta h[t]``, for a measure ``x`` whose mean is ``ratio`` times h."""

    uses_range = True

    def shock(self, p: Values, s: Number, e: Number, x: Number) -> Number:
        return x

    def arch_persistence(self, p: Values, downside: Number = 0.5) -> Number:
        return p["alpha"] * p["ratio"]


class GjrRecursion(GarchRecursion):
    """``h[t+1] = omega + (alpha + gamma 1{e[t] < 0}) e[t]² + beta h[t]``.

    Gamma's coordinate is the weight of a fall, as a share of the most that alpha leaves room for.
    """

    names = ("omega", "alpha", "gamma", "beta")
    box: ClassVar[Values] = {**GarchRecursion.box, "alpha": (0, 2 * MAX_PERSISTENCE), "gamma": (0, 1)}

    def next_state(self, p: Values, s: Number, e: Number, x: Number, capped: bool = False) -> Number:
        return p["omega"] + (p["alpha"] + if_less(e, 0.0, p["gamma"], 0.0)) * (e * e) + p["beta"] * s

    def arch_persistence(self, p: Values, downside: Number = 0.5) -> Number:
        return p["alpha"] + downside * p["gamma"]

    def from_box(self, point: Values) -> dict[str, Any]:
        fall = point["gamma"] * (2 * MAX_PERSISTENCE - point["alpha"])
        return super().from_box({**point, "gamma": fall - point["alpha"]})

    def to_box(self, p: Values) -> dict[str, Any]:
        most = np.maximum(2 * MAX_PERSISTENCE - p["alpha"], 1e-12)
        return super().to_box(p) | {"gamma": (p["alpha"] + p["gamma"]) / most}

    def slack(self, p: Values) -> dict[str, Any]:
        return super().slack(p) | {"gamma": p["alpha"] + p["gamma"]}

    def starts(self, arch: Any, decay: Any, size: Any, tilt: Any) -> Values:
        return {
            **super().starts(arch, decay, size, tilt),
            "alpha": arch * (1 - tilt),
            "gamma": 2 * arch * tilt,
        }


class HestonNandiRecursion(GarchRecursion):
    """``h[t+1] = omega + alpha (e[t] - lambda h[t])² / h[t] + beta h[t]``.

    The likelihood can hinge on persistence, so that is beta's coordinate.
    Alpha's is ``u`` in ``alpha = u persistence / (lambda² + 1 - u)``, which makes beta zero at ``u = 1``.
    """

    names = ("omega", "alpha", "lambda", "beta")
    box: ClassVar[Values] = {**GarchRecursion.box, "alpha": (0, 1 - 1e-12), "lambda": (-np.inf, np.inf)}

    def shock(self, p: Values, s: Number, e: Number, x: Number) -> Number:
        return (e / s - p["lambda"]) * (e - p["lambda"] * s)

    def arch_persistence(self, p: Values, downside: Number = 0.5) -> Number:
        return p["alpha"] * p["lambda"] * p["lambda"]

    def intercept(self, p: Values) -> Number:
        return p["omega"] + p["alpha"]

    def from_box(self, point: Values) -> dict[str, Any]:
        u, square = point["alpha"], point["lambda"] * point["lambda"]
        part = MAX_PERSISTENCE * point["beta"] / (square + (1.0 - u))
        return {**point, "alpha": part * u, "beta": part * (square + 1.0) * (1.0 - u)}

    def to_box(self, p: Values) -> dict[str, Any]:
        persistence = self.arch_persistence(p) + p["beta"]
        u = p["alpha"] * (p["lambda"] ** 2 + 1) / np.maximum(persistence + p["alpha"], 1e-300)
        return {**p, "alpha": u, "beta": persistence / MAX_PERSISTENCE}

    def rescaled(self, p: Values, scale: Any) -> Values:
        return {"omega": p["omega"] * scale**2, "alpha": p["alpha"] * scale**2, "lambda": p["lambda"] / scale}

    def starts(self, arch: Any, decay: Any, size: Any, tilt: Any) -> Values:
        alpha = np.minimum(arch, decay * (0.2 + 0.7 * size))
        shift = tilt * np.sqrt(np.minimum(4 * arch, 0.9 * (1 - decay)) / alpha)
        return {"omega": decay - alpha, "alpha": alpha, "lambda": shift, "beta": 1 - decay - alpha * shift**2}


class EgarchRecursion(GarchRecursion):
    """``ln h[t+1] = omega + alpha (|z[t]| - E|z|) + gamma z[t] + beta ln h[t]``; ``mean_size`` is E|z|."""

    names = ("omega", "alpha", "gamma", "beta")
    box: ClassVar[Values] = {
        "omega": (-np.inf, np.inf),
        "alpha": (0, np.inf),
        "beta": (0, 1),
        "gamma": (-np.inf, np.inf),
    }
    logarithmic = True

    def news_impact(self, p: Values, z: Number, e: Number) -> Number:
        """What a shock ``z``, which has the sign of ``e``, adds to beta times the state."""
        slope = p["gamma"] + p["alpha"] * if_less(e, 0.0, -1.0, 1.0)
        return p["omega"] - p["alpha"] * p["mean_size"] + slope * z

    def next_state(self, p: Values, s: Number, e: Number, x: Number, capped: bool = False) -> Number:
        return p["beta"] * s + self.news_impact(p, self.standardise(s, e)[0], e)

    def limits(self, p: Values) -> tuple[Number, Number]:
        return log(p["start"]) - LOG_SPAN, log(p["start"]) + LOG_SPAN

    def arch_persistence(self, p: Values, downside: Number = 0.5) -> Number:
        return 0.0

    def initial_state(self, p: Values, h: Number) -> Number:
        # arch gives the shock of the day before the size of a normal one, whatever the law.
        size = p["backcast"] * p["alpha"] * (math.sqrt(2 / math.pi) - p["mean_size"])
        return super().initial_state(p, log(h)) + size

    def variance(self, s: Number) -> Number:
        return exp(s)

    def standardise(self, s: Number, e: Number) -> tuple[Number, Number, Number]:
        z = e * exp(-0.5 * s)
        return z, z * z, s

    def slack(self, p: Values) -> dict[str, Any]:
        return {name: room for name, room in super().slack(p).items() if name != "omega"}

    def defined(self, p: Values) -> bool:
        return True

    def rescaled(self, p: Values, scale: Any) -> Values:
        return {"omega": p["omega"] + (1 - p["beta"]) * 2 * np.log(scale)}

    def starts(self, arch: Any, decay: Any, size: Any, tilt: Any) -> Values:
        alpha = np.minimum(2 * arch, 0.7)
        return {"omega": 0 * arch, "alpha": alpha, "gamma": -0.8 * alpha * tilt, "beta": 1 - decay}


RECURSIONS: dict[str, GarchRecursion] = {
    "arch": ArchRecursion(),
    "garch": GarchRecursion(),
    "gjr": GjrRecursion(),
    "egarch": EgarchRecursion(),
    "range": RangeRecursion(),
    "heston-nandi": HestonNandiRecursion(),
}
