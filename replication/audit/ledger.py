"""The ledger: one row for each number a paper prints and for each of its lesser claims."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from replication._support.storage import atomic
from replication.audit.printed import Key, read_published
from replication.audit.verdicts import Printed, judge, tolerances_with
from replication.data.sheets import clean
from replication.errors import InputError

COLUMNS = ["study", "table", "row", "column", "published", "replicated", "verdict", "data", "note"]
COLUMNS += ["cause", "informative", "support", "turns_on", "kind", "decimals", "code"]
CAUSES = {
    "data": "our prices are not the paper's",
    "setting": "a setting that the paper leaves open, or applies otherwise than it says",
    "search": "the search for the estimates stopped elsewhere",
    "misprint": "the paper's other numbers imply another value",
    "follows": "it is computed from another cell that differs",
    "reconstruction": "we had to reconstruct the method",
    "unknown": "no experiment of ours establishes a cause",
}
NOT_THE_BOOKS = ("user", "simulated", "substitute")
Function = Callable[..., Any] | str | None


class Claim(NamedTuple):
    """A lesser claim of the paper, decided.

    Attributes:
        key: A short name, which is the ledger's ``row``.
        where: Its place in the paper.
        finding: The finding, in a sentence.
        holds: Whether this run bears it out.
        value: The number that decides it.
        evidence: A sentence on that number.
        data: ``original`` or ``stand-in``, if not the study's own label.
        informative: False for a claim that repeats another or that the paper did not make. It is shown, and
            is not counted for or against the paper.
    """

    key: str
    where: str
    finding: str
    holds: bool
    value: float
    evidence: str
    data: str | None = None
    informative: bool = True


class _Entry(NamedTuple):
    value: Any
    verdict: str
    data: str
    note: str
    code: str


def _address(function: Function) -> str:
    """``module:function``; by default, of the function outside this package that is entering a row."""
    if not function:
        frame: Any = inspect.currentframe()
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame = frame.f_back
        return f"{frame.f_globals.get('__name__')}:{frame.f_code.co_qualname.split('.<locals>')[0]}"
    if isinstance(function, str):
        return function
    inner = getattr(function, "func", None) or getattr(function, "fget", function)  # a partial or a property
    return f"{inner.__module__}:{inner.__qualname__.split('.<locals>')[0]}"


class Ledger:
    """Collects a study's results against its published numbers, which it never hands out.

    ``tolerances`` are as in :class:`Study`.
    """

    def __init__(
        self,
        study: str,
        published: Path | Iterable[Path],
        data: str = "original",
        tolerances: Mapping[str, float] | None = None,
    ) -> None:
        self.study, self.data, self._tolerances = study, data, tolerances_with(tolerances or {})
        self._published = read_published([published] if isinstance(published, str | Path) else published)
        self._entries: dict[Key, _Entry] = {}
        self._causes: dict[Key, tuple[str, str]] = {}
        self._uninformative = {key for key, cell in self._published.items() if cell.certain}
        self._claims: dict[str, list[Any]] = {}

    def _label(self, data: str | None) -> str:
        return self.data if self.data in NOT_THE_BOOKS else data or self.data

    def put(
        self,
        table: str,
        row: str,
        column: str,
        value: Any,
        note: str = "",
        data: str | None = None,
        *,
        by: Function = None,
    ) -> None:
        """Enter our value, in the printed units. A missing value needs its reason in ``note``.

        ``by`` is the function that computes the value; by default, the one that enters it.
        """
        key, data = (_label(table), _label(row), _label(column)), self._label(data)
        if key not in self._published:
            raise KeyError(f"{self.study} has no published cell {key}")
        cell = self._published[key]
        if pd.isna(value):
            if not note and data not in NOT_THE_BOOKS:
                raise ValueError(f"{self.study} {key} has no value and no reason for that")
            value, verdict, note = np.nan, "not-computed", note or "These prices give no value for it."
        else:
            value = str(value) if cell.kind == "label" else float(value)
            verdict = judge(cell.text, value, cell.kind, cell.decimals, self._tolerances)
        self._entries[key] = _Entry(value, verdict, data, note, _address(by))

    def put_table(
        self,
        table: str,
        values: pd.DataFrame,
        note: str = "",
        data: str | None = None,
        *,
        by: Function = None,
    ) -> None:
        """Enter each cell of ``values`` that the paper prints. Header levels are joined by ``" | "``."""
        found, by = 0, _address(by)
        for row, line in zip(values.index, values.to_numpy(dtype=object), strict=True):
            for column, value in zip(values.columns, line, strict=True):
                if (key := (table, _label(row), _label(column))) in self._published:
                    self.put(*key, value, note, data, by=by)
                    found += 1
        if not found:
            raise KeyError(f"no cell of the frame is in {self.study}'s table {table}")

    def _cells(self, table: str, rows: str | None, columns: str | None) -> Iterator[Key]:
        if not any(key[0] == table for key in self._published):
            raise KeyError(f"{self.study} has no table {table}")
        for key in self._published:
            if key[0] == table and re.search(rows or "", key[1]) and re.search(columns or "", key[2]):
                yield key

    def explain(
        self,
        table: str,
        note: str,
        rows: str | None = None,
        columns: str | None = None,
        *,
        cause: str = "unknown",
    ) -> None:
        """Give the ``cause`` of cells that differ, and a note for those that have none of their own.

        ``rows`` and ``columns`` are patterns searched for in the names; the last cause given wins. A cause
        was established on the book's data, so it is not attached to results from other prices.
        """
        _require_cause(cause)
        self._causes |= dict.fromkeys(self._cells(table, rows, columns), (cause, note))

    def explain_by(
        self, experiment: pd.DataFrame, note: str, *, cause: str, tables: Iterable[str] | None = None
    ) -> list[Key]:
        """Give ``cause`` to each cell that differs and that ``experiment`` moves towards the printed number.

        ``experiment`` has the ledger's ``table``, ``row``, ``column`` and ``replicated``, computed in another
        way. It must bring the cell within its tolerance, or close at least half of the gap. Returns them.
        """
        _require_cause(cause)
        chosen, moved = set(tables or ()), []
        for table, row, column, value in experiment[["table", "row", "column", "replicated"]].to_numpy(
            object
        ):
            entry = self._entries.get(key := (table, row, column))
            if not entry or entry.verdict != "differs" or pd.isna(value) or (chosen and table not in chosen):
                continue
            text, kind, decimals = self._published[key]
            agrees = judge(text, value, kind, decimals, self._tolerances) != "differs"
            printed = np.nan if kind == "label" else Printed.parse(text).value
            if agrees or (kind != "label" and abs(value - printed) <= abs(entry.value - printed) / 2):
                moved.append(key)
        self._causes |= dict.fromkeys(moved, (cause, note))
        return moved

    def uninformative(self, table: str, rows: str | None = None, columns: str | None = None) -> None:
        """Leave out of the counts the cells that could hardly fail: a model against itself, or a repeat.

        A p-value printed as 0 or 1 is left out without this.
        """
        self._uninformative |= set(self._cells(table, rows, columns))

    def claim(
        self,
        key: str,
        where: str,
        finding: str,
        holds: bool,
        value: float,
        evidence: str,
        data: str | None = None,
        informative: bool = True,
        *,
        by: Function = None,
    ) -> None:
        """Enter a finding of the paper. The arguments are the fields of :class:`Claim`."""
        if key in self._claims:
            raise ValueError(f"{self.study} decides the claim {key!r} twice")
        verdict, counted = "holds" if holds else "fails", "yes" if informative else "no"
        first = [key, where, finding, float(value), verdict, self._label(data), evidence]
        self._claims[key] = [*first, "", counted, "", "", "", "", _address(by)]

    def frame(self) -> pd.DataFrame:
        """The whole ledger, in the paper's order."""
        if missing := [key for key in self._published if key not in self._entries]:
            raise InputError(
                f"{self.study} leaves {len(missing)} published cells out, such as "
                f"{', '.join('/'.join(key) for key in missing[:5])}; give each a value where the study fills "
                "the ledger (tables.py), or take it out of the file of published numbers"
            )
        rows = []
        for key, cell in self._published.items():
            entry, cause, why = self._entries[key], "unknown", ""
            if entry.verdict != "match" and entry.data not in NOT_THE_BOOKS:
                cause, why = self._causes.get(key, (cause, why))
            first = [self.study, *key, cell.text, entry.value, entry.verdict, entry.data, entry.note or why]
            cause = cause if entry.verdict == "differs" else ""
            counted = "no" if key in self._uninformative else "yes"
            decimals = "" if cell.decimals is None else str(cell.decimals)
            rows.append([*first, cause, counted, "", "", cell.kind, decimals, entry.code])
        rows += [[self.study, "claim", *claim] for claim in self._claims.values()]
        return pd.DataFrame(rows, columns=COLUMNS)


def _require_cause(cause: str) -> None:
    if cause not in CAUSES:
        raise ValueError(f"no cause is called {cause!r}; choose from {', '.join(CAUSES)}")


def _label(name: Any) -> str:
    """A name as the file of published numbers is read."""
    return clean(" | ".join(map(str, name)) if isinstance(name, tuple) else str(name))


def completed(ledger: pd.DataFrame) -> pd.DataFrame:
    """A ledger with all of today's columns. Version 1 had the first nine."""
    unknown = np.where(ledger["verdict"] == "differs", "unknown", "")
    defaults: dict[str, Any] = dict.fromkeys(COLUMNS, "") | {"cause": unknown, "informative": "yes"}
    whole = ledger.assign(**{name: value for name, value in defaults.items() if name not in ledger})
    return whole[[*COLUMNS, *(name for name in ledger if name not in COLUMNS)]]


def standing(claims: pd.DataFrame) -> pd.Series:
    """The verdict of each row of a ledger, or ``depends`` for a claim that some reading flips."""
    if "turns_on" not in claims:
        return claims["verdict"]
    return claims["verdict"].mask(claims["turns_on"].fillna("") != "", "depends")


def inert(cell: Any) -> Any:
    """Keep a spreadsheet from running a cell as a formula; signed numbers stay as printed."""
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky and not re.fullmatch(r"[+-][\d.,]*([eE][+-]?\d+)?%?\**", cell) else cell


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table as UTF-8 CSV, whole or not at all, with its text kept as text."""
    with atomic(path) as scratch:
        table.astype(object).map(inert).to_csv(scratch, index=False, lineterminator="\n")


def write_ledger(ledger: pd.DataFrame, path: Path) -> None:
    """Write the ledger as CSV, with all of today's columns."""
    write_csv(completed(ledger), path)
