"""SatNOGS DB's list of transmitters."""

from collections.abc import Mapping
from datetime import timedelta

from tracker.kit.sources import Feed, HttpUrl, Provider, Query, Reply, Source, server_of

from .network import NetworkSettings, interval_field, server_field

_PATH = "/api/transmitters/?format=json"


class TransmitterSettings(NetworkSettings):
    """The keys of a source whose kind is satnogs-transmitters."""

    interval_hours: float = interval_field(24.0, shortest_hours=1)
    base_url: HttpUrl = server_field("https://db.satnogs.org")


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
