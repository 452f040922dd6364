"""A study's own words for its report: ``report.md``, with its numbers filled in from the run."""

import re
import traceback
from pathlib import Path
from typing import Any

import jinja2
from markdown_it import MarkdownIt

from replication.audit.findings import ANSWERS
from replication.audit.tables import effect_in_words
from replication.audit_runner.auditing import Audit
from replication.audit_runner.comparing import shown
from replication.errors import InputError

FILE = "report.md"


def _names(audit: Audit) -> dict[str, Any]:
    """What the text may name between double braces."""

    def cell(address: str) -> Any:
        return audit.cell(address).iloc[0]

    return {
        "results": audit.results,
        "ours": lambda address: shown(cell(address)),
        "printed": lambda address: cell(address)["published"],
        "verdict": lambda address: cell(address)["verdict"],
        "effect": lambda key, question, score=0: effect_in_words(audit.findings.row(key, question, score)),
        "answer": lambda key, question: ANSWERS[audit.findings.answer(key, question)].lower(),
    }


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeError:
        raise InputError(f"{path} is not in UTF-8; save it with that encoding") from None


def own_words(audit: Audit) -> str:
    """The study's ``report.md`` as HTML, or nothing if it has none. Markup in it stays text."""
    path = (audit.paper.folder or Path(audit.paper.module.__file__ or "").parent) / FILE
    if not path.is_file():
        return ""
    text, names = _text(path), _names(audit)
    try:
        filled = jinja2.Template(text, undefined=jinja2.StrictUndefined).render(names)
    except Exception as error:  # a formula between the braces can raise anything
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename in ("<template>", "<unknown>")]
        cause = error.args[0] if error.args else type(error).__name__
        raise InputError(f"{path}, line {lines[-1] if lines else 1}: {cause}") from error
    page = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image").render(filled)
    return re.sub(r"<(/?)h1>", r"<\1h2>", page)
