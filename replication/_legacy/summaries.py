"""The scoreboard of tables.counted claims, and the grid of verdicts."""

import textwrap
from collections.abc import Mapping
from html import escape

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from replication.audit import tables
from replication.audit.study import Readings
from replication.audit_runner.report import reading_names
from replication.publishing.overview import DATA, link_to
from replication.publishing.plots import panels
from replication.studies import about

CLAIM_VERDICTS = ["holds", "depends", "fails"]
HOLDS, FAILS, UNDECIDED = "#d5e8dc", "#b3261e", "#f2f2f2"


def _numbers(rows: pd.DataFrame, data: str) -> str:
    counts, causes = rows["verdict"].value_counts(), tables.causes_in_words(rows)
    verdicts = [verdict for verdict in tables.NUMBER_VERDICTS if verdict in counts]
    bar = "".join(f'<i class="{verdict}" style="flex:{counts[verdict]}"></i>' for verdict in verdicts)
    why = causes and f"<br><small>Why they differ: {causes}</small>"
    return (
        f'<small class="data">Numbers, on {DATA.get(data, escape(data))}</small>'
        f'<div class="bar" aria-hidden="true">{bar}</div>{tables.marked_counts(counts, verdicts)}{why}'
    )


def scoreboard(ledger: pd.DataFrame, findings: dict[str, str]) -> tables.Table:
    """For each paper: what we found, and the verdicts on its informative numbers and on its claims."""
    items = []
    for name, rows in tables.counted(ledger).groupby("study", sort=False):
        paper, is_claim = about(str(name)), rows["table"] == "claim"
        original = f' <a href="{escape(paper.link)}">The paper</a>.' if paper.link else ""
        claims = tables.marked_counts(rows.loc[is_claim, "verdict"].value_counts(), CLAIM_VERDICTS)
        numbers = "".join(_numbers(each, str(data)) for data, each in rows[~is_claim].groupby("data"))
        items.append(
            f"<li><div><strong>{link_to(str(name), paper.title)}</strong><br>"
            f"{escape(findings.get(str(name), ''))}<br>"
            f"<small>{escape(paper.subject)}.{original}</small></div>"
            f"<div>{link_to(f'{name}-claims', 'Findings')}: {claims}{numbers}</div></li>"
        )
    html = f'<div class="book-table"><ul class="scoreboard">{"".join(items)}</ul></div>'
    return tables.Table("Scoreboard", html)


def claims_by_reading(found: Readings, labels: Mapping[str, str] | None = None) -> Figure:
    """A grid with a row for each claim and a column for each reading.

    ``labels`` gives plain words for a claim's key or a reading's name, in about 45 characters at most.
    """
    labels = labels or {}
    claims = found.ledger[found.ledger["table"] == "claim"].set_index("row")
    order = found.standing.map({"holds": 0, "depends": 1, "fails": 2}).sort_values(kind="stable").index
    verdicts, names = found.verdicts.loc[order], reading_names(found.readings, labels)
    height = 0.9 + 0.175 * len(verdicts) + 0.056 * max(map(len, names))
    figure, axes = panels(height=height)
    codes = (verdicts == "fails") * 1 + (verdicts == "") * 2
    colours = ListedColormap([HOLDS, FAILS, UNDECIDED])
    axes.pcolormesh(codes, cmap=colours, vmin=0, vmax=2, edgecolors="white", linewidth=1)
    rows, columns = np.nonzero((verdicts == "fails").to_numpy())
    axes.scatter(columns + 0.5, rows + 0.5, marker="x", s=12, color="white", linewidths=0.9)
    findings = [labels.get(key, claims.loc[key, "published"]) for key in order]
    shown = [textwrap.shorten(finding, 56, placeholder="…") for finding in findings]
    axes.set_yticks(np.arange(len(order)) + 0.5, shown, fontsize=8)
    axes.set_xticks(np.arange(len(names)) + 0.5, names, rotation=90, fontsize=7.5)
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    keys = {"holds": HOLDS, "fails": FAILS}
    if (verdicts == "").any(axis=None):
        keys["undecided"] = UNDECIDED
    marks = [Line2D([], [], marker="s", linestyle="", markersize=9, color=colour) for colour in keys.values()]
    figure.legend(marks, list(keys), loc="outside upper right", ncols=len(keys))
    return figure
