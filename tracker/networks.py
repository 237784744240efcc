"""What a network is: other people's stations, which are booked through a plugin.

The plugin speaks the network's protocol. The core decides what to book, records it before it is
sent, and keeps what comes back.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import KW_ONLY, dataclass
from datetime import datetime, timedelta
from typing import Any, Literal, Protocol

from tracker.errors import TrackerError
from tracker.files.document import Document, Rejected
from tracker.hardware.abilities import Bands
from tracker.hardware.transmitter import Transmitter
from tracker.reception.verdict import Reception
from tracker.sky.site.station import Station
from tracker.sources.feeds import Provider

Turn = Callable[[Provider], AbstractContextManager[None]]
"""It goes around one request, and raises NotSentError if the provider's rules allow none now."""


class DeclinedError(TrackerError):
    """The network said no to this one item, and changed nothing. Other items may still go."""


@dataclass(frozen=True)
class NetworkStation:
    """A station as its network lists it. Nothing is planned for one that is offline."""

    id: str
    station: Station
    _: KW_ONLY
    bands_mhz: Bands | None = None
    min_peak_deg: float | None = None
    status: Literal["online", "testing", "offline"] = "online"


@dataclass(frozen=True)
class Order:
    """Some time on a network's station, for one transmitter. Its times are whole seconds."""

    station_id: str
    start: datetime
    end: datetime
    norad_id: int | None
    transmitter_key: str | None


@dataclass(frozen=True)
class Observation:
    """An order that a network has accepted, from anyone, and what has come of it.

    `status` is the network's own word. `outcome` is done only if the station is known to have
    worked it. `frame_keys` name its frames, each by the same text every time.
    """

    id: str
    order: Order
    _: KW_ONLY
    url: str | None = None
    status: str | None = None
    outcome: Literal["done", "missed"] | None = None
    reception: Reception | None = None
    waterfall_url: str | None = None
    frame_keys: Sequence[str] = ()


class NetworkClient(Protocol):
    """A session with a network. Its errors are shown and stored, so they must hold no secret."""

    @property
    def auto_book(self) -> bool:
        """Whether the user's settings ask the daemon to book."""

    @property
    def max_bookings_per_day(self) -> int:
        """The most bookings that may be made in any 24 hours."""

    def coming(self, station_ids: Sequence[str]) -> Iterable[Observation]:
        """Return every observation at these stations that has not begun, whoever booked it."""

    def book(self, order: Order) -> Observation:
        """Send one order, once."""

    def withdraw(self, observation_id: str) -> None:
        """Undo a booking. One that is gone already is no error."""

    def results(self, orders: Sequence[Order], ids: Sequence[str]) -> Iterable[Observation]:
        """Return the observations of some orders at one station. Others may come with them.

        `ids` has the id of each, or is empty if any is unknown.
        """

    def frame(self, key: str) -> tuple[bytes, datetime | None] | None:
        """Return a frame that `results` has named, with its time, or None if it is no frame."""


@dataclass(frozen=True)
class Network:
    """A network and its limits. `name` is its command, and `title` names it in messages.

    `connect(settings, turn)` opens a `NetworkClient`, given the plugins' checked tables. `knows`
    says whether a transmitter can be booked by its `key`, and `parse_id` checks a typed station id.

    A booking must start at least `lead` ahead and end within `reach`. It lasts from `shortest_s` to
    `longest_s`, and keeps `gap_s` from the next.
    """

    name: str
    title: str
    read_stations: Callable[[Document], Iterable[NetworkStation | Rejected]]
    connect: Callable[[Mapping[str, Any], Turn], AbstractContextManager[NetworkClient]]
    knows: Callable[[Transmitter], bool]
    _: KW_ONLY
    parse_id: Callable[[str], str] = str.strip
    lead: timedelta = timedelta(0)
    reach: timedelta = timedelta(days=7)
    shortest_s: int = 1
    longest_s: int = 86_400
    gap_s: int = 0
