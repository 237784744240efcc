"""What a station is to follow."""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Floats
from tracker.hardware.transmitter import StoredTransmitter
from tracker.reception.records import Assignment
from tracker.sky.site.look import Look


@dataclass(frozen=True, eq=False)
class SkyTrack:
    """The path of a satellite, the Sun or the Moon across a station's sky, while it is worked."""

    label: str
    time_s: Floats
    look: Look
    satellite_id: int | None = None
    norad_id: int | None = None
    transmitter: StoredTransmitter | None = None
    assignment: Assignment | None = None
    lacks_transmitters: bool = False  # The satellite has none at all, in any band.

    @property
    def start_s(self) -> float:
        """When the work starts, in POSIX seconds."""
        return float(self.time_s[0])

    @property
    def end_s(self) -> float:
        """When the work ends, in POSIX seconds."""
        return float(self.time_s[-1])

    def at(self, time_s: float) -> Look:
        """Interpolate the track at one time. Its ends hold before the start and after the end."""
        after = int(np.searchsorted(self.time_s, time_s))
        near = slice(max(after - 1, 0), after + 1)
        azimuth_deg, *others = (column[near] for column in self.look)
        azimuth_deg, *others = (
            np.interp([time_s], self.time_s[near], column)
            for column in (np.unwrap(azimuth_deg, period=360), *others)
        )
        return Look(azimuth_deg % 360, *others)
