"""What every kind of recording offers."""

import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol

from tracker.determination.carrier.waterfall import Spectra
from tracker.errors import TrackerError


class Stretch(NamedTuple):
    """A time without a gap, and the band that was recorded in it."""

    start_s: float
    end_s: float
    centre_hz: float
    width_hz: float


class BandRecording(Protocol):
    """A radio band over some time."""

    @property
    def stretches(self) -> Sequence[Stretch]:
        """What it covers, in order of time. There is at least one."""

    @property
    def paths(self) -> Sequence[Path]:
        """The files that hold its data."""

    def spectra(self, wanted: Stretch, channel_hz: float) -> Iterator[Spectra]:
        """Yield a part of it in order of time, as near to a resolution as it can give."""


@contextmanager
def opened(path: Path) -> Iterator[tuple[BinaryIO, int]]:
    """Yield a file and its size in bytes. Raises TrackerError if it cannot be read."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):  # A pipe could not be read a second time.
            raise TrackerError(f"{path} is not a plain file")
        with path.open("rb") as file:
            yield file, os.fstat(file.fileno()).st_size
    except OSError as error:
        raise TrackerError(f"cannot read {path}: {error.strerror or error}") from None
