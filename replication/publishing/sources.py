"""The book's sources, in a checkout or inside an installed wheel, and where they are published."""

import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

import jupytext
import yaml
from nbformat import NotebookNode

from replication._support.fingerprint import PACKAGE
from replication.errors import InputError
from replication.studies import about

ROOT = PACKAGE / "_sources" if (PACKAGE / "_sources").is_dir() else PACKAGE.parent
BOOK = ROOT / "book"
NOTEBOOKS = ROOT / "notebooks"
# These pages read the other pages' ledgers, so they run last.
SUMMARIES = ("index", "discrepancies")
_REPOSITORY = re.compile(
    r"(?:https://(?:[^/@]+@)?|ssh://git@|git@)(git(?:hub|lab)\.com)[/:]([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def pages() -> list[str]:
    """The names of the pages that are notebooks."""
    texts = {path.stem: path.read_text(encoding="utf-8") for path in BOOK.glob("*.md")}
    return sorted(page for page, text in texts.items() if text.startswith("---\njupytext:"))


def contents() -> list[tuple[str, int, str]]:
    """Each page in the book's order, with its depth and the caption of the part that it opens, if any."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    pages = [(toc["root"], 0, "")]
    for part in toc["parts"]:
        for place, chapter in enumerate(part["chapters"]):
            pages.append((chapter["file"], 0, "" if place else part["caption"]))
            pages += [(section["file"], 1, "") for section in chapter.get("sections", [])]
    return pages


def chapter(page: str) -> str:
    """``fiszeder`` for ``fiszeder`` and for ``fiszeder-risk``."""
    return page.split("-")[0]


def series(page: str) -> tuple[str, ...]:
    """The series a page needs: those of its chapter's study. Exercises need only the packaged S&P 500."""
    if not page.endswith("-exercises") and (PACKAGE / "studies" / chapter(page)).is_dir():
        return about(chapter(page)).series
    return ("sp500",)


def markdown(page: str) -> Path:
    """The page's source."""
    if page not in pages():
        raise InputError(f"no notebook is called {page!r}; choose from {', '.join(pages())}")
    return BOOK / f"{page}.md"


def unexecuted(page: str) -> NotebookNode:
    """The page's source as a notebook."""
    return jupytext.read(markdown(page), fmt="md:myst")


def committed(page: str) -> Path:
    """The page's last verified run."""
    return NOTEBOOKS / f"{page}.ipynb"


def address(label: str) -> str:
    """The link to a label from another page, for outputs, in which Sphinx resolves no references."""
    for path in sorted(BOOK.glob("*.md")):
        if f"({label})=" in path.read_text(encoding="utf-8"):
            return f"{path.stem}.html#{label}"
    raise KeyError(f"no page of the book has the label {label!r}")


def repository(given: str | None = None) -> str | None:
    """The repository on GitHub or GitLab: ``given``, or the workflow's, or the checkout's origin."""
    known = given
    if not known and (name := os.environ.get("GITHUB_REPOSITORY")):
        known = f"https://github.com/{name}"
    if not known and (ROOT / ".git").exists():
        with suppress(OSError):
            command = ["git", "-C", str(ROOT), "remote", "get-url", "origin"]
            known = subprocess.run(command, capture_output=True, text=True).stdout
    found = _REPOSITORY.fullmatch((known or "").strip())
    if given and not found:
        raise InputError(f"--repository takes an address like https://github.com/OWNER/NAME, not {given!r}")
    return f"https://{found[1]}/{found[2]}" if found else None
