"""``forecast``: a contest on the user's prices."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from pathlib import Path as File
from typing import Any

import numpy as np
import pandas as pd

from replication._support.cache import remembered
from replication._support.fingerprint import code_digest
from replication._support.wording import counted
from replication.data.reading.reader import PriceSource
from replication.errors import InputError
from replication.evaluation.backtest import YEAR
from replication.forecasting import headline, output, scoring
from replication.forecasting.contest import Contest, hold, outlook
from replication.forecasting.days import Plan, make_plan
from replication.forecasting.entrants import Entrant, Own, own_entrants, prune
from replication.forecasting.paths import QUARTER, Path, collapses, doubts, flaw
from replication.forecasting.registry import COMBINATION, MODELS, Model, choose
from replication.forecasting.sample import Sample, make_sample, unmet
from replication.forecasting.scoring import FEWEST_EXPECTED, FEWEST_PERIODS, scored_days
from replication.forecasting.tails import FEWEST_RESIDUALS, Risk

CACHE, CACHE_BYTES = "forecast", 200e6
HIGHEST_LEVEL = 0.9999
OTHER_UNITS = 10  # forecasts this many times too large or too small are taken to be in other units
# A file's own realized variance may leave out the night. These forecast it, so their tail is empirical.
DIRECT = {name for name, model in MODELS.items() if model.family == "har" and "rv" in model.reads}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForecastResult(headline.ForecastRecord):
    """A contest of rolling forecasts. Returns are log returns in per cent, variances in per cent squared.

    The daily tables have a row for each day forecast, the next day last. With a horizon of several days, a
    row describes the whole period that starts on its date.

    Attributes:
        prices: The prices that were read.
        next_day: The first trading day after the prices.
        latest: The forecast for that day, a row a model in the order of the ranking: ``variance``,
            ``volatility``, ``annualised_volatility``, ``value_at_risk``, ``expected_shortfall``, and the
            degrees of freedom ``nu`` behind the last two, which are infinite for the normal and NaN
            unless the tail is normal or t.
        ranking: A row a model, best first: the mean losses ``qlike`` and ``mse``; the p-values
            ``qlike_mcs_p`` and ``mse_mcs_p``, which are at least 0.1 in the 90% model confidence set; and
            ``bias``, the mean forecast over the mean proxy.
        backtests: A row a model: ``periods``, ``exceedances`` and their ``expected`` number;
            ``kupiec_p``, ``christoffersen_p`` and ``shortfall_p``; ``quantile_loss``; the Basel ``zone``;
            ``coverage_p``, ``clustering_p``, and ``joint_p``, which joins those two with ``shortfall_p``.
            Empty with fewer than ten periods.
        variances: The variance forecasts, a row a day and a column a model.
        value_at_risk: The same for value at risk, as a positive loss.
        expected_shortfall: The same for expected shortfall.
        returns: The returns that followed; NaN where they are still to come.
        proxy: The measure of variance that the forecasts are scored against; NaN where it is unknown.
        proxy_name: What that measure is, in words.
        left_out: The reason why each model that was asked for, but is not here, was left out.
        notes: Sentences on whatever should make you doubt the results.
        window: The number of returns in each fit.
        horizon: The number of days that a forecast covers.
        refit: The number of days between refits.
        level: The confidence level of value at risk and expected shortfall.
        tails: Where their distribution comes from: ``"own"`` or ``"empirical"``.
        side: ``"long"`` or ``"short"``: the position whose losses they are. ``returns`` are the asset's.
        distributions: The distribution behind each model's latest value at risk, in a word.
        headline: The model to take the forecast from: ``"combination"`` if it ran, and otherwise the best by
            QLIKE. Never one that has collapsed, so ``None`` if all have.
        collapsed: What is wrong with each model whose latest fit has collapsed.
        weights: The weight of each member of the combination for the next day; empty if it did not run.
        historical_value_at_risk: A check that needs no model: the quantile of the last window's losses.
        doubts: What may be wrong with the data: each a ``code``, its ``dates`` and a ``message``, which is
            also in ``notes``. Empty for a clean file.
        last_date: The last day that was used.
        last_price: Its close; ``None`` if the file holds returns or variances.
        position: The value of the position, if one was given.
        money: The headline's ``value_at_risk`` and ``expected_shortfall`` on that position; else empty.
        outlook: The annualised volatility that the headline expects over the next day, and so on up to a
            month, indexed by the number of days. Empty for ready forecasts of your own.
    """

    def summary(self, *, full: bool = False) -> str:
        """The text that ``replicate forecast`` prints; ``full`` is ``--all``. Its layout may change."""
        return headline.summary(self, full)

    __repr__ = summary

    def to_dict(self) -> dict[str, Any]:
        """What ``replicate forecast --json`` prints: plain values, with ``None`` for a missing number."""
        latest = self.latest.assign(tail=self.distributions)
        failed, leading = headline.failure(self), None
        if self.headline is not None:
            passed = False if failed else None if failed is None or self.doubts else True
            leading = {"model": self.headline, **latest.loc[self.headline], "passes_backtests": passed}
        entries = {
            "next_day": self.next_day,
            "headline": leading,
            "summary": headline.headline(self),
            "position": self.position and {"amount": self.position, **self.money},
            "unit": self.prices.unit,
            **self._entries("horizon", "level", "side", "tails", "window", "refit"),
            "latest": latest,
            **self._entries("ranking", "backtests", "weights", "outlook", "historical_value_at_risk"),
            **self._entries("proxy_name", "collapsed", "left_out"),
        }
        return output.plain(entries | self._about_data())

    def to_csv(self, path: output.FileName) -> None:
        """Write ``variances``: a ``date`` column, then a column a model."""
        content = self.variances.to_csv(index_label="date", lineterminator="\n")
        output.write(path, content, self.prices.path, "the price file")

    def to_html(self, path: output.FileName) -> None:
        """Write a report with plots, as one page that needs no other file and no network."""
        from replication.forecasting.report import render

        output.write(path, render(self), self.prices.path, "the price file")


def forecast(
    prices: PriceSource,
    models: str | Iterable[str] | None = None,
    *,
    window: int | None = None,
    days: int | None = None,
    horizon: int = 1,
    refit: int = 1,
    level: float = 0.99,
    tails: str = "own",
    side: str = "long",
    own: Own | None = None,
    position: float | None = None,
    cache: bool = False,
) -> ForecastResult:
    """Race models out of sample, and forecast the next day's variance, value at risk and expected shortfall.

    Each forecast uses earlier days only. A model that the prices cannot support, or that fails, is left
    out with its reason, and the others go on.

    Args:
        prices: A price file, a DataFrame or Series of prices, or the result of ``read_prices``.
        models: Model names, in a list or separated by commas. By default, all of them. ``"combination"``
            has its own members, whatever else is named.
        window: The number of daily returns in each fit. By default 1,000, or two thirds of a shorter file.
        days: Score only this many of the latest days. By default, all after the first window if ``window``
            is given, and otherwise up to 1,000.
        horizon: Forecast the return over this many trading days.
        refit: The number of days between refits. The forecasts still take in each new day.
        level: The confidence level of value at risk and expected shortfall.
        tails: ``"own"`` for each model's own distribution, or ``"empirical"`` for the tail of its earlier
            standardised returns.
        side: ``"long"`` to lose when the price falls, or ``"short"`` to lose when it rises.
        own: Your own entrants, by name. One is a Series of variances in per cent squared, indexed by the
            first day that each covers; a ``replication.models.Garch``; or a function ``f(past, horizon)``
            that returns the variance of the next ``horizon`` days' return. ``past`` is a DataFrame of the
            window's days: ``return``, and ``range`` and ``rv`` where the prices give them. To judge
            forecasts by themselves, with their author's value at risk, use ``replication.evaluate``.
        position: The present value of what is held, or sold short. The headline's value at risk and expected
            shortfall are then also given in that money.
        cache: Keep the fits on disk, as the command does, so that a second run on the same prices is quick.

    Raises:
        InputError: The prices or a setting cannot be used, or no model gives a forecast.
    """
    chosen, yours = choose(models), own_entrants(own)
    if tails not in ("own", "empirical"):
        raise InputError(f"--tails is own or empirical, not {tails!r}")
    risk = Risk(level, tails, side, smooth=True)
    if level > HIGHEST_LEVEL:
        raise InputError(f"--level is a confidence level up to {HIGHEST_LEVEL}, like 0.99; not {level}")
    sample = make_sample(prices)
    _check_position(position, sample)
    plan = make_plan(len(sample.days) - 1, window=window, days=days, horizon=horizon, refit=refit)
    entrants: dict[str, Entrant] = {**{model.name: model for model in chosen}, **yours}
    if tails == "empirical" or sample.prices.measures is not None:  # such a tail needs a record
        plan = plan.earlier(risk.memory + plan.horizon)
    contest = _hold(sample, entrants, plan, cache)
    yours = {name: entrant for name, entrant in yours.items() if name in contest.paths}
    for name in yours:
        _check_units(contest, name)

    span, made = contest.span.index, contest.tails(risk)
    table = pd.concat(made, axis=1, names=["model", None])
    losses, shortfalls = (-table.xs(name, axis=1, level=1) for name in ("quantile", "shortfall"))
    variances = contest.variances.loc[span]
    rank = partial(scoring.rank, variances, contest.outcome[span], horizon=plan.horizon)
    key = rank.args, plan.horizon
    ranking = remembered(CACHE, (code_digest(File(scoring.__file__)), key), rank) if cache else rank()
    columns = {
        "variance": variances.iloc[-1],
        "volatility": np.sqrt(variances.iloc[-1]),
        "annualised_volatility": np.sqrt(variances.iloc[-1] * sample.days_a_year / plan.horizon),
        "value_at_risk": losses.iloc[-1],
        "expected_shortfall": shortfalls.iloc[-1],
        "nu": table.xs("nu", axis=1, level=1).iloc[-1],
    }
    latest = pd.DataFrame(columns).loc[ranking.index]
    found = {k: collapses(path, contest.days, plan).loc[span] for k, path in contest.paths.items()}
    collapsed = {name: ways.iloc[-1].idxmax() for name, ways in found.items() if ways.iloc[-1].any()}
    sound = [name for name in ranking.index if name not in collapsed and pd.notna(variances[name].iloc[-1])]
    leader = COMBINATION if COMBINATION in sound else next(iter(sound), None)
    remarks = {name: doubts(contest.paths[name], ways) for name, ways in found.items()}
    notes = *sample.notes, *_shortcomings(contest, risk, latest), *_on_yours(yours)
    laws = {name: _distribution(contest.paths[name], risk, row) for name, row in latest.iterrows()}
    members = contest.paths[COMBINATION].members if COMBINATION in contest.paths else None
    money = pd.Series(dtype=float)
    if position and leader:
        money = position * contest.relative_losses(leader, risk, latest.loc[leader])
    return ForecastResult(
        **sample.facts,
        position=None if position is None else float(position),
        money=money,
        latest=latest,
        ranking=ranking,
        backtests=scoring.backtests(contest.backtests(risk, {name: made[name] for name in ranking.index})),
        variances=variances,
        value_at_risk=losses,
        expected_shortfall=shortfalls,
        returns=contest.returns[span],
        proxy=contest.outcome[span],
        proxy_name=sample.proxy_name,
        left_out=dict(contest.left_out),
        notes=(*notes, *(f"{name}: {remark}." for name, remark in remarks.items() if remark)),
        window=plan.window or plan.first,
        horizon=plan.horizon,
        refit=plan.refit,
        level=float(risk.level),
        tails=tails,
        side=side,
        distributions=pd.Series(laws),
        headline=leader,
        collapsed=collapsed,
        weights=pd.Series(name="weight", dtype=float) if members is None else members["weight"],
        historical_value_at_risk=_historical(contest, risk),
        _outlook=partial(outlook, contest, leader, entrants, sample.days_a_year),
    )


def _hold(sample: Sample, entrants: dict[str, Entrant], plan: Plan, cache: bool) -> Contest:
    """The contest of the entrants that can be scored."""
    reasons = {k: unmet(model, sample) if isinstance(model, Model) else None for k, model in entrants.items()}
    able = {name: entrant for name, entrant in entrants.items() if not reasons[name]}
    contest = hold(sample.days, able, plan, strict=False, cache=cache and CACHE)
    if cache:
        prune(CACHE, CACHE_BYTES)
    reasons |= contest.left_out
    for name, variance in contest.variances.iloc[plan.first :].items():
        reasons[name] = flaw(variance, ready=isinstance(entrants[name], pd.Series))
    left_out = {name: reason for name, reason in reasons.items() if reason}
    paths = {name: path for name, path in contest.paths.items() if name not in left_out}
    if not paths:
        raise InputError("no model gives a forecast: " + "; ".join(f"{k}: {v}" for k, v in left_out.items()))
    if sample.prices.measures is not None:
        paths |= {name: replace(paths[name], empirical=True) for name in DIRECT & paths.keys()}
    return replace(contest, paths=paths, left_out=left_out)


def _distribution(path: Path, risk: Risk, latest: pd.Series) -> str | None:
    if np.isnan(latest["value_at_risk"]):
        return None
    if np.isnan(nu := latest["nu"]):
        return "empirical" if risk.source(path) == "empirical" else path.law
    return "normal" if np.isinf(nu) else f"t({nu:.1f})"


def _historical(contest: Contest, risk: Risk) -> float:
    losses = -risk.sign * contest.returns.dropna().iloc[-(contest.plan.window or 0) :]
    return float(losses.quantile(risk.level))


def _shortcomings(contest: Contest, risk: Risk, latest: pd.DataFrame) -> list[str]:
    """What limits the evidence in the ranking and the backtests."""
    notes, plan = [], contest.plan
    past = contest.variances.iloc[plan.first : -1]
    scored, tested = len(contest.proxy), len(scored_days(past, contest.returns[past.index]))
    if late := [name for name in past if past[name].isna().any()]:
        days = counted(int(past.isna().any(axis=1).sum()), "day")
        notes.append(f"No model is scored on the {days} without a forecast from {', '.join(late)}.")
    if tested > scored:
        notes.append(f"The ranking leaves out {counted(tested - scored, 'day')} without a realized variance.")
    if plan.window and plan.window < YEAR:
        notes.append(f"Estimates from a window of {plan.window} days are noisy; 500 or more is usual.")
    if scored < FEWEST_PERIODS * plan.horizon:
        notes.append(f"With {counted(scored, 'day')} to score, the models cannot be told apart.")
    elif 0 < (expected := risk.p * tested / plan.horizon) < FEWEST_EXPECTED:
        notes.append(f"With only {expected:.2f} exceedances expected, passing a backtest says little.")
    empirical = [name for name, path in contest.paths.items() if risk.source(path) == "empirical"]
    if (latest["nu"][empirical].notna() & latest["value_at_risk"][empirical].notna()).any():
        notes.append(
            f"An empirical tail needs {FEWEST_RESIDUALS} earlier forecasts; a Student t stands in until then."
        )
    return notes


def _check_position(position: float | None, sample: Sample) -> None:
    if position is None:
        return
    if not (isinstance(position, Real) and 0 < position < np.inf):
        raise InputError(
            f"--position is a positive amount, not {position}; for a short one, add --side short"
        )
    if sample.prices.kind not in ("prices", "returns"):
        raise InputError(
            "--position needs prices or returns: a level or a variance does not tell a holding's value"
        )


def _check_units(contest: Contest, name: str) -> None:
    """Medians and a quarter's mean, so that neither a wild day nor a short span can pass for other units."""
    usual = contest.plan.horizon * contest.measure.rolling(QUARTER, 1).mean()
    ratio = (contest.variances[name] / usual.where(usual > 0))[contest.span.index].median()
    if abs(np.log(ratio)) > np.log(OTHER_UNITS):
        raise InputError(
            f"{name} is in other units: its forecasts are typically {ratio:.3g} times the variance. "
            "They must be variances over the horizon, in the square of the returns' unit: a daily "
            "volatility of 2% is 4. replicate evaluate judges forecasts in their own units"
        )


def _on_yours(yours: dict[str, Entrant]) -> list[str]:
    ready = ", ".join(name for name, entrant in yours.items() if isinstance(entrant, pd.Series))
    notes = [
        f"The forecasts of {ready} are taken as given; nothing checks that they use only the past.",
        f"The VaR and ES of {ready} are ours, made from those variances. To check forecasts, or to backtest "
        "their author's own VaR, use replicate evaluate.",
    ]
    return notes if ready else []
