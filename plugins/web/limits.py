"""The limits that keep one request from taking a small computer's time or memory."""

from tracker.kit.operations import App, Operations, RequestError

MAX_SEARCH = 10_000  # Satellites times stations times days.
MAX_LINK_SEARCH = 2500  # The same, where each pass is sampled for its Doppler range and path loss.
MAX_ORBIT_DAYS = 2500  # Satellites times days, in a search for eclipses, nodes and apsides.
MAX_WINDOW_DAYS = 366
MAX_SAMPLES = 20_000
MAX_MAPPED = 200
MAX_INTEGRATED_DAYS = 100
MAX_CALENDAR_ENTRIES = 5000


def limited(app: App) -> Operations:
    """Return the operations for a server, or fail now if the database cannot be opened."""
    operations = Operations(app, max_integrated_days=MAX_INTEGRATED_DAYS, follows_settings=True)
    operations.revision()
    return operations


def require(parameter: str, what: str, amount: float, limit: int, advice: str = "") -> None:
    """Refuse an amount that is over its limit, and blame a parameter for it."""
    if amount > limit:
        reason = f"{what} is {amount:,.0f}, over the limit of {limit:,}"
        raise RequestError(parameter, f"{reason}: {advice}" if advice else reason)
