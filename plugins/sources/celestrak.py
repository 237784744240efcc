"""CelesTrak's GP and supplemental data, within its usage policy."""

import re
from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated, Self
from urllib.parse import parse_qsl, urlencode, urlsplit

from pydantic import Field, model_validator

from tracker.kit import TrackerError
from tracker.kit.sources import (
    Feed,
    HttpUrl,
    NotKnownError,
    NotUpdatedError,
    Provider,
    Query,
    RefusedError,
    Reply,
    Source,
    server_of,
)

from .network import CatalogueNumber, NetworkSettings, interval_field, megabytes_field, server_field

_GP = "/NORAD/elements/gp.php"
_SUPPLEMENTAL = "/NORAD/elements/supplemental/sup-gp.php"
_TEMPORARY_NUMBERS = range(98_000, 100_000)
_NO_SUCH_DATA = re.compile("No (Sup)?GP data found")

_Word = Annotated[str, Field(pattern=r"^[\w.+-]+$")]


class CelestrakSettings(NetworkSettings):
    """The keys of a source whose kind is celestrak."""

    group: _Word | None = Field(
        default=None, description='One of CelesTrak\'s groups, like "weather".'
    )
    numbers: list[CatalogueNumber] = Field(
        default=[],
        max_length=50,
        description="Catalogue numbers, a request each. Temporary ones, from 98000 to 99999, are "
        "refused.",
    )
    launch: str | None = Field(
        default=None,
        pattern=r"^\d{4}-\d{3}$",
        description='Every object of a launch, like "2026-045".',
    )
    special: _Word | None = Field(default=None, description='A special list, like "DECAYING".')
    supplemental: _Word | None = Field(
        default=None,
        description='Operators\' own data: a file if in lower case, like "starlink", or else a '
        'source, like "ISS-E".',
    )
    interval_hours: float = interval_field(4.0, shortest_hours=2)
    max_megabytes: float = megabytes_field(20.0)
    base_url: HttpUrl = server_field("https://celestrak.org")

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        asked = self.group, self.numbers, self.launch, self.special, self.supplemental
        if sum(map(bool, asked)) != 1:
            raise ValueError("give exactly one of group, numbers, launch, special and supplemental")
        if temporary := [number for number in self.numbers if number in _TEMPORARY_NUMBERS]:
            raise ValueError(f"{temporary[0]} is a temporary number: ask a satnogs source for it")
        return self


def provider(url: str) -> Provider:
    """Return CelesTrak's rate limits, for the server of this URL."""
    # Its firewall bans at 50 errors in two hours or 100 MB a day, counting neighbours behind a NAT.
    return Provider(
        server_of(url), timedelta(hours=2), max_failures=10, max_bytes_per_day=60 * 10**6
    )


def query(url: str, settings: NetworkSettings) -> Query:
    """Return the query for a CelesTrak URL, which understands that server's error texts."""

    def fetch(_: Mapping[str, str]) -> Reply:
        with settings.web() as web:
            response = web.request("GET", url)
        # These texts may also come under status 200.
        said = f"{response.server} says: {response.excerpt}"
        if "has not updated" in response.excerpt:
            raise NotUpdatedError(said)
        if response.status in (200, 404):
            is_missing = _NO_SUCH_DATA.search(response.excerpt)
            # A launch or a list may be empty only for now, so it is not set aside.
            if is_missing and (number := dict(terms).get("CATNR")):
                raise NotKnownError(f"number {number}")
            if is_missing or "Invalid query" in response.excerpt:
                raise TrackerError(f"{said} (asked for {key.partition('?')[2]})")
        if 300 <= response.status < 400:
            raise RefusedError(f"{response.server} answered {response.status}: check its address")
        try:
            response.check()
        except RefusedError:
            raise
        except TrackerError as error:  # CelesTrak asks its clients to stop at any error.
            raise RefusedError(str(error)) from None
        return Reply(response.document())

    # The same data in another format or spelling is a repeat too.
    parts = urlsplit(url)
    terms = sorted((k.upper(), v.lower()) for k, v in parse_qsl(parts.query))
    key = f"{parts.path}?{urlencode([term for term in terms if term[0] != 'FORMAT'])}"
    return Query(key, fetch)


def _build(settings: CelestrakSettings) -> Feed:
    path, terms = _GP, [("CATNR", str(number)) for number in sorted(set(settings.numbers))]
    if settings.group:
        terms = [("GROUP", settings.group)]
    elif settings.launch:
        terms = [("INTDES", settings.launch)]
    elif settings.special:
        terms = [("SPECIAL", settings.special)]
    elif name := settings.supplemental:
        # Operators' own feeds are named like ISS-E or CPF, and files like starlink.
        path, terms = _SUPPLEMENTAL, [("FILE" if name.islower() else "SOURCE", name)]
    # CSV is the smallest format that carries numbers above 99999.
    base = settings.base_url.rstrip("/") + path
    urls = [f"{base}?{urlencode([term, ('FORMAT', 'csv')])}" for term in terms]
    what = "numbers" if settings.numbers else terms[0][1].lower()
    return Feed(
        f"celestrak-supplemental-{what}" if settings.supplemental else f"celestrak-{what}",
        lambda: [query(url, settings) for url in urls],
        provider(settings.base_url),
        timedelta(hours=settings.interval_hours),
        group=settings.group,
    )


SOURCE = Source("celestrak", CelestrakSettings, _build)
