"""The two doors to a user's file: ``read_prices``, step by step to ``Prices``, and ``read_columns``."""

import csv
import datetime as dt
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import pyarrow as pa

from replication._support.wording import listing, printable, quoted
from replication.data.reading import doubts, footing, rows
from replication.data.reading.containers import DAMAGE
from replication.data.reading.formats import file_table, frame_table
from replication.data.reading.layout import BAR, MEASURES, Layout, date_column, find_layout
from replication.data.reading.prices import Log, Prices
from replication.data.reading.request import Request
from replication.data.reading.table import Table
from replication.errors import InputError

PriceSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series | Prices
EXTENSIONS = re.compile(r"(?i)(\.(csv|tsv|txt|dat|gz|bz2|xz|zip|xls[xm]?|parquet|pq))+$")
NO_OPTION = "no option gets past this"


def read_prices(
    source: PriceSource,
    *,
    column: str | None = None,
    date_column: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    timezone: str | None = None,
    ticker: str | None = None,
    sheet: str | None = None,
    input: str | None = None,
    units: str | None = None,
    variance_column: str | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    drop_bad: bool = False,
    day_start: str | None = None,
    encoding: str | None = None,
    open: str | None = None,
    high: str | None = None,
    low: str | None = None,
    ticker_column: str | None = None,
) -> Prices:
    """Read and check one asset's daily or intraday prices, or its returns, realized variances or levels.

    The options are needed only where the file leaves a doubt, and the error then names the one to give.
    A column is given by its name, or by its number from 1.

    Args:
        source: A CSV, gzip, zip, Excel or Parquet file, or a DataFrame or Series.
        column: The column to model. By default the adjusted close, else the close.
        date_column: The column of dates.
        dates: The order of a date like 01/02/2024: ``"dmy"``, ``"mdy"`` or ``"ymd"``. For dates that are
            counts of days, their origin: ``"excel"``, ``"stata"``, ``"r"`` or ``"matlab"``.
        decimal: The decimal mark: ``"point"`` or ``"comma"``.
        timezone: The market's zone, such as ``"America/New_York"``. Times without a zone are on its clock.
        ticker: The asset to take from a file that holds several.
        sheet: The sheet of a workbook, or the file in a zip archive.
        input: What the column holds: ``"prices"``, ``"log-prices"``, ``"returns"``, ``"variance"`` or
            ``"levels"``. Without it, a series that does not behave like a price is refused or flagged.
        units: The units of anything but prices, such as ``"percent"`` or ``"decimal,volatility,annual"``.
            Without it they are judged from the values, and the summary states them.
        variance_column: A column of daily realized variances that stands beside the prices or returns.
        start: The first day to keep, such as ``"2020-03-01"``, ``"2020-03"`` or ``"2020"``.
        end: The last day to keep.
        drop_bad: Leave out and list the rows that cannot be used, instead of refusing the file.
        day_start: The time at which a trading day starts, such as ``"17:00"``. By default the file's own
            breaks decide.
        encoding: The encoding of a text file, such as ``"cp949"``.
        open: The column of opening prices.
        high: The column of highs.
        low: The column of lows.
        ticker_column: The column that says which asset a row belongs to.

    Raises:
        InputError: The prices cannot be used. The message gives the cause, and the row where there is one.
    """
    arguments = locals()
    options = [each.name for each in fields(Request)]
    given = {name: str(arguments[name]) for name in options if arguments[name] is not None}
    if isinstance(source, Prices):
        if given.keys() & {"input", "units", "start", "end", "day_start"}:
            raise InputError("these prices have been read already; give the options with the file itself")
        return source
    request, log = Request(**given), Log(drop_bad)
    with _opened(source, request, log) as (table, path):
        return _read(table, path, request, log)


@contextmanager
def _opened(source: object, request: Request, log: Log) -> Iterator[tuple[Table, Path | None]]:
    """The table in ``source``, and its path. A refusal names the file, and says if no option helps."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series):
        raise InputError(f"prices must be a path, or a DataFrame or Series, not {type(source).__name__}")
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    try:
        yield frame_table(source) if path is None else file_table(path, request, log), path
    except InputError as error:
        ending = "" if re.search(r" --[a-z]{3}", str(error)) else f"; {NO_OPTION}"
        raise InputError(f"{_called(path)}: {error}{ending}") from error
    except MemoryError:
        advice = "close other programs, or save a file with fewer rows or columns"
        raise InputError(f"{path or 'the table'}: ran out of memory while reading it; {advice}") from None
    except (*DAMAGE, OSError, csv.Error, pa.ArrowException, SyntaxError) as error:  # the last is broken XML
        cause = getattr(error, "strerror", None) or f"it is damaged or incomplete ({printable(error, 80)})"
        raise InputError(f"{_called(path)}: cannot be read: {cause}; {NO_OPTION}") from error


def _called(path: Path | None) -> str:
    return printable(path.name or path, 120) if path else "prices"


def _read(table: Table, path: Path | None, request: Request, log: Log) -> Prices:
    name = printable(EXTENSIONS.sub("", path.name) or path.name, 120) if path else "prices"
    layout = find_layout(table, request, log)
    labels = {role: column.label for role, column in layout.values.items()}

    numbers, timeline = rows.dated_numbers(layout, request, log)
    values, main = rows.readable(numbers, timeline.times.index, layout, request, log)
    del numbers
    label = main.column.label
    if main.kind in ("prices", "variance"):
        values = rows.drop_suspended(values, main.role, layout, log)
    values = rows.drop_repeats(values, main.role, layout, timeline, request, log)
    if main.kind == "prices":
        values = footing.midpoints(values, main.role, label, log)
    if request.input is None:
        doubts.check_price(values, main, log, chosen=bool(request.column or request.ticker), title=name)
    values = rows.possible(values, main, log)

    times = timeline.times.loc[values.index]
    doubts.check_history(values[main.role], times, label, log, intraday=timeline.intraday)
    kind, unit, scale = footing.convert(values, times, main, labels, request, log)
    values = footing.adjust(values, labels, log, positive=kind != "levels")
    values.index = pd.DatetimeIndex(times, name="time" if timeline.intraday else "date").as_unit("us")
    if timeline.intraday and "rv" in values:
        option = "--variance-column" if request.variance_column else "--input"
        raise InputError(f"realized measures must be daily; intraday prices give their own, so omit {option}")
    if main.kind in ("prices", "levels"):
        doubts.check_decimals(values["close"], label, log)
    if not timeline.intraday and request.day_start != "00:00":
        values = footing.join_sundays(values, log)

    labels["close" if main.role == "adjusted" else main.role] = label
    shown = [role for role in (*BAR, "return", *MEASURES) if role in labels and role in {main.role, *values}]
    when = "+".join(column.label for column in (layout.date, layout.clock) if column)
    used = ", ".join([f"date={when}", *(f"{role}={labels[role]}" for role in shown)])
    account = "; ".join([timeline.describe(values.index), used, log.losses(), *log.remarks])
    return Prices(
        values[[role for role in BAR if role in values]],
        timeline.intraday,
        name,
        " ".join([f"Read {_called(path)}: {account}.", *log.all_notes()]),
        timeline.timezone,
        path,
        timeline.day_start,
        kind,
        values[[role for role in MEASURES if role in values]] if "rv" in values else None,
        unit,
        scale,
        log.all_notes(),
        tuple(log.doubts),
    )


def _matching(names: Iterable[str], pattern: str, option: str) -> list[str]:
    """The names that ``--option`` asks for: exactly, or else by a pattern with ``*``, in any capitals."""
    names = [name for name in names if name]
    wild = pattern.casefold().replace("[", "[[]")
    found = [name for name in names if name == pattern]
    found = found or [name for name in names if fnmatchcase(name.casefold(), wild)]
    if not found:
        cause = f"no column is called {quoted(pattern)}, which --{option} names"
        raise InputError(f"{cause}; there are {listing(names, 15)}")
    if len(set(found)) < len(found):
        cause = f"several columns are called {quoted(found[0])}"
        raise InputError(f"{cause}; rename one, or leave it out of --{option}")
    return found


def read_columns(
    source: str | os.PathLike[str] | pd.DataFrame, wanted: dict[str, list[str]], **options: str
) -> tuple[pd.DataFrame, dict[str, list[str]], list[str]]:
    """The columns that each option's patterns name, a row a day, with NaN in the empty cells.

    Also gives the names that each option found, and remarks on how the file was read. ``options`` are those
    of ``read_prices`` that concern the file and its dates.
    """
    request, log = Request(**options), Log()
    with _opened(source, request, log) as (table, _):
        date = date_column(table.columns, request.date_column)
        others = [column for column in table.columns if column is not date]
        names = [column.name for column in others]
        found = {
            option: list(dict.fromkeys(name for each in patterns for name in _matching(names, each, option)))
            for option, patterns in wanted.items()
        }
        values = {name: others[names.index(name)] for each in found.values() for name in each}
        numbers, timeline = rows.dated_numbers(Layout(table, date, values), request, log)
        days = timeline.times
        if timeline.intraday or days.duplicated().any():
            day = days[days.dt.normalize().duplicated()].iloc[0]
            raise InputError(f"{day:%Y-%m-%d} has several rows; give one a day, with a column for each model")
        for name, cells in numbers.unreadable.items():
            if len(cells := cells[cells.index.isin(days.index)]):
                row, cell = next(cells.items())
                raise InputError(f"row {row}: {quoted(name)} is {quoted(cell)}, {numbers.fault(cell)}")
    frame = numbers.values.loc[days.index].set_axis(pd.DatetimeIndex(days, name="date")).sort_index()
    remarks = [log.losses() if log.dropped else "", *log.remarks, *log.all_notes()]
    return frame, found, list(filter(None, remarks))
