"""The [plan] table of tracker.toml."""

from pydantic import Field

from tracker.settings.base import SettingsTable


class PlanSettings(SettingsTable):
    """The table `[plan]`: the rolling plan, and the defaults of `tracker plan`."""

    rolling: bool = Field(
        default=False,
        description="Have the daemon keep a rolling plan. The file that `tracker init` writes "
        "turns it on.",
    )
    hours: float = Field(
        default=48.0, ge=2, le=24 * 60, description="How far ahead the rolling plan reaches."
    )
    partial: bool = Field(
        default=False,
        description="Trim passes to fit more in, in the daemon and by default in `tracker plan`.",
    )
    min_length_s: float = Field(
        default=120.0, ge=1, le=86_400, description="The least that trimming leaves of a pass."
    )
    time_limit_s: float = Field(
        default=30.0, ge=0, le=86_400, description="How long the solver may search."
    )
    min_gain: float = Field(
        default=0.05,
        ge=0,
        le=100,
        description="The rolling plan gives up contacts only for others that are worth this "
        "fraction more.",
    )
    imminent_s: float = Field(
        default=600.0,
        ge=0,
        le=86_400,
        description="No plan changes a contact this near its start, or after its "
        "`contact.upcoming`.",
    )
    upcoming_lead_s: float = Field(
        default=120.0,
        ge=0,
        le=86_400,
        description="How long before its start `contact.upcoming` comes: time to start a recorder.",
    )
    alarm_s: float = Field(
        default=600.0,
        ge=0,
        le=604_800,
        description="How long before an entry a calendar's alarm rings.",
    )
