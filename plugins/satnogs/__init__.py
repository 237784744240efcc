"""SatNOGS both ways: books its Network's stations, and forwards our frames to its DB."""

import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from tracker import hookimpl
from tracker.kit.networks import Network, NetworkClient, Turn

from .stations import parse_id, read_stations

if TYPE_CHECKING:
    from tracker.kit.daemon import Notifier
    from tracker.kit.sources import Source

_UUID = re.compile(r"[A-Za-z0-9]{22}")


def _connect(settings: Mapping[str, Any], turn: Turn) -> AbstractContextManager[NetworkClient]:
    from .client import connect

    return connect(settings.get("satnogs"), turn)


@hookimpl
def register_networks() -> list[Network]:
    """Offer SatNOGS Network, with the limits that its server has by default."""
    network = Network(
        "satnogs",
        "SatNOGS",
        read_stations,
        _connect,
        knows=lambda transmitter: bool(_UUID.fullmatch(transmitter.key or "")),
        parse_id=parse_id,
        lead=timedelta(minutes=10),
        reach=timedelta(minutes=2900),
        shortest_s=120,
        longest_s=3600,  # This one is ours: the server would let us take a station for two days.
        gap_s=1,
    )
    return [network]


@hookimpl
def register_settings() -> dict[str, Any]:
    """Add the table `[satnogs]`."""
    from .settings import SatnogsSettings

    return {"satnogs": SatnogsSettings}


@hookimpl
def register_sources() -> "list[Source]":
    """Offer the source that keeps the imported stations current."""
    from .source import SOURCE

    return [SOURCE]


@hookimpl
def register_notifiers() -> "list[Notifier]":
    """Offer the notifier that forwards frames."""
    from .sids import NOTIFIER

    return [NOTIFIER]
