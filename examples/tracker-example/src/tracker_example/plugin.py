"""The hooks. Every command imports this, so what needs pydantic is imported inside a hook."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from tracker import hookimpl
from tracker.kit import Pass, Propagator, Veto
from tracker.kit.daemon import Event

from . import drag, logbook

if TYPE_CHECKING:
    from tracker.kit.sources import Source


@hookimpl
def register_settings() -> dict[str, type]:
    """Declare this plugin's tables in tracker.toml."""
    from .settings import DragSettings, LogbookSettings, WorthSettings

    return {
        "propagators.sgp4-drag": DragSettings,
        "logbook": LogbookSettings,
        "worth": WorthSettings,
    }


@hookimpl
def register_sources() -> "list[Source]":
    """Offer the kind of source named amsat."""
    from .amsat import SOURCE

    return [SOURCE]


@hookimpl
def register_propagators(settings: Mapping[str, Any]) -> list[Propagator]:
    """Offer the propagator named sgp4-drag."""
    table = settings.get("propagators.sgp4-drag")
    return [drag.propagator(table.factor if table else drag.DEFAULT_FACTOR)]


@hookimpl
def on_event(event: Event, settings: Mapping[str, Any]) -> None:
    """Write each finished pass in the logbook."""
    # `tracker events test --plugins` sends an invented pass, marked as a trial.
    if event.kind == "pass.los" and "logbook" in settings and not event.data.get("trial"):
        logbook.note(settings["logbook"].path, event)


@hookimpl
def weigh_pass(pass_: Pass, settings: Mapping[str, Any]) -> Veto | float | None:
    """Keep the plan off stations that are under a storm, and make it prefer high passes."""
    if not (table := settings.get("worth")):
        return None
    if pass_.station in table.stormy:
        return Veto(f"there is a storm over {pass_.station}")
    return table.low_factor if pass_.max_elevation_deg < table.low_deg else None


@hookimpl
def register_commands() -> list[click.Command]:
    """Add the command `tracker logbook`."""
    return [logbook.command]
