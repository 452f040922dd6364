"""Everything that the thesis computes: sixteen regressions, a GARCH benchmark, and its nine tables."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from replication.audit import Outcome, cached
from replication.evaluation import absolute_error, diagnostics, qlike, squared_error
from replication.measures.realized import sample_prices
from replication.models.garch.model import KIND_NAMES, LAW_NAMES, estimator, rank_by_bic
from replication.models.har import MODELS, Har, HarFit, HarForecast, fit_har, forecast_har
from replication.models.schedule import Rolling, Schedule
from replication.studies.sarrafshirazi.design import HORIZONS, RECONSTRUCTION, RIVALS, Design
from replication.studies.sarrafshirazi.sample import Minutes

CELLS = tuple(product(HORIZONS, MODELS))
PERIODS = ("day", "week", "month", "quarter", "half-year", "year")
COMPONENTS = {"rs_plus": "RS⁺", "rs_minus": "RS⁻", "jump_plus": "J⁺", "jump_minus": "J⁻", "bv": "BV"}
STATISTICS = {"std": "StdDev", "n": "# Obs."}
SCENARIOS = ("Baseline (5-min)", "10-min", "Post-COVID")
MOST_FOR_SHAPIRO = 5000
REFITS = {"daily": 1, "once": 10**6}  # the days between fits of a regression
# The attribute of the results that holds each table.
TABLES = {
    "1": "prices_and_returns",
    "2": "input_statistics",
    "3": "series_tests",
    "4": "correlations",
    "5": "coefficients",
    "6": "residual_tests",
    "7": "losses",
    "8": "robustness",
    "9": "against_garch",
}

Cell = tuple[int, str]


def regression(horizon: int, name: str, design: Design = RECONSTRUCTION) -> Har:
    """One regression. Its target is the sum of ``horizon`` realized variances."""
    return Har(name, design.windows(horizon), horizon)


def terms(design: Design = RECONSTRUCTION) -> dict[str, str]:
    """The tables' name for each regressor."""
    periods = zip((1, *design.averages), PERIODS, strict=True)
    return {f"rv_{days}": f"RV {word}" for days, word in periods} | COMPONENTS


def training(measures: pd.DataFrame, *, design: Design = RECONSTRUCTION) -> pd.DataFrame:
    """The days before the test period."""
    return measures.iloc[: int(design.training_share * len(measures))]


def schedule(measures: pd.DataFrame, refit: int = 1, *, design: Design = RECONSTRUCTION) -> Schedule:
    """A rolling window as long as the training sample."""
    return Schedule(len(training(measures, design=design)), refit=refit)


def fits(measures: pd.DataFrame, *, design: Design = RECONSTRUCTION) -> dict[Cell, HarFit]:
    """Every regression on the training sample."""
    train = training(measures, design=design)
    return {cell: fit_har(train, regression(*cell, design)) for cell in CELLS}


def forecasts(
    measures: pd.DataFrame,
    *,
    look_ahead: bool | None = None,
    refit: int | None = None,
    design: Design = RECONSTRUCTION,
) -> dict[Cell, HarForecast]:
    """Every regression's rolling forecasts. ``look_ahead`` and ``refit`` default to the design's."""
    plan = schedule(measures, refit or REFITS[design.har_refit], design=design)
    ahead = design.look_ahead if look_ahead is None else look_ahead
    return {cell: forecast_har(measures, regression(*cell, design), plan, look_ahead=ahead) for cell in CELLS}


def usable(made: HarForecast, design: Design) -> pd.Series:
    """The forecasts after the design's rule for low ones."""
    return np.maximum(made.raw, design.floor) if design.low_forecasts == "floor" else made.variance


def outcomes(measures: pd.DataFrame, horizon: int, *, design: Design = RECONSTRUCTION) -> pd.Series:
    """The targets of the test period, by their first day. QLIKE cannot score a zero, so none is kept."""
    targets = Har(horizon=horizon).targets(measures).iloc[len(training(measures, design=design)) :]
    return targets[targets > 0]


def score(outcome: pd.Series, forecast: pd.Series) -> dict[str, float]:
    """The thesis's three losses, over the days that have a forecast."""
    pair = outcome.to_numpy(), forecast.reindex(outcome.index).to_numpy()
    return {
        "RMSE": np.sqrt(np.nanmean(squared_error(*pair))),
        "MAE": np.nanmean(absolute_error(*pair)),
        "QLIKE": np.nanmean(qlike(*pair)),
    }


def scores(
    measures: pd.DataFrame,
    made: dict[Cell, HarForecast],
    *,
    floored: bool = True,
    design: Design = RECONSTRUCTION,
) -> pd.DataFrame:
    """The losses by horizon and model. ``floored=False`` replaces low forecasts, whatever the design."""
    targets = {horizon: outcomes(measures, horizon, design=design) for horizon in HORIZONS}
    rows = {
        cell: score(targets[cell[0]], usable(each, design) if floored else each.variance)
        for cell, each in made.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def residual_tests(fits: dict[Cell, HarFit], design: Design = RECONSTRUCTION) -> pd.DataFrame:
    """Five p-values. White's test has cross-products and no squares, as R reads the thesis's formula."""
    rows = {}
    for (horizon, model), fit in fits.items():
        e, lags = fit.residuals, design.box_lags if horizon <= 7 else horizon + design.extra_box_lags
        arch_lags = max(design.arch_lags, horizon * design.arch_covers_horizon)
        normality = diagnostics.shapiro_wilk if len(e) <= MOST_FOR_SHAPIRO else diagnostics.jarque_bera
        rows[horizon, model] = {
            "LB ε": diagnostics.ljung_box(e, lags=lags, fitted=len(fit.params) - 1).pvalue,
            "LB ε²": diagnostics.ljung_box(e**2, lags=lags).pvalue,
            "ARCH LM": diagnostics.arch_lm(e, lags=arch_lags, demean=design.arch_demean).pvalue,
            "White": diagnostics.white(e, fit.regressors, squares=False).pvalue,
            "Shapiro": normality(e).pvalue,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


@cached
def candidates(returns: pd.Series, mean: str) -> pd.DataFrame:
    """The fifteen GARCH candidates, best first. A day with no price has no move."""
    return rank_by_bic(returns.fillna(0.0), mean=mean)


@cached
def rolled(returns: pd.Series, kind: str, law: str, mean: str, schedule: Schedule, horizon: int) -> Rolling:
    """One candidate's forecasts."""
    return estimator(kind, law, mean=mean).roll(returns.fillna(0.0), schedule, horizon=horizon)


def benchmark(returns: pd.Series, design: Design, window: int, chosen_with: str = "") -> Rolling:
    """The design's GARCH model, chosen on the first ``window`` days and refitted through the rest.

    ``chosen_with`` is the mean with which BIC chooses, if that is not the design's.
    """
    kind, law = "garch", design.garch_errors
    if law == "bic":
        kind, law = candidates(returns.iloc[:window], chosen_with or design.garch_mean).index[0]
    plan = Schedule(window, refit=design.garch_refit)
    return rolled(returns, kind, law, design.garch_mean, plan, max(HORIZONS))


def candidate_name(candidate: tuple[str, str]) -> str:
    """A candidate as the chapter prints it."""
    return f"{KIND_NAMES[candidate[0]]}, {LAW_NAMES[candidate[1]]}"


def running_sum(daily: pd.Series, horizon: int) -> pd.Series:
    """The one-day forecasts of ``horizon`` days added up, by the first: all but one are made too late."""
    return daily.rolling(horizon).sum().shift(1 - horizon)


def garch_total(garch: Rolling, horizon: int, rule: str) -> pd.Series:
    """The forecast variance of ``horizon`` days, by the first of them, under a rule of that setting."""
    if rule == "iterated":
        return garch.total(horizon)
    daily = garch.forecast()
    if rule == "trailing":  # until there are that many forecasts, the mean of those so far stands in
        return horizon * daily.rolling(horizon, min_periods=1).mean()
    return running_sum(daily, horizon) if rule == "updated" else horizon * daily


def _described(series: dict[str, pd.Series], **options: Any) -> pd.DataFrame:
    rows = {name: diagnostics.describe(values, **options) for name, values in series.items()}
    return pd.DataFrame(rows).T.rename(columns=lambda name: STATISTICS.get(name, name.title()))


@dataclass(frozen=True)
class Results(Outcome):
    """The thesis on the daily ``measures`` from five-minute returns, and the ``coarse`` ones from ten.

    Only Table 1 goes back to the bars, so an experiment can make the other tables from altered measures.
    """

    measures: pd.DataFrame
    coarse: pd.DataFrame
    design: Design

    @property
    def stamped(self) -> pd.DataFrame:
        """The bars before any change of clock."""
        return self.loaded.stamped(self.design)

    @property
    def bars(self) -> pd.DataFrame:
        """The bars on the design's clock."""
        return self.loaded.bars(self.design)

    @property
    def samples(self) -> dict[str, pd.DataFrame]:
        """The measures behind each column of Table 8."""
        each = self.measures, self.coarse, self.measures.loc[self.design.post_covid :]
        return dict(zip(SCENARIOS, each, strict=True))

    @property
    def train(self) -> pd.DataFrame:
        """The measures of the training days."""
        return training(self.measures, design=self.design)

    @property
    def continuous_share(self) -> float:
        """Mean bipower variation over mean realized variance, on the training days."""
        return float(self.train["bv"].mean() / self.train["rv"].mean())

    @cached_property
    def memory(self) -> diagnostics.Memory:
        """The local Whittle estimate."""
        rv = (self.measures if self.design.memory_days == "all" else self.train)["rv"]
        return diagnostics.local_whittle(rv, frequencies=int(rv.count() ** self.design.memory_power))

    @cached_property
    def fits(self) -> dict[Cell, HarFit]:
        """The regressions on the training days, by horizon and model."""
        return fits(self.measures, design=self.design)

    @cached_property
    def forecasts(self) -> dict[Cell, HarForecast]:
        """Their rolling forecasts."""
        return forecasts(self.measures, design=self.design)

    def outcomes(self, horizon: int) -> pd.Series:
        """The variance of each test period of ``horizon`` days, by its first day."""
        return outcomes(self.measures, horizon, design=self.design)

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """The GARCH fits on the training days, the lowest BIC first."""
        return candidates(self.train["return"], self.design.garch_mean)

    @property
    def chosen(self) -> str:
        """The first of them, in words."""
        return candidate_name(self.candidates.index[0])

    @cached_property
    def garch(self) -> Rolling:
        """The benchmark's forecasts."""
        return benchmark(self.measures["return"], self.design, len(self.train))

    def duel(self, horizon: int, rule: str | None = None) -> pd.DataFrame:
        """The daily QLIKE of ``GARCH``, with totals by ``rule``, and of Table 9's ``HAR`` model."""
        outcome = self.outcomes(horizon)
        pair = {
            "GARCH": garch_total(self.garch, horizon, rule or self.design.garch_total),
            "HAR": usable(self.forecasts[horizon, RIVALS[horizon]], self.design),
        }
        return qlike(outcome, pd.DataFrame(pair).loc[outcome.index])

    @cached_property
    def prices_and_returns(self) -> pd.DataFrame:
        """Table 1, whose kurtosis is 3 for a normal."""
        prices = sample_prices(self.bars, interval=f"{self.design.minutes}min", price=self.design.price)
        prices = prices.loc[f"{self.train.index[0]:%F}" : f"{self.train.index[-1]:%F}"]
        series = {"5-min Median Price": prices, "5-min Log Return": np.log(prices).diff()}
        return _described(series | {"Daily RV": self.train["rv"]}, excess=False)

    @cached_property
    def _inputs(self) -> pd.DataFrame:
        rv = self.train["rv"].dropna()
        averages = {f"rv_{days}": rv.rolling(days).mean() for days in (1, *self.design.averages)}
        return self.train[list(COMPONENTS)].assign(**averages).rename(columns=terms(self.design))

    @cached_property
    def input_statistics(self) -> pd.DataFrame:
        """Table 2, whose kurtosis is 0 for a normal."""
        return _described(dict(self._inputs.items()), moments="sample")

    @cached_property
    def series_tests(self) -> pd.DataFrame:
        """Table 3, in the conventions of R's tseries."""
        rv, design = self.train["rv"], self.design
        lags = int(design.unit_root_lags * (len(rv) / 100) ** 0.25)
        tests = {
            "ADF": diagnostics.adf(rv, tseries=True),
            "KPSS": diagnostics.kpss(rv, lags=lags, tseries=True),
            "Phillips-Perron": diagnostics.phillips_perron(rv, lags=lags, tseries=True),
            "Ljung-Box": diagnostics.ljung_box(rv, lags=design.box_lags),
            "ARCH": diagnostics.arch_lm(rv, lags=design.arch_lags, demean=design.arch_demean),
            "Jarque-Bera": diagnostics.jarque_bera(rv),
        }
        return pd.DataFrame(list(tests.values()), list(tests), ["Statistic", "P.value", "Lags"])

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """Table 4."""
        return self._inputs.corr()

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """Table 5."""
        columns, names = {}, terms(self.design)
        for (horizon, model), fit in self.fits.items():
            cells = {"Adj. R²": 100 * fit.adjusted_r2}
            for term in fit.params.index.drop("const"):
                cells[f"{names[term]} | estimate"] = fit.params[term]
                cells[f"{names[term]} | s.e."] = fit.errors[term]
            columns[f"h = {horizon} | {model}"] = cells
        return pd.DataFrame(columns)

    @cached_property
    def residual_tests(self) -> pd.DataFrame:
        """Table 6."""
        return residual_tests(self.fits, self.design)

    @cached_property
    def losses(self) -> pd.DataFrame:
        """Table 7."""
        return scores(self.measures, self.forecasts, design=self.design)

    @cached_property
    def robustness(self) -> pd.DataFrame:
        """Table 8: QLIKE. The later days are split afresh, being fewer than the baseline's window."""
        columns = {SCENARIOS[0]: self.losses["QLIKE"]}
        for name in SCENARIOS[1:]:
            columns[name] = replace(self, measures=self.samples[name]).losses["QLIKE"]
        return pd.DataFrame(columns)

    @cached_property
    def against_garch(self) -> pd.DataFrame:
        """Table 9, whose HAR rows are on the scale of sums and whose GARCH rows on that of daily averages."""
        rows = {}
        for horizon, rival in RIVALS.items():
            forecast = garch_total(self.garch, horizon, self.design.garch_total)
            rows[horizon, rival] = dict(self.losses.loc[(horizon, rival)])
            rows[horizon, "GARCH"] = score(self.outcomes(horizon) / horizon, forecast / horizon)
        return pd.DataFrame.from_dict(rows, orient="index")

    def table(self, number: str) -> pd.DataFrame:
        """One table, by its number in the thesis."""
        return getattr(self, TABLES[number])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """All nine."""
        return {number: self.table(number) for number in TABLES}


def compute(minutes: Minutes, design: Design) -> Results:
    """The results, each part of which is worked out when it is first read."""
    minutes.require_enough(design)
    coarse = design.changed(minutes=design.coarse_minutes)
    return Results(minutes.measures(design), minutes.measures(coarse), design)
