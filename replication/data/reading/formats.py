"""The table in delimited text, a workbook, a Parquet file or a pandas object."""

import csv
import io
import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
from pyarrow.csv import ConvertOptions, ParseOptions, ReadOptions, read_csv
from pyarrow.parquet import ParquetFile

from replication._support.wording import listing, printable, quoted
from replication.data.reading import cells
from replication.data.reading.containers import Opener, check_size, check_stream, detect, unpack
from replication.data.reading.names import role
from replication.data.reading.prices import Log
from replication.data.reading.request import Request
from replication.data.reading.table import HEAD_ROWS, Column, Row, Table, filled, find_heading, no_table
from replication.errors import InputError

HEAD_BYTES = 1 << 20
ROWS_PER_BATCH = 100_000
SEPARATORS = ("\t", ";", "|", ",", " ")
_WHOLE_LINE = re.compile(r'\ufeff?"((?:[^"]|"")++)"\n?')
Sheets = dict[str, Callable[[], Iterator[Row]]]


def file_table(path: Path, request: Request, log: Log) -> Table:
    """The table in a file of any format."""
    kind, opener = unpack(path, request.sheet)
    if kind == "text":
        return _text_table(opener, log, request.encoding, request.names)
    with opener() as stream:
        if kind != "parquet":
            return _workbook_table(kind, stream.read(), request.sheet, log)
        file = ParquetFile(stream)
        check_size(rows=file.metadata.num_rows)
        return frame_table(file.read(use_threads=False).to_pandas(date_as_object=False))


def _split(lines: list[str], separator: str) -> list[list[str]]:
    return [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]


def _unwrap(line: str) -> str:
    """Undo a spreadsheet that took the whole line for one cell, and so saved it in quotes."""
    whole = _WHOLE_LINE.fullmatch(line)
    return whole[1].replace('""', '"') + "\n" if whole else line


def _separator(lines: list[str]) -> tuple[str, int, list[Column]]:
    """The first separator under which the lines form a table. Commas come late: they may be decimal marks."""
    occupied = sum(bool(line.strip(",; \t\r\n")) for line in lines)
    for separator in SEPARATORS:
        if sum(separator in line for line in lines) < 0.3 * occupied:
            continue
        if heading := find_heading(_split(lines, separator), separator):
            return separator, *heading
    raise no_table(_split(lines, max(SEPARATORS[:-1], key="".join(lines).count)))


def _text_table(opener: Opener, log: Log, chosen: str | None = None, expected: Iterable[str] = ()) -> Table:
    """The table in a text file, in the ``chosen`` encoding or one that has the ``expected`` names."""
    with opener() as stream:
        head = stream.read(HEAD_BYTES)
    encoding = chosen or detect(head, expected)
    if not chosen and not encoding.startswith("utf"):
        log.remark(f"text read as {encoding} (otherwise use --encoding)")
    line_count = check_stream(opener)
    start = head.decode(encoding, "replace").removeprefix("\ufeff")
    lines = list(itertools.islice(io.StringIO(start, newline=None), HEAD_ROWS))
    if 2 * sum(_unwrap(line) != line for line in lines) > len(lines):
        with opener() as stream, io.TextIOWrapper(stream, encoding, "replace") as wrapped:
            content = "".join(map(_unwrap, wrapped)).encode()
        return _text_table(lambda: io.BytesIO(content), log)
    try:
        separator, first, columns = _separator(lines)
    except InputError as error:
        raise InputError(f"{error}; check --encoding {chosen}") if chosen else error from None
    return Table(columns, _Text(opener, encoding, separator, first, len(columns), line_count, log).load)


class _Text(NamedTuple):
    """Delimited text of so many ``lines``, whose data are ``width`` fields wide from line ``start`` on."""

    opener: Opener
    encoding: str
    separator: str
    start: int
    width: int
    lines: int
    log: Log

    def load(self, columns: list[int]) -> pd.DataFrame:
        faults: dict[int, str] = {}
        try:
            frame = self._regular(columns)
        except (pa.ArrowInvalid, UnicodeError):
            frame = None
        if frame is None or self.start + len(frame) < self.lines:  # an open quote swallows lines
            frame = pd.concat(self._ragged(columns, faults))
        frame = frame.set_axis(pd.RangeIndex(len(frame)) + self.start + 1)
        if faults:
            broken = pd.Series(frame.index.isin(faults), frame.index)
            frame.loc[~self.log.reject(broken, faults.__getitem__, dated=False)] = ""
        return frame

    def _regular(self, columns: list[int]) -> pd.DataFrame:
        """The fast way, for files whose rows all have the header's length."""
        names = [str(i) for i in range(self.width)]
        read = ReadOptions(
            use_threads=False, column_names=names, skip_rows=self.start, encoding=self.encoding
        )
        parse = ParseOptions(delimiter=self.separator, ignore_empty_lines=False)
        types = {names[i]: pa.large_string() for i in columns}
        convert = ConvertOptions(include_columns=list(types), column_types=types)
        with self.opener() as stream:
            return read_csv(stream, read, parse, convert).to_pandas().set_axis(columns, axis=1)

    def _ragged(self, columns: list[int], faults: dict[int, str]) -> Iterator[pd.DataFrame]:
        """The careful way: short rows are padded, and a row that would shift or cut a price is a fault."""
        batch, encoding = [], "utf-8-sig" if self.encoding == "utf-8" else self.encoding
        with self.opener() as stream, io.TextIOWrapper(stream, encoding, "replace") as lines:
            for number, line in enumerate(itertools.islice(lines, self.start, None), self.start + 1):
                (row,) = _split([line], self.separator)
                dated = any(cell.strip()[:1].isdigit() for cell in row)
                if dated and row[-1].endswith("\n"):
                    faults[number] = "a quotation mark is not closed"
                elif dated and len(row) > self.width and filled(row) > self.width:
                    faults[number] = (
                        f"there are {filled(row)} fields where {self.width} are expected: either the header "
                        f"lacks a name, or a number that contains {self.separator!r} is not in quotes"
                    )
                elif dated and len(row) < self.width and len(row) - 1 in columns and line[-1] != "\n":
                    faults[number] = "the line is cut short, as by an interrupted download"
                batch.append([row[i] if i < len(row) else "" for i in columns])
                if len(batch) == ROWS_PER_BATCH:
                    yield pd.DataFrame(batch, columns=columns, dtype="str")
                    batch = []
        yield pd.DataFrame(batch, columns=columns, dtype="str")


def frame_table(frame: pd.DataFrame | pd.Series) -> Table:
    """A pandas object, whose dates are its index or one of its columns."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("close" if frame.name is None else frame.name)
    check_size(rows=len(frame))
    if frame.empty:
        raise InputError("too few rows: there are no prices")
    levels = [list(map(cells.text, frame.columns.get_level_values(i))) for i in range(frame.columns.nlevels)]
    levels.sort(key=lambda level: -len({role(name)[0] for name in level}))
    names, tickers = levels[0], levels[1] if len(levels) > 1 else [""] * len(levels[0])
    columns = [frame.iloc[:, i] for i in range(frame.shape[1])]
    for i in range(frame.index.nlevels):
        index = frame.index.get_level_values(i)
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        if not isinstance(index, pd.RangeIndex):
            names, tickers = [*names, cells.text(index.name) or "index"], [*tickers, ""]
            columns.append(index.to_series())
    rows = pd.RangeIndex(1, len(frame) + 1)
    described = [Column(i, names[i], tickers[i], [], list(c.iloc[:HEAD_ROWS])) for i, c in enumerate(columns)]
    return Table(described, lambda chosen: pd.DataFrame({i: columns[i].set_axis(rows) for i in chosen}))


def _xlsx_sheets(content: bytes) -> Sheets:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


def _xls_sheets(content: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(sheet: Any) -> Iterator[Row]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _workbook_table(kind: str, content: bytes, sheet: str | None, log: Log) -> Table:
    """The named sheet, or the only one that holds dates and numbers."""
    try:
        sheets = (_xlsx_sheets if kind == "xlsx" else _xls_sheets)(content)
    except MemoryError:
        raise
    except Exception as error:  # the two libraries raise all manner of errors on a broken file
        raise InputError(f"the workbook is damaged or needs a password ({printable(error, 80)})") from error
    wanted = [name for name in sheets if sheet is None or name.casefold() == sheet.casefold()]
    if sheet is not None and not wanted:
        raise InputError(f"there is no sheet {quoted(sheet)}, only {listing(sheets)}; choose with --sheet")
    tables, errors = {}, []
    for name in wanted:
        try:
            tables[name] = _sheet_table(sheets[name], log)
        except InputError as error:
            errors.append(error)
    if len(tables) > 1:
        raise InputError(f"the sheets {listing(tables)} all hold data; choose one with --sheet NAME")
    if not tables:
        raise errors[0] if errors else no_table([])
    return next(iter(tables.values()))


def _sheet_table(rows: Callable[[], Iterator[Row]], log: Log) -> Table:
    head = list(itertools.islice(rows(), HEAD_ROWS))
    width = max(map(filled, head), default=0)
    if width == 1:  # a CSV opened with the wrong separator lands whole in the first column
        content = "".join(f"{row[0] if row and row[0] is not None else ''}\n" for row in rows()).encode()
        return _text_table(lambda: io.BytesIO(content), log)
    head = [[*row, *[None] * width][:width] for row in head]
    if (heading := find_heading(head)) is None:
        raise no_table(head)
    start, described = heading

    def load(columns: list[int]) -> pd.DataFrame:
        body = itertools.islice(rows(), start, None)
        values = [[row[i] if i < len(row) else None for i in columns] for row in body]
        index = pd.RangeIndex(len(values)) + start + 1
        return pd.DataFrame(values, index=index, columns=columns, dtype=object)

    return Table(described, load)
