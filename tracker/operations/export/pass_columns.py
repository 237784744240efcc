"""The fields of many passes as columns, rounded as those of a single pass are in its row."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracker.astro.arrays import Floats, Ints
from tracker.operations.prediction.pass_rows import VisiblePart
from tracker.records import Column, Rounded, columns_of
from tracker.sky.passes.light import visible_parts
from tracker.sky.passes.results import OF_LEG, Pass, Passes, to_datetime64
from tracker.sky.passes.search import Search


def repeating_columns(search: Search) -> Iterator[tuple[Column, list[Any]]]:
    """Yield each field that many passes share, with its values. `rows_of` picks from those."""
    timeline = search.timeline
    for column in columns_of(Pass):
        if of_leg := OF_LEG.get(column.name):
            yield column, [of_leg(timeline, leg) for leg in range(len(timeline))]
        elif column.name == "station":
            yield column, [station.name for station in search.stations]


def rows_of(name: str, passes: Passes) -> Ints:
    """Return which of a repeating field's values each pass has."""
    return passes.station_index if name == "station" else passes.leg


def measured_columns(passes: Passes, has_visible: bool) -> dict[str, NDArray[Any]]:
    """Return every other field: times to the millisecond or NaT, and rounded numbers or NaN."""
    columns = [
        (column, getattr(passes, f"{column.name}_s" if column.kind is datetime else column.name))
        for column in columns_of(Pass)
        if column.name not in OF_LEG and column.name != "station"
    ]
    if has_visible:
        columns += zip(columns_of(VisiblePart), visible_parts(passes), strict=True)
    return {
        column.name: _rounded(values, column.write)
        if isinstance(column.write, Rounded)
        else to_milliseconds(values)
        for column, values in columns
    }


def to_milliseconds(time_s: Floats) -> NDArray[np.datetime64]:
    """Convert POSIX seconds to NumPy times, to the nearest millisecond. NaN becomes NaT."""
    time_s = np.ascontiguousarray(time_s)  # A column of records is slow to read more than once.
    time_ms = ((to_datetime64(time_s).view(np.int64) + 500) // 1000).view("datetime64[ms]")
    time_ms[np.isnan(time_s)] = "NaT"
    return time_ms


def _rounded(values: Floats, rounding: Rounded) -> Floats:
    scaled = values * 10.0**rounding.decimals
    whole = np.rint(scaled)
    rounded: Floats = whole / 10.0**rounding.decimals
    # Scaling can tip a value that is next to a half, so those few are rounded one by one.
    is_doubtful = np.abs(scaled - whole) > 0.499_999
    if rounding.is_azimuth:
        is_doubtful |= rounded == 360
    rounded[is_doubtful] = list(map(rounding, values[is_doubtful].tolist()))
    return rounded
