"""Passes as an operator wants them at a glance."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, tzinfo
from itertools import chain
from typing import Any

from tracker.cli.render.output import note, print_records, print_table
from tracker.operations.export.pass_text import write_passes
from tracker.operations.prediction.mutual import MutualRow
from tracker.operations.prediction.pass_rows import PassRow
from tracker.operations.prediction.pass_stream import PassStream
from tracker.sky.passes.results import Pass
from tracker.sky.passes.search import BEYOND_WINDOW_S, Search
from tracker.text import local, span

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_TO_THE_RIGHT = (
    *("Error", "Starts", "Length", "Peak", "For", "Highest", "Whole pass"),
    *("MHz", "Doppler (Hz)", "Path loss (dB)"),
)


def compass(azimuth_deg: float | None) -> str:
    """Name the nearest of the sixteen points of the compass."""
    return "-" if azimuth_deg is None else _POINTS[round(azimuth_deg / 22.5) % 16]


def print_passes(stream: PassStream, format_: str, now: datetime, utc: bool = False) -> None:
    """Print passes as JSON, CSV or a table. A table is in each station's own time, unless `utc`."""
    zones = {station.name: UTC if utc else station.zone for station in stream.search.stations}
    if format_ != "table":
        write_passes(stream, format_, sys.stdout)
    elif not len(stream):
        note("No passes in this window. Try more --hours, or fewer filters.")
    elif stream.links:
        _print_columns(_link_cells(row, zones) | _visible_cells(row, zones) for row in stream)
    elif stream.has_visible:
        _print_columns(_sighting_cells(stream, row, zones, now) for row in stream)
    else:
        passes = chain.from_iterable(block.passes for block in stream.blocks())
        _print_columns(_pass_cells(stream, pass_, zones, now) for pass_ in passes)


def print_mutual(rows: Sequence[MutualRow], format_: str, utc: bool) -> None:
    """Print the windows that stations share. A table is in the first one's time, unless `utc`."""
    if format_ != "table":
        print_records(MutualRow, rows, format_)
    elif rows:
        zone = UTC if utc else rows[0].zone
        spans = ((row, *span_cells(row.start, row.end, zone)) for row in rows)
        cells = (
            [name_of(row), start or "already up", end or "stays up", length]
            for row, start, end, length in spans
        )
        print_table(["Satellite", "Start", "End", "Length"], cells, _TO_THE_RIGHT)
    else:
        note("No mutual windows. Try more --hours, or fewer stations or filters.")


def name_of(row: Any) -> str:
    """Name the satellite of a row, by its number if it has no name."""
    return str(row.name or row.norad_id or "unnamed")


def span_cells(start: datetime | None, end: datetime | None, zone: tzinfo) -> list[str | None]:
    """Write the start, the end and the length of a stretch of time. Either end may be unknown."""
    if not (start and end):
        return [in_full(time, zone) if time else None for time in (start, end, None)]
    until = end_time(local(start, zone), local(end, zone))
    return [in_full(start, zone), until, span((end - start).total_seconds())]


def in_full(time: datetime, zone: tzinfo) -> str:
    """Write a time with its weekday, its date and its zone."""
    return f"{local(time, zone):%a %Y-%m-%d %H:%M:%S %Z}"


def _print_columns(rows: Iterator[dict[str, str | None]]) -> None:
    first = next(rows)
    print_table(list(first), (list(row.values()) for row in chain([first], rows)), _TO_THE_RIGHT)


def _pass_cells(
    stream: PassStream, pass_: Pass, zones: Mapping[str, tzinfo], now: datetime
) -> dict[str, str | None]:
    is_up = _is_up(pass_, stream.search, now)
    cells = {"": "*" if is_up else "", **_first_cells(pass_, zones)}
    cells["LOS"] = _los(pass_, zones[pass_.station])
    if stream.has_timing_errors:
        cells["Error"] = _timing_error(pass_.timing_error_s)
    azimuths_deg = pass_.aos_azimuth_deg, pass_.tca_azimuth_deg, pass_.los_azimuth_deg
    return cells | {
        "Starts": "up now" if is_up else _countdown(pass_, now),
        "Length": "-" if pass_.duration_s is None else span(pass_.duration_s),
        "Peak": f"{pass_.max_elevation_deg:.1f}°",
        "Path": " ".join(f"{compass(azimuth_deg):3}" for azimuth_deg in azimuths_deg),
    }


def _sighting_cells(
    stream: PassStream, row: PassRow, zones: Mapping[str, tzinfo], now: datetime
) -> dict[str, str | None]:
    """Put the part that can be seen first, so that nobody takes the whole pass for it."""
    whole = _pass_cells(stream, row.details, zones, now)
    cells = {key: cell for key, cell in whole.items() if key in ("", "Satellite", "Station")}
    cells |= _visible_cells(row, zones)
    if "Error" in whole:
        cells["Error"] = whole["Error"]
    return cells | {"Whole pass": f"{whole['Length']}, {whole['Peak']}", "Path": whole["Path"]}


def _visible_cells(row: PassRow, zones: Mapping[str, tzinfo]) -> dict[str, str | None]:
    if not (part := row.visible):
        return {}
    cells = span_cells(part.visible_start, part.visible_end, zones[row.details.station])
    peak_deg = part.visible_max_elevation_deg
    cells.append(None if peak_deg is None else f"{peak_deg:.1f}°")
    return dict(zip(["Visible from", "Until", "For", "Highest"], cells, strict=True))


def _link_cells(row: PassRow, zones: Mapping[str, tzinfo]) -> dict[str, str | None]:
    cells = _first_cells(row.details, zones) | {"Peak": f"{row.details.max_elevation_deg:.1f}°"}
    link = row.link
    if not (link and link.frequency_hz):
        headings = ["MHz", "Doppler (Hz)", "Path loss (dB)", "Margin (dB)", "Transmitter"]
        return cells | dict.fromkeys(headings)
    has_margin = link.margin_min_db is not None
    return cells | {
        "MHz": f"{link.frequency_hz / 1e6:.4f}",
        "Doppler (Hz)": f"{link.doppler_max_hz:+} to {link.doppler_min_hz:+}",
        "Path loss (dB)": f"{link.path_loss_min_db:.1f} to {link.path_loss_max_db:.1f}",
        "Margin (dB)": f"{link.margin_min_db:.1f} to {link.margin_max_db:.1f}"
        if has_margin
        else None,
        "Transmitter": link.transmitter,
    }


def _first_cells(pass_: Pass, zones: Mapping[str, tzinfo]) -> dict[str, str | None]:
    cells: dict[str, str | None] = {"Satellite": name_of(pass_)}
    if len(zones) > 1:
        cells["Station"] = pass_.station
    cells["AOS"] = in_full(pass_.aos, zones[pass_.station]) if pass_.aos else "already up"
    return cells


def _los(pass_: Pass, zone: tzinfo) -> str:
    if not pass_.los:
        return "stays up"
    if not pass_.aos:
        return f"{local(pass_.los, zone):%a %H:%M:%S %Z}"
    return end_time(local(pass_.aos, zone), local(pass_.los, zone))


def end_time(start: datetime, end: datetime) -> str:
    """Give the time of day at which something ends, with a mark if that is on a later day."""
    days = (end.date() - start.date()).days
    return f"{end:%H:%M:%S} +{days}d" if days else f"{end:%H:%M:%S}"


def _is_up(pass_: Pass, search: Search, now: datetime) -> bool:
    if (pass_.aos and now < pass_.aos) or (pass_.los and pass_.los <= now):
        return False
    # If AOS or LOS is unknown, the satellite is known to be up only as far as the search looked.
    first_s, last_s = search.start_s - BEYOND_WINDOW_S, search.end_s + BEYOND_WINDOW_S
    return bool(pass_.aos and pass_.los) or first_s <= now.timestamp() <= last_s


def _countdown(pass_: Pass, now: datetime) -> str:
    if not pass_.aos:
        return "-"
    wait_s = (pass_.aos - now).total_seconds()
    return f"in {span(wait_s)}" if wait_s > 0 else f"{span(-wait_s)} ago"


def _timing_error(bound_s: float | None) -> str:
    if bound_s is None:
        return "-"
    return f"±{max(bound_s, 1):.0f}s" if bound_s < 59.5 else f"±{span(bound_s)}"
