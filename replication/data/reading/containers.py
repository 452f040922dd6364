"""A file's bytes: unpacked by content, whatever the extension; within the limits; and their encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from replication._support.wording import listing, quoted
from replication.data.reading.names import key, role
from replication.errors import InputError

MAX_ROWS = 10_000_000
MAX_BYTES = 2_000_000_000
BLOCK = 1 << 22
DEEPEST_NESTING = 3

Opener = Callable[[], AbstractContextManager[IO[bytes]]]
COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
# What unpacking a broken file raises. The last is for a zip's unknown compression.
DAMAGE = (EOFError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, NotImplementedError)
CODE_PAGES = "cp1252 cp1250 cp1251 cp1254 gb18030 cp950 cp932 euc_jp cp949 koi8-r cp866 mac-roman"
GUESSES = 5
# Kinds of character that a wrong code page makes: controls, stray accents, fractions and other symbols.
DEBRIS = {"Cc", "Co", "Cn", "Sk", "So", "No"}


def check_size(*, rows: int = 0, size: int = 0) -> None:
    """Refuse a table past the limits."""
    if rows > MAX_ROWS or size > MAX_BYTES:
        raise InputError(
            f"too large: the limit is {MAX_ROWS:,} rows (19 years of minute bars) and "
            f"{MAX_BYTES / 1e9:g} GB unpacked; keep fewer years or use five-minute bars"
        )


def check_stream(opener: Opener, *, lines: bool = True) -> int:
    """Count the line ends without keeping the lines, and stop at the limit."""
    feeds = returns = size = 0
    with opener() as stream:
        while block := stream.read(BLOCK):
            feeds, size = feeds + block.count(b"\n"), size + len(block)
            returns += 0 if feeds else block.count(b"\r")
            check_size(rows=max(feeds, returns) - 1 if lines else 0, size=size)
    return feeds or returns


def unpack(path: Path, member: str | None) -> tuple[str, Opener]:
    """The kind of table in a file (text, parquet, xlsx or xls) and a way to open its bytes."""
    if path.is_dir():
        raise InputError("this is a folder; name one price file")
    if not path.exists():
        raise InputError("no such file")
    if path.is_file():
        check_size(size=path.stat().st_size)
        return _identify(lambda: path.open("rb"), member, 0)
    with path.open("rb") as pipe:  # can be read only once
        content = pipe.read(MAX_BYTES + 1)
    check_size(size=len(content))
    return _identify(lambda: io.BytesIO(content), member, 0)


def _identify(opener: Opener, member: str | None, depth: int) -> tuple[str, Opener]:
    if depth > DEEPEST_NESTING:
        raise InputError("archives are nested too deeply; unpack the file first")
    with opener() as stream:
        magic = stream.read(8)
    if not magic:
        raise InputError("the file is empty")
    for mark, decompress in COMPRESSIONS.items():
        if magic.startswith(mark):
            return _identify(partial(_inside, opener, decompress), member, depth + 1)
    if magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _from_zip(opener, member, depth)
    kind = "parquet" if magic.startswith(b"PAR1") else "xls" if magic.startswith(b"\xd0\xcf\x11") else "text"
    if kind != "text" and depth:
        check_stream(opener, lines=False)
    return kind, opener


@contextmanager
def _inside(opener: Opener, wrap: Callable[[IO[bytes]], Any]) -> Iterator[IO[bytes]]:
    """A stream inside another."""
    with opener() as outer, wrap(outer) as inner:
        yield inner


def _from_zip(opener: Opener, member: str | None, depth: int) -> tuple[str, Opener]:
    with opener() as stream, zipfile.ZipFile(stream) as archive:
        entries = {entry.filename: entry for entry in archive.infolist() if not entry.is_dir()}
    if "xl/workbook.xml" in entries:
        check_size(size=sum(entry.file_size for entry in entries.values()))
        return "xlsx", opener
    if {"xl/workbook.bin", "content.xml", "Index/Document.iwa"} & set(entries):
        raise InputError("this kind of workbook cannot be read; save it as .xlsx or CSV")
    names = [name for name in entries if not _packaging(name)]
    chosen = [name for name in names if member in (name, PurePosixPath(name).name)] or names
    if not chosen:
        raise InputError("the archive holds no price file")
    if len(chosen) > 1:
        missing = f"has no file {quoted(member)}; it " if member else ""
        raise InputError(f"the archive {missing}holds {listing(chosen)}; choose one with --sheet NAME")
    entry = entries[chosen[0]]
    if entry.flag_bits & 1:
        raise InputError("the archive needs a password; unpack it first")
    check_size(size=entry.file_size)

    def unzip(outer: IO[bytes]) -> IO[bytes]:
        return zipfile.ZipFile(outer).open(entry)

    return _identify(partial(_inside, opener, unzip), member, depth + 1)


def _packaging(name: str) -> bool:
    """Whether an archive's member is a note or a system file."""
    file = PurePosixPath(name.lower())
    note = file.suffix in {".checksum", ".md", ".pdf", ".json", ".html", ".ini", ".db"}
    return note or "__macosx" in file.parts or file.name.startswith((".", "readme", "license", "licence"))


def check_encoding(name: str) -> str:
    """Python's name for an encoding of text."""
    try:
        b"0000".decode(name, "replace")
    except (LookupError, ValueError):
        advice = "give --encoding a name like utf-8, cp949, gbk or cp1251"
        raise InputError(f"unknown encoding {quoted(name)}; {advice}") from None
    return codecs.lookup(name).name


def detect(head: bytes, expected: Iterable[str] = ()) -> str:
    """The encoding of a file that starts with ``head``, and may hold the ``expected`` names."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = head[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and start.count(0) < 1.2 * len(zeros):
            return encoding
    if b"\0" in start or start.startswith(b"%PDF"):
        raise InputError("this is not a CSV, gzip, zip, Excel or Parquet file")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head, {key(name) for name in expected} - {""})
    return "utf-8"


def _code_page(head: bytes, expected: set[str]) -> str:
    """The library's guess, unless the words make more sense in another code page: a header is short."""
    import chardet

    lines = [line for line in head[:50_000].splitlines() if not line.isascii()][:100]
    found = (cell for line in lines for cell in re.findall(rb"[^,;\t]+", line) if not cell.isascii())
    words = b",".join(dict.fromkeys(found))[:4000]

    def sense(page: str) -> tuple[int, bool]:
        decoded = words.decode(page, "replace")
        whole = [name for name in decoded.split(",") if "\ufffd" not in name]
        names = [name for name in whole if not re.fullmatch("[a-z]", key(name))]
        known = sum(10 * (key(name) in expected) + bool(role(name)[0]) for name in names)
        return known, not DEBRIS & {unicodedata.category(each) for each in decoded if not each.isascii()}

    guesses = [guess["encoding"] for guess in chardet.detect_all(words, ignore_threshold=True)[:GUESSES]]
    # A guess of UTF-16 or EBCDIC would garble the digits too.
    usable = [guess for guess in guesses if guess and b"0,".decode(guess, "replace") == "0,"]
    return max([*usable, *CODE_PAGES.split()], key=sense)
