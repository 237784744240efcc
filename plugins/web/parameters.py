"""Parameters that several routes share. They are the command line's options."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from tracker.kit import Station, format_time
from tracker.kit.operations import App, Selection, parse_moment, select_stations, shifted

from .limits import checked_ids, require_search
from .refusals import RefusalError, blaming

MAX_PAGE = 10_000
MAX_WINDOW_DAYS = 366

# No stored name has a control character, and PostgreSQL cannot be asked for a NUL.
Text = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Sat = Annotated[
    Text, Field(description="A catalogue number, COSPAR id, name or id:N.", examples=["27848"])
]
Time = Annotated[
    Text, Field(description="ISO 8601 (UTC if no zone), now, or like +6h.", examples=["now", "+6h"])
]


class Parameters(BaseModel):
    """A misspelt filter must not pass for no filter."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Body(Parameters):
    model_config = ConfigDict(strict=True)


class Page(Parameters):
    limit: int = Field(1000, ge=1, le=MAX_PAGE, description="The most rows to return.")
    offset: int = Field(0, ge=0, le=10**9, description="How many rows to skip.")

    @property
    def rows(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


def moment(parameter: str, text: str | None, now: datetime) -> datetime:
    with blaming(parameter):
        # An unescaped + arrives as a space.
        return parse_moment(text.replace(" ", "+", text[0] == " "), now) if text else now


class Window(Parameters):
    start: Time | None = None
    end: Time | None = None
    hours: float | None = Field(None, gt=0, le=24 * MAX_WINDOW_DAYS, description="Instead of end.")

    @property
    def length_parameter(self) -> str:
        return "end" if self.end else "hours"

    def window(self, app: App, default_hours: float = 24) -> tuple[datetime, datetime]:
        if self.end and self.hours:
            raise RefusalError("hours", "give end or hours, not both")
        # To the millisecond, as the link to the next page spells it.
        now = app.clock.now()
        now = now.replace(microsecond=now.microsecond // 1000 * 1000)
        start = moment("start", self.start, now)
        if not self.end:
            with blaming("hours"):
                return start, shifted(start, (self.hours or default_hours) * 3600)
        end = moment("end", self.end, now)
        if end < start:
            raise RefusalError("end", "the window ends before it starts")
        if (end - start).days > MAX_WINDOW_DAYS:
            raise RefusalError("end", f"the window is over the limit of {MAX_WINDOW_DAYS} days")
        return start, end

    def pinned(self, start: datetime, end: datetime) -> dict[str, str]:
        return {"start": format_time(start)} | ({"end": format_time(end)} if self.end else {})


class Stations(Parameters):
    station: list[Text] = Field([], max_length=100, description="By default, every station.")

    def stations(self, app: App) -> list[Station]:
        with blaming("station"):
            return select_stations(app, self.station)


class Satellites(Parameters):
    sat: list[Sat] = Field([], max_length=100, description="By default, the tracked satellites.")
    group: list[Text] = Field([], max_length=20)
    all: bool = Field(False, description="Every stored satellite.")

    @property
    def selection(self) -> Selection:
        return Selection(tuple(self.sat), tuple(self.group), self.all)


class Scope(Window, Stations, Satellites):
    def require_size(self, app: App, start: datetime, end: datetime) -> None:
        pairs = len(checked_ids(app, self.selection)) * len(self.stations(app))
        require_search(self.length_parameter, pairs, start, end)
