"""What only the pages need: the comparison at other day boundaries, and on other stretches of 50 days."""

from dataclasses import replace

import pandas as pd

from replication.evaluation.losses import squared_error
from replication.models import Schedule, select
from replication.models.schedule import Rolling
from replication.studies.marmdal.design import RANKED, RECONSTRUCTION
from replication.studies.marmdal.findings import afterwards
from replication.studies.marmdal.results import Forecasts, Results, corrected, ewma_forecasts, hold
from replication.studies.marmdal.sample import all_days

DESIGN = corrected(RECONSTRUCTION)


def by_hour(results: Results) -> dict[int, Results]:
    """The study with days that begin at each hour UTC."""
    hours = range(0, 24, 12 if results.origin.simulated else 1)
    return {hour: results.under(zone="UTC", day_start=f"{hour:02}:00") for hour in hours}


def boundaries(runs: dict[int, Results]) -> pd.DataFrame:
    """The ranked models' losses in those runs, by design, hour and model."""
    scores = {}
    for hour, moved in runs.items():
        scores["reconstruction", hour] = moved.published.scores().loc[RANKED]
        scores["corrected", hour] = moved.corrected.scores().loc[RANKED]
    return pd.concat(scores, names=["design", "hour", "model"]).sort_index()


def every_day(
    bars: pd.DataFrame, *, short: bool = False, first_fit: int = 365, refit: int = 1
) -> tuple[Forecasts, dict[str, Rolling]]:
    """The nine forecasts of every complete day after the first ``first_fit``, and the refits behind them.

    The GARCH models are refitted every ``refit`` days on an expanding window, or every 200 if ``short``.
    EWMA's decay is chosen daily by the thesis's search.
    """
    days = all_days(bars).query("kept")
    contest, rolls = hold(days, DESIGN, Schedule(min_obs=first_fit, refit=200 if short else refit))
    candidates = ewma_forecasts(days, DESIGN.decays, DESIGN)
    ewma = select(candidates, squared_error(days["volatility"], candidates)).forecast
    return replace(contest, forecasts=contest.forecasts.assign(EWMA=ewma)), rolls


def before_and_after(results: Results) -> dict[str, Forecasts]:
    """The corrected forecasts of the days before the test period, and of those after the sample."""
    earlier = results.bars.loc[: f"{results.days.index[-results.design.test_days - 1]:%F}"]
    days, schedule = afterwards(results, results.design)
    return {
        "Before": every_day(earlier, short=results.origin.simulated, refit=schedule.refit)[0],
        "After": hold(days, corrected(results.design), schedule)[0],
    }


def window_scores(contest: Forecasts, loss: str) -> pd.DataFrame:
    """The mean loss over every run of 50 days, by its last day."""
    return contest.losses(loss).rolling(DESIGN.test_days).mean().dropna()


def disjoint(scores: pd.DataFrame, through: pd.Timestamp) -> pd.DataFrame:
    """The windows that share no day, one of which ends on ``through``."""
    return scores.iloc[scores.index.get_loc(through) % DESIGN.test_days :: DESIGN.test_days]


def wins(scores: pd.DataFrame) -> pd.Series:
    """In how many windows each model has the lowest loss."""
    return scores.idxmin(axis=1).value_counts().reindex(scores.columns, fill_value=0)
