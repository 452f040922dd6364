"""From what was read to what the models read: daily returns, ranges and realized measures, in per cent.

What is valid but can mislead a model is pointed out, never repaired.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from replication._support.wording import counted
from replication.data.bars import bar_length, daily_bars, day_offset, split_days
from replication.data.calendar import LONGEST_CLOSURE, days_a_year, next_day, trades_weekends
from replication.data.reading import Doubt, Prices, read_prices
from replication.data.reading.doubts import likely_splits
from replication.data.reading.reader import NO_OPTION, PriceSource
from replication.data.reading.timeline import OUTSIDE
from replication.errors import InputError
from replication.forecasting.registry import Model, Needs
from replication.measures.daily import log_returns, parkinson
from replication.measures.realized import DEFAULT_INTERVAL, realized_measures

FEWEST_RETURNS = 50
# Realized variance is on another scale than returns if the two variances differ by more than this factor.
SAME_SCALE = 1.25
# A move is suspect if it is this many times the typical one, and changes the price by this factor. Markets
# that never close have no splits, and real crashes of the smaller size.
LEAP, FACTOR, ROUND_THE_CLOCK = 15, 1.45, 3.0
STALE_SHARE = 0.2
RECORD_BREAKING = 3  # times the largest earlier move


@dataclass(frozen=True)
class Sample:
    """One asset's ``days``, as the models read them, ending with an empty row for the next trading day.

    Returns are in ``prices.unit``, which is per cent unless the file holds levels, and the rest are in its
    square. A file of variances alone leaves every return missing. ``lacks`` says why a need cannot be met,
    and ``notes`` what a reader of the results should know, the messages of the ``doubts`` included.
    """

    prices: Prices
    days: pd.DataFrame
    lacks: dict[Needs, str]
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    last_price: float | None

    @property
    def next_day(self) -> pd.Timestamp:
        return self.days.index[-1]

    @property
    def facts(self) -> dict[str, Any]:
        """The fields that the results of ``fit`` and of ``forecast`` share."""
        last = {"last_date": self.days.index[-2], "last_price": self.last_price}
        return {"prices": self.prices, "next_day": self.next_day, "doubts": self.doubts, **last}

    @property
    def days_a_year(self) -> int:
        return days_a_year(self.days.index[:-1])

    @property
    def proxy_name(self) -> str:
        if "intraday" in self.lacks:
            return "squared changes" if self.prices.kind == "levels" else "squared returns"
        if not self.prices.intraday:
            return "the file's realized variance"
        minutes = max(DEFAULT_INTERVAL, bar_length(self.prices.bars.index)) / pd.Timedelta(minutes=1)
        nights = "" if trades_weekends(self.days.index[:-1]) else ", nights included"
        return f"{minutes:.3g}-minute realized variance{nights}"


def make_sample(source: PriceSource) -> Sample:
    """Read ``source`` if need be, and turn it into days."""
    prices = read_prices(source)
    quotes, scale = _quotes(prices)
    bars = daily_bars(quotes, zone=prices.timezone, day_start=prices.day_start) if prices.intraday else quotes
    returns = scale * _returns(bars, prices)
    if len(returns) < FEWEST_RETURNS:
        advice = "widen the span of --start and --end" if OUTSIDE in prices.summary else NO_OPTION
        raise InputError(
            f"too few rows: the prices cover {counted(len(bars), 'day')}, and the models need at least "
            f"{FEWEST_RETURNS + len(bars) - len(returns)}; {advice}"
        )
    if np.ptp(returns.to_numpy()) < 1e-9:
        raise InputError(f"the returns are constant, so there is no volatility to model; {NO_OPTION}")
    lacks: dict[Needs, str] = {}
    notes: list[Doubt | str] = [*prices.notes, *_cautions(prices, bars, returns)]
    if prices.kind == "variance":
        lacks["closes"] = "the file has realized variances, but no prices or returns"

    table, ranges = returns.to_frame("return"), scale**2 * _ranges(bars).reindex(returns.index)
    if ranges.notna().mean() < 0.5:
        hint = " (if it has, give --high and --low)" if prices.kind in ("prices", "levels") else ""
        lacks["ranges"] = "the file has no highs and lows" + (" on most days" if "high" in bars else hint)
    elif missing := int((ranges.isna() & (returns != 0)).sum()):
        notes.append(f"Range models take the squared return on {counted(missing, 'day')} without a range.")

    measures, following = pd.DataFrame() if prices.measures is None else prices.measures, next_day(bars.index)
    if prices.intraday:
        days = split_days(quotes.index, zone=prices.timezone, day_start=prices.day_start)
        measures = _realized(quotes, prices, scale, days.round_the_clock)
        if not days.whole[-1]:
            following = next_day(bars.index, begun=days.dates[-1])
            notes.append(f"The file ends part way through {following:%Y-%m-%d}: that day is not used.")
        elif days.closes_early:
            notes.append(f"Trading stops early on {days.dates[-1]:%Y-%m-%d}, which is taken as a half day.")
    measures = measures.reindex(returns.index)
    if "rv" not in measures:
        lacks["intraday"] = (
            "the file has daily prices, not intraday bars (for realized variances, give --input variance)"
        )
    elif measures["rv"].notna().mean() < 0.5:
        why = (
            "intraday bars have a gap of over six hours"
            if prices.intraday
            else "realized variance is missing"
        )
        lacks["intraday"] = f"on most days the {why}"
    elif not prices.intraday:
        notes += _other_scale(measures["rv"], returns)

    if "ranges" not in lacks:
        table["range"] = ranges.fillna(returns**2)
    if "intraday" not in lacks:
        table = table.join(measures)
    return Sample(
        prices,
        table.reindex(returns.index.insert(len(returns), following)),
        lacks,
        tuple(note.message if isinstance(note, Doubt) else note for note in notes),
        (*prices.doubts, *(note for note in notes if isinstance(note, Doubt))),
        _last_price(prices, bars, scale),
    )


def _last_price(prices: Prices, bars: pd.DataFrame, scale: float) -> float | None:
    """The close of the last whole day, with what ``_quotes`` did to a level undone."""
    if prices.kind == "levels":
        return float(prices.bars["close"].iloc[-1] + np.log(bars["close"].iloc[-1]) * scale / prices.scale)
    return float(bars["close"].iloc[-1]) if prices.kind == "prices" else None


def _quotes(prices: Prices) -> tuple[pd.DataFrame, float]:
    """Positive prices, and the size of a change of 1 in their log. A level is treated as a log price."""
    if prices.kind != "levels":
        return prices.bars, prices.scale
    close = prices.bars["close"]
    width = float(np.ptp(close.to_numpy()))
    return np.exp(((prices.bars - close.iloc[-1]) / width).clip(-50, 50)), prices.scale * width


def _returns(bars: pd.DataFrame, prices: Prices) -> pd.Series:
    if prices.kind == "variance":
        return pd.Series(np.nan, bars.index, name="return")
    if prices.kind == "returns" and not prices.intraday:
        return np.log(bars["close"] / bars["close"].shift(fill_value=1.0)).rename("return")
    return log_returns(bars["close"])


def _ranges(bars: pd.DataFrame) -> pd.Series:
    """Parkinson's variance, over a range that reaches back to the last close and so spans the night."""
    bars = bars.reindex(columns=["high", "low", "close"])
    bars = bars.assign(before=bars["close"].shift()).iloc[1:]
    known = bars[bars["high"] > bars["low"]]
    return parkinson(known.max(axis=1), known.min(axis=1))


def _realized(quotes: pd.DataFrame, prices: Prices, scale: float, round_the_clock: bool) -> pd.DataFrame:
    # The long pause between a night session and its day is no gap in the file.
    nights = not round_the_clock and day_offset(prices.day_start) < pd.Timedelta(0)
    realized = realized_measures(
        quotes, zone=prices.timezone, day_start=prices.day_start, max_gap=None if nights else "6h"
    )
    return (scale**2 * realized[["rv", "rs_plus", "rs_minus", "bv"]]).assign(rq=scale**4 * realized["rq"])


def _other_scale(rv: pd.Series, returns: pd.Series) -> list[Doubt | str]:
    ratio = rv.mean() / (returns[rv.notna()] ** 2).mean()
    if not abs(np.log(ratio)) > np.log(SAME_SCALE):
        return []
    said = f"The file's realized variance averages {ratio:.0%} of the squared return"
    if 0.2 < ratio < 1:
        return [f"{said}, as when it leaves out the night."]
    return [Doubt("variance-units", (), f"{said}; check --units.")]


def unmet(model: Model, sample: Sample) -> str | None:
    """Why the file cannot support the model, if it cannot."""
    if "return" in model.reads and "closes" in sample.lacks:
        return sample.lacks["closes"]
    return sample.lacks.get(model.needs) if model.reads else None


def _doubt(code: str, days: Iterable[pd.Timestamp], message: str) -> Doubt:
    return Doubt(code, tuple(day.date() for day in days), message)


def _cautions(prices: Prices, bars: pd.DataFrame, returns: pd.Series) -> list[Doubt | str]:
    """The doubts about the daily ``bars`` and their ``returns`` in per cent, and any lesser note."""
    found: list[Doubt | str] = []
    always_open, last = trades_weekends(returns.index), returns.index[-1]
    steps = returns.index.to_series().diff().dt.days
    holes = steps[steps > (1 if always_open else LONGEST_CLOSURE)]
    if len(holes):
        spanned = " The move over a gap counts as one day's return." * (prices.kind in ("prices", "levels"))
        said = (
            f"The prices have {counted(len(holes), 'gap')}; the longest is {holes.max():.0f} days, to "
            f"{holes.idxmax():%Y-%m-%d}.{spanned}"
        )
        long = holes.index[holes > LONGEST_CLOSURE]
        found.append(_doubt("gap", long, said) if len(long) else said)
    misprints = _misprints(prices, bars, returns / 100, always_open)
    found += misprints
    sizes = returns.abs()
    told = any(last.date() in doubt.dates for doubt in misprints)
    if not told and sizes.iloc[-1] > RECORD_BREAKING * sizes.iloc[:-1].max():
        said = f"The last move, on {last:%Y-%m-%d}, is over {RECORD_BREAKING} times any before. Check it."
        found.append(_doubt("jump", [last], said))
    if (stale := (returns == 0).mean()) > STALE_SHARE:
        said = (
            f"The price is unchanged on {stale:.0%} of days. Either it trades thinly or moves in coarse "
            "steps, which these models describe badly, or those days were filled in and should go."
        )
        found.append(_doubt("often-unchanged", [], said))
    if not prices.intraday and last.date() == pd.Timestamp.today().date():
        said = "The last row is dated today. If the market is still open, its price is not a close."
        found.append(_doubt("dated-today", [last], said))
    return [each for each in found if isinstance(each, str) or not _explained(each, prices)]


def _explained(doubt: Doubt, prices: Prices) -> bool:
    """Whether the reader has already doubted all the days of a suspect move, and named a likelier cause."""
    known = {day for each in prices.doubts for day in each.dates}
    return doubt.code in ("split", "jump") and set(doubt.dates) <= known


def _leaps(sizes: pd.Series, always_open: bool) -> pd.Index:
    """The days of suspect moves in the log price."""
    least = np.log(ROUND_THE_CLOCK if always_open else FACTOR)
    return sizes.index[sizes > max(least, LEAP * sizes[sizes > 0].median())]


def _misprints(prices: Prices, bars: pd.DataFrame, moves: pd.Series, always_open: bool) -> list[Doubt]:
    if prices.kind not in ("prices", "returns"):
        return []
    found, splits = [], likely_splits(bars) if prices.kind == "prices" and not always_open else {}
    leaps = moves[_leaps(moves.abs(), always_open)].abs().nlargest(10).index.difference(list(splits))
    ratios = {day: f" ({new} for {old})" for day, (new, old) in splits.items()}
    for code, days in (("split", sorted(splits)), ("jump", sorted(leaps))):
        if days:
            told = [f"{np.expm1(moves[day]):+.0%}{ratios.get(day, '')} on {day:%Y-%m-%d}" for day in days]
            said = (
                f"The price moves by {', by '.join(told)}. If {'that' if len(days) == 1 else 'any of those'} "
                "is a split or a misprint, use adjusted or corrected prices."
            )
            found.append(_doubt(code, days, said))
    if "high" in bars and len(wide := _leaps(ranges := np.log(bars["high"] / bars["low"]), always_open)):
        day = ranges[wide].idxmax()
        said = (
            f"The high is {np.exp(ranges[day]):.1f} times the low on {day:%Y-%m-%d}. "
            "If that is a misprint, it distorts the range models."
        )
        found.append(_doubt("wide-range", wide, said))
    return found
