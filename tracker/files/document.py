"""Turns a file, however it was saved, into clean text. Every reader starts from here."""

import codecs
import gzip
import io
import os
import re
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from tracker.errors import TrackerError
from tracker.text import COLOUR_CODE

MAX_BYTES = 200_000_000
MAX_LINES = 4_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_GZIP_RATIO = 200  # Catalogues shrink to a thirtieth at best, and floods to a thousandth.
_ANY_RATIO_BYTES = 20_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNREAD = {
    b"\x1f\x9d": "a .Z file, made by compress: unpack it first, with gzip -d or uncompress",
    b"\xfd7zXZ\0": "an .xz file: unpack it first, with xz -d",
    b"\x28\xb5\x2f\xfd": "a .zst file: unpack it first, with zstd -d",
    b"7z\xbc\xaf": "a .7z archive: unpack it first",
    b"%PDF-": "a PDF: copy its text into a plain file",
    **{b"BZh%d1AY" % k: "a .bz2 file: unpack it first, with bzip2 -d" for k in range(1, 10)},
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?:iso|windows|cp|latin)[\w-]+)""", re.I)
_ODD_SPACES = "\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_PLAIN_FOR_ODD = {
    **dict.fromkeys(_ODD_SPACES, " "),
    **dict.fromkeys("\xad\u200b\u200e\u200f\u2060\ufeff", ""),
    **dict.fromkeys("\x85\u2028\u2029", "\n"),
    "\N{MINUS SIGN}": "-",
}
_DOUBLED_RETURNS = re.compile("(?<!\r)\r++\n")


@dataclass(frozen=True)
class Rejected:
    """A bad record. A reader yields one and goes on to the next record."""

    line: int | None
    reason: str


@dataclass(frozen=True)
class Document:
    """Text with `\\n` line ends and plain spaces. `notes` are warnings about its decoding."""

    name: str
    text: str
    ignore_checksum: bool = False
    notes: tuple[str, ...] = ()

    @cached_property
    def lines(self) -> list[str]:
        """The text, split into lines. Raises TrackerError if one is too long to take apart."""
        lines = self.text.split("\n")
        if len(longest := max(lines, key=len)) > MAX_LINE_CHARACTERS:
            raise TrackerError(
                f"line {lines.index(longest) + 1} is over the limit of "
                f"{MAX_LINE_CHARACTERS:,} characters"
            )
        return lines

    @property
    def head(self) -> str:
        """Enough of the start to recognise a format by."""
        return self.text[:65536]


def load_document(
    path: str | os.PathLike[str], ignore_checksum: bool = False, encoding: str | None = None
) -> Document:
    """Read a file, plain or gzipped, into clean text.

    Without an `encoding`, it is taken from a byte-order mark, or else is UTF-8 or, with a note,
    Windows-1252. `ignore_checksum` is passed on to the reader of TLEs. Raises TrackerError if the
    file cannot be read or is over the limits.
    """
    try:
        with Path(path).open("rb") as stream:
            if os.fstat(stream.fileno()).st_size > MAX_BYTES:
                raise _too_large(str(path))
            return stream_document(stream, str(path), ignore_checksum, encoding)
    except OSError as error:
        raise TrackerError(f"cannot read {path}: {error.strerror or error}") from None


def stream_document(
    stream: BinaryIO, name: str, ignore_checksum: bool = False, encoding: str | None = None
) -> Document:
    """Do as `load_document` for an open binary stream, which messages call `name`."""
    data = stream.read(MAX_BYTES + 1)
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
        data = _unzipped(data, name)
    if len(data) > MAX_BYTES:
        raise _too_large(name)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise TrackerError(f"{name} is an archive or a workbook: unpack it, or save it as CSV")
    for start, what in _UNREAD.items():
        if data.startswith(start):
            raise TrackerError(f"{name} is {what}")

    text, notes = _decode(data, name, encoding)
    del data
    _limit_lines(text, name)  # Also before cleaning, which takes memory for each line.
    text = _DOUBLED_RETURNS.sub("\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x1a\x00")
    if "\x1b" in text:
        text = COLOUR_CODE.sub("", text, count=MAX_LINES)
    if not text.isascii():
        for odd, plain in _PLAIN_FOR_ODD.items():
            text = text.replace(odd, plain)
    _limit_lines(text, name)
    return Document(name, text, ignore_checksum, notes)


def _unzipped(data: bytes, name: str) -> bytes:
    most_bytes = min(max(MAX_GZIP_RATIO * len(data), _ANY_RATIO_BYTES), MAX_BYTES)
    try:
        unzipped = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most_bytes + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise TrackerError(f"{name} is a damaged gzip file: {error}") from None
    if most_bytes < len(unzipped) <= MAX_BYTES:
        raise TrackerError(
            f"{name} unzips to over the limit of {MAX_GZIP_RATIO} times its size: "
            "if it is sound, unzip it first"
        )
    return unzipped


def _limit_lines(text: str, name: str) -> None:
    if max(text.count("\n"), text.count("\r") // 2) > MAX_LINES:  # Some lines end in two returns.
        raise TrackerError(f"{name} is over the limit of {MAX_LINES:,} lines: split it")


def _too_large(name: str) -> TrackerError:
    return TrackerError(f"{name} is over the limit of {MAX_BYTES // 10**6} MB: split it")


def _decode(data: bytes, name: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    encoding = encoding or _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8"), ()
    except LookupError:
        raise TrackerError(f"{name}: unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise TrackerError(f"{name}:{line}: this is not {encoding} text") from None
        note = f"{name}:{line}: not UTF-8, so read as Windows-1252; see `encoding`"
        return _as_windows_1252(data), (note,)
    except UnicodeError:
        raise TrackerError(f"{name}: this is not {encoding} text") from None


def _as_windows_1252(data: bytes) -> str:
    """Decode as Windows-1252. In a file that is mostly UTF-8, only the stray bytes are."""
    sound = data.decode(errors="ignore")
    if len(sound) - len(sound.encode("ascii", "ignore")) < len(data) - len(sound.encode()):
        return data.decode("cp1252", errors="replace")
    strays = {0xDC00 + k: bytes([k]).decode("cp1252", errors="replace") for k in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(strays)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: ASCII has a zero in every other byte.
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    declared = _DECLARED.match(data[:200])
    return declared[1].decode() if declared else None
