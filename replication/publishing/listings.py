"""The source of the modules that fill the ledger, as pages that the book's tables link to."""

import ast
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from replication._support.fingerprint import PACKAGE
from replication.audit.tables import LISTINGS

LINKED = re.compile(rf'href="{LISTINGS}/(replication[\w.]*)\.html')
STYLE = (
    "body { font-family: system-ui, sans-serif; margin: 1.5rem; } pre { font-size: 0.85rem; }"
    "h1 { font-size: 1.1rem; overflow-wrap: anywhere; } .highlight { overflow-x: auto; }"
    ".linenos { opacity: 0.7; margin-right: 1em; user-select: none; } a:target + span { background: #fc05; }"
    "html[data-theme=dark] { color-scheme: dark; }"
)
# The reader's choice on the book's pages, or else the system's.
THEME = (
    "const dark = {light: false, dark: true}[localStorage.getItem('mode')]"
    " ?? matchMedia('(prefers-color-scheme: dark)').matches;"
    "document.documentElement.dataset.theme = dark ? 'dark' : 'light';"
)


def _starts(nodes: list[ast.stmt], prefix: str = "") -> dict[str, int]:
    """The first line of each function, class and method."""
    found = {}
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found[prefix + node.name] = node.lineno
        if isinstance(node, ast.ClassDef):
            found |= _starts(node.body, f"{node.name}.")
    return found


def listing(module: str) -> str:
    """A module's source as a page, with an anchor at each function."""
    base = PACKAGE.joinpath(*module.split(".")[1:])
    path = single if (single := base.with_suffix(".py")).is_file() else base / "__init__.py"
    source, formatter = path.read_text(encoding="utf-8"), HtmlFormatter(linenos="inline", linespans="line")
    body = highlight(source, PythonLexer(), formatter)
    for name, line in _starts(ast.parse(source).body).items():
        body = body.replace(f'<span id="line-{line}">', f'<a id="{name}"></a><span id="line-{line}">')
    title = escape(path.relative_to(PACKAGE.parent).as_posix())
    return (
        '<!doctype html>\n<html lang="en" data-theme="light"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        f'<link rel="stylesheet" href="../_static/pygments.css"><style>{STYLE}</style>'
        f"<script>{THEME}</script></head>\n"
        f'<body><p><a href="../index.html">The book</a></p><h1>{title}</h1>{body}</body></html>\n'
    )


def write_listings(pages: Iterable[Path], site: Path) -> None:
    """Write the listing of each module that one of the HTML ``pages`` links to."""
    (site / LISTINGS).mkdir(exist_ok=True)
    for module in {module for page in pages for module in LINKED.findall(page.read_text(encoding="utf-8"))}:
        (site / LISTINGS / f"{module}.html").write_text(listing(module), "utf-8", newline="\n")
