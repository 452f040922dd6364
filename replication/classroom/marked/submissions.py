"""Finding each student's notebook among the files that came back."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from replication.classroom.marked.key import Entry, Key


@dataclass(frozen=True)
class Submission:
    """A notebook's code cells (None if the file is no notebook), and the student it was written for."""

    path: Path
    code: list[str] | None
    made_for: str | None


def _read(path: Path) -> Submission:
    """Only the code is taken, so stored outputs, tags and metadata can neither help nor harm."""
    try:
        notebook = json.loads(path.read_bytes())
        cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
        code = ["".join(cell["source"]).replace("\r\n", "\n").strip() for cell in cells]
        made_for = notebook.get("metadata", {}).get("replication", {}).get("student")
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return Submission(path, None, None)
    return Submission(path, code, made_for if isinstance(made_for, str) else None)


def _owner(submission: Submission, parts: tuple[str, ...], key: Key) -> str | None:
    """The student whose id, in any case, names one of a file's folders or the file itself.

    Else the one that it was written for; else the one whose notebook's name is part of its own, as in
    ``Copy of audit-007 (1).ipynb``.
    """
    entries, stem = key.students.values(), submission.path.stem
    names = {each.id: (each.folder, each.id, each.notebook) for each in entries}
    for part in (*parts, stem):
        for spelt in (str, str.casefold):
            named = [student for student in names if spelt(part) in map(spelt, names[student])]
            if len(named) == 1:
                return named[0]
    renamed = [
        each.id
        for each in entries
        if re.search(rf"{re.escape(Path(each.notebook).stem)}(?![A-Za-z0-9])", stem, re.I)
    ]
    return submission.made_for or (renamed[0] if len(renamed) == 1 else None)


def _handed_in(folder: Path) -> list[Submission]:
    """Every file under a folder, but for hidden ones and the data that was handed out."""
    return [
        _read(path)
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and path.name not in ("prices.csv", "data.csv", "published.csv")
        and not any(
            part.startswith((".", "__MACOSX", "__pycache__")) for part in path.relative_to(folder).parts
        )
    ]


def collect(folder: Path, key: Key) -> tuple[dict[str, list[Submission]], list[Path]]:
    """Each student's files, and those in ``submitted`` that are nobody's.

    Without a notebook there, those at the top of the student's own folder count.
    """
    found: dict[str, list[Submission]] = {student: [] for student in key.students}
    strays = []
    for submission in _handed_in(folder / "submitted"):
        owner = _owner(submission, submission.path.relative_to(folder / "submitted").parts, key)
        if owner in found:
            found[owner].append(submission)
        else:
            strays.append(submission.path)
    for student, entry in key.students.items():
        if not any(each.code is not None or each.path.suffix == ".ipynb" for each in found[student]):
            own = folder / "students" / entry.folder
            found[student] += [
                each if each.path == own / f"{each.path.stem}.ipynb" else Submission(each.path, None, None)
                for each in _handed_in(own)
            ]
    return found, strays


def fullest(notebooks: list[Submission], entry: Entry) -> list[Submission]:
    """The notebooks that define the most answers, which a scratch notebook beside the real one does not."""

    def defined(notebook: Submission) -> int:
        code = "\n".join(notebook.code or [])
        return sum(bool(re.search(rf"^(def {task}\b|{task} *[:=])", code, re.M)) for task in entry.marks)

    most = max(map(defined, notebooks), default=0)
    return [each for each in notebooks if defined(each) == most]
