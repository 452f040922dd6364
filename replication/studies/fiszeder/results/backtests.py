"""The paper's three ways from a variance forecast to a tail, and its tables of how those tails fare.

A tail is a frame of the ``return``, ``mean``, ``volatility``, ``quantile`` and ``shortfall`` on the forecast
days. In a table, rows are models and columns are (coin, measure).
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from replication._support.cache import cached
from replication.evaluation import losses
from replication.evaluation.backtest import basel, mcneil_frey, relative_shortfall
from replication.evaluation.coverage import generalized_markov, geometric, kupiec
from replication.evaluation.encompassing import Encompassing, encompassing
from replication.evaluation.risk import empirical_tail, historical, rescale, standard_tail
from replication.studies.fiszeder.design import AS_PUBLISHED, OLDER, PAIRS, PROPOSED, ROBUST, Design
from replication.studies.fiszeder.results.estimates import Tables, estimator, fit_days
from replication.studies.fiszeder.results.scores import Losses, ranking
from replication.studies.fiszeder.sample import Coin

Tails = dict[str, dict[str, pd.DataFrame]]  # by coin, then by model
FIRM_LOSSES = {
    "FLF": losses.firm_loss,
    "C1": losses.caporin_1,
    "C2": losses.caporin_2,
    "C3": losses.caporin_3,
}
FIRM_TABLES = dict(zip(("21", "22", "23", "24"), FIRM_LOSSES, strict=True))
RISK_PAIRS = sorted(PAIRS, key=lambda pair: OLDER.index(pair[1]))
TAIL = ["quantile", "shortfall"]
# By whether we reject that (the proposed model encompasses the other, the other encompasses it).
OUTCOMES = {
    (False, True): "Encompassing",
    (True, False): "Encompassed",
    (True, True): "Combination",
    (False, False): "Inconclusive",
}

_encompassing = cached(encompassing)  # most readings leave most pairs of forecasts as they are


def scaled_tail(coin: Coin, days: pd.DataFrame, quantile: Any, shortfall: Any) -> pd.DataFrame:
    """The tail of a model's returns, given that of its shocks."""
    tail = rescale(days["variance"], quantile, shortfall, mean=days["mu"])
    return tail.assign(**{"return": coin.returns}, volatility=np.sqrt(days["variance"]), mean=days["mu"])


def parametric_tail(coin: Coin, name: str, days: pd.DataFrame, design: Design) -> pd.DataFrame:
    """From the model's own normal or unit-variance t errors, but see the design's ``scaled_shortfall``."""
    nu = days["nu"].to_numpy()
    distinct, place = np.unique(nu, return_inverse=True)
    quantile, shortfall = (each[place] for each in standard_tail(design.p, distinct))
    if not design.scaled_shortfall:
        if name in ROBUST and name.endswith("-t"):
            nu = design.shortfall_nu
            shortfall = standard_tail(design.p, nu)[1]
        shortfall = np.minimum(shortfall / np.sqrt(1 - 2 / nu), quantile)
    return scaled_tail(coin, days, quantile, shortfall)


def first_tail(coin: Coin, name: str, design: Design) -> tuple[np.ndarray, np.ndarray]:
    """The quantile and shortfall of the standardised residuals of a separate fit to the first window."""
    chosen = estimator(name, replace(design, k_order=design.residual_k_order), coin)
    return empirical_tail(fit_days(coin, chosen, slice(coin.window)).standardised, design.p)


def filtered_tail(coin: Coin, name: str, days: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Filtered historical simulation, with the first window's residuals throughout or with each day's own."""
    if design.residuals == "first window":
        return scaled_tail(coin, days, *first_tail(coin, name, design))
    return scaled_tail(coin, days, days["quantile"], days["shortfall"])


def historical_tail(coin: Coin, design: Design) -> pd.DataFrame:
    """From the last ``history`` returns, whose standard deviation serves as the volatility."""
    tail = historical(coin.returns, design.p, window=design.history).iloc[coin.window :]
    volatility = coin.returns.rolling(design.history, min_periods=2).std().shift()
    return tail.assign(**{"return": coin.returns, "volatility": volatility})


def tabulate(tails: Tails, measure: Callable[[pd.DataFrame], Mapping[str, Any]]) -> pd.DataFrame:
    """``measure`` of every coin and model."""
    tables = {
        coin: pd.DataFrame([measure(tail) for tail in models.values()], index=list(models))
        for coin, models in tails.items()
    }
    return pd.concat(tables, axis=1)


def coverage(tail: pd.DataFrame, design: Design) -> dict[str, float]:
    """Tables 18 and A1. The paper's geometric p-value is one half, not one, when the statistic is zero."""
    pair = tail["return"], tail["quantile"]
    return {
        "Exceedances": int((tail["return"] < tail["quantile"]).sum()),
        "Kupiec": kupiec(*pair, design.p).pvalue,
        "Markov": generalized_markov(*pair, lags=design.markov_lags).pvalue,
        "Geometric": min(geometric(*pair).pvalue, 0.5),
    }


def severity(tail: pd.DataFrame, design: Design = AS_PUBLISHED) -> dict[str, float]:
    """Tables 19 and A2."""
    triple = tail["return"], tail["quantile"], tail["shortfall"]
    volatility = tail["volatility"].where(tail["volatility"] > 0)
    shortfall = tail["shortfall"].where(tail["shortfall"] < 0)
    draws, seed = 10 * design.draws, design.seed  # these draws are cheap
    return {
        "U": mcneil_frey(*triple, scale=volatility, draws=draws, seed=seed).pvalue,
        "Uᴱˢ": relative_shortfall(*triple[:2], shortfall, draws=draws, seed=seed).pvalue,
    }


def capital(tail: pd.DataFrame, design: Design) -> dict[str, float]:
    """Table 25. Its charge, described as an average, agrees with the largest daily charge."""
    days = basel(tail["return"], tail["quantile"])
    return {
        "Charge": days["charge"].max() if design.charge == "largest" else days["charge"].mean(),
        "Mean charge": days["charge"].mean(),
        "Penalty": days["penalty"].mean(),
        **{zone.title(): (days["zone"] == zone).mean() for zone in ("green", "yellow", "red")},
    }


def tail_losses(tails: Tails, name: str, p: float) -> Losses:
    """By coin, each model's daily loss under one of ``FIRM_LOSSES``, or under ``Quantile`` or ``Joint``."""

    def loss(tail: pd.DataFrame) -> pd.Series:
        if name == "Joint":
            return losses.joint_loss(tail["return"], tail["quantile"], tail["shortfall"], p)
        score = partial(losses.quantile_loss, p=p) if name == "Quantile" else FIRM_LOSSES[name]
        return score(tail["return"], tail["quantile"])

    return {
        coin: pd.DataFrame({model: loss(tail) for model, tail in models.items()})
        for coin, models in tails.items()
    }


def tail_ranking(tails: Tails, name: str, design: Design) -> pd.DataFrame:
    """The ranking under one of those losses, as in Tables 21 to 24."""
    return ranking(tail_losses(tails, name, design.p), name, design)


def _outcomes(test: Encompassing, level: float) -> dict[tuple[str, str], float]:
    """One for each test's outcome and zero for the others, or NaN on too few days; and the weights."""
    row = {}
    for name, (one, other) in {"Joint": test.joint, "Auxiliary": test.auxiliary}.items():
        for rejected, outcome in OUTCOMES.items():
            row[name, outcome] = np.nan if np.isnan(one + other) else rejected == (one < level, other < level)
    return row | {("Mean weight", "θ₁"): test.weights[0], ("Mean weight", "θ₂"): test.weights[1]}


def encompassing_tests(tails: Tails, design: Design, against_history: bool = False) -> pd.DataFrame:
    """Table 20 or A3, or with ``against_history`` Table A4: outcomes and mean weights over the coins."""
    options: dict[str, Any] = {
        "method": "bootstrap" if design.encompassing == "bootstrap" else "wald",
        "error_factor": 1 / design.narrowing if design.encompassing == "narrow" else 1.0,
        "draws": design.draws // 2,
        "seed": design.seed,
    }
    rows = {}
    for proposed, alternative in [(model, "HS") for model in PROPOSED] if against_history else RISK_PAIRS:
        for coin, models in tails.items():
            first, second = models[proposed], models[alternative][TAIL]
            second = second.where(second["shortfall"] < 0)
            test = _encompassing(first["return"], first[TAIL], second, design.p, **options)
            rows[f"Against {alternative}", proposed, coin] = _outcomes(test, design.encompassing_level)
    by_pair = pd.DataFrame(rows, dtype=float).T.groupby(level=1 if against_history else [0, 1], sort=False)
    table = by_pair.sum(min_count=1)
    table["Mean weight"] = by_pair.mean()["Mean weight"]
    return table


def backtest_tables(tails: Tails, names: tuple[str, str], design: Design) -> Tables:
    """Tables 18 and 19, or A1 and A2."""
    measures = coverage, severity
    return {
        name: tabulate(tails, partial(measure, design=design))
        for name, measure in zip(names, measures, strict=True)
    }


def filtered_tables(tails: Tails, design: Design) -> Tables:
    """Tables 18, 19 and 21 to 25, from one kind of filtered historical simulation."""
    return backtest_tables(tails, ("18", "19"), design) | {
        **{table: tail_ranking(tails, name, design) for table, name in FIRM_TABLES.items()},
        "25": tabulate(tails, partial(capital, design=design)),
    }
