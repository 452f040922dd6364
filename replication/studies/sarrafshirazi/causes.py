"""The experiments that establish why cells differ on the stand-in prices."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from replication.audit import Ledger, cached
from replication.audit.printed import printed_cells
from replication.studies.sarrafshirazi import tables
from replication.studies.sarrafshirazi.results import Results

CELL = ["table", "row", "column"]
# One more exchange of the same kind falls outside the range of 39 with probability 2/40.
DRAWS = 39
ENOUGH = 10  # half of the draws, of the half that a coin sends towards the print
TWO_EXCHANGES = pd.period_range("2018-01", "2021-02", freq="M")
PIECES = ["rs_plus", "rs_minus", "bv"]
PEAK = ["RV day", "RS⁺", "RS⁻", "BV"]
FULL_DAY = 23 / 24


def cells(found: dict[str, pd.DataFrame]) -> pd.Series:
    """The values of some tables, by the ledger's table, row and column."""
    stacked = {}
    for number, table in found.items():
        rows = [" | ".join(row) if isinstance(row, tuple) else row for row in tables.labelled(table).index]
        stacked[number] = table.set_axis(rows).stack()
    return pd.concat(stacked, names=CELL).astype(float).rename("replicated")


def daily_cells(results: Results) -> pd.Series:
    """The cells that need only daily measures: Tables 2 to 5, 7 and 8, and the text's changes in QLIKE."""
    found = {number: results.table(number) for number in "234578"}
    found["1"] = pd.DataFrame({"Min": {"Daily RV": results.train["rv"].min()}})
    found["text"] = pd.DataFrame({"Value": tables.loss_changes(results.robustness)})
    return cells(found)


def _summed(days: pd.DataFrame) -> pd.DataFrame:
    """The measures that follow from the semivariances."""
    jump, rv = days["rs_plus"] - days["rs_minus"], days["rs_plus"] + days["rs_minus"]
    return days.assign(rv=rv, jump_plus=jump.clip(lower=0), jump_minus=jump.clip(upper=0))


def simulated_exchange(ours: Results, other: Results, seed: int) -> Results:
    """The study on measures that differ from ``ours`` as much as the ``other`` exchange's do, either way.

    Each day's semivariances and bipower variation are multiplied by the other exchange's ratios to ours, or
    divided by them, as a coin decides for each month. A month in which we have one exchange borrows the
    ratios of one of the nearest twelve in which we have two. A day with an outage lends no ratio.
    """
    random, months = np.random.default_rng(seed), ours.measures.index.to_period("M")
    lenders, signs = np.empty(len(months), dtype=int), np.empty((len(months), 1))
    for month in months.unique():
        nearest = TWO_EXCHANGES[:12] if month < TWO_EXCHANGES[0] else TWO_EXCHANGES[-12:]
        lender, days = month if month in TWO_EXCHANGES else random.choice(nearest), months == month
        lenders[days] = np.resize(np.flatnonzero(months == lender), days.sum())
        signs[days] = random.choice([-1, 1])
    fewest = np.minimum(ours.measures["intervals"], other.measures["intervals"])
    complete, drawn = fewest >= FULL_DAY * fewest.median(), []
    for mine, theirs in (ours.measures, other.measures), (ours.coarse, other.coarse):
        ratios = (theirs[PIECES] / mine[PIECES]).where(complete, 1.0).to_numpy()
        drawn.append(_summed(mine[PIECES] * ratios[lenders] ** signs))
    return Results(drawn[0], drawn[1], ours.design)


@cached
def _on_simulated_exchanges(ours: Results, other: Results, draws: int) -> pd.DataFrame:
    drawn = {seed: daily_cells(simulated_exchange(ours, other, seed)) for seed in range(draws)}
    return pd.concat(drawn, axis=1)


def spread(results: Results) -> pd.DataFrame:
    """Each cell on each simulated exchange. It uses no printed number, and needs the two real exchanges."""
    other, draws = results.under(stand_in="binance"), DRAWS if results.origin.is_books else 2
    return _on_simulated_exchanges(results, other, draws)


def with_printed_peak(results: Results) -> pd.Series:
    """The other cells, had our wildest day the measures that Table 2 prints as its maxima.

    The printed maxima of the semivariances add up to that of realized variance, so they are of one day. We
    assume that bipower variation's is too. This reads the print, so it establishes no cause.
    """
    days = results.measures[PIECES].copy()
    days.loc[results.train["rv"].idxmax()] = [tables.printed("2", row, "Max") for row in PEAK[1:]]
    moved = daily_cells(replace(results, measures=_summed(days)))
    return moved.drop([("2", row, "Max") for row in PEAK])


def with_arma_mean(results: Results) -> pd.DataFrame:
    """Table 9, with an ARMA(1,1) mean in the thesis's GARCH model."""
    return results.under(garch_mean="arma", garch_errors="ged", **results.design.shortcut).against_garch


def within(values: pd.Series, draws: pd.DataFrame) -> pd.Series:
    """Whether each cell's value lies between the lowest and the highest of its draws."""
    draws = draws.reindex(values.index)
    return values.between(draws.min(axis=1), draws.max(axis=1))


def explain(ledger: Ledger, results: Results) -> None:
    """Give each cell that differs the cause of the most direct experiment that moves it, which comes last."""
    draws = spread(results)
    differing = results.numbers.query("verdict == 'differs' and kind != 'label'").set_index(CELL).index
    printed = printed_cells(tables.PUBLISHED)["value"].reindex(differing)

    def note(cell: tuple[str, str, str], words: str, cause: str) -> None:
        ledger.explain(cell[0], words, *(f"^{re.escape(name)}$" for name in cell[1:]), cause=cause)

    # The best of many draws is no experiment, so we count those that meet the ledger's rule.
    moving = Counter(
        cell
        for seed in draws
        for cell in ledger.explain_by(draws[seed].rename("replicated").reset_index(), "", cause="unknown")
    )
    for cell in differing:
        tried = f"The print is outside the range of {DRAWS} simulated exchanges."
        note(cell, tried if cell in draws.index else "No experiment closes half of the gap.", "unknown")
    ledger.explain_by(
        with_printed_peak(results).reset_index(),
        "Giving our wildest day Table 2's printed maxima halves the gap, but that borrows from the print.",
        cause="unknown",
    )
    for cell in differing[within(printed, draws)]:
        inside = f"The print is within the range of {DRAWS} simulated exchanges"
        if moving[cell] >= ENOUGH:
            weak = "This is weak evidence, since a gap of method can pass too."
            note(cell, f"{inside}, and {ENOUGH} or more make it close or halve the gap. {weak}", "data")
        else:
            note(cell, f"{inside}, but fewer than {ENOUGH} make it close or halve the gap.", "unknown")
    ledger.explain_by(
        results.under(stand_in="binance").numbers,
        "With Binance in Bitfinex's place, this cell is close or at least half of the gap goes.",
        cause="data",
    )
    ledger.explain_by(
        cells({"9": with_arma_mean(results)}).reset_index(),
        "With an ARMA(1,1) mean in GARCH, the default of R's rugarch, this cell comes near the print.",
        cause="setting",
    )
    floored, replaced = (
        cells({"7": each.losses, "8": each.robustness})
        for each in (results, results.under(low_forecasts="replace"))
    )
    ledger.explain_by(
        replaced[floored > 2 * replaced].reset_index(),
        "A negative forecast, raised to the floor, swamps our loss. Replacing it closes most of the gap.",
        cause="setting",
    )
