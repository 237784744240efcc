"""Reads Starlink's MEME ephemeris, whose satellite and frame are in the name of its file."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import PurePath

import numpy as np

from tracker.kit import (
    Document,
    Ephemeris,
    Rejected,
    TrackerError,
    clean_name,
    format_time,
    parse_time,
    warn,
)
from tracker.kit.frames import to_datetime

from .conventions import Metadata, frame_named, naming_line
from .omm import full_time
from .records import name_of_file, numbered_lines
from .state_rows import LINE, ends_before, ephemeris_of, read_rows, state_in

_START = re.compile(r"^[ \t]*ephemeris_start[ \t]*:", re.MULTILINE | re.IGNORECASE)
_FILE_NAME = re.compile(r"(?<![a-z\d])([a-z][a-z\d]*)_(\d{1,9})_(.+?)_\d{7}_", re.IGNORECASE)
_HEADER_TIME = re.compile(
    r"\b(created|ephemeris_start|ephemeris_stop)\s*:\s*(\d\S*(?:\s+\d\S*)?)(?:\s+([A-Z]\w*)\b(?!\s*:))?",
    re.IGNORECASE,
)
_TIME = re.compile(r"(\d{4})(\d{3})(\d\d)(\d\d)(\d\d(?:[.,]\d*)?)(?=\s|$)")
_COVARIANCE = re.compile(r"[+-]?\d{0,9}([.,]\d+)?([eE][+-]?\d+)?(\s|$)")


def is_meme(document: Document) -> bool:
    """Return whether a document has the header of a MEME file."""
    return bool(_START.search(document.head))


def read_meme(document: Document) -> Iterator[Ephemeris | Rejected]:
    """Yield the file's ephemeris, and a `Rejected` for each bad row. Covariances are not used."""
    lines = numbered_lines(document)
    body = next((k for k, (_, line) in enumerate(lines) if _TIME.match(line)), len(lines))
    header = [line for _, line in lines[:body]]
    times, meta = _header_times(header), _metadata(document)
    rows = [(number, line) for number, line in lines[body:] if not _COVARIANCE.match(line)]
    # Covariances follow each state, so a file that ends within a state's line has been cut.
    if rows and rows[-1][0] == len(document.lines):
        yield Rejected(rows.pop()[0], "this last state has no line break after it: cut short?")
    with naming_line():
        table = yield from read_rows(rows, _numbers, "UTC")
    if len(table) > 1 and ends_before(table, times["ephemeris_stop"].timestamp()):
        last = format_time(to_datetime(table[-1, 0]))
        reason = f"the states end at {last}, before ephemeris_stop: cut short?"
        yield Rejected(int(table[-1, LINE]), reason)
    yield from ephemeris_of(meta, table, header, times.get("created"))


def _header_times(header: list[str]) -> dict[str, datetime]:
    times = {}
    for key, text, scale in _HEADER_TIME.findall("\n".join(header)):
        if scale.upper() not in ("UTC", ""):
            raise TrackerError(f"{key} is in {scale[:20]}, but a MEME file must be in UTC")
        times[key.lower()] = full_time(" ".join(text.split()), key)
    if "ephemeris_stop" not in times:
        raise TrackerError("ephemeris_stop is missing")
    return times


def _metadata(document: Document) -> Metadata:
    """Read the file's name. The frame in the header, such as UVW, is only the covariances'."""
    named = _FILE_NAME.search(PurePath(document.name).name)
    if not named:
        name = name_of_file(document)
        warn(
            f"{document.name} is not named like MEME_44714_STARLINK-1008_1171200_..., so it is "
            f"taken to be in EME2000 and, unless you name its satellite, to be of {name}"
        )
        return Metadata(name, None, None, "EME2000", "UTC")
    frame = "EME2000" if named[1].upper() == "MEME" else named[1]
    frame = frame_named(frame, "the frame in its name")
    return Metadata(clean_name(named[3]), None, int(named[2]) or None, frame, "UTC")


def _numbers(line: str) -> list[float]:
    time, *words = line.split()
    if not (parts := _TIME.fullmatch(time)) or len(words) != 6:
        raise TrackerError(
            f"a state needs a time like 2026117120000.000 and 6 numbers: {line[:60]!r}"
        )
    text = "{}-{}T{}:{}:{}".format(*parts.groups()).replace(",", ".")
    return [np.nan if "23:59:60" in text else parse_time(text).timestamp(), *state_in(words)]
