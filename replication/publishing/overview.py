"""The book at a glance: each paper's answer, and every discrepancy with a link to its evidence."""

import json
import textwrap
from html import escape

import pandas as pd

from replication.audit.ledger import CAUSES, completed
from replication.audit.tables import Table, caused, counted, lettered, mark, our_value, render, show
from replication.audit.verdicts import TOLERANCES
from replication.publishing.records import book_findings, ledger_of, sentences_of
from replication.publishing.sources import address
from replication.studies import NAMES, about

README_MARK = "<!-- `make update` copies these answers from the chapters. -->"
DATA = {"original": "the paper's own data", "stand-in": "stand-in prices"}
FILTERS = ("paper", "table", "verdict", "cause", "kind")
CLAIMS = {"holds": "agrees", "fails": "differs"}


def _label(name: str, table: str) -> str:
    """The label of the place where a chapter shows one of its paper's tables."""
    return f"{name}-claims" if table == "claim" else f"{name}-table-{table.lower()}"


def link_to(label: str, text: str) -> str:
    return f'<a href="{address(label)}">{escape(text)}</a>'


def titles() -> dict[str, str]:
    """Each paper, as ``Smith (2030)``, by its study's name."""
    return {name: about(name).title for name in NAMES}


def numbers_in_words(ledger: pd.DataFrame) -> str:
    """One line on how many of a paper's informative numbers match or are close, on each kind of data."""
    numbers = counted(ledger).query("table != 'claim'")
    parts = [
        f"{rows['verdict'].isin(['match', 'close']).sum():,} of {len(rows):,} on {DATA.get(str(data), data)}"
        for data, rows in numbers.groupby("data")
    ]
    return f"Printed numbers that match ours or are close: {', and '.join(parts)}."


def answers() -> Table:
    """For each paper, what it claims and what we find, as its chapter's box says them."""
    items = ""
    for name in NAMES:
        paper, (claim, answer) = about(name), sentences_of(name)
        original = f' <a href="{escape(paper.link)}">The paper</a>.' if paper.link else ""
        items += (
            f"<h3>{link_to(name, paper.title)}</h3><p>{escape(claim)}</p><p>{escape(answer)}</p>"
            f"<p><small>{escape(numbers_in_words(ledger_of(name)))}{original}</small></p>"
        )
    return Table("The answers", f'<div class="answers mathjax_ignore">{items}</div>')


def with_answers(readme: str) -> str:
    """The README, with the same sentences between its two marks."""
    items = [f"**{title}.** {' '.join(sentences_of(name))}" for name, title in titles().items()]
    lines = (
        textwrap.fill(item, 120, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
        for item in items
    )
    before, _, after = readme.split(README_MARK)
    return README_MARK.join([before, "\n" + "\n".join(lines) + "\n", after])


def chief_findings() -> pd.DataFrame:
    """Each paper's first finding, titled with the paper's name, for one forest plot."""
    table = book_findings()
    chief = table[table["finding"] == table.groupby("study")["finding"].transform("first")]
    return chief.assign(title=chief["study"].map(titles()) + ": " + chief["title"])


def tolerances_table() -> Table:
    """How near a number of each kind must be to count as close."""
    rows = {
        kind: {
            "share of the printed value": f"{rule.relative:.0%}" if rule.relative else "",
            "or distance": f"{rule.absolute:g}" if rule.absolute else "",
            "covers": rule.covers,
        }
        for kind, rule in TOLERANCES.items()
    }
    return show(pd.DataFrame(rows).T.rename_axis("kind"), "What counts as close")


def causes_table() -> Table:
    """What each cause of a difference means."""
    return show(pd.Series(CAUSES, name="the number differs because").rename_axis("cause"), "The causes")


def by_cause(ledger: pd.DataFrame) -> Table:
    """The informative numbers that differ, counted by paper, data and cause."""
    rows = counted(ledger).query("verdict == 'differs'")
    papers = rows["study"].map(titles()) + ", " + rows["data"] + " data"
    counts = pd.crosstab(papers, rows["cause"]).reindex(
        index=papers.unique(), columns=list(CAUSES), fill_value=0
    )
    counts.loc["All"] = counts.sum()
    return show(
        counts.assign(all=counts.sum(axis=1)).rename_axis(index=None, columns=None), "Why numbers differ"
    )


def differing_numbers(ledger: pd.DataFrame, name: str) -> Table:
    """A folded list for each of a paper's tables, of the cells that differ or were not computed."""
    parts = []
    numbers = ledger[(ledger["study"] == name) & (ledger["table"] != "claim")]
    for table, cells in numbers.groupby("table", sort=False):
        off = cells[cells["verdict"].isin(["differs", "not-computed"])]
        if off.empty:
            continue
        off = off.assign(note=caused(off))
        letters, foot = lettered(off["note"])
        lines = {
            f"{cell.row}, {cell.column}".replace(" | ", " "): [
                escape(cell.published),
                mark(cell.verdict, our_value(cell.published, cell.replicated, cell.decimals)),
                letters.get(cell.note, ""),
            ]
            for cell in off.itertuples()
        }
        grid = pd.DataFrame.from_dict(lines, orient="index", columns=["published", "ours", "cause"])
        evidence = link_to(_label(name, str(table)), "see it side by side")
        title = "Numbers in the text" if table == "text" else f"Table {table}"
        lead = f"{len(off)} of its {len(cells)} numbers; {evidence}"
        parts.append(render(grid, title, fold=True, lead=lead, foot=foot).html)
    nothing = '<div class="book-table"><p>Every number matches or is close.</p></div>'
    return Table("Numbers that differ", "".join(parts) or nothing)


def explorer(ledger: pd.DataFrame) -> Table:
    """The whole ledger as a list that a reader filters and searches, which ``_static/explorer.js`` draws.

    The ledger goes to the script as data, in which repeated texts are stored once.
    """
    texts: dict[str, int] = {}
    links = {key: address(_label(*key)) for key in set(zip(ledger["study"], ledger["table"], strict=True))}
    rows = []
    for row in completed(ledger).itertuples():
        is_claim, uncounted = row.table == "claim", row.informative == "no"
        kind = "lesser claims" if is_claim else "numbers not counted" if uncounted else "counted numbers"
        note = row.note + " Not counted." * (uncounted and not is_claim)
        cells = [about(row.study).title, row.table, CLAIMS.get(row.verdict, row.verdict), row.cause, kind]
        cells += [links[row.study, row.table], note.strip()]
        cells += [row.published, "", "", ""] if is_claim else [row.row, row.column, row.published]
        cells += [] if is_claim else [our_value(row.published, row.replicated, row.decimals)]
        rows.append([texts.setdefault(cell.replace(" | ", " "), len(texts)) for cell in cells])
    data = json.dumps({"texts": list(texts), "rows": rows}, ensure_ascii=False, separators=(",", ":"))
    data = data.replace("<", "\\u003c")  # text cannot close the script that holds it
    # The address holds the view, so the browser must not put back controls of its own.
    menus = "".join(
        f'<label>{name.capitalize()} <select name="{name}" autocomplete="off"></select></label>'
        for name in FILTERS
    )
    search = '<label>Search <input name="search" type="search" autocomplete="off"></label>'
    return Table(
        "The ledger",
        '<div class="book-table explorer tex2jax_ignore mathjax_ignore">'
        f'<div class="controls">{menus}{search}</div>'
        '<p class="key" role="status">This list needs JavaScript; those below do not.</p>'
        '<button type="button" class="unfilter" hidden>Clear the filters</button>'
        '<ul class="claims"></ul><button type="button" class="more" hidden>Show more</button>'
        f'<script type="application/json">{data}</script></div>',
    )
