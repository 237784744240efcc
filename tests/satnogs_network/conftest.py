"""The real SatNOGS Network server on loopback, with a stub where it expects SatNOGS DB."""

import json
import os
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import httpx
import pytest

from tests.support.inputs import XI_IV, with_checksum
from tests.support.project import missing
from tests.support.providers import Providers
from tests.support.satnogs import TRANSMITTER

TOKENS = {"team": "a1" * 20, "neighbour": "b2" * 20, "newcomer": "c3" * 20}
SAT_ID = "ABCD-0000-0000-0000-0001"


def _todays_elements():
    """The server goes by the real clock, so XI-IV's set gets today as its epoch."""
    name, line1, line2 = XI_IV.splitlines()
    epoch = f"{datetime.now(UTC):%y%j}.00000000"
    return [name, with_checksum(line1[:18] + epoch + line1[32:]), line2]


ELEMENTS = _todays_elements()


def _as_satnogs_db(request):
    tle = dict(zip(("tle0", "tle1", "tle2"), ELEMENTS, strict=True))
    identity = {"sat_id": SAT_ID, "norad_cat_id": 27848, "updated": TRANSMITTER["updated"]}
    satellite = {"name": "XI-IV", "is_frequency_violator": False, "associated_satellites": []}
    replies = {
        "transmitters": TRANSMITTER,
        "tle": tle | {"tle_source": "test"},
        "satellites": satellite,
    }
    return 200, json.dumps([replies[request.path.split("/")[2]] | identity])


class RealNetwork:
    """Station 1 is the team's, and all others are its neighbour's. Each test takes its own."""

    def __init__(self, url):
        self.url, self._free = url, list(range(3, 21))

    def free_station(self):
        return self._free.pop(0)

    def get(self, path, **query):
        return httpx.get(f"{self.url}/api/{path}/", params=query, timeout=60).raise_for_status()

    def jobs(self, station):
        return sorted(self.get("jobs", ground_station=station).json(), key=lambda job: job["start"])

    def book(self, station, start, end, user="neighbour"):
        times = {"start": f"{start:%Y-%m-%d %H:%M:%S}", "end": f"{end:%Y-%m-%d %H:%M:%S}"}
        item = times | {"ground_station": station, "transmitter_uuid": TRANSMITTER["uuid"]}
        reply = self.send("POST", "/api/observations/", user, json=[item])
        return reply.raise_for_status().json()[0]["id"]

    def send(self, method, path, user, **options):
        headers = {"Authorization": f"Token {TOKENS[user]}"}
        return httpx.request(method, self.url + path, headers=headers, timeout=60, **options)


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    if not (environment := os.environ.get("TRACKER_TEST_SATNOGS")):
        missing("the SatNOGS Network server: run make test-satnogs")
    folder, db = tmp_path_factory.mktemp("satnogs"), Providers()
    db.answer = _as_satnogs_db
    place = {"lat": 35.71, "lng": 139.76, "alt": 20, "horizon": 0, "min_culmination": 10}
    stations = [place | {"id": k, "name": f"site-{k}", "owner": "neighbour"} for k in range(1, 21)]
    stations[0]["owner"], stations[1]["is_connected"] = "team", False
    variables = {
        "DJANGO_SETTINGS_MODULE": "network.settings",
        "DATABASE_URL": f"sqlite:///{folder}/network.db",
        "DB_API_ENDPOINT": f"{db.url}/api/",
        "CELERY_BROKER_URL": "memory://",
        "CELERY_RESULT_BACKEND": "cache+memory://",
        "ALLOWED_HOSTS": "127.0.0.1",
        "DEBUG": "false",
    }
    script, seed = Path(__file__).with_name("serve.py"), {"tokens": TOKENS, "stations": stations}
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(
            [Path(environment) / "bin/python", "-P", script, json.dumps(seed)],
            cwd=folder,
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        )
    try:
        port = server.stdout.readline().strip()
        assert port.isdecimal(), (folder / "log").read_text()
        yield RealNetwork(f"http://127.0.0.1:{port}")
    finally:
        server.kill()
        server.communicate()
        db.close()
