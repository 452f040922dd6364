"""``replicate audit`` and ``replicate new``."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from replication.commands.options import Command, Reading, check_outputs, option, read, reads_files, switch
from replication.errors import InputError
from replication.studies import NAMES

TEMPLATE = Path(__file__).parents[1] / "audit_runner" / "template"
STUDIES = f"{', '.join(NAMES)}, or a study's folder. Default: all that have their prices."
DATA = "Your own prices or realized measures, for one study."
FINDINGS = "Answer each main finding: on its sample, afterwards and elsewhere."
CSV = "Write the ledger here, or with --findings the answers."
SETTINGS = "List each setting and its other defensible values."
CHANGES = "Change a setting, and list what moves. May be repeated."
READINGS = "Decide each claim under every defensible reading."
EXPLAIN = "Trace one cell, or one claim as claim/KEY."
SAME_ASSET = "Whether --data is the paper's asset. Its statistics tell by default."


class AuditCommand(Command):
    """Lets one ``--data`` take several files, as in ``--data daily.csv minutes.csv``."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spread: list[str] = []
        listing = False
        for word in args:
            is_study = word in NAMES or os.path.isfile(os.path.join(word, "__init__.py"))
            if word.startswith("-") or (is_study and spread[-1:] != ["--data"]):
                listing = word == "--data" or word.startswith("--data=")
            elif listing and spread[-1] != "--data":
                spread.append("--data")
            spread.append(word)
        return super().parse_args(ctx, spread)


def _changes(words: list[str]) -> dict[str, str]:
    if wrong := [word for word in words if "=" not in word]:
        raise InputError(f"--set takes NAME=VALUE, not {wrong[0]!r}; --settings lists the names and values")
    pairs = (word.split("=", 1) for word in words)
    return {name.strip().replace("-", "_"): value for name, value in pairs}


@reads_files
def audit(
    studies: Annotated[list[str] | None, typer.Argument(metavar="[STUDY]...", help=STUDIES)] = None,
    data: Annotated[list[Path] | None, option("FILE...", DATA)] = None,
    findings: Annotated[bool, switch("--findings", FINDINGS)] = False,
    csv: Annotated[Path | None, option("FILE", CSV)] = None,
    settings: Annotated[bool, switch("--settings", SETTINGS)] = False,
    changes: Annotated[list[str] | None, option("NAME=VALUE", CHANGES, "--set")] = None,
    readings: Annotated[bool, switch("--readings", READINGS)] = False,
    table: Annotated[str | None, option("NUMBER", "Show one table, ours beside theirs.")] = None,
    explain: Annotated[str | None, option("TABLE/ROW/COLUMN", EXPLAIN)] = None,
    report: Annotated[Path | None, option("FILE", "Write the audit as one .html page or as a .pdf.")] = None,
    author: Annotated[str, option("NAME", "Who signs the report.")] = "",
    same_asset: Annotated[bool | None, switch("--same-asset/--other-asset", SAME_ASSET)] = None,
    *,
    reading: Reading,
) -> None:
    """Re-run papers: judge each published number, or answer their main findings."""
    from replication.audit.findings import write_findings
    from replication.audit.ledger import write_ledger
    from replication.audit_runner import runner, terminal
    from replication.audit_runner.locating import blaming

    chosen = _changes(changes or [])
    needs_one = {"--data": data, "--set": chosen, "--table": table, "--explain": explain}
    papers = runner.papers_named(studies or [], needs_one)
    read_here = list(data or [])
    for paper in papers:
        if paper.folder:
            read_here += [*paper.folder.glob("*.py"), *paper.folder.glob("published*"), *paper.files]
    inputs = {f"{file}, which this audit reads": file for file in read_here}
    check_outputs(inputs, {"--csv": csv, "--report": report})
    if report:
        from replication.audit_runner.report import require_writable, write_report

        require_writable(report)
    source = runner.source_of([read(path, reading) for path in data or []])
    if settings:
        for paper in papers:
            default = paper.design(source)
            typer.echo(terminal.settings(paper.name, default.changed(**chosen), default))
        if not (csv or report or readings or findings or table or explain):
            return
    papers, left_out = (papers, "") if studies else runner.runnable(papers, findings)
    audits = runner.audits_of(
        papers, source, chosen, readings=readings, findings=findings, same_asset=same_asset, table=table
    )
    for each in audits:
        with blaming(each.paper.folder):
            typer.echo(terminal.whole(each, table, explain))
    if csv:
        (write_findings if findings else write_ledger)(rows := runner.whole_table(audits), csv)
        typer.echo(f"Wrote {len(rows):,} rows to {csv}")
    if report:
        write_report(audits, report, author)
        typer.echo(f"Wrote the report to {report}")
    if left_out:
        typer.echo(left_out)


def new(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new folder, named after the paper.")],
) -> None:
    """Write a small working study of an invented paper, to edit into the audit of a real one."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder; name a new one")
    folder.mkdir(parents=True, exist_ok=True)
    for path in sorted(path for path in TEMPLATE.iterdir() if path.is_file()):
        (folder / path.name).write_bytes(path.read_bytes())
        typer.echo(f"wrote {folder / path.name}")
    address = str(folder) if len(folder.parts) > 1 else f"./{folder}"
    address = f'"{address}"' if " " in address else address
    typer.echo(f"Run it with `replicate audit {address}`. Then put your paper's numbers in published.csv.")
