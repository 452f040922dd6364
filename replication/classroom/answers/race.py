"""The answers for the closing race."""

import numpy as np
import pandas as pd

from replication.classroom.answers import check, slip, sp500_ranges, trials, variances


def _regressors(rv: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({days: rv.rolling(days).mean().shift() for days in (1, 5, 22)}).dropna()


@check("First find the constant forecast with the least mean QLIKE, and then put it into the loss.")
@slip(
    "That is the second-order approximation. The exact answer is as short.",
    lambda levels: np.var(levels) / np.mean(levels) ** 2 / 2,
)
@trials((np.array([7, 7, 7, 7, 7, 3, 4.0]),), (np.array([1, 2, 3, 4, 5, 6, 20.0]),))
def race_weekdays(levels: np.ndarray) -> float:
    return np.log(np.mean(levels)) - np.mean(np.log(levels))


@check(
    "Multiply each row, the constant too, by the root of its weight. Give the constant first.",
    tolerance=0.03,  # two decimal places leave the constant one significant digit
)
@slip("Those are the ordinary least-squares coefficients.", power=0)
@slip("The weight belongs to the squared residual, so a row is multiplied by its root.", power=2)
@slip("The weight is from the day before. The day's own value would bias the fit.", lag=0)
def race_weights(power: float = 1, lag: int = 1) -> np.ndarray:
    rv = sp500_ranges()
    x = _regressors(rv).loc[:"2005"]
    x.insert(0, "constant", 1.0)
    root = rv.shift(lag)[x.index] ** (-power / 2)
    return np.linalg.lstsq(x.mul(root, axis=0), rv[x.index] * root)[0]


@check("Take logarithms of the averages, not averages of the logarithms, and fit on the days to 2005 only.")
@slip("The exponential of the fitted logarithm is a median, which is below the mean.", share=0)
@slip("The correction is half the residual variance.", share=1)
def race_log_har(share: float = 0.5) -> pd.Series:
    rv = sp500_ranges()
    x = np.log(_regressors(rv)).assign(constant=1.0)
    y = np.log(rv[x.index]).loc[:"2005"]
    fitted = x @ np.linalg.lstsq(x.loc[:"2005"], y)[0]
    return np.exp(fitted + share * (y - fitted).var()).loc["2006":]


@check("Take the expanding mean of the ratios of target to forecast, and move it on by a day.")
@slip("A day's factor includes that day's own target.", lag=0)
@slip(
    "One factor for the whole sample uses the future.",
    lambda forecast, target: forecast * (target / forecast).mean(),
)
@trials((variances(50, 1), 2 * variances(50, 2)))
def race_level(forecast: pd.Series, target: pd.Series, lag: int = 1) -> pd.Series:
    return forecast * (target / forecast).expanding().mean().shift(lag)


@check("Which mean f of the forecasts makes the mean of X/fₖ equal to X/f, whatever X is?")
@slip("With the arithmetic mean, the terms in X do not cancel.", power=1)
@trials((np.array([1.0, 2.0, 6.0]),), (np.array([0.5, 0.6, 0.7, 3.0]),))
def race_harmonic(forecasts: np.ndarray, power: int = -1) -> float:
    ratios = np.mean(forecasts**power) ** power / forecasts
    return np.mean(ratios - np.log(ratios) - 1)
