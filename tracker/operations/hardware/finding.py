"""What the checks of every kind of device report."""

from typing import NamedTuple

from tracker.control.devices import cause_of

START_ITS_SERVER = "Start its server, or set host and port"


class Finding(NamedTuple):
    """One check of a device. If it failed, `detail` says which setting mends that."""

    check: str
    ok: bool
    detail: str


def failure(check: str, error: Exception, advice: str | None = None) -> Finding:
    """Return the finding of a check that a driver's error has ended."""
    cause = cause_of(error)
    return Finding(check, False, f"{cause}. {advice}" if advice else cause)
