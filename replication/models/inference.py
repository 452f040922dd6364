"""What a fitted volatility model reports: estimates, standard errors and fitted values."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtr

from replication.errors import InputError


def _null_space(rows: np.ndarray) -> np.ndarray:
    return np.linalg.svd(rows)[2][np.linalg.matrix_rank(rows) :].T


def covariances(
    hessian: np.ndarray, scores: np.ndarray, names: Sequence[str], binding: np.ndarray, units: np.ndarray
) -> dict[str, pd.DataFrame]:
    """The inverse Hessian and the sandwich estimate of the covariance of an estimator that minimises a sum.

    ``scores`` has a row of first derivatives per day. Each row of ``binding`` is the gradient of a constraint
    that binds, and is held fixed. ``units`` is the Jacobian of the change to the caller's units. Entries are
    NaN for a parameter that the constraints pin down, and all are where the point is not a strict minimum.
    """
    free = np.eye(len(names)) if not len(binding) else _null_space(binding)
    reduced = free.T @ hessian @ free
    inverse = np.full_like(hessian, np.nan)
    if reduced.size and np.isfinite(reduced).all() and (np.diag(reduced) > 0).all():
        scale = np.outer(*2 * [np.diag(reduced) ** -0.5])
        if np.linalg.eigvalsh(reduced * scale)[0] > 1e-12:
            inverse = free @ (np.linalg.inv(reduced * scale) * scale) @ free.T
    known = np.where(np.linalg.norm(free, axis=1) > 1e-9, 1.0, np.nan)
    labels = pd.Index(names)
    matrices = {"hessian": inverse, "sandwich": inverse @ scores.T @ scores @ inverse}
    return {
        kind: pd.DataFrame(units @ matrix @ units.T * np.outer(known, known), labels, labels)
        for kind, matrix in matrices.items()
    }


@dataclass(frozen=True, repr=False)
class Estimates:
    """A model on one sample, in the caller's units.

    ``on_bound`` names the parameters that sit on a limit of their range, and "persistence" if that does.
    """

    params: pd.Series
    converged: bool
    on_bound: tuple[str, ...]
    variance: pd.Series
    residuals: pd.Series
    covariances: dict[str, pd.DataFrame] = field(compare=False)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"{type(self).__name__}({values}, converged={self.converged}, on_bound={self.on_bound})"

    @property
    def nobs(self) -> int:
        """The number of days fitted."""
        return len(self.residuals)

    @property
    def standardised(self) -> pd.Series:
        """Each residual over its fitted standard deviation."""
        return (self.residuals / np.sqrt(self.variance)).rename("standardised")

    def covariance(self, kind: str = "sandwich") -> pd.DataFrame:
        """Covariance of the estimates: "sandwich", or "hessian" if the errors' distribution is right."""
        if kind not in self.covariances:
            raise InputError(f"kind must be {' or '.join(self.covariances)}, not {kind!r}")
        return self.covariances[kind]

    def std_errors(self, kind: str = "sandwich") -> pd.Series:
        """Standard errors; NaN for a parameter that was held fixed or sits on a bound."""
        return pd.Series(np.sqrt(np.diag(self.covariance(kind))), self.params.index, name="std_error")

    def summary(self) -> pd.DataFrame:
        """A row per parameter. The p-value is two-sided, against zero, from the sandwich error."""
        robust = self.std_errors("sandwich")
        return pd.DataFrame(
            {
                "estimate": self.params,
                "std_error": self.std_errors("hessian"),
                "robust_std_error": robust,
                "p_value": 2 * ndtr(-(self.params / robust).abs()),
                "on_bound": self.params.index.isin(self.on_bound),
            }
        )


@dataclass(frozen=True, repr=False)
class LikelihoodEstimates(Estimates):
    """Estimates with a log-likelihood, constants included."""

    loglik: float

    @property
    def aic(self) -> float:
        """Akaike's criterion, for the whole sample rather than per day."""
        return 2 * len(self.params) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """Schwarz's criterion, for the whole sample rather than per day."""
        return float(np.log(self.nobs)) * len(self.params) - 2 * self.loglik
