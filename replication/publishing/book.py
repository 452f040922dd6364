"""Building the book: run its pages, lay them out beside the prose, and render them with no execution."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import nbformat
import pandas as pd
import yaml

from replication.audit.findings import write_findings
from replication.audit.ledger import write_ledger
from replication.data import store
from replication.data.catalogue import CATALOGUE
from replication.errors import BuildError, InputError
from replication.publishing import downloads, execution, listings, pdf, records, search, sources
from replication.publishing.runs import Run, run_pages, to_fetch
from replication.studies import NAMES

MANIFEST = ".book-files"
PDF = "book.pdf"


def _differences(names: tuple[str, ...]) -> str:
    entries = [CATALOGUE[name] for name in names]
    return "; ".join(
        f"`{entry.name}` in {store.where_it_differs(entry, store.read(entry))}" for entry in entries
    )


def provenance(run: Run) -> str:
    """In markdown, where the page's results come from, and which of its sentences they do not bear out."""
    if run.failure:
        return (
            "Shown from its last verified run. Its code stopped on your prices, which differ from those that "
            f"the book was verified on ({_differences(run.lacking)}): `{run.failure.replace('`', '')}`"
        )
    if run.mode == "stored":
        remedy = (
            store.remedy([CATALOGUE["sp500"]]) if "sp500" in run.lacking else "run `replicate data fetch`"
        )
        return (
            "Shown from its last verified run, on real prices, as some of them were not here when the site "
            f"was built. To run it afresh: {remedy}."
        )
    if run.mode == "other":
        verb = "Sums ledgers computed" if run.page in sources.SUMMARIES else "Run"
        said = (
            f"{verb} on prices that differ from those the book was verified on "
            f"({_differences(run.lacking)}). The numbers are this run's; the sentences were written for "
            "the verified one."
        )
        if untrue := records.untrue_sentences(run.notebook):
            listed = "".join(f"\n- {sentence}" for sentence in untrue)
            return f"{said} **On these prices it is not true that:**\n{listed}"
        return f"{said} Every sentence that the page checks is still true."
    return "Run in this build, on the prices that the book was verified on."


def _for_print(run: Run) -> nbformat.NotebookNode:
    """The notebook without its records, with its self-checks named and with its provenance."""
    notebook = nbformat.from_dict(run.notebook)
    for cell in notebook.cells:
        if "self-check" in cell.metadata.get("tags", []):
            cell.metadata["mystnb"] = {"code_prompt_show": "Check your answer", "code_prompt_hide": "Hide"}
        if "outputs" in cell:
            cell.outputs = [
                out for out in cell.outputs if not {"ledger", "findings", "untrue"} & set(records.record(out))
            ]
    if run.mode != "verified":
        title, box = notebook.cells[0], f"\n\n```{{note}}\n{provenance(run)}\n```\n"
        title.source = re.sub(r"^# .*$", lambda line: line[0] + box, title.source, count=1, flags=re.M)
    elif run.page not in sources.SUMMARIES:
        footer = f"```{{div}} provenance\n{provenance(run)}\n```"
        notebook.cells.append(nbformat.v4.new_markdown_cell(footer))
    return notebook


def stage(runs: Iterable[Run], folder: Path, published_at: str | None = None) -> None:
    """Put everything that Jupyter Book reads into one folder."""
    shutil.copytree(sources.BOOK, folder, ignore=shutil.ignore_patterns(".*"), copy_function=shutil.copyfile)
    for path in [folder, *folder.rglob("*")]:
        path.chmod(path.stat().st_mode | 0o200)  # the install may be read-only
    shutil.copyfile(sources.ROOT / "_toc.yml", folder / "_toc.yml")
    config = yaml.safe_load((sources.ROOT / "_config.yml").read_text(encoding="utf-8"))
    if published_at:  # a link to the repository, and a button that opens a page on Binder
        config["sphinx"]["config"]["html_theme_options"] |= {
            "repository_url": published_at,
            "repository_branch": "main",
            "path_to_docs": sources.NOTEBOOKS.name,
            "use_repository_button": True,
            "launch_buttons": {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"},
        }
    (folder / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    notebooks = {}
    for run in runs:
        (folder / f"{run.page}.md").unlink()
        execution.write(_for_print(run), folder / f"{run.page}.ipynb")
        notebooks[run.page] = run.notebook
    if papers := [notebooks[name] for name in NAMES if name in notebooks]:
        write_ledger(pd.concat(map(records.ledger_in, papers)), folder / "ledger.csv")
        write_findings(pd.concat(map(records.findings_in, papers)), folder / "findings.csv")


def render(folder: Path) -> Path:
    """Render a staged folder; any warning is an error. Returns the folder of HTML."""
    jupyter_book = [sys.executable, "-X", "utf8", "-c", "from jupyter_book.cli.main import main; main()"]
    command = [*jupyter_book, "build", str(folder), "-W", "-n", "--keep-going", "-q"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        raise BuildError(f"the book did not render:\n{done.stderr.partition('Traceback')[0][-6000:]}")
    return folder / "_build" / "html"


def _earlier_files(out: Path) -> list[Path]:
    """What an earlier build left in ``out``. A folder with other contents is not ours to write in."""
    if (out / MANIFEST).is_file():
        listed = [(out / line).resolve() for line in (out / MANIFEST).read_text("utf-8").splitlines()]
        return [path for path in listed if path.is_relative_to(out.resolve()) and path.is_file()]
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} exists and is not an earlier build of the book; name a new or empty folder")
    return []


def build(out: Path, *, with_pdf: bool = False, published_at: str | None = None) -> list[Run]:
    """Write the book to ``out``. Pages whose prices are here are run; the rest are shown as last verified."""
    published_at = sources.repository(published_at)
    if with_pdf:
        pdf.browser()  # say so now if there is none
    earlier = _earlier_files(out)
    out.mkdir(parents=True, exist_ok=True)
    runs = list(run_pages(sources.pages(), without_data="stored", reuse=True).values())
    with tempfile.TemporaryDirectory() as scratch:
        stage(runs, Path(scratch) / "book", published_at)
        site = render(Path(scratch) / "book")
        listings.write_listings(site.glob("*.html"), site)
        for run in runs:
            path, fetched = site / "_sources" / f"{run.page}.ipynb", bool(to_fetch(run.page))
            downloads.write_download(_for_print(run), path, published_at, needs_fetch=fetched)
        search.write_index([site / f"{page}.html" for page, *_ in sources.contents()], site)
        if with_pdf:
            pdf.print_book(site, site / PDF)
        files = [path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()]
        for path in earlier:
            path.unlink()
        (out / MANIFEST).write_text("\n".join(sorted(files)) + "\n", "utf-8")
        shutil.copytree(site, out, dirs_exist_ok=True, copy_function=shutil.copyfile)
    return sorted(runs, key=lambda run: run.page)
