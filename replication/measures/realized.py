"""Realized variance, semivariances, bipower variation, quarticity and signed jumps from intraday bars."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from replication._support.compiled import jit
from replication.data.bars import CLOSURE, ONE_DAY, Days, bar_length, price_bars, split_days, ticks
from replication.errors import InputError

DEFAULT_INTERVAL = pd.Timedelta(minutes=5)
SKIPS = 5
# No holiday closes an exchange for longer; beyond this the file has a hole.
LONGEST_HOLIDAY = pd.Timedelta(days=14)

Length: TypeAlias = str | pd.Timedelta


@jit(inline="always")
def _median(values: np.ndarray, scratch: np.ndarray) -> float:
    count = len(values)
    if count == 5:  # five minutes of minute bars: no branches to mispredict
        a, b, c, d, e = values[0], values[1], values[2], values[3], values[4]
        low, high = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
        return max(min(low, high), min(max(low, high), e))
    if count > len(scratch):
        return float(np.median(values))
    for i in range(count):
        j = i
        while j and scratch[j - 1] > values[i]:
            scratch[j] = scratch[j - 1]
            j -= 1
        scratch[j] = values[i]
    return (scratch[(count - 1) // 2] + scratch[count // 2]) / 2


@jit
def _sample(
    stamps: np.ndarray, close: np.ndarray, edges: np.ndarray, rows: np.ndarray, step: int, median: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The opening time and price of each interval that has a bar, and where each day's intervals begin."""
    room = min(len(stamps), (edges[-1] - edges[0]) // step + len(edges))
    times, prices = np.empty(room, np.int64), np.empty(room)
    begins, scratch, count = np.empty(len(rows), np.int64), np.empty(64), 0
    for day in range(len(rows) - 1):
        begins[day], row, stop, end = count, rows[day], rows[day + 1], edges[day]
        while row < stop:
            end += step
            if stamps[row] >= end:
                end += ((stamps[row] - end) // step + 1) * step
            first = row
            while row < stop and stamps[row] < end:
                row += 1
            times[count] = end - step
            prices[count] = _median(close[first:row], scratch) if median else close[row - 1]
            count += 1
    begins[-1] = count
    return times[:count], prices[:count], begins


@jit
def _sums(
    times: np.ndarray, logs: np.ndarray, begins: np.ndarray, origins: np.ndarray, step: int, most: int
) -> np.ndarray:
    """By day: both semivariances, bipower variation, quarticity and the longest time between two prices.

    ``origins`` holds the log price from which each day's first return is taken. ``most`` is the number of
    prices on the fullest day.
    """
    out = np.zeros((5, len(origins)))
    sizes = np.zeros(most + SKIPS)
    for day in range(len(origins)):
        previous, up, down, products, fourths, pause = origins[day], 0.0, 0.0, 0.0, 0.0, 0
        for k in range(begins[day + 1] - begins[day]):
            i = begins[day] + k
            move, previous = logs[i] - previous, logs[i]
            size = abs(move)
            up += (size + move) * size
            down += (size - move) * size
            fourths += (size * size) ** 2
            recent = 0.0
            for skip in range(SKIPS):
                recent += sizes[k + skip]
            products += size * recent
            sizes[k + SKIPS] = size
            if k:
                pause = max(pause, times[i] - times[i - 1] - step)
        out[0, day], out[1, day] = up / 2, down / 2
        out[2, day] = np.pi / 2 * products / SKIPS
        out[3, day], out[4, day] = (begins[day + 1] - begins[day]) / 3 * fourths, pause
    return out


@dataclass(frozen=True)
class _Grid:
    bars: pd.DataFrame
    days: Days
    step: int
    times: np.ndarray
    prices: np.ndarray
    begins: np.ndarray


def _length(value: Length, name: str) -> pd.Timedelta:
    problem = InputError(f"{name} must be a length of time such as '5min' or '2h', not {value!r}")
    if isinstance(value, int | float) or str(value).isdigit():
        raise problem
    try:
        length = pd.Timedelta(value)
    except (TypeError, ValueError) as error:
        raise problem from error
    if not length >= pd.Timedelta(0):
        raise problem
    return length


def _grid(
    bars: pd.DataFrame | pd.Series, interval: Length | None, price: str, zone: str, day_start: str
) -> _Grid:
    if price not in ("last", "median"):
        raise InputError(f"price must be 'last' or 'median', not {price!r}")
    frame = price_bars(bars)
    days = split_days(frame.index, zone=zone, day_start=day_start)
    bar = bar_length(frame.index)
    length = max(DEFAULT_INTERVAL, bar) if interval is None else _length(interval, "interval")
    if length < bar:
        raise InputError(
            f"bars {bar.to_pytimedelta()} long cannot be sampled every {length.to_pytimedelta()}"
        )
    if length > ONE_DAY:
        raise InputError("the sampling interval cannot be longer than a day")
    step = ticks(length, frame.index)
    stamps, close = frame.index.asi8, np.ascontiguousarray(frame["close"])
    return _Grid(frame, days, step, *_sample(stamps, close, days.edges, days.rows, step, price == "median"))


def sample_prices(
    bars: pd.DataFrame | pd.Series,
    *,
    interval: Length | None = None,
    price: Literal["last", "median"] = "last",
    zone: str = "UTC",
    day_start: str = "00:00",
) -> pd.Series:
    """The prices from which :func:`realized_measures` takes its returns.

    Args:
        bars: Closes, or a frame with ``close``, by the time each bar opens (UTC if naive).
        interval: The sampling interval.
        price: An interval's "last" close or the "median" of its closes.
        zone: The time zone of ``day_start``.
        day_start: The local time from which intervals are counted.

    Returns:
        A price for each interval that has a bar, by the UTC time at which the interval opens.

    Example:
        >>> bars = simulate_jump_diffusion(3, seed=1).bars
        >>> len(bars), len(sample_prices(bars, interval="1h"))
        (864, 72)
    """
    grid = _grid(bars, interval, price, zone, day_start)
    index = pd.DatetimeIndex(grid.times.view(f"M8[{grid.bars.index.unit}]"), tz="UTC", name="time")
    return pd.Series(grid.prices, index=index, name="close")


def realized_measures(
    bars: pd.DataFrame | pd.Series,
    *,
    interval: Length | None = None,
    price: Literal["last", "median"] = "last",
    zone: str = "UTC",
    day_start: str = "00:00",
    max_gap: Length | None = "6h",
    overnight: bool = True,
) -> pd.DataFrame:
    """Daily realized measures from intraday prices, in squared decimal log returns.

    From a day's ``n`` intraday returns ``r``::

        rv        sum of r²                       realized variance (Andersen and Bollerslev, 1998)
        rs_plus   sum of r² where r > 0           the semivariances; rs_minus is for r < 0
        bv        π/2 sum of |r[i]| |r[i-1-s]|    bipower variation, averaged over skips s of 0 to 4
        jump      rs_plus - rs_minus              negative for a fall; its parts are jump_plus, jump_minus
        rq        n/3 sum of r⁴                   realized quarticity

    Nothing is filled in: the move over a gap is one return, counted when trading resumes. For an
    exchange-traded asset, nights, weekends, holidays and early closes are not gaps.

    Args:
        bars: Closes, or a frame with ``close`` and perhaps ``open``, by the time each bar opens (UTC if
            naive).
        interval: The sampling interval, counted from the start of each day. By default five minutes, or the
            length of a bar if that is more.
        price: An interval's "last" close or the "median" of its closes. A median smooths the path, and so
            understates the variance.
        zone: The time zone of ``day_start``.
        day_start: A day begins at this local time, and carries the next date if that is after noon.
        max_gap: A day that goes longer than this without a price is incomplete, as is a first or last day
            that the file cuts short. "0min" demands every interval; ``None`` keeps any day with a price.
            After a day that is empty or ends in such a gap, returns start afresh from the open.
        overnight: Whether the return from the last close to the open counts. If so it is treated as a jump:
            it enters every measure but ``bv`` and ``rq``, and ``rv`` is on the scale of the close-to-close
            return. A market that never closes has no such return.

    Returns:
        By date, the measures above; the day's ``return``; the number of ``intervals`` with a price; and
        ``complete``. The measures of an incomplete day are NaN.

    Example:
        >>> daily = realized_measures(simulate_jump_diffusion(3, seed=1).bars)
        >>> (daily["rv"] ** 0.5).round(3).tolist()
        [0.026, 0.026, 0.025]
    """
    grid = _grid(bars, interval, price, zone, day_start)
    days, step, times, index = grid.days, grid.step, grid.times, grid.bars.index
    logs = np.log(grid.prices)
    counts = np.diff(grid.begins)
    first, last = grid.begins[:-1], grid.begins[1:] - 1
    before = np.maximum(first - 1, 0)
    allowed = np.inf if max_gap is None else ticks(_length(max_gap, "max_gap"), index)

    # The price at which each day opens: the first bar's open if there is one, else its close. A stranded
    # day has no usable price from the day before, and starts there.
    opening = grid.bars.iloc[days.rows[:-1]]
    opens = np.log(opening.get("open", opening["close"]).fillna(opening["close"]).to_numpy())
    if days.round_the_clock:
        closed = np.zeros(len(counts), dtype=bool)
        tail = days.edges[1:] - times[last] - step
        edge_gap = np.maximum(times[first] - days.edges[:-1], tail)
        stranded = np.append(True, ((counts == 0) | (tail > allowed))[:-1])
    else:
        stamps = index.asi8
        pause = stamps[days.rows[:-1]] - stamps[np.maximum(days.rows[:-1] - 1, 0)]
        closed = pause >= ticks(CLOSURE + bar_length(index), index)
        stranded = (first == 0) | (pause > ticks(LONGEST_HOLIDAY, index))
        edge_gap = np.zeros(len(counts))
    origins = np.where(closed | stranded, opens, logs[before])
    night = np.where(closed & ~stranded & overnight, opens - logs[before], 0.0)

    up, down, bipower, quarticity, inner_gap = _sums(times, logs, grid.begins, origins, step, counts.max())
    up, down = up + np.maximum(night, 0) ** 2, down + np.minimum(night, 0) ** 2
    complete = counts > 0
    if max_gap is not None:
        complete &= days.whole & (np.maximum(inner_gap, edge_gap) <= allowed)
    measures = {
        "rv": up + down,
        "rs_plus": up,
        "rs_minus": down,
        "bv": bipower,
        "jump": up - down,
        "jump_plus": np.maximum(up - down, 0),
        "jump_minus": np.minimum(up - down, 0),
        "return": logs[last] - origins + night,
    }
    known = {name: np.where(complete, values, np.nan) for name, values in measures.items()}
    rq = np.where(complete, quarticity, np.nan)
    return pd.DataFrame({**known, "intervals": counts, "complete": complete, "rq": rq}, index=days.dates)
