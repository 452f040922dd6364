"""What the commands share: their help, the options that say how to read a file, and the check on outputs."""

import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from replication.errors import InputError

if TYPE_CHECKING:
    from replication.data.reading import Prices

PANEL = "Reading the file (an error names any that it needs)"
SAMPLE_FROM = "2006"
Reading = dict[str, Any]
# The keyword arguments of ``read_prices``: what each takes, and its help.
READING = {
    "input": ("KIND", "What the column holds: prices, log-prices, returns, variance or levels."),
    "units": (
        "WORDS",
        "Their units, like percent, or decimal,volatility,annual. Default: judged and stated.",
    ),
    "start": ("DATE", "The first day to use, like 2020-03-01 or 2020."),
    "end": ("DATE", "The last day to use."),
    "drop_bad": ("", "Drop and list the rows that cannot be used, instead of refusing the file."),
    "column": ("NAME", "The column to model, by name or number. Default: adjusted close, else close."),
    "date_column": ("NAME", "The date column."),
    "open": ("NAME", "The column of opening prices."),
    "high": ("NAME", "The column of highs."),
    "low": ("NAME", "The column of lows."),
    "variance_column": ("NAME", "A column of daily realized variances beside the prices or returns."),
    "ticker": ("NAME", "The asset to take from a file with several."),
    "ticker_column": ("NAME", "The column that names each row's asset."),
    "sheet": ("NAME", "The sheet of a workbook, or the file in a zip."),
    "dates": (
        "FORM",
        "dmy, mdy or ymd for a date like 01/02/2024; excel, stata, r or matlab for a count of days.",
    ),
    "timezone": ("ZONE", "The market's zone, like America/New_York."),
    "day_start": ("HH:MM", "When a trading day starts, like 17:00. Default: found from the file's breaks."),
    "decimal": ("point|comma", "The decimal mark."),
    "encoding": ("NAME", "The encoding of a text file, like cp949 or cp1251."),
}


def _bare_flags(parameters: list[Any]) -> list[Any]:
    """Typer's help would print ``<bool>`` after a flag."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


def option(metavar: str, explanation: str, *names: str) -> Any:
    """An option that takes a value. It is named after its parameter, unless ``names`` are given."""
    return typer.Option(*names, metavar=metavar, help=explanation)


def switch(name: str, explanation: str) -> Any:
    return typer.Option(name, help=explanation)


def _parameter(name: str, metavar: str, explanation: str) -> inspect.Parameter:
    """An option that takes text, or a switch if it has no ``metavar``."""
    shown = typer.Option(flag(name), metavar=metavar, help=explanation, rich_help_panel=PANEL)
    annotation, default = (Annotated[str | None, shown], None) if metavar else (Annotated[bool, shown], False)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def reads_files(command: Callable[..., None], names: Iterable[str] = READING) -> Callable[..., None]:
    """Give a command these reading options. It gets those that were given as ``reading``, for ``read``."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        given = {name: value for name in names if (value := arguments.pop(name))}
        command(**arguments, reading=given)

    parameters = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    parameters += [_parameter(name, *READING[name]) for name in names]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def read(file: Path | None, reading: Reading) -> "Prices":
    """The prices in ``file``, or the packaged sample, after a line on standard error that describes them."""
    from replication._support.storage import cache_folder
    from replication.data.reading import read_prices
    from replication.data.source import load

    if file is not None:
        prices = read_prices(file, **reading)
    elif given := [name for name in reading if name not in ("start", "end")]:
        raise InputError(f"{flag(given[0])} says how to read a file, but no file is named")
    else:
        sample = load("sp500")
        prices = read_prices(sample if reading else sample[SAMPLE_FROM:], **reading)
        summary = prices.summary.replace(prices.name, "the packaged S&P 500, as no file is named", 1)
        prices = replace(prices, name="S&P 500", summary=summary)
    typer.echo(prices.summary, err=True)
    if sys.stderr.isatty() and not (cache_folder() / "compiled").exists():
        typer.echo("A first run compiles the estimators, which can take a minute.", err=True)
    return prices


def check_outputs(inputs: dict[str, Path], outputs: dict[str, Path | None]) -> None:
    """Refuse, before a long run, a path that cannot be written or would replace an input."""
    taken = dict(inputs)
    for option, path in outputs.items():
        if path is None:
            continue
        for name, other in taken.items():
            linked = path.exists() and other.exists() and path.samefile(other)
            if linked or path.resolve() == other.resolve():
                raise InputError(f"{option} {path} is also {name}; name another file")
        if path.exists() and not path.is_file():
            raise InputError(f"{option} {path} is a folder or a device; name a file")
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"{option} {path} cannot be written: {folder} is not a folder you can write to")
        taken[f"the {option} file"] = path
