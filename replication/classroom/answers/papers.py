"""The answers for the five papers' chapters, in the book's order."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
import scipy

from replication.classroom.answers import check, moving_average, noise, slip, sp500_returns, trials, variances
from replication.classroom.answers.foundations import kupiec_p

# Klemelä


@check("The weights form a geometric series. What share do its first k terms have?", tolerance=0)
@slip("So many days fall just short of 90%.", lambda: np.floor(20 * np.log(10)))
def klemela_memory() -> float:
    return np.ceil(20 * np.log(10))


_NEIGHBOURHOOD = (noise(80, 1).to_numpy().reshape(40, 2), variances(40, 2).to_numpy(), np.array([0.5, -1.0]))


@check("Each row of x is one day. Find its squared distance to the point, and make the weights sum to one.")
@slip("The exponent has 2b² below the line.", spread=1)
@trials((*_NEIGHBOURHOOD, 0.2), (*_NEIGHBOURHOOD, 0.6), (*_NEIGHBOURHOOD, 2.0))
def klemela_limits(x: np.ndarray, y: np.ndarray, point: np.ndarray, b: float, spread: float = 2) -> float:
    return np.average(y, weights=np.exp(-np.sum((x - point) ** 2, axis=1) / (spread * b**2)))


@check("Add the expected variances of days 1 to H. The powers of φ form a geometric series.")
@slip("Tomorrow's variance is known, and enters in full.", first=1)
@trials((1, 3.0, 1.0, 0.9), (21, 4.0, 1.2, 0.96), (250, 0.5, 2.0, 0.98))
def klemela_month(days: int, tomorrow: float, long_run: float, phi: float, first: int = 0) -> float:
    return np.sum(long_run + phi ** np.arange(first, first + days) * (tomorrow - long_run))


@check("Set the variance of the weighted mean equal to that of a plain mean of k outcomes.")
@slip("The weights that you are given need not sum to one.", lambda weights: 1 / (weights @ weights))
@trials((np.ones(8) / 8,), (variances(50, 1).to_numpy(),), (np.array([5.0, 1.0, 0.0]),))
def klemela_neighbours(weights: np.ndarray) -> float:
    return weights.sum() ** 2 / (weights @ weights)


@check(
    "Change the returns from some day on, and see which forecasts move. The first few may be missing.",
    tolerance=0,
)
@slip("A forecast that uses its own day gets past you. Compare that day too.", own_day=False)
@trials(
    (lambda r: (r**2).rolling(20).mean().shift(), noise(500, 3)),
    (lambda r: (r**2).rolling(20).mean(), noise(500, 3)),
    (lambda r: ((r - r.mean()) ** 2).rolling(20).mean().shift(), noise(500, 3)),
    (lambda r: (r**2).expanding().mean().shift(), noise(500, 3)),
)
def klemela_leak(forecaster: Callable[[pd.Series], pd.Series], r: pd.Series, own_day: bool = True) -> bool:
    day = len(r) // 2
    changed = r.where(np.arange(len(r)) < day, r + 10)
    return not forecaster(r).iloc[: day + own_day].equals(forecaster(changed).iloc[: day + own_day])


@check(
    "For each sample keep the lowest statistic of all periods. Cumulative sums make that quick.",
    tolerance=0.12,
)
@slip("Only a statistic below the critical value is red: the test is one-sided.", tails=2)
@cache
def klemela_map(tails: int = 1) -> float:
    steps = np.random.default_rng(0).standard_normal((20_000, 50))  # each is the scaled sum of 50 days
    walks = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
    red = np.zeros(len(walks), dtype=bool)
    for length in range(5, 51):
        ratios = (walks[:, length:] - walks[:, :-length]) / np.sqrt(length)
        red |= (np.abs(ratios) if tails == 2 else -ratios).max(axis=1) > 2.326
    return red.mean()


# Pan


@check("Expand the square, take expectations, and ask which mean the recursion leaves unchanged.")
@slip("The shift multiplies the forecast's own volatility, so it feeds back.", lambda kappa: 1 + kappa**2)
@trials((0.0,), (0.2,), (0.5,), (0.8,))
def pan_level(kappa: float) -> float:
    return 1 / (1 - kappa**2)


@check("Subtracting the same number from every record leaves the weights as they are.")
@slip("A lower record must get the larger weight.", sign=1)
@trials((np.array([0.3, 0.1, 0.9]), 1.0), (np.array([2.00002, 2.00001, 2.00003]) / 1e3, 1e8))
def pan_units(record: np.ndarray, tau: float, sign: int = -1) -> np.ndarray:
    return scipy.special.softmax(sign * tau * record)


@check("Scale SciPy's t quantile to unit variance, subtract the normal one, and look for the root.")
@slip("The probability lies in the lower tail.", lambda: 1 - pan_risk_crossing())
def pan_risk_crossing() -> float:
    def gap(p: float) -> float:
        return scipy.stats.t.ppf(p, 4) * np.sqrt(1 / 2) - scipy.stats.norm.ppf(p)

    return scipy.optimize.brentq(gap, 0.001, 0.2)


@check(
    "What happens to the volatility, and what to each past standardized return?", labels=("empirical", "t")
)
@slip("The past residuals are divided by the biased volatilities too.", lambda: (2, 2))
@slip("A quantile scales with the volatility, not with the variance.", lambda: (1, 4))
def pan_risk_bias() -> tuple[float, float]:
    return 1, 2


def _loglik(theta: np.ndarray) -> float:
    return -50 * np.log(theta[0] + 1e-5 * theta[1]) - 1e-4 / theta[0] + 20 * theta[1] * theta[2]


@check(
    "Move a parameter up and down by a tiny share of itself, and divide by twice that share.", tolerance=0.01
)
@slip("Those are the plain derivatives. Multiply each by its parameter.", relative=False)
@trials((_loglik, np.array([1e-6, 0.1, 0.8])), (_loglik, np.array([5e-6, 0.3, 0.5])))
def pan_audit_slopes(
    loglik: Callable[[np.ndarray], float], theta: np.ndarray, relative: bool = True
) -> np.ndarray:
    steps = 1e-6 * np.diag(theta)
    changes = np.array([loglik(theta + step) - loglik(theta - step) for step in steps]) / 2e-6
    return changes if relative else changes / theta


_ERRORS = pd.DataFrame({column: variances(300, column) ** 4 for column in range(4)})


@check("Take rolling sums of 60 rows, shift them by the lag, and pick each day's least.")
@slip("With lag=0 the window ends on the day itself.", stale=1)
@trials((_ERRORS, 0), (_ERRORS, 1))
def pan_audit_slip(errors: pd.DataFrame, lag: int, stale: int = 0) -> float:
    values = errors.to_numpy()
    ends = {day: day + 1 - lag - stale for day in range(100, len(values))}
    return sum(values[day, values[end - 60 : end].sum(axis=0).argmin()] for day, end in ends.items())


# Marmdal and Törnqvist


@check("Subtract one criterion from the other, so that the likelihood cancels.", tolerance=0)
@slip("The table does not show every parameter that was estimated.", lambda: 5)
def marmdal_count() -> int:
    return round(1792 * (3.3836 - 3.3591) / (np.log(1792) - 2))


@check("In per cent, every log variance is larger by the same constant. Put that into both sides.")
@slip("Returns grow by 100, so variances grow by more.", growth=100)
@slip("Yesterday's log variance moves too.", lambda omega, beta: omega + np.log(1e4))
@trials((-0.3, 0.95), (-1.0, 0.8))
def marmdal_percent(omega: float, beta: float, growth: float = 1e4) -> float:
    return omega + (1 - beta) * np.log(growth)


@check("By symmetry, integrate over the positive half and double. Substitute v = 1 + z²/(ν − 2).")
@slip("Scale the t distribution to variance one.", scaled=False)
@trials((3.3,), (5.0,), (30.0,))
@cache
def marmdal_size(nu: float, scaled: bool = True) -> float:
    law = scipy.stats.t(nu)
    return law.expect(abs) / (law.std() if scaled else 1)


@check(
    "For each lag, divide the squared sum of the products by the sum of their squares. Then add.",
    tolerance=0.03,
)
@slip("That statistic still takes the variance to be constant.", robust=False)
def marmdal_robust_box(robust: bool = True) -> float:
    x = sp500_returns().to_numpy()
    x = x - x.mean()
    products = [x[lag:] * x[:-lag] for lag in range(1, 11)]
    terms = [each.sum() ** 2 / (each @ each if robust else (x @ x) ** 2 / len(x)) for each in products]
    return scipy.stats.chi2.sf(sum(terms), 10)


@check("Only exp(α|z| + γz) is random. Take rises and falls apart, and complete the square in each.")
@slip("The mean of an exponential is more than the exponential of the mean.", shocks=False)
@trials((2.0, 0.02, 0.3, -0.15, 0.95), (0.5, -0.1, 0.6, 0.2, 0.8))
def marmdal_two_days(
    h_next: float, omega: float, alpha: float, gamma: float, beta: float, shocks: bool = True
) -> float:
    z = np.linspace(-10, 10, 4001)
    lift = np.exp(alpha * (np.abs(z) - np.sqrt(2 / np.pi)) + gamma * z)
    return np.exp(omega) * h_next**beta * (np.trapezoid(lift * scipy.stats.norm.pdf(z), z) if shocks else 1)


@check("Cut the daily differences of the losses into blocks of 50, and look at each block's sign.")
@slip("That is the share of blocks that the better forecast wins.", lambda: 1 - marmdal_audit_window())
def marmdal_audit_window() -> float:
    r = sp500_returns()
    slow, fast = (moving_average(r, decay).loc["1991":] for decay in (0.94, 0.8))
    gain = (np.log(fast / slow) + r.loc["1991":] ** 2 * (1 / fast - 1 / slow)).to_numpy()
    return np.mean(gain[: len(gain) // 50 * 50].reshape(-1, 50).mean(axis=1) < 0)


# Sarrafshirazi


@check("The two semivariances add up to the realized variance. Bipower variation has one term fewer.")
@slip("Bipower variation needs its factor of π/2.", scale=1)
@trials((noise(12, 1).to_numpy(),), (noise(288, 2).to_numpy() / 5,))
def sarrafshirazi_measures(r: np.ndarray, scale: float = np.pi / 2) -> dict[str, float]:
    rises, falls = np.maximum(r, 0), np.minimum(r, 0)
    bipower = scale * np.abs(r[1:] * r[:-1]).sum()
    return {"rv": r @ r, "rs_plus": rises @ rises, "rs_minus": falls @ falls, "bv": bipower}


@check("In the long run every day, and so every average of days, has the same mean.")
@slip("The regressors have that mean too, not zero.", lambda constant, slopes: constant)
@trials((0.2, np.array([0.3, 0.4, 0.2])), (1.5, np.array([0.5, 0.0, 0.1])))
def sarrafshirazi_long_run(constant: float, slopes: np.ndarray) -> float:
    return constant / (1 - np.sum(slopes))


@check("Write J⁻ in terms of the other three regressors, substitute, and collect terms.")
@slip("The slopes on the semivariances change as well.", lambda plus, minus, jump: (plus, minus, -jump))
@trials((0.2, 0.5, -0.7), (1.1, -0.3, 0.4))
def sarrafshirazi_other_jump(plus: float, minus: float, jump: float) -> tuple[float, float, float]:
    return plus + jump, minus - jump, -jump


@check("Multiply the regressor by the residual, and add up that product's autocorrelations at all lags.")
@slip("That is the rule for a mean. Here the regressor's correlation fades too.", np.sqrt)
@slip("That is the factor for the variance.", lambda days: (2 * days**2 + 1) / (3 * days))
@trials((1,), (7,), (30,), (90,))
def sarrafshirazi_spurious(days: int) -> float:
    return np.sqrt(np.sum((1 - np.abs(np.arange(1 - days, days)) / days) ** 2))


@check("Take a rolling sum, and date it by the first day that it forecasts.")
@slip("The sum must end on the day before the forecast's date.", lag=0)
@slip("The target is a sum over days, so the forecast must be one too.", summary="mean")
@trials((variances(200, 1), 7), (variances(200, 2), 90))
def sarrafshirazi_audit_naive(rv: pd.Series, days: int, lag: int = 1, summary: str = "sum") -> pd.Series:
    return rv.rolling(days).agg(summary).shift(lag)


# Fiszeder, Małecka and Molnár


@check("Solve ρ(z²) = 0.8a. There is one root on each side of z = 1.")
@slip("Those are the limits for z². Give them for |z|.", power=1)
@slip("The weight starts to fall at 0.8a, not at a.", threshold=4.474)
def fiszeder_models_ignored(threshold: float = 0.8 * 4.474, power: float = 0.5) -> list[float]:
    at = -2 * np.pi * np.exp(-2 * threshold)
    return [(-scipy.special.lambertw(at, branch).real) ** power for branch in (0, -1)]


_RANGES = np.array([0.5, 3.0, 40.0, 1.0, 9.0])


@check("Start the list with 1, and add one variance for each range. The bound uses the latest variance.")
@slip("A very large shock is not capped: it keeps the share `cut` of its size.", capped=True)
@trials((_RANGES, 0.05, 0.2, 0.7, 2.23, 0.3), (_RANGES, 0.05, 0.2, 0.7, 2.23, 1.0))
def fiszeder_models_cut(
    ranges: np.ndarray, omega: float, alpha: float, beta: float, k: float, cut: float, capped: bool = False
) -> list[float]:
    h = [1.0]
    for shock in ranges:
        h.append(omega + alpha * min(shock, max(k * h[-1], 0 if capped else cut * shock)) + beta * h[-1])
    return h


@check("Replace z² by z²/h, differentiate in ln h at h = 1, and set the expectation for a normal z to zero.")
@slip("That is right if z has the t distribution. Here z is normal.", lambda: 1)
@slip("That is the expectation. The constant has to undo it.", lambda: 1 / fiszeder_models_constant())
def fiszeder_models_constant() -> float:
    return 1 / scipy.stats.norm.expect(lambda z: 5 * z**2 / (2 + z**2))


@check("Shift the instrument, drop the first day, and do not subtract the means from the moments.")
@slip("An instrument must be known before the day whose loss it predicts.", lag=0)
@trials((noise(60, 1) + 0.4, noise(60, 6)), (noise(60, 2) + 0.4, noise(60, 7)))
def fiszeder_variance_instrument(d: pd.Series, instrument: pd.Series, lag: int = 1) -> float:
    moments = np.column_stack([d, d * instrument.shift(lag)])[lag:]
    return np.sum(moments @ np.linalg.lstsq(moments, np.ones(len(moments)))[0])


@check("The p-value depends only on the count, so try every count. The test is two-sided.", tolerance=0)
@slip("One more count fits, on the other side of the expected number.", lambda: fiszeder_risk_count()[-1])
def fiszeder_risk_count() -> np.ndarray:
    tried = np.arange(1, 60)
    return tried[kupiec_p(tried, 1067).round(3) == 0.005]


@check("Expand the square, take expectations, and differentiate in |q|.")
@slip("Only a fall breaches the value at risk.", tails=2)
@slip("The loss divides by |q|, which moves its minimum.", size=np.sqrt(2 / np.pi))
def fiszeder_risk_c2(tails: int = 1, size: float = 1) -> float:
    return tails * scipy.stats.norm.cdf(-size)


@check("This is a regression through the origin. What is the dependent variable?")
@slip("That is the constant that QLIKE asks for.", lambda forecast, proxy: (proxy / forecast).mean())
@trials((variances(100, 1), variances(100, 6)), (variances(100, 2), variances(100, 7)))
def fiszeder_audit_constant(forecast: pd.Series, proxy: pd.Series) -> float:
    return (forecast / proxy).sum() / ((forecast / proxy) ** 2).sum()
