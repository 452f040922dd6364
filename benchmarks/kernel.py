"""Sequential kernel forecasts of squared S&P 500 returns, against statsmodels and NumPy."""

from functools import partial

import numpy as np
import pandas as pd
from statsmodels.nonparametric.kernel_regression import KernelReg

from benchmarks.job import Job, Peer, require_equal
from replication import load
from replication.measures.daily import log_returns
from replication.models.kernel import kernel_forecasts, kernel_states, normal_scores

BANDWIDTHS = (0.2, 0.3, 0.4, 0.6, 0.8, 1.0)
FIRST = 100  # the first day forecast
SAMPLED = 50

Data = tuple[pd.DataFrame, pd.Series]


def prepare(days: int) -> Data:
    """Two normal scores and the squared return of each day. Past the end of the series it starts again."""
    returns = pd.Series(np.resize(log_returns(load("sp500")["close"]), days))
    return normal_scores(kernel_states(returns)), returns**2


def run(data: Data) -> np.ndarray:
    """A row per day forecast, a column per bandwidth."""
    return kernel_forecasts(*data, BANDWIDTHS, ranks="none").to_numpy()[FIRST:]


def _days(count: int, every: int) -> range:
    """The middle day of each ``every``, so that their mean cost is that of all days."""
    return range(FIRST + every // 2, count, every)


def with_statsmodels(data: Data) -> np.ndarray:
    """One regression for each bandwidth, on one day in ``SAMPLED``."""
    states, squares = (part.to_numpy() for part in data)

    def forecast(day: int, bandwidth: float) -> float:
        model = KernelReg(squares[1:day], states[: day - 1], "cc", "lc", bw=[bandwidth] * 2, rng=0)
        return model.fit(states[day - 1 : day])[0][0]

    return np.array([[forecast(day, b) for b in BANDWIDTHS] for day in _days(len(squares), SAMPLED)])


def with_numpy(data: Data) -> np.ndarray:
    """One vectorised step a day, which shares the distances among the bandwidths."""
    (x, y), squares = np.ascontiguousarray(data[0].to_numpy().T), data[1].to_numpy()
    rates, forecasts = -0.5 / np.array(BANDWIDTHS)[:, None] ** 2, []
    for day in _days(len(squares), 1):
        weights = rates * ((x[: day - 1] - x[day - 1]) ** 2 + (y[: day - 1] - y[day - 1]) ** 2)
        np.exp(weights, out=weights)
        forecasts.append(weights @ squares[1:day] / weights.sum(axis=1))
    return np.array(forecasts)


def check(every: int, data: Data, ours: np.ndarray, theirs: np.ndarray) -> str:
    """Every forecast that the peer made."""
    return require_equal(ours[every // 2 :: every], theirs)


PEERS = (
    Peer("statsmodels `KernelReg`", with_statsmodels, partial(check, SAMPLED), 60, every=SAMPLED),
    Peer("NumPy", with_numpy, partial(check, 1), 2),
)
JOBS = {
    "kernel": Job(
        "Sequential kernel forecasts, 6 bandwidths",
        prepare,
        run,
        16_000,
        "days",
        PEERS,
        quadratic=True,
        smaller=True,
    )
}
