"""A disk cache for long computations, keyed on code, data and settings."""

import dataclasses
import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from filelock import FileLock

from replication._support.fingerprint import code_digest
from replication._support.storage import atomic, cache_folder

P = ParamSpec("P")
R = TypeVar("R")


def _content(value: Any) -> Any:
    """Reduce an argument to its content: pickles of equal pandas objects differ with their history."""
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        labels = list(value.columns) if isinstance(value, pd.DataFrame) else value.name
        rows = pd.util.hash_pandas_object(value).to_numpy()
        zone = getattr(value if isinstance(value, pd.Index) else value.index, "tz", None)
        return type(value).__name__, labels, str(zone), hashlib.sha256(rows.tobytes()).hexdigest()
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return type(value).__name__, _content(fields)
    if isinstance(value, dict):
        return [(_content(key), _content(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_content(item) for item in value]
    if isinstance(value, Path):
        return hashlib.sha256(value.read_bytes()).hexdigest() if value.is_file() else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    import joblib  # slow to import, and most keys do without it

    return joblib.hash(np.ascontiguousarray(value) if isinstance(value, np.ndarray) else value)


def content_digest(value: Any) -> str:
    """A digest of data or settings, equal for equal contents."""
    return hashlib.sha256(repr(_content(value)).encode()).hexdigest()[:32]


def remembered(name: str, key: Any, compute: Callable[[], R]) -> R:
    """The result stored under ``name`` and ``key``, or else that of ``compute``, which is then stored.

    An entry is written whole or not at all, so an interrupted run keeps what it finished, and two processes
    never compute the same entry.
    """
    path = cache_folder() / "results" / name / f"{content_digest(key)}.pickle"
    lock = FileLock(path.with_suffix(".lock"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except OSError:  # nowhere to write
        return compute()
    try:
        with suppress(Exception):  # absent or damaged: compute it again
            return pickle.loads(path.read_bytes())
        result = compute()
        with suppress(OSError), atomic(path) as scratch:
            scratch.write_bytes(pickle.dumps(result, pickle.HIGHEST_PROTOCOL))
        return result
    finally:
        lock.release()


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Keep each result of ``function`` on disk. Pass it the data itself, never a handle that loads data."""
    signature = inspect.signature(function)
    code = code_digest(Path(function.__code__.co_filename))

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        arguments = signature.bind(*args, **kwargs)
        arguments.apply_defaults()
        name = f"{function.__module__}.{function.__name__}"
        return remembered(name, (code, arguments.arguments), lambda: function(*args, **kwargs))

    return wrapper
