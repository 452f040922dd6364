"""Laws for a standardised shock: each has mean zero and variance one.

``nu`` is the t's degrees of freedom, or the power of the generalized error distribution (GED), where 2
is the normal and 1 the Laplace. The skewed laws are Fernández and Steel's: the right half is stretched by
``xi`` and the left by ``1 / xi``. arch's skewed t is Hansen's, the same family with
``lambda = (xi² - 1) / (xi² + 1)``.

A new symmetric law is a subclass with three formulas and a row in ``LAWS``. Its derivatives, its skewed
version, its shortfall and its draws follow from those.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from replication.errors import InputError
from replication.models.garch._engine.algebra import (
    Number,
    Term,
    digest,
    displacement,
    exp,
    if_less,
    log,
    log_gamma,
    sqrt,
    symbol,
)

# In compiled code a peak is rounded off over this squared distance, and counts as a cusp below this power.
ROUNDING, CUSP = symbol("rounding"), symbol("cusp")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


class Shape(NamedTuple):
    """A law's parameter.

    Args:
        name: Its name among a fit's parameters.
        above: The value that it must exceed.
        limits: Its lowest and highest value in a fit.
        starts: The range over which a fit spreads its starting values.
        reciprocal: Whether to search over its reciprocal, where the likelihood is nearer a parabola.
    """

    name: str
    above: float
    limits: tuple[float, float]
    starts: tuple[float, float]
    reciprocal: bool = False


class Law(ABC):
    """A law of the standardised shock. A symmetric one of variance one needs the three abstract methods.

    Shape parameters follow a method's other arguments, in the order of ``shapes``, and may be arrays. Write
    the first two formulas with the functions of ``replication.models.algebra``, so that they can be compiled.
    The built-in laws in plain NumPy: :mod:`replication.models.reference.laws`.
    """

    title: str
    shapes: tuple[Shape, ...] = ()
    peaked = False  # the first shape is a power of ``|z|``, which leaves the density a sharp peak

    @abstractmethod
    def of_square(self, z2: Number, *shape: Number) -> Number:
        """The log-density of a symmetric law, at a shock whose square is ``z2``."""

    @abstractmethod
    def mean_size(self, *shape: Number) -> Number:
        """``E|z|`` under a symmetric law."""

    @abstractmethod
    def quantile(self, p: Any, *shape: Any) -> Any:
        """The shock below which a share ``p`` lies."""

    def log_density(self, z: Number, *shape: Number, square: Number = None) -> Number:
        """The log-density. A caller that has ``z``'s ``square`` more cheaply than ``z`` may give it."""
        return self.of_square(z * z if square is None else square, *shape)

    def downside_share(self, *shape: Any) -> Any:
        """The part of the variance that comes from negative shocks."""
        return 0.5

    def tail(self, p: float, *shape: Any) -> tuple[Any, Any]:
        """The quantile at ``p`` and the mean beyond it: below it, or above it if ``p`` exceeds one half."""
        if not 0 < p < 1:
            raise InputError(f"p must lie between 0 and 1, not {p}")
        mirrored = [np.asarray(x)[..., None] for x in (self.mirror(*shape) if p > 0.5 else shape)]
        # The mean of the quantiles beyond p, by a substitution that tames the fattest tail.
        beyond = self.quantile(min(p, 1 - p) * _NODES**6, *mirrored) @ (6 * _NODES**5 * _WEIGHTS)
        return self.quantile(p, *shape), -beyond if p > 0.5 else beyond

    def mirror(self, *shape: Any) -> tuple[Any, ...]:
        """The shape of ``-z``."""
        return shape


def peak(z2: Number, power: Number) -> Number:
    """``|z| ** power``, from the square of ``z``.

    Either side of a cusp the true curvature is nil or points away from it. There the compiled Hessian is
    that of the parabola about the cusp that touches the function, so that a Newton step heads for it.
    """
    if not isinstance(z2, Term):
        return z2 ** (power / 2)
    rounded, half = z2 + ROUNDING, 0.5 * power
    value, moved = exp(half * log(rounded)), displacement(rounded) / rounded
    return value + if_less(power, CUSP, 0.5 * half * (1.0 - half), 0.0) * value * (moved * moved)


class Normal(Law):
    """The normal law."""

    title = "normal"

    def of_square(self, z2: Number, *shape: Number) -> Number:
        return -0.5 * z2 - 0.5 * math.log(2 * math.pi)

    def mean_size(self, *shape: Number) -> Number:
        return math.sqrt(2 / math.pi)

    def quantile(self, p: Any, *shape: Any) -> Any:
        return special.ndtri(p)


class Student(Law):
    """Student's t."""

    title = "t"
    shapes = (Shape("nu", 2.0, (2.05, 500.0), (20.0, 1 / 0.35), reciprocal=True),)

    def of_square(self, z2: Number, *shape: Number) -> Number:
        (nu,) = shape
        return self._height(nu) - 0.5 * (nu + 1.0) * log(1.0 + z2 / (nu - 2.0))

    def mean_size(self, *shape: Number) -> Number:
        (nu,) = shape
        return 2.0 * (nu - 2.0) / (nu - 1.0) * exp(self._height(nu))

    def quantile(self, p: Any, *shape: Any) -> Any:
        (nu,) = shape
        return special.stdtrit(nu, p) * np.sqrt(1 - 2 / nu)

    def _height(self, nu: Number) -> Number:
        return log_gamma(0.5 * (nu + 1.0)) - log_gamma(0.5 * nu) - 0.5 * log(math.pi * (nu - 2.0))


class Ged(Law):
    """The generalized error distribution. arch stops its power at 1.01, which Bitcoin goes below."""

    title = "GED"
    shapes = (Shape("nu", 0.0, (0.3, 20.0), (1.9, 1.15), reciprocal=True),)
    peaked = True

    def of_square(self, z2: Number, *shape: Number) -> Number:
        (nu,) = shape
        width = self._log_width(nu)
        return log(0.5 * nu) - width - log_gamma(1.0 / nu) - peak(z2 * exp(-2.0 * width), nu)

    def mean_size(self, *shape: Number) -> Number:
        (nu,) = shape
        return exp(self._log_width(nu) + log_gamma(2.0 / nu) - log_gamma(1.0 / nu))

    def quantile(self, p: Any, *shape: Any) -> Any:
        (nu,) = shape
        size = special.gammainccinv(1 / nu, 2 * np.minimum(p, 1 - p)) ** (1 / nu)
        return np.sign(p - 0.5) * size * np.exp(self._log_width(nu))

    def _log_width(self, nu: Number) -> Number:
        return 0.5 * (log_gamma(1.0 / nu) - log_gamma(3.0 / nu))


class Skewed(Law):
    """Fernández and Steel's skewed version of the symmetric law ``base``. A ``xi`` below 1 skews to the left.

    ``of_square`` and ``mean_size`` are those of ``base``.
    """

    def __init__(self, base: Law) -> None:
        self.base, self.title, self.peaked = base, f"skewed {base.title}", base.peaked
        self.shapes = (*base.shapes, Shape("xi", 0.0, (0.2, 5.0), (0.9, 1.1)))

    def of_square(self, z2: Number, *shape: Number) -> Number:
        return self.base.of_square(z2, *shape[:-1])

    def mean_size(self, *shape: Number) -> Number:
        return self.base.mean_size(*shape[:-1])

    def mirror(self, *shape: Any) -> tuple[Any, ...]:
        return *shape[:-1], 1 / shape[-1]

    def _moments(self, *shape: Number) -> tuple[Number, Number]:
        """The mean and the standard deviation that the stretching gives."""
        xi = shape[-1]
        mean = self.mean_size(*shape) * (xi - 1.0 / xi)
        return mean, sqrt(xi * xi + 1.0 / (xi * xi) - 1.0 - mean * mean)

    def log_density(self, z: Number, *shape: Number, square: Number = None) -> Number:
        (mean, scale), xi = self._moments(*shape), shape[-1]
        x = mean + scale * z
        unstretched = x * x * if_less(x, 0.0, xi * xi, 1.0 / (xi * xi))
        return log(2.0 * scale / (xi + 1.0 / xi)) + self.of_square(unstretched, *shape)

    def quantile(self, p: Any, *shape: Any) -> Any:
        (mean, scale), xi = self._moments(*shape), shape[-1]
        left = 1 / (1 + xi**2)
        beyond = np.where(p < left, p / left, (1 - p) / (1 - left))
        return (self.base.quantile(beyond / 2, *shape[:-1]) * np.where(p < left, 1 / xi, -xi) - mean) / scale

    def downside_share(self, *shape: Any) -> Any:
        # For a skew to the right: the left half in closed form, and the stretch up to the mean by quadrature.
        *own, given = (np.asarray(x, dtype=float)[..., None] for x in shape)
        xi = np.maximum(given, 1 / given)
        mean, scale = self._moments(*own, xi)
        left = (xi**-2 + 2 * mean * self.base.mean_size(*own) / xi + mean**2) / (1 + xi**2)
        density = np.exp(self.base.of_square((mean * _NODES / xi) ** 2, *own)) * 2 / (xi + 1 / xi)
        middle = (mean**3 * (1 - _NODES) ** 2 * density * _WEIGHTS).sum(axis=-1, keepdims=True)
        share = (left + middle) / scale**2
        return np.where(given < 1, 1 - share, share)[..., 0]


LAWS: dict[str, Law] = {
    "normal": Normal(),
    "t": Student(),
    "skew-t": Skewed(Student()),
    "ged": Ged(),
    "skew-ged": Skewed(Ged()),
}
BUILT_IN_LAWS = dict(LAWS)


def law_digest(law: Law) -> str:
    """A digest of all that compiled code takes from a law, so that mending a formula renews that code."""
    z, square, shape = symbol("z"), symbol("square"), [symbol(each.name) for each in law.shapes]
    formulas = law.log_density(z, *shape, square=square), law.mean_size(*shape)
    return digest(*formulas, repr(law.shapes), law.peaked)
