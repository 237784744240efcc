"""For plugins that receive events, or that run inside the daemon."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, Protocol

from tracker.events import Event

if TYPE_CHECKING:
    from tracker.app import App
    from tracker.clock import Clock
    from tracker.sky.site.station import Station

__all__ = ["Event", "Notifier", "Service", "ServiceContext"]


@dataclass(frozen=True)
class Notifier:
    """A way to send events out, chosen by a `[[notifiers]]` table whose `kind` is `name`.

    `settings` is the `SettingsTable` class that checks the rest of that table. The core keeps
    `kind`, `name`, `events`, `satellites`, `stations` and `min_peak_deg`, and does the filtering.

    `send(settings, event)` gets one event at a time, in a thread that its table has to itself.
    If it raises, the message is shown, so it must hold no secret, and the event is sent again.
    """

    name: str
    settings: type[Any]
    send: Callable[[Any, Event], None]


class ServiceContext(Protocol):
    """A running service's hold on the daemon. Any thread may use it."""

    @property
    def app(self) -> "App":
        """For `tracker.kit.operations`. Only `home`, `clock` and `settings.plugins` are public."""

    @property
    def clock(self) -> "Clock":
        """`clock.now()` is the time, which runs `clock.speed` times as fast as the real one."""

    @property
    def settings(self) -> Mapping[str, Any]:
        """The checked tables of `register_settings`."""

    @property
    def stations(self) -> "list[Station]":
        """Those that this daemon serves just now."""

    @property
    def revision(self) -> int:
        """Differs, within a second, after any process has changed the database."""

    @property
    def stopping(self) -> bool:
        """True once the service should make things safe and return."""

    def wait(self, real_s: float | None = None) -> bool:
        """Sleep that long, or for ever, but only until `stopping`, which it returns."""

    def emit(
        self,
        kind: str,
        data: Mapping[str, Any],
        time: datetime | None = None,
        key: str | None = None,
    ) -> None:
        """Record an event, once for each `key`. It never blocks, even with the database away."""

    def report(self, problem: str | None = None, **details: Any) -> None:
        """Replace what `tracker status` shows. A `problem` makes the daemon unhealthy."""


@dataclass(frozen=True)
class Service:
    """`run` is called in a thread of its own, and returns when `context.stopping`.

    If it raises, that shows in `tracker status`, and it is called again after a pause.

    With a `station`, it runs only while this daemon serves that station. With `hardware`, a
    rehearsal leaves it off. A reload asks `register_services` again: a service whose `name` and
    `settings` are the same as before runs on, and any other is stopped before its successor starts.
    """

    name: str
    run: Callable[[ServiceContext], None]
    settings: object = None
    station: str | None = None
    hardware: bool = False
