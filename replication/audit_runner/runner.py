"""Running studies for their ledgers, under the settings and on the prices that the user chooses."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from replication import studies
from replication.audit.printed import read_published
from replication.audit_runner import comparing
from replication.audit_runner.auditing import Audit, one_table
from replication.audit_runner.locating import Paper, blaming, find
from replication.data import store
from replication.data.catalogue import Entry, lookup
from replication.data.reading import read_prices
from replication.data.source import Source
from replication.errors import InputError


def _missing(paper: Paper, findings: bool) -> list[Entry]:
    further = paper.study.further_series if findings and paper.study else ()
    return [entry for entry in map(lookup, (*paper.series, *further)) if not store.location(entry).is_file()]


def papers_named(names: Iterable[str | Path], needs_one: Mapping[str, Any]) -> list[Paper]:
    """The studies, or all of the book's. ``needs_one`` has the options that serve one study at a time."""
    papers = [find(name) for name in dict.fromkeys(names or studies.NAMES)]
    for option, given in needs_one.items():
        if given and len(papers) > 1:
            raise InputError(f"{option} serves one study at a time; name it, as in `audit pan {option} ...`")
    return papers


def runnable(papers: list[Paper], findings: bool) -> tuple[list[Paper], str]:
    """The studies whose prices are here, and a sentence that names the rest. If none is, all of them."""
    missing = {paper.name: lacking for paper in papers if (lacking := _missing(paper, findings))}
    if len(missing) in (0, len(papers)):
        return papers, ""
    entries = list(dict.fromkeys(entry for lacking in missing.values() for entry in lacking))
    left_out = f"Not run: {' and '.join(missing)}, as {store.remedy(entries)}"
    return [paper for paper in papers if paper.name not in missing], left_out


def source_of(data: Any) -> Source:
    """The book's prices, or the user's: a file, a result of ``read_prices``, or a list of either."""
    single = isinstance(data, str | Path | pd.DataFrame | pd.Series) or not isinstance(data, Iterable)
    files = tuple(read_prices(file) for file in ([data] if single else data))
    for file in files:
        if file.kind == "levels":
            raise InputError(
                f"a study needs prices or returns, or realized measures, but {file.name} is read as levels"
            )
        if file.intraday and file.day_start != "00:00":
            start = f"{file.name}'s days start at {file.day_start}"
            warnings.warn(f"{start}, but a study cuts days by its own settings", stacklevel=2)
    return Source(files=files)


def audits_of(
    papers: list[Paper],
    source: Source,
    changes: Mapping[str, Any],
    *,
    readings: bool = False,
    findings: bool = False,
    same_asset: bool | None = None,
    table: str | None = None,
) -> list[Audit]:
    """An audit of each study, once all that would fail later has been refused. Nothing is computed yet."""
    if same_asset is not None and not source.files:
        raise InputError("--same-asset and --other-asset describe your own prices; name them with --data")
    audits = [Audit(paper, source, changes, readings, findings, same_asset) for paper in papers]
    if table is not None and papers[0].study:
        cells = [*read_published(papers[0].files), ("claim", "", "")]
        one_table(pd.DataFrame(cells, columns=comparing.KEY), table)
    for paper in papers:
        if findings and not paper.findings:
            raise InputError(
                f"{paper.name} declares no findings; `replicate new` writes a study that has one"
            )
        if paper.folder is None and any(file.kind == "variance" for file in source.files):
            raise InputError(f"{paper.name} needs prices, as it measures the variance in its own way")
    needed = [entry for paper in papers for entry in _missing(paper, findings) if not source.files]
    if needed:
        raise InputError(store.remedy(list(dict.fromkeys(needed))))
    return audits


def whole_table(audits: list[Audit]) -> pd.DataFrame:
    """All the answers if the findings were asked for, and else all the ledgers."""
    tables = []
    for audit in audits:
        with blaming(audit.paper.folder):
            tables.append(audit.findings.table if audit.with_findings else audit.ledger)
    return pd.concat(tables, ignore_index=True)


def run_audit(
    *studies: str | Path,
    data: Any = (),
    set: Mapping[str, Any] | None = None,
    settings: bool = False,
    readings: bool = False,
    table: str | int | None = None,
    explain: str | None = None,
    report: str | Path | None = None,
    same_asset: bool | None = None,
    findings: bool = False,
    author: str = "",
) -> pd.DataFrame:
    """Re-run papers and return their ledger: a row for each published number and each lesser claim.

    Args:
        studies: Any of ``"klemela"``, ``"pan"``, ``"marmdal"``, ``"sarrafshirazi"`` and ``"fiszeder"``, or
            the folder of a study of your own; by default, those of the five whose prices are here.
        data: A price file, or a list of files or results of ``read_prices``, to run one study on in
            place of the book's data. The column ``book`` then gives each claim's standing in the book.
        set: Settings to change, such as ``{"start": 250}``. The columns ``was``, ``was_verdict`` and
            ``moved`` then compare each row with the default design.
        settings: Compute nothing, and return each setting's ``value``, ``status``, ``alternatives`` and
            ``why``.
        readings: Decide each claim under every reading, which fills ``support`` and ``turns_on``.
        table: Return this table's rows alone.
        explain: Return one cell, named as ``"3/GARCH/CSSPE"`` or ``"claim/KEY"``, with its ``tolerance``,
            ``prices``, ``settings`` and the ``file`` of the function that computes it.
        report: Also write the whole audit to this file, as one HTML page or a PDF, by its ending.
        same_asset: Whether ``data`` is the paper's own asset. If it is not, no number is scored against the
            printed one. By default the paper's descriptive statistics decide or, if it has none, the
            correlation of your daily returns with those of the study's own series.
        findings: Return the answers to the main findings instead: a row for each finding, question and score.
        author: Who signs the report.
    """
    source, changes, table = source_of(data), set or {}, None if table is None else str(table)
    needs_one = {"--data": source.files, "--set": set, "--table": table, "--explain": explain}
    papers = papers_named(studies, needs_one)
    if settings:
        tables = {paper.name: paper.design(source).changed(**changes).table() for paper in papers}
        return pd.concat(tables, names=["study"]).reset_index()
    if not studies:
        papers, left_out = runnable(papers, findings)
        if left_out:
            warnings.warn(left_out, stacklevel=2)
    audits = audits_of(
        papers, source, changes, readings=readings, findings=findings, same_asset=same_asset, table=table
    )
    if report:
        from replication.audit_runner.report import write_report

        write_report(audits, Path(report), author)
    with blaming(papers[0].folder):
        if explain:
            return audits[0].cell(explain)
        if table is not None:
            return one_table(audits[0].ledger, table)
    return whole_table(audits)
