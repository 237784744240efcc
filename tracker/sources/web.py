"""HTTP with limits on time and size. Its errors name the server, never the rest of the URL."""

import html
import io
import logging
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import urlsplit

from tracker.errors import TrackerError
from tracker.files.document import Document, stream_document
from tracker.sources.feeds import NotSentError, RefusedError
from tracker.text import printable

if TYPE_CHECKING:
    import httpx

_LONGEST_WAIT_S = 7 * 86400
_MOST_REDIRECTS = 5
_READ_FOR_EXCERPT_BYTES = 50_000  # A web page's styles may come before any of its words.
_MARKUP = re.compile(
    r"<(?:script|style)\b.*?(?:</(?:script|style)>|\Z)|<!--.*?(?:-->|\Z)|<[^<>]*(?:>|\Z)",
    re.DOTALL | re.IGNORECASE,
)


def server_of(url: str) -> str:
    """Return a URL's host, with the port if it is an unusual one."""
    parts = urlsplit(url)
    host = (parts.hostname or "").removeprefix("www.").rstrip(".")
    return host if parts.port in (None, 80, 443) else f"{host}:{parts.port}"


@dataclass(frozen=True)
class Response:
    """A server's whole reply."""

    server: str
    status: int
    headers: Mapping[str, str]
    body: bytes

    @property
    def excerpt(self) -> str:
        """The start of the body on one line, to match against or to quote."""
        return _one_line(self.body[:2000].decode(errors="replace"))

    def _bare_excerpt(self) -> str:
        """Return the excerpt without the markup of an error page."""
        text = self.body[:_READ_FOR_EXCERPT_BYTES].decode(errors="replace")
        if text.lstrip().startswith("<"):
            # An error page's heading mostly repeats its title, so each text is kept once.
            texts = dict.fromkeys(part.strip() for part in _MARKUP.split(text))
            text = html.unescape(" ".join(texts))
        return _one_line(text)

    def check(self) -> None:
        """Raise for any status but a success: RefusedError if the server should be left alone."""
        if 200 <= self.status < 300:
            return
        message = f"{self.server} answered {self.status}: {self._bare_excerpt()}".removesuffix(": ")
        if self.status in (401, 403, 429) or self.status >= 500:
            raise RefusedError(message, self._retry_after(), had_no_effect=self.status < 500)
        raise TrackerError(message)

    def document(self) -> Document:
        """Check the status, and return the body, unzipped and decoded as a file would be."""
        self.check()
        document = stream_document(io.BytesIO(self.body), f"the reply from {self.server}")
        if "".join(document.head.split()) in ("", "[]"):
            raise TrackerError(f"{self.server} sent an empty reply")
        return document

    def _retry_after(self) -> timedelta:
        from email.utils import parsedate_to_datetime

        text, wait_s = self.headers.get("retry-after", ""), 0.0
        with suppress(ValueError, TypeError, OverflowError):
            if text.isdigit():
                wait_s = int(text)
            else:
                wait_s = (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
        return timedelta(seconds=min(max(wait_s, 0), _LONGEST_WAIT_S))


class Web:
    """An HTTP session, which keeps its cookies. `timeout_s` covers each whole request."""

    def __init__(self, timeout_s: float = 60, max_megabytes: float = 50) -> None:
        import httpx

        logging.getLogger("httpx").setLevel(logging.WARNING)  # It logs whole URLs.
        self._timeout_s, self._max_megabytes = timeout_s, max_megabytes
        agent = f"groundstation-tracker/{version('groundstation-tracker')}"
        self._client = httpx.Client(timeout=timeout_s, headers={"User-Agent": agent})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def request(self, method: str, url: str, follow: bool = False, **options: Any) -> Response:
        """Send a request, and read the reply within the limits of time and size.

        Redirects are followed only with `follow`. `options` are httpx's, such as `params`,
        `headers`, `data` and `content`.
        """
        import httpx

        server, deadline_s = server_of(url), time.monotonic() + self._timeout_s
        redirects = 0
        try:
            request = self._client.build_request(method, url, **options)
            while True:
                # httpx's own redirects read each body whole, however long.
                reply = self._client.send(request, stream=True)
                try:
                    if not (follow and reply.next_request):
                        body = self._read(reply, server, deadline_s)
                        return Response(server, reply.status_code, reply.headers, body)
                finally:
                    reply.close()
                request, redirects = reply.next_request, redirects + 1
                if redirects > _MOST_REDIRECTS:
                    raise TrackerError(f"{server} redirects over {_MOST_REDIRECTS} times")
        except httpx.ConnectError as error:
            kind = TrackerError if redirects else NotSentError
            raise kind(f"cannot reach {server}: {error}") from None
        except httpx.TimeoutException as error:
            # A time-out while connecting counts as a refusal too, since a ban looks like one.
            is_unsent = isinstance(error, httpx.ConnectTimeout) and not redirects
            raise self._timed_out(server, is_unsent) from None
        except (httpx.InvalidURL, httpx.LocalProtocolError, UnicodeError):
            raise TrackerError(f"the URL or a header for {server} is malformed") from None
        except httpx.HTTPError as error:
            raise RefusedError(f"the reply from {server} broke off: {error}") from None

    def _read(self, reply: "httpx.Response", server: str, deadline_s: float) -> bytes:
        body = bytearray()
        for chunk in reply.iter_bytes():
            body += chunk
            if len(body) > self._max_megabytes * 1e6:
                limit = f"{self._max_megabytes:g} MB"
                raise RefusedError(f"the reply from {server} is over the limit of {limit}")
            if time.monotonic() > deadline_s:
                raise self._timed_out(server)
        return bytes(body)

    def _timed_out(self, server: str, is_unsent: bool = False) -> RefusedError:
        message = f"{server} timed out after {self._timeout_s:g} s"
        return RefusedError(message, had_no_effect=is_unsent)


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))[:200]
