"""Setting an assignment: for each student a folder with a blank notebook, and a solved one in the key."""

import copy
import inspect
import secrets
from dataclasses import replace
from pathlib import Path

import jupytext
import pandas as pd
from nbformat import NotebookNode
from nbgrader.preprocessors import ClearSolutions, LockCells

from replication._support.progress import track
from replication._support.storage import atomic
from replication._support.wording import quoted
from replication.classroom.marked import in_notebook, problems, variants
from replication.classroom.marked.key import AUDIT_VERSION, SET_VERSION, Entry, Key, read_key
from replication.errors import InputError
from replication.publishing import execution

SHORTEST_SECRET = 12
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def _printed(entry: Entry) -> dict[str, str]:
    return {name: f"{value:.{variants.DECIMALS}f}" for name, value in entry.printed.items()}


def _published_csv(entry: Entry) -> str:
    return pd.Series(_printed(entry), name="value").to_csv(index_label="name", lineterminator="\n")


def solved(entry: Entry) -> NotebookNode:
    """The notebook with its worked solution, marked up as nbgrader's source notebooks are."""
    template = Path(__file__).with_name("problem-set.md" if entry.chapter else "audit.md").read_text("utf-8")
    values = problems.worded(entry) if entry.chapter else variants.worded(entry)
    values |= {
        "marks": entry.marks,
        "printed": _printed(entry),
        "check_form": inspect.getsource(in_notebook.check_form).replace(": Any", "").strip(),
        "wanted": {task: list(entry.tables[task]["given"]) for task in entry.marks if task != "faults"},
    }
    notebook = jupytext.reads(problems.fill(template, values), fmt="md:myst")
    # A raw cell is shown as it stands, so a name cannot turn into markup or mathematics.
    (heading,) = (cell for cell in notebook.cells if cell.cell_type == "raw")
    heading.source = f"For {entry.name} ({entry.id})" if entry.name else f"For {entry.id}"
    version = SET_VERSION if entry.chapter else AUDIT_VERSION
    notebook.metadata = {"kernelspec": KERNEL, "replication": {"version": version, "student": entry.id}}
    return notebook


def blank(notebook: NotebookNode) -> NotebookNode:
    """The student's copy of a solved notebook."""
    notebook = copy.deepcopy(notebook)
    for step in (ClearSolutions(code_stub={"python": "...  # your answer"}), LockCells()):
        notebook, _ = step.preprocess(notebook, {})
    for cell in notebook.cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            stub = f"{cell.metadata.nbgrader.grade_id} = None  # your answer"
            cell.source = cell.source.removeprefix("...  # your answer").lstrip() or stub
    return notebook


def hand_out_data(key: Key, entry: Entry, folder: Path) -> None:
    """Put the two files that a student's notebook reads into a folder, unless they are there."""
    contents = {
        entry.data_file: key.sample(entry, "given").read_bytes(),
        "published.csv": _published_csv(entry).encode(),
    }
    for name, content in contents.items():
        if not (folder / name).exists():
            with atomic(folder / name) as scratch:
                scratch.write_bytes(content)


def _open_key(folder: Path, key_folder: Path, secret: str | None, chapter: str | None) -> Key:
    if key_folder.resolve().is_relative_to((folder / "students").resolve()):
        raise InputError(f"the key must not lie in {folder / 'students'}, which is handed out")
    key = read_key(key_folder)
    if key is not None:
        if secret not in (None, key.secret):
            raise InputError(f"{key_folder} was made with another secret; leave out --secret to use that one")
        if chapter not in (None, key.chapter):
            held = f"the problem set on {key.chapter}" if key.chapter else "an audit"
            raise InputError(f"{key_folder} is the key of {held}; give each assignment a folder of its own")
        return key
    if secret is None and any((folder / "students").glob("*/*.ipynb")):
        raise InputError(
            f"{folder} holds an assignment, but {key_folder} has no key; name its folder with --key, "
            "or rebuild it with the --secret that it was set with"
        )
    if secret is not None and len(secret) < SHORTEST_SECRET:
        raise InputError(
            f"a secret of under {SHORTEST_SECRET} characters could be guessed; leave it out for a random one"
        )
    return Key(key_folder, secret or secrets.token_hex(16), chapter=chapter)


def _refuse_twins(key: Key, roster: dict[str, str]) -> None:
    """A student whose id a spreadsheet has altered must not get a second paper."""
    known = {student.casefold().lstrip("0"): student for student in key.students}
    for student in roster:
        twin = known.get(student.casefold().lstrip("0"))
        if twin is not None and twin not in roster and student not in key.students:
            raise InputError(
                f"the roster has {quoted(student)} where the assignment has {quoted(twin)}; "
                "a spreadsheet may have changed it, so restore the id and keep the column as text"
            )


def _enter(key: Key, student: str, name: str, students: Path) -> None:
    entry, samples = (
        problems.draw(key.chapter, key.secret, student) if key.chapter else variants.draw(key.secret, student)
    )
    earlier = students / entry.folder / "published.csv"
    if earlier.exists() and earlier.read_text("utf-8") != _published_csv(entry):
        raise InputError(
            f"{earlier.parent} holds a paper that this secret does not give; use its own key and --chapter"
        )
    if not key.students:
        key.save()  # first, so that the folder is private from the start
    for sample, text in samples.items():
        with atomic(key.sample(entry, sample)) as scratch:
            scratch.write_bytes(text.encode())
    key.students[student] = replace(entry, name=name)
    key.save()


def assign(
    folder: Path,
    roster: dict[str, str],
    key_folder: Path,
    secret: str | None = None,
    chapter: str | None = None,
) -> list[str]:
    """Give a paper, or a chapter's problem set, to each student who has none, and return their ids.

    No student's file is overwritten.
    """
    if chapter is not None:
        problems.problem_set(chapter)
    key = _open_key(folder, key_folder, secret, chapter)
    _refuse_twins(key, roster)
    added = [student for student in roster if student not in key.students]
    for student, name in track(roster.items(), "Writing the notebooks"):
        if student in added:
            _enter(key, student, name, folder / "students")
        entry = key.students[student]
        entry.name = name or entry.name
        solution = solved(entry)
        for path, notebook in (
            (folder / "students" / entry.folder / entry.notebook, blank(solution)),
            (key.folder / entry.folder / "solution.ipynb", solution),
        ):
            hand_out_data(key, entry, path.parent)
            if not (path.exists() or path.is_symlink()):
                execution.write(notebook, path)
    key.save()
    (folder / "submitted").mkdir(exist_ok=True)
    return added
