"""What every table of settings is made from."""

from pydantic import BaseModel, ConfigDict


class SettingsTable(BaseModel):
    """A base for tables of settings, which refuses unknown keys and wrong types."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )
