"""``replicate assign`` and ``replicate grade``."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from replication._support.wording import counted, listing, printable
from replication.commands.options import option
from replication.errors import InputError

SECRET = "With an id, this fixes a student's paper. Random by default."
CHAPTER = "Set this chapter's problem set, such as garch, in place of the audit."
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The assignment's folder.")]
KeyFolder = Annotated[Path | None, option("DIR", "The key's folder; by default, key in the assignment's.")]


def _need_nbgrader() -> None:
    if find_spec("nbgrader") is None:
        raise InputError("marked work needs nbgrader, which the extra `grading` holds: pip install nbgrader")


def assign(
    folder: Folder,
    students: Annotated[Path, option("FILE", "The roster, as CSV or Excel: ids and names.")],
    secret: Annotated[str | None, typer.Option(help=SECRET)] = None,
    key: KeyFolder = None,
    id_column: Annotated[str | None, typer.Option(help="The heading over the ids.")] = None,
    name_column: Annotated[str | None, typer.Option(help="The heading over the names.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The roster's encoding, such as cp1250.")] = None,
    chapter: Annotated[str | None, typer.Option(help=CHAPTER)] = None,
) -> None:
    """Give each student a paper to audit, or a problem set. Run it again to add students; no work is lost."""
    _need_nbgrader()
    from replication.classroom.marked.roster import read_roster

    roster = read_roster(students, id_column=id_column, name_column=name_column, encoding=encoding)
    from replication.classroom.marked import setting
    from replication.classroom.marked.key import read_key

    key = key or folder / "key"
    added = setting.assign(folder, roster, key, secret, chapter)
    stored = read_key(key)  # which knows the chapter, if this run only adds students
    kept = f"; kept {len(roster) - len(added)} as they were" if len(added) < len(roster) else ""
    typer.echo(f"Wrote {counted(len(added), 'problem set' if stored and stored.chapter else 'paper')}{kept}.")
    typer.echo(f"Give each student their own folder from {folder / 'students'}.")
    typer.echo(f"Keep {key} to yourself, and keep a copy: it holds the secret and the answers.")
    typer.echo(f"Put the notebooks that come back in {folder / 'submitted'}, and run `replicate grade`.")


def grade(
    folder: Folder,
    csv: Annotated[Path | None, option("FILE", "The sheet of marks; by default, marks.csv in DIR.")] = None,
    key: KeyFolder = None,
    timeout: Annotated[int, typer.Option(min=1, help="Seconds after which a cell is stopped.")] = 60,
    memory: Annotated[int, typer.Option(min=500, help="Megabytes that a notebook may use, on Linux.")] = 2000,
) -> None:
    """Mark the notebooks and write feedback. This runs the students' code, with your rights."""
    _need_nbgrader()
    from replication.classroom.marked import grading, running

    csv = csv or folder / "marks.csv"
    grading.check_replaceable(csv)
    sheet, strays = grading.grade(folder, key or folder / "key", running.Limits(timeout, memory))
    kept, changed = grading.write_marks(sheet, csv)
    shown = sheet[["id", "name", "total", "status"]].map(lambda cell: printable(cell, 30), na_action="ignore")
    typer.echo(shown.to_string(index=False, na_rep="-"))
    for path in strays:
        typer.echo(f"notice: not marked, as it names no student: {printable(path, 200)}", err=True)
    if kept:
        typer.echo(
            f"notice: the rows of {listing(changed)} have changed. The earlier sheet, with any marks that "
            f"you typed into it, is kept as {kept}",
            err=True,
        )
    typer.echo(f"Wrote {csv}, and feedback for each student in {folder / 'feedback'}.")
