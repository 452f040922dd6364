"""Putting a series on one footing: its units, signs and adjustments, its ranges, and whole days."""

import itertools
from collections.abc import Iterable

import numpy as np
import pandas as pd

from replication._support.wording import counted
from replication.data.calendar import days_a_year, trades_weekends
from replication.data.reading.doubts import MONEY, check_returns
from replication.data.reading.layout import BAR, MEASURES
from replication.data.reading.names import DIVISORS, SIGNED, dispersion, in_basis_points, key
from replication.data.reading.prices import Kind, Log
from replication.data.reading.request import UNITS, Request
from replication.data.reading.rows import ROUNDING, Main
from replication.data.reading.table import Column
from replication.data.reading.timeline import DAY, SUNDAY
from replication.errors import InputError

SIZES = {"decimal": 1.0, "percent": 100.0, "basis-points": 10_000.0}
SPOKEN = {"decimal": "as decimals", "percent": "in per cent", "basis-points": "in basis points"}
SPOKEN |= {"gross": "as ratios of prices", "points": "in its own units"}
USUAL_VOLATILITY = 1.1  # per cent a day: between a currency's and a coin's


def convert(
    values: pd.DataFrame, times: pd.Series, main: Main, labels: dict[str, str], request: Request, log: Log
) -> tuple[Kind, str, float]:
    """Give ``values`` their ``close`` and measures in place, noting each unit assumed.

    Returns the ``kind``, ``unit`` and ``scale`` of ``Prices``.
    """
    for_variance = request.input in (None, "prices", "variance")
    words = set() if for_variance else request.unit_words
    series, label, kind = values[main.role], main.column.label, main.kind
    size = _pick(words, SPOKEN) or ("percent" if main.percent else "")
    unit, scale = "per cent", 100.0
    if kind == "log-prices":
        size = size or ("percent" if series.abs().median() > 30 else "decimal")
        bar = [name for name in values if name not in MEASURES]
        values[bar] = _exp(values[bar] / SIZES[size], label)
        times_100 = "100 times " if size == "percent" else ""
        _state(log, f"{label} is read as {times_100}the natural log of a price")
    elif kind == "returns":
        rows_a_day = len(times) / times.dt.normalize().nunique()
        logs = _log_returns(series, main.column, size, "simple" in words, rows_a_day, log)
        values["close"] = _exp(logs.cumsum(), label)
        del values["return"]
    elif kind == "levels":
        top = series.abs().quantile(0.9)
        size = size or ("decimal" if top < 0.2 else "percent" if top < 25 else "points")
        unit, scale = ("points", 1.0) if size == "points" else ("basis points", 10_000 / SIZES[size])
        _state(log, f"{label} is read as a level {SPOKEN[size]}, and its changes are modelled in {unit}")
    if kind == "variance" and main.column.role in ("close", "adjusted"):
        log.doubt("not-a-variance", f"{label} is named as a price. If it is one, leave out --input variance.")
    if "rv" in labels:
        signed = {"percent"} if main.percent and kind == "variance" else set()
        _measures(values, labels["rv"], (request.unit_words - words) | signed, pd.DatetimeIndex(times), log)
    return "prices" if kind == "log-prices" else kind, unit, scale


def _pick(words: set[str], group: Iterable[str]) -> str:
    return next((word for word in group if word in words), "")


def _state(log: Log, assumption: str) -> None:
    log.notes.append(f"{assumption}; --units changes that.")


def _exp(logs: pd.DataFrame | pd.Series, label: str) -> pd.DataFrame | pd.Series:
    if np.nanmax(np.abs(logs.to_numpy())) > 300:
        raise InputError(f"{label} is too large for these units; give other --units, or --input prices")
    return np.exp(logs)


def _log_returns(
    series: pd.Series, column: Column, size: str, simple: bool, rows_a_day: float, log: Log
) -> pd.Series:
    label, daily = column.label, series[series != 0].abs().mean() * rows_a_day**0.5
    if not size:
        check_returns(series, column)
    if not size and len(series) >= 20 and (series > 0).all():
        if abs(series.median() - 1) > 0.02:
            raise InputError(f"{label} is never negative, so these are not returns; give --input prices")
        size = "gross"
    if not size and in_basis_points(column.name):
        size = "basis-points"
    elif not size and daily > MONEY and (series < 0).any():
        size = "basis-points"
        log.doubt(
            "basis-points",
            f"{label} is too large for returns in per cent, and is read as basis points. If so, give --units "
            "basis-points; if it is money, divide each value by that of the position before it.",
        )
    size = size or ("percent" if daily > 0.12 else "decimal")
    simple |= size == "gross"
    _state(log, f"{label} is read as {'simple' if simple else 'log'} returns {SPOKEN[size]}")
    net = series - 1 if size == "gross" else series / SIZES[size]
    if simple and (ruin := net <= -1).any():
        raise InputError(f"row {ruin.idxmax()}: {label} is a loss of 100% or more; give other --units")
    return np.log1p(net) if simple else net


def _measures(values: pd.DataFrame, label: str, words: set[str], days: pd.DatetimeIndex, log: Log) -> None:
    """Turn the realized measures into daily variances in per cent squared, in place."""
    if "rv" not in values or not (usable := np.isfinite(values["rv"]) & (values["rv"] > 0)).any():
        raise InputError(f"{label} holds no positive variance; name another column with --variance-column")
    price = values.get("adjusted", values.get("close"))
    moves = None if price is None else 100 * np.log(price).diff()
    expected = USUAL_VOLATILITY if moves is None else 1.25 * moves[moves != 0].abs().median()
    year, typical = days_a_year(days), values.loc[usable, "rv"].median()

    def variance(value: pd.Series | float, size: str, form: str, period: str) -> pd.Series | float:
        squared = value**2 if form == "volatility" else value
        return squared * (100 / SIZES[size]) ** 2 / (year if period == "annual" else 1)

    def strain(units: tuple[str, ...]) -> float:
        """How far these units put the volatility from that expected, and how unusual they are."""
        named = dispersion(label)
        odd = 1.2 * (units[2] == "annual") + (units[1] != (named or "variance")) * (3 if named else 1.3)
        return abs(np.log(variance(typical, *units) / expected**2)) / 2 + odd * (1 if moves is None else 0.5)

    groups = [[word] if (word := _pick(words, group)) else group for group in UNITS["variance"]]
    size, form, period = min(itertools.product(*groups), key=strain)
    for name in set(MEASURES) & set(values):
        known = values[name].where(usable & np.isfinite(values[name]) & (values[name] >= 0))
        quartic = known * (100 / SIZES[size]) ** 4
        values[name] = quartic if name == "rq" else variance(known, size, form, period)
    for side, other in itertools.permutations(("rs_plus", "rs_minus")):
        if side in values and other not in values:
            values[other] = (values["rv"] - values[side]).clip(lower=0)
    if not usable.all():
        log.remark(f"{counted(int((~usable).sum()), 'day')} without a positive {label}")
    spoken = "of returns " + SPOKEN[size] if form == "variance" else SPOKEN[size]
    what = f"{'an annual' if period == 'annual' else 'a daily'} {form} {spoken}"
    volatility = variance(typical, size, form, period) ** 0.5
    _state(log, f"{label} is read as {what}, which makes a typical day's volatility {volatility:.2g}%")


def midpoints(values: pd.DataFrame, main: str, label: str, log: Log) -> pd.DataFrame:
    """CRSP marks the midpoint of bid and ask, on a day without trades, with a minus sign."""
    negative = values[main] < 0
    if not negative.any():
        return values
    size = values[main].abs()
    steps = (size.diff().abs() / size).iloc[1:]
    across = steps[negative.ne(negative.shift()).iloc[1:]]  # a spread that crosses zero is small as it does
    if key(label) not in SIGNED and not (len(across) >= 6 and across.quantile(0.9) < 0.1):
        return values
    log.remark(f"{counted(int(negative.sum()), 'minus sign')} read as CRSP's mark for a bid-ask midpoint")
    return values.assign(**{role: values[role].abs() for role in {main, *BAR} & set(values)})


def _sound_ranges(values: pd.DataFrame, log: Log, *, positive: bool) -> pd.DataFrame:
    """Blank the opens, highs and lows that cannot be right, so that only the models that read them notice."""
    for role in set(BAR) & set(values):
        if (bad := np.isinf(values[role]) | (positive & (values[role] <= 0))).any():
            values[role] = values[role].mask(bad)
    if not {"high", "low"} <= set(values):
        return values.drop(columns=["high", "low"], errors="ignore")
    lacking = ~(values["high"] >= values["low"])
    if lacking.all():
        log.remark("highs and lows not used: no high is a price above its low")
        return values.drop(columns=["high", "low"])
    if lacking.any():
        values.loc[lacking, ["high", "low"]] = np.nan
        bars, first = counted(int(lacking.sum()), "bar"), lacking.index[lacking].min()
        log.remark(f"{bars} without a high or low that can be used, the first in row {first}")
    return values


def adjust(values: pd.DataFrame, labels: dict[str, str], log: Log, *, positive: bool) -> pd.DataFrame:
    """Make ``close`` the adjusted price, and bring the open, high and low into line with it."""
    values = _sound_ranges(values, log, positive=positive)
    bar = [role for role in BAR if role in values]
    if "adjusted" in values:
        adjusted = values.pop("adjusted")
        if "close" in bar and len(bar) > 1 and not adjusted.equals(values["close"]):
            values[bar] = values[bar].div(values["close"], axis=0).mul(adjusted, axis=0)
            log.remark("other prices scaled to the adjusted close")
        values["close"] = adjusted
    elif "factor" in values and (factor := _factor(values, labels["factor"])) is not None:
        values[bar] = values[bar].mul(factor, axis=0)
        changes = int((factor.diff().abs() > 0).sum())
        log.remark(f"prices adjusted by {labels['factor']} on {counted(changes, 'day')}")
    return _enclose(values, log) if "high" in values else values


def _factor(values: pd.DataFrame, label: str) -> pd.Series | None:
    """What to multiply prices by. A vendor's factor may multiply, divide or be applied already."""
    factor = values["factor"].where(np.isfinite(values["factor"]) & (values["factor"] > 0))
    marked = factor.fillna(1) != 1
    if not (marked & marked.shift(fill_value=False)).any():  # written only on the day of a split
        steps, usual = np.log(factor.fillna(1)), 0
    else:
        steps, usual = np.log(factor.ffill()).diff().fillna(0), -1 if key(label) in DIVISORS else 1
    moves = np.log(values["close"]).diff()[steps != 0]
    sign = min((usual, 1, -1, 0), key=lambda s: (moves + s * steps).abs().sum() + 0.1 * (s != usual))
    total = steps.cumsum()
    return np.exp(sign * (total - total.iloc[-1])) if sign and len(moves) else None


def _enclose(values: pd.DataFrame, log: Log) -> pd.DataFrame:
    close, slack = values["close"], ROUNDING * values["close"].abs()
    outside = (close > values["high"] + slack) | (close < values["low"] - slack)
    if outside.mean() > 0.2:
        share = f"{outside.mean():.0%}"
        log.remark(f"highs and lows not used: {share} of closes lie outside them, as if adjusted")
        return values.drop(columns=["open", "high", "low"], errors="ignore")
    if outside.any():
        log.remark(f"{counted(int(outside.sum()), 'range')} widened to include the close")
    return values.assign(high=np.maximum(values["high"], close), low=np.minimum(values["low"], close))


def join_sundays(values: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Add the few hours that currencies and futures trade on a Sunday evening to the day that follows."""
    days = values.index
    sundays = (days.day_of_week == SUNDAY) & ~(days - DAY).isin(days)
    stub = sundays & (days - 2 * DAY).isin(days)  # a market that works Sundays rests on Fridays
    if stub.sum() < 3 or trades_weekends(days):
        return values
    if stub.sum() > 0.8 * sundays.sum():  # the others follow a holiday, or open the file
        stub = sundays
    joined = pd.Series(days, days).mask(stub).bfill()
    log.notes.append(
        f"Bars on {counted(int(stub.sum()), 'Sunday')} are joined to the next trading day"
        + (", and the last is left out until that day closes" if stub[-1] else "")
        + "; --day-start 00:00 keeps them apart."
    )
    rules = {"open": "first", "high": "max", "low": "min", "close": "last"}
    grouped = values.groupby(joined.rename(days.name))
    measures = grouped[[role for role in values if role not in rules]].sum(min_count=1)
    return measures.assign(**{role: grouped[role].agg(rules[role]) for role in values if role in rules})
