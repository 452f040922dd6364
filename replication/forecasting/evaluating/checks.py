"""The checks to make before believing a table of losses: units, timing, a single day, and a placebo."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from replication.forecasting.scoring import LOSSES, Tails

Losses = Mapping[str, pd.DataFrame]
OTHER_UNITS = 4  # times too large or too small
USUAL_MULTIPLES = {
    1e4: "per cent against decimals, squared",
    252: "a year's variance against a day's",
    100: "per cent against decimals",
}
SHRINK = 0.9
ON_TIME = "is seen to know its own day, or to sit a day late."


class Check(NamedTuple):
    """What one check found. ``code`` is stable; ``columns`` are those at fault, and empty if it passed."""

    code: str
    columns: tuple[str, ...]
    message: str

    @property
    def passed(self) -> bool:
        return not self.columns


def of_forecasts(
    actual: pd.Series, forecasts: pd.DataFrame, losses: Losses, benchmark: str, horizon: int
) -> list[Check]:
    """What each check of the variance forecasts found."""
    found = _or_passed(
        _units(actual, forecasts), "units", f"The forecasts are in the units of {actual.name}."
    )
    found += _or_passed(_timing(actual, forecasts, horizon), "timing", f"No forecast {ON_TIME}")
    if forecasts.shape[1] > 1:
        found += _or_passed(_one_day(losses, horizon), "one-day", "No single day decides the winner.")
        tried = " or ".join(name.upper() for name, daily in losses.items() if benchmark in daily)
        level = f"{benchmark} times {SHRINK} does not earn half of any lead over it, on {tried}."
        found += _or_passed(_placebo(actual, forecasts, losses, benchmark), "placebo", level)
    return found


def of_tails(returns: pd.Series, tails: Tails, p: float, horizon: int) -> list[Check]:
    """What each check of the values at risk found."""
    found = _or_passed(
        _tail_units(returns, tails, p), "units", f"Each VaR is in the units of {returns.name}."
    )
    if horizon == 1:  # the square of a longer return is not a sum of its days' squares
        moves = returns.abs().rename(f"the size of {returns.name}")
        sizes = pd.DataFrame({name: -tail["quantile"] for name, tail in tails.items()})
        found += _or_passed(_timing(moves, sizes, 1), "timing", f"No VaR {ON_TIME}")
    return found


def _or_passed(found: Iterator[Check], code: str, passed: str) -> list[Check]:
    return list(found) or [Check(code, (), passed)]


def _size(name: str, outcome: pd.Series, ratio: float) -> Iterator[Check]:
    """Is a column in other units, if it is ``ratio`` times what the ``outcome`` calls for?"""
    if ratio > 0 and not 1 / OTHER_UNITS < ratio < OTHER_UNITS:
        times = max(ratio, 1 / ratio)
        said = f"it is {times:,.0f} times too {'large' if ratio > 1 else 'small'}"
        usual = [cause for size, cause in USUAL_MULTIPLES.items() if 1 / 1.55 < times / size < 1.55]
        said += f", as with {usual[0]}" if usual else ""
        yield Check("units", (name,), f"{name} is not in the units of {outcome.name}: {said}.")


def _elasticity(actual: pd.Series, forecast: pd.Series) -> tuple[float, float]:
    """Bounds on the power of the forecast with which the outcome grows, from the forecast's ten deciles."""
    tenth = np.ceil(10 * forecast.rank(pct=True))
    means = pd.concat([forecast, actual], axis=1).groupby(tenth).mean()
    if len(means) < 10 or not (means > 0).all(axis=None):
        return 0, np.inf
    said, seen = np.log(means).to_numpy().T
    (slope, _), covariance = np.polyfit(said, seen, 1, cov=True)
    reach = 2.3 * np.sqrt(covariance[0, 0])
    return slope - reach, slope + reach


def _units(actual: pd.Series, forecasts: pd.DataFrame) -> Iterator[Check]:
    """Is each forecast of the outcome's size, and a variance if that is one?"""
    for name, forecast in forecasts.items():
        (least, most), ratio = _elasticity(actual, forecast), forecast.mean() / actual.mean()
        rooted = np.sqrt(forecast.clip(lower=0)).mean() / actual.mean()
        if least > 1.4:
            said = f"{name} looks like a volatility: {actual.name} grows about as its square does, or faster."
            yield Check("volatility", (name,), said)
        elif most < 0.65 and ratio > 0 and abs(np.log(rooted)) < min(0.2, abs(np.log(ratio))):
            said = f"{name} looks like a variance, and {actual.name} like a volatility"
            yield Check("volatility", (name,), f"{said}: its square root fits better.")
        else:
            yield from _size(name, actual, ratio)
        if (low := forecast <= 0).any():
            days = f"{low.sum():,} of the days, first on {low.idxmax():%Y-%m-%d}"
            yield Check("not-positive", (name,), f"{name} is zero or negative on {days}, so it has no QLIKE.")


def _tail_units(returns: pd.Series, tails: Tails, p: float) -> Iterator[Check]:
    """Is each value at risk of the size of the returns' own quantile, with its shortfall beyond it?"""
    for name, tail in tails.items():
        yield from _size(name, returns, tail["quantile"].mean() / returns.quantile(p))
        if "shortfall" in tail and (count := int((tail["shortfall"] > tail["quantile"]).sum())):
            said = f"The shortfall of {name} is smaller than that VaR on {count:,} of the days"
            yield Check("shortfall", (name,), f"{said}, so it is not tested.")


def _changes(values: pd.Series) -> pd.Series:
    """The ranks of a series' relative changes, which a zero or a wild day cannot distort."""
    return (values.diff() / (values.abs() + values.abs().shift())).rank()


def _timing(actual: pd.Series, forecasts: pd.DataFrame, horizon: int) -> Iterator[Check]:
    """A forecast moves with the newest outcome that it has seen, which should be ``horizon`` rows back."""
    moves = _changes(actual)
    earlier = pd.DataFrame({lag: moves.shift(lag) for lag in range(-1, horizon + 3)})
    for name, forecast in forecasts.items():
        if (own := _changes(forecast)).nunique() < 3:
            continue
        alike = earlier.corrwith(own)
        lag = int((alike >= 0.75 * alike.max()).idxmax())
        if alike[lag] < max(0.2, 4 / np.sqrt(len(actual)), 1.5 * alike[horizon]):
            continue
        rows = "one row" if abs(lag - horizon) == 1 else f"{abs(lag - horizon)} rows"
        evidence = (
            f"Its changes follow those of {actual.name} {rows} {'sooner' if lag < horizon else 'later'} "
            f"than they should, with a correlation of {alike[lag]:.2f} against {alike[horizon]:.2f}."
        )
        if lag < horizon:
            yield Check("look-ahead", (name,), f"{name} seems to know the day that it forecasts. {evidence}")
        elif lag > horizon:
            yield Check("late", (name,), f"{name} seems to sit {rows} late, which handicaps it. {evidence}")


def _one_day(losses: Losses, horizon: int) -> Iterator[Check]:
    """Does the winner on each loss stay the winner without its best day against any one rival?"""
    for loss, daily in losses.items():
        if daily.shape[1] < 2:
            continue
        winner = daily.sum().idxmin()
        leads = daily.drop(columns=winner).sub(daily[winner], axis=0)
        stretches = leads.rolling(horizon, 1).sum()  # one day is in this many overlapping targets
        left = leads.sum() - stretches.max()
        if left.min() < 0:
            rival = left.idxmin()
            day = f"{stretches[rival].idxmax():%Y-%m-%d}"
            without = day if horizon == 1 else f"the {horizon} rows to {day}"
            said = f"without {without}, {rival} beats {winner}"
            yield Check("one-day", (winner,), f"The ranking on {loss.upper()} is one day's doing: {said}.")


def _placebo(actual: pd.Series, forecasts: pd.DataFrame, losses: Losses, benchmark: str) -> Iterator[Check]:
    """Does merely lowering the benchmark earn half of the winner's lead over it, on a robust loss?"""
    for name, daily in losses.items():
        if benchmark not in daily:
            continue
        means = daily.mean()
        lead = means[benchmark] - means.min()
        gain = means[benchmark] - LOSSES[name](actual, SHRINK * forecasts[benchmark]).mean()
        if lead > 0 and gain >= lead / 2:
            said = (
                f"{benchmark} times {SHRINK} also beats {benchmark} on {name.upper()}, by {gain / lead:.0%} "
                f"of the lead of {means.idxmin()}. That lead may be a matter of level, and not of timing."
            )
            yield Check("placebo", (means.idxmin(),), said)
