"""The `sgp4` propagator: Vallado's code through the sgp4 package, stopped at the first decay."""

from collections.abc import Sequence
from itertools import repeat
from operator import attrgetter

import numpy as np
from sgp4.api import WGS72, Satrec

from tracker import hookimpl
from tracker.kit import ElementSet, Floats, Ints, Propagator, States

from .sgp4_decay import Lifespans
from .sgp4_records import DAY_S, propagate

_SGP4_EPOCH_S = -631238400.0  # 1949-12-31, from which sgp4init counts days.


class Sgp4Motion:
    """The `Motion` of some element sets under SGP4."""

    def __init__(self, sets: Sequence[ElementSet]) -> None:
        def column(name: str) -> Floats:
            return np.fromiter(map(attrgetter(name), sets), float, len(sets))

        epoch_s = np.array([elements.epoch.timestamp() for elements in sets])
        bstar, e = column("bstar_per_earth_radius"), column("eccentricity")
        rate_rad_min = column("mean_motion_rev_day") * 2 * np.pi / 1440
        # The rates of the mean motion are left at zero, since SGP4 does not use them.
        unused = np.zeros(len(sets))
        arguments = [(epoch_s - _SGP4_EPOCH_S) / DAY_S, bstar, unused, unused, e]
        arguments += [
            np.radians(column(f"{a}_deg")) for a in ("argp", "inclination", "mean_anomaly")
        ]
        arguments += [rate_rad_min, np.radians(column("raan_deg"))]

        self._records = [Satrec() for _ in sets]
        # The library refuses catalogue numbers above 339999, and needs none.
        fixed = repeat(WGS72), repeat("i"), repeat(0)
        for row in zip(self._records, *fixed, *(each.tolist() for each in arguments), strict=False):
            Satrec.sgp4init(*row)
        self.lifespans = Lifespans(self._records, epoch_s, bstar, e, rate_rad_min / 60)

    def __call__(self, index: Ints, time_s: Floats) -> States:
        """Return the state of set `index[k]` at `time_s[k]`."""
        alive = self.lifespans.alive(index, time_s)
        r_teme_km, v_teme_km_s, valid = propagate(self._records, index, time_s)
        return States(r_teme_km, v_teme_km_s, alive & valid)


@hookimpl
def register_propagators() -> list[Propagator]:
    """Offer the propagator named sgp4."""
    return [Propagator("sgp4", Sgp4Motion, follows_sgp4=True)]
