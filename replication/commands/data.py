"""``replicate data``."""

from pathlib import Path
from typing import Annotated

import typer

from replication.commands.options import Command, Group, switch
from replication.data.catalogue import CATALOGUE, cost, lookup
from replication.errors import DownloadError, InputError

BINANCE_TERMS = (
    "Binance Vision's data is under CC BY-NC-SA 4.0, by dataset terms that you accept by downloading it: "
    "https://github.com/binance/binance-public-data"
)
SERIES = "Series to get; by default, all that are missing."
app = typer.Typer(cls=Group, help="The price series that the book uses.", no_args_is_help=True)


@app.command("list", cls=Command)
def list_series() -> None:
    """Show each series, its span, and whether the stored copy is the one the book was verified on."""
    from replication._support.storage import data_folder
    from replication.data import store

    typer.echo(f"Data folder: {data_folder()}\n\n{'series':25}{'from':12}{'to':12}{'read from':13}state")
    states = {}
    for entry in CATALOGUE.values():
        states[entry] = store.inspect(entry)[0]
        place = "data folder" if store.location(entry) == store.in_folder(entry) else "install"
        typer.echo(f"{entry.name:25}{entry.start:12}{entry.end:12}{place:13}{states[entry]}")
    if different := [entry for entry, state in states.items() if state == "differs"]:
        typer.echo("\nA series that differs is used with a notice on the pages that read it.")
    for entry in different:
        typer.echo(f"{entry.name} differs in {store.where_it_differs(entry, store.read(entry))}")
    absent = [entry for entry, state in states.items() if state not in store.USABLE]
    if CATALOGUE["sp500"] in absent:
        typer.echo(f"\nsp500: {store.remedy(absent)}")
    if wanted := [entry for entry in absent if entry.vendor != "packaged"]:
        typer.echo(f"\nGet what is missing or unreadable, in {cost(wanted)}, with: replicate data fetch")


@app.command(cls=Command)
def fetch(
    series: Annotated[list[str] | None, typer.Argument(help=SERIES)] = None,
    force: Annotated[bool, switch("--force", "Download again what is already stored.")] = False,
) -> None:
    """Download series into the data folder. An interrupted download resumes where it stopped."""
    from replication.data.downloads import fetch_series, is_wanted

    entries, failed = [lookup(name) for name in series or CATALOGUE], []
    if wanted := [entry for entry in entries if is_wanted(entry, force=force)]:
        typer.echo(f"Downloading {len(wanted)} series: {cost(wanted)}.")
    if any(entry.vendor == "binance" for entry in wanted):
        typer.echo(BINANCE_TERMS)
    for entry in entries:
        try:
            typer.echo(f"{entry.name}: {fetch_series(entry, force=force)}")
        except DownloadError as error:
            failed.append(entry.name)
            typer.echo(f"{entry.name}: failed: {error}", err=True)
    if failed:
        raise DownloadError(f"could not get {', '.join(failed)}; stored data is untouched")


@app.command(cls=Command)
def export(file: Annotated[Path, typer.Argument(metavar="FILE", help="The zip file to write.")]) -> None:
    """Pack the fetched series into one file, for a machine with no network."""
    from replication.data.bundle import export_series

    for name, outcome in export_series(file).items():
        typer.echo(f"{name}: {outcome}")
    megabytes = file.stat().st_size / 1e6
    typer.echo(f"Wrote {file}, {megabytes:.0f} MB. Unpack it with: replicate data import FILE")


@app.command("import", cls=Command)
def import_(file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `data export`.")]) -> None:
    """Check each series in an exported file, and store those that improve on the data folder's."""
    from replication.data.bundle import import_series

    refused = []
    for name, outcome, sound in import_series(file):
        typer.echo(f"{name}: {outcome}", err=not sound)
        refused += [] if sound else [name]
    if refused:
        raise InputError(
            f"{file} has no usable copy of {', '.join(refused)}; what was stored for it is untouched"
        )
