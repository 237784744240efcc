"""What is kept of a reception: its frames, and how each recorder fared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple


class ReceivedFrame(NamedTuple):
    """One frame from a decoder. `time_s` is in POSIX seconds.

    `from_satellite` is false if the recorder names callsigns and this frame's source is none of
    them. The look angles are None if it is not known when the frame was on the air.
    """

    time_s: float
    data: bytes
    source: str | None = None
    destination: str | None = None
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    from_satellite: bool = True


@dataclass
class Recording:
    """How one recorder fared in one contact, or in a part of it.

    `ran_s` is the time in which its programs ran and its KISS port was connected, and `lost_s` the
    time in which they should have and did not. `problem` is the last cause of that, or else of a
    failure of `after`. `garbled` counts what was not a frame, and `dropped` the frames of a flood.
    `decoding` is pending until the `kiss_file`, if there is one, has been read for the last time.
    """

    recorder: str
    folder: str | None = None
    takes_frames: bool = False
    ran_s: float = 0.0
    lost_s: float = 0.0
    restarts: int = 0
    garbled: int = 0
    dropped: int = 0
    problem: str | None = None
    decoding: Literal["pending", "done", "failed"] | None = None


@dataclass(frozen=True)
class Assignment:
    """What a station's recorders need to know of a contact. Times are in POSIX seconds.

    `contact_id` is None if `tracker follow` works a pass that is no stored contact. `recorders`
    names those that take it.
    """

    contact_id: int | None
    satellite_id: int
    norad_id: int | None
    name: str
    station_id: int
    station: str
    start_s: float
    end_s: float
    recorders: Sequence[str]
    frequency_hz: int | None = None
    mode: str | None = None
    baud: float | None = None
    tle: str | None = None
