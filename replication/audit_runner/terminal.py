"""An audit in plain text."""

import textwrap
from collections.abc import Iterable
from typing import Any

import pandas as pd

from replication._support.wording import printable
from replication.audit import tables
from replication.audit.design import describe
from replication.audit.findings import ANSWERS, QUESTIONS, Findings
from replication.audit.ledger import CAUSES, standing
from replication.audit_runner.auditing import Audit, one_table
from replication.audit_runner.comparing import displayed

WIDTH = 100
MOST_MOVED = 80  # numbers whose verdict stays; --csv has the rest


def _wrapped(lead: str, text: str) -> str:
    rest = " " * len(lead)
    # A claim's key or a flag stays in one piece, so that it can be copied.
    lines = textwrap.fill(text, WIDTH, initial_indent=lead, subsequent_indent=rest, break_on_hyphens=False)
    return lines or lead.rstrip()


def _columns(header: list[str], rows: Iterable[Iterable[str]]) -> list[str]:
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _text(lines: list[str]) -> str:
    """A user's study may hold any text, and a terminal obeys some characters."""
    return "\n".join(printable(line, len(line)) for block in lines for line in block.split("\n")) + "\n"


def _claims(ledger: pd.DataFrame) -> list[str]:
    claims, lines = ledger[ledger["table"] == "claim"], []
    for claim, verdict in zip(claims.itertuples(), standing(claims), strict=True):
        remarks = [claim.note, tables.support_in_words(claim)]
        remarks += ["Not counted."] if claim.informative == "no" else []
        remarks += [f"In the book: {claim.book}."] if "book" in claims else []
        text = f"{claim.published} [{' '.join(filter(None, remarks))}] (claim/{claim.row})"
        lines.append(_wrapped(f"  {verdict}  ", text))
    return lines


def _counts(ledger: pd.DataFrame) -> list[str]:
    every = ledger[ledger["table"] != "claim"]
    numbers = tables.counted(every)
    counts = tables.count_verdicts(numbers)[tables.NUMBER_VERDICTS]
    counts.loc["all"] = counts.sum()
    lines = [textwrap.indent(counts.rename_axis(index=None, columns="table").to_string(), "  ")]
    if causes := tables.causes_in_words(numbers):
        lines.append(f"  Causes of those that differ: {causes}.")
    if left := len(every) - len(numbers):
        lines.append(f"  Not counted: {left:,} that could hardly fail or that repeat another.")
    return [*lines, ""]


def _against_book(ledger: pd.DataFrame) -> list[str]:
    claims = ledger[ledger["table"] == "claim"]
    grid = pd.crosstab(claims["book"].rename("in the book"), standing(claims).rename("on these prices"))
    return ["", "  The claims, against the book's:", textwrap.indent(grid.to_string(), "  ")]


def heading(audit: Audit, *, with_data: bool = True) -> str:
    """The study, its data, and what was changed."""
    about = [f"data: {', '.join(audit.ledger['data'].unique())}"] if with_data else []
    about += [describe(audit.changes)] if audit.changes else []
    lines = [audit.paper.name + (f" ({'; '.join(about)})" if about else "")]
    return _text(lines + ([_wrapped("  ", audit.asset)] if audit.asset else []))


def findings(found: Findings) -> str:
    """What the paper claims and what we find, and then each finding's four answers."""
    lines = [_wrapped("  ", sentences) for sentences in (found.claim, found.summary) if sentences]
    for key, finding in found.findings.items():
        lines += ["", _wrapped("  ", f"{finding.claim} ({key}; {finding.where})")]
        lines.append(_wrapped("  ", f"The effect: {finding.unit}."))
        for row, first, basis in tables.answers_in_words(found, key):
            if first:
                lines.append(f"    {QUESTIONS[row.question]:32}{ANSWERS[row.answer]}")
            effect = f"{row.score or 'effect'}: {words}." if (words := tables.effect_in_words(row)) else ""
            lines.append(_wrapped(" " * 8, f"{effect} {basis}".strip()))
        lines += [_wrapped("    An error: ", row.error)] if row.error else []
    return _text(lines)


def summary(audit: Audit) -> str:
    """The informative verdicts counted by table, then every claim."""
    ledger = audit.ledger
    lines = (_counts(ledger) if audit.scored else []) + _claims(ledger)
    lines += ["", _wrapped("  ", audit.caveat)] if audit.caveat else []
    return _text(lines + (_against_book(ledger) if "book" in ledger else []))


def moved(audit: Audit) -> str:
    """The cells and the claims that the changed settings moved."""
    rows = displayed(audit.ledger.query("moved == 'yes'"))
    rows["stays"] = rows["verdict"] == rows["was_verdict"]
    rows["verdict"] = rows["verdict"].where(rows["stays"], rows["was_verdict"] + " -> " + rows["verdict"])
    numbers, claims = rows.query("table != 'claim'"), rows.query("table == 'claim'").assign(published="")
    lines = []
    for name, part, printed in (("numbers", numbers, "published"), ("claims", claims, "")):
        flipped = int((~part["stays"]).sum())
        lines.append(f"Of the {name}, {len(part):,} moved, and the verdict changed for {flipped:,}.")
        listed = part.sort_values("stays", kind="stable").head(flipped + MOST_MOVED)
        if len(listed):
            grid = listed[["address", "published", "before", "ours", "verdict"]]
            lines += _columns(["", printed, "was", "now", "verdict"], grid.to_numpy())
        if rest := len(part) - len(listed):
            lines.append(f"  And {rest:,} more that keep their verdict; --csv FILE lists them all.")
        lines.append("")
    return _text(lines[:-1])


def readings(audit: Audit) -> str:
    """Each claim's support, and the headline effect under each reading."""
    claims = audit.ledger[audit.ledger["table"] == "claim"]
    grid = zip(claims["row"], standing(claims), claims["support"], claims["turns_on"], strict=True)
    lines = _columns(["claim", "standing", "support", "turns_on"], grid)
    if found := audit.readings:
        effect = found.effect and f" The effect is: {found.effect}"
        lines += ["", _wrapped("  ", f"The readings.{effect}")]
        rows = []
        for name, shortcut, value in found.readings[["shortcut", "value"]].itertuples():
            holding = f"{sum(found.verdicts[name] == 'holds')} of {sum(found.verdicts[name] != '')}"
            rows.append([f"{name}*" if shortcut else name, holding, "" if pd.isna(value) else f"{value:.4g}"])
        lines += _columns(["reading", "claims that hold", "effect"], rows)
        lines += [f"  * Run with {each}, to save time." for each in set(found.readings["shortcut"]) - {""}]
    return _text(lines)


def table(rows: pd.DataFrame) -> str:
    """Ours beside theirs, a cell to a line."""
    if (rows["table"] == "claim").all():
        return _text(_claims(rows))
    notes = {note: f"[{place}]" for place, note in enumerate(filter(None, rows["note"].unique()), 1)}
    header = ["row", "column", "ours", "published", "verdict", "cause", "note"]
    grid = displayed(rows).assign(note=[notes.get(note, "") for note in rows["note"]])
    lines = _columns(header, grid[header].to_numpy())
    return _text(lines + [""] * bool(notes) + [_wrapped(f"  {mark} ", note) for note, mark in notes.items()])


def cell(rows: pd.DataFrame) -> str:
    """One cell and everything that bears on it."""
    row = displayed(rows).iloc[0]
    value = row["replicated"]
    fields = {
        "cell": row["address"],
        "published": row["published"],
        "ours": row["ours"] if isinstance(value, str) or pd.isna(value) else f"{row['ours']} ({value:.8g})",
        "by default": f"{row['before']}, {row['was_verdict']}" if "was" in row else "",
        "verdict": standing(rows).iloc[0] + (", and not counted" if row["informative"] == "no" else ""),
        "readings": tables.support_in_words(row),
        "tolerance": row["tolerance"],
        "data": f"{row['data']}: {row['prices']}".rstrip(": "),
        "cause": row["cause"] and f"{row['cause']}: {CAUSES[row['cause']]}",
        "note": row["note"],
        "settings": row["settings"] or "none",
        "function": row["code"],
    }
    lines = [_wrapped(f"  {name:12}", str(text)) for name, text in fields.items() if str(text)]
    return _text(lines + ([f"  {'':12}{row['file']}"] if row["file"] else []))


def settings(name: str, design: Any, default: Any) -> str:
    """Each setting, who fixed it, and its other defensible values with their reasons."""
    lines, indent = [name], " " * 6
    for key, setting in design.settings().items():
        lines.append(f"  {describe({key: getattr(design, key)})} ({design.status(key, default)})")
        said = [f"or {describe({key: value})}: {why}" for value, why in setting.others.items()]
        said += [f"It can be set to {setting.offer}."] if setting.choices else []
        lines += [_wrapped(indent, sentence) for sentence in (setting.why, *said)]
    for each in design.COMBINATIONS:
        lines += [f"  together: {describe(each.changes)}", _wrapped(indent, f"{each.name}: {each.why}")]
    return _text(lines if len(lines) > 1 else [*lines, "  This study declares no settings."])


def whole(audit: Audit, chosen_table: str | None, address: str | None) -> str:
    """All that was asked for: the findings, one table, one cell, or by default the summary of the ledger."""
    parts = [findings(audit.findings)] if audit.with_findings else []
    parts += [table(one_table(audit.ledger, chosen_table))] if chosen_table else []
    parts += [cell(audit.cell(address))] if address else []
    if not parts:
        parts = [summary(audit), *([moved(audit)] if audit.changes else [])]
    if audit.with_readings and not (chosen_table or address):
        parts.append(readings(audit))
    return "\n".join([heading(audit, with_data=not audit.with_findings), *parts])
