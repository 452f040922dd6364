"""The paper's four main findings, asked of its sample, of the later days and of other countries' indices.

All are about the kernel that the abstract describes, whose volatility state is a moving average. GARCH's
window is no reading, because section 5 says that every predictor uses all the days so far.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import pandas as pd

from replication._support.progress import track
from replication.audit import Effect, Finding, Findings, cached
from replication.audit.effects import RUNNING_MEAN, SHRUNK, Evidence, Gains, Pair, Score, compare, mean_effect
from replication.evaluation.comparison import loss_saved
from replication.evaluation.losses import qlike_score, quantile_loss, squared_error
from replication.measures.daily import net_returns
from replication.studies.klemela import results as study
from replication.studies.klemela.design import EMPIRICAL, KERNEL, RECONSTRUCTION, STUDENT, YEAR, Design
from replication.studies.klemela.results import Results
from replication.studies.klemela.sample import continued, foreign_indices

SCORES = (Score("squared error", squared_error), Score("QLIKE", qlike_score, relative=False))
GJR, ROLLING = "GJR-GARCH", "GARCH on the last 1,000 days"
QUARTER = 60  # days between refits of those two models, which the paper does not have
WORDS = {
    "ranks": "ranks",
    "bandwidths": "bandwidths",
    "start": "first scored day",
    "refit": "days between fits of GARCH",
}


def joint_readings(design: Design, returns: pd.Series) -> Iterator[tuple[Design, dict[str, Any]]]:
    """Each design without look-ahead that these returns are long enough for, and its settings in words."""
    for changes in design.joint("bandwidths", "start", "refit", ranks=("past", "frozen")):
        reading = design.changed(**changes)
        if len(returns) >= reading.daily.fewest_returns:
            yield reading, changes | {"bandwidths": f"from {min(reading.bandwidths):g}"}


def _pairs(market: str, returns: pd.Series, design: Design, days: slice) -> Iterator[tuple[str, Pair]]:
    """Each comparison's pairs on one market. A side is computed once, however many readings share it."""
    squares, plan, p = returns**2, design.daily, design.tail
    running_mean = squares.expanding().mean().shift()
    running_quantile = returns.expanding().quantile(p).shift()

    @cache
    def candidate(name: str, residuals: str, **settings: Any) -> Any:
        """A model's variances or, given a kind of residuals, its quantiles; a kernel's for each bandwidth."""
        if residuals:
            return study.quantiles(returns, candidate(name, "", **settings), plan, residuals, p, design.nu)
        if name == "kernel":
            return study.candidates(returns, replace(plan, ranks=settings["ranks"]), trend=settings["trend"])
        return study.refits(returns, plan.first_fit, name, **settings).forecast()

    @cache
    def garch(kind: str, start: int, residuals: str = "", **settings: Any) -> pd.Series:
        return candidate(kind, residuals, **settings).iloc[start:].loc[days]

    @cache
    def kernel(ranks: str, widths: tuple, start: int, residuals: str = "", trend: bool = True) -> pd.Series:
        grid = candidate("kernel", residuals, ranks=ranks, trend=trend)[list(widths)]
        choose = partial(study.best_quantile, p=p) if residuals else study.cross_validate
        return choose(grid, returns, start).forecast.iloc[start:].loc[days]

    for reading, settings in joint_readings(design, returns.loc[: days.stop]):
        model = partial(kernel, reading.ranks, reading.daily.bandwidths, reading.start)
        plain = partial(garch, "garch", reading.start, refit=reading.refit)
        gjr = partial(garch, "gjr", reading.start, refit=QUARTER)
        yield "variance", Pair(squares, model(), plain(), settings, market, gjr(), running_mean)
        for kind in (STUDENT, EMPIRICAL):
            named = settings | {"residuals": kind}
            pair = Pair(returns, model(kind), plain(kind), named, market, gjr(kind), running_quantile)
            yield "quantile", pair
        if reading.refit == design.refit:  # the other benchmarks do not depend on it
            others = {name: value for name, value in settings.items() if name != "refit"}
            rolling = garch("garch", reading.start, refit=QUARTER, window=4 * YEAR)
            for key, benchmark in {"leverage": model(trend=False), GJR: gjr(), ROLLING: rolling}.items():
                yield key, Pair(squares, model(), benchmark, others, market)


def periods_won(loss: pd.Series, benchmark: pd.Series) -> pd.Series:
    """100 on each day that ends a year in which ``loss`` was below the ``benchmark``'s, and else 0."""
    return 100.0 * ((loss - benchmark).rolling(YEAR).sum().dropna() < 0)


def _steadiness(pairs: Sequence[Pair], score: Score) -> Evidence:
    """The per cent of one-year periods won, by the kernel and by the placebos and the rival."""

    def share(side: str, multiple: float = 1) -> Evidence:
        cases = []
        for pair in {(id(getattr(each, side)), id(each.benchmark)): each for each in pairs}.values():
            days = pair.benchmark.index
            actual, forecast = pair.actual.loc[days], multiple * getattr(pair, side).loc[days]
            won = periods_won(score.loss(actual, forecast), score.loss(actual, pair.benchmark))
            cases.append(Gains(won, settings=pair.settings, market=pair.market))
        return mean_effect(score.name, cases, horizon=YEAR)

    guards = {SHRUNK: share("benchmark", 0.9), RUNNING_MEAN: share("naive"), GJR: share("rival")}
    return replace(share("model"), guards=guards, unit=f"Per cent of periods won on {score.name}")


@cached
def _weigh(markets: Mapping[str, pd.Series], design: Design, days: slice) -> dict[str, list[Evidence]] | str:
    pairs: dict[str, list[Pair]] = {}
    for market, returns in track(markets.items(), "Markets forecast"):
        for key, pair in _pairs(market, returns, design, days):
            pairs.setdefault(key, []).append(pair)
    if not pairs:
        return "The indices are too short."
    scores = {"quantile": [Score("quantile loss", partial(quantile_loss, p=design.tail))]}
    found = {key: compare(each, scores.get(key, SCORES), rival=GJR) for key, each in pairs.items()}
    return found | {"periods": [_steadiness(pairs["variance"], score) for score in SCORES]}


def evidence(results: Results, question: str) -> dict[str, list[Evidence]] | str:
    """The evidence on each finding and against ``GJR`` and ``ROLLING``, or why there is none."""
    source, design, last = results.origin, results.design, results.returns.index[-1]
    if source.files and question != "support":
        return "The later days and the other markets go with the S&P 500, and not with your file."
    if question == "elsewhere":
        return _weigh(foreign_indices(source), design, slice(None))
    returns = net_returns(results.loaded.loc[design.first :])
    if not source.files:  # no forecast uses a later day, so one run serves his sample and the days after it
        returns = continued(returns, source)
    later = returns.index[returns.index > last]
    if question == "later" and len(later) < 2 * YEAR:
        return "Fewer than two years follow this sample."
    return _weigh({"": returns}, design, slice(later[0], None) if question == "later" else slice(last))


def _errors(results: Results) -> tuple[pd.Series, pd.Series]:
    """The squared errors of the kernel and of GARCH, under the design itself."""
    race = study.compare_variances(results.returns, results.design.daily, 1)
    return race.losses[KERNEL], race.benchmark[KERNEL]


def headline(results: Results) -> Effect:
    """The per cent of GARCH's one-day squared error that the kernel saves, with a 95% interval."""
    return Effect(*loss_saved(*_errors(results), lags=RECONSTRUCTION.newey_west_lags))


def _quantile_saving(results: Results) -> float:
    design = results.design
    return 100 * study.compare_quantiles(results.returns, design.daily, design.tail, design.nu).gain().min()


def _trend_saving(results: Results) -> float:
    returns, plan, errors = results.returns, results.design.daily, _errors(results)[0]
    without = study.cross_validate(study.candidates(returns, plan, trend=False), returns, plan.start).forecast
    return 100 * (1 - errors.sum() / squared_error(returns**2, without)[errors.index].sum())


_ASK: dict[str, Any] = {name: partial(evidence, question=name) for name in ("support", "later", "elsewhere")}


def _finding(key: str, **about: Any) -> Finding:
    abroad = key != "leverage"
    return Finding(key=key, evidence=lambda _, found: found[key], claims_elsewhere=abroad, **_ASK, **about)


FINDINGS = (
    _finding(
        "variance",
        result=lambda results: headline(results).value,
        title="The kernel forecasts variance better than GARCH",
        claim="Kernel regression forecasts tomorrow's squared return with less error than GARCH.",
        where="Abstract; conclusion 1(a), and 1(b) for its conjecture on other assets",
        unit="Per cent of GARCH's squared error saved",
    ),
    _finding(
        "periods",
        result=lambda results: periods_won(*_errors(results)).mean(),
        title="It wins most one-year periods",
        claim="The kernel's lead is steady: it beats GARCH in most periods of a year.",
        where="Section 1, which says almost all periods; section 5.1",
        unit="Per cent of periods won on squared error",
        null=50.0,
    ),
    _finding(
        "quantile",
        result=_quantile_saving,
        title="Its 1% quantile is better",
        claim="The kernel gives a better 1% quantile of tomorrow's return than GARCH.",
        where="Abstract; conclusion 1(a)",
        unit="Per cent of GARCH's quantile loss saved",
    ),
    _finding(
        "leverage",
        result=_trend_saving,
        title="It captures the leverage effect",
        claim="The kernel captures the leverage effect: it forecasts better with the trend than without.",
        where="Abstract",
        unit="Per cent of squared error that the trend saves",
    ),
)
CLAIM = (
    "It claims that kernel regression, which averages what followed similar days in the past, forecasts the "
    "S&P 500's variance and its 1% quantile (how far it can fall on a bad day) better than GARCH, and "
    "conjectures that it does well on other assets."
)


def summarise(found: Findings) -> str:
    """Our answer, in three sentences."""
    markets = len(found.evidence["periods", "elsewhere"][0].markets)
    return (
        "We find that the kernel beats GARCH in most one-year periods, on the S&P 500 and most of "
        f"{markets} other indices, and after 2014 it clearly leads on one of two measures of error. Its "
        "total gain could be chance abroad and on the paper's sample "
        f"({found.row('variance', 'support')['effect']:.1f}% of squared error), though the latter turns on "
        "how one step of the method is read. Its quantile's gain could be chance too, and it never clearly "
        "beats a GARCH that gives falls extra weight."
    )
