"""What earlier releases offered with the two studies of intraday prices, and the book no longer uses.

:func:`last_days` belongs to that of Marmdal and Törnqvist, and the rest to Sarrafshirazi's.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from replication.evaluation.comparison import model_confidence_set
from replication.evaluation.losses import qlike, squared_error
from replication.models.har import forecast_har
from replication.models.schedule import Rolling
from replication.studies.marmdal import results as marmdal
from replication.studies.sarrafshirazi import results as thesis
from replication.studies.sarrafshirazi.design import HORIZONS, RECONSTRUCTION, Design
from replication.studies.sarrafshirazi.extras import on_one_scale, printed
from replication.studies.sarrafshirazi.findings import excess_loss
from replication.studies.sarrafshirazi.results import COMPONENTS, MODELS, Results
from replication.studies.sarrafshirazi.sample import Minutes

VARIANCES = ["rv", "jump", *COMPONENTS]
LAWS = {"ged": "GARCH-GED", "t": "GARCH-t", "normal": "GARCH-N"}
IN_ADVANCE = ("iterated", "scaled")
# Realized variance with stand_in=binance over Bitstamp's, by month, from last prices on UTC days. Bitstamp's
# is data/bitstamp_daily.csv in GitHub moneytosms/qcproj at 66db0fba, which is not ours to redistribute.
OVER_BITSTAMP = {
    "2017-08": 0.92,
    "2017-09": 1.10,
    "2017-10": 1.03,
    "2017-11": 1.16,
    "2017-12": 1.27,
    "2018-01": 1.42,
    "2018-02": 0.90,
    "2018-03": 1.04,
    "2018-04": 1.05,
}


def last_days(days: pd.DataFrame, mean: str = "arma") -> tuple[marmdal.Forecasts, dict[str, Rolling]]:
    """The corrected forecasts of the last 50 of any ``days``."""
    return marmdal.hold(days, marmdal.corrected(marmdal.Design(mean=mean)))


def _scaled(measures: pd.DataFrame, factors: pd.Series) -> pd.DataFrame:
    by_day = factors.reindex(measures.index, fill_value=1.0)
    return measures.assign(**{name: measures[name] * by_day for name in VARIANCES})


@dataclass(frozen=True, kw_only=True)
class _ScaledMinutes(Minutes):
    factors: pd.Series

    def measures(self, design: Design) -> pd.DataFrame:
        return _scaled(super().measures(design), self.factors)


def _with_factors(run: Results, factors: pd.Series) -> Results:
    return run.on(_ScaledMinutes(run.loaded.closes, run.loaded.bitfinex, factors=factors))


def at_bitstamp_level(run: Results) -> Results:
    """The study with nine months brought to the level of Bitstamp's variance. It uses no printed number."""
    days = run.measures.index
    ratios = pd.Series(days.strftime("%Y-%m").map(OVER_BITSTAMP), days).dropna()
    return _with_factors(run.under(stand_in="binance"), 1 / ratios)


def fitted_to_print(run: Results) -> Results:
    """The study with the training days rescaled to three numbers of Table 2."""
    return _with_factors(run, pd.concat(fitted_factors(run.measures).values()))


def fitted_factors(measures: pd.DataFrame) -> dict[str, pd.Series]:
    """Factors by day that bring the training days into line with three numbers of Table 2."""
    rv = thesis.training(measures)["rv"].dropna()
    quarter = rv.loc[: rv.rolling(90).mean().idxmax()].iloc[-90:]
    peak = rv.drop(quarter.index).nlargest(1)
    rest = rv.drop(quarter.index.union(peak.index))
    wanted = [90 * printed("2", "RV quarter", "Max"), printed("2", "RV day", "Max")]
    wanted.append(len(rv) * printed("2", "RV day", "Mean") - sum(wanted))
    parts = {"Wildest quarter": quarter, "Wildest day": peak, "Other training days": rest}
    return {
        name: pd.Series(total / part.sum(), part.index)
        for (name, part), total in zip(parts.items(), wanted, strict=True)
    }


def rescaled(measures: pd.DataFrame) -> dict[str, tuple[float, pd.DataFrame]]:
    """Those factors applied one after another: each step's factor, and the measures after it."""
    steps = {}
    for name, factors in fitted_factors(measures).items():
        measures = _scaled(measures, factors)
        steps[name] = float(factors.iloc[0]), measures
    return steps


def _level_shift(outcome: pd.Series, forecast: pd.Series, loss: float) -> float:
    """The change in the level of ``forecast`` that gives it a mean QLIKE of ``loss``, if there is one."""
    ratio = (outcome / forecast).dropna()
    best = ratio.mean()
    if qlike(ratio, best).mean() > loss:
        return np.nan
    return brentq(lambda factor: qlike(ratio, factor).mean() - loss, best, 100 * best) - 1


def level_shifts(run: Results) -> pd.DataFrame:
    """How far the level of the forecasts is from giving HAR's QLIKE in Table 8 and GARCH's in Table 9."""
    shifts: dict[str, dict[str, float]] = {}
    for horizon in HORIZONS:
        column = shifts[f"h = {horizon}"] = {}
        for name, sample in run.samples.items():
            made = forecast_har(sample, thesis.regression(horizon, "HAR"), thesis.schedule(sample))
            loss = printed("8", f"h = {horizon} | HAR", name)
            column[f"HAR, {name}"] = _level_shift(thesis.outcomes(sample, horizon), made.variance, loss)
        column["GARCH"] = _level_shift(
            thesis.outcomes(run.measures, horizon),
            thesis.garch_total(run.garch, horizon, "updated"),
            printed("9", f"h = {horizon} | GARCH", "QLIKE"),
        )
    return pd.DataFrame(shifts)


def race(measures: pd.DataFrame, garch: dict[str, Rolling], *, seed: int = 0) -> pd.DataFrame:
    """Losses and confidence-set p-values by horizon and model, every forecast made in advance.

    Low HAR forecasts are replaced by the package's rule and counted. Bootstrap blocks are on average at
    least as long as the horizon.
    """
    made, parts = thesis.forecasts(measures), {}
    for horizon in HORIZONS:
        outcome = thesis.outcomes(measures, horizon)
        columns = {model: made[horizon, model].variance for model in MODELS}
        columns |= {name: rolled.total(horizon) for name, rolled in garch.items()}
        forecasts = pd.DataFrame(columns).loc[outcome.index]
        losses, squares = qlike(outcome, forecasts), squared_error(outcome, forecasts)
        block = max(horizon, int(len(outcome) ** 0.5))
        replaced = {model: made[horizon, model].replaced[outcome.index].sum() for model in MODELS}
        parts[horizon] = pd.DataFrame(
            {
                "QLIKE": losses.mean(),
                "p (QLIKE)": model_confidence_set(losses, seed=seed, block=block),
                "RMSE": squares.mean() ** 0.5,
                "p (MSE)": model_confidence_set(squares, seed=seed, block=block),
                "Forecast / outcome": forecasts.mean() / outcome.mean(),
                "Replaced": pd.Series(replaced).reindex(forecasts.columns, fill_value=0),
            }
        )
    return pd.concat(parts)


def race_of_laws(measures: pd.DataFrame, refit: int = 1) -> pd.DataFrame:
    """The race against GARCH(1,1) under each of ``LAWS``."""
    returns, plan = measures["return"], thesis.schedule(measures, refit)
    garch = {
        name: thesis.rolled(returns, "garch", law, "constant", plan, max(HORIZONS))
        for law, name in LAWS.items()
    }
    return race(measures, garch)


def garch_readings(run: Results) -> pd.DataFrame:
    """:func:`on_one_scale` under the row names that released programs look up."""
    return on_one_scale(run).rename(
        index=lambda name: name.replace("iterated", "on the eve").replace("updated", "along the way"), level=1
    )


def whole_comparison(run: Results) -> pd.DataFrame:
    """GARCH against Table 9's HAR model for every price, clock, law, horizon and total made in advance.

    The columns are the two mean QLIKE losses, GARCH's less HAR's with its 95% interval, and GARCH's mean
    forecast over the mean outcome. Low HAR forecasts are replaced.
    """
    rows = {}
    for price, clock, law in product(("median", "last"), ("late", "utc"), LAWS):
        found = run.under(price=price, clock=clock, garch_errors=law, low_forecasts="replace")
        for rule, horizon in product(IN_ADVANCE, HORIZONS):
            duel, outcome = found.duel(horizon, rule), found.outcomes(horizon)
            level = thesis.garch_total(found.garch, horizon, rule)[outcome.index].mean() / outcome.mean()
            effect = excess_loss(duel, horizon)._asdict()
            rows[rule, horizon, price, clock, law] = {**duel.mean(), **effect, "level": level}
    frame = pd.DataFrame.from_dict(rows, orient="index")
    return frame.rename_axis(["total", "horizon", "price", "clock", "law"]).sort_index()


def daily_tables(measures: pd.DataFrame, design: Design = RECONSTRUCTION) -> dict[str, pd.DataFrame]:
    """Tables 2 to 7 from daily measures alone, for a reader who has those and no minute prices."""
    run = Results(measures, measures, design)  # the coarse measures enter only Table 8
    return {number: run.table(number) for number in "234567"}
