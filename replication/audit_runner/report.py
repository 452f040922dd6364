"""An audit as one HTML page that needs no other file, or as a PDF."""

import hashlib
import re
import tempfile
import textwrap
import traceback
from collections.abc import Iterator, Mapping
from datetime import date
from html import escape
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markdown_it import MarkdownIt
from matplotlib.figure import Figure

from replication import __version__
from replication._support.storage import atomic
from replication.audit import tables
from replication.audit.design import as_text
from replication.audit.findings import ANSWERS, QUESTIONS
from replication.audit.ledger import standing
from replication.audit.study import Readings
from replication.audit_runner.auditing import Audit
from replication.audit_runner.comparing import displayed
from replication.audit_runner.locating import blaming
from replication.data import store
from replication.data.catalogue import lookup
from replication.errors import InputError
from replication.forecasting.output import png
from replication.publishing import finding_plots, pdf
from replication.publishing.plots import panels

ENDINGS = (".html", ".htm", ".pdf")
MOST_NAMED = 15  # numbers whose verdict changed; the table of what moved has the rest
FIRST_READING, OTHER_READINGS = "#c1663a", "#3b5b7a"


def _picture(figure: Figure, caption: str) -> str:
    image = f'<img alt="{escape(caption)}" src="{png(figure)}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def reading_names(readings: pd.DataFrame, labels: Mapping[str, str]) -> list[str]:
    """A star marks a reading that took the design's shortcut."""
    return [
        textwrap.shorten(labels.get(str(name), str(name)), 44, placeholder="…") + ("*" if shortcut else "")
        for name, shortcut in readings["shortcut"].items()
    ]


def by_reading(
    found: Readings, labels: Mapping[str, str] | None = None, *, none: float | None = 0.0
) -> Figure:
    """The headline effect under each reading, in order of size, with a line at ``none`` for no effect.

    A reading that changes only a claim's threshold has the effect of the first, and is left out.
    """
    table = found.readings[~found.readings["judges_only"]].dropna(subset="value").sort_values("value")
    figure, axes = panels(height=1.0 + 0.19 * len(table))
    places = np.arange(len(table))
    colours = [FIRST_READING if name == found.readings.index[0] else OTHER_READINGS for name in table.index]
    axes.hlines(places, table["low"], table["high"], color=colours, alpha=0.45, linewidth=2)
    axes.scatter(table["value"], places, color=colours, s=22, zorder=3)
    if none is not None:
        axes.axvline(none, color="#1f1f1f", linewidth=0.8)
    axes.set_yticks(places, reading_names(table, labels or {}), fontsize=8)
    axes.set(xlabel=textwrap.fill(found.effect, 75), ylim=(-0.7, len(table) - 0.3))
    return figure


def _own_words(audit: Audit) -> str:
    """The study's ``report.md`` as HTML, with its numbers filled in from the run. Markup in it stays text."""
    path = Path(audit.paper.module.__file__ or "").with_name("report.md")
    if not path.is_file():
        return ""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeError:
        raise InputError(f"{path} is not in UTF-8; save it with that encoding") from None

    def effect(key: str, question: str, score: int = 0) -> str:
        return tables.effect_in_words(audit.findings.row(key, question, score))

    names: dict[str, Any] = {
        "results": audit.results,
        "ours": lambda address: displayed(audit.cell(address))["ours"].item(),
        "printed": lambda address: audit.cell(address)["published"].item(),
        "verdict": lambda address: audit.cell(address)["verdict"].item(),
        "effect": effect,
        "answer": lambda key, question: ANSWERS[audit.findings.answer(key, question)].lower(),
    }
    try:
        filled = jinja2.Template(text, undefined=jinja2.StrictUndefined).render(names)
    except Exception as error:  # a formula between the braces can raise anything
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename in ("<template>", "<unknown>")]
        cause = error.args[0] if error.args else type(error).__name__
        raise InputError(f"{path}, line {lines[-1] if lines else 1}: {cause}") from error
    page = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image").render(filled)
    return re.sub(r"<(/?)h1>", r"<\1h2>", page)


def _digests(audit: Audit) -> str:
    """A user's file by the SHA-256 of its bytes, and a series of the book by the digest of its values."""
    named = []
    for file in audit.source.files:
        if file.path:
            with file.path.open("rb") as stream:
                named.append(f"{file.path.name}, SHA-256 {hashlib.file_digest(stream, 'sha256').hexdigest()}")
        else:
            values = file.bars if file.measures is None else file.bars.join(file.measures)
            named.append(f"{file.name}, digest {store.digest(values)}")
    for name in () if named else audit.paper.series:
        named.append(f"{name}, digest {store.digest(store.read(lookup(name)))}")
    return "; ".join(named)


def _what_changed(audit: Audit, moved: pd.DataFrame) -> list[str]:
    """Each answer and verdict that the user's settings changed, in a sentence."""
    said = []
    for key, finding in audit.findings.findings.items() if audit.with_findings else ():
        for question, asked in QUESTIONS.items():
            was = ANSWERS[audit.default_findings.answer(key, question)]
            now = ANSWERS[audit.findings.answer(key, question)]
            if was != now:
                said.append(f"“{finding.claim}” {asked} The answer was “{was}”, and is now “{now}”.")
    rows = moved[moved["verdict"] != moved["was_verdict"]]
    for row in rows[rows["table"] == "claim"].itertuples():
        verdicts = f"“{row.was_verdict}” by default, and “{row.verdict}” under these settings"
        said.append(f"“{row.published}” The verdict is {verdicts}. {row.note}")
    numbers = rows[rows["table"] != "claim"]
    for row in numbers.head(MOST_NAMED).itertuples():
        change = f"from {row.before} ({row.was_verdict}) to {row.ours} ({row.verdict})"
        said.append(f"{row.address} is printed as {row.published}. Our value goes {change}.")
    if len(numbers) > MOST_NAMED:
        said.append(f"The verdicts of {len(numbers) - MOST_NAMED:,} more numbers change too.")
    return said or ["No verdict changes."]


def _experiment(audit: Audit) -> Iterator[str]:
    moved = displayed(audit.ledger.query("moved == 'yes'"))
    changes = "; ".join(
        f"{name} from {as_text(getattr(audit.default, name))} ({audit.design.settings()[name].status}) "
        f"to {as_text(value)}"
        for name, value in audit.changes.items()
    )
    yield (
        '<div class="notice"><p><strong>This is an experiment of the user\'s, and not a test of the paper as '
        f"written.</strong> It changes {escape(changes)}.</p>"
        f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in _what_changed(audit, moved))}</ul></div>"
    )
    columns = ["value by default", "value now", "verdict by default", "verdict now"]
    values = moved[["before", "ours", "was_verdict", "verdict"]].to_numpy()
    grid = pd.DataFrame(values, moved["address"].to_numpy(), columns)
    yield tables.show(grid, f"Every value that moved: {len(moved):,}", fold=True).html


def _findings(audit: Audit) -> Iterator[str]:
    found = audit.findings
    yield f"<h2>Main findings</h2><p>{escape(found.claim)} {escape(found.summary)}</p>"
    forest = finding_plots.forest(found)
    yield _picture(forest, "Each effect with its interval, against the line of no effect.")
    for key in found.findings:
        yield tables.findings_table(found, key).html
        scores = found.evidence.get((key, "support"), ())
        if scores and scores[0].guards:
            yield tables.guards_table(found, key, fold=True).html
        if scores and len(scores[0].readings) > 1:
            curve = finding_plots.specification_curve(found, key)
            yield _picture(curve, "The effect on the paper's sample under each joint reading.")


def _claims(audit: Audit, claims: pd.DataFrame) -> Iterator[str]:
    yield "<h2>Claims</h2>" + (f"<p>{escape(audit.caveat)}</p>" if audit.caveat else "")
    yield tables.claims_table(audit.ledger).html
    if "book" in claims:
        both = pd.DataFrame({"on these prices": standing(claims), "in the book": claims["book"]})
        yield tables.show(both.set_axis(claims["published"].to_numpy()), "Against the book", fold=False).html
    if (found := audit.readings) and audit.paper.study and found.readings["value"].notna().any():
        curve = by_reading(found, none=audit.paper.study.null)
        yield _picture(curve, "The headline effect with one setting changed at a time.")


def _key(audit: Audit) -> str:
    sizes = ", ".join(
        f"{kind} {f'{100 * rule.relative:g}%' if rule.relative else f'{rule.absolute:g}'}"
        for kind, rule in audit.paper.tolerances.items()
    )
    within = f"its tolerance ({sizes})" if audit.paper.study else "the study's tolerance"
    return (
        '<p class="key">A number <b>matches</b> if ours rounds to the printed digits, is <b>close</b> if it '
        f"lies within one unit of the last digit or {within}, and otherwise <b>differs</b>.</p>"
    )


def _parts(audit: Audit, author: str) -> Iterator[str]:
    ledger, study, today = audit.ledger, audit.paper.study, date.today()
    yield f"<h1>Audit of {escape(audit.paper.title)}</h1>"
    signed = f"By {author}, " if author else ""
    made = f"{signed}{today.day} {today:%B %Y}, with volatility-replication {__version__}."
    data = f" Data: {digests}." if (digests := _digests(audit)) else ""
    link = study.link if study and re.match("https?://", study.link) else ""
    paper = link and f' <a href="{escape(link)}">The paper</a>.'
    yield f'<p class="key">{escape(made + data)}{paper}</p>'
    if audit.changes:
        yield from _experiment(audit)
    if audit.asset:
        yield f"<p>{escape(audit.asset)}</p>"
    yield _own_words(audit)
    if audit.with_findings:
        yield from _findings(audit)
    if len(claims := ledger[ledger["table"] == "claim"]):
        yield from _claims(audit, claims)
    if audit.design.settings():
        yield "<h2>Settings</h2>" + tables.settings_table(audit.design, default=audit.default).html
    yield "<h2>Ours beside the published numbers</h2>" + _key(audit)
    if audit.scored:
        yield tables.tally(ledger).html
    for name in ledger.loc[ledger["table"] != "claim", "table"].unique():
        yield tables.side_by_side(ledger, name, "Numbers in the text" if name == "text" else "").html


def require_writable(path: Path) -> None:
    """Refuse, before anything is computed, a report that could not be written."""
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"a report is written as .html or .pdf, so it cannot be called {path.name}")
    if path.suffix.lower() == ".pdf":
        pdf.browser()


def write_report(audits: list[Audit], path: Path, author: str = "") -> None:
    """Write the report, whole or not at all."""
    require_writable(path)
    parts: list[str] = []
    for audit in audits:
        with blaming(audit.paper.folder):
            parts += _parts(audit, author)
    # The listings of code are in the book, and not beside the report.
    body = re.sub(r'<a class="code" href="[^"]*">(.*?)</a>', r"\1", "\n".join(parts))
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    title = escape("Audit of " + "; ".join(audit.paper.title for audit in audits))
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{style}</style></head>\n<body>{body}</body></html>\n"
    )
    with atomic(path) as scratch, tempfile.TemporaryDirectory() as folder:
        if path.suffix.lower() == ".pdf":
            document = Path(folder) / "report.html"
            document.write_text(page.replace("<details ", "<details open "), "utf-8")
            pdf.print_page(document, scratch.resolve())
        else:
            scratch.write_text(page, "utf-8", newline="\n")
