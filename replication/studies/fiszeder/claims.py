"""The paper's lesser statements, each with the code that decides it."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from replication.audit.ledger import Claim
from replication.studies.fiszeder.design import (
    CRASH,
    LIKELIHOOD,
    MODELS,
    OLDER,
    PROPORTIONAL,
    PROPOSED,
    ROBUST,
    WINNER,
)
from replication.studies.fiszeder.results import Results
from replication.studies.fiszeder.results.backtests import FIRM_TABLES
from replication.studies.fiszeder.results.scores import PAPER_LOSSES, across_coins, column, in_confidence_set


def counted(key: str, where: str, finding: str, cases: Any, what: str, share: float, more: str = "") -> Claim:
    """A claim that holds if at least ``share`` of ``cases``, a Series or frame of booleans, are true."""
    true, total = int(cases.to_numpy().sum()), cases.size
    evidence = f"True in {true} of {total} {what}. {more}".strip()
    return Claim(key, where, finding, true >= share * total, true, evidence)


def _estimates(results: Results) -> Iterator[Claim]:
    """Sections 2 to 3.2."""
    bounds, constants = results.judged_tables["1"], results.judged_tables["3"].iloc[0, 1:]
    yield counted(
        "bounds",
        "Section 2.2",
        "At orders 0.975 and 0.99, the coins call for a larger k than normal errors would.",
        bounds.iloc[2:, 1:].gt(bounds.iloc[2:, 0], axis=0),
        "cells of Table 1",
        results.design.always,
    )
    yield counted(
        "range-bounds",
        "Section 2.2",
        "The range calls for a smaller k than the squared return.",
        bounds.iloc[:, 3:] < bounds.iloc[:, 1:3].to_numpy(),
        "pairs of Table 1",
        results.design.always,
    )
    spread = constants.max() / constants.min() - 1
    yield Claim(
        "mad",
        "Section 2.4",
        "The MAD constant hardly depends on the model.",
        spread < results.design.mad_spread,
        spread,
        f"The largest of six is {spread:.1%} above the smallest.",
    )
    if {"BTC", "ETH"} <= set(results.coins):
        significant = results.judged_tables["5"].filter(like="Ljung-Box") < results.design.level
        expected = pd.DataFrame(False, significant.index, significant.columns)
        expected.loc[["BTC", "ETH"], expected.columns[0]] = True
        yield counted(
            "autocorrelation",
            "Section 3.2",
            "Returns are autocorrelated only for BTC and ETH, and only in the first window.",
            significant == expected,
            "tests",
            results.design.always,
            more=f"BTC's first window has p = {results.judged_tables['5'].iloc[0, 0]:.3f}.",
        )
    estimates = results.judged_tables["6"]
    likelihood = estimates.loc[[model.split("-", 1)[1] for model in ROBUST]].set_axis(list(ROBUST))
    robust = estimates.loc[list(ROBUST)]
    yield counted(
        "mean",
        "Section 3.2",
        "The robust mean is higher than the mean estimated by likelihood.",
        robust["γ₀"] > likelihood["γ₀"],
        "models of Table 6",
        results.design.always,
    )
    yield counted(
        "shrinkage",
        "Section 3.2",
        "Robust estimation lowers the intercept and the reaction to news.",
        (robust < likelihood)[["α₀", "α₁"]],
        "pairs of Table 6",
        results.design.always,
    )
    ranged = estimates.loc[[*LIKELIHOOD[2:], *PROPORTIONAL]]
    squared = estimates.loc[[*LIKELIHOOD[:2], *ROBUST[:2]]]
    yield counted(
        "trade-off",
        "Section 3.2",
        "Range models put more weight on yesterday's news and less on yesterday's variance.",
        (ranged["α₁"] > squared["α₁"].to_numpy()) & (ranged["β₁"] < squared["β₁"].to_numpy()),
        "pairs of Table 6",
        results.design.always,
    )


def _crash(results: Results) -> Iterator[Claim]:
    if results.example != "ETC":
        return
    days = column(results.days[results.example]).assign(rv=results.coins[results.example].realized)
    after = days.loc[pd.Timestamp(CRASH) + pd.Timedelta("1D") :].iloc[:2].dropna()
    if CRASH in days.index and len(after) == 2:
        plain, cut, uncut, realized = after[["RGARCH-n", WINNER, "BM-RGARCH-n", "rv"]].mean()
        yield Claim(
            "crash",
            "Figure 1",
            "In the two days after 19 May 2021, RGARCH overshoots, BM-RGARCH undershoots, and the model with "
            "the proportional cut lies between.",
            plain > realized > uncut and plain > cut > uncut,
            cut,
            f"They average {plain:.0f}, {uncut:.0f} and {cut:.0f}, against a realized {realized:.0f}.",
        )


def _stacked(results: Results, *tables: str) -> pd.DataFrame:
    return pd.concat({table: results.judged_tables[table] for table in tables})


def _members(results: Results, *tables: str) -> pd.DataFrame:
    """Which models are in each coin's confidence set, for each of these rankings."""
    sets = [in_confidence_set(results.judged_tables[table], results.design.set_level) for table in tables]
    return pd.concat(sets, axis=1)


def _means(results: Results, contest: str) -> pd.DataFrame:
    return pd.concat({loss: results.means[contest, loss] for loss in PAPER_LOSSES}, axis=1)


def _robust_lead(means: pd.DataFrame) -> pd.Series:
    return means.loc[list(ROBUST)].max() < means.loc[list(LIKELIHOOD)].min()


def _rankings(results: Results) -> Iterator[Claim]:
    means, contests = _means(results, "next day"), "contests (coins by HMSE and HMAE)"
    kept = _members(results, "7", "8")
    yield counted(
        "robust",
        "Section 3.3",
        "On HMSE and HMAE, every robust model beats every model fitted by likelihood.",
        _robust_lead(means),
        contests,
        results.design.always,
    )
    yield counted(
        "range",
        "Section 3.3",
        "With normal errors, both robust range models beat robust GARCH.",
        means.loc[["BM-RGARCH-n", WINNER]].max() < means.loc["BM-GARCH-n"],
        contests,
        results.design.always,
    )
    yield counted(
        "winner",
        "Section 3.3",
        f"{WINNER} nearly always has the lowest HMSE and HMAE.",
        means.idxmin() == WINNER,
        contests,
        results.design.nearly_always,
    )
    always = list(kept.index[kept.all(axis=1)])
    yield Claim(
        "confidence-set",
        "Section 3.3",
        f"{WINNER} is the only model in every confidence set.",
        always == [WINNER],
        len(always),
        f"In all {kept.shape[1]} sets: {', '.join(always) or 'no model'}.",
    )
    yield counted(
        "cut",
        "Section 3.3",
        "In most cases the proportional cut makes the robust range model significantly better.",
        kept.loc[WINNER] & ~kept.loc[list(PROPOSED[:2])].any(),
        f"confidence sets, which keep {WINNER} and drop both BM-RGARCH models",
        results.design.mostly,
    )
    pairs = _stacked(results, "9", "10")
    yield counted(
        "conditional",
        "Section 3.3",
        "The Giacomini-White test favours the proposed model in nearly every pair.",
        (across_coins(pairs, "p") < results.design.level) & (across_coins(pairs, "Loss ratio") < 1),
        "tests",
        results.design.nearly_always,
    )
    significant = _stacked(results, "11", "12") < results.design.level
    shares = significant.mean().groupby(level=0, sort=False).mean()
    yield Claim(
        "decomposition",
        "Section 3.3",
        "Time variation, predictive content and over-fitting are each significant in most pairs.",
        shares.min() >= results.design.mostly,
        shares.min(),
        "They are in {:.0%}, {:.0%} and {:.0%} of our reconstructed tests.".format(*shares),
    )


def _constants(results: Results) -> Iterator[Claim]:
    if not results.design.grid_refit:
        return
    best = _stacked(results, "14", "15").groupby(level=[0, 1]).idxmin().map(lambda cell: cell[-1])
    yield counted(
        "orders",
        "Section 3.4",
        f"{WINNER} is best for the large majority of the choices of k and a.",
        best == WINNER,
        "columns of Tables 14 and 15",
        results.design.nearly_always,
        f"One of the four proposed models is best in {best.isin(PROPOSED).to_numpy().sum()}.",
    )
    cuts = _stacked(results, "16", "17")
    yield counted(
        "cuts",
        "Section 3.4",
        "The losses are stable in the cut.",
        cuts.max(axis=1) / cuts.min(axis=1) < 1 + results.design.stable,
        f"rows of Tables 16 and 17, which vary by under {results.design.stable:.0%}",
        results.design.always,
    )
    choices = pd.concat(results.variants)
    yield counted(
        "m1",
        "Footnote 7",
        "The loss m₁ forecasts less well than m₂.",
        choices["m₁"] > choices["Main"],
        "comparisons",
        results.design.mostly,
    )


def _checks(results: Results) -> Iterator[Claim]:
    designs = {
        "seven days": ("Footnote 9", "seven days ahead"),
        "15 minutes": ("Section 3.3", "against 15-minute realized variance"),
    }
    for design, (where, words) in designs.items():
        if (design, "HMSE") in results.means:
            means = _means(results, design)
            yield counted(
                design.replace(" ", "-"),
                where,
                f"The robust models also lead {words}, with a proposed model first.",
                _robust_lead(means) & means.idxmin().isin(PROPOSED),
                "contests",
                results.design.always,
            )


def _filtered(results: Results) -> Iterator[Claim]:
    tables = results.judged_tables
    tests = pd.concat([across_coins(tables["18"], test) for test in ("Kupiec", "Markov", "Geometric")])
    yield counted(
        "coverage",
        "Section 4",
        "With filtered historical simulation, every model passes every VaR test.",
        tests >= results.design.level,
        "tests",
        results.design.always,
    )
    if "LTC" in tables["19"]:
        passes = (tables["19"]["LTC"] >= results.design.level).all(axis=1)
        yield Claim(
            "shortfall",
            "Section 4",
            "For LTC, only proposed models pass the ES tests.",
            bool(passes.any() and not passes[list(OLDER)].any()),
            passes.sum(),
            f"{passes[list(PROPOSED)].sum()} of the four proposed models pass, and "
            f"{passes[list(OLDER)].sum()} of the six others. In the paper the two BM-RGARCH models pass.",
        )
    leaders = pd.DataFrame({loss: across_coins(tables[t], loss).idxmin() for t, loss in FIRM_TABLES.items()})
    yield counted(
        "firm",
        "Section 4",
        "A proposed model leads every ranking by a firm's loss.",
        leaders.isin(PROPOSED),
        "rankings",
        results.design.always,
    )
    yield counted(
        "firm-sets",
        "Section 4",
        "Most confidence sets under a firm's loss hold proposed models only.",
        ~_members(results, *FIRM_TABLES).loc[list(OLDER)].any(),
        "sets",
        results.design.mostly,
    )


def _basel(results: Results) -> Iterator[Claim]:
    tables = results.judged_tables
    green = across_coins(tables["25"], "Green").dropna(axis=1)  # the zones need 250 forecasts
    if "ETC" in green:
        charges = tables["25"]["ETC", "Charge"]
        highest, lowest = charges[list(PROPOSED)].max(), charges[list(OLDER)].min()
        yield Claim(
            "capital",
            "Section 4",
            "For ETC, the proposed models need less capital than all the others.",
            highest < lowest,
            highest,
            f"Their highest charge is {highest:.0f} and the others' lowest is {lowest:.0f}.",
        )
    if green.size:
        yield counted(
            "green",
            "Section 4",
            "Every model spends about 60% of the time or more in the green zone.",
            green >= results.design.green,
            f"cases, counting from {results.design.green:.0%}",
            results.design.always,
        )


def _encompassing(results: Results) -> Iterator[Claim]:
    tables = results.judged_tables
    for table, where, rivals in (
        ("20", "Section 4", "the older models"),
        ("A3", "Appendix A", "the older models in parametric form"),
        ("A4", "Appendix A", "historical simulation"),
    ):
        counts = tables[table]["Joint"].sum().astype(int)
        useful, total = int(counts[["Encompassing", "Combination"]].sum()), int(counts.sum())
        if total:
            yield Claim(
                f"encompassing-{table.lower()}",
                where,
                f"Against {rivals}, a proposed model nearly always encompasses or adds to its rival.",
                useful >= results.design.nearly_always * total,
                useful,
                f"True in {useful} of {total} of our reconstructed joint tests; it is itself encompassed in "
                f"{counts['Encompassed']}.",
            )
    counts = tables["20"]["Auxiliary"].sum().astype(int)
    if total := int(counts.sum()):
        yield Claim(
            "auxiliary",
            "Section 4",
            "On ES alone, a proposed model usually encompasses its rival.",
            counts["Encompassing"] >= results.design.mostly * total,
            counts["Encompassing"],
            f"True in {counts['Encompassing']} of {total} of our reconstructed auxiliary tests.",
        )


def _appendix(results: Results) -> Iterator[Claim]:
    kupiec = across_coins(results.judged_tables["A1"], "Kupiec")
    yield counted(
        "parametric-var",
        "Appendix A",
        "The parametric VaR of every robust model fails Kupiec's test.",
        kupiec.loc[list(ROBUST)] < results.design.level,
        "tests",
        results.design.always,
    )
    yield counted(
        "parametric-es",
        "Appendix A",
        "The parametric ES of every model with normal errors fails.",
        results.judged_tables["A2"].loc[list(MODELS[::2])] < results.design.level,
        "tests",
        results.design.always,
    )
    yield counted(
        "historical",
        "Appendix A",
        "Plain historical simulation mostly has the wrong number of exceedances.",
        kupiec.loc["HS"] < results.design.level,
        "Kupiec tests",
        results.design.mostly,
    )


def decide(results: Results) -> Iterator[Claim]:
    """The claims, in the paper's own order."""
    yield from _estimates(results)
    for section in (_crash, _rankings, _constants, _checks):
        yield from (claim._replace(data="stand-in") for claim in section(results))
    for section in (_filtered, _basel, _encompassing, _appendix):
        yield from section(results)
