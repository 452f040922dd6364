"""The one shape of a study, and the runner that computes any study under any design."""

import ast
import copy
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from replication._support.cache import content_digest, remembered
from replication._support.fingerprint import folder_digest
from replication._support.progress import track
from replication.audit.design import Reading, Settings, describe
from replication.audit.findings import Finding, Findings, ask
from replication.audit.ledger import Claim, Ledger, standing
from replication.data.source import Source

ON_SIMULATED_PRICES = 3  # readings; the rest are left undecided, since simulated prices judge no paper


class Effect(NamedTuple):
    """A study's headline effect, with a confidence interval if it has one."""

    value: float
    low: float = float("nan")
    high: float = float("nan")


@dataclass(frozen=True)
class Readings:
    """What a study finds under each reading.

    Attributes:
        ledger: The study's ledger, with ``support`` and ``turns_on`` filled.
        verdicts: A row for each claim and a column for each reading: ``holds``, ``fails``, or empty where
            the reading cannot decide it.
        values: The number that decided each of those.
        readings: A row for each reading: the ``settings`` it changes, ``why`` it is defensible, the
            ``shortcut`` it took, whether it ``judges_only``, and the headline effect's ``value``, ``low``
            and ``high``.
        effect: What the headline effect is.
    """

    ledger: pd.DataFrame
    verdicts: pd.DataFrame
    values: pd.DataFrame
    readings: pd.DataFrame
    effect: str

    @property
    def standing(self) -> pd.Series:
        """For each claim, ``holds`` or ``fails`` if it does so under every reading, else ``depends``."""
        return standing(self.ledger[self.ledger["table"] == "claim"].set_index("row"))


@cache
def _first_arguments(source: str) -> dict[str, str]:
    """For each text that opens a call in a module, the first function that makes such a call."""
    found: dict[str, str] = {}
    for function in ast.parse(source).body:
        if isinstance(function, ast.FunctionDef):
            for call in ast.walk(function):
                first = call.args[0] if isinstance(call, ast.Call) and call.args else None
                if isinstance(first, ast.Constant) and isinstance(first.value, str):
                    found.setdefault(first.value, function.name)
    return found


def _naming(decide: Callable[..., Any]) -> dict[str, str]:
    """For each claim's key, the function that names it in a study's files of claims."""
    package = decide.__module__.rpartition(".")[0]
    found: dict[str, str] = {}
    for name, module in sorted(sys.modules.items(), reverse=True):
        beside = name == decide.__module__ or (name.startswith(f"{package}.") and "claims" in name)
        if beside and (file := vars(module).get("__file__") or "").endswith(".py"):
            functions = _first_arguments(Path(file).read_text(encoding="utf-8"))
            found |= {key: f"{name}:{function}" for key, function in functions.items()}
    return found


def _turns_on(verdicts: pd.Series, readings: list[Reading], control: str) -> str:
    """The settings that flip a claim. A slow reading is compared with the shortcut that it took."""
    alone: list[str] = []
    jointly: list[list[str]] = []
    for reading in readings:
        against = verdicts[control] if reading.slow and control else verdicts.iloc[0]
        if verdicts[reading.name] not in ("", against or verdicts.iloc[0]):
            if len(reading.changes) == 1:
                alone += reading.changes
            else:
                jointly.append(list(reading.changes))
    together = [" + ".join(names) for names in jointly if not set(names) & set(alone)]
    return ", ".join(dict.fromkeys(alone + together))


class Outcome:
    """The base of a study's ``Results``, to which :meth:`Study.run` attaches the ``design`` and the ledger.

    Make costly attributes ``functools.cached_property``: a reading then pays only for what its claims read.

    Attributes:
        design: The settings of this run.
        loaded: The prices as the study's ``load`` gave them.
        origin: Where they came from. A finding loads later days and other markets from it.
    """

    design: Any
    loaded: Any
    origin: Source
    _study: "Study"

    def under(self, design: Any = None, **changes: Any) -> Self:
        """The same prices under another ``design``, or under this one with ``changes``."""
        design = (design or self.design).changed(**changes)
        moved = [name for name in design.settings() if getattr(design, name) != getattr(self.design, name)]
        same = all(design.settings()[name].judges_only for name in moved)
        found = self if same else self._study.compute(self.loaded, design)
        return self._study.attach(found, self.origin, self.loaded, design)

    def on(self, prices: Any) -> Self:
        """The same design on altered ``prices``, which have the form of ``loaded``."""
        return self._study.attach(self._study.compute(prices, self.design), self.origin, prices, self.design)

    def _filled(self) -> Ledger:
        study = self._study
        ledger = Ledger(study.name, study.published, self.origin.label(study.data), study.tolerances)
        study.fill(ledger, self)
        return ledger

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """The ledger's numbers alone, with no causes and no claims, which is all that an experiment needs."""
        return self._filled().frame()

    @cached_property
    def claims(self) -> list[Claim]:
        """The paper's lesser claims, decided."""
        return list(self._study.decide(self))

    def _decided(self) -> Ledger:
        ledger, claims, decide = self._filled(), self.claims, self._study.decide
        functions = _naming(decide)
        for claim in claims:
            ledger.claim(*claim, by=functions.get(claim.key, decide))
        return ledger

    @property
    def unexplained(self) -> pd.DataFrame:
        """The ledger without its causes, whose experiments can cost more than the study."""
        return self._decided().frame()

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """A row for each published number and each finding. :meth:`readings` adds their ``support``."""
        study, source, ledger = self._study, self.origin, self._decided()
        # The causes were established under one design, on the book's prices.
        if study.explain and self.design == study.design() and source.is_books:
            study.explain(ledger, self)
        return ledger.frame()

    def findings(self) -> Findings:
        """The paper's main findings, each asked the four questions."""
        study = self._study
        found = replace(ask(self, study.name, study.findings, study.words), claim=study.claim)
        # The sentences were written for one design, on the book's prices.
        if study.summarise and self.design == study.design() and self.origin.is_books:
            return replace(found, summary=study.summarise(found))
        return found

    def _read_as(self, reading: Reading, key: tuple[str, str]) -> tuple[dict[str, Any], tuple[float, ...]]:
        """One reading's claims and headline effect. A later page or command finds them in the cache."""
        study, shortcut = self._study, self.design.shortcut if reading.slow else {}
        design = self.design.changed(**{**shortcut, **reading.changes})

        def decide() -> tuple[dict[str, Any], tuple[float, ...]]:
            found = self.under(design) if reading.changes else self
            claims = {claim.key: (bool(claim.holds), float(claim.value)) for claim in found.claims}
            return claims, tuple(map(float, study.headline(found))) if study.headline else (np.nan,) * 3

        return remembered(f"readings.{study.name}", (*key, repr(design)), decide)

    def readings(self) -> Readings:
        """Every claim under every reading of this design."""
        study, readings, settings = self._study, self.design.readings(), self.design.settings()
        key = folder_digest(Path(inspect.getfile(study.decide)).parent), content_digest(self.loaded)
        control = describe(self.design.shortcut) if any(reading.slow for reading in readings) else ""
        rows = {}
        for name, changes, why, slow in readings:
            judges_only = bool(changes) and all(settings[each].judges_only for each in changes)
            rows[name] = [", ".join(changes), why, control if slow else "", judges_only, *[np.nan] * 3]
        columns = ["settings", "why", "shortcut", "judges_only", *Effect._fields]
        table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("reading")

        ledger = self.ledger.copy()
        is_claim = ledger["table"] == "claim"
        keys = list(ledger.loc[is_claim, "row"])
        verdicts, values = pd.DataFrame("", keys, list(rows)), pd.DataFrame(np.nan, keys, list(rows))
        chosen = readings[:ON_SIMULATED_PRICES] if self.origin.simulated else readings
        for reading in track(chosen, f"Readings of {study.name}"):
            claims, headline = self._read_as(reading, key)
            table.loc[reading.name, list(Effect._fields)] = headline
            for claim in claims.keys() & set(keys):
                verdicts.loc[claim, reading.name] = "holds" if claims[claim][0] else "fails"
                values.loc[claim, reading.name] = claims[claim][1]
        lines = [line for _, line in verdicts.iterrows()]
        ledger.loc[is_claim, "support"] = [f"{sum(line == 'holds')}/{sum(line != '')}" for line in lines]
        ledger.loc[is_claim, "turns_on"] = [_turns_on(line, readings, control) for line in lines]
        return Readings(ledger, verdicts, values, table, study.effect)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A paper, as the functions that replicate it.

    Attributes:
        name: The ledger's ``study``.
        title: The paper, as ``Smith (2030)``.
        design: The study's ``Design`` class, whose defaults are our reconstruction of the paper.
        published: The file or files of printed numbers.
        load: ``load(source)`` gives the prices, before any setting has touched them.
        compute: ``compute(prices, design)`` gives the results, an :class:`Outcome`.
        fill: ``fill(ledger, results)`` enters every printed number.
        decide: ``decide(results)`` gives each :class:`Claim`. The ledger links a claim to the function that
            names its key, in this module or in one beside it that has ``claims`` in its name.
        explain: ``explain(ledger, results)`` gives the causes of the numbers that differ.
        findings: The paper's main findings, the chief one first.
        claim: What the paper claims, in one or two plain sentences that begin "It claims".
        summarise: ``summarise(found)`` gives our answer from the :class:`Findings`, beginning "We find".
        words: Plain words for the names of settings and for their values, in the findings' tables and plots.
        headline: ``headline(results)`` gives the :class:`Effect` of the specification curve.
        effect: What that effect is, in a few words and with its unit.
        null: Its value if there is no effect: 0 for a difference, 1 for a ratio.
        tolerances: How near a number of each kind must be to count as close, where not as in the book:
            a share of the printed value, such as ``{"estimate": 0.01}``, or a distance for a ``p-value``.
        subject: The asset and the data, in a few words.
        link: Where the paper can be read.
        series: The catalogue's series that ``load`` reads.
        further_series: Those that only the findings read: later days and other markets.
        data: ``original`` or ``stand-in``.
        descriptive: The tables that describe the sample. By these an audit tells whether a user's file holds
            the paper's asset, and so whether its numbers may be scored against the printed ones. Without
            them, it correlates the file's daily returns with those of the one entry of ``series``.
        adapt: ``adapt(source)`` gives the settings that differ by default on a user's or simulated prices.
    """

    name: str
    title: str
    design: type[Settings]
    published: Path | tuple[Path, ...]
    load: Callable[[Source], Any]
    compute: Callable[[Any, Any], Any]
    fill: Callable[[Ledger, Any], None]
    decide: Callable[[Any], Iterable[Claim]]
    explain: Callable[[Ledger, Any], None] | None = None
    findings: Sequence[Finding] = ()
    claim: str = ""
    summarise: Callable[[Findings], str] | None = None
    words: Mapping[str, str] = field(default_factory=dict)
    headline: Callable[[Any], Effect] | None = None
    effect: str = ""
    null: float = 0.0
    tolerances: Mapping[str, float] = field(default_factory=dict)
    subject: str = ""
    link: str = ""
    series: tuple[str, ...] = ()
    further_series: tuple[str, ...] = ()
    data: str = "original"
    descriptive: tuple[str, ...] = ()
    adapt: Callable[[Source], Mapping[str, Any]] = field(default=lambda source: {})

    @property
    def files(self) -> tuple[Path, ...]:
        """The files of printed numbers."""
        return (Path(self.published),) if isinstance(self.published, str | Path) else tuple(self.published)

    def default_design(self, source: Source) -> Any:
        """The design that the study runs on these prices unless told otherwise."""
        return self.design().changed(**self.adapt(source))

    def run(self, source: Source | None = None, design: Any = None, **changes: Any) -> Any:
        """The study's results on ``source``, under ``design`` or the default one, with ``changes``."""
        source = source or Source()
        design = (design or self.default_design(source)).changed(**changes)
        prices = self.load(source)
        return self.attach(self.compute(prices, design), source, prices, design)

    def attach(self, results: Any, source: Source, prices: Any, design: Settings) -> Any:
        """A copy of ``results`` that knows where it came from, and so can make its ledger."""
        results = copy.copy(results)
        for stale in ("numbers", "claims", "ledger"):
            vars(results).pop(stale, None)
        vars(results).update(design=design, loaded=prices, origin=source, _study=self)
        return results
