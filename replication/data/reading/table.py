"""A table's columns, each described once, and finding them below titles, notes and several header rows."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from replication._support.wording import listing, printable, quoted
from replication.data.reading import cells, names
from replication.errors import InputError

HEAD_ROWS = 300
Row = Sequence[Any]


@dataclass(frozen=True, eq=False)
class Column:
    """What the header and the first rows say of one column."""

    place: int
    name: str  # empty where there is no header
    ticker: str  # yfinance names it in a header row of its own
    above: list[str]  # titles, units and descriptions
    head: list[Any]

    @property
    def label(self) -> str:
        return printable(self.name, 30) or f"column {self.place + 1}"

    @property
    def role(self) -> str:
        return names.role(self.name)[0]

    @property
    def rank(self) -> int:
        """How sure the role is: the lower, the surer."""
        return names.role(self.name)[1]

    @cached_property
    def examples(self) -> list[Any]:
        return [cell for cell in self.head if not cells.is_missing(cell)]

    @cached_property
    def texts(self) -> list[str]:
        return [cells.text(cell) for cell in self.examples]

    @cached_property
    def numeric(self) -> bool:
        return self.mostly(cells.is_number)

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether most of the first values pass ``test``."""
        return 2 * sum(bool(test(cell)) for cell in self.texts[:25]) > len(self.texts[:25])


class Table(NamedTuple):
    """``load`` gives the columns at some places in full, indexed by row in the file."""

    columns: list[Column]
    load: Callable[[list[int]], pd.DataFrame]


def with_role(columns: Iterable[Column], role: str) -> list[Column]:
    """The columns whose names give them this role, the surest first."""
    return sorted((column for column in columns if column.role == role), key=lambda column: column.rank)


def find(columns: list[Column], name: str, option: str) -> Column:
    """The column that ``--option`` gives by its name, its number from 1, or a cell of another header row."""
    plain = names.key(name)
    found = [column for column in columns if column.name == name]
    found = found or [column for column in columns if plain and names.key(column.name) == plain]
    found = found or [column for column in columns if name.isdecimal() and column.place == int(name) - 1]
    found = found or [column for column in columns if name in column.above]
    if len(found) > 1:
        numbers = " or ".join(str(column.place + 1) for column in found)
        raise InputError(f"several columns are called {quoted(name)}; give --{option} {numbers}")
    if not found:
        labels = [column.label for column in columns]
        garbled = "" if "".join(labels).isascii() else ", or give --encoding if they are garbled"
        cause = f"there is no column {quoted(name)} to use, only {listing(labels)}"
        raise InputError(f"{cause}; give --{option} one of those{garbled}")
    return found[0]


def filled(row: Row) -> int:
    """The length of a row without its trailing empty cells."""
    return max((i + 1 for i, cell in enumerate(row) if cells.text(cell)), default=0)


def _date_columns(row: Row) -> set[int]:
    """The cells that could be this row's date, if the row could be data."""
    dates = {i for i, cell in enumerate(row) if cells.is_date(cell)}
    values = {i for i, cell in enumerate(row) if cells.is_number(cell) or cells.is_missing(cell)}
    return {i for i in dates if values - {i}}


def _known(row: Row) -> int:
    return len({names.role(cell)[0] for cell in row if isinstance(cell, str)} - {""})


def _first_data_row(rows: Sequence[Row]) -> int | None:
    occupied = [i for i, row in enumerate(rows) if filled(row)]
    for place, i in enumerate(occupied):
        dates = _date_columns(rows[i])
        following = [rows[j] for j in occupied[place + 1 : place + 6]]
        worded = [row for row in following[:3] if not _date_columns(row)]
        if not dates or any(_known(row) > 1 or not any(map(cells.is_number, rows[i])) for row in worded):
            continue  # export details may hold a date too, but the header is still to come
        if 2 * sum(bool(dates & _date_columns(row)) for row in following) >= len(following):
            return i
    return None


def find_heading(rows: Sequence[Row], separator: str = "") -> tuple[int, list[Column]] | None:
    """The row at which the data start, and their columns; None if no rows hold a date and a number."""
    start = _first_data_row(rows)
    if start is None:
        return None
    size = filled(rows[start])
    header = _header(rows[:start], size)
    # A first row with a damaged date or price is still data, and must be reported as such.
    for i in range(start - 1, -1 if header is None else header, -1):
        numbers = [cells.text(cell) for cell in rows[i] if cells.is_number(cell)]
        counting = numbers == [str(n) for n in range(len(numbers))]  # pandas' default header
        priced = numbers and not counting and (header is not None or size > 2)
        dated = any(cells.is_written_date(cell) for cell in rows[i][:1]) and filled(rows[i]) == size
        if not (priced or dated) or len(rows[i]) != len(rows[start]):
            break
        start = i
    data, words = rows[start:], [[cells.text(cell) for cell in row] for row in rows[:start] if filled(row)]
    given = [] if header is None else [cells.text(cell) for cell in rows[header]]
    if given and _has_row_names(given, data[:5]):
        given = ["", *given]
    width = len(given) if given and not _has_spare_fields(given, data, separator) else max(map(len, data[:5]))
    return start, _describe(given + [""] * (width - len(given)), words, data)


def _describe(header: list[str], above: list[list[str]], data: Sequence[Row]) -> list[Column]:
    """A short row ``above`` the data is a title, which speaks of every column."""
    titles = [cell for row in above if filled(row) < min(3, len(header)) for cell in row if cell]
    owners = [row for row in above if names.key(row[0]) in names.OWNERS and _known(row[1:]) < 2]
    columns = []
    for i, name in enumerate(header):
        ticker = owners[-1][i] if owners and 0 < i < len(owners[-1]) else ""
        words = titles + [row[i] for row in above if i < len(row)]
        columns.append(Column(i, name, ticker, words, [row[i] if i < len(row) else None for row in data]))
    return columns


def _header(rows: Sequence[Row], size: int) -> int | None:
    """Of the rows above data of this ``size``, the last that best tells the columns apart."""

    def merit(i: int) -> tuple[int, bool, int, int]:
        known, words = _known(rows[i]), [cells.text(cell) for cell in rows[i] if cells.text(cell)]
        return known if known > 1 else 0, len(set(words)) == len(words), known, i

    fitting = [
        i
        for i, row in enumerate(rows)
        if (filled(row) >= max(size, 2) or _known(row) > (filled(row) < size - 1))
        and not any(cells.is_number(cell) or cells.is_date(cell) for cell in row)
    ]
    return max(fitting, key=merit, default=None)


def _has_spare_fields(header: list[str], rows: Sequence[Row], separator: str) -> bool:
    """Whether the rows end in fields that have no name, and not because a comma has split a number."""
    if max(map(len, rows)) <= len(header):
        return False
    rows = [row for row in rows if _date_columns(row)]
    if len(set(map(len, rows))) != 1 or len(rows[0]) <= len(header):
        return False
    last = max((i for i, name in enumerate(header) if names.role(name)[0] != "volume"), default=0)
    split = re.compile(r"(^|,)[^\d,]*\d{1,7},\d")
    return separator != "," or not all(split.search(",".join(row[: last + 2])) for row in rows)


def _has_row_names(header: list[str], rows: Sequence[Row]) -> bool:
    """R leaves the column of row names out of the header. They are its dates, or else row numbers."""
    if len(header) != len(rows[0]) - 1 or all(filled(row) <= len(header) for row in rows):
        return False
    date = next((i for i, name in enumerate(header) if names.role(name)[0] == "date"), None)
    if date is None:
        return True
    here, beside = rows[0][date : date + 2]
    likelier = cells.is_written_date(beside) or cells.is_date(beside) > cells.is_date(here)
    return likelier and not cells.is_written_date(here)


def no_table(rows: Sequence[Row]) -> InputError:
    """Say why the first rows of a file hold no table."""
    occupied = [row for row in rows if filled(row)]
    if not occupied:
        return InputError("the file is empty")
    first = " ".join(cells.text(cell) for cell in occupied[0]).strip()
    if first.startswith(("<!", "<h", "<H", "<?", "{", "[")):
        return InputError(f"this is a web page or JSON, not a table of prices: it starts {quoted(first)}")
    if _known(occupied[-1]) > (len(occupied) > 1):
        return InputError("too few rows: there is a header and no prices")
    last = ", ".join(cells.text(cell) for cell in occupied[min(2, len(occupied) - 1)])
    cause = "found no rows with both a date (such as 2024-01-31) and a price"
    return InputError(f"{cause}; one row reads {quoted(last)}")
