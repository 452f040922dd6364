"""What each column holds: by the caller's choices, by names or by vendors' layouts. Otherwise, ask."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from replication._support.wording import listing, quoted
from replication.data.reading import cells
from replication.data.reading.names import CLOCKS, LOOSE, key, owner
from replication.data.reading.prices import Log
from replication.data.reading.request import Request
from replication.data.reading.stamps import parse_stamps
from replication.data.reading.table import Column, Table, find, with_role
from replication.errors import InputError

BAR = ("open", "high", "low", "close")
MEASURES = ("rv", "rs_plus", "rs_minus", "bv", "rq")
# A row needs a value in the first of these that the file has.
MAIN = ("adjusted", "close", "return", "rv")
# The orders in which bars are written, by their initials. Without a header: nearly all exchanges, Bitfinex
# and Coinbase. Also Investing.com, yfinance, pandas-datareader, the low first, and two with no open.
EXCHANGE_ORDERS = ("ohlc", "ochl", "lhoc")
VENDORS_ORDERS = (*EXCHANGE_ORDERS, "cohl", "chlo", "hloc", "olhc", "hlc", "chl")
# Any other order is taken only on the evidence of this many rows, and with a doubt.
ALL_ORDERS = ["".join(order) for roles in ("ohlc", "hlc") for order in itertools.permutations(roles)]
FEWEST_BARS = 100
# In a bar, most closes are enclosed; the range is a few days' moves at most; and the open is nearer to the
# close before it than to the next day's. Series that only stand side by side are as near to both.
ENCLOSED, WIDEST, NEARER = 0.8, 10, 0.8
MOST_LABELS, MOST_COLUMNS = 6, 12
CLOCK_DIGITS = (70_000, 240_000)  # 93000 is half past nine, not a day in 2154
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d{4}|\d{6})?(\.0)?")
_COMPACT_CLOCK = re.compile(r"0|([01]?\d|2[0-3])?([0-5]?\d){1,2}")
_FRACTION = re.compile(r"[-+\d.,]*[.,]\d*[1-9]\d*%?")

Roles = dict[str, Column]
Logs = dict[Column, np.ndarray]


class Layout(NamedTuple):
    """The columns to read, and the ``spare`` ones. ``stacked`` is false if the header named the ticker."""

    table: Table
    date: Column
    values: Roles
    clock: Column | None = None
    ticker: Column | None = None
    spare: Sequence[Column] = ()
    stacked: bool = True

    def labels(self, request: Request) -> pd.DataFrame:
        """The spare columns that could hold a ticker, in full; none if the caller has named that column."""
        unknown = [column for column in self.spare if not column.role and column.mostly(_is_label)]
        places = [column.place for column in with_role(self.spare, "ticker") + unknown][:MOST_LABELS]
        return self.table.load(places) if places and not request.ticker_column else pd.DataFrame()


def find_layout(table: Table, request: Request, log: Log) -> Layout:
    """Settle the date, the ticker, the time of day and the values in turn, each among the columns left."""
    date = date_column(table.columns, request.date_column)
    left = [column for column in table.columns if column is not date]
    ticker = next((column for column in with_role(left, "ticker") if column.examples), None)
    if request.ticker_column:
        ticker = find(left, request.ticker_column, "ticker-column")
    clock = _clock_column(date, [column for column in left if column is not ticker])
    left = [column for column in left if column not in (clock, ticker)]
    own = [] if ticker else _side_by_side(left, request)
    left = own or left
    values = _values(date, left, request, log)
    spare = [column for column in left if column not in values.values()]
    return Layout(table, date, values, clock, ticker, spare, stacked=not own)


def _is_label(cell: str) -> bool:
    return not cells.is_written_date(cell) and not _FRACTION.fullmatch(cell)


def date_column(columns: list[Column], chosen: str | None) -> Column:
    """Go by name among the columns that could be dates. A small number is one only if nothing else is."""
    if chosen:
        return find(columns, chosen, "date-column")
    dated = [c for c in columns if c.mostly(cells.is_date) and not c.mostly(cells.is_clock)]
    written = [c for c in dated if c.mostly(cells.is_written_date)]
    written += [c for c in dated if c.mostly(_COMPACT_DATE.fullmatch)]
    amounts = {c: pd.Series(map(cells.amount, c.examples[:25]), dtype=float).dropna() for c in dated}
    dated = [c for c in dated if not CLOCK_DIGITS[0] < amounts[c].median() < CLOCK_DIGITS[1]]
    steps = {c: amounts[c].diff().dropna() for c in dated}
    ordered = [c for c, each in steps.items() if not min((each > 0).mean(), (each < 0).mean()) > 0.1]
    named = with_role(dated, "date")
    best = [c for c in named if c in written or amounts[c].abs().median() > 1e7]
    if not best and not written:
        best = [c for c in named if "time" not in key(c.name)] or [c for c in named if c in ordered]
    if best:  # a date beside a full time stamp repeats; a stamp rounded by a spreadsheet does too
        return next(c for c in best if len(set(c.texts)) >= 0.9 * max(len(set(each.texts)) for each in best))
    unnamed = [c for c in ordered if len(amounts[c]) and not c.role]
    if found := written or sorted(unnamed, key=lambda c: amounts[c].nunique() == 1):
        return found[0]
    advice = "; if one of them counts days or seconds, name it with --date-column" if dated else ""
    raise InputError(f"found no dates among {listing(c.label for c in columns)}{advice}")


def _clock_column(date: Column, among: list[Column]) -> Column | None:
    """A time of day kept apart from its date, as MetaTrader, Stooq and Finam do."""
    if any(":" in cell and "00:00:00" not in cell for cell in date.texts):
        return None
    for column in among:
        named, beside = key(column.name) in CLOCKS, column.place == date.place + 1
        if (named or beside) and column.mostly(cells.is_clock):
            return column
        if named and column.mostly(re.compile(r"\d{1,6}").fullmatch):
            return column
        if beside and not column.role and _are_times(column.texts, date.texts):
            return column
    return None


def _are_times(times: list[str], dates: list[str]) -> bool:
    """Unnamed digits are times of day if they are all zero, or if they order the rows of one date."""
    if not times or not all(map(_COMPACT_CLOCK.fullmatch, times)):
        return False
    rows = pd.DataFrame(zip(dates, map(int, times), strict=False), columns=["date", "time"])
    steps = rows.groupby("date")["time"].diff().dropna()
    runs = len(steps) > len(rows) / 2 and max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9
    # Tickers' codes order the rows of a date too, but are few and seldom whole minutes.
    spaced = max(map(len, times)) <= 4 or not (rows["time"] % 100).any() or len(set(times)) > 30
    return not rows["time"].any() or bool(runs and steps.any() and spaced)


def _side_by_side(among: list[Column], request: Request) -> list[Column]:
    """The columns of one ticker; none if the header names no tickers."""
    owners = {column: column.ticker for column in among if column.role and column.ticker}
    closes = with_role(among, "close")
    if not owners and len(closes) > 1 and closes[0].rank == LOOSE:
        owners = {column: owner(column.name) for column in among if column.rank == LOOSE}
    found = list(dict.fromkeys(filter(None, owners.values())))
    if request.ticker is not None:
        wanted = request.ticker.casefold()
        kept = [c for c in among if (owners.get(c, "") if found else c.name).casefold() == wanted]
        if found and not kept:
            raise no_such_ticker(request.ticker, found)
        return kept
    if len(found) < 2:
        return []
    if request.column is None or (any(c.ticker for c in among) and not request.column.isdecimal()):
        raise several_tickers(found)
    chosen = find(among, request.column, "column")
    return [column for column in among if owners.get(column) == owners.get(chosen)]


def several_tickers(found: list[str]) -> InputError:
    return InputError(f"there are several tickers ({listing(found)}); choose one with --ticker")


def no_such_ticker(ticker: str, found: list[str]) -> InputError:
    advice = f", only {listing(found)}; choose one with --ticker" if found else "; leave out --ticker"
    return InputError(f"there is no ticker {quoted(ticker)}{advice}")


def _values(date: Column, among: list[Column], request: Request, log: Log) -> Roles:
    chosen = find(among, request.column, "column") if request.column else None
    rv = find(among, request.variance_column, "variance-column") if request.variance_column else None
    if request.input == "variance":
        return _variance_table(date, among, chosen, rv, request, log)
    if rv and request.input == "levels":
        raise InputError("realized measures go with prices or returns; leave out --variance-column")
    measures = _measures(among, rv) if rv else {}
    if request.input == "returns":
        return {"return": chosen or _one_series(among, "return", request)} | measures
    return _prices(date, among, chosen, request, log) | measures


def _by_name(among: list[Column], roles: Iterable[str]) -> Roles:
    """The column that is named for each role, unless two different ones have an equal claim."""
    named = {}
    for role in roles:
        found = with_role(among, role)
        tied = len(found) > 1 and found[0].rank == found[1].rank and found[0].examples != found[1].examples
        if found and not tied:
            named[role] = found[0]
    return named


def _prices(date: Column, among: list[Column], chosen: Column | None, request: Request, log: Log) -> Roles:
    found = _by_name(among, ("adjusted", "close", "open", "high", "low", "factor"))
    numeric = [column for column in among if column.numeric]
    if numeric == list(found.values()) and set(found) in ({"high"}, {"low"}) and numeric[0].rank == LOOSE:
        found = {"close": numeric[0]}  # a fund may have "high" or "low" in its name
    if chosen and chosen is found.get("close"):
        found.pop("adjusted", None)
    elif chosen and chosen is not found.get("adjusted"):
        unnamed = not {"close", "adjusted"} & set(found) and not chosen.role
        found = {**(found if unnamed else {}), "close": chosen}
    found |= {role: find(among, name, role) for role in BAR[:3] if (name := getattr(request, role))}
    if not {"high", "low"} <= set(found) or not {"close", "adjusted"} & set(found):
        known = {role: found[role] for role in BAR if role in found}
        unknown = [column for column in numeric if not column.role and column not in known.values()]
        exchange = [] if any(column.name for column in among) else numeric[:4]
        logs = _first_logs(date, [*known.values(), *unknown[:MOST_COLUMNS]])
        bar = _bar(logs, known, VENDORS_ORDERS, exchange)
        long = any(len(each) >= FEWEST_BARS for each in logs.values())
        if not bar and not chosen and long and (bar := _bar(logs, known, ALL_ORDERS, [])):
            roles = ", ".join(f"{bar[role].label} as the {role}" for role in BAR if role in bar)
            log.doubt(
                "guessed-bar",
                f"Going by their values alone, these columns are read as a bar: {roles}. If so, say it with "
                "--column, --open, --high and --low; if they are separate series, give only --column.",
            )
        found |= bar
    if not {"close", "adjusted"} & set(found):
        found["close"] = _only_series(among, request, has_bars=bool(set(found) - {"factor"}))
    if request.input in ("log-prices", "levels"):
        found.pop("factor", None)
    return found


def _one_series(among: list[Column], role: str, request: Request) -> Column:
    named = _by_name(among, (role, "close"))
    return next(iter(named.values())) if named else _only_series(among, request, has_bars=False)


def _measures(among: list[Column], rv: Column) -> Roles:
    return _by_name([column for column in among if column is not rv], MEASURES[1:]) | {"rv": rv}


def _variance_table(
    date: Column, among: list[Column], chosen: Column | None, rv: Column | None, request: Request, log: Log
) -> Roles:
    """A column of variances, the other measures, and the prices or returns that are named as such."""
    rest = _by_name(among, ("adjusted", "close", "return"))
    if rv is None and chosen in rest.values():
        rv = next(iter(with_role(among, "rv")), None)
    unknown = [column for column in among if column.numeric and column.role in ("", "rv")]
    rv = rv or chosen or _one_series(unknown or among, "rv", request)
    measures = _measures(among, rv)
    among = [column for column in among if column not in measures.values()]
    chosen, returns = chosen if chosen in among else None, rest.get("return")
    if returns and returns is not rv and (chosen is returns if chosen else len(rest) == 1):
        return measures | {"return": returns}
    if chosen or set(rest.values()) - {rv, returns}:
        return measures | _prices(date, among, chosen, request, log)
    return measures


def _is_code(column: Column, ticker: str | None) -> bool:
    """Whether a column of whole numbers counts the rows or names an asset."""
    texts = pd.Series(column.texts, dtype="str").str.removesuffix(".0")
    if texts.empty or not texts.str.isdecimal().all():
        return False
    by_one = texts.astype(float).diff().iloc[1:].abs() == 1
    counts = by_one.all() or (key(column.name) in {"", "x", "unnamed0"} and by_one.mean() > 0.5)
    names = texts.nunique() <= len(texts) / 50 or texts.str.match(r"0\d").any() or (texts == ticker).any()
    return bool(counts or names)


def _only_series(among: list[Column], request: Request, *, has_bars: bool) -> Column:
    """The one column that can be meant, as in FRED's files, where it bears the series' name."""
    numeric = [c for c in among if c.numeric] or [c for c in among if c.name and not c.examples]
    numeric = [c for c in numeric if not _is_code(c, request.ticker)] or numeric
    unlikely = {"date", "factor"} if request.input else {"date", "factor", "volume", "return", *MEASURES}
    possible = [c for c in numeric if c.role not in unlikely]
    possible = [c for c in possible if c.role != "volume"] or possible
    if len(possible) == 1 and not has_bars:
        return possible[0]
    labels = [c.label for c in possible or among]
    if not request.input and (others := with_role(numeric, "rv") + with_role(numeric, "return")):
        what, kind = ("a variance", "variance") if others[0].role == "rv" else ("returns", "returns")
        otherwise = "choose a price with --column" if possible else "--input prices if it is a price"
        cause = f"{quoted(others[0].label)} holds {what}, not prices, by its name"
        raise InputError(f"{cause}; give --input {kind}, or {otherwise}")
    if request.ticker and len(possible) > 1 and len(numeric) == len(among) and not has_bars:
        raise no_such_ticker(request.ticker, labels)
    if not possible:
        advice = "; choose them with --column" if numeric else ""
        raise InputError(f"found no prices among {listing(labels)}{advice}")
    cause = "no single column is named as the close" if has_bars else "there may be several tickers or series"
    raise InputError(f"{cause} ({listing(labels)}); choose one with --column")


def _bar(logs: Logs, known: Roles, orders: Iterable[str], exchange: list[Column]) -> Roles:
    """The ``known`` columns of a bar and the rest, if they stand in one of ``orders`` and the values agree.

    ``exchange`` holds the first four numbers of a file without a header.
    """
    if not set(known.values()) <= set(logs):
        return {}
    above = {(a, b): (logs[a] >= logs[b]).mean() for a in logs for b in logs}
    unknown, found = [column for column in logs if column not in known.values()], []
    for order in orders:
        lacking = [role for initial in order for role in BAR if role[0] == initial and role not in known]
        for group in itertools.combinations(unknown, len(lacking)):
            bar = known | dict(zip(lacking, group, strict=True))
            share = min(min(above[bar["high"], each], above[each, bar["low"]]) for each in bar.values())
            if share <= ENCLOSED:
                continue
            high, low, close = (logs[bar[role]] for role in BAR[1:])
            start = logs[bar["open"]] if "open" in bar else (high + low) / 2
            night, width = _size(start[1:] - close[:-1]), _size(high - low)
            sound = night < NEARER * _size(close[1:] - start[:-1]) and width <= WIDEST * _size(np.diff(close))
            usual = order in EXCHANGE_ORDERS and set(bar.values()) == set(exchange)
            if sound or {"high", "low"} <= set(known) or (usual and abs(np.sign(close - start).mean()) < 0.9):
                found.append((len(bar), share, width + night, bar))
    if not found:
        return {}
    size, most = max(each[:2] for each in found)
    rivals = [(cost, bar) for count, share, cost, bar in found if count == size and share >= most - 0.02]
    _, bar = min(rivals, key=lambda rival: rival[0])
    if "open" in bar and "close" not in known:  # the close may stand elsewhere, and an average in its place
        inside = [c for c in unknown if min(above[bar["high"], c], above[c, bar["low"]]) >= most]
        nights = {c: _size(logs[bar["open"]][1:] - logs[c][:-1]) for c in {*inside, bar["close"]}}
        return bar if min(nights.values()) >= NEARER * nights[bar["close"]] else {}
    return bar


def _first_logs(date: Column, columns: list[Column]) -> Logs:
    """The logs of the first rows, oldest first, for the columns that are mostly positive."""
    if len(columns) < 3:
        return {}
    dates = pd.Series(date.head, dtype=object)
    numbers = (cells.parse_numbers({"": pd.Series(c.head, dtype=object)}, None, Log()) for c in columns)
    values = pd.DataFrame(dict(enumerate(each.values[""] for each in numbers))).replace(np.inf, np.nan)
    values = values[(values > 0).any(axis=1) & dates.map(cells.is_date).astype(bool)]
    values = values.loc[:, (values > 0).mean() > ENCLOSED]
    values = values[(values > 0).all(axis=1)]
    if len(values) < 2:
        return {}
    try:
        times = parse_stamps(dates[values.index], None, None, Log()).wall
    except InputError:  # reported when the whole table is read
        times = pd.Series(values.index)
    newest_first = (times < times.shift()).sum() > (times > times.shift()).sum()
    return {columns[i]: np.log(values[i].to_numpy()[:: -1 if newest_first else 1]) for i in values}


def _size(moves: np.ndarray) -> float:
    """The mean size of some moves, without the few that a split or a misprint could be."""
    sizes = np.sort(np.abs(moves))
    return float(sizes[: len(sizes) - len(sizes) // 30].mean())
