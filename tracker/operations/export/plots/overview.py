"""Draws many satellites at once: on a map, and against time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.files.coastlines import coastlines_deg
from tracker.operations.contacts.standing import standing_of
from tracker.operations.export.plots.axes import BLUE, GREY, ORANGE, PALE_BLUE, time_axis
from tracker.operations.prediction.ground_tracks import GroundTrack
from tracker.sky.earth.time import to_datetime
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station
from tracker.store.outcomes import ContactRow
from tracker.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ROWS = 100
_MAX_PAIRS = 50_000  # Only pairs with a pass get a row, but of so many, too many will have one.
_STATIONS_NAMED = 40


@dataclass
class TimelineRow:
    """The passes and contacts of one satellite over one station."""

    station: str
    satellite: str
    passes: list[tuple[datetime, datetime]] = field(default_factory=list)
    contacts: list[tuple[datetime, datetime]] = field(default_factory=list)
    missed: list[tuple[datetime, datetime]] = field(default_factory=list)


def _broken_at_the_date_line(lon_deg: Floats, lat_deg: Floats) -> tuple[Floats, Floats]:
    jumps = np.flatnonzero(np.abs(np.diff(lon_deg)) > 180) + 1
    return np.insert(lon_deg, jumps, np.nan), np.insert(lat_deg, jumps, np.nan)


def draw_ground_tracks(
    drawing: "Figure",
    tracks: Sequence[GroundTrack],
    stations: Sequence[Station],
    start: datetime,
    end: datetime,
) -> None:
    """Draw ground tracks and stations over the coastlines."""
    axes = drawing.add_subplot(xlim=(-180, 180), ylim=(-90, 90), aspect="equal")
    axes.set(xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    for coast_deg in coastlines_deg():
        axes.plot(*_broken_at_the_date_line(*coast_deg.T), color=GREY, lw=0.5)
    lines = []
    for _, lat_deg, lon_deg, _ in tracks:
        lines += axes.plot(*_broken_at_the_date_line(lon_deg, lat_deg), lw=1.1)
        axes.plot(lon_deg[0], lat_deg[0], "o", color=lines[-1].get_color())
    few = len(stations) <= _STATIONS_NAMED
    places_deg = (
        [station.lon_deg for station in stations],
        [station.lat_deg for station in stations],
    )
    axes.plot(*places_deg, "k^", ms=5 if few else 1)
    for station in stations if few else ():
        place = station.lon_deg, station.lat_deg
        axes.annotate(printable(station.name), place, (4, 4), textcoords="offset points", size=8)
    names = [track.orbit.label for track in tracks]
    drawing.legend(lines, names, loc="outside lower center", ncols=5, frameon=False)
    drawing.suptitle(
        f"Ground tracks from {start:%Y-%m-%d %H:%M} (dots) to {end:%Y-%m-%d %H:%M} UTC"
    )


def require_drawable(pairs: int) -> None:
    """Refuse more pairs of satellite and station than a timeline can show, before any search."""
    if pairs > _MAX_PAIRS:
        raise _too_many_rows()


def _too_many_rows() -> TrackerError:
    return TrackerError(f"a timeline holds {MAX_ROWS} rows: name fewer satellites or stations")


def timeline_rows(
    passes: Passes, contacts: Sequence[ContactRow], now: datetime
) -> list[TimelineRow]:
    """Sort passes into rows, by station and then satellite. Only these rows get contacts."""
    rows: dict[tuple[str, int | None], TimelineRow] = {}
    start, end = map(to_datetime, passes.window_s)
    for pass_ in passes:
        blank = TimelineRow(pass_.station, pass_.name or str(pass_.norad_id))
        row = rows.setdefault((pass_.station, pass_.satellite_id), blank)
        row.passes.append((pass_.aos or start, pass_.los or end))
        if len(rows) > MAX_ROWS:
            raise _too_many_rows()
    if not rows:
        raise TrackerError("there is no pass in this window to draw")
    for each in contacts:
        if owner := rows.get((each.contact.station, each.contact.satellite_id)):
            spans = owner.missed if standing_of(each, now) == "missed" else owner.contacts
            spans.append((each.contact.start, each.contact.end))
    return sorted(rows.values(), key=lambda row: (row.station.casefold(), row.satellite))


def draw_timeline(
    drawing: "Figure",
    rows: Sequence[TimelineRow],
    stations: Sequence[Station],
    start: datetime,
    end: datetime,
) -> None:
    """Draw each row's passes as pale bars, and its contacts as dark or, if missed, orange ones."""
    axes: Any = drawing.add_subplot()
    for label, colour, spans in [
        ("pass", PALE_BLUE, [(k, *span) for k, row in enumerate(rows) for span in row.passes]),
        ("contact", BLUE, [(k, *span) for k, row in enumerate(rows) for span in row.contacts]),
        ("missed", ORANGE, [(k, *span) for k, row in enumerate(rows) for span in row.missed]),
    ]:
        if spans:
            # A bar that is thinner than a pixel would be left out of the picture.
            bars = [(k, first, max(last, first + (end - start) / 1000)) for k, first, last in spans]
            axes.hlines(*zip(*bars, strict=True), color=colour, lw=12, label=label)
    several = len(stations) > 1
    names = [
        printable(f"{row.station}: {row.satellite}" if several else row.satellite) for row in rows
    ]
    axes.set_yticks(range(len(rows)), names, size=9)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    zones = {station.zone for station in stations}
    time_axis(axes, start, end, zones.pop() if len(zones) == 1 else UTC)
    drawing.legend(loc="outside upper right", ncols=3, frameon=False)
    axes.set_title("Passes" if several else printable(f"Passes over {stations[0].name}"))
