"""A station's skyline."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError

MAX_POINTS = 100_000
_BINS = 1024


@dataclass(frozen=True)
class Mask:
    """A skyline, as pairs of (azimuth_deg, elevation_deg) by rising azimuth from 0 to 360.

    The skyline is linear between them and wraps at north. A repeated azimuth is a vertical step.
    """

    points: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        points = tuple((float(azimuth), float(elevation)) for azimuth, elevation in self.points)
        object.__setattr__(self, "points", points)
        if not 0 < len(points) <= MAX_POINTS:
            raise TrackerError(f"a mask has 1 to {MAX_POINTS:,} points, not {len(points):,}")
        for azimuth_deg, elevation_deg in points:
            if not 0 <= azimuth_deg <= 360:
                raise TrackerError(f"the mask's azimuth {azimuth_deg:g} is not from 0 to 360")
            if not -90 <= elevation_deg <= 90:
                raise TrackerError(f"the mask's elevation {elevation_deg:g} is not from -90 to 90")
        for (before_deg, _), (after_deg, _) in pairwise(points):
            if after_deg < before_deg:
                raise TrackerError(f"the mask turns back from {before_deg:g} to {after_deg:g}")

    @cached_property
    def lowest_deg(self) -> float:
        """The lowest elevation of the skyline."""
        return min(elevation_deg for _, elevation_deg in self.points)

    def elevation_deg(self, azimuth_deg: Floats) -> Floats:
        """Return the skyline's elevation at each azimuth."""
        return np.interp(azimuth_deg % 360, *self._wrapped)

    def bounds_deg(self, azimuth_deg: Floats, spread_deg: Floats) -> tuple[Floats, Floats]:
        """Return a floor and a ceiling for the skyline within `spread_deg` of each azimuth."""
        low_deg, high_deg = self._bounds
        level = np.ceil(np.log2(np.clip(spread_deg * _BINS / 360, 1, _BINS / 2))).astype(int)
        column = (azimuth_deg * _BINS / 360).astype(int) % _BINS
        return low_deg[level, column], high_deg[level, column]

    @cached_property
    def _wrapped(self) -> tuple[Floats, Floats]:
        (first_deg, first), (last_deg, last) = self.points[0], self.points[-1]
        azimuth_deg, elevation_deg = np.array(
            [(last_deg - 360, last), *self.points, (first_deg + 360, first)]
        ).T.copy()
        return azimuth_deg, elevation_deg

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        """Row k holds the extremes within 2**k bins of each bin of azimuth."""
        azimuth_deg, elevation_deg = np.array(self.points).T
        edges_deg = self.elevation_deg(np.arange(_BINS) * 360 / _BINS)
        bins = (azimuth_deg * _BINS / 360).astype(int) % _BINS
        tables = []
        for pick in (np.minimum, np.maximum):
            row = pick(edges_deg, np.roll(edges_deg, -1))
            pick.at(row, bins, elevation_deg)
            rows = []
            for level in range(_BINS.bit_length() - 1):
                shift = max(1, 2**level // 2)
                row = pick(row, pick(np.roll(row, shift), np.roll(row, -shift)))
                rows.append(row)
            tables.append(np.array(rows))
        return tables[0], tables[1]
