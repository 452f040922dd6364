"""The five main findings of Pan (2026): their scores, readings, later days and other markets.

The joint readings leave out three values. A first scored day other than 150 misses the six printed losses of
the moving averages. Ranks over the whole sample go against section 3.2, and a bandwidth tuned on a trailing
window against section 2.3. The surface has one reading, since section 3.2 states the memory of its states.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from replication.audit import Effect, Evidence, Gains, Pair, Score, cached, compare, mean_effect
from replication.audit.findings import FEWEST_DAYS, Finding, Findings
from replication.evaluation import diebold_mariano, qlike_score, quantile_loss, squared_error
from replication.evaluation.comparison import loss_saved
from replication.measures.daily import net_returns
from replication.models import Schedule, kernel_forecasts, normal_scores
from replication.studies.pan import results as study
from replication.studies.pan.design import FURTHER_SERIES, GARCH, KERNEL_GARCH, Design
from replication.studies.pan.results import NEXT_DAY, TEN_DAYS, TENTH_DAY, Comparison, Results
from replication.studies.pan.tables import printed
from replication.studies.race import markets

DRAWS, TAIL, BITCOIN, GJR = 200, 0.01, "Bitcoin", "GJR-GARCH"
FEW_DRAWS = 3  # on simulated prices: enough to take each value that the pages name
SCORES = [Score("squared error", squared_error), Score("QLIKE", qlike_score, relative=False)]
QUANTILE_LOSS = [Score("quantile loss", partial(quantile_loss, p=TAIL))]
BENCHMARK = ("window", "refit", "first_fit")
KERNEL = ("ranks", "state_day", "bandwidth_rule", "bandwidths", "tune_early", "first_pairs")
WORDS = {
    "window": "GARCH's window",
    "refit": "days between refits",
    "first_fit": "days in the first fit",
    "ranks": "the ranking of states",
    "state_day": "the day of the GARCH state",
    "bandwidth_rule": "the bandwidth's rule",
    "bandwidths": "the grid of bandwidths",
    "tune_early": "tuning on unscored days",
    "first_pairs": "the kernel's first days",
    "ten_day_garch": "GARCH's ten-day forecast",
    "var_state": "the kernel's state",
    "first_residuals": "the first residuals",
    "inversion": "the residual quantile",
}
WORDS |= {"0": "all earlier days", "frozen": "kept", "past": "afresh", "garch": "GARCH", "ewma": "EWMA"}
CLAIM = (
    "It claims that kernel regression, which averages what followed similar days, beats GARCH at forecasting "
    "Ether's next-day variance and its value at risk, the loss exceeded one day in a hundred. GARCH is said "
    "to win ten days ahead, and variance to peak in volatile, falling markets."
)


class Days(NamedTuple):
    """Where a question is asked: each market's returns, scored after a day, under some joint readings."""

    returns: dict[str, pd.Series]
    after: pd.Timestamp | None = None
    only: tuple[str, ...] | None = None  # the settings that vary, if not all of a finding's

    def readings(self, results: Results, names: tuple[str, ...], draws: int = DRAWS) -> list[dict[str, Any]]:
        """The joint readings of those ``names`` that vary here."""
        varied = [name for name in names if self.only is None or name in self.only]
        return results.design.joint(*varied, draws=FEW_DRAWS if results.origin.simulated else draws)

    def scored(self, values: Any, horizon: int = 1) -> Any:
        """The rows whose forecast was made on the day ``after`` or later."""
        return values if self.after is None else values[values.index > self.after].iloc[horizon - 1 :]


def their_days(results: Results) -> Days:
    """The paper's sample."""
    return Days({"": results.returns})


def later_days(results: Results) -> Days | str:
    """The prices after the paper's last. Less than a year gets no answer, so one reading is enough."""
    returns, last = net_returns(results.loaded.loc[results.prices.index[0] :]), results.prices.index[-1]
    if (returns.index > last).sum() < results.design.horizon + 3:
        return "The prices end with the sample."
    return Days({"": returns}, last, () if (returns.index[-1] - last).days < FEWEST_DAYS else None)


def other_markets(results: Results) -> Days | str:
    """Bitcoin on the paper's dates, and as many days from the end of each stock index, by GARCH's window."""
    source, prices = results.origin, results.prices
    if source.files:
        return "Other markets say nothing about your file."
    bitcoin = net_returns(source.load(FURTHER_SERIES[0])["close"].loc[prices.index[0] : prices.index[-1]])
    indices = [(name.partition(",")[0], days) for name, days in markets.indices(source).items()]
    indices = indices[:1] if source.simulated else indices
    stocks = {name: np.expm1(days["return"].dropna().tail(len(prices) - 1) / 100) for name, days in indices}
    return Days({BITCOIN: bitcoin, **stocks}, only=("window",))


def past_only(
    returns: pd.Series, aim: str, base: Design, readings: list[dict[str, Any]], p: float | None = None
) -> Iterator[tuple[dict[str, Any], Comparison]]:
    """Each reading, and its comparison of the kernel with GARCH and GJR-GARCH, all fitted to earlier days.

    Given ``p`` it compares one-day quantiles, the running mean's too, once for each kind of residuals.
    One regression, on every bandwidth, serves all the readings that share its state.
    """
    target, horizon = study.outcome(returns, aim, base)
    designs = [base.changed(**reading) for reading in readings]
    widths = list(dict.fromkeys(width for design in designs for width in design.widths))
    fits = cache(partial(study.refits, returns, horizon=base.horizon))

    @cache
    def candidates(schedule: Schedule | None, same_day: bool, ranks: str) -> pd.DataFrame:
        variance = fits("garch", schedule).forecast().shift(int(same_day)) if schedule else None
        state = study.states(returns, variance, base)
        return kernel_forecasts(state, target, widths, horizon=horizon, ranks=ranks, rule="hazen")

    for reading, design in zip(readings, designs, strict=True):
        on_garch = not p or design.var_state == "garch"
        family = candidates(design.schedule if on_garch else None, design.state_day == "same", design.ranks)
        family = family[design.widths].where(family.notna().cumsum() >= design.first_pairs)
        garch, gjr = (study.aimed(fits(kind, design.schedule), aim, design) for kind in ("garch", "gjr"))
        rivals = pd.DataFrame({GARCH: garch, GJR: gjr})
        if p:
            rivals["naive"] = target.expanding().mean().shift()
            for name, comparison in study.score_quantiles(returns, 1, rivals, family, p, design).items():
                yield reading | {"inversion": name}, comparison
        else:
            yield reading, study.score_forecasts(target, horizon, rivals, {KERNEL_GARCH: family}, design)


@cached
def _weigh(
    days: Days, aim: str, design: Design, readings: list[dict[str, Any]], p: float | None = None
) -> list[Evidence]:
    pairs = []
    for market, returns in days.returns.items():
        for reading, each in past_only(returns, aim, design, readings, p):
            table = days.scored(each.forecasts.loc[each.losses.index], each.horizon)
            kernel, garch, gjr = (table[name] for name in (*each.candidates, GARCH, GJR))
            model, benchmark, rival = (garch, kernel, None) if aim == TENTH_DAY else (kernel, garch, gjr)
            grid = {"bandwidths": f"{len(reading['bandwidths'])} values"} if "bandwidths" in reading else {}
            pairs.append(
                Pair(each.target, model, benchmark, reading | grid, market, rival, table.get("naive"))
            )
    return compare(pairs, QUANTILE_LOSS if p else SCORES, horizon=each.horizon, rival=GJR)


def variances(results: Results, days: Days, aim: str) -> list[Evidence]:
    """The GARCH-state kernel against GARCH; for the tenth day, as the paper has it, the other way round."""
    readings = days.readings(results, BENCHMARK + KERNEL + ("ten_day_garch",) * (aim == TEN_DAYS))
    return _weigh(days, aim, results.design, readings)


def value_at_risk(results: Results, days: Days) -> list[Evidence]:
    """The kernel's one-day 1% quantile against GARCH's, with each kind of residual quantile."""
    readings = days.readings(results, (*BENCHMARK, *KERNEL, "var_state", "first_residuals"), DRAWS // 2)
    return _weigh(days, NEXT_DAY, results.design, readings, TAIL)


def stress(results: Results, days: Days) -> Evidence | str:
    """After volatile days, the mean squared return with a falling trend less that with a rising one.

    The difference of two means is the slope on a dummy, and so a ratio of sums.
    """
    cases = []
    for market, returns in days.returns.items():
        state = study.states(returns, design=results.design)
        scores = days.scored(normal_scores(state, ranks="frozen", rule="hazen").shift().dropna())
        squares = returns[scores.index] ** 2
        volatile = scores["volatility"] > results.design.extreme_score
        falling = (scores["trend"] < 0).astype(float)
        if falling[volatile].nunique() == 2:
            dummy = (falling - falling[volatile].mean()) * volatile
            gain = 100 * dummy * (squares - squares[volatile].mean()) / squares.mean()
            cases.append(Gains(gain, dummy**2, market=market))
    if not cases:
        return "Too few of these days are volatile to compare."
    return mean_effect("mean squared return", cases)


def _surface_gap(results: Results) -> float:
    volatile = results.surface[results.surface.index > results.design.extreme_score].mean()
    gap = volatile[volatile.index < 0].mean() - volatile[volatile.index > 0].mean()
    return float(100 * gap / (results.returns**2).mean())


_finding = partial(Finding, support=their_days, later=later_days, elsewhere=other_markets)
FINDINGS = (
    _finding(
        key="next-day",
        title="The kernel beats GARCH one day ahead",
        claim="Kernel regression on the GARCH state forecasts tomorrow's squared return better than GARCH.",
        where="Abstract, Table 3",
        unit="Per cent of GARCH's squared error saved",
        printed=-float(printed("3").loc[KERNEL_GARCH, "Against GARCH"]),
        result=lambda results: -100 * results.one_day.relative[KERNEL_GARCH],
        evidence=partial(variances, aim=NEXT_DAY),
    ),
    _finding(
        key="tenth-day",
        title="GARCH beats the kernel ten days ahead",
        claim="For the squared return of the tenth day, GARCH is the better forecast.",
        where="Abstract, Figure 13",
        unit="Per cent of the kernel's squared error saved",
        result=lambda results: 100 * (1 - 1 / (1 + results.tenth_day.relative[KERNEL_GARCH])),
        evidence=partial(variances, aim=TENTH_DAY),
    ),
    _finding(
        key="ten-day-return",
        title="The kernel beats GARCH on ten-day returns",
        claim="The kernel forecasts the squared return over the next ten days better than GARCH.",
        where="Conclusion, Figure 16",
        unit="Per cent of GARCH's squared error saved",
        result=lambda results: -100 * results.ten_day_sum.relative[KERNEL_GARCH],
        evidence=partial(variances, aim=TEN_DAYS),
    ),
    _finding(
        key="value-at-risk",
        title="The kernel gives a better 1% value at risk",
        claim="The kernel's one-day 1% value at risk beats GARCH's, most with empirical residual quantiles.",
        where="Abstract, Figure 19",
        unit="Per cent of GARCH's quantile loss saved",
        result=lambda results: -100 * results.var[TAIL, 1]["Empirical"].relative[results.design.var_kernel],
        evidence=value_at_risk,
    ),
    _finding(
        key="stress",
        title="Variance is highest in volatile, falling markets",
        claim="After volatile days, the variance is higher if the trend is falling than if it is rising.",
        where="Abstract, Figure 17",
        unit="Falling less rising, in per cent of the mean squared return",
        result=_surface_gap,
        evidence=stress,
    ),
)


def summarise(found: Findings) -> str:
    """Our answer, in sentences that the chapter holds to this run."""
    ours = found.row("next-day", "result")
    return (
        f"We find, with settings fitted to its table, a next-day gain of {ours['effect']:.1f}%, not "
        f"{ours['printed']:.1f}%, as our GARCH does better. In the median over defensible settings there is "
        "no gain, and on most stock indices the kernel loses. We could not reproduce the results on value at "
        "risk or the tenth day, and the sample cannot settle them. It bears out the peak in falling markets, "
        "but leaving out one day can undo that. Later days are still too few."
    )


def headline(results: Results) -> Effect:
    """The per cent of GARCH's one-day loss that the GARCH-state kernel saves, with a 95% interval."""
    losses = results.one_day.losses
    lags = diebold_mariano(losses[KERNEL_GARCH], losses[GARCH]).lags
    return Effect(*loss_saved(losses[KERNEL_GARCH], losses[GARCH], lags=lags))
