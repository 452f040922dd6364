"""``fit``: one model on all the days."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from replication._support.wording import counted
from replication.data.reading.reader import PriceSource
from replication.errors import InputError
from replication.evaluation.diagnostics import arch_lm, jarque_bera, ljung_box
from replication.forecasting import families, output
from replication.forecasting.days import lack
from replication.forecasting.output import Section, shown
from replication.forecasting.paths import SPIKE
from replication.forecasting.registry import MODELS, lookup
from replication.forecasting.sample import make_sample, unmet

STATISTICS = {"aic": "AIC", "bic": "BIC", "persistence": "Persistence", "adjusted_r2": "Adjusted R-squared"}
TESTS: dict[str, tuple[str, Callable[[pd.Series], Any]]] = {
    "ljung_box": ("No autocorrelation (Ljung-Box, 10 lags)", lambda z: ljung_box(z, lags=10)),
    "ljung_box_squares": ("None in the squares (Ljung-Box, 10 lags)", lambda z: ljung_box(z**2, lags=10)),
    "arch_lm": ("No ARCH left (Engle, 10 lags)", lambda z: arch_lm(z, lags=10)),
    "jarque_bera": ("Normal (Jarque-Bera)", jarque_bera),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitResult(output.OnPrices):
    """One model fitted to all the days. Returns are in per cent and variances in per cent squared.

    Attributes:
        prices: The prices that were read.
        model: The model's name.
        params: The estimates, by name. For a moving average or a kernel regression, its settings.
        std_errors: Their standard errors, robust to the distribution of the errors. NaN for a parameter
            that is fixed, tuned or on a bound.
        loglik: The log-likelihood with its constants, or ``None`` if the model has no likelihood.
        nobs: The number of days fitted.
        converged: Whether the search ended at an optimum. True where there is no search.
        on_bound: The parameters that sit on a limit of their range, and ``"persistence"`` if that does.
        statistics: Those of ``aic``, ``bic``, ``persistence`` and ``adjusted_r2`` that the model has.
        diagnostics: The ``statistic`` and ``p_value`` of tests on the standardised returns, a row a test.
        variance: The fitted variance of each day.
        next_day: The first trading day after the prices.
        next_variance: The variance forecast for that day.
        notes: Sentences on the method, and on whatever should make you doubt the result.
        doubts: What may be wrong with the data: each a ``code``, its ``dates`` and a ``message``, which is
            also in ``notes``. Empty for a clean file.
        last_date: The last day that was used.
        last_price: Its close; ``None`` if the file holds returns or variances.
    """

    model: str
    params: pd.Series
    std_errors: pd.Series
    loglik: float | None
    nobs: int
    converged: bool
    on_bound: tuple[str, ...]
    statistics: dict[str, float]
    diagnostics: pd.DataFrame
    variance: pd.Series
    next_variance: float

    def summary(self) -> str:
        """The text that ``replicate fit`` prints. Its layout may change between releases."""
        days, prices = self.variance.index, self.prices
        modelled = f"{output.move(prices)}s in {prices.unit}"
        if prices.kind == "variance":
            modelled = "realized variance in per cent squared"
        figures: dict[str, Any] = {} if self.loglik is None else {"Log-likelihood": self.loglik}
        figures |= {STATISTICS[name]: value for name, value in self.statistics.items()}
        return output.paragraphs(
            output.doubts_text(self),
            f"{self.model}: {MODELS[self.model].title}\n"
            f"{counted(len(days), 'day')} from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}; {modelled}.",
            _estimates(self.params, self.std_errors),
            "\n".join(f"{name:20}{value:12.4f}" for name, value in figures.items()),
            _tests(self.diagnostics) if self.diagnostics.notna().any(axis=None) else "",
            output.wrap(*output.other_notes(self)),
            f"Forecast for {self.next_day:%A %Y-%m-%d}: variance {self.next_variance:.4g}, "
            f"volatility {output.amount(self.next_variance**0.5, prices)}.",
        )

    __repr__ = summary

    def to_dict(self) -> dict[str, Any]:
        """What ``replicate fit --json`` prints: plain values, with ``None`` for a missing number."""
        estimates = self._entries("model", "params", "std_errors", "loglik", "nobs", "converged", "on_bound")
        rest = self._entries("statistics", "diagnostics", "next_day", "next_variance")
        return output.plain(estimates | rest | self._about_data())


def _estimates(params: pd.Series, errors: pd.Series) -> Section:
    cells = pd.DataFrame({"estimate": shown(params, ".6g")})
    if errors.notna().any():
        cells["std. error"] = shown(errors, ".6g")
        cells["p-value"] = shown(2 * ndtr(-(params / errors).abs()), ".4f")
    return Section("", cells, "")


def _tests(diagnostics: pd.DataFrame) -> Section:
    tests = diagnostics.rename({name: title for name, (title, _) in TESTS.items()})
    cells = pd.DataFrame({"statistic": shown(tests["statistic"], ".2f")})
    cells["p-value"] = shown(tests["p_value"], ".4f")
    key = "A small p-value is evidence against the statement."
    return Section("Tests on the standardised returns", cells, key)


def fit(prices: PriceSource, model: str = "garch") -> FitResult:
    """Fit one model to the daily returns of ``prices``: 100 times the log change from close to close.

    Args:
        prices: A price file, a DataFrame or Series of prices, or the result of ``read_prices``.
        model: The model's name. ``"garch"`` is the Gaussian GARCH(1,1) with a constant mean.

    Raises:
        InputError: The prices cannot be used, or cannot support this model.
    """
    chosen = lookup(model)
    sample = make_sample(prices)
    if reason := unmet(chosen, sample) or lack(chosen, sample.days):
        raise InputError(f"{chosen.name} cannot be fitted: {reason}")
    found = families.fit(chosen, sample.days)
    variance = found.variance.iloc[:-1].rename("variance")
    residuals = sample.days["return"].iloc[:-1] - found.params.get("mu", 0.0)
    params = found.params.astype(float).rename("estimate").rename_axis("parameter")
    return FitResult(
        **sample.facts,
        model=chosen.name,
        params=params,
        std_errors=pd.Series(found.std_errors, params.index, dtype=float, name="std_error"),
        loglik=None if found.loglik is None else float(found.loglik),
        nobs=found.nobs or len(residuals),
        converged=found.converged,
        on_bound=found.on_bound,
        statistics={name: float(value) for name, value in found.statistics.items()},
        diagnostics=_diagnose(residuals / np.sqrt(variance.where(variance > 0))),
        variance=variance,
        next_variance=float(found.variance.iloc[-1]),
        notes=(found.method, *_doubts(found), *sample.notes),
    )


def _doubts(found: families.Estimate) -> list[str]:
    doubts = [] if found.converged else ["The search did not converge: do not rely on these estimates."]
    if found.spiked:
        doubts.append(f"The fit has collapsed: {SPIKE}. Do not use it for risk.")
    if found.on_bound:
        doubts.append(f"On a bound: {', '.join(found.on_bound)}. The standard errors hold that fixed.")
    return doubts


def _diagnose(z: pd.Series) -> pd.DataFrame:
    table = pd.DataFrame(np.nan, pd.Index(list(TESTS), name="test"), ["statistic", "p_value"])
    for name, (_, test) in TESTS.items():
        with suppress(InputError):  # too few days have a variance
            table.loc[name] = test(z)[:2]
    return table
