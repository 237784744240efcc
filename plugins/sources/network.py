"""What the sources on the network share."""

from typing import Annotated

from pydantic import Field

from tracker.kit.sources import SourceSettings, Web

LONGEST_INTERVAL_HOURS = 24 * 30

CatalogueNumber = Annotated[int, Field(ge=1, le=999_999_999)]


class NetworkSettings(SourceSettings):
    """The keys that every source on the network takes."""

    timeout_s: float = Field(
        default=120.0, gt=0, le=600, description="The limit for one request, from start to end."
    )
    max_megabytes: float = Field(
        default=50.0, gt=0, le=200, description="A reply that is longer than this is dropped."
    )

    def web(self) -> Web:
        """Open an HTTP session with these limits."""
        return Web(self.timeout_s, self.max_megabytes)
