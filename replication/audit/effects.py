"""The size of an effect and its standard error, over many readings of a paper and many markets at once."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from replication.errors import InputError

RESAMPLES, SEED = 2000, 0
FEWEST_BLOCKS = 3
SHRUNK, RUNNING_MEAN = "The benchmark times 0.9", "The running mean"
FIRST_MEAN = 20  # days before the running mean gives a forecast


class Score(NamedTuple):
    """A way to score forecasts.

    ``loss(actual, forecast)`` takes arrays and gives one loss a day. The effect is the per cent of the
    benchmark's loss that the model saves. For a loss that can be negative, such as ``qlike_score``, pass
    ``relative=False``: the effect is then 100 times the fall in the mean loss.
    """

    name: str
    loss: Callable[[Any, Any], Any]
    relative: bool = True


class Pair(NamedTuple):
    """A model and its benchmark, under one reading and on one market. Days that all three have are scored.

    Attributes:
        actual: What was forecast. Earlier days may be included; they feed the running mean.
        model: Its forecasts, as a frame if the loss needs several numbers a day, such as VaR and ES.
        benchmark: The forecasts to beat.
        settings: The reading, as ``{name: value}``.
        market: The market's name, if there are several.
        rival: The forecasts of the simplest rival that has the model's ingredient.
        naive: The placebo that stands for the running mean, where ``actual`` is a return and not a variance.
    """

    actual: pd.Series
    model: Any
    benchmark: Any
    settings: Mapping[str, Any] = {}
    market: str = ""
    rival: Any = None
    naive: Any = None


class Gains(NamedTuple):
    """An effect that is ``gain.sum() / base.sum()``, or the mean of ``gain``, under one reading."""

    gain: pd.Series
    base: pd.Series | None = None
    settings: Mapping[str, Any] = {}
    market: str = ""


class Estimate(NamedTuple):
    """An effect that comes with its own standard error, such as a coefficient, under one reading."""

    value: float
    std_error: float
    settings: Mapping[str, Any] = {}
    market: str = ""


@dataclass(frozen=True)
class Evidence:
    """An effect on one score: the median over the readings on each market, and then over the markets.

    Attributes:
        score: The score's name.
        effect: Positive if it is as the paper says.
        std_error: Its standard error.
        skewness: That of its resamples.
        freedom: The degrees of freedom of its interval.
        dates: The days that were scored, on any market.
        horizon: How many consecutive ``dates`` have targets that overlap.
        readings: The effect under each reading, indexed by its settings.
        markets: The ``effect``, ``std_error`` and ``skewness`` on each market.
        guards: The same evidence with a placebo or the simplest rival in the model's place.
        largest_day: The day with the largest share of the benchmark's loss, and that share, under the first
            reading on the first market.
        unit: What the effect measures, where :func:`compare` made it.
        ceiling: The most that it can be: no model saves over 100% of a loss.
    """

    score: str
    effect: float
    std_error: float
    skewness: float
    freedom: float
    dates: pd.Index
    horizon: int
    readings: pd.Series
    markets: pd.DataFrame
    guards: Mapping[str, "Evidence"] = field(default_factory=dict)
    largest_day: tuple[Any, float] | None = None
    unit: str = ""
    ceiling: float = math.inf

    def _bounds(self, effect: Any, std_error: Any, skewness: Any, level: float) -> tuple[Any, Any]:
        reach = special.stdtrit(self.freedom, (1 + level) / 2)
        stretch = skewness * (2 * reach**2 + 1) / 6
        return (
            effect - std_error * (reach - np.minimum(stretch, 0)),
            np.minimum(effect + std_error * (reach + np.maximum(stretch, 0)), self.ceiling),
        )

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The two-sided confidence interval.

        It is Student's, stretched on the side to which the resamples are skewed by the first term of the
        Cornish-Fisher expansion. A forecast that is too low gains a little on most days and loses much on a
        few, and without the stretch it wins too often in samples that lack those few.
        """
        low, high = self._bounds(self.effect, self.std_error, self.skewness, level)
        return float(low), float(high)

    def by_market(self, level: float = 0.95) -> pd.DataFrame:
        """Each market's ``effect``, with the ``low`` and ``high`` ends of its own interval."""
        effect, std_error, skewness = (self.markets[name] for name in ("effect", "std_error", "skewness"))
        low, high = self._bounds(effect, std_error, skewness, level)
        return pd.DataFrame({"effect": effect, "low": low, "high": high})

    def spread(self) -> pd.Series:
        """The share of the readings' variance that each setting explains alone, largest first."""
        total = self.readings.var(ddof=0)
        shares = {
            name: self.readings.groupby(level=name).transform("mean").var(ddof=0) / total
            for name in self.readings.index.names
            if name and total > 0
        }
        return pd.Series(shares, dtype=float).sort_values(ascending=False)


def _median(values: Any) -> Any:
    """Along the last axis. For many short rows, a sort is several times faster than ``np.median``."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2


def _by_reading(cases: Sequence[Any], effects: Any) -> pd.Series:
    """The median effect over the markets, under each reading."""
    names = list(dict.fromkeys(name for case in cases for name in case.settings))
    if not names:
        return pd.Series([_median(effects)])
    levels = [pd.Index([str(case.settings.get(name, "")) for case in cases], name=name) for name in names]
    return pd.Series(effects).groupby(levels, sort=False).median()


def _union(indexes: Iterable[pd.Index]) -> pd.Index:
    first, *others = {id(index): index for index in indexes}.values()
    return first.append(others).unique().sort_values()


@lru_cache(maxsize=8)
def _resamples(blocks: int) -> Any:
    """How often each resample draws each block."""
    return np.random.default_rng(SEED).multinomial(blocks, [1 / blocks] * blocks, RESAMPLES).astype(float)


class _Bootstrap:
    """Cuts a calendar into blocks of consecutive days, and resamples the same blocks for every case.

    A block has twice the cube root of the days, and is at least twice as long as the targets' overlap.
    """

    def __init__(self, cases: Sequence[Pair | Gains], dates: pd.Index, horizon: int) -> None:
        if len(dates) < FEWEST_BLOCKS:
            raise InputError(f"an effect needs at least {FEWEST_BLOCKS} scored days, not {len(dates)}")
        length = max(2 * len(dates) ** (1 / 3), 2 * horizon)
        self.cases, self.dates, self.horizon = cases, dates, horizon
        self.blocks = max(int(len(dates) // length), FEWEST_BLOCKS)
        self.markets: dict[str, list[int]] = {}
        for place, case in enumerate(cases):
            self.markets.setdefault(case.market, []).append(place)

    def evidence(self, score: str, daily: Iterable[tuple[Any, Any]]) -> Evidence:
        """``daily`` has each case's gain and base on every date. A day without a gain counts in neither."""
        starts = np.arange(self.blocks) * len(self.dates) // self.blocks
        totals = [np.add.reduceat(np.where(np.isnan(each[0]), 0, each), starts, axis=1) for each in daily]
        gains, bases = np.stack(totals, axis=2)
        if not (bases.sum(axis=0) > 0).all():
            raise InputError(f"under one reading, {score} has no day to score or no positive loss to save")
        effects, drawn = gains.sum(axis=0) / bases.sum(axis=0), _resamples(self.blocks)
        rows, draws = [], []
        for places in self.markets.values():
            gain, base = drawn @ gains[:, places], drawn @ bases[:, places]
            # A resample can miss a short market altogether, which then keeps its own effect.
            ratios = np.divide(gain, base, out=np.tile(effects[places], (RESAMPLES, 1)), where=base > 0)
            draws.append(_median(ratios))
            rows.append(self._summary(effects[places], draws[-1]))
        markets = pd.DataFrame(np.array(rows), list(self.markets), ["effect", "std_error", "skewness"])
        overall = self._summary(np.array(rows)[:, 0], _median(np.transpose(draws)))
        readings = _by_reading(self.cases, effects)
        return Evidence(score, *overall, self.blocks - 1, self.dates, self.horizon, readings, markets)

    def _summary(self, effects: Any, draws: Any) -> tuple[float, float, float]:
        """The median of some effects, with the standard error and the skewness of its resamples."""
        mean, spread = draws.mean(), float(draws.std())
        skewness = float(np.mean(((draws - mean) / spread) ** 3)) if spread > 1e-9 * abs(mean) else 0.0
        return float(_median(effects)), spread * math.sqrt(self.blocks / (self.blocks - 1)), skewness


def mean_effect(score: str, cases: Iterable[Gains], *, horizon: int = 1) -> Evidence:
    """The evidence for an effect that is a mean, or a ratio of sums, by one block bootstrap for all cases."""
    cases = list(cases)
    dates = _union(case.gain.dropna().index for case in cases)
    gains = (case.gain.reindex(dates).to_numpy(float) for case in cases)
    bases = (np.ones(len(dates)) if case.base is None else case.base.reindex(dates) for case in cases)
    return _Bootstrap(cases, dates, horizon).evidence(score, zip(gains, bases, strict=True))


def estimated_effect(score: str, cases: Iterable[Estimate], dates: pd.Index, *, horizon: int = 1) -> Evidence:
    """The evidence for an effect that has its own standard error, estimated on ``dates``.

    The median effect gets the median standard error, as if all readings and markets erred together.
    """
    cases = list(cases)
    rows = pd.DataFrame([(case.value, case.std_error) for case in cases], columns=["effect", "std_error"])
    markets = rows.groupby([case.market for case in cases], sort=False).median()
    effect, error = markets.median()
    readings = _by_reading(cases, rows["effect"].to_numpy())
    return Evidence(score, effect, error, 0, math.inf, dates, horizon, readings, markets.assign(skewness=0))


class _Losses:
    """Each side's losses on the days that any pair can score, computed once however many pairs it is in."""

    def __init__(self, pairs: Sequence[Pair], horizon: int) -> None:
        self._calendar, self._horizon = _union(pair.actual.index for pair in pairs), horizon
        self._sides: dict[tuple[int, bool], tuple[Any, Any]] = {}
        self._losses: dict[tuple[Any, ...], Any] = {}
        self._scored = np.zeros(len(self._calendar), bool)
        for actual, model, benchmark, *_ in pairs:
            self._scored |= self._side(actual)[1] & self._side(model)[1] & self._side(benchmark)[1]
        self.dates = self._calendar[self._scored]

    def _side(self, series: Any, averaged: bool = False) -> tuple[Any, Any]:
        """A side, or its running mean, on every day of the calendar, and whether it has that day."""
        if (key := (id(series), averaged)) not in self._sides:
            if averaged and (series < 0).any():
                raise InputError("a running mean of returns forecasts nothing: give the pair its `naive`")
            side = series.expanding(FIRST_MEAN).mean().shift(self._horizon) if averaged else series
            values = side.reindex(self._calendar).to_numpy(float)
            self._sides[key] = values, ~np.isnan(np.column_stack([values])).any(axis=1)
        return self._sides[key]

    def of(self, score: Score, actual: pd.Series, forecast: Any, multiple: float = 1) -> Any:
        """The loss of ``multiple`` times a forecast, or of the running mean if the forecast is ``None``."""
        if (key := (score, id(actual), id(forecast), multiple)) not in self._losses:
            seen, was_seen = self._side(actual)
            said, was_said = self._side(actual, averaged=True) if forecast is None else self._side(forecast)
            known, losses = self._scored & was_seen & was_said, np.full(len(seen), np.nan)
            with np.errstate(all="ignore"):
                losses[known] = score.loss(seen[known], multiple * said[known])
            if (broken := known & ~np.isfinite(losses)).any():  # dropping the day would flatter the forecast
                day = self._calendar[broken][0]
                raise InputError(f"the {score.name} of a forecast for {day} is not finite")
            self._losses[key] = losses[self._scored]
        return self._losses[key]


def compare(
    pairs: Iterable[Pair],
    scores: Sequence[Score],
    *,
    horizon: int = 1,
    rival: str = "The simplest rival",
    naive: str = RUNNING_MEAN,
    guards: bool = True,
) -> list[Evidence]:
    """A model against its benchmark on each score, over all readings and markets, with the placebos.

    Args:
        pairs: One for each reading and market. Pass the same object wherever a side recurs, and its losses
            are computed once.
        scores: The paper's own score, and perhaps a proper one beside it.
        horizon: How many consecutive rows have targets that overlap.
        rival: The name of the pairs' ``rival``, which is scored if every pair has one.
        naive: The name of their ``naive`` forecast.
        guards: Whether to score the placebos and the rival too.
    """
    pairs = list(pairs)
    losses = _Losses(pairs, horizon)
    bootstrap, days = _Bootstrap(pairs, losses.dates, horizon), np.ones(len(losses.dates))
    entrants = {SHRUNK: ("benchmark", 0.9), naive: ("naive", 1)} if guards else {}
    if guards and all(pair.rival is not None for pair in pairs):
        entrants[rival] = "rival", 1

    def to_beat(score: Score, pair: Pair) -> Any:
        """The benchmark's loss on the model's days, to which every entrant is held."""
        absent = np.isnan(losses.of(score, pair.actual, pair.model))
        return np.where(absent, np.nan, losses.of(score, pair.actual, pair.benchmark))

    def saving(score: Score, side: str, multiple: float) -> Evidence:
        def daily(pair: Pair) -> tuple[Any, Any]:
            base, loss = to_beat(score, pair), losses.of(score, pair.actual, getattr(pair, side), multiple)
            return 100 * (base - loss), base if score.relative else days

        found = bootstrap.evidence(score.name, map(daily, pairs))
        return replace(found, ceiling=100) if score.relative else found

    def guarded(score: Score) -> Evidence:
        others = {name: saving(score, *entrant) for name, entrant in entrants.items()}
        found = replace(saving(score, "model", 1), guards=others)
        if not score.relative:
            return replace(found, unit=f"Fall in mean {score.name}, times 100")
        base = to_beat(score, pairs[0])
        largest = losses.dates[np.nanargmax(base)], float(np.nanmax(base) / np.nansum(base))
        return replace(found, largest_day=largest, unit=f"Per cent of {score.name} saved")

    return [guarded(score) for score in scores]
