"""A page as a notebook to take away: its code, its outputs, and its prose as plain Jupyter renders it."""

import ast
import json
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import parse_file
from pybtex.richtext import Text

from replication.publishing import execution, records, sources
from replication.publishing.page import GLUE

SOLUTION_GATE = re.compile(r"(`{3,})\{solution-(start|end)\}.*?\1", re.S)
HIDDEN = {"remove-cell", "remove-input", "hide-input", "hide-cell"}
FOR_STUDENTS = {"starter", "self-check"}
_FENCE = re.compile(r"\s*(`{3,}|:{3,})\s*(?:\{([\w:-]+)\}\s*(.*)|(.*))$")
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")
_EQUATION_LABEL = re.compile(r"\$\$ *\(([\w:-]+)\)")


@cache
def _titles() -> dict[str, str]:
    """The heading that each label of the book stands on, and each page's title."""
    titles = {}
    for path in sources.BOOK.glob("*.md"):
        text = path.read_text(encoding="utf-8")
        titles[path.stem] = next(iter(re.findall(r"^# (.*)", text, re.M)), path.stem)
        for labels, heading in re.findall(r"^((?:\([\w-]+\)=\s*\n)+)#+ (.*)", text, re.M):
            titles.update(dict.fromkeys(re.findall(r"[\w-]+", labels), heading))
    return titles


@cache
def _citations() -> dict[str, tuple[str, str]]:
    """Authors and year for each key of the bibliography."""
    cited = {}
    for key, entry in parse_file(sources.BOOK / "references.bib").entries.items():
        names = [
            Text.from_latex(" ".join(one.last_names)).render_as("text") for one in entry.persons["author"]
        ]
        cited[key] = (
            " and ".join(names) if len(names) < 3 else f"{names[0]} et al.",
            entry.fields.get("year", ""),
        )
    return cited


def _role(role: str, target: str, values: Mapping[str, str], numbers: Mapping[str, str]) -> str:
    if role == "glue:text":
        return values[target]
    if role == "math":
        return f"${target}$"
    if role.startswith("cite"):
        works = [_citations()[key.strip()] for key in re.sub(r"\{.*?\}", "", target).split(",")]
        if role == "cite:t":
            return "; ".join(f"{authors} ({year})" for authors, year in works)
        return "(" + "; ".join(f"{authors}, {year}" for authors, year in works) + ")"
    if worded := re.fullmatch(r"(.*?)\s*<(.*)>", target, re.S):
        return worded[1]
    if target in numbers:
        return numbers[target]
    if target in _titles():
        return f"“{_titles()[target]}” in the book"
    return {"eq": "(an equation of another page)", "numref": "a figure of another page"}.get(role, "the book")


def numbering(text: str, figures: list[str]) -> dict[str, str]:
    """What the labels of one page's equations, exercises and figures are called."""
    labels = {
        "({})": _EQUATION_LABEL.findall(text),
        "Exercise {}": re.findall(r"\{exercise\}.*\n:label: (\S+)", text),
        "Figure {}": figures,
    }
    return {label: form.format(n) for form, found in labels.items() for n, label in enumerate(found, 1)}


def to_plain(text: str, values: Mapping[str, str], numbers: Mapping[str, str]) -> str:
    """A directive becomes a bold title over its body, and a role becomes the words it stands for."""
    lines: list[str] = []
    fences: list[tuple[str, str | None]] = []  # each open fence, with its directive if it is one
    in_options = False
    for line in text.splitlines():
        fence = _FENCE.match(line)
        in_code = bool(fences) and fences[-1][1] is None
        if fence and fences and line.strip() == fences[-1][0]:
            lines.append({None: line, "math": "$$"}.get(fences.pop()[1], ""))
        elif fence and not in_code:
            fences.append((fence[1], fence[2]))
            in_options = fence[2] is not None
            title = f"**{fence[3] or str(fence[2]).rpartition(':')[2].capitalize()}**\n"
            lines.append({None: line, "math": "$$", "div": ""}.get(fence[2], title))
        elif in_options and (option := re.match(r"\s*:([\w-]+):\s*(.*)", line)):
            if fences[-1][1] == "exercise" and option[1] == "label":
                lines[-1] = f"### {numbers[option[2]]}. {lines[-1].strip().strip('*')}\n"
        elif in_code or not re.fullmatch(r"\([\w-]+\)=\s*", line):
            in_options = False
            lines.append(line)
    plain = _EQUATION_LABEL.sub(lambda found: rf"\tag{{{numbers[found[1]][1:-1]}}}$$", "\n".join(lines))
    plain = _ROLE.sub(lambda found: _role(found[1], found[2], values, numbers), plain)
    plain = re.sub(r"\[([^][]+)\]\((?:#[\w-]+|[\w-]+\.md\S*?)\)", r"\1", plain)  # links into the book
    return re.sub(r"\n{3,}", "\n\n", plain).strip()


def for_jupyter(notebook: NotebookNode) -> NotebookNode:
    """An executed page with its numbers written into the prose, and its captions under the figures."""
    values = {
        records.record(output)["name"]: ast.literal_eval(output.data[GLUE])
        for output in execution.outputs(notebook)
        if "name" in records.record(output)
    }
    figures = [cell.metadata.get("mystnb", {}).get("figure", {}) for cell in notebook.cells]
    text = "\n".join(cell.source for cell in notebook.cells)
    numbers = numbering(text, [figure["name"] for figure in figures if "name" in figure])
    cells = []
    for cell, figure in zip(notebook.cells, figures, strict=True):
        prose = cell.source
        if cell.cell_type == "code":
            shown = [output for output in cell.outputs if not records.record(output)]
            cells.append(new_code_cell(cell.source, outputs=shown, execution_count=cell.execution_count))
            tags = set(cell.metadata.get("tags", []))
            if FOR_STUDENTS & tags:
                cells[-1].metadata["tags"] = sorted(FOR_STUDENTS & tags)
            if HIDDEN & tags:
                cells[-1].metadata["jupyter"] = {"source_hidden": True}
            prose = (
                f"**{numbers.get(figure.get('name'), 'Figure')}.** {figure['caption']}"
                if "caption" in figure
                else ""
            )
        prose = SOLUTION_GATE.sub(lambda gate: "**Solution**" if gate[2] == "start" else "", prose)
        if plain := to_plain(prose, values, numbers):
            cells.append(new_markdown_cell(plain))
    return new_notebook(cells=cells, metadata={"kernelspec": notebook.metadata["kernelspec"]})


def _what_to_install(repository: str | None, needs_fetch: bool) -> str:
    command = (
        f'`pip install "volatility-replication[lab] @ git+{repository}"`'
        if repository
        else '`pip install ".[lab]"` in a copy of the book\'s repository'
    )
    prices = (
        " This page also needs prices that do not come with the package: run `replicate data fetch`. Without "
        "them, change `Page()` in the first cell to `Page(substitute=True)`, for a short run on other prices."
    )
    return (
        "*This is a page of the book* Volatility Forecasting, Replicated. *To run it, you need Python 3.11 "
        f"or later and the book's package: run {command}, and open this file with `jupyter lab`. Do not run "
        f"`pip install replication`, which is an unrelated library.{prices * needs_fetch}*"
    )


def write_download(notebook: NotebookNode, path: Path, repository: str | None, *, needs_fetch: bool) -> None:
    """Write what a page's notebook button gives; also as a script, for a site opened from a folder."""
    plain = for_jupyter(notebook)
    plain.cells.insert(0, new_markdown_cell(_what_to_install(repository, needs_fetch)))
    execution.write(plain, path)
    text = json.dumps(path.read_text(encoding="utf-8"))
    path.with_suffix(".ipynb.js").write_text(f"saveNotebook({text});\n", "utf-8")
