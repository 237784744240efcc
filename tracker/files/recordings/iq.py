"""Complex samples in files, with the time and the tuning of each run of them."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tracker.determination.carrier.waterfall import Spectra
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.files.datatypes import LEAST_RATE_HZ, MOST_RATE_HZ, Datatype
from tracker.files.recordings.base import Stretch, opened

_SAMPLES_AT_ONCE = 2**19
_SAMPLES_CHECKED = 2**15
_LARGEST = 1e12  # The power of a larger number would overflow.
_MOST_LOUD, _MOST_WILD = 0.4, 0.01
_OVERLAP_S = 1.0  # A recorder's stamps may jitter by this much.


class Capture(NamedTuple):
    """A run of samples in a file, with no gap and no retuning."""

    path: Path
    first_byte: int
    samples: int
    start_s: float
    centre_hz: float


class IqRecording:
    """Captures that share a rate and a datatype."""

    def __init__(self, captures: Sequence[Capture], rate_hz: float, datatype: Datatype) -> None:
        """Check that the samples can be what they are said to be. Raises TrackerError if not."""
        if not LEAST_RATE_HZ <= rate_hz <= MOST_RATE_HZ:
            raise TrackerError(
                f"a sample rate of {rate_hz:g} Hz is not between {LEAST_RATE_HZ:,.0f} and "
                f"{MOST_RATE_HZ:,.0f}"
            )
        self.rate_hz, self.datatype = rate_hz, datatype
        self.captures = sorted((c for c in captures if c.samples > 0), key=lambda c: c.start_s)
        if not self.captures:
            raise TrackerError(f"{captures[0].path} holds no samples")
        self.paths = list(dict.fromkeys(capture.path for capture in self.captures))
        self.stretches = [
            Stretch(c.start_s, c.start_s + c.samples / rate_hz, c.centre_hz, rate_hz)
            for c in self.captures
        ]
        for earlier, later in zip(self.stretches, self.captures[1:], strict=False):
            if later.start_s < earlier.end_s - _OVERLAP_S:
                raise TrackerError(
                    f"{later.path} has a capture that begins {earlier.end_s - later.start_s:,.0f} "
                    "s before the last one ends: check the times, the rate and the datatype"
                )
        self._check_datatype(max(self.captures, key=lambda capture: capture.samples))

    def spectra(self, wanted: Stretch, channel_hz: float) -> Iterator[Spectra]:
        """Yield the spectra of about a second at a time."""
        from tracker.determination.carrier.spectra import Analyser

        rate_hz, half_hz = self.rate_hz, wanted.width_hz / 2
        analyser = Analyser(
            rate_hz, channel_hz, wanted.centre_hz - half_hz, wanted.centre_hz + half_hz
        )
        at_once = rate_hz / math.ceil(rate_hz / _SAMPLES_AT_ONCE)
        step = analyser.hop * max(1, round(at_once / analyser.hop))
        for capture in self.captures:
            first = max(0, round((wanted.start_s - capture.start_s) * rate_hz))
            end = min(capture.samples, round((wanted.end_s - capture.start_s) * rate_hz))
            if first >= end:
                continue
            with opened(capture.path) as (file, _):
                for at in range(first, end, step):
                    parts = self._read(file, capture, at, min(step + analyser.hop, end - at))
                    if self.datatype.part[1] == "f" and not (np.abs(parts) < _LARGEST).all():
                        continue
                    start_s = capture.start_s + at / rate_hz
                    found = analyser.spectra(parts.view(np.complex64), start_s, capture.centre_hz)
                    if found:
                        yield found

    def _read(self, file: BinaryIO, capture: Capture, at: int, samples: int) -> NDArray[np.float32]:
        """Return I and Q in turn, with their zero at 0."""
        size, part = self.datatype.sample_bytes, np.dtype(self.datatype.part)
        file.seek(capture.first_byte + at * size)
        data = file.read(samples * size)
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.frombuffer(data, part, len(data) // size * 2).astype(np.float32)
        if part.kind == "u":
            parts -= np.iinfo(part).max / 2
        return parts

    def _check_datatype(self, capture: Capture) -> None:
        """Look at some samples. Noise lies near zero, and bytes that are misread do not."""
        with opened(capture.path) as (file, _):
            at = max(0, capture.samples - _SAMPLES_CHECKED) // 2
            sizes = np.abs(self._read(file, capture, at, min(capture.samples, _SAMPLES_CHECKED)))
        unlike = f"{capture.path} does not look like {self.datatype.name}"
        if self.datatype.part[1] == "f":
            is_wild = ~(sizes < _LARGEST) | ((sizes > 0) & (sizes < 1e-30))
            if is_wild.mean() > _MOST_WILD:
                raise TrackerError(f"{unlike}, since its numbers are wild: check the datatype")
        else:
            is_loud = sizes > 2.0 ** (4 * self.datatype.sample_bytes - 2)
            if is_loud.reshape(-1, 2).mean(axis=0).max() > _MOST_LOUD:
                warn(f"{unlike}: check the datatype, or else the receiver was overloaded")


def samples_in(path: Path, datatype: Datatype, other_bytes: int = 0) -> int:
    """Count a file's samples, and warn if it ends in the middle of one."""
    with opened(path) as (_, size_bytes):
        samples, left = divmod(max(0, size_bytes - other_bytes), datatype.sample_bytes)
    if left:
        warn(f"{path} ends within a sample: it is cut short, or is not {datatype.name}")
    return samples
