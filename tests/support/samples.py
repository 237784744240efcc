"""The orbits and stations on which the pass search is compared with the reference."""

import random
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

from tracker import Station, read_elements, read_mask

CATALOGUES = {
    "celestrak-active-2026-03.tle": datetime(2026, 3, 30, tzinfo=UTC),
    "spacetrack-full-2022-07.3le": datetime(2022, 7, 16, tzinfo=UTC),
}
FAMILIES = {
    "low": lambda s: s.mean_motion_rev_day > 11 and s.eccentricity < 0.02,
    "medium": lambda s: 1.1 < s.mean_motion_rev_day < 11 and s.eccentricity < 0.3,
    "geostationary": lambda s: 0.9 < s.mean_motion_rev_day < 1.1,
    "molniya": lambda s: s.eccentricity > 0.5 and s.inclination_deg > 55,
    "transfer": lambda s: s.eccentricity > 0.5 and s.inclination_deg < 55,
    "decaying": lambda s: s.mean_motion_rev_day > 16.1,
    "debris": lambda s: " DEB" in s.name or 0.02 < s.eccentricity < 0.3,
}


@cache
def _catalogue(path):
    return read_elements(path)


def family(data, catalogue, name, count):
    members = list(filter(FAMILIES[name], _catalogue(data / "catalogs" / catalogue)))
    return random.Random(1).sample(members, min(count, len(members)))


def stations(data):
    """Polar, equatorial and southern, each bare and behind a mask."""
    bare = [
        Station("polar", 78.23, 15.4, 500),
        Station("equatorial", 0.3, -78.5, 2800, horizon_deg=10),
        Station("southern", -43.5, 170.5, 1000, horizon_deg=-1),
    ]
    masks = ["gmat-station-mask.txt", "stk-AzElMask.aem", "sattools-4171horizon.txt"]
    return bare + [
        replace(station, name=f"{station.name} masked", mask=read_mask(data / "masks" / mask))
        for station, mask in zip(bare, masks, strict=True)
    ]
