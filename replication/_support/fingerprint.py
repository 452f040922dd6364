"""Digests of code, so that a cache entry lapses when anything it was computed with changes."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

from replication._support import forwarding
from replication._support.exports import homes

PACKAGE = Path(__file__).parents[1]
LIBRARIES = ("numpy", "scipy", "pandas", "numba", "arch", "statsmodels")
_IMPORT = re.compile(
    r"^\s*(?:from (replication[\w.]*) import (\([^)]*\)|.*)|import (replication[\w.]*))", re.M
)
_RELATIVE = re.compile(r"^\s*from \.", re.M)


def _file_of(module: str) -> Path | None:
    base = PACKAGE.joinpath(*module.split(".")[1:])
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


def _files_behind(module: str, name: str) -> set[Path]:
    """The files behind ``from module import name``. A lazy or a forwarded name leads to its own home."""
    file, moves = _file_of(module), forwarding.table().get(module, {})
    if moved := moves.get(name) or moves.get(forwarding.WHOLE):
        home, _, attribute = moved.partition(":")
        return _files_behind(home, attribute.partition(".")[0] or name)
    if file and file.name == "__init__.py" and (lazy := homes(file)):
        if name in lazy:
            return _files_behind(*lazy[name])
        file = None
    return {path for path in (file, _file_of(f"{module}.{name}")) if path}


@cache
def _read(path: Path) -> tuple[str, frozenset[Path]]:
    """A module's text and the package's modules that it imports."""
    text, files = path.read_text(encoding="utf-8"), set()
    for parent, members, plain in _IMPORT.findall(text):
        if plain:
            files |= {file} if (file := _file_of(plain)) else _files_behind(plain, "")
        for name in re.findall(r"\w+", members):
            files |= _files_behind(parent, name)
    if _RELATIVE.search(text):  # a study in a user's folder: any of its files may be meant
        files |= set(path.parent.rglob("*.py"))
    return text, frozenset(files)


@cache
def _libraries() -> str:
    return " ".join(version(name) for name in LIBRARIES)


@cache
def code_digest(path: Path) -> str:
    """Digest of a module, of all that it imports from this package, and of the numerical libraries."""
    seen: set[Path] = set()
    waiting = [path]
    while waiting:
        if (current := waiting.pop()) not in seen:
            seen.add(current)
            waiting.extend(_read(current)[1])
    texts = sorted(_read(file)[0] for file in seen)
    return hashlib.sha256("\0".join([_libraries(), *texts]).encode()).hexdigest()[:20]


def forget() -> None:
    """Read every module again, as a user's study may have been edited since."""
    _read.cache_clear()
    code_digest.cache_clear()


def folder_digest(folder: Path) -> str:
    """Digest of a study: its modules, all that they import, and its tables."""
    parts = [code_digest(path).encode() for path in sorted(folder.rglob("*.py"))]
    parts += [path.read_bytes() for path in sorted(folder.glob("*.csv"))]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:20]


@cache
def package_digest() -> str:
    """Digest of all the package's code and published numbers, and of the numerical libraries."""
    files = sorted(path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".csv"))
    # These differ between a wheel and a checkout: a wheel's book, and the code that no page imports.
    files = [path for path in files if path.relative_to(PACKAGE).parts[0] not in ("_sources", "_legacy")]
    content = b"\0".join([_libraries().encode(), *(path.read_bytes() for path in files)])
    return hashlib.sha256(content).hexdigest()[:20]
