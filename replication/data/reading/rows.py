"""The rows that are wanted, and what is done with those that cannot be used. Frames are indexed by row."""

import re
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from replication._support.wording import counted, quoted
from replication.data.reading import cells
from replication.data.reading.cells import Numbers, parse_numbers
from replication.data.reading.layout import MAIN, Layout, no_such_ticker, several_tickers
from replication.data.reading.prices import Kind, Log
from replication.data.reading.request import Request
from replication.data.reading.stamps import Stamps, dated_rows, parse_stamps
from replication.data.reading.table import Column, with_role
from replication.data.reading.timeline import Timeline, build_timeline
from replication.errors import InputError

KINDS: dict = {"return": "returns", "rv": "variance", "log-prices": "log-prices", "levels": "levels"}
FOOTER_ROWS = 10
FEWEST_PRICES = 3
ROUNDING = 1e-9
# What CRSP and Kenneth French's library write for a missing return.
MISSING_CODES = (-44, -55, -66, -77, -88, -99, -99.99, -999)


class Main(NamedTuple):
    """The series that is modelled: where it is, what it holds, and whether it was written with ``%``."""

    role: str
    column: Column
    kind: Kind | Literal["log-prices"]
    percent: bool


def dated_numbers(layout: Layout, request: Request, log: Log) -> tuple[Numbers, Timeline]:
    """The numbers in the layout's columns, and the time of each row that is wanted."""
    when = [column.place for column in (layout.date, layout.clock) if column]
    used = {*when, *(column.place for column in (layout.ticker, *layout.values.values()) if column)}
    raw = _data_rows(layout.table.load(sorted(used)), layout, log)
    raw = _one_ticker(raw, layout, request)
    numbers = parse_numbers({role: raw[c.place] for role, c in layout.values.items()}, request.decimal, log)
    raw = raw[when]  # frees the text of the prices
    return numbers, build_timeline(_stamps(raw, layout, request, log), request, log)


def _data_rows(raw: pd.DataFrame, layout: Layout, log: Log) -> pd.DataFrame:
    """Leave out empty rows, notes and totals. A price without a date stays, to be reported."""
    numeric = [column.place for column in layout.values.values()]
    dated = dated_rows(raw[layout.date.place])
    for row in raw.index[: -FOOTER_ROWS - 1 : -1]:  # a closing note may start with a digit
        if not any(map(cells.is_number, raw.loc[row, numeric])):
            dated[row] &= cells.is_date(raw.at[row, layout.date.place])
    if dated.all():
        return raw
    rest = raw[~dated].astype(object)
    rest = rest[rest.map(cells.text).ne("").any(axis=1)]
    last = dated[::-1].idxmax() if dated.any() else raw.index[-1]
    priced = rest[numeric].map(cells.is_number).any(axis=1).astype(bool) & (rest.index <= last)
    log.drop(~priced, "without a date")
    dated[priced.index[priced]] = True
    return raw[dated]


def _stamps(raw: pd.DataFrame, layout: Layout, request: Request, log: Log) -> Stamps:
    """The stamps of the rows that have a valid one. ``raw`` holds the dates, and perhaps times of day."""
    others = any(column.role == "date" or column.mostly(cells.is_written_date) for column in layout.spare)
    advice = "; or give another column with --date-column" if others else ""
    clock = raw[layout.clock.place] if layout.clock else None
    try:
        stamps = parse_stamps(raw[layout.date.place], clock, request.dates, log)
    except InputError as error:
        raise InputError(f"{error}{advice}") from error

    def cause(row: int) -> str:
        if cells.is_missing(raw.at[row, layout.date.place]):
            return "a price has no date"
        return f"{quoted(' '.join(map(cells.text, raw.loc[row])))} is not {stamps.expected}"

    invalid = stamps.wall.isna()
    if 2 * invalid.sum() > len(invalid):
        row = invalid.idxmax()
        raise InputError(f"row {row}: {cause(row)}, and most rows are no better{advice}")
    return stamps.only(log.reject(invalid, cause, dated=False))


def _one_ticker(raw: pd.DataFrame, layout: Layout, request: Request) -> pd.DataFrame:
    """The rows of one ticker, where tickers are stacked."""
    ticker, named = request.ticker, [raw[layout.ticker.place]] if layout.ticker else []
    if ticker is None or not layout.stacked:
        if named and len(found := _names(named[0])) > 1:
            raise several_tickers(found)
        return raw
    if named and (rows := _rows_of(ticker, named[0])).any():
        return raw[rows]
    labels = [column.loc[raw.index] for _, column in layout.labels(request).items()]
    for column in labels:
        if (rows := _rows_of(ticker, column)).any() and len(_names(column)) < len(raw) / 3:
            return raw[rows]
    found = min(map(_names, named or labels), key=lambda names: (len(names) < 2, len(names)), default=[])
    raise no_such_ticker(ticker, found if len(found) < len(raw) / 3 else [])


def _refuse_mixed(labels: pd.DataFrame, times: pd.Series) -> None:
    """Refuse repeated dates that a column of ``labels`` tells apart, whatever that column is called."""
    for _, column in labels.reindex(times.index).items():
        left = pd.DataFrame({"time": times, "label": column}).duplicated().sum()
        if 1 < column.nunique() < len(times) / 3 and left <= 0.5 * times.duplicated().sum() > len(times) / 50:
            raise several_tickers(_names(column))


def _spellings(column: pd.Series) -> dict[Any, str]:
    return {cell: cells.text(cell).lstrip('="').casefold() for cell in column.dropna().unique()}


def _names(column: pd.Series) -> list[str]:
    return list({plain: cells.text(cell) for cell, plain in _spellings(column).items() if plain}.values())


def _rows_of(ticker: str, column: pd.Series) -> pd.Series:
    """A spreadsheet turns 000651 into 651, so a code matches by its value if nothing matches by its text."""
    spellings = _spellings(column).items()
    wanted = [cell for cell, name in spellings if name == ticker.casefold()]
    if not wanted and ticker.isdecimal():
        wanted = [cell for cell, name in spellings if re.fullmatch(rf"0*{int(ticker)}(\.0)?", name)]
    return column.isin(wanted)


def readable(
    numbers: Numbers, rows: pd.Index, layout: Layout, request: Request, log: Log
) -> tuple[pd.DataFrame, Main]:
    """The ``rows`` with a number in the main column, and that column. No other can stop the reading."""
    values = numbers.values if len(rows) == len(numbers.values) else numbers.values.loc[rows]
    filled = [role for role in values if values[role].notna().any()]
    main = next((role for role in MAIN if role in filled), next(role for role in MAIN if role in values))
    written = numbers.unreadable.get(main, pd.Series([], dtype="str"))
    unreadable = pd.Series(values.index.isin(written.index), values.index)
    if main not in filled:
        what = f"holds text, such as {quoted(written.iloc[0])}" if len(written) else "is empty"
        others = any(column.numeric for column in (*layout.spare, *layout.values.values()))
        advice = "; choose another with --column" if others else ""
        raise InputError(f"the price column {what}{advice}")

    def cause(row: int) -> str:
        return f"{layout.values[main].label} is {quoted(written[row])}, {numbers.fault(written[row])}"

    kept = log.reject(unreadable, cause) & log.drop(values[main].isna() & ~unreadable, "without a price")
    kind = KINDS.get(main) or KINDS.get(request.input, "prices")
    return values.loc[kept, filled], Main(main, layout.values[main], kind, main in numbers.percent)


def drop_suspended(values: pd.DataFrame, main: str, layout: Layout, log: Log) -> pd.DataFrame:
    """Leave out the days of zeros: for every price, or for the price and the volume."""
    zero = values[main] == 0
    if not zero.any():
        return values
    prices = values.loc[zero, [role for role in ("open", "high", "low") if role in values]]
    idle = (prices.fillna(0) == 0).all(axis=1) & (prices.shape[1] > 0 or main == "rv")
    if (volumes := with_role(layout.spare, "volume")) and not idle.all():
        volume = layout.table.load([volumes[0].place]).loc[idle.index, volumes[0].place]
        idle |= volume.map(lambda cell: cells.is_missing(cell) or cells.amount(cell) == 0).astype(bool)
    return values[log.drop(idle.reindex(values.index, fill_value=False), "suspended, all zeros")]


def drop_repeats(
    values: pd.DataFrame, main: str, layout: Layout, timeline: Timeline, request: Request, log: Log
) -> pd.DataFrame:
    """Sort by time, and keep one row for each stamp: the last, if they are trades."""
    times = timeline.times if len(values) == len(timeline.times) else timeline.times.loc[values.index]
    in_order = times.is_monotonic_increasing
    if not in_order:
        in_order = times.is_monotonic_decreasing
        times = (times[::-1] if in_order else times).sort_values(kind="stable")
        values = values.loc[times.index]
    earlier = times == times.shift(-1)
    if not earlier.any():
        return values
    price = values[main]
    differs = earlier & ~np.isclose(price, price.shift(-1), rtol=ROUNDING, atol=0)
    if not differs.any():
        return values[log.drop(earlier, "repeated")]
    leaps = (price.diff().abs() > 0.05 * price.abs()).mean()
    if timeline.intraday and in_order and "high" not in values and leaps < 0.02 and _uneven(earlier, times):
        return values[log.drop(earlier, "before the last trade of their stamp")]
    _refuse_mixed(layout.labels(request), timeline.times)
    # A refusal points at the row that repeats another; --drop-bad keeps that one and drops the other.
    conflicts, step = (differs, 1) if log.drop_bad else (differs.shift(fill_value=False), -1)

    def cause(row: int) -> str:
        when = f"{times[row]:%Y-%m-%d %H:%M:%S}" if timeline.intraday else f"{times[row]:%Y-%m-%d}"
        other = times.index[times.index.get_loc(row) + step]
        return f"duplicate date {when}, with prices that conflict with row {other}"

    row = conflicts.idxmax()
    if differs.mean() > 0.3:
        raise InputError(
            f"row {row}: {cause(row)}; most dates repeat, as if there were several tickers with nothing "
            "to tell them apart, or times of day had been lost"
        )
    if timeline.intraday and not log.drop_bad and timeline.clocks_went_back(times[differs]):
        raise InputError(f"row {row}: {cause(row)}; if the clocks went back that night, give --timezone")
    kept = log.reject(conflicts, cause, remedy="keeps the last row of each date")
    return values[kept & log.drop(earlier & ~differs, "repeated")]


def _uneven(earlier: pd.Series, times: pd.Series) -> bool:
    """Whether the rows come as trades do: at uneven times, or in batches of uneven size."""
    last = np.flatnonzero(~earlier)
    sizes, gaps = pd.Series(np.diff(last)), times.iloc[last].diff()
    return len(last) > 2 and any(each.value_counts(normalize=True).iloc[0] < 0.7 for each in (sizes, gaps))


def possible(values: pd.DataFrame, main: Main, log: Log) -> pd.DataFrame:
    """The rows whose main value could be one of its ``kind``."""
    value, label, kind = values[main.role], main.column.label, main.kind
    bad, rule = np.isinf(value), "a value must be finite"
    if kind in ("prices", "variance"):
        bad, rule = bad | (value <= 0), f"a {kind.removesuffix('s')} must be positive and finite"
    elif kind == "returns" and value.abs().median() < 10:
        bad, rule = bad | value.isin(MISSING_CODES), "that stands for a missing return"
    if bad.any():
        values = values[log.reject(bad, lambda row: f"{label} is {value[row]:g}; {rule}")]
    if len(values) < FEWEST_PRICES:
        raise InputError(f"too few rows: {counted(len(values), 'value')} in {label}")
    if value[~bad].min() == value[~bad].max():
        raise InputError(f"{label} is constant at {value[~bad].max():g}, so there is no volatility to model")
    return values
