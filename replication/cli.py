"""The ``replicate`` command."""

import errno
import gc
import io
import shlex
import sys
import warnings
from typing import Annotated

import typer

from replication import __version__
from replication._support.wording import printable
from replication.commands import data
from replication.commands.audit import AuditCommand, audit, new
from replication.commands.book import book, handouts
from replication.commands.forecasting import evaluate, fit, forecast
from replication.commands.marked import assign, grade
from replication.commands.options import Command, Group
from replication.errors import BuildError, DownloadError, InputError

app = typer.Typer(
    help="Five papers on volatility forecasting, replicated; and their models, on your own prices.",
    cls=Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for command in (book, audit, new, fit, forecast, evaluate, handouts, assign, grade):
    app.command(cls=AuditCommand if command is audit else Command)(command)
app.add_typer(data.app, name="data")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"volatility-replication {__version__}")
        raise typer.Exit


VERSION = typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")


@app.callback()
def _root(version: Annotated[bool, VERSION] = False) -> None:
    """Holds the options that come before any command."""


def _cause(error: Exception) -> str:
    """The error in a line. Where it does not know the path, the command's own words name it."""
    code, words = getattr(error, "errno", None), printable(shlex.join(sys.argv[1:]), 300)
    if isinstance(error, MemoryError) or code == errno.ENOMEM:
        return f"ran out of memory in `{words}`; close other programs, or use fewer rows or models"
    if isinstance(error, OSError) and code in (errno.ENOSPC, errno.EDQUOT):
        what = error.filename or f"the output of `{words}`"
        return f"cannot write {what}: the disk is full; free some space, or write somewhere else"
    return str(error)


def run(commands: typer.Typer) -> None:
    """Run ``commands``, reporting what the user can put right in a line, without a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page has no Greek
    warnings.formatwarning = lambda message, *_, **__: f"notice: {message}\n"
    try:
        commands()
    except (InputError, DownloadError, BuildError, OSError, MemoryError) as error:
        print(f"error: {_cause(error)}", file=sys.stderr)
        sys.exit(1)


def main() -> None:
    """The entry point."""
    # Importing the libraries makes a great many objects that live to the end. Searching them for cycles, as
    # they are made and again at exit, would take a good part of a short command's time.
    gc.set_threshold(200_000)
    try:
        run(app)
    finally:
        gc.freeze()
