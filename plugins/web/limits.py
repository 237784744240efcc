"""Refuses a request that is too large, before any of its work is done."""

from datetime import datetime

from tracker.kit.operations import (
    App,
    Selection,
    Timeline,
    integrated_days,
    select_timeline,
    selected_ids,
)

from .refusals import RefusalError, blaming

MAX_SEARCH = 10_000  # Satellites times stations times days: a second or two.
MAX_SAMPLES = 20_000
MAX_INTEGRATED_DAYS = 100


def require(parameter: str, what: str, amount: float, limit: int) -> None:
    if amount > limit:
        raise RefusalError(parameter, f"{what} is {amount:,.0f}, over the limit of {limit:,}")


def require_search(parameter: str, pairs: int, start: datetime, end: datetime) -> None:
    """A short window costs much as a long one does, since passes are followed past its ends."""
    days = max((end - start).total_seconds() / 86_400, 0.5)
    require(parameter, "satellites times stations times days", pairs * days, MAX_SEARCH)


def checked_ids(app: App, selection: Selection) -> list[int]:
    if selection.groups:
        with blaming("group"):
            selected_ids(app, Selection(groups=selection.groups))
    with blaming("sat"):
        return selected_ids(app, selection)


def affordable_timeline(
    app: App,
    selection: Selection,
    start: datetime,
    end: datetime,
    propagator: str | None = None,
    blame: str = "start",
) -> Timeline:
    with blaming("propagator" if propagator else "sat"):
        timeline = select_timeline(app, selection, start, end, propagator)
    days = integrated_days(timeline, start, end)
    what = "the number of days to integrate from the epochs"
    require("propagator" if propagator else blame, what, days, MAX_INTEGRATED_DAYS)
    return timeline
