"""SatNOGS DB's list of transmitters."""

from collections.abc import Mapping
from datetime import timedelta

from pydantic import Field

from tracker.kit.sources import Feed, HttpUrl, Provider, Query, Reply, Source, server_of

from .network import LONGEST_INTERVAL_HOURS, NetworkSettings

_PATH = "/api/transmitters/?format=json"


class TransmitterSettings(NetworkSettings):
    """The keys of a source whose kind is satnogs-transmitters."""

    interval_hours: float = Field(
        default=24.0, ge=1, le=LONGEST_INTERVAL_HOURS, description="The hours between fetches."
    )
    base_url: HttpUrl = Field(
        default="https://db.satnogs.org",
        description="Another server than the provider's, such as a mirror.",
    )


def _build(settings: TransmitterSettings) -> Feed:
    def fetch(_: Mapping[str, str]) -> Reply:
        with settings.web() as web:
            return Reply(web.request("GET", base + _PATH).document())

    base = settings.base_url.rstrip("/").removesuffix("/api")
    return Feed(
        "satnogs-transmitters",
        lambda: [Query(_PATH, fetch)],
        Provider(server_of(base), timedelta(hours=1)),
        timedelta(hours=settings.interval_hours),
        content="transmitters",
    )


SOURCE = Source("satnogs-transmitters", TransmitterSettings, _build)
