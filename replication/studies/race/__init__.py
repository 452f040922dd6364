"""The closing chapter: the five winners in one race, then against more models on more markets.

It replicates no paper, so it has no ledger. The contest is imported on first use: the other studies read
``markets``, and their stored results should not lapse with it.
"""

from typing import TYPE_CHECKING

from replication._support.exports import lazy
from replication.studies.race import added, design, markets

if TYPE_CHECKING:
    from replication.studies.race.contest import start
    from replication.studies.race.results import run

__all__ = ["SERIES", "added", "design", "markets", "run", "start"]
__getattr__ = lazy(__name__, __file__)

SERIES = (*(name for pair in design.COINS.values() for name in pair), "sp500", *markets.SERIES)
