"""Parameters that many requests share: a window of time, stations, and a few single ones."""

from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.errors import BadCombinationError, blaming
from tracker.operations.requests import Request
from tracker.operations.selection import Names, Selection
from tracker.sky.earth.time import shifted

DEFAULT_STEP_S = 60

StepS = Annotated[
    float | None, About(f"Seconds between rows. Default: {DEFAULT_STEP_S}.", "S", 0.001, 1e9)
]
PropagatorName = Annotated[str | None, About("Instead of each satellite's own.", "NAME")]
Encoding = Annotated[str | None, About("For a file in a legacy code page.", "NAME", local=True)]
AlarmS = Annotated[
    float | None,
    About("In a calendar: ring this long before, or 0 for never. Default: 600.", "S", 0, 604_800),
]
Strict = Annotated[bool, About("Store nothing if any record is bad.")]


class Window(Request):
    """A span of time, by its start and either its end or its length."""

    start: Annotated[
        datetime | None, About("ISO 8601 (UTC if no zone), now, or like +6h. Default: now.", "TIME")
    ] = None
    end: Annotated[datetime | None, About("The end of the window.", "TIME")] = None
    hours: Annotated[float | None, About("Or its length. Default: 24.", "H", 0)] = None

    def check(self, now: datetime) -> None:
        """Refuse both an end and a length, and an end before the start."""
        super().check(now)
        self.refuse_both("end", "hours")
        start, end = self.window(now)
        if end < start:
            reason = "the window ends before it starts: check `start` and `end`"
            raise BadCombinationError("end", reason)

    def require_length(self, now: datetime) -> None:
        """Refuse a window that is a single moment."""
        start, end = self.window(now)
        if end == start:
            raise BadCombinationError(self.length_parameter, "the window must end after it starts")

    @property
    def has_length(self) -> bool:
        """Whether the user said where the window ends."""
        return self.end is not None or self.hours is not None

    @property
    def length_parameter(self) -> str:
        """The parameter to blame for a window that is too long."""
        return "end" if self.end else "hours"

    def window(self, now: datetime, default_hours: float = 24) -> tuple[datetime, datetime]:
        """Return the start and the end."""
        start, hours = self.start or now, default_hours if self.hours is None else self.hours
        with blaming("hours"):
            return start, self.end or shifted(start, hours * 3600)


class PastWindow(Window):
    """A span of time that looks back from now, unless it says where it starts."""

    start: Annotated[
        datetime | None,
        About("ISO 8601 (UTC if no zone), or like -7d. Default: `hours` before the end.", "TIME"),
    ] = None
    end: Annotated[datetime | None, About("The end of the window. Default: now.", "TIME")] = None

    def window(self, now: datetime, default_hours: float = 24) -> tuple[datetime, datetime]:
        """Return the start and the end."""
        if self.start:
            return super().window(now) if self.has_length else (self.start, max(self.start, now))
        end, hours = self.end or now, default_hours if self.hours is None else self.hours
        with blaming("hours"):
            return shifted(end, -hours * 3600), end


class Stations(Request):
    """Some stations. Naming none means all of them."""

    station: Annotated[Names, About("Only this station. Default: every station.", "NAME")] = ()


class Scope(Selection, Stations, Window):
    """Satellites over stations during a window."""
