"""A model of SatNOGS Network's API on loopback, and a home that books on it."""

import json
from datetime import timedelta
from importlib import import_module

import pytest

from tests.support.inputs import EPOCH, XI_IV
from tracker.clock import real_now
from tracker.kit import format_time, parse_time

TOKEN = "0123456789abcdef0123456789abcdef01234567"
TRANSMITTER = {
    "uuid": "xiivBeacon2345678ABCDE",
    "description": "Packets",
    "norad_cat_id": 27848,
    "type": "Transmitter",
    "status": "active",
    "alive": True,
    "unconfirmed": False,
    "downlink_low": 437_490_000,
    "mode": "AFSK",
    "baud": 1200,
    "invert": False,
    "updated": "2021-01-01T00:00:00Z",
    **dict.fromkeys(["downlink_high", "downlink_drift"]),
    **dict.fromkeys(["uplink_low", "uplink_high", "uplink_drift"]),
}
_READERS_OF_THE_CLOCK = [
    "network_rules",
    *(f"networks.{name}" for name in ("lookout", "results", "sending", "session", "upkeep")),
]


def move_real_clock(monkeypatch, **span):
    """Put the system's clock, as the bookings see it, this far ahead of the true one."""
    for name in _READERS_OF_THE_CLOCK:
        module = import_module(f"tracker.operations.contacts.{name}")
        monkeypatch.setattr(module, "real_now", lambda: real_now() + timedelta(**span))


def listed(number, **changes):
    """A station as the network lists it. By default it is in Tokyo, online, and has 70 cm."""
    return {
        "id": number,
        "name": f"site-{number}",
        "lat": 35.71,
        "lng": 139.76,
        "altitude": 20,
        "min_horizon": 0,
        "min_culmination": 0,
        "is_connected": True,
        "is_available": True,
        "testing": False,
        "antenna": [{"frequency": 430_000_000, "frequency_max": 440_000_000}],
    } | changes


class Network:
    """It knows only the documented filters, and gives `page_size` observations at a time."""

    def __init__(self, server):
        self.server, self.observations, self.files = server, [], {}
        self.stations, self.own_stations, self.page_size = [listed(1)], set(), 25
        self.now, self._last_id = EPOCH, 100
        server.answer = self.answer

    def add(self, station, start, end, **more):
        self._last_id += 1
        times = {"start": format_time(start), "end": format_time(end)}
        blank = {"norad_cat_id": 1, "status": "future", "demoddata": [], "waterfall": None}
        self.observations.append(
            {"id": self._last_id, "ground_station": station} | times | blank | more
        )
        return self.observations[-1]

    def upload(self, observation, name, data):
        path = f"/media/{observation['id']}/{name}"
        self.files[path] = data
        observation["demoddata"].append({"payload_demod": self.server.url + path})

    def sent(self, method, path="/api/"):
        return [r for r in self.server.requests if r.method == method and r.path.startswith(path)]

    def answer(self, request):
        if request.method != "GET" and request.headers.get("Authorization") != f"Token {TOKEN}":
            return 401, '{"detail": "Invalid token."}'
        if request.method != "GET":
            return self._book(request) if request.method == "POST" else self._delete(request)
        station = request.query.get("ground_station")
        there = [o for o in self.observations if station in (None, str(o["ground_station"]))]
        if request.path == "/api/jobs/":
            keys = ("id", "start", "end", "norad_cat_id", "ground_station", "transmitter")
            coming = (o for o in there if parse_time(o["start"]) >= self.now)
            return 200, json.dumps([{key: o[key] for key in keys if key in o} for o in coming])
        if request.path == "/api/observations/":
            return self._page(request, there)
        if request.path == "/api/stations/":
            return 200, json.dumps(self.stations)
        return (200, self.files[request.path]) if request.path in self.files else (404, "")

    def _book(self, request):
        (item,) = json.loads(request.body)
        start, end = (parse_time(item[key].replace(" ", "T")) for key in ("start", "end"))
        minutes_ahead = [(time - self.now) / timedelta(minutes=1) for time in (start, end)]
        assert minutes_ahead[0] >= 10 and minutes_ahead[1] <= 2900
        assert end - start >= timedelta(seconds=120) and len(item["start"]) == 19
        for other in self.observations:
            touches = parse_time(other["start"]) <= end and start <= parse_time(other["end"])
            if touches and other["ground_station"] == item["ground_station"]:
                return 409, '"Observations overlap."'
        return 200, json.dumps([self.add(item["ground_station"], start, end, norad_cat_id=27848)])

    def _delete(self, request):
        (found,) = (o for o in self.observations if request.path.endswith(f"/{o['id']}/"))
        if found["ground_station"] not in self.own_stations:
            return 403, '{"detail": "Not allowed."}'
        self.observations.remove(found)
        return 200, "{}"

    def _page(self, request, there):
        before, after = (parse_time(request.query[key]) for key in ("start__lt", "end__gt"))
        found = [
            o for o in there if parse_time(o["start"]) < before and parse_time(o["end"]) > after
        ]
        first = int(request.query.get("cursor", 0))
        query = request.query | {"cursor": first + self.page_size}
        # Behind a proxy, a server may well name another host than the one that was asked.
        link = "http://elsewhere.invalid/api/?" + "&".join(f"{k}={v}" for k, v in query.items())
        headers = {"Link": f'<{link}>; rel="next"'} if query["cursor"] < len(found) else {}
        return 200, json.dumps(found[first : first + self.page_size]), headers


@pytest.fixture
def satnogs(cli, write, providers, monkeypatch, request):
    """The network, with its station 1 imported into a home that tracks XI-IV."""
    if "database" in request.fixturenames:
        request.getfixturevalue("database")
    network = Network(providers)
    network.configure = lambda more="": write(
        f'[satnogs]\nbase_url = "{providers.url}"\n{more}', "home/tracker.toml"
    )
    network.configure()
    monkeypatch.setenv("TRACKER_NOW", format_time(EPOCH))
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", TOKEN)
    cli("ingest -", input=XI_IV)
    cli("sat track 27848")
    cli("transmitter import -", input=json.dumps([TRANSMITTER]))
    cli("station import --satnogs -", input=json.dumps(network.stations))
    return network
