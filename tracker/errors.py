"""The one exception that callers need to catch."""


class TrackerError(ValueError):
    """Bad input or an impossible request. The message names the cause and is fit for a user."""
