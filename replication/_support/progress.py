"""Progress for long runs, on standard error."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

T = TypeVar("T")
SECONDS_BETWEEN_LINES = 10


def track(items: Iterable[T], description: str, total: int | None = None) -> Iterator[T]:
    """Yield ``items`` with a bar on a terminal, a line now and then in a log, nothing in a notebook."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    # A worker thread leaves the terminal to the bar of the thread that waits for it.
    if "ipykernel" in sys.modules or threading.current_thread() is not threading.main_thread():
        yield from items
    elif sys.stderr.isatty():
        from rich.console import Console  # slow to import, and only a terminal needs it
        from rich.progress import track as bar

        yield from bar(items, description, total=total, console=Console(stderr=True), transient=True)
    else:
        last = time.monotonic()
        for done, item in enumerate(items, 1):
            yield item
            if time.monotonic() - last > SECONDS_BETWEEN_LINES:
                print(f"{description}: {done}" + (f" of {total}" if total else ""), file=sys.stderr)
                last = time.monotonic()
