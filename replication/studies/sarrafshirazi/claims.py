"""The thesis's lesser statements, each with the rule that decides it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from replication.audit import Claim
from replication.studies.sarrafshirazi.design import HORIZONS, IN_ADVANCE
from replication.studies.sarrafshirazi.results import MODELS, SCENARIOS, Results, candidate_name


def _series(results: Results) -> Iterator[Claim]:
    low, high = results.memory.interval
    yield Claim(
        "long-memory",
        "§5.1",
        "Realized variance has long memory and is covariance-stationary.",
        low > 0 and high < 0.5,
        results.memory.d,
        f"The 95% interval for d is {low:.2f} to {high:.2f}; it must lie between 0 and 0.5.",
    )
    p = results.series_tests["P.value"]
    yield Claim(
        "level-stationary",
        "§5.1",
        "The ADF, Phillips-Perron and KPSS tests together show level stationarity.",
        max(p["ADF"], p["Phillips-Perron"]) < results.design.level <= p["KPSS"],
        p["KPSS"],
        f"The first two must reject and KPSS, whose null is stationarity, must not. Their p-values are "
        f"{p['ADF']:.2f}, {p['Phillips-Perron']:.2f} and {p['KPSS']:.2f}. KPSS rejects in the print too.",
    )
    rejected = int((p[["Ljung-Box", "ARCH", "Jarque-Bera"]] < results.design.level).sum())
    yield Claim(
        "clustering",
        "§5.1",
        "Realized variance is autocorrelated, conditionally heteroskedastic and not normal.",
        rejected == 3,
        rejected,
        f"{rejected} of the three tests reject.",
    )
    jumps = 1 - results.continuous_share
    yield Claim(
        "jump-share",
        "§5.1",
        "Jumps, measured with bipower variation, are a sizeable part of variance, but the smaller part.",
        results.design.sizeable <= jumps < 0.5,
        jumps,
        f"The share is {jumps:.1%}; it must lie between {results.design.sizeable:.0%} and a half.",
    )


def _in_sample(results: Results) -> Iterator[Claim]:
    fits = [results.fits[horizon, "HAR-RS"] for horizon in (1, 7, 30)]
    led = sum(
        fit.params["rs_minus"] > max(fit.params["rs_plus"], 0)
        and fit.pvalues["rs_minus"] < results.design.level
        for fit in fits
    )
    yield Claim(
        "downside",
        "§5.2.1",
        "Downside semivariance raises future variance more than upside semivariance does.",
        led == 3,
        led,
        f"Its slope is the larger, positive and significant by conventional errors at {led} of the "
        "horizons 1, 7 and 30.",
    )
    slope = results.fits[7, "HAR-J"].params["jump_minus"]
    yield Claim(
        "negative-jumps-calm",
        "§5.2.1",
        "HAR-J's slope on negative jumps points to lower variance in the next week.",
        slope > 0,
        slope,
        f"J⁻ is never positive, so that needs a positive slope. Ours is {slope:.2f}. "
        "The printed one is negative too.",
    )
    r2 = pd.Series({cell: fit.adjusted_r2 for cell, fit in results.fits.items()}).unstack()[list(MODELS)]
    ordered = int(r2.diff(axis=1).iloc[:, 1:].gt(0).all(axis=1).sum())
    yield Claim(
        "fit-order",
        "§5.2.1",
        "The fit improves from HAR to HAR-RS, HAR-J and HAR-RS-J.",
        ordered == 4,
        ordered,
        f"Adjusted R² rises in that order at {ordered} of the four horizons.",
    )
    falling = int(((r2.loc[1] > r2.loc[30]) & (r2.loc[30] > r2.loc[90])).sum())
    yield Claim(
        "fit-fades",
        "§5.2.1",
        "Explanatory power fades at the longer horizons.",
        falling == 4,
        falling,
        f"Adjusted R² falls from 1 to 30 to 90 days for {falling} of the four models.",
    )
    p = results.residual_tests
    clean = int((p.loc[1].loc[["HAR", "HAR-RS"], "LB ε"] >= results.design.level).sum())
    yield Claim(
        "clean-residuals",
        "§5.2.2",
        "At one day, the residuals of HAR and HAR-RS pass the Ljung-Box test of no autocorrelation.",
        clean == 2,
        clean,
        f"On these prices {clean} of the 2 pass. In the print both do, with p-values of 0.063 and 0.057, "
        "so a failure on other prices is no evidence of a mistake in the thesis.",
    )
    rejected = int((p.drop(index=1) < results.design.level).sum().sum())
    yield Claim(
        "overlap-residuals",
        "§5.2.2",
        "Beyond one day, every model fails every residual test.",
        rejected == 60,
        rejected,
        f"{rejected} of the 60 tests reject.",
    )


def _behind(losses: pd.DataFrame | pd.Series, model: str, horizons: list[int]) -> float:
    """The most by which ``model``'s loss exceeds the lowest, as a share of it."""
    gaps = [losses.loc[horizon].loc[model] / losses.loc[horizon].min() - 1 for horizon in horizons]
    return float(pd.DataFrame(gaps).max(axis=None))


def _ranking(results: Results) -> Iterator[Claim]:
    losses, design = results.losses, results.design
    for key, model, horizons, words in (
        ("jumps-one-day", "HAR-J", [1], "one day ahead"),
        ("downside-week-month", "HAR-RS", [7, 30], "a week and a month ahead"),
    ):
        gap = _behind(losses, model, horizons)
        evidence = f"On the three losses it is at most {gap:.2%} above the best; {design.tie:.1%} is a tie."
        finding = f"{model} forecasts best {words}, or ties with the best."
        yield Claim(key, "§5.3", finding, gap <= design.tie, gap, evidence)
    spread = (losses.loc[90].max() / losses.loc[90].min() - 1).max()
    yield Claim(
        "converge",
        "§5.3",
        "A quarter ahead, the four models hardly differ.",
        spread < design.near,
        spread,
        f"On any loss the worst is at most {spread:.1%} above the best; our limit is {design.near:.0%}.",
    )
    rmse = losses["RMSE"].unstack()
    behind = int((rmse["HAR-RS-J"] > rmse[["HAR-RS", "HAR-J"]].max(axis=1)).sum())
    yield Claim(
        "parsimony",
        "§5.3",
        "Semivariances and jumps together often forecast worse than either alone.",
        behind >= design.often,
        behind,
        f"HAR-RS-J has a higher RMSE than both at {behind} of the four horizons; we ask for {design.often}.",
    )


def _robustness(results: Results) -> Iterator[Claim]:
    design = results.design
    baseline, coarse, post = (results.robustness[name] for name in SCENARIOS)
    for key, where, words, losses, allowed in (
        ("ranking-10-minutes", "§5.4.1", "With ten-minute returns, HAR-J still leads", coarse, design.tie),
        ("ranking-post-covid", "§5.4.2", "After March 2020, HAR-J stays near the best", post, design.near),
    ):
        day, longer = _behind(losses, "HAR-J", [1]), _behind(losses, "HAR-RS", [7, 30])
        winners = ", ".join(losses.loc[horizon].idxmin() for horizon in (1, 7, 30))
        yield Claim(
            key,
            where,
            f"{words} at one day, and HAR-RS leads at a week and a month.",
            day <= allowed and longer <= design.tie,
            max(day, longer),
            f"The leaders by QLIKE are {winners}. HAR-J is {day:.1%} behind, HAR-RS at most {longer:.1%}.",
        )
    rise = (coarse / baseline - 1).median()
    yield Claim(
        "cost-10-minutes",
        "§5.4.1",
        "Ten-minute returns raise QLIKE modestly.",
        0 < rise <= design.modest,
        rise,
        f"The median change over the sixteen cells is {rise:+.1%}; it must be positive and at most "
        f"{design.modest:.0%}.",
    )
    fall = (1 - post / baseline).loc[[30, 90]].min()
    yield Claim(
        "fall-post-covid",
        "§5.4.2",
        "In the post-COVID sample QLIKE is far lower at 30 and 90 days.",
        fall > design.sharp,
        fall,
        f"The smallest fall is {fall:.0%}; it must exceed {design.sharp:.0%}.",
    )


def _ratio(results: Results, horizon: int, rule: str | None = None) -> float:
    means = results.duel(horizon, rule).mean()
    return float(means["GARCH"] / means["HAR"])


def _benchmark(results: Results) -> Iterator[Claim]:
    bic = results.candidates["bic"]
    place = list(bic.index).index(("garch", "ged")) + 1
    yield Claim(
        "bic",
        "§5.5",
        "Of fifteen candidates, BIC picks GARCH(1,1) with GED errors.",
        place == 1,
        place,
        f"First is {results.chosen}; {bic.iloc[1] - bic.iloc[0]:.1f} behind it is "
        f"{candidate_name(bic.index[1])}.",
    )
    day, month, quarter = (_ratio(results, horizon) for horizon in (1, 30, 90))
    yield Claim(
        "har-beats-garch-one-day",
        "§5.5",
        "One day ahead, HAR-J beats GARCH.",
        day > 1,
        day,
        f"GARCH's QLIKE is {day:.2f} times HAR-J's.",
    )
    rule = results.design.garch_total
    yield Claim(
        "garch-long-horizons",
        "Abstract, §5.5",
        "GARCH has the lower QLIKE at 30 and 90 days.",
        max(month, quarter) < 1,
        max(month, quarter),
        f"With {rule} totals, its QLIKE is {month:.2f} and {quarter:.2f} times HAR-RS's.",
    )
    rules = IN_ADVANCE if rule == "updated" else (rule,)
    ratios = {days: float(np.median([_ratio(results, days, each) for each in rules])) for days in HORIZONS}
    advance = f"In the median over totals made in advance ({', '.join(rules)})"
    yield Claim(
        "garch-quarterly-budget",
        "§5.5",
        "GARCH is the better model for budgeting risk a quarter ahead.",
        ratios[90] < 1,
        ratios[90],
        f"{advance}, GARCH's QLIKE is {ratios[90]:.2f} times HAR-RS's.",
        informative=False,
    )
    wins = sum(ratio > 1 for ratio in ratios.values())
    yield Claim(
        "har-beats-garch",
        "§6.1",
        "HAR models consistently forecast better than GARCH.",
        wins == len(HORIZONS),
        wins,
        f"{advance}, Table 9's HAR model has the lower QLIKE at {wins} of the four horizons. "
        "In the print too, GARCH is lower at the longer ones.",
        informative=False,
    )


def decide(results: Results) -> list[Claim]:
    """Every claim, in the thesis's order."""
    return [
        claim for part in (_series, _in_sample, _ranking, _robustness, _benchmark) for claim in part(results)
    ]
