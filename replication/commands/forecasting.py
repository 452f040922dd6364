"""``replicate fit``, ``replicate forecast`` and ``replicate evaluate``."""

import json
import sys
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from replication.commands.options import Reading, check_outputs, option, read, reads_files, switch
from replication.errors import InputError
from replication.forecasting.registry import MODELS, choose, lookup

NEEDS = {"closes": "Any file", "ranges": "With highs and lows", "intraday": "Intraday"}
MODEL_NAMES = " ".join(
    f"{heading}: {', '.join(name for name, model in MODELS.items() if model.needs == needs)}."
    for needs, heading in NEEDS.items()
)
PRICES = (
    "Daily or intraday prices: CSV, gzip, zip, Excel or Parquet, up to 10 million rows. "
    "Without it, the packaged S&P 500, 2006 to 2015."
)
ENTRANTS = f"Separated by commas; by default, all that the file can support. {MODEL_NAMES}"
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
CSV = "Write the variance forecasts (per cent squared): a row a day, the next day last."
FORECASTS = "A row a day: its date, outcome and forecasts."
ACTUAL = "The variance that was forecast. Default: squared --returns."
LISTED = "Separate several by commas; * stands for any text."
DISTRUSTED = 3

File = Annotated[Path | None, typer.Argument(metavar="[FILE]", help=PRICES)]
Json = Annotated[bool, switch("--json", "Print JSON instead of tables.")]
Level = Annotated[float, option("P", "Confidence level of VaR and ES.")]


def _json(result: Any) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def _deliver(result: Any, printed: str, csv: Path | None, report: Path | None) -> None:
    """Write both files or neither, and print the result whether or not that succeeds."""
    from replication._support.storage import atomic

    try:
        with ExitStack() as written:
            if csv:
                result.to_csv(written.enter_context(atomic(csv)))
            if report:
                result.to_html(written.enter_context(atomic(report)))
    finally:
        typer.echo(printed)
    for path in filter(None, (csv, report)):
        typer.echo(f"Wrote {path}", err=True)


@reads_files
def fit(
    file: File = None,
    model: Annotated[str, option("NAME", f"The model. {MODEL_NAMES}")] = "garch",
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Fit one model to your prices: estimates, standard errors and diagnostics.

    Returns are 100 times the log change from close to close.
    """
    lookup(model)
    prices = read(file, reading)
    from replication.forecasting.fitting import fit as run

    result = run(prices, model)
    typer.echo(_json(result) if as_json else result.summary())


@reads_files
def forecast(
    file: File = None,
    models: Annotated[str | None, option("A,B", ENTRANTS)] = None,
    window: Annotated[int | None, option("N", WINDOW)] = None,
    days: Annotated[int | None, option("N", DAYS)] = None,
    horizon: Annotated[int, option("N", HORIZON)] = 1,
    refit: Annotated[int, option("N", "Days between refits.")] = 1,
    level: Level = 0.99,
    tails: Annotated[str, option("own|empirical", TAILS)] = "own",
    side: Annotated[str, option("long|short", "The position that is at risk.")] = "long",
    position: Annotated[float | None, option("AMOUNT", POSITION)] = None,
    own: Annotated[list[str] | None, option("FILE", OWN)] = None,
    full: Annotated[bool, switch("--all", ALL)] = False,
    strict: Annotated[bool, switch("--strict", STRICT)] = False,
    as_json: Json = False,
    csv: Annotated[Path | None, option("FILE", CSV)] = None,
    report: Annotated[Path | None, option("FILE", "Write an HTML page with plots.")] = None,
    *,
    reading: Reading,
) -> None:
    """Race the book's models on your prices, and forecast the next day's variance, VaR and ES.

    It takes one asset. For a portfolio, write its daily returns to a file and give --input returns.
    """
    choose(models)
    inputs = {"the price file": file} if file else {}
    for source in own or []:
        inputs[f"the --own file {source}"] = Path(source.rpartition(":")[0] if ".py:" in source else source)
    check_outputs(inputs, {"--csv": csv, "--report": report})
    prices = read(file, reading)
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
        printed = _json(result) if as_json else result.summary(full=full)
    _deliver(result, printed, csv, report)
    faults = {
        "there is a doubt about the data": result.doubts,
        "the backtest fails": failure(result),
        "there is no usable forecast": result.headline is None,
    }
    if strict and any(faults.values()):
        typer.echo(f"--strict: {'; '.join(fault for fault, found in faults.items() if found)}", err=True)
        raise typer.Exit(DISTRUSTED)


@partial(reads_files, names=("start", "end", "date_column", "sheet", "dates", "decimal", "encoding"))
def evaluate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=FORECASTS)],
    actual: Annotated[str | None, option("NAME", ACTUAL)] = None,
    forecasts: Annotated[str | None, option("A,B", f"The forecasts of it. {LISTED}")] = None,
    returns: Annotated[str | None, option("NAME", "The returns.")] = None,
    var: Annotated[str | None, option("A,B", f"Their value at risk, of either sign. {LISTED}")] = None,
    es: Annotated[str | None, option("A,B", "The expected shortfall that goes with each.")] = None,
    level: Level = 0.99,
    benchmark: Annotated[str | None, option("NAME", "The forecast to beat. Default: the first.")] = None,
    horizon: Annotated[int, option("N", "Days in each outcome, if they overlap.")] = 1,
    as_json: Json = False,
    csv: Annotated[Path | None, option("FILE", "Write every check and number, one a row.")] = None,
    report: Annotated[Path | None, option("FILE.html", "Write one page, with a plot.")] = None,
    *,
    reading: Reading,
) -> None:
    """Judge someone else's forecasts of variance, VaR and ES. Nothing is fitted."""
    check_outputs({"the file of forecasts": file}, {"--csv": csv, "--report": report})
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"this report is an .html page, so it cannot be called {report.name}")
    from replication.forecasting.evaluating import evaluate as run

    columns: dict[str, Any] = {"actual": actual, "forecasts": forecasts, "returns": returns}
    result = run(
        file, **columns, var=var, es=es, level=level, benchmark=benchmark, horizon=horizon, **reading
    )
    _deliver(result, _json(result) if as_json else result.summary(), csv, report)
