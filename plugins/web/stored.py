"""Stored contacts, for the list and for the calendar."""

from datetime import datetime
from typing import Any

from tracker.kit.operations import follow_elements, revision, select_contacts

from .limits import checked_ids
from .parameters import Scope
from .refusals import blaming
from .site import Site


async def stored_contacts(
    site: Site, scope: Scope, start: datetime, end: datetime, cancelled: bool = False
) -> list[Any]:
    """With no end or hours, all that are not over."""
    app = site.app

    def find() -> list[Any]:
        if scope.selection:
            checked_ids(app, scope.selection)
        # With no daemon, nothing else would move them when new elements come.
        if (seen := revision(app)) != site.followed_revision:
            follow_elements(app)
            site.followed_revision = seen
        until = end if scope.end or scope.hours else None
        with blaming("station"):
            return select_contacts(app, scope.selection, scope.station, start, until, cancelled)

    return await site.compute(find)
