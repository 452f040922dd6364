"""``replicate evaluate``."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from replication.commands import options
from replication.errors import InputError

LISTED = "Separate several by commas; * stands for any text."


def _text(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation, show_default=False)


@partial(options.reads_files, names=("start", "end", "date_column", "sheet", "dates", "decimal", "encoding"))
def evaluate(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A row a day: its date, outcome and forecasts.")
    ],
    actual: Annotated[
        str | None, _text("NAME", "The variance that was forecast. Default: squared --returns.")
    ] = None,
    forecasts: Annotated[str | None, _text("A,B", f"The forecasts of it. {LISTED}")] = None,
    returns: Annotated[str | None, _text("NAME", "The returns.")] = None,
    var: Annotated[str | None, _text("A,B", f"Their value at risk, of either sign. {LISTED}")] = None,
    es: Annotated[str | None, _text("A,B", "The expected shortfall that goes with each.")] = None,
    level: Annotated[float, typer.Option(metavar="P", help="Confidence level of VaR and ES.")] = 0.99,
    benchmark: Annotated[str | None, _text("NAME", "The forecast to beat. Default: the first.")] = None,
    horizon: Annotated[int, typer.Option(metavar="N", help="Days in each outcome, if they overlap.")] = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
    csv: Annotated[Path | None, _text("FILE", "Write every check and number, one a row.")] = None,
    report: Annotated[Path | None, _text("FILE.html", "Write one page, with a plot.")] = None,
    *,
    reading: options.Reading,
) -> None:
    """Judge someone else's forecasts of variance, VaR and ES. Nothing is fitted."""
    options.check_outputs({"the file of forecasts": file}, {"--csv": csv, "--report": report})
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"this report is an .html page, so it cannot be called {report.name}")
    from replication.forecasting.evaluating import evaluate as run

    columns: dict[str, Any] = {
        "actual": actual,
        "forecasts": forecasts,
        "returns": returns,
        "var": var,
        "es": es,
    }
    result = run(file, **columns, level=level, benchmark=benchmark, horizon=horizon, **reading)
    typer.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result.summary())
    for path, write in ((csv, result.to_csv), (report, result.to_html)):
        if path:
            write(path)
            typer.echo(f"Wrote {path}", err=True)
