"""Refuses a request that is too large, before it waits for a turn."""

from tracker.kit.operations import App, Operations, RequestError

MAX_SEARCH = 10_000  # Satellites times stations times days.
MAX_LINK_SEARCH = 2500  # The same, where each pass is sampled for its Doppler range and path loss.
MAX_WINDOW_DAYS = 366
MAX_SAMPLES = 20_000
MAX_MAPPED = 200
MAX_INTEGRATED_DAYS = 100
MAX_CALENDAR_ENTRIES = 5000


def limited(app: App) -> Operations:
    return Operations(app, max_integrated_days=MAX_INTEGRATED_DAYS)


def require(parameter: str, what: str, amount: float, limit: int, advice: str = "") -> None:
    if amount > limit:
        reason = f"{what} is {amount:,.0f}, over the limit of {limit:,}"
        raise RequestError(parameter, f"{reason}: {advice}" if advice else reason)


def require_search(
    parameter: str, pairs: int, days: float, advice: str, limit: int = MAX_SEARCH
) -> None:
    """A short window costs much as a long one does, since passes are followed past its ends."""
    work = pairs * max(days, 0.5)
    require(parameter, "satellites times stations times days", work, limit, advice)
