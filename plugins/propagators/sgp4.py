"""The `sgp4` propagator: Vallado's code through the sgp4 package, stopped at the first decay."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from sgp4.api import WGS72, Satrec

from tracker import hookimpl
from tracker.kit import ElementSet, Floats, Ints, Propagator, States, runs

from .sgp4_decay import Lifespans, julian_date

_SGP4_EPOCH_S = -631238400.0  # 1949-12-31, from which sgp4init counts days.


class Sgp4Motion:
    """The `Motion` of some element sets under SGP4."""

    def __init__(self, sets: Sequence[ElementSet]) -> None:
        def column(name: str) -> Floats:
            return np.array(list(map(attrgetter(name), sets)), float)

        epoch_s = np.array([elements.epoch.timestamp() for elements in sets])
        bstar, e = column("bstar_per_earth_radius"), column("eccentricity")
        rate_rad_min = column("mean_motion_rev_day") * 2 * np.pi / 1440
        # The rates of the mean motion are left at zero, since SGP4 does not use them.
        unused = np.zeros(len(sets))
        arguments = [(epoch_s - _SGP4_EPOCH_S) / 86400, bstar, unused, unused, e]
        arguments += [
            np.radians(column(f"{a}_deg")) for a in ("argp", "inclination", "mean_anomaly")
        ]
        arguments += [rate_rad_min, np.radians(column("raan_deg"))]

        self._records = [Satrec() for _ in sets]
        rows = zip(*(argument.tolist() for argument in arguments), strict=True)
        for record, row in zip(self._records, rows, strict=True):
            # The library refuses catalogue numbers above 339999, and needs none.
            record.sgp4init(WGS72, "i", 0, *row)
        self.lifespans = Lifespans(self._records, epoch_s, bstar, e, rate_rad_min / 60)

    def __call__(self, index: Ints, time_s: Floats) -> States:
        """Return the state of set `index[k]` at `time_s[k]`."""
        alive = self.lifespans.alive(index, time_s)
        whole, fraction = julian_date(time_s)
        error = np.empty(len(time_s), np.uint8)
        r_teme_km, v_teme_km_s = np.empty((2, len(time_s), 3))
        for orbit, start, stop in runs(index):
            # This is what sgp4_array calls. Skipping its allocations saves a tenth of a search.
            self._records[orbit]._sgp4(
                whole[start:stop],
                fraction[start:stop],
                error[start:stop],
                r_teme_km[start:stop],
                v_teme_km_s[start:stop],
            )
        return States(r_teme_km, v_teme_km_s, alive & (error == 0))


@hookimpl
def register_propagators() -> list[Propagator]:
    """Offer the propagator named sgp4."""
    return [Propagator("sgp4", Sgp4Motion, follows_sgp4=True)]
