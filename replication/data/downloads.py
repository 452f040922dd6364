"""Downloads: one file over HTTP, each vendor's pieces, and the series' way into the data folder.

A transfer is retried when the server is busy, and resumed when the line is cut. A vendor's function gathers
its pieces in ``work`` and writes the series to ``out``. Worse data never takes the place of better. Nothing
else in the package touches the network.
"""

import hashlib
import io
import json
import os
import re
import shutil
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from time import sleep
from typing import Any

import numpy as np
import pandas as pd
import requests
from filelock import FileLock

from replication._support.progress import track
from replication._support.storage import atomic
from replication.data import store
from replication.data.catalogue import INDICES, MEASURES, MINUTES, Entry
from replication.data.store import OHLC
from replication.errors import DownloadError, InputError

BINANCE = "https://data.binance.vision/data/spot/monthly/klines"
BITFINEX = "https://api-pub.bitfinex.com/v2/candles"
COIN_METRICS = (
    "https://raw.githubusercontent.com/coinmetrics/data/f1a36afb962731c387bb03982758ab0103063da5/csv"
)
# Kraken's own archive has no stable address, and its API returns only the last 720 candles.
KRAKEN = (
    "https://raw.githubusercontent.com/garykuepper/ggTrader/"
    "7baf64f66182ce78a81d0c7865f13071803439bc/data/kraken_hist_1d"
)
# R packages that ship the two files of realized measures.
HAR_MODEL = "https://raw.githubusercontent.com/cran/HARModel/e2bde0f66804542d4bcd7eb0c54bd3e384208340/data"
MDSV = "https://raw.githubusercontent.com/Abdoulhaki/MDSV/94a7fa1aae3cac91b75f48c7948fc7daab33cd33/data"
DAY = 86_400_000  # milliseconds
PAGE = 10_000  # Bitfinex's most candles in a reply
PAUSE = 3.1  # seconds between pages: Bitfinex states 30 requests a minute, and its own client makes 20
BAN = 61  # seconds; it shuts a client out for a minute, and does not always say so
FIXED_FILES = ("kraken", "bpq", "oxfordman")  # fetched at a fixed commit, and known byte for byte
ATTEMPTS = 8
LONGEST_WAIT = 120  # seconds
BUSY = {408, 418, 429, 500, 502, 503, 504}


class TryAgain(Exception):
    """A reply that may be better next time, after ``wait`` seconds if the server says how long."""

    def __init__(self, cause: str, wait: float | None = None) -> None:
        super().__init__(cause)
        self.wait = wait


def _address(url: str) -> str:
    """``REPLICATION_MIRROR`` takes the place of ``https:/``, so a mirror has a folder for each host."""
    mirror = os.environ.get("REPLICATION_MIRROR")
    return f"{mirror.rstrip('/')}/{url.removeprefix('https://')}" if mirror else url


def _attempt(url: str, part: Path, sha256: str | None, ban: float | None) -> None:
    have = part.stat().st_size if part.exists() else 0
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    with requests.get(url, headers=headers, stream=True, timeout=60) as reply:
        if reply.status_code in BUSY:
            asked = reply.headers.get("Retry-After", "")
            unsaid = ban if reply.status_code == 429 else None
            raise TryAgain(f"HTTP {reply.status_code}", float(asked) if asked.isdigit() else unsaid)
        resumed = reply.status_code == 206
        elsewhere = resumed and f"bytes {have}-" not in reply.headers.get("Content-Range", "")
        if reply.status_code == 416 or elsewhere:
            part.unlink(missing_ok=True)
            raise TryAgain("the server could not resume", 0)
        if not reply.ok:
            raise DownloadError(f"HTTP {reply.status_code} from {url}")
        with part.open("ab" if resumed else "wb") as file:
            file.writelines(reply.iter_content(1 << 14))
    if sha256 and hashlib.sha256(part.read_bytes()).hexdigest() != sha256:
        part.unlink()
        raise TryAgain("the checksum does not match", 0)


def download(
    url: str,
    path: Path,
    *,
    sha256: str | None = None,
    resume: bool = True,
    check: Callable[[bytes], None] | None = None,
    ban: float | None = None,
) -> Path:
    """Get ``url`` into ``path``, unless it is there already. ``path`` exists only once it is whole.

    ``check`` sees each whole reply, and raises :class:`TryAgain` for an error that came with status 200.
    ``ban`` is how many seconds to wait after a status 429 that does not say.
    """
    if path.exists():
        return path
    url, part = _address(url), path.with_name(f"{path.name}.part")
    for attempt in range(1, ATTEMPTS + 1):
        if not resume:
            part.unlink(missing_ok=True)
        try:
            _attempt(url, part, sha256, ban)
            if check:
                check(part.read_bytes())
            return part.replace(path)
        except TryAgain as error:
            cause, wait = str(error), error.wait
        except requests.RequestException as error:
            cause, wait = f"the connection failed ({type(error).__name__})", None
            if attempt >= 3 and not part.exists():  # never reached: waiting longer will not help
                break
        if attempt < ATTEMPTS:
            wait = min(2.0 ** (attempt - 1) if wait is None else wait, LONGEST_WAIT)
            print(f"{path.name}: {cause}; trying again in {wait:g} s", file=sys.stderr)
            sleep(wait)
    raise DownloadError(f"{cause}, after {attempt} attempts at {url}")


@contextmanager
def _piece(path: Path) -> Iterator[Path]:
    """Drop a piece that does not parse, so that the next run gets it again."""
    try:
        yield path
    except (ValueError, LookupError, TypeError, AttributeError, zipfile.BadZipFile) as error:
        path.unlink()
        raise DownloadError(f"{path.name} is not in the vendor's format ({error})") from error


def _save(bars: pd.DataFrame, entry: Entry, out: Path) -> None:
    """``bars`` has ``time`` in milliseconds."""
    times = pd.to_datetime(bars["time"].astype("int64"), unit="ms", utc=True)
    if entry.intraday:
        pd.DataFrame({"time": times, "close": bars["close"]}).to_parquet(out, index=False)
    else:
        bars[OHLC].set_axis(times.dt.strftime("%Y-%m-%d").rename("date")).to_csv(out)


def _binance_month(entry: Entry, month: pd.Period, work: Path) -> pd.DataFrame:
    name = f"{entry.symbol}-{entry.interval}-{month}.zip"
    url, path = f"{BINANCE}/{entry.symbol}/{entry.interval}/{name}", work / name
    if not path.exists():
        with _piece(download(f"{url}.CHECKSUM", work / f"{name}.CHECKSUM")) as checksum:
            sha256 = re.findall(r"^[0-9a-f]{64}\b", checksum.read_text("ascii"))[0]
        checksum.unlink()  # Binance restates files, so a checksum is not kept for a later run
        download(url, path, sha256=sha256)
    with _piece(path), zipfile.ZipFile(path) as archive:
        text = archive.read(archive.namelist()[0])
        header = None if text[:1].isdigit() else 0
        bars = pd.read_csv(io.BytesIO(text), header=header, usecols=range(5), names=["time", *OHLC])
        # Stamps are milliseconds until 2024 and microseconds from 2025.
        bars["time"] = np.where(bars["time"] > 10**14, bars["time"] // 1000, bars["time"])
        return bars.astype(dict.fromkeys(OHLC, float))


def binance(entry: Entry, work: Path, out: Path) -> None:
    """Monthly archives, each checked against the checksum beside it."""
    months = list(pd.period_range(entry.start, entry.stretches[-1][1], freq="M"))
    pieces = [_binance_month(entry, month, work) for month in track(months, entry.name)]
    _save(pd.concat(pieces).drop_duplicates(), entry, out)


def _bitfinex_reply(reply: bytes, *, more_to_come: bool) -> None:
    """Bitfinex sends some errors with status 200, and now and then an empty page within a series."""
    text = reply.decode(errors="replace").strip()
    if re.match(r'[\[{]\s*"error"', text):
        limited = re.search("rate.?limit", text, re.I)
        raise TryAgain(f"Bitfinex replied {text[:80]}", BAN if limited else None)
    if more_to_come and re.fullmatch(r"\[\s*\]", text):
        raise TryAgain("Bitfinex sent an empty page before the end of the series")


def _bitfinex_pages(entry: Entry, work: Path, start: int, end: int) -> Iterator[pd.DataFrame]:
    while start <= end:
        path = work / f"{start}.json"
        if not path.exists():
            sleep(PAUSE)
        query = f"start={start}&end={end}&sort=1&limit={PAGE}"
        url = f"{BITFINEX}/trade:{entry.interval}:{entry.symbol}/hist?{query}"
        # Bars with no trade are left out, so only the last hours of a series can rightly be empty.
        check = partial(_bitfinex_reply, more_to_come=end - start > DAY // 4)
        with _piece(download(url, path, resume=False, check=check, ban=BAN)):
            rows = json.loads(path.read_bytes())
            if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
                raise ValueError(f"the reply was {str(rows)[:80]}")
            if not rows:
                path.unlink()
                return
            # A candle is time, open, close, high, low, volume.
            page = pd.DataFrame([(row[0], row[2]) for row in rows], columns=["time", "close"], dtype=float)
            if not page["time"].between(start, end).all():
                raise ValueError("its candles are not those asked for")
        yield page
        start = int(page["time"].max()) + 1


def bitfinex(entry: Entry, work: Path, out: Path) -> None:
    """Pages of candles, each starting after the last candle of the one before."""
    start = pd.Timestamp(entry.start).value // 10**6
    end = (pd.Timestamp(entry.end) + pd.Timedelta(days=1)).value // 10**6 - 1
    most = (end - start) // (MINUTES[entry.interval] * 60_000 * PAGE) + 1
    pages = list(track(_bitfinex_pages(entry, work, start, end), entry.name, most))
    _save(pd.concat(pages), entry, out)


def coinmetrics(entry: Entry, work: Path, out: Path) -> None:
    """The community archive at a fixed commit, of which only the price is kept."""
    with _piece(download(f"{COIN_METRICS}/{entry.symbol}.csv", work / "archive.csv")) as path:
        prices = pd.read_csv(path, usecols=["time", "PriceUSD"], dtype=str).dropna()
        if not path.read_bytes().endswith(b"\n") and prices["time"].iloc[-1] <= entry.end:
            raise ValueError("it stops in the middle of a line")
        prices[["time", "PriceUSD"]].to_csv(out, index=False)


def kraken(entry: Entry, work: Path, out: Path) -> None:
    """A public copy of Kraken's daily archive at a fixed commit, kept as it is."""
    shutil.copyfile(download(f"{KRAKEN}/{entry.symbol}_1440.csv", work / "archive.csv"), out)


def _r_object(path: Path) -> tuple[Any, Any]:
    """The one matrix in an R data file, and its attributes if it is a time series."""
    import rdata

    try:
        with warnings.catch_warnings(action="ignore"):
            (found,) = rdata.read_rda(path, constructor_dict={"xts": lambda *parts: parts}).values()
    except Exception as error:  # a damaged file can fail in any of the decompressors
        raise ValueError(f"it is not an R data file: {error}") from error
    return found if isinstance(found, tuple) else (found, {})


def bpq(entry: Entry, work: Path, out: Path) -> None:
    """Bollerslev, Patton and Quaedvlieg's measures of the S&P 500, from the R package HARModel."""
    with _piece(download(f"{HAR_MODEL}/{entry.symbol}.RData", work / "measures.RData")) as path:
        matrix, attributes = _r_object(path)
        table = matrix.to_pandas()[["RV", "RQ", "BPV", "RVn", "RVp"]].set_axis(MEASURES["bpq"], axis=1)
        days = pd.to_datetime(np.round(attributes["index"] / 86_400).astype(int), unit="D")
        table.set_axis(days.rename("date")).reset_index().to_parquet(out, index=False)


def oxfordman(entry: Entry, work: Path, out: Path) -> None:
    """The Oxford-Man Institute's realized variances, one file a market, from the R package MDSV."""
    tables = {}
    for market in track(INDICES, entry.name):
        with _piece(download(f"{MDSV}/{market}.rda", work / f"{market}.rda")) as path:
            table = _r_object(path)[0].to_pandas()[["r", "rv"]].set_axis(MEASURES["oxfordman"], axis=1)
            tables[market] = table.set_axis(pd.to_datetime(table.index))
    pd.concat(tables, names=["market", "date"]).reset_index().to_parquet(out, index=False)


VENDORS = {vendor.__name__: vendor for vendor in (binance, bitfinex, coinmetrics, kraken, bpq, oxfordman)}


def _check(entry: Entry, path: Path, stored: store.State) -> str:
    """The months in which the download is not the verified series. Raises if it must not be kept."""
    try:
        frame = store.parse(entry, path)
    except InputError as error:
        raise DownloadError(f"the download is damaged: {error}") from error
    if store.digest(frame) == entry.digest:
        return ""
    if gap := store.shortfall(entry, frame):
        raise DownloadError(f"the download {gap}")
    if entry.vendor in FIXED_FILES:
        raise DownloadError("the download does not have the catalogue's digest")
    months = store.where_it_differs(entry, frame)
    if stored == "verified":
        cause = f"the download differs in {months} from the stored series"
        raise DownloadError(f"{cause}, which is the verified one")
    return months


def is_wanted(entry: Entry, *, force: bool = False) -> bool:
    """Whether a fetch would download the series."""
    return entry.vendor != "packaged" and (force or store.inspect(entry)[0] not in store.USABLE)


def fetch_series(entry: Entry, *, force: bool = False) -> str:
    """Download ``entry`` unless a usable copy is stored, and say what was done."""
    state, path = store.inspect(entry)[0], store.in_folder(entry)
    if entry.vendor == "packaged":
        if state not in store.USABLE:
            raise DownloadError(store.remedy([entry]))
        return "comes with the install"
    if state in store.USABLE and not force:
        return f"already stored ({state})" if path.is_file() else "comes with the install"
    work = path.parent / ".partial" / entry.name
    work.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(work.with_suffix(".lock")), atomic(path) as scratch:
        work.mkdir(exist_ok=True)
        try:
            VENDORS[entry.vendor](entry, work, scratch)
        except DownloadError as error:
            raise DownloadError(f"{error}; the pieces that arrived are kept, and a rerun resumes") from error
        try:
            months = _check(entry, scratch, state)
        except DownloadError as error:  # the same pieces would fail again
            raise DownloadError(f"{error}; it is discarded, and a rerun starts this series afresh") from error
        finally:
            shutil.rmtree(work)
        if state == "unreadable":
            store.set_aside(entry)
    if months:
        return f"downloaded; it differs in {months} from the book's copy, and is used with a notice"
    return "downloaded and verified"
