"""Everything that the thesis computes: the six fits, the nine forecasts of volatility, and their scores."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from replication.audit import Outcome, Score, cached
from replication.evaluation.comparison import Comparison, diebold_mariano
from replication.evaluation.diagnostics import Diagnostic, adf, describe, jarque_bera, ljung_box
from replication.evaluation.losses import absolute_error, qlike, squared_error
from replication.models import Garch, Schedule, ewma_variance
from replication.models.garch.results import GarchFit
from replication.models.schedule import Rolling
from replication.studies.marmdal.design import GARCH_MODELS, MODELS, RECONSTRUCTION, Design
from replication.studies.marmdal.sample import days_in_span

# Each takes variances. The thesis's two score their roots, and unlike QLIKE favour a forecast that runs low.
SCORES = {
    "MSE": Score("MSE", lambda actual, forecast: squared_error(actual**0.5, forecast**0.5)),
    "MAE": Score("MAE", lambda actual, forecast: absolute_error(actual**0.5, forecast**0.5)),
    "QLIKE": Score("QLIKE", qlike),
}


@cached
def fitted(model: Garch, returns: pd.Series) -> GarchFit:
    """``model`` on the whole sample."""
    return model.fit(returns)


@cached
def rolled(model: Garch, returns: pd.Series, schedule: Schedule) -> Rolling:
    """Its forecasts, refitted on ``schedule``."""
    return model.roll(returns, schedule)


@dataclass(frozen=True)
class Forecasts:
    """Forecasts of volatility, a column a model, and the realized volatility of the same days."""

    forecasts: pd.DataFrame
    realized: pd.Series
    design: Design = RECONSTRUCTION

    def losses(self, loss: str) -> pd.DataFrame:
        """Daily losses: "MSE" and "MAE" on volatilities, as in the thesis, or "QLIKE" on variances."""
        return SCORES[loss].loss(self.realized**2, self.forecasts**2)

    def scores(self) -> pd.DataFrame:
        """Each model's mean losses."""
        return pd.DataFrame({loss: self.losses(loss).mean() for loss in SCORES})

    def test(self, loss: str, first: str, second: str, lags: int | None = 0) -> Comparison:
        """The Diebold-Mariano test. A negative statistic favours ``first``."""
        losses = self.losses(loss)
        return diebold_mariano(
            losses[first], losses[second], lags=lags, small_sample=self.design.small_sample
        )

    def tests(self, loss: str, lags: int | None = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The statistics of every row's model against every column's, and which are significant."""
        losses = self.losses(loss)
        statistics = pd.DataFrame(np.nan, losses.columns, losses.columns)
        significant = pd.DataFrame(False, losses.columns, losses.columns)
        for a, b in combinations(losses.columns, 2):
            found = diebold_mariano(losses[a], losses[b], lags=lags, small_sample=self.design.small_sample)
            statistics.loc[a, b], statistics.loc[b, a] = found.statistic, -found.statistic
            significant.loc[a, b] = significant.loc[b, a] = found.pvalue < self.design.level
        return statistics, significant


def ewma_forecasts(days: pd.DataFrame, decays: Iterable[float], design: Design) -> pd.DataFrame:
    """EWMA's forecasts of volatility, a column a decay."""
    made = {decay: ewma_variance(days["return"], decay=decay, warmup=design.ewma_start) for decay in decays}
    return pd.DataFrame(made) ** 0.5


def _decay_losses(days: pd.DataFrame, decays: tuple[float, ...], design: Design) -> pd.Series:
    return squared_error(days["volatility"], ewma_forecasts(days, decays, design)).mean().rename("MSE")


def decay_search(
    days: pd.DataFrame, decays: tuple[float, ...] | None = None, design: Design = RECONSTRUCTION
) -> pd.Series:
    """The MSE of each decay on the days before the test."""
    return _decay_losses(days.iloc[: -design.test_days], design.decays if decays is None else decays, design)


def corrected(design: Design) -> Design:
    """The design with no forecast that sees its own day, and with the decay from our own search."""
    return design.changed(same_day=False, decay=None)


def hold(
    days: pd.DataFrame, design: Design, schedule: Schedule | None = None, names: Iterable[str] = GARCH_MODELS
) -> tuple[Forecasts, dict[str, Rolling]]:
    """The forecasts of the design's test days, or of those of ``schedule``, and the refits behind them.

    The three averages join the GARCH models in ``names``. Under ``design.same_day`` the two simple averages
    look ahead: each takes in the day that it is scored on.
    """
    schedule = schedule or Schedule(min_obs=len(days) - design.test_days)
    models = {name: replace(GARCH_MODELS[name], mean=design.mean) for name in names}
    rolls = {name: rolled(model, days["return"], schedule) for name, model in models.items()}
    squares = days["return" if design.averaged == "returns" else "volatility"] ** 2
    known = squares if design.same_day else squares.shift()
    decay = design.decay or float(_decay_losses(days.iloc[: schedule.first], design.decays, design).idxmin())
    variances = {name: each.forecast() for name, each in rolls.items()}
    variances["SMA9"] = known.rolling(design.short_average).mean()
    variances["SMA20"] = known.rolling(design.long_average).mean()
    variances["EWMA"] = ewma_variance(days["return"], decay=decay, warmup=design.ewma_start)
    forecasts = pd.DataFrame(variances).filter(MODELS).dropna() ** 0.5
    return Forecasts(forecasts, days.loc[forecasts.index, "volatility"], design), rolls


@dataclass(frozen=True)
class Results(Outcome):
    """``days`` are the complete days, and ``excluded`` the dates of the others."""

    bars: pd.DataFrame
    days: pd.DataFrame
    excluded: pd.DatetimeIndex
    design: Design

    @property
    def returns(self) -> pd.Series:
        """The daily log returns."""
        return self.days["return"]

    @cached_property
    def diagnostics(self) -> dict[str, Diagnostic]:
        """The tests of Table 2."""
        return {
            "Ljung-Box (10)": ljung_box(self.returns, lags=self.design.box_lags),
            "Augmented Dickey-Fuller": adf(self.returns, lags=self.design.adf_lags, tseries=True),
            "Jarque-Bera": jarque_bera(self.returns),
        }

    @cached_property
    def fits(self) -> dict[str, GarchFit]:
        """The six GARCH models on all the days."""
        mean = self.design.mean
        return {name: fitted(replace(model, mean=mean), self.returns) for name, model in GARCH_MODELS.items()}

    @property
    def criteria(self) -> pd.DataFrame:
        """AIC and BIC per day, as rugarch prints them."""
        rows = {name: {"AIC": fit.aic, "BIC": fit.bic} for name, fit in self.fits.items()}
        return pd.DataFrame(rows).T / len(self.days)

    @cached_property
    def decays(self) -> pd.Series:
        """EWMA's MSE before the test period, by decay."""
        return decay_search(self.days, design=self.design)

    @cached_property
    def published(self) -> Forecasts:
        """The forecasts as the design has them: by default, our reconstruction of the thesis's."""
        return hold(self.days, self.design)[0]

    @property
    def rolls(self) -> dict[str, Rolling]:
        """The GARCH refits behind them."""
        return hold(self.days, self.design)[1]

    @cached_property
    def corrected(self) -> Forecasts:
        """The same without look-ahead, and with the decay from our own search."""
        return hold(self.days, corrected(self.design))[0]

    @property
    def tested_loss(self) -> str:
        """The loss that the design's Diebold-Mariano test compares."""
        return {"absolute": "MAE", "squared": "MSE"}[self.design.test_loss]

    @cached_property
    def tests(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """That test's statistic for each pair of models, and which are significant."""
        return self.published.tests(self.tested_loss, self.design.test_lags)


def compute(bars: pd.DataFrame, design: Design) -> Results:
    """The results, each part of which is worked out when it is first read."""
    calendar = days_in_span(bars, design)
    return Results(bars, calendar[calendar["kept"]], calendar.index[~calendar["kept"]], design)


def summary(returns: pd.Series) -> pd.Series:
    """The statistics of Table 1. Its kurtosis is 3 for a normal."""
    names = {"n": "Obs"} | {
        name: name.title() for name in ("mean", "std", "min", "max", "skewness", "kurtosis")
    }
    return describe(returns, excess=False)[list(names)].rename(names)
