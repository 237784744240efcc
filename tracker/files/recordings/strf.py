"""Reads the spectra that STRF's rffft writes: each is a header of text, and then its channels."""

import glob
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from tracker.determination.carrier.waterfall import Spectra
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.files.numbers import parse_integer, parse_number
from tracker.files.recordings.base import Stretch, opened
from tracker.sky.earth.time import parse_time

_HEADER_BYTES = 256
_MAGIC = b"HEADER\n"
_NUMBERED = re.compile(r"(.*)_\d{6}\.bin")
_STEPS_AN_RMS = 256 / 6


class _Header(NamedTuple):
    stretch: Stretch
    channels: int
    mean_and_rms: tuple[float, float] | None  # Only 8-bit spectra have them.

    @property
    def part(self) -> np.dtype[np.int8] | np.dtype[np.float32]:
        return np.dtype(np.int8) if self.mean_and_rms else np.dtype(np.float32)

    @property
    def row_bytes(self) -> int:
        return _HEADER_BYTES + self.channels * self.part.itemsize


def holds_spectra(path: Path) -> bool:
    """Return whether a file begins as STRF's do."""
    with opened(path) as (file, _):
        return file.read(len(_MAGIC)) == _MAGIC


def series_of(path: Path) -> list[Path]:
    """Return all the files of the run that a file belongs to, or that has this prefix."""
    match = _NUMBERED.fullmatch(path.name)
    prefix = glob.escape(match[1] if match else path.name)
    return sorted(path.parent.glob(f"{prefix}_{'[0-9]' * 6}.bin"))


class StrfRecording:
    """Files of spectra that all have the same width of channel."""

    def __init__(self, paths: Sequence[Path]) -> None:
        """Read where each file begins and ends. Raises TrackerError if one is damaged."""
        found = []
        for path in paths:
            with opened(path) as (file, size_bytes):
                if size_bytes < _HEADER_BYTES:  # rffft may be stopped as it begins a file.
                    continue
                first = _header(file, path, 0)
                rows, left = divmod(size_bytes, first.row_bytes)
                if left:
                    warn(f"{path} is cut short within a spectrum")
                if rows:
                    last = _header(file, path, (rows - 1) * first.row_bytes)
                    found.append((first.stretch._replace(end_s=last.stretch.end_s), first, path))
        if not found:
            raise TrackerError(f"{paths[0]} holds no whole spectrum")
        if len({(first.stretch.width_hz, first.channels) for _, first, _ in found}) > 1:
            raise TrackerError("these spectra differ in their channels: give those of one run")
        found.sort(key=lambda entry: entry[0])
        self.stretches = [stretch for stretch, _, _ in found]
        self.paths = [path for _, _, path in found]
        self._first = found[0][1]

    def spectra(self, wanted: Stretch, channel_hz: float) -> Iterator[Spectra]:
        """Yield one spectrum at a time. Channels that are finer than needed are joined."""
        own_hz = self._first.stretch.width_hz / self._first.channels
        joined = max(1, round(channel_hz / own_hz))
        for path, stretch in zip(self.paths, self.stretches, strict=True):
            if stretch.end_s < wanted.start_s or stretch.start_s > wanted.end_s:
                continue
            with opened(path) as (file, size_bytes):
                row_bytes = _header(file, path, 0).row_bytes
                for at in range(0, size_bytes - row_bytes + 1, row_bytes):
                    header = _header(file, path, at)
                    if header.row_bytes != row_bytes:
                        raise TrackerError(f"{path} changes its channels at byte {at:,}")
                    if found := _spectrum(file, header, wanted, own_hz, joined):
                        yield found


def _spectrum(
    file: BinaryIO, header: _Header, wanted: Stretch, own_hz: float, joined: int
) -> Spectra | None:
    """Read the wanted channels after a header, if there are any."""
    start_s, end_s, centre_hz, width_hz = header.stretch
    time_s, low_hz = (start_s + end_s) / 2, centre_hz - width_hz / 2
    first = max(0, int((wanted.centre_hz - wanted.width_hz / 2 - low_hz) / own_hz))
    end = min(header.channels, int((wanted.centre_hz + wanted.width_hz / 2 - low_hz) / own_hz))
    channels = (end - first) // joined * joined
    if channels <= 0 or not wanted.start_s <= time_s <= wanted.end_s:
        return None
    file.seek(first * header.part.itemsize, 1)
    power = np.frombuffer(file.read(channels * header.part.itemsize), header.part).astype(float)
    if header.mean_and_rms:
        mean, rms = header.mean_and_rms
        power = mean + power * (rms / _STEPS_AN_RMS)
    if not (np.abs(power) < 1e30).all():
        return None
    row = power.reshape(1, -1, joined).mean(axis=2).astype(np.float32)
    low_hz += (first + (joined - 1) / 2) * own_hz
    return Spectra(np.array([time_s]), low_hz, joined * own_hz, centre_hz, row)


def _header(file: BinaryIO, path: Path, at: int) -> _Header:
    file.seek(at)
    text = file.read(_HEADER_BYTES).partition(b"\nEND")[0].decode("ascii", "replace")
    words = dict(re.findall(r"^(\w+) +(\S+)", text, re.MULTILINE))
    try:
        start_s = parse_time(words["UTC_START"]).timestamp()
        length_s, centre_hz, width_hz = (
            parse_number(words[k], k) for k in ("LENGTH", "FREQ", "BW")
        )
        channels, scale = parse_integer(words["NCHAN"], "NCHAN"), None
        if words.get("NBITS") == "8":
            scale = float(words["MEAN"]), float(words["RMS"])
        if min(centre_hz, width_hz, channels) <= 0 or not 0 <= length_s <= 3600:
            raise TrackerError("FREQ, BW, LENGTH or NCHAN is impossible")
    except KeyError as error:
        raise TrackerError(f"{path} is damaged at byte {at:,}: it has no {error.args[0]}") from None
    except ValueError as error:
        raise TrackerError(f"{path} is damaged at byte {at:,}: {error}") from None
    return _Header(Stretch(start_s, start_s + length_s, centre_hz, width_hz), channels, scale)
