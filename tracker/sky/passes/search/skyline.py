"""Cuts out of the slopes what a station's mask hides.

A slope that is surely above or surely below the skyline is settled. Any other is halved, down
to half a second, so no pass or gap of a second is missed however jagged the mask is.
"""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.passes.search.network import Network
from tracker.sky.passes.search.polynomials import position
from tracker.sky.passes.search.slopes import Slopes
from tracker.sky.site.mask import Mask
from tracker.sky.site.station import Station, azimuth_deg, elevation_deg

_FINEST_S = 0.5
_BISECTIONS = 12  # They narrow half a second to a tenth of a millisecond.


def cut_by_skyline(
    slopes: Slopes, sez_km: Floats, half_s: Floats, station: Ints, network: Network
) -> Slopes:
    """Return the parts of the slopes that are above their station's mask.

    `sez_km`, `half_s` (the seconds in a unit of x) and `station` have one entry for each path.
    """
    station = station[slopes.path]
    kept = [slopes.take(~network.masked[station])]
    for index in np.unique(station):
        if mask := network.stations[index].mask:
            view = _View(network.stations[index], mask, sez_km)
            kept += view.visible_parts(slopes.take(station == index), half_s)
    slopes = Slopes.concatenate(kept)
    return slopes.take(np.lexsort((slopes.start_x, slopes.path)))


@dataclass(frozen=True)
class _View:
    station: Station
    mask: Mask
    sez_km: Floats

    def visible_parts(self, slopes: Slopes, half_s: Floats) -> list[Slopes]:
        top_speed_km = np.arange(len(self.sez_km)) @ np.hypot(self.sez_km[:, 0], self.sez_km[:, 1])
        clear, finest = [], []
        while len(slopes):
            half_x = (slopes.end_x - slopes.start_x) / 2
            middle_km = position(self.sez_km.take(slopes.path, axis=-1), slopes.middle_x)
            swing = top_speed_km[slopes.path] * half_x / np.maximum(np.hypot(*middle_km[:2]), 1e-9)
            spread_deg = np.where(swing < 1, np.degrees(np.arcsin(np.minimum(swing, 1))), 180)
            low_deg, high_deg = self.mask.bounds_deg(azimuth_deg(middle_km), spread_deg)
            ends_deg = self._seen_deg(slopes.start_km), self._seen_deg(slopes.end_km)
            above = np.minimum(*ends_deg) >= high_deg
            unsure = ~above & (np.maximum(*ends_deg) > low_deg)
            short = 2 * half_x * half_s[slopes.path] < _FINEST_S
            clear.append(slopes.take(above))
            finest.append(slopes.take(unsure & short))

            whole, middle_km = slopes.take(unsure & ~short), middle_km[:, unsure & ~short]
            slopes = Slopes.concatenate(
                [
                    Slopes(whole.path, whole.start_x, whole.middle_x, whole.start_km, middle_km),
                    Slopes(whole.path, whole.middle_x, whole.end_x, middle_km, whole.end_km),
                ]
            )
        return [*clear, self._trim(Slopes.concatenate(finest))]

    def _trim(self, slopes: Slopes) -> Slopes:
        """Return the visible parts of slopes so short that only their ends need checking."""
        starts_up, ends_up = self._is_up(slopes.start_km), self._is_up(slopes.end_km)
        rows = np.flatnonzero(starts_up != ends_up)
        sez_km, rises = self.sez_km.take(slopes.path[rows], axis=-1), ends_up[rows]
        low_x, high_x = slopes.start_x[rows], slopes.end_x[rows]
        for _ in range(_BISECTIONS):
            x = (low_x + high_x) / 2
            past = self._is_up(position(sez_km, x)) == rises
            low_x, high_x = np.where(past, low_x, x), np.where(past, x, high_x)
        x = (low_x + high_x) / 2
        slopes.trim(rows, rises, x, position(sez_km, x))
        return slopes.take(starts_up | ends_up)

    def _is_up(self, sez_km: Floats) -> Bools:
        return self._seen_deg(sez_km) > self.mask.elevation_deg(azimuth_deg(sez_km))

    def _seen_deg(self, sez_km: Floats) -> Floats:
        return self.station.seen_elevation_deg(elevation_deg(sez_km))
