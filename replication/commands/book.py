"""``replicate book`` and ``replicate handouts``."""

from pathlib import Path
from typing import Annotated

import typer

from replication.commands.options import option, switch
from replication.errors import InputError

REPOSITORY = "Its address on GitHub or GitLab, for Binder buttons. Default: git's origin."
SHORT = "Only the exercises, which need no download; else whole pages."
CHAPTER = "Only this chapter, such as garch. May be repeated."
FIGURES = "The figures and their captions, for slides, in place of notebooks."


def book(
    out: Annotated[Path, option("DIR", "Folder for the HTML.")] = Path("_build/html"),
    pdf: Annotated[bool, switch("--pdf", "Also print it as DIR/book.pdf; needs Chromium or Chrome.")] = False,
    repository: Annotated[str | None, option("URL", REPOSITORY)] = None,
) -> None:
    """Build the book. Pages whose prices are here are run; the rest are shown as last verified."""
    from replication.publishing.book import PDF, build
    from replication.publishing.records import untrue_sentences

    typer.echo("Building the book; with all the data, a first build takes some minutes.", err=True)
    runs = build(out, with_pdf=pdf, published_at=repository)
    groups = {
        "verified": "Run on the verified prices",
        "other": "Run on prices that differ from the verified ones",
        "stored": "Shown from their last verified run",
    }
    for mode, heading in groups.items():
        if pages := [run.page for run in runs if run.mode == mode]:
            typer.echo(f"{heading}: {', '.join(pages)}")
    for run in runs:
        for sentence in untrue_sentences(run.notebook):
            typer.echo(f"{run.page}: on these prices it is not true that {sentence}")
        if run.failure:
            typer.echo(f"{run.page}: stopped on these prices: {run.failure}")
    if any(run.mode == "stored" and not run.failure for run in runs):
        typer.echo("To run those too, get their prices with: replicate data fetch")
    typer.echo(f"Open {(out / 'index.html').resolve()}" + (f" or {(out / PDF).resolve()}" if pdf else ""))


def handouts(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder for the files.")],
    short: Annotated[bool, switch("--short", SHORT)] = False,
    chapter: Annotated[list[str] | None, typer.Option(help=CHAPTER)] = None,
    figures: Annotated[bool, switch("--figures", FIGURES)] = False,
) -> None:
    """Write student notebooks, with the solutions removed. An existing file is never overwritten."""
    from replication.publishing.handouts import write_figures, write_handouts

    if figures and short:
        raise InputError("--figures writes no notebooks, so leave out --short")
    chapters = chapter or ()
    files = (
        write_figures(folder, chapters) if figures else write_handouts(folder, short=short, chapters=chapters)
    )
    for path, written in files.items():
        typer.echo(f"wrote {path}" if written else f"kept  {path} (it exists; delete it for a fresh copy)")
