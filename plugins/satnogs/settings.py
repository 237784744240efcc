"""The table `[satnogs]`."""

from pydantic import Field

from tracker.kit.settings import SettingsTable
from tracker.kit.sources import HomePath, HttpUrl, Secret

NETWORK_URL = "https://network.satnogs.org"
TOKEN_VARIABLE = "TRACKER_SATNOGS_TOKEN"


def root_of(base_url: str) -> str:
    """Return a server's address without the /api/ that people often copy with it."""
    return base_url.rstrip("/").removesuffix("/api")


class SatnogsSettings(SettingsTable):
    """The keys of `[satnogs]`."""

    base_url: HttpUrl = Field(default=NETWORK_URL, description="SatNOGS Network's server.")
    token_file: HomePath | None = Field(
        default=None,
        description=f"A file that holds your API key. By default it is in `{TOKEN_VARIABLE}`.",
    )
    auto_book: bool = Field(
        default=False, description="The daemon books each planned contact as soon as it can."
    )
    max_bookings_per_day: int = Field(
        default=50,
        ge=0,
        le=10_000,
        description="The most that are made in any 24 hours, by the daemon and by hand together.",
    )
    timeout_s: float = Field(default=60.0, gt=0, le=120, description="The limit for one request.")

    @property
    def token(self) -> Secret:
        """Where the API key is."""
        place = {"file": str(self.token_file)} if self.token_file else {"env": TOKEN_VARIABLE}
        return Secret.model_validate(place)
