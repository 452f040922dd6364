"""The minute bars, on the clock that we infer for the thesis's file, and their daily measures."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from replication.data.bars import splice
from replication.data.source import Source
from replication.errors import InputError
from replication.measures.realized import realized_measures
from replication.studies.sarrafshirazi.design import HORIZONS, RECONSTRUCTION, Design

SERIES = ("bitfinex_btcusd_1m", "bitfinex_btcusd_2018_1m", "binance_btcusdt_1m")
LARGEST_SEAM = 0.1  # the log return from one file to the next


def on_late_clock(bars: pd.DataFrame, repaired: str = RECONSTRUCTION.clock_repaired) -> pd.DataFrame:
    """Restamp true UTC bars as the Kaggle file had them in 2025: as if UTC were New York time.

    That makes stamps four or five hours late until 08:01 on the day ``repaired``, the minute given in
    data/provenance/research/DST_AUDIT.md of GitHub ff137/bitstamp-btcusd-minute-data. Bars that would share
    a stamp are dropped: an hour each spring, and four hours at the repair.
    """
    repair = pd.Timestamp(f"{repaired} 08:01", tz="UTC")
    early = bars.iloc[: bars.index.searchsorted(repair)]
    # The offset changes only on the hour, and converting hours is sixty times cheaper than minutes.
    hours = pd.date_range(bars.index[0].floor("h"), repair, freq="h", unit=bars.index.unit)
    shifted = hours.tz_localize(None).tz_localize("America/New_York", ambiguous=True, nonexistent="NaT")
    bars_in_hour = np.diff(early.index.searchsorted(hours), append=len(early))
    late = early.set_axis(early.index + (shifted - hours).repeat(bars_in_hour))
    return pd.concat([late[late.index < repair], bars.iloc[len(early) :]])


def daily_measures(bars: pd.DataFrame, *, design: Design = RECONSTRUCTION, **options: Any) -> pd.DataFrame:
    """Realized measures over the design's span. ``options`` override those of ``realized_measures``."""
    gap = None if design.outages == "keep" else "6h"
    settings = {"interval": f"{design.minutes}min", "price": design.price, "max_gap": gap, **options}
    return realized_measures(bars, **settings).loc[design.start : design.end]


@dataclass(frozen=True)
class Minutes:
    """Closes as they were stamped. What is made of them is kept, so that designs can share it.

    ``closes`` is the user's prices, or Binance. ``bitfinex`` is the earlier exchange, where there is one.
    """

    closes: pd.DataFrame
    bitfinex: pd.DataFrame | None = None

    @cached_property
    def _made(self) -> dict[tuple[Any, ...], pd.DataFrame]:
        return {}

    def _once(self, key: tuple[Any, ...], make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def _joined(self, stand_in: str) -> pd.DataFrame:
        """One series, whose every return is a return on one exchange."""
        if self.bitfinex is None:
            return self.closes
        seam = self.bitfinex.index[-1] if stand_in == "bitfinex" else None
        return splice(self.bitfinex, self.closes.loc[seam:])

    def stamped(self, design: Design) -> pd.DataFrame:
        """The design's span, and one day more at the start, which the late clock moves into the sample."""
        eve = pd.Timestamp(design.start, tz="UTC") - pd.Timedelta(days=1)
        joined = self._once((design.stand_in,), lambda: self._joined(design.stand_in))
        return joined.loc[eve:].loc[: design.end]

    def bars(self, design: Design) -> pd.DataFrame:
        """Those bars on the design's clock."""
        if design.clock == "utc":
            return self.stamped(design)
        key = design.stand_in, design.start, design.end, design.clock_repaired
        return self._once(key, lambda: on_late_clock(self.stamped(design), design.clock_repaired))

    def measures(self, design: Design) -> pd.DataFrame:
        """Their daily measures."""
        span = design.stand_in, design.start, design.end, design.clock, design.clock_repaired
        key = *span, design.price, design.minutes, design.outages
        return self._once(key, lambda: daily_measures(self.bars(design), design=design))

    def require_enough(self, design: Design) -> None:
        """Refuse a later sample whose training or test days are too few."""
        longest, share = max(HORIZONS), design.training_share
        # Training must hold the longest average, the longest target, and an ARCH test with as many lags.
        fewest = math.ceil(
            max((design.averages[-1] + 3 * longest + 10) / share, (longest + 30) / (1 - share))
        )
        bars_by_day = self.stamped(design).loc[design.post_covid :].resample("D").size()
        if (days := np.count_nonzero(bars_by_day)) < fewest:
            raise InputError(
                f"the Sarrafshirazi study needs at least {fewest} days with prices between "
                f"{design.post_covid} and {design.end} (its settings post_covid and end); these have {days}"
            )


def _every_minute(closes: pd.DataFrame) -> pd.DataFrame:
    """Bitfinex has no bar for a minute with no trade. The last price stands, for up to an hour."""
    return closes.asfreq("min").ffill(limit=60).dropna()


def _joined_files(source: Source) -> pd.DataFrame:
    """A user's files as one series. Each must take up where the one before it ends, or overlap it."""
    study = "the Sarrafshirazi study"
    files = [replace(source, files=(each,)).only_file(study, intraday=True) for each in source.files]
    first, *later = sorted(files, key=lambda each: each.bars.index[0])
    closes = first.bars["close"]
    for file in later:
        more, end = file.bars["close"], closes.index[-1]
        if more.index[0] - end > pd.Timedelta(days=1):
            raise InputError(
                f"{study} joins its files, but {file.name} begins on {more.index[0]:%F} and the earlier "
                f"prices end on {end:%F}"
            )
        if abs(math.log(more.iloc[0] / closes.asof(more.index[0]))) > LARGEST_SEAM:
            raise InputError(f"{study} takes one asset, but the prices of {file.name} are at another level")
        closes = pd.concat([closes, more[more.index > end]])
    return closes.to_frame()


def load(source: Source) -> Minutes:
    """The user's files, or the stand-in exchanges."""
    if source.files:
        return Minutes(_joined_files(source))
    *earlier, binance = (source.load(name)[["close"]] for name in SERIES[-1 if source.substitute else 0 :])
    return Minutes(binance, _every_minute(splice(*earlier)) if earlier else None)
