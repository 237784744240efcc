"""Space-Track's current element sets: one login and one query for them all."""

import random
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta

from pydantic import Field

from tracker.kit import TrackerError
from tracker.kit.sources import (
    Feed,
    HttpUrl,
    Provider,
    Query,
    RefusedError,
    Reply,
    Response,
    Secret,
    Source,
    Web,
    server_of,
)

from .network import CatalogueNumber, NetworkSettings, interval_field, megabytes_field, server_field

_HOUR = timedelta(hours=1)
_BUSY_MINUTES = 5  # On each side of the hour and the half hour.
_LOGIN_FAILED = re.compile(r'"Login"\s*:\s*"Failed"', re.IGNORECASE)
_ERROR_ITEM = re.compile(rb'"error"\s*:\s*"([^"]{0,200})')


class SpaceTrackSettings(NetworkSettings):
    """The keys of a source whose kind is spacetrack."""

    numbers: list[CatalogueNumber] | None = Field(
        default=None,
        min_length=1,
        max_length=500,
        description="Catalogue numbers, in one query. By default, every object with a set under "
        "10 days old.",
    )
    identity: Secret = Field(
        default=Secret(env="SPACETRACK_IDENTITY"), description="The account's name."
    )
    password: Secret = Field(
        default=Secret(env="SPACETRACK_PASSWORD"), description="The account's password."
    )
    interval_hours: float = interval_field(6.0, shortest_hours=1)
    max_megabytes: float = megabytes_field(100.0)
    base_url: HttpUrl = server_field("https://www.space-track.org")


def quiet_minute(due: datetime) -> datetime:
    """Return a time at or after `due` that is away from :00 and :30, when the server is busy.

    The minute is random, but every process picks the same one.
    """
    if _BUSY_MINUTES <= due.minute % 30 < 30 - _BUSY_MINUTES:
        return due
    busy_ends = due + timedelta(minutes=(_BUSY_MINUTES - due.minute) % 30)
    return busy_ends + timedelta(minutes=random.Random(due.isoformat()).randrange(18))


def _log_in(web: Web, base: str, settings: SpaceTrackSettings) -> None:
    form = {"identity": settings.identity.reveal(), "password": settings.password.reveal()}
    response = web.request("POST", f"{base}/ajaxauth/login", data=form)
    if response.status == 401 or _LOGIN_FAILED.search(response.excerpt):
        raise RefusedError(f"the login to {response.server} failed: check identity and password")
    _check(response)


def _check(response: Response) -> None:
    """Raise for an error. A broken rate limit comes as a 500, or among the rows of a 200."""
    if b"violated your query rate limit" in response.body:
        raise RefusedError(f"{response.server} says this account is over its rate limit", 3 * _HOUR)
    if item := _ERROR_ITEM.search(response.body):
        raise RefusedError(f"{response.server} says: {item[1].decode(errors='replace')}")
    response.check()


def _build(settings: SpaceTrackSettings) -> Feed:
    base = settings.base_url.rstrip("/")
    numbers = ",".join(map(str, sorted(set(settings.numbers or ()))))
    wanted = f"NORAD_CAT_ID/{numbers}" if numbers else "epoch/%3Enow-10"
    path = f"/basicspacedata/query/class/gp/decay_date/null-val/{wanted}/format/json"

    def fetch(_: Mapping[str, str]) -> Reply:
        with settings.web() as web:
            _log_in(web, base, settings)
            response = web.request("GET", base + path)
            if response.status == 401:  # The cookie was dropped.
                _log_in(web, base, settings)
                response = web.request("GET", base + path)
            _check(response)
            with suppress(TrackerError):
                web.request("GET", f"{base}/ajaxauth/logout")
        return Reply(response.document())

    return Feed(
        "spacetrack",
        lambda: [Query(path, fetch)],
        Provider(server_of(base), _HOUR, gap=_HOUR, next_slot=quiet_minute),
        timedelta(hours=settings.interval_hours),
        secrets=[settings.identity, settings.password],
    )


SOURCE = Source("spacetrack", SpaceTrackSettings, _build)
