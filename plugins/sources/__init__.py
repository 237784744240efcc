"""Sources of element sets."""

from typing import TYPE_CHECKING

from tracker import hookimpl

if TYPE_CHECKING:
    from tracker.kit.sources import Source


@hookimpl
def register_sources() -> "list[Source]":
    from . import celestrak, folder, satnogs, spacetrack, url

    return [module.SOURCE for module in (celestrak, spacetrack, satnogs, url, folder)]
