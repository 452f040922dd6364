"""Whether a series is what it is taken for, by its name and its values, and what may be wrong with it."""

import numpy as np
import pandas as pd

from replication._support.wording import counted
from replication.data.reading.names import in_basis_points, key, speaks_of_rates, suggests
from replication.data.reading.prices import Log
from replication.data.reading.rows import Main
from replication.data.reading.table import Column
from replication.errors import InputError

JUDGED, FEWEST = 5000, 30
# A realized variance changes by about 45% on a typical day, and its square root by 22%; the VIX by 4%.
# A young coin can be as wild, but its changes add up: over ten days they come to three times one day's.
WILD, ADDS_UP = 0.13, 2.1
# On a typical day a currency's gross return is 0.3% from 1 and a share index's 0.5%. Tether's price is 0.06%
# from it, and younger pegs stray further: a column that is named as a price gets the wider margin.
PEGGED, PEGGED_BY_NAME = 0.0015, 0.005
ADVICE = {
    "returns": ("returns", "give --input returns"),
    "variance": ("a variance or a volatility", "give --input variance"),
    "levels": ("a yield or a spread", "give --input levels to model its changes"),
    "log-prices": ("a log price", "give --input log-prices"),
    "profits": (
        "profits and losses",
        "divide each by the position's value the day before and give --input returns, "
        "or give their running total with --input levels --units points",
    ),
}
# Per cent a day. No asset's returns are typically so large: they are money, or else basis points.
MONEY = 20
WILDEST = 1000  # nor are they typically so many basis points
# A run of unchanged days is doubted from these lengths, at the end and elsewhere, if it is this unlikely.
LAST_RUN, ANY_RUN, SELDOM = 3, 10, 1e-4
# New shares for old. Reverse splits are their inverses, from three for two upward.
RATIOS = [(11, 10), (6, 5), (5, 4), (4, 3), (7, 5), (3, 2), (5, 3), (5, 2)]
RATIOS += [(n, 1) for n in (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50, 100)]
RATIOS += [(old, new) for new, old in RATIOS if new >= 1.5 * old]
NEIGHBOURS = 15
# In multiples of the median move nearby, on whichever side is the wilder: a crash leaves a storm behind it
# and a split does not. The smallest splits are the size of ordinary bad news, and must stand out more.
STANDS_OUT, SMALL_STANDS_OUT, LEFT_OVER = 7, 14, 4.5


def check_price(values: pd.DataFrame, main: Main, log: Log, *, chosen: bool, title: str) -> None:
    """Refuse a series that is plainly no price, and note a doubt. ``chosen``: the caller named the column."""
    column, series = main.column, values[main.role].iloc[-JUDGED:]
    series = series[np.isfinite(series)]
    judged = len(series) >= FEWEST and series.nunique() > 2
    forgets = judged and _memory(series) < 0.25 + 1 / len(series) ** 0.5
    negative = series < 0
    label, named = column.label, suggests(column.label)
    if named == "profits" and (negative.any() or not chosen):
        raise _refusal(label, named, "its name says so", or_prices=not negative.any())
    if series[negative].nunique() > 2 and negative.mean() > 0.05:  # one value, repeated, is a code for a gap
        evidence = f"{negative.mean():.0%} of its values are negative, the first in row {negative.idxmax()}"
        if negative.mean() > 0.2 and (forgets or len(series) < FEWEST):
            raise _refusal(label, "profits" if series.abs().mean() > MONEY else "returns", evidence)
        if named == "log-prices" or not log.drop_bad or negative.mean() > 0.5:
            if main.role == "adjusted" and "close" in values and (values["close"] > 0).all():
                raise InputError(
                    f"{label} is no price, as when dividends have been subtracted from it: {evidence}; "
                    "give --column Close for the unadjusted close, or --start after the last of them"
                )
            if column.role in ("close", "adjusted") and not negative.iloc[-FEWEST:].any():
                evidence += " (if dividends have been subtracted from it, give --start after the last)"
            raise _refusal(label, "log-prices" if named == "log-prices" else "levels", evidence)
    if named == "levels" and (series <= 0).any() and not log.drop_bad:
        raise _refusal(label, "levels", f"its name says so, and row {(series <= 0).idxmax()} is not positive")
    if main.percent:
        raise _refusal(label, "returns" if forgets else "levels", "it is written in per cent")
    positive, ranged = series[series > 0], "high" in values
    if not ranged and _wild(positive):
        raise _refusal(label, "variance", "it leaps up and down from day to day", or_prices=True)
    if not ranged and forgets and abs(positive.median() - 1) < 0.02 and _continuous(positive):
        margin = PEGGED_BY_NAME if column.role in ("close", "adjusted") else PEGGED
        if (positive - positive.median()).abs().median() > margin:
            if not chosen:
                evidence = "each value is near 1 and unrelated to the last"
                raise _refusal(label, "returns", evidence, or_prices=True)
            named = "returns"
    if named in ("variance", "log-prices") and not chosen:
        raise _refusal(label, named, "its name says so", or_prices=True)
    if not named and series.median() < 30 and any(map(speaks_of_rates, [title, column.name, *column.above])):
        named = "levels"
    if named:
        what, advice = ADVICE[named]
        said = f"{label} is read as a price. If it is {what}, {advice}; if not, --input prices."
        log.doubt("not-a-price", said)


def check_returns(series: pd.Series, column: Column) -> None:
    """Refuse sums of money, where returns of no stated units were promised.

    Only the name can tell basis points from them: the profits on a position of 10,000 are the same numbers.
    """
    named = suggests(column.label) == "profits"
    most = WILDEST if column.role == "return" and key(column.name) != "change" else MONEY
    large = (series < 0).any() and series[series != 0].abs().mean() > most
    if named or (large and not in_basis_points(column.name)):
        what, advice = ADVICE["profits"]
        evidence = "its name says so" if named else f"a typical value is {series.abs().mean():,.0f}"
        raise InputError(
            f"{column.label} looks like {what}, not returns: {evidence}; {advice}. "
            "If they are returns, give their --units, such as basis-points"
        )


def check_history(series: pd.Series, times: pd.Series, label: str, log: Log, *, intraday: bool) -> None:
    """Doubt the stretches of a series, oldest first and indexed by row, that no market would give."""
    if (series.diff() ** 2).sum() > 2 * (series.sort_index().diff() ** 2).sum():
        log.doubt(
            "misplaced-dates",
            f"The rows are out of order, and {label} jumps about once they are sorted by date. "
            "Some dates may be mistyped, or have their day and month exchanged.",
        )
    dated = series.set_axis(pd.DatetimeIndex(times).tz_localize(None))
    _frozen(dated.groupby(dated.index.normalize()).last(), label, log)
    _coarser(dated.index, pd.Timedelta(hours=20 if intraday else 120), log)


def _runs(flags: np.ndarray) -> list[tuple[int, int]]:
    """For flags on the steps between rows, the rows at which each run of them starts and ends."""
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False]))
    return list(zip(edges[::2], edges[1::2], strict=True))


def _way_round(days: pd.DatetimeIndex, first: int, last: int) -> str:
    """The option that keeps the longer side of a run."""
    if first >= len(days) - 1 - last:
        return f"--end {days[first]:%Y-%m-%d}"
    return f"--start {days[last]:%Y-%m-%d}"


def _frozen(daily: pd.Series, label: str, log: Log) -> None:
    same, days = np.diff(daily) == 0, daily.index

    def doubted(first: int, last: int) -> bool:
        chance = ((same.sum() - (last - first) + 1) / (len(same) - (last - first) + 2)) ** (last - first)
        if last == len(same):
            return last - first >= LAST_RUN and chance < SELDOM
        return last - first >= ANY_RUN and chance * len(same) < SELDOM

    for first, last in [run for run in _runs(same) if doubted(*run)][-3:]:
        log.doubt(
            "frozen",
            f"{label} stays at {daily.iloc[first]:g} for {last - first} days, {days[first + 1]:%Y-%m-%d} to "
            f"{days[last]:%Y-%m-%d}, which makes the volatility too low. If trading had stopped, or the rows "
            f"were filled in, give {_way_round(days, first, last)}.",
            days[first + 1 : last + 1].date,
        )


def _coarser(times: pd.DatetimeIndex, too_long: pd.Timedelta, log: Log) -> None:
    """Weekly rows among daily ones, or daily rows among intraday ones."""
    runs = [(first, last) for first, last in _runs(np.diff(times) >= too_long) if last - first >= LAST_RUN]
    if runs:
        first, last = runs[0][0], runs[-1][1]
        apart = counted(round((times[runs[-1][0] : last + 1].diff().median()) / pd.Timedelta(days=1)), "day")
        log.doubt(
            "mixed-frequency",
            f"Between {times[first]:%Y-%m-%d} and {times[last]:%Y-%m-%d} there are rows about {apart} apart, "
            f"which the models take for ordinary bars; give {_way_round(times, first, last)}.",
            [day for first, last in runs for day in times[first + 1 : last + 1].date],
        )


def check_decimals(close: pd.Series, label: str, log: Log) -> None:
    """Doubt a close that is a power of ten away from the closes on both sides, or on its only side."""
    moves = np.diff(np.log10(close.where(close > 0)))
    tens = np.where(np.abs(moves - moves.round()) < 0.1, moves.round(), 0)
    slipped = (np.r_[-tens[:1], tens] == np.r_[-tens, tens[-1:]]) & (np.r_[tens[:1], tens] != 0)
    if slipped.any() and np.nanmean(np.abs(moves) > 0.3) < 0.05:  # a price of a few ticks leaps all the time
        day = close.index[slipped][-1]
        log.doubt(
            "slipped-decimal",
            f"{label} is {close[day]:g} on {day:%Y-%m-%d}, a power of ten away from the prices next to it. "
            "If its decimal mark has slipped, correct the file.",
            sorted(set(close.index[slipped].date)),
        )


def likely_splits(bars: pd.DataFrame) -> dict[pd.Timestamp, tuple[int, int]]:
    """The days on which the price steps by about a split's ratio and stays there, with that ratio."""
    moves = np.log(bars["close"]).diff()
    sizes = moves.abs().where(moves != 0)
    sides = (each.shift().rolling(NEIGHBOURS, min_periods=3).median() for each in (sizes, sizes[::-1]))
    usual = pd.concat(sides, axis=1).max(axis=1).fillna(sizes.median())
    # After a split the whole bar is on the new scale. A real fall mostly happens within the day's range.
    reach = np.log(bars["high"] / bars["low"]).fillna(0) if "high" in bars else 0
    undone = [(moves + moves.shift(lag)).abs() < sizes / 2 for lag in (1, -1)]
    suspects = (sizes > STANDS_OUT * usual) & (reach < 0.7 * sizes) & ~undone[0] & ~undone[1]
    steps = np.log([old / new for new, old in RATIOS])
    found = {}
    for day in moves.index[suspects]:
        nearest = int(np.abs(steps - moves[day]).argmin())
        step = abs(steps[nearest])
        fits = abs(steps[nearest] - moves[day]) < min(LEFT_OVER * usual[day], step / 4)
        if fits and (step > 0.2 or sizes[day] > SMALL_STANDS_OUT * usual[day]):
            found[day] = RATIOS[nearest]
    return found


def _memory(series: pd.Series) -> float:
    ranks = series.rank().to_numpy() - (len(series) + 1) / 2
    return float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))


def _continuous(series: pd.Series) -> bool:
    """A penny stock that bounces between a few ticks is not."""
    return series.nunique() > min(20, len(series) / 2)


def _wild(series: pd.Series) -> bool:
    if len(series) < FEWEST or not _continuous(series):
        return False
    changes = np.log(series).diff().dropna()
    if changes.abs().median() <= WILD:
        return False
    tick = np.diff(np.unique(series)).min()
    adds_up = np.log(series).diff(10).abs().mean() >= ADDS_UP * changes.abs().mean()
    return bool(_memory(changes) < -0.1 and not adds_up and series.diff().abs().median() > 2.5 * tick)


def _refusal(label: str, kind: str, evidence: str, *, or_prices: bool = False) -> InputError:
    what, advice = ADVICE[kind]
    otherwise = ", or --input prices if it is a price" if or_prices else ""
    return InputError(f"{label} looks like {what}, not prices: {evidence}; {advice}{otherwise}")
