"""The source that keeps SatNOGS's stations current, once they are imported."""

from collections.abc import Mapping
from datetime import timedelta

from pydantic import Field

from tracker.kit.sources import (
    Feed,
    HttpUrl,
    Provider,
    Query,
    Reply,
    Source,
    SourceSettings,
    Web,
    server_of,
)

from .settings import NETWORK_URL, root_of

_PATH = "/api/stations/?format=json"


class StationListSettings(SourceSettings):
    """The keys of a source whose kind is satnogs-stations."""

    interval_hours: float = Field(
        default=6.0, ge=1, le=720, description="The hours between fetches."
    )
    base_url: HttpUrl = Field(default=NETWORK_URL, description="SatNOGS Network's server.")
    timeout_s: float = Field(default=300.0, gt=0, le=600, description="The limit for the request.")


def _build(settings: StationListSettings) -> Feed:
    def fetch(_: Mapping[str, str]) -> Reply:
        with Web(settings.timeout_s) as web:
            return Reply(web.request("GET", root_of(settings.base_url) + _PATH).document())

    return Feed(
        "satnogs-stations",
        lambda: [Query(_PATH, fetch)],
        Provider(server_of(settings.base_url), timedelta(hours=1)),
        timedelta(hours=settings.interval_hours),
        content="stations",
        network="satnogs",
    )


SOURCE = Source("satnogs-stations", StationListSettings, _build)
