"""Every hook that a plugin can implement. An implementation may leave out arguments."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    import click

    from tracker.control.devices import Driver
    from tracker.events import Event
    from tracker.files.reading import Reader
    from tracker.kit.daemon import Notifier, Service
    from tracker.sky.orbits.propagation import Force, Propagator
    from tracker.sources.feeds import Source

hookspec = pluggy.HookspecMarker("tracker")
hookimpl = pluggy.HookimplMarker("tracker")


@hookspec
def register_readers() -> "Iterable[Reader] | None":
    """Readers of files that hold orbits, stations, a mask or transmitters."""


@hookspec
def register_propagators(
    settings: Mapping[str, Any], forces: "list[Force]"
) -> "Iterable[Propagator] | None":
    """Propagators. `settings` maps the tables of `register_settings` to their checked values."""


@hookspec
def register_forces(settings: Mapping[str, Any]) -> "Iterable[Force] | None":
    """More forces for the numerical propagator, or any other that asks for `forces`."""


@hookspec
def register_sources() -> "Iterable[Source] | None":
    """Kinds of source, for `[[sources]]` tables."""


@hookspec
def register_notifiers() -> "Iterable[Notifier] | None":
    """Kinds of notifier, for `[[notifiers]]` tables."""


@hookspec
def register_drivers() -> "Iterable[Driver] | None":
    """Ways to talk to the devices of `[[rotators]]` and `[[radios]]` tables."""


@hookspec
def register_services(settings: Mapping[str, Any]) -> "Iterable[Service] | None":
    """What runs inside the daemon. It is asked at the start, and again at each reload."""


@hookspec
def on_event(event: "Event", settings: Mapping[str, Any]) -> None:
    """Called by the daemon, in a thread that the plugin has to itself. To raise is to ask again."""


@hookspec
def register_commands() -> "Iterable[click.Command] | None":
    """Subcommands of `tracker`."""


@hookspec
def register_settings() -> Mapping[str, Any] | None:
    """The plugin's tables in tracker.toml, by dotted name, each with a type for pydantic."""


HOOKS = tuple(name for name, value in list(globals().items()) if hasattr(value, "tracker_spec"))
