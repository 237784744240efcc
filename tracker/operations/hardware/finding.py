"""What the checks of every kind of device report."""

from typing import NamedTuple

from tracker.control.devices import cause_of

START_ITS_SERVER = "Start its own server, or set host and port"


class Finding(NamedTuple):
    """One check of a device. If it failed, `detail` says which setting mends that."""

    check: str
    ok: bool
    detail: str


def require_methods(device: object, *names: str) -> None:
    """Fail on a device that lacks a method which a contact needs and no check may call."""
    for name in names:
        if not callable(getattr(device, name, None)):
            raise TypeError(f"its driver has no method {name}")


def failure(check: str, error: Exception, advice: str | None = None) -> Finding:
    """Return the finding of a check that a driver's error has ended."""
    cause = cause_of(error)
    is_drivers_bug = isinstance(error, AttributeError | NameError | TypeError)
    return Finding(check, False, f"{cause}. {advice}" if advice and not is_drivers_bug else cause)
