"""One study on some prices: its ledger and its findings, set beside the default design's."""

import difflib
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from operator import attrgetter
from typing import Any

import pandas as pd

from replication.audit.design import describe
from replication.audit.findings import Findings
from replication.audit.ledger import completed
from replication.audit.study import Readings
from replication.audit.verdicts import Printed, Tolerance
from replication.audit_runner import comparing
from replication.audit_runner.locating import Paper
from replication.data.source import Source
from replication.errors import InputError

NOT_THEIR_ASSET = "These prices are not the paper's asset."


def one_table(ledger: pd.DataFrame, table: str) -> pd.DataFrame:
    """The rows of a table, named as ``3``, ``A1``, ``text`` or ``claim``."""
    tables = {name.lower(): name for name in ledger["table"].unique()}
    if (wanted := str(table).lower().removeprefix("table").strip()) not in tables:
        raise InputError(f"there is no table {str(table)!r}; choose from {', '.join(tables.values())}")
    return ledger[ledger["table"] == tables[wanted]]


def _plain(address: str) -> str:
    return "".join(address.split()).casefold().rstrip("/")


def _tolerance(cell: pd.Series, tolerances: Mapping[str, Tolerance]) -> str:
    if cell["table"] == "claim":
        return ""
    if cell["kind"] not in tolerances:
        return "the words must be the same"
    printed = Printed.parse(cell["published"], int(cell["decimals"]) if cell["decimals"] else None)
    close = tolerances[cell["kind"]].around(printed)
    match = "inside the printed bound" if printed.bound else f"within {printed.unit / 2:g}"
    side = ", on the same side of 0.05" if cell["kind"] == "p-value" else ""
    return f"matches {match}; is close within {close:.3g}{side} (kind: {cell['kind']})"


def _place(address: str) -> str:
    """The file and line of a function."""
    module, _, name = address.partition(":")
    try:
        function = attrgetter(name)(import_module(module))
        function = inspect.unwrap(getattr(function, "func", None) or getattr(function, "fget", function))
        return f"{inspect.getsourcefile(function)}, line {inspect.getsourcelines(function)[1]}"
    except (AttributeError, ImportError, OSError, TypeError, ValueError):
        return ""


@dataclass
class Audit:
    """One study on some prices, with some settings changed. Each part is computed when first asked for."""

    paper: Paper
    source: Source
    changes: Mapping[str, Any]
    with_readings: bool = False
    with_findings: bool = False
    same_asset: bool | None = None

    def __post_init__(self) -> None:
        self.default = self.paper.design(self.source)
        self.design = self.default.changed(**self.changes)
        self.changes = {name: getattr(self.design, name) for name in self.changes}

    @cached_property
    def results(self) -> Any:
        return self.paper.run(self.source, self.design)

    @cached_property
    def readings(self) -> Readings | None:
        return self.results.readings() if self.with_readings and self.paper.study else None

    @cached_property
    def _likeness(self) -> tuple[bool, str]:
        if not self.source.files:
            return True, ""
        return comparing.same_asset(self.paper, self.source, self._own_ledger, self.same_asset)

    @property
    def scored(self) -> bool:
        """Whether the prices are taken for the paper's asset, and so scored against the printed numbers."""
        return self._likeness[0]

    @property
    def asset(self) -> str:
        """Why a user's prices were or were not taken for the paper's asset."""
        return self._likeness[1]

    @cached_property
    def _own_ledger(self) -> pd.DataFrame:
        if self.readings:
            return self.readings.ledger
        if not isinstance(ledger := getattr(self.results, "ledger", None), pd.DataFrame):
            raise InputError(
                f"the result of {self.paper.name}'s run(source) needs a `ledger`, made by Ledger.frame()"
            )
        if self.with_readings:  # no settings, so the one reading is the study as written
            ledger = ledger.assign(support=ledger["verdict"].map({"holds": "1/1", "fails": "0/1"}).fillna(""))
        return completed(ledger)

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """The ledger, with the default design's values if steered, and the book's on other prices."""
        judged = (lambda ledger: ledger) if self.scored else comparing.unscored
        ledger = judged(self._own_ledger)
        if self.changes:
            ledger = comparing.against_default(ledger, judged(self.results.under(self.default).unexplained))
        if self.source.files and self.paper.folder is None:
            from replication.publishing.records import ledger_of

            ledger = comparing.against_book(ledger, ledger_of(self.paper.name))
        return ledger

    def _answers(self, results: Any) -> Findings:
        found = results.findings()
        if not self.scored:
            rows, columns = found.table["question"] == "result", ["effect", "answer", "note"]
            found.table.loc[rows, columns] = float("nan"), "not-applicable", NOT_THEIR_ASSET
        return found

    @cached_property
    def findings(self) -> Findings:
        return self._answers(self.results)

    @cached_property
    def default_findings(self) -> Findings:
        return self._answers(self.results.under(self.default))

    @property
    def caveat(self) -> str:
        """What a reader must know of claims that were decided under one of several readings."""
        if self.readings or not self.design.readings()[1:] or not (self.ledger["table"] == "claim").any():
            return ""
        unasked = self.paper.findings and not self.with_findings
        main = " --findings gives our answers to its main claims." if unasked else ""
        return (
            "These claims are decided under one reading of the paper, and a verdict may turn on a setting "
            f"that the paper leaves open. Add --readings before you count one against it.{main}"
        )

    def cell(self, address: str) -> pd.DataFrame:
        """A row of the ledger, with its ``tolerance``, ``prices``, ``settings`` and its code's ``file``."""
        known = comparing.addresses(self.ledger)
        found = self.ledger[known == address]
        if found.empty:
            found = self.ledger[known.map(_plain).isin([_plain(address), _plain(f"claim/{address}")])]
        if len(found) != 1:
            near = difflib.get_close_matches(address, known.tolist(), 4, 0.3) or known.tolist()[:4]
            raise InputError(
                f"there is no cell {address!r}; name one as TABLE/ROW/COLUMN or claim/KEY, such as "
                + ", ".join(f'"{each}"' for each in near)
            )
        settings = "; ".join(
            f"{describe({name: getattr(self.design, name)})} ({self.design.status(name, self.default)})"
            for name in self.design.settings()
        )
        prices = ", ".join([file.name for file in self.source.files] or self.paper.series)
        tolerance, file = _tolerance(found.iloc[0], self.paper.tolerances), _place(found["code"].item())
        return found.assign(tolerance=tolerance, prices=prices, settings=settings, file=file)
