"""The package's contest, with the race's entrants and settings filled in."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any, Self

import pandas as pd

from replication.evaluation import losses
from replication.forecasting.contest import Contest, Loss, hold
from replication.forecasting.days import Plan, lack
from replication.forecasting.registry import lookup
from replication.forecasting.scoring import Tails, standings
from replication.forecasting.tails import Risk
from replication.studies.race import added, design

LOSSES: dict[str, Loss] = {
    "QLIKE": losses.qlike,
    "MSE": losses.squared_error,
    "MAE": losses.absolute_error,
    "HMSE": losses.hse,
    "HMAE": losses.hae,
}
# The package's model behind each name, where that is not simply the model of the same name.
_SPECIAL = {
    "EWMA": lookup("ewma").using(decay=design.DECAY),
    design.KERNEL: lookup("kernel-ewma").using(min_obs=design.FIRST_PAIRS),
    design.KERNEL_GARCH: lookup("kernel-garch").using(min_obs=design.FIRST_PAIRS, first_fit=design.FIRST_FIT),
    "RGARCH": lookup("rgarch").using(calibrate=True),  # a stock index's range leaves out the night
    "log-HAR": lookup("log-har").using(weekdays=False),
    added.WEEKDAYS: lookup("log-har").using(weekdays=True),
    added.FALLS: lookup("log-har-falls").using(weekdays=True),
    added.RANGE: lookup("log-har-range").using(weekdays=True, calibrate=False),
    added.RANGE_FALLS: lookup("log-har-range-falls").using(weekdays=True, calibrate=False),
}
ENTRANTS = {name: _SPECIAL.get(name) or lookup(name) for name in added.MEANS["Mean of all"]}


class Race(Contest):
    """A contest whose losses may be given by their names in ``LOSSES``."""

    def losses(self, loss: Any = "QLIKE") -> pd.DataFrame:
        """Each model's daily loss."""
        return super().losses(LOSSES.get(loss, loss))

    def standings(self, loss: Any = "QLIKE", *, seed: int = design.SEED) -> pd.DataFrame:
        """Each model's mean ``loss`` and its confidence-set ``p``-value if there are ten periods or more."""
        return standings(self.losses(loss), horizon=self.plan.horizon, seed=seed)

    def backtests(
        self, risk: Risk | None = None, tails: Tails | None = None, *, filtered: bool = True
    ) -> pd.DataFrame:
        """A row a model: the tail around a zero mean, by filtered historical simulation or as a normal's."""
        own = Risk(1 - design.TAIL, "empirical" if filtered else "normal", memory=design.WINDOW)
        return super().backtests(risk or own, tails)

    def on_one_scale(self) -> Self:
        """Each forecast times its mean ratio of outcome to forecast over the estimation window before it."""
        return self.rescaled(window=design.WINDOW, min_obs=added.FEWEST_RATIOS)

    def with_means(self) -> Self:
        """The race with the plain means of ``added.MEANS``, each over those of its members that run."""
        race = self
        for name, members in added.MEANS.items():
            race = race.with_mean(name, [member for member in members if member in self.paths])
        return race

    def table(self) -> pd.DataFrame:
        """QLIKE by group of ``added.GROUPS``, and then of the means, with three kinds of confidence set."""
        groups = {
            kind: [name for name in names if name in self.paths] for kind, names in added.GROUPS.items()
        }
        alike = pd.concat([self.among(names).standings()["p"] for names in groups.values() if names])
        everyone = self.with_means().standings()
        columns = {
            "reads": pd.Series({name: kind for kind, names in groups.items() for name in names}),
            "QLIKE | mean": everyone["loss"],
            "QLIKE | over GARCH's": everyone["loss"] / everyone.loc["GARCH", "loss"],
            "p-value | same data": alike,
            "p-value | single models": self.standings()["p"],
            "p-value | with means": everyone["p"],
        }
        return pd.DataFrame(columns, everyone.index).fillna({"reads": ""})

    def with_pans_settings(self) -> Self:
        """Kept for old callers: the kernel on GARCH volatility, with the settings of Pan's study."""
        return import_module("replication.studies.race.rematches").with_pans_settings(self)


def able(days: pd.DataFrame) -> list[str]:
    """The entrants that find all they read in ``days``."""
    return [name for name, model in ENTRANTS.items() if not lack(model, days)]


def start(days: pd.DataFrame, names: Iterable[str], plan: Plan) -> Race:
    """Roll the entrants of these names over ``days``."""
    held = hold(days, {name: ENTRANTS[name] for name in names}, plan, cache=True)
    return Race(held.days, held.plan, held.paths, held.measure)
