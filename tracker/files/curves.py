"""Reads Doppler curves: STRF's columns, or a CSV file with a header."""

import math
import re
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from tracker.errors import TrackerError
from tracker.files.dates import restore_iso
from tracker.files.document import Document, Rejected
from tracker.files.numbers import parse_number
from tracker.files.reading import Reading
from tracker.files.table import Table, find_table
from tracker.sky.earth.time import DAY_S, POSIX_EPOCH_MJD, parse_time

MAX_SAMPLES = 100_000
_MJD_RANGE = 36000, 124_000
_FREQUENCY_RANGE_HZ = 1e6, 1e12
_TELLS_ROUNDING = 5  # Fewer samples than this could look rounded by chance.
_COARSE_S = 1e-4 * DAY_S
_TIMES = ("time", "time_utc", "utc", "timestamp", "mjd")
_UNITS_HZ = {
    name + suffix: scale
    for name in ("frequency", "freq")
    for suffix, scale in (("_hz", 1.0), ("_khz", 1e3), ("_mhz", 1e6), ("", 1.0))
}
_STATIONS = ("station", "site", "site_id")
_STRF_LINE = re.compile(r'^[ \t"]*(\d{5}[.,]\d+|\d[.,]\d+[eE]\+?0*4)[ \t",;]+\d', re.MULTILINE)
_COMMA_SEPARATED = re.compile(r'[ "]*\d+\.\d+"?,')
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A).*|^```.*")  # A spreadsheet's #DIV/0! is none.


class Sample(NamedTuple):
    """One measurement of a received frequency."""

    time_s: float
    frequency_hz: float
    station: str | None


def holds_curves(document: Document) -> bool:
    """Return whether a document looks like a Doppler curve."""
    return bool(find_table(document, _is_header) or _STRF_LINE.search(document.head))


def read_curves(document: Document) -> Reading:
    """Read a Doppler curve. The reading's records are `Sample`s."""
    if not holds_curves(document):
        raise TrackerError(
            f"{document.name} holds no Doppler curve: it needs lines of MJD, Hz, flux and site, "
            "or a CSV header with time, frequency_hz and station, and no thousands separators"
        )
    if document.text.count("\n") > 2 * MAX_SAMPLES:
        raise TrackerError(f"{document.name} is over the limit of {MAX_SAMPLES:,} samples")
    table = find_table(document, _is_header)
    reading = Reading(document.name, document.notes)
    for found in _csv_samples(table) if table else _strf_samples(document):
        if isinstance(found, Rejected):
            reading.rejected.append(found)
        else:
            reading.records.append(found)
    _refuse_if_rounded(document.name, reading.records)
    return reading


def _refuse_if_rounded(name: str, samples: Sequence[Sample]) -> None:
    """Refuse samples that a spreadsheet has rounded, since a fit to them would look plausible."""
    if len(samples) < _TELLS_ROUNDING:
        return
    if len({sample.frequency_hz for sample in samples}) == 1:
        raise TrackerError(
            f"{name} has the same frequency throughout: was it rounded, or corrected for Doppler?"
        )
    if all(abs(math.remainder(sample.time_s, _COARSE_S)) < 1e-4 for sample in samples):
        raise TrackerError(f"the MJDs of {name} are rounded: they need five decimals or more")


def _is_header(columns: Set[str]) -> bool:
    return not columns.isdisjoint(_TIMES) and not columns.isdisjoint(_UNITS_HZ)


def _strf_samples(document: Document) -> Iterator[Sample | Rejected]:
    for number, line in enumerate(document.lines, start=1):
        separators = '[",]' if _COMMA_SEPARATED.match(line) else '[";]'
        if not (words := re.sub(separators, " ", _COMMENT.sub("", line)).split(maxsplit=3)):
            continue
        try:
            if len(words) < 2:
                raise TrackerError("a line needs an MJD and a frequency")
            frequency_hz = _checked_hz(parse_number(words[1].replace(",", "."), "the frequency"))
            site = words[3].strip() if len(words) > 3 else None
            yield Sample(_from_mjd(words[0]), frequency_hz, site)
        except TrackerError as error:
            yield Rejected(number, str(error))


def _csv_samples(table: Table) -> Iterator[Sample | Rejected]:
    time, frequency, station = (
        next((name for name in names if name in table.columns), "")
        for names in (_TIMES, _UNITS_HZ, _STATIONS)
    )
    for row in table.rows():
        if isinstance(row, Rejected):
            yield row
            continue
        number, cells = row
        try:
            value = parse_number(cells[frequency], "the frequency", table.decimal_mark)
            yield Sample(
                _from_mjd(cells[time]) if time == "mjd" else _from_iso(cells[time]),
                _checked_hz(value * _UNITS_HZ[frequency]),
                (station and cells[station]) or None,
            )
        except TrackerError as error:
            yield Rejected(number, str(error))


def _from_iso(text: str) -> float:
    time = parse_time(restore_iso(text))
    if not re.search(r"\d:\d\d:\d\d|T\d{6}", text):
        raise TrackerError(f"the time {text!r} has lost its seconds")
    return time.timestamp()


def _from_mjd(text: str) -> float:
    mjd = parse_number(text.replace(",", ".") if "." not in text else text, "the MJD")
    if not _MJD_RANGE[0] < mjd < _MJD_RANGE[1]:
        raise TrackerError(f"{text!r} is not a modified Julian date like 58824.277343")
    return (mjd - POSIX_EPOCH_MJD) * DAY_S


def _checked_hz(frequency_hz: float) -> float:
    if not _FREQUENCY_RANGE_HZ[0] <= frequency_hz <= _FREQUENCY_RANGE_HZ[1]:
        raise TrackerError(
            f"{frequency_hz:g} Hz is no received frequency: give all of it, in the column's unit"
        )
    return frequency_hz
