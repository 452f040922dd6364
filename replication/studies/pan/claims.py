"""The paper's lesser statements, each with the rule that decides it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from replication.audit.ledger import Claim
from replication.studies.pan.design import (
    AGGREGATED,
    GARCH,
    HESTON_NANDI,
    KERNEL_EWMA,
    KERNEL_GARCH,
    KERNELS,
    SELECTED,
)
from replication.studies.pan.results import Comparison, Results
from replication.studies.pan.tables import long_run_variance


def decide(results: Results) -> Iterator[Claim]:
    """Every statement. Those tied to dates are left out for prices that do not span them."""
    for group in (_estimates, _one_day, _ten_days, _surface, _value_at_risk):
        yield from group(results)


def _against_garch(comparison: Comparison, names: list[str]) -> str:
    losses = "; ".join(f"{name}, {comparison.relative[name]:+.2%}" for name in names)
    return f"Loss against GARCH's: {losses}."


def _all_win(key: str, where: str, finding: str, comparison: Comparison, names: list[str]) -> Claim:
    worst = comparison.relative[names].max()
    return Claim(key, where, finding, worst < 0, worst, _against_garch(comparison, names))


def _one_day(results: Results) -> Iterator[Claim]:
    comparison, design = results.one_day, results.design
    relative = comparison.relative
    winners = int((relative < 0).sum())
    yield Claim(
        "most-beat-garch",
        "Table 3",
        "One day ahead, most of the alternatives beat GARCH.",
        winners > (len(relative) - 1) / 2,
        winners,
        f"It is beaten by {winners} of the {len(relative) - 1}.",
    )
    finding = "One day ahead, Heston-Nandi beats GARCH."
    yield _all_win("heston-nandi-beats-garch", "Table 3", finding, comparison, [HESTON_NANDI])
    better = int((relative[SELECTED].to_numpy() < relative[AGGREGATED].to_numpy()).sum())
    yield Claim(
        "selection-beats-aggregation",
        "Table 3",
        "One day ahead, a cross-validated EWMA beats the aggregated one at every asymmetry.",
        better == len(SELECTED),
        better,
        f"It does at {better} of the {len(SELECTED)} values of λ.",
    )
    yield _worst("strong-asymmetry-worst", "Table 3", "One day ahead", comparison)
    gap = relative.drop(KERNEL_GARCH) - relative[KERNEL_GARCH]
    ahead = int((gap < -design.tie).sum())
    yield Claim(
        "kernel-best",
        "Abstract, Table 3",
        "One day ahead, no predictor beats the kernel on the GARCH state.",
        ahead == 0,
        relative[KERNEL_GARCH],
        f"It is behind {ahead} of the other nine. {_against_garch(comparison, [KERNEL_GARCH, gap.idxmin()])}",
    )
    finding = "One day ahead, both kernels beat GARCH."
    yield _all_win("kernels-beat-garch", "Figure 10", finding, comparison, KERNELS)
    ratio = comparison.losses[KERNEL_GARCH].sum() / comparison.losses[KERNEL_EWMA].sum()
    yield Claim(
        "garch-state-better",
        "Section 3.6",
        "The GARCH state serves the kernel better than the EWMA state.",
        ratio < 1 - design.tie,
        ratio,
        f"One day ahead, the ratio of their losses is {ratio:.5f}.",
    )
    path = comparison.paths[KERNEL_GARCH] / comparison.losses[GARCH].sum()
    etf = pd.Timestamp(design.etf)
    if path.index[0] < etf < path.index[-1]:
        before = path[path.index < etf.replace(day=1)].to_numpy()[-1:].sum()
        after = path.iloc[-1] - before
        yield Claim(
            "gain-comes-late",
            "Figure 12",
            "The GARCH-state kernel gains most of its lead from the ETF episode of May 2024 onwards.",
            after < min(before, 0),
            after,
            f"Its loss less GARCH's, as a share of GARCH's total, is {before:+.2%} before that month and "
            f"{after:+.2%} from then on.",
        )
    if design.bandwidth_rule == "reference":
        return
    changes = int((comparison.bandwidths[KERNEL_GARCH].diff().abs() > 0).sum())
    yield Claim(
        "bandwidth-irregular",
        "Figure 11",
        "The cross-validated bandwidth moves often between low and high values.",
        changes >= len(comparison.bandwidths) / design.days_per_change,
        changes,
        f"It changes {changes} times in {len(comparison.bandwidths):,} days (we ask for once in "
        f"{design.days_per_change} days).",
    )


def _worst(key: str, where: str, when: str, comparison: Comparison) -> Claim:
    name, worst = AGGREGATED[-1], comparison.relative.idxmax()
    return Claim(
        key,
        where,
        f"{when}, the aggregated EWMA with λ = 0.5 does worst.",
        worst == name,
        comparison.relative[name],
        f"The worst is {worst}. {_against_garch(comparison, list(dict.fromkeys([name, worst])))}",
    )


def _ten_days(results: Results) -> Iterator[Claim]:
    comparison = results.tenth_day
    averages = comparison.relative[SELECTED + AGGREGATED]
    losers = int((averages > 0).sum())
    yield Claim(
        "ewma-loses-at-ten",
        "Figure 8",
        "Ten days ahead, most EWMA predictors lose to GARCH.",
        losers > len(averages) / 2,
        losers,
        f"GARCH beats {losers} of the {len(averages)}.",
    )
    yield _worst("strong-asymmetry-worst-at-ten", "Figure 8", "Ten days ahead", comparison)
    yield Claim(
        "kernels-lose-at-ten",
        "Figure 13",
        "Ten days ahead, both kernels lose to GARCH.",
        comparison.relative[KERNELS].min() > 0,
        comparison.relative[KERNELS].min(),
        _against_garch(comparison, KERNELS),
    )
    finding = "For the squared ten-day return, both kernels beat GARCH."
    yield _all_win("kernels-win-on-sums", "Figure 16", finding, results.ten_day_sum, KERNELS)


def _value_at_risk(results: Results) -> Iterator[Claim]:
    def losses(p: float, days: int = 1) -> pd.Series:
        kernel = results.design.var_kernel
        return pd.Series({name: each.relative[kernel] for name, each in results.var[p, days].items()})

    def wins(key: str, where: str, finding: str, p: float, loss: pd.Series, rule: str = "") -> Claim:
        parts = ", ".join(f"{value:+.1%} ({name})" for name, value in loss.items())
        evidence = f"At {p:.0%} the kernel's quantile loss against GARCH's is {parts}.{rule}"
        return Claim(key, where, finding, loss.max() < 0, loss.max(), evidence)

    far, near, long = losses(0.01), losses(0.05), losses(0.01, results.design.horizon)
    both = " We ask for a lower total with both."
    finding = (
        "The kernel's 1% value at risk beats GARCH's with Student-t and with empirical residual quantiles."
    )
    yield wins("var-1", "Abstract, Figure 19", finding, 0.01, far)
    yield Claim(
        "var-empirical",
        "Figure 19",
        "At 1%, the kernel gains most with empirical residual quantiles.",
        far["Empirical"] < min(far["Student-t"], 0),
        far["Empirical"],
        "It turns on the same two numbers as the statement above.",
        informative=False,
    )
    finding = "The kernel keeps some advantage over GARCH in 5% value at risk."
    yield wins("var-5", "Figure 21", finding, 0.05, near, both)
    yield Claim(
        "var-5-weaker",
        "Figure 21",
        "The kernel's advantage is weaker at 5% than at 1%.",
        (far < near.clip(upper=0)).all(),
        near.max(),
        "We ask for a gain at 1% and less of one at 5%, so this too turns on the statement at 1%.",
        informative=False,
    )
    finding = "The kernel's 1% value at risk of ten-day returns beats GARCH's."
    yield wins("var-ten-days", "Figure 22", finding, 0.01, long, both)


def _estimates(results: Results) -> Iterator[Claim]:
    """The statements on the returns and on the two GARCH models."""
    design = results.design
    skewness, kurtosis = results.returns.skew(), results.returns.kurt()
    yield Claim(
        "heavy-tails",
        "Section 3.1",
        "Returns are heavy-tailed and mildly skewed to the right.",
        kurtosis > design.heavy_tails and 0 < skewness < 1,
        kurtosis,
        f"Excess kurtosis is {kurtosis:.2f} (we ask for more than {design.heavy_tails:g}) and skewness "
        f"{skewness:.2f} (0 to 1).",
    )
    garch, asymmetric = results.fits[GARCH], results.fits[HESTON_NANDI]
    gap = long_run_variance(results) ** 0.5 / results.returns.std() - 1
    yield Claim(
        "mean-reverting",
        "Section 3.3",
        "GARCH persistence is well below one, and its long-run volatility is near the sample's.",
        garch.persistence < design.low_persistence and abs(gap) < 0.05,
        garch.persistence,
        f"Persistence is {garch.persistence:.3f} (we ask for less than {design.low_persistence:g}), and the "
        f"two volatilities differ by {abs(gap):.1%} (under 5%).",
    )
    shift = asymmetric.params["lambda"]
    yield Claim(
        "anti-leverage",
        "Section 3.3",
        "Over the whole sample, rises lift volatility more than falls: Heston-Nandi's λ is negative.",
        shift < 0,
        shift,
        f"The estimate of λ is {shift:+.1f}.",
    )
    correlation = (garch.variance**0.5).corr(asymmetric.variance**0.5)
    yield Claim(
        "similar-paths",
        "Figure 4",
        "The two fitted volatility paths track each other closely.",
        correlation > design.close_paths,
        correlation,
        f"The correlation is {correlation:.2f} (we ask for more than {design.close_paths:g}). It turns "
        "on the estimate of λ, and so repeats the statement above.",
        informative=False,
    )
    rolling = results.rolling
    in_2024, later = rolling[GARCH][rolling.index.year == 2024], rolling[GARCH][rolling.index > design.peak]
    if len(in_2024) and len(later):
        yield Claim(
            "persistence-falls",
            "Figure 5a",
            "Rolling GARCH persistence nears one in 2024 and is much lower after the peak of 2025.",
            in_2024.max() > 0.95 and later.median() < in_2024.median() - design.persistence_drop,
            later.median(),
            f"In 2024 it reaches {in_2024.max():.3f} (we ask for more than 0.95). Its median goes from "
            f"{in_2024.median():.2f} then to {later.median():.2f} after the peak "
            f"(we ask for a fall of {design.persistence_drop:g}).",
        )
    negative = int((rolling["bounded lambda"] < 0).sum())
    yield Claim(
        "asymmetry-switches",
        "Figure 5b",
        "The rolling λ changes sign.",
        0 < negative < len(rolling),
        negative,
        f"Held within ±{design.lambda_bound:g}, it is negative in {negative} of {len(rolling)} windows.",
    )


def regions(results: Results) -> pd.DataFrame:
    """The surface's mean over low, middling and high scores, each point weighted by the days near it.

    Rows (volatility) and columns (trend) are labelled by the middle score of their band.
    """
    far, edge = results.design.extreme_score, results.design.surface_edge
    days = results.neighbours.stack()
    scores = days.index.to_frame()
    bands = [np.sign(scores[name]) * (scores[name].abs() > far) * (far + edge) / 2 + 0.0 for name in scores]
    return ((results.surface.stack() * days).groupby(bands).sum() / days.groupby(bands).sum()).unstack()


def _surface(results: Results) -> Iterator[Claim]:
    """The statements on the regression surface."""
    surface, far, fewest = results.surface, results.design.extreme_score, results.design.fewest_neighbours
    if results.design.extremes == "regions":
        heights, among = regions(results).stack().dropna(), "Among nine regions"
    else:
        supported = results.neighbours >= min(fewest, results.neighbours.max(axis=None))
        heights = surface.where(supported).stack().dropna()
        among = f"Among points with {fewest} days or more within one bandwidth" if fewest else "On the grid"
    volatility, trend = heights.idxmax()
    peak = (
        f"{among}, the peak is at a volatility score of {volatility:+.2f} and a trend score of {trend:+.2f}."
    )
    yield Claim(
        "stress-peak",
        "Abstract",
        "Predicted variance is highest where volatility is high and recent returns are negative.",
        volatility > far and trend < 0,
        trend,
        f"{peak} We call a score above {far:g} high.",
    )
    yield Claim(
        "deep-stress-peak",
        "Figure 17",
        "Predicted variance is highest where volatility is high and recent returns are strongly negative.",
        volatility > far and trend < -far,
        trend,
        f"The statement above, asking also for a trend score below {-far:g}.",
        informative=False,
    )
    volatility, trend = heights.idxmin()
    yield Claim(
        "calm-trough",
        "Figure 17",
        "Predicted variance is lowest in calm states with neutral returns.",
        volatility < -far and (abs(trend) <= far or not results.design.neutral_trough),
        trend,
        f"{among}, the trough is at a volatility score of {volatility:+.2f} (we ask for less than {-far:g}) "
        f"and a trend score of {trend:+.2f} (within {far:g} of zero).",
    )
    rise = (
        surface[surface.index > far].mean() - surface[surface.index < -far].mean()
    ) / results.returns.var()
    falling, rising = rise[rise.index < -far].mean(), rise[rise.index > far].mean()
    yield Claim(
        "steeper-after-falls",
        "Figure 18",
        "Predicted variance climbs with the volatility state, and more steeply after negative returns.",
        falling > max(rising, 0),
        falling - rising,
        f"From low volatility to high it moves by {falling:+.2f} times the sample variance after falls, and "
        f"by {rising:+.2f} times after rises.",
    )
