"""The book's HTML tables: any frame, ours beside theirs, the claims and the findings."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real
from string import ascii_lowercase
from typing import Any

import pandas as pd

from replication.audit.findings import ANSWERS, QUESTIONS, Findings, level_of, rule
from replication.audit.ledger import CAUSES, Claim, completed, standing
from replication.audit.verdicts import SYMBOLS, Printed

LONG, FOLD_ABOVE = 24, 100  # a table is folded above so many rows, or so many published cells
LISTINGS = "code"  # the site's folder of source listings
NUMBER_VERDICTS = ["match", "close", "differs", "not-computed"]
SAMPLES = {"support": "their sample", "later": "afterwards", "elsewhere": "other assets"}
Format = str | Callable[[Any], str]


@dataclass(frozen=True)
class Table:
    """A table that a notebook displays."""

    title: str
    html: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f"[Table: {self.title}]"


def _escaped(labels: pd.Index) -> pd.Index:
    """Labels as HTML text, with ``" | "`` opening a header level."""
    paths = [
        [escape(part) for level in (name if isinstance(name, tuple) else (name,)) for part in _levels(level)]
        for name in labels
    ]
    depth = max(map(len, paths), default=1)
    if depth == 1:
        return pd.Index([path[0] for path in paths])
    return pd.MultiIndex.from_tuples([(*path, *[""] * (depth - len(path))) for path in paths])


def _levels(name: Any) -> list[str]:
    return (_text(name, "g") if isinstance(name, pd.Timestamp) else str(name)).split(" | ")


def _key(html: str) -> str:
    """The small print of a table, if there is any."""
    return html and f'<p class="key">{html}</p>'


def render(cells: pd.DataFrame, title: str, *, fold: bool, lead: str = "", foot: str = "") -> Table:
    """Lay out ``cells``, which hold HTML, as do ``lead`` and ``foot``. The title and labels are text."""
    grid = cells.set_axis(_escaped(cells.index)).set_axis(_escaped(cells.columns), axis=1)
    if all(cells.index.names) and grid.index.nlevels == 1:
        grid.columns.names = [*[None] * (grid.columns.nlevels - 1), escape(str(cells.index.name))]
    with pd.option_context("display.max_colwidth", None):
        markup = grid.to_html(escape=False, border=0, na_rep="", justify="center")
    markup = "".join(line.strip() for line in markup.splitlines()).replace(' class="dataframe"', "")
    markup = markup.replace(' halign="left"', "").replace(' valign="top"', "")
    body = f'<div class="scroll" tabindex="0" role="region" aria-label="{escape(title)}">{markup}</div>{foot}'
    head = f"<strong>{escape(title)}</strong>" + (f' <span class="lead-in">{lead}</span>' if lead else "")
    classes = "book-table tex2jax_ignore mathjax_ignore"
    if fold:
        return Table(title, f'<details class="{classes}"><summary>{head}</summary>{body}</details>')
    return Table(title, f'<div class="{classes}"><p class="table-title">{head}</p>{body}</div>')


def mark(verdict: str, text: str) -> str:
    """``text`` under a verdict's symbol and colour."""
    return f'<span class="v {verdict}" title="{verdict}">{SYMBOLS[verdict]}&nbsp;{escape(text)}</span>'


def _text(value: Any, fmt: Format) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if callable(fmt):
        return fmt(value)
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, Integral) and fmt == ".4g":
        return f"{value:,}"
    if isinstance(value, Real):
        return fmt.format(value) if "{" in fmt else format(round(value) if fmt.endswith("d") else value, fmt)
    return str(value)


def show(
    frame: pd.DataFrame | pd.Series,
    title: str,
    fmt: Format | Mapping[Any, Format] = ".4g",
    fold: bool | None = None,
    note: str = "",
) -> Table:
    """A table of our own. ``fmt`` is a format, or one for each column or row named in a mapping."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(frame.name or "")

    def cell(value: Any, row: Any, column: Any) -> str:
        chosen = fmt.get(column, fmt.get(row, ".4g")) if isinstance(fmt, Mapping) else fmt
        text = escape(_text(value, chosen))
        return f'<span class="words">{text}</span>' if len(text) > 24 else text

    values = frame.astype(object).to_numpy()
    cells = [
        [cell(value, row, column) for column, value in zip(frame.columns, line, strict=True)]
        for row, line in zip(frame.index, values, strict=True)
    ]
    grid = pd.DataFrame(cells, index=frame.index, columns=frame.columns, dtype=object)
    return render(grid, title, fold=len(frame) > LONG if fold is None else fold, foot=_key(escape(note)))


def link(function: str, text: str = "") -> str:
    """A function's name in HTML, linked to the book's copy of its source if it is in this package."""
    module, _, name = function.partition(":")
    shown = escape(text) or f"<code>{escape(module.rpartition('.')[2])}.{escape(name)}</code>"
    if not module.startswith("replication."):
        return shown
    return f'<a class="code" href="{LISTINGS}/{escape(module)}.html#{escape(name)}">{shown}</a>'


def marked_counts(counts: pd.Series, verdicts: list[str]) -> str:
    """How many there are of each verdict that occurs: "1 differs", "2 differ"."""
    found = {verdict: counts[verdict] for verdict in verdicts if counts.get(verdict)}
    return " ".join(mark(v, f"{n:,} {v if n == 1 else v.removesuffix('s')}") for v, n in found.items())


def lettered(notes: pd.Series) -> tuple[dict[str, str], str]:
    """A letter for each distinct note, and the notes as a list. A digit would read as an exponent."""
    distinct = [note for note in notes.unique() if note]
    letters = (first + second for first in ("", *ascii_lowercase) for second in ascii_lowercase)
    items = "".join(f"<li>{escape(note)}</li>" for note in distinct)
    return dict(zip(distinct, letters, strict=False)), items and f'<ol class="key" type="a">{items}</ol>'


def our_value(published: str, replicated: Any, decimals: str = "") -> str:
    """Our value in the style of the printed one, or with the ``decimals`` whose zeros the print drops."""
    if isinstance(replicated, str):
        return replicated
    if decimals and not pd.isna(replicated):
        return f"{replicated:.{decimals}f}"
    return "n/a" if pd.isna(replicated) else Printed.parse(published).alike(replicated)


def _column_order(rows: pd.DataFrame) -> list[str]:
    """The paper's order of columns, although its first rows may leave some of them empty."""
    order: list[str] = []
    for _, line in rows.groupby("row", sort=False)["column"]:
        place = 0 if line.isin(order).any() else len(order)
        for column in line:
            if column not in order:
                order.insert(place, column)
            place = order.index(column) + 1
    return order


def caused(rows: pd.DataFrame) -> pd.Series:
    """Each row's note, after its cause if it has one."""
    return rows["note"].mask(rows["cause"] != "", "Cause: " + rows["cause"] + ". " + rows["note"]).str.strip()


def side_by_side(ledger: pd.DataFrame, table: str, title: str, fold: bool | None = None) -> Table:
    """A published table in the paper's shape, each cell with our value above the printed one."""
    rows = completed(ledger[ledger["table"] == table])
    if rows.empty:
        raise KeyError(f"the ledger has no table {table!r}")
    rows = rows.assign(note=caused(rows))
    letters, notes = lettered(rows["note"])
    cells = pd.DataFrame("", index=rows["row"].unique(), columns=_column_order(rows), dtype=object)
    for cell in rows.itertuples():
        sign = f"<sup>{letters[cell.note]}</sup>" if cell.note else ""
        ours = mark(cell.verdict, our_value(cell.published, cell.replicated, cell.decimals))
        cells.loc[cell.row, cell.column] = f"{ours}{sign}<br><small>{escape(cell.published)}</small>"
    lead = marked_counts(rows["verdict"].value_counts(), NUMBER_VERDICTS)
    key = f"Ours above, published below. Data: {escape(', '.join(rows['data'].unique()))}."
    if code := ", ".join(link(name) for name in rows["code"].unique() if name):
        key += f" Computed by {code}."
    name = title if table == "text" else f"Table {table}. {title}".removesuffix(". ")
    fold = len(rows) > FOLD_ABOVE if fold is None else fold
    return render(cells, name, fold=fold, lead=lead, foot=_key(key) + notes)


def support_in_words(claim: Any) -> str:
    """What the readings make of a row of the ledger; empty if they were not run."""
    if not claim.support:
        return ""
    holding, run = claim.support.split("/")
    if claim.turns_on:
        whose = "the settings that you chose" if hasattr(claim, "was_verdict") else "our reconstruction"
        return (
            f"It {claim.verdict} under {whose}, and holds under {holding} of {run} "
            f"readings in all. It turns on: {claim.turns_on}."
        )
    return f"It {claim.verdict} under all {run} readings." if run != "1" else ""


def _claim_item(claim: Any, verdict: str, evidence: str, *remarks: str) -> str:
    """A claim in a list. Its ``verdict`` is HTML, and the rest is text."""
    small = [*map(escape, (claim.column, *remarks)), *([link(claim.code, "code")] if claim.code else [])]
    return (
        f"<li>{verdict}<div>{escape(claim.published)} <small>({'; '.join(small)})</small><br>"
        f'<span class="evidence">{escape(evidence)}</span></div></li>'
    )


def _claim_list(title: str, items: str, key: str = "") -> Table:
    head = f'<p class="table-title"><strong>{escape(title)}</strong></p>{_key(key)}'
    return Table(title, f'<div class="book-table mathjax_ignore">{head}<ul class="claims">{items}</ul></div>')


def claims_table(ledger: pd.DataFrame, title: str = "The paper's claims, decided by code") -> Table:
    """Each claim with its verdict, its evidence, and the settings that it turns on."""
    claims, items = completed(ledger[ledger["table"] == "claim"]), ""
    for claim, verdict in zip(claims.itertuples(), standing(claims), strict=True):
        evidence = f"{claim.note} {support_in_words(claim)}".strip()
        uncounted = ["not counted for or against the paper"] * (claim.informative == "no")
        items += _claim_item(claim, mark(verdict, verdict), evidence, f"{claim.data} data", *uncounted)
    key = (
        "A claim that depends ends with the settings that flip it, under their names in the code. "
        "Its audit's table of settings explains each name."
    )
    return _claim_list(title, items, key if (claims["turns_on"] != "").any() else "")


def lesser_claims(
    ledger: pd.DataFrame,
    described: Iterable[Claim] = (),
    title: str = "The paper's lesser claims",
    in_print: Collection[str] = (),
) -> Table:
    """Each claim of the ledger as "agrees" or "differs", with the number that decides it.

    ``described`` are the same claims under the design that follows the paper's text to the letter.
    ``in_print`` has the keys of those that the paper's own printed numbers contradict.
    """
    failing, items = {claim.key: claim.evidence for claim in described if not claim.holds}, ""
    for claim in completed(ledger[ledger["table"] == "claim"]).itertuples():
        evidence, holds = claim.note, claim.verdict == "holds"
        if holds and claim.row in failing:
            evidence = f"It agrees as computed, but not as the text describes. {evidence}"
            evidence += f" As described: {failing[claim.row]}"
        elif not holds and claim.row in in_print:
            evidence = f"It differs, and so do the paper's own printed numbers. {evidence}"
        elif not holds and claim.data == "stand-in":
            evidence = f"It differs on our stand-in prices. {evidence}"
        word = {"holds": "agrees", "fails": "differs"}.get(claim.verdict, "undecided")
        items += _claim_item(claim, mark(claim.verdict, word), evidence)
    return _claim_list(title, items)


def counted(ledger: pd.DataFrame) -> pd.DataFrame:
    """The informative rows, with ``depends`` as the verdict of a claim that some reading flips."""
    whole = completed(ledger)
    return whole.assign(verdict=standing(whole))[whole["informative"] != "no"]


def count_verdicts(ledger: pd.DataFrame, by: str = "table") -> pd.DataFrame:
    """How many rows of each ``by`` have each verdict."""
    counts = pd.crosstab(ledger[by].to_numpy(), ledger["verdict"].to_numpy(), rownames=[by])
    verdicts = [*NUMBER_VERDICTS, "holds", "fails"] + ["depends"] * ("depends" in counts)
    return counts.reindex(ledger[by].unique(), columns=verdicts, fill_value=0).rename_axis(columns=None)


def causes_in_words(ledger: pd.DataFrame) -> str:
    """``3 search, 12 unknown``: the causes of the numbers that differ. The unknown ones are always named."""
    counts = ledger.loc[ledger["verdict"] == "differs", "cause"].value_counts()
    named = [cause for cause in CAUSES if cause in counts or (cause == "unknown" and len(counts))]
    return ", ".join(f"{counts.get(cause, 0):,} {cause}" for cause in named)


def tally(ledger: pd.DataFrame) -> Table:
    """The verdicts on informative numbers, with the paper's own data apart from stand-ins, and the causes."""
    numbers = counted(ledger).query("table != 'claim'")
    parts = []
    for data, each in numbers.groupby("data", sort=False):
        causes = f" <small>(causes: {causes})</small>" if (causes := causes_in_words(each)) else ""
        counts = marked_counts(each["verdict"].value_counts(), NUMBER_VERDICTS)
        parts.append(f"<strong>Published numbers, on {escape(str(data))} data:</strong> {counts}{causes}")
    if left := int((ledger["table"] != "claim").sum()) - len(numbers):
        parts.append(f"<small>Not counted: {left:,} that could hardly fail or that repeat another.</small>")
    return Table("Verdicts", f'<div class="book-table tally"><p>{"</p><p>".join(parts)}</p></div>')


def settings_table(
    design: Any, title: str = "Every setting, and its other defensible values", default: Any = None
) -> Table:
    """A design's settings, folded: who fixed each one, and why. Those unlike the ``default`` are marked."""
    table = design.table().rename(columns={"alternatives": "other values"})
    table["status"] = [design.status(name, default or design) for name in table.index]
    note = "The reason for each other value follows it in square brackets."
    return show(table, title, fold=True, note=note)


def number(value: float) -> str:
    """An effect, to two or three digits."""
    size = abs(value)
    return f"{value:+,.{0 if size >= 100 else 1 if size >= 1 else 2 if size >= 0.1 else 3}f}"


def _with_interval(effect: float, low: float, high: float) -> str:
    return f"{number(effect)} ({number(low)} to {number(high)})"


def effect_in_words(row: Any) -> str:
    """``+1.2 (-0.3 to +2.7)``, or the effect beside the printed one if it has no interval."""
    if pd.isna(row.effect):
        return ""
    if pd.notna(row.low):
        return _with_interval(row.effect, row.low, row.high)
    return number(row.effect) + ("" if pd.isna(row.printed) else f" (printed: {number(row.printed)})")


def answers_in_words(found: Findings, key: str) -> Iterator[tuple[Any, bool, str]]:
    """Each row of a finding, whether it is its question's first, and the sample and readings behind it."""
    rows = found.table[found.table["finding"] == key]
    for row, first in zip(rows.itertuples(), ~rows["question"].duplicated(), strict=True):
        sample = f"{row.sample}; {row.days:,} scored." if first and row.sample else ""
        many = pd.notna(row.readings) and row.readings > 1
        readings = f"{row.agree:.0%} of {row.readings:,} readings have the paper's sign." if many else ""
        yield row, first, " ".join(filter(None, [sample, readings, row.note]))


def label(answer: str) -> str:
    """An answer in the book's words, as HTML."""
    return f'<span class="answer {answer}">{ANSWERS[answer]}</span>'


def _one_finding(found: Findings, key: str) -> str:
    finding, cells, names = found.findings[key], [], []
    for row, first, basis in answers_in_words(found, key):
        words = f'<span class="words">{escape(basis)}</span>'
        effect = effect_in_words(row).replace("-", "−")
        cells.append([label(row.answer) if first else "", escape(row.score) * bool(effect), effect, words])
        names.append(QUESTIONS[row.question] if first else "")
    grid = pd.DataFrame(cells, index=names, columns=["Answer", "Score", "Effect (interval)", "On what"])
    units = "; ".join(found.described().query("finding == @key")["unit"].unique())
    error = row.error and f"<strong>An error.</strong> {escape(row.error)}"
    foot = _key(error) + _key(f"Units: {escape(units)}. In the paper: {escape(finding.where)}.")
    return render(grid, finding.claim, fold=False, foot=foot).html


def findings_table(found: Findings, *keys: str) -> Table:
    """The four answers to each finding, or to those named, with their effects and intervals."""
    return Table("The findings", "".join(_one_finding(found, key) for key in keys or found.findings))


def guards_table(found: Findings, key: str, *, fold: bool = False) -> Table:
    """What the placebos and the simplest rival earn in a finding's comparisons, by the same rule."""
    rows, largest = {}, []
    for question, sample in SAMPLES.items():
        scores = found.evidence.get((key, question), ())
        if not scores or not scores[0].guards or found.answer(key, question) == "too-early":
            continue
        entrants = {"The paper's model": (scores, found.answer(key, question))}
        for name in scores[0].guards:
            guards = [each.guards[name] for each in scores]
            entrants[name] = guards, rule(guards, null=found.findings[key].null)
        for name, (evidence, answer) in entrants.items():
            row = rows[f"{sample.capitalize()} | {name}"] = {"Beats the benchmark?": ANSWERS[answer]}
            for each in evidence:
                low, high = each.interval(level_of(scores))
                row[each.score] = _with_interval(each.effect, low, high).replace("-", "−")
        for each in scores:
            if each.largest_day and len(each.markets) == 1:
                day, share = each.largest_day
                largest.append(f"{share:.0%} of its {each.score} ({sample}: {day:%Y-%m-%d})")
    note = f"The benchmark's worst day has {'; '.join(largest)}." if largest else ""
    title = f"Placebos and rivals: {found.findings[key].title}"
    return show(pd.DataFrame(rows).T, title, fold=fold, note=note)
