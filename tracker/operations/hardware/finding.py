"""What the checks of every kind of device report."""

from typing import NamedTuple


class Finding(NamedTuple):
    """One check of a device. If it failed, `detail` says which setting mends that."""

    check: str
    ok: bool
    detail: str


def failure(check: str, error: Exception, advice: str | None = None) -> Finding:
    """Return the finding of a check that a driver's error has ended."""
    cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return Finding(check, False, f"{cause}. {advice}" if advice else cause)
