"""The table [propagators.numerical]."""

from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from tracker.kit.settings import SettingsTable

MAX_DEGREE = 360


class NumericalSettings(SettingsTable):
    gravity_degree: int | None = Field(default=None, ge=0, le=MAX_DEGREE)
    gravity_order: int | None = Field(default=None, ge=0, le=MAX_DEGREE)
    gravity_model: str | None = None
    atmosphere: Literal["nrlmsis", "exponential"] = "nrlmsis"
    space_weather: str | None = None
    f107_sfu: float = Field(default=150.0, ge=60, le=400)
    ap: float = Field(default=15.0, ge=0, le=400)
    sun: bool = True
    moon: bool = True
    drag: bool = True
    radiation_pressure: bool = True
    manoeuvres: bool = True
    plugin_forces: dict[str, bool] = Field(default_factory=dict)
    tolerance_m_s: float = Field(default=1e-4, ge=1e-8, le=1e-2)
    max_days: float = Field(default=366.0, gt=0, le=36_600)

    @field_validator("gravity_model", "space_weather")
    @classmethod
    def _from_home(cls, path: str | None, info: ValidationInfo) -> str | None:
        home = (info.context or {}).get("home", Path())
        return path and str(home / Path(path).expanduser())
