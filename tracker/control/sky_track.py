"""What a station is to follow."""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Floats
from tracker.hardware.transmitter import StoredTransmitter
from tracker.sky.site.look import Look


@dataclass(frozen=True, eq=False)
class SkyTrack:
    """Something's way across the sky, from the start of the work on it to the end."""

    label: str
    time_s: Floats
    look: Look
    satellite_id: int | None = None
    norad_id: int | None = None
    transmitter: StoredTransmitter | None = None

    @property
    def start_s(self) -> float:
        return float(self.time_s[0])

    @property
    def end_s(self) -> float:
        return float(self.time_s[-1])

    def at(self, time_s: float) -> Look:
        """One value each. Its first place holds before the start, and its last after the end."""
        after = int(np.searchsorted(self.time_s, time_s))
        near = slice(max(after - 1, 0), after + 1)
        azimuth_deg, *others = (column[near] for column in self.look)
        azimuth_deg, *others = (
            np.interp([time_s], self.time_s[near], column)
            for column in (np.unwrap(azimuth_deg, period=360), *others)
        )
        return Look(azimuth_deg % 360, *others)
