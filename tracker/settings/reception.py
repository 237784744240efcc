"""The [[recorders]] and [reception] of tracker.toml."""

from pydantic import Field

from tracker.settings.base import SettingsTable


class ReceptionSettings(SettingsTable):
    """The table `[reception]`: where recordings are kept, and when a satellite counts as silent."""

    silent_after_contacts: int = Field(
        default=3,
        ge=1,
        le=10_000,
        description="`satellite.silent` comes after this many silent contacts in a row with a "
        "satellite that was heard before.",
    )
