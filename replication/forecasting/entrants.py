"""The entrants of a contest: checking those that a user brings, and rolling each over an asset's days."""

import re
import runpy
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path as File
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from replication._support.progress import track
from replication._support.storage import cache_folder
from replication._support.wording import printable, quoted
from replication.errors import InputError
from replication.forecasting import families
from replication.forecasting.days import Plan, lack
from replication.forecasting.paths import Path
from replication.forecasting.registry import COMBINATION, MODELS, Model, Needs, lookup
from replication.models.garch.model import Garch

Entrant: TypeAlias = str | Model | pd.Series | Callable[[pd.DataFrame, int], float]
"""A model's name; a model with settings of its own; ready forecasts, by the first day that they cover; or a
function from a window of days and a horizon to the variance over that horizon."""
Own: TypeAlias = Mapping[str, pd.Series | Garch | Callable[[pd.DataFrame, int], float]] | pd.DataFrame

# A name heads a column of the CSV, so it may not begin as a spreadsheet's formula does.
_NAME = re.compile(r"[^\W_][\w .+()-]{0,39}")


def enter(entrant: Entrant, days: pd.DataFrame, plan: Plan) -> Path:
    """One entrant's forecasts."""
    if isinstance(entrant, pd.Series):
        return Path(entrant.reindex(days.index))
    if callable(entrant):
        return _ask(entrant, days, plan)
    model = lookup(entrant) if isinstance(entrant, str) else entrant
    if reason := lack(model, days):
        raise InputError(reason)
    return families.roll(model, days, plan)


def prune(cache: str, limit: float) -> None:
    """Delete the oldest results in that folder of the cache, until ``limit`` bytes are left."""
    with suppress(OSError):  # another run may be doing the same
        stored = (cache_folder() / "results" / cache).glob("*.pickle")
        for path in sorted(stored, key=lambda path: -path.stat().st_mtime):
            limit -= path.stat().st_size
            if limit < 0:
                path.unlink()
                path.with_suffix(".lock").unlink(missing_ok=True)


def _ask(function: Callable[[pd.DataFrame, int], float], days: pd.DataFrame, plan: Plan) -> Path:
    """Call a user's function once a day, with a copy of the window: it cannot see or spoil another day."""
    variance = np.full(len(days), np.nan)
    for day in track(range(plan.start, len(days)), "Forecasting"):
        past = days.iloc[max(day - (plan.window or day), 0) : day].copy()
        answer = np.asarray(function(past, plan.horizon))
        if answer.size != 1 or answer.dtype.kind not in "fiu":
            raise InputError(f"it must return one number, a variance, not {printable(answer)}")
        variance[day] = answer.item()
    return Path(pd.Series(variance, days.index))


def attempt(entrant: Entrant, days: pd.DataFrame, plan: Plan) -> Path | str:
    """The result of :func:`enter`, or the reason why there is none."""
    try:
        return enter(entrant, days, plan)
    except InputError as error:
        return str(error)
    except Exception as error:  # whatever breaks one model must not lose the others
        return f"it failed ({type(error).__name__}: {printable(error, 120)})"


def attempt_all(entrants: Mapping[str, Entrant], days: pd.DataFrame, plan: Plan) -> dict[str, Path | str]:
    """Each entrant's :func:`attempt`, side by side on all cores."""
    if len(entrants) < 2:  # its own refits show the progress
        return {name: attempt(entrant, days, plan) for name, entrant in entrants.items()}
    task = delayed(lambda name: (name, attempt(entrants[name], days, plan)))
    work = Parallel(-1, prefer="threads", return_as="generator_unordered")
    slow_first = sorted(entrants, key=lambda name: name != COMBINATION)
    import_module("scipy.linalg")  # numba and arch both need it, and two threads must not race to import it
    done, began = {}, time.monotonic()
    for name, made in track(work(map(task, slow_first)), "Running the models", len(entrants)):
        done[name] = made
        if time.monotonic() - began > 1:  # the confidence sets need this slow import: overlap a long run
            import_module("arch.bootstrap")
    return {name: done[name] for name in entrants}


def own_entrants(own: Own | None) -> dict[str, Entrant]:
    """The argument ``own`` of ``forecast``, checked."""
    if own is None:
        return {}
    if not isinstance(own, Mapping | pd.DataFrame):
        raise InputError("own maps a name to forecasts or to a function, like own={'mine': variances}")
    entrants: dict[str, Entrant] = {}
    for name, entrant in own.items():
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise InputError(
                f"{quoted(name)} cannot name a model: begin with a letter or digit, and use up to 40 of "
                "those, spaces and . + - _ ( )"
            )
        if name in MODELS or name in entrants or name == "date":
            raise InputError(f"the name {quoted(name)} is taken; give your model another")
        entrants[name] = _checked(name, entrant)
    return entrants


def _checked(name: str, entrant: Any) -> Entrant:
    if isinstance(entrant, Garch):
        needs: Needs = "ranges" if entrant.kind == "range" else "closes"
        return Model(name, "Your own", "garch", needs, asdict(entrant))
    if callable(entrant):
        return entrant
    if not (isinstance(entrant, pd.Series) and isinstance(entrant.index, pd.DatetimeIndex)):
        raise InputError(
            f"{name} must be a function, a Garch, or a Series indexed by the dates that it forecasts"
        )
    dates = entrant.index.tz_localize(None).normalize()
    if dates.has_duplicates:
        raise InputError(f"{name} has two forecasts for {dates[dates.duplicated()][0]:%Y-%m-%d}")
    values = pd.to_numeric(entrant, errors="coerce")
    if (text := entrant[values.isna() & entrant.notna()]).size:
        raise InputError(f"{name} holds {quoted(text.iloc[0])}, which is not a number")
    return pd.Series(values.to_numpy(dtype=float, na_value=np.nan), dates)


def read_own(sources: Iterable[str]) -> dict[str, Any]:
    """What ``--own`` names: each a CSV file of forecasts, or ``FILE.py:FUNCTION``, which runs that file."""
    own: dict[str, Any] = {}
    for source in sources:
        script, _, function = source.rpartition(":")
        if source.endswith(".py"):
            raise InputError(f"--own {printable(source)}: name the function too, like model.py:my_model")
        runs = script.endswith(".py")
        file = File(script if runs else source)
        if not file.is_file():
            raise InputError(f"--own {printable(file)}: no such file")
        found = _function(file, function) if runs else _columns(file)
        if twice := own.keys() & found.keys():
            raise InputError(f"--own gives two models named {quoted(min(twice))}")
        own |= found
    return own


def _function(file: File, name: str) -> dict[str, Any]:
    try:
        defined = runpy.run_path(str(file))
    except Exception as error:
        raise InputError(f"--own {file} failed ({type(error).__name__}: {printable(error, 120)})") from error
    if name not in defined:
        raise InputError(f"--own {file} does not define {quoted(name)}")
    return {name: defined[name]}


def _columns(file: File) -> dict[str, Any]:
    layout = (
        f"--own {file} must be laid out as --csv writes it: a header, then dates like 2024-01-31 and a "
        "column of variances for each model, separated by commas"
    )
    try:
        table = pd.read_csv(file, index_col=0, encoding="utf-8-sig", skipinitialspace=True)
        # The day as written: a time or a zone after it does not move it.
        table.index = pd.to_datetime(table.index.astype(str).str[:10], format="%Y-%m-%d")
    except ValueError as error:
        raise InputError(layout) from error
    if table.empty or pd.to_numeric(table.columns, errors="coerce").notna().any():
        raise InputError(layout)
    return dict(table.items())
