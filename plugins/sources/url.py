"""A file of elements at any URL."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Self
from urllib.parse import parse_qsl, quote, urlsplit

from pydantic import Field, model_validator

from tracker.kit.sources import (
    Feed,
    HttpUrl,
    NotUpdatedError,
    Provider,
    Query,
    Reply,
    Secret,
    Source,
    server_of,
)

from . import celestrak
from .network import NetworkSettings, interval_field

_CONDITIONS = {"If-None-Match": "etag", "If-Modified-Since": "last-modified"}


class UrlSettings(NetworkSettings):
    """The keys of a source whose kind is url."""

    url: HttpUrl = Field(description="A file in any format that `ingest` reads.")
    token: Secret | None = Field(
        default=None,
        description="It replaces `{token}` in the URL, or else is sent as a bearer token.",
    )
    username: str | None = Field(default=None, description="For HTTP basic authentication.")
    password: Secret | None = Field(default=None, description="For HTTP basic authentication.")
    interval_hours: float = interval_field(6.0, shortest_hours=0.1)
    base_url: HttpUrl | None = Field(
        default=None, description="Another server than the URL's own, such as a mirror."
    )

    @property
    def address(self) -> str:
        """The URL to fetch, with any `base_url` in place of its scheme and server."""
        if not self.base_url:
            return self.url
        return (
            self.base_url.rstrip("/") + urlsplit(self.url)._replace(scheme="", netloc="").geturl()
        )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if server_of(self.address) == "space-track.org":
            raise ValueError('Space-Track needs kind = "spacetrack", which keeps to its rules')
        if "{token}" in self.url and not self.token:
            raise ValueError("the url has a place for a token, but no token is set")
        if (self.username is None) != (self.password is None):
            raise ValueError("username and password go together")
        return self


@dataclass(frozen=True)
class _Parameter:
    """A long value in the URL's query, which may well be a key that was pasted in with it."""

    value: str

    def reveal(self) -> str:
        return self.value


def _build(settings: UrlSettings) -> Feed:
    def fetch(memo: Mapping[str, str]) -> Reply:
        address, headers = url, dict(memo)
        if settings.token and "{token}" in url:
            address = url.replace("{token}", quote(settings.token.reveal(), safe=""))
        elif settings.token:
            headers["Authorization"] = f"Bearer {settings.token.reveal()}"
        if settings.password:
            pair = f"{settings.username}:{settings.password.reveal()}"
            headers["Authorization"] = f"Basic {b64encode(pair.encode()).decode()}"
        with settings.web() as web:
            response = web.request("GET", address, follow=True, headers=headers)
        if response.status == 304:
            raise NotUpdatedError("the file has not changed")
        marks = {ask: response.headers.get(told, "") for ask, told in _CONDITIONS.items()}
        return Reply(response.document(), {k: v for k, v in marks.items() if v and v.isascii()})

    url, server = settings.address, server_of(settings.address)
    if server.startswith("celestrak.") or urlsplit(url).path.startswith("/NORAD/elements/"):
        query, provider = celestrak.query(url, settings), celestrak.provider(url)
    else:
        # Two accounts may be sent different files from one address.
        account = (
            settings.username,
            settings.token and (settings.token.env, str(settings.token.file)),
        )
        query = Query(f"{url.partition('://')[2]} {account}", fetch)
        provider = Provider(server, timedelta(minutes=5), max_failures=1000)
    pasted = [_Parameter(value) for _, value in parse_qsl(urlsplit(url).query) if len(value) > 11]
    interval = timedelta(hours=settings.interval_hours)
    return Feed(
        server,
        lambda: [query],
        provider,
        interval,
        secrets=[settings.token, settings.password, *pasted],
    )


SOURCE = Source("url", UrlSettings, _build)
