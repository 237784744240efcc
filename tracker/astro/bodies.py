"""The Sun, the planets, the Moon and Pluto."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from tracker.astro import constants
from tracker.astro.checks import finite, gravity, not_negative

_DAY_S = 86400.0


@dataclass(frozen=True)
class Body:
    """The radius is the equator's. The pole is the one about which the body turns eastwards.

    It circles `parent` at `distance_km`. The Sun goes once round its sky in `year_s`.
    """

    name: str
    mu_km3_s2: float
    radius_km: float
    j2: float = 0.0
    rotation_rad_s: float = 0.0
    parent: "Body | None" = field(default=None, repr=False)
    distance_km: float = 0.0
    year_s: float = 0.0

    def __post_init__(self) -> None:
        gravity(self.mu_km3_s2)
        finite(self.j2, "J2")
        for name in ("radius_km", "rotation_rad_s", "distance_km", "year_s"):
            not_negative(getattr(self, name), name)


SUN = Body("Sun", 1.32712440041e11, 695_700.0, 2.2e-7, math.tau / (25.38 * _DAY_S))


def _planet(
    name: str, mu_km3_s2: float, radius_km: float, j2: float, day_h: float, distance_au: float
) -> Body:
    distance_km = distance_au * constants.ASTRONOMICAL_UNIT_KM
    year_s = math.tau * math.sqrt(distance_km**3 / (SUN.mu_km3_s2 + mu_km3_s2))
    return Body(name, mu_km3_s2, radius_km, j2, math.tau / (day_h * 3600), SUN, distance_km, year_s)


EARTH = Body(
    "Earth",
    constants.EARTH_MU_KM3_S2,
    constants.EARTH_RADIUS_KM,
    constants.EARTH_J2,
    constants.EARTH_ROTATION_RAD_S,
    SUN,
    constants.ASTRONOMICAL_UNIT_KM,
    365.24219 * _DAY_S,  # The tropical year, since the node is counted from the moving equinox.
)
MOON = Body(
    "Moon",
    4902.8,
    1738.1,
    2.032e-4,
    math.tau / (27.321661 * _DAY_S),
    EARTH,
    384_400.0,
    EARTH.year_s,
)
BODIES: Mapping[str, Body] = MappingProxyType(
    {
        body.name.lower(): body
        for body in (
            SUN,
            _planet("Mercury", 22_031.87, 2440.53, 5.03e-5, 1407.51, 0.387099),
            _planet("Venus", 324_858.59, 6051.8, 4.458e-6, 5832.44, 0.723336),
            EARTH,
            MOON,
            _planet("Mars", 42_828.37, 3396.19, 1.9566e-3, 24.622962, 1.523710),
            _planet("Jupiter", 126_686_532.0, 71_492.0, 1.46965e-2, 9.92492, 5.202887),
            _planet("Saturn", 37_931_206.0, 60_268.0, 1.62906e-2, 10.65622, 9.536676),
            _planet("Uranus", 5_793_951.0, 25_559.0, 3.5107e-3, 17.24, 19.189165),
            _planet("Neptune", 6_835_100.0, 24_764.0, 3.5363e-3, 16.11, 30.069923),
            _planet("Pluto", 869.6, 1188.3, 0.0, 153.2935, 39.482117),
        )
    }
)
