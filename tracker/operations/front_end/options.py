"""The options that a front end gives, and how a bad one is refused."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, TypedDict

from tracker.errors import TrackerError
from tracker.files.numbers import parse_frequency_hz
from tracker.operations.selection import Selection
from tracker.store.engine.database import DatabaseError

Row = dict[str, Any]
Names = str | int | Sequence[str | int]

_RANGES = {
    "alarm": (0, 604_800),
    "data_rate_bit_s": (0, 1e12),
    "horizon": (-90, 90),
    "hours": (0, 1e7),
    "limit": (1, 1e9),
    "max_contacts_per_day": (0, 10_000),
    "max_gap_s": (360, 31_536_000),
    "min_contacts_per_day": (0, 10_000),
    "min_duration": (0, 1e12),
    "min_length": (1, 86_400),
    "min_peak": (-90, 90),
    "min_peak_deg": (-90, 90),
    "priority": (0, 1e6),
    "step": (0.001, 1e9),
    "time_limit": (0, 86_400),
}


class RequestError(TrackerError):
    """One of a call's arguments is at fault: the one that `parameter` names."""

    def __init__(self, parameter: str, reason: str) -> None:
        super().__init__(parameter, reason)
        self.parameter, self.reason = parameter, reason

    def __str__(self) -> str:
        return f"{self.parameter}: {self.reason}"


class ConflictError(RequestError):
    """The arguments are sound, but that pass cannot be booked, cancelled or released."""


class Satellites(TypedDict, total=False):
    sat: Names
    group: Names
    all: bool


class Window(TypedDict, total=False):
    start: datetime | None
    end: datetime | None
    hours: float | None


class Scope(Satellites, Window, total=False):
    station: Names


@contextmanager
def blaming(parameter: str, kind: type[RequestError] = RequestError) -> Iterator[None]:
    """What an operation refuses in here is that parameter's fault."""
    try:
        yield
    except (DatabaseError, RequestError):
        raise
    except TrackerError as error:
        raise kind(parameter, str(error)) from None


def check(options: Mapping[str, Any], known: Any = Scope, **more: Any) -> None:
    """`known` is the TypedDict of `options`: a misspelt filter must not pass for no filter."""
    if unknown := sorted(options.keys() - known.__annotations__.keys()):
        raise RequestError(unknown[0], "there is no such parameter")
    for name, value in {**options, **more}.items():
        if isinstance(value, datetime) and value.utcoffset() is None:
            raise RequestError(name, "the time has no zone")
        if name in _RANGES and value is not None:
            least, most = _RANGES[name]
            if not least <= value <= most:
                raise RequestError(name, f"it must be from {least:,.15g} to {most:,.15g}")


def hertz(frequency: float | str | None) -> int | None:
    with blaming("frequency"):
        return None if frequency is None else parse_frequency_hz(str(frequency))


def names_of(given: Names) -> tuple[str, ...]:
    return (str(given),) if isinstance(given, str | int) else tuple(map(str, given))


def selection_of(options: Satellites) -> Selection:
    names, groups = names_of(options.get("sat", ())), names_of(options.get("group", ()))
    return Selection(names, groups, options.get("all", False))


def length_parameter(options: Window) -> str:
    return "end" if options.get("end") else "hours"


def check_entries(options: Window, entries: int, limit: int | None) -> None:
    if limit is not None and entries > limit:
        raise RequestError(
            length_parameter(options),
            f"the number of entries is {entries:,}, over the limit of {limit:,}",
        )
