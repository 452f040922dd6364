"""The thesis's main findings, each as the share of a benchmark's loss that its winner saves."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from replication.audit import Effect, Evidence, Finding, Findings, Pair, compare
from replication.models.schedule import Schedule
from replication.studies.marmdal.design import NORMAL, RANKED, RECONSTRUCTION, STATED_CLOCK, Design
from replication.studies.marmdal.results import SCORES, Results, hold
from replication.studies.marmdal.sample import all_days
from replication.studies.marmdal.tables import printed
from replication.studies.race import markets

SERIES = ("binance_btcusdt_1d", "binance_btcusdt_1m", "oxfordman_realized_1d")
CLAIM = (
    "It claims that, of nine forecasts of Ether's volatility, exponential GARCH (EGARCH) has the lowest "
    "squared error and a simple nine-day average the lowest absolute error, and that either will do."
)
WORDS = {"zone": "the day's clock", "mean": "the GARCH models' mean", "decay": "EWMA's decay"}
WORDS |= {"None": "from our search"}  # the one value that needs words: no decay given
FITTED = (*NORMAL, "T-GARCH")
LATER_REFIT, MARKET_REFIT, MARKET_FIRST_FIT = 10, 250, 1742
NORMAL_95 = 1.96
NO_DAYS = "The prices of this run have no such days."

# A market's name, the reading's settings, realized variance, and the forecasts of variance.
Case = tuple[str, dict[str, Any], pd.Series, pd.DataFrame]


def readings(design: Design) -> Iterator[tuple[dict[str, Any], Design]]:
    """The clock, the mean and the decay, each as the numbers or as the text has it. None looks ahead."""
    for settings in design.joint("zone", "decay", mean=("arma", "zero")):
        reading = design.changed(same_day=False, **settings)
        if reading.clock == (STATED_CLOCK.zone, RECONSTRUCTION.day_start):
            reading = reading.changed(day_start=STATED_CLOCK.day_start)
        yield settings, reading


def afterwards(results: Results, design: Design) -> tuple[pd.DataFrame, Schedule]:
    """Every complete day from the start of the sample, and a schedule that forecasts those after its end."""
    days = all_days(results.bars, design).loc[results.days.index[0] :].query("kept")
    refit = MARKET_REFIT if results.origin.simulated else LATER_REFIT
    return days, Schedule(min_obs=len(days.loc[: results.days.index[-1]]), refit=refit)


def _case(market: str, settings: dict[str, Any], days: pd.DataFrame, design: Design, when: Any) -> Case:
    return market, settings, days["volatility"] ** 2, hold(days, design, when, FITTED)[0].forecasts ** 2


def _their_days(results: Results) -> list[Case]:
    return [
        _case("", settings, results.under(design).days, design, None)
        for settings, design in readings(results.design)
    ]


def _later_days(results: Results) -> list[Case] | str:
    cases = []
    for settings, design in readings(results.design):
        days, schedule = afterwards(results, design)
        if len(days) >= schedule.first + RECONSTRUCTION.test_days:
            cases.append(_case("", settings, days, design, schedule))
    return cases or NO_DAYS


def _other_markets(results: Results) -> list[Case] | str:
    """Bitcoin and the stock indices, with no mean, as in the thesis's equation 5.

    An index's realized variance leaves out the night, so each market's is scaled to its mean squared return.
    """
    source, design = results.origin, results.design.changed(same_day=False, mean="zero")
    if source.files:
        return NO_DAYS
    tables = markets.indices(source)
    if source.simulated:
        tables = dict([*tables.items()][:2])
    else:
        tables["Bitcoin"] = markets.coin(source, "BTC")
    schedule, cases = Schedule(min_obs=MARKET_FIRST_FIT, refit=MARKET_REFIT), []
    for market, table in tables.items():
        days = table[["return", "rv"]].dropna().query("rv > 0")
        days["volatility"] = (days["rv"] * (days["return"] ** 2).mean() / days["rv"].mean()) ** 0.5
        cases.append(_case(market, {}, days, design, schedule))
    return cases


class Comparison(NamedTuple):
    """The thesis says that ``model`` beats ``benchmark``. ``rival`` is simpler, with the same ingredient."""

    model: str
    benchmark: str
    loss: str
    rival: str = ""

    def saving(self, losses: pd.Series) -> float:
        """The per cent of the benchmark's mean loss that the model saves."""
        return 100 * float(1 - losses[self.model] / losses[self.benchmark])

    def evidence(self, results: Results, cases: list[Case]) -> list[Evidence]:
        """On the thesis's loss, and on QLIKE."""
        pairs = [
            Pair(actual, made[self.model], made[self.benchmark], settings, market, made.get(self.rival))
            for market, settings, actual, made in cases
        ]
        return compare(pairs, [SCORES[self.loss], SCORES["QLIKE"]], rival=self.rival)

    def finding(self, **words: Any) -> Finding:
        """The comparison as a finding, with its title and its other ``words``."""
        return Finding(
            unit=f"Per cent of {self.benchmark}'s {self.loss} saved",
            printed=self.saving(printed("6").loc[self.loss]),
            result=lambda results: self.saving(results.published.scores()[self.loss]),
            evidence=self.evidence,
            support=_their_days,
            later=_later_days,
            elsewhere=_other_markets,
            **words,
        )


_CLOCK = "The printed losses fit days on Stockholm time and an ARMA mean; the text has UTC days and no mean."
_LOOK_AHEAD = "The printed losses of SMA9 fit an average that includes the day that it forecasts."
FINDINGS = (
    Comparison("EGARCH", "EWMA", "MSE", "GARCH").finding(
        key="egarch-best",
        title="EGARCH beats the runner-up, EWMA, on squared error",
        claim="EGARCH has the lowest squared error: it beats the runner-up, EWMA.",
        where="Abstract; Table 6",
        error=_CLOCK,
    ),
    Comparison("SMA9", "EWMA", "MAE", "SMA20").finding(
        key="sma9-best",
        title="SMA9 beats the runner-up, EWMA, on absolute error",
        claim="The nine-day average has the lowest absolute error: it beats the runner-up, EWMA.",
        where="Abstract; Table 6",
        error=_LOOK_AHEAD,
    ),
    Comparison("EGARCH", "GARCH", "MSE", "GJR-GARCH").finding(
        key="egarch-garch",
        title="EGARCH beats GARCH on squared error",
        claim="EGARCH forecasts better than plain GARCH, although GARCH fits best.",
        where="Sections 6.2 and 8",
        error="The test that the thesis cites for this lead in squared errors fits absolute errors.",
    ),
    Comparison("SMA9", "GARCH", "MAE", "EWMA").finding(
        key="sma9-garch",
        title="SMA9 beats GARCH on absolute error",
        claim="On absolute errors, a simple average forecasts better than GARCH.",
        where="Section 6.2",
        error=_LOOK_AHEAD,
    ),
    Comparison("GARCH", "T-GARCH", "MSE").finding(
        key="normal-errors",
        title="Normal errors beat t errors on squared error",
        claim="GARCH forecasts better with normal errors than with t errors.",
        where="End of Section 6.2",
    ),
)


def summarise(found: Findings) -> str:
    """Our answer, for the chapter's box and the front page."""
    return (
        "We find both winners, even after correcting the nine-day average, which evidently included the day "
        f"that it forecast. But {found.row('egarch-best', 'support')['days']} days cannot establish either "
        "lead. On Ether since then, the runner-up, an exponentially weighted average, has beaten each on its "
        "own measure of error. On stock indices EGARCH beats that average, and the nine-day one loses to it."
    )


def headline(results: Results) -> Effect:
    """EGARCH's MSE less its best rival's, in per cent of the rival's, with a Newey-West 95% interval."""
    losses = results.published.losses("MSE")[RANKED].mean()
    rival = losses.drop("EGARCH").idxmin()
    gap = 100 * float(losses["EGARCH"] / losses[rival] - 1)
    half = NORMAL_95 * gap / results.published.test("MSE", "EGARCH", rival, lags=None).statistic
    return Effect(gap, gap - half, gap + half)
