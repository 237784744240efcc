"""The kinds of orbit that propagators start from."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import datetime
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tracker.astro.constants import EARTH_MU_KM3_S2, EARTH_RADIUS_KM
from tracker.errors import TrackerError
from tracker.sky.earth.time import DAY_S, to_seconds
from tracker.sky.orbits.spacecraft import Manoeuvre, Spacecraft

MAX_NORAD_ID = 999_999_999
_REACH_KM = 6000.0, 1e9
_FASTEST_KM_S = 100.0
SURFACE_REV_DAY = math.sqrt(EARTH_MU_KM3_S2 / EARTH_RADIUS_KM**3) * DAY_S / math.tau


@dataclass(frozen=True, slots=True, kw_only=True)
class Orbit:
    """The base of every kind of orbit: an epoch, and the satellite that the orbit belongs to.

    `satellite_id` and `orbit_id` are set only on an orbit that came from the database.
    """

    kind: ClassVar[str]
    default_propagator: ClassVar[str]

    epoch: datetime
    norad_id: int | None = None
    name: str | None = None
    cospar_id: str | None = None
    temporary_id: int | None = None  # A number under which a provider follows this object.
    original: str = field(default="", repr=False, compare=False)
    spacecraft: Spacecraft | None = None
    satellite_id: int | None = None
    orbit_id: int | None = None

    @property
    def identity(self) -> Hashable:
        """A key that is equal for all orbits of one satellite."""
        if self.satellite_id is not None:
            return "stored", self.satellite_id
        return self.norad_id or (self.cospar_id, self.name)

    @property
    def label(self) -> str:
        """The satellite's name, or else its number or designator, for messages."""
        return self.name or str(self.norad_id or self.cospar_id or "unnamed")

    def __post_init__(self) -> None:
        to_seconds(self.epoch)
        for number in (self.norad_id, self.temporary_id):
            if number is not None and not 0 < number <= MAX_NORAD_ID:
                raise TrackerError(f"catalogue number {number} is not from 1 to {MAX_NORAD_ID}")


@dataclass(frozen=True, slots=True, kw_only=True)
class ElementSet(Orbit):
    """SGP4 mean elements in TEME, with the values and units of an OMM."""

    kind: ClassVar[str] = "elements"
    default_propagator: ClassVar[str] = "sgp4"

    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    bstar_per_earth_radius: float = 0.0
    mean_motion_dot_rev_day2: float = 0.0
    mean_motion_ddot_rev_day3: float = 0.0
    classification: str = "U"
    element_set_number: int | None = None
    revolution_number: int | None = None

    def __post_init__(self) -> None:
        Orbit.__post_init__(self)
        for what, value, low, high in (
            ("mean motion", self.mean_motion_rev_day, 0.001, SURFACE_REV_DAY),
            ("eccentricity", self.eccentricity, 0, 0.9999999),
            ("inclination", self.inclination_deg, 0, 180),
            ("right ascension of the node", self.raan_deg, -360, 360),
            ("argument of perigee", self.argp_deg, -360, 360),
            ("mean anomaly", self.mean_anomaly_deg, -360, 360),
            ("BSTAR", self.bstar_per_earth_radius, -1e3, 1e3),
            ("mean motion's rate", self.mean_motion_dot_rev_day2, -1e3, 1e3),
            ("mean motion's second rate", self.mean_motion_ddot_rev_day3, -1e3, 1e3),
            ("element set number", self.element_set_number or 0, 0, 1e9),
            ("revolution number", self.revolution_number or 0, 0, 1e9),
        ):
            if not low <= value <= high:
                raise TrackerError(f"impossible {what} {value}: it must be {low:g} to {high:.7g}")

    def is_same_set(self, other: "ElementSet") -> bool:
        """Return whether the two sets are equal to the precision of a TLE.

        An OMM of the same set carries more digits, so they cannot be compared exactly.
        """
        return (
            abs((self.epoch - other.epoch).total_seconds()) < 1e-3
            and abs(self.mean_motion_rev_day - other.mean_motion_rev_day) < 1.1e-8
            and abs(self.eccentricity - other.eccentricity) < 1.1e-7
            and all(
                abs(math.remainder(getattr(self, angle) - getattr(other, angle), 360)) < 0.9e-4
                for angle in ("inclination_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")
            )
            and math.isclose(
                self.bstar_per_earth_radius,
                other.bstar_per_earth_radius,
                rel_tol=5.1e-3,  # A spreadsheet saves it with three digits.
                abs_tol=1e-10,
            )
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class StateVector(Orbit):
    """An osculating position and velocity, and the burns before and after it.

    `ballistic_m2_kg` is Cd·A/m, which gives the drag unless the mass and the area are known.
    `is_separation` says that the satellite leaves its rocket at the epoch.
    """

    kind: ClassVar[str] = "state"
    default_propagator: ClassVar[str] = "numerical"

    r_gcrf_km: tuple[float, float, float]
    v_gcrf_km_s: tuple[float, float, float]
    manoeuvres: tuple[Manoeuvre, ...] = ()
    ballistic_m2_kg: float | None = None
    is_separation: bool = False

    def __post_init__(self) -> None:
        Orbit.__post_init__(self)
        if not all(map(math.isfinite, (*self.r_gcrf_km, *self.v_gcrf_km_s))):
            raise TrackerError("a state vector must be finite")
        check_reach(self.r_gcrf_km, self.v_gcrf_km_s)
        if not 0 <= (self.ballistic_m2_kg or 0) <= 1e3:
            raise TrackerError(f"impossible ballistic coefficient {self.ballistic_m2_kg:g} m²/kg")
        mass_kg = self.spacecraft and self.spacecraft.mass_kg
        spent_kg = -sum(m.delta_mass_kg for m in self.manoeuvres if m.start >= self.epoch)
        if mass_kg and spent_kg >= mass_kg:
            raise TrackerError(f"the manoeuvres use {spent_kg:g} kg of a mass of {mass_kg:g} kg")


def check_reach(r_km: ArrayLike, v_km_s: ArrayLike = (0, 0, 0)) -> None:
    """Raise TrackerError for a position or speed that no satellite of the Earth has.

    The usual cause is a wrong unit.
    """
    radius_km, speed_km_s = (np.hypot.reduce(np.atleast_2d(x), axis=1) for x in (r_km, v_km_s))
    if not radius_km.min() >= _REACH_KM[0]:
        raise TrackerError(f"a position {radius_km.min():g} km from the centre is inside the Earth")
    if not speed_km_s.max() <= _FASTEST_KM_S:
        raise TrackerError(f"impossible speed {speed_km_s.max():g} km/s: is it in m/s?")
    if not radius_km.max() <= _REACH_KM[1]:
        raise TrackerError(f"impossible distance {radius_km.max():g} km")
