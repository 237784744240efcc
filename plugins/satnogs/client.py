"""SatNOGS Network's API."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any, TypeVar
from urllib.parse import urlsplit

from tracker.kit import TrackerError, format_time
from tracker.kit.networks import DeclinedError, Observation, Order, Turn
from tracker.kit.sources import (
    NotSentError,
    Provider,
    RefusedError,
    Response,
    Web,
    redact,
    server_of,
)

from .observations import frame_time, frame_urls, read_observation
from .refusals import explain, said
from .settings import SatnogsSettings, root_of

T = TypeVar("T")

_MOST_ASKED_SINGLY = 25  # For more stations, one list of the whole network costs it less.
_MOST_IDS = 200
_MOST_PAGES = 40
_LONGEST_FRAME_BYTES = 65_536
_NEXT = re.compile(r'<([^>]*)>\s*;\s*rel="?next"?')
_PICTURES = (b"\x89PNG\r\n", b"\xff\xd8\xff\xe0\x00\x10JFIF")
_NO_ELEMENTS = 501


@contextmanager
def connect(settings: SatnogsSettings | None, turn: Turn) -> Iterator["Client"]:
    """Open a session. The settings are None if tracker.toml has no [satnogs]."""
    settings = settings or SatnogsSettings()
    with Web(settings.timeout_s) as web:
        yield Client(settings, web, turn)


class Client:
    """Implements `NetworkClient`. The token goes only to the server's own address."""

    def __init__(self, settings: SatnogsSettings, web: Web, turn: Turn) -> None:
        self.auto_book = settings.auto_book
        self.max_bookings_per_day = settings.max_bookings_per_day
        self._root, self._token = root_of(settings.base_url), settings.token
        self._web, self._turn = web, turn
        self._frame_urls: dict[str, str] = {}

    def coming(self, station_ids: Sequence[str]) -> Iterator[Observation]:
        """Yield the stations' jobs. It sends no token: an owner's would mark a station seen."""
        is_few = len(station_ids) <= _MOST_ASKED_SINGLY
        for query in [{"ground_station": key} for key in station_ids] if is_few else [{}]:
            response = self._ask("jobs", "GET", "/api/jobs/", params=query)
            if response.status == 400:  # The station has been deleted.
                continue
            jobs = self._read(response, partial(self._observation, query))
            yield from (job for job in jobs if job.order.station_id in station_ids)

    def book(self, order: Order) -> Observation:
        """Send one order in a request of its own, since one bad item fails a whole batch."""
        item = {
            "start": f"{order.start:%Y-%m-%d %H:%M:%S}",
            "end": f"{order.end:%Y-%m-%d %H:%M:%S}",
            "ground_station": int(order.station_id),
            "transmitter_uuid": order.transmitter_key,
        }
        response = self._ask("bookings", "POST", "/api/observations/", self._key(), json=[item])
        if response.status == 400 and "DB API" in said(response):
            raise RefusedError("SatNOGS Network cannot reach its own DB", had_no_effect=True)
        if response.status in (400, 403, 409, _NO_ELEMENTS):
            raise DeclinedError(explain(response))
        if 300 <= response.status < 500:
            problem = f"{response.server} answered {response.status}: check satnogs.base_url"
            raise RefusedError(problem, had_no_effect=response.status not in (302, 303))
        made = self._read(response, partial(self._observation, item))
        if len(made) != 1:
            raise TrackerError(f"{response.server} answered with {len(made)} observations for one")
        return made[0]

    def withdraw(self, observation_id: str) -> None:
        """Delete an observation, which only the station's owner may."""
        path = f"/api/observations/{observation_id}/"
        response = self._ask("bookings", "DELETE", path, self._key())
        if response.status == 403 and "started" in said(response):
            raise DeclinedError("it has begun")
        if response.status == 403:
            raise DeclinedError(
                "the API lets only the station's owner do that. Try its page, "
                f"{self._root}/observations/{observation_id}/"
            )
        if response.status != 404:
            response.check()

    def results(self, orders: Sequence[Order], ids: Sequence[str]) -> Iterator[Observation]:
        """Yield a station's observations in the span of some orders, page by page."""
        query = {
            "ground_station": orders[0].station_id,
            "start__lt": format_time(max(order.end for order in orders)),
            "end__gt": format_time(min(order.start for order in orders)),
        }
        if 0 < len(ids) <= _MOST_IDS:
            query["observation_id"] = ",".join(ids)
        key, missing, path = None, set(ids), "/api/observations/"
        with suppress(NotSentError):  # Results are public. A token only allows more requests.
            key = self._key()
        options: dict[str, Any] = {"params": query}
        for _ in range(_MOST_PAGES):
            response = self._ask("observations", "GET", path, key, **options)
            if response.status == 400 and {"observation_id", "ground_station"} <= query.keys():
                # The station has been deleted, but its observations are still there, by their ids.
                del query["ground_station"]
                continue
            for observation in self._read(response, self._with_frames):
                missing.discard(observation.id)
                yield observation
            link = _NEXT.search(response.headers.get("link", ""))
            if not link or (ids and not missing):
                return
            # Only the cursor is taken from the link, so that the token goes nowhere else.
            path, options = f"/api/observations/?{urlsplit(link[1]).query}", {}
        raise TrackerError(f"{response.server} lists over {_MOST_PAGES} pages for one station")

    def frame(self, key: str) -> tuple[bytes, datetime | None] | None:
        """Download a frame. Its file may lie on another server, so it is asked with no token."""
        response = self._web.request("GET", self._frame_urls[key], follow=True)
        if response.status in (403, 404, 410):
            raise DeclinedError(f"{response.server} answered {response.status}")
        response.check()
        data = response.body
        is_frame = 0 < len(data) <= _LONGEST_FRAME_BYTES and not data.startswith(_PICTURES)
        return (data, frame_time(key)) if is_frame else None

    def _key(self) -> str:
        return self._token.reveal().strip().removeprefix("Token ")

    def _observation(self, asked: Mapping[str, Any], record: dict[str, Any]) -> Observation:
        """Read a record. What was `asked` stands in for any field that it does not repeat."""
        return read_observation(self._root, {**asked, **record})

    def _with_frames(self, record: dict[str, Any]) -> Observation:
        self._frame_urls |= frame_urls(self._root, record)
        return read_observation(self._root, record)

    def _ask(
        self, subject: str, method: str, path: str, key: str | None = None, **options: Any
    ) -> Response:
        """Send a request in its turn. Return any reply but one that is about the whole session."""
        if key and not key.isascii():
            raise NotSentError("the SatNOGS token has characters that no API key has")
        provider = Provider(
            f"{server_of(self._root)} ({subject})",
            repeat_after=timedelta(minutes=1),
            max_failures=100,
            max_per_hour=(240 if key else 60) if subject == "observations" else None,
            longest_wait=timedelta(hours=1),
        )
        headers = {"Accept": "application/json"} | (
            {"Authorization": f"Token {key}"} if key else {}
        )
        with self._turn(provider):
            response = self._web.request(method, self._root + path, headers=headers, **options)
            if response.status >= 300:  # An error page may repeat the request's headers.
                text = response.body[:100_000].decode(errors="replace")
                text = redact(text.replace(key, "***") if key else text, [self._token])
                response = replace(response, body=text.encode())
            # SatNOGS declines a booking with 501 if it has no elements, and that is no failure.
            is_declined = response.status == _NO_ELEMENTS and method == "POST"
            if (response.status >= 500 and not is_declined) or response.status == 429:
                response.check()
        if response.status == 401:
            raise RefusedError(
                "SatNOGS does not accept the token: copy the API key from your page on SatNOGS "
                "Network, which is not the key of SatNOGS DB",
                had_no_effect=True,
            )
        return response

    def _read(self, response: Response, read: Callable[[dict[str, Any]], T]) -> list[T]:
        response.check()
        try:
            records = json.loads(response.body)
            if not isinstance(records, list):
                raise TypeError
            return [read(record) for record in records]
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
            problem = f"{response.server} did not answer as SatNOGS Network does"
            raise TrackerError(f"{problem}: check satnogs.base_url") from None
