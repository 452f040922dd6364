"""From a design to estimators, and from those to fits: rolled over the days, and for Tables 1 to 6 and 13."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

from replication._support.progress import track
from replication.evaluation.diagnostics import describe, ljung_box
from replication.models.garch.bounded import NORMAL_MAD_SCALE, BoundedGarch
from replication.models.garch.bounded_loss import SHRINK, filter_bound, loss_bound, mad_constant
from replication.models.garch.model import Garch
from replication.models.schedule import Schedule
from replication.studies.fiszeder.design import LIKELIHOOD, ORDERS, PROPORTIONAL, QUANTILES, ROBUST, Design
from replication.studies.fiszeder.results.fits import Data, Estimator, Fit, fit, refit
from replication.studies.fiszeder.sample import Coin

Tables = dict[str, pd.DataFrame]
Rolled = dict[str, dict[Any, pd.DataFrame]]  # by coin and model, the rows of ``fits.refit``
Fits = dict[str, dict[str, Fit]]  # by coin and model, on the whole sample
Grid = dict[tuple[str, str], Design]  # by a table's model and column

PARAMETERS = {"mu": "γ₀", "omega": "α₀", "alpha": "α₁", "beta": "β₁"}
STATISTICS = {
    "mean": "Mean",
    "min": "Minimum",
    "max": "Maximum",
    "std": "Standard deviation",
    "skewness": "Skewness",
    "kurtosis": "Excess kurtosis",
}


def _quantiles(coin: Coin, found: Fit) -> list[float]:
    """The quantiles, at ``ORDERS``, of the shock over a likelihood fit's variance."""
    shocks = coin.parkinson if found.model.kind == "range" else found.residuals**2
    return [filter_bound(shocks / found.variance, order) for order in ORDERS]


def calibrated(coin: Coin, name: str, design: Design) -> tuple[list[float], float]:
    """Table 1's quantiles and Table 3's constant, from a likelihood fit to the coin's first window alone."""
    first = fit_days(coin, estimator(name, design), slice(coin.window))
    return [round(each, 3) for each in _quantiles(coin, first)], round(mad_constant(first.standardised), 3)


def estimator(name: str, design: Design, coin: Coin | None = None) -> Estimator:
    """One of the ten models. A robust one takes the printed constants, or those of a ``coin`` if so set."""
    kind, dist = "range" if "RGARCH" in name else "garch", "t" if name.endswith("-t") else "normal"
    if name in LIKELIHOOD:
        floor = 0.0 if design.mean_floor else -np.inf
        return Estimator(Garch(kind, dist=dist, start="variance", least_mean=floor))
    twin = name.partition("-")[2]
    own = coin and design.constants == "first window" and calibrated(coin, twin, design)
    bounds, mad_scale = own or (QUANTILES[twin], design.mad_scale)
    quantiles = dict(zip(ORDERS, bounds, strict=True))
    omega, alpha, beta = design.guess
    model = BoundedGarch(
        kind,
        k=quantiles[design.k_order],
        a=loss_bound(quantiles[design.a_order]),
        cut=design.cut if name in PROPORTIONAL else 0.0,
        loss=design.loss,
        dist="boudt" if dist == "t" and design.t_loss == "boudt" else dist,
        nu=design.nu if dist == "t" else None,
        filter="best" if design.cap or name in PROPORTIONAL else "plain",
        start="variance",
        guess=(omega, alpha, beta) if design.search == "local" else None,
    )
    threshold = model.k if design.mean_follows_k else quantiles[0.95]
    return Estimator(model, {"threshold": threshold, "mad_scale": mad_scale, "span": design.mean_span})


def table_6_estimator(name: str, design: Design) -> Estimator:
    """The printed fits are minima of a loss that levels off at ``a / 0.8``, where m2 has ``0.8 a``."""
    if not design.own_bounds:
        return estimator(name, design)
    model, mean = estimator(name, replace(design, k_order=0.975, mad_scale=NORMAL_MAD_SCALE))
    if isinstance(model, BoundedGarch):
        model = replace(model, a=model.a / SHRINK["m2"] ** 2)
    return Estimator(model, mean)


def order_grid(design: Design) -> Grid:
    """The designs of Tables 13 to 15, by model and column."""
    return {
        (model, f"a at {a_order} | k at {k_order}"): replace(design, k_order=k_order, a_order=a_order)
        for model in ROBUST
        for a_order in design.a_orders
        for k_order in design.k_orders
    }


def cut_grid(design: Design) -> Grid:
    """The designs of Tables 16 and 17. The column for the main cut repeats the main results."""
    other = replace(design, k_order=design.cut_k_order)
    return {
        (model, f"Cut {cut}"): design if cut == design.cut else replace(other, cut=cut)
        for model in PROPORTIONAL
        for cut in design.cuts
    }


def table_13_estimators(design: Design) -> dict[tuple[str, str], Estimator]:
    """By model and column. The main column repeats Table 6, and the others' fits are minima under m1."""
    return {
        (name, heading): table_6_estimator(name, design)
        if each == design
        else estimator(name, replace(each, loss="m1") if design.own_bounds else each)
        for (name, heading), each in order_grid(design).items()
    }


def inputs(coin: Coin, chosen: Estimator, days: slice = slice(None)) -> Data:
    """The returns and, if the model takes them, the Parkinson variances."""
    return coin.returns.iloc[days], coin.parkinson.iloc[days] if chosen.model.kind == "range" else None


def fit_days(coin: Coin, chosen: Estimator, days: slice) -> Fit:
    """One fit to some of the coin's days."""
    return fit(chosen, inputs(coin, chosen, days))


def whole_sample(design: Design) -> slice:
    """The days of a fit to a whole sample."""
    return slice(None if design.fit_last_day else -1)


def whole_fits(coin: Coin, models: Mapping[Any, Estimator], design: Design) -> dict[Any, Fit]:
    """Each model's fit to the coin's whole sample."""
    return {key: fit_days(coin, chosen, whole_sample(design)) for key, chosen in models.items()}


def roll_one(coin: Coin, name: str, design: Design, every: int, tails: bool = True) -> pd.DataFrame:
    """Roll a model over a coin, with a refit ``every`` so many days, and by default each window's tail."""
    chosen, schedule = estimator(name, design, coin), Schedule(window=coin.window, refit=every)
    return refit(chosen, inputs(coin, chosen), schedule, design.horizon, design.p if tails else None)


def roll(
    coins: dict[str, Coin], models: Mapping[Any, tuple[str, Design]], every: int, tails: bool = True
) -> Rolled:
    """Roll each model, under its design, over each coin."""
    tasks = [(name, key) for key in models for name in coins]
    done = Parallel(-1, prefer="threads", return_as="generator")(
        delayed(roll_one)(coins[name], *models[key], every, tails) for name, key in tasks
    )
    found = {task: days for days, task in zip(track(done, "Refitting", len(tasks)), tasks, strict=True)}
    return {name: {key: found[name, key] for key in models} for name in coins}


def _heading(model: str) -> str:
    return f"{model[:-2]} | {'normal' if model.endswith('n') else 't'}"


def filter_bounds(coins: dict[str, Coin], fits: Fits) -> pd.DataFrame:
    """Table 1: quantiles of the shock over the likelihood fit's variance, averaged over the coins."""
    table = {"Theory | χ²": stats.chi2.ppf(ORDERS, 1)}
    for model in LIKELIHOOD:
        quantiles = [_quantiles(coin, fits[name][model]) for name, coin in coins.items()]
        table[_heading(f"BM-{model}")] = np.mean(quantiles, axis=0)
    return pd.DataFrame(table, index=[f"{order:.3f}" for order in ORDERS])


def loss_bounds(table_1: pd.DataFrame) -> pd.DataFrame:
    """Table 2: the Gaussian loss at each of Table 1's upper quantiles."""
    return table_1.loc[[f"{order:.3f}" for order in ORDERS[2:]]].iloc[:, 1:].map(loss_bound)


def mad_constants(fits: Fits) -> pd.DataFrame:
    """Table 3: the robust fits' standardised residuals' standard deviation over their MAD."""
    table = {"Theory | normal": 1 / stats.norm.ppf(0.75)}
    for model in ROBUST:
        table[_heading(model)] = np.mean([mad_constant(coin[model].standardised) for coin in fits.values()])
    return pd.DataFrame(table, index=["MAD constant"])


def descriptives(series: pd.Series) -> pd.Series:
    """A row of Table 4."""
    return describe(series)[list(STATISTICS)].rename(STATISTICS)


def autocorrelation(coin: Coin, design: Design) -> pd.Series:
    """A row of Table 5. The paper names no model; a Gaussian GARCH fitted to each period comes closest."""
    row = {}
    periods = {"First window": slice(coin.window), "Forecast period": slice(coin.window, None)}
    for period, days in periods.items():
        residuals = fit_days(coin, estimator(LIKELIHOOD[0], design), days).standardised
        row[f"{period} | Ljung-Box p"] = ljung_box(residuals, lags=round(np.log(len(residuals)))).pvalue
        row[f"{period} | ρ₁"] = residuals.autocorr()
    return pd.Series(row)


def parameters(fits: Mapping[Any, Fit]) -> pd.DataFrame:
    """Table 6, or the entries of Table 13."""
    table = pd.DataFrame({model: fit.params for model, fit in fits.items()})
    return table.loc[list(PARAMETERS)].rename(PARAMETERS).T


def estimate_tables(coins: dict[str, Coin], fits: Fits, example: str, design: Design) -> Tables:
    """Tables 1 to 6."""
    bounds = filter_bounds(coins, fits)
    described = {
        (panel, name): descriptives(getattr(coin, series))
        for panel, series in (("Returns", "returns"), ("Realized variances", "realized"))
        for name, coin in coins.items()
    }
    return {
        "1": bounds,
        "2": loss_bounds(bounds),
        "3": mad_constants(fits),
        "4": pd.DataFrame(described).T,
        "5": pd.DataFrame({name: autocorrelation(coin, design) for name, coin in coins.items()}).T,
        "6": parameters(fits[example]),
    }
