"""SatNOGS DB's element sets, which include new satellites under temporary numbers."""

from collections.abc import Mapping
from datetime import timedelta
from functools import partial

from pydantic import Field

from tracker.kit.sources import Feed, HttpUrl, Provider, Query, Reply, Source, server_of

from .network import CatalogueNumber, NetworkSettings, interval_field, server_field


class SatnogsSettings(NetworkSettings):
    """The keys of a source whose kind is satnogs."""

    numbers: list[CatalogueNumber] | None = Field(
        default=None,
        min_length=1,
        max_length=50,
        description="Catalogue numbers, a request each. By default, all.",
    )
    interval_hours: float = interval_field(6.0, shortest_hours=1)
    base_url: HttpUrl = server_field("https://db.satnogs.org")


def _build(settings: SatnogsSettings) -> Feed:
    def fetch(path: str, _: Mapping[str, str]) -> Reply:
        with settings.web() as web:
            return Reply(web.request("GET", base + path).document())

    base = settings.base_url.rstrip("/").removesuffix("/api")
    filters = [f"&norad_cat_id={number}" for number in sorted(set(settings.numbers or ()))]
    paths = [f"/api/tle/?format=json{query}" for query in filters or [""]]
    return Feed(
        "satnogs",
        lambda: [Query(path, partial(fetch, path)) for path in paths],
        Provider(server_of(base), timedelta(hours=1)),
        timedelta(hours=settings.interval_hours),
    )


SOURCE = Source("satnogs", SatnogsSettings, _build)
