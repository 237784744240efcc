"""The [plan] table of tracker.toml."""

from pydantic import Field

from tracker.settings.base import SettingsTable


class PlanSettings(SettingsTable):
    """The table `[plan]`: the rolling plan, and the defaults of `tracker plan`."""

    rolling: bool = False
    hours: float = Field(default=48.0, ge=2, le=24 * 60)
    partial: bool = False
    min_length_s: float = Field(default=120.0, ge=1, le=86_400)
    time_limit_s: float = Field(default=30.0, ge=0, le=86_400)
    min_gain: float = Field(default=0.05, ge=0, le=100)
    imminent_s: float = Field(default=600.0, ge=0, le=86_400)
    upcoming_lead_s: float = Field(default=120.0, ge=0, le=86_400)
    alarm_s: float = Field(default=600.0, ge=0, le=604_800)
