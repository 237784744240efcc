"""Reads the ILRS's Consolidated Prediction Format (CPF), versions 1 and 2."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import pairwise

from tracker.kit import (
    Document,
    Ephemeris,
    Rejected,
    TrackerError,
    clean_name,
    parse_integer,
    parse_norad_id,
    parse_number,
)

from .conventions import DAY_S, POSIX_EPOCH_MJD, BadLineError, Metadata, naming_line
from .records import numbered_lines
from .state_rows import ephemeris_of, read_rows, state_in

_FIRST_LINE = re.compile(r"^[ \t]*H1[ \t]+CPF[ \t]", re.MULTILINE | re.IGNORECASE)
# Comments, headers, and records of no use here. CPF is made to be interpolated without velocities.
_PASSED_OVER = re.compile(r"(00|H[1-59]|[2-7]0)(\s|$)", re.IGNORECASE)
_FRAMES = {"0": "ITRF", "1": "TOD", "2": "EME2000"}
_PLACES = {"2": "in lunar orbit", "3": "on the Moon", "4": "in Mars orbit", "5": "on Mars"}
_NUMBER, _FRAME, _PLACE = 3, 19, 22  # Words of H2.


def is_cpf(document: Document) -> bool:
    """Return whether a document has the first header of a CPF file."""
    return bool(_FIRST_LINE.search(document.head))


def read_cpf(document: Document) -> Iterator[Ephemeris | Rejected]:
    """Yield an ephemeris for each prediction in a file, and a `Rejected` for each bad record."""
    lines = numbered_lines(document)
    starts = [k for k, (_, line) in enumerate(lines) if _FIRST_LINE.match(line)]
    for first, stop in pairwise([*starts, len(lines)]):
        try:
            with naming_line():
                yield from _prediction(lines[first:stop], len(document.lines))
        except TrackerError as error:
            if len(starts) == 1:
                raise
            yield Rejected(lines[first][0], str(error))


def _prediction(lines: list[tuple[int, str]], last_line: int) -> Iterator[Ephemeris | Rejected]:
    header = [line for _, line in lines if line[0] in "Hh"]
    meta = _metadata(header)
    end = next((k for k, (_, line) in enumerate(lines) if line == "99"), None)
    rows = [(number, line) for number, line in lines[:end] if not _PASSED_OVER.match(line)]
    if end is None:
        yield Rejected(lines[-1][0], "the closing 99 is missing, so the file may be cut short")
        rows = [row for row in rows if row[0] < last_line]  # Its last number may have lost digits.
    for k, (number, line) in enumerate(rows):
        words = line.split()
        if words[:2] in (["10", "1"], ["10", "2"]):
            raise BadLineError(
                number,
                f"its direction flag is {words[1]}, for positions with light time as of the Moon, "
                "but only 0 is supported",
            )
        if len(words) == 8 and words[4].lstrip("+-").isdigit() and words[4].strip("+-0"):
            # Readers differ on whether such times have had the leap second applied.
            reason = f"the leap second flag is {words[4][:9]}, so the rest is left out"
            yield Rejected(number, f"{reason}: get a prediction that starts after the leap second")
            del rows[k:]
            break
    table = yield from read_rows(rows, _numbers, "UTC")
    yield from ephemeris_of(meta, table, header, _issued_at(header[0].split()))


def _metadata(header: Sequence[str]) -> Metadata:
    first = header[0].split()
    if (version := "".join(first[2:3]).lstrip("0")) not in ("1", "2"):
        raise TrackerError(f"it is CPF version {version[:20] or 0}, but only 1 and 2 are supported")
    second = next((line.split() for line in header if line[:2].upper() == "H2"), [])
    if len(second) < _PLACE:
        raise TrackerError("its header H2 is missing or cut short")
    if second[_FRAME] not in _FRAMES:
        raise TrackerError(
            f"its reference frame is {second[_FRAME][:20]}, but only 0 (ITRF), 1 (true of date) "
            "and 2 (EME2000) are supported"
        )
    if version == "2" and (place := "".join(second[_PLACE : _PLACE + 1])) not in ("", "0", "1"):
        where = _PLACES.get(place, f"at location {place[:20]}")
        raise TrackerError(f"its target is {where}, but only Earth orbits are supported")
    # Version 2 has one more sequence number before the name.
    name = clean_name("".join(first[8 + int(version) :][:1]))
    number = parse_norad_id(second[_NUMBER]) or None
    if not (name or number):
        raise TrackerError("it has neither a target's name nor a catalogue number")
    return Metadata(name, None, number, _FRAMES[second[_FRAME]], "UTC")


def _issued_at(words: Sequence[str]) -> datetime | None:
    """Return the hour of production. The states are good without it, so a bad one is None."""
    with suppress(ValueError, OverflowError):
        year, month, day, hour = map(int, words[4:8])
        return datetime(year, month, day, hour, tzinfo=UTC)
    return None


def _numbers(line: str) -> list[float]:
    words = line.split()
    if words[:2] != ["10", "0"] or len(words) != 8:
        raise TrackerError(
            f"a position needs 10, 0, a day, a second, a flag and x y z: {line[:60]!r}"
        )
    second = parse_number(words[3], "the second of the day")
    if not 0 <= second < DAY_S + 1:
        raise TrackerError(f"a day has no second {second:g}")
    time_s = (parse_integer(words[2], "the MJD") - POSIX_EPOCH_MJD) * DAY_S + second
    return [time_s, *state_in(words[5:], 1e-3)]
