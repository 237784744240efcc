"""Keeps the passes that an operator asked for. No filter moves AOS or LOS."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta

import numpy as np

from tracker.astro.arrays import Bools, Floats, expand
from tracker.errors import TrackerError
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.passes.results import Passes
from tracker.sky.site.sunlight import is_sunlit, sun_elevation_deg

DUSK_DEG = -6.0
_LIGHT_STEP_S = 5.0
_MAX_LIGHT_SAMPLES = 500
_PASSES_AT_ONCE = 2000
_HOURS = re.compile(r"(\d\d?)(?::([0-5]\d))?-(\d\d?)(?::([0-5]\d))?")


def parse_hours(text: str) -> tuple[time, time]:
    """Read a span of hours such as 8-17 or 21:30-06:00, and return its two ends."""
    match = _HOURS.fullmatch(text.replace(" ", ""))
    if not match or max(int(match[1]), int(match[3])) > 24:
        raise TrackerError(f"{text!r} is not a span of hours like 8-17 or 21:30-06:00")
    return time(int(match[1]) % 24, int(match[2] or 0)), time(
        int(match[3]) % 24, int(match[4] or 0)
    )


@dataclass(frozen=True)
class PassFilter:
    """Conditions that a pass must meet.

    For `local_hours`, `sunlit` and `visible`, it is enough that some part of the pass does.
    """

    min_peak_deg: float | None = None
    min_duration_s: float | None = None
    local_hours: tuple[time, time] | None = None
    sunlit: bool = False
    visible: bool = False

    def apply(self, passes: Passes) -> Passes:
        """Return the passes that qualify. The window's ends stand in for unknown AOS and LOS."""
        start_s, end_s = passes.window_s
        if self.min_peak_deg is not None:
            passes = passes[passes.max_elevation_deg >= self.min_peak_deg]
        if self.min_duration_s is not None:
            passes = passes[~(passes.duration_s < self.min_duration_s)]
        if self.local_hours:
            passes = passes[
                _within_hours(passes, *_ends_s(passes, start_s, end_s), self.local_hours)
            ]
        if self.sunlit or self.visible:
            passes = passes[sunlit_passes(passes, start_s, end_s, after_dusk=self.visible)]
        return passes


def _ends_s(passes: Passes, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    return np.nan_to_num(passes.aos_s, nan=start_s), np.nan_to_num(passes.los_s, nan=end_s)


def _within_hours(passes: Passes, aos_s: Floats, los_s: Floats, hours: tuple[time, time]) -> Bools:
    opens, closes = hours
    keep = np.zeros(len(passes), bool)
    for index in np.unique(passes.station_index):
        zone, here = passes.stations[index].zone, np.flatnonzero(passes.station_index == index)
        day = to_datetime(aos_s[here].min()).date() - timedelta(days=2)
        while (opens_s := datetime.combine(day, opens, zone).timestamp()) < los_s[here].max():
            closing_day = day + timedelta(days=closes <= opens)
            closes_s = datetime.combine(closing_day, closes, zone).timestamp()
            keep[here] |= (aos_s[here] < closes_s) & (los_s[here] > opens_s)
            day += timedelta(days=1)
    return keep


def sunlit_passes(passes: Passes, start_s: float, end_s: float, after_dusk: bool = False) -> Bools:
    """Return whether the satellite is in sunlight at some moment of each pass.

    With `after_dusk`, the station's sky must be dark at that same moment.
    """
    aos_s, los_s = _ends_s(passes, start_s, end_s)
    satellite = passes.timeline.satellite[passes.leg]
    by_satellite = np.argsort(satellite, kind="stable")
    keep = np.zeros(len(passes), bool)
    for first in range(0, len(passes), _PASSES_AT_ONCE):
        batch = by_satellite[first : first + _PASSES_AT_ONCE]
        duration_s = los_s[batch] - aos_s[batch]
        # A coarse look settles most passes, so only the rest are sampled closely.
        fine = np.clip(np.ceil(duration_s / _LIGHT_STEP_S), 1, _MAX_LIGHT_SAMPLES).astype(int)
        for steps in (np.full(len(batch), 2), fine):
            row, step = expand(np.where(keep[batch], 0, steps + 1))
            time_s = aos_s[batch][row] + duration_s[row] * step / steps[row]
            row = batch[row]
            if after_dusk:
                dark = np.zeros(len(row), bool)
                for index in np.unique(passes.station_index[row]):
                    here = passes.station_index[row] == index
                    dark[here] = sun_elevation_deg(passes.stations[index], time_s[here]) < DUSK_DEG
                row, time_s = row[dark], time_s[dark]
            states = states_along(passes.timeline, satellite[row], time_s)
            keep[row[is_sunlit(time_s, states.r_teme_km)]] = True
    return keep
