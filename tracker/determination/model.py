"""SGP4 for one element set at a time, for the code that learns from sets or fits them.

A satellite's own propagator would not do, because a set means something only under SGP4.
"""

import math

import numpy as np
from sgp4.api import WGS72, Satrec

from tracker.astro.arrays import Floats
from tracker.sky.earth.time import DAY_S, POSIX_EPOCH_JD
from tracker.sky.orbits.kinds import ElementSet
from tracker.sky.orbits.propagation import States

_SGP4_EPOCH_JD = 2433281.5


def sgp4_record(elements: ElementSet) -> Satrec:
    """Return the sgp4 library's record for an element set."""
    record = Satrec()
    record.sgp4init(
        WGS72,
        "i",
        0,
        elements.epoch.timestamp() / DAY_S + (POSIX_EPOCH_JD - _SGP4_EPOCH_JD),
        elements.bstar_per_earth_radius,
        0.0,
        0.0,
        elements.eccentricity,
        math.radians(elements.argp_deg),
        math.radians(elements.inclination_deg),
        math.radians(elements.mean_anomaly_deg),
        elements.mean_motion_rev_day * math.tau / 1440,
        math.radians(elements.raan_deg),
    )
    return record


def sgp4_states(elements: ElementSet, time_s: Floats) -> States:
    """Propagate one element set to these times."""
    days, seconds = np.divmod(time_s, DAY_S)
    error, r_km, v_km_s = sgp4_record(elements).sgp4_array(days + POSIX_EPOCH_JD, seconds / DAY_S)
    return States(r_km, v_km_s, (error == 0) & np.isfinite(r_km[:, 0]))
