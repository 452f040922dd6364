"""Locating a study by its name or its folder, and an error within it."""

import importlib.util
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from replication import studies
from replication._support import fingerprint
from replication.audit.design import Settings
from replication.audit.study import Study
from replication.audit.verdicts import tolerances_with
from replication.data.source import Source
from replication.errors import BuildError, InputError

USERS = "user_studies"  # the package under which a user's folder is imported


class Paper:
    """A study's module. It has a ``STUDY``, or only a ``run(source)`` whose result has a ``ledger``."""

    def __init__(self, name: str, module: ModuleType, folder: Path | None = None) -> None:
        study: Study | None = getattr(module, "STUDY", None)
        self.name, self.module, self.folder, self.study = name, module, folder, study
        self.title = studies.about(module).title
        self.series = study.series if study else studies.about(module).series
        self.files = study.files if study else ()
        self.findings = study.findings if study else ()
        self.tolerances = tolerances_with(study.tolerances if study else {})

    def design(self, source: Source) -> Settings:
        """The default design on these prices. A study without a ``STUDY`` has no settings."""
        return self.study.default_design(source) if self.study else Settings()

    def run(self, source: Source, design: Settings) -> Any:
        return self.study.run(source, design) if self.study else self.module.run(source)


@contextmanager
def blaming(folder: Path | None) -> Iterator[None]:
    """Report an error in a user's study as one line, at the last place in their own files."""
    try:
        yield
    except Exception as error:
        if folder is None or isinstance(error, InputError | BuildError):
            raise
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        places += [(error.filename or "", error.lineno)] if isinstance(error, SyntaxError) else []
        own = [f"{file}, line {line}" for file, line in places if Path(file).is_relative_to(folder)]
        cause = " ".join(str(error.args[0] if isinstance(error, KeyError) else error).split())
        raise InputError(f"{own[-1] if own else folder}: {type(error).__name__}: {cause}") from error


def _imported(folder: Path) -> ModuleType:
    """The folder as a package, read afresh so that an edit takes effect within one process."""
    name = f"{USERS}." + re.sub(r"\W", "_", folder.name)
    for stale in [each for each in sys.modules if f"{each}.".startswith(f"{name}.")]:
        del sys.modules[stale]
    fingerprint.forget()
    importlib.invalidate_caches()
    sys.modules.setdefault(USERS, ModuleType(USERS))
    spec: Any = importlib.util.spec_from_file_location(name, folder / "__init__.py")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        spec.loader.exec_module(module)
    finally:
        sys.dont_write_bytecode = before
    return module


def find(study: str | Path) -> Paper:
    """One of the book's studies by its name, or a user's by the path of its folder."""
    if isinstance(study, str) and study in studies.NAMES:
        return Paper(study, studies.study(study))
    folder = Path(study).expanduser().resolve()
    if not (folder / "__init__.py").is_file():
        if folder.is_dir():
            raise InputError(
                f"{study} has no __init__.py; `replicate new FOLDER` writes a study to start from"
            )
        raise InputError(
            f"no study is called {str(study)!r}; choose from {', '.join(studies.NAMES)}, "
            "or give the folder of a study of your own"
        )
    with blaming(folder):
        paper = Paper(folder.name, _imported(folder), folder)
    if not paper.study and not callable(getattr(paper.module, "run", None)):
        raise InputError(f"{folder / '__init__.py'} defines neither STUDY nor run(source)")
    return paper
