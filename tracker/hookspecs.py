"""Every hook that a plugin can implement. An implementation may leave out arguments."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    import click

    from tracker.files.reading import Reader
    from tracker.sky.propagation import Propagator

hookspec = pluggy.HookspecMarker("tracker")
hookimpl = pluggy.HookimplMarker("tracker")


@hookspec
def register_readers() -> "Iterable[Reader] | None":
    """Readers of files that hold orbits, stations or a mask."""


@hookspec
def register_propagators(settings: Mapping[str, Any]) -> "Iterable[Propagator] | None":
    """Propagators. `settings` maps the tables of `register_settings` to their checked values."""


@hookspec
def register_commands() -> "Iterable[click.Command] | None":
    """Subcommands of `tracker`."""


@hookspec
def register_settings() -> Mapping[str, Any] | None:
    """The plugin's tables in tracker.toml, by dotted name, each with a type for pydantic."""
