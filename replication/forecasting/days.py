"""The table that every model reads, and the plan that says which of its days are forecast.

The table has a row a day, and a column for each thing measured on it.
``return`` is in per cent. ``range`` (Parkinson's variance) and the realized measures ``rv``, ``rs_plus``,
``rs_minus`` and ``bv`` are in per cent squared, and ``rq`` is the realized quarticity. Any column may be
absent. A last row with no values asks for a forecast of the day after the data.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from replication.errors import InputError
from replication.forecasting.registry import Model
from replication.models.schedule import Schedule, require_count

ABSENT = {
    "return": "returns",
    "range": "highs and lows",
    "rv": "realized variance",
    "rs_plus": "semivariances",
    "rs_minus": "semivariances",
    "bv": "bipower variation",
    "rq": "realized quarticity",
}
USUAL_WINDOW = 1000
USUAL_DAYS = 1000
SHORTEST_WINDOW = 30
SHORTEST_START = 100
MEMORY = 1000  # the days behind an empirical tail


def has(days: pd.DataFrame, column: str) -> bool:
    """Whether the table holds any value of ``column``."""
    return column in days and bool(days[column].notna().any())


def lack(model: Model, days: pd.DataFrame) -> str | None:
    """Why the table cannot support the model, if it cannot."""
    missing = dict.fromkeys(ABSENT[column] for column in model.reads if not has(days, column))
    return f"the data has no {' and no '.join(missing)}" if missing else None


def measure(days: pd.DataFrame) -> pd.Series:
    """The best measure of each day's variance in the table: realized variance, else the squared return."""
    return (days["rv"] if has(days, "rv") else days["return"] ** 2).rename("proxy")


def sum_ahead(daily: pd.Series, horizon: int) -> pd.Series:
    """Each day's value plus those of the next ``horizon - 1``; missing if one of them is."""
    padded = np.append(daily.to_numpy(dtype=float), np.full(horizon - 1, np.nan))
    return pd.Series(sliding_window_view(padded, horizon).sum(axis=1), daily.index, name=daily.name)


@dataclass(frozen=True)
class Plan:
    """Forecasts of the sum over ``horizon`` days, from the day at position ``first`` on.

    A fit sees the last ``window`` days, or all earlier ones if there are fewer or ``window`` is ``None``.
    It is made afresh every ``refit`` days. The ``lead`` days before ``first`` are forecast too, but only to
    build up a record. With ``cache`` the fits are kept on disk; if it is text, in a folder of that name.
    """

    window: int | None
    first: int
    horizon: int = 1
    refit: int = 1
    lead: int = 0
    cache: bool | str = False

    @property
    def start(self) -> int:
        """The position of the first day that gets a forecast."""
        return self.first - self.lead

    @property
    def schedule(self) -> Schedule:
        """The refits, counted from the first of ``rows``."""
        return Schedule(self.window, min(self.start, self.window or self.start), self.refit)

    @property
    def rows(self) -> slice:
        """The rows that a model with a window reads."""
        return slice(self.start - self.schedule.first, None)

    def earlier(self, days: int) -> "Plan":
        """The plan with a lead of ``days``, or as long a one as there is room for. Refits keep their days."""
        room = max(self.first - min(SHORTEST_START, self.window or SHORTEST_START), 0)
        lead = self.refit * min(-(-days // self.refit), room // self.refit)
        return replace(self, lead=max(lead, self.lead))


def make_plan(returns: int, *, window: int | None, days: int | None, horizon: int, refit: int) -> Plan:
    """The plan for a file with this many ``returns``, from the options of ``forecast``."""
    for name, count in (("window", window), ("days", days)):
        if count is not None:
            require_count(f"--{name}", count)
    require_count("--horizon", horizon)
    require_count("--refit", refit)
    if window is None:
        window, days = min(USUAL_WINDOW, 2 * returns // 3), days or USUAL_DAYS
    if window < SHORTEST_WINDOW:
        raise InputError(f"--window must be at least {SHORTEST_WINDOW} days, not {window}")
    if window > returns:
        raise InputError(f"too few rows for --window {window}: the prices give {returns:,} daily returns")
    if horizon > window // 2:
        raise InputError(f"--horizon {horizon} is more than half of the window of {window} days")
    first = max(window, returns - (days or returns))
    return Plan(int(window), int(first), int(horizon), int(refit))
