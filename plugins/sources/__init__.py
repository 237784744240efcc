"""Sources of element sets and transmitters."""

from typing import TYPE_CHECKING

from tracker import hookimpl

if TYPE_CHECKING:
    from tracker.kit.sources import Source


@hookimpl
def register_sources() -> "list[Source]":
    """Offer the built-in kinds of source."""
    from . import celestrak, folder, satnogs, satnogs_transmitters, spacetrack, url

    modules = (celestrak, spacetrack, satnogs, satnogs_transmitters, url, folder)
    return [module.SOURCE for module in modules]
