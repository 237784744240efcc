"""The demo's data as a working station: tracked, planned and served."""

import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from tracker.app import App
from tracker.clock import Clock
from tracker.errors import TrackerError
from tracker.hardware.transmitter import Transmitter
from tracker.operations.catalogue.satellites import change_satellites
from tracker.operations.catalogue.stations import add_station, change_station
from tracker.operations.catalogue.transmitters import add_transmitter
from tracker.operations.home.demo import DEMO_TIME, demo_app
from tracker.operations.selection import Selection
from tracker.sky.site.mask import Mask
from tracker.sky.site.station import Station

START = DEMO_TIME + timedelta(hours=6, minutes=57)  # Seconds before a high pass of XI-IV.

_PRIORITIES = {"XI-IV": 5, "sun-sync": 2, "420 km": 1, "Molniya": 0.01}
_SKYLINE = Mask(((20, 4), (60, 7), (95, 5), (95, 18), (125, 18), (125, 5), (230, 6), (285, 13)))
_USUAL_PORT = 8750


@contextmanager
def live_demo(speed: float, port: int | None) -> Iterator[tuple[App, str]]:
    """An app for a daemon to run, and the link that signs in to its dashboard."""
    port, token = _free_port(port), secrets.token_urlsafe(24)
    settings = f"[plan]\nrolling = true\nhours = 72\n\n[web]\nport = {port}\n"
    with demo_app(Clock(START, speed), settings) as app:
        (app.home / "web-token").write_text(token, encoding="ascii")
        change_station(app, "tokyo", mask=_SKYLINE)
        add_station(app, Station("nairobi", -1.28, 36.82, 1700, 5, timezone="Africa/Nairobi"))
        for name, priority in _PRIORITIES.items():
            change_satellites(app, Selection([name]), tracked=True, priority=priority)
        add_transmitter(app, "XI-IV", Transmitter("Beacon", 436_847_500, mode="CW"))
        yield app, f"http://127.0.0.1:{port}/#token={token}"


def _free_port(wanted: int | None) -> int:
    """Unless one is asked for, the demo makes way for a real station on the usual port."""
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server(("127.0.0.1", port)) as probe:
                return int(probe.getsockname()[1])
        except OSError:
            continue
    raise TrackerError(f"cannot listen on port {wanted}: choose another with --port")
