"""The four HAR models refitted daily on simulated realized measures, against statsmodels."""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from benchmarks.job import Job, Peer, require_equal
from replication.measures.jump_diffusion import simulate_jump_diffusion
from replication.measures.realized import realized_measures
from replication.models.har import MODELS, Har, forecast_har
from replication.models.schedule import Schedule

WINDOW = 1000


def prepare(days: int) -> pd.DataFrame:
    """A window's worth of days, and ``days`` more to forecast."""
    return realized_measures(simulate_jump_diffusion(WINDOW + days, seed=0, bars_per_day=48).bars)


def run(measures: pd.DataFrame) -> np.ndarray:
    """A row of forecasts per model, before any that is too low is replaced."""
    rolled = (forecast_har(measures, Har(name), Schedule(WINDOW)) for name in MODELS)
    return np.array([each.raw.to_numpy()[WINDOW:] for each in rolled])


def with_statsmodels(measures: pd.DataFrame) -> np.ndarray:
    """One regression a day and model, on arrays."""
    y, forecasts = measures["rv"].to_numpy(), []
    for name in MODELS:
        x = Har(name).regressors(measures).to_numpy()
        first = int(np.isfinite(x).all(axis=1).argmax())
        windows = (slice(max(day - WINDOW, first), day) for day in range(WINDOW, len(y)))
        forecasts.append([OLS(y[rows], x[rows]).fit().params @ x[rows.stop] for rows in windows])
    return np.array(forecasts)


PEER = Peer("statsmodels `OLS`, in a loop", with_statsmodels, lambda _, a, b: require_equal(a, b), 30)
JOBS = {"har": Job(f"Four HAR models, {WINDOW:,}-day window", prepare, run, 2000, "days", (PEER,))}
