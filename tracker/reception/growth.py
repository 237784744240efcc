"""When the samples in a raw file were taken, judging by how the file was seen to grow.

A sample is taken before it is written, so each look gives a latest possible time for the file's
start. The earliest of those is the nearest to the truth. It becomes later only if samples are
lost, or if the recorder is started again and adds to the file.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker.errors import TrackerError

_GAP_S = 0.25
_LEAST_LOOKS = 3
_LOOKS_APART = 10
_RATE_TOLERANCE, _LOOK_ERROR_S = 0.01, 0.3


class Look(NamedTuple):
    """The size that a file had just grown to."""

    time_s: float
    size_bytes: int

    def start_s(self, bytes_a_second: float) -> float:
        """Return the latest time at which the file can have begun, if it has no gap."""
        return self.time_s - self.size_bytes / bytes_a_second


class Run(NamedTuple):
    """A part of a file that has no gap, and the time at which the file would have begun by it."""

    first_byte: int
    end_byte: int
    file_start_s: float


def runs_in(looks: Sequence[Look], size_bytes: int, bytes_a_second: float) -> list[Run]:
    """Return the parts of a file whose time is known. Raises TrackerError if there is none."""
    # A file that has shrunk was written anew.
    anew = [k for k in range(1, len(looks)) if looks[k].size_bytes <= looks[k - 1].size_bytes]
    looks = looks[max(anew, default=0) :]
    if len(looks) < _LEAST_LOOKS or looks[-1].size_bytes > size_bytes:
        raise TrackerError("it was not seen to grow during the contact, so its time is not known")
    time_s, sizes = np.array(looks).T
    apart = min(_LOOKS_APART, max(1, len(looks) // 4))
    took_s = np.maximum(time_s[apart:] - time_s[:-apart], 1e-3)
    share = float(np.median((sizes[apart:] - sizes[:-apart]) / took_s)) / bytes_a_second
    if abs(share - 1) > _RATE_TOLERANCE + _LOOK_ERROR_S / np.median(took_s):
        raise TrackerError(
            f"it grew {share:.2f} times as fast as iq_rate_hz and iq_datatype say: check those"
        )
    starts_s = np.minimum.accumulate([look.start_s(bytes_a_second) for look in looks[::-1]])[::-1]
    runs, first = [], 0
    while first < len(looks):
        end = int(np.searchsorted(starts_s, starts_s[first] + _GAP_S))
        if end - first >= _LEAST_LOOKS:
            # The gap lies somewhere between two looks, so what is between them is left out.
            first_byte = looks[first].size_bytes if first else 0
            end_byte = looks[end - 1].size_bytes if end < len(looks) else size_bytes
            runs.append(Run(first_byte, end_byte, float(starts_s[first])))
        first = end
    if not runs:
        raise TrackerError("it grew too unevenly for its time to be known: were samples lost?")
    return runs
