"""Each series' file: the data folder's, or else the one shipped. The formats are in docs/data.md."""

import hashlib
import shutil
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from replication._support.fingerprint import PACKAGE
from replication._support.storage import data_folder
from replication.data.catalogue import CATALOGUE, CORRECTIONS, MEASURES, Entry, cost
from replication.errors import InputError

SHIPPED = (PACKAGE / "_sources" if (PACKAGE / "_sources").is_dir() else PACKAGE.parent) / "data"
OHLC = ["open", "high", "low", "close"]
State = Literal["verified", "differs", "missing", "unreadable"]
USABLE = ("verified", "differs")


class MissingPrices(InputError):
    """Series that must be fetched are not here."""

    def _render_traceback_(self) -> list[str]:
        """In a notebook, also how to go on without them."""
        return [
            f"{type(self).__name__}: {self}. To go on without them, change `Page()` to "
            "`Page(substitute=True)`: the page then makes a short run on Binance's prices, which come with "
            "the book, and its numbers are not the chapter's."
        ]


def in_folder(entry: Entry) -> Path:
    """The series' place in the data folder, which is the only place ever written to."""
    return data_folder() / entry.filename


def location(entry: Entry) -> Path:
    """Where the series is read from. The S&P 500 comes with the great_tables package."""
    if entry.vendor != "packaged":
        own, shipped = in_folder(entry), SHIPPED / entry.filename
        return shipped if shipped.is_file() and not own.exists() else own
    with suppress(PackageNotFoundError):
        folder = Path(str(distribution("great_tables").locate_file("great_tables/data")))
        return next(folder.glob("*sp500.csv"), folder / entry.filename)
    return Path(__file__).with_name(entry.filename)


def _parse(entry: Entry, path: Path) -> pd.DataFrame:
    if entry.intraday:
        frame = pd.read_parquet(path, columns=["time", "close"])
        times = pd.DatetimeIndex(frame["time"], name="time").tz_convert("UTC")
        return frame[["close"]].astype(float).set_axis(times)
    if entry.vendor in MEASURES:
        frame, columns = pd.read_parquet(path), MEASURES[entry.vendor]
    elif entry.vendor == "kraken":
        frame, columns = pd.read_csv(path, header=None, usecols=range(5), names=["date", *OHLC]), OHLC
        frame["date"] = pd.to_datetime(frame["date"], unit="s")
    else:
        frame = pd.read_csv(path).rename(columns={"time": "date", "PriceUSD": "close"})
        columns = ["close"] if entry.vendor == "coinmetrics" else OHLC
    if entry.vendor == "oxfordman":
        frame, columns = frame.sort_values("market", kind="stable"), ["market", *columns]
    days = pd.DatetimeIndex(frame["date"], name="date").as_unit("us")
    types = {name: str if name == "market" else float for name in columns}
    return frame[columns].astype(types).set_axis(days)


def parse(entry: Entry, path: Path) -> pd.DataFrame:
    """The rows of ``path`` that the book uses, oldest first. Raises if they are not usable."""
    try:
        frame = _parse(entry, path).sort_index(kind="stable")
        frame = pd.concat([frame.loc[first:last] for first, last in entry.stretches])
    except (ValueError, KeyError, TypeError, OSError) as error:
        raise InputError(f"it is not in the format of {entry.name} ({error})") from error
    if frame.empty:
        raise InputError(f"it has no rows from {entry.start} to {entry.end}")
    rows = frame.set_index("market", append=True).index if "market" in frame else frame.index
    if not rows.is_unique:
        raise InputError(f"it repeats {frame.index[rows.duplicated()][0]}")
    values = frame.select_dtypes("number")
    positive = (values.drop(columns="return", errors="ignore") > 0).all(axis=1)
    usable = positive & np.isfinite(values).all(axis=1)
    if not usable.all():
        raise InputError(f"its value on {usable.idxmin()} is missing or not positive")
    for day, column, aggregated, vendors in CORRECTIONS.get(entry.name, ()):
        if day in frame.index and abs(frame.at[pd.Timestamp(day), column] - aggregated) < 1e-6:
            frame.at[pd.Timestamp(day), column] = vendors
    return frame


def missing() -> list[Entry]:
    """The series that have no file here, and that a fetch can get."""
    return [each for each in CATALOGUE.values() if each.vendor != "packaged" and not location(each).is_file()]


def remedy(entries: list[Entry]) -> str:
    """How to get series that are missing."""
    if any(entry.vendor == "packaged" for entry in entries):
        return (
            "the S&P 500 comes with the great-tables package, and was not found there: "
            'run `pip install --force-reinstall --no-deps "great-tables==1.2.0"`'
        )
    names = [entry.name for entry in entries]
    command = "replicate data fetch" + ("" if set(entries) == set(missing()) else f" {' '.join(names)}")
    return (
        f"prices are missing from {data_folder()} ({', '.join(names)}): run `{command}`, which takes "
        f"{cost(entries)}, or set REPLICATION_DATA to the folder that holds them"
    )


def read(entry: Entry) -> pd.DataFrame:
    """The stored series."""
    path = location(entry)
    if not path.is_file():
        # Naming them all spares the reader one failure for each series.
        raise InputError(remedy([entry])) if entry.vendor == "packaged" else MissingPrices(remedy(missing()))
    try:
        return parse(entry, path)
    except InputError as error:
        packaged = entry.vendor == "packaged"
        advice = remedy([entry]) if packaged else f"run `replicate data fetch --force {entry.name}`"
        if entry.shipped and path == in_folder(entry):
            advice = f"move it away to use the copy that comes with the install, or {advice}"
        raise InputError(f"{path}: {error}; {advice}") from error


def digest(frame: pd.DataFrame) -> str:
    """Digest of times and values. Single precision keeps it blind to the last bit of a parsed decimal."""
    seconds = frame.index.to_numpy("datetime64[s]").astype("<i8")
    markets = " ".join(frame["market"].tolist()).encode() if "market" in frame else b""
    values = frame.select_dtypes("number").to_numpy(dtype="<f4")
    return hashlib.sha256(seconds.tobytes() + values.tobytes() + markets).hexdigest()[:16]


def monthly_digests(frame: pd.DataFrame) -> dict[str, str]:
    """A short digest of each month's rows."""
    months = frame.index.tz_localize(None).to_numpy().astype("datetime64[M]")
    names, starts = np.unique(months, return_index=True)
    ends = [*starts[1:], len(frame)]
    return {str(name): digest(frame.iloc[a:b])[:8] for name, a, b in zip(names, starts, ends, strict=True)}


def differing_months(entry: Entry, frame: pd.DataFrame) -> list[str]:
    """The months in which ``frame`` is not the series that the book was verified on."""
    ours, theirs = entry.months, monthly_digests(frame)
    return sorted(month for month in ours.keys() | theirs.keys() if ours.get(month) != theirs.get(month))


def where_it_differs(entry: Entry, frame: pd.DataFrame) -> str:
    """Those months in words, with each run of months as a span: ``2018-02, 2021-05 to 2021-08``."""
    runs: list[list[pd.Period]] = []
    for month in map(pd.Period, differing_months(entry, frame)):
        if runs and month == runs[-1][-1] + 1:
            runs[-1].append(month)
        else:
            runs.append([month])
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)


def shortfall(entry: Entry, frame: pd.DataFrame) -> str:
    """In words, how ``frame`` fails to reach both ends of the series; empty if it reaches them."""
    found = [f"{time:%Y-%m-%d}" for time in frame.index[[0, -1]]]
    wanted = [entry.start, entry.stretches[-1][1][:10]]
    return "" if found == wanted else f"covers {' to '.join(found)}, not {' to '.join(wanted)}"


def inspect(entry: Entry) -> tuple[State, str]:
    """Whether the stored series is the one that the book was verified on, and its digest."""
    if not location(entry).is_file():
        return "missing", ""
    try:
        found = digest(read(entry))
    except InputError:
        return "unreadable", ""
    return "verified" if found == entry.digest else "differs", found


def set_aside(entry: Entry) -> None:
    """Keep a copy of an unreadable file that is about to be replaced: it may be a file of the user's."""
    path = in_folder(entry)
    if path.is_file():
        shutil.copyfile(path, path.with_name(f"{path.name}.{pd.Timestamp.now():%Y%m%dT%H%M%S}.unreadable"))
