"""The demo's data as a working station: tracked, planned and served."""

import json
import secrets
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from tracker.app import App
from tracker.clock import Clock
from tracker.daemon import demo_decoder
from tracker.daemon.demo_log import RECORDER, invent_log
from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.operations.facade import Operations
from tracker.operations.home.demo import DEMO_TIME, demo_app

START = DEMO_TIME + timedelta(hours=6, minutes=57)  # Seconds before a high pass of XI-IV.

_PRIORITIES = {"XI-IV": 5, "sun-sync": 2, "420 km": 1, "Molniya": 0.01}
_SKYLINE = "20 4\n60 7\n95 5\n95 18\n125 18\n125 5\n230 6\n285 13\n"
_USUAL_PORT = 8750
_LOW_EXAMPLES = ["sun-sync", "420 km"]
_KISS_FILE = "{folder}/example.kiss"
_SETTINGS = """
[plan]
rolling = true
hours = 72

[web]
port = {}

[[recorders]]
station = "tokyo"
name = "{}"
command = {}
kiss_file = "{}"
"""


@contextmanager
def live_demo(speed: float, port: int | None) -> Iterator[tuple[App, str]]:
    """Yield an app for a daemon to run, and the link that signs in to its dashboard."""
    port, token = _free_port(port), secrets.token_urlsafe(24)
    decoder = [sys.executable, "-m", demo_decoder.__name__, _KISS_FILE]
    settings = _SETTINGS.format(port, RECORDER, json.dumps(decoder, ensure_ascii=False), _KISS_FILE)
    with demo_app(Clock(START, speed), settings) as app:
        (app.home / "web-token").write_text(token, encoding="ascii")
        operations = Operations(app)
        operations.set_station("tokyo", mask=Document("skyline", _SKYLINE))
        operations.add_station(
            "nairobi", lat=-1.28, lon=36.82, alt=1700, horizon=5, timezone="Africa/Nairobi"
        )
        for name, priority in _PRIORITIES.items():
            operations.set_satellite(name, tracked=True, priority=priority)
        operations.add_transmitter("XI-IV", "Beacon", downlink=436_847_500, mode="CW")
        for name in _LOW_EXAMPLES:
            operations.add_transmitter(name, "Example telemetry", downlink=437_000_000, mode="GMSK")
        invent_log(app, "tokyo", _LOW_EXAMPLES, START)
        operations.set_satellite("sun-sync", min_contacts_per_day=2, min_peak_deg=8)
        yield app, f"http://127.0.0.1:{port}/#token={token}"


def _free_port(wanted: int | None) -> int:
    """Return the port asked for. By default, make way for a real station on the usual one."""
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server(("127.0.0.1", port)) as probe:
                return int(probe.getsockname()[1])
        except OSError:
            continue
    raise TrackerError(f"cannot listen on port {wanted}: choose another with `port`")
