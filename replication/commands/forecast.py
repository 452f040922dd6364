"""``replicate forecast``."""

import json
import sys
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from replication.commands import options
from replication.forecasting.registry import choose

MODELS = f"Separated by commas; by default, all that the file can support. {options.MODEL_NAMES}"
WINDOW = "Days in the rolling window. Default: 1,000, or two thirds of a shorter file."
DAYS = "Score only the last N days. Default: all after the first window with --window, else up to 1,000."
HORIZON = "Forecast the variance, VaR and ES of the return over this many days."
TAILS = "Each model's own distribution, or the tail of its earlier standardised returns."
OWN = (
    "Enter your own: a CSV of variance forecasts laid out as --csv writes them, or FILE.py:FUNCTION, which "
    "runs that file. May be repeated. To judge forecasts by themselves, use replicate evaluate."
)
POSITION = "The present value of what you hold, or have sold short. Gives VaR and ES in that money."
ALL = "Print every model's ranking, backtests and forecast."
STRICT = "Exit with status 3 on a doubt about the data, a failed backtest, or no usable forecast."
DISTRUSTED = 3
CSV = "Write the variance forecasts (per cent squared): a row a day, the next day last."


@options.reads_files
def forecast(
    file: options.File = None,
    models: Annotated[str | None, typer.Option(metavar="A,B", help=MODELS)] = None,
    window: Annotated[int | None, typer.Option(metavar="N", help=WINDOW)] = None,
    days: Annotated[int | None, typer.Option(metavar="N", help=DAYS)] = None,
    horizon: Annotated[int, typer.Option(metavar="N", help=HORIZON)] = 1,
    refit: Annotated[int, typer.Option(metavar="N", help="Days between refits.")] = 1,
    level: Annotated[float, typer.Option(metavar="P", help="Confidence level of VaR and ES.")] = 0.99,
    tails: Annotated[str, typer.Option(metavar="own|empirical", help=TAILS)] = "own",
    side: Annotated[str, typer.Option(metavar="long|short", help="The position that is at risk.")] = "long",
    position: Annotated[float | None, typer.Option(metavar="AMOUNT", help=POSITION)] = None,
    own: Annotated[list[str] | None, typer.Option(metavar="FILE", help=OWN)] = None,
    full: Annotated[bool, typer.Option("--all", help=ALL)] = False,
    strict: Annotated[bool, typer.Option("--strict", help=STRICT)] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help=CSV)] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write an HTML page with plots.")
    ] = None,
    *,
    reading: options.Reading,
) -> None:
    """Race the book's models on your prices, and forecast the next day's variance, VaR and ES.

    It takes one asset. For a portfolio, write its daily returns to a file and give --input returns.
    """
    choose(models)
    _check_outputs(file, own or [], {"--csv": csv, "--report": report})
    prices = options.read(file, reading)
    from replication._support.storage import atomic
    from replication.forecasting.entrants import read_own
    from replication.forecasting.forecast import forecast as run
    from replication.forecasting.headline import failure

    with redirect_stdout(sys.stderr):  # whatever a user's own model prints is no part of the result
        result = run(
            prices,
            models,
            window=window,
            days=days,
            horizon=horizon,
            refit=refit,
            level=level,
            tails=tails,
            side=side,
            own=read_own(own or []),
            position=position,
            cache=True,
        )
        printed = (
            json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result.summary(full=full)
        )
    try:
        with ExitStack() as written:  # both files, or neither
            if csv:
                result.to_csv(written.enter_context(atomic(csv)))
            if report:
                result.to_html(written.enter_context(atomic(report)))
    finally:
        typer.echo(printed)
    for path in filter(None, (csv, report)):
        typer.echo(f"Wrote {path}", err=True)
    faults = {
        "there is a doubt about the data": result.doubts,
        "the backtest fails": failure(result),
        "there is no usable forecast": result.headline is None,
    }
    if strict and any(faults.values()):
        typer.echo(f"--strict: {'; '.join(fault for fault, found in faults.items() if found)}", err=True)
        raise typer.Exit(DISTRUSTED)


def _check_outputs(file: Path | None, own: list[str], outputs: dict[str, Path | None]) -> None:
    """Refuse, before the long run, a path that cannot be written or would replace an input."""
    taken = {"the price file": file} if file else {}
    for source in own:
        taken[f"the --own file {source}"] = Path(source.rpartition(":")[0] if ".py:" in source else source)
    options.check_outputs(taken, outputs)
