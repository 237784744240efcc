"""Passes as an operator wants them at a glance."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import chain

from tracker.cli.render.output import print_table
from tracker.operations.prediction.pass_stream import PassStream
from tracker.sky.passes.results import Pass
from tracker.sky.passes.search import BEYOND_WINDOW_S
from tracker.text import local

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905


def compass(azimuth_deg: float | None) -> str:
    return "-" if azimuth_deg is None else _POINTS[round(azimuth_deg / 22.5) % 16]


def span(seconds: float) -> str:
    """The two largest units, like 9m 05s or 2d 03h."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    if days:
        return f"{days}d {hour:02}h"
    return f"{hour}h {minute:02}m" if hours else f"{minute}m {second:02}s"


def print_pass_table(stream: PassStream, now: datetime, utc: bool = False) -> None:
    search = stream.search
    zones = {station.name: UTC if utc else station.zone for station in search.stations}
    now_was_searched = (
        search.start_s - BEYOND_WINDOW_S <= now.timestamp() <= search.end_s + BEYOND_WINDOW_S
    )
    several, bounded = len(zones) > 1, stream.has_timing_errors
    headings = [
        "",
        "Satellite",
        *["Station"] * several,
        "AOS",
        "LOS",
        *["Error"] * bounded,
        "Starts",
        "Length",
        "Peak",
        "Path",
    ]

    def rows() -> Iterator[list[str]]:
        for one in chain.from_iterable(block.passes for block in stream):
            zone = zones[one.station]
            aos, los = (time and local(time, zone) for time in (one.aos, one.los))
            days = (los.date() - aos.date()).days if aos and los else 0
            up = (not one.aos or one.aos <= now) and (not one.los or now < one.los)
            up &= bool(one.aos and one.los) or now_was_searched
            azimuths = one.aos_azimuth_deg, one.tca_azimuth_deg, one.los_azimuth_deg
            yield [
                "*" * up,
                one.name or str(one.norad_id),
                *[one.station] * several,
                f"{aos:%a %Y-%m-%d %H:%M:%S %Z}" if aos else "already up",
                "stays up"
                if not los
                else f"{los:%H:%M:%S}" + f" +{days}d" * bool(days)
                if aos
                else f"{los:%a %H:%M:%S %Z}",
                *[_timing_error(one.timing_error_s)] * bounded,
                "up now" if up else _countdown(one, now),
                "-" if one.duration_s is None else span(one.duration_s),
                f"{one.max_elevation_deg:.1f}°",
                " ".join(f"{compass(azimuth):3}" for azimuth in azimuths),
            ]

    print_table(headings, rows(), right=("Error", "Starts", "Length", "Peak"))


def _timing_error(bound_s: float | None) -> str:
    if bound_s is None:
        return "-"
    return f"±{max(bound_s, 1):.0f}s" if bound_s < 59.5 else f"±{span(bound_s)}"


def _countdown(one: Pass, now: datetime) -> str:
    if not one.aos:
        return "-"
    wait_s = (one.aos - now).total_seconds()
    return f"in {span(wait_s)}" if wait_s > 0 else f"{span(-wait_s)} ago"
