"""The exceptions that callers catch. All are kinds of `TrackerError`."""

from collections.abc import Iterator
from contextlib import contextmanager


class TrackerError(ValueError):
    """Bad input or an impossible request. The message names the cause and is fit for a user."""


class DatabaseError(TrackerError):
    """The database cannot be used just now. What the transaction did is undone."""


class RequestError(TrackerError):
    """One of a call's arguments is at fault. `parameter` names it, and `reason` says why."""

    def __init__(self, parameter: str, reason: str) -> None:
        super().__init__(parameter, reason)
        self.parameter, self.reason = parameter, reason

    def __str__(self) -> str:
        return f"{self.parameter}: {self.reason}"


class BadValueError(RequestError):
    """An argument is wrong whatever the database holds, which a command calls a usage error."""


class BadCombinationError(BadValueError):
    """Arguments do not go together, or one is missing. The reason names them all."""


class ConflictError(RequestError):
    """The arguments are sound, but that pass cannot be booked, cancelled or released."""


@contextmanager
def blaming(parameter: str, kind: type[RequestError] = RequestError) -> Iterator[None]:
    """Name this parameter as the cause of any refusal inside that names none yet."""
    try:
        yield
    except (DatabaseError, RequestError):
        raise
    except TrackerError as error:
        raise kind(parameter, str(error)) from None
