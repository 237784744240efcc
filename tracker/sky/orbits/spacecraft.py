"""What forces need to know of a satellite: its mass, its areas and its burns."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Literal

from tracker.about import About
from tracker.errors import TrackerError
from tracker.sky.earth.time import DAY_S, to_seconds


@dataclass(frozen=True, kw_only=True)
class Spacecraft:
    """A satellite's mass and areas, for drag and radiation pressure. None means unknown."""

    mass_kg: Annotated[
        float | None, About("Its mass, for the numerical propagator.", "KG", liftable=True)
    ] = None
    drag_area_m2: Annotated[
        float | None, About("The area that meets the air.", "M2", liftable=True)
    ] = None
    drag_coefficient: Annotated[
        float | None, About("The drag coefficient of that area. Default: 2.2.", "N", liftable=True)
    ] = None
    radiation_area_m2: Annotated[
        float | None, About("The area that faces the Sun.", "M2", liftable=True)
    ] = None
    radiation_coefficient: Annotated[
        float | None, About("The reflectivity of that area. Default: 1.3.", "N", liftable=True)
    ] = None

    def __post_init__(self) -> None:
        for what, value, low, high in (
            ("mass", self.mass_kg, 1e-6, 1e9),
            ("drag area", self.drag_area_m2, 0, 1e7),
            ("drag coefficient", self.drag_coefficient, 0, 100),
            ("radiation area", self.radiation_area_m2, 0, 1e7),
            ("radiation coefficient", self.radiation_coefficient, 0, 100),
        ):
            if value is not None and not low <= value <= high:
                raise TrackerError(f"impossible {what} {value}: it must be {low:g} to {high:g}")

    def over(self, other: "Spacecraft | None") -> "Spacecraft":
        """Return these values, with each unknown one taken from `other`."""
        known = {name: value for name, value in vars(self).items() if value is not None}
        return replace(other or self, **known)


@dataclass(frozen=True, kw_only=True)
class Manoeuvre:
    """A burn at steady thrust, or an impulse if it has no duration.

    `rtn` is radial, transverse and normal; `tnw` is along the velocity, inwards and normal.
    """

    start: datetime
    delta_v_km_s: tuple[float, float, float]
    frame: Literal["gcrf", "rtn", "tnw"] = "rtn"
    duration_s: float = 0.0
    delta_mass_kg: float = 0.0

    def __post_init__(self) -> None:
        to_seconds(self.start)
        if self.frame not in ("gcrf", "rtn", "tnw"):
            raise TrackerError(f"a manoeuvre's frame is gcrf, rtn or tnw, not {self.frame!r}")
        if not math.hypot(*self.delta_v_km_s) < 100:
            raise TrackerError("a manoeuvre's delta-v must be under 100 km/s")
        if not 0 <= self.duration_s <= 3660 * DAY_S:
            raise TrackerError(f"impossible duration of a manoeuvre: {self.duration_s} s")
        if not -math.inf < self.delta_mass_kg <= 0:
            raise TrackerError("a manoeuvre's change of mass must be negative or zero")
