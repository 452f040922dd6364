"""The experiments of the chapter's audit page."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from replication.audit.effects import Evidence, Pair, compare
from replication.audit.findings import ANSWERS, level_of, rule
from replication.evaluation import diebold_mariano, squared_error
from replication.models.kernel import REFERENCE
from replication.models.selection import aggregate
from replication.models.smoothers import ewma_candidates
from replication.studies.klemela.design import GARCH, KERNEL_GARCH, RECONSTRUCTION, YEAR, autumn
from replication.studies.klemela.findings import SCORES, joint_readings
from replication.studies.klemela.results import (
    Comparison,
    Results,
    candidates,
    compare_quantiles,
    compare_variances,
    cross_validate,
    kernel_grid,
    refits,
    states,
)
from replication.studies.klemela.sample import ten_day_returns

DAILY = RECONSTRUCTION.daily
ERAS = {
    "To Aug 1987": slice("1987-08"),
    "Autumn 1987": autumn(1987),
    "Between": slice("1988", "2008-08"),
    "Autumn 2008": autumn(2008),
    "From 2009": slice("2009", None),
}


def calm(days: pd.DatetimeIndex) -> np.ndarray:
    """The days outside the autumns of 1987 and 2008."""
    return ~(days.year.isin([1987, 2008]) & (days.month >= 9))


def one_sided_pvalue(loss: pd.Series, benchmark: pd.Series) -> float:
    return diebold_mariano(loss, benchmark, lags=RECONSTRUCTION.newey_west_lags, alternative="less").pvalue


def score(loss: pd.Series, benchmark: pd.Series) -> dict[str, float]:
    """The share of the benchmark's loss saved and a one-sided p-value, with and without the two crises."""
    quiet = calm(loss.index)
    return {
        "All days | saved": 1 - loss.sum() / benchmark.sum(),
        "All days | p": one_sided_pvalue(loss, benchmark),
        "No crises | saved": 1 - loss[quiet].sum() / benchmark[quiet].sum(),
        "No crises | p": one_sided_pvalue(loss[quiet], benchmark[quiet]),
        "Years | won": ((loss - benchmark).groupby(loss.index.year).sum() < 0).mean(),
    }


def sensitivity(returns: pd.Series) -> pd.DataFrame:
    """The next-day comparison of the EWMA-state kernel, with one thing changed at a time."""
    daily = refits(returns, DAILY.first_fit).forecast()
    known, grid = states(returns, DAILY), candidates(returns, DAILY)

    def race(
        grid: pd.DataFrame, garch: pd.Series = daily, returns: pd.Series = returns, start: int = DAILY.start
    ) -> dict[str, float]:
        kernel = cross_validate(grid, returns, start).forecast
        return score(*(squared_error(returns**2, each).iloc[start:] for each in (kernel, garch)))

    def redesign(**changes: Any) -> dict[str, float]:
        return race(candidates(returns, replace(DAILY, **changes)))

    def regress(on: pd.DataFrame, widths: tuple = DAILY.bandwidths, ranks: str = "sample") -> pd.DataFrame:
        return kernel_grid(on, returns**2, widths, horizon=1, ranks=ranks)

    moved = returns[returns != 0]
    rows = {
        "As published": race(grid),
        "Ranks on the past, redone daily": redesign(ranks="past"),
        "The same, bandwidths 0.3 to 1": race(candidates(returns, replace(DAILY, ranks="past")).loc[:, 0.3:]),
        "Ranks on the past, frozen": redesign(ranks="frozen"),
        "No ranks: unit variance": race(regress(known / known.std(), ranks="none")),
        "No trend variable": race(regress(known[["volatility"]])),
        "Memories 40 and 40": redesign(volatility_memory=40, return_memory=40),
        "Bandwidths 0.3 to 1": race(grid.loc[:, 0.3:]),
        "Bandwidth 0.3": race(grid[[0.3]]),
        "Bandwidth 0.6": race(grid[[0.6]]),
        "Reference rule": race(regress(known, (REFERENCE,))),
        "States from day 20": redesign(warmup=20),
        "Scored from day 1,000": race(grid, start=1000),
        "GARCH refitted yearly": race(grid, refits(returns, DAILY.first_fit, refit=YEAR).forecast()),
        "The same, no unchanged closes": race(
            candidates(moved, DAILY), refits(moved, DAILY.start, refit=YEAR).forecast(), moved
        ),
    }
    return pd.DataFrame(rows).T


def garch_state(results: Results) -> list[Evidence]:
    """Kernel (GARCH) against GARCH on the paper's sample, over the joint readings of the findings."""
    squares, pairs = results.returns**2, []
    for reading, settings in joint_readings(results.design, results.returns):
        forecasts = compare_variances(results.returns, reading.daily, 1).forecasts
        pairs.append(Pair(squares, forecasts[KERNEL_GARCH], forecasts[GARCH], settings))
    return compare(pairs, SCORES, guards=False)


def answered(scores: list[Evidence]) -> dict[str, str]:
    """The answer that the findings' rule gives, and each score's effect with its interval."""
    effects = {
        each.score: "{:+.1f} ({:+.1f} to {:+.1f})".format(each.effect, *each.interval(level_of(scores)))
        for each in scores
    }
    return {"Kernel better?": ANSWERS[rule(scores)]} | {k: v.replace("-", "−") for k, v in effects.items()}


def by_era(race: Comparison) -> pd.DataFrame:
    """The share of GARCH's loss saved before, in, between and after the two crises."""
    return pd.DataFrame({name: race.gain(days) for name, days in ERAS.items()})


def ten_day_offsets(close: pd.Series) -> pd.DataFrame:
    """The share of GARCH's loss saved, for each of the ten ways to take every tenth close."""
    rows, plan = {}, RECONSTRUCTION.ten_day
    for offset in range(10):
        returns = ten_day_returns(close, offset)
        variance = compare_variances(returns, plan, 1)
        quantile = compare_quantiles(returns, plan, RECONSTRUCTION.tail, RECONSTRUCTION.nu)
        rows[offset] = pd.concat({"Squared error": variance.gain(), "Quantile loss": quantile.gain()})
    return pd.DataFrame(rows).T.rename_axis("Closes skipped")


def aggregation_weights(returns: pd.Series) -> pd.DataFrame:
    """The last day's summed squared errors and the weights exp(-CV), for decimal and percentage returns."""
    rows = {}
    for name, scale in (("Decimal returns", 1), ("Percentage returns", 100)):
        grid = ewma_candidates(scale * returns)
        errors = squared_error((scale * returns) ** 2, grid).iloc[DAILY.start :]
        rows[f"{name} | CV"] = errors.iloc[:-1].sum()
        rows[f"{name} | weight"] = aggregate(grid, errors, rate=1.0).weights.iloc[-1]
    return pd.DataFrame(rows)
