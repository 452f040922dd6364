"""Which days a model is fitted on, which days each fit forecasts, and the forecasts that result."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from replication.errors import InputError

EXPANDING_START = 250


def require_count(name: str, value: object) -> None:
    """Refuse anything but a whole number of at least one."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    """Refuse an option that is not among ``choices``."""
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


@dataclass(frozen=True)
class Schedule:
    """A rolling or expanding estimation window.

    Args:
        window: The most days that a fit sees. ``None`` lets it grow without limit.
        min_obs: The days of the first fit: by default a whole window, or 250 if the window expands.
        refit: The days between fits. Parameters are held in between, while forecasts take in each new day.

    Example:
        The first fit sees rows 0 to 99, and forecasts rows 100 to 119.

        >>> Schedule(window=100, refit=20).blocks(130).tolist()
        [[0, 100, 120], [20, 120, 130]]
    """

    window: int | None = None
    min_obs: int | None = None
    refit: int = 1

    def __post_init__(self) -> None:
        require_count("refit", self.refit)
        for name in ("window", "min_obs"):
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name))
        if self.window is not None and self.first > self.window:
            raise InputError(f"min_obs ({self.min_obs}) cannot exceed the window ({self.window})")

    @property
    def first(self) -> int:
        """Position of the first day that gets a forecast."""
        return self.min_obs or self.window or EXPANDING_START

    def blocks(self, n: int) -> np.ndarray:
        """A row ``start, stop, until`` per fit: it sees rows ``start:stop`` and forecasts ``stop:until``."""
        if n <= self.first:
            raise InputError(f"the first fit takes {self.first} days, which leaves none of {n} to forecast")
        stop = np.arange(self.first, n, self.refit, dtype=np.int64)
        start = np.maximum(stop - (self.window or n), 0)
        return np.column_stack([start, stop, np.minimum(stop + self.refit, n)])


@dataclass(frozen=True)
class Rolling:
    """Forecasts and estimates on the input's index. Row ``t`` uses only the days before ``t``.

    Column ``h`` of ``paths`` is the variance forecast for day ``t + h - 1``. ``params``, ``converged`` and
    ``objective`` describe the fit in force on day ``t``. All are missing before the first forecast.
    """

    paths: pd.DataFrame
    params: pd.DataFrame
    converged: pd.Series
    objective: pd.Series
    schedule: Schedule

    def forecast(self, horizon: int = 1) -> pd.Series:
        """The variance of each day, as forecast ``horizon`` days before it."""
        self._require(horizon)
        return self.paths[horizon].shift(horizon - 1).rename("variance")

    def total(self, horizon: int) -> pd.Series:
        """The forecast sum of the variances of ``horizon`` days, indexed by the first of them."""
        self._require(horizon)
        return self.paths.iloc[:, :horizon].sum(axis=1, skipna=False).rename("variance")

    def _require(self, horizon: int) -> None:
        require_count("horizon", horizon)
        if horizon > self.paths.shape[1]:
            raise InputError(f"these forecasts reach {self.paths.shape[1]} days ahead, not {horizon}")


def by_fit(values: Any, index: pd.Index, schedule: Schedule) -> Any:
    """Spread a Series or DataFrame with a row per fit over the days that each fit serves."""
    fit = np.arange(-schedule.first, len(index) - schedule.first) // schedule.refit
    return values.reset_index(drop=True).reindex(fit).set_axis(index)
