"""Marking a class: a row of marks and a page of feedback for each student."""

import csv
import io
import itertools
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from replication._support.progress import track
from replication._support.storage import atomic
from replication._support.wording import printable, quoted
from replication.classroom.marked import marking, running, setting, submissions
from replication.classroom.marked.key import Entry, Key, read_key
from replication.classroom.marked.running import Answers, Limits
from replication.classroom.marked.submissions import Submission
from replication.errors import InputError


def _run(key: Key, entry: Entry, code: list[str], untouched: list[str], limits: Limits) -> Answers:
    """The notebook's answers. A fresh set-up cell runs first, and the check of form is skipped."""
    set_up, *_, check_of_form = untouched
    code = ["" if cell == check_of_form else cell for cell in code]
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        own = Path(scratch, "work")
        setting.hand_out_data(key, entry, own)
        return running.run(code, running.questions_for(key, entry, Path(scratch)), own, limits, set_up)


def _answers(
    key: Key, entry: Entry, found: list[Submission], folder: Path, limits: Limits
) -> tuple[Answers, str]:
    """What the student's notebook gives, and a note for the lecturer that names every file left unmarked."""
    cells = setting.blank(setting.solved(entry)).cells
    untouched = [cell.source.strip() for cell in cells if cell.cell_type == "code"]
    worked = [each for each in found if each.code and not set(each.code) <= {"", *untouched}]
    chosen = submissions.fullest(worked, entry)
    rest = [each for each in found if each not in chosen and (each in worked or each.code is None)]

    def names(files: list[Submission]) -> str:
        return ", ".join(printable(each.path.relative_to(folder).as_posix(), 200) for each in files)

    notes = []
    if any(each.code != chosen[0].code for each in chosen):
        answers = Answers(status="several")
        notes.append(f"keep one of: {names(chosen)}")
    elif chosen:
        answers = _run(key, entry, chosen[0].code or [], untouched, limits)
        if chosen[0].made_for not in (None, entry.id):
            notes.append(f"this notebook was written for {quoted(chosen[0].made_for)}")
        notes += answers.errors[:1]
    elif rest:
        answers = Answers(status="unreadable", errors=["No notebook that could be marked was handed in."])
    else:
        answers = Answers(status="blank" if found else "missing", errors=["No work was handed in."])
    if rest:
        notes.append(f"not marked: {names(rest)}")
    return answers, "; ".join(notes)


def grade(folder: Path, key_folder: Path, limits: Limits) -> tuple[pd.DataFrame, list[Path]]:
    """The sheet of marks, and the submitted files that are nobody's. Feedback goes to ``folder/feedback``."""
    key = read_key(key_folder)
    if key is None:
        raise InputError(
            f"{key_folder} has no key; run `replicate assign` first, or name its folder with --key"
        )
    if not folder.is_dir():
        raise InputError(f"there is no folder {folder}")
    found, strays = submissions.collect(folder, key)
    rows = []
    tasks: dict[str, int] = {}
    for entry in track(list(key.students.values()), "Marking"):
        answers, note = _answers(key, entry, found[entry.id], folder, limits)
        tasks |= entry.marks
        row: dict[str, object] = {"id": entry.id, "name": entry.name, "status": answers.status, "note": note}
        page = folder / "feedback" / f"{entry.folder}.txt"
        if answers.status == "several":  # the lecturer must choose, so there is no mark yet
            page.unlink(missing_ok=True)
        else:
            marks = marking.mark(answers.given, entry)
            row |= marks | {"total": round(sum(marks.values()), 1)}
            feedback = marking.feedback(answers.given, answers.errors, entry, marks)
            with atomic(page) as scratch:
                scratch.write_text(feedback, "utf-8", "replace")
        rows.append(row)
    return pd.DataFrame(rows, columns=["id", "name", "total", *tasks, "status", "note"]), strays


def check_replaceable(path: Path) -> None:
    """A sheet of marks may replace an earlier one, but no roster, submission or sheet with added columns."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give --csv the name of a file")
    if path.is_file() and path.stat().st_size:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            heading = file.readline().strip()
        if not (heading.startswith("id,name,total,") and heading.endswith(",faults,status,note")):
            raise InputError(
                f"{path} exists and is not a sheet of marks in its original form; choose another name"
            )


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_marks(sheet: pd.DataFrame, path: Path) -> tuple[Path | None, list[str]]:
    """Write UTF-8 with the mark by which Excel knows it, and no text that a spreadsheet would run.

    An earlier sheet may hold marks that were typed in. If any of its rows changes, it is kept under a new
    name, which is returned with the ids of those rows.
    """
    text = sheet.map(_as_text).to_csv(index=False, lineterminator="\n", float_format="%g")
    earlier = path.read_bytes() if path.is_file() else b""
    old, new = (
        list(csv.reader(io.StringIO(each, newline="")))
        for each in (earlier.decode("utf-8-sig", "replace"), text)
    )
    changed, kept = [row[0] for row in old if row and row not in new], None
    if changed:
        copies = (path.with_stem(f"{path.stem}-earlier-{count}") for count in itertools.count(1))
        kept = next(copy for copy in copies if not copy.exists())
        with atomic(kept) as scratch:
            scratch.write_bytes(earlier)
    with atomic(path) as scratch:
        scratch.write_bytes(text.encode("utf-8-sig"))
    return kept, changed
