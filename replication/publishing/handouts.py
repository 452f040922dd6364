"""Student notebooks without their solutions, in markdown that plain Jupyter renders, and figures."""

import base64
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from replication._support.storage import atomic
from replication._support.wording import quoted
from replication.errors import InputError
from replication.publishing import execution, runs, sources
from replication.publishing.downloads import FOR_STUDENTS, SOLUTION_GATE, for_jupyter

PREFACE = (
    "*Student copy. Run the cells in order. Under each exercise, fill in the answer cell and run the "
    "self-check, which says “Correct” or gives a hint.*"
)
DATA_NOTE = (
    "*Numbers in the text are from the book's run, on prices that need `replicate data fetch`. Without them, "
    "change `Page()` in the first cell to `Page(substitute=True)`, for a short run on Binance's prices. Its "
    "numbers are then not the chapter's.*"
)
SUFFIX = "-exercises"
_EXERCISE = re.compile(r"^(?=`{3,}\{exercise\})", re.M)
_LABEL = re.compile(r"\{exercise\}.*\n:label: (?:exercise-)?(\S+)")
_FOR_LECTURERS = re.compile(r"^The command `replicate handouts .*?(\n\n|\Z)", re.M | re.S)

Cells = list[NotebookNode]


def exercise_pages() -> list[str]:
    """The pages that hold a chapter's exercises."""
    return [page for page in sources.pages() if page.endswith(SUFFIX)]


def _unsolved(cells: Cells) -> Cells:
    """The cells outside the solutions, with each exercise at the head of a cell."""
    kept: Cells = []
    in_solution = False
    for cell in cells:
        if cell.cell_type == "markdown":
            text, position = "", 0
            for gate in SOLUTION_GATE.finditer(cell.source):
                text += "" if in_solution else cell.source[position : gate.start()]
                in_solution, position = gate[2] == "start", gate.end()
            text += "" if in_solution else cell.source[position:]
            kept += [new_markdown_cell(part) for part in _EXERCISE.split(text) if part.strip()]
        elif not in_solution:
            kept.append(cell)
    return kept


def _placed(exercises: str) -> tuple[Cells, dict[str, Cells]]:
    """The set-up of an exercise page, and its exercises under the page that each one's label begins with."""
    names = [page for page in sources.pages() if page != exercises]
    set_up: Cells = []
    placed: dict[str, Cells] = {}
    current = set_up
    for cell in _unsolved(sources.unexecuted(exercises).cells):
        if label := _LABEL.search(cell.source):
            homes = [page for page in names if label[1].startswith(f"{page}-")]
            current = placed.setdefault(max(homes, key=len, default=sources.chapter(exercises)), [])
        current.append(cell)
    return set_up, placed


def _handout(page: str, notebook: NotebookNode, exercises: Cells) -> NotebookNode:
    """The page without its solutions and outputs, and with ``exercises`` at its end."""
    preface = PREFACE
    if runs.to_fetch(page):
        preface += "\n\n" + DATA_NOTE
    notebook.cells = [new_markdown_cell(preface), *_unsolved(notebook.cells), *exercises]
    for cell in notebook.cells:  # a student sees the cells to fill in, and those that the book only folds
        cell.source = _FOR_LECTURERS.sub("", cell.source)
        tags = cell.metadata.get("tags", [])
        cell.metadata["tags"] = [
            tag for tag in tags if tag in FOR_STUDENTS or not (tag.startswith("hide-") or "starter" in tags)
        ]
    plain = for_jupyter(notebook)
    for cell in plain.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return plain


def short_handout(exercises: str) -> NotebookNode:
    """An exercise page alone."""
    return _handout(exercises, sources.unexecuted(exercises), [])


def whole_handouts() -> dict[str, NotebookNode]:
    """Each page that has exercises, with them at its end."""
    ends: dict[str, Cells] = {
        page: [] for page in sources.pages() if "{exercise}" in sources.markdown(page).read_text("utf-8")
    }
    for exercises in exercise_pages():
        ends.pop(exercises, None)
        (opening, *set_up), placed = _placed(exercises)
        opening.source = re.sub(r"^# .*", "## Exercises", opening.source, flags=re.M)
        ends |= {page: [opening, *set_up, *cells] for page, cells in placed.items()}
    return {
        page: _handout(page, execution.read(sources.committed(page)), cells)
        for page, cells in sorted(ends.items())
    }


def _pages_of(chapters: Sequence[str]) -> list[str]:
    """The pages of the named chapters, or of all chapters if none is named."""
    known = [sources.chapter(page) for page in exercise_pages()]
    if unknown := [name for name in chapters if name not in known]:
        raise InputError(f"no chapter is called {quoted(unknown[0])}; choose from {', '.join(known)}")
    return [page for page in sources.pages() if sources.chapter(page) in (chapters or known)]


def _is_free(path: Path) -> bool:
    return not (path.exists() or path.is_symlink())


def write_handouts(folder: Path, *, short: bool = False, chapters: Sequence[str] = ()) -> dict[Path, bool]:
    """Write each handout that ``folder`` does not hold yet. Says for each path whether it was written."""
    wanted = _pages_of(chapters)
    notebooks = {page: short_handout(page) for page in exercise_pages()} if short else whole_handouts()
    written = {}
    for page, notebook in notebooks.items():
        if page in wanted or not chapters:
            path = folder / f"{page}.ipynb"
            written[path] = _is_free(path)
            if written[path]:
                execution.write(notebook, path)
    return written


def write_figures(folder: Path, chapters: Sequence[str] = ()) -> dict[Path, bool]:
    """The same for the book's figures, each as ``CHAPTER/PAGE-N.png`` with its caption beside it."""
    files = {}
    for page in _pages_of(chapters):
        if page.endswith(SUFFIX):  # their figures would be part of a solution
            continue
        for cell, below in pairwise(for_jupyter(execution.read(sources.committed(page))).cells):
            images = [
                each.data["image/png"]
                for each in cell.get("outputs", [])
                if "image/png" in each.get("data", {})
            ]
            if images and (caption := re.fullmatch(r"\*\*Figure (\d+)\.\*\* (.*)", below.source, re.S)):
                path = folder / sources.chapter(page) / f"{page}-{caption[1]:0>2}.png"
                files[path] = base64.b64decode(images[0])
                files[path.with_suffix(".txt")] = f"{caption[2]}\n".encode()
    written = {path: _is_free(path) for path in files}
    for path in filter(written.get, files):
        with atomic(path) as scratch:
            scratch.write_bytes(files[path])
    return written
