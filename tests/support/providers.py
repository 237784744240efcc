"""One HTTP server on loopback that answers as CelesTrak, Space-Track and SatNOGS DB do."""

import csv
import io
import json
import threading
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.support.inputs import XI_IV, XI_IV_OMM

IDENTITY, PASSWORD = "operator@example.org", "c0rrect h&rse/battery"
NOT_UPDATED = (
    "GP data has not updated since your last successful\n"
    "download of GROUP={} at 2026-03-27 08:11:36 UTC.\nData is updated once every 2 hours."
)


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: dict
    body: bytes


class Providers:
    """`answer(request)` may be replaced. It gives a status, a body and perhaps headers.

    A body that is neither text nor bytes is sent piece by piece, with no length.
    """

    def __init__(self):
        self.requests = []
        self.sets = [XI_IV_OMM, XI_IV_OMM | {"NORAD_CAT_ID": 100057, "OBJECT_NAME": "SIX DIGITS"}]
        self.downloaded = set()
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.providers = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()

    def always(self, *reply):
        self.answer = lambda request: reply

    def answer(self, request):
        return self.as_usual(request)

    def as_usual(self, request):
        if request.path.startswith("/NORAD/elements/") and request.path.endswith("gp.php"):
            return self._celestrak(request.query)
        if request.path.startswith(("/ajaxauth/", "/basicspacedata/")):
            return self._space_track(request)
        if request.path == "/api/tle/":
            name, tle1, tle2 = XI_IV.splitlines()
            row = {"tle0": f"0 {name}", "tle1": tle1, "tle2": tle2, "norad_cat_id": 27848}
            return 200, json.dumps([row] * (request.query.get("norad_cat_id", "27848") == "27848"))
        return 404, "Not Found"

    def close(self):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def _celestrak(self, query):
        group, number = query.get("GROUP"), query.get("CATNR")
        if group and group.lower() not in ("amateur", "active", "stations", "weather"):
            return 200, f'Invalid query: "GROUP={group}&FORMAT=csv" (GROUP={group} not found)'
        if group == "active" and group in self.downloaded:
            return 403, NOT_UPDATED.format(group)
        self.downloaded.add(group)
        if not (sets := [s for s in self.sets if number in (None, str(s["NORAD_CAT_ID"]))]):
            return 404, "No GP data found"
        if query.get("FORMAT", "csv").lower() == "json":
            return 200, json.dumps(sets)
        writer = csv.DictWriter(text := io.StringIO(), sets[0])
        writer.writeheader()
        writer.writerows(sets)
        return 200, text.getvalue()

    def _space_track(self, request):
        if request.path == "/ajaxauth/login":
            if dict(parse_qsl(request.body.decode())) != {
                "identity": IDENTITY,
                "password": PASSWORD,
            }:
                return 200, '{"Login":"Failed"}'
            return 200, '""', {"Set-Cookie": "chocolatechip=crumb; path=/"}
        if request.headers.get("Cookie") != "chocolatechip=crumb":
            return 401, '{"error":"You must be logged in to complete this action"}'
        if request.path == "/ajaxauth/logout":
            return 200, '"Successfully logged out"'
        numbers = request.path.partition("NORAD_CAT_ID/")[2].partition("/")[0]
        sets = [s for s in self.sets if not numbers or str(s["NORAD_CAT_ID"]) in numbers.split(",")]
        rows = [{key: str(value) for key, value in s.items()} | {"DECAY_DATE": None} for s in sets]
        return 200, json.dumps(rows)


class _Handler(BaseHTTPRequestHandler):
    def respond(self):
        parts, providers = urlsplit(self.path), self.server.providers
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(
            self.command, parts.path, dict(parse_qsl(parts.query)), self.headers, sent
        )
        providers.requests.append(request)
        status, body, headers = (*providers.answer(request), {})[:3]
        body = body.encode() if isinstance(body, str) else body
        if isinstance(body, bytes):
            body, headers = [body], {"Content-Length": len(body)} | headers
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            for piece in body:
                self.wfile.write(piece)

    do_GET = do_POST = do_DELETE = respond  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def providers():
    server = Providers()
    yield server
    server.close()
