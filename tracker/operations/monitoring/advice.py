"""What to tell a user to do about the daemon."""

from tracker.platforms import is_posix

NEEDS_POSIX = "the daemon needs Linux or another POSIX system"
RELOAD = "reload or restart the daemon"


def how_to_start() -> str:
    """Say how to start a daemon, or that none can run on this system."""
    return "start one with tracker daemon" if is_posix() else NEEDS_POSIX
