"""Hands each frame to another program, such as mission control, as one datagram."""

import atexit
import socket
import time
from functools import cache, lru_cache
from typing import Any

from pydantic import Field

from tracker.kit import TrackerError
from tracker.kit.daemon import Event, Notifier
from tracker.kit.settings import SettingsTable

_ADDRESS_KEPT_S = 30


class UdpSettings(SettingsTable):
    """The keys of a notifier whose kind is udp."""

    host: str = Field(min_length=1, description="Where the frames go: a name or an address.")
    port: int = Field(ge=1, le=65535, description="The UDP port there.")


@lru_cache(maxsize=64)
def _look_up(host: str, port: int, period: int) -> tuple[socket.AddressFamily, Any] | str:
    """Return a host's address, or why it has none. Either is kept until `period` changes."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
    except (OSError, ValueError) as error:
        return str(getattr(error, "strerror", None) or error)
    # Nothing tells us if nobody listens, and a listener is likelier to be on IPv4.
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address


@cache
def _sender(family: socket.AddressFamily) -> socket.socket:
    """Return a socket to keep, since making one costs more than a datagram does."""
    sender = socket.socket(family, socket.SOCK_DGRAM)
    atexit.register(sender.close)
    return sender


def _send(settings: UdpSettings, event: Event) -> None:
    failure = f"cannot send to {settings.host}:{settings.port}"
    found = _look_up(settings.host, settings.port, int(time.monotonic() // _ADDRESS_KEPT_S))
    if isinstance(found, str):
        raise TrackerError(f"{failure}: {found}")
    family, address = found
    try:
        _sender(family).sendto(bytes.fromhex(event.data["hex"]), address)
    except OSError as error:
        raise TrackerError(f"{failure}: {error.strerror}") from None


NOTIFIER = Notifier("udp", UdpSettings, _send, kinds=("frame.received",))
