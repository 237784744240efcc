"""Reads orbits, stations and masks from a path, from text or from an open file."""

import io
import os
import warnings
from typing import IO, Any, TypeAlias

from tracker.api.inputs import wrong_type
from tracker.api.installed import installed
from tracker.errors import TrackerError
from tracker.feedback import collecting_warnings
from tracker.files.document import MAX_BYTES, Document, load_document, stream_document
from tracker.files.reading import Content, read_document, single_mask
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.site.mask import Mask
from tracker.sky.site.station import Station

Readable: TypeAlias = str | bytes | os.PathLike[str] | IO[str] | IO[bytes]


def read_elements(
    path: Readable,
    *,
    strict: bool = False,
    ignore_checksum: bool = False,
    encoding: str | None = None,
) -> list[Orbit]:
    """Read the orbits in a file of any known format, which is told from its content.

    `path` may also be an open file, or the text or the bytes themselves. A bad record is passed
    over with a Python warning, or raises TrackerError if `strict`. `ignore_checksum` accepts TLE
    lines whose checksum is wrong. `encoding` is for a file in a legacy code page.
    """
    return _read(_document(path, ignore_checksum, encoding), "orbits", strict)


def read_stations(
    path: Readable, *, strict: bool = False, encoding: str | None = None
) -> list[Station]:
    """Read the stations in a GeoJSON, CSV, .qth or SatNOGS file, or in its text.

    A bad record is passed over with a Python warning, or raises TrackerError if `strict`.
    `encoding` is for a file in a legacy code page.
    """
    return _read(_document(path, encoding=encoding), "stations", strict)


def read_mask(path: Readable) -> Mask:
    """Read a station's skyline from a file of any known format. A bad one raises TrackerError."""
    return single_mask(_document(path), installed().readers)


def _read(document: Document, content: Content, strict: bool) -> list[Any]:
    with collecting_warnings(logged=False) as doubts:
        reading = read_document(document, installed().readers, content)
    if strict:
        reading.require_clean()
    for message in [*doubts, *reading.messages()]:
        warnings.warn(message, stacklevel=3)
    return reading.records


def _document(source: Any, ignore_checksum: bool = False, encoding: str | None = None) -> Document:
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not _is_content(source)):
        return load_document(source, ignore_checksum, encoding)
    name, content = "the text", source
    if hasattr(source, "read"):
        name = str(getattr(source, "name", "the file"))
        try:
            content = source.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:  # It may be closed, or opened in a wrong encoding.
            raise TrackerError(f"cannot read {name}: {error}") from None
    if isinstance(content, str):
        content, encoding = content.encode(errors="replace"), "utf-8"
    if not isinstance(content, bytes):
        raise wrong_type("what to read", "a path, text, bytes or an open file", source)
    return stream_document(io.BytesIO(content), name, ignore_checksum, encoding)


def _is_content(text: str) -> bool:
    """Tell a file's text from a path. Only JSON and XML fit on one line."""
    may_be_content = "\n" in text or "\r" in text or text.lstrip().startswith(("[", "{", "<"))
    return (may_be_content and not os.path.exists(text)) or "\0" in text or not text  # noqa: PTH110
