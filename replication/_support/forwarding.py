"""Keeps the names of earlier releases importable after they have moved.

``moved.csv`` is the one table of them. A row forwards a module that is gone (``a.b,a.c``) or one name
(``a.b:x,a.c:y``), whose new place may be an attribute (``a.b:START,a.c:AS_PUBLISHED.start``).
"""

import csv
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any

WHOLE = ""


@cache
def table() -> dict[str, dict[str, str]]:
    """For each old module, the new place of each of its names. ``WHOLE`` stands for all the others."""
    moves: dict[str, dict[str, str]] = {}
    with Path(__file__).with_name("moved.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            module, _, name = row["old"].partition(":")
            moves.setdefault(module, {})[name] = row["new"]
    return moves


class _Namesake(ModuleType):
    """Importing a module hides any function of that name in its package, so the module stands in for it."""

    @property
    def __wrapped__(self) -> Any:
        return getattr(self, self.__name__.rpartition(".")[2])

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.__wrapped__(*args, **kwargs)


class _Loader:
    """Runs the module, if it still exists, and then has it look up the names that it lacks."""

    def __init__(self, real: Any, moves: dict[str, str]) -> None:
        self._real, self._moves = real, moves

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return None if self._real else _Namesake(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if self._real:
            self._real.exec_module(module)
        own = vars(module).get("__getattr__")

        def find(name: str) -> Any:
            if name in self._moves:
                home, _, path = self._moves[name].partition(":")
                return attrgetter(path)(import_module(home)) if path else import_module(home)
            if WHOLE in self._moves and not name.startswith("__"):
                return getattr(import_module(self._moves[WHOLE]), name)
            if own:
                return own(name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = find


class _Finder:
    def __init__(self) -> None:
        self._moves = table()
        self._folders = {old.rpartition(".")[0] for old in self._moves}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._moves and name not in self._folders:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        if name in self._moves:
            if spec is None or spec.loader is None:  # gone, or only a folder of stale bytecode
                spec = ModuleSpec(name, None)
            spec.loader = _Loader(spec.loader, self._moves[name])
        if spec and name in self._folders and spec.submodule_search_locations is None:
            spec.submodule_search_locations = []  # no longer a folder, but it still leads to its old modules
        return spec


def install() -> None:
    """Forward the table's names from now on."""
    sys.meta_path.insert(0, _Finder())
