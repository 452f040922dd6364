"""A small table that somebody typed, as rows of text: CSV with any separator and encoding, or a workbook."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from replication._support.wording import quoted
from replication.data.reading.containers import DAMAGE, check_encoding, detect, unpack
from replication.errors import InputError

Rows = list[list[str]]
HEAD_ROWS = 20  # within which a heading is looked for, below any title
NOT_A_TABLE = "this is not a CSV or Excel file"


def _decode(content: bytes, chosen: str | None, what: str) -> str:
    try:
        encoding = check_encoding(chosen) if chosen else detect(content)
    except InputError as error:
        raise (error if chosen else InputError(NOT_A_TABLE)) from None
    if not chosen and not encoding.startswith("utf"):
        # A few accented names are too little for the library, so Excel's Western code page gets first try.
        runs = re.findall(r"[^\x00-\x7f]+", content.decode("cp1252", "replace"))
        if all(len(run) < 3 and run.replace("’", "a").replace("\xa0", "a").isalpha() for run in runs):
            encoding = "cp1252"
        word = re.findall(r"[^\s,;]*[^\x00-\x7f][^\s,;]*|$", content.decode(encoding, "replace"))[0]
        message = f"{what} was read as {encoding}; if {quoted(word)} is wrong, name another with --encoding"
        warnings.warn(message, stacklevel=2)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        raise InputError(f"the text is not in {encoding}; name its encoding with --encoding") from None
    if re.match(r"\W*<(\?xml|!doctype|html|head|meta|style|div|table)\b", text, re.I):
        advice = "open it in a spreadsheet, and save it as CSV"
        raise InputError(f"this is a web page or XML, whatever its name; {advice}")
    return text


def _splittings(text: str) -> Iterator[Rows]:
    """The text's rows under each separator, the one that gives the most cells first."""
    if text.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*\Z', text, re.M):
        raise InputError("a quotation mark is not closed, so the rows after it would be lost")
    tables = [
        list(csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True))
        for separator in ",;\t|"
    ]
    yield from sorted(tables, key=lambda rows: -sum(len(row) > 1 for row in rows))


def _shown(value: Any, number_format: str = "") -> str:
    """A workbook's cell as the screen shows it: 42 in the format 00000 is 00042, and in 0.0 is 42.0."""
    if isinstance(value, int | float) and (places := re.fullmatch(r"[#,]*0\.(0+)(%?)", number_format)):
        return f"{value:.{len(places[1])}{places[2] or 'f'}}"
    if isinstance(value, int | float) and value == int(value):
        return str(int(value)).zfill(len(number_format) if set(number_format) == {"0"} else 0)
    return "" if value is None else str(value)


def _sheets(kind: str, content: bytes) -> list[Rows]:
    import openpyxl
    import xlrd

    try:
        if kind == "xlsx":
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
            return [[[_shown(c.value, c.number_format) for c in row] for row in sheet] for sheet in book]
        old = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
        formats = [old.format_map[style.format_key].format_str for style in old.xf_list]
        return [[[_shown(c.value, formats[c.xf_index]) for c in row] for row in sheet] for sheet in old]
    except MemoryError:
        raise
    except Exception as error:  # the two libraries raise all manner of errors on a broken file
        raise InputError("the workbook is damaged or needs a password; save it as CSV") from error


def _sheet_as_tables(rows: Rows) -> Iterator[Rows]:
    yield rows
    if all(not any(row[1:]) for row in rows):  # a CSV that landed whole in the first column
        yield from _splittings("\n".join("".join(row) for row in rows))


def _opened(path: Path) -> tuple[str, bytes]:
    """The kind of a file, and its bytes."""
    if path.is_dir():
        raise InputError("this is a folder; name the table's file")
    try:
        kind, opener = unpack(path, None)
        with opener() as stream:
            return kind, stream.read()
    except DAMAGE:
        raise InputError("the file is damaged or incomplete; save or download it again") from None
    except InputError as error:
        if str(error).startswith("the archive"):  # its advice is about prices
            raise InputError("unpack the archive, and name the table's file") from None
        raise


def clean(cell: str) -> str:
    """A cell without invisible characters or spare spaces."""
    return " ".join(unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", cell)).split())


def read_sheets(path: Path, what: str, encoding: str | None = None) -> Iterator[Iterator[Rows]]:
    """For each sheet of a file, each way to split it into cells, the likeliest first.

    ``what`` names the file in a warning about its encoding.
    """
    kind, content = _opened(path)
    if kind == "parquet":
        raise InputError(NOT_A_TABLE)
    if kind == "text":
        sheets = [_splittings(_decode(content, encoding, what))]
    else:
        sheets = [_sheet_as_tables(rows) for rows in _sheets(kind, content)]
    for sheet in sheets:
        yield ([[clean(cell) for cell in row] for row in table] for table in sheet)
