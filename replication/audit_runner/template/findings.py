"""The paper's main findings. Commit this file before you first run it."""

from replication.audit import Effect, Evidence, Finding, Findings, Pair, Score, compare
from replication.evaluation import qlike_score, squared_error
from replication.models import Garch, Schedule

from .results import Results, daily_returns

CLAIM = "It claims that GJR-GARCH, in which falls count for more than rises, forecasts better than GARCH."
SCORES = [Score("squared error", squared_error), Score("QLIKE", qlike_score, relative=False)]
WORDS = {"returns": "the kind of return", "errors": "the law of the errors"}
SCHEDULE = Schedule(window=1000, refit=50)


def _pair(results: Results, changes: dict[str, str]) -> Pair:
    """Both models' forecasts of the sample's days under one reading, each from earlier days alone."""
    design = results.design.changed(**changes)
    returns = daily_returns(results.loaded, design).tail(design.days + 1000)
    gjr, garch = (
        Garch(kind, dist=design.errors).roll(returns, SCHEDULE).forecast() for kind in ("gjr", "garch")
    )
    return Pair(returns**2, gjr, garch, changes)


def result(results: Results) -> float:
    return compare([_pair(results, {})], SCORES[:1], guards=False)[0].effect


def support(results: Results) -> list[Evidence]:
    return compare([_pair(results, changes) for changes in results.design.joint("returns", "errors")], SCORES)


FINDINGS = (
    Finding(
        key="gjr-beats-garch",
        title="GJR-GARCH beats GARCH",
        claim="GJR-GARCH forecasts tomorrow's variance better than GARCH does.",
        where="Abstract",
        unit="Per cent of GARCH's squared error saved",
        printed=8.0,
        result=result,
        support=support,
        later="The sample runs to the end of our prices.",
        elsewhere="We have not run other assets. Give each pair a market to do so.",
    ),
)


def headline(results: Results) -> Effect:
    """The asymmetry, with its 95% confidence interval."""
    gamma, error = results.fit.params["gamma"], results.fit.std_errors()["gamma"]
    return Effect(gamma, gamma - 1.96 * error, gamma + 1.96 * error)


def summarise(found: Findings) -> str:
    gain = found.row("gjr-beats-garch", "support")
    return (
        f"We find that it saves {gain.effect:.1f}% of GARCH's squared error, "
        f"with an interval from {gain.low:.1f}% to {gain.high:.1f}%."
    )
