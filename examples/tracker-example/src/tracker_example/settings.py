"""Tables in tracker.toml. tracker checks them, and names any key that is unknown or wrong."""

from pydantic import Field

from tracker.kit.settings import SettingsTable
from tracker.kit.sources import HomePath

from .drag import DEFAULT_FACTOR


class DragSettings(SettingsTable):
    """The table [propagators.sgp4-drag]."""

    factor: float = Field(default=DEFAULT_FACTOR, ge=0, le=100)


class LogbookSettings(SettingsTable):
    """The table [logbook]."""

    path: HomePath


class WorthSettings(SettingsTable):
    """The table [worth]."""

    stormy: list[str] = Field(default_factory=list)
    low_deg: float = Field(default=15, ge=0, le=90)
    low_factor: float = Field(default=0.5, ge=0, le=1)
