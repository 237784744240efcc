"""The Sun, the planets, the Moon and Pluto. docs/reference/astro.md names the sources."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from types import MappingProxyType

from tracker.astro import constants
from tracker.astro.checks import finite, gravity, not_negative

_DAY_S = 86400.0


@dataclass(frozen=True)
class Body:
    """A planet, a moon or the Sun, with the constants that the formulas need.

    The radius is the equator's. The pole is the one about which the body turns eastwards.

    It circles `parent` at `distance_km`. The Sun goes once round its sky in `year_s`.
    """

    name: str
    mu_km3_s2: float
    radius_km: float
    _: KW_ONLY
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


def _turning_rad_s(deg_day: float) -> float:
    return math.radians(deg_day) / _DAY_S


def _planet(
    name: str, mu_km3_s2: float, radius_km: float, j2: float, deg_day: float, distance_au: float
) -> Body:
    distance_km = distance_au * constants.ASTRONOMICAL_UNIT_KM
    return Body(
        name,
        mu_km3_s2,
        radius_km,
        j2=j2,
        rotation_rad_s=_turning_rad_s(deg_day),
        parent=SUN,
        distance_km=distance_km,
        year_s=math.tau * math.sqrt(distance_km**3 / (SUN.mu_km3_s2 + mu_km3_s2)),
    )


# A J2 holds for the radius of its own gravity model. Where that is not ours, it is scaled.
_SUN_J2 = 2.19614e-7 * (696_000 / 695_700) ** 2
_MOON_J2 = 2.03216e-4 * (1738 / 1737.4) ** 2
_SATURN_J2 = 1.629056e-2 * (60_330 / 60_268) ** 2
_NEPTUNE_J2 = 3.40843e-3 * (25_225 / 24_764) ** 2

SUN = Body("Sun", 132_712_440_041.0, 695_700.0, j2=_SUN_J2, rotation_rad_s=_turning_rad_s(14.1844))
EARTH = Body(
    "Earth",
    constants.EARTH_MU_KM3_S2,
    constants.EARTH_RADIUS_KM,
    j2=constants.EARTH_J2,
    rotation_rad_s=constants.EARTH_ROTATION_RAD_S,
    parent=SUN,
    distance_km=constants.ASTRONOMICAL_UNIT_KM,
    year_s=365.24219 * _DAY_S,  # Tropical, since the node is counted from the moving equinox.
)
MOON = Body(
    "Moon",
    4902.8001,
    1737.4,
    j2=_MOON_J2,
    rotation_rad_s=_turning_rad_s(13.17635815),
    parent=EARTH,
    distance_km=384_400.0,
    year_s=EARTH.year_s,
)
BODIES: Mapping[str, Body] = MappingProxyType(
    {
        body.name.lower(): body
        for body in (
            SUN,
            _planet("Mercury", 22_031.869, 2440.53, 5.03e-5, 6.1385108, 0.38709927),
            _planet("Venus", 324_858.592, 6051.8, 4.458e-6, 1.4813688, 0.72333566),
            EARTH,
            MOON,
            _planet("Mars", 42_828.374, 3396.19, 1.956609e-3, 350.891982, 1.52371034),
            _planet("Jupiter", 126_686_532.0, 71_492.0, 1.469562e-2, 870.536, 5.202887),
            _planet("Saturn", 37_931_206.0, 60_268.0, _SATURN_J2, 810.7939024, 9.53667594),
            _planet("Uranus", 5_793_951.3, 25_559.0, 3.510685e-3, 501.1600928, 19.18916464),
            _planet("Neptune", 6_835_103.0, 24_764.0, _NEPTUNE_J2, 541.1397757, 30.06992276),
            _planet("Pluto", 869.61, 1188.3, 0.0, 56.3625225, 39.48211675),
        )
    }
)
