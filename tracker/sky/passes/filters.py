"""Keeps the passes that an operator asked for. No filter moves AOS or LOS."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta

import numpy as np

from tracker.astro.arrays import Bools, Floats
from tracker.errors import TrackerError
from tracker.sky.earth.time import to_datetime
from tracker.sky.passes.light import daylight_passes, sunlit_passes, visible_passes
from tracker.sky.passes.results import Passes, ends_s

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

    For the hours and the light, it is enough that some part of the pass does.
    """

    min_peak_deg: float | None = None
    min_duration_s: float | None = None
    local_hours: tuple[time, time] | None = None
    sunlit: bool = False
    visible: bool = False
    daylight: bool = False

    def apply(self, passes: Passes) -> Passes:
        """Return the passes that qualify. The window's ends stand in for unknown AOS and LOS."""
        start_s, end_s = passes.window_s
        if self.min_peak_deg is not None:
            passes = passes[passes.max_elevation_deg >= self.min_peak_deg]
        if self.min_duration_s is not None:
            passes = passes[~(passes.duration_s < self.min_duration_s)]
        if self.local_hours:
            passes = passes[
                _within_hours(passes, *ends_s(passes, start_s, end_s), self.local_hours)
            ]
        if self.daylight:
            passes = passes[daylight_passes(passes)]
        if self.visible:
            passes = passes[visible_passes(passes)]
        elif self.sunlit:
            passes = passes[sunlit_passes(passes, start_s, end_s)]
        return passes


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
