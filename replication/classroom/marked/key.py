"""The lecturer's key: the secret, and for each student the right answers and both samples."""

import hashlib
import json
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from replication._support.storage import atomic
from replication.errors import InputError

AUDIT_VERSION, SET_VERSION = 1, 2
MARKS = {"corrected": 40, "as_published": 30, "faults": 30}
_AUDIT_FIELDS = ("id", "name", "folder", "paper", "tables")
_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.I)

Table = dict[str, float]
Tables = dict[str, Table]  # by sample


def file_name(student: str) -> str:
    """The id if every system takes it as a file's name; else its plain letters and a digest of the whole."""
    if _PLAIN.fullmatch(student) and not _WINDOWS_DEVICE.fullmatch(student):
        return student
    letters = unicodedata.normalize("NFKD", student).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", letters))[:30] or "student"
    return f"{stem}-{hashlib.sha256(student.encode()).hexdigest()[:10]}"


@dataclass
class Entry:
    """One student. ``paper`` holds the settings and faults, ``tables`` the right numbers by task and sample.

    A problem set also has a ``chapter``, its own ``marks``, what each fault means (``suspects``), and for
    each task the numbers that its known ``mistakes`` give, under the sentence that names each.
    """

    id: str
    name: str
    folder: str
    paper: dict[str, Any]
    tables: dict[str, Tables]
    chapter: str | None = None
    marks: dict[str, int] = field(default_factory=MARKS.copy)
    suspects: dict[str, str] = field(default_factory=dict)
    mistakes: dict[str, dict[str, Tables]] = field(default_factory=dict)

    @property
    def printed(self) -> Table:
        """The numbers that the student is to audit."""
        return self.tables["as_published"]["given"]

    @property
    def notebook(self) -> str:
        """The name of the student's notebook."""
        return f"{self.chapter or 'audit'}-{self.folder}.ipynb"

    @property
    def data_file(self) -> str:
        """The name of the student's sample."""
        return "data.csv" if self.chapter else "prices.csv"


@dataclass
class Key:
    """Everything that marking needs. It is stored, not drawn again, so an upgrade cannot move an answer."""

    folder: Path
    secret: str
    students: dict[str, Entry] = field(default_factory=dict)
    chapter: str | None = None

    def sample(self, entry: Entry, name: str) -> Path:
        """The file of a student's ``given`` or ``unseen`` sample."""
        return self.folder / entry.folder / {"given": entry.data_file, "unseen": "unseen.csv"}[name]

    def save(self) -> None:
        students = [vars(entry) for entry in self.students.values()]
        head: dict[str, Any] = {"version": SET_VERSION, "chapter": self.chapter}
        if self.chapter is None:
            head = {"version": AUDIT_VERSION}
            students = [{name: each[name] for name in _AUDIT_FIELDS} for each in students]
        content = head | {"secret": self.secret, "students": students}
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with atomic(self.folder / "key.json") as scratch:
            scratch.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")


def read_key(folder: Path) -> Key | None:
    """The key in a folder, if there is one."""
    path = folder / "key.json"
    if not path.exists():
        return None
    try:
        content = json.loads(path.read_text("utf-8-sig"))
        if content["version"] <= SET_VERSION:
            students = {each["id"]: Entry(**each) for each in content["students"]}
            return Key(folder, content["secret"], students, content.get("chapter"))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}); restore it from a copy") from None
    raise InputError(f"{path} has format {content['version']}, from a later release; upgrade the package")
