"""What a service is: a plugin's own loop, which the daemon runs in a thread."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol

from tracker.app import App
from tracker.clock import Clock
from tracker.sky.site.station import Station


class ServiceContext(Protocol):
    """What a running service can ask of the daemon. Any thread may use it."""

    @property
    def app(self) -> App:
        """The app, for `Operations`. Only its `home`, `clock` and `settings.plugins` are public."""

    @property
    def clock(self) -> Clock:
        """The station's clock, which runs `speed` times as fast as the real one."""

    @property
    def settings(self) -> Mapping[str, Any]:
        """The checked tables of `register_settings`."""

    @property
    def stations(self) -> list[Station]:
        """The stations that this daemon serves just now."""

    @property
    def revision(self) -> int:
        """A number that changes, within a second, when any process changes the database."""

    @property
    def stopping(self) -> bool:
        """True once the service should make things safe and return."""

    def wait(self, real_s: float | None = None) -> bool:
        """Sleep that long, or for ever, but wake when it is time to stop. Return `stopping`."""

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
    """A loop that the daemon runs in a thread: `run(context)` returns once `context.stopping`.

    If it raises or returns sooner, `tracker status` shows that, and it is called again after a
    pause.

    With a `station`, it runs only while this daemon serves that station. With `hardware`, a
    rehearsal leaves it off. A reload asks `register_services` again: a service whose `name` and
    `settings` are the same as before runs on, and any other is stopped before its successor starts.
    """

    name: str
    run: Callable[[ServiceContext], None]
    settings: object = None
    station: str | None = None
    hardware: bool = False
