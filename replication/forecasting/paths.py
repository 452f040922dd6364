"""A model's run of forecasts: what it holds, how far its level is off, and when to doubt or refuse it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from replication._support.wording import counted
from replication.forecasting.days import Plan, has, measure
from replication.models.schedule import Rolling

WILD = 200
QUARTER = 60
LEAST_VARIANCE = 1e-12  # anything less is rounding error
SPIKE = "its errors have become a spike at zero, as happens when many returns are zero"
TINY = f"its forecast is under 1/{WILD} of the window's variance"
HUGE = f"its forecast is over {WILD} times the window's variance"


@dataclass(frozen=True)
class Path:
    """Forecasts of the variance summed over the plan's horizon, by the first day of that period.

    Attributes:
        mean: The daily mean return.
        nu: The degrees of freedom of the errors: infinite if they are normal, ``None`` if not normal or t.
        doubtful: The days of which ``doubt`` should be said. ``remark`` is said in any case.
        fits: The rolling fits, if the model forecasts day by day.
        law: The name of their errors, if those are to be used and ``nu`` cannot describe them.
        spiked: The days on which the fitted errors are a spike at zero.
        members: For a combination, the ``weight`` and ``variance`` of each member on the last day.
        empirical: Whether the model's own tail is that of its standardised returns.
    """

    variance: pd.Series
    mean: pd.Series | float = 0.0
    nu: pd.Series | float | None = None
    doubtful: pd.Series | None = None
    doubt: str = "the fit did not converge"
    remark: str = ""
    fits: Rolling | None = None
    law: str | None = None
    spiked: pd.Series | bool = False
    members: pd.DataFrame | None = None
    empirical: bool = False


def scale_factors(
    variances: pd.DataFrame, outcome: pd.Series, *, horizon: int, window: int | None, min_obs: int
) -> pd.DataFrame:
    """The mean ratio of ``outcome`` to each forecast, over the periods that had ended before each day.

    That is the multiple of the forecast that would have had the least QLIKE. ``window`` limits it to the
    latest days, and it is missing until ``min_obs`` ratios have been seen.
    """
    ratios = variances.where(variances > 0).rdiv(outcome, axis=0)
    past = ratios.expanding(min_obs) if window is None else ratios.rolling(window, min(min_obs, window))
    return past.mean().shift(horizon)


def collapses(path: Path, days: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """A column for each way in which a fit can collapse, true on the days when it has."""
    daily = days["return"] ** 2 if has(days, "return") else measure(days)
    past = plan.horizon * daily.shift()
    window = past.rolling(plan.window or len(days), 1)
    variance = path.variance.reindex(days.index)
    spiked = pd.Series(path.spiked, days.index).eq(True)
    # When a peg breaks, a sound forecast is far above the window's variance at first, then far below it.
    low = np.minimum(window.mean(), past.rolling(QUARTER, 1).mean()) / WILD
    high = np.maximum(window.mean() * WILD, window.max())
    tiny = (variance < low) | (variance < LEAST_VARIANCE)
    return pd.DataFrame({SPIKE: spiked, TINY: tiny, HUGE: variance > high})


def flaw(variance: pd.Series, *, ready: bool) -> str | None:
    """Why these forecasts cannot be scored, if they cannot. ``ready`` ones may well stop with the prices."""
    if (unusable := (variance < LEAST_VARIANCE) | np.isinf(variance)).any():
        day = unusable.idxmax()
        what = "negative" if variance[day] < 0 else "infinite" if variance[day] > 1 else "zero"
        return f"its forecast for {day:%Y-%m-%d} is {what}"
    if variance.isna().mean() > 0.5:
        hint = " (check its dates, or score fewer with --days)" if ready else ""
        return f"it has a forecast for only {variance.count():,} of the {counted(len(variance), 'day')}{hint}"
    return None if ready or pd.notna(variance.iloc[-1]) else "it has no forecast for the next day"


def doubts(path: Path, found: pd.DataFrame) -> str:
    """What to say of a model, given its :func:`collapses` on the days of the contest."""
    own = 0 if path.doubtful is None else path.doubtful.reindex(found.index).sum()
    counts = {
        path.doubt: own,
        "the fit had collapsed onto a spike at zero": found[SPIKE].sum(),
        f"the forecast was under 1/{WILD} of the window's variance": found[TINY].sum(),
        f"the forecast was over {WILD} times the window's variance": found[HUGE].sum(),
    }
    said = [f"on {counted(int(n), 'day')} {doubt}" for doubt, n in counts.items() if n]
    return "; ".join(filter(None, [path.remark, *said]))
