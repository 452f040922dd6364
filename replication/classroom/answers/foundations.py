"""The answers for the three opening chapters: returns, GARCH, and judging forecasts."""

import numpy as np
import pandas as pd
import scipy  # its modules load on first use, so only the checks that need one wait for it

from replication.classroom.answers import (
    check,
    moving_average,
    noise,
    slip,
    sp500_ranges,
    sp500_returns,
    trials,
)


@check("Square the returns, take a rolling mean of 20, move it on by a day, and take the root.")
@slip("Each day is in its own denominator. Use only the days before it.", lag=0)
@slip("A standard deviation subtracts the mean. Use the root mean square.", demean=True)
def returns_standardize(lag: int = 1, demean: bool = False) -> pd.Series:
    r = sp500_returns("1950")
    scale = r.rolling(20).std() if demean else (r**2).rolling(20).mean() ** 0.5
    return r / scale.shift(lag)


@check("Set the derivative in M to zero. The first term falls as 1/M, and the second rises as M².")
@slip("The two terms are not equal at the minimum: differentiate.", factor=2)
@trials((0.03**2, 0.0003), (0.01**2, 0.0005), (0.05**2, 0.0001))
def returns_interval(h: float, eta: float, factor: float = 4) -> float:
    return (h**2 / (factor * eta**4)) ** (1 / 3)


@check("Take each year's mean of both measures, in the same units, and only then divide.", tolerance=0.01)
@slip("The squared log range must be divided by 4 ln 2.", factor=4 * np.log(2))
@slip("Compare variances, not standard deviations.", power=0.5)
def returns_ranges(factor: float = 1, power: float = 1) -> pd.Series:
    ranges, squares = (
        each.groupby(each.index.year).mean() for each in (sp500_ranges("1950"), sp500_returns("1950") ** 2)
    )
    return (factor * ranges / squares) ** power


@check("Write the difference of two neighbouring means as a weighted sum of the single steps.")
@slip("The prices in an interval are not independent of each other.", lambda m: 1 / m)
@slip("That is the limit for large m. With m = 1 nothing is lost.", lambda m: 2 / 3)
@trials((1,), (2,), (5,), (30,))
def returns_averaging(m: int) -> float:
    return np.sum(np.convolve(np.ones(m), np.ones(m)) ** 2) / m**3


@check("Add up the 60 expected variances. Their distance from the long-run level shrinks by φ each day.")
@slip("That compares variances. The question is about standard deviations.", power=1)
@slip("The first of the 60 days is tomorrow, which has not yet decayed.", first=1)
def garch_square_root(first: int = 0, power: float = 0.5) -> float:
    return (9 / np.mean(1 + 8 * 0.95 ** np.arange(first, first + 60))) ** power


@check("Fit both models to r with their default settings, and compare their log-likelihoods.", tolerance=0.01)
@slip("The statistic is twice the gain in log-likelihood.", factor=1)
def garch_asymmetry(factor: float = 2) -> float:
    from replication.models import Garch  # only this exercise waits for the compiler

    r = sp500_returns()
    return factor * (Garch("gjr").fit(r).loglik - Garch().fit(r).loglik)


@check("The kurtosis is 3 E h² / (E h)². Square the recursion, take expectations, and solve for E h².")
@slip("The variance of z² is not 1 for a normal z.", surprise=1)
@slip("That is the excess over 3. Give the kurtosis itself.", less=3)
@trials((0.1, 0.85), (0.2, 0.5), (0.05, 0.94))
def garch_kurtosis(alpha: float, beta: float, surprise: float = 2, less: float = 0) -> float:
    return 3 / (1 - surprise * alpha**2 / (1 - (alpha + beta) ** 2)) - less


@check("The first day's variance is `first`. Add the log of the normal density over all days, that one too.")
@slip("A day's variance may use only the residuals before that day.", lag=0)
@slip("Keep the constant ln 2π, as the programs do.", two_pi=1)
@trials((noise(12, 1).to_numpy(), 0.1, 0.2, 0.7, 4.0), (noise(30, 2).to_numpy(), 0.3, 0.1, 0.5, 0.5))
def garch_start(
    e: np.ndarray,
    omega: float,
    alpha: float,
    beta: float,
    first: float,
    lag: int = 1,
    two_pi: float = 2 * np.pi,
) -> float:
    h = np.full(len(e), first)
    for t in range(1, len(e)):
        h[t] = omega + alpha * e[t - lag] ** 2 + beta * h[t - 1]
    return -0.5 * np.sum(np.log(two_pi * h) + e**2 / h)


@check(
    "Write the mean absolute error as a function of the constant, and minimise it numerically.",
    tolerance=0.005,
)
@slip("That constant minimises the squared error, not the absolute one.", squared=True)
def judging_shrink(squared: bool = False) -> float:
    r = sp500_returns()
    forecast = moving_average(r).loc["1991":].to_numpy()
    ratios = r.loc["1991":].to_numpy() ** 2 / forecast
    if squared:
        return np.average(ratios, weights=forecast**2)
    return np.quantile(ratios, 0.5, weights=forecast, method="inverted_cdf")


@check("A squared error is least at the mean, here the mean of √X. What is E|z| for a standard normal z?")
@slip("That is the ratio of the volatilities. The question is about variances.", lambda: np.sqrt(2 / np.pi))
def judging_volatility() -> float:
    return 2 / np.pi


@check(
    "The statistic's mean grows with the root of the number of days, and its variance stays 1.",
    tolerance=0.005,
)
@slip("With that many days the test rejects only half the time.", power=0.5)
@slip("The test is two-sided.", level=0.95)
@trials((1.2, 500), (-0.7, 1000), (0.4, 50))
def judging_power(statistic: float, n: int, power: float = 0.8, level: float = 0.975) -> float:
    return n * (scipy.stats.norm.ppf([level, power]).sum() / statistic) ** 2


@check("Find the counts at which the test rejects, and add their binomial probabilities at the true rate.")
@slip("The test also rejects when there are too few breaches.", one_sided=True)
@slip("That is the probability that the bank passes.", lambda: 1 - judging_year())
def judging_year(one_sided: bool = False) -> float:
    counts = np.arange(251)
    rejects = (kupiec_p(counts, 250) < 0.05) & (counts >= 3 * one_sided)
    return scipy.stats.binom.pmf(counts[rejects], 250, 0.02).sum()


def kupiec_p(counts: np.ndarray, days: int) -> np.ndarray:
    """For each count of breaches, the p-value of the test that their rate is 1%."""
    gain = scipy.stats.binom.logpmf(counts, days, counts / days) - scipy.stats.binom.logpmf(
        counts, days, 0.01
    )
    return scipy.stats.chi2.sf(2 * gain, 1)
