"""Decides who may read and who may change, before any route runs."""

import re
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers, QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .errors import HttpError
from .settings import WebSettings
from .tokens import Tokens, matches

MAX_BODY_BYTES = 16_384
MAX_QUERY_BYTES = 16_384

# The page itself holds no data, and must load in order to ask for the token.
_OPEN_PATHS = ("/", "/healthz", "/api/v1/session")
_FILE_PATH = re.compile(r"/api/v1/contacts/[0-9]+/files/")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
_REPLY_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    ),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"private, no-cache"),
]


def is_loopback(name: str) -> bool:
    """Whether a host's name or address means this machine alone."""
    return name == "localhost" or (_is_address(name) and ip_address(name).is_loopback)


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True


class AuthMiddleware:
    """Checks each request's host, origin, size and token before any route runs.

    It leaves `can_read` and `can_change` in the request's state.
    """

    def __init__(self, app: ASGIApp, settings: WebSettings, tokens: Tokens) -> None:
        self._app, self._tokens, self._public_url = app, tokens, settings.public_url
        self._on_loopback = is_loopback(settings.host)
        # Behind a proxy, everyone arrives on loopback.
        self._private = self._on_loopback and not settings.public_url
        self._names = {"localhost", "127.0.0.1", "::1", settings.host.lower()}
        if settings.public_url:
            self._names.add(urlsplit(settings.public_url).hostname or "")
        if not self._on_loopback:
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine.partition('.')[0]}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on, unless a check refuses it."""

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_REPLY_HEADERS]
            await send(message)

        handler, headers = self._app, Headers(scope=scope)
        try:
            self._check_host(headers)
            self._check_origin(scope, headers)
            _check_size(scope, headers)
            self._check_token(scope, headers)
        except HttpError as refusal:
            handler = refusal.reply()
        await handler(scope, receive, send_with_headers)

    def _check_host(self, headers: Headers) -> None:
        """Refuse a Host that is not one of this server's names.

        A foreign page can point its own name at this machine, but it cannot own an address.
        """
        host = _HOST.fullmatch(headers.get("host", "").lower())
        name = (host[1] or host[2]) if host else ""
        if not (name in self._names or (not self._on_loopback and _is_address(name))):
            raise HttpError("Host", "this server has no such name: set web.public_url", 403)

    def _check_origin(self, scope: Scope, headers: Headers) -> None:
        origin = headers.get("origin")
        foreign = origin is not None and origin.lower() not in (
            f"http://{headers['host'].lower()}",
            self._public_url,
        )
        # Images and links send no Origin. A link may lead to the page, and to nothing else.
        if scope["path"] != "/":
            foreign |= headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if foreign:
            raise HttpError("Origin", "only this server's own pages may call it", 403)

    def _check_token(self, scope: Scope, headers: Headers) -> None:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        can_change = scheme.lower() == "bearer" and matches(given.strip(), self._tokens.operator)
        can_read = can_change or (self._private and not any(h in headers for h in _PROXY_HEADERS))
        scope["state"] = {"can_read": can_read, "can_change": can_change}

        path = scope["path"]
        if scope["method"] not in ("GET", "HEAD"):
            allowed = can_change
        elif not can_read and (path == "/calendar.ics" or _FILE_PATH.match(path)):
            in_url = QueryParams(scope["query_string"]).get("token", "")
            fitting = [self._tokens.calendar] if path == "/calendar.ics" else self._tokens.files
            allowed = any(matches(in_url, token) for token in fitting)
        else:
            allowed = can_read or path in _OPEN_PATHS or path.startswith("/static/")
        if not allowed:
            raise HttpError(
                "Authorization",
                "this needs Bearer and the token that tracker serve --links prints",
                401,
                {"WWW-Authenticate": "Bearer"},
            )


def _check_size(scope: Scope, headers: Headers) -> None:
    if len(scope["query_string"]) > MAX_QUERY_BYTES:
        raise HttpError("query", f"it is over the limit of {MAX_QUERY_BYTES:,} bytes", 414)
    if "transfer-encoding" in headers:
        raise HttpError("Content-Length", "a body must state its length", 411)
    if int(headers.get("content-length", 0)) > MAX_BODY_BYTES:
        raise HttpError("body", f"it is over the limit of {MAX_BODY_BYTES:,} bytes", 413)
