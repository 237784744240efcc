"""The demo's data as a working station: tracked, planned and served."""

import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from tracker.app import App
from tracker.clock import Clock
from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.operations.facade import Operations
from tracker.operations.home.demo import DEMO_TIME, demo_app

START = DEMO_TIME + timedelta(hours=6, minutes=57)  # Seconds before a high pass of XI-IV.

_PRIORITIES = {"XI-IV": 5, "sun-sync": 2, "420 km": 1, "Molniya": 0.01}
_SKYLINE = "20 4\n60 7\n95 5\n95 18\n125 18\n125 5\n230 6\n285 13\n"
_USUAL_PORT = 8750


@contextmanager
def live_demo(speed: float, port: int | None) -> Iterator[tuple[App, str]]:
    """Yield an app for a daemon to run, and the link that signs in to its dashboard."""
    port, token = _free_port(port), secrets.token_urlsafe(24)
    settings = f"[plan]\nrolling = true\nhours = 72\n\n[web]\nport = {port}\n"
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
