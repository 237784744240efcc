"""Made-up Doppler curves, worked out by Skyfield."""

from datetime import timedelta

import numpy as np
from skyfield.api import EarthSatellite, load, wgs84

from tests.support.inputs import EPOCH, element_set
from tracker import Station, find_passes
from tracker.files.element_text import as_tle
from tracker.sky.earth.time import to_datetime

CARRIER_HZ = 437_500_000
TRUTH = element_set(norad_id=7, name="OURS", cospar_id="2021-001A", mean_motion_rev_day=15.3)
SITES = {"0042": (52.0, 4.4), "cape": (-34.0, 18.5)}


def record(site, hours=24, offset_hz=0, noise_hz=20):
    """Rows of time, frequency and site."""
    timescale = load.timescale()
    satellite = EarthSatellite(*as_tle(TRUTH).splitlines()[1:], ts=timescale)
    passes = find_passes(
        [TRUTH], [Station(site, *SITES[site], 0, 10)], EPOCH, EPOCH + timedelta(hours=hours)
    )
    time_s = np.concatenate(
        [np.arange(a, b, 15).round() for a, b in zip(passes.aos_s, passes.los_s, strict=True)]
    )
    times = timescale.from_datetimes([to_datetime(t) for t in time_s])
    seen = (satellite - wgs84.latlon(*SITES[site])).at(times)
    rate_km_s = (seen.xyz.km * seen.velocity.km_per_s).sum(axis=0) / seen.distance().km
    hz = CARRIER_HZ * (1 - rate_km_s / 299792.458) + offset_hz
    hz += np.random.default_rng(1).normal(0, noise_hz, len(hz))
    return [(t, f, site) for t, f in zip(time_s, hz.round(), strict=True)]


def strf(rows):
    return "".join(f"{t / 86400 + 40587:.9f}\t{hz:14.3f}\t1.0\t{site}\n" for t, hz, site in rows)
