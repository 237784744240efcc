"""Parameters that several routes share. They are the command line's options."""

import re
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from tracker.kit import TrackerError, format_time
from tracker.kit.operations import Operations, parse_moment

from .errors import HttpError
from .limits import MAX_SEARCH, MAX_WINDOW_DAYS, require_search

MAX_PAGE = 10_000

# An unescaped + arrives as a space: before an offset from now, or before a zone.
_LOST_PLUS = re.compile(
    r"^ |(?<=:\d\d) (?=\d\d(?::?\d\d)?$)|(?<=\.\d{3}) (?=\d)|(?<=\.\d{6}) (?=\d)"
)


def _as_text(value: object) -> object:
    """In JSON, a catalogue number is most naturally a number."""
    return str(value) if type(value) is int else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


# No stored name has a control character, and PostgreSQL cannot be asked for a NUL.
Text = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Sat = Annotated[
    Text,
    BeforeValidator(_as_text),
    Field(description="A catalogue number, COSPAR id, name or id:N.", examples=["27848"]),
]
Texts = Annotated[list[Text], Field(max_length=100), BeforeValidator(_as_list)]
Sats = Annotated[list[Sat], Field(max_length=100), BeforeValidator(_as_list)]
Time = Annotated[
    Text, Field(description="ISO 8601 (UTC if no zone), now, or like +6h.", examples=["now", "+6h"])
]
Elevation = Annotated[float, Field(ge=-90, le=90)]
Frequency = Annotated[Text, Field(description="In Hz, or with a unit.", examples=["437.8MHz"])]


class Parameters(BaseModel):
    """A misspelt filter must not pass for no filter."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def options(self, without: Collection[str] = ()) -> dict[str, Any]:
        """Those that were given, for a method of `Operations`."""
        return self.model_dump(exclude_defaults=True, exclude={"limit", "offset", *without})


class Body(Parameters):
    model_config = ConfigDict(strict=True)


class Page(Parameters):
    limit: int = Field(1000, ge=1, le=MAX_PAGE, description="The most rows to return.")
    offset: int = Field(0, ge=0, le=10**9, description="How many rows to skip.")

    @property
    def rows(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


def moment(parameter: str, text: str | None, now: datetime) -> datetime:
    try:
        return parse_moment(_LOST_PLUS.sub("+", text), now) if text else now
    except TrackerError as error:
        raise HttpError(parameter, str(error)) from None


class Window(Parameters):
    start: Time | None = None
    end: Time | None = None
    hours: float | None = Field(None, gt=0, le=24 * MAX_WINDOW_DAYS, description="Instead of end.")

    def window(self, now: datetime, default_hours: float = 24) -> tuple[datetime, datetime]:
        if self.end and self.hours:
            raise HttpError("hours", "give end or hours, not both")
        # To the millisecond, as the link to the next page spells it.
        now = now.replace(microsecond=now.microsecond // 1000 * 1000)
        start = moment("start", self.start, now)
        if not self.end:
            return start, start + timedelta(hours=self.hours or default_hours)
        end = moment("end", self.end, now)
        if end < start:
            raise HttpError("end", "the window ends before it starts")
        if (end - start).days > MAX_WINDOW_DAYS:
            raise HttpError("end", f"the window is over the limit of {MAX_WINDOW_DAYS} days")
        return start, end

    def during(
        self, start: datetime, end: datetime, without: Collection[str] = ()
    ) -> dict[str, Any]:
        """`options`, with the times read."""
        return self.options(without) | {"start": start} | ({"end": end} if self.end else {})

    def pinned(self, start: datetime, end: datetime) -> dict[str, str]:
        return {"start": format_time(start)} | ({"end": format_time(end)} if self.end else {})


class Stations(Parameters):
    station: Texts = Field([], description="By default, every station.")

    def station_count(self, operations: Operations) -> int:
        return len(self.station) or operations.pulse()["stations"]


class Satellites(Parameters):
    sat: Sats = Field([], description="By default, the tracked satellites.")
    group: Texts = []
    all: bool = Field(False, description="Every stored satellite.")

    def satellite_ids(self, operations: Operations) -> list[int]:
        return operations.satellite_ids(sat=self.sat, group=self.group, all=self.all)


class Scope(Window, Stations, Satellites):
    def require_size(
        self, operations: Operations, start: datetime, end: datetime, limit: int = MAX_SEARCH
    ) -> None:
        pairs = len(self.satellite_ids(operations)) * self.station_count(operations)
        advice = "take fewer satellites or stations, or a shorter window"
        days = (end - start) / timedelta(days=1)
        require_search("end" if self.end else "hours", pairs, days, advice, limit)


class PassSearch(Scope):
    horizon: Elevation | None = Field(None, description="Instead of each station's.")
    min_peak: Elevation | None = None
    min_duration: float | None = Field(None, ge=0)
    local_hours: Text | None = Field(None, examples=["8-17"])
    sunlit: bool = False
    visible: bool = False
    propagator: Text | None = None
    lat: float | None = Field(None, description="With lon, a place instead of the stations.")
    lon: float | None = None
    locator: Text | None = Field(None, description="Or a Maidenhead square.")
    alt: float | None = None
    timezone: Text | None = None
    refraction: bool | None = None

    def station_count(self, operations: Operations) -> int:
        return 1 if self.lat is not None or self.locator else super().station_count(operations)
