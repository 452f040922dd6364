"""Five-minute bars, and the days that the thesis makes of them."""

import pandas as pd

from replication.data.bars import WHOLE
from replication.data.source import Source
from replication.errors import InputError
from replication.measures.realized import realized_measures
from replication.studies.marmdal.design import RECONSTRUCTION, Clock, Design

SERIES = ("binance_ethusdt_5m",)
FEWEST_TO_FIT = 250
MARGIN = pd.Timedelta(days=7)


def all_days(bars: pd.DataFrame, design: Design = RECONSTRUCTION) -> pd.DataFrame:
    """Each day's ``return``, realized ``volatility`` and ``intervals``, and whether it is ``kept``.

    A day that lacks a bar is not kept. Under ``design.first_day`` the first may lack a few: our file
    begins at midnight UTC, an hour into a Stockholm day.
    """
    measures, strict = (
        realized_measures(bars, interval="5min", zone=design.zone, day_start=design.day_start, max_gap=gap)
        for gap in (None, "0min")
    )
    kept = strict["complete"].copy()
    kept.iloc[0] |= (
        design.first_day and measures["intervals"].iloc[0] >= WHOLE * measures["intervals"].median()
    )
    return measures[["return", "intervals"]].assign(volatility=measures["rv"] ** 0.5, kept=kept)


def days_in_span(bars: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Those of the design's span. Bars that do not cover the thesis's own five years are used whole."""
    days = all_days(bars, design)
    start, end = pd.Timestamp(design.start), pd.Timestamp(design.end)
    chosen = (design.start, design.end) != (RECONSTRUCTION.start, RECONSTRUCTION.end)
    if chosen or (days.index[0] <= start + MARGIN and days.index[-1] >= end - MARGIN):
        days = days.loc[start:end]
    if (complete := days["kept"].sum()) < (fewest := FEWEST_TO_FIT + design.test_days):
        raise InputError(
            f"the Marmdal study needs {fewest} days with a price in every five minutes of trading; "
            f"{complete} of the {len(days)} days in these bars have that"
        )
    return days


def study_days(bars: pd.DataFrame, clock: Clock = RECONSTRUCTION.clock) -> pd.DataFrame:
    """The days of the study on another ``clock``."""
    return days_in_span(bars, RECONSTRUCTION.changed(**clock._asdict()))


def load(source: Source) -> pd.DataFrame:
    """Binance's bars, to the end of the book's data, or those of the user's file."""
    if source.files:
        return source.only_file("the Marmdal study", intraday=True).bars
    return source.load(SERIES[0])
