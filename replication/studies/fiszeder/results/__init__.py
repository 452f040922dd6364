"""Prices and a design in, results out. Each part is computed when it is first read."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from replication._support.cache import cached
from replication.audit.study import Outcome
from replication.studies.fiszeder.design import EXAMPLE, MODELS, ROBUST, Design
from replication.studies.fiszeder.results import backtests, estimates, scores
from replication.studies.fiszeder.results.backtests import Tails
from replication.studies.fiszeder.results.estimates import Rolled, Tables, roll
from replication.studies.fiszeder.sample import Asset, Coin, prepare

T = TypeVar("T")
Contests = dict[tuple[str, str], pd.DataFrame]
"""By contest and loss, a table with a row for each of the ten models."""


def stored(method: Callable[[Any], T]) -> "cached_property[T]":
    """An attribute that is also kept on disk, under the coins and the design."""
    return cached_property(cached(method))


@dataclass(eq=False, repr=False)
class Results(Outcome):
    """``tables`` are the paper's, by number. ``coins`` are keyed by their places in those tables."""

    coins: dict[str, Coin]
    design: Design

    @property
    def example(self) -> str:
        """The coin of Tables 6 and 13."""
        return EXAMPLE if EXAMPLE in self.coins else next(iter(self.coins))

    @stored
    def days(self) -> Rolled:
        """The ten models' estimates and forecasts, day by day."""
        return roll(self.coins, {name: (name, self.design) for name in MODELS}, self.design.refit)

    @cached_property
    def fits(self) -> estimates.Fits:
        """The ten models on each coin's whole sample."""
        models = {name: estimates.table_6_estimator(name, self.design) for name in MODELS}
        return {place: estimates.whole_fits(coin, models, self.design) for place, coin in self.coins.items()}

    @stored
    def estimate_tables(self) -> Tables:
        return estimates.estimate_tables(self.coins, self.fits, self.example, self.design)

    @stored
    def parameter_grid(self) -> pd.DataFrame:
        """Table 13, with a row for each parameter and model."""
        models = estimates.table_13_estimators(self.design)
        table = estimates.parameters(estimates.whole_fits(self.coins[self.example], models, self.design))
        return pd.concat({name: table[name].unstack(sort=False) for name in table})

    @stored
    def variance_tables(self) -> Tables:
        return scores.variance_tables(self.coins, self.days, self.design)

    def _grid(self, names: tuple[str, str], designs: estimates.Grid, main: bool = True) -> Tables:
        """The HMSE and the HMAE of ``designs``. With ``main``, the study's own design keeps its refits."""
        if not self.design.grid_refit:
            return {}
        others = {cell: (cell[0], each) for cell, each in designs.items() if not main or each != self.design}
        rolled = {
            place: {cell: days[cell] if cell in others else self.days[place][cell[0]] for cell in designs}
            for place, days in roll(self.coins, others, self.design.grid_refit, tails=False).items()
        }
        losses = dict(zip(names, scores.PAPER_LOSSES, strict=True))
        return {name: scores.grid_losses(self.coins, rolled, loss) for name, loss in losses.items()}

    @stored
    def order_tables(self) -> Tables:
        return self._grid(("14", "15"), estimates.order_grid(self.design))

    @stored
    def cut_tables(self) -> Tables:
        return self._grid(("16", "17"), estimates.cut_grid(self.design))

    @stored
    def variants(self) -> Tables:
        """By loss, a row for each coin and robust model, and a column for each bounded loss (footnote 7).

        The last model also has a column with 5 degrees of freedom, which a released handout reads.
        """
        losses = {"Main": replace(self.design, loss="m2"), "m₁": replace(self.design, loss="m1")}
        designs = {(model, name): each for model in ROBUST for name, each in losses.items()}
        designs[MODELS[-1], "ν = 5"] = self.design.changed(nu=5)
        return self._grid(scores.PAPER_LOSSES, designs, main=False)

    def _tails(self, tail: Callable[..., pd.DataFrame], **changes: Any) -> Tails:
        design = replace(self.design, **changes)
        return {
            place: {name: tail(coin, name, days, design) for name, days in self.days[place].items()}
            for place, coin in self.coins.items()
        }

    @cached_property
    def _filtered(self) -> Tails:
        return self._tails(backtests.filtered_tail)

    @cached_property
    def _parametric(self) -> Tails:
        return self._tails(backtests.parametric_tail)

    @cached_property
    def _historical(self) -> Tails:
        return {n: {"HS": backtests.historical_tail(coin, self.design)} for n, coin in self.coins.items()}

    def with_history(self, tails: Tails) -> Tails:
        """``tails`` with plain historical simulation, ``HS``, in front of each coin's models."""
        return {place: self._historical[place] | models for place, models in tails.items()}

    @stored
    def tails(self) -> dict[str, Tails]:
        """By method, the forecasts of the tail. Those of "historical" are of one model, ``HS``."""
        return {
            "parametric": self._parametric,
            "frozen": self._tails(backtests.filtered_tail, residuals="first window"),
            "rolling": self._tails(backtests.filtered_tail, residuals="each window"),
            "historical": self._historical,
        }

    @stored
    def filtered_tables(self) -> Tables:
        return backtests.filtered_tables(self._filtered, self.design)

    @stored
    def parametric_tables(self) -> Tables:
        return backtests.backtest_tables(self.with_history(self._parametric), ("A1", "A2"), self.design)

    @stored
    def filtered_encompassing(self) -> Tables:
        return {"20": backtests.encompassing_tests(self._filtered, self.design)}

    @stored
    def parametric_encompassing(self) -> Tables:
        return {"A3": backtests.encompassing_tests(self._parametric, self.design)}

    @stored
    def historical_encompassing(self) -> Tables:
        return {"A4": backtests.encompassing_tests(self.with_history(self._filtered), self.design, True)}

    @cached_property
    def judged_tables(self) -> Tables:
        """The tables on which the claims rest: all but Table 13."""
        variances = self.variance_tables | self.order_tables | self.cut_tables
        risks = self.filtered_tables | self.parametric_tables | self.encompassing_tables
        return self.estimate_tables | variances | risks

    @property
    def encompassing_tables(self) -> Tables:
        return self.filtered_encompassing | self.parametric_encompassing | self.historical_encompassing

    @cached_property
    def tables(self) -> Tables:
        return self.judged_tables | {"13": self.parameter_grid}

    @cached_property
    def updated(self) -> Tables:
        """Tables 18, 19 and 21 to 25 with each day's own residuals."""
        return self.under(residuals="each window").filtered_tables

    @stored
    def means(self) -> Contests:
        """Each model's mean loss on each coin."""
        return {
            key: pd.DataFrame({name: scores.as_printed(days, key[1]) for name, days in losses.items()})
            for key, losses in scores.contests(self.coins, self.days).items()
        }

    @cached_property
    def contests(self) -> Contests:
        """Those contests with their confidence sets, whose blocks allow for autocorrelated losses."""
        return {
            key: scores.ranking(losses, key[1], self.design, blocks=True)
            for key, losses in scores.contests(self.coins, self.days).items()
        }

    @cached_property
    def tail_contests(self) -> Contests:
        """By filtered method and loss, the rankings under the losses that reward the true tail."""
        return {
            (method, loss): backtests.tail_ranking(self.tails[method], loss, self.design)
            for method in ("frozen", "rolling")
            for loss in ("Quantile", "Joint")
        }

    @stored
    def duels(self) -> pd.DataFrame:
        """:func:`scores.duel` by loss and coin."""
        rows = {
            (loss, name): scores.duel(coin, scores.column(self.days[name]), loss)
            for loss in scores.LOSSES
            for name, coin in self.coins.items()
        }
        return pd.DataFrame(rows).T

    @cached_property
    def levels(self) -> pd.DataFrame:
        """Each model's mean forecast over the mean realized variance of the same days."""
        table = {}
        for name, coin in self.coins.items():
            days = scores.column(self.days[name]).assign(rv=coin.realized).dropna().mean()
            table[name] = days.drop("rv") / days["rv"]
        return pd.DataFrame(table)

    @cached_property
    def workload(self) -> pd.Series:
        """How many rolling ``fits`` the ten models take, and how many were ``unconverged``."""
        settled = pd.concat(
            scores.column(days, "converged")[:: self.design.refit] for days in self.days.values()
        )
        return pd.Series({"fits": settled.size, "unconverged": int((settled == 0).sum().sum())})


def compute(assets: dict[str, Asset], design: Design) -> Results:
    """The study of these assets. Nothing is fitted until it is read."""
    return Results({place: prepare(place, asset, design) for place, asset in assets.items()}, design)
