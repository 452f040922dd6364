"""One ledger against another: what a setting moved, and what another asset makes of the book's claims."""

from typing import Any

import numpy as np
import pandas as pd

from replication.audit.ledger import COLUMNS, standing
from replication.audit.tables import our_value
from replication.audit.verdicts import Printed
from replication.audit_runner.locating import Paper
from replication.data import store
from replication.data.catalogue import lookup
from replication.data.source import Source

KEY = ["table", "row", "column"]
SAME_ASSET = 0.10  # the median gap from the printed descriptive statistics, as a share of them
SAME_RETURNS = 0.99  # a correlation; two broad indices of one country reach about 0.97
FEWEST_SHARED_DAYS = 20
UNSCORED = "These prices are not the paper's asset, so the value is not scored against the printed one."
UNDECIDED = "This run cannot decide the claim."


def _keyed(ledger: pd.DataFrame) -> pd.DataFrame:
    """A claim is known by its key alone."""
    columns = ledger["column"].mask(ledger["table"] == "claim", "")
    return ledger.set_axis(pd.MultiIndex.from_arrays([ledger["table"], ledger["row"], columns]))


def _with_claims_of(ledger: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """``ledger`` and, as ``not-computed``, each claim of ``other`` that it leaves undecided."""
    claims = other[other["table"] == "claim"]
    dropped = claims[~claims["row"].isin(ledger.loc[ledger["table"] == "claim", "row"])][COLUMNS]
    blank = dropped.assign(replicated=np.nan, verdict="not-computed", note=UNDECIDED, support="", turns_on="")
    data = "user" if (ledger["data"] == "user").any() else dropped["data"]
    return pd.concat([ledger, blank.assign(data=data)], ignore_index=True)


def addresses(ledger: pd.DataFrame) -> pd.Series:
    """Each row as ``TABLE/ROW/COLUMN``, and a claim as ``claim/KEY``."""
    column = ("/" + ledger["column"]).mask((ledger["table"] == "claim") | (ledger["column"] == ""), "")
    return ledger["table"] + "/" + ledger["row"] + column


def _in_digits(row: Any, value: Any) -> str:
    if row.table != "claim":
        return our_value(row.published, value, row.decimals)
    return "n/a" if pd.isna(value) else f"{value:.4g}"


def displayed(ledger: pd.DataFrame) -> pd.DataFrame:
    """``ledger`` with each row's ``address``, and with our value to the digits that a reader compares.

    That value is ``ours``. Under the default design, if the audit is steered, it is ``before``.
    """
    rows = list(ledger.itertuples())
    before = [_in_digits(row, row.was) for row in rows] if "was" in ledger else ""
    ours = [_in_digits(row, row.replicated) for row in rows]
    return ledger.assign(address=addresses(ledger), ours=ours, before=before)


def against_default(ledger: pd.DataFrame, default: pd.DataFrame) -> pd.DataFrame:
    """``ledger`` with each row's value and verdict under the default design, and whether it ``moved``.

    A row has moved if its verdict has changed, or its value has at the printed digits.
    """
    ledger = _with_claims_of(ledger, default)
    before = _keyed(default).reindex(_keyed(ledger).index)
    ledger = ledger.assign(
        was=before["replicated"].to_numpy(), was_verdict=before["verdict"].fillna("not-computed").to_numpy()
    )
    rows = displayed(ledger)
    moved = (rows["verdict"] != rows["was_verdict"]) | (rows["ours"] != rows["before"])
    return ledger.assign(moved=np.where(moved, "yes", "no"))


def against_book(ledger: pd.DataFrame, book: pd.DataFrame) -> pd.DataFrame:
    """``ledger`` with each claim's standing in the ``book``. No claim of the book's is left out."""
    # In a steered audit, a claim that only the book has was left undecided by both designs.
    ledger = _with_claims_of(ledger, book).fillna({"was_verdict": "not-computed", "moved": "no"})
    claims = book[book["table"] == "claim"].set_index("row")
    there = ledger["row"].map(standing(claims)).fillna("not-computed")
    return ledger.assign(book=there.where(ledger["table"] == "claim", ""))


def descriptive_gap(ledger: pd.DataFrame, tables: tuple[str, ...]) -> float:
    """The median relative gap between our descriptive statistics and the printed ones."""
    cells = ledger[ledger["table"].isin(tables) & (ledger["kind"] == "estimate")].dropna(subset="replicated")
    printed = np.array([Printed.parse(text).value for text in cells["published"]])
    gaps = np.abs(cells["replicated"].to_numpy(float) - printed) / np.maximum(np.abs(printed), 1e-300)
    return float(np.median(np.where(cells["verdict"] == "match", 0, gaps))) if len(cells) else np.nan


def _likeness(paper: Paper, source: Source, ledger: pd.DataFrame) -> tuple[bool, str] | None:
    """Whether a user's prices look like the paper's asset, with the evidence; ``None`` if nothing tells."""
    gap = descriptive_gap(ledger, paper.study.descriptive if paper.study else ())
    if pd.notna(gap):
        said = f"Their descriptive statistics are a median of {gap:.0%} from the paper's."
        return gap <= SAME_ASSET, said
    file, *others = source.files
    if others or len(paper.series) != 1 or file.intraday or "close" not in file.bars:
        return None
    entry = lookup(paper.series[0])
    if entry.intraday or not store.location(entry).is_file() or "close" not in (book := store.read(entry)):
        return None
    returns = pd.concat([file.bars["close"], book["close"]], axis=1, join="inner").pct_change().dropna()
    if pd.isna(alike := returns.corr(min_periods=FEWEST_SHARED_DAYS).iloc[0, 1]):
        return False, f"They share too few days with the book's {entry.name} to be compared with it."
    said = f"Their returns have a correlation of {alike:.2f} with those of the book's {entry.name}."
    return alike >= SAME_RETURNS, said


def same_asset(paper: Paper, source: Source, ledger: pd.DataFrame, same: bool | None) -> tuple[bool, str]:
    """Whether to score a user's prices against the printed numbers, and a sentence that says why."""
    found = _likeness(paper, source, ledger) if same is None else (same, "")
    if found is None:
        return True, "The numbers are scored as if these prices were the paper's; if not, add --other-asset."
    scored, evidence = found
    outcome = "the paper's asset, and the numbers are" if scored else "another asset, and no number is"
    said = f"These prices are taken for {outcome} scored against the printed ones."
    if evidence:
        said += f" {evidence} To overrule this, add {'--other-asset' if scored else '--same-asset'}."
    return scored, said


def unscored(ledger: pd.DataFrame) -> pd.DataFrame:
    """``ledger`` with its values kept, and no verdict on any printed number."""
    ledger = ledger.copy()
    numbers = (ledger["table"] != "claim") & (ledger["verdict"] != "not-computed")
    ledger.loc[numbers, ["verdict", "cause", "note"]] = "not-computed", "", UNSCORED
    return ledger
