"""A study's settings: who fixed each one, which other values are defensible, and the readings they make."""

import dataclasses
import itertools
import math
import random
import re
from collections.abc import Iterable, Mapping
from configparser import ConfigParser
from dataclasses import dataclass, field
from datetime import date
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from replication.errors import InputError

BOOK = "as published"  # the first reading's name in released tables; pages call it our reconstruction
LONGEST_RANGE = 10_000
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def as_text(value: Any) -> str:
    """``value`` as ``--set`` takes it. A long, evenly spaced tuple is ``first:last:step``."""
    if isinstance(value, tuple | list):
        numeric = len(value) > 5 and all(isinstance(part, Real) for part in value)
        if numeric and np.allclose(np.diff(value), step := round(value[1] - value[0], 10)) and step > 0:
            return ":".join(map(as_text, (value[0], value[-1], step)))
        return ",".join(map(as_text, value))
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _single(given: Any, examples: list[Any]) -> Any:
    text = as_text(given).strip()
    if any(isinstance(example, bool) for example in examples):
        return ConfigParser.BOOLEAN_STATES[text.lower()]
    numbers = [example for example in examples if isinstance(example, Real)]
    if not numbers:
        dated = any(isinstance(example, str) and _DATE.fullmatch(example) for example in examples)
        return date.fromisoformat(text).isoformat() if dated else text
    number = float(given)
    if not all(isinstance(example, Integral) for example in numbers):
        return number
    if not number.is_integer():
        raise ValueError(text)
    return int(number)


def _parsed(given: Any, known: list[Any]) -> Any:
    """``given``, a value or its text, in the form of the ``known`` values."""
    for value in known:
        if as_text(value).lower() == as_text(given).strip().lower():
            return value
    parts = [part for value in known if isinstance(value, tuple) for part in value]
    if not parts:
        return _single(given, known)
    if isinstance(given, str) and given.count(":") == 2:
        first, last, step = map(float, given.split(":"))
        if not step > 0 or not 0 <= (last - first) / step < LONGEST_RANGE:
            raise ValueError(given)
        given = np.arange(first, last + step / 2, step).round(10).tolist()
    items = given.strip("()[] ").split(",") if isinstance(given, str) else np.atleast_1d(given).tolist()
    return tuple(_single(item, parts) for item in items)


@dataclass(frozen=True)
class Setting:
    """What a design knows about one of its fields."""

    default: Any
    status: str
    why: str
    others: Mapping[Any, str] = field(default_factory=dict)
    choices: tuple[Any, ...] = ()
    between: tuple[Any, Any] | None = None
    judges_only: bool = False
    slow: bool = False

    @property
    def known(self) -> list[Any]:
        """Every value that is listed."""
        return list(dict.fromkeys([self.default, *self.others, *self.choices]))

    def allows(self, value: Any) -> bool:
        """Words must be listed. Numbers, and dates as text, must lie ``between`` the limits."""
        if isinstance(value, list):
            value = tuple(value)
        if value in self.known:
            return True
        parts = value if isinstance(value, tuple) else (value,)
        if self.between is None and not all(isinstance(part, int | float) for part in parts):
            return False
        low, high = self.between or (-math.inf, math.inf)
        try:
            return bool(parts) and all(
                low <= part <= high and part not in (math.inf, -math.inf) for part in parts
            )
        except TypeError:
            return False

    @property
    def offer(self) -> str:
        """The values that may be given, for a message."""
        listed = " | ".join(map(as_text, [True, False] if isinstance(self.default, bool) else self.known))
        if self.between:
            return f"{listed}, or values from {as_text(self.between[0])} to {as_text(self.between[1])}"
        return listed if isinstance(self.default, str | bool) else f"{listed}, or others of that form"


def _field(setting: Setting) -> Any:
    return field(default=setting.default, metadata={"setting": setting})


def stated(value: Any, where: str, *, choices: Iterable[Any] = (), between: Any = None) -> Any:
    """A setting that the paper states. A user may change it, but no reading does.

    Args:
        value: A number, a word, a truth value, ``None``, or a tuple of numbers.
        where: What the setting is, and where the paper gives it.
        choices: Other words that the study understands.
        between: The least and the greatest value that the study can run with.
    """
    return _field(Setting(value, "stated", where, choices=tuple(choices), between=between))


def inferred(
    value: Any,
    why: str,
    others: Mapping[Any, str],
    *,
    choices: Iterable[Any] = (),
    between: Any = None,
    slow: bool = False,
) -> Any:
    """A setting that we chose because it reproduces printed numbers.

    ``others`` maps each other defensible value to the reason for it, and each makes a reading. The readings
    of a ``slow`` setting also take the design's ``SHORTCUT``. The rest are as in :func:`stated`.
    """
    return _field(Setting(value, "inferred", why, dict(others), tuple(choices), between, slow=slow))


def left_open(
    value: Any,
    why: str,
    others: Mapping[Any, str],
    *,
    choices: Iterable[Any] = (),
    between: Any = None,
    slow: bool = False,
) -> Any:
    """A setting that the paper leaves open. The arguments are those of :func:`inferred`."""
    return _field(Setting(value, "open", why, dict(others), tuple(choices), between, slow=slow))


def threshold(value: Any, why: str, others: Mapping[Any, str], *, between: Any = None) -> Any:
    """An open setting that only the claims read, such as 90% for "almost all". Nothing is refitted for it."""
    return _field(Setting(value, "open", why, dict(others), between=between, judges_only=True))


class Reading(NamedTuple):
    """One defensible way to read a paper: the ``changes`` to the design, and the reason for them."""

    name: str
    changes: Mapping[str, Any]
    why: str
    slow: bool = False


def describe(changes: Mapping[str, Any]) -> str:
    """``start=250, ranks=past``."""
    return ", ".join(f"{name}={as_text(value)}" for name, value in changes.items())


@dataclass(frozen=True)
class Settings:
    """The base of a study's ``Design``: a frozen dataclass whose fields come from :func:`stated`,
    :func:`inferred`, :func:`left_open` and :func:`threshold`.

    ``COMBINATIONS`` lists readings that change several settings at once. ``SHORTCUT`` holds the changes,
    such as rarer refits, that make the slow readings affordable; it is also run alone, so that its own effect
    is not put down to the setting it accompanies.
    """

    COMBINATIONS: ClassVar[tuple[Reading, ...]] = ()
    SHORTCUT: ClassVar[Mapping[str, Any]] = {}

    def __post_init__(self) -> None:
        for name, setting in self.settings().items():
            if not setting.allows(value := getattr(self, name)):
                raise InputError(f"{name} cannot be {as_text(value)}; choose from {setting.offer}")

    @classmethod
    def settings(cls) -> dict[str, Setting]:
        """Each setting by name. A plain field counts as open, with no other value listed."""
        return {
            each.name: each.metadata.get("setting") or Setting(each.default, "open", "")
            for each in dataclasses.fields(cls)
        }

    def changed(self, **changes: Any) -> Self:
        """This design with some settings changed. A value may be given as text, as on the command line."""
        settings, values = self.settings(), {}
        for name, value in changes.items():
            if name not in settings:
                choices = f"choose from {', '.join(settings)}" if settings else "this study has none"
                raise InputError(f"no setting is called {name!r}; {choices}")
            try:
                values[name] = _parsed(value, settings[name].known)
            except (KeyError, TypeError, ValueError):
                raise InputError(f"{name} cannot be {value!r}; choose from {settings[name].offer}") from None
        return dataclasses.replace(self, **values)

    def readings(self) -> list[Reading]:
        """This design, each change of one inferred or open setting, and the named combinations."""
        found = [Reading(BOOK if self == type(self)() else "as set", {}, "The design that fills the ledger.")]
        for name, setting in self.settings().items():
            values = {setting.default: setting.why, **setting.others} if setting.others else {}
            found += [
                Reading(describe({name: value}), {name: value}, why, setting.slow)
                for value, why in values.items()
                if value != getattr(self, name)
            ]
        found += self.COMBINATIONS
        if self.shortcut and any(reading.slow for reading in found):
            why = "The shortcut that the slow readings take, on its own."
            found.append(Reading(describe(self.shortcut), self.shortcut, why))
        return list({reading.name: reading for reading in found}.values())

    def joint(self, *names: str, draws: int | None = None, **values: Iterable[Any]) -> list[dict[str, Any]]:
        """The joint readings: every combination of some settings, or so many seeded ``draws`` of them.

        A setting in ``names`` takes its default and its other defensible values, and one given as a keyword
        takes those ``values``. A setting that this design has changed keeps its value in every reading.
        """
        settings = self.settings()
        choices = {name: [settings[name].default, *settings[name].others] for name in names}
        choices |= {name: list(each) for name, each in values.items()}
        choices |= {name: [now] for name in choices if (now := getattr(self, name)) != settings[name].default}
        every = list(itertools.product(*choices.values()))
        if draws is not None and draws < len(every):
            every = [every[place] for place in sorted(random.Random(0).sample(range(len(every)), draws))]
        return [dict(zip(choices, each, strict=True)) for each in every]

    @property
    def shortcut(self) -> dict[str, Any]:
        """The part of ``SHORTCUT`` that applies: a setting that has been changed keeps its value."""
        defaults = {name: setting.default for name, setting in self.settings().items()}
        return {name: value for name, value in self.SHORTCUT.items() if getattr(self, name) == defaults[name]}

    def status(self, name: str, default: "Settings") -> str:
        """Who fixed a setting's value: the user, if it is not that of the ``default`` design."""
        status, before = self.settings()[name].status, getattr(default, name)
        if getattr(self, name) == before:
            return status
        return f"set by you; the {status} value is {as_text(before)}"

    def table(self) -> pd.DataFrame:
        """A row for each setting: its value, its status, its other defensible values, and the reasons."""
        rows = {
            name: [
                as_text(getattr(self, name)),
                setting.status,
                " | ".join(map(as_text, setting.others)),
                " ".join([setting.why, *(f"[{as_text(v)}] {why}" for v, why in setting.others.items())]),
            ]
            for name, setting in self.settings().items()
        }
        columns = ["value", "status", "alternatives", "why"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("setting")
