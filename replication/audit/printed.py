"""A paper's printed numbers, read as people type them. No replicated value may come from here."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from replication.audit.verdicts import KINDS, NUMBER, Printed
from replication.data.sheets import HEAD_ROWS, Rows, read_sheets
from replication.errors import InputError

REQUIRED = ["table", "row", "column", "published", "kind"]
Key = tuple[str, str, str]
_ONE_TABLE = re.compile(r"(?:published[-_ ](?:table[-_ ]?)?|table[-_ ]?)(\w+)", re.I)
_VALUE = re.compile(r"[(<>≤≥+−-]*[\d.,]*\d[\d.,e+−%*() -]*$", re.I)
_WITH_ERROR = re.compile(r"(.*\d[%*†‡ ]*?) ?([(\[][^()\[\]]*[)\]]\**)")
_NAMED = {
    "p-value": re.compile(r"p([- ]?val(ue)?)?|prob\.?", re.I),
    "count": re.compile(r"(?i:(no\.? of |number of )?obs(ervations|\.)?)|N"),
    "statistic": re.compile(r"(.*[- ])?stat(istic|\.)?", re.I),
    "loss": re.compile(r"r?mse|mae|qlike|aic|bic|log[- ]?lik(elihood|\.)?", re.I),
}
_PLAIN = str.maketrans("–—‐‑‒﹣－⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹∗[]", "--------+0123456789*()", "†‡")
_POWER = re.compile(r"\s*[×xX*·]\s*10\s*(?:\^|\*\*)?\s*[({]?\s*([+−-]?)\s*(\d+)\s*[)}]?")
_DIGITS = re.compile(r"[\d.,]*\d")
_GROUPED = r"[1-9]\d{{0,2}}({0}\d{{3}})+"


class Cell(NamedTuple):
    """A printed number. ``decimals`` is the table's precision, where the print drops trailing zeros."""

    text: str
    kind: str
    decimals: int | None

    @property
    def certain(self) -> bool:
        """Whether it is a p-value printed as 0, as 1 or as a tiny bound, which any strong result matches."""
        if self.kind != "p-value":
            return False
        number = Printed.parse(self.text)
        return number.value in (0, 1) or (number.bound in ("<", "≤") and number.value <= 0.001)


def _tidy(text: str) -> str:
    """Dashes as minus signs, ``2.1×10−2`` as ``2.1e-2``, and no spaces among the digits."""
    text = text.translate(_PLAIN).removeprefix("'").replace("<=", "≤").replace(">=", "≥")
    text = _POWER.sub(lambda power: f"e{power[1].replace('−', '-')}{power[2]}", text)
    return re.sub(r"(?<=\d)[ '’](?=\d{3}\b)|(?<=[+−-]) ", "", text)


def _decimal_mark(text: str) -> str:
    """The decimal mark that a number shows for certain: none in ``1,312``, nor in ``1.312``."""
    digits = found[0] if (found := _DIGITS.search(text)) else ""
    marks = re.findall("[.,]", digits)
    if not marks or re.fullmatch(_GROUPED.format(re.escape(marks[0])), digits):
        return ""
    return marks[-1]


def _doubtful_mark(digits: str, is_count: bool, marks: set[str], place: str) -> str:
    """The decimal mark of a number such as ``1,312``, by its kind and by the file's other numbers."""
    if digits.count(",") > 1 or digits.count(".") > 1 or (is_count and ("," in digits or marks == {","})):
        return "." if "," in digits else ","
    if "," in marks and ("." in marks) == ("," in digits):
        raise InputError(
            f"{place}: {digits!r} is ambiguous, as other numbers of the file have a decimal comma; "
            "write it with no mark between the thousands, and use one decimal mark throughout"
        )
    if not marks and "," in digits:
        warnings.warn(f"{place}: {digits!r} is read as {digits.replace(',', '')}", stacklevel=2)
    return "," if marks == {","} else "."


def _as_number(text: str, kind: str, marks: set[str], place: str) -> str:
    """``text`` with its printed digits, a decimal point and plain signs. ``place`` names it in an error."""
    tidied = _tidy(text)
    digits = written = found[0] if (found := _DIGITS.search(tidied)) else ""
    if re.search("[.,]", digits):
        mark = _decimal_mark(digits) or _doubtful_mark(digits, kind == "count", marks, place)
        written = digits.translate(str.maketrans(",.", ".,")) if mark == "," else digits
    tidied = tidied.replace(digits, written, 1)
    if not (
        re.fullmatch(rf"(\d*|{_GROUPED.format(',')})(\.\d+)?", written) and NUMBER.fullmatch(tidied.strip())
    ):
        raise InputError(f"{place}: cannot read the published value {text!r} as a number")
    return tidied


def _listed(rows: Rows, top: int) -> Iterator[dict[str, str]]:
    """The cells of a file with a row for each number."""
    heading = [name.casefold() for name in rows[top]]
    for line, row in enumerate(rows[top + 1 :], top + 2):
        cell = dict(zip(heading, row + [""] * len(heading), strict=False))
        if any(row[len(heading) :]) and cell["kind"].casefold() not in KINDS:
            raise InputError(
                f"row {line} has more cells than the heading; put a value with a comma in quotes"
            )
        is_remark = not any(row[1:])
        if not is_remark and [name.casefold() for name in row] != heading:
            yield cell | {"kind": cell["kind"].casefold()}


def _headings(rows: Rows) -> tuple[list[str], int]:
    """The columns of a table as printed, with two levels joined, and the row after them."""
    top = next((place for place, row in enumerate(rows[:HEAD_ROWS]) if any(row[1:])), None)
    if top is None:
        raise InputError("no row names the table's columns")
    upper, lower = rows[top], rows[top + 1] if top + 1 < len(rows) else [""]
    if not any(lower[1:]) or any(_VALUE.match(_tidy(cell)) for cell in lower[1:]) or (lower[0] and upper[0]):
        return upper, top + 1
    padded = (upper + [""] * len(lower))[1:]
    spanning: Iterator[str] = accumulate(padded, lambda last, name: name or last)
    return ["", *(" | ".join(filter(None, pair)) for pair in zip(spanning, lower[1:], strict=False))], top + 2


def _kind(*names: str) -> str:
    """The kind of number that a row's or a column's name announces."""
    last = [name.rpartition(" | ")[2] for name in names]
    return next((kind for kind, word in _NAMED.items() if any(map(word.fullmatch, last))), "estimate")


def _laid_out(rows: Rows, table: str) -> Iterator[dict[str, str]]:
    """The cells of a table as printed. A number in brackets is the standard error of the one before it."""
    columns, first = _headings(rows)
    panel = name = ""
    for line, row in enumerate(rows[first:], first + 1):
        if not any(row[1:]):
            panel = f"{row[0]} | " if row and row[0] else panel
            continue
        if any(cell and not column for column, cell in zip_longest(columns[1:], row[1:])):
            raise InputError(f"row {line} has a cell under no heading; put a value with a comma in quotes")
        cells = {column: cell for column, cell in zip(columns[1:], row[1:], strict=False) if column}
        if len(cells) < sum(map(bool, columns[1 : len(row)])):
            raise InputError("two columns have the same heading; name their group in a row above")
        kind = next((cells.pop(column) for column in list(cells) if column.casefold() == "kind"), "")
        cells = {column: cell for column, cell in cells.items() if _tidy(cell).strip("-−.")}
        below = bool(name) and not row[0] and all(cell[0] in "([" for cell in cells.values())
        if not (below or row[0]):
            raise InputError(f"row {line} has no name, and does not hold standard errors in brackets")
        name = name if below else panel + row[0]
        for column, cell in cells.items():
            pair = None if kind.casefold() == "label" else _WITH_ERROR.fullmatch(cell)
            value, error = ("", cell) if below else pair.groups() if pair else (cell, "")
            entry = {"table": table, "row": name, "column": column}
            if value:
                yield entry | {"published": value, "kind": kind.casefold() or _kind(name, column)}
            if error:
                yield entry | {"row": f"{name} | s.e.", "published": error, "kind": "estimate"}


def _entries(path: Path) -> list[dict[str, str]]:
    """A file's cells as typed, whichever of the two layouts it has."""
    tables = [rows for sheet in read_sheets(path, path.name) for rows in sheet]
    nearest: list[str] = []
    for rows in tables:
        for top, row in enumerate(rows[:HEAD_ROWS]):
            found = [name for name in REQUIRED if name in map(str.casefold, row)]
            if found == REQUIRED:
                return list(_listed(rows, top))
            nearest = max(nearest, found, key=len)
    if (named := _ONE_TABLE.fullmatch(path.stem)) and len(nearest) < 3:
        # A decimal comma also cuts a row, but never the heading: the right separator gives even rows.
        even = (rows for rows in tables if len({len(row) for row in rows if len(row) > 1}) == 1)
        return list(_laid_out(next(even, tables[0]), named[1]))
    missing = next(name for name in REQUIRED if name not in nearest)
    raise InputError(
        f"it has no column {missing!r}. Head it {','.join(REQUIRED)}; or, for one table laid out as "
        "printed, name the file after the table, as in published-3.csv"
    )


@cache
def _cells(path: Path, content: bytes) -> list[tuple[Key, Cell]]:
    """A file's cells. ``content`` only keys the cache, so that an edit is noticed."""
    try:
        entries = _entries(path)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path.name}: {error}") from None
    marks = {_decimal_mark(_tidy(entry["published"])) for entry in entries if entry["kind"] != "label"} - {""}
    cells = []
    for entry in entries:
        key = entry["table"], entry["row"], entry["column"]
        kind, decimals = entry["kind"], entry.get("decimals", "")
        place = f"{path.name}, cell {'/'.join(key)}"
        if kind not in KINDS:
            raise InputError(f"{place}: the kind {kind!r} is not one of {', '.join(KINDS)}")
        if decimals and not decimals.isdecimal():
            raise InputError(f"{place}: decimals must be a whole number, not {decimals!r}")
        text = entry["published"] if kind == "label" else _as_number(entry["published"], kind, marks, place)
        cells.append((key, Cell(text, kind, int(decimals) if decimals else None)))
    return cells


def read_published(files: Iterable[Path | str]) -> dict[Key, Cell]:
    """The cells of a study's files of printed numbers, by table, row and column."""
    cells: dict[Key, Cell] = {}
    for path in map(Path, files):
        for key, cell in _cells(path, path.read_bytes()):
            if key in cells:
                raise InputError(f"{path.name} lists {key} twice")
            cells[key] = cell
    return cells


@cache
def _frame(files: tuple[Path, ...], *contents: bytes) -> pd.DataFrame:
    cells = read_published(files)
    rows = [
        (text, kind, float("nan") if kind == "label" else Printed.parse(text).value)
        for text, kind, _ in cells.values()
    ]
    index = pd.MultiIndex.from_tuples(list(cells), names=REQUIRED[:3])
    return pd.DataFrame(rows, index, ["published", "kind", "value"])


def printed_cells(*files: Path) -> pd.DataFrame:
    """By table, row and column: the ``published`` text, its ``kind``, and its ``value`` if it is a number."""
    return _frame(files, *(Path(file).read_bytes() for file in files))


def printed_table(table: str, *files: Path) -> pd.DataFrame:
    """One table as numbers, in the paper's shape."""
    values = printed_cells(*files)["value"].xs(table)
    rows, columns = (values.index.unique(level) for level in ("row", "column"))
    return values.unstack().loc[rows, columns].rename_axis(index=None, columns=None)
