"""The stations of one search, as arrays."""

from collections.abc import Sequence

import numpy as np

from tracker.astro.arrays import Floats, Ints
from tracker.sky.orbits.propagation import runs
from tracker.sky.site.station import Station


class Network:
    """The positions, frames and horizons of a search's stations, with a row for each."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self.stations = stations
        self.r_itrf_km = np.array([station.r_itrf_km for station in stations])
        self.radius_km = np.linalg.norm(self.r_itrf_km, axis=1)
        self.sez_from_itrf = np.array([station.sez_from_itrf for station in stations])
        self.r_sez_km = np.einsum("sij,sj->si", self.sez_from_itrf, self.r_itrf_km)
        self.floor_rad = np.radians([station.floor_deg for station in stations])
        self.sin_floor = np.sin(self.floor_rad)
        self.masked = np.array([station.mask is not None for station in stations])
        self.refracts = np.array([station.refraction for station in stations])

    def __len__(self) -> int:
        return len(self.stations)

    def seen_from(self, station: Ints, itrf_km: Floats) -> Floats:
        """Turn each polynomial path into the SEZ frame of its station. `station` must ascend."""
        sez_km = np.empty_like(itrf_km)
        for index, start, stop in runs(station):
            sez_km[..., start:stop] = self.sez_from_itrf[index] @ itrf_km[..., start:stop]
            sez_km[0, :, start:stop] -= self.r_sez_km[index, :, None]
        return sez_km
