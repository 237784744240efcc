"""Parts of a path across a station's sky on which the elevation only rises or only falls."""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.passes.search.columns import Columns


@dataclass(frozen=True)
class Slopes(Columns):
    """A table of slopes. Each end has its x on the path's polynomial and its position in SEZ."""

    path: Ints
    start_x: Floats
    end_x: Floats
    start_km: Floats
    end_km: Floats

    @property
    def middle_x(self) -> Floats:
        """The x halfway along each slope."""
        return (self.start_x + self.end_x) / 2

    def trim(self, rows: Ints, rises: Bools, x: Floats, sez_km: Floats) -> None:
        """Move the start of each row that rises, and the end of each other, to its crossing."""
        for side, side_x, side_km in (
            (np.flatnonzero(rises), self.start_x, self.start_km),
            (np.flatnonzero(~rises), self.end_x, self.end_km),
        ):
            side_x[rows[side]], side_km[:, rows[side]] = x[side], sez_km.take(side, 1)


def sine_of_elevation(sez_km: Floats) -> Floats:
    """Return the sine of the elevation of SEZ positions."""
    sine: Floats = sez_km[2] / np.sqrt(np.einsum("in,in->n", sez_km, sez_km))
    return sine
