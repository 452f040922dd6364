"""Every race of the chapter."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from itertools import islice

import pandas as pd

from replication.data.source import Source
from replication.forecasting.days import Plan
from replication.studies.race import added, design, markets
from replication.studies.race.contest import Race, able, start

SHORT_REFIT, SHORT_INDICES = 400, 3  # on simulated prices


@dataclass(frozen=True)
class Results:
    """``rolling`` and ``expanding`` were fixed in advance; ``wider`` was added."""

    source: Source

    @cached_property
    def coins(self) -> dict[str, pd.DataFrame]:
        """The days of Bitcoin and of Ether."""
        return {coin: markets.coin(self.source, coin) for coin in design.COINS}

    @cached_property
    def stocks(self) -> dict[str, pd.DataFrame]:
        """The days of the S&P 500 from 1997 to 2013, and then those of each index."""
        indices = markets.indices(self.source).items()
        kept = islice(indices, SHORT_INDICES if self.source.simulated else None)
        return {added.SP500: markets.sp500(self.source), **dict(kept)}

    @cached_property
    def rolling(self) -> dict[str, Race]:
        """The first race, by coin."""
        return {coin: self._first(coin, design.WINDOW) for coin in self.coins}

    @cached_property
    def expanding(self) -> dict[str, Race]:
        """The same on an expanding window."""
        return {coin: self._first(coin, None) for coin in self.coins}

    @cached_property
    def rematches(self) -> pd.DataFrame:
        """Kept for old callers: each winner against its paper's benchmark, after that paper's sample."""
        legacy = import_module("replication.studies.race.rematches")
        return legacy.rematches(self.source, self.coins, self._refit(1))

    @cached_property
    def robust_on_stocks(self) -> pd.Series:
        """The robust model's QLIKE on the S&P 500, with its range as it is and on the level of returns.

        The factor comes from the first window, which is not scored. Both are refitted monthly.
        """
        days = self.stocks[added.SP500]
        first = days.iloc[: design.WINDOW]
        level = (first["return"] ** 2).mean() / first["range"].mean()
        rescaled = days.assign(range=(level * days["range"]).round(markets.DECIMALS))
        plan = Plan(design.WINDOW, design.FIRST_FIT, refit=self._refit(added.INDEX_REFIT))
        held = start(days, [design.ROBUST], plan).between(days.index[design.WINDOW])
        other = start(rescaled, [design.ROBUST], plan).variances[design.ROBUST]
        losses = held.adding("rescaled", other).on_one_scale().losses()
        return losses.mean().rename({design.ROBUST: "as it is"})

    def wider(self, market: str, horizon: str = "day") -> Race:
        """Every model that the market's data allows, over a "day", "week" or "month". None is rescaled."""
        is_coin = market in design.COINS
        days = self.coins[market] if is_coin else self.stocks[market]
        ahead = (added.CALENDAR_DAYS if is_coin else added.TRADING_DAYS)[horizon]
        is_index = not is_coin and market != added.SP500
        names = [name for name in able(days) if not (is_index and ahead > 1 and name in added.ONE_DAY_ONLY)]
        plan = Plan(design.WINDOW, design.FIRST_FIT, ahead, self._refit(added.INDEX_REFIT if is_index else 1))
        dates = (design.FIRST_DAY, design.LAST_DAY) if is_coin else (days.index[design.WINDOW], None)
        return start(days, names, plan).between(*dates)

    def _first(self, coin: str, window: int | None) -> Race:
        plan = Plan(window, design.FIRST_FIT, refit=self._refit(1))
        held = start(self.coins[coin], design.FIELD, plan)
        return held.with_mean(design.COMBINATION).between(design.FIRST_DAY, design.LAST_DAY)

    def _refit(self, days: int) -> int:
        return SHORT_REFIT if self.source.simulated else days


def run(source: Source) -> Results:
    """The races on the prices of ``source``. Each is run when it is first asked for."""
    return Results(source)
