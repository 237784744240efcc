"""The table [propagators.numerical]."""

from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from tracker.kit.settings import SettingsTable

MAX_DEGREE = 360


class NumericalSettings(SettingsTable):
    """Which forces the numerical propagator includes, and how exactly it integrates."""

    gravity_degree: int | None = Field(
        default=None,
        ge=0,
        le=MAX_DEGREE,
        description="By default 70. Degree 0 is a point mass, and degree 2 with order 0 is J2 "
        "alone.",
    )
    gravity_order: int | None = Field(
        default=None, ge=0, le=MAX_DEGREE, description="By default, the degree."
    )
    gravity_model: str | None = Field(
        default=None,
        description="An ICGEM `.gfc` file, whose terms that vary in time are left out. By default"
        " it is EGM2008, to degree 70.",
    )
    atmosphere: Literal["nrlmsis", "exponential"] = Field(
        default="nrlmsis", description="NRLMSISE-00, or an average exponential atmosphere."
    )
    space_weather: str | None = Field(
        default=None,
        description="CelesTrak's `SW-All.txt` or its CSV. Beyond its ends the nearest day holds, "
        "with a warning.",
    )
    f107_sfu: float = Field(
        default=150.0, ge=60, le=400, description="The solar flux, if there is no such file."
    )
    ap: float = Field(
        default=15.0, ge=0, le=400, description="The geomagnetic index, if there is no such file."
    )
    sun: bool = Field(default=True, description="Include the Sun's pull, from DE421.")
    moon: bool = Field(default=True, description="Include the Moon's pull, from DE421.")
    drag: bool = Field(
        default=True, description="Include drag, against air that turns with the Earth."
    )
    radiation_pressure: bool = Field(
        default=True, description="Include it, on a sphere, with the Earth's umbra and penumbra."
    )
    manoeuvres: bool = Field(
        default=True,
        description="Fly an OPM's impulses, and its burns at steady thrust. Going backwards, "
        "those before the epoch are undone.",
    )
    plugin_forces: dict[str, bool] = Field(
        default_factory=dict,
        description="Switch plugins' forces by name, like `{ albedo = false }`. By default all "
        "are on.",
    )
    tolerance_m_s: float = Field(
        default=1e-4,
        ge=1e-8,
        le=1e-2,
        description="The velocity error that is allowed in one step.",
    )
    max_days: float = Field(
        default=366.0,
        gt=0,
        le=36_600,
        description="It gives no position further than this from the epoch.",
    )

    @field_validator("gravity_model", "space_weather")
    @classmethod
    def _from_home(cls, path: str | None, info: ValidationInfo) -> str | None:
        home = (info.context or {}).get("home", Path())
        return path and str(home / Path(path).expanduser())
