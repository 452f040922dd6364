"""The data folder as one zip file, for machines with no network. It holds each series' file as stored."""

import math
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from replication._support.storage import atomic, data_folder
from replication.data import store
from replication.data.catalogue import CATALOGUE, Entry
from replication.errors import InputError

MARK = b"replicate data export, format 1"
LARGEST = 500_000_000  # bytes of one series, unpacked; the largest is about 60 MB


class _NoBetter(Exception):
    """Stops an unpacked series from taking the place of one that is as good."""


def _entries() -> dict[str, Entry]:
    return {entry.filename: entry for entry in CATALOGUE.values() if entry.vendor != "packaged"}


def _is_export(path: Path) -> bool:
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return False
    with zipfile.ZipFile(path) as archive:
        return archive.comment == MARK


def export_series(path: Path) -> dict[str, str]:
    """Write each usable series of the data folder to the zip file ``path``, and say what became of each."""
    if path.exists() and not _is_export(path):
        raise InputError(f"{path} exists and is not an earlier export; name another file")
    own = [entry for entry in _entries().values() if store.location(entry) == store.in_folder(entry)]
    states = {entry: store.inspect(entry)[0] for entry in own}
    usable = [entry for entry in own if states[entry] in store.USABLE]
    if not usable:
        raise InputError(f"{data_folder()} holds no series to export; run `replicate data fetch` first")
    with (
        atomic(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        archive.comment = MARK
        for entry in usable:
            archive.write(store.location(entry), entry.filename)
    return {entry.name: f"{'packed' if entry in usable else 'left out'} ({states[entry]})" for entry in own}


def _faults(entry: Entry, path: Path) -> tuple[int, str]:
    """In how many months a file differs from the book's copy, and which. Raises if it is not usable."""
    frame = store.parse(entry, path)
    if store.digest(frame) == entry.digest:
        return 0, ""
    if gap := store.shortfall(entry, frame):
        raise InputError(f"it {gap}")
    return len(store.differing_months(entry, frame)), store.where_it_differs(entry, frame)


def _take(entry: Entry, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> str:
    if member.file_size > LARGEST:
        raise InputError(f"it would unpack to {member.file_size / 1e6:,.0f} MB, far more than the series")
    path, state = store.in_folder(entry), store.inspect(entry)[0]
    stored = len(store.differing_months(entry, store.read(entry))) if state in store.USABLE else math.inf
    try:
        with atomic(path) as scratch:
            with archive.open(member) as packed, scratch.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            count, months = _faults(entry, scratch)
            if count >= stored and (count or path.exists()):  # nor may it hide a better shipped copy
                raise _NoBetter
            if state == "unreadable":
                store.set_aside(entry)
    except _NoBetter:
        return f"kept the stored copy ({state}), which is at least as near to the book's"
    return f"imported; it differs in {months} from the book's copy" if count else "imported and verified"


def import_series(path: Path) -> Iterator[tuple[str, str, bool]]:
    """Store each series of ``path`` that differs from the book's in fewer months than the stored copy does.

    Yields each member's name, what became of it, and whether it was sound. Only the catalogue's files are
    written, and only in the data folder.
    """
    if not path.is_file() or not zipfile.is_zipfile(path):
        cause = "is not a whole zip file" if path.is_file() else "is not a file"
        raise InputError(f"{path} {cause}; make one with `replicate data export`")
    entries = _entries()
    with zipfile.ZipFile(path) as archive:
        members = [(PurePosixPath(each.filename), each) for each in archive.infolist() if not each.is_dir()]
        if not any(place.name in entries for place, _ in members):
            raise InputError(f"{path} holds none of the book's series; make one with `replicate data export`")
        for place, member in members:
            if place.name not in entries or place.is_absolute() or ".." in place.parts:
                yield repr(member.filename), "passed over: not a file of the catalogue", True
                continue
            entry = entries[place.name]
            try:
                yield entry.name, _take(entry, archive, member), True
            except (InputError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
                yield entry.name, f"refused: {error}", False
