"""The one door to prices: the catalogue's, simulated ones, or the user's."""

import warnings
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from replication.data import store
from replication.data.bars import bar_length
from replication.data.catalogue import INDICES, MEASURES, MINUTES, Entry, lookup
from replication.errors import InputError

if TYPE_CHECKING:
    from replication.data.reading.prices import Prices

BENCHMARK = "dem_gbp"
LOADED: set[str] = set()  # by this process; a page is then known to rest on these series alone


class DataNotice(UserWarning):
    """A stored series is usable, but is not the one that the book was verified on."""


def load(name: str) -> pd.DataFrame:
    """A series of the catalogue (see ``replicate data list``), oldest row first.

    Daily series are indexed by date, intraday ones by the UTC time at which a bar opens. Kraken's and
    Bitfinex's need ``replicate data fetch``; the others come with the install, each under its own terms.
    Two series hold daily realized measures in per cent squared; ``"oxfordman_realized_1d"`` has a row for
    each day and ``market``.

    ``"dem_gbp"`` is the GARCH benchmark of Bollerslev and Ghysels (1996): the Deutsche Mark's daily
    ``return`` against the pound, in per cent, from 1984 to 1991. Its days are numbered, not dated.
    """
    if name == BENCHMARK:
        return pd.read_csv(store.SHIPPED / f"{name}.csv", index_col="day")
    entry = lookup(name)
    frame = store.read(entry)
    LOADED.add(name)
    if store.digest(frame) != entry.digest:
        months = store.where_it_differs(entry, frame)
        message = (
            f"{name} differs in {months} from the series that the book was verified on, so results may too"
        )
        warnings.warn(message, DataNotice, stacklevel=2)
    return frame


def _log_prices(seed: int, days: int, steps: int, volatility: float) -> np.ndarray:
    """Days by intraday steps. Variance follows a GARCH(1,1) with a daily shock that fattens the tails."""
    random = np.random.default_rng(seed)
    moves = random.standard_normal((days, steps)) / np.sqrt(steps)
    moves *= np.sqrt(random.lognormal(-0.18, 0.6, (days, 1)))
    variance = np.full(days, volatility**2)
    for day, shock in enumerate(moves.sum(axis=1)[:-1]):
        variance[day + 1] = 0.04 * volatility**2 + (0.10 * shock**2 + 0.86) * variance[day]
    return (moves * np.sqrt(variance)[:, None]).cumsum().reshape(days, steps)


def _measures(market: str, entry: Entry) -> pd.DataFrame:
    """A stock index's returns in per cent, and measures of its trading hours, which leave out the night."""
    days = pd.bdate_range(entry.start, entry.end, name="date", unit="us")
    path = 100 * _log_prices(zlib.crc32(market.encode()), len(days), 39, 0.01)
    moves = np.diff(path.ravel(), prepend=0).reshape(path.shape)
    hours = moves[:, 13:]
    columns = {
        "return": moves.sum(axis=1),
        "rv": (hours**2).sum(axis=1),
        "rq": hours.shape[1] / 3 * (hours**4).sum(axis=1) / 1e4,
        "bv": np.pi / 2 * np.abs(hours[:, 1:] * hours[:, :-1]).sum(axis=1),
        "rs_minus": (np.minimum(hours, 0) ** 2).sum(axis=1),
        "rs_plus": (np.maximum(hours, 0) ** 2).sum(axis=1),
    }
    return pd.DataFrame(columns, index=pd.DatetimeIndex(days, freq=None))[MEASURES[entry.vendor]]


@lru_cache(4)
def simulate(entry: Entry) -> pd.DataFrame:
    """Simulated prices for ``entry``. All series of one coin come from one path, so they agree."""
    if entry.vendor == "bpq":
        return _measures("index", entry)
    if entry.vendor == "oxfordman":
        markets = pd.concat({market: _measures(market, entry) for market in INDICES}, names=["market"])
        return markets.reset_index("market").sort_index(kind="stable")
    if entry.vendor == "packaged":
        asset, days, steps, volatility = "index", pd.bdate_range(entry.start, entry.end), 26, 0.01
    else:
        asset = entry.name.split("_")[1][:3]
        days, steps = pd.date_range("2015-08-01", "2026-06-30"), 1440 if asset == "btc" else 288
        volatility = 0.04
    prices = 1000 * np.exp(_log_prices(zlib.crc32(asset.encode()), len(days), steps, volatility))
    if entry.intraday:
        step = f"{MINUTES[entry.interval]}min"
        times = pd.date_range(days[0], periods=prices.size, freq=step, tz="UTC", name="time", unit="ms")
        return pd.DataFrame({"close": prices.ravel()}, index=times).loc[entry.start : entry.end]
    opening = np.r_[1000, prices[:-1, -1]]
    frame = pd.DataFrame(
        {
            "open": opening,
            "high": np.maximum(prices.max(axis=1), opening),
            "low": np.minimum(prices.min(axis=1), opening),
            "close": prices[:, -1],
        },
        index=pd.DatetimeIndex(days.to_numpy(), name="date").as_unit("us"),
    ).loc[entry.start : entry.end]
    return frame[["close"]] if entry.vendor == "coinmetrics" else frame


@dataclass(frozen=True)
class Source:
    """Where a study gets its prices. ``files`` are the user's own, already read.

    With ``substitute``, a study that needs series which we may not pass on makes a short run on the shipped
    Binance prices instead. Its numbers are then not its chapter's.
    """

    simulated: bool = False
    files: "tuple[Prices, ...]" = ()
    substitute: bool = False

    @property
    def is_books(self) -> bool:
        """Whether these are the prices on which the book's causes and sentences were established."""
        return not (self.simulated or self.files or self.substitute)

    def load(self, name: str) -> pd.DataFrame:
        """A catalogue series, or simulated prices of its shape. The benchmark is never simulated."""
        return simulate(lookup(name)).copy() if self.simulated and name != BENCHMARK else load(name)

    def only_file(self, study: str, *, intraday: bool) -> "Prices":
        """The user's file, for a study of one asset on daily prices or on bars of five minutes or less."""
        if len(self.files) != 1:
            raise InputError(f"{study} takes one file, not {len(self.files)}")
        (prices,) = self.files
        if prices.kind == "variance":
            raise InputError(
                f"{study} needs prices or returns, but {prices.name} holds only realized measures"
            )
        if prices.intraday and not intraday:
            raise InputError(f"{study} needs daily prices, but {prices.name} has intraday bars")
        if intraday and (not prices.intraday or bar_length(prices.bars.index) > pd.Timedelta(minutes=5)):
            raise InputError(f"{study} needs bars of five minutes or less, which {prices.name} does not have")
        return prices

    def label(self, default: str) -> str:
        """The ledger's ``data`` value for a number that would otherwise be ``default``."""
        if self.files:
            return "user"
        return "simulated" if self.simulated else "substitute" if self.substitute else default
