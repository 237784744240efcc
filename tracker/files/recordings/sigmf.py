"""Reads the metadata of a SigMF recording (https://sigmf.org)."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.files.datatypes import Datatype, parse_datatype
from tracker.files.document import Rejected, load_document
from tracker.files.json_records import json_records
from tracker.files.numbers import parse_integer, parse_number
from tracker.files.recordings.iq import Capture, samples_in
from tracker.sky.earth.time import parse_time

META, DATA = ".sigmf-meta", ".sigmf-data"

_MOST_CAPTURES = 100_000
_CENTRE_RANGE_HZ = 1e6, 1e12


class IqFacts(NamedTuple):
    """What a user says of IQ samples. It comes before what the metadata says."""

    rate_hz: float | None = None
    centre_hz: float | None = None
    start_s: float | None = None
    datatype: Datatype | None = None


def read_sigmf(meta: Path, given: IqFacts) -> tuple[list[Capture], float, Datatype]:
    """Return a recording's captures, its sample rate and its datatype.

    A start or a centre that is `given` is that of the first capture, and the others move with it.
    """
    document = load_document(meta)
    record = next(json_records(document), Rejected(1, "it is empty"))
    if isinstance(record, Rejected):
        raise TrackerError(f"{meta}, line {record.line}: {record.reason}")
    try:
        return _read(meta, record[1], given)
    except TrackerError as error:
        raise TrackerError(f"{meta}: {error}") from None


def _read(
    meta: Path, whole: Mapping[str, Any], given: IqFacts
) -> tuple[list[Capture], float, Datatype]:
    top, entries = whole.get("global"), whole.get("captures") or [{}]
    if not (isinstance(top, dict) and isinstance(entries, list)) or not all(
        isinstance(entry, dict) for entry in entries
    ):
        raise TrackerError("SigMF needs an object called global, and a list called captures")
    if len(entries) > _MOST_CAPTURES:
        raise TrackerError(f"it is over the limit of {_MOST_CAPTURES:,} captures")
    datatype = given.datatype or parse_datatype(str(_needed(top, "core:datatype", "datatype")))
    rate_hz = given.rate_hz or parse_number(
        _needed(top, "core:sample_rate", "rate"), "core:sample_rate"
    )
    if rate_hz <= 0:
        raise TrackerError("core:sample_rate must be above 0")
    if _count(top, "core:num_channels") > 1:
        raise TrackerError("it has several channels, and only one can be read")
    name = top.get("core:dataset")
    if name is not None and not (isinstance(name, str) and _is_plain_name(name)):
        raise TrackerError("core:dataset must name a file in the same folder")
    path = meta.with_name(name) if name else meta.with_suffix(DATA)

    # Writers differ on whether core:sample_start includes core:offset.
    firsts = [_count(entry, "core:sample_start") for entry in entries]
    if firsts[0] >= (offset := _count(top, "core:offset")):
        firsts = [first - offset for first in firsts]
    if firsts != sorted(firsts):
        raise TrackerError("its captures are not in the order of core:sample_start")
    headers = [_count(entry, "core:header_bytes") for entry in entries]
    total = samples_in(path, datatype, sum(headers) + _count(top, "core:trailing_bytes"))
    if 0 < total <= firsts[-1]:
        warn(f"{path} is cut short: it ends before its last capture begins")

    captures, skipped_bytes = [], 0
    times_s, centres_hz = _times_s(entries, firsts, rate_hz, given), _centres_hz(entries, given)
    for k, (first, end) in enumerate(zip(firsts, [*firsts[1:], total], strict=True)):
        skipped_bytes += headers[k]
        first_byte = skipped_bytes + first * datatype.sample_bytes
        captures.append(
            Capture(path, first_byte, min(end, total) - first, times_s[k], centres_hz[k])
        )
    return captures, rate_hz, datatype


def _times_s(
    entries: list[dict[str, Any]], firsts: list[int], rate_hz: float, given: IqFacts
) -> list[float]:
    """Return each capture's start. One with no time follows on, after any lost samples."""
    if given.start_s is None:
        _needed(entries[0], "core:datetime", "start")
    times_s: list[float] = []
    last_index = 0
    for entry, first in zip(entries, firsts, strict=True):
        lost = last_index - firsts[len(times_s) - 1] if times_s else 0
        index = _count(entry, "core:global_index") or first + lost
        if text := entry.get("core:datetime"):
            time_s = parse_time(str(text)[:60]).timestamp()
            if str(text).count(":") < 2 and time_s % 60 == 0:
                raise TrackerError(f"core:datetime {text!r} has lost its seconds")
        elif times_s:
            time_s = times_s[-1] + (index - last_index) / rate_hz
        else:
            time_s = given.start_s or 0.0
        times_s.append(time_s)
        last_index = index
    moved_s = 0.0 if given.start_s is None else given.start_s - times_s[0]
    return [time_s + moved_s for time_s in times_s]


def _centres_hz(entries: list[dict[str, Any]], given: IqFacts) -> list[float]:
    if given.centre_hz is None:
        _needed(entries[0], "core:frequency", "centre")
    centres_hz: list[float] = []
    for entry in entries:
        if (value := entry.get("core:frequency")) is not None:
            centres_hz.append(parse_number(value, "core:frequency"))
        else:
            centres_hz.append(centres_hz[-1] if centres_hz else given.centre_hz or 0.0)
    moved_hz = 0.0 if given.centre_hz is None else given.centre_hz - centres_hz[0]
    for centre_hz in centres_hz:
        if not _CENTRE_RANGE_HZ[0] <= centre_hz + moved_hz <= _CENTRE_RANGE_HZ[1]:
            raise TrackerError(f"core:frequency {centre_hz:g} Hz is no radio's: give `centre`")
    return [centre_hz + moved_hz for centre_hz in centres_hz]


def _needed(table: Mapping[str, Any], key: str, parameter: str) -> object:
    if table.get(key) in (None, ""):
        raise TrackerError(f"it has no {key}: give `{parameter}`")
    return table[key]


def _count(table: Mapping[str, Any], key: str) -> int:
    if (number := parse_integer(table.get(key) or 0, key)) < 0:
        raise TrackerError(f"{key} cannot be negative")
    return number


def _is_plain_name(name: str) -> bool:
    return name.isprintable() and name not in ("", "..") and Path(name).name == name
