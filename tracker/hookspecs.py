"""Every hook that a plugin can implement. An implementation may leave out arguments.

The types that the docstrings name are in `tracker.kit`. This module imports none of them, so that
marking a hook costs a plugin nothing at start-up.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("tracker")
hookimpl = pluggy.HookimplMarker("tracker")


@hookspec
def register_readers() -> Iterable[Any] | None:
    """Return a `Reader` for each format of orbits, stations, masks or transmitters."""


@hookspec
def register_propagators(settings: Mapping[str, Any], forces: list[Any]) -> Iterable[Any] | None:
    """Return a list of `Propagator`.

    `settings` maps the tables of `register_settings` to their checked values. `forces` holds every
    plugin's `Force`.
    """


@hookspec
def register_forces(settings: Mapping[str, Any]) -> Iterable[Any] | None:
    """Return a list of `Force`, for the numerical propagator or another that asks for `forces`."""


@hookspec
def register_sources() -> Iterable[Any] | None:
    """Return a `Source` for each `kind` that a `[[sources]]` table may name."""


@hookspec
def register_notifiers() -> Iterable[Any] | None:
    """Return a `Notifier` for each `kind` that a `[[notifiers]]` table may name."""


@hookspec
def register_networks() -> Iterable[Any] | None:
    """Return a `Network` for each service through which other people's stations are booked."""


@hookspec
def register_drivers() -> Iterable[Any] | None:
    """Return a `Driver` for each `driver` that a `[[rotators]]` or `[[radios]]` table may name."""


@hookspec
def register_services(settings: Mapping[str, Any]) -> Iterable[Any] | None:
    """Return each `Service` that the daemon is to run. It asks at its start and at each reload."""


@hookspec
def on_event(event: Any, settings: Mapping[str, Any]) -> None:
    """Take one `Event`, in a thread that the plugin has to itself. Raise to get it again later."""


@hookspec
def wanted_events(settings: Mapping[str, Any]) -> Iterable[str] | None:
    """Return the opt-in kinds, like frame.received, that `on_event` is to get beside the others."""


@hookspec
def weigh_pass(pass_: Any, station: Any, settings: Mapping[str, Any]) -> Any:
    """Return a factor on a `Pass`'s worth to the planner, a `Veto` with a reason, or None."""


@hookspec
def register_commands() -> Iterable[Any] | None:
    """Return a `click.Command` for each new subcommand of `tracker`."""


@hookspec
def register_routes(operations: Any, settings: Mapping[str, Any]) -> Iterable[Any] | None:
    """Return FastAPI routers, which the web server serves under /plugins/NAME, behind its token.

    It is called in the server's own process, with the `Operations` that the server itself uses.
    """


@hookspec
def register_settings() -> Mapping[str, Any] | None:
    """Return the plugin's tables in tracker.toml, by dotted name, each with a type for pydantic."""


HOOKS = tuple(name for name, value in list(globals().items()) if hasattr(value, "tracker_spec"))
