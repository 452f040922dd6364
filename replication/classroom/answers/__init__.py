"""How the answer behind a self-check is declared, and the data that the answers share.

An answer is a function with its exercise's name: ``pan_level`` for ``pan-level``. It is a second calculation,
which takes nothing from the solution on the page. The decorators above it enter it in ``CHECKS``.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from replication.data.source import load
from replication.measures.daily import log_returns, parkinson

Function = Callable[..., Any]
Decorator = Callable[[Function], Function]


@dataclass
class Check:
    """How one exercise is checked. The three decorators below say what the fields mean."""

    right: Function
    hint: str = ""
    tolerance: float = 0
    labels: tuple[str, ...] = ()
    trials: tuple[tuple[Any, ...], ...] = ()
    slips: dict[str, Function] = field(default_factory=dict)

    def results(self, function: Function) -> list[Any]:
        """What a function gives in each trial, on arguments of its own that it is free to change."""
        return [function(*copy.deepcopy(arguments)) for arguments in self.trials or [()]]


CHECKS: dict[str, Check] = {}


def _check_of(right: Function) -> Check:
    return CHECKS.setdefault(right.__name__.replace("_", "-"), Check(right))


def check(hint: str, tolerance: float = 0.002, labels: tuple[str, ...] = ()) -> Decorator:
    """The hint for any wrong answer. Numbers that carry exactly the ``labels`` are put in that order."""

    def declare(right: Function) -> Function:
        entry = _check_of(right)
        entry.hint, entry.tolerance, entry.labels = hint, tolerance, labels
        return right

    return declare


def trials(*arguments: tuple[Any, ...]) -> Decorator:
    """The student writes a function, which is compared with the answer on each of these sets of arguments."""

    def declare(right: Function) -> Function:
        _check_of(right).trials = arguments
        return right

    return declare


def slip(hint: str, wrong: Function | None = None, **changes: Any) -> Decorator:
    """A likely mistake and its own hint: the function ``wrong``, or the answer with other defaults."""

    def declare(right: Function) -> Function:
        entry = _check_of(right)
        entry.slips = {hint: wrong or partial(right, **changes)} | entry.slips  # the lowest is applied first
        return right

    return declare


@cache
def sp500_returns(since: str = "1990") -> pd.Series:
    """Daily log returns in per cent. The answers share the Series, and none may change it."""
    return 100 * log_returns(load("sp500")["close"]).loc[since:]


@cache
def sp500_ranges(since: str = "1990") -> pd.Series:
    """Parkinson variances in per cent squared."""
    prices = load("sp500").loc[since:]
    return 100**2 * parkinson(prices["high"], prices["low"])


def moving_average(returns: pd.Series, decay: float = 0.94) -> pd.Series:
    """The exponentially weighted forecast that the pages set up."""
    return (returns**2).ewm(alpha=1 - decay).mean().shift()


def noise(days: int, seed: int) -> pd.Series:
    """Standard normal draws with dates, to try a function on."""
    return pd.Series(np.random.default_rng(seed).standard_normal(days), pd.date_range("2001", periods=days))


def variances(days: int, seed: int) -> pd.Series:
    """Positive numbers with dates, to try a function on."""
    return np.exp(noise(days, seed) / 2)
