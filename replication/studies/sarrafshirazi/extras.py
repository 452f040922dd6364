"""What only the pages need. These diagnostics may read the print; no replicated value does."""

import numpy as np
import pandas as pd

from replication.audit import Pair, Score, compare
from replication.audit.printed import printed_cells, read_published
from replication.audit.tables import our_value
from replication.audit.verdicts import judge
from replication.evaluation.losses import qlike
from replication.measures.realized import sample_prices
from replication.models.garch.model import KIND_NAMES, LAW_NAMES
from replication.models.har import HarFit, HarForecast
from replication.studies.sarrafshirazi import causes
from replication.studies.sarrafshirazi import results as thesis
from replication.studies.sarrafshirazi.design import HORIZONS, RECONSTRUCTION, RIVALS
from replication.studies.sarrafshirazi.results import Cell, Results
from replication.studies.sarrafshirazi.tables import PUBLISHED, printed

SCHEMES = {
    "Daily refit": (1, False),
    "Daily refit, looking ahead": (1, True),
    "One fit": (10**6, False),
    "One fit, looking ahead": (10**6, True),
}


def distance(number: str, table: pd.DataFrame) -> dict[str, float]:
    """The median relative gap between a table and its print, and how many of its cells differ."""
    ours = causes.cells({number: table})
    listed = {key: cell for key, cell in read_published([PUBLISHED]).items() if key[0] == number}
    verdicts = [judge(cell.text, ours[key], cell.kind, cell.decimals) for key, cell in listed.items()]
    gaps = (ours / printed_cells(PUBLISHED)["value"].replace(0, np.nan) - 1).abs()
    return {"gap": gaps.median(), "differing": verdicts.count("differs")}


def counted(results: Results) -> pd.DataFrame:
    """The ledger's numbers that count, by table, row and column."""
    return results.numbers.query("informative == 'yes' and kind != 'label'").set_index(causes.CELL)


def differs_from(numbers: pd.DataFrame, other: pd.Series) -> pd.Series:
    """Whether each of these ``numbers`` would differ, had the thesis printed the ``other`` value."""

    def differs(cell: pd.Series) -> bool:
        decimals = int(cell["decimals"]) if cell["decimals"] else None
        text = our_value(cell["published"], cell["other"], cell["decimals"])
        return judge(text, cell["replicated"], cell["kind"], decimals) == "differs"

    both = numbers.assign(other=other.reindex(numbers.index)).dropna(subset=["other", "replicated"])
    return both.apply(differs, axis=1, result_type="reduce").astype(bool)


def two_exchanges(results: Results) -> pd.DataFrame:
    """By table, the cells that differ: each stand-in from the print, and one stand-in from the other."""
    ours, binance = counted(results), counted(results.under(stand_in="binance"))
    flags = {
        "Cells": pd.Series(True, ours.index),
        "Bitfinex against the print": ours["verdict"] == "differs",
        "Binance against the print": binance["verdict"] == "differs",
        "Bitfinex against Binance": differs_from(ours, binance["replicated"]),
    }
    counts = pd.DataFrame({name: each.groupby(level="table").sum() for name, each in flags.items()})
    counts.loc["All"] = counts.sum()
    return counts.rename_axis("Table")


def false_alarms(results: Results, draws: pd.DataFrame, **changes: str) -> dict[str, int]:
    """The cells that a known change of method moves, and how many would be put down to the data."""
    values, ours = causes.daily_cells(results.under(**changes)), counted(results)
    moved = differs_from(ours, values)
    inside = causes.within(values[moved.index[moved]], draws)
    ours, target = ours.loc[inside.index[inside]], values[inside.index[inside]]
    half = (ours["replicated"] - target).abs() / 2
    moving = sum(
        ((draw - target).abs() <= half) | ~differs_from(ours.assign(replicated=draw), target)
        for _, draw in draws.loc[ours.index].items()
    )
    return {
        "Cells that differ": len(inside),
        "Within the range": len(ours),
        "Put down to the data": int(np.sum(moving >= causes.ENOUGH)),
    }


def level_or_timing(results: Results) -> pd.DataFrame:
    """The per cent of plain HAR's QLIKE that each winner saves, before and after both are rescaled.

    A forecast is multiplied by the constant that minimises its QLIKE on the test days, which is the mean
    ratio of outcome to forecast. That takes hindsight, so this is a diagnosis and no forecast.
    """
    rows, scores = {}, [Score("QLIKE", qlike)]
    for horizon in HORIZONS[:3]:
        outcome = results.outcomes(horizon)
        made = [results.forecasts[horizon, name].variance[outcome.index] for name in (RIVALS[horizon], "HAR")]
        rescaled = [each * (outcome / each).mean() for each in made]
        before, after = (
            compare([Pair(outcome, model, plain)], scores, horizon=horizon, guards=False)[0]
            for model, plain in (made, rescaled)
        )
        rows[horizon, RIVALS[horizon]] = [before.effect, after.effect, *after.interval(0.975)]
    return pd.DataFrame(rows, ["As made", "Rescaled", "Lower limit", "Upper limit"]).T


def bic_above_best(results: Results) -> pd.DataFrame:
    """Each candidate's BIC less the lowest, with a row for each error distribution."""
    bic = results.candidates["bic"]
    behind = (bic - bic.min()).unstack("kind").loc[list(LAW_NAMES)]
    return behind.rename(index=LAW_NAMES, columns=KIND_NAMES).rename_axis(index=None, columns=None)


def slopes(fits: dict[Cell, HarFit]) -> pd.DataFrame:
    """A row for each slope of Table 5: ours, its two standard errors, and the print."""
    rows = {}
    for (horizon, model), fit in fits.items():
        for term in fit.params.index.drop("const"):
            name, column = thesis.terms()[term], f"h = {horizon} | {model}"
            text = printed_cells(PUBLISHED).loc[("5", f"{name} | estimate", column), "published"]
            rows[horizon, model, name] = {
                "estimate": fit.params[term],
                "error": fit.errors[term],
                "hac error": fit.hac_errors[term],
                "printed": printed("5", f"{name} | estimate", column),
                "printed error": printed("5", f"{name} | s.e.", column),
                "stars": text.count("*"),
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def schemes(measures: pd.DataFrame) -> pd.DataFrame:
    """HAR's QLIKE under each reading of the forecast scheme, and the median gap to all of Table 7."""
    rows = {"Printed": {h: printed("7", f"h = {h} | HAR", "QLIKE") for h in HORIZONS}}
    gaps = {}
    for name, (refit, look_ahead) in SCHEMES.items():
        losses = thesis.scores(measures, thesis.forecasts(measures, look_ahead=look_ahead, refit=refit))
        rows[name] = losses["QLIKE"].xs("HAR", level=1).to_dict()
        gaps[name] = distance("7", losses)["gap"]
    return pd.DataFrame(rows).T.rename(columns="h = {}".format).assign(Gap=pd.Series(gaps))


def on_one_scale(run: Results) -> pd.DataFrame:
    """Table 9 on the scale of sums, with each way of forecasting a total."""
    rows: dict[Cell, dict[str, float]] = {}
    for horizon, rival in RIVALS.items():
        made = {rival: run.forecasts[horizon, rival].variance, "GARCH, iterated": run.garch.total(horizon)}
        if horizon > 1:
            for rule in ("scaled", "trailing", "updated"):
                made[f"GARCH, {rule}"] = thesis.garch_total(run.garch, horizon, rule)
            made[f"{rival}, updated"] = thesis.running_sum(run.forecasts[1, rival].variance, horizon)
        rows |= {(horizon, name): thesis.score(run.outcomes(horizon), each) for name, each in made.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


def negative_forecasts(measures: pd.DataFrame, made: dict[Cell, HarForecast]) -> pd.DataFrame:
    """Each scored forecast that is not positive, and what it adds to the mean QLIKE once floored."""
    rows = []
    for (horizon, model), each in made.items():
        outcome = thesis.outcomes(measures, horizon)
        for day in outcome.index[each.raw[outcome.index] <= 0]:
            added = qlike(outcome[day], RECONSTRUCTION.floor) / len(outcome)
            rows.append([horizon, model, day, each.raw[day], outcome[day], added])
    columns = ["Horizon", "Model", "First day", "Forecast", "Outcome", "Adds to QLIKE"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:2])


def post_covid(measures: pd.DataFrame) -> pd.DataFrame:
    """HAR-RS from the baseline to the post-COVID check: first its test days change, then its window."""
    later = measures.loc[RECONSTRUCTION.post_covid :]
    long, short = thesis.forecasts(measures), thesis.forecasts(later)
    steps = {
        "Baseline": (measures, long),
        "Later test days": (later, long),
        "Later window too": (later, short),
    }
    rows = {}
    for horizon in HORIZONS:
        for name, (sample, made) in steps.items():
            outcome = thesis.outcomes(sample, horizon)
            forecast = made[horizon, "HAR-RS"].variance[outcome.index]
            rows[horizon, name] = {
                "QLIKE": qlike(outcome, forecast).mean(),
                "Forecast / outcome": forecast.mean() / outcome.mean(),
                "Days": len(outcome),
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def asymmetry(fit: HarFit) -> float:
    """The HAC t-ratio of the downside slope less the upside slope."""
    contrast = pd.Series({"rs_minus": 1, "rs_plus": -1}).reindex(fit.params.index, fill_value=0)
    return float(contrast @ fit.params / np.sqrt(contrast @ fit.hac_covariance @ contrast))


def jump_shares(bars: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """One less BV over RV, by sampled price, from neighbouring returns and averaged over five skips."""
    rows = {}
    for price in ("median", "last"):
        sizes = np.log(sample_prices(bars, interval="5min", price=price)).diff().abs()
        shares = [
            1 - np.pi / 2 * (sizes * sizes.shift(lag)).mean() / (sizes**2).mean() for lag in range(1, 6)
        ]
        rows[f"{price.title()} price"] = {"Five skips": np.mean(shares), "Neighbours only": shares[0]}
    return pd.DataFrame(rows).T
