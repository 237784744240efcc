"""What the sources on the network share."""

from typing import Annotated, Any

from pydantic import Field

from tracker.kit.sources import SourceSettings, Web

_LONGEST_INTERVAL_HOURS = 24 * 30

CatalogueNumber = Annotated[int, Field(ge=1, le=999_999_999)]


def interval_field(default_hours: float, shortest_hours: float) -> Any:
    """Declare `interval_hours`, with the shortest interval that the provider allows."""
    return Field(
        default=default_hours,
        ge=shortest_hours,
        le=_LONGEST_INTERVAL_HOURS,
        description="The hours between fetches.",
    )


def megabytes_field(default_megabytes: float) -> Any:
    """Declare `max_megabytes`, with a default that suits the provider's replies."""
    return Field(
        default=default_megabytes,
        gt=0,
        le=200,
        description="A reply that is longer than this is dropped.",
    )


def server_field(default_url: str) -> Any:
    """Declare `base_url`, with the provider's own server as the default."""
    return Field(
        default=default_url, description="Another server than the provider's, such as a mirror."
    )


class NetworkSettings(SourceSettings):
    """The keys that every source on the network takes."""

    timeout_s: float = Field(
        default=120.0, gt=0, le=600, description="The limit for one request, from start to end."
    )
    max_megabytes: float = megabytes_field(50.0)

    def web(self) -> Web:
        """Open an HTTP session with these limits."""
        return Web(self.timeout_s, self.max_megabytes)
